"""The fast Fourier transform on arrays of ring elements or residues, for any length."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np

from ..kernels.circuits import (
    ADD,
    ADD_MULTIPLE,
    MULTIPLE,
    SUBTRACT,
    Builder,
    LinearCircuit,
    Program,
)
from ..primes import prime_factors
from ..rings import Cyclotomic, Ring
from ..support.arrays import filled, objects
from .yates import run_circuits

# A longer axis is split in two. In Python each gate is slow, so few gates on many lines are best.
MAX_KERNEL_CIRCUIT = 256
MAX_GENERIC_CIRCUIT = 16
MAX_RADIX = 31  # A larger prime length becomes a convolution.
_CACHED_TWIDDLES = 1 << 18  # Twiddle factors cost as much as a transform, so few enough are kept.


def is_smooth(length: int) -> bool:
    return max(prime_factors(length), default=1) <= MAX_RADIX


def fft(values: np.ndarray, axes: Iterable[int], ring: Ring, inverse: bool) -> np.ndarray:
    """Transform along the axes, with ω or ω⁻¹, unscaled. It may overwrite its input."""
    roots = {}
    for axis in axes:
        length = values.shape[axis]
        root = ring.root_of_unity(length)
        roots[axis] = ring.power(root, length - 1) if inverse else root
    return _transform(values, roots, ring)


def _transform(values: np.ndarray, roots: dict[int, Any], ring: Ring) -> np.ndarray:
    shape = values.shape
    circuits: list[LinearCircuit | None] = [None] * len(shape)
    longest = MAX_GENERIC_CIRCUIT if values.dtype == object else MAX_KERNEL_CIRCUIT
    for axis, root in roots.items():
        n = shape[axis]
        lines = (prod(shape[:axis]), n, prod(shape[axis + 1 :]))
        is_prime = len(prime_factors(n)) == 1
        # In a cyclotomic ring a power of the root is a shift, far cheaper than other products.
        is_radix = is_prime and (n <= MAX_RADIX or isinstance(ring, Cyclotomic))
        if is_radix or (n <= longest and is_smooth(n)):
            circuits[axis] = LinearCircuit(_program(n), ring.powers(root, n if n > 2 else 1))
        else:
            method = _bluestein if is_prime else _cooley_tukey
            values = method(values.reshape(lines), root, ring).reshape(shape)
    return run_circuits(values, circuits, ring, overwrite=True)


@lru_cache(maxsize=64)
def _program(length: int) -> Program:
    """Mixed-radix decimation in time. Constant e is ω^e."""
    builder = Builder(length)

    def transform(inputs: range) -> list[int]:
        if len(inputs) == 1:
            return list(inputs)
        radix = prime_factors(len(inputs))[0]
        parts = [transform(inputs[r::radix]) for r in range(radix)]
        outputs = [0] * len(inputs)
        for k, terms in enumerate(zip(*parts, strict=True)):
            twiddled = [
                builder.gate(MULTIPLE, term, term, r * k * inputs.step) if r * k else term
                for r, term in enumerate(terms)
            ]
            for j in range(radix):
                total = twiddled[0]
                for r in range(1, radix):
                    kind = ADD if j == 0 else SUBTRACT if radix == 2 else ADD_MULTIPLE
                    total = builder.gate(kind, total, twiddled[r], j * r % radix * length // radix)
                outputs[k + j * len(parts[0])] = total
        return outputs

    return builder.finish(transform(range(length)))


def _cooley_tukey(lines: np.ndarray, root: Any, ring: Ring) -> np.ndarray:
    """Lay each line out as a matrix: transform the columns, twiddle, and transform the rows."""
    outer, length, inner = lines.shape
    rows = columns = 1
    for factor in reversed(prime_factors(length)):
        rows, columns = sorted((rows * factor, columns))
    is_cached = lines.dtype != object and length <= _CACHED_TWIDDLES
    make = _twiddles if is_cached else _twiddles.__wrapped__
    twiddles = make(rows, columns, root, ring, lines.dtype)
    matrix = lines.reshape(outer, rows, columns, inner)
    matrix = _transform(matrix, {1: ring.power(root, columns)}, ring)
    matrix = _transform(ring.times(twiddles[:, :, None], matrix), {2: ring.power(root, rows)}, ring)
    return matrix.swapaxes(1, 2)


@lru_cache(maxsize=8)
def _twiddles(rows: int, columns: int, root: Any, ring: Ring, dtype: np.dtype) -> np.ndarray:
    """The matrix of ω^(i·j)."""
    twiddles = filled((1, columns), ring.one).astype(dtype)
    row = objects(ring.powers(root, columns)).astype(dtype)
    while len(twiddles) < rows:  # `row` is the next row of the matrix.
        twiddles = np.concatenate([twiddles, ring.times(twiddles[: rows - len(twiddles)], row)])
        row = ring.times(row, row)
    return twiddles


def _bluestein(lines: np.ndarray, root: Any, ring: Ring) -> np.ndarray:
    """A cyclic convolution, by jk = C(j + k, 2) − C(j, 2) − C(k, 2); the length is odd."""
    from ..products.axes import Axis
    from ..products.fast import fast_product

    outer, length, inner = lines.shape
    powers = objects(ring.powers(root, length)).astype(lines.dtype)[:, None]
    j = np.arange(length)
    triangular = j * (j - 1) // 2 % length
    chirp, inverse_chirp = powers[triangular], powers[-triangular]
    axes = [Axis(None, outer), Axis("cyclic", length), Axis(None, inner)]
    mirrored = ring.times(inverse_chirp, lines)[:, -j]
    product = fast_product(np.broadcast_to(chirp, lines.shape), mirrored, axes, ring)
    return ring.times(inverse_chirp, product.astype(lines.dtype))
