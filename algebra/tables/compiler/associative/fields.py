"""From a scheme at one root of a polynomial to its sum over all the roots."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from math import factorial, prod

from ....linear.elimination import dual_basis
from ....linear.vectors import Vector, vandermonde
from ....number_fields.field import MAX_DEGREE
from ....number_fields.numbers import Number, Root, in_powers
from ....number_fields.residues import roots_modulo
from ....number_fields.roots import conjugates, substituted
from ....primes import word_primes
from ...schemes.scheme import Scheme
from ..common.words import polynomial_text

_ALWAYS = factorial(5)  # So that every algebra of dimension up to 5 gets its roots.
_PRIMES, _HITS = 256, 5


def can_adjoin(roots: Sequence[Root]) -> bool:
    """Whether enough primes have all these roots. One in n does, for a Galois group of order n."""
    if prod(factorial(root.degree) for root in set(roots)) <= _ALWAYS:
        return True

    def has_them(prime: int) -> bool:
        residues = ([int(c) % prime for c in root.polynomial] for root in roots)  # type: ignore[arg-type]
        return all(len(roots_modulo(tuple(f), prime)) == len(f) - 1 for f in residues)

    hits = filter(has_them, islice(word_primes(), _PRIMES))
    return roots[-1].degree <= MAX_DEGREE and len(list(islice(hits, _HITS))) == _HITS


def by_conjugates(scheme: Scheme, root: Root) -> Scheme:
    images = conjugates(root)
    parts = [scheme.mapped(partial(substituted, root=root, image=image)) for image in images]
    return Scheme.sum(parts).after(
        f"Join once for each of the {root.degree} roots θ of {polynomial_text(root.polynomial)}."
    )


def by_interpolation(scheme: Scheme, root: Root) -> Scheme | None:
    """Avoid the roots: multiply polynomials in one root, and sum over its conjugates by a trace."""
    if scheme.roots != [root]:
        return None
    degree = root.degree
    points = range(1 - degree, degree)
    lagrange = dual_basis(vandermonde(points, range(len(points))))
    sums = _power_sums(root, 3 * degree)

    def paired(row: Vector, weights: Sequence[Number]) -> Vector:
        return {key: y for key, x in row.items() if (y := _dot(in_powers(x, root), weights))}

    evaluations = [[t**i for i in range(degree)] for t in points]
    traces = [[sum(c * sums[i + k] for k, c in v.items()) for i in range(degree)] for v in lagrange]
    left, right, out = (
        [paired(row, weights) for row in side for weights in functionals]
        for side, functionals in zip(scheme.sides, (evaluations, evaluations, traces), strict=True)
    )
    return Scheme(left, right, out, scheme.stride, scheme.steps).after(
        f"Too few primes have all the roots of {polynomial_text(root.polynomial)}. Multiply "
        f"polynomials in one root θ instead, by their values at {len(points)} integers."
    )


def _power_sums(root: Root, count: int) -> list[Number]:
    """The sums of the k-th powers of the root's conjugates, for k < count (Newton's identities)."""
    sums: list[Number] = [root.degree]
    for k in range(1, count):
        sums.append(-_dot(root.polynomial[-2::-1], [*reversed(sums[1:]), k]))
    return sums


def _dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return sum(x * y for x, y in zip(first, second, strict=False))
