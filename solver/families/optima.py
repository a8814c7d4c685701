"""Prove that the optima of a family become linear on each residue class.

Let B be the map of p layers: (Bx)_i = min_j (b_ij + x_j). Say that j *feeds* i if b_ij is finite.
Suppose that Bx = x + d and B(x + d) = x + 2d, and that no entry i is fed by a j with d_j < d_i.
As a function of k, entry i of B(x + kd) is a minimum of lines. None has a slope below d_i, and from
k = 0 to 1 the minimum rises by just d_i. So a line of that slope is the lowest at 0, and stays so.
Hence B(x + kd) = x + (k + 1)d for every k ≥ 0. The answers on the way are minima of lines too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...algebra.packed.base import WORD_SIZES, Array
from ...algebra.packed.sizes import Sizes
from ...algebra.rings import MIN_PLUS
from .transfer import LayerMap, Transfer, Transitions

FEWEST_LAYERS, MOST_LAYERS = 1000, 20_000
_WORK = 5 * 10**9
"""The search for a period ends after so many pairs, but within those numbers of layers."""

Optimum = int | None
Tick = Callable[[], None]
"""It is called after each layer, to report progress."""


class Optima(NamedTuple):
    """The least sizes for t = 0, 1, …, and None where there is no solution."""

    values: list[Optimum]
    start: int = 0
    period: int | None = None
    """If known: from `start` on, the values on each residue class of t lie on a line."""


def size_limit(layers: LayerMap) -> int:
    """More than the size of any entry that the search can meet.

    It also stands for infinity. Being odd, it is not 0 in a hash, which works modulo a power of 2.
    """

    def largest(steps: Iterable[Transitions]) -> int:
        return sum(
            max((abs(s) for terms in step.weights for s in terms), default=0) for step in steps
        )

    return 8 * (largest([*layers.head, *layers.tail]) + MOST_LAYERS * largest(layers.layer)) + 1


class SizeSweep:
    """The tables in turn. Of each earlier one, only a hash is kept, which is linear."""

    def __init__(self, transfer: Transfer, most: int, tick: Tick) -> None:
        self.transfer, self.table, self._tick = transfer, transfer.start, tick
        self.values: list[Optimum] = []
        """The answers from the earlier tables."""
        random = np.random.default_rng(0).integers(1 << 64, size=len(self.table), dtype=np.uint64)
        self._multipliers, self._hashes = random * np.uint64(8), np.zeros(most + 1, np.uint64)
        self._hash()

    def advance(self, layers: int) -> Array:
        for _ in range(layers):
            self.table, (value,) = self.transfer.round(self.table)
            self.values.append(None if value == MIN_PLUS.zero else value)
            self._hash()
            self._tick()
        return self.table

    def likely_periods(self) -> list[int]:
        """Each p for which the table seems to have changed alike in the last two spans of p."""
        past = self._hashes[len(self.values) :: -1]
        two_back = past[2::2]
        is_linear = past[:1] + two_back == 2 * past[1 : len(two_back) + 1]
        return (np.flatnonzero(is_linear) + 1).tolist()

    def _hash(self) -> None:
        # The multipliers are multiples of 8, so sizes matter only modulo 2^61.
        words = self.table % WORD_SIZES if self.table.dtype.hasobject else self.table
        self._hashes[len(self.values)] = words.astype(np.uint64) @ self._multipliers


def periodic_optima(
    layers: LayerMap,
    tick: Tick,
    guess: Callable[[SizeSweep], Iterable[int]] = SizeSweep.likely_periods,
) -> Optima:
    """`guess` says which periods are worth checking."""
    packed = Sizes(size_limit(layers))
    sizes = layers.transfer(packed, lambda weights: np.array(list(map(min, weights)), packed.dtype))
    feeders = layers.transfer(packed, lambda weights: np.zeros(len(weights), packed.dtype))
    most = min(max(_WORK // (sizes.pairs + 1), FEWEST_LAYERS), MOST_LAYERS)
    sweep, next_try = SizeSweep(sizes, 2 * most + 1, tick), {}
    while (start := len(sweep.values)) < most:
        period = next((p for p in guess(sweep) if next_try.get(p, 0) <= start), None)
        if period is None:
            sweep.advance(1)
        elif is_period(sweep, feeders, period, packed.limit):
            return Optima(sweep.values, start, period)
        else:
            next_try[period] = 2 * start
    return Optima(sweep.values)


def is_period(sweep: SizeSweep, feeders: Transfer, period: int, infinity: int) -> bool:
    """Check the conditions above, which advances the sweep. In `feeders`, all sizes are 0."""
    x, y = sweep.table, sweep.advance(period)
    finite = x != infinity
    if not np.array_equal(finite, y != infinity):
        return False
    rates = np.where(finite, y - x, infinity)
    least, slopes = rates, []
    for _ in range(period):
        least, (slope,) = feeders.round(least)
        slopes.append(slope)
    if not np.array_equal(least, rates):
        return False
    if not np.array_equal(sweep.advance(period), np.where(finite, y + rates, infinity)):
        return False
    pairs = zip(sweep.values[-2 * period : -period], sweep.values[-period:], slopes, strict=True)
    return all(a is None or b == a + slope for a, b, slope in pairs)
