"""Values that are held as Python objects. They are exact, and need no kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..rings import ZZ, Semiring
from .base import Array, Packed
from .dense import DenseJoin, Monomials

Terms = dict[int, int]
"""The number of solutions of each size."""


@dataclass(frozen=True, repr=False)
class LeastTerms(Semiring):
    """Polynomials that keep their `best` lowest terms, or all terms if that is None.

    With a modulus, a term whose count is a multiple of it is kept, with the count 0.

    >>> LeastTerms(2).mul({0: 1, 1: 1}, {0: 1, 1: 1})
    {0: 1, 1: 2}
    """

    best: int | None
    modulus: int | None = None
    zero = {}  # noqa: RUF012
    one = {0: 1}  # noqa: RUF012
    commutative = True

    def add(self, a: Terms, b: Terms) -> Terms:
        if not a:
            return b
        total = a.copy()
        for size, count in b.items():
            total[size] = total.get(size, 0) + count
        return self._cut(total)

    def mul(self, a: Terms, b: Terms) -> Terms:
        product: Terms = {}
        for size, count in b.items():
            for other, times in a.items():
                product[size + other] = product.get(size + other, 0) + count * times
        return self._cut(product)

    def from_int(self, n: int) -> Terms:
        return self._cut({0: n})

    def _cut(self, terms: Terms) -> Terms:
        if self.best is not None and len(terms) > self.best:
            terms = {size: terms[size] for size in sorted(terms)[: self.best]}
        return {size: n % self.modulus for size, n in terms.items()} if self.modulus else terms


class Elements(Packed):
    """The elements of any commutative semiring. Sizes are ignored: x is 1."""

    def __init__(self, ring: Semiring, entry_bytes: int = 200) -> None:
        self.ring, self.entry_bytes = ring, entry_bytes
        self.add, self.multiply = np.frompyfunc(ring.add, 2, 1), np.frompyfunc(ring.mul, 2, 1)

    def pack(self, elements: Sequence[Any]) -> Array:
        return np.fromiter(elements, object, len(elements))

    def unpack(self, values: Array) -> list[Any]:
        return values.tolist()

    def zeros(self, count: int) -> Array:
        return self.pack([self.ring.zero]).repeat(count)

    def powers(self, exponents: Array) -> Array:
        return self.pack([self.ring.one]).repeat(len(exponents))

    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        self.add.at(out, o, self.multiply(a[i], b[j]))

    def products(self, a: Array, i: Array, b: Array, j: Array) -> Array:
        return self.multiply(a[i], b[j])

    def run(self, values: Array, gates: Array) -> None:
        rows, add, mul = values.tolist(), self.ring.add, self.ring.mul
        for o, i, j in zip(*gates.tolist(), strict=True):
            rows[o] = add(rows[o], mul(rows[i], rows[j]))
        values[:] = self.pack(rows)

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        return join.in_ring(self.ring, left, right)


class Counts(Elements):
    """The number of solutions, as Python integers."""

    def __init__(self, entry_bytes: int = 48) -> None:
        super().__init__(ZZ, entry_bytes)
        self.add, self.multiply = np.add, np.multiply

    def counts(self, values: Array) -> Array:
        return values

    def run(self, values: Array, gates: Array) -> None:
        rows = values.tolist()
        for o, i, j in zip(*gates.tolist(), strict=True):
            # Python would copy a long number to multiply it by 1, or to add it to 0.
            product = rows[i] if rows[j] == 1 else rows[i] * rows[j]
            rows[o] = rows[o] + product if rows[o] else product
        values[:] = rows

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        return join.exact(Monomials.one_each(0, left), Monomials.one_each(0, right))[:, 0]

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        return (left.max() * right.max()).bit_length() // 31 + 2, 1, 1


class Polynomial(Elements):
    """The counts of the `best` least sizes, or of all, as a dict."""

    def __init__(self, best: int | None, entry_bytes: int = 500) -> None:
        super().__init__(LeastTerms(best), entry_bytes)
        self.best = best

    def powers(self, exponents: Array) -> Array:
        return self.pack([{exponent: 1} for exponent in exponents.tolist()])

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        f, g = Monomials.of_terms(left), Monomials.of_terms(right)
        rows = (enumerate(row, f.lowest + g.lowest) for row in join.exact(f, g).tolist())
        return self.pack([dict(islice((t for t in row if t[1]), self.best)) for row in rows])

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        return Monomials.of_terms(left).cost_with(Monomials.of_terms(right))
