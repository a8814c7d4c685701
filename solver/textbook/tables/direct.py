"""The direct join, §2.2's trivial one: visit every pair of colourings that fit together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

import numpy as np

from ....algebra.tables.table import JoinTable, Term
from .semirings import Table, TableSemiring, scaled

BATCH = 1 << 16  # How many numbers of each table are paired at a time.


def row_of(table: JoinTable, a: int) -> list[Term]:
    """The terms of each a∘b."""
    if table.is_plain:
        return [(a, b, c, 1) for b, c in enumerate(table.cells[a]) if c is not None]
    return [(a, b, *term) for b, cell in enumerate(table.products[a]) for term in cell]


def live_cells(
    tables: Sequence[JoinTable], left: Table, right: Table, semiring: TableSemiring
) -> list[list[Term]]:
    """For each vertex, the cells of the join table whose two labels occur in the two tables."""
    used = _labels(semiring.support(left)), _labels(semiring.support(right))
    return [
        [t for a in np.flatnonzero(lefts).tolist() for t in row_of(table, a) if rights[t[1]]]
        for table, lefts, rights in zip(tables, *used, strict=True)
    ]


def direct_join(
    left: Table, right: Table, cells: Sequence[Sequence[Term]], semiring: TableSemiring
) -> Table:
    """A(c) = Σ left(a)·right(b) over a∘b = c, with the cells that are listed for each vertex."""
    origin = (0,) * len(cells)
    joined = semiring.zeros(left.shape[:-1], semiring.multiply(left[origin], right[origin]))
    for fixed, terms in products(left, right, cells, semiring):
        for axis, free in enumerate(cells[len(fixed) :]):
            shape = (
                *terms.shape[:axis],
                left.shape[len(fixed) + axis],
                *terms.shape[axis + 1 : -1],
            )
            sums, before = semiring.zeros(shape, terms), (slice(None),) * axis
            for position, (_, _, label, value) in enumerate(free):
                semiring.add_into(sums[*before, label], scaled(terms[*before, position], value))
            terms = sums
        value = prod(value for *_, value in fixed)
        semiring.add_into(joined[tuple(c for _, _, c, _ in fixed)], scaled(terms, value))
    return joined


def products(
    left: Table, right: Table, cells: Sequence[Sequence[Term]], semiring: TableSemiring
) -> Iterator[tuple[tuple[Term, ...], Table]]:
    """Yield left(a)·right(b) for all pairs, in batches.

    A batch fixes one cell of the join table for each of the first few vertices. For each of the
    other vertices, it has an axis that runs over the cells.
    """
    if not all(cells):
        return
    split, lanes = 0, left.shape[-1] + right.shape[-1]
    while split < len(cells) and prod(map(len, cells[split:])) * lanes > BATCH:
        split += 1

    def spread(table: Table, fixed: Sequence[Term], side: int) -> Table:
        table = table[tuple(cell[:3][side] for cell in fixed)]
        for axis, free in enumerate(cells[split:]):
            table = table.take([cell[:3][side] for cell in free], axis)
        return table

    for fixed in product(*cells[:split]):
        yield fixed, semiring.multiply(spread(left, fixed, 0), spread(right, fixed, 1))


def _labels(support: np.ndarray) -> list[np.ndarray]:
    axes = range(support.ndim)
    return [np.asarray(support.any(axis=tuple(i for i in axes if i != axis))) for axis in axes]
