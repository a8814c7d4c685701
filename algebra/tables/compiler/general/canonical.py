"""An order of the labels that depends only on the table's structure, so that searches do too."""

from __future__ import annotations

import numpy as np

from ...table import JoinTable

_BUDGET = 1_500_000  # Cells looked at; past it, the remaining ties go to the earlier label.
_ROUND_COST = 500  # The fixed cost of a round of refinement, in cells.

Leaf = tuple[bytes, list[int]]
"""The renumbered cells, and each label's new number."""


def canonical_order(table: JoinTable) -> list[int]:
    """Individualise and refine, and take the order that gives the least table."""
    cells = np.array(list(table.triples()), np.int64).reshape(-1, 3).T
    a, b, c = cells
    coincidences = (a == b) + 2 * (a == c) + 4 * (b == c)
    size, spent = len(table), 0

    def refine(colours: np.ndarray) -> np.ndarray:
        nonlocal spent
        while True:
            spent += len(a) + _ROUND_COST
            kinds = ((colours[a] * size + colours[b]) * size + colours[c]) * 8 + coincidences
            signatures = np.zeros(size, np.uint64)
            for role, labels in enumerate(cells):
                np.add.at(signatures, labels, _scrambled(3 * kinds + role))
            keys = colours << 48 | (signatures >> 16).astype(np.int64)
            finer = np.searchsorted(np.sort(keys), keys)  # A class is named by its first place.
            if (finer == colours).all():
                return colours
            colours = finer

    def tied(colours: np.ndarray) -> np.ndarray:
        return np.flatnonzero(colours == np.argmax(np.bincount(colours) > 1))

    def single_out(colours: np.ndarray, label: int) -> np.ndarray:
        return refine(colours + (colours == colours[label]) - (np.arange(size) == label))

    def first_leaf(colours: np.ndarray) -> Leaf:
        while len(labels := tied(colours)) > 1:
            colours = single_out(colours, labels[0])
        renumbered = (colours[a] * size + colours[b]) * size + colours[c]
        return np.sort(renumbered).tobytes(), colours.tolist()

    def best_leaf(colours: np.ndarray, first: Leaf) -> Leaf:
        labels, branches = tied(colours), {}
        if len(labels) == 1:
            return first
        for label in labels:
            if spent < _BUDGET:
                child = single_out(colours, label)
                leaf = first_leaf(child)
                branches.setdefault(leaf[0], (child, leaf))  # Equal leaves mean a symmetry.
        return min((best_leaf(*branch) for branch in branches.values()), default=first)

    colours = refine(np.zeros(size, np.int64))
    return np.argsort(best_leaf(colours, first_leaf(colours))[1]).tolist()


def _scrambled(values: np.ndarray) -> np.ndarray:
    """A hash, so that a sum stands for a multiset. Products wrap around on purpose."""
    mixed = values.astype(np.uint64) + 1
    for _ in range(2):
        mixed = mixed * 0x9E3779B97F4A7C15
        mixed ^= mixed >> 29
    return mixed
