"""The semigroup of a single sum, which is what a budget needs.

`Semigroup` would find the same classes in the same order. But here a state is one number, and a
product is an addition, so whole ranges of states are handled at once.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any

import numpy as np

from ....algebra.tables.grids import SumTable
from .intervals import is_inexact
from .semigroups import Semigroup, TooManyStates, numbered

MOST_COUNTS = 1 << 16
"""Sets of counts are held as bits, so the cap must not be higher."""
_SHORT = 8  # So few counts take less time one by one than as intervals.

Outcome = Callable[[int, int], Any]
"""The outcome of all counts from a first to a last, or an inexact value if they may differ."""


class SumSemigroup(Semigroup[tuple[int, ...]]):
    """The sums of the generators, of which the first is 0. The cap stands for all from there on.

    >>> budget = SumSemigroup([0, 2, 3], 6, lambda count, _: count < 6 or None, 9)
    >>> budget.members, budget.cells[1]
    ([[(0,)], [(2,)], [(3,)], [(4,), (5,)]], [1, 3, 3, None])
    """

    def __init__(self, generators: Sequence[int], cap: int, outcome: Outcome, limit: int) -> None:
        if outcome(cap, cap) is None:  # As in `Semigroup`, only generators count if they are dead.
            limit += 1 - len({step for step in generators if step >= cap})
        self._cap, counts = cap, _sums_of(generators, cap, limit)
        by_count = _outcomes_by_count(sorted(counts), outcome)
        futures = _futures(counts, counts, by_count, cap)
        outcomes, blocks = [None, *map(by_count.get, counts)], numbered([(), *futures])
        self._set_classes([None, *((count,) for count in counts)], blocks, outcomes)

    def __getitem__(self, state: tuple[int, ...] | None) -> int | None:
        return self._class[state and (min(state[0], self._cap),)]

    @cached_property
    def table(self) -> SumTable:
        """With the lowest cap that will do."""
        label_of = np.full(self._cap + 1, -1)
        for label, members in enumerate(self.members):
            label_of[[count for (count,) in members]] = label
        last = self._class.get((self._cap,))
        others = (state[0] for state, label in self._class.items() if state and label != last)
        cap = max(others, default=-1) + 1
        counts = [min(min(members)[0], cap) for members in self.members]
        return SumTable(range(len(self)), counts, [*label_of[:cap], -1 if last is None else last])

    @cached_property
    def cells(self) -> Any:
        return list(map(list, self.table.cells))


def distinguishable_sums(by_edge: Sequence[Sequence[int]], cap: int, outcome: Outcome) -> int:
    """How many sums of half of the edges the other half tells apart.

    Each edge adds one of its steps. Every monoid that decides the outcome must keep those apart.
    """
    first, second, both = (_attained(part, cap) for part in (by_edge[::2], by_edge[1::2], by_edge))
    return len({*_futures(first, second, _outcomes_by_count(both, outcome), cap)} - {()})


def _attained(by_edge: Sequence[Sequence[int]], cap: int) -> list[int]:
    sums, below_cap = 1, (1 << cap) - 1
    for steps in by_edge:
        sums = reduce(or_, (sums << min(step, cap) for step in steps), 0)
        sums = sums & below_cap | (sums > below_cap) << cap
    return [count for count, bit in enumerate(reversed(f"{sums:b}")) if bit == "1"]


def _sums_of(generators: Iterable[int], cap: int, limit: int) -> list[int]:
    """In the order of a breadth-first search."""
    steps = list(dict.fromkeys(min(step, cap) for step in generators))
    counts, seen, as_bits = steps.copy(), set(steps), sum(1 << step for step in steps)
    known = as_bits | (-1 << cap if cap in seen else 0)  # Most counts lead to nothing new.
    for count in counts:
        if len(counts) > limit:
            raise TooManyStates
        for step in steps if as_bits << count & ~known else ():
            if (new := min(count + step, cap)) not in seen:
                seen.add(new)
                counts.append(new)
                known |= (-1 if new == cap else 1) << new
    return counts


def _outcomes_by_count(counts: Sequence[int], outcome: Outcome) -> dict[int, Any]:
    """For these ascending counts, by bisection."""
    if len(counts) <= _SHORT:
        return {count: outcome(count, count) for count in counts}
    if not is_inexact(common := outcome(counts[0], counts[-1])):
        return dict.fromkeys(counts, common)
    half = len(counts) // 2
    return _outcomes_by_count(counts[:half], outcome) | _outcomes_by_count(counts[half:], outcome)


def _futures(
    counts: list[int], further: list[int], outcomes: dict[int, Any], cap: int
) -> Iterator[Hashable]:
    """For each count, a value that stands for the outcomes after adding each of the further ones.

    It is () if they are all None. The outcomes are numbered, and an integer holds one binary digit
    of that number for all counts. So adding a count is a shift.
    """
    numbers, is_further = np.zeros(cap + 1, int), np.zeros(cap + 1, bool)
    numbers[list(outcomes)], is_further[further] = numbered([None, *outcomes.values()])[1:], True
    numbers, mask = np.append(numbers, numbers[-1].repeat(cap)), _as_bits(is_further)
    digits = [_as_bits(numbers >> at & 1) for at in range(int(numbers.max()).bit_length())]
    for count in counts:
        future = tuple([digit >> count & mask for digit in digits])
        yield future if any(future) else ()


def _as_bits(bits: np.ndarray) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
