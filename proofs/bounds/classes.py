"""Classes of graphs, as grammars."""

from __future__ import annotations

from typing import NamedTuple


class Gluing(NamedTuple):
    """How to make a piece of one kind, from two pieces or from none. Each letter is a vertex."""

    kind: str
    boundary: str
    parts: tuple[tuple[str, str], ...] = ()
    """Each part's kind, and the vertices that its boundary becomes."""
    edges: tuple[str, ...] = ()

    @property
    def vertices(self) -> list[str]:
        return sorted({*self.boundary, *"".join(self.edges), *"".join(v for _, v in self.parts)})

    @property
    def added(self) -> int:
        """By how much the piece's order exceeds the sum of its parts' orders."""
        return len(self.vertices) - sum(len(boundary) for _, boundary in self.parts)


class GraphClass(NamedTuple):
    noun: str
    least_order: int
    whole: tuple[str, ...]
    """The kinds of piece that are graphs of the class."""
    rules: tuple[Gluing, ...]
    """A piece has a larger order than its parts, unless their kind comes earlier here."""

    @property
    def kinds(self) -> dict[str, str]:
        """The boundary of each kind."""
        return {rule.kind: rule.boundary for rule in self.rules}


def _rooted_tree(kind: str, root: str, child: str) -> Gluing:
    return Gluing(kind, "r", ((root, "r"), (child, "c")), ("rc",))


_EDGE = Gluing("base", "ab", edges=("ab",))
_TWO_SIDES = ("base", "ac"), ("base", "cb")

CLASSES = {
    "trees": GraphClass(
        "tree", 1, ("tree",), (Gluing("tree", "r"), _rooted_tree("tree", "tree", "tree"))
    ),
    # A polygon that stands on the edge ab is that edge, or a triangle with a polygon on each side.
    "maximal-outerplanar": GraphClass(
        "maximal outerplanar graph",
        3,
        ("base",),
        (_EDGE, Gluing("base", "ab", _TWO_SIDES, ("ab",))),
    ),
    # A kind is the degree of the root.
    "subcubic-trees": GraphClass(
        "tree of maximum degree at most 3",
        1,
        ("0", "1", "2", "3"),
        (Gluing("0", "r"), *(_rooted_tree(str(int(a) + 1), a, b) for a in "012" for b in "012")),
    ),
    # Here an edge may carry any number of triangles. An apex is one, without the edge itself.
    "2-trees": GraphClass(
        "2-tree",
        3,
        ("base",),
        (
            Gluing("apex", "ab", _TWO_SIDES),
            _EDGE,
            Gluing("base", "ab", (("base", "ab"), ("apex", "ab"))),
        ),
    ),
}
