"""Graphs to try a problem on, with the directions and attributes that it needs."""

from __future__ import annotations

import random
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import networkx as nx

from ...algebra.errors import InputError, LimitError
from ...solver import Problem, solve
from ...solver.definitions.language.definition import Definition
from ...solver.definitions.language.expressions import (
    Apply,
    Interpreter,
    Name,
    Node,
    ValueLoop,
    free_names,
    has_graph_loop,
    nodes,
)
from ...solver.model.attributes import FrozenList
from ...solver.problems.problem import DefinedProblem

HIGHEST_DEGREE = 8
_HIGHEST_THRESHOLD = 64
_NUMBERS = [0, 1, 2, 3]
_LISTS = list(map(FrozenList, [[1], [1, 2], [0, 2, 3], []]))
_AS_LIST = (ValueLoop, 0), ("values", 0), ("len", 0), ("unpack", 0), ("in", 1)
_LONGEST_ROW = 16
_DRAWS = 3


def degrees(definition: Definition) -> list[int]:
    """The degrees to check: small ones, and those near and far above a sum's threshold."""
    looping = filter(has_graph_loop, [definition.vertex.require, definition.vertex.size])
    largest = max((abs(n) for n in _integers(looping) if abs(n) <= _HIGHEST_THRESHOLD), default=0)
    further = (largest - 1, largest, largest + 1, 2 * largest) if largest >= HIGHEST_DEGREE else ()
    return sorted({*range(HIGHEST_DEGREE + 1), *further})


def settings(problem: Problem) -> list[dict[str, Any]]:
    """A few assignments of one value to each attribute. Together they use all its sample values."""
    values = {name: values_for(name, [problem]) for _, name in _attributes([problem])}
    ways = range(max(map(len, values.values()), default=1))
    return [{name: tried[way % len(tried)] for name, tried in values.items()} for way in ways]


def complete(degree: int, problem: Problem, data: Mapping[str, Any]) -> nx.Graph:
    graph = nx.complete_graph(degree + 1, nx.DiGraph if problem.directed else nx.Graph)
    for holder, name in _attributes([problem]):
        give = nx.set_node_attributes if holder == "vertex" else nx.set_edge_attributes
        give(graph, data[name], name)
    return graph


def _attributes(problems: Sequence[Problem]) -> list[tuple[str, str]]:
    """The attributes that a graph must supply, as pairs of "vertex" or "edge" and a name."""
    read = {pair for d in _definitions(problems) for pair in d.vocabulary.attributes}
    return sorted((at, name) for at, name in read if at != "graph" and name.isidentifier())


def _definitions(problems: Sequence[Problem]) -> list[Definition]:
    return [problem.definition for problem in problems if isinstance(problem, DefinedProblem)]


def _constants(expressions: Iterable[Any]) -> Iterator[Any]:
    """The values that are known without a graph, with lists taken apart."""
    for expression in expressions:
        value = Interpreter()(expression, {})
        if isinstance(value, Node):
            yield from _constants(value.parts)
        elif isinstance(value, list | tuple | frozenset):
            yield from _constants(sorted(value, key=repr))
        else:
            yield from (value.start, value.stop) if isinstance(value, range) else [value]


def _integers(expressions: Iterable[Any]) -> Iterator[int]:
    return (value for value in _constants(expressions) if isinstance(value, int))


def values_for(attribute: str, problems: Sequence[Problem]) -> list[Any]:
    """What to give an attribute: numbers, truth values, text or lists, by its use.

    If it is indexed, as in cost[u, v][x[u]][x[v]], it gets symmetric tables of those.
    """
    definitions = _definitions(problems)
    rules = [part for d in definitions for part in (d.vertex, d.edge)]
    stated = chain(*(part.expressions for part in rules), (d.graph for d in definitions))
    uses: dict[int, list[tuple[Node, int]]] = {}
    for node in nodes(*stated):
        for at, part in enumerate(node.parts):
            if (depth := _times_indexed(part, attribute)) is not None:
                uses.setdefault(depth, []).append((node, at))
    depth = max(uses, default=0)
    entries = _entries(uses.get(depth, []))
    indices = _integers(v for part in rules for v in (*part.choose.values(), *part.ends.values()))
    length = min(max([len(_NUMBERS) - 1, *indices]) + 1, _LONGEST_ROW)

    def table(depth: int, first: int) -> Any:
        if not depth:
            return entries[first % len(entries)]
        return FrozenList(table(depth - 1, first + at) for at in range(length))

    return [table(min(depth, 3), first) for first in range(len(entries))]


def _times_indexed(part: Any, attribute: str) -> int | None:
    """0 if the part is the attribute, 1 if it is an item of that, and so on; or else None."""
    depth = 0
    while isinstance(part, Apply) and part.operator == "index":
        part, depth = part.parts[0], depth + 1
    return depth if isinstance(part, Name) and part.slot and part.slot.name == attribute else None


def _entries(uses: list[tuple[Node, int]]) -> list[Any]:
    """Values that suit these uses. Each is a node, and the position of the value in its parts."""
    roles = {(getattr(node, "operator", type(node)), at) for node, at in uses}
    if not roles.isdisjoint(_AS_LIST):
        return _LISTS
    if roles == {("bool", 0)}:
        return [False, True]
    others = (part for node, _ in uses for part in node.parts if not free_names(part))
    texts = dict.fromkeys(value for value in _constants(others) if isinstance(value, str))
    return [*texts, "other"] if texts else _NUMBERS


def need_data(problems: Sequence[Problem]) -> bool:
    """Whether a graph needs directions or attributes."""
    return bool(_attributes(problems)) or any(problem.directed for problem in problems)


def with_data(graphs: Iterable[nx.Graph], problems: Sequence[Problem]) -> Iterator[nx.Graph]:
    """Each graph; or, where directions or attributes matter, a few seeded draws of those."""
    wanted = [(holder, name, values_for(name, problems)) for holder, name in _attributes(problems)]
    directed = any(problem.directed for problem in problems)
    draws = range(_DRAWS if need_data(problems) else 1)
    for plain, draw in ((graph, draw) for graph in graphs for draw in draws):
        rng, graph = random.Random(f"{plain.edges}{len(plain)}{draw}"), plain.copy()
        if directed:
            graph = nx.empty_graph(plain, nx.DiGraph)
            for u, v in plain.edges:
                graph.add_edges_from(rng.choice([[(u, v)], [(v, u)], [(u, v), (v, u)]][: draw + 1]))
        for holder, name, values in wanted:
            places: Any = graph.nodes if holder == "vertex" else graph.edges
            for place in places:
                places[place][name] = rng.choice(values[: 2 << draw])
        yield graph


def sizes(graph: nx.Graph, problem: Problem) -> Counter[Any] | Exception:
    """The number of solutions of each size, or the error with which the graph is refused."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Counter(solve(graph, problem, "polynomial", weights={}, memory="256M").sizes)
    except (InputError, LimitError) as error:
        return error


def difference(first: Counter[Any], second: Counter[Any]) -> tuple[Any, int, int] | None:
    """The least size whose counts differ, and those counts."""
    sizes = sorted(size for size in {*first, *second} if first[size] != second[size])
    return (sizes[0], first[sizes[0]], second[sizes[0]]) if sizes else None


def evidence(graph: nx.Graph) -> Any:
    """The graph and, as JSON would lose them, its attributes."""
    data = {
        "vertex attributes": {v: given for v, given in graph.nodes(data=True) if given},
        "edge attributes": [edge for edge in graph.edges(data=True) if edge[2]],
    }
    return {"graph": graph, **data} if any(data.values()) else graph
