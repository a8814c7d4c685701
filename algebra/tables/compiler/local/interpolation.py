"""Monomial algebras and curves, by interpolation at points that collide as x → 0."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import comb, factorial, perm, prod

from ....linear.elimination import dual_basis, null_space
from ....linear.vectors import (
    Matrix,
    Vector,
    apply,
    combination,
    integer_multiple,
    transpose,
    vandermonde,
)
from ....number_fields.cyclotomic import root
from ....number_fields.numbers import reciprocal
from ...schemes.scheme import Scheme
from ...table import Triples
from ..common.words import assignment, listing
from .algebra import LocalAlgebra, Monomial, raised

_MAX_VANDERMONDE = 36  # Past this size, the exact inverse takes seconds.


def interpolate(algebra: LocalAlgebra) -> Scheme | None:
    """A scheme of rank dim A, if every monomial in the generators is a basis element or zero."""
    generators = algebra.generators
    basis = algebra.monomials(algebra.generator_vectors)
    for monomial, vector in basis.items():
        for i, generator in enumerate(generators):
            if apply(algebra.products[generator], vector) and raised(monomial, i) not in basis:
                return None
    names, size = listing(algebra.names[generator] for generator in generators), len(algebra)
    if len(generators) == 1:
        points = {2: "0 and x", 3: "0, x and −x"}.get(size)
        scheme = truncated_product(size).after(
            f"The powers of y = {names} form F[y]/(y^{size}). Evaluate at "
            f"{points or f'0 and at x times the {size - 1} roots of y^{size - 1} = 1'}, "
            "interpolate, and filter by the rank function y^i ↦ i."
        )
    else:
        ranks = assignment((algebra.names[min(v)] for v in basis.values()), map(sum, basis))
        scheme = _newton(list(basis)).after(
            f"The monomials in {names} form a monomial algebra of dimension {size}. Use Newton "
            "interpolation at x times each exponent vector, which filters by the rank function "
            f"{ranks}."
        )
    return scheme.from_basis(list(basis.values()))


def monomial_curve(algebra: LocalAlgebra) -> Scheme | None:
    """Addition on a set of natural numbers, cut off above the largest: label n is t^n."""
    size = len(algebra)
    if not algebra.triples or not (ranks := _as_addition(algebra.triples, size)):
        return None
    step = f"The rank function {assignment(algebra.names, ranks)} makes this a truncated addition."
    if size <= _MAX_VANDERMONDE:
        # Descartes' rule of signs makes this matrix invertible.
        rows = vandermonde(range(size), ranks)
        scheme = Scheme.constant(rows, rows, dual_basis(rows))
        return scheme.filtered(ranks, ranks, ranks).after(
            f"{step} Read rank n as t^n, and interpolate at t = 0, x, …, {size - 1}x."
        )
    if max(ranks) >= 2 * size:
        return None
    powers: Matrix = [{ranks.index(n): 1} if n in ranks else {} for n in range(max(ranks) + 1)]
    scheme = truncated_product(len(powers)).through(powers, powers, powers)
    return scheme.after(f"{step} Multiply as polynomials, in F[y]/(y^{len(powers)}).")


def _as_addition(triples: Triples, size: int) -> list[int] | None:
    """Number the labels so that a∘b = a + b, and a cell is empty if that exceeds all numbers."""
    relations = [combination([(1, {a: 1}), (1, {b: 1}), (-1, {c: 1})]) for a, b, c in triples]
    solutions = null_space(transpose(relations, size))
    if len(solutions) != 1:
        return None
    ranks = integer_multiple(solutions[0], size)
    filled = {(a, b) for a, b, _ in triples}
    gaps = [ranks[a] + ranks[b] for a, b in set(product(range(size), repeat=2)) - filled]
    is_addition = len(set(ranks)) == size and min(ranks) >= 0 and min(gaps) > max(ranks)
    return ranks if is_addition else None


def truncated_product(size: int) -> Scheme:
    """F[y]/(y^size) as the limit of F[y]/(y^size − x^(size−1)·y), for size ≥ 2.

    A product wraps around at most once, so the error is linear in x^(size−1).
    """
    order = size - 1
    share = reciprocal(order)
    weights = [root(-k, order) * share for k in range(order)]
    values: list[Vector] = [{0: 1}]
    coefficients: list[Vector] = [{0: 1, order: -1}]
    for j in range(order):
        values.append({i: root(i * j % order, order) for i in range(size)})
        coefficients.append({i: weights[i * j % order] for i in range(1, size)})
    ranks = range(size)
    return Scheme.constant(values, values, coefficients).filtered(ranks, ranks, ranks, order)


def _newton(monomials: Sequence[Monomial]) -> Scheme:
    """Replace y^e by the falling factorial y(y − x)…(y − (e − 1)x)."""
    values: list[Vector] = [{} for _ in monomials]
    differences: list[Vector] = [{} for _ in monomials]
    for i, large in enumerate(monomials):
        for j, small in enumerate(monomials[: i + 1]):
            if all(map(int.__le__, small, large)):
                values[i][j] = prod(map(perm, large, small))
                weight = (-1) ** (sum(large) - sum(small)) * prod(map(comb, large, small))
                differences[j][i] = Fraction(weight, prod(map(factorial, large)))
    ranks = [sum(monomial) for monomial in monomials]
    return Scheme.constant(values, values, differences).filtered(ranks, ranks, ranks)
