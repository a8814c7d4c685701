"""The best ways in which one stage made an entry: one, all, or one at random.

Each way writes its leaves' choices into `chosen`, and returns the entries of earlier tables that
it used: a key by node.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ...algebra.packed.sizes import tight_gates
from ...algebra.support.jit import kernel
from ..keys.base import Array, Circuit
from .entries import Block, Entries
from .forward import Forward

Wanted = dict[int, Hashable]


class Pairs(NamedTuple):
    """The products that add to some of a step's entries."""

    blocks: list[Block]
    """The entries of each operand that may take part."""
    names: list[Array]
    """Their keys or, in a leaf, their choices: several of those may have one key."""
    left: Array
    right: Array
    final: Array
    out: Array
    """Positions in the wanted keys."""


def pairs_behind(forward: Forward, index: int, wanted: Array) -> Pairs:
    stepper, blocks, names = forward.stepper, [], []
    for node in forward.plan[index][:2]:
        if node < forward.plan.first:
            entries, inputs = stepper.leaf(node)
            blocks.append(entries.whole())
            names.append(inputs.choices)
            continue
        if (entries := forward.operand(index, node)).size > 16:
            candidates = stepper.keys.leading_to(index, node, wanted)
            entries = Entries([block.take(candidates(block.keys)) for block in entries.blocks])
        blocks.append(entries.whole())
        names.append(blocks[-1].keys)
    found = []
    pairing = stepper.keys.pairing(index, blocks[1].keys)
    for batch in pairing(blocks[0].keys, wanted, stepper.block_size):
        hits = np.flatnonzero(batch.out < len(wanted))
        used = batch.partial[hits]
        found.append((batch.left[hits], batch.right[used], batch.final[used], batch.out[hits]))
    return Pairs(blocks, names, *map(np.concatenate, zip(*found, strict=True)))


class StepDerivations:
    def __init__(self, forward: Forward, index: int, key: Hashable) -> None:
        stepper, packed = forward.stepper, forward.stepper.packed
        self.packed: Any = packed
        self.nodes, self.first = forward.plan[index][:2], forward.plan.first
        pairs = pairs_behind(forward, index, np.array([key], stepper.keys.dtype))
        final_values = stepper.final_values(stepper.keys.final_weights(index))
        partials = packed.products(pairs.blocks[1].values, pairs.right, final_values, pairs.final)
        values = packed.products(
            pairs.blocks[0].values, pairs.left, partials, np.arange(len(partials))
        )
        sizes = packed.sizes(values)
        best = np.flatnonzero(sizes == sizes.min())
        self.values = values[best]
        self.names = pairs.names[0][pairs.left[best]], pairs.names[1][pairs.right[best]]

    def one(self, chosen: Array) -> Wanted:
        return self._take(0, chosen)

    def every(self, chosen: Array) -> Iterator[Wanted]:
        return (self._take(pair, chosen) for pair in range(len(self.values)))

    def draw(self, chosen: Array, random: Random) -> Wanted:
        return self._take(pick(self._ends, random), chosen)

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(self.packed.counts(self.values).tolist()))

    def _take(self, pair: int, chosen: Array) -> Wanted:
        wanted = {}
        for node, names in zip(self.nodes, self.names, strict=True):
            (chosen if node < self.first else wanted)[node] = names.item(pair)
        return wanted


class TightCircuit:
    """A circuit with only those gates that lead to optimal solutions."""

    def __init__(self, circuit: Circuit, values: Array, packed: Any) -> None:
        self.circuit, self.values, self.packed = circuit, values, packed
        self.gates = tight_gates(circuit.gates, packed.sizes(values))
        self.options: dict[int, list[tuple[int, int]]] = {}
        self.ends: dict[int, list[int]] = {}

    def gates_into(self, row: int) -> list[tuple[int, int]]:
        """The two factors of each gate that adds to this row. An input has none."""
        if (options := self.options.get(row)) is None:
            factors, first = self._by_row
            options = self.options[row] = factors[first[row] : first[row + 1]].tolist()
        return options

    def shares(self, row: int) -> list[int]:
        """How many solutions go through each of the row's gates, as a running sum."""
        if row not in self.ends:
            counts = self.packed.counts(self.values)
            self.ends[row] = list(accumulate(counts[a] * counts[b] for a, b in self.options[row]))
        return self.ends[row]

    def read(self, used: Array, chosen: Array) -> Wanted:
        """Write the choices of the inputs that are used, and return the operands' used keys."""
        inputs, keys = self.circuit.inputs, self.circuit.keys
        hits = used[inputs.rows]
        chosen[inputs.items[hits]] = inputs.choices[hits]
        operands = ((node, keys[rows][used[rows]]) for node, rows in self.circuit.operands.items())
        return {node: found.item() for node, found in operands if len(found)}

    @cached_property
    def _by_row(self) -> tuple[Array, Array]:
        order = self.gates[0].argsort(kind="stable")
        first = self.gates[0, order].searchsorted(np.arange(len(self.values) + 1))
        return self.gates[1:, order].T, first


class CircuitDerivations:
    def __init__(self, tight: TightCircuit, index: int, key: Hashable) -> None:
        rows = tight.circuit.rows(index)
        self.tight, self.row = tight, rows.start + tight.circuit.keys[rows].tolist().index(key)

    def one(self, chosen: Array) -> Wanted:
        used, gates = self._marks([self.row]), np.ascontiguousarray(self.tight.gates)
        _follow.for_work(gates.size * 0.1e-6)(gates, used)
        return self.tight.read(used, chosen)

    def every(self, chosen: Array) -> Iterator[Wanted]:
        """Depth first. No branch is a dead end, as every row with a gate is reached."""
        inputs: list[int] = []
        forks: list[tuple[Any, int]] = [((self.row, None), 0)]
        while forks:
            agenda, kept = forks.pop()  # The agenda is a linked list, which forks can share.
            del inputs[kept:]
            while agenda:
                row, agenda = agenda
                if options := self.tight.gates_into(row):
                    forks += [((b, (a, agenda)), len(inputs)) for a, b in reversed(options)]
                    break
                inputs.append(row)
            else:
                yield self.tight.read(self._marks(inputs), chosen)

    def draw(self, chosen: Array, random: Random) -> Wanted:
        tight, agenda, inputs = self.tight, [self.row], []
        while agenda:
            options = tight.gates_into(row := agenda.pop())
            if not options:
                inputs.append(row)
            else:
                agenda += options[pick(tight.shares(row), random) if options[1:] else 0]
        return tight.read(self._marks(inputs), chosen)

    def _marks(self, rows: list[int]) -> Array:
        used = np.zeros(len(self.tight.values), bool)
        used[rows] = True
        return used


def pick(ends: list[int], random: Random) -> int:
    """A position, in exact proportion to its share of this running sum."""
    return bisect_right(ends, random.randrange(ends[-1]))


@kernel
def _follow(gates: Array, used: Array) -> None:
    """Replace each marked row by the factors of one of its gates, down to the inputs."""
    for gate in range(gates.shape[1] - 1, -1, -1):
        if used[gates[0, gate]]:
            used[gates[0, gate]] = False
            used[gates[1, gate]] = used[gates[2, gate]] = True
