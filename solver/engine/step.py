"""Carry out one step of a plan: apply the keys' pairing to the values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from math import ceil, inf, log, prod
from typing import Any, Protocol, TypeVar

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.base import Packed
from ..keys.base import Array, Circuit, FinalWeights, Inputs, Keys
from ..plan import costs
from ..plan.plan import PAIRS
from .entries import Block, BlockGroup, Entries
from .valuations import Valuation

T = TypeVar("T")

_BLOCK_BYTES = 1 << 21
MOST_SIZES = 1 << 12
"""The widest window of sizes that a fast join embeds."""
MOST_BLOCKS = 1024  # Regrouping keeps a count for each pair of an old and a new block.
_EXCESS = 12  # A table may have so many times the blocks that it should.
_MOST_PENDING = 16
_HASH_BYTES = 40  # For each key of a growing block: the spare room and the index.


class Afford(Protocol):
    def __call__(self, more: float, insist: bool = True) -> bool:
        """Whether so many more bytes are there. If not, and the caller insists, it raises."""
        ...


def should_flip(left: Entries, right: Entries) -> bool:
    """Whether the two should change sides: the left table goes by block, the right one whole."""
    return bool(right.pending) if left.pending or right.pending else right.size > left.size


class Stepper:
    def __init__(
        self, keys: Keys, packed: Packed, valuation: Valuation, threads: Executor | None = None
    ) -> None:
        self.keys, self.packed, self.valuation, self.threads = keys, packed, valuation, threads
        self.plan, self.leaves = keys.plan, keys.leaves
        self.entry_bytes = packed.entry_bytes + keys.dtype.itemsize
        in_cache = max(_BLOCK_BYTES // self.entry_bytes, 64)
        self.block_size = min(self.plan.tuning.block_entries, in_cache)
        self.group_bytes = inf
        """What the memory allows for a block group."""
        self.one = packed.powers(np.zeros(1, np.int64))
        self.pairs = np.zeros(len(self.plan))
        """Roughly how many pairs each direct join has multiplied, for the pilot run."""
        self._final_values: dict[tuple, Array] = {}

    def leaf(self, node: int) -> tuple[Entries, Inputs]:
        """A leaf's entries, and the monomial in each."""
        keys, choices = self.keys.leaf(node)
        options = self.leaves.factors.choices[node]
        numbers = np.array([(c.size, c.coefficient) for c in options], object).reshape(-1, 2)
        items = np.full_like(choices, node)
        inputs = Inputs(np.arange(len(keys)), items, choices, *numbers[choices].T)
        return Entries([Block(keys, self.values_of(inputs))]), inputs

    def values_of(self, inputs: Inputs) -> Array:
        return self.valuation.values(self.packed, self.leaves, inputs)

    def evaluate(self, circuit: Circuit, operands: Callable[[int], Entries]) -> Array:
        """The value of every row of a circuit."""
        values = self._filled(len(circuit.keys), circuit.inputs)
        for node, rows in circuit.operands.items():
            values[rows] = operands(node).whole().values
        self.packed.run(values, circuit.gates)
        steps, loads = circuit.steps, self.plan.loads
        expected = loads[steps.start : steps.stop, PAIRS]
        self.pairs[steps.start : steps.stop] = expected * (circuit.gates.shape[1] / expected.sum())
        return values

    def final_values(self, final_weights: Sequence[FinalWeights]) -> Array:
        """The product of final weights, for each way to choose one from each of these lists."""
        kind = tuple(
            [(self.valuation.kind(self.leaves, item), ways) for item, ways in final_weights]
        )
        if (values := self._final_values.get(kind)) is not None:
            return values
        values = self.one
        for item, ways in final_weights:
            rows = np.array([row for row, way in enumerate(ways) for _ in way], np.int64)
            numbers = np.array([term for way in ways for term in way], object).reshape(-1, 2)
            inputs = Inputs(rows, np.full_like(rows, item), rows, *numbers.T)
            weights = self._filled(len(ways), inputs)
            slow, quick = np.divmod(np.arange(len(weights) * len(values)), max(len(values), 1))
            values = self.packed.products(values, quick, weights, slow)
        if len(self._final_values) * len(values) * self.entry_bytes > _BLOCK_BYTES:
            self._final_values.clear()
        self._final_values[kind] = values
        return values

    def join(
        self, index: int, left: Entries, right: Entries, afford: Afford, streaming: bool
    ) -> Entries:
        """The direct join: every pair that fits. If `streaming`, the result may stay pending."""
        packed, step, flipped = self.packed, self.plan[index], should_flip(left, right)
        left, right, node = (right, left, step.right) if flipped else (left, right, step.left)
        other, final_weights = right.whole(), self.keys.final_weights(index)
        pairing = self.keys.pairing(index, other.keys, flipped)
        final_values = self.final_values(final_weights)
        are_ones = all(map(self._are_ones, final_weights))
        # A leaf's rows must stay in the order of its choices.
        if node >= self.plan.first and not left.pending:
            self._regroup(index, left, self.keys.scope(node), afford)
        made: list[int] = []

        def join_group(group: BlockGroup) -> BlockGroup:
            keys, outs = group.keys[:0], self._stacked(len(group.values), 0)
            for i, partial, o, j, way, keys in pairing(group.keys, group.keys[:0], self.block_size):
                copies = len(outs) * (2 if outs.shape[1] else 1)  # Growing takes a copy.
                growing = len(keys) * (copies * self.entry_bytes + _HASH_BYTES)
                afford(sum(made) * self.entry_bytes + growing + self.keys.bytes_behind(keys))
                self.pairs[index] += len(o) * len(outs)
                if len(keys) > (room := outs.shape[1]):
                    old, outs = outs, self._stacked(len(outs), max(len(keys), 2 * room))
                    outs[:, :room] = old
                partials = other.values, j, final_values, way
                rows = j[partial] if are_ones else partial
                for out, values in zip(outs, group.values, strict=True):
                    if are_ones:
                        packed.add_products(out, o, values, i, other.values, rows)
                    else:
                        packed.add_triples(out, o, values, i, partials, rows)
            made.append(len(keys) * len(outs))
            outs = outs if outs.shape[1] == len(keys) else outs[:, : len(keys)].copy()
            return BlockGroup(keys.copy(), list(outs))

        result = Entries(left.blocks.copy(), left.split, (*left.pending, join_group))
        if streaming and self._can_wait(index, result):
            return result
        return result.run_pending(self.keys, self.group_bytes, self.map)

    def join_densely(
        self, index: int, left: Entries, right: Entries, afford: Afford, forced: bool
    ) -> Entries | None:
        """The fast join of a step that forgets nothing, or None if direct should be quicker."""
        f, g = left.whole(), right.whole()
        joins, *windows = self.packed.dense_cost(f.values, g.values)
        if max(windows) > MOST_SIZES and forced:
            raise LimitError(
                f"a fast join would have to embed a range of {max(windows)} sizes, and the limit "
                f"is {MOST_SIZES}. With --join auto the cost does not depend on the weights."
            )
        if not forced and (not joins or max(windows) > MOST_SIZES):
            return None
        if (dense := self.keys.dense(index, f.keys, g.keys)) is None:
            return None
        join, keys_of = dense
        cells = float(join.fast.products) * join.left.width * join.right.width
        needed = cells * (self.packed.dense_bytes * sum(windows) + 3 * self.entry_bytes + 32)
        if not forced:
            sharing = max(join.left.width, join.right.width)
            direct = join.direct_pairs() * costs.pair_seconds.plain(sharing, joins)
            work = len(join.tables), cells, join.fast.rounds, joins + 1, *windows
            if direct < costs.dense_seconds.plain(*work) or not afford(needed, insist=False):
                return None
        afford(needed)
        if not len(join.support):
            return Entries([f.take(join.support)])
        values = self.packed.join_dense(join, f.values, g.values)
        return Entries([Block(keys_of(join.support), values)])

    def undominated(self, index: int, entries: Entries) -> Entries:
        """A step's result without the entries that others dominate."""
        if self.keys.prunes_across_labels:
            entries.whole()
        inner_map = map if entries.blocks[1:] else self.map

        def pruned(block: Block) -> Block:
            if not len(block.keys):
                return block
            sizes = self.packed.sizes(block.values)
            return block.take(self.keys.undominated(index, block.keys, sizes, inner_map))

        return Entries(list(self.map(pruned, entries.blocks)), entries.split)

    def padded(self, values: Array, length: int) -> Array:
        """These values, followed by zeros."""
        if len(values) == length:
            return values
        longer = self.packed.zeros(length)
        longer[: len(values)] = values
        return longer

    def map(self, work: Callable[[Any], T], items: Sequence[Any]) -> Iterable[T]:
        return self.threads.map(work, items) if self.threads and items[1:] else map(work, items)

    def _are_ones(self, final_weights: FinalWeights) -> bool:
        """Whether all these final weights are 1, so that no product with them is needed."""
        sizes_matter = self.valuation.kind(self.leaves, final_weights.item)
        return all(
            len(way) == 1 and way[0].coefficient == 1 and not (way[0].size and sizes_matter)
            for way in final_weights.ways
        )

    def _stacked(self, arrays: int, rows: int) -> Array:
        """Zeros in one allocation, which is large enough to get the system's large pages."""
        zeros = self.packed.zeros(arrays * rows)
        return zeros.reshape(arrays, rows, *zeros.shape[1:])

    def _filled(self, count: int, inputs: Inputs) -> Array:
        """So many rows, each the sum of its monomials. Those of one row are consecutive."""
        values, monomials, rows = self.packed.zeros(count), self.values_of(inputs), inputs.rows
        values[rows] = monomials
        if len(earlier := np.flatnonzero(rows[:-1] == rows[1:])):
            last = np.flatnonzero(np.diff(rows, append=-1))
            values[rows[last]] = monomials[last]
            self.packed.add_products(
                values, rows[earlier], monomials, earlier, self.one, 0 * earlier
            )
        return values

    def _can_wait(self, index: int, result: Entries) -> bool:
        """Whether the next step can follow this one block by block."""
        plan = self.plan
        if len(result.blocks) == 1 or plan.consumers[index] == len(plan):
            return False
        step, following = plan[index], plan[plan.consumers[index]]
        other = following.left + following.right - plan.first - index
        return (
            len(self.keys.scope(other)) <= plan.tuning.small_scope < len(step.scope)
            and not following.dense
            and len(result.pending) < _MOST_PENDING
            and max(step.entries, following.entries) < 4 * result.size
            and result.split.isdisjoint(following.touched)
        )

    def _regroup(
        self, index: int, entries: Entries, scope: tuple[int, ...], afford: Afford
    ) -> None:
        """Give a step's left table blocks of a good size, which the step will not mix."""
        touched, domains = self.plan[index].touched, self.leaves.network.domains
        wanted = min(entries.size // self.block_size, MOST_BLOCKS)
        blocks = sum([len(block.keys) > 0 for block in entries.blocks])
        if entries.split.isdisjoint(touched) and wanted / 4 <= blocks <= _EXCESS * wanted + 1:
            return
        untouched = [v for v in scope if v not in touched and len(domains[v].table) > 1]
        splits = wanted > 1 and untouched
        if blocks > 1 or splits:
            afford(entries.size * (self.entry_bytes + 2))
        if splits:
            split, count = self._choose_split(index, entries, len(scope), untouched, wanted)
            entries.regroup(self.keys, frozenset(split), count, self.map)
        else:
            entries.whole()

    def _choose_split(
        self, index: int, entries: Entries, width: int, untouched: list[int], wanted: int
    ) -> tuple[list[int], int]:
        """The vertices to split by, and the number of blocks, which should be about `wanted`.

        A block for each labelling is best, since a nearly full table then has few block groups.
        If that gives a sparse table many tiny blocks, the labels of more vertices are hashed.
        """
        domains, per_vertex = self.leaves.network.domains, log(entries.size) / width
        exact, hashed = round(log(3 * wanted) / per_vertex), ceil(log(8 * wanted) / per_vertex)
        vertices = self._longest_untouched(index, untouched, exact)
        while (count := prod(len(domains[v].table) for v in vertices[:exact])) > 4 * MOST_BLOCKS:
            exact -= 1
        if (filled := count) > (most := _EXCESS * wanted + 1):
            sample = np.concatenate([b.keys[:: self.block_size // 256 | 1] for b in entries.blocks])
            filled = np.count_nonzero(
                np.bincount(self.keys.buckets(sample, vertices[:exact], count))
            )
        if count >= wanted and filled <= most and not self.keys.prunes:
            return vertices[:exact], count
        return vertices[:hashed], wanted

    def _longest_untouched(self, index: int, vertices: list[int], count: int) -> list[int]:
        """The vertices by when a later step touches them, latest first. The first `count` tie."""
        turns, waiting = dict.fromkeys(vertices, inf), set(vertices)
        while len(waiting) > count and (index := self.plan.consumers[index]) < len(self.plan):
            for vertex in waiting & self.plan[index].touched:
                waiting.remove(vertex)
                turns[vertex] = index
        return sorted(vertices, key=turns.__getitem__, reverse=True)
