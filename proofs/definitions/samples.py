"""Graphs to try a problem on, with the directions and attributes that it needs."""

from __future__ import annotations

import random
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import networkx as nx

from ...algebra.errors import InputError, LimitError
from ...solver import Problem, solve
from ...solver.definitions.language.expressions import Apply, Each, Interpreter, Name, nodes
from ...solver.model.attributes import FrozenList
from ...solver.problems.problem import DefinedProblem

_NUMBERS = [0, 1, 2, 3]
_LISTS = list(map(FrozenList, [[1], [1, 2], [0, 2, 3], []]))
_DRAWS = 3


def _attributes(problem: Problem) -> list[tuple[str, str]]:
    """Those that a graph must supply, by holder and name."""
    read = problem.definition.vocabulary.attributes if isinstance(problem, DefinedProblem) else ()
    return [(holder, name) for holder, name in read if holder != "graph" and name.isidentifier()]


def values_for(attribute: str, problems: Sequence[Problem]) -> list[Any]:
    """What to give an attribute: numbers, unless it is used as a list or compared with text."""
    texts: list[str] = []
    defined = (problem.definition for problem in problems if isinstance(problem, DefinedProblem))
    stated = ((*d.vertex.expressions, *d.edge.expressions, d.graph) for d in defined)
    for node in nodes(*chain(*stated)):
        for at, part in enumerate(node.parts):
            if not (isinstance(part, Name) and part.slot and part.slot.name == attribute):
                continue
            use = node.operator if isinstance(node, Apply) else type(node)
            if (use, at) in ((Each, 0), ("values", 0), ("len", 0), ("index", 0), ("in", 1)):
                return _LISTS
            others = (Interpreter()(other, {}) for other in node.parts)
            items = (x for o in others for x in (o if isinstance(o, list | tuple) else [o]))
            texts += (item for item in items if isinstance(item, str))
    return [*dict.fromkeys(texts), "other"] if texts else _NUMBERS


def dressed(graphs: Iterable[nx.Graph], problems: Sequence[Problem]) -> Iterator[nx.Graph]:
    """Each graph; or, where directions or attributes matter, a few seeded draws of those."""
    read = sorted({pair for problem in problems for pair in _attributes(problem)})
    wanted = [(holder, name, values_for(name, problems)) for holder, name in read]
    directed = any(problem.directed for problem in problems)
    draws = range(_DRAWS if wanted or directed else 1)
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


def sizes(graph: nx.Graph, problem: Problem) -> Counter[Any] | None:
    """The number of solutions of each size, or None if the problem refuses the graph."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Counter(solve(graph, problem, "polynomial", weights={}, memory="256M").sizes)
    except (InputError, LimitError):
        return None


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
