"""A scheme as three sympy matrices."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

from ...number_fields.cyclotomic import RootSum
from ...number_fields.numbers import Number, Root, evaluate, roots_in
from ...rings.polynomials import Polynomial
from .scheme import Scheme


class Matrices(NamedTuple):
    """A row for each product and a column for each label, with entries in the symbol x."""

    left: Any
    right: Any
    out: Any

    def _repr_latex_(self) -> str:
        from sympy import latex

        sides = zip(self._fields, self, strict=True)
        parts = (rf"\mathrm{{{name}}} = {latex(side, mat_str='matrix')}" for name, side in sides)
        return "$$" + r",\quad ".join(parts) + "$$"


def sympy_matrices(scheme: Scheme, labels: int) -> Matrices:
    import sympy

    x, y = sympy.symbols("x y")

    def polynomial(coefficients: Polynomial, at: Any) -> Any:
        return sympy.Add(*(number(c) * at**i for i, c in enumerate(coefficients)))

    def leaf(value: Any) -> Any:
        if not isinstance(value, RootSum):
            return sympy.Rational(value)
        turn = 2 * sympy.pi * sympy.I / value.order
        return sympy.Add(*(leaf(c) * sympy.exp(k * turn) for k, c in value.terms.items()))

    @cache
    def root(of: Root) -> Any:
        if of.degree == 2 and not of.polynomial[1]:
            return sympy.sqrt(number(-of.polynomial[0]))
        return sympy.CRootOf(polynomial(of.polynomial, y), of.index)

    def number(value: Number) -> Any:
        return evaluate(value, leaf, root)

    def in_one_root(value: Number) -> Any:
        return polynomial(scheme.field.coefficients(value), root(Root(scheme.field.modulus)))

    # sympy names the roots of rational polynomials only.
    is_nested = any(r.degree > 2 and roots_in(r.polynomial) for r in scheme.roots)
    convert = in_one_root if is_nested else number
    sides = (
        [
            sympy.Add(*(convert(c) * x**e for e, c in entry.items())).expand()
            for row in side
            for entry in row
        ]
        for side in scheme.dense(labels)
    )
    return Matrices(*(sympy.ImmutableMatrix(scheme.rank, labels, side) for side in sides))
