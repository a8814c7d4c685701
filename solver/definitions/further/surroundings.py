"""The graph as a grounded rule sees it: its variables in one order, neighbours and distances."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from math import inf
from typing import Any, NamedTuple

from ...decomposition.sweeps import frontier_sweep
from ...model.column import Column
from ..graph_data import GraphData
from ..language.definition import Definition
from ..language.expressions import GRAPH, SUBJECT, Interpreter, Slot
from ..language.operators import or_raise

Values = tuple[Any, ...]

_OPPOSITE = {"near end": "far end", "far end": "near end"}


class Variable(NamedTuple):
    """One variable at one vertex or edge. An edge's slots are as its first end sees them."""

    number: int
    slot: Slot

    @property
    def holder(self) -> str:
        return "vertex" if self.slot.side == "near" else "edge"


class Item(NamedTuple):
    """Where a loop stands: at a vertex, or at an edge as seen from its near end."""

    source: str
    near: int
    far: int = -1
    edge: int = -1


class Surroundings:
    def __init__(self, definition: Definition, graph: GraphData) -> None:
        self.graph, self.ends, self.sizes = graph, graph.ends.tolist(), graph.sizes
        self.data = {holder: graph.data(holder) for holder in ("vertex", "edge")}
        self._slots = slots_of(definition, "vertex") + slots_of(definition, "edge")
        self.distances = lru_cache(maxsize=1024)(self._distances)

    def items(self, source: str, centre: int = -1, radius: int | None = None) -> Iterator[Item]:
        if source == "V":
            return (Item(source, vertex) for vertex in range(self.graph.order))
        if source == "E":
            return (Item(source, u, v, edge) for edge, (u, v) in enumerate(self.ends))
        if radius is None:
            return iter(self._edges[source][centre])
        ball = self.distances(source, centre, radius)
        return (Item(source, centre, far) for far in ball if far != centre)

    def variable(self, item: Item, slot: Slot) -> Variable:
        """The variable, or the attribute, that a slot of this item stands for."""
        if slot.side in ("near", "far"):
            return Variable(getattr(item, slot.side), Slot("near", slot.name))
        if self.ends[item.edge][0] != item.near:
            slot = Slot(_OPPOSITE.get(slot.side, slot.side), slot.name)
        return Variable(item.edge, slot)

    def distance(self, start: int, end: int) -> float:
        """Along the arcs, if there are directions. It is infinite if there is no path."""
        source, radius = "successors" if self.graph.vocabulary.directed else "N", 1
        while end not in (ball := self.distances(source, start, radius)):
            if max(ball.values()) < radius:
                return inf
            radius *= 2
        return ball[end]

    def level(self, variable: Variable) -> int:
        """Its place in the order. Variables that are close in the graph should be close in that."""
        if variable.holder == "vertex":
            turn, edge = self._turns[variable.number], -1
        else:
            turn, edge = (
                max(self._turns[end] for end in self.ends[variable.number]),
                variable.number,
            )
        place = turn * (len(self.ends) + 1) + edge + 1
        return place * len(self._slots) + self._slots.index(variable.slot)

    def subjects(self, holder: str) -> list[Item]:
        """The vertices, the edges or the graph. High degrees come first, as they may be refused."""
        if holder == "graph":
            return [Item(holder, -1)]
        degrees = [sum(map(len, lists)) for lists in zip(*self._edges.values(), strict=True)]
        items = self.items("V" if holder == "vertex" else "E")
        return sorted(items, key=lambda item: -degrees[item.near])

    def ways_round(self, item: Item) -> list[Item]:
        """An edge without a direction has two."""
        if item.source != "E" or self.graph.vocabulary.directed:
            return [item]
        return [item, item._replace(near=item.far, far=item.near)]

    @cached_property
    def _turns(self) -> list[int]:
        assert self.graph.graph is not None
        if self.graph.repeats:
            return list(range(self.graph.order))  # Then equal layers get equal factors.
        return frontier_sweep(self.graph.graph).argsort().tolist()

    @cached_property
    def _edges(self) -> dict[str, list[list[Item]]]:
        sources = ("successors", "predecessors") if self.graph.vocabulary.directed else ("N", "N")
        found = {source: [[] for _ in range(self.graph.order)] for source in sources}
        for edge, (u, v) in enumerate(self.ends):
            for source, near, far in zip(sources, (u, v), (v, u), strict=True):
                found[source][near].append(Item(source, near, far, edge))
        return found

    def _distances(self, source: str, centre: int, radius: int) -> dict[int, int]:
        found, queue = {centre: 0}, [centre]
        for vertex in queue:
            for item in self._edges[source][vertex] if found[vertex] < radius else ():
                if item.far not in found:
                    found[item.far] = found[vertex] + 1
                    queue.append(item.far)
        return found


def slots_of(definition: Definition, holder: str) -> list[Slot]:
    """The variables whose values make up the `meaning` of an accepting label, or of a choice."""
    if holder == "vertex":
        return [Slot("near", name) for name in definition.vertex.choose]
    ends = (Slot(side, name) for side in _OPPOSITE for name in definition.edge.ends)
    return [*(Slot("edge", name) for name in definition.edge.choose), *ends]


def listed_values(definition: Definition, graph: GraphData, holder: str) -> Column[Values]:
    """For each vertex or edge, the `choose` list of each of its variables, as in `slots_of`."""

    def lists(variables: dict[str, Any], **sides: Any) -> Values:
        view = {Slot(side, name): x for side, data in sides.items() for name, x in data}
        known = {GRAPH: graph.sizes, SUBJECT: view}
        return tuple(or_raise(Interpreter()(values, known)) for values in variables.values())

    def at_edge(near: Any, far: Any, edge: Any) -> Values:
        forward = lists(
            definition.edge.choose | definition.edge.ends, near=near, far=far, edge=edge
        )
        return forward + lists(definition.edge.ends, near=far, far=near, edge=edge)

    vertices = graph.data("vertex")
    if holder == "vertex":
        return vertices.map(lambda data: lists(definition.vertex.choose, near=data))
    ends = vertices.take(graph.ends[:, 0]).paired(vertices.take(graph.ends[:, 1]))
    return ends.paired(graph.data("edge")).map(lambda kind: at_edge(*kind[0], kind[1]))


def by_variable(
    definition: Definition, columns: dict[str, Column[Values]]
) -> Callable[[Variable], Values]:
    """Look a variable's values up in columns that are laid out as those of `listed_values`."""
    places = {slot: at for h in columns for at, slot in enumerate(slots_of(definition, h))}
    return lambda variable: columns[variable.holder][variable.number][places[variable.slot]]
