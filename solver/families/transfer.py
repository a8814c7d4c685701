"""The map that one layer applies to a table. It is held step by step, and never as one matrix."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...algebra.packed.base import Array, Packed
from ...algebra.packed.elements import Terms

PAIR_BYTES = 12


class Transitions(NamedTuple):
    """One step: out[targets[t]] += table[sources[t]] · weights[kinds[t]] for every t."""

    sources: Array
    targets: Array
    kinds: Array
    weights: Any
    """A list of `Terms`, or an array of packed values."""
    before: int
    after: int
    """The numbers of entries in the two tables."""

    def apply(self, packed: Packed, table: Array) -> Array:
        out = packed.zeros(self.after)
        packed.add_products(out, self.targets, table, self.sources, self.weights, self.kinds)
        return out

    def transposed(self) -> Transitions:
        sources, targets, kinds, weights, before, after = self
        return Transitions(targets, sources, kinds, weights, after, before)

    def where(self, kept: Array) -> Transitions:
        return Transitions(self.sources[kept], self.targets[kept], self.kinds[kept], *self[3:])


class TransferLayer(NamedTuple):
    steps: Sequence[Transitions]
    end: Array
    """The answer for a member that ends before this layer is the table's product with this."""


@dataclass(frozen=True)
class Transfer:
    """A sequence of tables. From `start`, the layers are applied in turn, round after round."""

    packed: Packed
    start: Array
    layers: Sequence[TransferLayer]

    @property
    def pairs(self) -> int:
        return sum(len(step.sources) for layer in self.layers for step in layer.steps)

    def round(self, table: Array) -> tuple[Array, list[Any]]:
        """The table after all layers, and the answer before each."""
        packed, answers = self.packed, []
        for steps, end in self.layers:
            rows, answer = np.arange(len(end), dtype=np.int32), packed.zeros(1)
            packed.add_products(answer, np.zeros_like(rows), table, rows, end, rows)
            answers += packed.unpack(answer)
            table = applied(steps, packed, table)
        return table, answers


class LayerMap(NamedTuple):
    """The answer for a member is tail(layer^t(head(1))), where head and tail lack t of its layers.

    The weights are polynomials in the size, so the map serves every query.
    """

    head: Sequence[Transitions]
    layer: Sequence[Transitions]
    tail: Sequence[Transitions]

    @property
    def entries(self) -> int:
        return self.layer[0].before

    def transfer(self, packed: Packed, pack: Callable[[list[Terms]], Array]) -> Transfer:
        """With each weight turned into a value of this kind."""
        head, layer, tail = ([s._replace(weights=pack(s.weights)) for s in part] for part in self)
        one = packed.powers(np.zeros(1, np.int64))
        end = applied([step.transposed() for step in reversed(tail)], packed, one)
        return Transfer(packed, applied(head, packed, one), [TransferLayer(layer, end)])

    def with_sizes_from_zero(self) -> tuple[LayerMap, int, int]:
        """The least size of each step is taken out. Also return its sum at t = 0, and by layer."""
        lowest = [[min(map(min, step.weights), default=0) for step in part] for part in self]
        shifted = (map(_without, part, sizes) for part, sizes in zip(self, lowest, strict=True))
        head, layer, tail = map(sum, lowest)
        return LayerMap(*map(list, shifted)), head + tail, layer

    def trimmed(self) -> LayerMap:
        """Without the entries that lead to no solution. They could only delay a proof."""
        wanted = np.ones(1, bool)
        for step in reversed(self.tail):
            wanted = _leading_to(step, wanted)
        layer, (kept, *_) = useful_part(self.layer, {0: wanted})
        rows, numbers = np.flatnonzero(kept).astype(np.int32), np.arange(kept.sum(), dtype=np.int32)
        selection = Transitions(rows, numbers, np.zeros_like(rows), [{0: 1}], len(kept), len(rows))
        return LayerMap([*self.head, selection], layer, [selection.transposed(), *self.tail])


def applied(steps: Sequence[Transitions], packed: Packed, table: Array) -> Array:
    for step in steps:
        table = step.apply(packed, table)
    return table


def useful_part(
    cycle: Sequence[Transitions], wanted: Mapping[int, Array]
) -> tuple[list[Transitions], list[Array]]:
    """Keep the entries that lead to a wanted one, in any number of rounds of these steps.

    wanted[i] flags entries of the table before step i. So does the i-th array that is returned.
    """
    kept = [np.zeros(step.before, bool) | wanted.get(at, False) for at, step in enumerate(cycle)]
    is_growing = True
    while is_growing:
        count = kept[0].sum()
        for at, step in reversed(list(enumerate(cycle))):
            kept[at] |= _leading_to(step, kept[(at + 1) % len(cycle)])
        is_growing = kept[0].sum() > count
    ends = zip(kept, [*kept[1:], kept[0]], strict=True)
    return [_between(step, *flags) for step, flags in zip(cycle, ends, strict=True)], kept


def _without(step: Transitions, size: int) -> Transitions:
    weights = [{s - size: c for s, c in terms.items()} for terms in step.weights]
    return step._replace(weights=weights)


def _leading_to(step: Transitions, wanted: Array) -> Array:
    found = np.zeros(step.before, bool)
    found[step.sources[wanted[step.targets]]] = True
    return found


def _between(step: Transitions, before: Array, after: Array) -> Transitions:
    """The step on the flagged entries alone, which are numbered anew."""
    if before.all() and after.all():
        return step
    sources, targets, kinds, weights, _, _ = step.where(after[step.targets])
    old, new = (flags.cumsum(dtype=np.int32) - 1 for flags in (before, after))
    return Transitions(
        old[sources], new[targets], kinds, weights, int(before.sum()), int(after.sum())
    )
