"""The three steps of a reduction. Each returns a map that relates its result to its input."""

from __future__ import annotations

from ...algebra.linear.elimination import Span, rank_factors
from ...algebra.linear.modular import are_surely_independent
from ...algebra.linear.vectors import Matrix, apply, dot, identity, transpose
from ...algebra.tables.compiler.common.algebra import Algebra
from .linear import LinearProblem, by_size
from .maps import LinearMap, on_both_ends, pulled_back


def with_unit_start(problem: LinearProblem) -> LinearMap | None:
    """The map from a problem that starts with an identity, and applies the start on accepting.

    It has one more label, at the end, if the table has no identity. None if the start is already
    an identity for itself and for all that an edge gives.
    """
    algebra, start = problem.algebra, problem.start
    if all(algebra.multiply(start, v) == v for v in (start, *problem.ends)):
        return None
    labels, states, unit = identity(len(algebra)), algebra.operator(start), algebra.unit
    if unit is None:
        algebra = algebra.with_identity()
        states, unit = [*states, start], identity(len(algebra))[-1]
    source = LinearProblem(algebra, unit, problem.edge, pulled_back(problem, states))
    return LinearMap(source, problem, states, labels)


def subalgebra(problem: LinearProblem) -> LinearMap | None:
    """The inclusion of what the start and the edges' ends generate. None if that is everything."""
    span = Span([problem.start, *problem.ends])
    for element in span.basis:  # The list grows as the loop runs.
        if len(span) == len(problem):
            break
        operator = problem.algebra.right_operator(element)
        for end in problem.ends:
            span.add(apply(operator, end))
    if len(span) == len(problem):
        return None
    # In reduced echelon form, a basis is sparse, and coordinates are read off at its pivots.
    basis = rank_factors(transpose(span.basis, len(problem)))[1]
    pivots = dict(zip(map(min, basis), identity(len(basis)), strict=True))
    coordinates: Matrix = [pivots.get(label, {}) for label in range(len(problem))]
    return LinearMap.of(in_basis(problem, basis, coordinates), problem, basis)


def quotient(problem: LinearProblem) -> tuple[LinearMap, list[int]] | None:
    """Divide by the kernel of (a, b) → accept(a∘b). Return that map, and the labels that stay.

    None if the kernel is zero. The start must be an identity.
    """
    forms, size = list(problem.accept.values()), len(problem)
    rows = [
        {
            at * size + b: value
            for at, form in enumerate(forms)
            for b, product in enumerate(row)
            if (value := dot(form, product))
        }
        for row in problem.algebra.products
    ]
    if are_surely_independent(rows, len(forms) * size):
        return None
    span = Span()
    kept = [label for label, row in enumerate(rows) if span.add(row)]
    if len(kept) == size:
        return None
    coordinates = list(map(span.coordinates, rows))
    smaller = in_basis(problem, [{label: 1} for label in kept], coordinates)
    return LinearMap.of(problem, smaller, coordinates), kept


def in_basis(problem: LinearProblem, basis: Matrix, coordinates: Matrix) -> LinearProblem:
    """The problem with these elements as labels. `coordinates` maps the old labels to them."""
    operators = map(problem.algebra.right_operator, basis)
    products = [[apply(coordinates, apply(matrix, v)) for v in basis] for matrix in operators]
    return LinearProblem(
        Algebra(products, list(map(str, range(len(basis))))),
        apply(coordinates, problem.start),
        by_size((size, on_both_ends(coordinates, pairs)) for size, pairs in problem.edge.items()),
        pulled_back(problem, basis),
    )
