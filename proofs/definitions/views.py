"""What expressions read at a vertex or an edge, and a definition's solutions by brute force."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from math import prod
from typing import Any

import networkx as nx

from ...solver.definitions.language.definition import COMPONENTS, Definition
from ...solver.definitions.language.expressions import GRAPH, SOURCE, SUBJECT, Node, Slot
from .formulas import ITEMS, RAISES, meaning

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
    ways = [{**known, SUBJECT: view} for view in bare]
    at_ends = [product(*domains(rules.ends, way)) for way in ways]
    for shared, *own in product(product(*domains(rules.choose, ways[0])), *at_ends):
        edge = on("edge", dict(zip(rules.choose, shared, strict=True)))
        named = [dict(zip(rules.ends, values, strict=True)) for values in own]
        views = [
            bare[end] | edge | on("near end", named[end]) | on("far end", named[1 - end])
            for end in (0, 1)
        ]
        yield (*shared, *chain(*own)), views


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
    data = {v: graph.nodes[v] | {name: of[v] for name, of in degrees.items()} for v in graph}
    choose, found = definition.vertex.choose, Counter()
    options = [
        list(product(*domains(choose, known | {SUBJECT: on("near", data[v])}))) for v in graph
    ]
    candidates = prod(map(len, options))
    for chosen in product(*options):
        named = (dict(zip(choose, values, strict=True)) for values in chosen)
        vertices = {v: data[v] | values for v, values in zip(graph, named, strict=True)}
        edges = [
            [views for _, views in edge_views(definition, [vertices[u], vertices[v]], given, known)]
            for u, v, given in graph.edges(data=True)
        ]
        if most is not None and candidates * prod(map(len, edges)) > most:
            return None
        for settled in product(*edges):
            views = dict(zip(graph.edges, settled, strict=True))
            found[_size(definition, vertices, views, known)] += 1
    del found[None]
    return found


def _size(
    definition: Definition,
    named: Mapping[Any, Named],
    edges: Mapping[tuple[Any, Any], list[View]],
    known: dict[Any, Any],
) -> Any:
    vertices = {v: {SOURCE: "V", ITEMS: [], **on("near", values)} for v, values in named.items()}
    for ends, views in edges.items():
        for end, view in zip(ends, views, strict=True):
            vertices[end][ITEMS].append((view, 1))
    vertex, edge, structure = definition.vertex, definition.edge, definition.subgraph
    ways = [
        view for views in edges.values() for view in views[: 2 - definition.vocabulary.directed]
    ]
    forward = {ends: views[0] for ends, views in edges.items()}
    items = {"V": vertices.values(), "E": [view | {SOURCE: "E"} for view in forward.values()]}

    def value(expression: Node, view: View) -> Any:
        return known_value(expression, known | {SUBJECT: view, ITEMS: items})

    checks = [(vertex.require, view) for view in vertices.values()]
    checks += [*((edge.require, view) for view in ways), (definition.graph, {})]
    answers = []
    for check in checks:
        if (answer := value(*check)) is False:
            return None
        answers.append(answer)
    sizes = [value(vertex.size, view) for view in vertices.values()]
    sizes += [value(edge.size, view) for view in forward.values()]
    if structure is not None:
        inside = nx.MultiGraph()
        inside.add_nodes_from(v for v, view in vertices.items() if value(vertex.inside, view))
        among = (ends for ends in forward if all(end in inside for end in ends))
        inside.add_edges_from([ends for ends in among if value(edge.inside, forward[ends])])
        parts = nx.number_connected_components(inside)
        if structure.acyclic and inside.number_of_edges() != len(inside) - parts:
            return None
        answers.append(known_value(structure.require, known | {COMPONENTS: parts}))
        if answers[-1] is False:
            return None
        sizes += [value(structure.size, {})] * parts
    return RAISES if RAISES in (*answers, *sizes) else sum(sizes)
