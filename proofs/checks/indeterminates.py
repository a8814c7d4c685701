"""Polynomials that code can compute with, but cannot compare or branch on.

A function that runs on them without branching does the same steps on every input. So its result
on them, a sympy polynomial in normal form, is its result on all values at once.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from math import prod
from numbers import Integral, Rational
from typing import Any, NoReturn

import numpy as np
import sympy
from sympy.polys.rings import PolyElement, PolyRing

from ...algebra.errors import InputError
from ...algebra.rings import BOOLEAN, QQ, ZZ, IntegersMod, NotDivisible, Ring, Semiring
from ...algebra.rings.element import Element
from ...algebra.rings.sympy_domain import SympyDomain
from ...algebra.support.arrays import objects

Monomial = tuple[int, ...]

BRANCHES = "the code branches on a value"


class Indeterminate:
    """A polynomial with + − × and **. To compare it, test it or make it a number raises."""

    __slots__ = ("_degree", "_polynomial", "_ring")

    def __init__(self, ring: Indeterminates, polynomial: PolyElement, degree: int = 1) -> None:
        """`degree` bounds the degree as if nothing cancelled."""
        self._ring, self._polynomial, self._degree = ring, polynomial, degree
        ring.degree = max(ring.degree, degree)

    def __add__(self, other: Any) -> Any:
        return self._apply(PolyElement.__add__, other)

    def __sub__(self, other: Any) -> Any:
        if not isinstance(self._ring, Ring):
            self._ring.refuse(InputError(f"{self._ring.base} is a semiring: it cannot subtract"))
        return self._apply(PolyElement.__sub__, other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Indeterminate) and not self._ring.multiplied:
            self._ring.multiplied = not (self._polynomial.is_ground or other._polynomial.is_ground)
        product = self._apply(PolyElement.__mul__, other, operator.add)
        if product is not NotImplemented and (modulus := self._ring.modulus):
            terms = product._polynomial
            for monomial, coefficient in list(terms.items()):
                terms[monomial] = coefficient % modulus
            terms.strip_zero()
        return product

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Indeterminate:
        return self._ring.zero - self

    def __pos__(self) -> Indeterminate:
        return self

    def __pow__(self, exponent: Any, modulus: Any = None) -> Indeterminate:
        self._ring.used_operators = True
        if modulus is not None or not isinstance(exponent, Integral) or int(exponent) < 0:
            self._branch()
        if not (exponent := int(exponent)):
            return self._ring.one
        self._ring.multiplied |= exponent > 1
        if self._ring.modulus and len(self._polynomial) == 1:
            [(monomial, coefficient)] = self._polynomial.items()  # Its plain power may be huge.
            scalar = pow(int(coefficient), exponent, self._ring.modulus)
            power = self._polynomial.ring({monomial: 1}) ** exponent * scalar
        else:
            power = self._polynomial**exponent
        return Indeterminate(self._ring, power, self._degree * exponent)

    def __truediv__(self, divisor: Any) -> Indeterminate:
        if not issubclass(type(divisor), Rational):
            self._branch()
        return self * Fraction(1, divisor)

    def __repr__(self) -> str:
        self._ring.flaw = self._ring.flaw or "the code reads a value as text"
        return str(self._polynomial)

    def __format__(self, _: str) -> str:
        return repr(self)

    @property
    def __class__(self) -> type:  # pyright: ignore[reportIncompatibleMethodOverride]
        """So that isinstance takes the path that it takes for a number."""
        return type(self._ring.base.one) if self._ring.numeric else Indeterminate

    def _apply(self, operation: Any, other: Any, degree: Callable[..., int] = max) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        self._ring.used_operators = True
        is_scalar = type(other) is int and isinstance(self._ring.base.one, Element)
        other = self._ring.from_int(other) if is_scalar else self._ring.convert(other)
        result = operation(self._polynomial, other._polynomial)
        return Indeterminate(self._ring, result, degree(self._degree, other._degree))

    def _branch(self, *_: Any) -> NoReturn:
        self._ring.flaw = BRANCHES
        raise TypeError(BRANCHES)

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = __hash__ = _branch
    __int__ = __index__ = __float__ = __abs__ = __round__ = __trunc__ = __invert__ = _branch
    __mod__ = __floordiv__ = __divmod__ = __and__ = __or__ = __xor__ = _branch
    __rmod__ = __rfloordiv__ = __rdivmod__ = __rand__ = __ror__ = __rxor__ = _branch
    __lshift__ = __rshift__ = __rlshift__ = __rrshift__ = __rpow__ = __rtruediv__ = _branch

    def __getattr__(self, name: str) -> NoReturn:
        error = AttributeError(f"an indeterminate has no .{name}")
        if not name.startswith("_") and hasattr(self._ring.base.one, name):
            self._ring.refuse(error)
        raise error


class Indeterminates(Semiring):
    """base[x₀, x₁, …], with one indeterminate for each entry of some tables.

    Constants are those of QQ or of the integers modulo n. For any other base they are integers,
    which mean the same in every semiring.
    """

    def __init__(self, base: Semiring, shapes: list[tuple[int, ...]]) -> None:
        self.base, self.commutative = base, base.commutative
        self.flaw = ""  # A reason why the result may not hold for all values, if there is one.
        self.multiplied = False  # Whether two non-constants were multiplied, as if they commuted.
        self.used_operators = False  # Whether the code used + − × and not the ring's methods.
        self.degree = 0
        self.modulus = base.modulus if isinstance(base, IntegersMod) else 0
        self.numeric = bool(self.modulus) or base in (ZZ, QQ)
        names = [f"x{number}" for number in range(max(sum(map(prod, shapes)), 1))]
        self._polynomials: Any = PolyRing(names, sympy.QQ if base == QQ else sympy.ZZ)
        self.zero, self.one = self._constant(0), self._constant(1)
        variables = (Indeterminate(self, x) for x in self._polynomials.gens)
        self.tables = [
            objects([next(variables) for _ in range(prod(shape))], shape) for shape in shapes
        ]

    def __repr__(self) -> str:
        return f"{self.base}[x]"

    def refuse(self, error: Exception) -> NoReturn:
        """Raise an error that numbers might not cause, and record it in case it is caught."""
        self.flaw = self.flaw or f"the code goes on after an error on indeterminates ({error})"
        raise error

    def add(self, a: Any, b: Any) -> Any:
        return self._as_method(operator.add, a, b)

    def mul(self, a: Any, b: Any) -> Any:
        return self._as_method(operator.mul, a, b)

    def _as_method(self, operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
        used = self.used_operators
        result = operation(a, b)
        self.used_operators = used
        return result

    def convert(self, value: Any) -> Indeterminate:
        if isinstance(value, Indeterminate):
            return value
        if isinstance(self.base, Ring) and type(value) is int and value in (0, 1):
            return self._constant(value)  # Other integers may be codes, as in GF(4).
        if not self.numeric:
            self.refuse(InputError(f"{value!r} is a constant of {self.base}, and no polynomial"))
        try:
            return self._constant(self.base.convert(value))
        except InputError as error:
            self.refuse(error)

    def from_int(self, n: int) -> Indeterminate:
        return self._constant(n)

    def terms(self, element: Indeterminate) -> dict[Monomial, int | Fraction]:
        """The normal form: each monomial's exponents, and its coefficient."""
        terms = element._polynomial.items()
        if self.base == QQ:
            return {m: Fraction(int(c.numerator), int(c.denominator)) for m, c in terms}
        return {monomial: int(coefficient) for monomial, coefficient in terms}

    def _constant(self, value: int | Fraction) -> Indeterminate:
        number = value if isinstance(value, int) else sympy.QQ(value.numerator, value.denominator)
        return Indeterminate(self, self._polynomials.ground_new(number), 0)


