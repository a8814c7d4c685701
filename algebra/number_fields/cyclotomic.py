"""Sums of roots of unity, with rational coefficients."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import gcd, lcm, prod
from typing import Any, TypeAlias

from ..primes import prime_factors
from ..rings.numbers import Rational

Value: TypeAlias = "int | Fraction | RootSum"


class Irrational:
    """A number with + and ×. Arithmetic returns a rational result as an int or a Fraction."""

    __slots__ = ()

    def __neg__(self: Any) -> Any:
        return self * -1

    def __sub__(self: Any, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class RootSum(Irrational):
    """The sum of terms[k]·ζ^k, where ζ = exp(2πi / order).

    Unlike an element of the ring `Cyclotomic` it is sparse, so a root of any order costs one term.

    >>> third = root(1, 3)
    >>> 1 + third + third * third
    0
    >>> (2 + third) * (2 + third).reciprocal()
    1
    """

    order: int
    terms: dict[int, Rational]

    def __add__(self, other: Any) -> Value:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        order = lcm(self.order, order_of(other))
        terms = terms_of(self, order)
        for power, coefficient in terms_of(other, order).items():
            terms[power] = terms.get(power, 0) + coefficient
        return _number(order, terms)

    def __mul__(self, other: Any) -> Value:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        if not isinstance(other, RootSum):
            if other == 1 or other == 0:
                return self if other else 0
            return RootSum(self.order, {k: c * other for k, c in self.terms.items()})
        order = lcm(self.order, other.order)
        terms: dict[int, Rational] = {}
        for i, first in terms_of(self, order).items():
            for j, second in terms_of(other, order).items():
                terms[(i + j) % order] = terms.get((i + j) % order, 0) + first * second
        return _number(order, terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RootSum) and not self - other

    def __repr__(self) -> str:
        terms = (f"{c}·ζ{self.order}^{k}".removeprefix("1·") for k, c in self.terms.items())
        return f"({' + '.join(terms)})"

    def reciprocal(self) -> Value:
        if len(self.terms) == 1:
            [(power, coefficient)] = self.terms.items()
            return root(-power, self.order) * _plain(1 / Fraction(coefficient))
        # The conjugates put ζ^n for ζ, for each n coprime to the order. Their product is rational.
        others = prod(
            _number(self.order, {k * n % self.order: c for k, c in self.terms.items()})
            for n in range(2, self.order)
            if gcd(n, self.order) == 1
        )
        norm: Any = self * others
        return others * _plain(1 / Fraction(norm))


_OPERANDS = int, RootSum, Fraction


@cache
def root(power: int, order: int) -> Value:
    """The root of unity exp(2πi·power / order)."""
    return _number(order, {power % order: 1})


def order_of(number: Value) -> int:
    """The order of the root of unity that the number is written in."""
    return number.order if isinstance(number, RootSum) else 1


def terms_of(number: Value, order: int) -> dict[int, Rational]:
    """The coefficient of each power of exp(2πi / order). The order is a multiple of `order_of`."""
    if not isinstance(number, RootSum):
        return {0: number}
    return {power * (order // number.order): c for power, c in number.terms.items()}


def _number(order: int, terms: dict[int, Rational]) -> Value:
    """Return the normal form of a sum: in the basis, and with a root of the least order."""
    if len(terms) > 1 or order <= 2 * gcd(order, *terms):
        terms = _in_basis(order, terms)
    terms = {power: _plain(c) for power, c in terms.items() if c}
    if terms.keys() <= {0}:
        return terms.get(0, 0)
    common = gcd(order, *terms)
    return RootSum(order // common, {power // common: c for power, c in terms.items()})


def _in_basis(order: int, terms: dict[int, Rational]) -> dict[int, Rational]:
    """Rewrite a sum in a basis that contains 1, using that the p-th roots sum to zero."""
    terms = dict(terms)
    for prime, exponent in Counter(prime_factors(order)).items():
        prime_power = prime**exponent
        to_part = pow(order // prime_power, -1, prime_power)
        first_excluded = prime_power - prime_power // prime
        for power in [k for k in terms if k * to_part % prime_power >= first_excluded]:
            coefficient = terms.pop(power)
            for turn in range(1, prime):
                other = (power + turn * order // prime) % order
                terms[other] = terms.get(other, 0) - coefficient
    return terms


def _plain(number: Rational) -> Rational:
    """Integers as int, which is many times faster than Fraction."""
    return number.numerator if number.denominator == 1 else number
