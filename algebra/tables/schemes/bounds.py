"""Lower bounds on the border rank of a table.

Ranks are taken modulo a prime. That can only lower them, so each bound holds in characteristic 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import comb, lcm
from typing import NamedTuple

import numpy as np

from ...linear.modular import matrix_rank
from ..table import Term, Triples

_PRIME = 2**31 - 1
_KOSZUL_ROWS = 360  # The largest Koszul flattening whose rank is computed.

Terms = Triples | tuple[Term, ...]


class LowerBound(NamedTuple):
    value: int
    reason: str


def meets_bound(terms: Terms, rank: int) -> bool:
    return rank <= lower_bound(terms, rank).value


def lower_bound(terms: Terms, enough: int) -> LowerBound:
    """A bound for the table with these terms. A cheap bound of `enough` or more will do."""
    cells = {term[:2] for term in terms}
    # Where each cell has one term, different results are independent.
    if len(cells) == len(terms) and (results := len({term[2] for term in terms})) >= enough:
        return _independent("results", results)
    return max(_bounds(terms), key=lambda bound: bound.value)


def _independent(slices: str, value: int) -> LowerBound:
    return LowerBound(
        value, f"Lower bound {value}, by flattening: the table has that many independent {slices}."
    )


@lru_cache(maxsize=64)
def _bounds(terms: Terms) -> list[LowerBound]:
    if not terms:
        return [_independent("results", 0)]
    *sides, values = zip(*((*term, 1)[:4] for term in terms), strict=True)
    cells = np.array([np.unique(side, return_inverse=True)[1] for side in sides])
    scale = lcm(*{value.denominator for value in values})
    residues = np.array([int(value * scale) % _PRIME for value in values])
    shape, generator = cells.max(axis=1) + 1, np.random.default_rng(0)
    bounds = []
    for axis, name in (2, "results"), (0, "rows"), (1, "columns"):
        # Generic products of two vectors stand in for all the pairs of labels on the other sides.
        others = [other for other in range(3) if other != axis]
        u, v = (generator.integers(_PRIME, size=(shape[i], shape[axis])) for i in others)
        flattened = np.zeros((shape[axis], shape[axis]), np.int64)
        for label in range(shape[axis]):
            in_slice = cells[axis] == label
            first, second = (cells[other, in_slice] for other in others)
            products = u[first] * v[second] % _PRIME * residues[in_slice, None] % _PRIME
            flattened[label] = products.sum(axis=0) % _PRIME
        bounds.append(_independent(name, matrix_rank(flattened, _PRIME)))
    return [*bounds, *_koszul_bounds(cells, residues)]


def _koszul_bounds(cells: np.ndarray, residues: np.ndarray) -> Iterator[LowerBound]:
    generator = np.random.default_rng(0)
    for depth in 1, 2, 3:
        for axis in range(3):
            labels, (rows, columns) = cells[axis], np.delete(cells, axis, 0)
            count, shape = labels.max() + 1, (rows.max() + 1, columns.max() + 1)
            if count > 2 * depth and comb(2 * depth + 1, depth) * max(shape) <= _KOSZUL_ROWS:
                weights = generator.integers(_PRIME, size=(2 * depth + 1, count))
                slices = np.zeros((*shape, 2 * depth + 1), np.int64)
                np.add.at(slices, (rows, columns), (weights[:, labels] * residues % _PRIME).T)
                found = matrix_rank(_koszul(np.moveaxis(slices, 2, 0) % _PRIME), _PRIME)
                each = comb(2 * depth, depth)
                name = "Strassen's commutator matrix" if depth == 1 else "a Koszul flattening"
                value = -(-found // each)
                yield LowerBound(
                    value,
                    f"Lower bound {value}: {name} of {2 * depth + 1} generic slices has rank "
                    f"{found}, and one product adds at most {each} to it.",
                )


def _koszul(slices: np.ndarray) -> np.ndarray:
    """The map Λ^p A ⊗ B → Λ^(p+1) A ⊗ C of 2p + 1 slices."""
    count, height, width = slices.shape
    smaller = {subset: i for i, subset in enumerate(combinations(range(count), count // 2))}
    matrix = np.zeros((len(smaller), height, len(smaller), width), np.int64)
    for row, subset in enumerate(combinations(range(count), count // 2 + 1)):
        for place, member in enumerate(subset):
            column = smaller[subset[:place] + subset[place + 1 :]]
            matrix[row, :, column] = (-1) ** place * slices[member] % _PRIME
    return matrix.reshape(len(smaller) * height, -1)
