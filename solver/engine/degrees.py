"""Values that are polynomials in a total: their valuation, and the way back to a best solution."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..keys.base import Array, Inputs
from ..model.column import Lookup
from ..plan.leaves import Leaves
from .derivations import pairs_behind
from .forward import Forward
from .valuations import Valuation

Wanted = dict[int, tuple[Hashable, int]]
"""By node, the key of an entry and one of its degrees."""


@dataclass(frozen=True)
class ByDegree(Valuation):
    """The weighted size, at the degree that a factor's choice has. It needs `SizesByTotal`."""

    degrees: Lookup

    def values(self, packed: Any, leaves: Leaves, inputs: Inputs) -> Array:
        degrees, are_factors = np.zeros_like(inputs.items), inputs.items < len(self.degrees.kinds)
        degrees[are_factors] = self.degrees.at(
            inputs.choices[are_factors], inputs.items[are_factors]
        )
        return packed.monomials(leaves.weights[inputs.items] * inputs.sizes, degrees)


def best_solution(forward: Forward, degree: int) -> Array:
    """As `Backward.one`, for the best solution that has this degree at the root."""
    plan, chosen = forward.plan, np.zeros(len(forward.stepper.leaves.weights), np.int64)
    wanted: Wanted = {plan.root: (forward.table(plan.root).whole().keys.item(), degree)}
    while wanted:
        index = max(wanted) - plan.first
        back = _through_circuit if forward.stage(index).is_circuit else _through_step
        wanted |= back(forward, index, *wanted.pop(plan.first + index), chosen)
    return chosen


def _through_circuit(
    forward: Forward, index: int, key: Hashable, degree: int, chosen: Array
) -> Wanted:
    packed: Any = forward.stepper.packed
    circuit, values = forward.circuit(forward.stage(index))
    rows, inputs, degrees = circuit.rows(index), circuit.inputs, np.full(len(values), -1)
    degrees[rows.start + circuit.keys[rows].tolist().index(key)] = degree
    packed.trace(values, circuit.gates, degrees)
    used = degrees[inputs.rows] >= 0
    chosen[inputs.items[used]] = inputs.choices[used]
    return {
        node: (circuit.keys.item(row), degrees.item(row))
        for node, rows in circuit.operands.items()
        for row in rows.start + np.flatnonzero(degrees[rows] >= 0)
    }


def _through_step(
    forward: Forward, index: int, key: Hashable, degree: int, chosen: Array
) -> Wanted:
    """Write the step's products for this key as a circuit, whose last row is their sum."""
    stepper, first = forward.stepper, forward.plan.first
    packed: Any = stepper.packed
    pairs = pairs_behind(forward, index, np.array([key], stepper.keys.dtype))
    final_values = stepper.final_values(stepper.keys.final_weights(index))
    factors = [
        pairs.blocks[0].values[pairs.left],
        pairs.blocks[1].values[pairs.right],
        final_values[pairs.final],
    ]
    values = np.concatenate([*factors, packed.zeros(len(pairs.left) + 1)])
    left, right, final, partial = np.arange(len(values) - 1).reshape(4, -1)
    gates = np.hstack(
        [[partial, right, final], [np.full_like(left, len(values) - 1), left, partial]]
    )
    packed.run(values, gates)
    degrees = np.append(np.full(len(values) - 1, -1), degree)
    packed.trace(values, gates, degrees)

    pair, wanted = degrees[left].argmax(), {}
    sides = zip(pairs.names, (pairs.left, pairs.right), (left, right), strict=True)
    for node, (names, entries, rows) in zip(forward.plan[index][:2], sides, strict=True):
        if node < first:
            chosen[node] = names[entries[pair]]
        else:
            wanted[node] = names.item(entries[pair]), degrees.item(rows[pair])
    return wanted
