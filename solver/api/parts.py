"""Refuse a grounded definition on a large graph early, if a part of it is already far too wide.

Grounding takes some milliseconds for each vertex, and only then is the width known.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.errors import InputError, LimitError
from ..contraction import questions
from ..formats.annotations import Annotations
from ..model.graph import Graph, as_graph
from ..model.memory import format_bytes
from ..model.question import QUERIES
from ..model.settings import Settings
from ..problems.instance import Instance
from ..problems.problem import DefinedProblem

_FIRST_PART, _GROWTH = 250, 4  # Its vertices, and how many times as many each next part has.
_LARGEST_SHARE = 1 / 3  # Of the graph's vertices. Grounding the parts then adds under a half.
_MARGIN = 4  # The heuristics may do better on the whole graph, but hardly by such a factor.


def refuse_by_a_part(instance: Instance, memory: int) -> None:
    graph, problem = instance.graph, instance.problem
    largest = _LARGEST_SHARE * len(graph)
    if largest >= _FIRST_PART and isinstance(problem, DefinedProblem) and problem.local.rules:
        for part in _balls(graph, largest, problem.directed):
            _check_width(_restricted(instance, part), memory)


def _restricted(instance: Instance, part: Graph) -> Instance:
    """Vertices that are required or forbidden stay so, as they make the tables smaller."""
    in_whole = [instance.graph.index[name] for name in part.names]
    required, forbidden = (
        {vertex for vertex, same in enumerate(in_whole) if same in given}
        for given in (instance.required, instance.forbidden)
    )
    return Instance(part, instance.problem, Annotations({}, {}), required, forbidden)


def _check_width(instance: Instance, memory: int) -> None:
    part, problem = instance.graph, instance.problem
    try:
        network = instance.network
    except (InputError, LimitError):
        return  # The cause may be the part's rim, whose vertices lack some neighbours.
    try:
        questions.forecast(network, part, QUERIES["exists"], Settings(_MARGIN * memory))
    except LimitError:
        raise LimitError(
            f"{network.cause or problem.name}, and then a part of the graph with {len(part):,} "
            f"vertices is already far too wide for the memory limit of {format_bytes(memory)}"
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
