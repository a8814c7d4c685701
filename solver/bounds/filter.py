"""Which entries of the wide tables one pass keeps, and which pairs it need not try."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np

from ..engine.entries import Block, Entries
from ..engine.forward import Forward
from ..engine.step import MOST_BLOCKS, Stepper
from ..keys.base import Array
from ..keys.hashing import empty_index, hash_buckets, number_keys
from .lagrangian import LagrangianBound, Measure
from .multipliers import NEVER

_GRADES = 8
_LARGE = 100  # A table so many times as large as a thin one is graded against any other.
_MOST_PAIRS = 0.6  # Joining grade by grade must leave no more than this share of the pairs.
_SUM_COPIES = 3  # Adding tables takes them, their regrouped copy and their sum.


@dataclass
class BoundFilter:
    """Keeps the entries within the upper bound, and of these the `width` with the least bounds.

    The choice does not depend on the order of the rows, so a recomputed table comes out the same.
    """

    stepper: Stepper
    lagrangian: LagrangianBound
    upper_bound: int
    """The largest size that is still of use, scaled."""
    width: float
    has_cut: bool = False
    """Whether the width has cost an entry. Until then, the pass is exact."""
    _least_slacks: dict[int, int] = field(default_factory=dict)
    """By node, for each finished table that waits for another wide subtree."""
    _beams: dict[int, Block] = field(default_factory=dict)
    """Those tables themselves, if the width is limited."""

    def applies(self, index: int) -> bool:
        return bool(self.lagrangian.wide.has[index])

    def join(self, forward: Forward, index: int, left: Entries, right: Entries) -> Entries:
        thin = forward.plan.tuning.thin_entries
        smaller, larger = sorted([left.size, right.size])
        large = smaller > thin or (smaller > 0 and larger > _LARGE * thin)
        if not large or (grades := self.graded(index, left.whole(), right.whole())) is None:
            return forward.join(index, left, right)
        node, parts = forward.plan.first + index, [left.whole().take(np.arange(0))]
        for a, b in grades:
            parts += self.within_bound(node, forward.join(index, Entries([a]), Entries([b]))).blocks
            forward.afford(_SUM_COPIES * Entries(parts).size * self.stepper.entry_bytes)
        # Equal keys meet in blocks that fit the cache.
        terms, scope = Entries(parts), frozenset(self.stepper.keys.scope(node))
        count = min(terms.size // self.stepper.block_size + 1, MOST_BLOCKS)
        terms.regroup(self.stepper.keys, scope, count, self.stepper.map)
        return Entries(list(self.stepper.map(self._summed, terms.blocks)), terms.split)

    def pruned(self, forward: Forward, index: int, entries: Entries) -> Entries:
        forward.afford(2 * entries.size * self.stepper.entry_bytes)
        entries = self.within_bound(node := forward.plan.first + index, entries)
        if entries.size > forward.plan.tuning.thin_entries:
            entries = self.within_width(node, forward.pruned(index, entries))
        self.note(node, entries)
        return entries

    def upper_bound_at(self, node: int) -> int:
        """Each table that waits for this one will add its least slack, or more."""
        return self.upper_bound - sum(self._least_slacks[other] for other in self._waiting(node))

    def within_bound(self, node: int, entries: Entries) -> Entries:
        bound, most = self.lagrangian.bound(node), self.upper_bound_at(node)

        def filtered(block: Block) -> Block:
            return block.where(self._apply(bound, block) <= most)

        return Entries(list(self.stepper.map(filtered, entries.blocks)), entries.split)

    def within_width(self, node: int, entries: Entries) -> Entries:
        if entries.size <= self.width:
            return entries
        self.has_cut = True
        block, width = entries.whole(), int(self.width)
        bounds = self._apply(self.lagrangian.bound(node), block)
        for other in self._waiting(node):
            bounds += self._slack_of_partners(other, node, block.keys)
        last = np.partition(bounds, width)[width]
        sure, tied = np.flatnonzero(bounds < last), np.flatnonzero(bounds == last)
        # By hash, since the least keys would all have the same labels on some vertices.
        tied = tied[np.lexsort([block.keys[tied], hash_buckets(block.keys[tied], 1 << 31)])]
        return Entries([block.take(np.concatenate([sure, tied])[:width])])

    def note(self, node: int, entries: Entries) -> None:
        """Remember a finished table, if it must wait for another wide subtree."""
        wide, index = self.lagrangian.wide, node - self.stepper.plan.first
        if entries.size and wide.has[index + 1 : wide.plan.consumers[index]].any():
            slack, blocks = self.lagrangian.slack(node), [b for b in entries.blocks if len(b.keys)]
            self._least_slacks[node] = min(int(self._apply(slack, b).min()) for b in blocks)
            if self.width < inf:
                self._beams[node] = entries.whole()

    def graded(self, index: int, left: Block, right: Block) -> Iterator[tuple[Block, Block]] | None:
        """Split the right table into *grades* by slack, each with the left entries that it needs.

        No other pair makes an entry within the upper bound. None if too few pairs would be saved.
        """
        step, most = self.stepper.plan[index], self.upper_bound_at(self.stepper.plan.first + index)
        room = most - self._apply(self.lagrangian.bound(step.left), left)
        slack = self._apply(self.lagrangian.slack(step.right), right)
        stride = np.ptp(slack) // _GRADES + 1
        floors, grades = slack.min() + stride * np.arange(_GRADES), (slack - slack.min()) // stride
        sizes = np.bincount(grades, minlength=_GRADES)
        partners = np.array([np.count_nonzero(room >= floor) for floor in floors])
        if sizes @ partners > _MOST_PAIRS * len(room) * len(slack):
            return None
        return (
            (left.where(room >= floors[at]), right.where(grades == at))
            for at in np.flatnonzero(sizes * partners).tolist()
        )

    def _waiting(self, node: int) -> list[int]:
        """The noted tables that are finished before this one, and are joined after it."""
        first, consumers = self.stepper.plan.first, self.stepper.plan.consumers
        return [at for at in self._least_slacks if at < node < first + consumers[at - first]]

    def _slack_of_partners(self, other: int, node: int, keys: Array) -> Array:
        """For each key, the least slack among another table's entries with the same classes.

        Without this, the beams of two subtrees would seldom have a pair that fits.
        """
        layout, table = self.lagrangian.keys, self._beams[other]
        slack = self._apply(self.lagrangian.slack(other), table)
        shared, order = {*layout.scope(other)} & {*layout.scope(node)}, slack.argsort()
        theirs, ours = layout.classes(table.keys[order], shared), layout.classes(keys, shared)
        known, least = np.unique(theirs, return_index=True)
        places = known.searchsorted(ours).clip(max=len(known) - 1)
        return np.where(known[places] == ours, slack[order[least[places]]], NEVER)

    def _summed(self, terms: Block) -> Block:
        """One entry for each key, with the sum of its values."""
        stepper, rows, every = self.stepper, terms.keys.copy(), np.arange(len(terms.keys))
        keys = np.empty(len(rows) + 1, np.int64)
        count = number_keys(rows, keys, 0, empty_index.plain(4 * len(rows)))
        values = stepper.packed.zeros(count)
        stepper.packed.add_products(values, rows, terms.values, every, stepper.one, 0 * every)
        return Block(keys[:count].copy(), values)

    def _apply(self, measure: Measure, block: Block) -> Array:
        return measure(block.keys, self.stepper.packed.sizes(block.values))
