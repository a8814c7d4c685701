"""The keys of a network in which two labels may join to a linear combination of labels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.column import offsets_of, spans
from ...model.network import Site
from ...plan.sites import Monomial, exits, viable
from ..base import Array, Batch, Circuit, Exits, Wiring
from .keys import LabelKeys


class _Pairs(NamedTuple):
    """Pairs of entries, with the parts of their results that are known so far."""

    left: Array
    right: Array
    exit: Array
    key: Array
    product: Array
    """The product of the coefficients so far, as a position among those that are possible."""


class _Level(NamedTuple):
    """A shared vertex with such a table. The terms of cell c are offsets[c] : offsets[c + 1]."""

    vertex: int
    offsets: Array
    outcomes: Array
    """For each term, what it adds to the key or, if the vertex goes, to the number of the exit."""
    goes: bool
    products: Array
    """For each term and each product of coefficients before it, the product after it."""


class CombinationKeys(LabelKeys):
    """`LabelKeys` finds the pairs whose cells are not empty, and leaves their label at 0.

    Each pair then becomes one for each term of its cell, a vertex at a time. The product of the
    terms' coefficients is one more exit of the step.
    """

    def exits(self, index: int) -> list[Exits]:
        _, products = self._levels(index)
        ways = tuple((Monomial(0, coefficient),) for coefficient in products)
        return [*super().exits(index), Exits(self.leaves.unit, ways)]

    def wiring(self, index: int, right: Array, flipped: bool = False) -> Wiring:
        fitting, (levels, _) = super().wiring(index, right, flipped), self._levels(index)
        other_ways = int(np.prod([len(ways) for _, ways in super().exits(index)]))

        def batches(left: Array, known: Array, most_moves: int) -> Iterator[Batch]:
            rows, keys = {key: row for row, key in enumerate(known.tolist())}, known
            for batch in fitting(left, left[:0], most_moves):
                moves = batch.right[batch.move], batch.exit[batch.move]
                found = _Pairs(batch.left, *moves, batch.keys[batch.out], 0 * batch.left)
                for pairs in self._expanded(found, levels, left, right):
                    distinct, inverse = np.unique(pairs.key, return_inverse=True)
                    out = np.array([rows.setdefault(k, len(rows)) for k in distinct.tolist()], int)
                    keys = np.concatenate([keys, distinct[out >= len(keys)]])
                    ways, each = pairs.exit + other_ways * pairs.product, np.arange(len(inverse))
                    yield Batch(pairs.left, each, out[inverse], pairs.right, ways, keys)

        return batches

    def circuit(
        self, steps: range, tables: Mapping[int, Array | None], room: int
    ) -> Circuit | None:
        return None

    def _levels(self, index: int) -> tuple[list[_Level], list[int]]:
        """The step's levels, and every product that their coefficients can have."""
        step, sites = self.plan[index], self.leaves.network.sites
        place_values = np.cumprod([1, *(len(ways) for _, ways in super().exits(index))])
        levels, products = [], [1]
        for vertex in (v for v in step.shared if not sites[v].table.is_plain):
            goes = vertex in step.gone
            offsets, outcomes, coefficients = _terms(sites[vertex], goes)
            if goes:
                outcomes = outcomes * place_values[step.gone.index(vertex)]
            else:
                outcomes = outcomes.astype(self.dtype) << self.rules.field(vertex)[0]
            after: dict[int, int] = {}
            table = [[after.setdefault(c * p, len(after)) for p in products] for c in coefficients]
            table = np.array(table, int).reshape(len(coefficients), len(products))
            levels.append(_Level(vertex, offsets, outcomes, goes, table))
            products = list(after)
        return levels, products

    def _expanded(
        self, pairs: _Pairs, levels: list[_Level], left: Array, right: Array
    ) -> Iterator[_Pairs]:
        """A pair for each choice of terms, in batches of a bounded size."""
        if not levels:
            yield pairs
            return
        level, most = levels[0], self.plan.tuning.batch_pairs
        labels = len(self.leaves.network.sites[level.vertex].table)
        for begin in range(0, max(len(pairs.left), 1), most):
            part = _Pairs(*(column[begin : begin + most] for column in pairs))
            a = self.labels(left[part.left], level.vertex)
            cells = a * labels + self.labels(right[part.right], level.vertex)
            rows, places = spans(np.diff(level.offsets)[cells])
            terms = level.offsets[cells][rows] + places
            part = _Pairs(*(column[rows] for column in part))
            (part.exit if level.goes else part.key)[:] += level.outcomes[terms]
            part.product[:] = level.products[terms, part.product]
            yield from self._expanded(part, levels[1:], left, right)


@lru_cache(maxsize=256)
def _terms(site: Site, goes: bool) -> tuple[Array, Array, list[int]]:
    """The terms that can lead to a solution: offsets by cell, labels or exits, and coefficients."""
    outcome = exits(site)[1] if goes else np.where(viable(site), np.arange(len(site.table)), -1)
    cells = [
        [(outcome[label], int(coefficient)) for label, coefficient in cell if outcome[label] >= 0]
        for row in site.table.products
        for cell in row
    ]
    terms = [term for cell in cells for term in cell]
    outcomes = np.array([found for found, _ in terms], int)
    return offsets_of(list(map(len, cells))), outcomes, [coefficient for _, coefficient in terms]
