"""What `formula` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...algebra.errors import LimitError
from ...algebra.support.markup import printable
from ..model.result import digits
from ..problems import Problem
from .family import Family

SHOWN_TERMS = 40


@dataclass(frozen=True, repr=False, eq=False)
class Formula:
    """The answers for all members of a family. Call it with n, for what `solve` would give there.

    That is an optimum or None, a count, True or False, or the `sizes` of a polynomial. If `status`
    is "unknown", nothing was proved, and only the `terms` are known. A field that does not apply
    to the query is None.
    """

    family: Family
    problem: Problem
    query: str
    method: str
    """How it was proved, or why it was not."""
    computed: Sequence[Any]
    """The answers that were worked out one by one, from the first member on."""

    @property
    def status(self) -> str:
        return "unknown" if self.holds_from is None else "proved"

    @property
    def first(self) -> int:
        """The least n of the family."""
        return self.family.first

    @cached_property
    def terms(self) -> tuple[Any, ...]:
        """The first answers."""
        count = len(self.computed) if self.holds_from is None else SHOWN_TERMS
        return tuple(map(self, range(self.first, self.first + count)))

    @cached_property
    def holds_from(self) -> int | None:
        """The least n from which the expression, or the recurrence, always gives the answer."""
        return None

    @cached_property
    def expression(self) -> Any:
        """For an optimum, a sympy expression in n that is nan where there is no solution.

        For the query exists, a sympy condition on n.
        """
        return None

    @cached_property
    def exceptions(self) -> dict[int, Any] | None:
        """The answers that differ from the expression, by n."""
        return None

    @cached_property
    def recurrence(self) -> tuple[Any, ...] | None:
        """The fewest c_1, c_2, … such that a(n) = c_1·a(n−1) + c_2·a(n−2) + … for all large n.

        For the query polynomial, they are sympy expressions in x.
        """
        return None

    @cached_property
    def generating_function(self) -> Any:
        """The sum of a(n)·x^n, in sympy. For polynomials in x, it is that of a(n)·z^n."""
        return None

    @cached_property
    def growth_rate(self) -> float | None:
        """About how much a count grows with each layer: the largest root of the recurrence."""
        return None

    def order(self, step: int) -> int:
        """That of a recurrence for a(n), a(n + step), a(n + 2·step), …, if n ≥ holds_from."""
        raise self._not_proved()

    def __call__(self, n: int) -> Any:
        at = self.family.checked(n) - self.first
        if at >= len(self.computed):
            return self._beyond(int(n))
        found = self.computed[at]
        return dict(found) if isinstance(found, dict) else found

    def __str__(self) -> str:
        terms = ", ".join(map(spelled, self.computed[:SHOWN_TERMS]))
        more = ", …" if len(self.computed) > SHOWN_TERMS else ""
        return f"unknown: {self.method}\nfrom n = {self.first}: {terms}{more}"

    def __repr__(self) -> str:
        title = printable(f"{self.query} of {self.problem.name} on {self.family.name}")
        return f"<{title}: {str(self).splitlines()[0]}>"

    def _repr_latex_(self) -> str | None:
        return None if self.holds_from is None else f"$\\displaystyle {self.mathematics()}$"

    def mathematics(self) -> str:
        """The formula in LaTeX, with the n for which it holds."""
        raise self._not_proved()

    def statement(self) -> str:
        """LaTeX sentences that give a(n) for every member."""
        raise self._not_proved()

    def as_json(self) -> dict[str, Any]:
        """The object that `treejoin formula --json` prints."""
        fields = ("holds_from", "expression", "exceptions", "recurrence", "generating_function")
        return {
            "family": self.family.name,
            "problem": self.problem.name,
            "query": self.query,
            "status": self.status,
            "method": self.method,
            "text": str(self),
            **{name: _as_json(getattr(self, name)) for name in (*fields, "growth_rate")},
            "first": str(self.first),
            "terms": _as_json(self.terms),
        }

    def _beyond(self, n: int) -> Any:
        last = self.first + len(self.computed) - 1
        raise LimitError(f"no formula was proved, and the terms end at n = {last}: {self.method}")

    def _not_proved(self) -> LimitError:
        return LimitError(f"no formula was proved: {self.method}")


def as_polynomial(sizes: dict[int, Any]) -> Any:
    import sympy

    x = sympy.Symbol("x")
    return sympy.Add(*(sympy.Rational(count) * x**size for size, count in sizes.items()))


def spelled(answer: Any) -> str:
    if answer is None or isinstance(answer, bool):
        return "a solution" if answer else "no solution"
    return str(as_polynomial(answer)) if isinstance(answer, dict) else digits(answer)


def _as_json(value: Any) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, dict):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(map(_as_json, value))
    return digits(value) if isinstance(value, int) else str(value)
