"""Find generators of a local algebra that are homogeneous for some positive weights.

A grading is a derivation with the weights as eigenvalues, and derivations solve linear equations.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import islice, product
from math import gcd
from typing import NamedTuple

from ....linear.elimination import Span, eigenspace, inverse, null_space
from ....linear.vectors import Matrix, Vector, apply, combination, plus, scaled, stacked
from ....number_fields.numbers import Number, denominator
from .algebra import LocalAlgebra, Monomial, factor_off, raised

_MAX_GENERATORS = 10
_WEIGHT_TRIALS = 256


class Grading(NamedTuple):
    generators: Matrix
    weights: list[int]


def find_grading(algebra: LocalAlgebra) -> Grading | None:
    generators = algebra.generator_vectors
    if len(generators) > _MAX_GENERATORS:
        return None
    return _triangular(algebra, generators) or _triangular(algebra, _by_annihilator(algebra))


def _by_annihilator(algebra: LocalAlgebra) -> Matrix:
    """Generators that kill m, then those that kill m², …: every derivation keeps this flag."""
    span, generators = Span(algebra.decomposables), []
    for power in [*algebra.powers[1:], []]:
        actions = [stacked(apply(row, v) for v in power) for row in algebra.products]
        generators += [v for v in null_space(actions) if 0 not in v and span.add(v)]
    return generators


class _Presentation:
    """The algebra as polynomials in some generators, modulo their relations."""

    def __init__(self, algebra: LocalAlgebra, generators: Matrix) -> None:
        self.algebra, self.generators = algebra, generators
        self.basis = algebra.monomials(generators)
        self.span = Span(self.basis.values())

    def value(self, monomial: Monomial) -> Vector:
        if monomial in self.basis:
            return self.basis[monomial]
        i, divisor = factor_off(monomial)
        return self.algebra.multiply(self.generators[i], self.value(divisor))

    def derivative(self, monomial: Monomial, i: int) -> Vector:
        return scaled(monomial[i], self.value(raised(monomial, i, -1))) if monomial[i] else {}

    def jacobian(self) -> list[Matrix]:
        """Differentiate by each generator the relation of each monomial just outside the basis."""
        variables = range(len(self.generators))
        border = sorted({raised(m, i) for m in self.basis for i in variables} - self.basis.keys())
        relations = [(m, self.span.coordinates(self.value(m))) for m in border]
        of_basis = [[self.derivative(m, i) for m in self.basis] for i in variables]
        return [
            [plus(self.derivative(m, i), apply(of_basis[i], value), -1) for m, value in relations]
            for i in variables
        ]

    def derivation(self, terms: list[tuple[Number, int, Vector]]) -> Matrix:
        """The matrix of Σ x·v·∂/∂(generator i), over the terms (x, i, v)."""
        images = [
            combination((x, self.algebra.multiply(self.derivative(m, i), v)) for x, i, v in terms)
            for m in self.basis
        ]
        return [apply(images, column) for column in inverse(self.span.basis)]


def _triangular(algebra: LocalAlgebra, generators: Matrix) -> Grading | None:
    """A grading whose derivation sends each generator to itself, earlier ones and products."""
    presentation, count = _Presentation(algebra, generators), len(generators)
    jacobian = presentation.jacobian()
    # An unknown is the coefficient of a vector in the image of a generator. The weights come last.
    unknowns = [(i, v) for i in range(count) for v in [*generators[:i], *algebra.decomposables]]
    first_weight = len(unknowns)
    unknowns += enumerate(generators)
    # A derivation must send every relation to zero.
    equations = [stacked(algebra.multiply(d, v) for d in jacobian[i]) for i, v in unknowns]
    solutions = [solution for solution in null_space(equations) if max(solution) >= first_weight]
    found = _least_weights(solutions, range(first_weight, len(unknowns)))
    if found is None:
        return None
    weights, solution = found
    derivation = presentation.derivation([(x, *unknowns[u]) for u, x in solution.items()])
    known = Span(algebra.decomposables)
    pairs = [
        (v, w) for w in sorted(set(weights)) for v in eigenspace(derivation, w) if known.add(v)
    ]
    return Grading([v for v, _ in pairs], [w for _, w in pairs])


def _least_weights(solutions: Matrix, places: range) -> tuple[list[int], Vector] | None:
    """A combination whose entries at these places are small positive integers."""
    diagonals = [{u: x for u, x in solution.items() if u in places} for solution in solutions]
    found = []
    for factors in islice(product(range(1, 7), repeat=len(solutions)), _WEIGHT_TRIALS):
        diagonal = apply(diagonals, dict(enumerate(factors)))
        values = [x for x in diagonal.values() if isinstance(x, int | Fraction) and x > 0]
        if len(values) == len(places):
            scale = Fraction(denominator(values), gcd(*(x.numerator for x in values)))
            weights = sorted((int(x * scale) for x in values), reverse=True)
            found.append((weights, [factor * scale for factor in factors]))
    if not found:
        return None
    weights, factors = min(found)
    return weights, apply(solutions, dict(enumerate(factors)))
