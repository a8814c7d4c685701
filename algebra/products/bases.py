"""Changes of basis in which a product is pointwise: zeta on poset axes, evaluation on sum axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

import numpy as np

from ..kernels.circuits import LinearCircuit
from ..rings import Ring, Semiring
from ..transforms.fft import fft, is_smooth
from ..transforms.yates import run_circuits
from .axes import Axis

# Long axes are padded to powers of two only, which have the most primes and the best butterflies.
_SHORT_LENGTHS = (3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25, 27, 30)


def power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def zero_padded(values: np.ndarray, shape: tuple[int, ...], ring: Semiring) -> np.ndarray:
    if shape == values.shape:
        return values
    padded = ring.zeros(shape) if values.dtype == object else np.zeros(shape, values.dtype)
    padded[*map(slice, values.shape), ...] = values
    return padded


def fourier_lengths(axes: Sequence[Axis], usable: Callable[[int], bool]) -> dict[int, int] | None:
    """Choose a usable length of DFT for each sum axis, or return None if one has none.

    A cyclic axis keeps its length, unless that has a large prime factor: then it is padded too.
    """
    lengths = {}
    for position, axis in enumerate(axes):
        if axis.is_sum:
            least = 2 * axis.length - 1
            choices = [*(n for n in _SHORT_LENGTHS if least <= n < 2 * least), power_of_two(least)]
            if axis.kind != "padded" and is_smooth(axis.length):
                choices = [axis.length]
            lengths[position] = next(filter(usable, choices), 0)
    return lengths if all(lengths.values()) else None


class Basis:
    """Transforms an array's leading axes, and may overwrite it. `lengths` has each DFT's length."""

    def __init__(self, axes: Sequence[Axis], lengths: dict[int, int], ring: Ring) -> None:
        self.axes, self.lengths, self.ring = axes, lengths, ring

    @property
    def size(self) -> int:
        """The number of entries of a transformed table."""
        return prod(self.lengths.get(i, axis.length) for i, axis in enumerate(self.axes))

    def forward(self, values: np.ndarray) -> np.ndarray:
        values = self._on_posets(values, inverse=False)
        shape = tuple(self.lengths.get(i) or length for i, length in enumerate(values.shape))
        return self._evaluate(zero_padded(values, shape, self.ring))

    def backward(self, values: np.ndarray) -> np.ndarray:
        values = self._interpolate(values)
        for position in self.lengths:
            kind, n, _ = self.axes[position]
            if values.shape[position] > n:
                lines = np.moveaxis(values, position, 0)
                if kind != "padded":
                    lines[: n - 1] = self.ring.plus(lines[: n - 1], lines[n : 2 * n - 1])
                values = np.moveaxis(lines[:n], 0, position)
        return self._on_posets(values, inverse=True)

    def _on_posets(self, values: np.ndarray, inverse: bool) -> np.ndarray:
        circuits = [
            LinearCircuit(order.zeta_program(inverse)) if order else None for *_, order in self.axes
        ]
        return (
            run_circuits(values, circuits, self.ring, overwrite=True) if any(circuits) else values
        )

    def _evaluate(self, values: np.ndarray) -> np.ndarray:
        return fft(values, self.lengths, self.ring, inverse=False) if self.lengths else values

    def _interpolate(self, values: np.ndarray) -> np.ndarray:
        if not self.lengths:
            return values
        values = fft(values, self.lengths, self.ring, inverse=True)
        return self.ring.over(values, prod(self.lengths.values()))


class KaratsubaBasis(Basis):
    """For rings with neither roots nor division: a length 2^m becomes 3^m, by sums alone."""

    def __init__(self, axes: Sequence[Axis], ring: Ring) -> None:
        lengths = {i: power_of_two(axis.length) for i, axis in enumerate(axes) if axis.is_sum}
        super().__init__(axes, lengths, ring)

    @property
    def size(self) -> int:
        halvings = sum(length.bit_length() - 1 for length in self.lengths.values())
        return (super().size >> halvings) * 3**halvings

    def _evaluate(self, values: np.ndarray) -> np.ndarray:
        for position in self.lengths:
            pieces = np.moveaxis(values, position, 0)[None]  # [piece, coefficient, …]
            while pieces.shape[1] > 1:
                low, high = np.split(pieces, 2, axis=1)
                pieces = np.concatenate([low, self.ring.plus(low, high), high])
            values = np.moveaxis(pieces[:, 0], 0, position)
        return values

    def _interpolate(self, values: np.ndarray) -> np.ndarray:
        ring = self.ring
        for position in self.lengths:
            pieces = np.moveaxis(values, position, 0)[:, None]
            while len(pieces) > 1:
                low, both, high = np.split(pieces, 3)
                middle = ring.minus(ring.minus(both, low), high)
                half = (low.shape[1] + 1) // 2
                low = zero_padded(low, (len(low), 2 * half, *low.shape[2:]), ring)
                pieces = np.concatenate([low, high], axis=1)
                overlap = slice(half, 3 * half - 1)
                pieces[:, overlap] = ring.plus(pieces[:, overlap], middle)
            values = np.moveaxis(pieces[0], 0, position)
        return values
