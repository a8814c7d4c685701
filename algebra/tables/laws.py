"""A table's unit, and where it breaks the commutative or associative law. Labels are positions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, cast

import numpy as np

from ..linear.vectors import combination
from .combinations import Combination
from .rows import Entry

Products = Sequence[Sequence[Combination]]


def commutativity_failure(products: Products) -> tuple[int, int] | None:
    pairs = combinations(range(len(products)), 2)
    return next(((a, b) for a, b in pairs if products[a][b] != products[b][a]), None)


def plain_associativity_failure(
    cells: Sequence[Sequence[int | None]],
) -> tuple[int, int, int] | None:
    gap = len(cells)  # One more label, which stands for no entry and absorbs everything.
    rows = [[*(gap if c is None else c for c in row), gap] for row in cells]
    grid = np.array([*rows, [gap] * (gap + 1)])
    for a, row in enumerate(grid):
        for b, c in np.argwhere(grid[row] != row[grid]).tolist():
            return a, b, c
    return None


def associativity_failure(products: Products, denominator: int) -> tuple[int, int, int] | None:
    """Each cell is packed into one integer, with a digit for each label, and compared at once."""
    cells = [[[(c, int(x * denominator)) for c, x in cell] for cell in row] for row in products]
    largest = max(sum(abs(x) for _, x in cell) for row in cells for cell in row)
    bits = 2 * largest.bit_length() + 2  # No digit of a triple product reaches its neighbour.
    packed = np.array([[sum(x << bits * c for c, x in v) for v in row] for row in cells], object)
    size = len(cells)
    for b in range(size):
        left, right = np.zeros((2, size, size), object)
        for a in range(size):
            for d, x in cells[a][b]:
                left[a] += x * packed[d]
            for d, x in cells[b][a]:
                right[:, a] += x * packed[:, d]
        for a, c in np.argwhere(left != right).tolist():
            return a, b, c
    return None


def unit(entries: Sequence[Sequence[Entry]]) -> tuple[int, ...] | None:
    """Return idempotents whose sum is the identity.

    From either side, each label is fixed by exactly one of them, and has no entry with the others.
    """
    labels = range(len(entries))
    neutral = [
        u
        for u in labels
        if entries[u][u] == u and all({entries[u][a], entries[a][u]} <= {a, None} for a in labels)
    ]
    on_left = (sum(entries[u][a] == a for u in neutral) for a in labels)
    on_right = (sum(entries[a][u] == a for u in neutral) for a in labels)
    return tuple(neutral) if {*on_left, *on_right} <= {1} else None


def bracketings(products: Products, a: int, b: int, c: int) -> tuple[Combination, Combination]:
    """(a∘b)∘c and a∘(b∘c)."""
    left = combination((x, dict(products[i][c])) for i, x in products[a][b])
    right = combination((x, dict(products[a][i])) for i, x in products[b][c])
    return cast(Any, (tuple(sorted(left.items())), tuple(sorted(right.items()))))
