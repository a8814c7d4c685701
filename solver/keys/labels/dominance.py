"""Drop the entries that another entry dominates, when only optimal solutions matter."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....algebra.packed.base import WORD_SIZES
from ....algebra.support.jit import kernel
from ...plan.leaves import Leaves
from ..base import Array
from ..hashing import hash_buckets, hash_key, locate
from .dominance_rules import rules_by_kind

Fields = dict[int, tuple[int, int]]
"""By vertex, the shift and the mask of its label."""
_CHUNK, _LEAST_YIELD = 1 << 13, 0.005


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
        """The rows that no *rival* dominates. A rival's key differs at a single vertex."""
        sizes = sizes - sizes.min()
        largest = int(sizes.max())
        rules = [
            (digit << shift, label << shift, (label ^ other) << shift, margin)
            for vertex, (shift, digit) in fields.items()
            for label, other, margin in self._margins(vertex)
            if -WORD_SIZES < margin <= largest
        ]
        if not rules or largest >= WORD_SIZES:
            return np.arange(len(keys))
        sizes, listed = sizes.astype(np.int64, copy=False), np.array(rules)
        cells = 1 << (3 * len(keys) // 2).bit_length()
        rivals = (
            np.full(cells, -1, np.int32),
            np.full(2 * cells, 255, np.uint8),
            max(largest.bit_length() - 7, 0),
        )
        chunks = list(pairwise([*range(0, len(keys), _CHUNK), len(keys)]))
        enter = _enter_rivals.for_work(len(keys) * 5e-6)
        for chunk in chunks:
            enter(keys, sizes, *chunk, *rivals)
        kept = np.ones(len(keys), bool)

        def check(rows: Array) -> Array:
            drop = _drop_dominated.for_work(len(rows) * len(listed) * 2e-6)
            return drop(keys, sizes, rows.astype(np.uint32), rivals, listed, kept)

        # Most rules drop almost nothing, so only those that do well on a sample are used.
        # The sample goes by key and not by row, so a recomputed table comes out the same.
        dropped = check(np.flatnonzero(hash_buckets(keys, len(keys) // sample or 1) == 0))
        if len(keys) >= 2 * sample:
            listed = listed[dropped > sample * _LEAST_YIELD]
            list(mapper(lambda chunk: check(np.arange(*chunk)), chunks))
        return kept.nonzero()[0]

    def _margins(self, vertex: int) -> list[tuple[int, int, int]]:
        weight = abs(self.weights[vertex])
        return [(a, b, cost * weight + self.strict) for a, b, cost in self.rules[vertex]]


@kernel
def _enter_rivals(
    keys: Array, sizes: Array, begin: int, end: int, index: Array, floors: Array, coarseness: int
) -> None:
    """Index some rows. `floors` bounds the sizes from below by hash, and fits the cache better."""
    for row in range(begin, end):
        index[locate(keys, index, keys[row])] = row
        cell = hash_key(keys[row]) & np.uint64(len(floors) - 1)
        floors[cell] = min(floors[cell], sizes[row] >> coarseness)


@kernel
def _drop_dominated(
    keys: Array, sizes: Array, rows: Array, rivals: tuple, rules: Array, undominated: Array
) -> Array:
    """Check some rows against each rule. Return how many rows each rule was the first to drop.

    A rule is a vertex's mask, the label there, the bits that turn the key into the rival's, and the
    margin by which the rival must be smaller.
    """
    index, floors, coarseness = rivals
    dropped = np.empty(len(rules), np.int64)
    suspects = np.empty(len(rows), np.uint32)
    for at in range(len(rules)):
        mask, label, change, margin = rules[at, 0], rules[at, 1], rules[at, 2], rules[at, 3]
        # Neither of the two filters branches on the data, so their cache misses overlap.
        found = kept = np.uint64(0)
        for row in rows:
            suspects[found] = row
            found += np.uint64((keys[row] & mask == label) & undominated[row])
        for row in suspects[:found]:
            floor = floors[hash_key(keys[row] ^ change) & np.uint64(len(floors) - 1)]
            suspects[kept] = row
            kept += np.uint64(floor <= (sizes[row] - margin) >> coarseness)
        dropped[at] = 0
        for row in suspects[:kept]:
            rival = index[locate(keys, index, keys[row] ^ change)]
            if rival >= 0 and sizes[rival] + margin <= sizes[row]:
                undominated[row] = False
                dropped[at] += 1
    return dropped
