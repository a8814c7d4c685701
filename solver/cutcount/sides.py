"""Give a vertex's labels a left and a right copy wherever its side of the cut still matters."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...algebra.errors import InputError
from ...algebra.tables.table import JoinTable
from ..model.network import Domain
from ..plan.domains import grid


@dataclass(frozen=True, eq=False)
class Sides:
    """One kind of vertex with its sides. A label keeps its position, and then means "left".

    A vertex's side matters from the time that it is known to be in the subgraph until it can take
    no more links. On a cycle that is at degree 1 only:

    >>> from treejoin.solver.model.network import AcceptingLabel
    >>> degrees = Domain(JoinTable.parse("012 12- 2--"), (0,), (AcceptingLabel(2, inside=True),))
    >>> Sides.of(degrees, linked=[1]).domain.table.labels
    ('0', '1_1', '2', '1_2')
    """

    domain: Domain
    inside: frozenset[int]
    """The original labels that put the vertex into the subgraph."""
    right: dict[int, int]
    """The right copy of each label that has one."""
    original: tuple[int, ...]
    """For each new label, the one that it copies."""

    @classmethod
    def of(cls, domain: Domain, linked: Collection[int]) -> Sides:
        """`linked` has the labels that a link can give to the vertex."""
        cells = grid(domain.table)
        is_inside = _inside_labels(
            cells, [*linked, *(e.label for e in domain.accepting if e.inside)]
        )
        if any(is_inside[accepted.label] and not accepted.inside for accepted in domain.accepting):
            raise InputError(
                "Cut&Count must tell from a vertex's first labels that it is in the subgraph, "
                "and here only its last label says so"
            )
        if set(domain.start) != set(domain.table.unit or ()):
            raise InputError("Cut&Count needs start labels that change nothing in a join")

        takes_links = (cells[:, is_inside] >= 0).any(axis=1)
        copied = np.flatnonzero(is_inside & takes_links).tolist()
        right = {label: len(cells) + number for number, label in enumerate(copied)}
        start = (*domain.start, *(right[label] for label in domain.start if label in right))
        accepting = (e._replace(label=right[e.label]) for e in domain.accepting if e.label in right)
        return cls(
            Domain(_with_copies(domain.table, right), start, (*domain.accepting, *accepting)),
            frozenset(np.flatnonzero(is_inside).tolist()),
            right,
            (*range(len(cells)), *copied),
        )

    def starts_inside(self, label: int) -> bool:
        """Whether a vertex that gets this label is known to be in the subgraph from its start."""
        row = self.domain.table.cells[label]
        return any(row[start] is not None for start in self.inside.intersection(self.domain.start))


def _inside_labels(cells: np.ndarray, first: list[int]) -> np.ndarray:
    """Flag these labels and others, until a∘b is flagged exactly when a or b is."""
    flagged = np.zeros(len(cells), bool)
    a, b = np.nonzero(cells >= 0)
    joined, new = cells[a, b], np.array(first, int)
    while len(new):
        flagged[new] = True
        either = flagged[a] | flagged[b]
        new = joined[either & ~flagged[joined]]
        if not len(new):
            new = a[flagged[joined] & ~either]  # The table is commutative, so this covers b.
    return flagged


def _with_copies(table: JoinTable, right: dict[int, int]) -> JoinTable:
    """Two copies join only on the same side, which their result keeps if it has copies."""
    left_names = [f"{name}_1" if a in right else name for a, name in enumerate(table.labels)]
    right_names = [f"{table.labels[a]}_2" for a in right]
    labels = [(a, "left" if a in right else None) for a in range(len(table))]
    labels += [(a, "right") for a in right]

    def join(a: int, a_side: str | None, b: int, b_side: str | None) -> int | None:
        result, sides = table.cells[a][b], {a_side, b_side}
        if result is None or sides == {"left", "right"}:
            return None
        return right.get(result, result) if "right" in sides else result

    cells = [[join(*first, *second) for second in labels] for first in labels]
    return JoinTable.from_cells(left_names + right_names, cells)
