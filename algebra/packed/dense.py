"""The fast join: lay two sparse tables out densely, and let the compiled transforms join them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import product
from math import isqrt, prod
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..primes import crt
from ..rings import Semiring
from ..support.jit import kernel, worth_compiling
from ..tables.table import JoinTable
from .mixed_join import MixedJoin

Array = np.ndarray


class Monomials(NamedTuple):
    """A polynomial for each row of a table: row rows[t] has the term coefficients[t]·x^sizes[t]."""

    rows: Array
    sizes: Array
    coefficients: Array

    @classmethod
    def one_each(cls, sizes: Array | int, coefficients: Array | int) -> Monomials:
        sizes, coefficients = np.broadcast_arrays(sizes, coefficients)
        return cls(np.arange(len(sizes)), sizes, coefficients)

    @classmethod
    def of_terms(cls, rows: Iterable[dict[int, int]]) -> Monomials:
        terms = [(row, *term) for row, terms in enumerate(rows) for term in terms.items()]
        columns = np.array(terms or [(0, 0, 0)], object).T
        return cls(columns[0].astype(int), columns[1], columns[2])

    @property
    def lowest(self) -> int:
        return int(self.sizes.min())

    @property
    def window(self) -> int:
        return int(self.sizes.max()) - self.lowest + 1

    def cost_with(self, other: Monomials) -> tuple[int, int, int]:
        """About how many primes an exact join takes, and the two windows."""
        bits = (self.coefficients.max() * other.coefficients.max()).bit_length()
        return bits // 31 + 2, self.window, other.window


class Operand(NamedTuple):
    """Where a table's entries go in an array with an axis for each shared vertex, and one more."""

    cells: Array
    """For each entry, the flat index of its labels at the shared vertices."""
    columns: Array
    """For each entry, a number below `width` for its labels at the other vertices."""
    width: int


