"""Hold each operation on packed rows to the ring's own, on the elements that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ...algebra.packed.base import Array, Packed
from ...algebra.packed.dense import DenseJoin, Operand
from ...algebra.support.jit import compiling
from ...algebra.tables.table import JoinTable
from ..checks.exhaustion import compare
from ..core.verdict import Verdict, all_of

EXPONENTS = np.array([0, -1, 2])
"""Of the powers of x from which all other elements are made."""

Results = Iterator[tuple[str, Array, list[Any]]]
"""An operation's name, the rows that it gave, and the elements that it should have."""


@dataclass
class Laws:
    """`generators` are the rows of 1 and two other monomials, which stand for `monomials`."""

    packed: Packed
    generators: Array
    monomials: list[Any]
    tables: Sequence[JoinTable]
    held: Callable[[Array, Any], Any] = lambda row, element: element
    """What a row is to hold of an element, where that is not just the element."""

    def verdict(self) -> Verdict:
        scope = (
            f"{type(self.packed).__name__}, with and without numba, in all sums of products "
            "of 8 elements, a circuit and a dense join"
        )
        return all_of(map(self._verdict, (False, True)), scope)

    def _verdict(self, compiled: bool) -> Verdict:
        with compiling(compiled):
            return all_of(
                compare(name, found, self.held(row, element), "a row", compiled=compiled)
                for name, rows, wanted in self._results()
                for row, found, element in zip(rows, self.packed.unpack(rows), wanted, strict=True)
            )

    def _results(self) -> Results:
        yield "powers", self.generators, self.monomials
        rows, elements = self._circuit()
        yield "run", rows, elements
        rows, elements = rows[:8].copy(), elements[:8]
        yield from self._products(rows, elements)
        yield "join_dense", *self._dense_join(rows[:-1], elements[:-1])

    def _circuit(self) -> tuple[Array, list[Any]]:
        """The monomials, three sums, a count past 64 bits, 0, and the steps to that count."""
        ring, gates = self.packed.ring, [(3, 7, 7), (3, 2, 0), (3, 1, 0), (3, 0, 0)]
        gates += [(4, 2, 0)] * 2 + [(5, 1, 4), (5, 3, 3), (5, 7, 3), (5, 1, 1)] + [(8, 0, 0)] * 3
        gates += [(row + 1, row, row) for row in range(8, 14)] + [(6, 14, 3)]
        rows, elements = self.packed.zeros(15), self.monomials + [ring.zero] * 12
        rows[:3] = self.generators
        self.packed.run(rows, np.array(gates).T.copy())
        for o, i, j in gates:
            elements[o] = ring.add(elements[o], ring.mul(elements[i], elements[j]))
        return rows, elements

    def _products(self, rows: Array, elements: list[Any]) -> Results:
        """Each pair goes to a row of its own, and then to one that it shares with others."""
        packed, ring, count = self.packed, self.packed.ring, len(rows)
        i, j = np.divmod(np.arange(count**2), count)
        products = [ring.mul(a, b) for a, b in product(elements, repeat=2)]
        yield "products", packed.products(rows, i, rows, j), products

        o, out = (i + 3 * j) % count, rows.copy()
        packed.add_products(out, o, rows, i, rows, j)
        yield "add_products", out, self._sums(elements, o, products)

        for last in len(self.monomials), count:  # Moves that only add a size take a short cut.
            k, m, out = i % last, np.roll(np.arange(len(i)), 3), rows.copy()
            packed.add_triples(out, o, rows, i, (rows, j, rows[:last], k), m)
            moves = [ring.mul(elements[j[move]], elements[k[move]]) for move in m]
            triples = (ring.mul(elements[a], move) for a, move in zip(i, moves, strict=True))
            yield "add_triples", out, self._sums(elements, o, triples)

    def _dense_join(self, rows: Array, elements: list[Any]) -> tuple[Array, list[Any]]:
        """Each side lacks some entries, and has a second column for its other vertices."""
        ring, shape = self.packed.ring, tuple(map(len, self.tables))
        places = np.argwhere(np.ones((np.prod(shape), 2)))
        left, right = places[np.arange(len(places)) % 3 > 0], places[1::3]
        f, g = np.arange(len(left)) % len(rows), 3 * np.arange(len(right)) % len(rows)
        first, second = (Operand(cells[:, 0], cells[:, 1], 2) for cells in (left, right))
        join = DenseJoin(self.tables, first, second)

        labellings, sums = list(np.ndindex(shape)), {}
        for ((a, s), i), ((b, t), j) in product(
            zip(left, f, strict=True), zip(right, g, strict=True)
        ):
            pairs = zip(self.tables, labellings[a], labellings[b], strict=True)
            if None not in (c := tuple(table.cells[x][y] for table, x, y in pairs)):
                products = sums.setdefault(4 * labellings.index(c) + 2 * s + t, [])
                products.append(ring.mul(elements[i], elements[j]))
        found = self.packed.zeros(4 * len(labellings))
        found[join.support] = self.packed.join_dense(join, rows[f], rows[g])
        return found, [reduce(ring.add, sums.get(at, ()), ring.zero) for at in range(len(found))]

    def _sums(self, start: list[Any], places: Iterable[int], terms: Iterable[Any]) -> list[Any]:
        sums = start.copy()
        for place, term in zip(places, terms, strict=True):
            sums[place] = self.packed.ring.add(sums[place], term)
        return sums
