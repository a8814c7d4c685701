"""What expressions read at a vertex or an edge, and a definition's solutions by brute force."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, product
from math import inf, prod
from typing import Any

import networkx as nx

from ...solver.definitions.language.definition import COMPONENTS, Definition
from ...solver.definitions.language.expressions import GRAPH, ITSELF, SOURCE, SUBJECT, Node, Slot
from .formulas import AROUND, DISTANCE, ITEMS, RAISES, meaning

Values = tuple[Any, ...]
Named = Mapping[str, Any]
View = dict[Any, Any]


def on(side: str, values: Named) -> View:
    return {Slot(side, name): value for name, value in values.items()}


def known_value(expression: Node, known: Mapping[Any, Any]) -> Any:
    ((_, value),) = meaning(expression, known)
    return value


def domains(variables: Mapping[str, Node], known: Mapping[Any, Any]) -> list[Values]:
    found = (known_value(values, known) for values in variables.values())
    return [() if values is RAISES else values for values in found]


def edge_views(
    definition: Definition, ends: Sequence[Named], data: Named, known: Mapping[Any, Any]
) -> Iterator[tuple[Values, list[View]]]:
    """Each choice of an edge's variables, and how the edge then looks from its two ends."""
    rules = definition.edge
    sources = ("successors", "predecessors") if definition.vocabulary.directed else ("N", "N")
    bare = [
        {
            SOURCE: sources[end],
            **on("near", ends[end]),
            **on("far", ends[1 - end]),
            **on("edge", data),
        }
        for end in (0, 1)
    ]
    sides = [{**known, SUBJECT: view} for view in bare]
    per_end = [product(*domains(rules.ends, side)) for side in sides]
    for shared, *at_end in product(product(*domains(rules.choose, sides[0])), *per_end):
        edge = on("edge", dict(zip(rules.choose, shared, strict=True)))
        named = [dict(zip(rules.ends, values, strict=True)) for values in at_end]
        views = [
            bare[end] | edge | on("near end", named[end]) | on("far end", named[1 - end])
            for end in (0, 1)
        ]
        yield (*shared, *chain(*at_end)), views


def sizes_by_brute_force(
    definition: Definition, graph: Any, most: int | None
) -> Counter[Any] | None:
    """The number of solutions of each size, or None if there are too many candidates.

    A candidate on which an expression fails, and that nothing rules out, has the size RAISES.
    """
    known = {GRAPH: on("graph", {"V": len(graph), "E": graph.number_of_edges()})}
    degrees = {"len(N)": graph.degree}
    if graph.is_directed():
        degrees = {"len(successors)": graph.out_degree, "len(predecessors)": graph.in_degree}
    data = {
        v: graph.nodes[v] | {ITSELF: v} | {name: of[v] for name, of in degrees.items()}
        for v in graph
    }
    choose, solutions = definition.vertex.choose, []
    options = [
        list(product(*domains(choose, known | {SUBJECT: on("near", data[v])}))) for v in graph
    ]
    candidates = prod(map(len, options))
    for chosen in product(*options):
        named = (dict(zip(choose, values, strict=True)) for values in chosen)
        vertices = {v: data[v] | values for v, values in zip(graph, named, strict=True)}
        edges = [
            dict(edge_views(definition, [vertices[u], vertices[v]], given, known))
            for u, v, given in graph.edges(data=True)
        ]
        if most is not None and candidates * prod(map(len, edges)) > most:
            return None
        for settled in product(*edges):
            views = {e: of[x] for e, of, x in zip(graph.edges, edges, settled, strict=True)}
            if (size := _Candidate(definition, graph, vertices, views, known).size()) is not None:
                rows = zip([*options, *edges], [*chosen, *settled], strict=True)
                solutions.append((_visible(definition, len(graph), rows), size))
    return Counter(_kept(definition, solutions))


