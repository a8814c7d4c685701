"""How many solutions choose each vertex and factor, from one pass with the transposed steps.

An entry's *adjoint* is the value of all the ways to complete it. Its value times its adjoint is
the value of the solutions that pass through it.
"""

from __future__ import annotations

import numpy as np

from ..keys.base import Array, Inputs
from ..model.column import offsets_of
from ..plan.plan import GOES, LEFT, RIGHT, ROLE, SPAN, VERTEX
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
        stepper, packed, index = self.stepper, self.packed, stage.steps.start
        tables, nodes = self.forward.operands(index), self.plan[index][:2]
        self._afford(2 * (tables[0].size + tables[1].size))
        flipped = should_flip(*tables)
        (left, right), nodes = (tables[::-1], nodes[::-1]) if flipped else (tables, nodes)
        left_wanted, right_wanted = self.chooses[list(nodes)].tolist()
        other, exits = right.whole(), stepper.keys.exits(index)
        wiring, exit_values = (
            stepper.keys.wiring(index, other.keys, flipped),
            stepper.exit_values(exits),
        )
        if not left.split.isdisjoint(self.plan[index].touched):
            left.whole()
        result = self.adjoints.pop(stage.results[0])
        result.regroup(stepper.keys, left.split, len(left.blocks))

        blocks, other_adjoint = [], packed.zeros(len(other.keys) * right_wanted)
        exit_adjoint = packed.zeros(len(exit_values))
        for own, (known, adjoint) in zip(left.blocks, result.blocks, strict=True):
            own_adjoint = packed.zeros(len(own.keys) * left_wanted)
            for i, move, o, j, way, keys in wiring(own.keys, known, stepper.block_size):
                adjoint = stepper.padded(adjoint, len(keys))  # Pruned entries complete nothing.
                if left_wanted:
                    moves = other.values, j, exit_values, way
                    packed.add_triples(own_adjoint, i, adjoint, o, moves, move)
                if right_wanted or exits:
                    by_move, each = packed.zeros(len(j)), np.arange(len(j))
                    packed.add_products(by_move, move, adjoint, o, own.values, i)
                    packed.add_products(exit_adjoint, way, by_move, each, other.values, j)
                    if right_wanted:
                        packed.add_products(other_adjoint, j, by_move, each, exit_values, way)
            blocks.append(Block(own.keys, own_adjoint))

        ways = np.arange(len(exit_values))
        for at, vertex in enumerate(self.plan[index].gone):
            chosen = tuple(tuple(term for term in way if term.size) for way in exits[at].ways)
            only = stepper.exit_values(
                [*exits[:at], exits[at]._replace(ways=chosen), *exits[at + 1 :]]
            )
            packed.add_products(
                self.totals, np.full_like(ways, vertex), exit_adjoint, ways, only, ways
            )
        found = Entries(blocks, left.split), Entries([Block(other.keys, other_adjoint)])
        for node, adjoints in zip(nodes, found, strict=True):
            if self.chooses[node] and node < self.plan.first:
                self._credit(stepper.leaf(node)[1], adjoints.whole().values)
            elif self.chooses[node]:
                self.adjoints[node] = adjoints

    def _credit(self, inputs: Inputs, adjoints: Array) -> None:
        """Add the solutions that go through each monomial with a size to its source's total."""
        sized = np.flatnonzero(inputs.sizes != 0)
        sized = sized[inputs.sources[sized] != self.leaves.component_source]
        chosen = Inputs(*(column[sized] for column in inputs))
        vertices = chosen.sources - self.leaves.ending_source(0)
        rows = np.where(vertices >= 0, vertices, len(self.leaves.network) + chosen.sources)
        monomials, each = self.stepper.values_of(chosen), np.arange(len(sized))
        self.packed.add_products(self.totals, rows, adjoints, chosen.rows, monomials, each)

    def _afford(self, entries: int) -> None:
        entries += sum([adjoints.size for adjoints in self.adjoints.values()])
        self.forward.afford(entries * self.stepper.entry_bytes)

    def _choosing_nodes(self) -> Array:
        """Whether anything can be chosen in or below each node. If not, it needs no adjoint."""
        plan, leaves = self.plan, self.leaves
        sized = leaves.factors.choices.array(lambda own: any(choice.size for choice in own)) > 0
        operands = plan.steps[:, [LEFT, RIGHT]].clip(max=plan.first)
        here = np.asarray(np.append(sized, False)[operands].any(axis=1))
        members = leaves.network.sites.array(lambda site: site.is_sized)[plan.members[:, VERTEX]]
        here[plan.steps_of(np.flatnonzero(members * (plan.members[:, ROLE] & GOES)))] = True
        before, ends = offsets_of(here), np.arange(1, len(plan) + 1)
        return np.concatenate([sized, before[ends] > before[ends - plan.steps[:, SPAN]]])
