"""Slice any structure constants into matrices along one of their three axes, and factor those."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from ....linear.elimination import Span, dual_basis, inverse, null_space, rank_factors
from ....linear.vectors import Matrix, Vector, apply, identity, stacked, transpose
from ...schemes.scheme import Scheme
from ..common.algebra import Algebra
from ..common.choice import cheapest
from ..common.words import counted
from .covering import LONGEST_TRAIL, linear_times

ALWAYS_SLICED = 8  # In a larger algebra, slices are slow, and seldom beat its structure.
_MAX_PAIRED = 16  # Past this size, the fractions in a chain grow too long.


def by_slices(algebra: Algebra) -> Scheme:
    """Return the best of the three directions. Its rank is at most the number of filled cells."""
    size, schemes = len(algebra), []
    slices = algebra.products
    for turn, role in enumerate(("rows", "columns", "results")):
        scheme = _sliced(slices)
        schemes.append(
            scheme.rotated(turn).after(
                f"Read the {role} as matrices. Factor each, or take two at a time as polynomial "
                f"products: {counted(scheme.rank, 'product')}."
            )
        )
        turned: list[list[Vector]] = [[{} for _ in range(size)] for _ in range(size)]
        for a, b in product(range(size), repeat=2):
            for c, x in slices[a][b].items():
                turned[b][c][a] = x
        slices = turned
    return cheapest(schemes)


def _sliced(slices: Sequence[Matrix]) -> Scheme:
    span = Span()
    matrices = [matrix for matrix in slices if span.add(stacked(matrix))]
    forms = transpose([span.coordinates(stacked(matrix)) for matrix in slices], len(span))
    alone = sorted(map(_factored, matrices, forms), key=lambda scheme: scheme.rank)
    todo = sorted(zip(matrices, forms, strict=True), key=lambda pair: len(Span(pair[0])))
    parts = []
    while alone:
        (first, form), scheme = todo.pop(), alone.pop()
        if alone and len(first) <= _MAX_PAIRED and not null_space(first):
            both = _pencil(first, todo[-1][0], [form, todo[-1][1]])
            if both.rank < scheme.rank + alone[-1].rank:
                scheme, _, _ = both, todo.pop(), alone.pop()
        parts.append(scheme)
    return Scheme.sum(parts)


def _factored(matrix: Matrix, form: Vector) -> Scheme:
    out, right = rank_factors(matrix)
    return Scheme.constant([form] * len(out), right, out)


def _pencil(first: Matrix, second: Matrix, forms: Matrix) -> Scheme:
    """Take two matrices at once. A chain with second·v[i] = first·v[i + 1] is a `linear_times`."""
    back, span, chains = inverse(first), Span(), []
    for vector in identity(len(first)):
        start = len(span)
        while len(span) < start + LONGEST_TRAIL and span.add(vector):
            vector = apply(back, apply(second, vector))
        if len(span) > start:
            chains.append((start, len(span), vector))
    coordinates = dual_basis(span.basis)
    return Scheme.sum(
        [
            linear_times(end - start).through(
                forms,
                coordinates[start:end],
                [apply(first, v) for v in [*span.basis[start:end], last]],
            )
            for start, end, last in chains
        ]
    )
