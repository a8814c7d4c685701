"""Check what a caller passes, once, for every function that solves something."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Executor
from numbers import Integral
from typing import Any, TypedDict

from ...algebra.errors import InputError
from ..decomposition.branch import BranchDecomposition
from ..decomposition.tree import as_decomposition
from ..formats.annotations import exact_weights
from ..model.graph import MERGES, Graph, as_graph
from ..model.memory import memory_limit
from ..model.question import QUERIES
from ..model.settings import CONNECTIVITIES, JOINS, MOST_WORKERS, Settings
from ..model.spelling import unknown
from ..problems import Problem, resolve_problem
from ..problems.instance import Instance
from .unused import check_instance

ProblemLike = Problem | str | os.PathLike[str]


class Resources(TypedDict, total=False):
    """Keywords that mean what they do for `solve`."""

    parallel: str | None
    connectivity: str
    workers: int
    executor: Executor | None
    checkpoint: str | os.PathLike[str] | None
    progress: Callable[[float], None] | None
    time_limit: float | None


def request(
    graph: Any,
    problem: ProblemLike,
    query: str | None = None,
    *,
    weights: Any = None,
    parallel: str | None = None,
    require: Iterable[Hashable] = (),
    forbid: Iterable[Hashable] = (),
    decomposition: Any = None,
    memory: int | str | None = None,
    **options: Any,
) -> tuple[Instance, Settings]:
    """What is to be solved, and how. The options are the other fields of `Settings`."""
    _check_options(options)
    resolved = resolve_problem(problem)
    check_choice("query", query := resolved.query if query is None else query, QUERIES)
    if parallel is not None:
        check_choice("parallel", parallel, MERGES)
    directed = resolved.directed or callable(resolved.factors)
    own = as_graph(graph, directed=directed, parallel=parallel)
    has_default = weights is None and resolved.weights and own.has_attribute(resolved.weights)
    instance = Instance(
        own,
        resolved,
        exact_weights(
            resolved.weights if has_default else weights, own, directed=resolved.directed
        ),
        vertex_set(require, own, "require"),
        vertex_set(forbid, own, "forbid"),
    )
    check_instance(instance, query, weights)
    if decomposition is not None and not isinstance(decomposition, BranchDecomposition):
        decomposition = as_decomposition(decomposition, instance.network.covering(own))
    return instance, Settings(memory_limit(memory), decomposition=decomposition, **options)


def limited(memory: int | str | None = None, workers: int = 1) -> Settings:
    """The settings of work that is no single instance."""
    options: dict[str, Any] = {"workers": workers}
    _check_options(options)
    return Settings(memory_limit(memory), **options)


def check_choice(name: str, value: Any, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(unknown(name, value, list(choices)))


def check_integer(name: str, value: Any, least: int, most: int) -> None:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}")


def _check_options(options: dict[str, Any]) -> None:
    check_choice("join", options.get("join", "auto"), JOINS)
    check_choice("connectivity", options.get("connectivity", "auto"), CONNECTIVITIES)
    check_integer("workers", options.get("workers", 1), 1, MOST_WORKERS)
    for name, expected, fits in (
        ("executor", "a concurrent.futures.Executor", lambda given: hasattr(given, "submit")),
        ("progress", "a function of one fraction", callable),
        ("checkpoint", "the path of a folder", lambda given: isinstance(given, str | os.PathLike)),
        ("seed", "an integer", lambda given: isinstance(given, Integral)),
    ):
        if options.get(name) is not None and not fits(options[name]):
            raise InputError(f"{name} must be {expected}; got {options[name]!r}")
    if options.get("seed") is not None:
        options["seed"] = int(options["seed"])


def vertex_set(names: Iterable[Hashable], graph: Graph, role: str) -> set[int]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{role} takes a list of vertices; got {names!r}")
    found = set()
    for name in names:
        if not isinstance(name, Hashable) or name not in graph.index:
            raise InputError(f"{role}: the graph has no vertex {name!r}")
        found.add(graph.index[name])
    return found
