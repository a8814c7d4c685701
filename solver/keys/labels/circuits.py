"""Write tiny steps out as one circuit, by trying every pair of entries.

For each step, `begin_step` adds the rows of its leaves and final weights, `find_pairs` matches the
entries, and `add_rows` and `add_sums` add the gates. The keys of partitions use the same kernels.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....algebra.support.jit import kernel
from ...model.column import Column, spans
from ...model.network import Choice, Domain
from ...plan import costs
from ...plan.domains import final_weights
from ...plan.leaves import Leaves
from ...plan.plan import (
    BEGIN,
    DENSE,
    END,
    FORGETS,
    FORGOTTEN,
    LEFT,
    PAIRS,
    RIGHT,
    ROLE,
    VERTEX,
    Plan,
)
from ..base import Array, Circuit, Inputs, Waiting
from ..hashing import empty_index, number_keys
from .pairing import every_pair
from .rules import FINAL_COUNT, LabelRules, fill_leaf, fill_lookups, partners

_TRIES_PER_PAIR = 5
_LARGE = 1 << 30
FIRST_VERTEX, END_VERTEX, CHOICES, FIRST_LABEL = range(4)
"""The columns of `Tape.leaves`: a leaf's range in `vertices`, and its choices in `labels`."""
ROWS, GATES, INPUTS, FIRST_FINAL, FINAL_ROWS = range(5)
"""The cells of `Tape.used`: three totals, and the current step's rows of final weights."""


class Tape(NamedTuple):
    """What the kernels read of the leaves, and the buffers in which they write the circuit."""

    leaves: Array
    vertices: Array
    labels: Array
    results: Array
    gates: Array
    inputs: Array
    """A column for each leaf and forgotten vertex: its item, and the first of its rows."""
    pairs: Array
    """A column for each pair of the current step: left row, partial product, key, components."""
    partials: Array
    """A column for each of its partial products: right row, final weight.

    `add_rows` multiplies the two, and puts the product's row in place of the right row.
    """
    latest: Array
    """For each final weight, the last partial product that has it."""
    operands: Array
    """For each of its two tables: the first row, and the number of entries."""
    lookups: Array
    used: Array


class CircuitWriter:
    """A step is tiny if it has few pairs to try, forgets at most one vertex, and is not dense."""

    dtype = np.dtype(np.int64)

    def __init__(self, leaves: Leaves, plan: Plan, rules: LabelRules, *more: Column) -> None:
        """`more` has the monomials of any items after the vertices."""
        self.plan, self.rules, factors = plan, rules, leaves.factors
        self.most_tries = tries = _TRIES_PER_PAIR * plan.tuning.tiny_pairs
        not_tiny = (plan.steps[:, FORGETS] > 1) | (plan.steps[:, DENSE] > 0)
        self.barriers = np.append(np.flatnonzero(not_tiny), len(plan))
        pairs = plan.loads[:, PAIRS]
        self.write_steps = self.for_work(float(pairs[pairs <= tries].sum()))

        # For each item, the row, the size and the coefficient of each of its monomials.
        monomials = factors.choices.map(_of_choices) + leaves.network.domains.map(_of_accepting)
        monomials = sum(more, monomials)
        self.rows = monomials.lookup(lambda listed: (row for row, _, _ in listed))
        self.sizes = monomials.lookup(lambda listed: (size for _, size, _ in listed))
        self.coefficients = monomials.lookup(lambda listed: (c for _, _, c in listed))

        widest_bag = int((plan.steps[:, END] - plan.steps[:, BEGIN]).max())
        most_final_weights = int(rules.traits[:, FINAL_COUNT].max(initial=0))
        self.spare = 5 * tries + most_final_weights + widest_bag + 2
        """One step adds fewer rows than this."""
        labels = factors.choices.lookup(
            lambda listed: chain.from_iterable(c.labels for c in listed)
        )
        counts = factors.choices.array(len)
        columns = factors.offsets[:-1], factors.offsets[1:], counts, labels.begins()
        self.tape = Tape(
            leaves=np.stack(columns, axis=1, dtype=np.int32),
            vertices=factors.vertices,
            labels=labels.numbers,
            results=np.empty((len(plan), 2), np.int32),
            gates=np.empty((3, 4 * plan.tuning.circuit_rows + 3 * tries + widest_bag), np.int64),
            inputs=np.empty((2, plan.tuning.circuit_rows + 4), np.int64),
            pairs=np.empty((4, tries + 1), np.int64),
            partials=np.empty((2, 2 * tries + 1), np.int64),
            latest=np.empty(most_final_weights + 1, np.int64),
            operands=np.empty((2, 2), np.int64),
            lookups=np.empty((widest_bag, 6), np.int64),
            used=np.empty(5, np.int64),
        )

    def for_work(self, pairs: float) -> Callable[..., int]:
        """The kernel or its plain form, for tiny steps with so many pairs in all."""
        return _write_steps.for_work(len(self.plan) * costs.PLAIN_STEP + pairs * costs.PLAIN_PAIR)

    def write(self, steps: range, tables: Waiting, room: int) -> Circuit | None:
        plan, tape, first, begin = self.plan, self.tape, self.plan.first, steps.start
        end = min(int(self.barriers[self.barriers.searchsorted(begin)]), steps.stop)

        def size(node: int) -> int:
            if node < first:
                return max(int(tape.leaves[node, CHOICES]), 1)
            return _LARGE if (keys := tables[node]) is None else len(keys)

        left, right = plan.steps[begin, :2].tolist()
        if end == begin or size(left) * size(right) > self.most_tries:
            return None
        operands, rows = {}, 0
        for node, table in tables.items():
            tape.results[node - first] = rows, size(node)
            if table is not None and plan.consumers[node - first] < end:
                operands[node], rows = slice(rows, rows + len(table)), rows + len(table)
        room = rows + min(room, plan.tuning.circuit_rows)
        keys = np.empty(room + self.spare, self.dtype)
        for node, place in operands.items():
            keys[place] = np.asarray(tables[node])

        tape.used[[ROWS, GATES, INPUTS]] = rows, 0, 0
        end = self.run_kernel(begin, end, room, keys)
        return Circuit(
            range(begin, end),
            keys[: tape.used[ROWS]].copy(),
            tape.gates[:, : tape.used[GATES]].copy(),
            self._inputs(*tape.inputs[:, : tape.used[INPUTS]]),
            {node: place for node, place in operands.items() if plan.consumers[node - first] < end},
            tape.results[begin:end].copy(),
        )

    def run_kernel(self, begin: int, end: int, room: int, keys: Array) -> int:
        """Write steps until one is not tiny, or `room` rows are used. Return the next step."""
        steps, members = self.plan.steps[:end], self.plan.members
        return self.write_steps(steps, members, begin, room, keys, self.rules, self.tape)

    def _inputs(self, items: Array, first_rows: Array) -> Inputs:
        owners, places = spans(self.rows.lengths(items))
        items = items[owners]
        choices = self.rows.at(places, items)
        numbers = self.sizes.at(places, items), self.coefficients.at(places, items)
        return Inputs(first_rows[owners] + choices, items, choices, *numbers)


