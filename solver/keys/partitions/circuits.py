"""Write tiny steps out as one circuit: as for labels, with each step's pairs refined."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....algebra.support.jit import kernel
from ...model.column import Column
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, END, IN_LEFT, IN_RIGHT, LEFT, RIGHT, Plan
from ..base import Array
from ..hashing import empty_index
from ..labels.circuits import (
    END_VERTEX,
    FIRST_VERTEX,
    ROWS,
    CircuitWriter,
    Tape,
    add_input,
    add_product,
    add_rows,
    add_sums,
    begin_step,
    find_pairs,
)
from ..labels.rules import LabelRules, fill_lookups
from .layout import BIT, WORD, KeyLayout
from .refining import StepSides, refine, workspace

_PLAIN_STEP, _PLAIN_PAIR = 300e-6, 40e-6


class PartitionCircuits(CircuitWriter):
    def __init__(
        self, leaves: Leaves, plan: Plan, rules: LabelRules, layout: KeyLayout, size: int
    ) -> None:
        """`size` is the size of each component, or 0 if components have no weight."""
        super().__init__(leaves, plan, rules, Column.of([((0, size, 1),)]))
        self.layout, self.dtype, self.work = layout, layout.dtype, workspace(layout)
        self.component = leaves.component_item if size else -1
        links = leaves.factors.choices.lookup(lambda choices: (c.link for c in choices))
        self.links = links.numbers, links.begins()

    def for_work(self, pairs: float) -> Callable[..., int]:
        return _write_steps.for_work(len(self.plan) * _PLAIN_STEP + pairs * _PLAIN_PAIR)

    def run_kernel(self, begin: int, end: int, room: int, keys: Array) -> int:
        labels, rows = np.empty(len(keys), np.int64), self.tape.used[ROWS]
        labels[:rows] = self.layout.labels(keys[:rows])
        steps = self.plan.steps, self.plan.members, begin, end, room
        partitions = self.layout, self.layout.as_words(keys), self.links, self.component, self.work
        return self.write_steps(steps, labels, self.rules, self.tape, partitions)


@kernel
def link_leaf(scope: Array, links: Array, layout: KeyLayout, labels: Array, words: Array) -> None:
    """Write the keys of a leaf's choices, from their labels and links."""
    for choice in range(len(labels)):
        for w in range(words.shape[1]):
            words[choice, w] = 0 if w else labels[choice]
        if links[choice] and labels[choice] >= 0:
            a, b = layout.slots[scope[0]], layout.slots[scope[1]]
            field = layout.fields[max(a, b)]
            words[choice, field[WORD]] |= (a ^ b) << field[BIT]


@kernel
def _write_steps(
    plan: tuple, labels: Array, rules: LabelRules, tape: Tape, partitions: tuple
) -> int:
    """Each row has its whole key in `words`, and the key of its labels alone in `labels`."""
    steps, members, begin, end, room = plan
    layout, words, (links, first_links), component, work = partitions
    for index in range(begin, end):
        bag, leaf_sides = members[steps[index, BEGIN] : steps[index, END]], 0
        if not begin_step(steps[index], bag, room, labels, rules, tape):
            return index
        for side in (LEFT, RIGHT):
            node, (row, count) = steps[index, side], tape.operands[side]
            if node < len(tape.leaves):
                scope = tape.vertices[
                    tape.leaves[node, FIRST_VERTEX] : tape.leaves[node, END_VERTEX]
                ]
                keys = labels[row : row + count]
                link_leaf(scope, links[first_links[node] :], layout, keys, words[row:])
                leaf_sides |= IN_LEFT << side

        depth, first = fill_lookups(bag, np.bool_(False), rules, tape.lookups), tape.used[ROWS]
        pairs, partials = find_pairs(labels, tape.lookups[:depth], rules.outcomes, tape)
        step = StepSides(bag, IN_LEFT, IN_RIGHT, leaf_sides, index == len(steps) - 1)
        tables = words, words, tape.partials[0]
        result = words[first:], np.int64(0), empty_index(2 * pairs)
        pairs, entries = refine(step, layout, tables, tape.pairs, pairs, result, work)
        for row in range(first, first + entries):
            labels[row] = words[row, 0] & (1 << layout.label_bits) - 1

        add_rows(index, entries, partials, tape)
        if component >= 0 and pairs:
            _weigh_components(component, pairs, partials, tape)
        add_sums(index, pairs, tape)
    return end


@kernel
def _weigh_components(component: int, pairs: int, partials: int, tape: Tape) -> None:
    """Give a pair that finishes n components a partial product with their value, component^n."""
    gates, used, rows, finished = tape.gates, tape.used, tape.partials[0], tape.pairs[3, :pairs]
    most = finished.max()
    if most:
        base = add_input(component, np.int64(1), tape.inputs, used)
        for power in range(base, base + most - 1):  # The powers take consecutive rows.
            add_product(power, base, gates, used)
        for pair in range(pairs):
            if finished[pair]:
                plain, power = rows[tape.pairs[1, pair]], base + finished[pair] - 1
                rows[partials + pair] = add_product(plain, power, gates, used)
                tape.pairs[1, pair] = partials + pair
