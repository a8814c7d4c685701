"""Cut&Count's values: a series in the size over GF(2^64), for each number of markers.

For a forest, edges and vertices are counted along with the markers.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..rings import Semiring
from ..rings.binary_field import BITS, GF_2_64
from . import series
from .base import Packed, window
from .binary_join import binary_join
from .dense import DenseJoin
from .series import NEVER

Marked = dict[tuple[int, int], int]
"""Coefficients that are not 0, by number of markers and size."""

_DENSE_SLOWDOWN = 30  # Measured: a join over GF(2^64) against one over word-size residues.
_DENSE_COPIES = 6  # A fast join's inputs, their transforms, its products and its sum.


@dataclass(frozen=True, repr=False)
class MarkedPolynomials(Semiring):
    """GF(2^64)[m, x] modulo m^counts, where x may have negative powers."""

    counts: int
    zero = {}  # noqa: RUF012
    one = {(0, 0): 1}  # noqa: RUF012
    commutative = True

    def add(self, a: Marked, b: Marked) -> Marked:
        sums = {grade: a.get(grade, 0) ^ b.get(grade, 0) for grade in a | b}
        return {grade: value for grade, value in sums.items() if value}

    def mul(self, a: Marked, b: Marked) -> Marked:
        total: Marked = {}
        for ((m, s), x), ((n, t), y) in product(a.items(), b.items()):
            if m + n < self.counts:
                total = self.add(total, {(m + n, s + t): GF_2_64.mul(x, y)})
        return total


class BinarySeries(Packed):
    """For fewer than `counts` markers, the `terms` least terms. `series.limits` marks the cut."""

    def __init__(self, counts: int, terms: int) -> None:
        self.counts, self.terms_kept, self.ring = counts, terms, MarkedPolynomials(counts)
        self.entry_bytes = self.zeros(1).nbytes
        self.dense_bytes = _DENSE_COPIES * counts * BITS // 8

    def zeros(self, count: int) -> np.ndarray:
        return series.zeros((count, self.counts), self.terms_kept)

    def powers(self, exponents: np.ndarray) -> np.ndarray:
        ones = np.ones(len(exponents), np.uint64)
        return self.monomials(np.zeros(len(exponents), int), exponents, ones)

    def monomials(
        self, markers: np.ndarray, sizes: np.ndarray, coefficients: np.ndarray
    ) -> np.ndarray:
        values = self.zeros(len(sizes))
        rows = np.flatnonzero((markers < self.counts) & (coefficients != 0))
        series.sizes(values)[rows, markers[rows], 0] = sizes[rows]
        series.coefficients(values)[rows, markers[rows], 0] = coefficients[rows]
        return values

    def unpack(self, values: np.ndarray) -> list[Marked]:
        return list(map(series.terms, values))

    def vanishing(self, values: np.ndarray) -> np.ndarray:
        return np.asarray((series.lowest(values) == NEVER).all(axis=1))

    def add_products(
        self, out: np.ndarray, o: np.ndarray, a: np.ndarray, i: np.ndarray, b: np.ndarray,
        j: np.ndarray,
    ) -> None:  # fmt: skip
        if GF_2_64.worth_compiling(len(o) * (self.counts + self.terms_kept)):
            from .series_kernel import add_products
        else:
            add_products = series.add_products
        add_products(out, o, a, i, b, j)

    def dense_cost(self, left: np.ndarray, right: np.ndarray) -> tuple[int, int, int]:
        return _DENSE_SLOWDOWN * self.counts, window(_sizes(left)), window(_sizes(right))

    def join_dense(self, join: DenseJoin, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        f, g = join.spread(join.left, _expanded(left)), join.spread(join.right, _expanded(right))
        joined = binary_join(join.tables[0]).join(f, g, len(join.tables), _multiply)
        joined = joined.reshape(-1, *joined.shape[-2:])[join.support]
        sizes = np.arange(joined.shape[-1]) + _sizes(left).min() + _sizes(right).min()

        # The transform forgets which pairs meet, so the least precise pair limits every entry.
        out = self.zeros(len(joined))
        limits = series.limits(out)
        for m, n in product(range(self.counts), repeat=2):
            for a, b in (left[:, m], right[:, n]), (right[:, n], left[:, m]):
                limit, lowest = series.limits(a).min(), series.lowest(b).min()
                if m + n < self.counts and NEVER not in (limit, lowest):
                    limits[:, m + n] = np.minimum(limits[:, m + n], limit + lowest)

        places = (joined != 0).cumsum(axis=-1) * (joined != 0) - 1
        rows, markers, at = np.nonzero((places >= 0) & (places < self.terms_kept))
        kept = rows, markers, places[rows, markers, at]
        series.sizes(out)[kept], series.coefficients(out)[kept] = (
            sizes[at],
            joined[rows, markers, at],
        )
        rows, markers, at = np.nonzero(places == self.terms_kept)
        limits[rows, markers] = np.minimum(limits[rows, markers], sizes[at])
        return out


def _sizes(values: np.ndarray) -> np.ndarray:
    """The sizes of all known terms; a single 0 if there is none."""
    sizes = series.sizes(values)[series.known(values)]
    return sizes if len(sizes) else np.zeros(1, np.int64)


def _expanded(values: np.ndarray) -> np.ndarray:
    """The known coefficients by row, markers and size, from the least size of all up."""
    known, sizes = series.known(values), _sizes(values)
    dense = np.zeros((*values.shape[:2], window(sizes)), np.uint64)
    rows, markers, _ = known.nonzero()
    dense[rows, markers, (sizes - sizes.min())[: len(rows)]] = series.coefficients(values)[known]
    return dense


def _multiply(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """For each cell, every polynomial in markers and size of f times every one of g."""
    (cells, f_rows, counts, f_window), (_, g_rows, _, g_window) = f.shape, g.shape
    out = np.zeros((cells, f_rows, g_rows, counts, f_window + g_window - 1), np.uint64)
    for markers, size in np.argwhere(g.any(axis=(0, 1))).tolist():
        term = g[:, None, :, markers, size, None, None]
        out[..., markers:, size : size + f_window] ^= GF_2_64.times(
            f[:, :, None, : counts - markers], term
        )
    return out
