"""The integers, the rationals and the integers modulo n. Elements are ints and Fractions."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..primes import WORD, NoRootOfUnity, prime_factors, root_of_unity
from ..support.widening import widening
from .base import NotDivisible, Ring, elementwise, refuse_floats

Rational = int | Fraction


def rational(value: Any) -> Rational:
    """Return a rational number from any library as an int, or else as a Fraction."""
    if type(value) is int:
        return value
    if isinstance(refuse_floats(value), np.bool_):
        return int(value)
    try:
        numerator, denominator = int(value.numerator), int(value.denominator)
    except (AttributeError, TypeError):
        raise InputError(
            f"{value!r} is a {type(value).__name__}, not an integer or a fraction."
            " Pass the ring that it belongs to"
        ) from None
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def whole_number(value: Any, meaning: str, least: int) -> int:
    """Return a parameter as an int, or say what it should have been."""
    if not hasattr(value, "__index__") or operator.index(value) < least:
        raise InputError(f"{meaning} is an integer, at least {least}; got {value!r}")
    return operator.index(value)


class OperatorRing(Ring):
    """A ring whose operations are its elements' operators, so that numpy can run the loops."""

    def plus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(np.add, a, b)

    def minus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(np.subtract, a, b)

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(np.multiply, a, b)


@dataclass(frozen=True, repr=False)
class Integers(OperatorRing):
    """ZZ: Python's ints."""

    zero = 0
    one = 1
    commutative = True

    def __repr__(self) -> str:
        return "ZZ"

    def convert(self, value: Any) -> int:
        number = rational(value)
        if not isinstance(number, int):
            raise InputError(f"{number} is not an integer. Use the ring QQ")
        return number

    def from_int(self, n: int) -> int:
        return n

    def array(self, table: Any) -> np.ndarray:
        entries = self.entries(table)
        return super().array(entries) if entries.dtype == object else entries.astype(object)

    def export(self, values: np.ndarray) -> np.ndarray:
        return values.astype(object, copy=False)

    def divide(self, a: int, n: int) -> int:
        if a % n:
            raise NotDivisible(f"a value is no multiple of {n}. Use the ring QQ")
        return a // n


@dataclass(frozen=True, repr=False)
class Rationals(OperatorRing):
    """QQ: Python's Fractions."""

    zero = Fraction(0)
    one = Fraction(1)
    commutative = True

    def __repr__(self) -> str:
        return "QQ"

    def convert(self, value: Any) -> Fraction:
        return value if type(value) is Fraction else Fraction(rational(value))

    def from_int(self, n: int) -> Fraction:
        return Fraction(n)

    def divide(self, a: Fraction, n: int) -> Fraction:
        return Fraction(a, n)

    def inverse(self, a: Fraction) -> Fraction:
        return Fraction(1, a) if a else super().inverse(a)


ZZ = Integers()
QQ = Rationals()


@dataclass(frozen=True, repr=False)
class IntegersMod(Ring):
    """The integers 0..n−1, modulo n.

    Below 2^31, the array operations also take uint32 residues, and give those to the kernel.

    >>> IntegersMod(12).mul(5, 7)
    11
    """

    modulus: int
    zero = 0
    one = 1
    commutative = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "modulus", whole_number(self.modulus, "a modulus", 2))

    def __repr__(self) -> str:
        return f"IntegersMod({self.modulus})"

    def add(self, a: int, b: int) -> int:
        return (a + b) % self.modulus

    def sub(self, a: int, b: int) -> int:
        return (a - b) % self.modulus

    def mul(self, a: int, b: int) -> int:
        return a * b % self.modulus

    def from_int(self, n: int) -> int:
        return n % self.modulus

    def convert(self, value: Any) -> int:
        number = rational(value)
        if isinstance(number, int):
            return number % self.modulus
        return self.divide(number.numerator, number.denominator)

    def divide(self, a: int, n: int) -> int:
        if gcd(n, self.modulus) != 1:
            raise NotDivisible(f"{n} has no inverse in {self}")
        return a * pow(n, -1, self.modulus) % self.modulus

    def inverse(self, a: int) -> int:
        return self.divide(1, a)

    def root_of_unity(self, order: int) -> int:
        """Lift the usual root modulo each prime factor to its prime power, and combine those."""
        if order <= 2:
            return super().root_of_unity(order)
        factors = prime_factors(self.modulus)
        root = 0
        for p in set(factors):
            if (p - 1) % order:
                raise NoRootOfUnity(self, order, f"{order} does not divide {p} - 1")
            power = p ** factors.count(p)
            rest = self.modulus // power
            root += pow(root_of_unity(order, p), power // p, power) * rest * pow(rest, -1, power)
        return root % self.modulus

    def array(self, table: Any) -> np.ndarray:
        entries = self.entries(table)
        if entries.dtype == object:
            return super().array(entries)
        return self._reduce(entries.astype(object))

    def export(self, values: np.ndarray) -> np.ndarray:
        return widening(values.astype(np.int64 if self.modulus < WORD else object, copy=False))

    def plus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if a.dtype == np.uint32:
            total = a + b
            return np.minimum(total, total - self.modulus)  # A negative one wraps to be large.
        return self._reduce(elementwise(np.add, a, b))

    def minus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if a.dtype == np.uint32:
            return self.plus(a, self.modulus - b)
        return self._reduce(elementwise(np.subtract, a, b))

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if b.dtype == np.uint32:
            from ..kernels.residues import multiply_residues

            return multiply_residues(a, b, self.modulus)
        return self._reduce(elementwise(np.multiply, a, b))

    def over(self, values: np.ndarray, n: int) -> np.ndarray:
        return self.scale(self.divide(1, n), values)

    def _reduce(self, values: np.ndarray) -> np.ndarray:
        return np.remainder(values, np.array(self.modulus, object), out=values)


@dataclass(frozen=True, repr=False)
class PrimeField(IntegersMod):
    """GF(p). Its roots of unity are powers of `generator`, by default the least primitive root."""

    generator: int | None = None

    def __repr__(self) -> str:
        return f"GF({self.modulus})"

    def root_of_unity(self, order: int) -> int:
        p = self.modulus
        if self.generator is None or (p - 1) % order:
            try:
                return root_of_unity(order, p)
            except LimitError as error:
                raise LimitError(
                    f"the least primitive root needs the factors of p - 1, and {error}."
                    " Name a primitive root g with GF(p, generator=g)"
                ) from None
        root = pow(self.generator, (p - 1) // order, p)
        if not root or any(pow(root, order // q, p) == 1 for q in prime_factors(order)):
            raise InputError(f"{self.generator} is not a primitive root modulo {p}")
        return root
