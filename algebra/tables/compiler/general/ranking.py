"""Count and filter: embed a table in an abelian group, and let a rank function drop the excess.

The labels go to group elements so that every filled cell is a sum. Each other sum that lands on a
result must have more rank than that result, and the filter removes it.

The filled cells make most labels sums of a few free ones. A beam search gives these their group
elements and ranks, one label at a time.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import gcd, lcm, prod
from typing import Any

import numpy as np

from ....linear.vectors import Matrix, Vector, combination
from ....number_fields.cyclotomic import root
from ....number_fields.numbers import reciprocal
from ...schemes.scheme import Scheme
from ...table import Triples
from ..common.words import assignment, group_name

MAX_SIDE = 8
_BEAM = 3000
_RANKS = np.array([0, 1, -1, 2, -2, 3, -3, 4, 5])  # For a free label.

Maps = list[list[list[int]]]
"""For each side and label: the rank, then the group element."""


def rank_function(
    triples: Triples, names: Sequence[Sequence[Any]], sizes: Iterable[int], symmetric: bool = False
) -> Scheme | None:
    """A scheme over the first group found, of one of these sizes. `names` has a list per side.

    If symmetric, rows, columns and results share their maps.
    """
    forms = _in_free_labels(triples, [len(side) for side in names], symmetric)
    left, right, out = forms
    excess = left[:, None, None] + right[None, :, None] - out[None, None, :]
    is_filled = np.zeros(excess.shape[:3], bool)
    is_filled[tuple(zip(*triples, strict=True))] = True
    filled, empty = (np.unique(excess[mask], axis=0) for mask in (is_filled, ~is_filled))
    if not empty.any(axis=1).all():
        return None
    for orders in (orders for size in sizes for orders in _abelian_groups(size)):
        if (values := _search(filled, empty, orders)) is not None:
            maps = [form @ values for form in forms]
            for side in maps:
                side[:, 1:] %= np.array(orders, int)
            return _scheme([side.tolist() for side in maps], orders, names, symmetric)
    return None


def _abelian_groups(size: int, dividing: int = 0) -> Iterator[tuple[int, ...]]:
    """The orders of the cyclic factors, each a multiple of the next."""
    if size == 1:
        yield ()
    for order in range(2, size + 1):
        if size % order == 0 and dividing % order == 0:
            yield from ((order, *rest) for rest in _abelian_groups(size // order, order))


def _in_free_labels(triples: Triples, sizes: list[int], symmetric: bool) -> list[np.ndarray]:
    """For each side and label, its coefficients in the free labels."""
    starts = [0, 0, 0] if symmetric else [0, sizes[0], sizes[0] + sizes[1]]
    count = starts[2] + sizes[2]
    equations = [
        combination(
            (sign, {start + x: 1}) for sign, start, x in zip((1, 1, -1), starts, t, strict=True)
        )
        for t in triples
    ]

    # With three maps, any solution can be shifted so that one cell is 0 + 0.
    fixed = [] if symmetric else [triples[0][0], starts[1] + triples[0][1]]
    known, free = _propagated({x: {} for x in fixed}, equations), 0
    while len(known) < count:
        options = (
            _propagated({**known, x: {free: 1}}, equations) for x in range(count) if x not in known
        )
        known, free = max(options, key=len), free + 1
    forms = np.array([[known[x].get(i, 0) for i in range(free)] for x in range(count)], int)
    return [forms[start : start + size] for start, size in zip(starts, sizes, strict=True)]


def _propagated(known: dict[int, Vector], equations: Matrix) -> dict[int, Vector]:
    """Solve each equation that has one unknown label, with coefficient ±1, until none is left."""
    size = -1
    while size < (size := len(known)):
        for equation in equations:
            unknown = equation.keys() - known.keys()
            if len(unknown) == 1 and (sign := equation[label := min(unknown)]) in (1, -1):
                terms = ((-sign * c, known[x]) for x, c in equation.items() if x != label)
                known[label] = combination(terms)
    return known


def _search(filled: np.ndarray, empty: np.ndarray, orders: tuple[int, ...]) -> np.ndarray | None:
    """Find a rank and a group element for each free label. A cell is a + b − c in free labels.

    The beam prefers assignments in which few empty cells land on a result, and then small ranks.
    """
    elements = np.array(list(product(*map(range, orders))), int)
    beam, landed = np.zeros((1, 0, 1 + len(orders)), int), np.zeros(1, int)
    for label in range(filled.shape[1]):
        exact, other = (
            cells[(cells[:, label] != 0) & ~cells[:, label + 1 :].any(axis=1), : label + 1]
            for cells in (filled, empty)
        )
        lands, excess = _outcomes(exact, beam, elements, orders)
        fits = np.expand_dims(lands.all(axis=2), 2) & ~np.expand_dims(excess.any(axis=2), 1)
        lands, excess = _outcomes(other, beam, elements, orders)
        fits &= ~(lands @ (excess <= 0).transpose(0, 2, 1))
        state, element, rank = np.nonzero(fits)
        landed = landed[state] + lands.sum(axis=2)[state, element]
        spread = np.abs(beam[:, :, 0]).sum(axis=1)[state] + np.abs(_RANKS[rank])
        best = np.lexsort((spread, landed))[:_BEAM]
        if not len(best):
            return None
        values = np.column_stack([_RANKS[rank[best]], elements[element[best]]])
        beam, landed = np.concatenate([beam[state[best]], values[:, None]], axis=1), landed[best]
    sums = empty @ beam
    excess = sums[:, :, 0] * ~(sums[:, :, 1:] % np.array(orders, int)).any(axis=2)
    degrees = excess.max(axis=1, initial=0) // np.maximum(np.gcd.reduce(excess, axis=1), 1)
    return beam[degrees.argmin()]


def _outcomes(
    cells: np.ndarray, beam: np.ndarray, elements: np.ndarray, orders: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """For each assignment, next value and cell: whether the cell lands, and its excess of rank."""
    sums, last = cells[:, :-1] @ beam, cells[:, -1]
    lands = np.ones((len(beam), len(elements), len(cells)), bool)
    for axis, order in enumerate(orders):
        lands &= sums[:, None, :, axis + 1] % order == -elements[:, axis, None] * last % order
    return lands, sums[:, None, :, 0] + _RANKS[:, None] * last


def _excesses(maps: Maps, orders: tuple[int, ...]) -> Iterator[int]:
    for (u, *a), (v, *b), (w, *c) in product(*maps):
        if not any((x + y - z) % order for x, y, z, order in zip(a, b, c, orders, strict=True)):
            yield u + v - w


def _scheme(
    maps: Maps,
    orders: tuple[int, ...],
    names: Sequence[Sequence[Any]],
    symmetric: bool,
) -> Scheme:
    exponent = lcm(*orders)

    def fourier(side: list[list[int]], sign: int) -> Matrix:
        share = 1 if sign > 0 else reciprocal(prod(orders))
        steps = [range(0, exponent, exponent // order) for order in orders]
        return [
            {
                label: share * root(sign * sum(map(int.__mul__, character, element)), exponent)
                for label, (_, *element) in enumerate(side)
            }
            for character in product(*steps)
        ]

    left, right, out = ([rank for rank, *_ in side] for side in maps)
    scheme = Scheme.constant(fourier(maps[0], 1), fourier(maps[1], 1), fourier(maps[2], -1))
    scheme = scheme.filtered(left, right, out, gcd(*_excesses(maps, orders)) or 1)

    def spell(values: Sequence[Sequence[Any]]) -> str:
        spelled = [assignment(*pair) for pair in zip(names, values, strict=True)]
        return spelled[0] if symmetric else "rows {}; columns {}; results {}".format(*spelled)

    elements = [[e[0] if len(e) == 1 else tuple(e) for _, *e in side] for side in maps]
    return scheme.after(
        f"Embed in the group {group_name(orders)} by {spell(elements)}, and take its Fourier "
        f"transform. Filter by the rank function {spell([left, right, out])}."
    )
