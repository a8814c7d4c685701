"""Nothing that the user passed is ignored in silence.

Where an option asks for what the problem cannot honour, the answer would be to another question, so
that is an error. What merely comes with the graph gets a warning, if it could have mattered.
Directions, loops and parallel edges are reported in the same way, by `Graph.report_losses`.
"""

from __future__ import annotations

import warnings
from collections.abc import Collection
from typing import Any

from ...algebra.errors import InputError
from ..formats.annotations import Annotations
from ..formats.weights import NAMES_OF_WEIGHTS
from ..model.attributes import exact
from ..model.graph import Graph
from ..model.question import QUERIES
from ..model.settings import Settings
from ..problems.instance import Instance
from ..problems.problem import DefinedProblem

Attribute = tuple[str, str]
"""Its holder, "vertex" or "edge", and its name."""

_PLURALS = {"vertex": "vertices", "edge": "edges"}


def check_instance(instance: Instance, query: str, weights: Any) -> None:
    """`weights` is as the caller gave it."""
    graph, problem = instance.graph, instance.problem
    source = problem.weights if weights is None else weights
    used = {
        (holder, name)
        for holder, name in _attributes(graph)
        if isinstance(source, str) and name == source
    }
    if isinstance(problem, DefinedProblem):
        used.update(problem.definition.vocabulary.attributes)
    elif any(map(callable, (problem.factors, problem.start_choices, problem.accept))):
        used.update(_attributes(graph))  # The user's own function may read any.
    check_attributes(graph, used, problem.name)

    if query != "polynomial" and not QUERIES[query].sign:
        if weights is not None and any(instance.weights):
            _warn("the weights change nothing here: they matter only to optima and the polynomial")
    elif any(instance.weights):
        report_idle(instance, instance.weights, "weights")
    elif weights is None:
        read = {holder for holder, name in used if str(name).lower() in NAMES_OF_WEIGHTS}
        for holder, name in apparent_weights(graph):
            if holder not in read and instance.is_sized(holder):
                _warn(
                    f"the {_PLURALS[holder]} have {name!r}, but each weighs 1. To use it, give "
                    f"--weights-from {name}; in Python, weights={name!r}, or weights={{}} for none"
                )


def check_method(instance: Instance, settings: Settings, engine: str) -> None:
    """Report the options of `solve` that only Cut&Count would heed."""
    if settings.connectivity == "cut-and-count":
        return
    if settings.seed is not None:
        _warn("the seed changes nothing here: only --connectivity cut-and-count is random")
    if settings.join == "fast" and instance.network.full:
        _warn("sets of labellings are joined directly, so --join fast changes nothing here")
    if settings.join == "fast" and engine == "auto" and instance.network.subgraph:
        _warn(
            "the exact method joins partitions directly, so --join fast changes nothing here; "
            "--connectivity cut-and-count has fast joins"
        )


def check_attributes(graph: Graph, used: Collection[Attribute], user: str) -> None:
    """Report the terminals, and the attributes that options gave, which `user` does not read."""
    for holder, name in _attributes(graph):
        if (holder, name) in used:
            continue
        if name == "terminal" and name in graph.passed:
            raise InputError(
                f"{user} has no terminals, so its answer would ignore them. steiner-tree, "
                "path-between and reliability have, and a definition may read terminal[v]"
            )
        if name == "terminal" or name in graph.passed:
            _warn(f"{user} does not use the attribute {name!r} of the {_PLURALS[holder]}")
    if graph.parallel and not any(
        holder == "edge" for holder, _ in {*used} & {*_attributes(graph)}
    ):
        _warn(f"{user} is given no weights on edges, so --parallel has none to merge")


def report_idle(instance: Instance, values: Annotations, noun: str) -> None:
    """A weight multiplies a size, so it does nothing where every size is 0."""
    for (holder, places), given in zip(_PLURALS.items(), values, strict=True):
        if given and not instance.is_sized(holder):
            _warn(f"{instance.problem.name} chooses no {places}, so their {noun} change nothing")


def apparent_weights(graph: Graph) -> list[Attribute]:
    """For the vertices and the edges, an attribute that is named like a weight and not all 1."""
    found = {
        holder: name
        for holder, name in _attributes(graph)
        if str(name).lower() in NAMES_OF_WEIGHTS
        and any(exact(value) != 1 for value in graph.columns(holder)[name].values())
    }
    return list(found.items())


def _attributes(graph: Graph) -> list[Attribute]:
    return [(h, name) for h in _PLURALS for name, column in graph.columns(h).items() if column]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
