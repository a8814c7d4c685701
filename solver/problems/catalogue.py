"""The built-in problems by name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, TypeGuard

from ...algebra.errors import InputError, LimitError
from ...algebra.tables.table import MAX_LABELS, JoinTable
from ..model.spelling import unknown
from . import connected
from .cliques import CliquePartition, clique_cover
from .domination import sigma_rho
from .library import LIBRARY, TABLES, Shipped
from .problem import DefinedProblem, Problem, read_problem


class Entry(NamedTuple):
    """`usage` is NAME or NAME:P, and `build` takes the name, the query and then P, if any."""

    usage: str
    query: str
    summary: str
    build: Callable[..., Problem]


def _domination(usage: str, query: str, sigma: str, rho: str) -> Entry:
    def build(name: str, query: str, p: int = 0) -> Problem:
        sets = sigma.replace("P", str(p)), rho.replace("P", str(p))
        return sigma_rho(*sets, name=name, query=query)

    return Entry(usage, query, f"--sigma {sigma} --rho {rho}", build)


def _from_file(shipped: Shipped) -> Entry:
    def build(name: str, query: str, /, *first: int, **others: Any) -> Problem:
        given = dict(zip(shipped.defaults, first, strict=False))
        if twice := given.keys() & others.keys():
            raise InputError(f"{name} sets {twice.pop()} already")
        return shipped.problem(name, given | others)

    usage = shipped.name + ":P" * bool(shipped.defaults)
    return Entry(usage, shipped.query, shipped.summary, build)


def _colouring(name: str, query: str, colours: int) -> Problem:
    if colours > MAX_LABELS:
        raise LimitError(f"{name} needs a label for each colour; the limit is {MAX_LABELS}")
    labels = [f"colour_{i + 1}" for i in range(colours)]
    table = JoinTable.from_operation(labels, lambda a, b: a if a == b else None)
    edge, accept = combinations(labels, 2), dict.fromkeys(labels, 0)
    problem = Problem(name, join=table, start=labels, edge=edge, accept=accept, query=query)
    problem.detailed, problem.legend = False, "A vertex's label is its colour."
    return problem


_spanning_cycle = partial(connected.cycle, spanning=True)
_spanning_path = partial(connected.Paths, spanning=True)

CATALOGUE = {
    entry.usage.partition(":")[0]: entry
    for entry in [
        _domination("independent-set", "max", "0", "all"),
        _domination("dominating-set", "min", "all", "1.."),
        _domination("strong-stable-set", "max", "0", "0,1"),
        _domination("perfect-code", "exists", "0", "1"),
        _domination("independent-dominating-set", "min", "0", "1.."),
        _domination("perfect-dominating-set", "min", "all", "1"),
        _domination("total-dominating-set", "min", "1..", "1.."),
        _domination("total-perfect-dominating-set", "exists", "1", "1"),
        # No vertex and every vertex are both nearly perfect, so neither optimum tells anything.
        _domination("nearly-perfect-set", "count", "all", "0,1"),
        _domination("total-nearly-perfect-set", "max", "0,1", "0,1"),
        _domination("weakly-perfect-dominating-set", "exists", "0,1", "1"),
        _domination("induced-bounded-degree-subgraph:P", "max", "0..P", "all"),
        _domination("p-dominating-set:P", "min", "all", "P.."),
        _domination("induced-regular-subgraph:P", "max", "P", "all"),
        *map(_from_file, TABLES.values()),
        Entry(
            "colouring:Q",
            "exists",
            "a choice of one of Q colours for each vertex, in which neighbours differ",
            _colouring,
        ),
        Entry(
            "triangle-partition",
            "exists",
            "a partition into triangles, sized in parts",
            lambda name, query: CliquePartition(name, query, range(3, 4)),
        ),
        Entry(
            "clique-partition:L",
            "min",
            "a partition into cliques of at most L vertices, sized in parts",
            lambda name, query, most: CliquePartition(name, query, range(1, most + 1)),
        ),
        Entry(
            "clique-cover:K",
            "min",
            "a partition into at most K cliques, sized in parts",
            clique_cover,
        ),
        Entry(
            "spanning-tree",
            "count",
            "a tree through every vertex, sized in edges",
            connected.spanning_tree,
        ),
        Entry("cycle", "count", "a cycle, sized in edges", connected.cycle),
        Entry(
            "connected-subgraph",
            "count",
            "a vertex set that is connected and not empty, sized in vertices",
            connected.connected_subgraph,
        ),
        Entry(
            "hamiltonian-cycle",
            "exists",
            "a cycle through every vertex, sized in edges",
            _spanning_cycle,
        ),
        Entry(
            "hamiltonian-path",
            "exists",
            "an undirected path through every vertex, sized in edges",
            _spanning_path,
        ),
        Entry(
            "longest-path",
            "max",
            "an undirected path or a single vertex, sized in edges",
            connected.Paths,
        ),
        Entry("longest-cycle", "max", "a cycle, sized in edges", connected.cycle),
        Entry(
            "cycle-cover",
            "min",
            "a set of disjoint cycles through every vertex, sized in cycles",
            connected.cycle_cover,
        ),
        Entry(
            "partial-cycle-cover:K",
            "max",
            "a set of at most K disjoint cycles, sized in edges",
            connected.FewCycles,
        ),
        Entry(
            "connected-vertex-cover",
            "min",
            "a vertex cover that is connected or empty, sized in vertices",
            connected.cover,
        ),
        Entry(
            "connected-dominating-set",
            "min",
            "a dominating set that is connected, sized in vertices",
            connected.dominating_set,
        ),
        *map(_from_file, LIBRARY.values()),
    ]
}


def is_built_in(problem: object) -> TypeGuard[str]:
    """Whether it is a name from the catalogue, perhaps with a parameter."""
    return isinstance(problem, str) and problem.partition(":")[0] in CATALOGUE


def resolve_problem(
    problem: str | os.PathLike[str] | Problem,
    /,
    **parameters: Any,
) -> Problem:
    """The problem that a built-in name or a file's path stands for. A Problem stands for itself.

    >>> resolve_problem("p-dominating-set:2")
    <Problem p-dominating-set:2: 4 labels>
    """
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, os.PathLike):
        return read_problem(problem, parameters)
    if not isinstance(problem, str):
        raise InputError(f"a problem is a name, a file's path or a Problem; got {problem!r}")
    name, colon, parameter = problem.partition(":")
    if name in CATALOGUE:
        return _build(CATALOGUE[name], parameter if colon else None, parameters)
    if problem.lower().endswith(".toml") or os.path.isfile(problem):
        return read_problem(problem, parameters)
    raise InputError(f"{unknown('problem', name, CATALOGUE)} (`treejoin problems` lists them)")


def _build(entry: Entry, parameter: str | None, others: Mapping[str, Any]) -> Problem:
    name, _, letter = entry.usage.partition(":")
    if others and name not in LIBRARY:
        advice = f"write {entry.usage}" if letter else "it has no parameters"
        raise InputError(f"{name} cannot set {next(iter(others))}; {advice}")
    if parameter is None and (name in LIBRARY or not letter):
        return _with_summary(entry.build(name, entry.query, **others), entry.summary)
    if not letter:
        raise InputError(f"{name} takes no parameter; got {parameter!r}")
    if parameter is None or not (parameter.isascii() and parameter.isdigit()):
        got = "" if parameter is None else f"; got {parameter!r}"
        raise InputError(f"{entry.usage} needs a natural number {letter}, as in {name}:3{got}")
    if len(parameter) > 18:
        raise LimitError(f"in {entry.usage}, {letter} may have at most 18 digits")
    number = int(parameter)
    problem = entry.build(f"{name}:{number}", entry.query, number, **others)
    return _with_summary(problem, re.sub(rf"\b{letter}\b", str(number), entry.summary))


def _with_summary(problem: Problem, summary: str) -> Problem:
    """Give the problem this summary, unless its definition or its own summary says more."""
    if not (problem.summary or isinstance(problem, DefinedProblem)):
        problem.summary = summary
    return problem
