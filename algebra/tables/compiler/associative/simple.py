"""A central simple algebra is a matrix algebra, once one root is adjoined."""

from __future__ import annotations

from math import isqrt

from ....linear.elimination import Span, inverse, null_space
from ....linear.vectors import Matrix, Vector, apply, as_vector, identity, scaled
from ....number_fields.numbers import Algebraic
from ....number_fields.roots import root_of
from ....rings.numbers import ZZ
from ....rings.polynomials import Polynomial
from ...schemes.scheme import Scheme
from ..common.algebra import Algebra, samples
from ..common.words import polynomial_text
from ..general.strassen import matrix_product
from .idempotents import corner, finer


def matrix_block(algebra: Algebra) -> Scheme:
    """Let A act on A·e, for a small idempotent e, and multiply the matrices as Strassen does.

    A generic z in e·A·e acts on A·e from the right, and becomes the root that is adjoined.
    """
    size, standard, unit = isqrt(len(algebra)), identity(len(algebra)), algebra.unit
    assert unit
    while len(parts := finer(algebra, unit)) > 1:
        unit = min(parts, key=lambda e: len(Span(algebra.operator(e))))
    powers, polynomial = _separable(algebra, corner(algebra, unit, standard, unit), unit)
    root = root_of(polynomial)
    columns, span = _module_basis(algebra, unit, powers, size)
    scalars = ZZ.powers(root, len(powers))
    as_column: Matrix = [{i: scalar} for i in range(size) for scalar in scalars]
    forward: list[Vector] = [{} for _ in standard]
    for j, column in enumerate(columns):
        for a, image in enumerate(algebra.right_operator(column)):
            for i, x in apply(as_column, span.coordinates(image)).items():
                forward[i * size + j][a] = x
    # Coordinates are traces of products with the dual basis, and a matrix has 1/size of the trace.
    dual = [scaled(size, v) for v in inverse(algebra.trace_form)]
    backward = [apply(dual, forward[j * size + i]) for i in range(size) for j in range(size)]

    scheme = matrix_product(size, size, size).through(forward, forward, backward)
    field = "A"
    if isinstance(root, Algebraic):
        field = f"With a root of {polynomial_text(root.root.polynomial)}, a"
    return scheme.after(
        f"{field} block of dimension {len(algebra)} is the {size}×{size} matrices. Strassen's "
        f"algorithm multiplies them in {scheme.rank} products."
    )


def _module_basis(algebra: Algebra, unit: Vector, powers: Matrix, size: int) -> tuple[Matrix, Span]:
    """Return a basis of A·e over the field of z, and the span of it times the powers of z."""
    basis, span = [], Span()
    vectors = samples(Span(algebra.right_operator(unit)).basis)
    while len(basis) < size:
        vector = next(vectors)
        orbit = [algebra.multiply(vector, power) for power in powers]
        if len(Span(span.divide(v)[1] for v in orbit)) == len(powers):
            basis.append(vector)
            for v in orbit:
                span.add(v)
    return basis, span


def _separable(algebra: Algebra, basis: Matrix, unit: Vector) -> tuple[Matrix, Polynomial]:
    """The powers and the polynomial of an element with the most distinct eigenvalues possible."""

    def is_generic(powers: Matrix) -> bool:
        form = [as_vector(algebra.trace(algebra.multiply(u, v)) for v in powers) for u in powers]
        return len(powers) ** 2 == len(basis) and not null_space(form)

    trials = (algebra.powers_of(element, unit) for element in samples(basis))
    return next(trial for trial in trials if is_generic(trial[0]))
