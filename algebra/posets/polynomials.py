"""The characteristic and the zeta polynomial. Both are multiplicative over products of posets."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import factorial, prod
from typing import Any

from ..errors import LimitError
from .order import Order

MAX_DEGREE = 1000


def characteristic(order: Order) -> list[int]:
    """The coefficients of Σ μ(bottom, t)·x^(n − rank t), from xⁿ down."""
    coefficients = [0] * (_height(order) + 1)
    for rank, value in zip(order.heights, order.mobius_row(order.minimal[0]), strict=True):
        coefficients[rank] += value
    return coefficients


def zeta(order: Order) -> list[Fraction]:
    """The coefficients of Σ (chains of k + 1 elements)·C(x − 2, k), the highest first."""
    height, steps = _height(order), order.steps.tolist()
    chains, ending_in = [], [1] * len(order)
    for _ in range(height + 1):
        chains.append(sum(ending_in))
        sums = ending_in.copy()
        for target, source in steps:
            sums[target] += sums[source]
        ending_in = [total - same for total, same in zip(sums, ending_in, strict=True)]
    scaled: list[int] = []  # Horner's rule in the falling powers of x − 2, times height!.
    for k in reversed(range(height + 1)):
        scaled = [a - (k + 2) * b for a, b in zip([*scaled, 0], [0, *scaled], strict=True)]
        scaled[-1] += chains[k] * (factorial(height) // factorial(k))
    return [Fraction(coefficient, factorial(height)) for coefficient in scaled]


def product_in_x(polynomials: Iterable[list[Any]]) -> Any:
    from sympy import Poly, Symbol

    x = Symbol("x")
    return prod((Poly(terms, x) for terms in polynomials), start=Poly(1, x)).as_expr()


def _height(order: Order) -> int:
    height = max(order.heights, default=0)
    if height > MAX_DEGREE:
        raise LimitError(f"the polynomial would have degree {height}; the limit is {MAX_DEGREE}")
    return height
