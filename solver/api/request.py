"""Check what a caller passes, once, for every function that solves something."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from numbers import Integral
from typing import Any

from ...algebra.errors import InputError
from ..decomposition.branch import BranchDecomposition
from ..decomposition.tree import TreeDecomposition, as_decomposition
from ..formats.annotations import exact_weights
from ..model.graph import MERGES, Graph, GraphLike, as_graph
from ..model.memory import memory_limit
from ..model.network import Network
from ..model.question import QUERIES
from ..model.settings import CONNECTIVITIES, JOINS, MOST_WORKERS, Settings
from ..model.spelling import unknown
from ..problems import resolve_problem
from ..problems.catalogue import is_built_in
from ..problems.instance import Instance
from .options import ProblemLike
from .overcounting import report_helpers
from .parts import refuse_by_a_part
from .unused import check_instance

_EXPECTED = {
    "executor": ("a concurrent.futures.Executor", lambda given: hasattr(given, "submit")),
    "progress": ("a function of one fraction", callable),
    "checkpoint": ("the path of a folder", lambda given: isinstance(given, str | os.PathLike)),
    "seed": ("an integer", lambda given: isinstance(given, Integral)),
}
_built_in = lru_cache(maxsize=16)(resolve_problem)  # Deriving one costs more than a small graph.


def request(
    graph: GraphLike, problem: ProblemLike, query: str | None, options: Mapping[str, Any]
) -> tuple[Instance, Settings]:
    """What is to be solved, and how. The options are those of `SolveOptions`."""
    resolved = _built_in(problem) if is_built_in(problem) else resolve_problem(problem)
    weights = options.get("weights")
    check_choice("query", query := resolved.query if query is None else query, QUERIES)
    if not QUERIES[query].counts:
        resolved = resolved.for_one_solution
    if (parallel := options.get("parallel")) is not None:
        check_choice("parallel", parallel, MERGES)
    directed = resolved.directed or callable(resolved.factors)
    graph = as_graph(graph, directed=directed, parallel=parallel)
    has_default = weights is None and resolved.weights and graph.has_attribute(resolved.weights)
    source = resolved.weights if has_default else weights
    instance = Instance(
        graph,
        resolved,
        exact_weights(source, graph, directed=resolved.directed),
        vertex_set(options.get("require", ()), graph, "require"),
        vertex_set(options.get("forbid", ()), graph, "forbid"),
    )
    if options.get("decomposition") is None:
        refuse_by_a_part(instance, memory_limit(options.get("memory")))
    check_instance(instance, query, weights)
    settings = settings_for(graph, options, instance.network)
    if QUERIES[query].counts:
        report_helpers(instance)
    return instance, settings


def settings_for(
    graph: Graph, options: Mapping[str, Any], network: Network | None = None
) -> Settings:
    """A given tree decomposition must also hold each factor of the network in some bag."""
    join, connectivity = options.get("join", "auto"), options.get("connectivity", "auto")
    check_choice("join", join, JOINS)
    check_choice("connectivity", connectivity, CONNECTIVITIES)
    check_integer("workers", workers := options.get("workers", 1), 1, MOST_WORKERS)
    for name, (expected, fits) in _EXPECTED.items():
        if options.get(name) is not None and not fits(options[name]):
            raise InputError(f"{name} must be {expected}; got {options[name]!r}")
    decomposition, seed = options.get("decomposition"), options.get("seed")
    if decomposition is not None and network is not None and network.cause:
        decomposition = _widened(decomposition, graph, network.covering(graph))
    elif decomposition is not None and not isinstance(decomposition, BranchDecomposition):
        covered = graph if network is None else network.covering(graph)
        decomposition = as_decomposition(decomposition, covered)
    return Settings(
        memory_limit(options.get("memory")),
        join=join,
        decomposition=decomposition,
        workers=workers,
        executor=options.get("executor"),
        checkpoint=options.get("checkpoint"),
        progress=options.get("progress"),
        connectivity=connectivity,
        seed=None if seed is None else int(seed),
    )


def _widened(given: Any, graph: Graph, covered: Graph) -> TreeDecomposition:
    """A decomposition that also holds a definition's rules, in the given one's order."""
    if isinstance(given, BranchDecomposition):
        given = given.tree_decomposition(graph)
    order = as_decomposition(given, graph).elimination_order()
    return TreeDecomposition.from_order(covered, [*range(len(graph), len(covered)), *order])


def check_choice(name: str, value: Any, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(unknown(name, value, list(choices)))


def check_integer(name: str, value: Any, least: int, most: int) -> None:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}")


def vertex_set(names: Iterable[Hashable], graph: Graph, role: str) -> set[int]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{role} takes a list of vertices; got {names!r}")
    found = set()
    for name in names:
        if not isinstance(name, Hashable) or name not in graph.index:
            raise InputError(f"{role}: the graph has no vertex {name!r}")
        found.add(graph.index[name])
    return found
