"""GF(p^m), with galois doing the arithmetic. Importing this module loads galois."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import galois
import numpy as np

from ..errors import InputError, LimitError
from ..primes import NoRootOfUnity
from .base import NotDivisible, Ring, elementwise
from .numbers import ZZ, PrimeField


def galois_field(order: int, degree: int, generator: int | None) -> Ring:
    base, exponent = galois.perfect_power(order)
    if not galois.is_prime(base):
        raise InputError(
            f"no field has {order} elements, since that is not a power of a prime."
            f" For arithmetic modulo {order}, use IntegersMod({order})"
        )
    try:
        return from_galois(galois.GF(base, exponent * degree, primitive_element=generator))
    except LookupError:
        raise LimitError(
            f"no Conway polynomial is known for GF({base}^{exponent * degree})."
            " Pass galois.GF(…, irreducible_poly=…) as the ring"
        ) from None
    except ValueError as error:
        raise InputError(str(error)) from None


def from_galois(field: Any) -> Ring:
    if field.degree == 1:
        return PrimeField(int(field.order), int(field.primitive_element))
    return ExtensionField(field)


@dataclass(frozen=True, repr=False)
class ExtensionField(Ring):
    """Elements are galois's integer codes, 0..p^m − 1. Results are galois arrays."""

    field: Any
    zero = 0
    one = 1
    commutative = True

    def __repr__(self) -> str:
        return self.field.name

    def _apply(self, operation: Callable[..., Any], *operands: Any) -> np.ndarray:
        result = operation(*map(self.export, operands))
        return self._like(operands, np.asarray(result).astype(object))

    def _like(self, operands: Any, codes: np.ndarray) -> np.ndarray:
        """Return a galois array if an operand was one, so that its operators stay the field's."""
        return self.export(codes) if any(isinstance(x, self.field) for x in operands) else codes

    def export(self, values: Any) -> np.ndarray:
        return self.field(np.asarray(values, self.field.dtypes[-1]))

    def plus(self, a: Any, b: Any) -> np.ndarray:
        return self._apply(np.add, a, b)

    def minus(self, a: Any, b: Any) -> np.ndarray:
        return self._apply(np.subtract, a, b)

    def times(self, a: Any, b: Any) -> np.ndarray:
        if self.field.order == 2**63:
            codes = np.asarray(a, object), np.asarray(b, object)
            return self._like((a, b), elementwise(self._carryless_product, *codes))
        return self._apply(np.multiply, a, b)

    def _carryless_product(self, a: int, b: int) -> int:
        """galois overflows int64 in GF(2^63), and only there."""
        modulus, product = int(self.field.irreducible_poly), 0
        for bit in f"{b:b}":
            product = product << 1 ^ a * int(bit)
            product = min(product, product ^ modulus)
        return product

    def add(self, a: Any, b: Any) -> Any:
        return self.plus(a, b)[()]

    def sub(self, a: Any, b: Any) -> Any:
        return self.minus(a, b)[()]

    def mul(self, a: Any, b: Any) -> Any:
        return self.times(a, b)[()]

    def convert(self, value: Any) -> int:
        code = ZZ.convert(value.item() if isinstance(value, np.ndarray) else value)
        if not 0 <= code < self.field.order:
            raise InputError(f"elements of {self} are coded 0..{self.field.order - 1}; got {code}")
        return code

    def reads_codes_of(self, field: Any) -> bool:
        ours = self.field
        return field.order == ours.order and field.irreducible_poly == ours.irreducible_poly

    def from_int(self, n: int) -> int:
        return n % self.field.characteristic

    def inverse(self, a: int) -> int:
        if not a:
            raise NotDivisible(f"0 has no inverse in {self}")
        return self.power(a, self.field.order - 2)

    def divide(self, a: int, n: int) -> int:
        return self.over(np.asarray(a, object), n).item()

    def over(self, values: np.ndarray, n: int) -> np.ndarray:
        return self.scale(PrimeField(self.field.characteristic).inverse(n), values)

    def root_of_unity(self, order: int) -> int:
        size = self.field.order
        if (size - 1) % order:
            raise NoRootOfUnity(self, order, f"{order} does not divide {size} - 1")
        return self.power(int(self.field.primitive_element), (size - 1) // order)
