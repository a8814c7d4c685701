"""Polynomials modulo a monic one: truncated polynomials, and rings with a root of unity added."""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd, lcm
from typing import Any

from ..errors import InputError
from .adapters import as_ring
from .base import Ring
from .element import Element
from .numbers import QQ, ZZ, whole_number
from .polynomials import cyclotomic_polynomial, polynomial_divmod, polynomial_product


class Remainder(Element):
    """An element of a Quotient: its `.coefficients`, the constant first, with + − × and **."""

    __slots__ = ("coefficients", "ring")

    def __init__(self, ring: Quotient, coefficients: Iterable[Any]) -> None:
        self.ring = ring
        self.coefficients = tuple(coefficients)

    def _ring_shared_with(self, other: Any) -> Quotient:
        return self.ring.common(other.ring) if isinstance(other, Remainder) else self.ring

    def __bool__(self) -> bool:
        return any(c != self.ring.base.zero for c in self.coefficients)

    def __hash__(self) -> int:
        return hash(self.ring.invariant(self))

    def __repr__(self) -> str:
        terms = []
        for exponent, coefficient in enumerate(self.coefficients):
            power = f"{self.ring.variable}^{exponent}".removesuffix("^1")
            factor = f"({coefficient})" if " " in str(coefficient) else str(coefficient)
            if coefficient != self.ring.base.zero:
                scaled = {"1": power, "-1": f"-{power}"}.get(factor, f"{factor}*{power}")
                terms.append(scaled if exponent else factor)
        return " + ".join(terms).replace("+ -", "- ") or "0"

    def __complex__(self) -> complex:
        return complex(self._sympy_())

    def _sympy_(self) -> Any:
        import sympy

        x = self.ring.symbol()
        return sympy.Add(*(sympy.sympify(c) * x**i for i, c in enumerate(self.coefficients)))


class Quotient(Ring):
    """base[x] modulo a monic polynomial with integer coefficients, given from the constant up."""

    def __init__(self, base: Any, modulus: tuple[int, ...], variable: str) -> None:
        self.base = as_ring(base).subtracting("a polynomial ring")
        self.commutative = self.base.commutative
        self.modulus = modulus
        self.degree = len(modulus) - 1
        self.variable = variable
        self._divisor = [self.base.from_int(c) if c else self.base.zero for c in modulus]
        self.zero = self.reduce([])
        self.one = self.reduce([self.base.one])
        self.x = self.reduce([self.base.zero, self.base.one])

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Quotient)
            and (self.base, self.modulus, self.variable)
            == (other.base, other.modulus, other.variable)
        )

    def __hash__(self) -> int:
        return hash(self.modulus)

    def __call__(self, coefficients: Iterable[Any]) -> Remainder:
        """Return the element with these coefficients, the constant first."""
        return self.reduce([self.base.convert(c) for c in coefficients])

    def reduce(self, terms: list[Any]) -> Remainder:
        """Return the remainder of a polynomial whose coefficients are elements of the base."""
        if len(terms) > self.degree:
            _, terms = polynomial_divmod(terms, self._divisor, self.base)
        return Remainder(self, terms + [self.base.zero] * (self.degree - len(terms)))

    def add(self, a: Remainder, b: Remainder) -> Remainder:
        zero, add = self.base.zero, self.base.add
        pairs = zip(a.coefficients, b.coefficients, strict=True)
        return Remainder(self, [x if y is zero else add(x, y) for x, y in pairs])

    def sub(self, a: Remainder, b: Remainder) -> Remainder:
        zero, sub = self.base.zero, self.base.sub
        pairs = zip(a.coefficients, b.coefficients, strict=True)
        return Remainder(self, [x if y is zero else sub(x, y) for x, y in pairs])

    def mul(self, a: Remainder, b: Remainder) -> Remainder:
        return self.reduce(polynomial_product(a.coefficients, b.coefficients, self.base))

    def constant(self, element: Any) -> Remainder:
        """Return an element of the base as an element of this ring."""
        return self.reduce([element])

    def convert(self, value: Any) -> Remainder:
        if isinstance(value, Remainder) and value.ring == self:
            return value
        if isinstance(value, Remainder) and self._extends(value.ring):
            return self(value.coefficients)
        return self.constant(self.base.convert(value))

    def reads_codes_of(self, field: Any) -> bool:
        return self.base.reads_codes_of(field)

    def from_int(self, n: int) -> Remainder:
        return self.constant(self.base.from_int(n))

    def divide(self, a: Remainder, n: int) -> Remainder:
        return Remainder(self, [self.base.divide(c, n) for c in a.coefficients])

    def root_of_unity(self, order: int) -> Remainder:
        return self.constant(self.base.root_of_unity(order))

    def common(self, other: Quotient) -> Quotient:
        """Return the ring in which elements of both are combined."""
        return other if other.base == self or other._extends(self) else self

    def _extends(self, other: Quotient) -> bool:
        """Whether this is the other ring, perhaps with fractions for its integers."""
        same = (self.modulus, self.variable) == (other.modulus, other.variable)
        return same and self._holds_base_of(other)

    def _holds_base_of(self, other: Quotient) -> bool:
        return self.base == other.base or (self.base, other.base) == (QQ, ZZ)

    def invariant(self, a: Remainder) -> Any:
        """Return an element of the base that equal elements share, whatever their rings."""
        return a.coefficients[0]

    def symbol(self) -> Any:
        from sympy import Symbol

        return Symbol(self.variable)


