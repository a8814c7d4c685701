"""Pull a graded local algebra apart into pieces at separate points.

Let y be a generator, and R a map of degree 0 that commutes with all the other generators. Then
they commute with y + R too, so these operators generate another algebra of the same dimension.
Filtering by degree gives the first one back, and the new one splits by the eigenvalues of R.
Finding R is linear algebra, and no root is needed. This one step generalises both Newton
interpolation and the construction of Coppersmith and Winograd.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain, combinations, islice, product
from operator import mul

from ....linear.elimination import Span, eigenspace, inverse, null_space
from ....linear.vectors import Matrix, Vector, add, apply, identity, plus, scaled, transpose
from ....number_fields.numbers import Number, reciprocal
from ...schemes.scheme import Scheme
from ..common.words import assignment, linear_form, listing
from .algebra import ONE, LocalAlgebra
from .grading import Grading

_BUDGET = 30_000  # For one cut. Trying a direction costs the square of the number of unknowns.


@dataclass(frozen=True)
class _Generator:
    """Multiplication by a generator. After a cut along it, `shift` is R, with its eigenvalues."""

    operator: Matrix
    weight: int
    shift: Matrix = ()
    eigenvalues: Sequence[int] = (0,)

    @property
    def deformed(self) -> Matrix:
        return add(self.operator, self.shift) if self.shift else self.operator


def cleave(
    algebra: LocalAlgebra, grading: Grading, recurse: Callable[[LocalAlgebra], Scheme]
) -> Scheme | None:
    """Cut along as many generators as possible, and compile the pieces. None if there is no cut."""
    monomials = algebra.monomials(grading.generators)
    degrees = [sum(map(mul, monomial, grading.weights)) for monomial in monomials]
    basis = Span(monomials.values())
    generators = [
        _Generator([basis.coordinates(algebra.multiply(g, v)) for v in basis.basis], weight)
        for g, weight in zip(*grading, strict=True)
    ]
    while cut := _best_cut(generators, degrees):
        generators = cut
    if not any(g.shift for g in generators):
        return None

    names = [linear_form(apply(basis.basis, g.operator[0]), algebra.names) for g in generators]
    pieces = _pieces(generators, names)
    moved = listing(name for name, g in zip(names, generators, strict=True) if g.shift)
    scheme = degenerate(pieces, degrees, recurse).from_basis(basis.basis)
    return scheme.after(
        f"The piece spanned by {listing(algebra.names)} has Hilbert function "
        f"{algebra.hilbert_function}. Grade it by the rank function "
        f"{assignment(names, (g.weight for g in generators))}. To each of {moved} add a "
        "diagonalisable map that commutes with the other generators: the piece falls into parts "
        f"of dimension {listing(len(piece) for piece, _ in pieces)}, and the filter restores it."
    )


def degenerate(
    pieces: Sequence[tuple[LocalAlgebra, Matrix]],
    degrees: Sequence[int],
    recurse: Callable[[LocalAlgebra], Scheme],
) -> Scheme:
    """Return a scheme for the associated graded algebra of a product of pieces.

    Each piece comes with its basis, in the coordinates that `degrees` grades.
    """
    parts, vectors = [], []
    for piece, basis in pieces:
        parts.append(recurse(piece).renamed(range(len(vectors), len(vectors) + len(piece))))
        vectors += basis
    inner = Scheme.sum(parts)
    # The pieces' errors must outweigh the filter's worst pole. A product with 1 has no error.
    pole = max(0, max(degrees) - 2 * min(degrees[1:]))
    inner = inner.stretched(pole // inner.stride + 1)
    return inner.from_basis(vectors).filtered(degrees, degrees, degrees)


def _best_cut(generators: list[_Generator], degrees: list[int]) -> list[_Generator] | None:
    """Of the first few cuts, the one into most parts. The generator that moves comes last."""
    directions = _BUDGET // len(_entries(degrees)) ** 2
    cuts = (_cut(choice, degrees) for choice in islice(_choices(generators), directions))
    first = islice(filter(None, cuts), 1 + min(directions // 16, 5))
    return max(first, key=lambda cut: len(cut[-1].eigenvalues), default=None)


def _choices(generators: list[_Generator]) -> Iterator[list[_Generator]]:
    """List each uncut generator last, with small multiples of it added to others of its weight."""
    free = [i for i, g in enumerate(generators) if not g.shift]
    rounds = [(n, (1, -1)) for n in (1, 2, 3)] + [(n, (2, -2, 1, Fraction(1, 2))) for n in (2, 3)]
    for size, factors in rounds:
        for y, *peers in combinations(free, size):
            if all(generators[i].weight == generators[y].weight for i in peers):
                for chosen in product(factors, repeat=len(peers)):
                    changed = list(generators)
                    for i, factor in zip(peers, chosen, strict=True):
                        operator = add(generators[i].operator, generators[y].operator, factor)
                        changed[i] = replace(generators[i], operator=operator)
                    yield [*changed[:y], *changed[y + 1 :], changed[y]]


def _cut(generators: list[_Generator], degrees: list[int]) -> list[_Generator] | None:
    """Cut along the last generator y. Return None if every map R has a single eigenvalue."""
    *others, y = generators
    spaces = _eigenspaces(y, others, degrees)
    if len(spaces) == 1:
        return None
    # Take the R with these eigenspaces and the small eigenvalues 0, 1, −1, 2, …
    eigenvalues = [(i + 1) // 2 * (-1) ** (i + 1) for i in range(len(spaces))]
    images = [scaled(e, v) for e, space in zip(eigenvalues, spaces, strict=True) for v in space]
    shift = [apply(images, column) for column in inverse(list(chain(*spaces)))]

    # Make y an eigenvector, up to products: the later cuts are then orthogonal to this one.
    operator, coordinates = y.operator, Span(g.operator[0] for g in generators)
    image = coordinates.divide(apply(shift, y.operator[0]))[0]
    if eigenvalue := image.get(len(others)):
        for i, g in enumerate(others):
            if not g.shift:
                operator = add(operator, g.operator, image.get(i, 0) * reciprocal(eigenvalue))
    return [*others, _Generator(operator, y.weight, shift, eigenvalues)]


def _eigenspaces(y: _Generator, others: list[_Generator], degrees: list[int]) -> list[list[Vector]]:
    """The generalised eigenspaces of a generic map R that commutes with the other generators."""
    # R is triangular on the powers of y, modulo the others. That shows its eigenvalues.
    span = Span(column for g in others for column in g.operator)
    places, power = range(len(span), len(degrees)), ONE
    while span.add(power):
        power = apply(y.operator, power)

    def spectrum(matrix: Matrix) -> list[Number]:
        return [span.coordinates(apply(matrix, span.basis[i])).get(i, 0) for i in places]

    shift: Matrix = [{}] * len(degrees)
    useful = (r for r in _commutant([g.deformed for g in others], degrees) if any(spectrum(r)))
    for i, solution in enumerate(useful):
        shift = add(shift, solution, 3**i)
    values = spectrum(shift)
    return [eigenspace(shift, v) for i, v in enumerate(values) if v not in values[:i]]


def _commutant(operators: Sequence[Matrix], degrees: list[int]) -> Iterator[Matrix]:
    """A basis of the maps of degree 0 that kill 1 and commute with the operators."""
    size, entries = len(degrees), _entries(degrees)
    by_rows = [transpose(operator, size) for operator in operators]

    def commutators(r: int, c: int) -> Vector:
        after = {(k, i, c): x for k, m in enumerate(operators) for i, x in m[r].items()}
        before = {(k, r, j): x for k, m in enumerate(by_rows) for j, x in m[c].items()}
        return plus(after, before, -1)

    for solution in null_space([commutators(*entry) for entry in entries]):
        matrix: list[Vector] = [{} for _ in degrees]
        for unknown, x in solution.items():
            matrix[entries[unknown][1]][entries[unknown][0]] = x
        yield matrix


def _entries(degrees: list[int]) -> list[tuple[int, int]]:
    pairs = product(range(1, len(degrees)), repeat=2)
    return [(row, column) for row, column in pairs if degrees[row] == degrees[column]]


def _pieces(generators: list[_Generator], names: list[str]) -> list[tuple[LocalAlgebra, Matrix]]:
    """Split 1 among the joint eigenspaces. Each part is the unit of a local algebra."""
    parts: list[tuple[Vector, list[Matrix]]] = [(ONE, [])]
    for g in generators:
        operator = g.deformed
        spaces = [eigenspace(operator, value) for value in g.eigenvalues]
        span, start, finer = Span(v for space in spaces for v in space), 0, []
        for value, space in zip(g.eigenvalues, spaces, strict=True):
            nilpotent = add(operator, identity(len(operator)), -value)
            places, start = range(start, start + len(space)), start + len(space)
            for unit, operators in parts:
                component = {i: x for i, x in span.coordinates(unit).items() if i in places}
                if component:
                    finer.append((apply(span.basis, component), [*operators, nilpotent]))
        parts = finer
    return [
        LocalAlgebra.generated([partial(apply, matrix) for matrix in operators], unit, names)
        for unit, operators in parts
    ]
