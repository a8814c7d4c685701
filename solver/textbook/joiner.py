"""A join node: choose between the direct join and a fast one, which has an axis for the size."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import prod

import numpy as np

from ...algebra.packed.mixed_join import MixedJoin
from ...algebra.tables.compiler import compile_table
from ...algebra.tables.table import JoinTable
from ...algebra.transforms.lifting import clear_denominators, fractions
from .memory import Budget
from .tables import joins
from .tables.counters import counters_of
from .tables.direct import direct_join, live_cells
from .tables.partitions import PartitionTable
from .tables.semirings import Table, TableSemiring

# Rough nanoseconds. They choose between two exact methods, so they never change an answer.
PAIR, TRANSFORMED_ENTRY, CALL = 10, 150, 3_000_000
BIG_INTEGERS = 12  # How much dearer the first two are for Python's ints than for machine words.


class Joiner:
    """Joins tables by `method`: "direct", "fast" or "auto". For `window`, see clipping.py."""

    def __init__(
        self, semiring: TableSemiring, method: str, budget: Budget, window: int | None = None
    ) -> None:
        self.semiring, self.method, self.budget, self.window = semiring, method, budget, window
        self.done = {"direct": 0, "fast": 0}
        self.tables: Sequence[JoinTable] = ()
        """The join table of each vertex at the present node."""
        self.counters: joins.Counters | None = None
        self.partitions: PartitionTable | None = None

    def __call__(self, left: Table, right: Table, tables: Sequence[JoinTable]) -> Table:
        self.tables = [table for table in tables if not isinstance(table, PartitionTable)]
        self.partitions = next((t for t in tables if isinstance(t, PartitionTable)), None)
        self.counters = counters_of(tables[0]) if len(set(tables)) == 1 else None
        cells = live_cells(tables, left, right, self.semiring)
        fast = self.method == "fast" or (
            self.method == "auto" and self._fast_is_better(left, right, prod(map(len, cells)))
        )
        self.done["fast" if fast else "direct"] += 1
        return self._fast(left, right) if fast else direct_join(left, right, cells, self.semiring)

    def _fast(self, left: Table, right: Table) -> Table:
        """Lemma 8: count pairs of partial solutions by size, and see which sizes occur."""
        ranges = self._sizes(left), self._sizes(right)
        sizes = _sums(*ranges)
        self.budget.require(self._numbers(sizes), f"a fast join over {sizes:,} sizes")
        f, g = (
            _padded(self.semiring.by_size(table, window), sizes)
            for table, window in zip((left, right), ranges, strict=True)
        )
        return self.semiring.from_sizes(self.transform(f, g), ranges[0].start + ranges[1].start)

    def transform(self, f: np.ndarray, g: np.ndarray) -> np.ndarray:
        """The fast join of two tables of counts by size."""
        denominator = prod(table.denominator for table in self.tables)
        if f.dtype == object and Fraction in {*map(type, f.flat), *map(type, g.flat)}:
            (f, first), (g, second) = clear_denominators(f), clear_denominators(g)
            denominator *= first * second
        if self.counters is None:
            joined = joins.compiled_join(f, g, self.tables, self.partitions)
        else:
            joined = joins.fast_join(f, g, self.counters)
        return joined if denominator == 1 else fractions(joined, denominator)

    def _sizes(self, table: Table) -> range:
        """Corollary 5: index the sizes from the table's least, and clip them where that is safe."""
        sizes = self.semiring.size_range(table)
        return sizes if self.window is None else sizes[: self.window * (table.ndim - 1) + 1]

    def _numbers(self, sizes: int) -> int:
        """How many numbers a transformed table has, with its axis of sizes padded."""
        ranks = (
            len(t) if self.counters else max(compile_table(t).rank, len(t)) for t in self.tables
        )
        return prod(ranks) * len(self.partitions or [0]) * 2 * sizes

    def _fast_is_better(self, left: Table, right: Table, pairs: int) -> bool:
        dearer = BIG_INTEGERS if left.dtype == object else 1
        direct = pairs * left.shape[-1] * right.shape[-1] * PAIR * dearer
        if direct < 10 * CALL:  # Not worth compiling the table to find out.
            return False
        vertices, sizes = left.ndim - 1, _sums(self._sizes(left), self._sizes(right))
        if self.counters is None:
            fast = MixedJoin(self.tables)
            calls, work = 1, fast.products * fast.rounds
            if self.partitions:
                calls, work = fast.rounds, work * len(self.partitions)
        else:
            tail = max(len(counter.tail) for counter in self.counters)
            calls = len(joins.blocks_of(self.counters)) ** vertices
            work = prod(map(len, self.tables)) * (vertices * max(tail - 1, 0) + 1)
        cost = calls * CALL + work * sizes * TRANSFORMED_ENTRY * dearer
        return cost < direct and self.budget.allows(self._numbers(sizes))


def _sums(left: range, right: range) -> int:
    """How many values κ₁ + κ₂ takes. len() would overflow on huge weights."""
    return left.stop - left.start + right.stop - right.start - 1


def _padded(counts: np.ndarray, sizes: int) -> np.ndarray:
    padded = np.zeros((*counts.shape[:-1], sizes), counts.dtype)
    padded[..., : counts.shape[-1]] = counts
    return padded
