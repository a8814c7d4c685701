"""Describe the dynamic program for a problem, as far as its running time depends on it."""

from __future__ import annotations

from ...algebra.tables.schemes.running_time import Algorithm
from ..problems.cliques import WITH_FIRST, CliquePartition
from ..problems.connected import SubgraphProblem
from ..problems.problem import Problem, lists_coefficients


def algorithm_of(problem: Problem) -> Algorithm:
    """The exact dynamic program of a problem that is given by a table."""
    name, table = problem.name, problem.table
    if isinstance(problem, CliquePartition) and problem.most is not None:
        return Algorithm(name, WITH_FIRST, "joins", partitions=True)
    if isinstance(problem, CliquePartition) or problem.factors is not None:
        return Algorithm(name, table, "joins")  # Finding and applying the factors comes on top.
    return Algorithm(
        name,
        table,
        partitions=isinstance(problem, SubgraphProblem),
        coefficients=lists_coefficients(problem),
    )
