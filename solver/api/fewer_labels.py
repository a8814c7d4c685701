"""Count by a definition's reduced table where that is quicker. benchmarks/reduction.py measures."""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

from ...algebra.errors import InputError
from ..model.question import QUERIES, Question
from ..model.settings import Settings
from ..plan.ranges import check_sizes
from ..problems.instance import Instance
from ..problems.problem import DefinedProblem, Problem, lists_coefficients

_MOST_LABELS = 64  # A larger table can take longer to reduce than a small graph does to count.
_MOST_EDGES_WITH_SIGNS = 500

_reduced: WeakKeyDictionary[Problem, Problem | None] = WeakKeyDictionary()


def with_fewer_labels(instance: Instance, question: Question, settings: Settings) -> Instance:
    """An instance with the same answer: this one, or that of the reduced problem."""
    is_plain_sum = question in (QUERIES["count"], QUERIES["polynomial"])
    # A checkpoint belongs to the network that wrote it.
    if not is_plain_sum or instance.required or instance.forbidden or settings.checkpoint:
        return instance
    if instance.problem not in _reduced:
        _reduced[instance.problem] = _smaller(instance.problem)
    if (smaller := _reduced[instance.problem]) is None:
        return instance
    # Signs loosen the bound on the count. On a long graph, the extra primes outweigh the gain.
    if lists_coefficients(smaller) and len(instance.graph.pairs) > _MOST_EDGES_WITH_SIGNS:
        return instance
    if question.best is None:  # The advice in a refusal must be for the problem as it was stated.
        check_sizes(instance.network, question, "a whole polynomial")
    return replace(instance, problem=smaller)


def _smaller(problem: Problem) -> Problem | None:
    """A table that was written by hand runs as it stands."""
    if not (isinstance(problem, DefinedProblem) and problem.is_always_uniform):
        return None
    if len(problem.table) > _MOST_LABELS:
        return None
    try:
        reduced = problem.reduced()
    except InputError:  # It has a subgraph or directions, or may fail.
        return None
    # Cells that are sums of labels slow each step down by more than the labels save.
    return reduced if reduced.table.is_plain and len(reduced.table) < len(problem.table) else None
