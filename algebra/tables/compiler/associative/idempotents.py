"""Idempotents from the factors of minimal polynomials, and a basis that follows them."""

from __future__ import annotations

from functools import reduce
from itertools import islice, product

from ....linear.elimination import Span, solve
from ....linear.vectors import Matrix, Vector, apply, as_vector, combination, identity
from ....number_fields.numbers import roots_in
from ....number_fields.roots import factors
from ....rings.polynomials import Polynomial, polynomial_divmod, polynomial_product
from ..common.algebra import Algebra, samples

_TRIALS = 24  # Elements whose polynomials are factored, before an idempotent is left whole.


def idempotent(powers: Matrix, polynomial: Polynomial, factor: Polynomial) -> Vector:
    """The polynomial in an element that is 1 modulo the factor, and 0 modulo the rest.

    The element is given by its powers and its minimal polynomial.
    """
    rest, _ = polynomial_divmod(polynomial, factor)
    multiples = (polynomial_divmod([*[0] * i, *rest], factor)[1] for i in range(len(factor) - 1))
    inverse, _ = solve(list(map(as_vector, multiples)), {0: 1})
    terms = polynomial_product(rest, [inverse.get(i, 0) for i in range(len(factor) - 1)])
    return combination(zip(terms, powers, strict=True))


def splitting(algebra: Algebra, element: Vector, unit: Vector) -> tuple[list[Polynomial], Matrix]:
    """The rational factors of the element's minimal polynomial, and an idempotent for each."""
    powers, polynomial = algebra.powers_of(element, unit)
    if roots_in(polynomial):
        return [polynomial], [unit]
    found = factors(polynomial)
    units = [idempotent(powers, polynomial, reduce(polynomial_product, [f] * n)) for f, n in found]
    return [factor for factor, _ in found], units


def corner(algebra: Algebra, left: Vector, space: Matrix, right: Vector) -> Matrix:
    """A basis of left·space·right."""
    before, after = algebra.operator(left), algebra.right_operator(right)
    return Span(apply(before, apply(after, v)) for v in space).basis


def finer(algebra: Algebra, unit: Vector) -> Matrix:
    """Orthogonal idempotents that add up to this one. If none are found, it alone."""
    basis = corner(algebra, unit, identity(len(algebra)), unit)
    if len(Span(apply(algebra.trace_form, v) for v in basis)) == 1:
        return [unit]
    trials = (splitting(algebra, z, unit)[1] for z in islice(samples(basis), _TRIALS))
    return next((units for units in trials if len(units) > 1), [unit])


def adapted_basis(algebra: Algebra) -> Matrix:
    """A basis of elements e·v·f, for small idempotents e and f, and v in powers of the radical."""
    assert algebra.unit
    todo, units = [algebra.unit], []
    while todo:
        parts = finer(algebra, todo.pop())
        (todo if len(parts) > 1 else units).extend(parts)
    layers = [*reversed(algebra.radical_powers()), units, identity(len(algebra))]
    spaces = (corner(algebra, e, layer, f) for layer, e, f in product(layers, units, units))
    return Span(v for space in spaces for v in space).basis
