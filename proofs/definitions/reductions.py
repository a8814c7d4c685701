"""Prove two problems equal by reducing both, and matching the reduced tables."""

from __future__ import annotations

from collections.abc import Sequence

from ...algebra.errors import InputError
from ...solver.problems.problem import DefinedProblem, Problem
from ...solver.reduction.isomorphism import isomorphism
from ...solver.reduction.least import LabelReduction
from ...solver.reduction.linear import LinearProblem
from ...solver.reduction.maps import LinearMap


def match_of_reductions(first: Problem, second: Problem) -> str | None:
    """Describe a chain of linear maps from one table to the other, or return None."""
    source, target = _linear(first), _linear(second)
    if source is None or target is None or first.directed != second.directed:
        return None
    ours, theirs = LabelReduction.of(source), LabelReduction.of(target)
    found = isomorphism(ours.least, theirs.least) or isomorphism(theirs.least, ours.least)
    if found is None or not connects((*ours.maps, found, *reversed(theirs.maps)), source, target):
        return None
    counts = f"{len(ours.original)} and {len(theirs.original)}"
    return f"their tables, of {counts} labels, reduce to isomorphic ones of {len(ours.least)}"


def connects(maps: Sequence[LinearMap], first: LinearProblem, last: LinearProblem) -> bool:
    """Whether the maps, each taken either way, lead from first to last and all preserve sums."""
    reached = first
    for step in maps:
        if reached not in (step.source, step.target) or not step.preserves_sums():
            return False
        reached = step.target if reached == step.source else step.source
    return reached == last


def _linear(problem: Problem) -> LinearProblem | None:
    try:
        if not isinstance(problem, DefinedProblem):
            return problem.as_linear()
        # The caller's verdict says what it assumes about expressions that can fail.
        return LinearProblem.of_derived(problem.derived()) if problem.is_always_uniform else None
    except InputError:
        return None
