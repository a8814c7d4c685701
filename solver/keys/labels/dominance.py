"""Drop the entries that another entry dominates, when only optimal solutions matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....algebra.packed.base import WORD_SIZES
from ....algebra.support.jit import kernel
from ...plan.leaves import Leaves
from ..base import Array
from ..hashing import GOLDEN, hash_buckets
from .dominance_rules import rules_by_kind

Fields = dict[int, tuple[int, int]]
"""By vertex, the shift and the mask of its label."""
_MASK, _LABELS, _CHANGE, _MARGIN = range(4)
"""The columns of a rule: its vertices' bits, the labels there, what is added to get the rival's
key, and by how much the rival must be smaller."""
_CHUNK = 1 << 12
_BUCKET_CELL_BITS, _MOST_BUCKET_BITS = 12, 9
"""A bucket of entries covers 2^12 cells of `floors`, to fit the cache. There are at most 2^9."""
_LEAST_YIELD, _LEAST_TOTAL_YIELD = 0.002, 0.1
"""The share of the sample that one rule must drop to be used, and that all together must."""
_MOST_VERTICES = 4  # In one rule.
_TRIALS = 150  # For each entry of a table, so many rules may be tried on entries of its sample.


class _Rivals(NamedTuple):
    """A table's entries by a hash that is linear in the key.

    A rule adds a constant to the key, and so to its hash. The entries are roughly sorted by hash,
    so the rivals of neighbouring entries are neighbours too, and share the cache.
    """

    keys: Array
    sizes: Array
    rows: Array
    """An index, as in `hashing`."""
    floors: Array
    """By hash, a lower bound on the sizes in units of 2^coarseness. It is read before the index."""
    shift: int
    """What turns a hash into a cell of `floors`. The index has half as many."""
    coarseness: int


class Dominance:
    """`strict` keeps every optimal solution; otherwise at least one is kept."""

    def __init__(self, leaves: Leaves, strict: bool) -> None:
        self.weights, self.strict = leaves.network.weights, strict
        kinds = leaves.network.domains.paired(self.weights.map(lambda w: (w > 0) - (w < 0)))
        by_kind = rules_by_kind(leaves, set(kinds.kinds))
        self.rules = kinds.map(lambda kind: tuple(by_kind.get(kind, ())))

    def __bool__(self) -> bool:
        """Whether any entry could ever be dropped."""
        return any(self.rules.kinds)

    @property
    def exponent(self) -> float:
        """A table of n entries keeps about n to this power: a fit to real graphs' tables."""
        if not self:
            return 1.0
        return 0.92 if self.strict else 0.76

    def undominated(
        self, keys: Array, sizes: Array, fields: Fields, sample: int, mapper: Callable
    ) -> Array:
        """The rows that no *rival* dominates. A rival's key differs at one vertex, or a few."""
        sizes = sizes - sizes.min()
        largest = int(sizes.max())
        listed = [
            (digit << shift, label << shift, other - label << shift, margin)
            for vertex, (shift, digit) in fields.items()
            for label, other, margin in self._margins(vertex)
            if -WORD_SIZES < margin <= largest
        ]
        if not listed or largest >= WORD_SIZES:
            return np.arange(len(keys))
        bits = (3 * len(keys) // 2).bit_length()
        rivals = _Rivals(
            *np.empty((2, len(keys)), np.int64),
            rows=np.full(1 << bits, -1, np.int32),
            floors=np.full(2 << bits, 255, np.uint8),
            shift=63 - bits,
            coarseness=max(largest.bit_length() - 7, 0),
        )
        enter = _enter_rivals.for_work(len(keys) * 8e-6)
        places = enter(keys, sizes.astype(np.int64, copy=False), rivals)
        kept = np.ones(len(keys), bool)

        def check(rows: Array, rules: Array) -> Array:
            drop = _drop_dominated.for_work(len(rows) * len(rules) * 1e-6)
            return drop(rivals, rows.astype(np.uint32), rules, kept)

        def useful(rules: Array) -> Array:
            return rules[check(sampled[kept[sampled]], rules) > sample * _LEAST_YIELD]

        # Most rules drop almost nothing, so only those that do well on a sample are used.
        # The sample goes by key and not by row, so a recomputed table comes out the same.
        sampled = np.flatnonzero(hash_buckets(rivals.keys, len(keys) // sample or 1) == 0)
        singles = latest = np.array(listed)
        used = [useful(singles)]
        while len(used) < _MOST_VERTICES and (
            0 < len(latest) * len(singles) * kept[sampled].sum() <= _TRIALS * len(keys)
        ):
            used.append(latest := useful(_composed(latest, singles, self.strict)))
        if len(keys) >= 2 * sample and (~kept[sampled]).sum() > sample * _LEAST_TOTAL_YIELD:
            rules, rows = np.concatenate(used), np.arange(len(keys), dtype=np.uint32)
            list(mapper(lambda chunk: check(chunk, rules), np.split(rows, rows[_CHUNK::_CHUNK])))
        return np.flatnonzero(kept[places])

    def _margins(self, vertex: int) -> list[tuple[int, int, int]]:
        weight = abs(self.weights[vertex])
        return [(a, b, cost * weight + self.strict) for a, b, cost in self.rules[vertex]]


def _composed(rules: Array, singles: Array, strict: bool) -> Array:
    """Each rule with one for a further vertex. Their bits do not overlap, so their columns add."""
    first, second = np.nonzero(rules[:, None, _MASK] & singles[:, _MASK] == 0)
    if rules is singles:
        first, second = first[first < second], second[first < second]
    composed = rules[first] + singles[second]
    composed[:, _MARGIN] -= strict
    return composed[abs(composed[:, _MARGIN]) < WORD_SIZES]


@kernel
def _hashed(key: int, shift: int) -> np.uint64:
    return np.uint64(key) * GOLDEN >> np.uint64(shift)


@kernel
def _locate(keys: Array, index: Array, shift: int, key: int) -> np.uint64:
    """As `hashing.locate`, with the linear hash."""
    cell, mask = _hashed(key, shift + 1), np.uint64(len(index) - 1)
    while index[cell] >= 0 and keys[np.uint32(index[cell])] != key:
        cell = cell + np.uint64(1) & mask
    return cell


@kernel
def _enter_rivals(keys: Array, sizes: Array, rivals: _Rivals) -> Array:
    """Sort the entries into `rivals` by the first bits of their hashes. Return their new rows."""
    sorted_keys, sorted_sizes, index, floors, shift, coarseness = rivals
    bucket_bits = min(max(64 - shift - _BUCKET_CELL_BITS, 1), _MOST_BUCKET_BITS)
    bucket_shift = 64 - bucket_bits
    free, places = np.zeros((1 << bucket_bits) + 1, np.int64), np.empty(len(keys), np.uint32)
    for key in keys:
        free[_hashed(key, bucket_shift) + np.uint64(1)] += 1
    for bucket in range(1, len(free)):
        free[bucket] += free[bucket - 1]
    for row in range(len(keys)):
        bucket = _hashed(keys[row], bucket_shift)
        place = places[row] = np.uint32(free[bucket])
        free[bucket] += 1
        sorted_keys[place], sorted_sizes[place] = keys[row], sizes[row]
    for row in range(len(keys)):
        index[_locate(sorted_keys, index, shift, sorted_keys[row])] = row
        cell = _hashed(sorted_keys[row], shift)
        floors[cell] = min(floors[cell], sorted_sizes[row] >> coarseness)
    return places


@kernel
def _drop_dominated(rivals: _Rivals, rows: Array, rules: Array, undominated: Array) -> Array:
    """Check some rows against each rule. Return how many rows each rule was the first to drop."""
    keys, sizes, index, floors, shift, coarseness = rivals
    dropped, suspects = np.zeros(len(rules), np.int64), np.empty(len(rows), np.uint32)
    # The keys of the rows lie side by side, with -1 for a row that is dropped.
    row_keys = np.empty(len(rows), np.int64)
    for at in range(len(rows)):
        row_keys[at] = keys[rows[at]] if undominated[rows[at]] else -1
    for rule in range(len(rules)):
        mask, labels = rules[rule, _MASK] | -1 << 63, rules[rule, _LABELS]
        change, margin = rules[rule, _CHANGE], rules[rule, _MARGIN]
        # Neither of the two filters branches on the data, so their cache misses overlap.
        found = kept = np.uint64(0)
        for at in range(len(row_keys)):
            suspects[found] = at
            found += np.uint64(row_keys[at] & mask == labels)
        for at in suspects[:found]:
            floor = floors[_hashed(row_keys[at] + change, shift)]
            suspects[kept] = at
            kept += np.uint64(floor <= (sizes[rows[at]] - margin) >> coarseness)
        for at in suspects[:kept]:
            rival = index[_locate(keys, index, shift, row_keys[at] + change)]
            if rival >= 0 and sizes[rival] + margin <= sizes[rows[at]]:
                undominated[rows[at]], row_keys[at] = False, -1
                dropped[rule] += 1
    return dropped
