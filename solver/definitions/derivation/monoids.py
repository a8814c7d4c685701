"""The transition monoid of a constraint: all that a vertex must remember of the edges read so far.

Edges come in no order, so the monoid is commutative, and its product is the join of two labels.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from ....algebra.errors import LimitError
from ..language.expressions import GraphLoop, Interpreter
from ..language.operators import Failure, or_raise
from ..language.places import Place
from .accumulators import FAILED, Description
from .constraints import Accumulators, Alphabet, Constraint, NeedsDegree, Strategy, Symbol
from .semigroups import TooManyStates

MAX_STATES = 20_000
MAX_LABELS = 2048

_UPWARD = Strategy()
_STRATEGIES = (
    _UPWARD,
    Strategy(sign=-1),
    Strategy(limits_edges=True),
    Strategy(limits_edges=True, by_symbol=True),
)


class Monoid:
    """Its elements are the numbers of the classes of `semigroup`. None means "never accepted".

    An element's outcome is None if the constraint rejects it, a Failure, or else the outputs.
    """

    def __init__(self, accumulators: Accumulators, limit: int, ceiling: int = 0) -> None:
        self.accumulators = accumulators.members
        self.semigroup = accumulators.semigroup(limit, ceiling)
        self.unit = self.semigroup[(0,) * len(self.accumulators)]
        self._elements = {key: self.semigroup[step] for key, step in accumulators.steps().items()}

    @classmethod
    def for_any_degree(
        cls, constraint: Constraint, alphabets: Sequence[Alphabet], ceiling: int, work: Interpreter
    ) -> Monoid:
        """Raise NeedsDegree if a sum must count past `ceiling`, or the attempt takes too long."""
        trial = Interpreter(5000 * ceiling)
        try:
            accumulators = Accumulators(constraint, alphabets, None, trial, _UPWARD)
            found = cls(accumulators, MAX_STATES, ceiling)
        except (TooManyStates, LimitError):
            cause = "one table for every degree is past the limit on states"
            raise NeedsDegree(constraint.place.excess, cause) from None
        work.spend(trial.steps, constraint.place)
        return found

    @classmethod
    def for_edges(
        cls, constraint: Constraint, edges: Counter[Alphabet], work: Interpreter
    ) -> Monoid:
        """For so many edges with each alphabet. The strategies are tried under a rising limit."""
        numbers = list(edges.values())
        counted = cache(lambda how: Accumulators(constraint, list(edges), numbers, work, how))
        for limit in 8, 64, 512, 4096, MAX_STATES:
            found = []
            for strategy in _STRATEGIES:
                if strategy.limits_edges and (limit == 8 or found):
                    break
                if strategy.limits_edges and counted(_UPWARD).fewest_states > limit:
                    break
                if strategy.sign < 0 and limit > 64 and len(counted(_UPWARD).members) > 2:
                    continue  # All sums would count down, which seldom suits many at once.
                with suppress(TooManyStates):
                    found.append(cls(counted(strategy), limit))
            if found:
                return min(found, key=lambda monoid: len(monoid.semigroup))
        raise constraint.place.excess(
            f"this has more than {MAX_STATES:,} states, which is the limit"
        )

    def element(self, alphabet: Alphabet, symbol: Symbol) -> int | None:
        return self._elements.get((alphabet, symbol))

    @cached_property
    def may_fail(self) -> bool:
        return Failure.among(self.semigroup.outcomes) is not None

    def possible_outputs(self, edges: Counter[Alphabet], or_more: bool) -> list[tuple[Any, ...]]:
        """The outputs that these edges can lead to. If they can lead to a Failure, it is raised."""
        cells = self.semigroup.cells
        reached: set[Any] = {self.unit} - {None}
        for alphabet, number in edges.items():
            steps: set[Any] = {self.element(alphabet, symbol) for symbol in alphabet} - {None}
            for _ in range(number):
                before, reached = reached, {cells[a][b] for a in reached for b in steps} - {None}
                if reached == before:
                    break
        further: set[Any] = {*self._elements.values()} - {None} if or_more else set()
        while new := {cells[a][b] for a in reached for b in further} - reached - {None}:
            reached |= new
        outcomes = [or_raise(self.semigroup.outcomes[a]) for a in sorted(reached)]
        return [outcome for outcome in outcomes if outcome is not None]

    def describe(self, element: int) -> list[tuple[GraphLoop, Description]]:
        """What this element says about each aggregate, leaving out those that it leaves open."""
        states, found = self.semigroup.members[element], []
        for at, accumulator in enumerate(self.accumulators):
            rest = states[0][:at] + states[0][at + 1 :]
            alike = {s[at] for s in states if s[:at] + s[at + 1 :] == rest} - {FAILED}
            if text := accumulator.describe(alike) if alike else Description("=error", "an error"):
                found.append((accumulator.loop, text))
        return found


class UnknownMonoid:
    """Stands in for a total's monoid when there is no graph. Each symbol is a different element."""

    def __init__(self) -> None:
        self._elements: dict[Symbol, int] = {}

    def element(self, alphabet: Alphabet, symbol: Symbol) -> int | None:
        return self._elements.setdefault(symbol, len(self._elements))


TotalMonoids = Sequence[Monoid | UnknownMonoid]


def check_labels(count: int, place: Place) -> None:
    if count > MAX_LABELS:
        raise place.excess(f"this needs {count:,} labels; the limit is {MAX_LABELS:,}")
