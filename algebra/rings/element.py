"""Python's operators, for the few rings whose elements are not built-in numbers."""

from __future__ import annotations

import operator
from numbers import Integral
from typing import Any, Self

from ..errors import InputError


def operand(ring: Any, value: Any) -> Any:
    """Convert an operand. The integer n means 1 + … + 1, never a finite field's code."""
    return ring.from_int(int(value)) if issubclass(type(value), Integral) else ring.convert(value)


class Element:
    """Delegates + − × ** and == to `.ring`. A subclass defines __bool__, which is False for 0."""

    __slots__ = ()
    ring: Any

    def _combine(self, operation: str, a: Any, b: Any) -> Any:
        ring = self._ring_shared_with(b if a is self else a)
        try:
            a, b = operand(ring, a), operand(ring, b)
        except InputError:
            return NotImplemented
        return getattr(ring, operation)(a, b)

    def _ring_shared_with(self, other: Any) -> Any:
        return self.ring

    def __add__(self, other: Any) -> Self:
        return self._combine("add", self, other)

    def __radd__(self, other: Any) -> Self:
        return self._combine("add", other, self)

    def __sub__(self, other: Any) -> Self:
        return self._combine("sub", self, other)

    def __rsub__(self, other: Any) -> Self:
        return self._combine("sub", other, self)

    def __mul__(self, other: Any) -> Self:
        return self._combine("mul", self, other)

    def __rmul__(self, other: Any) -> Self:
        return self._combine("mul", other, self)

    def __neg__(self) -> Self:
        return self.ring.neg(self)

    def __pow__(self, exponent: int) -> Self:
        return self.ring.power(self, operator.index(exponent))

    def __eq__(self, other: object) -> bool:
        difference = self._combine("sub", self, other)
        return difference if difference is NotImplemented else not difference