class DenseJoin:
    """One join of two sparse tables. Its methods return a row for each position in `support`."""

    def __init__(self, tables: Sequence[JoinTable], left: Operand, right: Operand) -> None:
        self.tables, self.fast, self.left, self.right = tables, MixedJoin(tables), left, right
        self.shape = tuple(map(len, tables))

    @cached_property
    def support(self) -> Array:
        """The flat positions, among (shared labels, left rest, right rest), that a pair reaches.

        With coefficients in a table, terms may cancel, so that is taken to be every position.
        """
        if not self._is_plain:
            return np.arange(prod(self.shape) * self.left.width * self.right.width)
        ones = (Monomials.one_each(np.zeros(len(side.cells), int), 1) for side in self._sides)
        return np.flatnonzero(self._nonzero(self._everywhere, *ones))

    def direct_pairs(self) -> float:
        """How many pairs the direct join would visit, going by an evenly spaced sample."""
        most = len(self.left.cells) * len(self.right.cells)
        sample = min(isqrt(most) // 64 + 100, 1000)  # Its square is a small part of either join.
        left, right = (side.cells[:: len(side.cells) // sample + 1] for side in self._sides)
        products = np.ones((len(left), len(right)), bool if self._is_plain else float)
        for table in reversed(self.tables):
            terms = np.array([list(map(len, row)) for row in table.products], products.dtype)
            (left, a), (right, b) = divmod(left, len(terms)), divmod(right, len(terms))
            products *= terms[a][:, b]
        return float(products.mean()) * most

    def spread(self, side: Operand, values: Array, zero: object = 0) -> Array:
        """The dense array of a table's values: shared vertices, the rest, the values' own axes."""
        shape = (side.width, *values.shape[1:])
        dense = np.empty((prod(self.shape), *shape), values.dtype)
        dense.fill(zero)
        dense[side.cells, side.columns] = values
        return dense.reshape(self.shape + shape)

    def modulo(self, prime: int, left: Monomials, right: Monomials) -> Array:
        """The coefficients of the joined polynomials, from the lowest size of both together up."""
        return self._everywhere(prime, left, right)[self.support]

    def reach(self, left: Monomials, right: Monomials) -> Array:
        """Which coefficients are not zero, when all those given are positive."""
        ones = (side._replace(coefficients=np.ones(len(side.rows), int)) for side in (left, right))
        return self._nonzero(self.modulo, *ones)

    def exact(self, left: Monomials, right: Monomials) -> Array:
        """The coefficients as Python integers."""
        primes = self.fast.primes(2 * self._bound(left, right))
        residues = np.array([self.modulo(prime, left, right) for prime in primes])
        return crt(residues, primes, signed=True)

    def in_ring(self, ring: Semiring, left: Array, right: Array) -> Array:
        """For elements of any ring."""
        if len(self.fast.parts) > 1:
            raise InputError(f"over {ring}, a fast join needs one table for all vertices")
        ((fast, _),) = self.fast.parts
        f, g = (
            np.moveaxis(self.spread(side, values, ring.zero), -1, 0)
            for side, values in zip(self._sides, (left, right), strict=True)
        )
        joined = [fast.join(a, b, ring).ravel() for a, b in product(f, g)]
        return ring.array(np.stack(joined, axis=1).ravel()[self.support])

    @property
    def _is_plain(self) -> bool:
        return all(table.is_plain for table in self.tables)

    @property
    def _sides(self) -> tuple[Operand, Operand]:
        return self.left, self.right

    def _nonzero(self, modulo: Callable, left: Monomials, right: Monomials) -> Array:
        # One residue of 0 proves nothing; a number below the primes' product has no other.
        found = False
        for prime in self.fast.primes(self._bound(left, right)):
            found = found | (modulo(prime, left, right) != 0)
        return np.asarray(found)

    def _bound(self, left: Monomials, right: Monomials) -> int:
        """At least the magnitude of every coefficient of the result."""
        f, g = abs(left.coefficients), abs(right.coefficients)
        by_sums = int(f.sum()) * int(g.sum()) * prod(table.growth for table in self.tables)
        pairs = prod(map(_most_ways, self.tables)) * min(left.window, right.window)
        return min(by_sums, int(f.max()) * int(g.max()) * pairs)

    def _everywhere(self, prime: int, left: Monomials, right: Monomials) -> Array:
        f, g = (
            self._embed(side, terms, prime)
            for side, terms in zip(self._sides, (left, right), strict=True)
        )
        multiply = None
        if f.shape[-2:] != (1, 1) or g.shape[-2:] != (1, 1):
            multiply = partial(_multiply_polynomials, prime)
        joined = self.fast.join(f, g, prime, multiply)
        return joined.reshape(-1, left.window + right.window - 1)

    def _embed(self, side: Operand, terms: Monomials, prime: int) -> Array:
        shape = (side.width, terms.window)
        dense = np.zeros(self.shape + shape, np.uint32)
        places = (side.cells * shape[0] + side.columns)[terms.rows] * shape[1]
        places += (terms.sizes - terms.lowest).astype(int)
        dense.reshape(-1)[places] = terms.coefficients % prime
        return dense


def _most_ways(table: JoinTable) -> int:
    """The most pairs that join to one label, counted by the magnitudes of their coefficients."""
    ways: Counter[int] = Counter()
    for _, _, c, coefficient in table.terms():
        ways[c] += int(abs(coefficient))
    return max(ways.values(), default=0)


def _multiply_polynomials(prime: int, f: Array, g: Array) -> Array:
    """For each cell, every polynomial of f times every polynomial of g."""
    (cells, f_rows, f_window), (_, g_rows, g_window) = f.shape, g.shape
    shape = (cells, f_rows, g_rows, f_window + g_window - 1)
    if worth_compiling(f.size * g_rows * g_window * 10e-9):
        out = np.empty(shape, np.uint32)
        _multiply_each(np.ascontiguousarray(f), np.ascontiguousarray(g), prime, out)
        return out
    out = np.zeros(shape, np.uint64)
    wide = g[:, None].astype(np.uint64)
    for size in range(f_window):
        out[..., size : size + g_window] += f[:, :, None, size, None] * wide % prime
    return (out % prime).astype(np.uint32)


@kernel
def _multiply_each(f: Array, g: Array, prime: int, out: Array) -> None:
    """out[c, i, j] = f[c, i] · g[c, j], on plain residues."""
    modulus = np.uint64(prime)
    square = modulus * modulus
    for cell in range(len(f)):
        for i in range(f.shape[1]):
            for j in range(g.shape[1]):
                for size in range(out.shape[3]):
                    total = np.uint64(0)
                    for part in range(max(size - g.shape[2] + 1, 0), min(size + 1, f.shape[2])):
                        total += np.uint64(f[cell, i, part]) * np.uint64(g[cell, j, size - part])
                        total = min(total, total - square)  # If it is smaller, this wraps.
                    out[cell, i, j, size] = total % modulus
