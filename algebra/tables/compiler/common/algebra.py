"""An algebra, given by its structure constants."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, count, islice

from ....linear.elimination import Span, null_space, solve
from ....linear.vectors import (
    Matrix,
    Vector,
    apply,
    as_vector,
    combination,
    identity,
    plus,
    stacked,
)
from ....number_fields.numbers import Number
from ....rings.polynomials import Polynomial
from ...table import JoinTable
from .words import in_formula


@dataclass(frozen=True)
class Algebra:
    """products[a][b] is the product of two basis elements. No law is assumed."""

    products: Sequence[Matrix]
    names: Sequence[str]

    @staticmethod
    def of(table: JoinTable) -> Algebra:
        products: list[Matrix] = [[dict(cell) for cell in row] for row in table.products]
        return Algebra(products, [in_formula(label) for label in table.labels])

    def __len__(self) -> int:
        return len(self.products)

    def cells(self) -> list[tuple[int, int, Vector]]:
        """Each (a, b, product) whose product is not zero."""
        return [(a, b, v) for a, row in enumerate(self.products) for b, v in enumerate(row) if v]

    def with_identity(self) -> Algebra:
        """The algebra with one more basis element, at the end, that is an identity."""
        rows = [[*row, {a: 1}] for a, row in enumerate(self.products)]
        return Algebra([*rows, identity(len(self) + 1)], [*self.names, "1"])

    def multiply(self, u: Vector, v: Vector) -> Vector:
        return combination((c * d, self.products[a][b]) for a, c in u.items() for b, d in v.items())

    def operator(self, element: Vector) -> list[Vector]:
        """The matrix of multiplication by an element, from the left."""
        return [self.multiply(element, unit) for unit in identity(len(self))]

    def right_operator(self, element: Vector) -> list[Vector]:
        return [apply(row, element) for row in self.products]

    def within(self, span: Span, names: Sequence[str]) -> Algebra:
        """The subalgebra with this basis."""
        operators = map(self.operator, span.basis)
        rows = [[span.coordinates(apply(matrix, v)) for v in span.basis] for matrix in operators]
        return Algebra(rows, names)

    @cached_property
    def is_commutative(self) -> bool:
        pairs = combinations(range(len(self)), 2)
        return all(self.products[a][b] == self.products[b][a] for a, b in pairs)

    @cached_property
    def unit(self) -> Vector | None:
        """The two-sided identity, if there is one."""
        unit, rest = solve(list(map(stacked, self.products)), stacked(identity(len(self))))
        return unit if not rest and self.right_operator(unit) == identity(len(self)) else None

    @cached_property
    def centre(self) -> Matrix:
        if self.is_commutative:
            return identity(len(self))
        pairs = zip(self.products, zip(*self.products, strict=True), strict=True)
        return null_space([plus(stacked(u), stacked(v), -1) for u, v in pairs])

    def trace(self, element: Vector) -> Number:
        """The trace of multiplication by the element."""
        return sum(x * self._traces[a] for a, x in element.items())

    @cached_property
    def trace_form(self) -> Matrix:
        """The traces of the products of two basis elements."""
        return [as_vector(map(self.trace, row)) for row in self.products]

    @cached_property
    def radical(self) -> Matrix:
        """A basis of the largest nilpotent ideal of an associative algebra (Dickson)."""
        return null_space(self.trace_form)

    def radical_powers(self) -> list[Matrix]:
        """Bases of J, J², …, up to the first that is empty."""
        operators, powers = [self.operator(v) for v in self.radical], [self.radical]
        while powers[-1]:
            powers.append(Span(apply(m, v) for m in operators for v in powers[-1]).basis)
        return powers

    def powers_of(self, element: Vector, unit: Vector) -> tuple[Matrix, Polynomial]:
        """The independent powers of an element, from the unit on, and its minimal polynomial."""
        span, operator, power = Span(), self.operator(element), unit
        while span.add(power):
            power = apply(operator, power)
        lower = span.coordinates(power)
        return span.basis, [*(-lower.get(i, 0) for i in range(len(span))), 1]

    @cached_property
    def _traces(self) -> list[Number]:
        return [sum(v.get(b, 0) for b, v in enumerate(row)) for row in self.products]


def samples(basis: Matrix) -> Iterator[Vector]:
    """Yield elements of a space without end: the basis, then sums of two, then generic ones."""
    yield from basis
    yield from (plus(u, v) for u, v in islice(combinations(basis, 2), len(basis)))
    yield from generic_elements(basis)


def generic_elements(basis: Matrix) -> Iterator[Vector]:
    """Yield random combinations whose coefficients slowly grow. They are the same in every run."""
    generator = random.Random(0)
    for attempt in count(4):
        reach = attempt // 4
        yield combination((int(generator.random() * (2 * reach + 1)) - reach, v) for v in basis)
