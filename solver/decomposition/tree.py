"""Tree decompositions: built from an elimination order, or given by the user and validated."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, filterfalse, repeat
from typing import Any

from ...algebra.errors import InputError
from ...algebra.support.files import source_name
from ..formats.numbered.td import read_td
from ..model.graph import Graph
from ..model.interchange import NetworkxGraph
from .elimination import Order
from .rooted import children_of, postorder, root_tree

# Bags that hold more than this in all belong to a graph that no engine could solve.
_ENTRIES, _ENTRIES_PER_VERTEX = 8_000_000, 64


def elimination_bags(graph: Graph, order: Sequence[int]) -> Iterator[set[int]]:
    """Yield each vertex's bag in turn, as positions in the order.

    Complexity: the total size of the bags. To bound it on a hopelessly wide graph, the vertices
    that are left after millions of entries share one last bag.

    >>> list(elimination_bags(Graph(tuple("abc"), ((0, 1), (1, 2))), [1, 0, 2]))
    [{0, 1, 2}, {1, 2}, {2}]
    """
    position = [0] * len(graph)
    for step, vertex in enumerate(order):
        position[vertex] = step
    inherited: dict[int, set[int]] = {}
    room = _ENTRIES + _ENTRIES_PER_VERTEX * len(graph)
    for step, vertex in enumerate(order):
        later = inherited.pop(step, set())
        later.update([position[u] for u in graph.neighbours[vertex] if position[u] > step])
        room -= len(later)
        if room < 0:
            yield set(range(step, len(order)))
            return
        yield {step, *later}
        if later:
            later.remove(heir := min(later))
            inherited.setdefault(heir, later).update(later)


@dataclass(frozen=True)
class TreeDecomposition:
    """Bags of vertex indices, and the parent of each bag: -1 at the one root."""

    bags: tuple[tuple[int, ...], ...]
    parent: tuple[int, ...]

    @classmethod
    def from_order(cls, graph: Graph, order: Order) -> TreeDecomposition:
        """Return the decomposition that eliminating the vertices in this order gives.

        Children come before their parents, and a bag lists its vertices in the given order.
        The components of a disconnected graph hang from an empty root.

        >>> TreeDecomposition.from_order(Graph(tuple("abc"), ((0, 1), (1, 2))), [0, 1, 2])
        TreeDecomposition(bags=((0, 1), (1, 2)), parent=(1, -1))
        """
        order = [int(vertex) for vertex in order]
        if sorted(order) != list(range(len(graph))):
            raise InputError("an elimination order must list every vertex once")
        bags: list[tuple[int, ...]] = []
        parent: list[int] = []
        waiting: dict[int, list[int]] = {}  # For each step, the top bags of the subtrees it joins.
        node = -1
        for step, members in enumerate(elimination_bags(graph, order)):
            children = waiting.pop(step, [])
            steps = sorted(members)
            bag = tuple(map(order.__getitem__, steps))
            if len(children) == 1 and bags[children[0]][-len(bag) :] == bag:
                node = children[0]  # The only child's bag already holds this one.
            else:
                node = len(bags)
                bags.append(bag)
                parent.append(-1)
                for child in children:
                    parent[child] = node
            if len(steps) > 1:
                waiting.setdefault(steps[1], []).append(node)
        for child in chain.from_iterable(waiting.values()):  # Only if the last bag is shared.
            if child != node:
                parent[child] = node
        return cls.from_forest(bags, parent)

    @classmethod
    def from_forest(
        cls, bags: Sequence[tuple[int, ...]], parent: Sequence[int]
    ) -> TreeDecomposition:
        """Unless there is exactly one root, hang all roots from a new, empty bag."""
        if parent.count(-1) == 1:
            return cls(tuple(bags), tuple(parent))
        return cls((*bags, ()), (*(len(bags) if above < 0 else above for above in parent), -1))

    @cached_property
    def width(self) -> int:
        return max(map(len, self.bags)) - 1

    @property
    def root(self) -> int:
        return self.parent.index(-1)

    @cached_property
    def children(self) -> list[list[int]]:
        return children_of(self.parent)

    def postorder(self) -> list[int]:
        """Return the bags' indices, each subtree in one run that ends with its top."""
        return postorder(self.children, self.root)

    def elimination_order(self) -> list[int]:
        """Return an order that is no wider than this decomposition."""
        return [vertex for vertex, _ in self._tops()]

    def rooted_at(self, root: int) -> TreeDecomposition:
        parent, node, above = list(self.parent), root, -1
        while node >= 0:
            parent[node], node, above = above, parent[node], node
        return TreeDecomposition(self.bags, tuple(parent))

    def validate(self, graph: Graph, bag_names: Sequence[Hashable] | None = None) -> None:
        """Raise InputError, naming the vertex or edge at fault, unless this decomposes the graph.

        Complexity: linear in the sizes of the graph and the bags.
        """
        self._check_shape(len(graph))
        names, bag_names = graph.names, bag_names or range(len(self.bags))
        # The bags that hold a vertex are connected exactly when one of them is topmost.
        top: dict[int, int] = {}
        for vertex, node in self._tops():
            if top.setdefault(vertex, node) != node:
                raise InputError(
                    f"the bags that hold vertex {names[vertex]!r} are not connected: it is in bags "
                    f"{bag_names[top[vertex]]} and {bag_names[node]}, but not in all between them"
                )
        for vertex, name in enumerate(names):
            if vertex not in top:
                raise InputError(f"vertex {name!r} is in no bag")
        # Two subtrees meet exactly when one holds the other's top.
        members = [set(bag) for bag in self.bags]
        for u, v in graph.edges:
            if u not in members[top[v]] and v not in members[top[u]]:
                raise InputError(f"no bag holds both ends of the edge {names[u]!r} {names[v]!r}")

    def _tops(self) -> Iterable[tuple[int, int]]:
        """Yield each vertex with the bag that forgets it, from the leaves up."""
        members: dict[int, set[int]] = {-1: set()}  # Of the bags with children under way.
        for node in self.postorder():
            members.pop(node, None)
            above = self.parent[node]
            if above not in members:
                members[above] = set(self.bags[above])
            yield from zip(filterfalse(members[above].__contains__, self.bags[node]), repeat(node))

    def _check_shape(self, vertices: int) -> None:
        count = len(self.bags)
        if (
            len(self.parent) != count
            or self.parent.count(-1) != 1
            or not all(-1 <= above < count for above in self.parent)
            or len(self.postorder()) != count
        ):
            raise InputError("the parents do not form one tree on the bags")
        for node, bag in enumerate(self.bags):
            if len(set(bag)) != len(bag) or not all(0 <= vertex < vertices for vertex in bag):
                raise InputError(f"bag {node} must hold distinct indices below {vertices}: {bag}")


