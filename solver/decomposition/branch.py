"""Branch decompositions: binary trees whose leaves are the graph's edges."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from ...algebra.errors import InputError
from ..model.graph import Graph, GraphLike, as_graph
from ..model.interchange import NetworkxGraph
from .elimination import elimination_tree
from .merges import Merge, decomposition_from_merges, merges_along, middle_sets
from .orders import quick_order
from .rooted import children_of, postorder, root_tree
from .tree import TreeDecomposition, TreeLike, as_decomposition

# A tree in post-order: a leaf is what the user gave for an edge, and _MERGE joins the last two.
Postfix = Iterator[Any]
_MERGE = object()


class BranchDecomposition:
    """An order in which to join a graph's edges, two parts at a time.

    `tree` is nested pairs with the edges (u, v) innermost, or a networkx tree of degree at most 3
    whose leaves are the edges or have them as the attribute "edge". Each edge must be exactly one
    leaf. A tuple that could be an edge or a pair of edges is an edge; write the pair as a list.

    >>> import networkx
    >>> square = networkx.cycle_graph(4)
    >>> BranchDecomposition(square, (((0, 1), (1, 2)), ((2, 3), (3, 0)))).width
    2
    >>> BranchDecomposition(square, (((0, 1), (2, 3)), ((1, 2), (3, 0)))).width
    4
    """

    def __init__(self, graph: GraphLike, tree: Sequence[object] | NetworkxGraph) -> None:
        self._graph = as_graph(graph)
        nested = isinstance(tree, tuple | list)
        self._merges = _merges(self._graph, _nested(self._graph, tree) if nested else _linked(tree))

    @classmethod
    def from_tree_decomposition(
        cls, graph: GraphLike, decomposition: TreeLike | None = None
    ) -> BranchDecomposition:
        """Derive one of width at most w + 1 from a tree decomposition of width w.

        That is given as for `solve`. Without one, a quick one is found.
        """
        branch = cls.__new__(cls)
        branch._graph = graph = as_graph(graph)
        if decomposition is None:
            order = quick_order(graph)
        else:
            order = as_decomposition(decomposition, graph).elimination_order()
        branch._merges = merges_along(graph, elimination_tree(graph, order)).tolist()
        return branch

    @cached_property
    def width(self) -> int:
        """The most vertices that the edges of a subtree share with all the others."""
        return max(map(len, middle_sets(self._graph, self._merges)), default=0)

    def merges(self, graph: GraphLike) -> list[Merge]:
        """Return the tree as pairs: 0..m-1 are the graph's edges, and pair i makes node m + i.

        The graph may list its vertices and edges in another order, but must have the same edges.
        """
        graph, original = as_graph(graph), self._graph
        leaves = _Leaves(graph)
        number = [leaves.take((original.names[u], original.names[v])) for u, v in original.edges]
        leaves.check_all_taken()
        number += range(len(number), len(number) + len(self._merges))
        return [(number[a], number[b]) for a, b in self._merges]

    def tree_decomposition(self, graph: GraphLike) -> TreeDecomposition:
        """Return the tree decomposition of this shape; its bags are at most 3/2 times as wide."""
        graph = as_graph(graph)
        return decomposition_from_merges(graph, self.merges(graph))

    def __repr__(self) -> str:
        return f"<BranchDecomposition of {len(self._graph.edges)} edges, width {self.width}>"


class _Leaves:
    """The edges of a graph, each of which is to be taken once."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.number = {edge: number for number, edge in enumerate(graph.edges)}
        self.taken: set[int] = set()

    def take(self, leaf: Any) -> int:
        try:
            u, v = sorted(self.graph.index[name] for name in leaf)
            number = self.number[u, v]
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the leaf {reprlib.repr(leaf)} is no edge of the graph") from None
        if number in self.taken:
            raise InputError(f"the edge {reprlib.repr(leaf)} is at two leaves")
        self.taken.add(number)
        return number

    def check_all_taken(self) -> None:
        names = self.graph.names
        for (u, v), number in self.number.items():
            if number not in self.taken:
                raise InputError(f"the edge {(names[u], names[v])!r} is at no leaf")


def _merges(graph: Graph, postfix: Postfix) -> list[Merge]:
    leaves, stack, merges = _Leaves(graph), [], []
    for item in postfix:
        if item is _MERGE:
            merges.append((stack.pop(-2), stack.pop()))
            stack.append(len(graph.edges) + len(merges) - 1)
        else:
            stack.append(leaves.take(item))
    leaves.check_all_taken()
    return merges


def _nested(graph: Graph, tree: tuple | list) -> Postfix:
    longest = max((sum(1 for _ in _walk(name)) for name in graph.names), default=0)

    def is_vertex(item: Any) -> bool:
        # Hashing a whole subtree would take quadratic time and could overflow the C stack.
        parts = list(islice(_walk(item), longest + 1))
        try:
            return len(parts) <= longest and item in graph.index
        except TypeError:
            return False

    stack: list[Any] = [tree] if tree else []
    while stack:
        item = stack.pop()
        if not isinstance(item, tuple | list) or _is_leaf(item, is_vertex):
            yield item
        elif len(stack) > 2 * len(graph.edges):
            raise InputError("the tree is deeper than the graph has edges")
        elif len(item) == 2:
            stack += (_MERGE, item[1], item[0])
        elif len(item) == 3 and item is tree:  # The centre of an unrooted tree.
            stack.append([[item[0], item[1]], item[2]])
        else:
            raise InputError(f"{reprlib.repr(item)} has {len(item)} parts; a branch has 2")


def _is_leaf(item: tuple | list, is_vertex: Callable[[Any], bool]) -> bool:
    """Tell an edge from a pair of subtrees, although vertices may be tuples too."""
    if not all(isinstance(part, tuple | list | set | frozenset) for part in item):
        return True
    return isinstance(item, tuple) and all(map(is_vertex, item))


def _linked(tree: Any) -> Postfix:
    import networkx

    if not isinstance(tree, networkx.Graph):
        raise InputError(
            f"a branch decomposition is nested pairs or a networkx tree, not {type(tree).__name__}"
        )
    nodes = list(tree)
    if not nodes:
        return
    parent = root_tree(nodes, tree.edges(), "node")
    children = children_of(parent)
    for number in postorder(children, len(nodes) - 1):
        node, parts = nodes[number], len(children[number])
        degree = parts + (parent[number] >= 0)
        if degree > 3:
            raise InputError(f"node {node!r} of the tree has degree {degree}; the most is 3")
        if degree <= 1:
            yield tree.nodes[node].get("edge", node)
            parts += 1
        yield from [_MERGE] * (parts - 1)


def _walk(item: Any) -> Iterator[Any]:
    stack = [item]
    while stack:
        yield (item := stack.pop())
        if isinstance(item, tuple):
            stack += item
