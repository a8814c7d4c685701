"""Refuse a grounded definition on a large graph early, if a part of it is already far too wide.

Grounding takes some milliseconds for each vertex, and only then is the width known.
"""

from __future__ import annotations

from itertools import islice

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
    size = _FIRST_PART
    while size <= _LARGEST_SHARE * len(graph) and _is_grounded(problem):
        _check_width(_ball(graph, size, problem.directed), problem, memory)
        size *= _GROWTH


def _is_grounded(problem: Problem) -> bool:
    return isinstance(problem, DefinedProblem) and bool(problem.local.rules)


def _check_width(part: Graph, problem: Problem, memory: int) -> None:
    try:
        network = problem.network(part)
    except InputError:
        return  # The rim of the part may break a rule, such as that some neighbour exists.
    try:
        questions.forecast(network, part, QUERIES["exists"], Settings(_MARGIN * memory))
    except LimitError:
        raise LimitError(
            f"{network.cause or problem.name}, and then a part of the graph with {len(part):,} "
            f"vertices is already far too wide for the memory limit of {format_bytes(memory)}"
        ) from None


def _ball(graph: Graph, size: int, directed: bool) -> Graph:
    """So many vertices that are nearest to one of the highest degree."""
    import networkx as nx

    whole = graph.to_networkx(directed)
    centre = max(whole, key=whole.degree.__getitem__)
    by_distance = nx.single_source_shortest_path_length(whole.to_undirected(as_view=True), centre)
    return as_graph(whole.subgraph(islice(by_distance, size)), directed=directed)
