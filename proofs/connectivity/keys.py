"""The default engine's partition keys, against networkx's view of every candidate subgraph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import networkx as nx

from ...solver.model.network import Network, Subgraph
from ...solver.model.question import QUERIES
from ...solver.model.settings import Settings
from ...solver.problems.connected import CONNECTED, TREE
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from ..engine import cases
from ..engine.cases import BLOCKS, CIRCUITS, PLAIN, SLICES, Mode, Specimen
from ..engine.reference import Solved

_DEMANDS = {
    "connected": CONNECTED,
    "a tree": TREE,
    "a forest": Subgraph(acyclic=True),
    "in an even number of parts": Subgraph(allowed=(True, False), period=2),
}
_THREE_BRANCHES = nx.complete_bipartite_graph(3, 3)


@claim("engine:partitions")
def partitions() -> Verdict:
    """Keys that hold partitions keep exactly the solutions whose subgraph is as demanded, although
    a vertex leaves its block as soon as it can take no more links.
    """
    graphs = {"spanning-tree": nx.house_x_graph(), "longest-path": nx.diamond_graph()}
    graphs |= {"cycle": cases.PRISM, "connected-dominating-set": _THREE_BRANCHES}
    found = (case for name, graph in graphs.items() for case in _specimens(name, graph, _DEMANDS))
    return _answers(list(found), ["polynomial"], [PLAIN, CIRCUITS, BLOCKS, SLICES])


@claim("engine:representatives")
def representatives() -> Verdict:
    """Dropping each partition whose vector is a sum of cheaper ones' keeps an optimum, and keeps
    every optimum if those are strictly cheaper.
    """
    random, demands = Random(0), ["connected", "a tree", "a forest"]
    found = [
        specimen.weighted([random.randint(-1, 3) for _ in range(15)])
        for specimen in _specimens("spanning-tree", nx.complete_graph(5), demands)
        for _ in range(12)
    ]
    return _answers(found, ["min", "count-max"], [BLOCKS])


def _answers(specimens: list[Specimen], queries: list[str], modes: Sequence[Mode]) -> Verdict:
    what = f"{' and '.join(queries)}, with a subgraph"

    def check(specimen: Specimen, settings: Settings) -> Verdict:
        return all_of((specimen.answers(QUERIES[query], settings) for query in queries), what)

    return cases.in_each_mode(check, specimens, modes, what)


def _specimens(name: str, graph: nx.Graph, demands: Sequence[str] | dict) -> Iterator[Specimen]:
    """A problem's labels and links, under each of these demands in place of its own."""
    free = cases.built_in(name, graph)
    shapes = [_shape(free.network, solved) for solved in free.solutions]
    for demand in demands:
        subgraph = _DEMANDS[demand]
        tail = len(subgraph.allowed) - subgraph.period
        allowed = subgraph.allowed[:tail] + subgraph.allowed[tail:] * (len(graph) + 1)
        kept = [
            solved
            for solved, (parts, has_cycle) in zip(free.solutions, shapes, strict=True)
            if allowed[parts] and not (subgraph.acyclic and has_cycle)
        ]
        network = replace(free.network, subgraph=subgraph)
        yield replace(free, name=f"{free}, {demand}", network=network, solutions=kept)


def _shape(network: Network, solved: Solved) -> tuple[int, bool]:
    """The subgraph's components, and whether it has a cycle."""
    _, choices, accepting = solved.assignment
    picked = zip(network.factors, choices, strict=True)
    part: nx.Graph = nx.Graph()
    part.add_edges_from((ends[0], ends[1]) for (ends, choices, _), at in picked if choices[at].link)
    part.add_nodes_from(
        v for v, at in enumerate(accepting) if network.domains[v].accepting[at].inside
    )
    return nx.number_connected_components(part), bool(nx.cycle_basis(part))
