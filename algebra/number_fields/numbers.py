"""The compiler's numbers: rationals, roots of unity, and roots of any polynomial."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from math import lcm
from typing import Any, TypeAlias

from ..rings.numbers import rational
from ..rings.polynomials import polynomial_divmod, polynomial_product, polynomial_value
from .cyclotomic import Irrational, RootSum

Number: TypeAlias = "int | Fraction | RootSum | Algebraic"


@dataclass(frozen=True)
class Root:
    """A root of a monic polynomial, whose coefficients are integral and may contain earlier roots.

    Roots of one polynomial are distinct if their indices are. The index does not say which complex
    root is meant, so a scheme must be right for every choice.
    """

    polynomial: tuple[Number, ...]
    """The coefficients, from the constant up."""
    index: int = 0

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1

    @property
    def number(self) -> Algebraic:
        return Algebraic(self, (0, 1))

    @cached_property
    def order(self) -> tuple[int, str, int]:
        """A key that sorts a root after those in its polynomial."""
        depth = max((root.order[0] + 1 for root in roots_in(self.polynomial)), default=0)
        return depth, str(self.polynomial), self.index


@dataclass(frozen=True, slots=True)
class Algebraic(Irrational):
    """A polynomial in a root, of a lower degree than the root's and not constant.

    Its coefficients, from the constant up, are numbers that contain only earlier roots.

    >>> y = Root((-2, 0, 0, 1)).number
    >>> y * y * y, (1 + y) * reciprocal(1 + y)
    (2, 1)
    """

    root: Root
    coefficients: tuple[Number, ...]

    def __add__(self, other: Number) -> Number:
        root = self._last_root(other)
        pairs = zip_longest(in_powers(self, root), in_powers(other, root), fillvalue=0)
        return _reduced(root, [x + y for x, y in pairs])

    def __mul__(self, other: Number) -> Number:
        root = self._last_root(other)
        return _reduced(root, polynomial_product(in_powers(self, root), in_powers(other, root)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __repr__(self) -> str:
        """The root is written θ, or θ′ if its polynomial contains a θ."""
        name = "θ" + "′" * self.root.order[0]
        powers = ["", f"·{name}", *(f"·{name}^{i}" for i in range(2, self.root.degree))]
        terms = (f"{c}{power}" for c, power in zip(self.coefficients, powers, strict=False) if c)
        return f"({' + '.join(term.removeprefix('1·') for term in terms)})"

    def _last_root(self, other: Number) -> Root:
        is_later = isinstance(other, Algebraic) and other.root.order > self.root.order
        return other.root if is_later else self.root  # type: ignore[union-attr]


def in_powers(number: Number, root: Root) -> tuple[Number, ...]:
    """Write a number as a polynomial in the root. The number contains no later root."""
    contains_root = isinstance(number, Algebraic) and number.root.order == root.order
    return number.coefficients if contains_root else (number,)  # type: ignore[union-attr]


def reciprocal(number: Number) -> Number:
    """Return 1/number. The polynomial of each root in the number must be irreducible."""
    if isinstance(number, RootSum):
        return number.reciprocal()
    if not isinstance(number, Algebraic):
        return number if number in (1, -1) else rational(1 / Fraction(number))
    # Euclid's algorithm. Modulo the root's polynomial, each remainder is the number times a factor.
    root = number.root
    high, low = list(root.polynomial), list(number.coefficients)
    high_factor, low_factor = 0, 1
    while len(low) > 1:
        scale = reciprocal(low[-1])
        low, low_factor = [scale * c for c in low], scale * low_factor
        quotient, rest = polynomial_divmod(high, low)
        high, low = low, _trimmed(rest)
        high_factor, low_factor = low_factor, high_factor - _reduced(root, quotient) * low_factor
    return low_factor * reciprocal(low[0])


def evaluate(number: Number, leaf: Callable[[Any], Any], value: Callable[[Root], Any]) -> Any:
    """Apply a homomorphism. `value` maps each root, and `leaf` each number that contains none."""
    if not isinstance(number, Algebraic):
        return leaf(number)
    coefficients = [evaluate(c, leaf, value) for c in number.coefficients]
    return polynomial_value(coefficients, value(number.root))


def roots_in(numbers: Iterable[Number]) -> list[Root]:
    """The roots in the numbers and in those roots' polynomials, earliest first."""
    direct = {part.root for number in numbers for part in _parts(number) if type(part) is Algebraic}
    found = direct.union(*(roots_in(root.polynomial) for root in direct))
    return sorted(found, key=lambda root: root.order)


def root_order(numbers: Iterable[Number]) -> int:
    """The order of a root of unity in which all those in the numbers can be written."""
    return lcm(*{p.order for number in numbers for p in _parts(number) if type(p) is RootSum})


def denominator(numbers: Iterable[Number]) -> int:
    """The least integer that clears the fractions in the numbers."""
    leaves = [p for number in numbers for p in _parts(number) if not isinstance(p, Algebraic)]
    groups = (leaf.terms.values() if isinstance(leaf, RootSum) else [leaf] for leaf in leaves)
    return lcm(*{value.denominator for group in groups for value in group})


def _parts(number: Number) -> Iterator[Number]:
    yield number
    if isinstance(number, Algebraic):
        for coefficient in number.coefficients:
            yield from _parts(coefficient)


def _reduced(root: Root, terms: list[Number]) -> Number:
    """Return the value of a polynomial at the root, in normal form."""
    if len(terms) > root.degree:
        _, terms = polynomial_divmod(terms, root.polynomial)
    terms = [rational(c) if isinstance(c, Fraction) else c for c in _trimmed(terms)]
    return Algebraic(root, tuple(terms)) if len(terms) > 1 else terms[0] if terms else 0


def _trimmed(terms: list[Number]) -> list[Number]:
    while terms and not terms[-1]:
        terms.pop()
    return terms
