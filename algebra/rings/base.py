"""The interfaces of a semiring and of a ring."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate, islice, repeat
from typing import Any

import numpy as np

from ..errors import InputError
from ..primes import NoRootOfUnity
from ..support.arrays import broadcast_shape, filled, objects, subscript, unnest


class NotDivisible(InputError):
    """A division has no answer in the ring, or more than one."""


def refuse_floats(value: Any) -> Any:
    """Return the value, unless it is of an inexact type."""
    if isinstance(value, float | complex | Decimal | np.inexact) or hasattr(value, "_mpf_"):
        raise InputError(
            f"{value!r} is a {type(value).__name__}, and floats are refused because they are"
            " inexact. Use an int, or a Fraction over QQ"
        )
    return value


def elementwise(operation: Callable[..., Any], *arrays: np.ndarray) -> np.ndarray:
    """Apply a function of elements across object arrays, with broadcasting."""
    if not isinstance(operation, np.ufunc):
        operation = np.frompyfunc(operation, len(arrays), 1)
    # Without the dtype, numpy would compute on machine integers before it stored the results.
    return operation(*arrays, out=np.empty(broadcast_shape(*arrays), object), dtype=object)


class Semiring:
    """Addition and multiplication. The semiring is passed around; its elements stay plain.

    A subclass sets `zero` and `one`. The operations default to the elements' own operators.
    `add` and `mul` act on elements; `plus` and `times` on whole arrays of them.
    """

    zero: Any
    one: Any
    commutative = False  # Whether a·b = b·a is known. The proofs and `det` need it.

    def __repr__(self) -> str:
        return type(self).__name__

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def mul(self, a: Any, b: Any) -> Any:
        return a * b

    def convert(self, value: Any) -> Any:
        """Return the element that a table entry stands for, or raise InputError."""
        return refuse_floats(value)

    def from_int(self, n: int) -> Any:
        """Return 1 + … + 1, with n terms."""
        if n < 0:
            return self.subtracting(f"the integer {n}").neg(self.from_int(-n))
        if n < 2:
            return self.one if n else self.zero
        half = self.from_int(n // 2)
        double = self.add(half, half)
        return self.add(double, self.one) if n % 2 else double

    def power(self, a: Any, exponent: int) -> Any:
        if exponent < 0:
            return self.power(self.subtracting("a negative power").inverse(a), -exponent)
        if exponent < 2:
            return a if exponent else self.one
        half = self.power(a, exponent // 2)
        square = self.mul(half, half)
        return self.mul(square, a) if exponent % 2 else square

    def powers(self, a: Any, count: int) -> list[Any]:
        """Return the first `count` of 1, a, a², …"""
        return list(islice(accumulate(repeat(a), self.mul, initial=self.one), count))

    def subtracting(self, task: str) -> Ring:
        """Return self if it can subtract; otherwise say that the task needs that."""
        if isinstance(self, Ring):
            return self
        raise InputError(f"{task} needs subtraction, and {self} is a semiring, which has none")

    def reads_codes_of(self, field: Any) -> bool:
        """Whether `convert` takes the integers that stand for the elements of a galois field."""
        return False

    def entries(self, table: Any) -> np.ndarray:
        """Return nested lists or an array as an array, with nothing converted. It need not copy."""

        def admit(kind: Any) -> None:
            if getattr(kind, "is_extension_field", False) and not self.reads_codes_of(kind):
                raise InputError(
                    f"the table is over {kind.name} modulo {kind.irreducible_poly}, which is not"
                    f" the ring given, {self}. Pass type(table) as the ring"
                )

        return unnest(table, self.zero, admit)

    def array(self, table: Any) -> np.ndarray:
        """Return a new object array of elements, from nested lists or an array."""
        entries = self.entries(table)
        converted = []
        try:
            for entry in entries.ravel().tolist():
                converted.append(self.convert(entry))
        except InputError as error:
            if not entries.ndim:
                raise InputError(f"a table is a nested list or an array, and {error}") from None
            place = subscript(len(converted), entries.shape)
            raise InputError(f"entry {place} of the table: {error}") from None
        return objects(converted, entries.shape)

    def export(self, values: np.ndarray) -> np.ndarray:
        """Return an array of elements in the form that callers get."""
        return values

    def zeros(self, shape: tuple[int, ...]) -> np.ndarray:
        return filled(shape, self.zero)

    def plus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(self.add, a, b)

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(self.mul, a, b)

    def scale(self, constant: Any, values: np.ndarray) -> np.ndarray:
        return self.times(filled((), constant), values)


class Ring(Semiring):
    """A semiring with subtraction. Division by integers and roots of unity are optional."""

    def sub(self, a: Any, b: Any) -> Any:
        return a - b

    def neg(self, a: Any) -> Any:
        return self.sub(self.zero, a)

    def divide(self, a: Any, n: int) -> Any:
        """Return the only b with n·b = a, for an integer n ≥ 1, or raise NotDivisible."""
        if n != 1:
            raise NotDivisible(f"{self} cannot divide by {n}")
        return a

    def inverse(self, a: Any) -> Any:
        """Return the b with a·b = 1, or raise NotDivisible. No transform calls this."""
        if self.mul(a, a) != self.one:
            raise NotDivisible(f"{a} has no inverse that {self} can find")
        return a

    def root_of_unity(self, order: int) -> Any:
        """Return a root of the cyclotomic polynomial Φ_order, or raise NoRootOfUnity."""
        if order > 2:
            raise NoRootOfUnity(self, order)
        return self.one if order == 1 else self.neg(self.one)

    def has_root(self, order: int) -> bool:
        try:
            self.root_of_unity(order)
        except NoRootOfUnity:
            return False
        return True

    def can_divide(self, n: int) -> bool:
        """Whether `divide` recovers every b from n·b."""
        try:
            self.divide(self.from_int(n), n)
        except NotDivisible:
            return False
        return True

    def minus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return elementwise(self.sub, a, b)

    def over(self, values: np.ndarray, n: int) -> np.ndarray:
        """Divide every element by the integer n."""
        return elementwise(lambda a: self.divide(a, n), values)
