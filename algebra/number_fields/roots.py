"""The factors and the roots of polynomials, whose coefficients are listed from the constant up."""

from __future__ import annotations

from fractions import Fraction
from math import gcd, isqrt
from typing import Any

from ..rings.numbers import rational
from ..rings.polynomials import Polynomial
from .numbers import Number, Root, denominator, evaluate, roots_in

_TRIAL_DIVISORS = range(2, 1000)


def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors of a rational polynomial, each with its exponent.

    >>> factors([0, 0, 1, 0, 4])
    [([0, 1], 2), ([Fraction(1, 4), 0, 1], 1)]
    """
    from sympy import QQ, Poly, Symbol

    _, found = Poly(polynomial[::-1], Symbol("y"), domain=QQ).factor_list()
    return [([rational(c) for c in f.monic().all_coeffs()[::-1]], power) for f, power in found]


def root_of(polynomial: Polynomial) -> Number:
    """Return a root of a monic, square-free polynomial.

    It is shifted and scaled from a `Root` whose polynomial has small integral coefficients.

    >>> golden = root_of([-1, -1, 1])
    >>> golden, golden.root.polynomial
    ((1/2 + 1/2·θ), (-5, 0, 1))
    """
    degree = len(polynomial) - 1
    if degree == 1:
        return -polynomial[0]
    centre: Number = 0
    if degree == 2:
        centre = polynomial[1] * Fraction(-1, 2)
        polynomial = [polynomial[0] - centre * centre, 0, 1]

    def scaled(scale: Fraction) -> list[Any]:
        terms = (c * scale ** (degree - i) for i, c in enumerate(polynomial))
        return [rational(c) if isinstance(c, Fraction) else c for c in terms]

    scale = Fraction(denominator(polynomial))
    if not roots_in(polynomial):
        common = gcd(*scaled(scale)[:-1])
        for divisor in (n for n in _TRIAL_DIVISORS if common % n == 0):
            while denominator(scaled(scale / divisor)) == 1:
                scale /= divisor
        if degree == 2:
            scale /= _square_part(abs(scaled(scale)[0]))
    return centre + Root(tuple(scaled(scale))).number * (1 / scale)


def conjugates(root: Root) -> list[Number]:
    """Return all the roots of this root's polynomial."""
    if root.degree == 2:
        return [root.number, -root.number - root.polynomial[1]]
    return [Root(root.polynomial, index).number for index in range(root.degree)]


def substituted(number: Number, root: Root, image: Number) -> Number:
    """Put a conjugate for the root, also in the polynomials of later roots."""

    def value(other: Root) -> Number:
        if other == root:
            return image
        polynomial = tuple(substituted(c, root, image) for c in other.polynomial)
        return Root(polynomial, other.index).number

    return evaluate(number, lambda leaf: leaf, value)


def _square_part(number: int) -> int:
    """A large n whose square divides the number, if it is a square times a small number."""
    small = (n for n in range(1, _TRIAL_DIVISORS.stop) if number % n == 0)
    return next((isqrt(number // n) for n in small if isqrt(number // n) ** 2 * n == number), 1)
