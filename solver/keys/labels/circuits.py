"""Write tiny steps out as one circuit, by trying every pair of entries."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from ....algebra.support.jit import kernel, worth_compiling
from ...model.column import Column, spans
from ...model.network import Choice, Site
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, DENSE, END, FORGETS, GOES, LEFT, RIGHT, ROLE, VERTEX, Plan
from ...plan.sites import exits
from ..base import Array, Circuit, Inputs
from ..hashing import fill_index, number_keys
from .rules import (
    DIGIT,
    EXIT_COUNT,
    PER_EXIT,
    PER_LEFT,
    PER_RIGHT,
    RULE,
    SHIFT,
    Rules,
    fill_leaf,
    fill_levels,
)
from .wiring import every_pair

_TRIES_PER_PAIR = 5
_LARGE = 1 << 30
COUNT, FIRST_LABEL = range(2)


class CircuitWriter:
    """A step is tiny if it has few pairs to try, forgets at most one vertex, and is not dense."""

    dtype = np.dtype(np.int64)

    def __init__(self, leaves: Leaves, plan: Plan, rules: Rules, *more: Column) -> None:
        """`more` has the monomials of any sources after the endings."""
        self.plan, self.rules, self.factors = plan, rules, leaves.factors
        self.most_tries = _TRIES_PER_PAIR * plan.tuning.tiny_pairs
        choices = leaves.factors.choices
        labels = choices.lookup(lambda own: chain.from_iterable(c.labels for c in own))
        self.labels = labels.numbers
        self.choices = np.stack([choices.array(len).astype(np.int32), labels.begins()], axis=1)
        barred = (plan.steps[:, FORGETS] > 1) | (plan.steps[:, DENSE] > 0)
        self.barriers = np.append(np.flatnonzero(barred), len(plan))
        self.wire = _wire if worth_compiling(plan.plain_seconds) else _wire.plain

        # For each source, the row, the size and the coefficient of each of its monomials.
        monomials = choices.map(_of_choices) + leaves.network.sites.map(_of_endings)
        monomials = sum(more, monomials)
        self.rows = monomials.lookup(lambda listed: (row for row, _, _ in listed))
        self.sizes = monomials.lookup(lambda listed: (size for _, size, _ in listed))
        self.coefficients = monomials.lookup(lambda listed: (c for _, _, c in listed))

        self.results = np.empty((len(plan), 2), np.int32)
        self.gates = np.empty((3, 4 * plan.tuning.circuit_rows + 2 * self.most_tries), np.int64)
        self.pairs = np.empty((3, self.most_tries + 1), np.int64)
        self.spare = 4 * self.most_tries + int(rules.traits[:, EXIT_COUNT].max(initial=0)) + 2

    def write(self, steps: range, tables: Mapping[int, Array | None], room: int) -> Circuit | None:
        plan, first, begin = self.plan, self.plan.first, steps.start
        end = min(int(self.barriers[self.barriers.searchsorted(begin)]), steps.stop)

        def size(node: int) -> int:
            if node < first:
                return max(int(self.choices[node, COUNT]), 1)
            return _LARGE if (keys := tables[node]) is None else len(keys)

        left, right = plan.steps[begin, :2].tolist()
        if end == begin or size(left) * size(right) > self.most_tries:
            return None
        operands, rows = {}, 0
        for node, own in tables.items():
            self.results[node - first] = rows, size(node)
            if own is not None and plan.consumers[node - first] < end:
                operands[node], rows = slice(rows, rows + len(own)), rows + len(own)
        room = min(room, plan.tuning.circuit_rows)
        keys, origins = np.empty(rows + room + self.spare, self.dtype), np.empty((2, room + 4), int)
        for node, own in operands.items():
            keys[own] = np.asarray(tables[node])

        end, rows, gates, sources = self.wired(range(begin, end), rows, rows + room, keys, origins)
        return Circuit(
            range(begin, end),
            keys[:rows].copy(),
            self.gates[:, :gates].copy(),
            self._inputs(*origins[:, :sources]),
            {node: own for node, own in operands.items() if plan.consumers[node - first] < end},
            self.results[begin:end].copy(),
        )

    def wired(self, steps: range, rows: int, room: int, keys: Array, origins: Array) -> tuple:
        """Run the kernel, on keys that have so many rows and may grow to `room`."""
        network = self.factors.offsets, self.factors.vertices, self.choices, self.labels, self.rules
        buffers = self.results, keys, self.gates, origins, self.pairs
        limits = steps.start, steps.stop, rows, room
        return self.wire(self.plan.steps, self.plan.members, *limits, *network, *buffers)

    def _inputs(self, sources: Array, first_rows: Array) -> Inputs:
        owners, places = spans(self.rows.lengths(sources))
        sources = sources[owners]
        choices = self.rows.at(places, sources)
        numbers = self.sizes.at(places, sources), self.coefficients.at(places, sources)
        return Inputs(first_rows[owners] + choices, sources, choices, *numbers)


def _of_choices(choices: tuple[Choice, ...]) -> tuple[tuple[int, ...], ...]:
    return tuple((row, choice.size, int(choice.coefficient)) for row, choice in enumerate(choices))


def _of_endings(site: Site) -> tuple[tuple[int, ...], ...]:
    return tuple((row, *monomial) for row, way in enumerate(exits(site)[0]) for monomial in way)


@kernel
def _wire(
    steps: Array,
    members: Array,
    begin: int,
    end: int,
    rows: int,
    room: int,
    offsets: Array,
    vertices: Array,
    choices: Array,
    labels: Array,
    rules: Rules,
    results: Array,
    keys: Array,
    gates: Array,
    origins: Array,
    pairs: Array,
) -> tuple:
    """Wire steps until one is not tiny or a buffer is full. Return how far each of them got.

    `origins` gets each source that is used, and the first of its rows.
    """
    first, most_tries = len(choices), pairs.shape[1] - 1
    levels, operands = np.empty((64, 6), np.int64), np.empty((2, 2), np.int64)
    cells, moves = np.empty(4 * most_tries + 4, np.int32), np.empty(len(keys) - room, np.int64)
    made = sourced = np.int64(0)
    for index in range(begin, end):
        for side in (LEFT, RIGHT):
            node = steps[index, side]
            operands[side, 0] = -1 if node < first else results[node - first, 0]
            operands[side, 1] = choices[node, COUNT] if node < first else results[node - first, 1]
        full = (
            rows >= room or made + 2 * most_tries > gates.shape[1] or sourced + 3 > origins.shape[1]
        )
        if full or max(operands[LEFT, 1], 1) * max(operands[RIGHT, 1], 1) > most_tries:
            return index, rows, made, sourced

        for side in (LEFT, RIGHT):
            node = steps[index, side]
            if node < first:
                scope, own = vertices[offsets[node] : offsets[node + 1]], choices[node]
                fill_leaf(scope, labels[own[FIRST_LABEL] :], rules, keys[rows : rows + own[COUNT]])
                origins[0, sourced], origins[1, sourced], operands[side, 0] = node, rows, rows
                rows, sourced = rows + own[COUNT], sourced + 1
        bag = members[steps[index, BEGIN] : steps[index, END]]
        first_exit = rows
        for at in range(len(bag)):
            if bag[at, ROLE] & GOES:
                origins[0, sourced], origins[1, sourced] = first + bag[at, VERTEX], rows
                rows += int(rules.traits[rules.kinds[bag[at, VERTEX]], EXIT_COUNT])
                sourced += 1
        exit_count = rows - first_exit
        if len(bag) > len(levels):
            levels = np.empty((2 * len(bag), 6), np.int64)
        depth = fill_levels(bag, False, rules, levels)

        tables = keys, operands, levels[:depth], rules.outcomes, first_exit, exit_count
        rows, entries, made = _write_step(*tables, rows, gates, made, pairs, cells, moves)
        results[index, 0], results[index, 1] = rows - entries, entries
    return end, rows, made, sourced


@kernel
def _write_step(
    keys: Array,
    operands: Array,
    levels: Array,
    outcomes: Array,
    first_exit: int,
    exit_count: int,
    rows: int,
    gates: Array,
    made: int,
    pairs: Array,
    cells: Array,
    moves: Array,
) -> tuple:
    """Append a step's moves and then its entries. Return the rows, its entries and the gates."""
    used = np.int64(0)
    for right in range(operands[RIGHT, 0], operands[RIGHT, 0] + operands[RIGHT, 1]):
        found = partners(keys, operands[LEFT], right, levels, outcomes, pairs, used)
        for way in range(exit_count):
            moves[way] = -1
        for pair in range(used, found):
            way = pairs[1, pair]
            if exit_count and moves[way] < 0:
                gates[0, made], gates[1, made], gates[2, made] = rows, right, first_exit + way
                moves[way], rows, made = rows, rows + 1, made + 1
            pairs[1, pair] = moves[way] if exit_count else right
        used = found
    size = 4
    while size < 2 * used:
        size *= 2
    fill_index(keys, np.int64(0), cells[:size])
    entries = number_keys(pairs[2, :used], keys[rows:], np.int64(0), cells[:size])
    for pair in range(used):
        gates[0, made + pair] = rows + pairs[2, pair]
        gates[1, made + pair], gates[2, made + pair] = pairs[0, pair], pairs[1, pair]
    return rows + entries, entries, made + used


