"""The fast product in any ring, by reduction to a ring in which the transforms exist."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm, prod
from typing import cast

import numpy as np

from ..errors import InputError, LimitError
from ..primes import prime_factors, primes_above, totient
from ..rings import BOOLEAN, QQ, ZZ, Cyclotomic, IntegersMod, PrimeField, Ring, Semiring
from ..rings.base import elementwise
from ..rings.numbers import rational
from ..rings.semirings import Tropical
from ..support.arrays import magnitude, objects
from ..transforms.lifting import (
    KERNEL_FROM,
    by_primes,
    clear_denominators,
    fractions,
    is_word_size,
    residues,
    working_copy,
)
from .axes import Axis, top_rank
from .bases import Basis, KaratsubaBasis, fourier_lengths, power_of_two
from .ranked import multiply, points_needed

MAX_RESIDUES = 2**28  # Entries of a transformed table: 1 GiB.
MAX_OBJECTS = 2**25
MAX_EXTENSION_DEGREE = 8  # Past this, Karatsuba's method is the cheaper.
MAX_KERNEL_BOUND = 2**1000  # Longer integers only go by primes if they need roots of unity.
MAX_SIZE_AXIS = 2**16


def fast_product(f: np.ndarray, g: np.ndarray, axes: Sequence[Axis], ring: Semiring) -> np.ndarray:
    """Multiply two arrays from `read`, and leave them unchanged. The caller exports the result."""
    if ring == ZZ:
        return _over_integers(f, g, axes)
    if ring == QQ:
        (f, m), (g, n) = clear_denominators(f), clear_denominators(g)
        return fractions(_over_integers(f, g, axes), m * n)
    if ring == BOOLEAN:
        return np.asarray(_over_integers(f.astype(np.uint8), g.astype(np.uint8), axes) != 0)
    if isinstance(ring, Tropical):
        return _by_size_embedding(f, g, axes, ring)
    if type(ring) in (IntegersMod, PrimeField):
        return _over_residues(f, g, axes, cast(IntegersMod, ring))
    if not isinstance(ring, Ring):
        raise InputError(
            f"a fast product needs subtraction, and {ring} is a semiring, which has none."
            ' Use method="direct"'
        )
    return _over_any_ring(f, g, axes, ring)


def _work(basis: Basis) -> int:
    """The number of transformed entries, over all ranks."""
    return basis.size * (top_rank(basis.axes) + 1)


def _run(f: np.ndarray, g: np.ndarray, basis: Basis) -> np.ndarray:
    work = _work(basis)
    on_kernel = is_word_size(basis.ring) and work >= KERNEL_FROM
    entries, limit = (basis.size, MAX_RESIDUES) if on_kernel else (work, MAX_OBJECTS)
    if entries > max(limit, f.size):
        raise LimitError(
            f"the transformed tables would have {entries} entries, past the limit of {limit}."
            ' Many short axes that are not cyclic take less with method="filter"'
        )
    return multiply(working_copy(f, basis.ring, work), working_copy(g, basis.ring, work), basis)


def _over_integers(f: np.ndarray, g: np.ndarray, axes: Sequence[Axis]) -> np.ndarray:
    """No entry exceeds max|f|·max|g| times the number of its terms; the primes cover ± that."""
    bound = magnitude(f) * magnitude(g) * prod(axis.most_pairs for axis in axes)
    lengths = fourier_lengths(axes, lambda length: True) or {}
    plain = Basis(axes, lengths, ZZ)
    if not lengths and (_work(plain) < KERNEL_FROM or bound > MAX_KERNEL_BOUND):
        return _run(f, g, plain)
    primes = primes_above(2 * bound, lcm(*lengths.values()))
    return by_primes(lambda field: _run(f, g, Basis(axes, lengths, field)), primes)


def _over_residues(
    f: np.ndarray, g: np.ndarray, axes: Sequence[Axis], ring: IntegersMod
) -> np.ndarray:
    """Stay in the ring if it has the roots and the inverses; else reduce the product over ZZ."""
    if is_word_size(ring):
        lengths = fourier_lengths(axes, lambda n: ring.can_divide(n) and ring.has_root(n))
        if lengths is not None and prime_factors(ring.modulus)[0] > points_needed(axes):
            return _run(f, g, Basis(axes, lengths, ring))
    exact = _over_integers(f, g, axes)
    return residues(exact, ring.modulus) if is_word_size(ring) else ring.array(exact)


def _over_any_ring(f: np.ndarray, g: np.ndarray, axes: Sequence[Axis], ring: Ring) -> np.ndarray:
    """Use the ring's roots of unity, or else adjoin one, or else use Karatsuba's method."""
    lengths = fourier_lengths(axes, lambda n: ring.can_divide(n) and ring.has_root(n))
    if lengths is not None:
        return _run(f, g, Basis(axes, lengths, ring))
    lengths = fourier_lengths(axes, ring.can_divide)
    if lengths is None or totient(order := lcm(*lengths.values())) > MAX_EXTENSION_DEGREE:
        return _run(f, g, KaratsubaBasis(axes, ring))
    extension = Cyclotomic(ring, order)
    f, g = (elementwise(extension.constant, table) for table in (f, g))
    return elementwise(lambda x: x.coefficients[0], _run(f, g, Basis(axes, lengths, extension)))


def _by_size_embedding(
    f: np.ndarray, g: np.ndarray, axes: Sequence[Axis], ring: Tropical
) -> np.ndarray:
    """Write a value v as x^v, count the pairs by their sums over ZZ, and read the least power."""
    is_finite = [np.asarray(table != ring.zero) for table in (f, g)]
    finite = [ring.sign * table[mask] for table, mask in zip((f, g), is_finite, strict=True)]
    if not all(map(len, finite)):
        return ring.zeros(f.shape)
    least = [values.min() for values in finite]
    sizes, denominator = clear_denominators(np.concatenate([v - v.min() for v in finite]))
    step = gcd(*sizes) or 1
    exponents = np.split(sizes // step, [len(finite[0])])
    length = sum(part.max() for part in exponents) + 1
    if length > MAX_SIZE_AXIS or length * f.size > MAX_OBJECTS:
        raise LimitError(
            f"a fast product over {ring} has a table for each possible sum, and these values are"
            ' spread too widely for that. Use method="direct"'
        )
    length = power_of_two(length)  # No sum wraps around.
    indicators = np.zeros((2, *f.shape, length), np.uint8)
    for indicator, mask, part in zip(indicators, is_finite, exponents, strict=True):
        indicator.reshape(-1, length)[np.flatnonzero(mask), part.astype(int)] = 1
    size_axis = Axis("cyclic", length)
    counts = _over_integers(indicators[0], indicators[1], [*axes, size_axis])
    occurs = counts.reshape(-1, length) != 0
    best = (
        ring.sign * rational(sum(least) + Fraction(first * step, denominator))
        if any_
        else ring.zero
        for first, any_ in zip(occurs.argmax(axis=1).tolist(), occurs.any(axis=1), strict=True)
    )
    return objects(best, f.shape)
