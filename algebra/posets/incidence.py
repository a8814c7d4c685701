"""The incidence algebra of a poset: functions on intervals, multiplied by convolution."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..rings import Ring, as_ring
from ..rings.element import Element, operand
from .display import grid_text
from .factored import FactoredPoset

MAX_ELEMENTS = 2**11


class IncidenceFunction(Element):
    """A value f[x, y] for each x ≤ y, with + − × and **, also to negative powers."""

    ring: IncidenceAlgebra

    def __init__(self, ring: IncidenceAlgebra, values: dict[tuple[int, int], Any]) -> None:
        self.ring = ring
        self.values = values

    def __getitem__(self, pair: tuple[Any, Any]) -> Any:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"a value is named by two elements, as f[x, y]; got {pair!r:.60}")
        x, y = map(self.ring.poset.index, pair)
        return self.values.get((x, y), self.ring.base.zero)

    def __eq__(self, other: object) -> bool:
        try:  # Over a semiring, there is no difference to compare with zero.
            return self.values == operand(self.ring, other).values
        except InputError:
            return NotImplemented

    def __bool__(self) -> bool:
        return any(value != self.ring.base.zero for value in self.values.values())

    def matrix(self) -> np.ndarray:
        """Return the values as a square array, with zeros where x ≰ y."""
        matrix = self.ring.base.zeros((len(self.ring.poset),) * 2)
        for pair, value in self.values.items():
            matrix[pair] = value
        return self.ring.base.export(matrix)

    def __repr__(self) -> str:
        return grid_text(self.matrix(), [self.ring.poset] * 2)


class IncidenceAlgebra(Ring):
    """(f·g)[x, y] = Σ f[x, z]·g[z, y] over x ≤ z ≤ y. Call it on a function of x and y.

    >>> from treejoin.algebra import Poset
    >>> A = Poset.divisors(12).incidence_algebra()
    >>> (A.zeta * A.zeta)[1, 12], A.zeta**-1 == A.mobius
    (6, True)
    """

    def __init__(self, poset: FactoredPoset, base: Any) -> None:
        if len(poset) > MAX_ELEMENTS:
            raise LimitError(f"an incidence algebra takes up to {MAX_ELEMENTS} elements")
        self.poset = poset
        self.base = as_ring(base)
        order = poset.order
        self._above = {x: set(order.members(order.up_set(x))) for x in reversed(order.ascending)}
        self.zero = self._constant(self.base.zero)
        self.one = self._constant(self.base.one)

    def __repr__(self) -> str:
        return f"the incidence algebra of {len(self.poset)} elements over {self.base}"

    def __call__(self, function: Callable[[Any, Any], Any]) -> IncidenceFunction:
        elements = self.poset.elements
        return self._tabulate(lambda x, y: self.base.convert(function(elements[x], elements[y])))

    def _tabulate(self, value: Callable[[int, int], Any]) -> IncidenceFunction:
        pairs = ((x, y) for x, above in self._above.items() for y in above)
        return IncidenceFunction(self, {pair: value(*pair) for pair in pairs})

    def _constant(self, scalar: Any) -> IncidenceFunction:
        return self._tabulate(lambda x, y: scalar if x == y else self.base.zero)

    @cached_property
    def zeta(self) -> IncidenceFunction:
        return self._tabulate(lambda x, y: self.base.one)

    @cached_property
    def mobius(self) -> IncidenceFunction:
        elements, base = self.poset.elements, self.base.subtracting("the Möbius function")
        return self._tabulate(
            lambda x, y: base.from_int(self.poset.mobius(elements[x], elements[y]))
        )

    def convert(self, value: Any) -> IncidenceFunction:
        if not isinstance(value, IncidenceFunction):
            return self._constant(self.base.convert(value))
        if (value.ring.poset, value.ring.base) != (self.poset, self.base):
            raise InputError("the functions belong to different incidence algebras")
        return value

    def reads_codes_of(self, field: Any) -> bool:
        return self.base.reads_codes_of(field)

    def from_int(self, n: int) -> IncidenceFunction:
        return self._constant(self.base.from_int(n))

    def add(self, a: IncidenceFunction, b: IncidenceFunction) -> IncidenceFunction:
        return self._tabulate(lambda x, y: self.base.add(a.values[x, y], b.values[x, y]))

    def sub(self, a: IncidenceFunction, b: IncidenceFunction) -> IncidenceFunction:
        base = self.base.subtracting("the operator -")
        return self._tabulate(lambda x, y: base.sub(a.values[x, y], b.values[x, y]))

    def _sum_through(self, a: dict[Any, Any], b: dict[Any, Any], x: int, y: int) -> Any:
        """Sum a[x, z]·b[z, y] over the z at which both are defined."""
        terms = (self.base.mul(a[x, z], b[z, y]) for z in self._above[x] if (z, y) in b)
        return reduce(self.base.add, terms, self.base.zero)

    def mul(self, a: IncidenceFunction, b: IncidenceFunction) -> IncidenceFunction:
        return self._tabulate(lambda x, y: self._sum_through(a.values, b.values, x, y))

    def inverse(self, a: IncidenceFunction) -> IncidenceFunction:
        """Solve a·b = 1 from the top down. Every a[x, x] must be invertible."""
        base = self.base.subtracting("an inverse")
        b: dict[tuple[int, int], Any] = {}
        for x, above in self._above.items():
            pivot = base.inverse(a.values[x, x])
            for y in above:
                rest = self._sum_through(a.values, b, x, y)
                b[x, y] = base.mul(pivot, base.sub(self.one.values[x, y], rest))
        return IncidenceFunction(self, b)
