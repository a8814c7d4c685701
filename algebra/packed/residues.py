"""Counts as residues modulo many word-size primes at once. Importing this loads numba."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np

from ..kernels.prime_lanes import GROUP
from ..primes import crt, root_of_unity
from ..rings import GF, IntegersMod
from ..transforms.dft import inverse_dft
from . import residue_kernels
from .base import WORD_SIZES, Array, Moves, Packed
from .dense import DenseJoin, Monomials
from .elements import LeastTerms, Terms
from .residue_kernels import ONE, SIZE_WORDS


class Residues(Packed):
    """The number of solutions, modulo the product of the primes.

    With several lanes for each prime, a row holds that many independent numbers.
    """

    def __init__(self, primes: Sequence[int], lanes_per_prime: int = 1) -> None:
        self.primes, self.ring = list(primes), IntegersMod(prod(primes))
        self.lanes = len(primes) * lanes_per_prime
        # Montgomery form: x is held as x·2^32, which makes a product cheap to reduce.
        constants = [(p, pow(p, -1, 1 << 32), (1 << 32) % p) for p in primes]
        owner = np.arange(-(-self.lanes // GROUP) * GROUP) // lanes_per_prime % len(primes)
        self.moduli = np.array(constants, np.uint32)[owner].T.copy()
        self.entry_bytes = 4 * len(owner)

    def zeros(self, count: int) -> Array:
        return np.zeros((count, self.moduli.shape[1]), np.uint32)

    def powers(self, exponents: Array) -> Array:
        return self.moduli[ONE, None].repeat(len(exponents), axis=0)

    def constants(self, integers: Sequence[int]) -> Array:
        residues = np.array([[n % prime for prime in self.primes] for n in integers], np.int64)
        return self.from_lanes(residues.repeat(self.lanes // len(self.primes), axis=-1))

    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        residue_kernels.add_products(out, o, a, i, b, j, self.moduli)

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        out = self.zeros(len(join.support))
        for lane, prime in enumerate(self.moduli[0, : self.lanes].tolist()):
            f, g = (Monomials.one_each(0, side[:, lane]) for side in (left, right))
            out[:, lane] = join.modulo(prime, f, g)[:, 0]
        return self.plain(out)  # A product of two Montgomery forms has the factor 2^32 twice.

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        return self.lanes, 1, 1

    def plain(self, values: Array) -> Array:
        """Divide by 2^32, which takes a row out of Montgomery form."""
        rows, unit = np.arange(len(values)), np.ones((1, self.moduli.shape[1]), np.uint32)
        return self.products(np.ascontiguousarray(values), rows, unit, np.zeros_like(rows))

    def from_lanes(self, residues: Array) -> Array:
        """Rows from plain residues, which are indexed by row, prime and lane."""
        values = self.zeros(len(residues))
        flat = residues.reshape(len(values), self.lanes).astype(np.int64)
        values[:, : self.lanes] = (flat << 32) % self.moduli[0, : self.lanes]
        return values

    def to_lanes(self, values: Array) -> Array:
        return self.plain(values)[:, : self.lanes].reshape(len(values), len(self.primes), -1)

    def unpack(self, values: Array) -> list[Any]:
        return crt(self.plain(values).T[: self.lanes], self.primes).tolist()


class Images(Residues):
    """Elements of another ring, each held as the residues that `image` gives it, one a lane."""

    def __init__(
        self, primes: Sequence[int], lanes_per_prime: int, image: Callable[[Any], Array]
    ) -> None:
        super().__init__(primes, lanes_per_prime)
        self.image = image

    def pack(self, elements: Sequence[Any]) -> Array:
        return self.from_lanes(np.array(list(map(self.image, elements))))

    def unpack(self, values: Array) -> list[dict[int, int]]:
        return [dict(enumerate(row)) for row in self.plain(values)[:, : self.lanes].tolist()]


class Spectra(Residues):
    """The polynomial of sizes at every power of a root of unity, modulo each prime.

    Sizes are known only modulo `points`, so they are read as `lowest`, `lowest` + 1, and so on.
    """

    def __init__(self, primes: Sequence[int], points: int, lowest: int) -> None:
        super().__init__(primes, points)
        self.points, self.lowest, self.ring = points, lowest, LeastTerms(None, prod(primes))
        moduli = np.array(self.primes)[:, None]
        roots = np.array([root_of_unity(points, p) for p in self.primes])[:, None]
        self.roots = np.ones_like(moduli)
        while self.roots.shape[1] < points:
            self.roots = np.hstack([self.roots, self.roots * roots % moduli])
            roots = roots * roots % moduli

    def powers(self, exponents: Array) -> Array:
        distinct, index = np.unique(exponents % self.points, return_inverse=True)
        turns = distinct.astype(np.int64)[:, None] * np.arange(self.points) % self.points
        return self.from_lanes(self.roots[:, turns].swapaxes(0, 1))[index]

    def unpack(self, values: Array) -> list[Terms]:
        found, sizes = [], range(self.lowest, self.lowest + self.points)
        for row in self.to_lanes(values):
            by_prime = zip(row, self.primes, strict=True)
            counts = crt([inverse_dft(points, GF(p)) for points, p in by_prime], self.primes)
            found.append({size: counts[size % self.points] for size in sizes})
        return found


class Leading(Packed):
    """The `best` least sizes of a solution, each with its count as residues."""

    def __init__(self, primes: Sequence[int], best: int) -> None:
        self.counts, self.best, self.ring = Residues(primes), best, LeastTerms(best, prod(primes))
        self.zero = np.zeros((1, best, SIZE_WORDS + self.counts.moduli.shape[1]), np.uint32)
        _sizes(self.zero)[:] = WORD_SIZES
        self.entry_bytes = self.zero.nbytes

    def zeros(self, count: int) -> Array:
        return self.zero.repeat(count, axis=0)

    def powers(self, exponents: Array) -> Array:
        values = self.zeros(len(exponents))
        _sizes(values)[:, 0] = exponents
        values[:, 0, SIZE_WORDS:] = self.counts.moduli[ONE]
        return values

    def constants(self, integers: Sequence[int]) -> Array:
        values = self.powers(np.zeros(len(integers), np.int64))
        values[:, 0, SIZE_WORDS:] = self.counts.constants(integers)
        return values

    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        self._add_products(out, o, a, i, b, j, np.zeros_like(o))

    def add_triples(self, out: Array, o: Array, a: Array, i: Array, moves: Moves, m: Array) -> None:
        b, j, c, k = moves
        # Most products are too large to be kept, so a factor x^e is added to their sizes instead.
        if np.array_equal(c, self.powers(self.sizes(c))):
            self._add_products(out, o, a, i, b, j[m], self.sizes(c)[k][m])
        else:
            super().add_triples(out, o, a, i, moves, m)

    def _add_products(
        self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array, extra: Array
    ) -> None:
        width = out.shape[2]
        residue_kernels.add_leading_products(
            out.reshape(-1, width),
            o,
            a.reshape(-1, width),
            i,
            b.reshape(-1, width),
            j,
            extra,
            self.counts.moduli,
            self.best,
            WORD_SIZES,
        )

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        f, g = _monomials(left), _monomials(right)
        reached = join.reach(f, g)
        term = reached.cumsum(axis=1, dtype=np.int16) - 1
        rows, powers = np.nonzero(reached & (term < self.best))
        counts = self.counts.zeros(len(rows))
        for lane, prime in enumerate(self.counts.primes):
            sides = (side._replace(coefficients=side.coefficients[:, lane]) for side in (f, g))
            counts[:, lane] = join.modulo(prime, *sides)[rows, powers]
        out = self.zeros(len(reached))
        _sizes(out)[rows, term[rows, powers]] = powers + f.lowest + g.lowest
        out[rows, term[rows, powers], SIZE_WORDS:] = self.counts.plain(counts)
        return out

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        return self.counts.lanes + 1, _monomials(left).window, _monomials(right).window

    def sizes(self, values: Array) -> Array:
        return _sizes(values)[:, 0]

    def unpack(self, values: Array) -> list[Terms]:
        rows, sizes, residues = _monomials(values)
        found: list[Terms] = [{} for _ in values]
        counts = self.counts.unpack(residues)
        for row, size, count in zip(rows.tolist(), sizes.tolist(), counts, strict=True):
            found[row][size] = count
        return found


def _sizes(values: Array) -> Array:
    return values.view(np.int64)[..., 0]


def _monomials(values: Array) -> Monomials:
    places = np.nonzero(_sizes(values) != WORD_SIZES)
    return Monomials(places[0], _sizes(values)[places], values[places][:, SIZE_WORDS:])
