"""Each fold over a vertex's edges as a small commutative monoid on the numbers 0, 1, 2, …

A letter is one way for an edge to look. The letters of one group are those of one kind of edge.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import Any, NamedTuple

from ..language.expressions import NEUTRAL, Over
from ..language.operators import NOTHING, Fault, Number, apply, frozen
from .spans import common_divisor, hull, span

FAULTY = -1
"""The state once a term has failed."""

Terms = Sequence[Sequence[Any]]
"""The fold's term for each letter of each group."""


class Reading(NamedTuple):
    """What is known of a fold, for a label's name and in words."""

    short: str
    long: str


class Extreme:
    """any, all, min or max. A state is the rank of the best term so far."""

    def __init__(self, over: Over, terms: Terms) -> None:
        self.over = over
        faults = [term for group in terms for term in group if isinstance(term, Fault)]
        neutral = NEUTRAL[over.fold]
        others = dict.fromkeys(frozen(term) for group in terms for term in group if term != neutral)
        try:
            values = (term for term in others if not isinstance(term, Fault))
            self.values = [neutral, *sorted(values, reverse=over.fold == "min")]
        except TypeError as error:
            raise over.place.mistake(str(error)) from None
        for a, b in pairwise(self.values[1:]):
            if not (a < b or b < a):  # As with sets. Python would take whichever comes first.
                raise over.place.mistake(f"neither of {a!r:.40} and {b!r:.40} is the greater")
        self.fault = faults[0] if faults else None
        self.steps = [
            [FAULTY if isinstance(term, Fault) else self.values.index(term) for term in group]
            for group in terms
        ]

    def keep(self, ranks: Sequence[int]) -> None:
        """Let each of these ranks stand for all up to the next."""
        self.values = [self.values[rank] for rank in ranks]
        # FAULTY is below them all, and so stays -1.
        self.steps = [[bisect_right(ranks, step) - 1 for step in group] for group in self.steps]

    @cached_property
    def _futures(self) -> list[Any]:
        return list(accumulate(reversed(self.values), hull))[::-1]

    def join(self, a: int, b: int) -> int:
        return max(a, b)

    def value(self, state: int) -> Any:
        return self.values[state]

    def future(self, state: int) -> Any:
        return self._futures[state]

    def least(self, state: int) -> int:
        return state

    def describe(self, states: Collection[int]) -> Reading | None:
        if len(states) == len(self.values):
            return None
        value = self.values[min(states)]
        if value is NOTHING:
            return Reading("=none", "empty so far")
        return Reading(f"={+value if isinstance(value, bool) else value}", f"{value} so far")


class Sum:
    """The sum is offset + step·count, and from `threshold` on, counts repeat with `period`.

    With `edges`, the number of edges in each group, counting begins at the least possible sum
    (`sign` 1) or the greatest (-1). So it only ever goes one way, and stops at `reach`.
    """

    def __init__(
        self, over: Over, terms: Terms, edges: Sequence[int] | None, sign: int, modulus: int
    ) -> None:
        self.over = over
        terms = [[apply("sum", [term], over.place) for term in group] for group in terms]
        faults = [term for group in terms for term in group if isinstance(term, Fault)]
        numbers = [[term for term in group if isinstance(term, Number)] for group in terms]
        self.fault = faults[0] if faults else None
        if edges is None:
            origins = [0] * len(terms)
            sign = 1 if any(term > 0 for group in numbers for term in group) else -1
        else:
            origins = [(min if sign > 0 else max)(group, default=0) for group in numbers]
        rises = [[term - o for term in group] for group, o in zip(numbers, origins, strict=True)]
        self.step = sign * (common_divisor(*(rise for group in rises for rise in group)) or 1)
        counts = [[rise // self.step for rise in group] for group in rises]
        self.offset, self.reach = 0, inf if any(map(any, counts)) else 0
        if edges is not None:
            self.offset = sum(n * origin for n, origin in zip(edges, origins, strict=True))
            self.reach = sum(n * max(c, default=0) for n, c in zip(edges, counts, strict=True))
        self.is_signed = any(count < 0 for group in counts for count in group)
        self._terms = list(zip(terms, origins, strict=True))
        self.threshold = 0
        self.period = (Fraction(modulus) / abs(self.step)).numerator if modulus > 1 else 1
        self._stop_at_reach()

    @property
    def steps(self) -> list[list[int]]:
        return [
            [
                FAULTY if isinstance(term, Fault) else self.join(0, (term - origin) // self.step)
                for term in group
            ]
            for group, origin in self._terms
        ]

    def count_further(self) -> None:
        self.threshold = 2 * self.threshold or 1
        self._stop_at_reach()

    def join(self, a: int, b: int) -> int:
        count, threshold = a + b, self.threshold
        return count if 0 <= count < threshold else threshold + (count - threshold) % self.period

    def value(self, state: int) -> Any:
        if state < self.threshold:
            return self._sums(state, state, 1)
        return self._sums(state, self.reach, self.period)

    def future(self, state: int) -> Any:
        return self._sums(self.least(state), self.reach, 1)

    def least(self, state: int) -> int:
        """The least state that joins can lead to."""
        return min(state, self.threshold)

    def describe(self, states: Collection[int]) -> Reading | None:
        if len(states) == self.threshold + self.period:
            return None
        first, end = min(states), self.threshold + self.period
        value = self.offset + self.step * first
        rising, modulus = self.step > 0, abs(self.step) * self.period
        if len(states) == end - first and (len(states) > 1 or self.period == 1 < self.reach):
            return Reading(
                f"{'><'[not rising]}={value}", f"{value} or {'more' if rising else 'less'}"
            )
        when = (
            f"unless later edges {'raise' if rising else 'lower'} it" if self.offset else "so far"
        )
        if self.period > 1 and max(states) >= self.threshold:
            return Reading(f"={value}mod{modulus}", f"{value} modulo {modulus} {when}")
        return Reading(f"={value}", f"{value} {when}")

    def _sums(self, first: int, last: Any, stride: int) -> Any:
        start = self.offset + self.step * first
        end = (inf if self.step > 0 else -inf) if last == inf else self.offset + self.step * last
        low, high = (-inf, inf) if self.is_signed else sorted((start, end))
        return span(low, high, start, abs(self.step) * stride)

    def _stop_at_reach(self) -> None:
        if self.threshold + self.period > self.reach:
            self.threshold, self.period = int(self.reach), 1
