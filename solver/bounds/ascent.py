"""Find good Lagrange multipliers. Any multipliers give a true bound, so floats may do this."""

from __future__ import annotations

import numpy as np

from ...algebra.support.jit import kernel
from ..keys.base import Array

FIRST_ROW, ROWS, FIRST_LABEL = range(3)
"""The columns of an *incidence*, a vertex in a table: the table's rows, and the vertex's labels."""
_NEGLIGIBLE = 16.0  # A cost so many temperatures above the least adds nothing to a soft minimum.


@kernel
def ascend(
    tables: tuple, vertices: tuple, multipliers: Array, temperature: float, cap: float
) -> None:
    """One sweep of coordinate ascent, on the bound with soft minima in place of minima.

    Each incidence in turn gets multipliers with which its table and its vertex agree on the cost of
    each label. `costs` has the sizes of the tables' rows less their multipliers, and is updated.
    """
    (incidences, firsts, labels, costs), (cells, kinds, ends) = tables, vertices
    width = ends.shape[1]
    after = np.empty((np.diff(firsts).max() + 1, width))
    before, to_table, to_vertex, change, sums = np.empty((5, width))
    for vertex in range(len(ends)):
        table, first, count = cells[kinds[vertex]], firsts[vertex], firsts[vertex + 1]
        count -= first
        for label in range(width):
            after[count, label] = ends[vertex, label]
            before[label] = np.inf if label < width - 1 else 0.0
        for at in range(count - 1, 0, -1):
            _backward(table, multipliers[first + at], after[at + 1], temperature, after[at])
        for at in range(count):
            incidence, multiplier = incidences[first + at], multipliers[first + at]
            rows = costs[incidence[FIRST_ROW] : incidence[FIRST_ROW] + incidence[ROWS]]
            row_labels = labels[incidence[FIRST_LABEL] : incidence[FIRST_LABEL] + incidence[ROWS]]
            _by_label(rows, row_labels, multiplier, temperature, to_table, sums)
            _backward(table, before, after[at + 1], temperature, to_vertex)
            _normalise(to_table, cap)
            _normalise(to_vertex, cap)
            for label in range(width):
                if multiplier[label] < np.inf:
                    change[label] = (to_table[label] - to_vertex[label]) / 2 - multiplier[label]
                    multiplier[label] += change[label]
            for row in range(len(rows)):
                rows[row] -= change[row_labels[row]]
            _forward(table, before, multiplier, temperature, sums)
            for label in range(width):
                before[label] = sums[label]


@kernel
def _soft_min(a: float, b: float, temperature: float) -> float:
    gap = abs(a - b) / temperature
    return min(a, b) - temperature * np.log1p(np.exp(-gap)) if gap < _NEGLIGIBLE else min(a, b)


@kernel
def _backward(table: Array, given: Array, after: Array, temperature: float, out: Array) -> None:
    """out[a] is the soft minimum of given[b] + after[a·b]."""
    for a in range(len(out)):
        out[a] = np.inf
        for b in range(len(out)):
            if table[a, b] >= 0 and given[b] < np.inf:
                out[a] = _soft_min(out[a], given[b] + after[table[a, b]], temperature)


@kernel
def _forward(table: Array, before: Array, given: Array, temperature: float, out: Array) -> None:
    """out[c] is the soft minimum of before[a] + given[b] where a·b = c."""
    for c in range(len(out)):
        out[c] = np.inf
    for a in range(len(out)):
        for b in range(len(out)):
            if table[a, b] >= 0 and before[a] + given[b] < np.inf:
                out[table[a, b]] = _soft_min(out[table[a, b]], before[a] + given[b], temperature)


@kernel
def _by_label(
    rows: Array, labels: Array, multiplier: Array, temperature: float, out: Array, sums: Array
) -> None:
    """The soft minimum of the rows with each label, without this incidence's multipliers."""
    for label in range(len(out)):
        out[label], sums[label] = np.inf, 0.0
    for row in range(len(rows)):
        out[labels[row]] = min(out[labels[row]], rows[row])
    for row in range(len(rows)):
        gap = (rows[row] - out[labels[row]]) / temperature
        if gap < _NEGLIGIBLE:
            sums[labels[row]] += np.exp(-gap)
    for label in range(len(out)):
        if sums[label]:
            out[label] += multiplier[label] - temperature * np.log(sums[label])


@kernel
def _normalise(costs: Array, cap: float) -> None:
    """Shift the least cost to 0, and cut the others off at the cap."""
    least = np.inf
    for cost in costs:
        least = min(least, cost)
    for label in range(len(costs)):
        costs[label] = min(costs[label] - least, cap) if costs[label] < np.inf else cap
