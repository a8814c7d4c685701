"""Transform, multiply, transform back; with count-and-filter if some axes are ranked.

A pair is wanted if its two ranks add up to that of the position where it lands. One that wraps
around, or overlaps, lands lower. So mark each entry with x^rank, multiply, and keep at each
position the power of x that is its rank.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ..rings import IntegersMod
from ..transforms.extrapolation import extrapolation_weights
from .axes import Axis, rank_table, top_rank
from .bases import Basis


def points_needed(axes: Sequence[Axis]) -> int:
    """The number of powers of x that can meet in one position."""
    return 1 + sum(axis.most_rank_lost + axis.most_rank_gained for axis in axes)


def multiply(f: np.ndarray, g: np.ndarray, basis: Basis) -> np.ndarray:
    """Return the product of two arrays of the same kind, which may be overwritten."""
    if not top_rank(basis.axes):
        return _unranked(f, g, basis)
    method = _by_coefficients if f.dtype == object else _by_points
    return method(f, g, rank_table(basis.axes), basis)


def _unranked(f: np.ndarray, g: np.ndarray, basis: Basis) -> np.ndarray:
    return basis.backward(basis.ring.times(basis.forward(f), basis.forward(g)))


def _by_coefficients(f: np.ndarray, g: np.ndarray, ranks: np.ndarray, basis: Basis) -> np.ndarray:
    """The powers of x are one more axis. This needs nothing of the ring."""
    ring, count = basis.ring, top_rank(basis.axes) + 1
    is_rank = ranks[..., None] == np.arange(count)
    f, g = (basis.forward(np.where(is_rank, t[..., None], ring.zeros(()))) for t in (f, g))
    h = ring.times(f[..., :1], g)
    for i in range(1, count):
        h[..., i:] = ring.plus(h[..., i:], ring.times(f[..., i : i + 1], g[..., :-i]))
    return basis.backward(h)[is_rank].reshape(ranks.shape)


def _by_points(f: np.ndarray, g: np.ndarray, ranks: np.ndarray, basis: Basis) -> np.ndarray:
    """Put x = 1, 2, … in turn, and extrapolate. This needs no more than a few tables.

    What is wanted at a position is the constant term of the marked product, divided by x^rank.
    """
    from ..kernels.residues import multiply_residues

    ring, points = basis.ring, range(1, points_needed(basis.axes) + 1)
    assert isinstance(ring, IntegersMod)
    p, top = ring.modulus, top_rank(basis.axes)

    def marked(table: np.ndarray, x: int, factor: int = 1) -> np.ndarray:
        powers = accumulate([x] * top, ring.mul, initial=factor)
        marks = np.fromiter(powers, np.uint32)[ranks]
        return multiply_residues(marks, table, p, out=marks)

    h = np.zeros(f.shape, np.uint32)
    poles = sum(axis.most_rank_gained for axis in basis.axes)
    for x, weight in zip(points, extrapolation_weights(ring, points, poles), strict=True):
        term = marked(_unranked(marked(f, x), marked(g, x), basis), ring.inverse(x), weight)
        h += term
        np.minimum(h, np.subtract(h, p, out=term), out=h)
        del term
    return h
