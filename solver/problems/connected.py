"""Paths, cycles, trees and connected sets: label problems that also ask something of a subgraph.

A vertex of degree 2 can take no more edges, so the default engine drops it from the partition.
Paths and cycles then have no more states than mate arrays do.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import Assignment, Choice, Ending, Factors, Network, Site, Subgraph
from ..model.result import Witness
from .fields import Fields
from .problem import Problem

CONNECTED = Subgraph(allowed=(False, True, False))
TREE = CONNECTED._replace(acyclic=True)

_DEGREES = JoinTable.from_operation(range(3), lambda a, b: a + b if a + b < 3 else None)
_MEMBERSHIP = JoinTable.from_operation(["out", "in"], lambda a, b: a if a == b else None)
_DOMINATION = JoinTable(
    ["out_0", "in", "out_1"],
    [["out_0", None, "out_1"], [None, "in", None], ["out_1", None, "out_1"]],
)
_OUT, _IN, _DOMINATED = range(3)


class SubgraphProblem(Problem):
    """Its witness labels each vertex "in" or "out" of the subgraph, which `require` refers to."""

    def __init__(
        self,
        name: str,
        query: str,
        table: JoinTable,
        edge: Iterable[Choice],
        endings: list[Ending],
        subgraph: Subgraph,
    ) -> None:
        super().__init__(name, join=Fields.of(table, table.unit or (), edge, endings), query=query)
        self.subgraph, self.detailed = subgraph, False
        self.is_vertex_set = any(ending.size for ending in endings)

    def network(self, graph: Graph) -> Network:
        return replace(super().network(graph), subgraph=self.subgraph)

    def chooses(self, site: Site, ending: Ending) -> bool:
        return ending.inside

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        names = graph.names
        endings = zip(names, network.sites, assignment.endings, strict=False)
        labels = {name: "in" if site.endings[at].inside else "out" for name, site, at in endings}
        if self.is_vertex_set:
            return replace(witness, labels=labels)
        picked = zip(graph.edges, network.factors.choices, assignment.choices, strict=False)
        edges = [(names[u], names[v]) for (u, v), choices, at in picked if choices[at].link]
        return replace(witness, labels=labels, edges=edges)


class Cycles(SubgraphProblem):
    """Disjoint cycles, sized in edges unless the subgraph sizes its components."""

    def __init__(
        self, name: str, query: str, subgraph: Subgraph = CONNECTED, spanning: bool = False
    ) -> None:
        edge = Choice((0, 0)), Choice((1, 1), size=int(not subgraph.size), link=True)
        endings = [Ending(0)] * (not spanning) + [Ending(2, inside=True)]
        super().__init__(name, query, _DEGREES, edge, endings, subgraph)


class FewCycles(Cycles):
    def __init__(self, name: str, query: str, most: int) -> None:
        super().__init__(name, query)
        self.most = most

    def network(self, graph: Graph) -> Network:
        is_binding = self.most < len(graph) // 3
        return replace(super().network(graph), subgraph=at_most(self.most) if is_binding else None)


class Paths(Cycles):
    """A path is a tree in which all degrees are 2, once each of its ends gets a half-edge.

    A total counts the half-edges and admits exactly two. The tree alone would force that, but only
    at the root of the decomposition, while the total drops a state as soon as it has a third end.
    """

    def __init__(self, name: str, query: str, spanning: bool = False) -> None:
        super().__init__(name, query, TREE, spanning)

    def network(self, graph: Graph) -> Network:
        network, order = super().network(graph), len(graph)
        scopes = np.stack([np.arange(order), np.full(order, order)], axis=1)
        halves = Factors.on(scopes, tuple(Choice((ends, ends)) for ends in range(3)))
        total = Column.of([Site(_DEGREES, (0,), (Ending(2),))])
        return Network.of(network.sites + total, network.factors + halves, TREE, totals=1)


def at_most(components: int) -> Subgraph:
    return Subgraph(allowed=(*[True] * (components + 1), False))


def cycle_cover(name: str, query: str) -> SubgraphProblem:
    return Cycles(name, query, Subgraph(size=1), spanning=True)


def spanning_tree(name: str, query: str) -> SubgraphProblem:
    edge = Choice((0, 0)), Choice((0, 0), size=1, link=True)
    table = JoinTable(["in"], [["in"]])
    return SubgraphProblem(name, query, table, edge, [Ending(0, inside=True)], TREE)


def connected_subgraph(name: str, query: str) -> SubgraphProblem:
    edge = [*_touching(_OUT), Choice((_OUT, _OUT))]
    return SubgraphProblem(name, query, _MEMBERSHIP, edge, _members_or(_OUT), CONNECTED)


def connected_vertex_cover(name: str, query: str) -> SubgraphProblem:
    return SubgraphProblem(name, query, _MEMBERSHIP, _touching(_OUT), _members_or(_OUT), at_most(1))


def connected_dominating_set(name: str, query: str) -> SubgraphProblem:
    edge = [*_touching(_DOMINATED), Choice((_OUT, _OUT))]
    return SubgraphProblem(name, query, _DOMINATION, edge, _members_or(_DOMINATED), CONNECTED)


def _touching(beside: int) -> list[Choice]:
    """The choices of an edge with an end in the set. An end outside gets the label `beside`."""
    return [Choice((_IN, _IN), link=True), Choice((_IN, beside)), Choice((beside, _IN))]


def _members_or(outside: int) -> list[Ending]:
    return [Ending(outside), Ending(_IN, size=1, inside=True)]
