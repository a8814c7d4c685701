"""Write a sequence that is linear on each residue class with few floors, chosen greedily."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import sympy

Values = Callable[[int], int | None]


class Line(NamedTuple):
    """floor((a·n + c) / b). If `is_exact`, the division leaves no remainder where it is used."""

    a: int
    b: int
    c: int
    is_exact: bool

    def __call__(self, n: int) -> int:
        return (self.a * n + self.c) // self.b

    def __str__(self) -> str:
        """
        >>> print(Line(6, 5, 8, False), Line(3, 5, 4, False), Line(1, 2, -2, True), sep=", ")
        floor((6*n + 8)/5), ceil(3*n/5), (n - 2)/2
        """
        rounding, numerator = self._parts("*")
        top = f"({numerator})" if " " in numerator else numerator
        quotient = numerator if self.b == 1 else f"{top}/{self.b}"
        return f"{rounding}({quotient})" if rounding else quotient

    def latex(self) -> str:
        rounding, numerator = self._parts("")
        quotient = numerator if self.b == 1 else rf"\frac{{{numerator}}}{{{self.b}}}"
        return rf"\left\l{rounding} {quotient} \right\r{rounding}" if rounding else quotient

    def expression(self, n: sympy.Symbol) -> sympy.Expr:
        import sympy

        rounding, slope = self._parts("")[0], sympy.Rational(self.a, self.b)
        if rounding == "ceil":
            return sympy.ceiling(slope * n)
        quotient = slope * n + sympy.Rational(self.c, self.b)
        return sympy.floor(quotient) if rounding else quotient

    def _parts(self, times: str) -> tuple[str, str]:
        """How the quotient is rounded, and its numerator."""
        rounding = "" if self.is_exact else "ceil" if self.c == self.b - 1 else "floor"
        c = 0 if rounding == "ceil" else self.c
        multiple = {0: "", 1: "n", -1: "-n"}.get(self.a, f"{self.a}{times}n")
        constant = f" {'-' if c < 0 else '+'} {abs(c)}" if c else ""
        return rounding, multiple + constant if multiple else str(c)


class ResidueCase(NamedTuple):
    residues: tuple[int, ...]
    line: Line | None
    """None where there is no solution."""


def shortest_period(value: Values, start: int, period: int) -> int:
    """The least divisor of the period that will also do. Two periods in a row decide that."""

    def is_linear(n: int, step: int) -> bool:
        a, b, c = value(n), value(n + step), value(n + 2 * step)
        return a == b == c if a is None or b is None or c is None else a + c == 2 * b

    divisors = (step for step in range(1, period + 1) if period % step == 0)
    members = range(start, start + 2 * period)
    return next(step for step in divisors if all(is_linear(n, step) for n in members))


def cases_of(value: Values, start: int, period: int) -> list[ResidueCase]:
    """From `start` on, the values must be linear on each class. The case with most residues
    comes last, unless there is one without a solution.
    """
    by_slope: dict[Fraction, list[tuple[int, int]]] = {}
    unsolvable = []
    for n in range(start, start + period):
        if (here := value(n)) is None or (later := value(n + period)) is None:
            unsolvable.append(n % period)
        else:
            slope = Fraction(later - here, period)
            least = slope.denominator * here - slope.numerator * n
            by_slope.setdefault(slope, []).append((least, n % period))
    cases = [case for slope, classes in by_slope.items() for case in _cover(slope, sorted(classes))]
    cases.sort(key=lambda case: (len(case.residues), case.residues))
    if unsolvable:
        cases.append(ResidueCase(tuple(sorted(unsolvable)), None))
    return cases


def _cover(slope: Fraction, classes: list[tuple[int, int]]) -> Iterator[ResidueCase]:
    """A class is a pair (c, residue), where c is the least for which floor((a·n + c) / b) gives its
    values. So do c + 1, …, c + b − 1, which lets classes share a line.
    """
    a, b = slope.numerator, slope.denominator
    while classes:
        spans = (
            range(bisect_left(classes, (c - b + 1,)), at + 1) for at, (c, _) in enumerate(classes)
        )
        span = max(spans, key=len)
        constants, residues = zip(*classes[span.start : span.stop], strict=True)
        line = Line(a, b, constants[-1], is_exact=constants[0] == constants[-1])
        yield ResidueCase(tuple(sorted(residues)), line)
        classes = classes[: span.start] + classes[span.stop :]
