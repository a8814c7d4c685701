"""Pair the entries of one large step: the trie finds those whose labels fit, for `refine`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base import Array, Batch
from ..hashing import empty_index, fill_long_index
from ..labels.pairing import LabelPairing
from ..labels.trie import pair_up
from .layout import KeyLayout
from .refining import StepSides, refine, workspace


class PartitionPairing(NamedTuple):
    step: StepSides
    layout: KeyLayout
    labels: LabelPairing
    right: Array
    per_component: int
    """The place value of finished components in `Batch.final`; 0 if they have no size."""

    def __call__(self, left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
        layout, labels = self.layout, self.labels
        pair_room, partial_room = labels.rooms(len(left), most_partials)
        pairs, partials = np.empty((4, pair_room), np.int64), np.empty((3, partial_room), np.int64)
        left_labels, work = layout.labels(left), workspace(layout)
        tables = layout.as_words(left), layout.as_words(self.right), partials[0]
        keys, found, index, done = layout.as_words(known), len(known), None, 0
        while True:
            done, used, made = pair_up(left_labels, done, labels.trie, pair_room, pairs, partials)
            if index is None or found + used >= len(keys):
                # As many more keys for each left entry as so far, but at most twice as many.
                room = used + 1 + max(min(2 * found, found * len(left) // max(done, 1)), len(left))
                old, keys = keys, np.empty((max(room, found + used + 1), keys.shape[1]), np.int64)
                index = empty_index.plain(3 * len(keys) // 2 + 1)
                keys[:found] = old[:found]
                fill_long_index(keys[:found], index)
            result = keys, found, index
            used, found = refine(self.step, layout, tables, pairs, used, result, work)
            rows, partial, out, finished = pairs[:, :used]
            right, final = partials[0, :made], partials[1, :made]
            if self.per_component and finished.any():
                partial, (counts, plain) = _distinct(finished * made + partial, made)
                right, final = right[plain], final[plain] + counts * self.per_component
            yield Batch(rows, partial, out, right, final, layout.as_keys(keys[:found]))
            if done == len(left):
                return


def _distinct(codes: Array, base: int) -> tuple[Array, tuple[Array, Array]]:
    """Each code's position among the distinct ones, and the two digits of those."""
    present = np.bincount(codes) > 0
    return (present.cumsum() - 1)[codes], np.divmod(np.flatnonzero(present), base)
