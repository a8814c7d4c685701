"""Pencils of conics: the local algebras with Hilbert function (1, 3, 2).

A cut through one needs a root of the pencil's cubic, which may be irrational. A twisted cubic
does without. Read the generators as L = F[θ]/(h), so that a product of two is their product in L
modulo one element, and choose θ to be that element. Then the functions 1/h, z/h and z²/h, on the
point z = 0 and a fivefold point at infinity, multiply in the same way up to lower degrees.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import permutations, product

from ....linear.elimination import Span, inverse, null_space
from ....linear.vectors import Matrix, Vector, add, apply, as_vector, identity
from ....number_fields.numbers import Number, reciprocal
from ...schemes.scheme import Scheme
from ..common.words import linear_form, listing
from .algebra import ONE, POINT, LocalAlgebra
from .cleaving import degenerate

_ORDER = 5  # The multiplicity of the point at infinity.


def twisted_cubic(
    algebra: LocalAlgebra, recurse: Callable[[LocalAlgebra], Scheme]
) -> Scheme | None:
    generators, pencil = algebra.generator_vectors, _pencil(algebra)
    if pencil is None:
        return None
    for digits in product((0, 1, -1, 2), repeat=3):
        start = as_vector(digits)
        frame = _orbit(partial(apply, pencil), start, 3)
        if null_space(frame):
            continue
        unit = apply(generators, start)
        [modulus] = null_space([algebra.multiply(unit, apply(generators, v)) for v in frame])

        def theta(v: Vector, modulus: Vector = modulus) -> Vector:
            return apply(_orbit(partial(apply, pencil), v, 3), modulus)

        *powers, cube = _orbit(theta, start, 4)
        if not null_space(powers) and 0 in (relation := Span(powers).coordinates(cube)):
            return _on_the_curve(algebra, [apply(generators, v) for v in powers], relation, recurse)
    return None


def pencil_axes(algebra: LocalAlgebra) -> Matrix:
    """Return elements to cut along, if the pencil has a double line. Then `twisted_cubic` fails."""
    pencil = _pencil(algebra)
    if pencil is None:
        return []
    for eigenvalue in _repeated_eigenvalues(pencil):
        shifted = add(pencil, identity(3), -eigenvalue)
        if len(plane := null_space(shifted)) == 2:
            return [apply(algebra.generator_vectors, v) for v in [*shifted, *plane]]
    return []


def _repeated_eigenvalues(matrix: Matrix) -> list[Number]:
    """If a 3×3 matrix is λ plus a map of rank 1, then λ is among these."""
    found: list[Number] = [matrix[i].get(i, 0) for i in range(3)]
    for i, j, k in permutations(range(3)):
        if pivot := matrix[j].get(k):  # The minor of rows i, k and columns i, j must vanish.
            found.append(found[i] - matrix[j].get(i, 0) * matrix[i].get(k, 0) * reciprocal(pivot))
    return found


def _pencil(algebra: LocalAlgebra) -> Matrix | None:
    """Return P⁻¹Q for quadratic forms P, Q that span the pencil, or None if all are singular."""
    if algebra.hilbert_function != (1, 3, 2):
        return None
    socle, products = Span(algebra.decomposables), algebra.products
    pairs = [
        [socle.coordinates(products[u][v]) for v in algebra.generators] for u in algebra.generators
    ]
    first, second = (
        [{j: cell[k] for j, cell in enumerate(row) if k in cell} for row in pairs] for k in (0, 1)
    )
    # A cubic that is not zero has at most three roots.
    regular = next((q for t in range(4) if not null_space(q := add(first, second, t))), None)
    return regular and [apply(inverse(regular), column) for column in second]


def _on_the_curve(
    algebra: LocalAlgebra, powers: Matrix, cube: Vector, recurse: Callable[[LocalAlgebra], Scheme]
) -> Scheme:
    """The powers are 1, θ, θ², and θ³ has the coordinates `cube` in them."""
    fat_point, _ = LocalAlgebra.generated(
        [lambda v: {i + 1: x for i, x in v.items() if i + 1 < _ORDER}], ONE, ["1/z"]
    )
    # With u = 1/z, z^i/h is u^(3−i) over a series that begins with 1.
    series = ONE | {3 - i: -x for i, x in cube.items()}
    at_infinity = inverse(fat_point.operator(series))[3:0:-1]
    at_zero = -reciprocal(cube[0])
    functions: Matrix = [
        ONE | {_ORDER: 1},
        at_infinity[0] | {_ORDER: at_zero},
        *at_infinity[1:],
        fat_point.multiply(at_infinity[0], at_infinity[0]) | {_ORDER: at_zero * at_zero},
        fat_point.multiply(at_infinity[1], at_infinity[1]),
    ]
    basis = [ONE, *powers, *(algebra.multiply(v, v) for v in powers[:2])]
    vectors = inverse(functions)
    pieces = [(fat_point, vectors[:_ORDER]), (POINT, vectors[_ORDER:])]
    forms = ", ".join(linear_form(v, algebra.names) for v in powers)
    scheme = degenerate(pieces, [0, 1, 1, 1, 2, 2], recurse).from_basis(basis)
    return scheme.after(
        f"The piece spanned by {listing(algebra.names)} has Hilbert function (1, 3, 2): a pencil "
        f"of conics. Send {forms} to 1/h, z/h, z²/h on a twisted cubic, where h(z) = z³ − "
        f"{linear_form(cube, ['1', 'z', 'z²'])}. Restrict to z = 0 and a fivefold point at "
        "infinity, and filter by degree."
    )


def _orbit(step: Callable[[Vector], Vector], start: Vector, length: int) -> list[Vector]:
    vectors = [start]
    while len(vectors) < length:
        vectors.append(step(vectors[-1]))
    return vectors
