"""Finite posets and lattices with labelled elements."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from itertools import islice
from math import prod
from typing import Any, Self

import numpy as np

from ..errors import InputError, LimitError
from ..rings import ZZ
from ..rings.numbers import whole_number
from . import families, polynomials
from .display import abridged, covers_html, diagram_html
from .factored import FactoredPoset, unravel
from .incidence import IncidenceAlgebra
from .isomorphism import are_isomorphic
from .order import Order
from .relations import (
    SHOWN,
    check_comparable,
    distinct,
    from_comparison,
    from_matrix,
    from_pairs,
    is_sage_pair,
)

MAX_ELEMENTS = 2**30


class Poset(FactoredPoset):
    """A finite partial order: its elements, and pairs x ≤ y that generate it; or a networkx DAG.

    Sage's `Poset((elements, pairs))` and `Poset((elements, leq))` are understood too.
    An axis of a table follows the order of `.elements`. A product stays a tuple of its factors, so
    it is cheap however large it is.

    >>> P = Poset(["a", "b", "c"], [("a", "b"), ("a", "c")])
    >>> P.leq("a", "c"), P.mobius("a", "b"), P.is_lattice
    (True, -1, False)
    """

    def __init__(self, elements: Any, relations: Iterable[tuple[Any, Any]] | None = None) -> None:
        if relations is None and isinstance(elements, Poset):
            elements, relations = elements.elements, elements.covers
        elif relations is None and is_sage_pair(elements):
            elements, relations = elements
            if callable(relations):
                self._labels = distinct(elements)
                self.factors = (from_comparison(self._labels, relations),)
                return
        relations = () if relations is None else relations
        if hasattr(elements, "is_directed"):
            if not elements.is_directed():
                raise InputError("an undirected graph gives no order: pass a networkx.DiGraph")
            relations = [*elements.edges(), *relations]
        if isinstance(elements, dict) or isinstance(relations, dict):
            raise InputError(
                "a dict does not say which way the order runs: pass the elements and pairs x ≤ y,"
                " or a networkx.DiGraph"
            )
        self._labels = distinct(elements)
        self.factors = (from_pairs(self._labels, relations, self.index),)

    @classmethod
    def _of(cls, labels: Any, *factors: Order, is_product: bool = False) -> Self:
        if prod(map(len, factors)) > MAX_ELEMENTS:
            raise LimitError("a poset has at most 2^30 elements")
        poset = cls.__new__(cls)
        poset._labels, poset.factors, poset._is_product = labels, factors, is_product
        return poset

    @classmethod
    def from_order(cls, elements: Iterable[Any], leq: Callable[[Any, Any], Any]) -> Self:
        """The elements as listed, with x ≤ y where leq(x, y)."""
        listed = distinct(elements)
        return cls._of(listed, from_comparison(listed, leq))

    @classmethod
    def chain(cls, n: int) -> Self:
        """0 < 1 < … < n − 1."""
        n = whole_number(n, "the length of a chain", 0)
        return cls._of(range(n), _chain(n))

    @classmethod
    def boolean(cls, n: int) -> Self:
        """The subsets of n points, as the bit masks 0..2^n − 1."""
        n = min(whole_number(n, "the number of points", 0), MAX_ELEMENTS.bit_length())
        return cls._of(range(2**n), *[_chain(2)] * n)

    @classmethod
    def divisors(cls, n: int) -> Self:
        """The divisors of n, ascending, under divisibility."""
        return cls._of(*families.divisors(whole_number(n, "the number to divide", 1)))

    @classmethod
    def partitions(cls, n: int) -> Self:
        """The partitions of 0..n−1, as sorted tuples of sorted blocks. The finest is the bottom."""
        return cls._of(*families.partitions(whole_number(n, "the number of points", 0)))

    @classmethod
    def noncrossing(cls, n: int) -> Self:
        """The partitions with no a < b < c < d such that a, c share one block and b, d another."""
        return cls._of(*families.noncrossing(whole_number(n, "the number of points", 0)))

    @classmethod
    def subspaces(cls, dimension: int, q: int) -> Self:
        """The subspaces of GF(q)^dimension, each as the rows of its reduced echelon basis."""
        dimension = whole_number(dimension, "a dimension", 0)
        return cls._of(*families.subspaces(dimension, whole_number(q, "a field's order", 2)))

    @staticmethod
    def product(*posets: Poset) -> Poset:
        """Tuples, compared place by place and listed with the last place running fastest."""
        for poset in posets:
            require_poset(poset)
        return Poset._of(posets, *(f for poset in posets for f in poset.factors), is_product=True)

    def __mul__(self, other: Poset) -> Poset:
        return Poset.product(self, other) if isinstance(other, Poset) else NotImplemented

    def __pow__(self, exponent: int) -> Poset:
        return Poset.product(*[self] * whole_number(exponent, "an exponent", 0))

    def dual(self) -> Poset:
        """The same elements, listed as before, with the order reversed."""
        return self._dual

    @cached_property
    def _dual(self) -> Poset:
        return Poset._of(self._labels, *(f.dual for f in self.factors), is_product=self._is_product)

    def subposet(self, elements: Iterable[Any]) -> Poset:
        """These elements, in the order that they have here. A set is listed as in `.elements`."""
        listed = distinct(elements)
        check_comparable(len(listed))
        if isinstance(elements, set | frozenset):
            listed = sorted(listed, key=self.index)
        positions = list(map(self.index, listed))
        digits = zip(*(unravel(position, self.factors) for position in positions), strict=True)
        matrix = np.ones((len(listed),) * 2, bool)
        for order, column in zip(self.factors, digits, strict=False):
            matrix &= order.comparisons(column)
        return Poset._of(tuple(map(self._element, positions)), from_matrix(listed, matrix))

    def order_ideals(self) -> Lattice:
        """The down-sets, as frozensets, under inclusion: Birkhoff's distributive lattice."""
        check_comparable(len(self))
        return Lattice._of(*families.order_ideals(self.elements, self.order))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Poset):
            return NotImplemented
        return self is other or (self.elements == other.elements and self.covers == other.covers)

    def __hash__(self) -> int:
        return hash((len(self), *islice(self, SHOWN)))

    def lower_covers(self, x: Any) -> list[Any]:
        """Return the elements directly below x."""
        return self._dual.upper_covers(x)

    @cached_property
    def covers(self) -> tuple[tuple[Any, Any], ...]:
        """The edges (x, y) of the Hasse diagram: x < y, with nothing between."""
        return tuple((x, y) for x in self.elements for y in self.upper_covers(x))

    def join(self, x: Any, y: Any) -> Any:
        """Return the least upper bound, or raise InputError if there is none."""
        return self._only_bound(x, y, "join", "minimal upper")

    def meet(self, x: Any, y: Any) -> Any:
        """Return the greatest lower bound, or raise InputError if there is none."""
        return self._dual._only_bound(x, y, "meet", "maximal lower")

    def _only_bound(self, x: Any, y: Any, name: str, side: str) -> Any:
        bounds = self.minimal_upper_bounds(x, y)
        if len(bounds) != 1:
            raise InputError(f"{x!r} and {y!r} have no {name}: their {side} bounds are {bounds}")
        return bounds[0]

    def rank(self, x: Any) -> int:
        """Return the number of covers on the way from a minimal element up to x.

        The poset must be graded: for each element, all those ways have one length.
        """
        self.require_graded()
        return sum(self._by_factor(lambda order, i: order.heights[i], x))

    @property
    def is_graded(self) -> bool:
        return not len(self) or not any(order.long_cover for order in self.factors)

    def require_graded(self) -> None:
        """Raise InputError unless every element has a rank."""
        for i, order in enumerate(self.factors):
            if len(self) and order.long_cover:
                x, y = self._witness(i, order.long_cover)
                raise InputError(
                    f"the poset is not graded, so it has no ranks: {y!r} covers {x!r},"
                    f" but a longer chain leads up to {y!r} another way"
                )

    def characteristic_polynomial(self) -> Any:
        """Return Σ μ(bottom, t)·x^(n − rank t) for the top rank n, as a sympy expression."""
        if not all(len(order.minimal) == 1 for order in self.factors):
            raise InputError("the characteristic polynomial needs a poset with a least element")
        self.require_graded()
        return polynomials.product_in_x(map(polynomials.characteristic, self.factors))

    def zeta_polynomial(self) -> Any:
        """Return Z(x), which counts the chains t₁ ≤ … ≤ tₓ₋₁, as a sympy expression."""
        return polynomials.product_in_x(map(polynomials.zeta, self.factors))

    def is_isomorphic(self, other: Poset) -> bool:
        if len(self) != len(require_poset(other)):
            return False
        if len(self) > families.MAX_GROWN:
            raise LimitError(f"isomorphism is tested up to {families.MAX_GROWN} elements")
        return are_isomorphic(self.order, other.order)

    def incidence_algebra(self, ring: Any = ZZ) -> IncidenceAlgebra:
        return IncidenceAlgebra(self, ring)

    def _unbounded_pair(self) -> tuple[Any, ...] | None:
        """Return two elements that lack a join or a meet, if there are such."""
        for i, order in enumerate(self.factors):
            for pair in (order.minimal[:2], order.dual.minimal[:2]):
                if len(pair) == 2:
                    return self._witness(i, pair)
            if order.pair_without_join:
                return self._witness(i, order.pair_without_join)
        return None

    @property
    def is_lattice(self) -> bool:
        return len(self) > 0 and self._unbounded_pair() is None

    def require_semilattice_down_sets(self) -> None:
        """Raise InputError, with a witness in `.elements`, unless down-sets have all joins."""
        for i, order in enumerate(self.factors):
            if len(self) and order.down_set_without_join:
                x, y, z = self._witness(i, order.down_set_without_join)
                error = InputError(
                    "the covering product needs every down-set to be a join-semilattice,"
                    f" but {x!r} and {y!r} have no least upper bound among the elements ≤ {z!r}"
                )
                vars(error)["elements"] = x, y, z
                raise error

    def __repr__(self) -> str:
        covers = ((x, y) for x in islice(self, SHOWN + 1) for y in self.upper_covers(x))
        return f"{type(self).__name__}([{abridged(self)}], [{abridged(covers)}])"

    def _repr_html_(self) -> str:
        return diagram_html(self) or covers_html(self)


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


def require_poset(value: Any) -> Poset:
    if not isinstance(value, Poset):
        raise InputError(f"expected a Poset; got {value!r:.60}")
    return value


_chain = lru_cache(maxsize=8)(families.chain)
