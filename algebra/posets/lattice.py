"""Finite lattices."""

from __future__ import annotations

from typing import Any, Self

from ..errors import InputError
from . import families
from .order import Order
from .poset import Poset, require_poset
from .relations import is_sage_pair


class Lattice(Poset):
    """A poset in which every two elements have a join and a meet.

    >>> L = Lattice(Poset.divisors(12))
    >>> L.join(4, 6), L.meet(4, 6), L.bottom, L.top, L.atoms, L.is_distributive
    (12, 2, 1, 12, [2, 3], True)
    """

    def __init__(self, poset: Any) -> None:
        poset = require_poset(Poset(poset) if is_sage_pair(poset) else poset)
        self._labels, self.factors = poset._labels, poset.factors
        self._is_product = poset._is_product
        if not len(self):
            raise InputError("the empty poset is not a lattice: it has no top or bottom")
        if pair := self._unbounded_pair():
            try:
                self.join(*pair)
                self.meet(*pair)
            except InputError as error:
                raise InputError(f"the poset is not a lattice, since {error}") from None
        self.bottom = self._at(order.ascending[0] for order in self.factors)
        self.top = self._at(order.ascending[-1] for order in self.factors)

    @classmethod
    def _of(cls, labels: Any, *factors: Order, is_product: bool = False) -> Self:
        return cls(Poset._of(labels, *factors, is_product=is_product))

    @classmethod
    def bonds(cls, edges: Any) -> Self:
        """The partitions of a graph's vertices into connected blocks. Takes a networkx graph too.

        >>> Lattice.bonds([(0, 1), (1, 2), (2, 3), (3, 0)]).characteristic_polynomial()
        x**3 - 4*x**2 + 6*x - 3
        """
        return cls._of(*families.bonds(edges))

    def dual(self) -> Lattice:
        return Lattice(self._dual)

    @property
    def atoms(self) -> list[Any]:
        """The elements that cover the bottom."""
        return self.upper_covers(self.bottom)

    @property
    def join_irreducibles(self) -> list[Any]:
        """The elements that cover exactly one other."""
        return [x for x in self.elements if len(self.lower_covers(x)) == 1]

    @property
    def is_modular(self) -> bool:
        """Whether x ≤ z implies x ∨ (y ∧ z) = (x ∨ y) ∧ z: it is semimodular both ways up."""
        return all(order.is_semimodular and order.dual.is_semimodular for order in self.factors)

    @property
    def is_distributive(self) -> bool:
        """Whether ∧ distributes over ∨: it is modular, with one join-irreducible for each rank."""
        tight = (len(_irreducibles(order)) == max(order.heights) for order in self.factors)
        return all(tight) and self.is_modular

    @property
    def is_geometric(self) -> bool:
        """Whether it is semimodular, and every element is a join of atoms."""
        return all(
            all(order.heights[x] == 1 for x in _irreducibles(order)) and order.is_semimodular
            for order in self.factors
        )


def _irreducibles(order: Order) -> list[int]:
    return [x for x, covered in enumerate(order.lower) if len(covered) == 1]
