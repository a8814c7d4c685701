"""A poset as a product of orders, and the questions that each factor answers separately."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import product
from math import prod
from typing import Any

from ..errors import InputError, LimitError
from .families import chain
from .order import Order

MAX_LISTED = 2**24

_mobius_row = lru_cache(maxsize=16)(Order.mobius_row)


class FactoredPoset:
    """Each element has a position, and a position has one digit in each of the `factors`.

    `_labels` lists the elements. For a product it lists posets, whose tuples are the elements.
    """

    factors: tuple[Order, ...]
    _labels: Sequence[Any]
    _is_product = False

    def __len__(self) -> int:
        return prod(map(len, self.factors))

    def __iter__(self) -> Iterator[Any]:
        return map(self._element, range(len(self)))

    def __contains__(self, element: Any) -> bool:
        try:
            self.index(element)
        except InputError:
            return False
        return True

    def require_listable(self) -> None:
        if len(self) > MAX_LISTED:
            raise LimitError(f"{len(self)} elements are too many to list; iterate over the poset")

    @cached_property
    def elements(self) -> tuple[Any, ...]:
        self.require_listable()
        return tuple(product(*self._labels) if self._is_product else self._labels)

    @cached_property
    def order(self) -> Order:
        """The order of the positions, with all factors multiplied out."""
        self.require_listable()
        return reduce(Order.times, self.factors) if self.factors else chain(1)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {element: position for position, element in enumerate(self._labels)}

    def index(self, element: Any) -> int:
        """Return the element's position along an axis."""
        try:
            if self._is_product and isinstance(element, tuple):
                parts = zip(self._labels, element, strict=True)
                return ravel([poset.index(part) for poset, part in parts], self._labels)
            if isinstance(self._labels, range):
                return self._labels.index(element.__index__())
            if not self._is_product:
                return self._positions[element]
        except (AttributeError, KeyError, TypeError, ValueError):
            pass
        raise InputError(f"{element!r} is not an element of the poset")

    def leq(self, x: Any, y: Any) -> bool:
        return all(self._by_factor(Order.leq, x, y))

    def interval(self, x: Any, y: Any) -> list[Any]:
        """Return the z with x ≤ z ≤ y, in the order of `.elements`."""
        return list(map(self._at, product(*self._by_factor(Order.interval, x, y))))

    def upper_covers(self, x: Any) -> list[Any]:
        """Return the elements directly above x."""
        digits = unravel(self.index(x), self.factors)
        covers = (
            [*digits[:i], y, *digits[i + 1 :]]
            for i, factor in enumerate(self.factors)
            for y in factor.upper[digits[i]]
        )
        return list(map(self._at, sorted(covers)))

    def minimal_upper_bounds(self, x: Any, y: Any) -> list[Any]:
        bounds = self._by_factor(Order.minimal_upper_bounds, x, y)
        return list(map(self._at, sorted(product(*bounds))))

    def mobius(self, x: Any, y: Any) -> int:
        """Return μ(x, y), which is 0 unless x ≤ y."""
        return prod(self._by_factor(lambda order, i, j: _mobius_row(order, i)[j], x, y))

    def _element(self, position: int) -> Any:
        if not self._is_product:
            return self._labels[position]
        parts = zip(self._labels, unravel(position, self._labels), strict=True)
        return tuple(poset._element(part) for poset, part in parts)

    def _at(self, digits: Iterable[int]) -> Any:
        return self._element(ravel(digits, self.factors))

    def _by_factor(self, query: Callable[..., Any], *elements: Any) -> list[Any]:
        """Put a question to each factor, about the elements' coordinates in it."""
        digits = (unravel(self.index(x), self.factors) for x in elements)
        return list(map(query, self.factors, *digits))

    def _witness(self, factor: int, positions: Iterable[int]) -> tuple[Any, ...]:
        """Return elements that differ only in one factor, and have these positions there."""
        others = [0] * len(self.factors)
        return tuple(self._at([*others[:factor], x, *others[factor + 1 :]]) for x in positions)


def ravel(digits: Iterable[int], places: Sequence[Any]) -> int:
    position = 0
    for digit, place in zip(digits, places, strict=True):
        position = position * len(place) + digit
    return position


def unravel(position: int, places: Sequence[Any]) -> list[int]:
    digits = []
    for place in reversed(places):
        position, digit = divmod(position, len(place))
        digits.append(digit)
    return digits[::-1]
