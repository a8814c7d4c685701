"""Binary trees on a graph's edges, as lists of merges.

Nodes 0..m-1 are the edges, and the i-th merge makes node m + i from two earlier nodes.
The middle set of a node holds the vertices that have edges both below it and elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...algebra.support.jit import kernel
from ..model.graph import Graph
from .elimination import EliminationTree, Indices, for_passes
from .tree import TreeDecomposition

Merge = tuple[int, int]


def merges_along(graph: Graph, tree: EliminationTree) -> Indices:
    """For each vertex in turn, merge the subtrees with its edges. No middle set exceeds a bag."""
    merges = np.empty((max(len(graph.pairs) - 1, 0), 2), np.int32)
    steps = np.argsort(tree.order)[graph.pairs].min(axis=1)
    tops = np.full(len(graph) + 1, -1, np.int32)  # The last one collects the components.
    for_passes(_merge, graph, 0.5)(steps, tree.parent, tops, merges)
    return merges


@kernel
def _merge(steps: np.ndarray, parent: Indices, tops: Indices, merges: Indices) -> None:
    """Merge each edge into the subtree of its first step, then each subtree into its parent's."""
    edges, made = len(steps), 0
    for item in range(edges + len(parent)):
        node = item if item < edges else tops[item - edges]
        step = steps[item] if item < edges else parent[item - edges]
        if node >= 0 and tops[step] >= 0:
            merges[made, 0], merges[made, 1], tops[step] = tops[step], node, edges + made
            made += 1
        elif node >= 0:
            tops[step] = node


def middle_sets(graph: Graph, merges: Sequence[Merge]) -> Iterator[tuple[int, ...]]:
    """Yield the middle set of every node, in the order of their numbers."""
    degree = [len(row) for row in graph.neighbours]
    below: dict[int, dict[int, int]] = {}  # For an unmerged node, its edges at each middle vertex.
    for node, edge in enumerate(graph.edges):
        below[node] = {vertex: 1 for vertex in edge if degree[vertex] > 1}
        yield tuple(below[node])
    for node, (a, b) in enumerate(merges, len(graph.edges)):
        counts = below.pop(a)
        for vertex, count in below.pop(b).items():
            counts[vertex] = counts.get(vertex, 0) + count
            if counts[vertex] == degree[vertex]:
                del counts[vertex]
        below[node] = counts
        yield tuple(counts)


def decomposition_from_merges(graph: Graph, merges: Sequence[Merge]) -> TreeDecomposition:
    """Give an edge its ends as a bag, and a merge the middle sets of its two parts."""
    middle = list(middle_sets(graph, merges))
    bags = [*graph.edges, *(tuple(sorted({*middle[a], *middle[b]})) for a, b in merges)]
    bags += ((vertex,) for vertex, row in enumerate(graph.neighbours) if not row)
    parent = [-1] * len(bags)
    for node, (a, b) in enumerate(merges, len(graph.edges)):
        parent[a] = parent[b] = node
    return TreeDecomposition.from_forest(bags, parent)
