"""The ring of a table of sympy symbols, when none is named. Importing this module loads sympy."""

from __future__ import annotations

from typing import Any

import sympy

from ..errors import InputError
from .base import Ring, refuse_floats
from .numbers import rational


class Expressions(Ring):
    """Expanded sympy expressions, so that equal terms cancel. Symbols need not commute."""

    zero, one = sympy.S.Zero, sympy.S.One

    def __repr__(self) -> str:
        return "sympy's expressions"

    def convert(self, value: Any) -> Any:
        if isinstance(value, sympy.Poly):
            value = value.as_expr()
        if not isinstance(value, sympy.Expr):
            number = rational(value)
            return sympy.Rational(number.numerator, number.denominator)
        for number in value.atoms(sympy.Float):
            refuse_floats(number)
        if value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan, sympy.Order) or value.is_Matrix:
            raise InputError(f"{value} is not an expression that can be subtracted from a number")
        return sympy.expand(value)

    def from_int(self, n: int) -> Any:
        return sympy.Integer(n)

    def sub(self, a: Any, b: Any) -> Any:
        return a + self.mul(-self.one, b)

    def mul(self, a: Any, b: Any) -> Any:
        terms = sympy.Add.make_args
        return sympy.Add(*(x * y for x in terms(a) for y in terms(b)))

    def divide(self, a: Any, n: int) -> Any:
        return self.mul(sympy.Rational(1, n), a)

    def has_root(self, order: int) -> bool:
        """Claim only ±1. The other roots exist, but sympy would not always cancel them."""
        return order <= 2

    def root_of_unity(self, order: int) -> Any:
        root = sympy.exp(2 * sympy.pi * sympy.I / order)
        return sympy.expand_complex(root) if 24 % order == 0 else root  # As √2, √3 and i.


EXPRESSIONS = Expressions()