def _visible(definition: Definition, order: int, rows: Iterable[tuple[Any, Values]]) -> Values:
    """Each visible value's position in its list. A row has all the choices of a vertex or edge."""
    vertex, edge, found = definition.vertex, definition.edge, []
    for at, (every, chosen) in enumerate(rows):
        names = vertex.choose if at < order else (*edge.choose, *edge.ends, *edge.ends)
        for name, column, value in zip(names, zip(*every, strict=True), chosen, strict=True):
            if name not in (definition.hidden or ()):
                found.append(list(dict.fromkeys(column)).index(value))
    return tuple(found)


def _kept(definition: Definition, solutions: list[tuple[Values, Any]]) -> Iterator[Any]:
    """The sizes of the distinct solutions that have none below them, or above, if that is asked."""
    beats = {"minimal": operator.le, "maximal": operator.ge}.get(definition.extreme or "")
    for ranks, size in set(solutions):
        rivals = (other for other, _ in solutions if beats and other != ranks)
        if size is RAISES or not any(beats and all(map(beats, other, ranks)) for other in rivals):
            yield size


class _Candidate:
    """A value for every variable on one graph. `edges` has each edge's views from its two ends."""

    def __init__(
        self,
        definition: Definition,
        graph: Any,
        named: Mapping[Any, Named],
        edges: View,
        known: View,
    ) -> None:
        self.definition, self.graph, self.named, self.edges = definition, graph, named, edges
        self.vertices = {v: {SOURCE: "V", ITEMS: [], **on("near", x)} for v, x in named.items()}
        for ends, views in edges.items():
            for end, view in zip(ends, views, strict=True):
                self.vertices[end][ITEMS].append((view, 1))
        forward = [views[0] | {SOURCE: "E"} for views in edges.values()]
        self.known = known | {ITEMS: {"V": self.vertices.values(), "E": forward}}
        self.known |= {AROUND: self._around, DISTANCE: self._distance}

    def size(self) -> Any:
        """None if it is no solution, and RAISES if an expression fails."""
        definition, answers = self.definition, []
        for answer in self._requirements():
            if answer is False:
                return None
            answers.append(answer)
        sizes = [self._value(definition.vertex.size, view) for view in self.vertices.values()]
        sizes += [self._value(definition.edge.size, views[0]) for views in self.edges.values()]
        if definition.subgraph is not None:
            components = nx.number_connected_components(self._subgraph)
            sizes += [self._value(definition.subgraph.size, {})] * components
        return RAISES if RAISES in (*answers, *sizes) else sum(sizes)

    def _around(self, centre: Any, source: str, radius: int | None) -> list[tuple[View, int]]:
        if radius is None:
            return self.vertices[centre][ITEMS]
        graph = self.graph.reverse() if source == "predecessors" else self.graph
        ball = nx.single_source_shortest_path_length(graph, centre, radius)
        return [(on("far", self.named[v]), 1) for v in ball if v != centre]

    def _distance(self, start: Any, end: Any) -> float:
        return nx.single_source_shortest_path_length(self.graph, start).get(end, inf)

    def _requirements(self) -> Iterator[Any]:
        definition = self.definition
        for view in self.vertices.values():
            yield self._value(definition.vertex.require, view)
        for views in self.edges.values():
            for view in views[: 1 if definition.vocabulary.directed else 2]:
                yield self._value(definition.edge.require, view)
        yield self._value(definition.graph, {})
        if (clauses := definition.subgraph) is not None:
            graph = self._subgraph
            components = nx.number_connected_components(graph)
            yield not clauses.acyclic or graph.number_of_edges() == len(graph) - components
            yield known_value(clauses.require, self.known | {COMPONENTS: components})

    @cached_property
    def _subgraph(self) -> nx.MultiGraph:
        vertex, edge, graph = self.definition.vertex, self.definition.edge, nx.MultiGraph()
        graph.add_nodes_from(v for v, at in self.vertices.items() if self._value(vertex.inside, at))
        for (u, v), views in self.edges.items():
            if u in graph and v in graph and self._value(edge.inside, views[0]):
                graph.add_edge(u, v)
        return graph

    def _value(self, expression: Node, view: View) -> Any:
        return known_value(expression, self.known | {SUBJECT: view})
