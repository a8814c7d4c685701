"""Write tiny steps out as one circuit: as for labels, with each step's pairs refined."""

from __future__ import annotations

import numpy as np

from ....algebra.support.jit import kernel, worth_compiling
from ...model.column import Column
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, END, GOES, IN_LEFT, IN_RIGHT, LEFT, RIGHT, ROLE, VERTEX, Plan
from ..base import Array
from ..labels.circuits import COUNT, FIRST_LABEL, CircuitWriter, partners
from ..labels.rules import EXIT_COUNT, Rules, fill_leaf, fill_levels
from .layout import BIT, WORD, KeyLayout
from .refining import Meeting, refine, workspace

_PLAIN_STEP, _PLAIN_PAIR = 300e-6, 40e-6
_FIRST_LINK = 2


class PartitionCircuits(CircuitWriter):
    def __init__(
        self, leaves: Leaves, plan: Plan, rules: Rules, layout: KeyLayout, size: int
    ) -> None:
        """`size` is a component's, or 0 if that counts for nothing."""
        super().__init__(leaves, plan, rules, Column.of([((0, size, 1),)]))
        self.layout, self.dtype = layout, layout.dtype
        self.components = leaves.component_source if size else -1
        links = leaves.factors.choices.lookup(lambda own: (c.link for c in own))
        self.links, self.choices = links.numbers, np.column_stack([self.choices, links.begins()])
        compiled = worth_compiling(len(plan) * _PLAIN_STEP + plan.pairs * _PLAIN_PAIR)
        self.wire = _wire if compiled else _wire.plain
        self.pairs = np.empty((4, self.most_tries + 1), np.int64)
        self.spare += self.most_tries + len(layout.after)
        self.gates = np.empty((3, self.gates.shape[1] + self.spare), np.int64)
        self.work = workspace(layout)

    def wired(self, steps: range, rows: int, room: int, keys: Array, origins: Array) -> tuple:
        plan, factors, words = self.plan, self.factors, self.layout.as_words(keys)
        labels = np.empty(len(keys), np.int64)
        labels[:rows] = self.layout.labels(keys[:rows])
        leaves = factors.offsets, factors.vertices, self.choices, self.labels, self.links
        buffers = self.results, labels, words, self.gates, origins, self.pairs, self.work
        limits = steps.start, steps.stop, rows, room
        rules = self.rules, self.layout, self.components
        return self.wire(plan.steps, plan.members, *limits, leaves, *rules, *buffers)


@kernel
def link_leaf(scope: Array, links: Array, layout: KeyLayout, labels: Array, words: Array) -> None:
    """Write the keys of a leaf's choices, from their labels and links."""
    for choice in range(len(labels)):
        for w in range(words.shape[1]):
            words[choice, w] = 0 if w else labels[choice]
        if links[choice] and labels[choice] >= 0:
            a, b = layout.slots[scope[0]], layout.slots[scope[1]]
            words[choice, layout.fields[max(a, b), WORD]] |= (a ^ b) << layout.fields[
                max(a, b), BIT
            ]


