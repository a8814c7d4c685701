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
from ..model.network import Assignment, Choice, Ending, Factor, Network, Site, Subgraph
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
                f"{MOST_SLOTS - 1}, but the auto engine does not"
            )
        self.subgraph, self.partitions = subgraph, partition_table(slots, subgraph.acyclic)
        self.extra = self.counter, self.partition = len(network), len(network) + 1
        sites = [
            site._replace(endings=_with_closings(site.endings, weight, subgraph))
            for site, weight in zip(network.sites, network.weights, strict=True)
        ]
        sites += _counter(subgraph), Site(cast(JoinTable, self.partitions), (0,), (Ending(0),))
        self.network = Network.of(sites, map(self._with_links, network.factors))
        self.tree = TreeDecomposition(tuple((*bag, *self.extra) for bag in tree.bags), tree.parent)

    def decode(self, assignment: Assignment) -> Assignment:
        starts, choices, endings = assignment
        picked = zip(self.network.sites, endings[: self.counter], strict=False)
        original = [_origin(site.endings[at])[0] for site, at in picked]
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

    def endings(self, vertex: int) -> tuple[tuple[int, ...], list[Move]]:
        slot = self.encoding.slots.get(vertex)
        if slot is None:
            return super().endings(vertex)
        return self.encoding.extra, self._leaving(self.sites[vertex].endings, slot)

    def _leaving(self, endings: tuple[Ending, ...], slot: int) -> list[Move]:
        subgraph, moves = self.encoding.subgraph, []
        for before, after in self.encoding.partitions.leaving(slot):
            for at, ending in enumerate(endings):
                closes = _origin(ending)[1]
                if closes == (ending.inside and before == after):
                    moves += [
                        Move(at, (ending.label, old, before), (new, after), ending.size)
                        for old in range(subgraph.states)
                        if (new := subgraph.after(old + closes)) is not None
                    ]
        return moves


def _with_closings(endings: Sequence[Ending], weight: int, subgraph: Subgraph) -> tuple:
    """Apply the weight. A label inside the subgraph gets a copy that finishes a component."""
    return tuple(
        ending._replace(
            size=ending.size * weight + closes * subgraph.size * subgraph.weight,
            meaning=(at, closes),
        )
        for at, ending in enumerate(endings)
        for closes in (False, True)[: 1 + ending.inside]
    )


def _origin(ending: Ending) -> tuple[int, bool]:
    """Its position before `_with_closings`, and whether it finishes a component."""
    return cast(tuple[int, bool], ending.meaning)


def _counter(subgraph: Subgraph) -> Site:
    states = range(subgraph.states)
    table = JoinTable.from_operation(states, lambda a, b: subgraph.after(a + b))
    return Site(table, tuple(states[:1]), tuple(Ending(n) for n in states if subgraph.allowed[n]))


def _slots(tree: TreeDecomposition, vertices: int) -> dict[int, int]:
    """Give each of the graph's vertices a slot, so that no two in a bag have the same."""
    slots: dict[int, int] = {}
    for index in reversed(list(tree.postorder())):
        bag = [vertex for vertex in tree.bags[index] if vertex < vertices]
        free = sorted(set(range(len(bag))) - set(map(slots.get, bag)))
        slots.update(zip([vertex for vertex in bag if vertex not in slots], free, strict=False))
    return slots
