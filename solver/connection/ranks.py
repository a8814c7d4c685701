"""Bound a problem's connection ranks from both sides, and see how full its tables get."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from ...algebra.errors import InputError, LimitError
from ...algebra.linear.modular import ModularSpan, matmul, matrix_rank
from ...algebra.linear.vectors import dot
from ...algebra.number_fields.numbers import denominator
from ...algebra.primes import word_primes
from ...algebra.rings import IntegersMod
from ..problems.fields import Fields
from ..problems.problem import Problem
from ..reduction.least import LabelReduction
from ..reduction.linear import LinearProblem
from .pieces import GraphPiece, boundary_table, next_piece

MOST_BOUNDARY = 12
_MOST_ENTRIES = 1024  # Past this, and one vertex, only disjoint unions of smaller pieces are used.
_PATIENCE = 60  # So many useless pieces in a row end a search.
_MOST_PIECES = 400


class Connection(NamedTuple):
    """What is known for one number of boundary vertices."""

    boundary: int
    rank: int
    """A proved lower bound on the rank, over the rational functions in the size."""
    upper_bound: int
    """The entries of a table with the reduced labels."""
    filled: int
    """The most entries other than 0 that were seen in one piece's table, in the given labels."""

    @property
    def exact(self) -> bool:
        return self.rank == self.upper_bound


def connection_ranks(problem: Problem, most: int) -> list[Connection]:
    """For 1 to `most` boundary vertices. The search is seeded, so it repeats."""
    if most < 1:
        raise InputError(f"a boundary has at least 1 vertex; got {most}")
    if most > MOST_BOUNDARY:
        raise LimitError(f"connection ranks go up to {MOST_BOUNDARY} vertices; got {most}")
    linear = problem.as_linear()
    least, given = LabelReduction.of(linear).least, _as_problem(linear)
    pairing, boundaries = _Pairing(least), range(1, most + 1)
    ranks: list[int] = []
    filled: list[int] = []
    for k in boundaries:
        ranks.append(_next_bound(ranks, len(least), partial(pairing.rank, k)))
        fullest = partial(_fullest, given, k, pairing.field, pairing.point)
        filled.append(_next_bound(filled, len(problem.table), fullest))
    return [Connection(k, ranks[k - 1], len(least) ** k, filled[k - 1]) for k in boundaries]


def _as_problem(linear: LinearProblem) -> Problem:
    """All its vertices have this one table, whatever their degrees."""
    return Problem(join=Fields.of_linear(linear, range(len(linear))))


def _next_bound(smaller: list[int], labels: int, search: Callable[[], int]) -> int:
    """The bound for one more boundary vertex, from those for fewer and perhaps from a search.

    A disjoint union of pieces has the Kronecker product of their tables, so bounds multiply.
    """
    entries = labels ** (len(smaller) + 1)
    known = max((a * b for a, b in zip(smaller, reversed(smaller), strict=True)), default=0)
    if known == entries or (smaller and entries > _MOST_ENTRIES):
        return known
    return max(known, search())


def _search(
    boundary: int, labels: int, is_useful: Callable[[GraphPiece], bool], done: Callable
) -> None:
    """Try pieces until `done`, or until too many in a row are useless.

    The first has a leaf at each vertex of the boundary. It and the useful ones are grown further.
    """
    generator, useful, useless = Random(boundary), [], 0
    piece = GraphPiece(boundary, 2 * boundary, tuple((v, boundary + v) for v in range(boundary)))
    for number in range(_MOST_PIECES):
        if is_useful(piece) or number == 0:
            useful.append(piece)
            useless = 0
        else:
            useless += 1
        if useless == _PATIENCE or done():
            return
        piece = next_piece(generator, boundary, labels, useful)


def _fullest(problem: Problem, boundary: int, field: IntegersMod, point: int) -> int:
    """The most entries other than 0 that the search finds in one piece's table."""
    labels, records = len(problem.table), [0]

    def is_record(piece: GraphPiece) -> bool:
        filled = int(np.count_nonzero(boundary_table(problem, piece, field, point)))
        if is_fuller := filled > records[-1]:
            records.append(filled)
        return is_fuller

    _search(boundary, labels, is_record, lambda: records[-1] == labels**boundary)
    return records[-1]


class _Pairing:
    """The tables of pieces in the reduced labels, and what gluing two of them gives."""

    def __init__(self, least: LinearProblem) -> None:
        self.problem, self.labels = _as_problem(least), len(least)
        numbers = [least.start, *least.accept.values()]
        common = denominator(x for vector in numbers for x in vector.values())
        common *= self.problem.table.denominator
        self.field = field = IntegersMod(next(p for p in word_primes(1) if common % p))
        self.point = Random(0).randrange(2, field.modulus)
        self.start = self._residues(least.start.get(a, 0) for a in range(len(least)))
        worth = {size: field.power(self.point, int(size)) for size in least.accept}
        self.gram = self._residues(
            sum(worth[size] * dot(form, cell) for size, form in least.accept.items())
            for row in least.algebra.products
            for cell in row
        ).reshape(len(least), len(least))
        self.spans: dict[int, ModularSpan] = {}

    def rank(self, boundary: int) -> int:
        prime, entries = self.field.modulus, self.labels**boundary
        span = self.spans[boundary] = ModularSpan(entries, prime)
        for table in self._unions(boundary):
            span.add(table)

        def is_new(piece: GraphPiece) -> bool:
            return span.add(boundary_table(self.problem, piece, self.field, self.point))

        _search(boundary, self.labels, is_new, lambda: len(span.rows) == entries)
        paired = span.rows
        for _ in range(boundary):  # Each pass pairs the last vertex, and makes it the first.
            paired = matmul(paired.reshape(-1, self.labels), self.gram, prime)
            paired = paired.reshape(len(span.rows), entries // self.labels, self.labels)
            paired = paired.swapaxes(1, 2).reshape(span.rows.shape)
        return matrix_rank(matmul(paired, span.rows.T, prime), prime)

    def _unions(self, boundary: int) -> Iterable[np.ndarray]:
        """Tables in the span of those of a smaller piece beside one with a single vertex."""
        if boundary == 1:
            yield self.start  # The piece without edges.
            return
        smaller = self.spans[boundary - 1].rows if boundary - 1 in self.spans else ()
        for table, single in product(smaller, self.spans[1].rows):
            union = np.outer(table, single).reshape((self.labels,) * boundary) % self.field.modulus
            yield from (np.moveaxis(union, -1, axis) for axis in range(boundary))

    def _residues(self, numbers: Iterable) -> np.ndarray:
        return np.array(list(map(self.field.convert, numbers)), np.int64)