@_write_step.plain_form
def _(keys: Array, operands: Array, levels: Array, outcomes: Array, *rest: Any) -> tuple[int, ...]:
    (first_exit, exit_count, rows, gates, made, *_), ((left, m), (right, n)) = rest, operands
    batch = every_pair(levels, outcomes, keys[left : left + m], keys[right : right + n], keys[:0])
    moves = right + batch.right
    if count := len(moves) if exit_count else 0:
        gates[:, made : made + count] = rows + np.arange(count), moves, first_exit + batch.exit
        moves, rows, made = rows + np.arange(count), rows + count, made + count
    used, entries = len(batch.out), len(batch.keys)
    gates[:, made : made + used] = rows + batch.out, left + batch.left, moves[batch.move]
    keys[rows : rows + entries] = batch.keys
    return rows + entries, entries, made + used


@kernel
def partners(
    keys: Array,
    left: Array,
    right: int,
    levels: Array,
    outcomes: Array,
    pairs: Array,
    used: int,
) -> int:
    """Append (left row, exit, key) for each left entry that fits this right one. Return the end.

    A candidate is always written, and kept only if it fits, so that no branch has to guess.
    """
    other, touched, found = keys[right], 0, used
    if other < 0:
        return used
    for level in range(len(levels)):
        touched |= levels[level, DIGIT] << levels[level, SHIFT]
    for row in range(left[0], left[0] + left[1]):
        key, at = keys[np.uint64(row)], np.uint64(found)
        pairs[0, at], pairs[1, at], pairs[2, at] = row, 0, (key | other) & ~touched
        found += key >= 0
    for level in range(len(levels)):
        shift, digit, per_left = levels[level, SHIFT], levels[level, DIGIT], levels[level, PER_LEFT]
        rule = levels[level, RULE] + (other >> shift & digit) * levels[level, PER_RIGHT]
        per_exit = levels[level, PER_EXIT]
        place, kept = 0 if per_exit else 1 << shift, used
        for pair in range(used, found):
            old, at = np.uint64(pair), np.uint64(kept)
            row = pairs[0, old]
            outcome = outcomes[np.uint64(rule + (keys[np.uint64(row)] >> shift & digit) * per_left)]
            pairs[0, at] = row
            pairs[1, at] = pairs[1, old] + outcome * per_exit
            pairs[2, at] = pairs[2, old] + np.int64(outcome) * place
            kept += outcome >= 0
        found = kept
    return found