class Truncated(Quotient):
    """base[x] / (x^length): power series that are cut off.

    >>> from treejoin.algebra import ZZ
    >>> R = Truncated(ZZ, 3)
    >>> (1 - R.x) ** 5
    1 - 5*x + 10*x^2
    """

    def __init__(self, base: Any, length: int, variable: str = "x") -> None:
        length = whole_number(length, "the length of a truncated polynomial", 1)
        super().__init__(base, (0,) * length + (1,), variable)

    def __repr__(self) -> str:
        return f"{self.base}[{self.variable}]/({self.variable}^{self.degree})"

    def inverse(self, a: Remainder) -> Remainder:
        """Use Newton's iteration. Each step doubles the number of correct terms."""
        b = self.constant(self.base.inverse(a.coefficients[0]))
        for _ in range(self.degree.bit_length()):
            b = b + b - b * a * b
        return b


class Cyclotomic(Quotient):
    """base[ζ] / Φ_order(ζ): the base with a root of unity added. Over QQ it is a field.

    >>> from treejoin.algebra import QQ
    >>> Cyclotomic(QQ, 3).root_of_unity(3) ** 2
    -1 - ζ3
    """

    def __init__(self, base: Any, order: int) -> None:
        self.order = whole_number(order, "the order of a root of unity", 1)
        super().__init__(base, cyclotomic_polynomial(self.order), f"ζ{order}")

    def __repr__(self) -> str:
        return f"{self.base}[{self.variable}]"

    def convert(self, value: Any) -> Remainder:
        source = value.ring if isinstance(value, Remainder) else None
        if isinstance(source, Cyclotomic) and source != self and self._holds_base_of(source):
            if self.order % source.order:
                raise InputError(f"{value} is written in {source}, which is not inside {self}")
            coefficients = map(self.base.convert, value.coefficients)
            return self._substitute(coefficients, self.order // source.order)
        return super().convert(value)

    def root_of_unity(self, order: int) -> Remainder:
        if self.order % order == 0:
            return self.reduce([self.base.zero] * (self.order // order) + [self.base.one])
        if self.order % 2 and 2 * self.order % order == 0:
            # exp(2πi / 2m) = −exp(2πi / m)^((m + 1) / 2) for an odd m.
            return -(self.root_of_unity(order // 2) ** ((order // 2 + 1) // 2))
        return super().root_of_unity(order)

    def inverse(self, a: Remainder) -> Remainder:
        """Divide the product of the other conjugates by the norm, which is in the base."""
        others = self.one
        for k in range(2, self.order):
            if gcd(k, self.order) == 1:
                others *= self._substitute(a.coefficients, k)
        return others * self.constant(self.base.inverse((a * others).coefficients[0]))

    def _substitute(self, coefficients: Iterable[Any], k: int) -> Remainder:
        """Put ζ^k for a polynomial's variable; the powers must stay distinct."""
        terms = [self.base.zero] * self.order
        for i, coefficient in enumerate(coefficients):
            terms[i * k % self.order] = coefficient
        return self.reduce(terms)

    def common(self, other: Quotient) -> Quotient:
        if isinstance(other, Cyclotomic) and other != self:
            for first, second in (self, other), (other, self):
                if first._holds_base_of(second):
                    return Cyclotomic(first.base, lcm(self.order, other.order))
        return super().common(other)

    def invariant(self, a: Remainder) -> Any:
        # Coefficients change with the order, unless the element is a constant.
        return None if Remainder(self, a.coefficients[1:]) else a.coefficients[0]

    def symbol(self) -> Any:
        from sympy import I, exp, pi

        return exp(2 * pi * I / self.order)
