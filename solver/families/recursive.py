"""The formula for a count, or for a polynomial."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm, log2
from typing import Any

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.linear.recurrences import far_term, next_term
from ...algebra.packed.elements import LeastTerms, Terms
from ...algebra.rings import Semiring
from ...algebra.rings.numbers import rational
from ...algebra.support.markup import in_words
from .results import Formula, as_polynomial, spelled

MOST_BITS, MOST_POLYNOMIALS = 10**7, 2000
"""A count may be so long, and polynomials are worked out up to so large an n."""
_NEAR = 30  # Up to so many times the order, going term by term is quicker.


class PlainRationals(Semiring):
    """As `solve` gives them: a whole number is an int."""

    zero, one = 0, 1

    def add(self, a: Any, b: Any) -> Any:
        return rational(a + b)

    def mul(self, a: Any, b: Any) -> Any:
        return rational(a * b)


class SizePolynomials(LeastTerms):
    """As `solve` gives them: by rising size, and without the sizes that have no solutions."""

    def _cut(self, terms: Terms) -> Any:
        return {size: rational(count) for size, count in sorted(terms.items()) if count}


def ring_for(query: str) -> Semiring:
    return SizePolynomials(None) if query == "polynomial" else PlainRationals()


@dataclass(frozen=True, repr=False, eq=False)
class RecursiveFormula(Formula):
    coefficients: Sequence[Any]
    """The recurrence, in the query's ring. It gives every answer after those `computed`."""

    @cached_property
    def holds_from(self) -> int:
        ring, order, terms = ring_for(self.query), self.order(), self.computed
        fails = (
            at
            for at in reversed(range(order, len(terms)))
            if terms[at] != next_term(ring, self.coefficients, terms[at - order : at])
        )
        return self.first + next(fails, order - 1) + 1

    @cached_property
    def recurrence(self) -> tuple[Any, ...]:
        return tuple(
            map(as_polynomial, self.coefficients) if self._is_polynomial else self.coefficients
        )

    @cached_property
    def generating_function(self) -> Any:
        import sympy

        ring, variable = ring_for(self.query), sympy.Symbol("z" if self._is_polynomial else "x")
        minus_one = {0: -1} if self._is_polynomial else -1
        denominator = [ring.one, *(ring.mul(minus_one, c) for c in self.coefficients)]
        early = range(1, self.holds_from - self.first + 1)
        numerator = [next_term(ring, denominator, self.computed[:count]) for count in early]

        def series(coefficients: list[Any], lowest: int) -> Any:
            terms = map(as_polynomial if self._is_polynomial else sympy.Rational, coefficients)
            return sympy.Add(*(c * variable**power for power, c in enumerate(terms, lowest)))

        return series(numerator, self.first) / series(denominator, 0)

    @cached_property
    def growth_rate(self) -> float | None:
        if self._is_polynomial:
            return None
        if not self.order():
            return 0.0
        import sympy

        # Floating point finds a multiple root poorly, and holds no huge coefficient.
        polynomial = sympy.Poly(
            [1, *(-c for c in self.coefficients)], sympy.Symbol("x"), domain="QQ"
        )
        simple = [Fraction(c.p, c.q) for c in polynomial.sqf_part().monic().all_coeffs()]
        bits = max(
            (log2(abs(c.numerator)) - log2(c.denominator)) / k
            for k, c in enumerate(simple)
            if c and k
        )
        scale = Fraction(2) ** int(bits)
        roots = np.roots([float(c / scale**k) for k, c in enumerate(simple)])
        return float(f"{np.abs(roots).max() * 2.0 ** min(int(bits), 1023):.10g}")

    def order(self, step: int = 1) -> int:
        return len(self.coefficients)

    def __str__(self) -> str:
        recurrence = right_side(self.recurrence)
        lines = [f"a(n) = {recurrence} for every n ≥ {self.holds_from}"]
        if early := self.computed[: self.holds_from - self.first]:
            lines.append(f"from n = {self.first}: {', '.join(map(spelled, early))}")
        lines.append(f"generating function: {self.generating_function}")
        if self.growth_rate:
            lines.append(f"growth rate: about {self.growth_rate:.7g}")
        return "\n".join(lines)

    def mathematics(self) -> str:
        import sympy

        terms = right_side(self.recurrence, _in_latex, "")
        recurrence = rf"a(n) = {terms} \mbox{{ for }} n \geq {self.holds_from}"
        total = rf"\sum a(n)\,{'z' if self._is_polynomial else 'x'}^n"
        return rf"{recurrence}, \quad {total} = {sympy.latex(self.generating_function)}"

    def statement(self) -> str:
        values = [f"$a({n}) = {_in_latex(self(n))}$" for n in range(self.first, self.holds_from)]
        # Within a line of text, a long formula can break.
        sentences = [
            rf"For every $n \geq {self.holds_from}$,",
            f"$a(n) = {right_side(self.recurrence, _in_latex, '')}$.",
            "No shorter linear recurrence with constant coefficients holds for all large $n$.",
        ]
        if values:
            sentences.append(f"The first values are {in_words(values)}.")
        return "\n".join(sentences)

    @property
    def _is_polynomial(self) -> bool:
        return self.query == "polynomial"

    def _beyond(self, n: int) -> Any:
        ring, known = ring_for(self.query), self.first + len(self.computed)
        window = list(self.computed[len(self.computed) - self.order() :])
        if self._is_polynomial and n > max(MOST_POLYNOMIALS, known):
            raise LimitError(f"a polynomial is worked out only up to n = {MOST_POLYNOMIALS:,}")
        if self._is_polynomial or n - known < _NEAR * self.order():
            for _ in range(known, n):
                window = [*window[1:], next_term(ring, self.coefficients, window)]
            return next_term(ring, self.coefficients, window)
        denominator = lcm(*(c.denominator for c in self.coefficients))
        bits_per_layer = log2(max(self.growth_rate or 1, 1)) + log2(denominator)
        if bits_per_layer and n > MOST_BITS / bits_per_layer:
            raise LimitError(f"this count has more than {MOST_BITS:,} bits, which is the limit")
        return far_term(ring, self.coefficients, window, n - known + self.order())


def right_side(
    recurrence: Sequence[Any], write: Callable[[Any], str] = str, times: str = "*"
) -> str:
    """
    >>> right_side([-1, 0, 3, -2])
    '-a(n-1) + 3*a(n-3) - 2*a(n-4)'
    """
    text = ""
    for back, coefficient in enumerate(recurrence, 1):
        if not coefficient:
            continue
        is_negative = str(coefficient).startswith("-")
        size = -coefficient if is_negative else coefficient
        factor = f"({write(size)})" if getattr(size, "is_Add", False) else write(size)
        if is_negative:
            text += " - " if text else "-"
        elif text:
            text += " + "
        text += f"a(n-{back})" if size == 1 else f"{factor}{times}a(n-{back})"
    return text or "0"


def _in_latex(value: Any) -> str:
    """Of an answer or a coefficient. sympy cannot print Python's own Fraction."""
    import sympy

    return sympy.latex(as_polynomial(value) if isinstance(value, dict) else sympy.sympify(value))
