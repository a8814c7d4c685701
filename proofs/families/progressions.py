"""Evaluate an expression in n on a whole arithmetic progression n = start + step·k at once.

There it is usually a sum of terms c·k^j·b^k. Where a floor or a comparison does not go the same way
for every k, the progression is split, and each part gets its own turn.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import comb, floor, lcm
from typing import Any, NamedTuple

from ...solver.definitions.language.places import Place
from ..checks.arithmetic import check_power

MOST_PARTS, MOST_ORDER = 20_000, 200
_BATCH = 100  # So many members are tried singly, before the rest gets another turn.

Term = tuple[Fraction, int]
"""The pair (b, j) stands for k^j·b^k."""
_CONSTANT: Term = Fraction(1), 0


class Progression(NamedTuple):
    start: int
    step: int = 1
    length: int | None = None
    """None if it has no end."""

    def members(self, most: int) -> range:
        return range(self.start, self.start + self.step * min(most, self.length or most), self.step)

    def after(self, skipped: int) -> list[Progression]:
        """What remains, unless that is nothing."""
        length = None if self.length is None else self.length - skipped
        rest = Progression(self.start + skipped * self.step, self.step, length)
        return [rest] if length is None or length > 0 else []

    def halves(self) -> list[Progression]:
        first = self.length // 2 if self.length else self.start // self.step + 1
        return [self._replace(length=first), *self.after(first)]

    def classes(self, modulus: int) -> list[Progression]:
        def length(k: int) -> int | None:
            return None if self.length is None else (self.length - k + modulus - 1) // modulus

        firsts = enumerate(self.members(modulus))
        return [Progression(n, self.step * modulus, length(k)) for k, n in firsts]


class NeedsSplit(Exception):
    """The expression is no single sum of terms c·k^j·b^k here, but may be on these parts."""

    def __init__(self, parts: list[Progression]) -> None:
        self.parts = parts


class ExponentialPolynomial:
    """A sum of terms c·k^j·b^k with b > 0, which is not a constant. It acts like a Fraction.

    >>> n = ExponentialPolynomial.of_n(Progression(4, 5))
    >>> floor(3 * n / 5).terms == {(1, 0): 2, (1, 1): 3}, n > 3
    (True, True)
    """

    def __init__(self, terms: dict[Term, Fraction], on: Progression) -> None:
        self.terms, self.on = terms, on

    @staticmethod
    def of_n(on: Progression) -> Any:
        return _summed([(_CONSTANT, on.start), ((Fraction(1), 1), on.step)], on)

    @property
    def order(self) -> int:
        """That of a recurrence which it obeys."""
        return sum(power + 1 for power in dict(sorted(self.terms)).values())

    def at(self, k: int) -> Fraction:
        return sum((c * k**j * _power(b, k) for (b, j), c in self.terms.items()), Fraction(0))

    def __add__(self, other: Any) -> Any:
        return _summed([*self.terms.items(), *_terms(other)], self.on)

    def __mul__(self, other: Any) -> Any:
        pairs = ((term, c, *item) for term, c in self.terms.items() for item in _terms(other))
        return _summed((((a * b, i + j), c * d) for (a, i), c, (b, j), d in pairs), self.on)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        ((base, power), coefficient), *others = self.terms.items()
        if power or others:
            raise _one_by_one(self.on)
        return _summed([((1 / base, 0), other / coefficient)], self.on)

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, Fraction) or abs(exponent) > MOST_ORDER:
            raise _one_by_one(self.on)
        product: Any = Fraction(1)
        for _ in range(abs(int(exponent))):
            product *= self
        return product if exponent >= 0 else 1 / product

    def __rpow__(self, base: Any) -> Any:
        start, slope = self.at(0), self.at(1) - self.at(0)
        if (
            not isinstance(base, Fraction)
            or not base
            or self.terms.keys() - {_CONSTANT} != {(1, 1)}
        ):
            raise _one_by_one(self.on)
        if slope.denominator > 1 or (base < 0 and slope % 2):
            raise NeedsSplit(self.on.classes(2))
        return _summed([((_power(base, slope), 0), _power(base, start))], self.on)

    def __floor__(self) -> Any:
        """If so many values in a row differ by integers, its recurrence carries that on."""
        if any(base.denominator > 1 for base, _ in self.terms):
            raise _one_by_one(self.on)
        first = self.at(0)
        for step in self._likely_steps():
            if all((self.at(step * k) - first).denominator == 1 for k in range(1, self.order + 1)):
                if step > 1:
                    raise NeedsSplit(self.on.classes(step))
                return self - (first - floor(first))
        # A quotient such as n / 10**9 has too many remainders, but it keeps its floor for long.
        if (low := floor(first)) == floor(self.at(_BATCH)) and low <= self < low + 1:
            return low
        raise _one_by_one(self.on)

    def _likely_steps(self) -> Iterable[int]:
        """Steps in k that may change it by integers. For a polynomial, its denominator is one."""
        short = range(1, MOST_ORDER + 1)
        if any(base > 1 for base, _ in self.terms):
            return short
        whole = lcm(*(c.denominator for (_, power), c in self.terms.items() if power))
        return [step for step in (*short, whole) if whole % step == 0 and step <= MOST_PARTS]

    def __bool__(self) -> bool:
        return self._sign(0) != 0

    def __eq__(self, other: object) -> bool:
        return self._sign(other) == 0

    def __lt__(self, other: Any) -> bool:
        return self._sign(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._sign(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._sign(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._sign(other) >= 0

    __hash__ = None  # pyright: ignore[reportAssignmentType]

    def _sign(self, other: Any) -> Fraction:
        """A number with the sign that self − other has on the whole progression."""
        if isinstance(difference := self - other, Fraction):
            return difference
        first, last = difference._ends()
        if first * last <= 0 or not difference._keeps_its_sign():
            raise NeedsSplit(self.on.halves())
        return first

    def _ends(self) -> tuple[Fraction, Fraction]:
        """Without an end, the last sign is that of the term which outgrows the others."""
        length = self.on.length
        return self.at(0), self.at(length - 1) if length else self.terms[max(self.terms)]

    def _keeps_its_sign(self) -> bool:
        """If f(k + 1) − b·f(k) does, then f(k) / b^k is monotone. That has a lower order than f."""
        shifted = (
            ((b, i), c * b * comb(j, i)) for (b, j), c in self.terms.items() for i in range(j + 1)
        )
        simpler, (first, last) = _summed(shifted, self.on) - min(self.terms)[0] * self, self._ends()
        return first * last >= 0 and (isinstance(simpler, Fraction) or simpler._keeps_its_sign())


def _terms(value: Any) -> Iterable[tuple[Term, Any]]:
    return value.terms.items() if isinstance(value, ExponentialPolynomial) else [(_CONSTANT, value)]


def _summed(terms: Iterable[tuple[Term, Any]], on: Progression) -> Any:
    """A constant is returned as a Fraction."""
    sums: dict[Term, Fraction] = defaultdict(Fraction)
    for term, coefficient in terms:
        sums[term] += coefficient
    found = ExponentialPolynomial({term: c for term, c in sums.items() if c}, on)
    if found.order > MOST_ORDER:
        raise _one_by_one(on)
    return found if found.terms.keys() - {_CONSTANT} else sums[_CONSTANT]


def _power(base: Fraction, exponent: Fraction | int) -> Fraction:
    check_power(base, Fraction(exponent), Place("a power in the formula"))
    return base ** int(exponent)


def _one_by_one(on: Progression) -> NeedsSplit:
    """For an expression of another form. A counterexample may still turn up."""
    return NeedsSplit([*(Progression(n, 1, 1) for n in on.members(_BATCH)), *on.after(_BATCH)])
