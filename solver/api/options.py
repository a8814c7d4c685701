"""The types of the solver's arguments, and the keywords that its functions share."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from functools import wraps
from typing import Any, Literal, ParamSpec, TypedDict, TypeVar, get_type_hints

from ...algebra.errors import InputError
from ...algebra.support.time_limit import time_limited
from ..decomposition.branch import BranchDecomposition
from ..decomposition.tree import TreeLike
from ..model.question import ExactNumber
from ..model.spelling import unknown
from ..problems import Problem

P = ParamSpec("P")
T = TypeVar("T")

Path = str | os.PathLike[str]
ProblemLike = Problem | Path
"""A built-in problem's name, a problem file, or a Problem."""
Weights = Path | Mapping[Any, ExactNumber]
"""An attribute's name, a file, or a dict by vertex and edge."""
Decomposition = TreeLike | BranchDecomposition
"""A .td file, a networkx tree of bags (perhaps after its width), or a branch decomposition."""


class Resources(TypedDict, total=False):
    """What a computation may use. None of this changes its answer."""

    decomposition: Decomposition | None
    """By default, heuristics find one."""
    memory: int | str | None
    """A limit for the tables, in bytes or as "4G". By default, what is available."""
    workers: int
    """Threads."""
    executor: Executor | None
    """Runs the tasks in place of this process."""
    checkpoint: Path | None
    """A folder from which an interrupted run resumes."""
    progress: Callable[[float], None] | None
    """Called now and then with the fraction that is done."""
    time_limit: float | None
    """Seconds, after which LimitError is raised."""


class SumOptions(Resources, total=False):
    """For any sum over a problem's solutions."""

    parallel: Literal["min", "max", "sum"] | None
    """How to merge the weights of parallel edges."""
    require: Iterable[Hashable]
    forbid: Iterable[Hashable]
    """Vertices that a solution must, or must not, choose."""
    join: Literal["auto", "direct", "fast"]
    """Forces one method at every join of two subtrees."""


class SolutionOptions(SumOptions, total=False):
    weights: Weights | None
    """The default weight is 1."""
    connectivity: Literal["auto", "exact", "cut-and-count"]
    """The last is randomised. "auto" is exact."""


class SolveOptions(SolutionOptions, total=False):
    smallest: int | None
    largest: int | None
    """Keep only so many sizes of the polynomial. Without coefficients, that is far cheaper."""
    engine: Literal["auto", "textbook"]
    """"textbook" is the paper's algorithm."""
    seed: int | None
    """Repeats a run of Cut&Count. Nothing else is random."""


_DEFAULTS = {"workers": 1, "require": (), "forbid": ()} | dict.fromkeys(
    ("join", "connectivity", "engine"), "auto"
)


class UnknownOption(InputError, TypeError):
    """Python raises TypeError for a keyword that a function lacks, so this is one too."""


def takes(options: type) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """For a function that ends in `**options: Unpack[options]`.

    It then refuses other keywords and heeds `time_limit`, and `help` lists each option by name.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature, limited = _with_keywords(function, options), time_limited(function)

        @wraps(function)
        def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
            for name in keywords.keys() - signature.parameters.keys():
                complaint = unknown("option", name, signature.parameters)
                raise UnknownOption(f"{function.__name__}: {complaint}")
            return limited(*arguments, **keywords)

        checked.__signature__ = signature  # pyright: ignore[reportAttributeAccessIssue]
        return checked

    return decorate


def _with_keywords(function: Callable[..., Any], options: type) -> inspect.Signature:
    signature, by_keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    *parameters, _ = signature.parameters.values()
    for name, kind in get_type_hints(options).items():
        default = _DEFAULTS.get(name)
        parameters.append(inspect.Parameter(name, by_keyword, default=default, annotation=kind))
    return signature.replace(parameters=parameters)
