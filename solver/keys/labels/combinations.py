"""The keys of a network in which two labels may join to a linear combination of labels."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.column import offsets_of, spans
from ...model.network import Domain
from ...plan.domains import Monomial, final_weights
from ..base import Array, Batch, Circuit, FinalWeights, Pairing, Waiting
from .keys import LabelKeys
from .rules import viable_labels


class _Pairs(NamedTuple):
    """Pairs of entries, with the parts of their results that are known so far."""

    left: Array
    right: Array
    final: Array
    key: Array
    product: Array
    """The product of the coefficients so far, as a position among those that are possible."""


class _Expansion(NamedTuple):
    """The linear combinations at a shared vertex. Cell c has terms offsets[c] : offsets[c + 1]."""

    vertex: int
    offsets: Array
    outcomes: Array
    """For each term, what it adds to the key or, if the vertex is forgotten, to `_Pairs.final`."""
    forgotten: bool
    products: Array
    """For each term and each product of coefficients before it, the product after it."""


class CombinationKeys(LabelKeys):
    """`LabelKeys` finds the pairs whose cells are not empty, and leaves their label at 0.

    Each pair then becomes one for each term of its cell, a vertex at a time. The product of the
    terms' coefficients is one more final weight of the step.
    """

    def final_weights(self, index: int) -> list[FinalWeights]:
        _, products = self._expansions(index)
        ways = tuple((Monomial(0, coefficient),) for coefficient in products)
        return [*super().final_weights(index), FinalWeights(self.leaves.unit, ways)]

    def pairing(self, index: int, right: Array, flipped: bool = False) -> Pairing:
        fitting, (expansions, _) = super().pairing(index, right, flipped), self._expansions(index)
        other_ways = int(np.prod([len(ways) for _, ways in super().final_weights(index)]))

        def batches(left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
            rows, keys = {key: row for row, key in enumerate(known.tolist())}, known
            for batch in fitting(left, left[:0], most_partials):
                partials = batch.right[batch.partial], batch.final[batch.partial]
                found = _Pairs(batch.left, *partials, batch.keys[batch.out], 0 * batch.left)
                for pairs in self._expanded(found, expansions, left, right):
                    distinct, inverse = np.unique(pairs.key, return_inverse=True)
                    out = np.array([rows.setdefault(k, len(rows)) for k in distinct.tolist()], int)
                    keys = np.concatenate([keys, distinct[out >= len(keys)]])
                    ways = pairs.final + other_ways * pairs.product
                    yield Batch(
                        pairs.left, np.arange(len(ways)), out[inverse], pairs.right, ways, keys
                    )

        return batches

    def circuit(self, steps: range, tables: Waiting, room: int) -> Circuit | None:
        return None

    def _expansions(self, index: int) -> tuple[list[_Expansion], list[int]]:
        """The step's expansions, and every product that their coefficients can have."""
        step, domains = self.plan[index], self.leaves.network.domains
        place_values = np.cumprod([1, *(len(ways) for _, ways in super().final_weights(index))])
        expansions, products = [], [1]
        for vertex in (v for v in step.shared if not domains[v].table.is_plain):
            forgotten = vertex in step.forgotten
            offsets, outcomes, coefficients = _terms(domains[vertex], forgotten)
            if forgotten:
                outcomes = outcomes * place_values[step.forgotten.index(vertex)]
            else:
                outcomes = outcomes.astype(self.dtype) << self.rules.field(vertex)[0]
            after: dict[int, int] = {}
            table = [[after.setdefault(c * p, len(after)) for p in products] for c in coefficients]
            table = np.array(table, int).reshape(len(coefficients), len(products))
            expansions.append(_Expansion(vertex, offsets, outcomes, forgotten, table))
            products = list(after)
        return expansions, products

    def _expanded(
        self, pairs: _Pairs, expansions: list[_Expansion], left: Array, right: Array
    ) -> Iterator[_Pairs]:
        """A pair for each choice of terms, in batches of a bounded size."""
        if not expansions:
            yield pairs
            return
        expansion, most = expansions[0], self.plan.tuning.batch_pairs
        labels = len(self.leaves.network.domains[expansion.vertex].table)
        for begin in range(0, max(len(pairs.left), 1), most):
            part = _Pairs(*(column[begin : begin + most] for column in pairs))
            a = self.labels(left[part.left], expansion.vertex)
            cells = a * labels + self.labels(right[part.right], expansion.vertex)
            rows, places = spans(np.diff(expansion.offsets)[cells])
            terms = expansion.offsets[cells][rows] + places
            part = _Pairs(*(column[rows] for column in part))
            (part.final if expansion.forgotten else part.key)[:] += expansion.outcomes[terms]
            part.product[:] = expansion.products[terms, part.product]
            yield from self._expanded(part, expansions[1:], left, right)


@lru_cache(maxsize=256)
def _terms(domain: Domain, forgotten: bool) -> tuple[Array, Array, list[int]]:
    """The terms that can lead to a solution: offsets by cell, outcomes, and coefficients."""
    outcome = final_weights(domain)[1] if forgotten else viable_labels(domain)
    cells = [
        [(outcome[label], int(coefficient)) for label, coefficient in cell if outcome[label] >= 0]
        for row in domain.table.products
        for cell in row
    ]
    terms = [term for cell in cells for term in cell]
    outcomes = np.array([found for found, _ in terms], int)
    return offsets_of(list(map(len, cells))), outcomes, [coefficient for _, coefficient in terms]
