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
from ..hashing import HASH_BITS, empty_index, hash_key, number_keys
from .layout import BIT, WORD, KeyLayout

MOST_VERTICES = 18
_MOST_BASIS_WORDS = 1 << 21
_ROWS_PER_TASK = 1 << 15
_SIZE_BITS, _SORTED_HASH_BITS = 39, 24
"""Rows are sorted by a word that has their size and a hash."""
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
    group_of, groups = _groups(layout, words)
    vertices = np.bitwise_count(groups[:, _ACTIVE].view(np.uint64)).astype(np.int64)
    free = (vertices - 1).clip(0, MOST_VERTICES - 1)
    ranks = np.minimum(groups[:, _RANK], free)
    columns = _BINOMIALS[free, ranks] if layout.acyclic else 1 << free
    # Matchings have a far smaller rank than their vectors' length.
    enough = np.where(groups[:, _WIDE], columns, np.minimum(columns, 2 << ranks))
    basis = np.minimum(groups[:, _ROWS], columns) * (columns // 64 + 1)
    reducible = (groups[:, _ROWS] > enough) & (vertices <= MOST_VERTICES)
    reducible &= basis <= _MOST_BASIS_WORDS
    if not reducible.any():
        return np.arange(len(words))
    if sizes.dtype.hasobject or int(sizes.max()) - int(sizes.min()) >> _SIZE_BITS:
        sizes = np.unique(sizes, return_inverse=True)[1]
    sizes = (sizes - sizes.min()).astype(np.int64, copy=False)
    offsets = offsets_of(groups[:, _ROWS])
    rows = _sorted(group_of, offsets, sizes, words)
    masks, firsts = _masks(layout.acyclic, int(free[reducible].max()))
    first_mask = firsts[free.clip(max=len(firsts) - 1), ranks.clip(max=len(firsts) - 1)]
    tasks = np.column_stack([offsets[:-1], offsets[1:], groups[:, _ACTIVE], columns, first_mask])
    tasks, kept = tasks[reducible], np.ones(len(rows), bool)
    cuts = np.unique(tasks[:, 0].searchsorted(range(0, tasks[-1, 0] + 1, _ROWS_PER_TASK)))
    given = layout, (words, sizes, rows), strict, masks, kept
    parts = [tasks[begin:end] for begin, end in pairwise([*cuts, len(tasks)])]
    list(mapper(lambda part: _reduce(part, *given), parts))
    return rows[kept]


@cache
def _masks(acyclic: bool, most_free: int) -> tuple[Array, Array]:
    """Bit vectors with a bit for each column, and where they begin, by free vertices and rank.

    A column is a set of vertices: one side of a cut, or in a forest one vertex from each component.
    It holds the first vertex, and the others are *free*. A vertex's mask has the columns that hold
    it, and follows the mask of the vertex before.
    """
    masks, firsts = [], np.zeros((most_free + 1, most_free + 1), np.int64)
    for free in range(most_free + 1):
        for rank in range(free + 1 if acyclic else 1):
            sets = np.arange(1, 2 << free, 2)
            sets = sets[np.bitwise_count(sets) == free + 1 - rank] if acyclic else sets
            holds = np.pad(sets, (0, -len(sets) % 64)) >> np.arange(free + 1)[:, None] & 1
            firsts[free, rank:] = sum(map(len, masks))
            masks.append(np.packbits(holds, bitorder="little").view("<i8"))
    return np.concatenate(masks, dtype=np.int64), firsts


@kernel
def _sorted(group_of: Array, offsets: Array, sizes: Array, words: Array) -> Array:
    """The rows by group, size, hash and key, so that the table's order does not matter."""
    codes, unused = np.zeros(len(sizes), np.int64), np.uint64(HASH_BITS - _SORTED_HASH_BITS)
    for w in range(words.shape[1]):
        for row in range(len(sizes)):
            codes[row] = hash_key(codes[row] ^ words[row, w]) >> unused
    for row in range(len(sizes)):
        codes[row] |= sizes[row] << _SORTED_HASH_BITS
    rows, ends = np.empty(len(sizes), np.int64), offsets.copy()
    for row in _roughly_sorted(codes):  # Insertion sort finishes the work.
        group = np.uint64(group_of[row])
        at = ends[group]
        ends[group] += 1
        while at > offsets[group]:
            before = np.uint64(rows[at - 1])
            lead = codes[before] - codes[row]
            for w in range(0 if lead else words.shape[1]):
                if words[before, w] != words[row, w]:
                    lead = 1 if words[before, w] > words[row, w] else -1
            if lead < 0:
                break
            rows[at], at = rows[at - 1], at - 1
        rows[at] = row
    return rows


@kernel
def _roughly_sorted(codes: Array) -> Array:
    """Radix sort, by the sizes and the first bits of the hashes."""
    old, new = np.arange(len(codes)).astype(np.uint32), np.empty(len(codes), np.uint32)
    bits, shift, largest = 11 if len(codes) > 4096 else 8, _SORTED_HASH_BITS - 8, codes.max()
    while shift < 63 and largest >> shift:
        free, digit = np.zeros((1 << bits) + 1, np.uint32), (1 << bits) - 1
        for code in codes:
            free[np.uint64((code >> shift & digit) + 1)] += 1
        for bucket in range(digit):
            free[bucket + 1] += free[bucket]
        for row in old:
            bucket = np.uint64(codes[row] >> shift & digit)
            new[free[bucket]] = row
            free[bucket] += 1
        old, new, shift = new, old, shift + bits
    return old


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
        # A matching has 2 · rank active vertices. With fewer, some component has three.
        for _ in range(0 if groups[group, _WIDE] else 2 * ranks[row] - 1):
            others &= others - 1
        groups[group, _WIDE] |= (others == 0) & (ranks[row] > 0)
        groups[group, _ROWS] += 1
        groups[group, _ACTIVE] |= active[row]
        groups[group, _RANK] = max(groups[group, _RANK], ranks[row])
    return group_of, groups


@kernel
def _reduce(
    tasks: Array, layout: KeyLayout, table: tuple, strict: bool, masks: Array, kept: Array
) -> None:
    """Gaussian elimination on each group, from its cheapest row up."""
    words, sizes, rows = table
    for task in range(len(tasks)):
        begin, end, active, columns, first_mask = tasks[task]
        length, rank = (columns + 63) // 64, 0
        leaders = _leaders(layout, words, rows[begin:end], active)
        group_masks = masks[first_mask:][: len(leaders) * length].reshape(len(leaders), length)
        basis = np.zeros((min(end - begin, columns) + 1, length), np.int64)
        pivots, basis_sizes = np.full(columns, -1, np.int32), np.empty(len(basis), np.int64)
        unions = np.empty(len(leaders), np.int64)
        for at in range(begin, end):
            size = sizes[np.uint64(rows[at])]
            if rank == columns and not (strict and size == basis_sizes[rank - 1]):
                kept[at:end] = False
                break
            _vector(layout.acyclic, leaders, at - begin, group_masks, unions, basis, rank)
            column, latest = _eliminate(basis, rank, pivots)
            if column >= 0:
                pivots[column], basis_sizes[rank] = rank, size
                rank += 1
            else:
                kept[at] = strict and basis_sizes[latest] == size


@kernel
def _leaders(layout: KeyLayout, words: Array, rows: Array, active: int) -> Array:
    """By active vertex and row, the least vertex of its component. Vertices count from 0."""
    positions, count = np.zeros(1 << layout.bits, np.uint8), 0
    for slot in range(len(layout.fields)):
        positions[slot] = count
        count += active >> slot & 1
    leaders, digit = np.empty((count, len(rows)), np.uint8), (1 << layout.bits) - 1
    for slot in range(len(layout.fields)):
        w, bit = np.uint64(layout.fields[slot, WORD]), layout.fields[slot, BIT]
        for at in range(len(rows) if active >> slot & 1 else 0):
            least = words[np.uint64(rows[at]), w] >> bit & digit ^ slot
            leaders[positions[slot], at] = positions[np.uint64(least)]
    return leaders


@kernel
def _vector(
    acyclic: bool, leaders: Array, row: int, masks: Array, unions: Array, basis: Array, rank: int
) -> None:
    """Write a row's vector into basis[rank]: the sets that meet every component, or split none."""
    at, count = np.uint64(row), np.uint64(len(leaders))
    for w in range(np.uint64(masks.shape[1])):
        word = masks[0, w]
        if acyclic:
            for vertex in range(count):
                unions[vertex] = 0
                unions[leaders[vertex, at]] |= masks[vertex, w]
            for vertex in range(count):
                word &= unions[leaders[vertex, at]]
        else:
            for vertex in range(count):
                word &= ~(masks[vertex, w] ^ masks[leaders[vertex, at], w])
        basis[np.uint64(rank), w] = word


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
