"""Gaussian elimination on sparse vectors, and what follows from it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..number_fields.numbers import Number, reciprocal
from .vectors import Matrix, Vector, add, apply, combination, identity, plus, scaled, transpose


class Span:
    """A subspace that grows. Its basis is the vectors that enlarged it."""

    def __init__(self, vectors: Iterable[Vector] = ()) -> None:
        self.basis: list[Vector] = []
        self._echelon: list[tuple[Any, Vector, Vector]] = []  # pivot, row, row's coordinates
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.basis)

    def __contains__(self, vector: Vector) -> bool:
        return not self.divide(vector)[1]

    def add(self, vector: Vector) -> bool:
        """Add the vector, and say whether that enlarged the span."""
        coordinates, rest = self.divide(vector)
        if rest:
            pivot = next(iter(rest))
            scale = reciprocal(rest[pivot])
            in_basis = plus({len(self): scale}, coordinates, -scale)
            self._echelon.append((pivot, scaled(scale, rest), in_basis))
            self.basis.append(vector)
        return bool(rest)

    def divide(self, vector: Vector) -> tuple[Vector, Vector]:
        """Return c and r with vector = basis·c + r. Both are linear, and r is 0 inside the span."""
        used = []
        for pivot, row, in_basis in self._echelon:
            if factor := vector.get(pivot):
                vector = plus(vector, row, -factor)
                used.append((factor, in_basis))
        return combination(used), vector

    def coordinates(self, vector: Vector) -> Vector:
        coordinates, rest = self.divide(vector)
        assert not rest, "the vector lies outside the span"
        return coordinates


def inverse(matrix: Matrix) -> list[Vector]:
    span = Span(matrix)
    return [span.coordinates(unit) for unit in identity(len(matrix))]


def dual_basis(basis: Matrix) -> list[Vector]:
    """The linear forms that give a vector's coordinates in this basis."""
    return transpose(inverse(basis), len(basis))


def rank_factors(vectors: Matrix) -> tuple[list[Vector], list[Vector]]:
    """Return a basis among the vectors, and weights with vectors[a] = Σ weights[i][a]·basis[i]."""
    span = Span(vectors)
    return span.basis, transpose([span.coordinates(v) for v in vectors], len(span))


def solve(matrix: Matrix, target: Vector) -> tuple[Vector, Vector]:
    """Return x and r with target = matrix·x + r, where r is 0 if that is possible."""
    span = Span()
    independent = [column for column, vector in enumerate(matrix) if span.add(vector)]
    coordinates, rest = span.divide(target)
    return {independent[i]: x for i, x in coordinates.items()}, rest


def null_space(matrix: Matrix) -> list[Vector]:
    """A basis of the vectors that the matrix sends to zero."""
    span, independent, solutions = Span(), [], []
    for column, vector in enumerate(matrix):
        coordinates, rest = span.divide(vector)
        if rest:
            span.add(vector)
            independent.append(column)
        else:
            solutions.append({column: 1} | {independent[i]: -c for i, c in coordinates.items()})
    return solutions


def eigenspace(matrix: Matrix, value: Number) -> list[Vector]:
    """A basis of the generalised eigenspace."""
    shifted = add(matrix, identity(len(matrix)), -value)
    power, found = shifted, []
    while len(larger := null_space(power)) > len(found):
        power, found = [apply(power, column) for column in power], larger
    return found
