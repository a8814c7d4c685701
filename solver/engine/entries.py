"""A sparse table's entries, held in blocks that fit the cache and can be joined independently."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import kernel
from ..keys.base import Array, Keys

# A block group should fit the outer cache, unless too few blocks would then share a pairing.
_CACHED_BYTES, _LEAST_GROUP = 6 << 20, 8


class Block(NamedTuple):
    keys: Array
    values: Array

    def take(self, rows: Array) -> Block:
        return Block(self.keys.take(rows), self.values.take(rows, axis=0))

    def where(self, kept: Array) -> Block:
        return self.take(np.flatnonzero(kept))


class BlockGroup(NamedTuple):
    """Blocks whose keys differ only in labels that a step leaves alone, so they share a pairing."""

    keys: Array
    """The keys of the first block."""
    values: list[Array]


class Entries:
    """A table's entries, with distinct keys. Their labels at `split` decide their blocks.

    A step that leaves those vertices alone never mixes two blocks. Several such steps can be
    `pending`, and then run on one block group at a time. Until then, `size` is the old one.
    """

    __slots__ = ("blocks", "pending", "size", "split")

    def __init__(
        self,
        blocks: list[Block],
        split: frozenset[int] = frozenset(),
        pending: tuple[Callable[[BlockGroup], BlockGroup], ...] = (),
    ) -> None:
        self.blocks, self.split, self.pending = blocks, split, pending
        self.size = sum([len(block.keys) for block in blocks])

    def run_pending(self, layout: Keys, group_bytes: float, mapper: Callable = map) -> Entries:
        """Run the pending steps, on block groups of at most so many bytes."""
        blocks = self.blocks

        def catch_up(members: list[tuple[int, int]]) -> None:
            group = BlockGroup(blocks[members[0][0]].keys, [blocks[at].values for at, _ in members])
            for step in self.pending:
                group = step(group)
            for (at, offset), values in zip(members, group.values, strict=True):
                blocks[at] = Block(group.keys ^ offset if offset else group.keys, values)

        groups = []
        for alike in layout.block_groups([block.keys for block in blocks], self.split):
            block_bytes = max(blocks[alike[0][0]].values.nbytes, 1)
            wanted = max(_CACHED_BYTES, _LEAST_GROUP * block_bytes)
            most = int(min(wanted, group_bytes) // block_bytes) + 1
            for begin in range(0, len(alike), most):
                members = alike[begin : begin + most]
                groups.append([(at, offset ^ members[0][1]) for at, offset in members])
        list(mapper(catch_up, groups))
        return Entries(blocks, self.split)

    def whole(self) -> Block:
        """All entries in one block, which is how the table holds them from now on."""
        if len(self.blocks) > 1:
            keys, values = zip(*self.blocks, strict=True)
            self.blocks = [Block(np.concatenate(keys), np.concatenate(values))]
            self.split = frozenset()
        return self.blocks[0]

    def regroup(
        self, layout: Keys, split: frozenset[int], count: int, mapper: Callable = map
    ) -> None:
        """Distribute the entries over `count` blocks, by their labels at `split`."""
        if count == 1:
            self.whole()
        if count == 1 or (split, count) == (self.split, len(self.blocks)):
            return
        first, old = self.blocks[0], [block for block in self.blocks if len(block.keys)]
        buckets = list(
            mapper(lambda b: layout.buckets(b.keys, split, count).astype(np.uint16), old)
        )
        counts = np.array([np.bincount(of_block, minlength=count) for of_block in buckets or [[]]])
        # New blocks lie end to end. In each, the old blocks' entries follow one another.
        ends = counts.T.cumsum().reshape(count, -1).T
        keys = np.empty(self.size, first.keys.dtype)
        values = np.empty((self.size, *first.values.shape[1:]), first.values.dtype)

        def scatter(number: int) -> None:
            places = _places(buckets[number], ends[number] - counts[number])
            for target, origin in zip((keys, values), old[number], strict=True):
                if origin.dtype.hasobject or origin.dtype.names:
                    target[places] = origin
                else:
                    _scatter(_as_words(target), places, _as_words(np.ascontiguousarray(origin)))

        list(mapper(scatter, range(len(old))))
        runs = pairwise([0, *ends[-1].tolist()])
        self.blocks, self.split = [Block(keys[a:b], values[a:b]) for a, b in runs], split


def _as_words(rows: Array) -> Array:
    return rows.reshape(len(rows), -1).view(np.uint64)


@kernel
def _places(buckets: Array, free: Array) -> Array:
    """Give each entry the next free place in its bucket."""
    places = np.empty(len(buckets), np.uint64)
    for row in range(len(buckets)):
        places[row] = free[buckets[row]]
        free[buckets[row]] += 1
    return places


@kernel
def _scatter(target: Array, places: Array, origin: Array) -> None:
    for row in range(len(places)):
        place = places[row]
        for word in range(origin.shape[1]):
            target[place, word] = origin[row, word]
