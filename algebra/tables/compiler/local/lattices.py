"""Filtered lattices: a∘b is the join a ∨ b exactly where a rank function adds.

The zeta transform makes the join pointwise, and the power of x drops the joins whose rank falls
short. If two labels have no join, Möbius inversion still gives a sum of their upper bounds, and it
is enough that the filter drops each of these.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations_with_replacement, islice, product
from math import gcd

import numpy as np

from ....linear.elimination import inverse, null_space
from ....linear.vectors import Matrix, Vector, as_vector, combination, integer_multiple, transpose
from ...schemes.scheme import Scheme
from ...table import Triples
from ..common.words import assignment, listing
from .algebra import LocalAlgebra
from .orders import UpSets, semilattices

_CORRECTIONS = 1000  # The perceptron's steps.
_RANK_FUNCTIONS = 81


def by_divisibility(algebra: LocalAlgebra) -> Scheme | None:
    """Order the labels by a ≤ a∘b. That finds a geometric lattice, such as that of forests."""
    if not (triples := _square_free(algebra)):
        return None
    order = [0] * len(algebra)
    for a, _, c in triples:
        order[a] |= 1 << c
    return _filtered(algebra, order, "Ordered by divisibility")


def by_larger_order(algebra: LocalAlgebra) -> Scheme | None:
    """Search for the rest of the order, with each of a few small rank functions."""
    if not (triples := _square_free(algebra)):
        return None
    basis = _rank_functions(algebra)
    weights = islice(product((1, 2, 3), repeat=basis.shape[1]), _RANK_FUNCTIONS)
    candidates = (basis @ np.array(w, int) for w in weights if gcd(*w) == 1)
    orders = semilattices(triples, (ranks.tolist() for ranks in candidates if min(ranks[1:]) > 0))
    schemes = (
        _filtered(algebra, order, "In an order that extends divisibility") for order in orders
    )
    return next(filter(None, schemes), None)


def _square_free(algebra: LocalAlgebra) -> Triples | None:
    """Return the cells, or None if some a∘a is filled. Since a ∨ a = a, its ranks cannot add."""
    return None if any(algebra.products[a][a] for a in range(1, len(algebra))) else algebra.triples


def _filtered(algebra: LocalAlgebra, order: UpSets, how: str) -> Scheme | None:
    labels = range(len(algebra))
    zeta: Matrix = [{c: 1 for c in labels if above >> c & 1} for above in order]
    mobius = inverse(zeta)

    @cache
    def join(bounds: int) -> Vector:
        return combination((1, mobius[c]) for c in labels if bounds >> c & 1)

    unwanted = []
    for a, b in combinations_with_replacement(labels, 2):
        wanted, found = algebra.products[a][b], join(order[a] & order[b])
        if any(found.get(c) != 1 for c in wanted):
            return None
        unwanted += [(a, b, c) for c in found if c not in wanted]
    ranks = _separating(_rank_functions(algebra), np.array(unwanted))
    if ranks is None:
        return None
    stride = gcd(*(ranks[a] + ranks[b] - ranks[c] for a, b, c in unwanted))
    rows = transpose(zeta, len(algebra))
    scheme = Scheme.constant(rows, rows, mobius).filtered(ranks, ranks, ranks, stride)
    return scheme.after(
        f"{how}, the table on {listing(algebra.names)} is a filtered lattice: a∘b is the join of a "
        "and b where their ranks add. Use its zeta transform and Möbius inversion, and filter by "
        f"the rank function {assignment(algebra.names, ranks)}."
    )


def _excess(ranks: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return ranks[cells[:, 0]] + ranks[cells[:, 1]] - ranks[cells[:, 2]]


def _separating(basis: np.ndarray, unwanted: np.ndarray) -> list[int] | None:
    """Combine the columns to ranks with a + b > c in each unwanted cell, as a perceptron does."""
    normals, point = _excess(basis, unwanted), np.ones(basis.shape[1], int)
    for _ in range(_CORRECTIONS if normals.any(axis=1).all() else 0):
        if (slack := normals @ point).min() > 0:
            return (basis @ point).tolist()
        point += normals[slack.argmin()]
    return None


def _rank_functions(algebra: LocalAlgebra) -> np.ndarray:
    """Return, as columns, a basis of the functions with a + b = c in every filled cell."""
    atoms = algebra.generators
    factors = np.zeros((len(algebra), len(atoms)), int)  # One way to make each label.
    factors[atoms, range(len(atoms))] = 1
    reached = list(atoms)
    for a, atom in ((a, atom) for a in reached for atom in atoms):
        for c in algebra.products[a][atom]:
            if not factors[c].any():
                factors[c] = factors[a] + factors[atom]
                reached.append(c)
    equations = _excess(factors, np.array(algebra.triples))
    gram = (equations.T @ equations).tolist()  # It is small, and has the same kernel.
    solutions = [integer_multiple(v, len(atoms)) for v in null_space(list(map(as_vector, gram)))]
    return factors @ np.array(solutions, int).reshape(-1, len(atoms)).T
