"""From a non-zero coefficient at the root back to one connected solution.

The usual walk back follows one pair of entries at each step. That would fix a cut, but a
disconnected solution cancels only in the sum over all its cuts. So this walk fixes only what does
not depend on the cut, such as degrees, and keeps every entry that agrees with it.

A table's *adjoint* gives, for each entry, the factor by which the rest of the network multiplies
it. Each decision is chosen so that Σ adjoint · entry stays other than 0. In the end that sum
belongs to a single solution, which therefore does not cancel.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterator
from typing import NamedTuple, cast

import numpy as np

from ...algebra.packed import series
from ...algebra.rings.binary_field import GF_2_64
from ..engine.derivations import pairs_behind
from ..engine.forward import Forward
from ..keys.labels.keys import LabelKeys
from .rewrite import Cuts

Vector = dict[int, int]
"""Field elements for some of a table's entries, by key."""
Grade = tuple[int, int]
"""A count, as `markers.py` defines it, and a size."""


class Demand(NamedTuple):
    """Fix a solution of this grade below the node, and answer with its entries' values."""

    node: int
    grade: Grade
    adjoint: Vector


class Pair(NamedTuple):
    """Two entries that a step multiplied, the one that they add to, and their two coefficients."""

    left: int
    right: int
    out: int
    left_value: int
    right_value: int


def trace(forward: Forward, grade: Grade, cuts: Cuts) -> dict[int, int]:
    """The choice that one surviving solution makes at each factor, on an arbitrary side."""
    plan = forward.plan
    choices: dict[int, int] = {}
    # A stack of generators is a recursion that no depth can overflow.
    stack = [_fix(forward, Demand(plan.root, grade, {0: 1}), cuts, choices)]
    answer = None
    while stack:
        try:
            demand = stack[-1].send(answer)  # pyright: ignore[reportArgumentType]
            stack.append(_fix(forward, demand, cuts, choices))
            answer = None
        except StopIteration as done:
            stack.pop()
            answer = done.value
    return {leaf: choice for leaf, choice in choices.items() if leaf < len(cuts.copies)}


def _fix(
    forward: Forward, demand: Demand, cuts: Cuts, choices: dict[int, int]
) -> Generator[Demand, Vector, Vector]:
    nodes = forward.plan[demand.node - forward.plan.first][:2]
    grades, pairs = next(
        (grades, pairs)
        for grades, pairs in _decisions(forward, demand, cuts)
        if _sum(pairs, demand)
    )
    mul = GF_2_64.mul
    values = [[pair.left_value for pair in pairs], [pair.right_value for pair in pairs]]
    # The later subtree goes first, because the engine recomputes dropped tables in that order.
    for side in (0, 1) if nodes[0] > nodes[1] else (1, 0):
        if nodes[side] < forward.plan.first:
            choices[nodes[side]] = pairs[0][side]
            continue
        adjoint: Vector = defaultdict(int)
        for pair, other in zip(pairs, values[1 - side], strict=True):
            adjoint[pair[side]] ^= mul(demand.adjoint[pair.out], other)
        fixed = yield Demand(nodes[side], grades[side], dict(adjoint))
        values[side] = [fixed[pair[side]] for pair in pairs]
    result = dict.fromkeys(demand.adjoint, 0)
    for pair, left, right in zip(pairs, *values, strict=True):
        result[pair.out] ^= mul(left, right)
    return result


def _sum(pairs: list[Pair], demand: Demand) -> int:
    total, mul = 0, GF_2_64.mul
    for pair in pairs:
        total ^= mul(demand.adjoint[pair.out], mul(pair.left_value, pair.right_value))
    return total


def _decisions(
    forward: Forward, demand: Demand, cuts: Cuts
) -> Iterator[tuple[tuple[Grade, Grade], list[Pair]]]:
    """The step's pairs, grouped by the two grades and by all that they say except sides."""
    stepper, index = forward.stepper, demand.node - forward.plan.first
    keys, nodes = cast(LabelKeys, stepper.keys), forward.plan[index][:2]
    wanted = np.array(list(demand.adjoint), keys.dtype)
    blocks, named, i, j, ways, outs = pairs_behind(forward, index, wanted)
    added = series.sizes(stepper.final_values(keys.final_weights(index)))[ways, 0, 0]
    count, size = demand.grade
    lowest = [series.lowest(block.values).min(axis=1) for block in blocks]
    plain = [_without_sides(keys, cuts, *operand) for operand in zip(nodes, named, strict=True)]
    columns = plain[0][i], plain[1][j], added, i, j, wanted[outs]
    hopeful = lowest[0][i] <= size - added - lowest[1][j]
    groups, names = defaultdict(list), [operand.tolist() for operand in named]
    for row in zip(*(column[hopeful].tolist() for column in columns), strict=True):
        groups[row[:3]].append(row[3:])

    for (_, _, added), members in sorted(groups.items()):
        left = {i: series.terms(blocks[0].values[i]) for i in {i for i, _, _ in members}}
        right = {j: series.terms(blocks[1].values[j]) for j in {j for _, j, _ in members}}
        by_grades = defaultdict(list)
        for i, j, out in members:
            for (m, s), value in right[j].items():
                if (rest := (count - m, size - added - s)) in left[i]:
                    pair = Pair(names[0][i], names[1][j], out, left[i][rest], value)
                    by_grades[rest, (m, s)].append(pair)
        yield from sorted(by_grades.items())


def _without_sides(keys: LabelKeys, cuts: Cuts, node: int, names: np.ndarray) -> np.ndarray:
    """The variables of a factor's choices, or a table's keys with every label moved left."""
    if node < len(cuts.copies):
        return np.array([copy.variable for copy in cuts.copies[node]], int)[names]
    if node < keys.plan.first:
        return names
    scope = np.array(keys.scope(node), int)
    fields = np.array(list(map(keys.rules.field, scope)), names.dtype).reshape(-1, 2)
    labels = (names[:, None] >> fields[:, 0] & fields[:, 1]).astype(int)
    return (cuts.left_labels.at(labels, scope).astype(names.dtype) << fields[:, 0]).sum(axis=1)
