"""Give each fold of a Watch a tally, and explore the states that the tallies can reach."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import groupby
from math import inf, lcm
from operator import itemgetter
from typing import Any, NamedTuple

from ..language.expressions import Expression, Interpreter, Name, Node, Over, Slot, nodes, rewritten
from ..language.operators import Fault, frozen
from ..language.places import Place
from .rewriting import LETTER, fused, unnested
from .semigroups import Semigroup
from .spans import ANYTHING, estimate, is_vague, moduli
from .tallies import FAULTY, Extreme, Sum

Letter = tuple[Any, ...]
Group = tuple[Letter, ...]
State = tuple[int, ...]


class Watch(NamedTuple):
    """A condition and, where it holds, a size and further values: all in terms of the edges."""

    require: Expression
    outputs: tuple[Expression, ...]
    slots: tuple[Slot, ...]
    """What a letter lists."""
    place: Place


class NeedsDegree(Exception):
    """No table of the allowed size was found that serves every degree."""

    def __init__(self, error: Callable[[str], Exception], cause: str) -> None:
        self.error = error(f"{cause}; `treejoin table --degree D` shows the table for one degree")


class Way(NamedTuple):
    """A way to count, where the number of edges is known."""

    sign: int = 1
    """Up from the least possible sum, or down from the greatest."""
    crowded: bool = False
    """Drop the states that take more edges than there are, though that makes others differ."""
    itemised: bool = False
    """Count the edges that give each term, in place of the sum."""


UPWARD = Way()


class _Undecided(Exception):
    """A state stands for sums that the expressions may tell apart."""

    def __init__(self, culprits: list[Sum]) -> None:
        self.culprits = culprits


class Counting:
    """A Watch with a tally for each fold. A state lists the tallies' states."""

    def __init__(
        self,
        watch: Watch,
        groups: Sequence[Group],
        edges: Sequence[int] | None,
        evaluate: Interpreter,
        way: Way = UPWARD,
    ) -> None:
        self.groups, self.evaluate, self.place = groups, evaluate, watch.place
        self._room = sum(edges) if edges and way.crowded else None
        letters = dict.fromkeys(letter for group in groups for letter in group)
        views = {
            letter: {**dict(zip(watch.slots, letter, strict=True)), LETTER: number}
            for number, letter in enumerate(letters)
        }
        folds: dict[Hashable, tuple[int, Over, list[list[Any]]]] = {}

        def name_fold(over: Node) -> Node | None:
            if not isinstance(over, Over):
                return None
            term = {letter: evaluate(over.parts[0], {over.loop: views[letter]}) for letter in views}
            terms = [[term[letter] for letter in group] for group in groups]
            number = folds.setdefault((over.fold, repr(terms)), (len(folds), over, terms))[0]
            return Name(over.place, (), ("fold", number))

        def plain(part: Expression) -> Expression:
            part = unnested(part, list(views.values()), evaluate, way.itemised)
            return rewritten(part if way.itemised else fused(part), name_fold)

        self.require, *self.outputs = parts = list(map(plain, (watch.require, *watch.outputs)))
        self.cost = sum(2 for _ in nodes(*parts))
        periods = [1] * len(folds)
        for name, modulus in (found for part in parts for found in moduli(part)):
            if isinstance(name.loop, tuple):
                periods[name.loop[1]] = lcm(periods[name.loop[1]], modulus)
        self.tallies = [
            Sum(over, terms, edges, way.sign, periods[at])
            if over.fold == "sum"
            else Extreme(over, terms)
            for at, over, terms in folds.values()
        ]

    def steps(self) -> dict[tuple[Group, Letter], State]:
        by_tally = [tally.steps for tally in self.tallies]
        return {
            (group, letter): tuple(steps[g][at] for steps in by_tally)
            for g, group in enumerate(self.groups)
            for at, letter in enumerate(group)
        }

    def semigroup(self, limit: int, ceiling: int) -> Semigroup[State]:
        """Count as little as possible at first, and further wherever that leaves a doubt."""
        match self.tallies:
            case [Extreme() as lone]:  # Its table would be as wide as its terms are many.
                known = ({("fold", 0): value} for value in lone.values)
                runs = groupby(enumerate(map(self._decided, known)), key=itemgetter(1))
                lone.keep([next(run)[0] for _, run in runs])
        while True:
            try:
                return self._attempt(limit)
            except _Undecided as doubt:
                for tally in doubt.culprits:
                    tally.count_further()
                    if tally.reach == inf and (tally.is_signed or tally.threshold > ceiling):
                        cause = "this makes a vertex's table depend on its degree"
                        raise NeedsDegree(tally.over.place.mistake, cause) from None

    def _attempt(self, limit: int) -> Semigroup[State]:
        apart = self._apart()

        @cache
        def is_hopeless(state: State) -> bool:
            if self._room is not None and self._edges_behind(state, apart) > self._room:
                return True
            self.evaluate.spend(self.cost, self.place)
            return not estimate(self.require, self._futures(state))

        def join(a: State, b: State) -> State | None:
            self.evaluate.spend(1 + len(a) // 4, self.place)
            state = tuple(
                FAULTY if FAULTY in (x, y) else tally.join(x, y)
                for tally, x, y in zip(self.tallies, a, b, strict=True)
            )
            return None if is_hopeless(state) else state

        generators = [(0,) * len(self.tallies), *self.steps().values()]
        return Semigroup(generators, join, self._outcome, limit)

    def _apart(self) -> dict[int, int]:
        """Tallies that cannot fail and of which no letter moves two, with their longest steps."""
        found, used = {}, set()
        for at, steps in enumerate(zip(*self.steps().values(), strict=True)):
            moving = {letter for letter, step in enumerate(steps) if step > 0}
            if moving and used.isdisjoint(moving) and FAULTY not in steps:
                found[at] = max(steps)
                used |= moving
        return found

    def _edges_behind(self, state: State, apart: dict[int, int]) -> int:
        """A lower bound, which no join can lower."""
        counts = ((self.tallies[at].least(state[at]), step) for at, step in apart.items())
        return sum(-(-count // step) for count, step in counts)

    def _outcome(self, state: State) -> Hashable:
        known = {
            ("fold", at): tally.fault if x == FAULTY else tally.value(x)
            for at, (tally, x) in enumerate(zip(self.tallies, state, strict=True))
        }
        if not is_vague(outcome := self._decided(known)):
            return outcome
        vague = [at for at in range(len(state)) if is_vague(known["fold", at])]
        sums = {at: t for at in vague if isinstance(t := self.tallies[at], Sum)}

        def settles_it(at: int) -> bool:
            exact = sums[at].offset + sums[at].step * state[at]
            return not is_vague(self._decided({**known, ("fold", at): exact}))

        raise _Undecided([sums[at] for at in [at for at in sums if settles_it(at)] or sums])

    def _decided(self, known: dict[Any, Any]) -> Any:
        self.evaluate.spend(self.cost, self.place)
        value = estimate if any(map(is_vague, known.values())) else self.evaluate
        if not (verdict := value(self.require, known)):
            return None
        results = [verdict, *(value(output, known) for output in self.outputs)]
        for result in results[:2]:
            if isinstance(result, Fault) or is_vague(result):
                return result
        return next(filter(is_vague, results), tuple(map(frozen, results[1:])))

    def _futures(self, state: State) -> dict[Any, Any]:
        """What each fold may yet become. If a later term can fail, no sum so far rules that out."""
        return {
            ("fold", at): ANYTHING if tally.fault else tally.future(x)
            for at, (tally, x) in enumerate(zip(self.tallies, state, strict=True))
        }
