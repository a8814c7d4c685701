"""The fast joins of §4 and §5, from algebra's transforms. They work over any ring.

A table has an axis of labels for each vertex and a last axis for the size κ. Each join returns

    A(c, κ) = Σ left(a, κ₁)·right(b, κ₂)  over a∘b = c and κ₁ + κ₂ = κ,

for the κ that the tables have room for.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ....algebra import GF, ZZ, Poset, combined_product, dft, inverse_dft, mobius, zeta
from ....algebra.packed.mixed_join import MixedJoin
from ....algebra.primes import crt
from ....algebra.tables.table import JoinTable
from .counters import CountingLabels
from .partitions import PartitionTable

Counters = tuple[CountingLabels, ...]


class LabelBlock(NamedTuple):
    """Labels that join only with each other after the zeta transform, and how they join.

    With "cyclic" they add modulo their number. With "filter" they add without wrapping around,
    by count-and-filter. With None, each label joins only with itself.
    """

    labels: tuple[int, ...]
    addition: str | None


def fast_join(left: Any, right: Any, counters: Counters, ring: Any = ZZ) -> np.ndarray:
    """Take the simplest of the three joins below that serves these counters."""
    if all(block.addition is None for block in blocks_of(counters)):
        return mobius_join(left, right, order_of(counters), ring)
    if not any(counter.tail and counter.period for counter in counters):
        return fourier_join(left, right, blocks_of(counters), ring)
    return combined_join(left, right, counters, ring)


def mobius_join(left: Any, right: Any, order: Poset, ring: Any = ZZ) -> np.ndarray:
    """Lemmas 7, 8 and 11: where a∘b is a ∨ b in a partial order, as for (total) dominating set."""
    return combined_product(left, right, [order] * (left.ndim - 1) + ["padded"], ring)


def fourier_join(left: Any, right: Any, blocks: Sequence[LabelBlock], ring: Any = ZZ) -> np.ndarray:
    """Lemmas 9 and 10: fix each vertex's block, and convolve within the blocks.

    Count-and-filter happens on the "filter" axes: the sum of their labels becomes one more index,
    and only the entries where that sum adds up are kept.
    """
    joined = np.empty(left.shape, object)
    for partition in product(blocks, repeat=left.ndim - 1):
        part = np.ix_(*(block.labels for block in partition))
        additions = [block.addition for block in partition] + ["padded"]
        joined[part] = combined_product(left[part], right[part], additions, ring)
    return joined


def combined_join(left: Any, right: Any, counters: Counters, ring: Any = ZZ) -> np.ndarray:
    """Theorem 2: zeta; rank, convolve and filter; Möbius.

    The paper ranks first. But then a label that zeta adds into |≥ℓ| keeps its rank there,
    and the filter wrongly drops it.
    """
    orders = [order_of(counters)] * (left.ndim - 1) + [None]
    left, right = zeta(left, orders, ring), zeta(right, orders, ring)
    return mobius(fourier_join(left, right, blocks_of(counters), ring), orders, ring)


@cache
def order_of(counters: Counters) -> Poset:
    """§5's order: |l| ≤ |≥ℓ|. With a longer period, l lies below the label congruent to it.

    After zeta, a counter is two blocks that never join with each other: its tail and its cycle.
    """
    below = [
        (label, counter.cycle[number % counter.period])
        for counter in counters
        if counter.period
        for number, label in enumerate(counter.tail)
    ]
    return Poset(range(sum(len(counter.labels) for counter in counters)), below)


@cache
def blocks_of(counters: Counters) -> tuple[LabelBlock, ...]:
    """A block for each tail and cycle. Those with a single label together form one block."""
    blocks = [LabelBlock(counter.tail, "filter") for counter in counters]
    blocks += [LabelBlock(counter.cycle, "cyclic") for counter in counters]
    single = tuple(block.labels[0] for block in blocks if len(block.labels) == 1)
    longer = [block for block in blocks if len(block.labels) > 1]
    return (LabelBlock(single, None), *longer) if single else tuple(longer)


def compiled_join(
    left: np.ndarray,
    right: np.ndarray,
    tables: Sequence[JoinTable],
    partitions: PartitionTable | None = None,
) -> np.ndarray:
    """Join tables of integers by the compiler's matrices, with any join table at each vertex.

    Modulo each prime, a DFT makes the sizes multiply pointwise. No entry of the result exceeds
    Σ|left| · Σ|right| times the tables' growth, so primes with twice that product determine it.
    With `partitions`, their axis follows those of the vertices, and their fast join takes the
    place of the pointwise product. The result is multiplied by the tables' denominators.
    """
    fast, sizes = MixedJoin(tables), left.shape[-1]
    length = 1 << (2 * sizes - 2).bit_length()
    bound = abs(left).sum(dtype=object) * abs(right).sum(dtype=object)
    primes = fast.primes(2 * bound * prod(table.growth for table in tables), length)
    scale = prod(table.denominator for table in tables)
    residues = []
    for prime in primes:
        padded = np.zeros((2, *left.shape[:-1], length), np.int64)
        padded[..., :sizes] = left % prime, right % prime
        padded[0] = padded[0] * (scale % prime) % prime
        f, g = dft(padded, GF(prime), axes=[-1]).astype(np.uint32)
        joined = fast.join(f, g, prime, partial(_unite, partitions, prime) if partitions else None)
        residues.append(inverse_dft(joined, GF(prime), axes=[-1])[..., :sizes])
    return crt(residues, primes, signed=True)


def _unite(partitions: PartitionTable, prime: int, f: np.ndarray, g: np.ndarray) -> np.ndarray:
    return partitions.product(f, g, GF(prime), axis=1).astype(np.uint32)
