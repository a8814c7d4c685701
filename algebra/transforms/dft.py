"""The discrete Fourier transform and its inverse."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import lcm, prod
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..errors import InputError, LimitError
from ..primes import prime_factors
from ..rings import QQ, ZZ, Cyclotomic, Ring, as_ring
from ..rings.numbers import rational
from ..rings.quotients import Remainder
from ..support.arrays import objects
from .fft import fft
from .lifting import clear_denominators, read, working_copy
from .operands import ring_of_symbols

MAX_CYCLOTOMIC_WORK = 2**28  # Operations on coefficients: about a minute.


def dft(table: Any, ring: Any = None, *, axes: Sequence[int] | None = None) -> np.ndarray:
    """Return g with g[k] = Σ table[j]·ω^(j·k) along every axis, or along those listed.

    An axis of length r uses ω = ring.root_of_unity(r): in GF(p), g^((p − 1) / r) for the least
    primitive root g. Over ZZ and QQ, ω is exp(2πi / r) and the answer lies in a cyclotomic field.
    Complexity: O(N log N) ring operations for N entries.

    >>> from treejoin.algebra import GF
    >>> dft([1, 2, 3, 4], GF(13)).tolist()
    [10, 8, 11, 1]
    >>> dft([1, 2, 3, 4]).tolist()
    [10, -2 - 2*ζ4, -2, -2 + 2*ζ4]
    """
    return _transform(table, ring, axes, inverse=False)


def inverse_dft(table: Any, ring: Any = None, *, axes: Sequence[int] | None = None) -> np.ndarray:
    """Undo `dft`: transform with ω⁻¹ and divide by the lengths.

    >>> inverse_dft(dft([1, 2, 3])).tolist()
    [1, 2, 3]
    """
    return _transform(table, ring, axes, inverse=True)


def _transform(table: Any, ring: Any, axes: Sequence[int] | None, inverse: bool) -> np.ndarray:
    ring = (ring_of_symbols(table) or ZZ) if ring is None else as_ring(ring)
    ring = ring.subtracting("the DFT")
    is_rational = ring in (ZZ, QQ)
    values = ring.entries(table) if is_rational else read(table, ring)
    try:
        axes = range(values.ndim) if axes is None else normalize_axis_tuple(axes, values.ndim)
    except (TypeError, ValueError) as error:
        raise InputError(f"bad axes for a table of shape {values.shape}: {error}") from None
    if not values.size:
        return ring.export(ring.zeros(values.shape))
    if is_rational:
        return _in_cyclotomic_field(values, axes, ring, inverse)
    result = fft(working_copy(values, ring), axes, ring, inverse)
    if inverse:
        result = ring.over(result, prod(values.shape[axis] for axis in axes))
    return ring.export(result)


def _in_cyclotomic_field(
    values: np.ndarray, axes: Sequence[int], ring: Ring, inverse: bool
) -> np.ndarray:
    """Work in ZZ[ζ] over one denominator. Entries that come out rational are plain numbers."""
    lengths = [values.shape[axis] for axis in axes]
    rings = [value.ring for value in values.ravel() if isinstance(value, Remainder)]
    order = lcm(*lengths, *{r.order for r in rings if isinstance(r, Cyclotomic)})
    if values.size * order * sum(sum(prime_factors(n)) for n in lengths) > MAX_CYCLOTOMIC_WORK:
        raise LimitError(
            f"the exact DFT of {values.size} entries in QQ[ζ{order}] is too large."
            f" Use GF(p) for a prime p with p % {order} == 1"
        )
    field, integers = Cyclotomic(QQ, order), Cyclotomic(ZZ, order)
    entries = np.array([entry.coefficients for entry in field.array(values).ravel()], object)
    numerators, denominator = clear_denominators(entries)
    scaled = objects(map(partial(Remainder, integers), numerators), values.shape)
    result = fft(scaled, axes, integers, inverse)
    denominator *= prod(lengths) if inverse else 1

    def simplified(entry: Remainder) -> Any:
        terms = [Fraction(c, denominator) if c else QQ.zero for c in entry.coefficients]
        if any(entry.coefficients[1:]):
            return Remainder(field, terms)
        return rational(terms[0]) if ring == ZZ else terms[0]

    return objects(map(simplified, result.ravel()), values.shape)