class SubtractingIndeterminates(Indeterminates, Ring):
    """Indeterminates over a ring. If its elements are numbers, they can also use its roots."""

    base: Ring  # pyright: ignore[reportIncompatibleVariableOverride]

    def sub(self, a: Any, b: Any) -> Any:
        return self._as_method(operator.sub, a, b)

    def divide(self, a: Indeterminate, n: int) -> Indeterminate:
        if self.numeric and self.base != ZZ:
            return a * self.base.divide(self.base.one, n)
        if not self.base.can_divide(n):
            raise NotDivisible(f"{self.base} cannot divide by {n}")
        if any(c % n for c in self.terms(a).values()):
            self.refuse(NotDivisible(f"a polynomial over {self.base} is no multiple of {n}"))
        return Indeterminate(self, a._polynomial.quo_ground(n), a._degree)

    def root_of_unity(self, order: int) -> Indeterminate:
        if self.numeric:
            return self.convert(self.base.root_of_unity(order))
        return super().root_of_unity(order)


def indeterminates(base: Semiring, shapes: list[tuple[int, ...]]) -> Indeterminates:
    return (SubtractingIndeterminates if isinstance(base, Ring) else Indeterminates)(base, shapes)


def finite_order(ring: Semiring) -> int | None:
    """The number of elements, for the finite rings that the integers from 0 up can name."""
    if isinstance(ring, IntegersMod):
        return ring.modulus
    if isinstance(ring, SympyDomain) and ring.domain.is_FF:
        return int(ring.domain.characteristic())
    return 2 if ring == BOOLEAN else getattr(getattr(ring, "field", None), "order", None)


def has_own_operators(ring: Semiring) -> bool:
    """Whether + − × on its tables are the ring's operations. In min-plus, for one, they are not."""
    if finite_order(ring) or isinstance(ring.one, Element):
        return True
    probe = indeterminates(ZZ, [(2,)])
    a, b = probe.tables[0]
    methods: list[tuple[Any, Any]] = [(ring.add, a + b), (ring.mul, a * b)]
    if isinstance(ring, Ring):
        methods.append((ring.sub, a - b))
    try:
        agree = all(probe.terms(method(a, b)) == probe.terms(wanted) for method, wanted in methods)
    except Exception:  # A user's method may do anything to a value that is not its own.
        return False
    return agree and not probe.flaw
