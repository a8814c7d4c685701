"""Any associative algebra: split it by its centre, and each block by the roots of its field."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce
from typing import NamedTuple

from ....linear.elimination import Span
from ....linear.vectors import Matrix, Vector, apply, identity, plus, transpose
from ....number_fields.numbers import Algebraic, Number, reciprocal
from ....number_fields.roots import root_of
from ....rings.polynomials import Polynomial, polynomial_product
from ...schemes.scheme import Scheme
from ..common.algebra import Algebra, samples
from ..common.choice import cheapest
from ..common.words import linear_form, listing, polynomial_text
from ..general.slices import ALWAYS_SLICED, by_slices
from ..local.algebra import LocalAlgebra
from ..local.smoothing import smooth
from .clifford import clifford_limit
from .fields import by_conjugates, by_interpolation, can_adjoin
from .idempotents import adapted_basis, idempotent, splitting
from .simple import matrix_block


class _Block(NamedTuple):
    """An ideal that is a direct summand, with its basis and the projection onto it."""

    algebra: Algebra
    basis: Matrix
    projection: Matrix
    """The coordinates in the block of each basis element of the whole."""

    def part(self, unit: Vector) -> _Block:
        """The summand that a central idempotent is the unit of."""
        images, span = self.algebra.operator(unit), Span()
        names = [name for name, v in zip(self.algebra.names, images, strict=True) if span.add(v)]
        coordinates = [span.coordinates(image) for image in images]
        return _Block(
            self.algebra.within(span, names),
            [apply(self.basis, v) for v in span.basis],
            [apply(coordinates, v) for v in self.projection],
        )

    def embedded(self, scheme: Scheme) -> Scheme:
        forms = transpose(self.projection, len(self.algebra))
        return scheme.through(forms, forms, self.basis)


def by_blocks(algebra: Algebra) -> Scheme:
    """A scheme for an associative algebra over the rationals."""
    if algebra.unit is None:
        scheme = by_blocks(algebra.with_identity())
        return scheme.restricted(len(algebra)).after("Adjoin an identity.")

    standard = identity(len(algebra))
    blocks = sorted(_blocks(_Block(algebra, standard, standard)), key=lambda found: len(found[2]))
    parts, adjoined = [], []
    for block, element, polynomial in blocks:
        root = root_of(polynomial)
        if not isinstance(root, Algebraic):
            parts.append(block.embedded(_one_block(block.algebra)))
            continue
        piece = block.part(_eigenvector(block.algebra, element, root))
        scheme = piece.embedded(_one_block(piece.algebra))
        if can_adjoin([*adjoined, root.root]):
            adjoined.append(root.root)
            scheme = by_conjugates(scheme, root.root)
        else:
            scheme = by_interpolation(scheme, root.root) or block.embedded(by_slices(block.algebra))
        parts.append(
            scheme.after(
                f"In a block of dimension {len(block.algebra)}, "
                f"y = {linear_form(element, block.algebra.names)} generates the field of "
                f"{polynomial_text(polynomial)}."
            )
        )
    if len(blocks) == 1:
        return parts[0]
    return Scheme.sum(parts).after(
        "Factor the minimal polynomials of central elements. Their idempotents split the algebra "
        f"into blocks of dimension {listing(len(block.algebra) for block, *_ in blocks)}."
    )


def _blocks(block: _Block) -> Iterator[tuple[_Block, Vector, Polynomial]]:
    """Split until each centre, modulo its radical, is a field.

    Yield each block with a generator of that field and the generator's minimal polynomial.
    """
    algebra = block.algebra
    assert algebra.unit
    degree = len(Span(apply(algebra.trace_form, z) for z in algebra.centre))
    if degree == 1:
        yield block, {}, [0, 1]
        return
    for element in samples(algebra.centre):
        polynomials, units = splitting(algebra, element, algebra.unit)
        if len(units) > 1:
            for unit in units:
                yield from _blocks(block.part(unit))
            return
        if len(polynomials[0]) > degree:
            yield block, element, polynomials[0]
            return


def _eigenvector(algebra: Algebra, element: Vector, root: Number) -> Vector:
    """The idempotent on which a central element acts as the root plus a nilpotent."""
    assert algebra.unit and isinstance(root, Algebraic)
    powers, polynomial = algebra.powers_of(element, algebra.unit)
    factor = reduce(polynomial_product, [[-root, 1]] * (len(powers) // root.root.degree))
    return idempotent(powers, polynomial, factor)


def _one_block(algebra: Algebra) -> Scheme:
    """Compile a block in which each central element is a scalar plus a nilpotent."""
    if algebra.is_commutative:
        return _local(algebra)
    if not algebra.radical:
        return matrix_block(algebra)
    limit = clifford_limit(algebra, by_blocks)
    if limit and len(algebra) > ALWAYS_SLICED:
        return limit
    span = Span(adapted_basis(algebra))
    adapted = by_slices(algebra.within(span, algebra.names)).from_basis(span.basis)
    step = "Take a basis that follows the idempotents and the powers of the radical."
    return cheapest([limit, adapted.after(step)])


def _local(algebra: Algebra) -> Scheme:
    """Each basis element is a scalar plus a nilpotent. Change to monomials in the nilpotents."""
    unit, share = algebra.unit, reciprocal(len(algebra))
    assert unit
    nilpotents = [plus(v, unit, -algebra.trace(v) * share) for v in identity(len(algebra))]
    operators = [algebra.operator(v) for v in nilpotents]
    known = Span(apply(m, v) for a, m in enumerate(operators) for v in nilpotents[a:])
    generators = [a for a, v in enumerate(nilpotents) if known.add(v)]
    local, basis = LocalAlgebra.generated(
        [partial(apply, operators[a]) for a in generators],
        unit,
        [linear_form(nilpotents[a], algebra.names) for a in generators],
    )
    return smooth(local).from_basis(basis)
