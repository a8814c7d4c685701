"""Accumulators: each holds one aggregate over the edges read so far, as a state 0, 1, 2, ….

State 0 means that no edge has been read, and `steps[i][j]` is the state after symbol j of alphabet
i. `join` combines the states of two disjoint sets of edges. `value` is the aggregate in a state,
and `future` covers all that more edges can make of it. Both may be intervals.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, pairwise
from math import inf
from typing import Any, NamedTuple

from ....algebra.periodic import counter_state
from ..language.expressions import NEUTRAL, GraphLoop
from ..language.operators import NOTHING, Failure, Number, apply, frozen
from .intervals import common_divisor, hull, interval

FAILED = -1
"""The state once a term has raised an error."""

Terms = Sequence[Sequence[Any]]
"""terms[i][j] is the aggregate's term for symbol j of alphabet i."""


class Description(NamedTuple):
    """What is known of an aggregate, as part of a label's name and in words."""

    short: str
    long: str


class Extremum:
    """The accumulator of any, all, min or max. A state is the rank of the best term so far."""

    def __init__(self, loop: GraphLoop, terms: Terms) -> None:
        self.loop, self.failure = loop, Failure.among(chain(*terms))
        self.values = _worst_to_best(loop, terms)
        self.steps = [
            [FAILED if isinstance(term, Failure) else self.values.index(term) for term in row]
            for row in terms
        ]

    def keep(self, ranks: Sequence[int]) -> None:
        """Merge each of these ranks with all that lie between it and the next of them."""
        self.values = [self.values[rank] for rank in ranks]
        # FAILED is below them all, and so stays -1.
        self.steps = [[bisect_right(ranks, step) - 1 for step in row] for row in self.steps]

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

    def describe(self, states: Collection[int]) -> Description | None:
        if len(states) == len(self.values):
            return None
        value = self.values[min(states)]
        if value is NOTHING:
            return Description("=none", "empty so far")
        return Description(f"={+value if isinstance(value, bool) else value}", f"{value} so far")


class Sum:
    """The accumulator of a sum, which it holds as offset + step·count.

    A count below `threshold` is its own state. Larger counts are known only modulo `period`.

    If `edges` gives the number of edges with each alphabet, the offset is the least possible sum
    (`sign` 1) or the greatest (-1). Then the count can only rise, and never passes `reach`.
    """

    def __init__(
        self, loop: GraphLoop, terms: Terms, edges: Sequence[int] | None, sign: int, modulus: int
    ) -> None:
        terms = [[apply("sum", [term], loop.place) for term in row] for row in terms]
        self.loop, self.failure = loop, Failure.among(chain(*terms))
        numbers = [[term for term in row if isinstance(term, Number)] for row in terms]
        origins, self.step = _scale(numbers, None if edges is None else sign)
        self._counts = [
            [term if isinstance(term, Failure) else (term - origin) // self.step for term in row]
            for row, origin in zip(terms, origins, strict=True)
        ]
        self._measure(origins, edges)
        self.threshold = 0
        self.period = (Fraction(modulus) / abs(self.step)).numerator if modulus > 1 else 1
        self._stop_at_reach()

    @property
    def steps(self) -> list[list[int]]:
        return [
            [FAILED if isinstance(count, Failure) else self.join(0, count) for count in row]
            for row in self._counts
        ]

    def count_further(self) -> None:
        self.threshold = 2 * self.threshold or 1
        self._stop_at_reach()

    def join(self, a: int, b: int) -> int:
        return counter_state(a + b, self.threshold, self.period)

    def sum_at(self, count: int) -> Number:
        return self.offset + self.step * count

    def value(self, state: int) -> Any:
        if state < self.threshold:
            return self._sums(state, state, 1)
        return self._sums(state, self.reach, self.period)

    def values_between(self, first: int, last: int) -> Any:
        """What covers the values of all these states."""
        return self._sums(first, last if last < self.threshold else self.reach, 1)

    def future(self, state: int) -> Any:
        return self._sums(self.least(state), self.reach, 1)

    def least(self, state: int) -> int:
        """The least state that further edges can lead to."""
        return min(state, self.threshold)

    def describe(self, states: Collection[int]) -> Description | None:
        if len(states) == self.threshold + self.period:
            return None
        first, end = min(states), self.threshold + self.period
        value, modulus = self.sum_at(first), abs(self.step) * self.period
        sign, more, move = (">", "more", "raise") if self.step > 0 else ("<", "less", "lower")
        if len(states) == end - first and (len(states) > 1 or self.period == 1 < self.reach):
            return Description(f"{sign}={value}", f"{value} or {more}")
        when = f"unless later edges {move} it" if self.offset else "so far"
        if self.period > 1 and max(states) >= self.threshold:
            return Description(f"={value}mod{modulus}", f"{value} modulo {modulus} {when}")
        return Description(f"={value}", f"{value} {when}")

    def _measure(self, origins: list[Number], edges: Sequence[int] | None) -> None:
        """Find the sum at count 0, the greatest count, and whether some term lowers the count."""
        counts = [[count for count in row if isinstance(count, int)] for row in self._counts]
        self.is_signed = any(count < 0 for count in chain(*counts))
        self.offset, self.reach = 0, inf if any(chain(*counts)) else 0
        if edges is not None:
            self.offset = sum(n * origin for n, origin in zip(edges, origins, strict=True))
            self.reach = sum(n * max(c, default=0) for n, c in zip(edges, counts, strict=True))

    def _sums(self, first: int, last: Any, stride: int) -> Any:
        """The interval of the sums at the counts first, first + stride, … up to last."""
        start = self.sum_at(first)
        end = (inf if self.step > 0 else -inf) if last == inf else self.sum_at(last)
        low, high = (-inf, inf) if self.is_signed else sorted((start, end))
        return interval(low, high, start, abs(self.step) * stride)

    def _stop_at_reach(self) -> None:
        if self.threshold + self.period > self.reach:
            self.threshold, self.period = int(self.reach), 1


def _scale(terms: list[list[Number]], sign: int | None) -> tuple[list[Number], Number]:
    """For each alphabet the term that counts as 0, and the step between counts.

    Without a `sign` the number of edges is unknown, so only the term 0 can count as 0.
    """
    if sign is None:
        origins: list[Number] = [0] * len(terms)
        sign = 1 if any(term > 0 for term in chain(*terms)) else -1
    else:
        origins = [(min if sign > 0 else max)(row, default=0) for row in terms]
    rises = (term - origin for row, origin in zip(terms, origins, strict=True) for term in row)
    return origins, sign * (common_divisor(*rises) or 1)


def _worst_to_best(loop: GraphLoop, terms: Terms) -> list[Any]:
    """The extremum of no terms, and then the other distinct terms in order."""
    neutral = NEUTRAL[loop.aggregate]
    others = (frozen(t) for t in chain(*terms) if t != neutral and not isinstance(t, Failure))
    try:
        values = sorted(dict.fromkeys(others), reverse=loop.aggregate == "min")
    except TypeError as error:
        raise loop.place.mistake(str(error)) from None
    for a, b in pairwise(values):
        if not (a < b or b < a):  # As with sets. Python would take whichever comes first.
            raise loop.place.mistake(f"neither of {a!r:.40} and {b!r:.40} is the greater")
    return [neutral, *values]
