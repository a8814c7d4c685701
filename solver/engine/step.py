"""Carry out one step of a plan: the keys' wiring, applied to the values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from math import ceil, inf, log, prod
from typing import Any, Protocol, TypeVar

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.base import Packed
from ..keys.base import Array, Circuit, Exits, Inputs, Keys
from ..plan import costs
from ..plan.plan import PAIRS
from .entries import Block, Entries, Family
from .valuations import Valuation

T = TypeVar("T")

_BLOCK_BYTES = 1 << 21
MOST_SIZES = 1 << 12
"""The widest window of sizes that a fast join embeds."""
_MOST_BLOCKS = 1024  # Regrouping keeps a count for each pair of an old and a new block.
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
        self.family_bytes = inf
        """What the memory allows for a family of blocks."""
        self.one = packed.powers(np.zeros(1, np.int64))
        self.pairs = np.zeros(len(self.plan))
        """How many each direct join has taken, roughly. Only forecasts look."""
        self._exit_values: dict[tuple, Array] = {}

    def leaf(self, node: int) -> tuple[Entries, Inputs]:
        """A leaf's entries, and the monomial in each."""
        keys, choices = self.keys.leaf(node)
        options = self.leaves.factors.choices[node]
        numbers = np.array([(c.size, c.coefficient) for c in options], object).reshape(-1, 2)
        sources = np.full_like(choices, node)
        inputs = Inputs(np.arange(len(keys)), sources, choices, *numbers[choices].T)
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

    def exit_values(self, exits: Sequence[Exits]) -> Array:
        """The value of each way through all of these exits."""
        kind = tuple([(self.valuation.kind(self.leaves, source), ways) for source, ways in exits])
        if (values := self._exit_values.get(kind)) is not None:
            return values
        values = self.one
        for source, ways in exits:
            rows = np.array([row for row, way in enumerate(ways) for _ in way], np.int64)
            numbers = np.array([monomial for way in ways for monomial in way], object).reshape(
                -1, 2
            )
            own = self._filled(
                len(ways), Inputs(rows, np.full_like(rows, source), rows, *numbers.T)
            )
            slow, quick = np.divmod(np.arange(len(own) * len(values)), max(len(values), 1))
            values = self.packed.products(values, quick, own, slow)
        if len(self._exit_values) * len(values) * self.entry_bytes > _BLOCK_BYTES:
            self._exit_values.clear()
        self._exit_values[kind] = values
        return values

    def join(
        self, index: int, left: Entries, right: Entries, afford: Afford, streaming: bool
    ) -> Entries:
        """The direct join: every pair that fits. If `streaming`, the result may stay pending."""
        packed, step, flipped = self.packed, self.plan[index], should_flip(left, right)
        left, right, node = (right, left, step.right) if flipped else (left, right, step.left)
        other, exits = right.whole(), self.keys.exits(index)
        wiring = self.keys.wiring(index, other.keys, flipped)
        exit_values, are_ones = self.exit_values(exits), all(map(self._are_ones, exits))
        # A leaf's rows must stay in the order of its choices.
        if node >= self.plan.first and not left.pending:
            self._regroup(index, left, self.keys.scope(node), step.touched, afford)
        made: list[int] = []

        def join_family(family: Family) -> Family:
            keys, outs = family.keys[:0], self._stacked(len(family.values), 0)
            for i, move, o, j, way, keys in wiring(family.keys, family.keys[:0], self.block_size):
                copies = len(outs) * (2 if outs.shape[1] else 1)  # Growing takes a copy.
                growing = len(keys) * (copies * self.entry_bytes + _HASH_BYTES)
                afford(sum(made) * self.entry_bytes + growing)
                self.pairs[index] += len(o) * len(outs)
                if len(keys) > (room := outs.shape[1]):
                    old, outs = outs, self._stacked(len(outs), max(len(keys), 2 * room))
                    outs[:, :room] = old
                moves, rows = (other.values, j, exit_values, way), j[move] if are_ones else move
                for out, own in zip(outs, family.values, strict=True):
                    if are_ones:
                        packed.add_products(out, o, own, i, other.values, rows)
                    else:
                        packed.add_triples(out, o, own, i, moves, rows)
            made.append(len(keys) * len(outs))
            outs = outs if outs.shape[1] == len(keys) else outs[:, : len(keys)].copy()
            return Family(keys.copy(), list(outs))

        result = Entries(left.blocks.copy(), left.split, (*left.pending, join_family))
        if streaming and self._can_wait(index, result):
            return result
        return result.settle(self.keys, self.family_bytes, self.map)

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

    def padded(self, values: Array, length: int) -> Array:
        """These values, followed by zeros."""
        if len(values) == length:
            return values
        longer = self.packed.zeros(length)
        longer[: len(values)] = values
        return longer

    def map(self, work: Callable[[Any], T], items: Sequence[Any]) -> Iterable[T]:
        return self.threads.map(work, items) if self.threads and items[1:] else map(work, items)

    def _are_ones(self, exits: Exits) -> bool:
        """Whether each of these ways has the value 1, so that no product with it is needed."""
        sizes_matter = self.valuation.kind(self.leaves, exits.source)
        return all(
            len(way) == 1 and way[0].coefficient == 1 and not (way[0].size and sizes_matter)
            for way in exits.ways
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
        self,
        index: int,
        entries: Entries,
        scope: tuple[int, ...],
        touched: frozenset[int],
        afford: Afford,
    ) -> None:
        """Split a large table by the labels of the vertices that will be left alone the longest."""
        wanted = min(entries.size // self.block_size, _MOST_BLOCKS)
        blocks = sum([len(block.keys) > 0 for block in entries.blocks])
        most = 12 * wanted + 1
        if entries.split.isdisjoint(touched) and wanted / 4 <= blocks <= most:
            return
        sites = self.leaves.network.sites
        quiet = [v for v in scope if v not in touched and len(sites[v].table) > 1]
        if blocks > 1 or (wanted > 1 and quiet):
            afford(entries.size * (self.entry_bytes + 2))
        if wanted < 2 or not quiet:
            entries.whole()
            return
        turns = dict.fromkeys(quiet, inf)
        labellings_per_vertex = log(entries.size) / len(scope)
        enough = ceil(log(8 * wanted) / labellings_per_vertex)
        exactly = round(log(3 * wanted) / labellings_per_vertex)
        waiting = set(quiet)
        while len(waiting) > exactly and (index := self.plan.consumers[index]) < len(self.plan):
            for vertex in waiting & self.plan[index].touched:
                waiting.remove(vertex)
                turns[vertex] = index
        quiet.sort(key=turns.__getitem__, reverse=True)
        # With a block for each labelling, a nearly full table has only a few kinds of block.
        while (count := prod(len(sites[v].table) for v in quiet[:exactly])) > 4 * _MOST_BLOCKS:
            exactly -= 1
        if (filled := count) > most:  # But a sparse table may fall into many tiny blocks.
            stride = self.block_size // 256 | 1
            sample = np.concatenate([block.keys[::stride] for block in entries.blocks])
            filled = np.count_nonzero(np.bincount(self.keys.homes(sample, quiet[:exactly], count)))
        if count >= wanted and filled <= most and not self.keys.prunes:
            entries.regroup(self.keys, frozenset(quiet[:exactly]), count, self.map)
        else:
            entries.regroup(self.keys, frozenset(quiet[:enough]), wanted, self.map)
