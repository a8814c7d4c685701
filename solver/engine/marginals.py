"""How many solutions choose each vertex and factor, from one pass with the transposed steps.

An entry's *adjoint* is the value of all the ways to complete it. Its value times its adjoint is
the value of the solutions that pass through it.
"""

from __future__ import annotations

import numpy as np

from ..keys.base import Array, Inputs
from ..model.column import offsets_of
from ..plan.plan import FORGOTTEN, LEFT, RIGHT, ROLE, SPAN, VERTEX
from .entries import Block, Entries
from .forward import Forward, Stage
from .step import should_flip


def marginals(forward: Forward) -> Array:
    """A row of values for each vertex, and then for each of the network's factors."""
    transposed = _Transposed(forward)
    for stage in reversed(forward.stages):
        if not transposed.adjoints.keys().isdisjoint(stage.results):
            forward.stage(stage.steps.start)
            (transposed.circuit if stage.is_circuit else transposed.step)(stage)
    return transposed.totals


class _Transposed:
    def __init__(self, forward: Forward) -> None:
        self.forward, self.stepper, self.plan = forward, forward.stepper, forward.plan
        self.packed, self.leaves = self.stepper.packed, self.stepper.leaves
        network = self.leaves.network
        self.totals = self.packed.zeros(len(network) + len(network.factors))
        forward.held += len(self.totals) * self.packed.entry_bytes
        root = forward.table(self.plan.root).whole()
        self.adjoints = {self.plan.root: Entries([Block(root.keys, self.stepper.one)])}
        self.chooses = self._choosing_nodes()

    def circuit(self, stage: Stage) -> None:
        """Run the gates backward, on the values followed by their adjoints."""
        circuit, values = self.forward.circuit(stage)
        self._afford(2 * len(values))
        both = self.stepper.padded(values, 2 * len(values))
        adjoints = both[len(values) :]
        for node in self.adjoints.keys() & stage.results:
            rows, given = circuit.rows(node - self.plan.first), self.adjoints.pop(node).whole()
            order = circuit.keys[rows].argsort()
            places = order[circuit.keys[rows].searchsorted(given.keys, sorter=order)]
            adjoints[rows.start + places] = given.values
        out, a, b = circuit.gates[:, ::-1]
        pairs = np.stack(
            [[a + len(values), out + len(values), b], [b + len(values), out + len(values), a]], -1
        )
        self.packed.run(both, pairs.reshape(3, -1))
        self._credit(circuit.inputs, adjoints)
        for node, rows in circuit.operands.items():
            if self.chooses[node]:
                self.adjoints[node] = Entries([Block(circuit.keys[rows], adjoints[rows].copy())])

    def step(self, stage: Stage) -> None:
        """Pass the adjoints of a large step's result on to its operands and its final weights."""
        index = stage.steps.start
        nodes = self.plan[index][:2]
        left, right = (self.forward.operand(index, node) for node in nodes)
        self._afford(2 * (left.size + right.size))
        if flipped := should_flip(left, right):
            left, right, nodes = right, left, nodes[::-1]
        if not left.split.isdisjoint(self.plan[index].touched):
            left.whole()
        *found, final_adjoint = self._join(index, left, right.whole(), nodes, flipped)
        self._credit_forgotten(index, final_adjoint)
        for node, adjoints in zip(nodes, found, strict=True):
            if self.chooses[node] and node < self.plan.first:
                self._credit(self.stepper.leaf(node)[1], adjoints.whole().values)
            elif self.chooses[node]:
                self.adjoints[node] = adjoints

    def _join(
        self, index: int, left: Entries, right: Block, nodes: tuple, flipped: bool
    ) -> tuple[Entries, Entries, Array]:
        """The transposed join: the adjoints of both tables and of the final weights."""
        stepper, packed = self.stepper, self.packed
        left_wanted, right_wanted = self.chooses[list(nodes)].tolist()
        pairing, final_weights = (
            stepper.keys.pairing(index, right.keys, flipped),
            stepper.keys.final_weights(index),
        )
        result, final_values = (
            self.adjoints.pop(self.plan.first + index),
            stepper.final_values(final_weights),
        )
        result.regroup(stepper.keys, left.split, len(left.blocks))

        blocks, right_adjoint = [], packed.zeros(len(right.keys) * right_wanted)
        final_adjoint = packed.zeros(len(final_values))
        for block, (known, adjoint) in zip(left.blocks, result.blocks, strict=True):
            left_adjoint = packed.zeros(len(block.keys) * left_wanted)
            for i, partial, o, j, way, keys in pairing(block.keys, known, stepper.block_size):
                adjoint = stepper.padded(adjoint, len(keys))  # Pruned entries complete nothing.
                if left_wanted:
                    partials = right.values, j, final_values, way
                    packed.add_triples(left_adjoint, i, adjoint, o, partials, partial)
                if right_wanted or final_weights:
                    by_partial, rows = packed.zeros(len(j)), np.arange(len(j))
                    packed.add_products(by_partial, partial, adjoint, o, block.values, i)
                    packed.add_products(final_adjoint, way, by_partial, rows, right.values, j)
                    if right_wanted:
                        packed.add_products(right_adjoint, j, by_partial, rows, final_values, way)
            blocks.append(Block(block.keys, left_adjoint))
        return (
            Entries(blocks, left.split),
            Entries([Block(right.keys, right_adjoint)]),
            final_adjoint,
        )

    def _credit_forgotten(self, index: int, adjoint: Array) -> None:
        """Add the solutions that choose each of the step's forgotten vertices to its total."""
        final_weights, ways = self.stepper.keys.final_weights(index), np.arange(len(adjoint))
        for at, vertex in enumerate(self.plan[index].forgotten):
            chosen = tuple(
                tuple(term for term in way if term.size) for way in final_weights[at].ways
            )
            restricted = [
                *final_weights[:at],
                final_weights[at]._replace(ways=chosen),
                *final_weights[at + 1 :],
            ]
            rows, values = np.full_like(ways, vertex), self.stepper.final_values(restricted)
            self.packed.add_products(self.totals, rows, adjoint, ways, values, ways)

    def _credit(self, inputs: Inputs, adjoints: Array) -> None:
        """Add the solutions that go through each monomial with a size to its item's total."""
        sized = np.flatnonzero(inputs.sizes != 0)
        sized = sized[inputs.items[sized] != self.leaves.component_item]
        chosen = Inputs(*(column[sized] for column in inputs))
        vertices = chosen.items - self.leaves.vertex_item(0)
        rows = np.where(vertices >= 0, vertices, len(self.leaves.network) + chosen.items)
        monomials, in_order = self.stepper.values_of(chosen), np.arange(len(sized))
        self.packed.add_products(self.totals, rows, adjoints, chosen.rows, monomials, in_order)

    def _afford(self, entries: int) -> None:
        entries += sum([adjoints.size for adjoints in self.adjoints.values()])
        self.forward.afford(entries * self.stepper.entry_bytes)

    def _choosing_nodes(self) -> Array:
        """Whether anything can be chosen in or below each node. If not, it needs no adjoint."""
        plan, leaves = self.plan, self.leaves
        sized = leaves.factors.choices.array(lambda choices: any(c.size for c in choices)) > 0
        operands = plan.steps[:, [LEFT, RIGHT]].clip(max=plan.first)
        here = np.asarray(np.append(sized, False)[operands].any(axis=1))
        members = leaves.network.domains.array(lambda domain: domain.is_sized)[
            plan.members[:, VERTEX]
        ]
        here[plan.steps_of(np.flatnonzero(members * (plan.members[:, ROLE] & FORGOTTEN)))] = True
        before, ends = offsets_of(here), np.arange(1, len(plan) + 1)
        return np.concatenate([sized, before[ends] > before[ends - plan.steps[:, SPAN]]])
