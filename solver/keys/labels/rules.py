"""Where each vertex's label lies in a key, and what a step does to it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....algebra.support.jit import kernel
from ...model.column import offsets_of
from ...model.network import Domain
from ...plan.domains import final_weights, grid, label_bits, viable
from ...plan.leaves import Leaves
from ...plan.plan import FORGOTTEN, IN_LEFT, IN_RIGHT, ROLE, SHARED, VERTEX, Plan
from ..base import Array

SHIFT, DIGIT, RULE, PER_LEFT, PER_RIGHT, PER_FINAL = range(6)
"""The columns of a *lookup*. A step has one for each vertex that it joins or forgets.

The vertex's label is key >> SHIFT & DIGIT. If that is a on the left and b on the right, the outcome
is outcomes[RULE + a·PER_LEFT + b·PER_RIGHT], with -1 for no entry. If PER_FINAL is 0, the outcome
is the new label. Otherwise it is the position of a final weight, and PER_FINAL is its place value.
"""
_DIGIT, _LABELS, _RULES, FINAL_COUNT = range(4)


class LabelRules(NamedTuple):
    shifts: Array
    kinds: Array
    """By vertex: where its field begins, and its kind of domain."""
    traits: Array
    """By kind of domain: its mask, its labels, its offset in `outcomes`, its final weights."""
    outcomes: Array

    @classmethod
    def of(cls, leaves: Leaves, plan: Plan) -> LabelRules:
        """Each vertex keeps its bits for the whole run, so keys are never permuted."""
        domains = leaves.network.domains
        outcomes = list(map(_outcomes, domains.kinds))
        traits = [
            (
                (1 << label_bits(domain)) - 1,
                len(domain.table),
                offset,
                max(len(final_weights(domain)[0]), 1),
            )
            for domain, offset in zip(
                domains.kinds, offsets_of(list(map(len, outcomes))), strict=False
            )
        ]
        return cls(
            plan.places(domains.array(label_bits)),
            domains.index,
            np.array(traits, np.int64).reshape(-1, 4),
            np.concatenate([np.zeros(0, np.int32), *outcomes]),
        )

    @property
    def digits(self) -> Array:
        """By kind of domain, the mask that its labels fit."""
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
def fill_lookups(members: Array, flipped: bool, rules: LabelRules, lookups: Array) -> int:
    """Write the lookups of a step with these members. Return how many there are."""
    depth, place = 0, 1
    for at in range(len(members)):
        vertex, role = members[at, VERTEX], members[at, ROLE]
        shared, forgotten = role & SHARED == SHARED, role & FORGOTTEN > 0
        if not shared and not forgotten:
            continue
        traits, lookup = rules.traits[rules.kinds[vertex]], lookups[depth]
        labels = traits[_LABELS]
        lookup[SHIFT], lookup[DIGIT] = rules.shifts[vertex], traits[_DIGIT]
        lookup[RULE] = traits[_RULES] + (2 * labels + forgotten * labels**2 if shared else labels)
        lookup[PER_LEFT] = labels if shared else role & (IN_RIGHT if flipped else IN_LEFT) > 0
        lookup[PER_RIGHT] = 1 if shared else 1 - lookup[PER_LEFT]
        lookup[PER_FINAL] = place * forgotten
        place *= traits[FINAL_COUNT] if forgotten else 1
        depth += 1
    return depth


@kernel
def partners(
    keys: Array, left: Array, right: int, lookups: Array, outcomes: Array, pairs: Array, used: int
) -> int:
    """Append (left row, final weight, key) for each left entry that fits this right one.

    Return the new end. A candidate is always written, and then kept if it fits, to avoid branches.
    """
    other, touched, found = keys[right], 0, used
    if other < 0:
        return used
    for depth in range(len(lookups)):
        touched |= lookups[depth, DIGIT] << lookups[depth, SHIFT]
    for row in range(left[0], left[0] + left[1]):
        key, at = keys[np.uint64(row)], np.uint64(found)
        pairs[0, at], pairs[1, at], pairs[2, at] = row, 0, (key | other) & ~touched
        found += key >= 0
    for depth in range(len(lookups)):
        shift, digit = lookups[depth, SHIFT], lookups[depth, DIGIT]
        rule = lookups[depth, RULE] + (other >> shift & digit) * lookups[depth, PER_RIGHT]
        per_left, per_final = lookups[depth, PER_LEFT], lookups[depth, PER_FINAL]
        place, kept = 0 if per_final else 1 << shift, used
        for pair in range(used, found):
            old, at = np.uint64(pair), np.uint64(kept)
            row = pairs[0, old]
            outcome = outcomes[np.uint64(rule + (keys[np.uint64(row)] >> shift & digit) * per_left)]
            pairs[0, at] = row
            pairs[1, at] = pairs[1, old] + outcome * per_final
            pairs[2, at] = pairs[2, old] + np.int64(outcome) * place
            kept += outcome >= 0
        found = kept
    return found


@kernel
def fill_leaf(scope: Array, labels: Array, rules: LabelRules, keys: Array) -> None:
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
    """For each key, the sum of costs[at, label] over its labels in the ascending fields."""
    totals, table, at = np.zeros(len(keys), np.int64), np.empty(256, np.int64), 0
    while at < len(fields):
        shift, digit, by_label, end = fields[at, 0], fields[at, 1], costs[at], at + 1
        # With many keys, the fields that lie within one byte share a lookup.
        while (
            digit < 256 < len(keys) // 4
            and end < len(fields)
            and fields[end, 1] << fields[end, 0] - shift < 256
        ):
            end += 1
        if end > at + 1:
            digit, by_label = 255, table
            for byte in range(256):
                table[byte] = 0
                for field in range(at, end):
                    label = byte >> fields[field, 0] - shift & fields[field, 1]
                    table[byte] += costs[field, min(label, costs.shape[1] - 1)]
        for row in range(len(keys)):
            totals[row] += by_label[np.uint64(keys[row] >> shift & digit)]
        at = end
    return totals


def viable_labels(domain: Domain) -> Array:
    """Each label, or -1 if it can no longer be accepted."""
    return np.where(viable(domain), np.arange(len(domain.table)), -1)


def _outcomes(domain: Domain) -> Array:
    """Four tables: for one label that stays or is forgotten, and likewise for the join of two."""
    stays, final, cells = (
        viable_labels(domain),
        final_weights(domain)[1],
        grid(domain.table).ravel(),
    )
    tables = [stays, final, np.append(stays, -1)[cells], np.append(final, -1)[cells]]
    if not domain.table.is_plain:  # `CombinationKeys` fills in the terms.
        tables[2:] = [cells.clip(max=0)] * 2
    return np.concatenate(tables).astype(np.int32)
