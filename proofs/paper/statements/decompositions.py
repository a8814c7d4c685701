"""§2.1: tree decompositions, and nice ones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import networkx as nx

from ....algebra.errors import InputError
from ....solver.decomposition.tree import TreeDecomposition
from ....solver.model.graph import as_graph
from ....solver.textbook.nice import NiceNode, NodeKind, make_nice
from ...checks.exhaustion import METHOD, compare, for_all_graphs
from ...checks.small import subsets
from ...core.verdict import Verdict
from ..harness.bounds import within
from ..harness.comparisons import Parts, conjunction
from ..harness.run_costs import comb
from ..harness.splits import heuristic

Bags = Sequence[Sequence[int]]


def decomposes(graph: nx.Graph, bags: Bags, parents: Sequence[int]) -> bool:
    """Definition 1. Bags in a tree are connected when all but one have their parent among them."""
    holders = {v: {at for at, bag in enumerate(bags) if v in bag} for v in graph}
    connected = all(sum(parents[at] not in held for at in held) == 1 for held in holders.values())
    return connected and all(holders[u] & holders[v] for u, v in graph.edges)


@conjunction("def:tw")
def tree_decomposition() -> Parts:
    """Definition 1. The bags cover all vertices and edges, and each vertex's bags are connected.
    treejoin's validator accepts just these, and its own decompositions are such."""

    def validator_agrees(graph: nx.Graph) -> Verdict:
        scope, indexed = "the validator on every rooted tree of 3 bags", as_graph(graph)
        choices = [tuple(bag) for bag in subsets(graph)]
        for bags, parents in product(product(choices, repeat=3), [(-1, 0, 0), (-1, 0, 1)]):
            try:
                TreeDecomposition(bags, parents).validate(indexed)
                accepted = True
            except InputError:
                accepted = False
            if accepted != (valid := decomposes(graph, bags, parents)):
                return compare(scope, accepted, valid, "validity", bags=bags, parents=parents)
        return Verdict("proved", METHOD, scope)

    def heuristic_is_valid(graph: nx.Graph) -> Verdict:
        tree = heuristic(graph)
        valid = decomposes(graph, tree.bags, tree.parent)
        return compare("the computed decomposition", True, valid, "validity", bags=tree.bags)

    yield for_all_graphs(validator_agrees, 3, relabel=False)
    yield for_all_graphs(heuristic_is_valid, relabel=False)


def fits_its_kind(node: NiceNode, below: list[set[int]]) -> bool:
    bag = set(node.bag)
    if node.kind is NodeKind.INTRODUCE:
        return node.vertex in bag and below == [bag - {node.vertex}]
    if node.kind is NodeKind.FORGET:
        return node.vertex not in bag and below == [bag | {node.vertex}]
    return below == [bag, bag] if node.kind is NodeKind.JOIN else not bag and not below


def is_nice(graph: nx.Graph) -> bool:
    tree = heuristic(graph)
    nodes = make_nice(tree)
    bags = [node.bag for node in nodes]
    parent = {child: at for at, node in enumerate(nodes) for child in node.children}
    return (
        set(parent) == set(range(len(nodes) - 1))
        and not bags[-1]
        and decomposes(graph, bags, [parent.get(at, -1) for at in range(len(nodes))])
        and max(map(len, bags)) == max(map(len, tree.bags))
        and all(fits_its_kind(n, [set(bags[child]) for child in n.children]) for n in nodes)
    )


@conjunction("def:nicetd", "erratum:18")
def nice_decomposition() -> Parts:
    """Definition 2. A decomposition becomes one of the same width with only leaf, introduce, forget
    and join nodes, and with empty leaves and root. The usual conversion gives O(t·n) nodes,
    where the paper says O(n). Lemma 1 has room for that."""
    sizes = {"t": [1, 3, 9], "n": [10, 100, 1000]}
    yield for_all_graphs(is_nice, relabel=False)
    yield within(6, "t·n", lambda t, n: len(comb(t, n).nodes), sizes, "nodes")
