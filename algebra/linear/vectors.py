"""Sparse vectors of exact numbers. A matrix is the list of its columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, cast

from ..number_fields.numbers import Number, denominator
from ..rings.numbers import Rational

Vector: TypeAlias = dict[Any, Number]
"""The non-zero coordinates, by name."""
Matrix: TypeAlias = Sequence[Vector]


def as_vector(coordinates: Iterable[Number]) -> Vector:
    return {i: x for i, x in enumerate(coordinates) if x}


def integer_multiple(vector: Vector, size: int) -> list[int]:
    """List a rational vector's coordinates, times their least common denominator."""
    scale = denominator(vector.values())
    return [int(cast(Rational, vector.get(i, 0)) * scale) for i in range(size)]


def combination(terms: Iterable[tuple[Number, Vector]]) -> Vector:
    """The sum of factor·vector."""
    result: Vector = {}
    for factor, vector in terms:
        for key, value in vector.items():
            result[key] = result[key] + factor * value if key in result else factor * value
    return {key: value for key, value in result.items() if value}


def plus(u: Vector, v: Vector, factor: Number = 1) -> Vector:
    """The vector u + factor·v."""
    return combination([(1, u), (factor, v)])


def scaled(factor: Number, vector: Vector) -> Vector:
    return combination([(factor, vector)])


def dot(u: Vector, v: Vector) -> Number:
    return sum(u[key] * x for key, x in v.items() if key in u)


def stacked(vectors: Iterable[Vector]) -> Vector:
    """Concatenate vectors. Coordinate `key` of vector i is named (i, key)."""
    return {(i, key): x for i, vector in enumerate(vectors) for key, x in vector.items()}


def apply(matrix: Matrix, vector: Vector) -> Vector:
    return combination((value, matrix[column]) for column, value in vector.items())


def identity(size: int) -> list[Vector]:
    return [{column: 1} for column in range(size)]


def add(first: Matrix, second: Matrix, factor: Number = 1) -> list[Vector]:
    """The matrix first + factor·second."""
    return [plus(u, v, factor) for u, v in zip(first, second, strict=True)]


def vandermonde(points: Iterable[int], exponents: Sequence[int]) -> list[Vector]:
    """For each point, the vector of its powers with these exponents."""
    return [as_vector(point**n for n in exponents) for point in points]


def transpose(matrix: Matrix, rows: int) -> list[Vector]:
    result: list[Vector] = [{} for _ in range(rows)]
    for column, vector in enumerate(matrix):
        for row, value in vector.items():
            result[row][column] = value
    return result
