"""Join tables as arrays, since a derived table may have millions of cells."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .table import JoinTable


class SumTable(JoinTable):
    """Label a stands for counts[a], and a∘b is label_of[counts[a] + counts[b]], or none for -1.

    The last position of `label_of` is the *cap*, which stands for all larger counts too. Label 0
    has the count 0. If no count is allowed, there are no labels.

    >>> SumTable("012", [0, 1, 2], [0, 1, 2, -1]).cells
    ((0, 1, 2), (1, 2, None), (2, None, None))
    >>> SumTable("012", [0, 1, 2], [0, 1, 2]).cells
    ((0, 1, 2), (1, 2, 2), (2, 2, 2))
    """

    counts: np.ndarray
    label_of: np.ndarray

    def __init__(
        self, labels: Iterable[Hashable], counts: Sequence[int], label_of: Sequence[int]
    ) -> None:
        self.__dict__.update(labels=tuple(labels), is_plain=True, unit=(0,) if counts else ())
        self.__dict__.update(counts=np.array(counts, int), label_of=np.array(label_of, np.int32))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SumTable) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash((len(self), self.cap))

    @property
    def cap(self) -> int:
        return len(self.label_of) - 1

    @cached_property
    def _entries(self) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        positions = np.array([*range(len(self)), None], object)
        return tuple(map(tuple, positions[grid(self)].tolist()))

    @property
    def _identity(self) -> Hashable:
        return self.labels, self.counts.tobytes(), self.label_of.tobytes()


def grid(table: JoinTable) -> np.ndarray:
    """The table's cells, with -1 for no entry. Of a linear combination, only its last label."""
    return _grid_of_sums(table) if isinstance(table, SumTable) else _grid_of_cells(table)


@lru_cache(maxsize=8)  # Each budget has a table of its own, whose grid may take 16 MB.
def _grid_of_sums(table: SumTable) -> np.ndarray:
    extended = np.pad(table.label_of, (0, table.cap), "edge")
    rows = [extended[count:][table.counts] for count in table.counts.tolist()]
    return np.array(rows, np.int32).reshape(len(table), len(table))


@lru_cache(maxsize=256)
def _grid_of_cells(table: JoinTable) -> np.ndarray:
    if table.is_plain:
        cells = [[-1 if cell is None else cell for cell in row] for row in table.cells]
    else:
        cells = [[cell[-1][0] if cell else -1 for cell in row] for row in table.products]
    return np.array(cells, np.int32).reshape(len(table), len(table))