def _of_choices(choices: tuple[Choice, ...]) -> tuple[tuple[int, ...], ...]:
    return tuple((row, choice.size, int(choice.coefficient)) for row, choice in enumerate(choices))


def _of_accepting(domain: Domain) -> tuple[tuple[int, ...], ...]:
    return tuple(
        (row, *monomial) for row, way in enumerate(final_weights(domain)[0]) for monomial in way
    )


@kernel
def _write_steps(
    steps: Array, members: Array, begin: int, room: int, keys: Array, rules: LabelRules, tape: Tape
) -> int:
    for index in range(begin, len(steps)):
        bag = members[steps[index, BEGIN] : steps[index, END]]
        if not begin_step(steps[index], bag, room, keys, rules, tape):
            return index
        depth = fill_lookups(bag, np.bool_(False), rules, tape.lookups)
        pairs, partials, entries = _match(keys, tape.lookups[:depth], rules.outcomes, tape)
        add_rows(index, entries, partials, tape)
        add_sums(index, pairs, tape)
    return len(steps)


@kernel
def _match(keys: Array, lookups: Array, outcomes: Array, tape: Tape) -> tuple[int, int, int]:
    """Find a step's pairs and partial products, and append its keys. Count each of the three."""
    wanted, new = tape.pairs[2], keys[tape.used[ROWS] :]
    pairs, partials = find_pairs(keys, lookups, outcomes, tape)
    return pairs, partials, number_keys(wanted[:pairs], new, np.int64(0), empty_index(2 * pairs))


@_match.plain_form
def _(keys: Array, lookups: Array, outcomes: Array, tape: Tape) -> tuple[int, int, int]:
    (left, m), (right, n) = tape.operands
    batch = every_pair(lookups, outcomes, keys[left : left + m], keys[right : right + n], keys[:0])
    tape.pairs[:3, : len(batch.out)] = left + batch.left, batch.partial, batch.out
    tape.partials[:, : len(batch.right)] = right + batch.right, batch.final
    keys[tape.used[ROWS] :][: len(batch.keys)] = batch.keys
    return len(batch.out), len(batch.right), len(batch.keys)


