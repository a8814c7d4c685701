"""Refuse a grounded definition on a large graph early, if a part of it is already far too wide.

Grounding takes some milliseconds for each vertex, and only then is the width known.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.errors import InputError, LimitError
from ..contraction import questions
from ..model.graph import Graph, as_graph
from ..model.memory import format_bytes
from ..model.question import QUERIES
from ..model.settings import Settings
from ..problems.problem import DefinedProblem, Problem

_FIRST_PART, _GROWTH = 250, 4  # Its vertices, and how many times as many each next part has.
_LARGEST_SHARE = 1 / 3  # Of the graph's vertices. Grounding the parts then adds under a half.
_MARGIN = 4  # The heuristics may do better on the whole graph, but hardly by such a factor.


def refuse_by_a_part(graph: Graph, problem: Problem, memory: int) -> None:
    largest = _LARGEST_SHARE * len(graph)
    if largest >= _FIRST_PART and isinstance(problem, DefinedProblem) and problem.local.rules:
        for part in _balls(graph, largest, problem.directed):
            _check_width(part, problem, memory)


def _check_width(part: Graph, problem: Problem, memory: int) -> None:
    where = f"a part of the graph with {len(part):,} vertices"
    try:
        network = problem.network(part)
    except LimitError as error:  # It may state a degree, which is that in the part.
        raise LimitError(f"{error}, in {where}") from None
    except InputError:
        return  # The rim of the part may break a rule, such as that some neighbour exists.
    try:
        questions.forecast(network, part, QUERIES["exists"], Settings(_MARGIN * memory))
    except LimitError:
        raise LimitError(
            f"{network.cause or problem.name}, and then {where} is already far too wide "
            f"for the memory limit of {format_bytes(memory)}"
        ) from None


def _balls(graph: Graph, largest: float, directed: bool) -> Iterator[Graph]:
    """Ever more of the vertices that are nearest to one of the highest degree."""
    import networkx as nx

    whole, size = graph.to_networkx(directed), _FIRST_PART
    centre = max(whole, key=whole.degree.__getitem__)
    nearest = list(nx.single_source_shortest_path_length(whole.to_undirected(as_view=True), centre))
    while size <= largest:
        yield as_graph(whole.subgraph(nearest[:size]), directed=directed)
        if size >= len(nearest):  # The centre's component has no more.
            return
        size *= _GROWTH
