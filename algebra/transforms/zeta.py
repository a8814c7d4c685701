"""Zeta and Möbius transforms on products of posets."""

from __future__ import annotations

from math import prod
from typing import Any

import numpy as np

from ..kernels.circuits import LinearCircuit
from ..posets.labelled import PosetFunction
from ..posets.order import Order
from ..primes import primes_above
from ..rings import ZZ, Semiring
from ..support.arrays import magnitude
from .lifting import KERNEL_FROM, by_primes, working_copy
from .operands import Posets, is_by_label, poset_per_axis, read_tables, tabulated
from .yates import run_circuits

# Python adds longer integers faster than the kernel and the Chinese remainder theorem do.
MAX_KERNEL_BOUND = 2**120


def zeta(table: Any, posets: Posets, ring: Any = None, *, upward: bool = False) -> Any:
    """Return g with g[x] = Σ table[y] over all y ≤ x, or with `upward` over all y ≥ x.

    `posets` is one poset for all axes, or a list with one per axis; None leaves an axis alone.
    A dict or a function of the elements gives a labelled table, and any other table an array.
    Only addition is used, so semirings will do.
    Complexity: on each line, n − 1 additions for a chain or forest of n elements, at most
    join-irreducibles × n for a lattice, and one for each pair y < x otherwise.

    >>> from treejoin.algebra import Poset
    >>> zeta([1, 2, 3, 4], Poset.boolean(2)).tolist()
    [1, 3, 4, 10]
    >>> zeta(lambda d: d, Poset.divisors(12))[6]
    12
    """
    return _transform(table, posets, ring, False, upward)


def mobius(table: Any, posets: Posets, ring: Any = None, *, upward: bool = False) -> Any:
    """Undo `zeta`, at the same cost: return g with g[x] = Σ μ(y, x)·table[y] over all y ≤ x.

    >>> from treejoin.algebra import Poset
    >>> mobius([1, 3, 4, 10], Poset.boolean(2)).tolist()
    [1, 2, 3, 4]
    """
    return _transform(table, posets, ring, True, upward)


def _transform(table: Any, posets: Posets, ring: Any, inverse: bool, upward: bool) -> Any:
    ring, [values] = read_tables(ring, table=tabulated(table, posets, ring))
    if inverse:
        ring.subtracting("Möbius inversion")
    result = _on_array(values, posets, ring, inverse, upward)
    return PosetFunction(result, posets) if is_by_label(table) else result


def _on_array(
    values: np.ndarray, posets: Posets, ring: Semiring, inverse: bool, upward: bool
) -> np.ndarray:
    axes: list[tuple[int, Order | None]] = []  # A product of posets is an axis for each factor.
    for poset, length in zip(poset_per_axis(posets, values.shape), values.shape, strict=True):
        axes += [(length, None)] if poset is None else [(len(o), o) for o in poset.factors]
    if not values.size:
        return ring.export(ring.zeros(values.shape))
    axes = [(length, order) for length, order in axes if length > 1]
    circuits = [
        LinearCircuit(order.zeta_program(inverse, upward)) if order else None for _, order in axes
    ]
    split = values.reshape([length for length, _ in axes])

    def compute(ring: Semiring) -> np.ndarray:
        result = run_circuits(working_copy(split, ring), circuits, ring, overwrite=True)
        return result.reshape(values.shape)

    if ring == ZZ and values.size >= KERNEL_FROM:
        bound = magnitude(values) * prod(o.growth(inverse, upward) for _, o in axes if o)
        if bound < MAX_KERNEL_BOUND:
            return ring.export(by_primes(compute, primes_above(2 * bound)))
    return ring.export(compute(ring))
