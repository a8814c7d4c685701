"""The tables of many pieces, and what they mean for one inequality.

The inequality says that some sum is at most 0. Each problem adds its least size to that sum, times
a weight. A piece is *worse* the more it adds. Its tables are held with 0 as their least entry, and
what was taken out is in its *offset*, together with the term in n.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

import numpy as np

from .classes import Gluing
from .gluings import GluingMaps
from .inequalities import ONE, ORDER, Inequality

Array = np.ndarray

INFINITE = 1 << 29
"""The entry of a labelling that no partial solution has. Three of them still fit 32 bits."""
_FINITE = INFINITE // 2  # All other entries, and their differences, are far below this.


class Pieces(NamedTuple):
    """Pieces of one kind. In each array, the last axis has a place for each piece."""

    orders: Array
    offsets: Array
    origins: Array
    """Three rows: the number of the rule, and the positions of the parts among their kinds."""
    tables: list[Array]

    @classmethod
    def together(cls, groups: Sequence[Pieces]) -> Pieces:
        *columns, tables = zip(*groups, strict=True)
        arrays = (
            np.concatenate(field, axis=-1) for field in (*columns, *zip(*tables, strict=True))
        )
        return cls(next(arrays), next(arrays), next(arrays), list(arrays))

    @property
    def number(self) -> int:
        return len(self.orders)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self[:3], *self.tables))

    def take(self, which: Array | slice) -> Pieces:
        orders, offsets, origins, *tables = (
            array[..., which] for array in (*self[:3], *self.tables)
        )
        return Pieces(orders, offsets, origins, list(map(np.ascontiguousarray, tables)))

    def distinct(self) -> Pieces:
        """Of pieces of one order that have the same tables, the worst."""
        rows = np.concatenate([np.zeros((1, self.number), np.int32), *self.tables])
        worst_first = np.argsort(-self.offsets, kind="stable")
        as_bytes = np.ascontiguousarray(rows.T[worst_first]).view(f"V{4 * len(rows)}")
        return self.take(worst_first[np.unique(as_bytes, return_index=True)[1]])


class Weighing:
    """What pieces add to the sum of one inequality, which is claimed from the order `since` on."""

    def __init__(self, inequality: Inequality, maps: list[GluingMaps], since: int) -> None:
        """There are maps for each of the inequality's letters."""
        self.inequality, self.maps, self.since = inequality, maps, since
        self.scale = lcm(*(of_letter.copies for of_letter in maps))
        """The sum is multiplied by this, so that the weight of several copies is whole."""
        self.weights = [
            inequality.coefficients[x] * of_letter.problem.sign * self.scale // of_letter.copies
            for x, of_letter in zip(inequality.letters, maps, strict=True)
        ]

    def glued(self, rule: Gluing, parts: Sequence[Pieces], origins: Array) -> Pieces:
        """The i-th piece is made of the i-th piece of each part."""
        added = np.full(origins.shape[1], rule.added)
        offsets = self.scale * self.inequality.coefficients[ORDER] * added
        offsets += sum(part.offsets for part in parts)
        tables = []
        for at, (maps, weight) in enumerate(zip(self.maps, self.weights, strict=True)):
            table = np.full((len(maps.labellings[rule.kind]), len(added)), INFINITE, np.int32)
            for *rows, out, size in maps.terms[rule]:
                entries = (part.tables[at][row] for part, row in zip(parts, rows, strict=True))
                np.minimum(table[out], sum(entries, size), out=table[out])
            least = table.min(axis=0, initial=INFINITE)
            offsets += weight * np.where(least < _FINITE, least, 0).astype(np.int64)
            tables.append(np.where(table < _FINITE, table - least, INFINITE))
        return Pieces(added + sum(part.orders for part in parts), offsets, origins, tables)

    def capped(self, pieces: Pieces, cap: int, worse: bool = True) -> Pieces:
        """Entries above the cap are dropped or lowered to it, whichever makes the piece worse.

        Without `worse`, it is whichever makes it better.

        Take i <= n/2 for the independent domination of a star. With the centre chosen, the size
        falls ever further below n/2; without it, the size rises ever further above. Of two copies,
        one can do each, and their total stays near n. To keep that entry below the cap, the best
        entries of copies are first raised, but only while the offset stays at most 0. The
        problems that have copies share that room equally.
        """
        offsets, tables = pieces.offsets, []
        room = -offsets // max(1, sum(maps.copies > 1 for maps in self.maps))
        for table, maps, weight in zip(pieces.tables, self.maps, self.weights, strict=True):
            # Without a weight, all that matters is which entries have a solution.
            most = cap * maps.problem.largest_size if weight else 0
            is_finite = table < _FINITE
            if maps.copies > 1:
                excess = table.max(axis=0, where=is_finite, initial=0) - most
                rise = np.minimum(room // weight - most // 2, excess).clip(min=0)
                table = (table - rise.astype(np.int32)).clip(min=0)
                offsets = offsets + weight * rise
            is_dropped = weight > 0 if worse else weight < 0
            changed = INFINITE if is_dropped else most
            tables.append(np.where(is_finite, np.where(table > most, changed, table), INFINITE))
        return pieces._replace(offsets=offsets, tables=tables)

    def covers(self, these: Pieces, those: Pieces) -> Array:
        """A matrix: whether each of these is at least as bad as each of those, in every graph.

        It must also count as much towards `since`, and have no solution wherever the other has
        none.
        """
        margin = these.offsets[:, None] - those.offsets
        found = these.orders[:, None] >= np.minimum(those.orders, self.since)
        for mine, theirs, weight in zip(these.tables, those.tables, self.weights, strict=True):
            differences = mine[:, :, None] - theirs[:, None, :]
            extreme = least = differences.min(axis=0, initial=0)
            if weight < 0:
                extreme = differences.max(axis=0, initial=0)
            found &= (least > -_FINITE) & (extreme < _FINITE)
            margin += weight * extreme.astype(np.int64)
        return found & (margin >= 0)

    def sums(self, kind: str, pieces: Pieces) -> tuple[Array, Array]:
        """For each piece as a whole graph: the sum, and whether every problem has a solution."""
        sums, solvable = pieces.offsets, np.ones(pieces.number, bool)
        for table, maps, weight in zip(pieces.tables, self.maps, self.weights, strict=True):
            rows, sizes = np.array(maps.final_weights[kind], np.int64).reshape(-1, 2).T
            least = (table[rows] + sizes[:, None]).min(axis=0, initial=INFINITE)
            sums, solvable = sums + weight * least, solvable & (least < _FINITE)
        return sums // self.scale + self.inequality.coefficients[ONE], solvable
