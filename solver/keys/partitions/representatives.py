"""The rank-based method of Bodlaender, Cygan, Kratsch and Nederlof, which keeps few partitions.

Give each partition of n vertices a vector over GF(2), such that whether it completes a solution is
linear in that vector. If it is a sum of cheaper partitions' vectors, one of those completes the
solution too, and it can go. That leaves at most 2^(n−1) for each labelling.

For a connected subgraph, the vector lists the cuts that split no component. For an acyclic one, it
lists the ways to pick a vertex from each component: the minors of a forest's incidence matrix. In
both, the first vertex's component is fixed.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from math import comb

import numpy as np

from ....algebra.support.jit import kernel
from ...model.column import offsets_of
from ..base import Array
from ..hashing import empty_index, number_keys
from .layout import BIT, WORD, KeyLayout

MOST_VERTICES = 18
_MOST_BASIS_WORDS = 1 << 21
_ROWS_PER_TASK = 1 << 15
_ROWS, _ACTIVE, _RANK, _WIDE = range(4)
"""For a group: its rows; the slots that some row connects to another; the highest rank; and
whether any component has three vertices."""
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_OF = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])
_BINOMIALS = np.array([[comb(n, k) for k in range(65)] for n in range(MOST_VERTICES)])


def representatives(
    layout: KeyLayout, words: Array, sizes: Array, strict: bool, mapper: Callable = map
) -> Array:
    """The rows that an optimum can need: one optimum, or if `strict`, all of them."""
    if sizes.dtype.hasobject:
        sizes = np.unique(sizes, return_inverse=True)[1]
    group_of, groups = _groups(layout, words)
    vertices = np.bitwise_count(groups[:, _ACTIVE].view(np.uint64)).astype(np.int64)
    free = (vertices - 1).clip(0, MOST_VERTICES - 1)
    columns = _BINOMIALS[free, groups[:, _RANK]] if layout.acyclic else 1 << free
    # Matchings have a far smaller rank than their vectors' length.
    enough = np.where(groups[:, _WIDE], columns, np.minimum(columns, 2 << groups[:, _RANK]))
    basis = np.minimum(groups[:, _ROWS], columns) * (columns // 64 + 1)
    reducible = (groups[:, _ROWS] > enough) & (vertices <= MOST_VERTICES)
    reducible &= basis <= _MOST_BASIS_WORDS
    kept = np.ones(len(words), bool)
    if reducible.any():
        offsets = offsets_of(groups[:, _ROWS] * reducible)
        rows = _rows_by_group(group_of, reducible, offsets.copy())
        tasks = np.column_stack([offsets[:-1], offsets[1:], groups[:, _ACTIVE], columns])[reducible]
        cuts = np.unique(tasks[:, 0].searchsorted(range(0, len(rows), _ROWS_PER_TASK)))
        places = _places(layout.acyclic, int(free[reducible].max()))
        given = layout, (words, np.ascontiguousarray(sizes), rows), strict, places, kept
        parts = [tasks[begin:end] for begin, end in pairwise([*cuts, len(tasks)])]
        list(mapper(lambda part: _reduce(part, *given), parts))
    return np.flatnonzero(kept)


@cache
def _places(by_size: bool, bits: int) -> Array:
    """Each set's column. A forest's sets have one size, so those of each size count from 0."""
    places = np.arange(1 << bits)
    sizes = np.bitwise_count(places)
    for size in range(bits + 1) if by_size else ():
        places[sizes == size] = range(comb(bits, size))
    return places


@kernel
def _least(layout: KeyLayout, words: Array, row: int, slot: int) -> int:
    word = words[np.uint64(row), np.uint64(layout.fields[slot, WORD])]
    return word >> layout.fields[slot, BIT] & (1 << layout.bits) - 1 ^ slot


@kernel
def _groups(layout: KeyLayout, words: Array) -> tuple[Array, Array]:
    """Number the rows by their labels and counters, and for forests by their ranks too."""
    count = len(words)
    group_of, active = np.empty(count, np.int64), np.zeros(count, np.int64)
    ranks, index = np.zeros(count, np.int8), empty_index(2 * count + 2)
    digit = (1 << layout.bits) - 1
    for begin in range(0, count, 1024):
        chunk, slots, rank = words[begin : begin + 1024], active[begin:], ranks[begin:]
        for slot in range(len(layout.fields)):
            w, bit = np.uint64(layout.fields[slot, WORD]), layout.fields[slot, BIT]
            for at in range(len(chunk)):
                field = chunk[at, w] >> bit & digit
                slots[at] |= (1 << slot | 1 << (field ^ slot)) & -np.int64(field != 0)
                rank[at] += field != 0
    for row in range(count):
        group_of[row] = words[row, 0] & (1 << layout.label_bits + layout.counter_bits) - 1
    distinct = np.empty(count, np.int64)
    found = number_keys(group_of, distinct, np.int64(0), index)
    if layout.acyclic:
        for row in range(count):
            group_of[row] = group_of[row] * 64 + ranks[row]
        found = number_keys(group_of, distinct, np.int64(0), empty_index(len(index)))
    groups = np.zeros((found, 4), np.int64)
    for row in range(count):
        group, others = np.uint64(group_of[row]), active[row]
        for _ in range(0 if groups[group, _WIDE] else 2 * ranks[row] - 1):
            others &= others - 1
        groups[group, _WIDE] |= (others == 0) & (ranks[row] > 0)
        groups[group, _ROWS] += 1
        groups[group, _ACTIVE] |= active[row]
        groups[group, _RANK] = max(groups[group, _RANK], ranks[row])
    return group_of, groups


@kernel
def _rows_by_group(group_of: Array, wanted: Array, ends: Array) -> Array:
    rows = np.empty(ends[-1], np.int64)
    for row in range(len(group_of)):
        group = np.uint64(group_of[row])
        if wanted[group]:
            rows[ends[group]] = row
            ends[group] += 1
    return rows


@kernel
def _reduce(
    tasks: Array, layout: KeyLayout, table: tuple, strict: bool, places: Array, kept: Array
) -> None:
    """Gaussian elimination on each group, from its cheapest row up."""
    words, sizes, rows = table
    sets, components = np.empty(len(places), np.int64), np.empty(len(layout.fields), np.int64)
    for task in range(len(tasks)):
        begin, end, active, columns = tasks[task, 0], tasks[task, 1], tasks[task, 2], tasks[task, 3]
        length, rank = (columns + 63) // 64, 0
        basis = np.zeros((min(end - begin, columns) + 1, length), np.int64)
        pivots, basis_sizes = np.full(columns, -1, np.int32), np.empty(len(basis), np.int64)
        for row in _sorted(rows[begin:end], sizes, words):
            if rank == columns and not (strict and sizes[row] == basis_sizes[rank - 1]):
                kept[row] = False
                continue
            for at in range(_sets(layout, words, row, active, components, sets)):
                column = places[sets[at]]
                basis[rank, column >> 6] |= 1 << (column & 63)
            column, latest = _eliminate(basis, rank, pivots)
            if column >= 0:
                pivots[column], basis_sizes[rank] = rank, sizes[row]
                rank += 1
            else:
                kept[row] = strict and basis_sizes[latest] == sizes[row]


@kernel
def _eliminate(basis: Array, rank: int, pivots: Array) -> tuple[int, int]:
    """Reduce basis[rank]. Return its first column or -1, and the last row that was added to it."""
    new, length, latest = np.uint64(rank), np.uint64(basis.shape[1]), 0
    for w in range(length):
        word = basis[new, w]
        while word:
            column = 64 * int(np.int64(w)) + int(_BIT_OF[(word & -word) * _DE_BRUIJN >> 58 & 63])
            old = pivots[np.uint64(column)]
            if old < 0:
                basis[new, w] = word
                return column, latest
            word ^= basis[np.uint64(old), w]
            latest = max(latest, old)
            for later in range(w + np.uint64(1), length):
                basis[new, later] ^= basis[np.uint64(old), later]
        basis[new, w] = 0
    return -1, latest


@kernel
def _sets(
    layout: KeyLayout, words: Array, row: int, active: int, components: Array, sets: Array
) -> int:
    """List the sets in a row's vector, as bits for all active slots but the first. Count them."""
    position, first = 0, 0
    for slot in range(len(components)):
        components[slot] = 0
        if active >> slot & 1:
            first = first if position else slot
            components[_least(layout, words, row, slot)] |= 1 << position >> 1
            position += 1
    sets[0], count = 0, 1
    for slot in range(first + 1, len(components)):
        component, before = components[slot], count
        while component:
            part = component & -component if layout.acyclic else component
            component ^= part
            # A forest's last pick replaces the old sets; a cut may also leave the component out.
            target = count if component or not layout.acyclic else 0
            for at in range(before):
                sets[target + at] = sets[at] | part
            count += before if target else 0
    return count


@kernel
def _sorted(rows: Array, sizes: Array, words: Array) -> Array:
    """Merge sort by size and then by key, so that the table's order does not matter."""
    old, new, run = rows, np.empty_like(rows), 1
    while run < len(rows):
        for begin in range(0, len(rows), 2 * run):
            middle, end = min(begin + run, len(rows)), min(begin + 2 * run, len(rows))
            a, b = begin, middle
            for at in range(begin, end):
                x, y = np.uint64(old[min(a, middle - 1)]), np.uint64(old[min(b, end - 1)])
                first = sizes[x] < sizes[y]
                if sizes[x] == sizes[y]:
                    for w in range(words.shape[1]):
                        first = words[x, w] < words[y, w] or (words[x, w] == words[y, w] and first)
                first = (b == end) | (first & (a < middle))
                new[at], a, b = x if first else y, a + first, b + 1 - first
        old, new, run = new, old, 2 * run
    return old
