"""The partition lattice as one more join table.

A subgraph partitions the vertices of a bag by its components. Two subgraphs unite to the join of
their partitions, and two forests unite to a forest exactly when the ranks of those add.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ....algebra import ZZ, Poset, covering_product

Row = list[int | None]


class PartitionTable:
    """The partitions of some slots. It is used like a JoinTable, but makes rows on demand."""

    unit, is_plain, growth = (0,), True, 1

    def __init__(self, slots: int, acyclic: bool) -> None:
        self.lattice, self.acyclic = Poset.partitions(slots), acyclic
        self.labels = self.lattice.elements
        self.cells, self._rows = self, dict[int, Row]()

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, a: int) -> Row:
        if a not in self._rows:
            self._rows[a] = [self._join(self.labels[a], other) for other in self.labels]
        return self._rows[a]

    def edge(self, u: int, v: int) -> int:
        """The partition whose only block of two is these slots."""
        alone = [(slot,) for (slot,) in self.labels[0] if slot not in (u, v)]
        return self.lattice.index(tuple(sorted([*alone, (min(u, v), max(u, v))])))

    def leaving(self, slot: int) -> Iterator[tuple[int, int]]:
        """Each partition, and the one in which this slot has left its block."""
        for before, blocks in enumerate(self.labels):
            rest = (tuple(other for other in block if other != slot) for block in blocks)
            yield before, self.lattice.index(tuple(sorted([*filter(None, rest), (slot,)])))

    def product(self, f: Any, g: Any, ring: Any = ZZ, axis: int = 0) -> np.ndarray:
        """The fast join along one axis: zeta, multiply, Möbius; for forests, count and filter."""
        posets = [self.lattice if at == axis else None for at in range(np.ndim(f))]
        return covering_product(f, g, posets, ring, ranked=self.acyclic)

    def _join(self, a: Any, b: Any) -> int | None:
        joined, rank = self.lattice.join(a, b), self.lattice.rank
        if self.acyclic and rank(a) + rank(b) != rank(joined):
            return None
        return self.lattice.index(joined)


partition_table = cache(PartitionTable)
