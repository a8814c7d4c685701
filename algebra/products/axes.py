"""How positions combine along one axis, and the product that this defines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ..posets.order import Order
from ..rings import Semiring
from ..support.arrays import objects

# "poset" and "graded" take minimal upper bounds. With "graded" the ranks must also add up, in total
# over all such axes. "cyclic" adds modulo the length. "padded" and "filter" both add and drop what
# overflows, by different algorithms. "disjoint" is one point of a subset convolution.
Kind = Literal["poset", "graded", "cyclic", "padded", "filter", "disjoint"] | None
Summand = tuple[int, int, int, int]
"""(a, b, c, n) says that n·f[a]·g[b] is a term of the product at c."""

MAX_STORED = 256  # The summands of a longer axis are computed again each time.


class Axis(NamedTuple):
    """An axis of a product. Of the kind None, it multiplies pointwise."""

    kind: Kind
    length: int
    order: Order | None = None

    @property
    def is_sum(self) -> bool:
        """Whether positions add, so that the transform is Fourier's."""
        return self.kind in ("cyclic", "padded", "filter")

    @property
    def is_ranked(self) -> bool:
        """Whether its transform also multiplies unwanted pairs, which are filtered out by rank."""
        return self.kind in ("filter", "disjoint", "graded")

    @property
    def ranks(self) -> Sequence[int]:
        if not self.is_ranked:
            return [0] * self.length
        return self.order.heights if self.order else range(self.length)

    @property
    def top_rank(self) -> int:
        return max(self.ranks) if self.is_ranked else 0

    @property
    def most_rank_lost(self) -> int:
        """How far the rank of a pair's result can be below the sum of the pair's ranks."""
        return self.length if self.kind == "filter" else self.top_rank

    @property
    def most_rank_gained(self) -> int:
        """How far the rank of a pair's result can be above the sum of the pair's ranks."""
        if self.kind == "graded" and self.order and not self.order.is_semimodular:
            return self.top_rank
        return 0

    @property
    def most_pairs(self) -> int:
        """Bound the number of pairs that meet in one position."""
        return 1 if self.kind is None else self.length ** (2 if self._is_covering else 1)

    @property
    def _is_covering(self) -> bool:
        return self.kind in ("poset", "graded")

    def summands(self) -> Iterator[Summand]:
        n = self.length
        for a in range(n):
            if self.kind is None:
                yield a, a, a, 1
            elif self._is_covering and self.order:
                bounds = self.order.minimal_upper_bounds
                yield from ((a, b, c, 1) for b in range(n) for c in bounds(a, b))
            elif self.kind == "cyclic":
                yield from ((a, b, (a + b) % n, 1) for b in range(n))
            else:
                yield from ((a, b, a + b, 1) for b in range(n - a))


def top_rank(axes: Sequence[Axis]) -> int:
    return sum(axis.top_rank for axis in axes)


def rank_table(axes: Sequence[Axis]) -> np.ndarray:
    """The rank of each position: the sum of its coordinates' ranks."""
    ranks = np.zeros((), np.min_scalar_type(top_rank(axes)))
    for axis in reversed(axes):
        ranks = np.add.outer(np.array(axis.ranks, ranks.dtype), ranks.ravel())
    return ranks.reshape([axis.length for axis in axes])


def direct_product(
    f: np.ndarray, g: np.ndarray, axes: Sequence[Axis], ring: Semiring
) -> np.ndarray:
    """The definition: add f[a]·g[b] to h[c] whenever a and b give c on every axis."""
    summands = tensor_product((axis.length, axis.summands) for axis in axes)
    if any(axis.kind == "graded" for axis in axes):
        rank = rank_table(axes).ravel().tolist()
        summands = ((a, b, c, n) for a, b, c, n in summands if rank[a] + rank[b] == rank[c])
    return add_summands(f, g, summands, ring)


def add_summands(
    f: np.ndarray, g: np.ndarray, summands: Iterable[Summand], ring: Semiring
) -> np.ndarray:
    """Return the product with these summands, whose positions are flat."""
    left, right, h = f.ravel().tolist(), g.ravel().tolist(), [ring.zero] * f.size
    element = cache(ring.from_int)
    for a, b, c, n in summands:
        value = ring.mul(left[a], right[b])
        h[c] = ring.add(h[c], value if n == 1 else ring.mul(element(n), value))
    return objects(h, f.shape)


def tensor_product(
    axes: Iterable[tuple[int, Callable[[], Iterable[Summand]]]],
) -> Iterable[Summand]:
    """Combine axes, each given as its length and a function that lists its summands."""

    def extended(
        outer: Iterable[Summand], length: int, inner: Callable[[], Iterable[Summand]]
    ) -> Iterator[Summand]:
        stored = list(inner()) if length <= MAX_STORED else None
        for a, b, c, m in outer:
            a, b, c = a * length, b * length, c * length
            for x, y, z, n in stored or inner():
                yield a + x, b + y, c + z, m * n

    summands: Iterable[Summand] = [(0, 0, 0, 1)]
    for axis in axes:
        summands = extended(summands, *axis)
    return summands
