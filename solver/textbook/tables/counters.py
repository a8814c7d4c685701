"""Read the structure that the paper's joins need off a join table."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ....algebra.tables.table import JoinTable


class CountingLabels(NamedTuple):
    """One side of [σ,ρ]: labels[i] stands for i neighbours in the set.

    The last `period` labels repeat. So the period is 0 for a finite set, which cannot count
    further, and 1 for a cofinite set, whose last label is the paper's |≥ℓ|.
    """

    labels: tuple[int, ...]
    period: int

    @property
    def tail(self) -> tuple[int, ...]:
        """The labels that stand for one number each."""
        return self.labels[: len(self.labels) - self.period]

    @property
    def cycle(self) -> tuple[int, ...]:
        """The labels that repeat: cycle[r] stands for large numbers that are r mod the period."""
        start = len(self.tail)
        return tuple(self.labels[start + (r - start) % self.period] for r in range(self.period))


@lru_cache(maxsize=256)
def with_unit(table: JoinTable) -> tuple[JoinTable, tuple[int, ...]]:
    """Return the table and its unit. If it has none, a blank label is appended."""
    if table.unit is None:
        return table.with_identity(), (len(table),)
    return table, table.unit


@lru_cache(maxsize=256)
def counters_of(table: JoinTable) -> tuple[CountingLabels, ...] | None:
    """Split a commutative, associative table into separate counters. None if it is not such."""
    unit = table.unit
    if unit is None or not table.is_plain:
        return None
    counters = []
    for zero in unit:
        side = [a for a in range(len(table)) if table.cells[zero][a] == a]
        longest = max((_count(table, zero, one) for one in side), key=lambda c: len(c.labels))
        if len(longest.labels) < len(side):
            return None
        counters.append(longest)
    return tuple(counters)


def _count(table: JoinTable, zero: int, one: int) -> CountingLabels:
    labels = [zero]
    while (successor := table.cells[labels[-1]][one]) is not None:
        if successor in labels:
            return CountingLabels(tuple(labels), len(labels) - labels.index(successor))
        labels.append(successor)
    return CountingLabels(tuple(labels), 0)
