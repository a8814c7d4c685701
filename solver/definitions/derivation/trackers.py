"""All that a vertex with fixed values must remember of its edges, or a total of the graph."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from ....algebra.errors import LimitError
from ..language.expressions import Interpreter, Over
from ..language.operators import Fault
from .counting import UPWARD, Counting, Group, Letter, NeedsDegree, Watch, Way
from .semigroups import TooManyStates
from .tallies import FAULTY, Reading

MAX_STATES = 20_000

_WAYS = UPWARD, Way(sign=-1), Way(crowded=True), Way(crowded=True, itemised=True)


class Tracker:
    """The least monoid that decides a Watch. An outcome is None, a Fault, or the outputs."""

    def __init__(self, counting: Counting, limit: int, ceiling: int = 0) -> None:
        self.tallies, self.semigroup = counting.tallies, counting.semigroup(limit, ceiling)
        self.unit = self.semigroup[(0,) * len(self.tallies)]
        self._effects = {key: self.semigroup[state] for key, state in counting.steps().items()}

    @classmethod
    def for_any_degree(
        cls, watch: Watch, groups: Sequence[Group], ceiling: int, evaluate: Interpreter
    ) -> Tracker:
        """Raises NeedsDegree if a sum must count past the ceiling, or work grows beyond it."""
        trial = Interpreter(5000 * ceiling)
        try:
            found = cls(Counting(watch, groups, None, trial), MAX_STATES, ceiling)
        except (TooManyStates, LimitError):
            cause = "one table for every degree is past the limit on states"
            raise NeedsDegree(watch.place.excess, cause) from None
        evaluate.spend(trial.steps, watch.place)
        return found

    @classmethod
    def for_edges(
        cls, watch: Watch, groups: Sequence[Group], edges: Sequence[int], evaluate: Interpreter
    ) -> Tracker:
        """For so many edges of each group. Of the ways to count, the shortest is taken."""
        counting = cache(lambda way: Counting(watch, groups, edges, evaluate, way))
        for limit in 8, 64, 512, 4096, MAX_STATES:
            found = []
            for way in _WAYS:
                if way.crowded and (limit == 8 or found):
                    break
                if way.sign < 0 and limit > 64 and len(counting(UPWARD).tallies) > 2:
                    continue  # All sums count one way, and it seldom suits many to count down.
                with suppress(TooManyStates):
                    found.append(cls(counting(way), limit))
            if found:
                return min(found, key=lambda tracker: len(tracker.semigroup))
        raise watch.place.excess(f"this has more than {MAX_STATES:,} states, which is the limit")

    def effect(self, group: Group, letter: Letter) -> int | None:
        return self._effects.get((group, letter))

    @cached_property
    def may_fail(self) -> bool:
        return any(isinstance(outcome, Fault) for outcome in self.semigroup.outcomes)

    def outcomes(self, edges: Iterable[tuple[Group, int]]) -> list[tuple[Any, ...]]:
        """What can come of so many edges of each group. If that is a Fault, it is raised."""
        cells, states = self.semigroup.cells, {self.unit}
        for group, number in edges:
            steps = {self.effect(group, letter) for letter in group}
            for _ in range(number):
                before = states
                states = {
                    cells[a][b] for a in states if a is not None for b in steps if b is not None
                }
                if states == before:
                    break
        found = [self.semigroup.outcomes[a] for a in sorted(a for a in states if a is not None)]
        for outcome in found:
            if isinstance(outcome, Fault):
                raise outcome.error()
        return [outcome for outcome in found if outcome is not None]

    def describe(self, state: int) -> list[tuple[Over, Reading]]:
        """What is known of each fold in this class."""
        members, found = self.semigroup.members[state], []
        for at, tally in enumerate(self.tallies):
            rest = members[0][:at] + members[0][at + 1 :]
            alike = {m[at] for m in members if m[:at] + m[at + 1 :] == rest} - {FAULTY}
            if text := tally.describe(alike) if alike else Reading("=error", "an error"):
                found.append((tally.over, text))
        return found


class UnknownTotal:
    """Stands for a total when no graph is given. It may tell any two letters apart."""

    def __init__(self) -> None:
        self._labels: dict[Letter, int] = {}

    def effect(self, group: Group, letter: Letter) -> int | None:
        return self._labels.setdefault(letter, len(self._labels))


Totals = Sequence[Tracker | UnknownTotal]
