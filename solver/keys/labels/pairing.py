"""Find the pairs of one step: by trying them all, or through a trie of the right table."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..base import Array, Batch
from ..hashing import empty_index, fill_index, number_keys
from .rules import DIGIT, SHIFT
from .trie import Trie, build_trie, pair_up


class LabelPairing:
    """Up to `most_tries` pairs are tried with numpy, which also takes keys of any length."""

    def __init__(
        self, lookups: Array, outcomes: Array, right: Array, most_tries: float, batch_pairs: int
    ) -> None:
        self.lookups, self.outcomes, self.right = lookups, outcomes, right
        self.most_tries, self.batch_pairs = most_tries, batch_pairs

    def __call__(self, left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
        if len(left) * len(self.right) <= self.most_tries:
            return iter([every_pair(self.lookups, self.outcomes, left, self.right, known)])
        return self._by_trie(left, known, most_partials)

    def rooms(self, left: int, most_partials: int) -> tuple[int, int]:
        """Buffer sizes for pairs and partial products. A left entry may meet all right ones."""
        right = len(self.right)
        most = min(left * right, self.batch_pairs)
        return most + right, min(most, max(most_partials, right)) + right

    def _by_trie(self, left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
        pair_room, partial_room = self.rooms(len(left), most_partials)
        expected = min(pair_room, 5 * len(left) // 2 + 3000 + len(self.right))
        pairs, partials = np.empty((3, pair_room), np.int64), np.empty((3, partial_room), np.int64)
        keys, found, index, done = known, len(known), None, 0
        while True:
            if index is None or len(keys) - found < expected:
                room = found + max(found, 2 * expected if found else expected)
                old, keys = keys, np.empty(room, np.int64)
                keys[:found] = old[:found]
                index = empty_index.plain(2 * room + 1)
                fill_index(keys[:found], index)
            room = min(pair_room, len(keys) - found)
            done, used, made = pair_up(left, done, self.trie, room, pairs, partials)
            found = number_keys(pairs[2, :used], keys, found, index)
            rows, partial, out = pairs[:, :used]
            yield Batch(rows, partial, out, partials[0, :made], partials[1, :made], keys[:found])
            if done == len(left):
                return

    @cached_property
    def trie(self) -> Trie:
        lookups = self.lookups[(-self.lookups[:, SHIFT]).argsort()]
        shifts, digits = lookups[:, SHIFT].copy(), lookups[:, DIGIT].copy()
        touched = int((digits << shifts).sum())
        rows = (self.right & touched).argsort(kind="stable")
        nodes = build_trie(self.right, rows, shifts, digits)
        return Trie(nodes, self.right, lookups, self.outcomes, touched)


def every_pair(lookups: Array, outcomes: Array, left: Array, right: Array, known: Array) -> Batch:
    """Try each right entry with each left one. A negative key meets nothing."""
    j, i = np.nonzero((right[:, None] >= 0) & (left >= 0))
    ways, staying, touched = np.zeros_like(i), [], 0
    for shift, digit, rule, per_left, per_right, per_final in lookups.tolist():
        of_left = rule + (left >> shift & digit).astype(np.int64) * per_left
        of_right = (right >> shift & digit).astype(np.int64) * per_right
        found = outcomes[of_left[i] + of_right[j]]
        fit = found >= 0
        i, j, ways = i[fit], j[fit], (ways + found * np.int64(per_final))[fit]
        staying += [] if per_final else [(shift, of_left, of_right)]
        touched |= digit << shift
    keys = (left[i] | right[j]) & ~touched
    for shift, of_left, of_right in staying:
        keys |= outcomes[of_left[i] + of_right[j]].astype(keys.dtype) << shift
    rows = {key: row for row, key in enumerate(known.tolist())}
    out = np.array([rows.setdefault(key, len(rows)) for key in keys.tolist()], np.int64)
    count = max(len(right), 1)
    partials, partial = np.unique(ways * count + j, return_inverse=True)
    return Batch(
        i, partial, out, partials % count, partials // count, np.array(list(rows), left.dtype)
    )
