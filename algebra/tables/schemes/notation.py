"""A scheme's entries as a reader sees them, with a separate name for each root."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...number_fields.cyclotomic import RootSum
from ...number_fields.numbers import Algebraic, Number, Root
from .scheme import LaurentTerms, Scheme


class Style(NamedTuple):
    """Templates, and the characters to replace in the numbers that fill them."""

    zeta: str
    theta: str
    square_root: str
    power: str
    after_fraction: str
    minus: str = "-"
    lowered: Mapping[int, Any] = {}
    raised: Mapping[int, Any] = {}


LATEX = Style(r"\zeta_{{{}}}", r"\theta_{{{}}}", r"\sqrt{{{}}}", "{}^{{{}}}", r"\,")
UNICODE = Style(
    *("ζ{}", "θ{}", "√({})", "{}{}", "·", "−"),
    lowered=str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
    raised=str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"),
)


class Notation:
    """Roots of unity are ζ, square roots are written as such, and other roots are θ₁, θ₂, …

    >>> Notation(Scheme(), UNICODE).entry({-1: -1, 0: 2, 2: RootSum(3, {1: 1})})
    '−x⁻¹+2+ζ₃x²'
    """

    def __init__(self, scheme: Scheme, style: Style) -> None:
        self.style = style
        self.names: dict[Root, str] = {}
        self.groups: dict[tuple[Number, ...], list[str]] = {}
        """Each polynomial of a degree above 2, with the names of distinct roots of it."""
        for root in scheme.roots:
            if root.degree == 2:
                square = self.entry({0: -root.polynomial[0]})
                name = "i" if root.polynomial[0] == 1 else style.square_root.format(square)
            else:
                number = 1 + sum(map(len, self.groups.values()))
                name = style.theta.format(str(number).translate(style.lowered))
                self.groups.setdefault(root.polynomial, []).append(name)
            self.names[root] = name

    def entry(self, terms: LaurentTerms, variable: str = "x") -> str:
        return "".join(self.terms(terms, variable)).removeprefix("+") or "0"

    def terms(
        self, terms: LaurentTerms, variable: str = "x", descending: bool = False
    ) -> Iterator[str]:
        """Each monomial, with its sign."""
        for power in sorted(terms, reverse=descending):
            for value, factors in self._monomials(terms[power]):
                symbols = "".join(self._power(*pair) for pair in [*factors, (variable, power)])
                size = "" if abs(value) == 1 and symbols else str(abs(value))
                gap = self.style.after_fraction if "/" in size and symbols else ""
                yield ("+" if value > 0 else self.style.minus) + size + gap + symbols

    def polynomial(self, coefficients: Sequence[Number]) -> str:
        terms = self.terms({i: c for i, c in enumerate(coefficients) if c}, "y", descending=True)
        return "".join(terms).removeprefix("+")

    def _power(self, name: str, exponent: int) -> str:
        if exponent in (0, 1):
            return name * exponent
        return self.style.power.format(name, str(exponent).translate(self.style.raised))

    def _monomials(self, number: Number) -> Iterator[tuple[Any, list[tuple[str, int]]]]:
        if isinstance(number, Algebraic):
            for power, coefficient in enumerate(number.coefficients):
                for value, factors in self._monomials(coefficient):
                    yield value, [*factors, (self.names[number.root], power)]
        elif isinstance(number, RootSum):
            name = self.style.zeta.format(str(number.order).translate(self.style.lowered))
            for power, value in sorted(number.terms.items()):
                yield value, [(name, power)]
        elif number:
            yield number, []
