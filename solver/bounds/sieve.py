"""Which entries of the core's tables one pass keeps, and which pairs it need not try."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np

from ..engine.entries import Block, Entries
from ..engine.step import Stepper
from ..keys.base import Array
from ..keys.hashing import deal
from .dual import Dual, Measure
from .prices import NEVER

_GRADES = 16
_MOST_PAIRS = 0.4  # Joining grade by grade must leave no more than this share of the pairs.


@dataclass
class Sieve:
    """Those whose bound is within the ceiling, and of these the `width` with the least bounds.

    The choice does not depend on the order of the rows, so a recomputed table comes out the same.
    """

    stepper: Stepper
    dual: Dual
    ceiling: int
    """The largest size that is still of use, scaled."""
    width: float
    has_cut: bool = False
    """Whether the width has cost an entry. Until then, the pass is exact."""
    _waiting: dict[int, Block] = field(default_factory=dict)
    """By node, the tables that have been noted."""

    def within_ceiling(self, node: int, entries: Entries) -> Entries:
        bound = self.dual.bound(node)

        def sifted(block: Block) -> Block:
            return block.take(np.flatnonzero(self._apply(bound, block) <= self.ceiling))

        return Entries(list(self.stepper.map(sifted, entries.blocks)), entries.split)

    def within_width(self, node: int, entries: Entries) -> Entries:
        if entries.size <= self.width:
            return entries
        self.has_cut = True
        plan, block, width = self.stepper.plan, entries.whole(), int(self.width)
        bounds = self._apply(self.dual.bound(node), block)
        for other, table in self._waiting.items():
            if other < node < plan.first + plan.consumers[other - plan.first]:
                bounds += self._least_slack(other, table, node, block.keys)
        last = np.partition(bounds, width)[width]
        sure, tied = np.flatnonzero(bounds < last), np.flatnonzero(bounds == last)
        # By hash, since the least keys would all have the same labels on some vertices.
        tied = tied[np.lexsort([block.keys[tied], deal(block.keys[tied], 1 << 31)])]
        return Entries([block.take(np.concatenate([sure, tied])[:width])])

    def note(self, node: int, entries: Entries) -> None:
        """Remember a beam's finished table, if it must wait for another subtree of the core."""
        core, index = self.dual.core, node - self.stepper.plan.first
        if (
            entries.size
            and self.width < inf
            and core.has[index + 1 : core.plan.consumers[index]].any()
        ):
            self._waiting[node] = entries.whole()

    def graded(self, index: int, left: Block, right: Block) -> Iterator[tuple[Block, Block]] | None:
        """Each grade of the right table's slack, with the left entries that have room for it.

        No other pair makes an entry within the ceiling. None if too few pairs would be saved.
        """
        step = self.stepper.plan[index]
        room = self.ceiling - self._apply(self.dual.bound(step.left), left)
        slack = self._apply(self.dual.slack(step.right), right)
        stride = np.ptp(slack) // _GRADES + 1
        floors, grades = slack.min() + stride * np.arange(_GRADES), (slack - slack.min()) // stride
        sizes = np.bincount(grades, minlength=_GRADES)
        meeting = np.array([np.count_nonzero(room >= floor) for floor in floors])
        if sizes @ meeting > _MOST_PAIRS * len(room) * len(slack):
            return None
        return (
            (
                left.take(np.flatnonzero(room >= floors[at])),
                right.take(np.flatnonzero(grades == at)),
            )
            for at in np.flatnonzero(sizes * meeting).tolist()
        )

    def _least_slack(self, other: int, table: Block, node: int, keys: Array) -> Array:
        """For each key, the least in another table among the entries with the same classes.

        Without this, the beams of two subtrees would seldom have a pair that fits.
        """
        layout, slack = self.dual.keys, self._apply(self.dual.slack(other), table)
        shared, order = {*layout.scope(other)} & {*layout.scope(node)}, slack.argsort()
        theirs, own = layout.classes(table.keys[order], shared), layout.classes(keys, shared)
        known, least = np.unique(theirs, return_index=True)
        places = known.searchsorted(own).clip(max=len(known) - 1)
        return np.where(known[places] == own, slack[order[least[places]]], NEVER)

    def _apply(self, measure: Measure, block: Block) -> Array:
        return measure(block.keys, self.stepper.packed.sizes(block.values))
