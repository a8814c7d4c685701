"""Encode a subgraph's connectivity in two extra vertices, which are in every bag.

The label of one counts the finished components. The label of the other is a partition of numbered
slots, and each vertex of the bag has a slot. Choosing an edge for the subgraph is then an ordinary
factor, which merges the blocks of its two ends. Only forgetting is new: the vertex leaves its
block, and if it was the last one there, a component is finished.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import cast

from ...algebra.errors import LimitError
from ...algebra.tables.table import JoinTable
from ..decomposition.tree import TreeDecomposition
from ..model.network import AcceptingLabel, Assignment, Choice, Domain, Factor, Network, Subgraph
from .nice import NiceNode
from .nodes import Move, Recurrences
from .tables.partitions import partition_table
from .tables.semirings import TableSemiring

MOST_SLOTS = 8  # They have 4,140 partitions.


class SubgraphEncoding:
    """A network without a subgraph that has the same solutions, and its decomposition."""

    def __init__(self, network: Network, subgraph: Subgraph, tree: TreeDecomposition) -> None:
        self.slots = _slots(tree, vertices=len(network) - network.totals)
        slots = max(self.slots.values(), default=0) + 1
        if slots > MOST_SLOTS:
            raise LimitError(
                f"the width is {slots - 1}; with a subgraph, the textbook engine stops at "
                f"{MOST_SLOTS - 1}, but the default engine does not"
            )
        self.subgraph, self.partitions = subgraph, partition_table(slots, subgraph.acyclic)
        self.extra = self.counter, self.partition = len(network), len(network) + 1
        domains = [
            domain._replace(accepting=_with_closings(domain.accepting, weight, subgraph))
            for domain, weight in zip(network.domains, network.weights, strict=True)
        ]
        domains += (
            _counter(subgraph),
            Domain(cast(JoinTable, self.partitions), (0,), (AcceptingLabel(0),)),
        )
        self.network = Network.of(domains, map(self._with_links, network.factors))
        self.tree = TreeDecomposition(tuple((*bag, *self.extra) for bag in tree.bags), tree.parent)

    def decode(self, assignment: Assignment) -> Assignment:
        starts, choices, accepting = assignment
        picked = zip(self.network.domains, accepting[: self.counter], strict=False)
        original = [_origin(domain.accepting[at])[0] for domain, at in picked]
        return Assignment(starts[: self.counter], choices, original)

    def _with_links(self, factor: Factor) -> Factor:
        if not any(choice.link for choice in factor.choices):
            return factor
        edge = self.partitions.edge(*(self.slots[vertex] for vertex in factor.scope[:2]))
        choices = tuple(Choice((*c.labels, edge * c.link), c.size) for c in factor.choices)
        return Factor((*factor.scope, self.partition), choices, factor.weight)


class SubgraphRecurrences(Recurrences):
    def __init__(
        self,
        network: Network,
        nodes: Sequence[NiceNode],
        semiring: TableSemiring,
        encoding: SubgraphEncoding,
    ) -> None:
        super().__init__(network, nodes, semiring)
        self.encoding, self._leaving = encoding, cache(self._leaving)

    def accepting(self, vertex: int) -> tuple[tuple[int, ...], list[Move]]:
        slot = self.encoding.slots.get(vertex)
        if slot is None:
            return super().accepting(vertex)
        return self.encoding.extra, self._leaving(self.domains[vertex].accepting, slot)

    def _leaving(self, accepting: tuple[AcceptingLabel, ...], slot: int) -> list[Move]:
        subgraph, moves = self.encoding.subgraph, []
        for before, after in self.encoding.partitions.leaving(slot):
            for at, accepted in enumerate(accepting):
                closes = _origin(accepted)[1]
                if closes == (accepted.inside and before == after):
                    moves += [
                        Move(at, (accepted.label, old, before), (new, after), accepted.size)
                        for old in range(subgraph.states)
                        if (new := subgraph.after(old + closes)) is not None
                    ]
        return moves


def _with_closings(accepting: Sequence[AcceptingLabel], weight: int, subgraph: Subgraph) -> tuple:
    """Apply the weight. A label inside the subgraph gets a copy that finishes a component."""
    return tuple(
        accepted._replace(
            size=accepted.size * weight + closes * subgraph.size * subgraph.weight,
            meaning=(at, closes),
        )
        for at, accepted in enumerate(accepting)
        for closes in (False, True)[: 1 + accepted.inside]
    )


def _origin(accepted: AcceptingLabel) -> tuple[int, bool]:
    """Its position before `_with_closings`, and whether it finishes a component."""
    return cast(tuple[int, bool], accepted.meaning)


def _counter(subgraph: Subgraph) -> Domain:
    states = range(subgraph.states)
    table = JoinTable.from_operation(states, lambda a, b: subgraph.after(a + b))
    return Domain(
        table, tuple(states[:1]), tuple(AcceptingLabel(n) for n in states if subgraph.allowed[n])
    )


def _slots(tree: TreeDecomposition, vertices: int) -> dict[int, int]:
    """Give each of the graph's vertices a slot, so that no two in a bag have the same."""
    slots: dict[int, int] = {}
    for index in reversed(list(tree.postorder())):
        bag = [vertex for vertex in tree.bags[index] if vertex < vertices]
        free = sorted(set(range(len(bag))) - set(map(slots.get, bag)))
        slots.update(zip([vertex for vertex in bag if vertex not in slots], free, strict=False))
    return slots
