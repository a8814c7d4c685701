"""A lower bound on every solution through an entry, by Lagrangian relaxation.

Each table chooses its entry alone, and each vertex chooses the labels that its tables give it. A
label's multiplier is added to the vertex's cost and subtracted from the table's, so in a solution
the two cancel. Hence no solution costs less than the sum of the subproblems' minima, whatever the
multipliers. All of this is in integers.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import reduce
from itertools import accumulate, filterfalse, pairwise

import numpy as np

from ..keys.base import Array
from ..keys.labels.keys import LabelKeys
from .multipliers import NEVER, DualDecomposition
from .wide import WideSteps

Measure = Callable[[Array, Array], Array]
"""From the keys and the sizes of some entries, a scaled size for each."""


class LagrangianBound:
    def __init__(self, wide: WideSteps, keys: LabelKeys, dual: DualDecomposition) -> None:
        self.wide, self.keys = wide, keys
        multipliers = dual.multipliers(wide.limit, wide.scale)
        costs = [table.sizes * wide.scale for table in dual.tables]
        for at, multiplier, column in zip(dual.table_of, multipliers, dual.columns, strict=True):
            costs[at] -= multiplier[column]
        ends = np.where(dual.ends < NEVER, dual.ends.clip(max=wide.limit) * wide.scale, NEVER)
        self.vertices = {
            int(dual.vertices[at]): VertexSubproblem(
                dual.cells[dual.kinds[at]], ends[at], multipliers[a:b], dual.table_of[a:b].tolist()
            )
            for at, (a, b) in enumerate(pairwise(dual.firsts))
        }

        self.minima: dict[int, int] = {}
        """For each node, the sum of the minima of the tables and forgotten vertices below it."""
        self.below: dict[int, range] = {}
        """For each node, the positions of the tables below it."""
        tables = enumerate(costs)
        for index in wide.steps:
            step, node = wide.plan[index], wide.plan.first + index
            # The unit leaf can occur many times, so tables go by position and not by node.
            for table in filterfalse(wide.makes, step[:2]):
                at, table_costs = next(tables)
                self.minima[table], self.below[table] = int(table_costs.min()), range(at, at + 1)
            forgotten = sum(self.vertices[vertex].cost for vertex in step.forgotten)
            self.minima[node] = self.minima[step.left] + self.minima[step.right] + forgotten
            a, b = self.below[step.left], self.below[step.right]
            self.below[node] = range(min(a.start, b.start), max(a.stop, b.stop))

    @property
    def is_feasible(self) -> bool:
        return all(subproblem.cost < NEVER for subproblem in self.vertices.values())

    def bound(self, node: int) -> Measure:
        """A lower bound on the solutions through each entry of this node."""
        costs = {v: self.vertices[v].without(self.below[node]) for v in self.keys.scope(node)}
        outside = self.minima[self.wide.plan.root] - self.minima[node]
        return self._measure(outside - sum(self.vertices[v].cost for v in costs), costs)

    def slack(self, node: int) -> Measure:
        """The least that each entry of this node adds to the bound of an entry that it joins."""
        costs = {v: -self.vertices[v].within(self.below[node]) for v in self.keys.scope(node)}
        return self._measure(-self.minima[node], costs)

    def _measure(self, constant: int, costs: dict[int, Array]) -> Measure:
        cost_of = self.keys.label_costs(costs)
        return lambda keys, sizes: sizes * self.wide.scale + constant + cost_of(keys)


class VertexSubproblem:
    """One vertex's subproblem: choose a label for each of its tables, and accept their join."""

    def __init__(self, cells: Array, ends: Array, multipliers: Array, tables: list[int]) -> None:
        self.cells, self.multipliers, self.tables = cells, multipliers, tables
        nothing = np.append(np.full(len(ends) - 1, NEVER), 0)
        self.before = list(accumulate(multipliers, self._joined, initial=nothing))
        """The least cost of having each label, from the first so many tables."""
        self.after = list(accumulate(multipliers[::-1], self._completed, initial=ends))[::-1]
        """The least cost of completing each label, with all but the first so many tables."""
        self.cost = int(self.after[0][-1])
        self._known: dict[tuple[int, int], Array] = {}

    def within(self, tables: range) -> Array:
        """The least cost of getting each label from these tables."""
        begin, end = self._incidences(tables)
        return reduce(self._joined, self.multipliers[begin:end])

    def without(self, tables: range) -> Array:
        """The least cost of completing each label, if these tables have given it."""
        begin, end = self._incidences(tables)
        if (begin, end) not in self._known:
            self._known[begin, end] = self._completed(self.after[end], self.before[begin])
        return self._known[begin, end]

    def _incidences(self, tables: range) -> tuple[int, int]:
        return bisect_left(self.tables, tables.start), bisect_left(self.tables, tables.stop)

    def _joined(self, held: Array, given: Array) -> Array:
        """For each label c, the least held[a] + given[b] with a·b = c."""
        least = np.full(len(held) + 1, NEVER)
        np.minimum.at(least, self.cells, _sum(held[:, None], given))
        return least[:-1]

    def _completed(self, after: Array, given: Array) -> Array:
        """For each label a, the least given[b] + after[a·b]."""
        return _sum(given, np.append(after, NEVER)[self.cells]).min(axis=1)


def _sum(a: Array, b: Array) -> Array:
    return np.where(np.maximum(a, b) < NEVER, a + b, NEVER)
