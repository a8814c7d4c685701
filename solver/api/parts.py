"""Refuse a grounded definition on a large graph early, if a small part is already far too wide.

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

_PART, _LARGE = 250, 750  # Vertices: of the part, and of the smallest graph that is checked.
_MARGIN = 4  # The heuristics may do better on the whole graph, but hardly by such a factor.


def refuse_by_a_part(graph: Graph, problem: Problem, memory: int) -> None:
    if len(graph) < _LARGE or not isinstance(problem, DefinedProblem) or not problem.local.rules:
        return
    part = _ball(graph, problem.directed)
    try:
        network = problem.network(part)
    except InputError:
        return  # The rim of the part may break a rule, such as that some neighbour exists.
    try:
        questions.forecast(network, part, QUERIES["exists"], Settings(_MARGIN * memory))
    except LimitError:
        raise LimitError(
            f"{network.cause or problem.name}, and then a part of the graph with {len(part)} "
            f"vertices is already far too wide for the memory limit of {format_bytes(memory)}"
        ) from None


def _ball(graph: Graph, directed: bool) -> Graph:
    """The vertices that are nearest to one of the highest degree."""
    import networkx as nx

    whole = graph.to_networkx(directed)
    centre = max(whole, key=whole.degree.__getitem__)
    by_distance = nx.single_source_shortest_path_length(whole.to_undirected(as_view=True), centre)
    return as_graph(whole.subgraph(islice(by_distance, _PART)), directed=directed)
