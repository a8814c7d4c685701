"""Give each aggregate in a constraint (`sum`, `any`, …) an accumulator with finitely many states.

A sum has no last value, so it is counted only up to a threshold. The threshold starts at 0, and is
doubled until interval arithmetic shows that the constraint treats all larger sums alike.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property
from itertools import chain, groupby
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

from ..language.expressions import GraphLoop, Interpreter, Name, Node, Slot, nodes, rewritten
from ..language.operators import Failure, frozen
from ..language.places import Place
from .accumulators import FAILED, Extremum, Sum, Terms
from .intervals import ANYTHING, is_inexact, on_intervals, periods
from .rewriting import SYMBOL, fused, unnested
from .semigroups import Semigroup
from .sums import MOST_COUNTS, SumSemigroup, distinguishable_sums

Symbol = tuple[Any, ...]
"""What a vertex reads of one edge and its far end: a value for each of a constraint's `slots`."""
Alphabet = tuple[Symbol, ...]
"""The symbols that may be read of one edge. Edges with other attributes have other alphabets."""
State = tuple[int, ...]
"""A state for each accumulator."""


class Constraint(NamedTuple):
    """A condition on the multiset of symbols that a vertex reads of its edges."""

    require: Any
    outputs: tuple[Any, ...]
    """Expressions for the vertex's size, and then for its terms in the totals."""
    slots: tuple[Slot, ...]
    place: Place


class NeedsDegree(Exception):
    """No table of the allowed size was found that serves every degree."""

    def __init__(self, error: Callable[[str], Exception], cause: str) -> None:
        self.error = error(f"{cause}; `treejoin table --degree D` shows the table for one degree")


class Strategy(NamedTuple):
    """How to count sums when the number of edges is known. Each suits different constraints."""

    sign: int = 1
    """1 counts up from the least possible sum, and -1 down from the greatest."""
    limits_edges: bool = False
    """Drop states that need more edges than there are. That may keep equivalent states apart."""
    by_symbol: bool = False
    """Count the edges with each symbol, in place of the sum of their terms."""


class _Undecided(Exception):
    """A state stands for sums that the constraint may tell apart, so these must count further."""

    def __init__(self, sums: list[Sum]) -> None:
        self.sums = sums


