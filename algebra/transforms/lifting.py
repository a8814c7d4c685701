"""Reduce exact tables to word-size residues, and lift the results back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, TypeGuard, cast

import numpy as np

from ..primes import WORD, crt_array
from ..rings import ZZ, IntegersMod, PrimeField, Semiring
from ..support.arrays import objects

# Shorter tables stay Python integers. Size alone decides, so that a product's operands agree.
KERNEL_FROM = 2**12


def read(table: Any, ring: Semiring) -> np.ndarray:
    """As ring.array, but keep machine integers if the ring can use them. It need not copy."""
    entries = ring.entries(table)
    if entries.dtype != object:
        if ring == ZZ:
            return entries
        if is_word_size(ring):
            return entries if is_reduced(entries, ring.modulus) else residues(entries, ring.modulus)
    return ring.array(entries)


def is_word_size(ring: Semiring) -> TypeGuard[IntegersMod]:
    return type(ring) in (IntegersMod, PrimeField) and cast(IntegersMod, ring).modulus < WORD


def is_reduced(values: np.ndarray, modulus: int) -> bool:
    return not values.size or (values.min() >= 0 and int(values.max()) < modulus)


def residues(values: np.ndarray, modulus: int) -> np.ndarray:
    """Return a new uint32 array of the integers' remainders."""
    if values.dtype != object and is_reduced(values, modulus):
        return values.astype(np.uint32, order="C")
    # numpy would compute with floats on a mixture of signed and unsigned 64-bit integers.
    kind = values.dtype if values.dtype in (object, np.uint64) else np.int64
    remainders = np.empty(values.shape, np.uint32)
    return np.remainder(values, np.array(modulus, kind), out=remainders, casting="unsafe")


def working_copy(values: np.ndarray, ring: Semiring, size: int | None = None) -> np.ndarray:
    """Copy an array that `read` returned: uint32 if the kernel should run, else objects."""
    if is_word_size(ring):
        values = residues(values, ring.modulus)
        if (values.size if size is None else size) >= KERNEL_FROM:
            return values
    return values.astype(object)


def by_primes(compute: Callable[[PrimeField], np.ndarray], primes: Sequence[int]) -> np.ndarray:
    """Return the integers of least size that have the computed residues, as int64 or objects."""
    images = [compute(PrimeField(p)).astype(np.uint32, copy=False) for p in primes]
    return crt_array(images, primes, signed=True)


def clear_denominators(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Return integers and one denominator for an array of rationals."""
    denominator = lcm(*{value.denominator for value in values.flat})
    numerators = (x.numerator * (denominator // x.denominator) for x in values.flat)
    return objects(numerators, values.shape), denominator


def fractions(numerators: np.ndarray, denominator: int) -> np.ndarray:
    quotients = (Fraction(n, denominator) for n in numerators.ravel().tolist())
    return objects(quotients, numerators.shape)
