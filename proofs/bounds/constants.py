"""The best constant in a claim, and the graphs that attain it.

Start with the constant that one graph needs. While the claim fails, take the constant that its
counterexample needs. That never ends if the best one is only a limit, so a limit is guessed too.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...algebra.errors import InputError
from .decisions import Decider, Example
from .inequalities import LEAVES, ONE, ORDER, Comparison, Inequality, value_of
from .pieces import Pieces

_CAPS = 1, 2, 4, 8, 32
_LARGEST_TRY = 100  # Whether infinitely many graphs attain it is sought up to about this order.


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
        if last := self._first_example():
            self._improve(last)
        if self.certificate and self.value is not None:
            self._find_attaining(self.value)

    def _first_example(self) -> Example | None:
        """The smallest graph on which the constant matters."""
        varying = self.comparison.varying
        is_zero = [
            Inequality.of({name: sign * c for name, c in varying.items()}) for sign in (1, -1)
        ]
        if not isinstance(example := self.decider.decide(is_zero, self.since), Example):
            raise InputError("the constant is multiplied by something that is always 0")
        if (factor := value_of(varying, example.values)) is None:
            self.refutation = example
            return None
        self.is_least = factor < 0
        return example

    def _improve(self, last: Example) -> None:
        tried, before = set(), None
        while True:
            self.value = self._needed(self._terms(last))
            if self.value is None:
                self.refutation = last
                return
            found = self.decider.decide([self.comparison.at(self.value)], self.since)
            if not isinstance(found, Example):
                self.certificate = found
                return
            before, last = last, found
            limit = self._guessed_limit(before, last)
            if limit is not None and limit not in tried and self._repeats(last, limit):
                tried.add(limit)
                self.value = limit  # Repeating a part of that graph comes as near as one likes.
                found = self.decider.decide([self.comparison.at(limit)], self.since)
                if not isinstance(found, Example):
                    self.certificate = found
                    return
                last = found

    def _terms(self, example: Example) -> list[Any]:
        return [value_of(form, example.values) for form in self.comparison[:2]]

    def _needed(self, terms: list[Any]) -> Fraction | None:
        """The c at which fixed + c · varying is 0, if a weaker c makes that negative."""
        fixed, varying = terms
        if not varying or (varying < 0) != self.is_least:
            return None
        return -Fraction(fixed) / varying

    def _guessed_limit(self, before: Example, last: Example) -> Fraction | None:
        """Where the constant would lead if the graphs went on growing like this."""
        varying = {name: c for name, c in self.comparison.varying.items() if c and name != ONE}
        grows = (
            ORDER in varying
            and varying.keys() <= {ORDER, LEAVES}
            and varying[ORDER] * varying.get(LEAVES, 0) >= 0
        )
        if not grows or (needed := self._needed(self._terms(last))) is None:
            return None
        limit = self._needed(
            [b - a for a, b in zip(self._terms(before), self._terms(last), strict=True)]
        )
        return (
            limit
            if limit is not None and limit != needed and (limit > needed) == self.is_least
            else None
        )

    def _find_attaining(self, value: Fraction) -> None:
        strictly, since = self.comparison._replace(is_strict=True).at(value), self.since
        while since <= self.since + _LARGEST_TRY or self.attained_by is None:
            if not isinstance(found := self.decider.decide([strictly], since), Example):
                self.infinitely_many = False
                return
            self.attained_by = self.attained_by or found
            if self._repeats(found, value, least_sum=0):
                self.infinitely_many = True
                return
            since = 3 * len(found.graph) // 2 + 1

    def _repeats(self, example: Example, constant: Fraction, least_sum: float = -np.inf) -> bool:
        """Whether a part of the graph can be repeated for ever, while the sum stays this large.

        It can if a piece has the same tables as one inside it, and no smaller offset. The tables
        are capped so that pieces seem better than they are, which makes them repeat sooner.
        """
        weighing = self.decider.weighing(self.comparison.at(constant), self.since)
        assert weighing
        for cap in _CAPS:
            pieces: list[Pieces] = []
            within: list[
                dict[Any, int]
            ] = []  # For each step: the least offset for each table in it.
            repeats = False
            for rule, parts in example.derivation.steps:
                made = weighing.glued(rule, [pieces[part] for part in parts], np.zeros((3, 1)))
                pieces.append(made := weighing.capped(made, cap, worse=False))
                state, offset = (
                    (rule.kind, *(table.tobytes() for table in made.tables)),
                    int(made.offsets[0]),
                )
                inner = [item for part in parts for item in within[part].items()]
                repeats |= any(other == state and lower <= offset for other, lower in inner)
                within.append(dict(sorted([*inner, (state, offset)], key=lambda item: -item[1])))
            (total,), (solvable,) = weighing.sums(example.derivation.steps[-1][0].kind, pieces[-1])
            if repeats and solvable and total >= least_sum:
                return True
        return False
