"""The fast join of vertices that need not have the same table."""

from __future__ import annotations

from collections.abc import Iterable
from math import lcm, prod

import numpy as np

from ..primes import primes_above
from ..tables.compiler import FastJoin, compile_table
from ..tables.schemes.evaluation import Multiply
from ..tables.table import JoinTable


class MixedJoin:
    """The tensor product of the tables' fast joins. Each one multiplies by running the next."""

    def __init__(self, tables: Iterable[JoinTable]) -> None:
        self.tables = list(tables)
        axes: dict[JoinTable, list[int]] = {}
        for axis, table in enumerate(self.tables):
            axes.setdefault(table, []).append(axis)
        self.parts = [(compile_table(table), len(group)) for table, group in axes.items()]
        self.order = [axis for group in axes.values() for axis in group]
        self.products = prod(fast.rank**vertices for fast, vertices in self.parts)
        self.rounds = prod(fast.error_degree * vertices + 1 for fast, vertices in self.parts)

    def primes(self, bound: int, order: int = 1) -> list[int]:
        """Usable word primes with roots of unity of this order, whose product exceeds the bound."""
        order = lcm(order, *(fast.root_order for fast, _ in self.parts))
        return primes_above(bound, order, self.accepts_prime)

    def accepts_prime(self, prime: int) -> bool:
        return all(fast.accepts_prime(prime) for fast, _ in self.parts)

    def join(
        self, f: np.ndarray, g: np.ndarray, prime: int, multiply: Multiply | None = None
    ) -> np.ndarray:
        """As `FastJoin.join_residues`, on an axis for each table."""
        axes = range(len(self.tables))
        f, g = (np.moveaxis(side, self.order, axes)[None] for side in (f, g))
        return np.moveaxis(_join(self.parts, f, g, prime, multiply)[0], axes, self.order)


def _join(
    parts: list[tuple[FastJoin, int]],
    f: np.ndarray,
    g: np.ndarray,
    prime: int,
    multiply: Multiply | None,
) -> np.ndarray:
    """For each index on the first axis, join the parts' axes, which follow it."""
    if not parts:
        return multiply(f, g) if multiply else (f.astype(np.int64) * g % prime).astype(np.uint32)
    (fast, vertices), *others = parts

    def inner(f: np.ndarray, g: np.ndarray) -> np.ndarray:
        a, b = (side.reshape(prod(side.shape[:2]), *side.shape[2:]) for side in (f, g))
        joined = _join(others, a, b, prime, multiply)
        return joined.reshape(*f.shape[:2], *joined.shape[1:])

    f, g = (np.ascontiguousarray(np.moveaxis(side, 0, vertices)) for side in (f, g))
    joined = fast.join_residues(f, g, prime, vertices, inner if others or multiply else None)
    return np.moveaxis(joined, vertices, 0)
