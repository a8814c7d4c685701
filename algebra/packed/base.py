"""What the solver asks of a semiring that is held in machine arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..rings import Semiring
from .dense import DenseJoin

Array = np.ndarray

WORD_SIZES = 1 << 61
"""Sizes of smaller magnitude can be added and compared as int64."""


class Packed(ABC):
    """A commutative semiring on arrays, in which each row is one element of `ring`.

    The ring has an element x, whose exponent is a solution's size. Smaller sizes are better.
    """

    ring: Semiring
    entry_bytes: int
    dense_bytes = 16
    """For each cell and size in a fast join: the inputs, their transforms and the product."""

    @abstractmethod
    def zeros(self, count: int) -> Array: ...

    @abstractmethod
    def powers(self, exponents: Array) -> Array:
        """A row x^e for each exponent."""

    @abstractmethod
    def unpack(self, values: Array) -> list[Any]:
        """The element of `ring` in each row."""

    @abstractmethod
    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        """out[o[t]] += a[i[t]] · b[j[t]] for every t."""

    @abstractmethod
    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        """The values at `join.support`, by transforms."""

    def pack(self, elements: Sequence[Any]) -> Array:
        """A row for each of these elements, in a type that takes any."""
        raise NotImplementedError(f"{type(self).__name__} holds only sums of powers of x")

    def constants(self, integers: Sequence[int]) -> Array:
        """A row for each of these integers, in a type that counts."""
        return self.pack([self.ring.from_int(integer) for integer in integers])

    def dense_cost(self, left: Array, right: Array) -> tuple[int, int, int]:
        """How many modular joins `join_dense` runs, and how many sizes each operand spans."""
        return 0, 1, 1

    def run(self, values: Array, gates: Array) -> None:
        """values[o] += values[i] · values[j] for each column (o, i, j) in turn.

        No gate adds to a row that an earlier one has read.
        """
        self.add_products(values, gates[0], values, gates[1], values, gates[2])

    def products(self, a: Array, i: Array, b: Array, j: Array) -> Array:
        """The array of a[i[t]] · b[j[t]]."""
        out = self.zeros(len(i))
        self.add_products(out, np.arange(len(i)), a, i, b, j)
        return out

    def add_triples(self, out: Array, o: Array, a: Array, i: Array, moves: Moves, m: Array) -> None:
        """out[o[t]] += a[i[t]] · p[m[t]], where p is `products(*moves)`."""
        self.add_products(out, o, a, i, self.products(*moves), m)

    def sizes(self, values: Array) -> Array:
        """The least size in each row; 0 in a ring that ignores sizes."""
        return np.zeros(len(values), np.int64)

    def vanishing(self, values: Array) -> Array | None:
        """Which rows are certainly 0. It is None for a ring in which that is not tracked."""
        return None


Moves = tuple[Array, Array, Array, Array]
"""The arguments of `Packed.products`."""


def window(sizes: Array) -> int:
    """How many integers lie from the least of these sizes to the greatest."""
    return int(sizes.max()) - int(sizes.min()) + 1
