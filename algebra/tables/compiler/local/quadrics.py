"""Coppersmith–Winograd blocks: local algebras whose only products are one quadratic form."""

from __future__ import annotations

from collections.abc import Callable

from ....linear.vectors import Matrix, Vector, apply, combination, dot, identity, plus
from ....number_fields.numbers import Number, reciprocal
from ...schemes.scheme import Scheme
from ..common.words import linear_form, listing
from .algebra import ONE, POINT, LocalAlgebra
from .cleaving import degenerate

_MAX_GENERATORS = 64  # Past this, the fractions in a dense form's diagonal basis grow too long.


def quadratic_form(
    algebra: LocalAlgebra, recurse: Callable[[LocalAlgebra], Scheme]
) -> Scheme | None:
    """Diagonalise to y_i² = d_i·z, and deform to y_i² = d_i·z + y_i, which is an idempotent."""
    count = len(algebra.generators)
    if len(algebra.decomposables) != 1 or count > _MAX_GENERATORS:
        return None
    [socle] = algebra.decomposables
    axes, squares = _diagonalised(algebra, socle)
    top = count + 1
    idempotents = [plus({i: 1}, {top: 1}, d) for i, d in enumerate(squares, 1)]
    rest = combination([(1, ONE), *((-1, e) for e in idempotents)])
    double = LocalAlgebra([identity(2), [{1: 1}, {}]], ["1", linear_form(socle, algebra.names)])
    pieces = [*((POINT, [e]) for e in idempotents), (double, [rest, {top: 1}])]
    scheme = degenerate(pieces, [0, *[1] * count, 2], recurse).from_basis([ONE, *axes, socle])
    return scheme.after(
        f"The products of {listing(algebra.names[g] for g in algebra.generators)} are a quadratic "
        f"form of rank {sum(map(bool, squares))} with values in {double.names[1]}: a "
        "Coppersmith–Winograd block. Diagonalise it, put a point at distance x on each axis, and "
        "filter by degree. A double point remains at the origin."
    )


def _diagonalised(algebra: LocalAlgebra, socle: Vector) -> tuple[list[Vector], list[Number]]:
    """Orthogonal generators and their squares, by Gram–Schmidt."""
    key = min(socle)
    scale = reciprocal(socle[key])
    form: Matrix = [
        {h: v[key] * scale for h, v in enumerate(row) if g and h and v}
        for g, row in enumerate(algebra.products)
    ]
    todo, axes, squares = list(algebra.generator_vectors), [], []
    while axis := _pop_anisotropic(todo, form):
        row = apply(form, axis)
        axes.append(axis)
        squares.append(square := dot(row, axis))
        todo = [plus(v, axis, -dot(row, v) * reciprocal(square)) for v in todo]
    return [*axes, *todo], [*squares, *[0] * len(todo)]


def _pop_anisotropic(vectors: list[Vector], form: Matrix) -> Vector | None:
    """Take out a vector whose square is not zero. If need be, add another one to it."""
    for i, v in enumerate(vectors):
        if dot(apply(form, v), v):
            return vectors.pop(i)
    for i, v in enumerate(vectors):
        row = apply(form, v)
        if other := next((w for w in vectors[i + 1 :] if dot(row, w)), None):
            return plus(vectors.pop(i), other)
    return None
