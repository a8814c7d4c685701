"""Prove a stated formula or recurrence for every member of a family, or find where it first fails.

The true answers obey a known recurrence. On a progression, so does the stated formula. Their
difference then obeys one whose order is the sum, and it is 0 for ever once it is 0 so many times.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from numbers import Integral
from typing import Any, Unpack

from ...algebra.errors import InputError, LimitError
from ...algebra.linear.recurrences import next_term
from ...solver.api.options import ProblemLike, Resources, takes
from ...solver.families import Formula, formula
from ...solver.families.family import FamilyLike
from ...solver.families.recursive import right_side, ring_for
from ...solver.families.results import as_polynomial, spelled
from ...solver.model.question import Query
from ..checks.arithmetic import Arithmetic
from ..core.evidence import abridged, long_integers
from ..core.verdict import Verdict
from .progressions import MOST_PARTS, ExponentialPolynomial, NeedsSplit, Progression

METHOD = "powers of the layer's map"
_MOST_TURNS = 3 * MOST_PARTS


@takes(Resources)
def check_formula(
    family: FamilyLike,
    problem: ProblemLike,
    query: Query | None = None,
    expression: str | None = None,
    *,
    recurrence: Iterable[Any] | None = None,
    since: int | None = None,
    **options: Unpack[Resources],
) -> Verdict:
    """Decide a formula for every n ≥ since. If it is refuted, the counterexample is the least n.

    expression: text in n. It is None where there is no solution, and a condition for `exists`.
    recurrence: in its place, c_1, c_2, … such that a(n) = c_1·a(n−1) + c_2·a(n−2) + ….
        For the query polynomial, each may be text in x.
    since: by default, the least n for which the statement makes sense.

    >>> check_formula("petersen:n,2", "dominating-set", "min", "ceil(3*n/5)").worth
    'proved for every size'
    >>> check_formula("path:n", "dominating-set", "min", "ceil(n/3) + n // 5000").counterexample
    5000
    """
    statement = stated(expression, recurrence, since)
    return statement.judged(formula(family, problem, query, **options))


def stated(expression: Any, recurrence: Any, since: Any) -> Statement:
    """Find the mistakes in a statement before the work is done."""
    if (expression is None) == (recurrence is None):
        raise InputError("give either an expression or a recurrence")
    if since is not None and (isinstance(since, bool) or not isinstance(since, Integral)):
        raise InputError(f"since must be an integer; got {since!r:.60}")
    since = None if since is None else int(since)
    return _Expression(expression, since) if recurrence is None else _Recurrence(recurrence, since)


class Statement:
    text: str
    since: int | None
    earlier = 0
    """How many earlier answers it speaks of."""

    @long_integers()
    def judged(self, truth: Formula) -> Verdict:
        least = truth.first + self.earlier
        if self.earlier and self.since is not None and self.since < least:
            raise InputError(
                f"the family starts at n = {truth.first}, so a recurrence of order {self.earlier} "
                f"can hold only from n = {least} on; got since = {self.since}"
            )
        since = max(least, self.since or 0)
        scope = (
            f"{truth.query} of {truth.problem.name} on {truth.family.name}: "
            f"{abridged(self.text)} for every n ≥ {since}"
        )
        try:
            n = self.first_failure(truth, since)
        except LimitError as error:
            return Verdict("unknown", METHOD, scope, detail=str(error))
        if n is None:
            return Verdict("proved", METHOD, scope, unbounded=True)
        answer = abridged(spelled(truth(n)))
        detail = f"at n = {n} it gives {self.shown(truth, n)}, but the answer is {answer}"
        return Verdict("refuted", METHOD, scope, n, detail)

    def first_failure(self, truth: Formula, since: int) -> int | None:
        """It raises LimitError if that cannot be decided."""
        raise NotImplementedError

    def value(self, truth: Formula, n: int) -> Any:
        """What it says of this member. It raises ArithmeticError if that is undefined."""
        raise NotImplementedError

    def holds(self, truth: Formula, n: int) -> bool:
        answer = truth(n)
        try:
            return self.value(truth, n) == answer
        except ArithmeticError:
            return False

    def shown(self, truth: Formula, n: int) -> str:
        try:
            return abridged(spelled(self.value(truth, n)))
        except ArithmeticError:
            return "no value"


class _Expression(Statement):
    def __init__(self, text: Any, since: int | None) -> None:
        self.arithmetic, self.since = Arithmetic(text, ["n"], "the formula"), since
        self.text = f"a(n) = {self.arithmetic.text}"

    def value(self, truth: Formula, n: Any) -> Any:
        found = self.arithmetic({"n": n + Fraction(0)})
        return bool(found) if truth.query == "exists" else found

    def first_failure(self, truth: Formula, since: int) -> int | None:
        if truth.query == "polynomial":
            raise InputError("for the query polynomial, state a recurrence")
        # The progressions cover all members that are still in doubt, and the earliest goes first.
        waiting, turns = [Progression(since)], 0
        while waiting:
            members = heappop(waiting)
            if not self.holds(truth, members.start):
                return members.start
            has_formula = truth.holds_from is not None and members.start >= truth.holds_from
            if has_formula:
                turns += 1
            if turns > _MOST_TURNS:
                raise LimitError(
                    f"it holds below n = {members.start}, but its form is too hard to decide"
                )
            # With more parts than turns no proof can come, and further splits would fill memory.
            may_split = has_formula and len(waiting) <= _MOST_TURNS
            for part in self._in_doubt(truth, members) if may_split else members.after(1):
                heappush(waiting, part)
        return None

    def _in_doubt(self, truth: Formula, members: Progression) -> list[Progression]:
        """The parts that are still in doubt, when the first member is known to be right."""
        if members.length == 1:
            return []
        try:
            form = self.value(truth, ExponentialPolynomial.of_n(members))
        except NeedsSplit as split:
            return split.parts
        decisive = members.members(truth.order(members.step) + getattr(form, "order", 1))
        failures = (k for k, n in enumerate(decisive) if not self.holds(truth, n))
        return [] if (k := next(failures, None)) is None else members.after(k)


class _Recurrence(Statement):
    def __init__(self, coefficients: Any, since: int | None) -> None:
        if isinstance(coefficients, str) or not isinstance(coefficients, Iterable):
            raise InputError(f"a recurrence is a list of coefficients; got {coefficients!r:.60}")
        with long_integers():
            parsed = [
                Arithmetic(str(c), ["x"], f"coefficient {k}") for k, c in enumerate(coefficients, 1)
            ]
        self.polynomials = list(map(_polynomial, parsed))
        self.since, self.earlier = since, len(parsed)
        with long_integers():
            self.text = f"a(n) = {right_side(list(map(as_polynomial, self.polynomials)))}"

    def value(self, truth: Formula, n: int) -> Any:
        earlier = [truth(m) for m in range(n - self.earlier, n)]
        if None in earlier:
            raise ArithmeticError
        numbers = [terms.get(0, 0) for terms in self.polynomials]
        return next_term(
            ring_for(truth.query),
            self.polynomials if truth.query == "polynomial" else numbers,
            earlier,
        )

    def first_failure(self, truth: Formula, since: int) -> int | None:
        if truth.query == "exists":
            raise InputError("for the query exists, state a condition on n")
        if truth.query != "polynomial" and any(terms.keys() - {0} for terms in self.polynomials):
            raise InputError("only for the query polynomial may a coefficient depend on x")
        if truth.holds_from is None:
            decisive = count(since)  # This ends with a LimitError where the known terms do.
        else:
            decisive = range(since, max(since, truth.holds_from + self.earlier) + truth.order(1))
        return next((n for n in decisive if not self.holds(truth, n)), None)


def _polynomial(coefficient: Arithmetic) -> dict[int, Any]:
    """Its terms by the power of x. On the progression 0, 1, 2, …, x is k."""
    try:
        found = coefficient({"x": ExponentialPolynomial.of_n(Progression(0))})
    except (NeedsSplit, ArithmeticError):
        found = None
    terms = getattr(found, "terms", {(1, 0): found})
    if found is None or any(base != 1 for base, _ in terms):
        raise coefficient.syntax.whole.mistake("expected a number, or a polynomial in x")
    return {power: c for (_, power), c in terms.items()}