class Accumulators:
    """The accumulators of one constraint, which read each symbol side by side.

    There are edges[i] edges with alphabets[i], or any number if `edges` is None.
    """

    def __init__(
        self,
        constraint: Constraint,
        alphabets: Sequence[Alphabet],
        edges: Sequence[int] | None,
        evaluate: Interpreter,
        strategy: Strategy,
    ) -> None:
        self._alphabets, self._evaluate, self._place = alphabets, evaluate, constraint.place
        self._edges = edges
        self._most_edges = sum(edges) if edges and strategy.limits_edges else None
        self._views = {
            symbol: {**dict(zip(constraint.slots, symbol, strict=True)), SYMBOL: number}
            for number, symbol in enumerate(dict.fromkeys(chain(*alphabets)))
        }
        self._aggregates: dict[Hashable, tuple[Hashable, GraphLoop, Terms]] = {}
        parts = []
        for part in constraint.require, *constraint.outputs:
            flat = unnested(part, list(self._views.values()), evaluate, strategy.by_symbol)
            parts.append(rewritten(flat if strategy.by_symbol else fused(flat), self._as_name))
        self._require, *self._outputs = parts
        self._cost = sum(2 for _ in nodes(*parts))

        period = periods(*parts)
        self._names = [name for name, _, _ in self._aggregates.values()]
        self.members = [
            Sum(loop, terms, edges, strategy.sign, period.get(name, 1))
            if loop.aggregate == "sum"
            else Extremum(loop, terms)
            for name, loop, terms in self._aggregates.values()
        ]

    def steps(self) -> dict[tuple[Alphabet, Symbol], State]:
        """The state after reading one symbol."""
        by_member = [member.steps for member in self.members]
        return {
            (alphabet, symbol): tuple(steps[row][column] for steps in by_member)
            for row, alphabet in enumerate(self._alphabets)
            for column, symbol in enumerate(alphabet)
        }

    def semigroup(self, limit: int, ceiling: int) -> Semigroup[State]:
        """The states up to equivalence. A sum over any number of edges may count to `ceiling`."""
        match self.members:
            case [Extremum() as only]:  # Merge its equivalent values first, as there may be many.
                outcomes = (self._decided({self._names[0]: value}) for value in only.values)
                runs = groupby(enumerate(outcomes), key=itemgetter(1))
                only.keep([next(run)[0] for _, run in runs])
            case [Sum() as only] if self._most_edges is None and self._cap is not None:
                return SumSemigroup(
                    [0, *chain(*only.steps)], self._cap, self._outcome_between, limit
                )
        while True:
            try:
                return self._explore(limit)
            except _Undecided as undecided:
                for member in undecided.sums:
                    member.count_further()
                    if member.reach == inf and (member.is_signed or member.threshold > ceiling):
                        cause = "this makes a vertex's table depend on its degree"
                        raise NeedsDegree(member.loop.place.mistake, cause) from None

    @cached_property
    def fewest_states(self) -> int:
        """A lower bound on the states that any strategy needs."""
        if self._edges is None or self._cap is None:
            return 0
        by_alphabet = zip(self.members[0].steps, self._edges, strict=True)
        by_edge = [steps for steps, number in by_alphabet for _ in range(number)]
        return distinguishable_sums(by_edge, self._cap, self._outcome_between)

    @cached_property
    def _cap(self) -> int | None:
        """For a single sum that suits `SumSemigroup`, the count from which on all are alike."""
        match self.members:
            case [Sum(period=1, failure=None) as only] if self._edges is not None:
                while is_inexact(self._outcome_between(only.threshold, only.threshold)):
                    only.count_further()
                counts = range(min(only.threshold, MOST_COUNTS))
                cap = bisect_left(counts, True, key=lambda count: self._is_hopeless((count,)))
                return cap if cap < MOST_COUNTS else None
        return None

    def _outcome_between(self, first: int, last: int) -> Any:
        """As `_decided`, for a range of states of a single sum."""
        (only,) = self.members
        assert isinstance(only, Sum)
        return self._decided({self._names[0]: only.values_between(first, last)})

    def _is_hopeless(self, state: State) -> bool:
        self._evaluate.spend(self._cost, self._place)
        return not on_intervals(self._require, self._futures(state))

    def _as_name(self, loop: Node) -> Name | None:
        """Replace an aggregate by a name for its value. Those with equal terms share a name."""
        if not isinstance(loop, GraphLoop):
            return None
        term = {s: self._evaluate(loop.parts[0], {loop.number: v}) for s, v in self._views.items()}
        terms = [[term[symbol] for symbol in alphabet] for alphabet in self._alphabets]
        new = ("aggregate", len(self._aggregates)), loop, terms
        name, _, _ = self._aggregates.setdefault((loop.aggregate, repr(terms)), new)
        return Name(loop.place, (), name)

    def _explore(self, limit: int) -> Semigroup[State]:
        """One attempt, with the present thresholds."""
        disjoint = self._disjoint_members()

        @cache
        def is_dead(state: State) -> bool:
            most = self._most_edges
            if most is not None and self._fewest_edges(state, disjoint) > most:
                return True
            return self._is_hopeless(state)

        def join(a: State, b: State) -> State | None:
            self._evaluate.spend(1 + len(a) // 4, self._place)
            state = tuple(
                FAILED if FAILED in (x, y) else member.join(x, y)
                for member, x, y in zip(self.members, a, b, strict=True)
            )
            return None if is_dead(state) else state

        generators = [(0,) * len(self.members), *self.steps().values()]
        return Semigroup(generators, join, self._outcome, limit)

    def _disjoint_members(self) -> dict[int, int]:
        """The longest step of some accumulators that cannot fail. No symbol moves two of them."""
        found, used = {}, set()
        for at, steps in enumerate(zip(*self.steps().values(), strict=True)):
            moving = {symbol for symbol, step in enumerate(steps) if step > 0}
            if moving and used.isdisjoint(moving) and FAILED not in steps:
                found[at] = max(steps)
                used |= moving
        return found

    def _fewest_edges(self, state: State, disjoint: dict[int, int]) -> int:
        """A lower bound on the edges that it takes to reach this state, or any after it."""
        counts = ((self.members[at].least(state[at]), step) for at, step in disjoint.items())
        return sum(-(-count // step) for count, step in counts)

    def _outcome(self, state: State) -> Hashable:
        """As `_decided`. If the state leaves it open, raise _Undecided with the sums to blame."""
        named = list(zip(self._names, self.members, state, strict=True))
        known = {name: m.failure if x == FAILED else m.value(x) for name, m, x in named}
        if not is_inexact(outcome := self._decided(known)):
            return outcome
        sums = [
            (name, m, x) for name, m, x in named if isinstance(m, Sum) and is_inexact(known[name])
        ]
        decisive = [
            member
            for name, member, x in sums
            if not is_inexact(self._decided({**known, name: member.sum_at(x)}))
        ]
        raise _Undecided(decisive or [member for _, member, _ in sums])

    def _decided(self, known: dict[Any, Any]) -> Any:
        """None if the condition is false, or else the outputs, a Failure or an inexact value."""
        self._evaluate.spend(self._cost, self._place)
        value = on_intervals if any(map(is_inexact, known.values())) else self._evaluate
        if not (verdict := value(self._require, known)):
            return None
        results = [verdict, *(value(output, known) for output in self._outputs)]
        for result in results[:2]:  # A term that fails is passed on to its total, which decides.
            if isinstance(result, Failure) or is_inexact(result):
                return result
        return next(filter(is_inexact, results), tuple(map(frozen, results[1:])))

    def _futures(self, state: State) -> dict[Any, Any]:
        """The values that each aggregate may still take: anything, if a later term may fail."""
        return {
            name: ANYTHING if member.failure else member.future(x)
            for name, member, x in zip(self._names, self.members, state, strict=True)
        }
