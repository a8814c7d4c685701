"""Local algebras: the pieces that Möbius inversion and characters cannot split."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from ....linear.elimination import Span
from ....linear.vectors import Matrix, Vector, apply, identity
from ...table import Triples
from ..common.algebra import Algebra

Monomial = tuple[int, ...]
"""The exponent of each generator."""
ONE: Vector = {0: 1}


@dataclass(frozen=True)
class LocalAlgebra(Algebra):
    """A commutative algebra whose basis element 0 is the unit. The others are nilpotent."""

    @classmethod
    def generated(
        cls, operators: Sequence[Callable[[Vector], Vector]], unit: Vector, names: Sequence[str]
    ) -> tuple[LocalAlgebra, Matrix]:
        """Return the algebra that commuting nilpotent operators generate, acting on the unit.

        Its basis is monomials in the operators. The second result is their images of the unit.
        """
        basis = monomial_basis(operators, unit)
        span = Span(basis.values())
        matrices = [[span.coordinates(act(vector)) for vector in span.basis] for act in operators]
        products: dict[Monomial, Matrix] = {}
        for monomial in basis:
            if any(monomial):
                generator, divisor = factor_off(monomial)
                products[monomial] = [apply(matrices[generator], v) for v in products[divisor]]
            else:
                products[monomial] = identity(len(basis))
        return cls(list(products.values()), [spell(m, names) for m in basis]), span.basis

    def monomials(self, generators: Matrix) -> dict[Monomial, Vector]:
        """A basis of the subalgebra that these elements generate."""
        return monomial_basis([partial(self.multiply, element) for element in generators], ONE)

    def subalgebra(self, generators: Sequence[int]) -> tuple[LocalAlgebra, Matrix]:
        operators = [partial(apply, self.products[generator]) for generator in generators]
        return self.generated(operators, ONE, [self.names[generator] for generator in generators])

    @cached_property
    def triples(self) -> Triples | None:
        """The cells, if every product of basis elements is zero or a basis element."""
        cells = self.cells()
        is_table = all(list(v.values()) == [1] for *_, v in cells)
        return tuple((a, b, min(v)) for a, b, v in cells) if is_table else None

    @cached_property
    def decomposables(self) -> Matrix:
        """A basis of the square of the maximal ideal."""
        distinct = {str(v): v for row in self.products[1:] for v in row[1:] if v}
        return Span(distinct.values()).basis

    @cached_property
    def generators(self) -> list[int]:
        """As few basis elements as generate the algebra."""
        span = Span(self.decomposables)
        return [a for a in range(1, len(self)) if span.add({a: 1})]

    @property
    def generator_vectors(self) -> Matrix:
        return [{generator: 1} for generator in self.generators]

    @cached_property
    def powers(self) -> list[Matrix]:
        """Bases of m⁰, m¹, m², …, for the maximal ideal m, up to the last that is not zero."""
        powers: list[Matrix] = [identity(len(self))]
        while power := Span(
            apply(self.products[generator], v) for generator in self.generators for v in powers[-1]
        ).basis:
            powers.append(power)
        return powers

    @property
    def hilbert_function(self) -> tuple[int, ...]:
        sizes = [len(power) for power in self.powers]
        return tuple(a - b for a, b in zip(sizes, [*sizes[1:], 0], strict=True))


POINT = LocalAlgebra([[ONE]], ["1"])


def monomial_basis(
    operators: Sequence[Callable[[Vector], Vector]], unit: Vector
) -> dict[Monomial, Vector]:
    """The first monomials, in graded order, whose images of the unit are independent."""
    span = Span([unit])
    basis = layer = {(0,) * len(operators): unit}
    while layer:
        candidates = {
            raised(monomial, i): (act, vector)
            for monomial, vector in layer.items()
            for i, act in enumerate(operators)
        }
        images = ((m, act(vector)) for m, (act, vector) in sorted(candidates.items(), reverse=True))
        layer = {monomial: image for monomial, image in images if image and span.add(image)}
        basis = basis | layer
    return basis


def raised(monomial: Monomial, generator: int, by: int = 1) -> Monomial:
    return (*monomial[:generator], monomial[generator] + by, *monomial[generator + 1 :])


def factor_off(monomial: Monomial) -> tuple[int, Monomial]:
    """A generator that divides the monomial, and the quotient."""
    generator = next(i for i, exponent in enumerate(monomial) if exponent)
    return generator, raised(monomial, generator, -1)


def spell(monomial: Monomial, names: Sequence[str]) -> str:
    factors = [name + f"^{e}" * (e > 1) for name, e in zip(names, monomial, strict=True) if e]
    return "·".join(factors) or "1"
