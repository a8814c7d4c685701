"""Where each vertex's label lies in a key, and what a step does to it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....algebra.support.jit import kernel
from ...model.column import offsets_of
from ...model.network import Site
from ...plan.leaves import Leaves
from ...plan.plan import GOES, IN_LEFT, IN_RIGHT, ROLE, SHARED, VERTEX, Plan
from ...plan.sites import exits, grid, viable

Array = np.ndarray

SHIFT, DIGIT, RULE, PER_LEFT, PER_RIGHT, PER_EXIT = range(6)
"""The columns of a *level*, which is a vertex that a step joins or forgets.

With labels a and b, its outcome is outcomes[RULE + a·PER_LEFT + b·PER_RIGHT]: -1 for no entry,
else the new label if PER_EXIT is 0, else an exit with that place value.
"""
_DIGIT, _LABELS, _RULES, EXIT_COUNT = range(4)


class Rules(NamedTuple):
    shifts: Array
    kinds: Array
    """By vertex."""
    traits: Array
    """By kind of site."""
    outcomes: Array

    @classmethod
    def of(cls, leaves: Leaves, plan: Plan) -> Rules:
        """Each vertex keeps its bits for the whole run, so keys are never permuted."""
        sites = leaves.network.sites
        outcomes = list(map(_outcomes, sites.kinds))
        traits = [
            ((1 << _bits(site)) - 1, len(site.table), offset, max(len(exits(site)[0]), 1))
            for site, offset in zip(sites.kinds, offsets_of(list(map(len, outcomes))), strict=False)
        ]
        return cls(
            plan.places(sites.array(_bits)),
            sites.index,
            np.array(traits, np.int64).reshape(-1, 4),
            np.concatenate([np.zeros(0, np.int32), *outcomes]),
        )

    @property
    def digits(self) -> Array:
        """By kind of site, the mask that its labels fit."""
        return self.traits[:, _DIGIT]

    @property
    def bits(self) -> int:
        """The length of the longest key."""
        widths = np.bitwise_count(self.digits)[self.kinds]
        return int((self.shifts + widths).max(initial=0))

    def field(self, vertex: int) -> tuple[int, int]:
        """The shift of the vertex's label, and the mask that it then fits."""
        return int(self.shifts[vertex]), int(self.traits[self.kinds[vertex], _DIGIT])

    def mask(self, vertices: Iterable[int]) -> int:
        return sum(digit << shift for shift, digit in map(self.field, vertices))


@kernel
def fill_levels(members: Array, flipped: bool, rules: Rules, levels: Array) -> int:
    """Write the levels of a step with these members. Return how many there are."""
    depth, place = 0, 1
    for at in range(len(members)):
        vertex, role = members[at, VERTEX], members[at, ROLE]
        shared, goes = role & SHARED == SHARED, role & GOES > 0
        if not shared and not goes:
            continue
        traits, level = rules.traits[rules.kinds[vertex]], levels[depth]
        labels = traits[_LABELS]
        level[SHIFT], level[DIGIT] = rules.shifts[vertex], traits[_DIGIT]
        level[RULE] = traits[_RULES] + (2 * labels + goes * labels**2 if shared else labels)
        level[PER_LEFT] = labels if shared else role & (IN_RIGHT if flipped else IN_LEFT) > 0
        level[PER_RIGHT] = 1 if shared else 1 - level[PER_LEFT]
        level[PER_EXIT] = place * goes
        place *= traits[EXIT_COUNT] if goes else 1
        depth += 1
    return depth


@kernel
def fill_leaf(scope: Array, labels: Array, rules: Rules, keys: Array) -> None:
    """Write the key of each choice, whose labels lie end to end; -1 if one is not viable."""
    for choice in range(len(keys)):
        key = 0
        for place in range(len(scope)):
            vertex, label = scope[place], labels[choice * len(scope) + place]
            if rules.outcomes[rules.traits[rules.kinds[vertex], _RULES] + label] < 0:
                key = -1
                break
            key |= int(label) << int(rules.shifts[vertex])
        keys[choice] = key


@kernel
def add_costs(keys: Array, fields: Array, costs: Array) -> Array:
    """For each key, the sum of costs[at, label] over its labels in the fields (shift, digit)."""
    totals = np.zeros(len(keys), np.int64)
    for at in range(len(fields)):
        shift, digit, own = fields[at, 0], fields[at, 1], costs[at]
        for row in range(len(keys)):
            totals[row] += own[np.uint64(keys[row] >> shift & digit)]
    return totals


def _bits(site: Site) -> int:
    return max(len(site.table) - 1, 0).bit_length()


def _outcomes(site: Site) -> Array:
    """What becomes of one label that stays or goes, and then of two."""
    stays = np.where(viable(site), np.arange(len(site.table)), -1)
    goes, cells = exits(site)[1], grid(site.table).ravel()
    parts = [stays, goes, np.append(stays, -1)[cells], np.append(goes, -1)[cells]]
    if not site.table.is_plain:  # `CombinationKeys` fills in the terms.
        parts[2:] = [cells.clip(max=0)] * 2
    return np.concatenate(parts).astype(np.int32)
