"""The compiled loops that pair the entries of a large step, as `pairing.every_pair` does."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....algebra.support.jit import kernel
from ..base import Array
from ..hashing import empty_index, locate
from .rules import DIGIT, PER_FINAL, PER_LEFT, PER_RIGHT, RULE, SHIFT

_LABEL, _CHILDREN = range(2)
_NODE, _FINAL, _BITS = range(3)
_ONE = np.uint64(1)  # Unsigned indices spare numba its test for negative ones.


class Trie(NamedTuple):
    """A step's right table, with a level for each lookup, from the highest shift down."""

    nodes: Array
    keys: Array
    lookups: Array
    outcomes: Array
    touched: int
    """The bits of the vertices that the step joins or forgets."""


@kernel
def build_trie(keys: Array, rows: Array, shifts: Array, digits: Array) -> Array:
    """Lay out keys, which `rows` sorts by their labels at the descending `shifts`, as a trie.

    The nodes follow the root level by level, so a node's children end where the next one's begin.
    The last level has a node for each key, with the key's row in place of a label.
    """
    height = len(shifts)
    forks = np.zeros(len(keys), np.int16)  # The level at which a key leaves the one before.
    free = np.zeros(height + 2, np.int64)  # Each level's next node.
    for at in range(len(keys)):
        difference = keys[rows[at]] ^ keys[rows[at - 1]]
        while at and forks[at] < height and not difference >> shifts[forks[at]] & digits[forks[at]]:
            forks[at] += 1
        free[forks[at] + 1] += 1
    width, free[0] = 0, 1
    for depth in range(1, height + 2):
        width += free[depth]
        free[depth] = free[depth - 1] + width

    trie = np.empty((free[height + 1] + 1, 2), np.uint32)
    trie[0, _CHILDREN], trie[-1, _CHILDREN] = 1, free[height + 1]
    for at in range(len(keys)):
        for depth in range(forks[at], height + 1):
            label = keys[rows[at]] >> shifts[depth] & digits[depth] if depth < height else rows[at]
            trie[free[depth], _LABEL], trie[free[depth], _CHILDREN] = label, free[depth + 1]
            free[depth] += 1
    return trie


@kernel
def _walk(
    trie: Array, key: int, lookups: Array, outcomes: Array, paths: Array
) -> tuple[np.uint64, np.uint64]:
    """Follow every path of the trie that fits this key. Return their range of rows in `paths`.

    The two halves of `paths` take turns to hold the current level. A path is always written, and
    then kept if it fits, to avoid branches.
    """
    begin, end = np.uint64(0), _ONE
    paths[0, _NODE] = paths[0, _FINAL] = paths[0, _BITS] = 0
    for depth in range(len(lookups)):
        shift, stride = lookups[depth, SHIFT], lookups[depth, PER_FINAL]
        label = key >> shift & lookups[depth, DIGIT]
        rule = lookups[depth, RULE] + label * lookups[depth, PER_LEFT]
        place, per_right = 0 if stride else 1 << shift, lookups[depth, PER_RIGHT]
        first = kept = np.uint64(0 if begin else len(paths) // 2)
        for path in range(begin, end):
            node, way, bits = np.uint64(paths[path, _NODE]), paths[path, _FINAL], paths[path, _BITS]
            for child in range(trie[node, _CHILDREN], trie[node + _ONE, _CHILDREN]):
                outcome = outcomes[np.uint64(rule + trie[child, _LABEL] * per_right)]
                paths[kept, _NODE] = child
                paths[kept, _FINAL] = way + outcome * stride
                paths[kept, _BITS] = bits + outcome * place
                kept += np.uint64(outcome >= 0)
        begin, end = first, kept
    return begin, end


@kernel
def pair_up(
    left: Array, done: int, table: Trie, pair_room: int, pairs: Array, partials: Array
) -> tuple[int, int, int]:
    """Pair left[done:] until a buffer is full. Return how far `left` and both buffers got.

    A column of `pairs` is (left row, partial product, key). One of `partials` is (right row, final
    weight, the bits that it gives the key).
    """
    trie, right, lookups, outcomes, touched = table
    most_patterns = 1
    for depth in range(len(lookups)):
        most_patterns = min(most_patterns * (lookups[depth, DIGIT] + 1), len(left), 1 << 14)

    # Left keys with equal labels on the touched vertices share their partial products.
    patterns = np.empty(most_patterns, np.int64)
    pattern_index = empty_index(4 * most_patterns)
    first_partial = np.empty(most_patterns + 1, np.int64)
    paths = np.empty((2 * len(right) + 2, 3), np.int64)
    first_partial[0] = 0
    seen = used = made = 0

    while done < len(left):
        pattern = left[done] & touched
        cell = locate(patterns, pattern_index, pattern)
        if pattern_index[cell] < 0:
            if seen == most_patterns or made + len(right) > partials.shape[1]:
                break
            first, last = _walk(trie, pattern, lookups, outcomes, paths)
            for path in range(first, last):
                node = np.uint64(paths[path, _NODE])
                for child in range(trie[node, _CHILDREN], trie[node + _ONE, _CHILDREN]):
                    row, new = trie[child, _LABEL], np.uint64(made)
                    partials[0, new], partials[1, new] = row, paths[path, _FINAL]
                    partials[2, new] = paths[path, _BITS] | right[row] & ~touched
                    made += 1
            pattern_index[cell], patterns[seen] = seen, pattern
            seen += 1
            first_partial[seen] = made

        which = np.uint32(pattern_index[cell])
        begin, end = first_partial[which], first_partial[which + 1]
        if used + end - begin > pair_room:
            break
        passing = left[done] ^ pattern
        for partial in range(begin, end):
            pair = np.uint64(used + partial - begin)
            pairs[0, pair], pairs[1, pair] = done, partial
            pairs[2, pair] = passing | partials[2, np.uint64(partial)]
        used += end - begin
        done += 1
    return done, used, made
