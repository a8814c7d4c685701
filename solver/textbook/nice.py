"""Nice tree decompositions (Definition 2)."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from ..decomposition.tree import TreeDecomposition


class NodeKind(Enum):
    LEAF = "leaf"
    INTRODUCE = "introduce"
    FORGET = "forget"
    JOIN = "join"


class NiceNode(NamedTuple):
    """The bag is sorted. `vertex` is the one introduced or forgotten; `children` are positions."""

    kind: NodeKind
    bag: tuple[int, ...]
    children: tuple[int, ...] = ()
    vertex: int = -1


def make_nice(decomposition: TreeDecomposition) -> list[NiceNode]:
    """Return the nodes of a nice decomposition of the same width: children first, the root last.

    Two branches join on the vertices that they still hold, which may be fewer than their parent's
    bag. There are O(width) nodes for each bag.
    """
    bags = [frozenset(bag) for bag in decomposition.bags]
    nodes: list[NiceNode] = []

    def add(node: NiceNode) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def extend(top: int, target: frozenset[int]) -> int:
        """Forget and introduce vertices above node `top`, until the bag is `target`."""
        bag = set(nodes[top].bag)
        for kind, vertices in ((NodeKind.FORGET, bag - target), (NodeKind.INTRODUCE, target - bag)):
            for vertex in sorted(vertices):
                bag ^= {vertex}
                top = add(NiceNode(kind, tuple(sorted(bag)), (top,), vertex))
        return top

    def join(left: int, right: int) -> int:
        bag = frozenset(nodes[left].bag + nodes[right].bag)
        return add(
            NiceNode(NodeKind.JOIN, tuple(sorted(bag)), (extend(left, bag), extend(right, bag)))
        )

    finished: dict[int, int] = {}  # For a bag, the top node of its children so far.
    for index in decomposition.postorder():
        top = finished.pop(index) if index in finished else add(NiceNode(NodeKind.LEAF, ()))
        parent = decomposition.parent[index]
        shared = bags[index] & bags[parent] if parent >= 0 else frozenset()
        top = extend(extend(top, bags[index]), shared)
        finished[parent] = join(finished[parent], top) if parent in finished else top
    return nodes
