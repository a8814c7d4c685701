"""Paths, cycles, trees and connected sets: label problems that also ask something of a subgraph.

A vertex of degree 2 can take no more edges, so the default engine drops it from the partition.
Paths and cycles then have no more states than mate arrays do.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.graph import MAX_VERTICES, Graph
from ..model.network import AcceptingLabel, Assignment, Choice, Domain, Factors, Network, Subgraph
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
_LEGENDS = {
    _DEGREES: "A vertex's label is the number of chosen edges that it has met so far.",
    _MEMBERSHIP: "A vertex's label says whether it is in the set.",
    _DOMINATION: "A vertex of the set has the label in. Any other has out_1 once it has met a "
    "neighbour in the set, and out_0 until then.",
}


class SubgraphProblem(Problem):
    """Its witness labels each vertex "in" or "out" of the subgraph, which `require` refers to."""

    has_cuts, detailed = True, False

    def __init__(self, name: str, query: str, fields: Fields, subgraph: Subgraph) -> None:
        super().__init__(name, join=fields, query=query)
        self.subgraph = subgraph
        self.legend = _LEGENDS.get(fields.table, "All vertices have the same label.")

    def network(self, graph: Graph) -> Network:
        return replace(super().network(graph), subgraph=self.subgraph)

    def chooses(self, site: Domain, ending: AcceptingLabel) -> bool:
        return ending.inside

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        names = graph.names
        accepting = zip(names, network.domains, assignment.accepting, strict=False)
        labels = {
            name: "in" if domain.accepting[at].inside else "out" for name, domain, at in accepting
        }
        if any(accepted.size for domain in network.domains.kinds for accepted in domain.accepting):
            return replace(witness, labels=labels)
        picked = zip(graph.edges, network.factors.choices, assignment.choices, strict=False)
        edges = [(names[u], names[v]) for (u, v), choices, at in picked if choices[at].link]
        return replace(witness, labels=labels, edges=edges)


class FewCycles(SubgraphProblem):
    def __init__(self, name: str, query: str, most: int) -> None:
        super().__init__(name, query, _disjoint_cycles(), CONNECTED)
        self.most = most

    def network(self, graph: Graph) -> Network:
        is_binding = self.most < len(graph) // 3
        return replace(super().network(graph), subgraph=at_most(self.most) if is_binding else None)

    def for_family(self, member: Graph, has_hubs: bool) -> Network:
        return replace(self.network(member), subgraph=at_most(self.most))


class Paths(SubgraphProblem):
    """A path is a tree in which all degrees are 2, once each of its ends gets a half-edge.

    A total counts the half-edges and admits exactly two. The tree alone would force that, but only
    at the root of the decomposition, while the total drops a state as soon as it has a third end.
    """

    def __init__(self, name: str, query: str, spanning: bool = False) -> None:
        super().__init__(name, query, _disjoint_cycles(spanning), TREE)

    def network(self, graph: Graph) -> Network:
        network, order = super().network(graph), len(graph)
        scopes = np.stack([np.arange(order), np.full(order, order)], axis=1)
        halves = Factors.on(scopes, tuple(Choice((ends, ends)) for ends in range(3)))
        total = Column.of([Domain(_DEGREES, (0,), (AcceptingLabel(2),))])
        network = Network.of(network.domains + total, network.factors + halves, TREE, totals=1)
        return replace(network, total_counts_markers=True)


def at_most(components: int) -> Subgraph:
    if components > MAX_VERTICES:
        raise LimitError(f"at most {MAX_VERTICES:,} components can be counted")
    return Subgraph(allowed=(*[True] * (components + 1), False))


def cycle(name: str, query: str, spanning: bool = False) -> Problem:
    return SubgraphProblem(name, query, _disjoint_cycles(spanning), CONNECTED)


def cycle_cover(name: str, query: str) -> Problem:
    fields = _disjoint_cycles(spanning=True, edge_size=0)
    return SubgraphProblem(name, query, fields, Subgraph(size=1))


def spanning_tree(name: str, query: str) -> Problem:
    edge = Choice((0, 0)), Choice((0, 0), size=1, link=True)
    fields = Fields.of(JoinTable(["in"], [["in"]]), [0], edge, [AcceptingLabel(0, inside=True)])
    return SubgraphProblem(name, query, fields, TREE)


def connected_subgraph(name: str, query: str) -> Problem:
    return SubgraphProblem(name, query, _vertex_sets(_MEMBERSHIP, _OUT), CONNECTED)


def cover(name: str, query: str) -> Problem:
    fields = _vertex_sets(_MEMBERSHIP, _OUT, meet_every_edge=True)
    return SubgraphProblem(name, query, fields, at_most(1))


def dominating_set(name: str, query: str) -> Problem:
    return SubgraphProblem(name, query, _vertex_sets(_DOMINATION, _DOMINATED), CONNECTED)


def _disjoint_cycles(spanning: bool = False, edge_size: int = 1) -> Fields:
    """Sets of edges in which every degree is 2 or, unless they are spanning, 0."""
    edge = Choice((0, 0)), Choice((1, 1), size=edge_size, link=True)
    return Fields.of(
        _DEGREES, [0], edge, [AcceptingLabel(0)] * (not spanning) + [AcceptingLabel(2, inside=True)]
    )


def _vertex_sets(table: JoinTable, outside: int, meet_every_edge: bool = False) -> Fields:
    """The set gives its neighbours the label `outside`, and every other vertex must end with it."""
    edge = [Choice((_IN, _IN), link=True), Choice((_IN, outside)), Choice((outside, _IN))]
    edge += [Choice((_OUT, _OUT))] * (not meet_every_edge)
    return Fields.of(
        table,
        [_OUT, _IN],
        edge,
        [AcceptingLabel(outside), AcceptingLabel(_IN, size=1, inside=True)],
    )
