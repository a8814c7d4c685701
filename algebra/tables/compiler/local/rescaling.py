"""Scale the basis elements, so that products with coefficients become those of a plain table."""

from __future__ import annotations

from math import prod
from typing import Any, NamedTuple

from ....linear.vectors import Matrix, Vector, plus
from ....number_fields.numbers import Number, reciprocal
from .algebra import LocalAlgebra


class _Scale(NamedTuple):
    """A number, times powers of the scales that are still free."""

    number: Number
    powers: Vector

    def times(self, other: _Scale, exponent: Any = 1) -> _Scale:
        base = other.number if exponent >= 0 else reciprocal(other.number)
        number = prod([base] * abs(exponent), start=self.number)
        return _Scale(number, plus(self.powers, other.powers, exponent))


def rescaled(algebra: LocalAlgebra) -> tuple[LocalAlgebra, Matrix] | None:
    """The plain algebra and its basis. None if a cell is a sum, or a scale would be a new root."""
    if any(len(cell) > 1 for *_, cell in algebra.cells()):
        return None
    terms = [(a, b, *term) for a, b, cell in algebra.cells() if a <= b for term in cell.items()]
    numbers = _scales(terms, len(algebra))
    if any(x * numbers[a] * numbers[b] != numbers[c] for a, b, c, x in terms):
        return None
    plain: list[Matrix] = [[dict.fromkeys(cell, 1) for cell in row] for row in algebra.products]
    return LocalAlgebra(plain, algebra.names), [{a: x} for a, x in enumerate(numbers)]


def _scales(terms: list[tuple[int, int, int, Number]], size: int) -> list[Number]:
    """Try to solve x·scale[a]·scale[b] = scale[c] for each term. Scales that stay free are 1."""
    scales = [_Scale(1, {a: 1}) for a in range(size)]
    for a, b, c, x in terms:
        ratio = _Scale(x, {}).times(scales[a]).times(scales[b]).times(scales[c], -1)
        free, sign = min(ratio.powers.items(), key=lambda p: p[1] * p[1], default=(0, 0))
        if sign in (1, -1):
            scales = [
                s.times(ratio, -sign * s.powers[free]) if free in s.powers else s for s in scales
            ]
    return [scale.number for scale in scales]
