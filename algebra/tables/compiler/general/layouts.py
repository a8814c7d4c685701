"""Lay the labels of a table with gaps out as the rows and columns of a product.

A table with many gaps has too many congruences to list, but its labels are easy to tell apart. In
a product, the copies of a pattern of cells around the label (u, v) are as many as those around u
times those around v. So in the right layout, each such count forms a matrix of rank one.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...table import JoinTable

_BUDGET = 200_000  # Cells and labels looked at, for each width.
_PRIME = 2**31 - 1  # Counts are only compared, so their residues will do.

Place = tuple[int, int]
Factor = dict[Place, int | None]
"""The cells that one factor is known to fill, with the result if that is known too."""


class LayoutSearch:
    """A backtracking search for a row and a column for each label, with `width` columns."""

    def __init__(self, table: JoinTable, width: int) -> None:
        self.cells, self.width, self.spent = table.cells, width, 0
        self.counts = _pattern_counts(table)
        self.sources: list[list[Place]] = [[] for _ in self.cells]  # The cells that give a label.
        for a, b, c in table.triples():
            self.sources[c].append((a, b))

    def __iter__(self) -> Iterator[dict[int, Place]]:
        """Yield the layouts in which the table may be a product."""
        zeros = (self.counts == 0).sum(axis=1)  # A count of 0 tells nothing.
        return self._grow({}, np.argsort(zeros, kind="stable"), [{}, {}])

    def _grow(
        self, places: dict[int, Place], free: np.ndarray, known: list[Factor]
    ) -> Iterator[dict[int, Place]]:
        if not len(free):
            self.spent += len(places) ** 2
            yield places
            return
        self.spent += len(self.cells)
        for place, label in self._choices({place: a for a, place in places.items()}, free):
            self.spent += len(places) + len(self.sources[label])
            if self.spent > _BUDGET:
                return
            more = places | {label: place}
            if better := self._updated(known, more, label):
                yield from self._grow(more, free[free != label], better)

    def _choices(self, at: dict[Place, int], free: np.ndarray) -> Iterator[tuple[Place, int]]:
        """Yield the ways to place one more label."""
        row, filled = divmod(len(at), self.width)
        if row < 2:  # The first two rows grow together, so that each checks the other.
            column, row = divmod(len(at), 2)
            labels = self._fitting(at, (row, column), free if at else free[:1])
            ordered = not row and column > 1  # Columns may come in any order: take one.
            yield from (((row, column), a) for a in labels if not ordered or a > at[0, column - 1])
        elif not filled:
            yield from (((row, column), int(free[0])) for column in range(self.width))
        else:
            place = next((row, v) for v in range(self.width) if (row, v) not in at)
            yield from ((place, a) for a in self._fitting(at, place, free))

    def _fitting(self, at: dict[Place, int], place: Place, free: np.ndarray) -> list[int]:
        """Return the free labels with which a few 2×2 minors of the counts are zero."""
        (row, column), counts = place, self.counts
        corners = [(u, v) for u, v in at if (u, column) in at and (row, v) in at]
        for u, v in corners[:3]:
            across = counts[at[u, column]] * counts[at[row, v]] % _PRIME
            free = free[(counts[free] * counts[at[u, v]] % _PRIME == across).all(axis=1)]
        return free.tolist()

    def _updated(
        self, known: list[Factor], places: dict[int, Place], new: int
    ) -> list[Factor] | None:
        """Enter the new label's cells into both factors. Return None if they contradict one."""
        known = [dict(factor) for factor in known]
        pairs = [*((new, b) for b in places), *((a, new) for a in places), *self.sources[new]]
        for a, b in pairs:
            if a not in places or b not in places:
                continue
            keys, c = list(zip(places[a], places[b], strict=True)), self.cells[a][b]
            if c is None:
                if keys[0] in known[0] and keys[1] in known[1]:
                    return None
                continue
            for factor, key, result in zip(known, keys, places.get(c, (None, None)), strict=True):
                if factor.get(key) is None:
                    factor[key] = result
                elif result not in (None, factor[key]):
                    return None
        return known


def _pattern_counts(table: JoinTable) -> np.ndarray:
    """Count each label's cells as a row, column or result; then again, weighted by those counts."""
    roles = a, b, c = np.array(list(table.triples()), np.int64).reshape(-1, 3).T

    def summed(weights: list[np.ndarray]) -> list[np.ndarray]:
        sums = []
        for labels, weight in product(roles, weights):
            sums.append(np.zeros(len(table), np.int64))
            np.add.at(sums[-1], labels, weight)
        return sums

    plain = summed([a == a, a == b, a == c, b == c])
    weighted = summed([count[labels] for count, labels in product(plain, roles)])
    return np.stack([*plain, *weighted], axis=1) % _PRIME