TreeLike = str | os.PathLike[str] | NetworkxGraph | tuple[int, NetworkxGraph] | TreeDecomposition


def as_decomposition(value: TreeLike, graph: Graph) -> TreeDecomposition:
    """Validate what a user gives as a tree decomposition of the graph.

    That is the path of a PACE .td file; a networkx tree whose nodes are bags of vertex names,
    or have them as the attribute "bag"; or the pair (width, tree) that networkx's heuristics give.
    """
    if isinstance(value, TreeDecomposition):
        value.validate(graph)
        return value
    if isinstance(value, str | os.PathLike):
        bags, links = read_td(value, graph)
        try:
            return _assemble(bags, links, graph)
        except InputError as error:
            raise InputError(f"{source_name(value)}: {error}") from None
    import networkx

    tree = value[1] if isinstance(value, tuple) and len(value) == 2 else value
    if not isinstance(tree, networkx.Graph):
        raise InputError(
            "a tree decomposition is the path of a .td file or a networkx tree of bags, "
            f"not {type(value).__name__}"
        )
    bags = {node: _indices(data.get("bag", node), graph) for node, data in tree.nodes(data=True)}
    return _assemble(bags, tree.edges(), graph)


def _indices(bag: Any, graph: Graph) -> tuple[int, ...]:
    if isinstance(bag, str) or not isinstance(bag, Iterable):
        raise InputError(
            f"the tree's node {bag!r} is no bag: use a frozenset or a tuple of vertices, "
            "or give the node the attribute 'bag'"
        )
    indices = set()
    for name in bag:
        try:
            indices.add(graph.index[name])
        except (KeyError, TypeError):
            raise InputError(f"a bag holds {name!r}, which is no vertex of the graph") from None
    return tuple(sorted(indices))


def _assemble(
    bags: dict[Any, tuple[int, ...]], links: Iterable[tuple[Any, Any]], graph: Graph
) -> TreeDecomposition:
    parent = root_tree(list(bags), links, "bag")
    decomposition = TreeDecomposition.from_forest(list(bags.values()), parent)
    decomposition.validate(graph, list(bags))
    return decomposition
