"""The best constant in a claim, and the graphs that attain it.

Start with the constant that one graph needs. While the claim fails, take the constant that its
counterexample needs. That never ends if the best one is only a limit, so a limit is guessed too.

The constant multiplies a *factor*, such as n. A graph *attains* the best constant if it rules out
every better one. So it is not enough that the claim is an equation there, as 0 <= c · 0 is.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...algebra.errors import InputError
from .decisions import Decider, Example
from .inequalities import LEAVES, ONE, ORDER, Comparison, Inequality, value_of
from .pieces import Pieces, Weighing
from .search import Derivation

_CAPS = 1, 2, 4, 8, 32
_LARGEST_TRY = 100  # A part that repeats is sought in graphs up to about so much larger.


@dataclass
class BestConstant:
    """What is known so far. It stays true when `find` is cut short."""

    decider: Decider
    comparison: Comparison
    since: int
    value: Fraction | None = None
    """Nothing better will do."""
    is_least: bool = True
    """Whether larger constants make the claim weaker. If not, the best is the greatest."""
    certificate: dict[str, Any] | None = None
    """That the claim holds with `value`."""
    refutation: Example | None = None
    """A graph that rules out every constant which the smaller graphs allow."""
    attained_by: Example | None = None
    infinitely_many: bool | None = None

    def find(self) -> None:
        if (first := self._first_example()) and (last := self._improve(first)):
            self._count_attaining(len(last.graph))

    def _first_example(self) -> Example | None:
        """The smallest graph on which the constant matters."""
        is_zero = [self._factor_times(1), self._factor_times(-1)]
        if not isinstance(example := self.decider.decide(is_zero, self.since), Example):
            raise InputError("the constant is multiplied by something that is always 0")
        if (factor := value_of(self.comparison.varying, example.values)) is None:
            # A smaller graph, on which the factor is 0, may fail as well.
            other = self.decider.decide([self.comparison.at()], self.since)
            assert isinstance(other, Example)
            self.refutation = other if len(other.graph) < len(example.graph) else example
            return None
        self.is_least = factor < 0
        return example

    def _factor_times(self, sign: int, is_strict: bool = False) -> Inequality:
        """That sign · factor is at most 0, or below it."""
        form = {name: sign * c for name, c in self.comparison.varying.items()}
        return Inequality.of(form, is_strict)

    def _improve(self, last: Example) -> Example | None:
        """Weaken the constant until the claim is proved. Return the last counterexample then.

        Every smaller graph allows a better constant than that one does. So none of them attains it.
        """
        before = None
        while (needed := self._needed(*self._terms(last))) is not None:
            limit = self._limit(before, last, needed) if before else None
            self.value = needed if limit is None else limit
            found = self.decider.decide([self.comparison.at(self.value)], self.since)
            if not isinstance(found, Example):
                self.attained_by = last if limit is None else None
                self.certificate = found
                return last
            before, last = last, found
        self.value, self.refutation = None, last
        return None

    def _terms(self, example: Example) -> tuple[Any, Any]:
        """The values of the part without the constant, and of the factor."""
        fixed, varying, _ = self.comparison
        return value_of(fixed, example.values), value_of(varying, example.values)

    def _needed(self, fixed: Any, factor: Any) -> Fraction | None:
        """The c at which fixed + c · factor is 0, if a weaker c makes that negative."""
        if not factor or (factor < 0) != self.is_least:
            return None
        return -Fraction(fixed) / factor

    def _limit(self, before: Example, last: Example, needed: Fraction) -> Fraction | None:
        """A constant beyond the needed one, to which ever larger graphs come as near as one likes.

        It is guessed from two counterexamples, and shown by repeating a part of the last.
        """
        if not self._factor_grows():
            return None
        (fixed_before, factor_before), (fixed, factor) = self._terms(before), self._terms(last)
        limit = self._needed(fixed - fixed_before, factor - factor_before)
        if limit is None or limit == needed or (limit > needed) != self.is_least:
            return None
        return limit if self._repeats(last, limit) else None

    def _factor_grows(self) -> bool:
        """Whether the constant's effect on the claim must grow without limit, with the order."""
        sign = -1 if self.is_least else 1
        effect = {x: sign * c for x, c in self.comparison.varying.items() if c and x != ONE}
        return ORDER in effect and effect.keys() <= {ORDER, LEAVES} and min(effect.values()) > 0

    def _count_attaining(self, since: int) -> None:
        """Look for ever larger graphs that attain it, until there is none or one has a repeat."""
        assert self.value is not None
        strictly, largest = self.comparison._replace(is_strict=True), since + _LARGEST_TRY
        while since <= largest:
            found = self.decider.decide([strictly.at(self.value)], since)
            if not isinstance(found, Example):
                self.infinitely_many = False
                return
            if self.attained_by is None:
                if self._needed(*self._terms(found)) is None:
                    return  # It may hide another graph of its order, which does attain it.
                self.attained_by = found
            order = len(found.graph)
            if self._repeats(found, self.value, least_sum=0) and self._always_matters(order):
                self.infinitely_many = True
                return
            since = 3 * order // 2 + 1

    def _always_matters(self, since: int) -> bool:
        """Whether, from this order on, every graph with an equation attains the constant."""
        keeps_its_sign = self._factor_times(1 if self.is_least else -1, is_strict=True)
        return not isinstance(self.decider.decide([keeps_its_sign], since), Example)

    def _repeats(self, example: Example, constant: Fraction, least_sum: float = -np.inf) -> bool:
        """Whether a part of the graph can be repeated for ever, while the sum stays this large."""
        weighing = self.decider.weighing(self.comparison.at(constant), self.since)
        return any(_has_repeat(example.derivation, weighing, cap, least_sum) for cap in _CAPS)


def _has_repeat(derivation: Derivation, weighing: Weighing, cap: int, least_sum: float) -> bool:
    """Whether a piece has the same tables as one inside it, and no smaller offset.

    Then the outer one can take the place of the inner, again and again. The tables are capped so
    that pieces seem better than they are, which makes them repeat sooner.
    """
    pieces: list[Pieces] = []
    within: list[dict[Any, int]] = []  # For each piece: the least offset of each state inside it.
    repeats = False
    for rule, parts in derivation.steps:
        glued = weighing.glued(rule, [pieces[part] for part in parts], np.zeros((3, 1)))
        pieces.append(piece := weighing.capped(glued, cap, worse=False))
        state = rule.kind, *(table.tobytes() for table in piece.tables)
        offset, least = int(piece.offsets[0]), {}
        for part in parts:
            for inner, inner_offset in within[part].items():
                least[inner] = min(inner_offset, least.get(inner, inner_offset))
        if state in least and least[state] <= offset:
            repeats = True
        else:
            least[state] = offset
        within.append(least)
    (total,), (solvable,) = weighing.sums(derivation.steps[-1][0].kind, pieces[-1])
    return repeats and solvable and total >= least_sum