@kernel
def _wire(
    steps: Array,
    members: Array,
    begin: int,
    end: int,
    rows: int,
    room: int,
    leaves: tuple[Array, Array, Array, Array, Array],
    rules: Rules,
    layout: KeyLayout,
    components: int,
    results: Array,
    labels: Array,
    words: Array,
    gates: Array,
    origins: Array,
    pairs: Array,
    work: Array,
) -> tuple[int, int, int, int]:
    """Wire steps until one is not tiny or a buffer is full. Return how far each of them got."""
    offsets, vertices, choices, given, links = leaves
    first, most_tries = len(choices), pairs.shape[1] - 1
    levels, operands = np.empty((len(layout.after), 6), np.int64), np.empty((2, 2), np.int64)
    cells, moves = np.empty(4 * most_tries + 4, np.int32), np.empty((2, most_tries), np.int64)
    made = sourced = 0
    for index in range(begin, end):
        for side in (LEFT, RIGHT):
            node = steps[index, side]
            operands[side, 0] = -1 if node < first else results[node - first, 0]
            operands[side, 1] = choices[node, COUNT] if node < first else results[node - first, 1]
        tries = max(operands[LEFT, 1], 1) * max(operands[RIGHT, 1], 1)
        full = rows >= room or made + 3 * tries + len(levels) > gates.shape[1]
        if full or tries > most_tries or (index > begin and sourced + 4 > origins.shape[1]):
            return index, rows, made, sourced

        sides = 0
        for side in (LEFT, RIGHT):
            node = steps[index, side]
            if node < first:
                scope, own = vertices[offsets[node] : offsets[node + 1]], choices[node]
                keys = labels[rows : rows + own[COUNT]]
                fill_leaf(scope, given[own[FIRST_LABEL] :], rules, keys)
                link_leaf(scope, links[own[_FIRST_LINK] :], layout, keys, words[rows:])
                origins[0, sourced], origins[1, sourced], operands[side, 0] = node, rows, rows
                rows, sourced, sides = rows + own[COUNT], sourced + 1, sides | IN_LEFT << side
        bag, exit_row = members[steps[index, BEGIN] : steps[index, END]], -1
        for at in range(len(bag)):
            if bag[at, ROLE] & GOES:
                origins[0, sourced], origins[1, sourced] = first + bag[at, VERTEX], rows
                exit_row, sourced = rows, sourced + 1
                rows += int(rules.traits[rules.kinds[bag[at, VERTEX]], EXIT_COUNT])

        depth, used = fill_levels(bag, np.bool_(False), rules, levels), np.int64(0)
        for right in range(operands[RIGHT, 0], operands[RIGHT, 0] + operands[RIGHT, 1]):
            found = partners(
                labels, operands[LEFT], right, levels[:depth], rules.outcomes, pairs, used
            )
            for pair in range(used, found):
                moves[0, pair], moves[1, pair], pairs[1, pair] = right, pairs[1, pair], pair
            used = found
        size = 4
        while size < 2 * used:
            size *= 2
        cells[:size] = -1
        meeting = Meeting(bag, IN_LEFT, IN_RIGHT, sides, index == len(steps) - 1)
        used, entries = refine(
            meeting, rules, layout, words, words, moves[0], pairs, used,
            words[rows:], np.int64(0), cells[:size], work,
        )  # fmt: skip
        results[index, 0], results[index, 1] = rows, entries
        for row in range(rows, rows + entries):
            labels[row] = words[row, 0] & (1 << layout.label_bits) - 1
        rows += entries

        most = pairs[3, :used].max() if used and components >= 0 else 0
        if most:
            origins[0, sourced], origins[1, sourced], sourced = components, rows, sourced + 1
        rows, made = _add_gates(
            pairs, used, moves, exit_row, most, results[index, 0], rows, gates, made
        )
    return end, rows, made, sourced


@kernel
def _add_gates(
    pairs: Array,
    used: int,
    moves: Array,
    exit_row: int,
    most: int,
    result: int,
    rows: int,
    gates: Array,
    made: int,
) -> tuple[int, int]:
    """Multiply each pair by its exit and its finished components. Return the new rows and gates.

    The powers of a component, up to the `most`, take the first rows.
    """
    component = rows
    for power in range(1, most):
        made = _gate(gates, made, component + power, component + power - 1, component)
    rows, right, way, product = rows + most, -1, -1, -1
    for pair in range(used):
        move = pairs[1, pair]
        if moves[0, move] != right or moves[1, move] != way:
            right = product = moves[0, move]
            way = moves[1, move]
            if exit_row >= 0:
                made, product, rows = (
                    _gate(gates, made, rows, right, exit_row + way),
                    rows,
                    rows + 1,
                )
        factor = product
        if most and pairs[3, pair]:
            made = _gate(gates, made, rows, product, component + pairs[3, pair] - 1)
            factor, rows = rows, rows + 1
        made = _gate(gates, made, result + pairs[2, pair], pairs[0, pair], factor)
    return rows, made


@kernel
def _gate(gates: Array, made: int, out: int, a: int, b: int) -> int:
    gates[0, made], gates[1, made], gates[2, made] = out, a, b
    return made + 1
