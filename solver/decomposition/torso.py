"""Cut a region with large bags out of a decomposition, so that it can be ordered anew.

Its torso is the graph on its vertices, with a clique wherever the rest of the tree is attached.
"""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from ..model.graph import Graph
from .elimination import EliminationTree
from .greedy import Reduction


def torso(graph: Graph, tree: EliminationTree, centre: int, steps: int) -> Reduction:
    """Keep the vertices of so many large bags around a step, and eliminate all the others.

    Eliminating those makes no bag larger than the tree's largest.
    """
    parent, itself = tree.parent, np.arange(len(graph))
    spine = _heavy_region(tree, centre, steps)
    top = step = np.flatnonzero(spine)[-1]
    while (step := parent[step]) >= 0:
        spine[step] = True
    # The spine is the region and its path to the root, and the other steps hang from it in
    # branches. Find the top of each step's branch, and the foot at which it meets the spine.
    branch = np.where(spine | spine[parent] | (parent < 0), itself, parent)
    while not np.array_equal(branch, higher := branch[branch]):
        branch = higher
    foot = np.where(spine, itself, parent[branch])

    # The path above the region is eliminated from the root down: the last to enter a bag go first.
    lower, upper = np.sort(np.argsort(tree.order)[graph.pairs]).T
    entered = itself.copy()
    np.minimum.at(entered, upper, foot[lower])
    stays = spine & (entered <= top)
    kept, turned = np.flatnonzero(stays), np.flatnonzero(spine & ~stays)
    gone = np.r_[np.flatnonzero(~spine), turned[np.argsort(-entered[turned], kind="stable")]]

    # What lies above the region leaves a clique, and so does each subtree.
    within, hanging = stays[upper] & stays[lower], stays[upper] & ~spine[lower]
    members = np.searchsorted(kept, np.r_[kept[kept > top], upper[hanging]])
    cliques = _clique_edges(np.r_[np.full(np.sum(kept > top), -1), branch[lower[hanging]]], members)
    edges = np.searchsorted(kept, np.c_[lower[within], upper[within]])
    rest = Graph(range(len(kept)), np.r_[edges, cliques])
    return Reduction(tree.order[gone], tree.order[kept], rest)


def _clique_edges(cliques: np.ndarray, members: np.ndarray) -> np.ndarray:
    """All pairs of members that are listed with the same clique."""
    size = members.max(initial=0) + 1
    cliques, members = np.divmod(np.unique(cliques * size + members), size)
    later = np.searchsorted(cliques, cliques, "right") - np.arange(1, len(cliques) + 1)
    first = np.repeat(np.arange(len(cliques)), later)
    second = first + 1 + np.arange(len(first)) - np.searchsorted(first, first)
    return np.c_[members[first], members[second]]


def _heavy_region(tree: EliminationTree, centre: int, steps: int) -> np.ndarray:
    """Grow a connected set of steps, always by the largest bag next to it."""
    by_parent = np.argsort(tree.parent, kind="stable")
    starts = np.searchsorted(tree.parent[by_parent], np.arange(len(by_parent) + 1))
    inside, border = np.zeros(len(by_parent), bool), [(0, centre)]
    while border and steps:
        step, steps = heappop(border)[1], steps - 1
        inside[step] = True
        for other in (tree.parent[step], *by_parent[starts[step] : starts[step + 1]]):
            if other >= 0 and not inside[other]:
                heappush(border, (-int(tree.sizes[other]), int(other)))
    return inside
