"""The least size of a solution, alone or with the number of solutions that have it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..rings import MIN_PLUS
from ..support.jit import kernel, worth_compiling
from .base import WORD_SIZES, Array, Moves, Packed, window
from .dense import DenseJoin, Monomials
from .elements import Counts, LeastTerms, Terms


class Sizes(Packed):
    """Min-plus, for sizes below `limit` in magnitude. `limit` itself stands for infinity."""

    ring = MIN_PLUS

    def __init__(self, limit: int) -> None:
        self.limit, self.in_words = limit, limit <= WORD_SIZES
        self.dtype = np.dtype(np.int64 if self.in_words else object)
        self.entry_bytes = 8 if self.in_words else 40 + limit.bit_length() // 7

    def zeros(self, count: int) -> Array:
        return np.full(count, self.limit, self.dtype)

    def powers(self, exponents: Array) -> Array:
        return exponents.astype(self.dtype)

    def unpack(self, values: Array) -> list[Any]:
        return [MIN_PLUS.zero if size == self.limit else size for size in values.tolist()]

    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        if self.in_words and worth_compiling(len(o) * 20e-9):
            _min_plus(out, o, a, i, b, j, self.limit)
        else:
            x, y = a[i], b[j]
            np.minimum.at(out, o, np.where(np.maximum(x, y) < self.limit, x + y, out[o]))

    def run(self, values: Array, gates: Array) -> None:
        if self.in_words and worth_compiling(gates.shape[1] * 0.2e-6):
            return super().run(values, gates)
        rows, limit = values.tolist(), self.limit
        for o, i, j in zip(*gates.tolist(), strict=True):
            if rows[i] + rows[j] < rows[o] and limit not in (rows[i], rows[j]):
                rows[o] = rows[i] + rows[j]
        values[:] = rows

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        f, g = Monomials.one_each(left, 1), Monomials.one_each(right, 1)
        return join.reach(f, g).argmax(axis=1).astype(self.dtype) + (f.lowest + g.lowest)

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        return 1, window(left), window(right)

    def sizes(self, values: Array) -> Array:
        return values


class CountedSizes(Packed):
    """The least size and its count. Only the products that attain the size multiply counts."""

    ring = LeastTerms(1)

    def __init__(self, limit: int, entry_bytes: int = 56) -> None:
        self.least, self.entry_bytes = Sizes(limit), entry_bytes
        self.dtype = np.dtype([("size", self.least.dtype), ("count", object)])

    def zeros(self, count: int) -> Array:
        return self._rows(self.least.zeros(count), 0)

    def powers(self, exponents: Array) -> Array:
        return self._rows(exponents, 1)

    def constants(self, integers: Sequence[int]) -> Array:
        return self._rows(np.zeros(len(integers), int), np.array(integers, object))

    def unpack(self, values: Array) -> list[Terms]:
        return [{size: count} if count else {} for size, count in values.tolist()]

    def sizes(self, values: Array) -> Array:
        return values["size"]

    def counts(self, values: Array) -> Array:
        return values["count"]

    def add_products(
        self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array, extra: Array | int = 0
    ) -> None:
        sizes, least, counts = a["size"][i] + b["size"][j] + extra, out["size"], out["count"]
        sizes[np.maximum(a["size"][i], b["size"][j]) == self.least.limit] = self.least.limit
        counts[o[sizes < least[o]]] = 0
        np.minimum.at(least, o, sizes)
        tied = (sizes == least[o]).nonzero()[0]
        np.add.at(counts, o[tied], a["count"][i[tied]] * b["count"][j[tied]])

    def add_triples(self, out: Array, o: Array, a: Array, i: Array, moves: Moves, m: Array) -> None:
        b, j, c, k = moves
        if (c["count"] == 1).all():
            self.add_products(out, o, a, i, b, j[m], c["size"][k][m])
        else:
            super().add_triples(out, o, a, i, moves, m)

    def run(self, values: Array, gates: Array) -> None:
        sizes, counts = values["size"].copy(), values["count"]
        self.least.run(sizes, gates)
        counts[sizes < values["size"]] = 0
        values["size"] = sizes
        Counts().run(counts, tight_gates(gates, sizes))

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        f, g = (Monomials.one_each(side["size"], side["count"]) for side in (left, right))
        counts = join.exact(f, g)
        least = (counts != 0).argmax(axis=1)
        sizes = least.astype(self.least.dtype) + (f.lowest + g.lowest)
        return self._rows(sizes, counts[np.arange(len(least)), least])

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        f, g = (Monomials.one_each(side["size"], side["count"]) for side in (left, right))
        return f.cost_with(g)

    def _rows(self, sizes: Array, counts: Array | int) -> Array:
        values = np.zeros(len(sizes), self.dtype)
        values["size"] = sizes
        if np.any(counts):
            values["count"] = counts
        return values


def tight_gates(gates: Array, sizes: Array) -> Array:
    """The gates of a finished run whose products have the least size in their row."""
    return gates[:, sizes[gates[1]] + sizes[gates[2]] == sizes[gates[0]]]


@kernel
def _min_plus(out: Array, o: Array, a: Array, i: Array, b: Array, j: Array, limit: int) -> None:
    for t in range(len(o)):
        x, y, row = a[np.uint64(i[t])], b[np.uint64(j[t])], np.uint64(o[t])
        out[row] = min(out[row], x + y if max(x, y) < limit else limit)
