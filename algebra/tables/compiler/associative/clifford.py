"""Exterior algebras, and Clifford algebras of degenerate forms, as limits of regular ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, cycle
from math import prod

from ....linear.elimination import Span, solve
from ....linear.vectors import Matrix, Vector, apply, combination, identity, plus, stacked
from ....number_fields.numbers import Number, roots_in
from ...schemes.scheme import Scheme
from ..common.algebra import Algebra
from ..common.words import linear_form, listing


def clifford_limit(algebra: Algebra, recurse: Callable[[Algebra], Scheme]) -> Scheme | None:
    """Give the square ±x² to each generator whose square is 0. None if no generators are found."""
    if len(algebra).bit_count() != 1:
        return None
    trials = (_generators(algebra, candidates) for candidates in _candidates(algebra))
    if not (found := next(filter(None, trials), None)):
        return None
    generators, squares, basis = found
    signs = cycle((1, -1))  # Mixed signs need no square root.
    names = [linear_form(v, algebra.names) for v in generators]
    regular = _clifford([square or next(signs) for square in squares], names)
    null = sum(1 << i for i, square in enumerate(squares) if not square)
    ranks = [(subset & null).bit_count() for subset in range(len(algebra))]
    scheme = recurse(regular).filtered(ranks, ranks, ranks, 2).from_basis(basis)
    return scheme.after(
        f"The generators {listing(names)} anticommute. Give those whose square is 0 the square "
        "±1, which makes a Clifford algebra, and filter by their number in a product."
    )


def _generators(algebra: Algebra, candidates: Matrix) -> tuple[Matrix, list[Number], Matrix] | None:
    """Greedily pick anticommuting generators. Return them, their squares and their products."""
    assert algebra.unit
    generators, squares, basis, scalars = [], [], [algebra.unit], Span([algebra.unit])
    for v in candidates:
        square, rest = scalars.divide(algebra.multiply(v, v))
        if rest or any(_anticommutator(algebra, u, v) for u in generators):
            continue
        doubled = [*basis, *(algebra.multiply(u, v) for u in basis)]
        if len(Span(doubled)) == len(doubled):
            generators, squares, basis = [*generators, v], [*squares, square.get(0, 0)], doubled
    is_complete = len(basis) == len(algebra) and not roots_in(squares)
    return (generators, squares, basis) if is_complete else None


def _clifford(squares: list[Number], names: list[str]) -> Algebra:
    """The Clifford algebra whose basis is the products of the generators, in bit-mask order."""
    subsets, places = range(2 ** len(squares)), range(len(squares))

    def times(a: int, b: int) -> Vector:
        swaps = sum((a >> i + 1).bit_count() for i in places if b >> i & 1)
        return {a ^ b: (-1) ** swaps * prod(squares[i] for i in places if (a & b) >> i & 1)}

    spelled = ["·".join(names[i] for i in places if a >> i & 1) or "1" for a in subsets]
    return Algebra([[times(a, b) for b in subsets] for a in subsets], spelled)


def _candidates(algebra: Algebra) -> Iterator[Matrix]:
    """Lists to pick generators from, greedily."""
    powers = algebra.radical_powers()
    deeper = Span(powers[1])
    if len(powers[0]) == len(algebra) - 1:
        yield _anticommuting(algebra, [v for v in powers[0] if deeper.add(v)], powers)
        return
    labels = [v for v in identity(len(algebra)) if v not in deeper]
    yield from (labels[start:] + labels[:start] for start in range(len(labels)))


def _anticommuting(algebra: Algebra, generators: Matrix, powers: list[Matrix]) -> Matrix:
    """Newton's method: add elements of J^k, so that all anticommutators fall into J^(k+2)."""
    if 2 ** len(generators) != len(algebra):
        return []
    pairs = list(combinations_with_replacement(range(len(generators)), 2))
    for layer, ignored in zip(powers[1:], map(Span, powers[3:]), strict=False):

        def defect(u: Vector, v: Vector, ignored: Span = ignored) -> Vector:
            return ignored.divide(_anticommutator(algebra, u, v))[1]

        errors = stacked([defect(generators[i], generators[j]) for i, j in pairs])
        if not errors:
            continue
        steps, columns = [], []
        for step in layer:
            effects = [defect(step, v) for v in generators]
            for k in range(len(generators)):
                terms = ([(i == k, effects[j]), (j == k, effects[i])] for i, j in pairs)
                columns.append(stacked(map(combination, terms)))
                steps.append({(k, a): x for a, x in step.items()})
        change = apply(steps, solve(columns, errors)[0])
        generators = [
            plus(v, {a: x for (i, a), x in change.items() if i == k}, -1)
            for k, v in enumerate(generators)
        ]
    return generators


def _anticommutator(algebra: Algebra, u: Vector, v: Vector) -> Vector:
    return plus(algebra.multiply(u, v), algebra.multiply(v, u))
