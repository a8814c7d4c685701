"""What a name stands for, and which slot a subscript such as y[u, v] reads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .expressions import ITSELF, SUBJECT, Name, Slot
from .places import Place
from .uses import Uses

BALL = "ball"
"""The source of a vertex that a loop such as N(v, 2) has reached, along no particular edge."""


@dataclass(frozen=True)
class Vertex:
    """A name that stands for a vertex: the "near" or the "far" side of a loop's view."""

    loop: int
    side: str
    source: str
    """What the loop runs over. The subject of [vertex] counts as "V", and that of [edge] as "E"."""
    centre: Vertex | None = None
    """The vertex whose neighbour it is or, if the source is BALL, near which it lies."""

    def itself(self, place: Place) -> Name:
        return Name(place, (), self.loop, Slot(self.side, ITSELF))


class Ends(NamedTuple):
    """A name that stands for an edge."""

    tail: Vertex
    head: Vertex

    @classmethod
    def of(cls, loop: int) -> Ends:
        return cls(Vertex(loop, "near", "E"), Vertex(loop, "far", "E"))


Scope = Mapping[str, Any]
"""For each name a Vertex, Ends, an expression or UNBOUND."""
UNBOUND = object()
"""A name that a later `for` of the comprehension binds. In Python, that hides its outer meaning."""

ABOUT_VERTEX: Scope = {"v": Vertex(SUBJECT, "near", "V")}
ABOUT_EDGE: Scope = dict(zip("uv", Ends.of(SUBJECT), strict=True))


@dataclass
class Vocabulary:
    """The names that a whole definition shares."""

    directed: bool
    parameters: Mapping[str, Any]
    variables: dict[str, str] = field(default_factory=dict)
    """Each variable's holder: "vertex", "edge" or "end"."""
    attributes: dict[tuple[str, str], Place] = field(default_factory=dict)
    """The attributes that are read, by holder and name, and where that first happens."""
    tests: Mapping[str, str] = field(default_factory=dict)
    """The variables that the user did not write, each with the text of the test that it holds."""
    uses: Uses = field(default_factory=lambda: Uses({}, ()))

    def read(self, name: str, at: list[Vertex], place: Place) -> Name:
        holder = self.variables.get(name)
        if holder is None:
            holder = "vertex" if len(at) == 1 else "edge"
            self.attributes.setdefault((holder, name), place)
        if len(at) != (1 if holder == "vertex" else 2):
            example = f"{name}[v]" if holder == "vertex" else f"{name}[u, v]"
            raise place.mistake(f"{name} has a value at each {holder}; write it like {example}")
        if holder == "vertex":
            return Name(place, (), at[0].loop, Slot(at[0].side, name))

        first, far = at[0], _far_end(*at, place=place)
        if holder == "end":
            return Name(place, (), far.loop, Slot("far end" if first == far else "near end", name))
        if self.directed and (first == far) != (far.source == "predecessors"):
            raise place.mistake(
                "the arc runs the other way, and its opposite may not exist; swap the two vertices"
            )
        return Name(place, (), far.loop, Slot("edge", name))


def _far_end(first: Vertex, second: Vertex, *, place: Place) -> Vertex:
    """Of an edge's two ends, the one whose loop has the edge in its view."""
    if first.centre == second or second.centre == first:
        far = first if first.centre == second else second
        if far.source != BALL:
            return far
    elif first.loop == second.loop and {first.side, second.side} == {"near", "far"}:
        return first if first.side == "far" else second
    raise place.mistake("these two are not known to be the ends of an edge")
