"""Run a scheme in any ring, with x as an indeterminate. Ring elements are never compared."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

import numpy as np

from ...errors import InputError
from ...linear.vectors import as_vector
from ...number_fields.cyclotomic import terms_of
from ...number_fields.numbers import denominator
from ...rings import Ring
from ...rings.base import elementwise
from ...rings.quotients import Quotient
from ...transforms.yates import circuit_of, run_circuits
from .scheme import Scheme

_Terms = dict[int, Any]
"""The rational coefficient of each power of a root."""


class Laurent(Ring):
    """Polynomials in x and 1/x over a base ring, as {exponent: coefficient}."""

    def __init__(self, base: Ring) -> None:
        self.base = base
        self.zero, self.one = {}, {0: base.one}

    def add(self, a: dict[int, Any], b: dict[int, Any]) -> dict[int, Any]:
        return a | {e: self.base.add(a[e], c) if e in a else c for e, c in b.items()}

    def sub(self, a: dict[int, Any], b: dict[int, Any]) -> dict[int, Any]:
        return a | {e: self.base.sub(a.get(e, self.base.zero), c) for e, c in b.items()}

    def mul(self, a: dict[int, Any], b: dict[int, Any]) -> dict[int, Any]:
        total = self.zero
        for i, c in a.items():
            total = self.add(total, {i + j: self._product(c, d) for j, d in b.items()})
        return total

    def _product(self, c: Any, d: Any) -> Any:
        return d if c is self.base.one else self.base.mul(c, d)


def join_symbolically(scheme: Scheme, f: np.ndarray, g: np.ndarray, ring: Ring) -> np.ndarray:
    """Transform, multiply, transform back, and take the constant term in x.

    A missing root is adjoined. Denominators are cleared first and divided out last.
    """
    base, powers, expand = _with_roots(scheme, ring)
    laurent = Laurent(base)
    sides = [[{key: expand(x) for key, x in row.items()} for row in side] for side in scheme.sides]
    scales = [
        denominator(c for row in side for x in row.values() for c in x.values()) for side in sides
    ]
    divisor = (scales[0] * scales[1] * scales[2]) ** f.ndim
    if not ring.can_divide(divisor):
        raise InputError(
            f"this fast join divides by {lcm(*scales)}, which {ring} cannot do. "
            "Join over the integers and reduce afterwards, or use JoinTable.join"
        )
    left, right, out = (
        _matrix(side, scale, len(f), laurent, powers)
        for side, scale in zip(sides, scales, strict=True)
    )

    def transform(values: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        return run_circuits(values, [circuit_of(matrix, laurent)] * values.ndim, laurent)

    def lift(entry: Any) -> dict[int, Any]:
        return {0: entry if base is ring else base.constant(entry)}

    def constant_term(entry: dict[int, Any]) -> Any:
        term = entry.get(0, base.zero)
        return term if base is ring else term.coefficients[0]

    f, g = (elementwise(lift, values) for values in (f, g))
    joined = transform(laurent.times(transform(f, left), transform(g, right)), out.T)
    result = elementwise(constant_term, joined)
    return result if divisor == 1 else ring.over(result, divisor)


def _with_roots(scheme: Scheme, ring: Ring) -> tuple[Any, list[Any], Callable[[Any], _Terms]]:
    """Return the ring or an extension of it, the powers of a root there, and a map to `_Terms`."""
    order = scheme.root_order
    if not scheme.roots and ring.has_root(order):
        return ring, ring.powers(ring.root_of_unity(order), order), partial(terms_of, order=order)
    extension = Quotient(ring, scheme.field.modulus, "w")
    powers = extension.powers(extension.x, extension.degree)
    return extension, powers, lambda number: as_vector(scheme.field.coefficients(number))


def _matrix(
    rows: list[dict[Any, _Terms]], scale: int, size: int, laurent: Laurent, powers: list[Any]
) -> np.ndarray:
    base = laurent.base

    def element(terms: _Terms) -> Any:
        if terms == {0: Fraction(1, scale)}:
            return base.one
        total = base.zero
        for power, c in terms.items():
            total = base.add(total, base.mul(base.from_int(int(c * scale)), powers[power]))
        return total

    matrix = laurent.zeros((len(rows), size))
    for j, row in enumerate(rows):
        for (label, exponent), terms in row.items():
            matrix[j, label] = matrix[j, label] | {exponent: element(terms)}
    return matrix