@kernel
def begin_step(
    step: Array, bag: Array, room: int, keys: Array, rules: LabelRules, tape: Tape
) -> bool:
    """Add the rows of the step's leaves and final weights. False if the step does not fit."""
    # Taking the tape apart at once spares numba from counting references to all its arrays.
    leaves, vertices, labels, results = tape.leaves, tape.vertices, tape.labels, tape.results
    inputs, operands, used, first = tape.inputs, tape.operands, tape.used, len(leaves)
    most_tries, most_gates = tape.pairs.shape[1] - 1, tape.gates.shape[1]
    for side in (LEFT, RIGHT):
        node = step[side]
        operands[side, 0] = -1 if node < first else results[node - first, 0]
        operands[side, 1] = leaves[node, CHOICES] if node < first else results[node - first, 1]
    full = (used[ROWS] >= room) | (used[INPUTS] + 4 > inputs.shape[1])
    full |= used[GATES] + 3 * most_tries + len(bag) > most_gates
    if full | (max(operands[LEFT, 1], 1) * max(operands[RIGHT, 1], 1) > most_tries):
        return False

    for side in (LEFT, RIGHT):
        node = np.int64(step[side])
        if node < first:
            row = operands[side, 0] = add_input(node, operands[side, 1], inputs, used)
            begin, end = leaves[node, FIRST_VERTEX], leaves[node, END_VERTEX]
            given = labels[leaves[node, FIRST_LABEL] :]
            fill_leaf(vertices[begin:end], given, rules, keys[row : used[ROWS]])
    used[FINAL_ROWS] = 0
    for at in range(len(bag)):
        if bag[at, ROLE] & FORGOTTEN:
            used[FINAL_ROWS] = rules.traits[rules.kinds[bag[at, VERTEX]], FINAL_COUNT]
            used[FIRST_FINAL] = add_input(first + bag[at, VERTEX], used[FINAL_ROWS], inputs, used)
    return True


@kernel
def find_pairs(keys: Array, lookups: Array, outcomes: Array, tape: Tape) -> tuple[int, int]:
    """List the pairs whose labels fit, and their partial products. Return how many of each."""
    pairs, partials, latest = tape.pairs, tape.partials, tape.latest
    left, begin, count = tape.operands[LEFT], tape.operands[RIGHT, 0], tape.operands[RIGHT, 1]
    for way in range(max(tape.used[FINAL_ROWS], 1)):
        latest[way] = -1
    found = made = np.int64(0)
    for row in range(begin, begin + count):
        first_pair, before = found, made
        found = partners(keys, left, row, lookups, outcomes, pairs, first_pair)
        for pair in range(first_pair, found):
            way = pairs[1, pair]
            if latest[way] < before:
                partials[0, made], partials[1, made], latest[way] = row, way, made
                made += 1
            pairs[1, pair] = latest[way]
    return int(found), int(made)


@kernel
def add_rows(index: int, entries: int, partials: int, tape: Tape) -> None:
    """Claim the rows of the step's entries, and compute its partial products in further rows."""
    gates, used, rows, ways = tape.gates, tape.used, tape.partials[0], tape.partials[1]
    tape.results[index, 0], tape.results[index, 1] = used[ROWS], entries
    used[ROWS] += entries
    for at in range(partials if used[FINAL_ROWS] else 0):
        rows[at] = add_product(rows[at], used[FIRST_FINAL] + ways[at], gates, used)


@kernel
def add_sums(index: int, count: int, tape: Tape) -> None:
    """Add a gate for each of the step's pairs."""
    gates, pairs, made, result = tape.gates, tape.pairs, tape.used[GATES], tape.results[index, 0]
    for pair in range(count):
        at, factor = np.uint64(made + pair), tape.partials[0, np.uint64(pairs[1, pair])]
        gates[0, at], gates[1, at], gates[2, at] = result + pairs[2, pair], pairs[0, pair], factor
    tape.used[GATES] += count


@add_sums.plain_form
def _(index: int, count: int, tape: Tape) -> None:
    left, partials, out, _ = tape.pairs[:, :count]
    gates = tape.gates[:, tape.used[GATES] :]
    gates[:, :count] = tape.results[index, 0] + out, left, tape.partials[0, partials]
    tape.used[GATES] += count


@kernel
def add_input(item: int, rows: int, inputs: Array, used: Array) -> int:
    """Claim so many rows for an item's monomials. Return the first."""
    inputs[0, used[INPUTS]], inputs[1, used[INPUTS]] = item, used[ROWS]
    used[INPUTS] += 1
    used[ROWS] += rows
    return used[ROWS] - rows


@kernel
def add_product(a: int, b: int, gates: Array, used: Array) -> int:
    """A new row for the product of two rows."""
    gates[0, used[GATES]], gates[1, used[GATES]], gates[2, used[GATES]] = used[ROWS], a, b
    used[GATES] += 1
    used[ROWS] += 1
    return used[ROWS] - 1
