"""The field of 2^64 elements, in which Cut&Count's pairs of equal terms cancel."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError
from ..support import jit
from .base import Ring

BITS = 64
MODULUS = 1 << BITS | 0b11011
"""x^64 + x^4 + x^3 + x + 1, which is irreducible over GF(2)."""

_SECONDS_PER_PRODUCT = 7e-6
_DIGIT_TO_BYTE = bytes.maketrans(b"01", b"\0\1")
_BYTE_TO_PARITY = b"01" * 128


class BinaryField(Ring):
    """GF(2^64). Bit i of an element is the coefficient of x^i; arrays are uint64.

    >>> GF_2_64.mul(0b11, 0b11), GF_2_64.mul(1 << 63, 0b10)
    (5, 27)
    >>> GF_2_64.mul(GF_2_64.inverse(7), 7)
    1
    """

    zero, one = 0, 1

    def __repr__(self) -> str:
        return f"GF(2^{BITS})"

    def add(self, a: int, b: int) -> int:
        return a ^ b

    sub = add

    def mul(self, a: int, b: int) -> int:
        # Kronecker substitution: with a byte for each bit, no sum carries into the next.
        x = int.from_bytes(f"{a:b}".encode().translate(_DIGIT_TO_BYTE))
        y = int.from_bytes(f"{b:b}".encode().translate(_DIGIT_TO_BYTE))
        product = int((x * y).to_bytes(2 * BITS).translate(_BYTE_TO_PARITY), 2)
        while high := product >> BITS:
            product ^= high << BITS ^ high << 4 ^ high << 3 ^ high << 1 ^ high
        return product

    def inverse(self, a: int) -> int:
        if not a:
            raise ZeroDivisionError(f"0 has no inverse in {self}")
        # Euclid's algorithm. Invariant: u·a = r and v·a = s.
        r, s, u, v = a, MODULUS, 1, 0
        while r != 1:
            if r.bit_length() < s.bit_length():
                r, s, u, v = s, r, v, u
            shift = r.bit_length() - s.bit_length()
            r, u = r ^ s << shift, u ^ v << shift
        return u

    def convert(self, value: Any) -> int:
        if not isinstance(value, Integral) or not 0 <= int(value) < 1 << BITS:
            raise InputError(f"{value!r} is not in {self}, whose elements are 0..2^{BITS}-1")
        return int(value)

    def array(self, table: Any) -> np.ndarray:
        if isinstance(table, np.ndarray) and table.dtype == np.uint64:
            return table.copy()
        return super().array(table).astype(np.uint64)

    def zeros(self, shape: tuple[int, ...]) -> np.ndarray:
        return np.zeros(shape, np.uint64)

    def plus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a ^ b

    minus = plus

    def scale(self, constant: int, values: np.ndarray) -> np.ndarray:
        return self.times(np.array(constant, np.uint64), values)

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        pairs = np.broadcast(a, b)
        if not self.worth_compiling(pairs.size):
            return super().times(a, b).astype(np.uint64)
        from ..kernels.binary_kernels import multiply

        a, b = sorted((a, b), key=np.size, reverse=True)
        b = b.flatten() if b.size == 1 else np.broadcast_to(b, pairs.shape).flatten()
        return multiply(np.broadcast_to(a, pairs.shape).flatten(), b).reshape(pairs.shape)

    def worth_compiling(self, products: int) -> bool:
        """Whether a kernel should do so many products."""
        return jit.worth_compiling(products * _SECONDS_PER_PRODUCT)


GF_2_64 = BinaryField()
