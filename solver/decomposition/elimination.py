"""What an elimination order costs, read off its tree without building any bag."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra.support.jit import Kernel, kernel
from ..model.graph import Graph

Indices = NDArray[np.int32]
Order = NDArray[np.integer] | Sequence[int]

HOPELESS_WIDTH = 64
"""No table spans more vertices than this, so no work goes into telling wider bags apart."""
SHARING = 0.4
"""A vertex that is in both tables of a join costs as much as this many more vertices."""

_PYTHON_PER_PASS = 2e-6  # Seconds, for each vertex and edge.
POWERS = 3.0 ** np.arange(HOPELESS_WIDTH + 1)
_SHARED_POWERS = POWERS**SHARING


class EliminationTree(NamedTuple):
    """Step i eliminates order[i]. Its bag holds that vertex and its neighbours at the time."""

    order: Indices
    parent: Indices
    """The next step that eliminates a vertex of the bag, or -1."""
    sizes: Indices
    postorder: Indices
    """The steps, each subtree in one run. Taking them in this order gives the same bags."""
    width: int
    cost: float
    """Roughly how many pairs of entries meet, at three labels a vertex."""


def elimination_tree(graph: Graph, order: Order) -> EliminationTree:
    """Complexity: nearly linear in the graph, however wide the order is.

    >>> tree = elimination_tree(Graph("abcd", [(0, 1), (1, 2), (2, 3)]), [1, 0, 3, 2])
    >>> tree.parent.tolist(), tree.sizes.tolist()
    ([1, 3, 3, -1], [3, 2, 2, 1])
    """
    order = np.array(order, np.int32)
    step = np.empty_like(order)
    step[order] = np.arange(len(order), dtype=np.int32)
    parent, postorder, sizes, first, second = (np.empty_like(order) for _ in range(5))
    measure = for_passes(_measure, graph, 2)
    cost = measure(*graph.adjacency, order, step, parent, postorder, sizes, first, second)
    return EliminationTree(order, parent, sizes, postorder, int(sizes.max(initial=0)) - 1, cost)


def for_passes(loop: Kernel, graph: Graph, passes: float) -> Callable[..., Any]:
    """The kernel, compiled or as plain Python: whichever is quicker for so many passes."""
    return loop.for_work(passes * _PYTHON_PER_PASS * (len(graph) + len(graph.pairs)))


@kernel
def _measure(
    starts: Indices,
    targets: Indices,
    order: Indices,
    step: Indices,
    parent: Indices,
    postorder: Indices,
    sizes: Indices,
    link: Indices,
    scratch: Indices,
) -> float:
    """Fill in parent, postorder and sizes, and return the cost."""
    # Liu's algorithm: a step becomes the parent of the subtrees that hold its earlier neighbours.
    for i in range(len(order)):
        parent[i], link[i], sizes[i] = -1, i, 1
        for slot in range(starts[order[i]], starts[order[i] + 1]):
            top = _find(link, min(step[targets[slot]], i))
            if top != i:
                parent[top] = link[top] = i
                sizes[i] += sizes[top]

    # Number the postorder from the top down: a subtree takes the last free places of its parent's.
    free, roots = scratch, len(order)
    for i in range(len(order) - 1, -1, -1):
        if parent[i] < 0:
            free[i] = roots - 1
            roots -= sizes[i]
        else:
            free[i] = free[parent[i]] - 1
            free[parent[i]] -= sizes[i]
        postorder[free[i]] = i

    # Gilbert, Ng and Peyton: a vertex is in the bags on the paths from its earlier neighbours up
    # to itself. Count +1 where a path starts and -1 where two meet, and sum over subtrees.
    last = scratch
    for i in range(len(order)):
        last[i], link[i], sizes[i] = -1, i, 0
    for i in postorder:
        for slot in range(starts[order[i]], starts[order[i] + 1]):
            later = step[targets[slot]]
            if later > i:
                sizes[i] += 1
                if last[later] >= 0:
                    sizes[_find(link, last[later])] -= 1
                last[later] = i
        if last[i] < 0:
            sizes[i] += 1
        if parent[i] >= 0:
            sizes[parent[i]] += sizes[i] - 1
            link[i] = parent[i]
    return _cost(parent, sizes, scratch)


@kernel
def _cost(parent: Indices, sizes: Indices, largest: Indices) -> float:
    """Add up the bags' tables and the joins of siblings, whose tables overlap to fit the parent."""
    cost = 0.0
    for i in range(len(parent)):
        largest[i] = 0
    for i in range(len(parent)):
        cost += POWERS[min(sizes[i], HOPELESS_WIDTH)]
        above = parent[i]
        if above >= 0:
            if largest[above]:
                shared = min(max(largest[above] + sizes[i] - 1 - sizes[above], 1), HOPELESS_WIDTH)
                union = min(largest[above] + sizes[i] - 1 - shared, HOPELESS_WIDTH)
                cost += POWERS[union] * _SHARED_POWERS[shared]
            largest[above] = max(largest[above], sizes[i] - 1)
    return float(cost)


@kernel
def _find(link: Indices, item: int) -> int:
    """Follow the links to their end, and halve the path."""
    while link[item] != item:
        link[item] = link[link[item]]
        item = link[item]
    return item
