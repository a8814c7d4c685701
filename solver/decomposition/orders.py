"""Elimination orders: a quick one, and candidates for better ones in rising effort.

Work is counted in steps and never by a clock, so a graph gives the same orders on every run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...algebra.errors import InputError
from ..model.graph import Graph
from .elimination import HOPELESS_WIDTH, EliminationTree, Indices, Order, elimination_tree
from .greedy import min_fill
from .rooted import root_forest
from .search import Search, by_cost, by_width
from .sweeps import frontier_sweep, row_sweep
from .tree import TreeDecomposition

Candidate = tuple[float, Callable[[], Indices]]

_GROWTH, _LONGEST_ROUND, _MOST_ROUNDS = 1.15, 1.0, 200
# Seconds for the first round, and for every round's overhead: fixed, and for each vertex and edge.
_FIRST_ROUND, _FIRST_PER_ITEM = 1e-3, 3e-7
_OVERHEAD, _OVERHEAD_PER_ITEM = 3e-3, 1e-7
_EXHAUSTED = 5e-9  # Times n^4: longer rounds gain nothing on a minor of n vertices.
_BALL, _BALL_RADIUS = 20_000, 250  # The part of a huge graph that is looked at first.


def quick_order(graph: Graph) -> Indices:
    """The cheapest of minimum fill-in, two sweeps and the file's order, in nearly linear time.

    >>> quick_order(Graph((1, 2, 3), ((0, 1), (1, 2)))).tolist()
    [0, 1, 2]
    """
    return min(quick_trees(graph), key=by_cost).order


def better_orders(graph: Graph, start: Order, narrow: bool = False) -> Iterator[Candidate]:
    """Yield pairs (effort, make): make() returns an order in roughly that many seconds.

    The efforts rise, but a later order need not be better: the caller compares them. The search
    aims at a low cost, or if `narrow` at a low width. It ends early where it cannot help.
    """
    tree = elimination_tree(graph, start)
    if not 2 < tree.width <= HOPELESS_WIDTH:
        return
    search, items = Search(graph, tree, narrow), len(graph) + len(graph.pairs)
    first = _FIRST_ROUND + _FIRST_PER_ITEM * items
    for number in range(_MOST_ROUNDS):
        work = min(first * _GROWTH**number, first + _LONGEST_ROUND)
        if number and work > _EXHAUSTED * len(search.minor.kept) ** 4:
            return
        yield work + _OVERHEAD + _OVERHEAD_PER_ITEM * items, partial(search.round, number, work)


def decompose(graph: Graph, effort: float) -> TreeDecomposition:
    """Return the narrowest decomposition that a search of this many seconds finds."""
    searched = graph.with_sorted_edges()
    best = min(quick_trees(searched), key=by_width)
    for cost, make in better_orders(searched, best.order, narrow=True):
        effort -= cost
        if effort < 0:
            break
        best = min(best, elimination_tree(graph, make()), key=by_width)
    return TreeDecomposition.from_order(graph, best.order)


def quick_trees(graph: Graph) -> Iterator[EliminationTree]:
    """Yield the quick candidates. Rows come first and win ties, as their tables are sparsest."""
    if _has_hopeless_part(graph):
        yield elimination_tree(graph, frontier_sweep(graph))
        return
    filled = min_fill(graph)  # What is hopelessly wide is left over, and swept.
    greedy = elimination_tree(graph, filled.completed(frontier_sweep(filled.rest)))
    if greedy.width > 2:  # Otherwise it is the narrowest.
        swept = elimination_tree(graph, frontier_sweep(graph))
        if swept.width <= 2 * greedy.width:
            yield elimination_tree(graph, row_sweep(graph))
            yield swept
        if given := _order_from_file(graph):
            yield elimination_tree(graph, given)
    yield greedy


def _has_hopeless_part(graph: Graph) -> bool:
    """Whether a ball in a huge graph already looks too wide, so that searching would be futile."""
    if not 10 * _BALL < len(graph) < len(graph.pairs) or graph.decomposition is not None:
        return False
    starts, targets = graph.adjacency
    ball = [len(graph) // 2]
    radius = {ball[0]: 0}
    for vertex in ball:
        if len(ball) >= _BALL or radius[vertex] == _BALL_RADIUS:
            break
        for other in targets[starts[vertex] : starts[vertex + 1]][:_BALL].tolist():
            if other not in radius:
                radius[other] = radius[vertex] + 1
                ball.append(other)
    number = np.full(len(graph), -1, np.int64)
    number[ball] = range(len(ball))
    pairs = number[graph.pairs]
    part = Graph(range(len(ball)), pairs[(pairs[:, 0] >= 0) & (pairs[:, 1] >= 0)])
    return all(tree.width > HOPELESS_WIDTH for tree in quick_trees(part))


def _order_from_file(graph: Graph) -> list[int] | None:
    """The order of a decomposition in the graph's file. Any order is valid, so it is unchecked."""
    if graph.decomposition is None:
        return None
    bags, links = graph.decomposition
    try:
        parent = root_forest(list(bags), links, "bag")
    except (InputError, KeyError):
        return None
    order = TreeDecomposition.from_forest(list(bags.values()), parent).elimination_order()
    return order if sorted(order) == list(range(len(graph))) else None
