"""Numbers that the user puts on vertices and edges: weights, and activities."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ...algebra.errors import InputError
from ..model.attributes import Reading
from ..model.graph import Graph
from .text.values import as_number
from .weights import read_weights


class Annotations(NamedTuple):
    """Values by vertex index, and by edge as (u, v) with u < v, or by arc."""

    vertices: dict[int, Any]
    edges: dict[tuple[int, ...], Any]

    def map(self, change: Callable[[Any], Any]) -> Annotations:
        vertices = {vertex: change(value) for vertex, value in self.vertices.items()}
        return Annotations(vertices, {edge: change(value) for edge, value in self.edges.items()})


def as_activity(value: Any) -> Any:
    """Read text as a number, and take any other value as an element of some ring."""
    return as_number(value) if value is None or isinstance(value, str) else value


def read_annotations(
    given: Any, graph: Graph, *, directed: bool = False, read: Reading = as_activity
) -> Annotations:
    """Take the values from an attribute, or from a mapping by vertex and by edge or arc."""
    if isinstance(given, str):
        return _of_attribute(given, graph, directed, read)
    if not isinstance(given, Mapping):
        raise InputError(
            f"expected an attribute's name or a dict by vertex and edge; got {given!r}"
        )
    vertices = {graph.index[key]: value for key, value in given.items() if key in graph.index}
    pairs = {key: value for key, value in given.items() if key not in graph.index}
    return Annotations(
        {vertex: graph.value("weight", vertex, value, read) for vertex, value in vertices.items()},
        _by_edge(pairs, graph, directed, read) if pairs else {},
    )


def _by_edge(
    given: Mapping[Any, Any], graph: Graph, directed: bool, read: Reading
) -> dict[tuple[int, ...], Any]:
    index, known, found = graph.index, set(graph.arcs if directed else graph.edges), {}
    for pair in given:
        ends = [index.get(end, -1) for end in pair] if isinstance(pair, tuple | frozenset) else []
        edge = tuple(ends if directed else sorted(ends))
        if edge not in known or (directed and isinstance(pair, frozenset)):
            kind = "an arc" if directed else "an edge"
            raise InputError(f"{pair!r} is neither a vertex nor {kind} of the graph")
        value = graph.value("weight", edge, given[pair], read)
        if found.setdefault(edge, value) != value:
            raise InputError(f"the edge {pair!r} has two values: {found[edge]} and {value}")
    return found


def exact_weights(given: Any, graph: Graph, *, directed: bool = False) -> Annotations:
    """As `read_annotations`, or from a file, with every value a Fraction."""
    if given is None:
        return Annotations({}, {})
    is_other_text = isinstance(given, str) and not graph.has_attribute(given)
    if isinstance(given, os.PathLike) or (is_other_text and os.path.exists(given)):
        vertices, edges = read_weights(given, graph, directed)
        return Annotations(vertices, dict(edges.items()))
    if is_other_text and len(graph):
        raise InputError(f"there is no file, and no vertex or edge attribute {given!r}, of weights")
    return read_annotations(given, graph, directed=directed, read=as_number).map(Fraction)


def _of_attribute(name: str, graph: Graph, directed: bool, read: Reading) -> Annotations:
    if len(graph) and not graph.has_attribute(name):
        raise InputError(f"no vertex or edge of the graph has the attribute {name!r}")
    vertices, edges = graph.by_vertex(name, read), graph.by_edge(name, directed, read)
    links = len(graph.arcs if directed else graph.pairs)
    for noun, given, count in ("vertices", len(vertices), len(graph)), ("edges", len(edges), links):
        if 0 < given < count:
            message = f"only {given} of {count} {noun} have {name!r}; the others weigh 1"
            warnings.warn(message, stacklevel=2)
    return Annotations(vertices, dict(edges.items()))
