"""Choose a basis in which the cells are single labels, where a short search finds one.

Such a table is easier to read and to compile, and quicker to run.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ...algebra.linear.vectors import Matrix, Vector, apply, identity, plus, scaled
from ...algebra.rings.numbers import rational
from .linear import LinearProblem
from .maps import LinearMap
from .steps import in_basis

_BUDGET = 60_000  # The terms and cells of all the tables that are tried.


def plainer_basis(problem: LinearProblem) -> LinearMap | None:
    """The map from the same problem in a better basis. None if none is found.

    A cell that is a sum takes the place of one of its labels, for as long as that helps.
    """
    best, basis, lowest = problem, identity(len(problem)), _cost(problem)
    tries = _BUDGET // (lowest + len(problem) ** 2 + 1)
    improved = True
    while improved:
        improved = False
        for elements, coordinates in islice(_exchanges(best), tries):
            tries -= 1
            other = in_basis(best, elements, coordinates)
            if improved := (cost := _cost(other)) < lowest:
                best, basis, lowest = other, [apply(basis, v) for v in elements], cost
                break
    return None if best is problem else LinearMap.of(best, problem, basis)


def _exchanges(problem: LinearProblem) -> Iterator[tuple[Matrix, Matrix]]:
    """Bases that differ in one label, each with its inverse. Integers stay integers."""
    sums = {tuple(sorted(cell.items())): cell for cell in _sums(problem)}
    for cell in sorted(sums.values(), key=len):
        for label, sign in cell.items():
            if sign in (1, -1):
                elements, coordinates = identity(len(problem)), identity(len(problem))
                others = plus(cell, {label: sign}, -1)
                elements[label] = cell
                coordinates[label] = scaled(sign, plus({label: 1}, others, -1))
                yield elements, coordinates


def _sums(problem: LinearProblem) -> Iterator[Vector]:
    """The cells that are neither empty nor one label."""
    return (cell for _, _, cell in problem.algebra.cells() if list(cell.values()) != [1])


def _cost(problem: LinearProblem) -> int:
    numbers = (rational(x) for cell in _sums(problem) for x in cell.values())
    return sum(abs(x.numerator) * x.denominator for x in numbers)
