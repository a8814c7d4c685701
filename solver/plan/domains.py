"""What can be read off a domain's labels before anything runs."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...algebra.tables.grids import SumTable, grid
from ...algebra.tables.table import JoinTable
from ..model.network import Domain


class Monomial(NamedTuple):
    """coefficient · x^size"""

    size: int
    coefficient: int = 1


def label_bits(domain: Domain) -> int:
    return max(len(domain.table) - 1, 0).bit_length()


@lru_cache(maxsize=8)  # Those of one large total may take 100 MB.
def terms(table: JoinTable) -> np.ndarray:
    """A column (a, b, c) for each label c that occurs in a∘b."""
    if not table.is_plain:
        return np.array([term[:3] for term in table.terms()]).T
    a, b = np.nonzero(grid(table) >= 0)
    return np.stack([a, b, grid(table)[a, b]])


@lru_cache(maxsize=256)
def classes(table: JoinTable) -> np.ndarray:
    """For each label, the least label of its class. No join leaves a class or mixes two."""
    if isinstance(table, SumTable):
        return np.zeros(len(table), np.int64)  # Its label 0 joins every other.
    linked, least = terms(table), np.arange(len(table))
    while ((lowest := least[linked].min(axis=0)) != least[linked]).any():
        for labels in linked:
            np.minimum.at(least, labels, lowest)
    return least


@lru_cache(maxsize=1024)
def viable(domain: Domain) -> np.ndarray:
    """Which labels further joins can still turn into an accepted one."""
    alive = np.zeros(len(domain.table), bool)
    alive[[accepted.label for accepted in domain.accepting]] = True
    a, _, c = terms(domain.table)
    alive[a[alive[c]]] = True  # By associativity, one join reaches all that many do.
    class_of = classes(domain.table)
    return alive & (class_of[:, None] == class_of[list(domain.start)]).any(axis=1)


@lru_cache(maxsize=1024)
def final_weights(domain: Domain) -> tuple[tuple[tuple[Monomial, ...], ...], np.ndarray]:
    """The domain's final weights, and each label's position among them: -1 if it is not accepted.

    A label's *final weight* multiplies an entry when the vertex is forgotten. It has a monomial for
    each way to accept the label. Labels with equal final weights share a position.
    """
    by_label: list[list[Monomial]] = [[] for _ in domain.table.labels]
    for accepted in domain.accepting:
        by_label[accepted.label].append(Monomial(accepted.size, int(accepted.coefficient)))
    ways = [tuple(sorted(monomials)) for monomials in by_label]
    distinct = tuple(sorted(set(filter(None, ways))))
    position = {way: at for at, way in enumerate(distinct)}
    return distinct, np.array([position.get(way, -1) for way in ways], np.int32)
