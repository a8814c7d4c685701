"""Recognise a table as the product of two smaller ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ....rings.numbers import Rational
from ....support.components import connected_components
from ...schemes.scheme import Scheme
from ...table import JoinTable
from ..common.words import braces
from .layouts import LayoutSearch

_BUDGET = 600_000  # Cells looked at, for each size of factor.
_ROUND_COST = 200

Numbering = Sequence[int]
"""For each label, the number of its class."""


class Factoring(NamedTuple):
    """The label at position labels[a·len(second) + b] is the pair (a, b)."""

    first: JoinTable
    second: JoinTable
    labels: Sequence[int]

    def scheme(self, recurse: Callable[[JoinTable], Scheme]) -> Scheme:
        first, second, labels = self
        scheme = recurse(first).times(recurse(second), len(second)).renamed(labels)
        return scheme.after(
            f"The table is a product of two tables, on classes that {braces(first.labels)} and "
            f"{braces(second.labels)} stand for. Their schemes multiply."
        )


def factors_as_listed(table: JoinTable) -> Iterator[Factoring]:
    """The factors, if the labels are in the order that `first * second` gives them."""
    size, terms = len(table), list(table.terms())
    for width in (width for width in range(2, size) if size % width == 0):
        outer = [(a // width, b // width, c // width) for a, b, c, _ in terms]
        inner = [(a % width, b % width, c % width) for a, b, c, _ in terms]
        if len(set(outer)) * len(set(inner)) != len(terms):
            continue
        # The terms that share one half with the first term give the other half's coefficients.
        split = list(zip(outer, inner, (value for *_, value in terms), strict=True))
        first = {u: Fraction(x, terms[0][3]) for u, v, x in split if v == inner[0]}
        second = {v: x for u, v, x in split if u == outer[0]}
        if all(first[u] * second[v] == x for u, v, x in split):
            names = table.labels[::width], table.labels[:width]
            yield Factoring(_table(names[0], first), _table(names[1], second), range(size))


def factors(table: JoinTable) -> Iterator[Factoring]:
    """The factors of a plain table with its labels in any order, as quotients by congruences."""
    size = len(table)
    for width in range(2, size):
        if size % width == 0 and width * width <= size:
            pairs = (_factors(table, *pair) for pair in _crossing(table, width))
            if found := next(filter(None, pairs), None):
                yield found


def _crossing(table: JoinTable, width: int) -> Iterator[tuple[Numbering, Numbering]]:
    """Yield pairs of partitions that may be the rows and the columns of a product."""
    narrow = list(_congruences(table, width))
    wide = list(_congruences(table, len(table) // width)) if narrow else []
    yield from product(narrow[:64], wide[:64])
    if any(None in row for row in table.cells):
        for places in LayoutSearch(table, width):
            first, second = zip(*map(places.__getitem__, range(len(table))), strict=True)
            yield first, second


def _factors(table: JoinTable, first: Numbering, second: Numbering) -> Factoring | None:
    position = {pair: label for label, pair in enumerate(zip(first, second, strict=True))}
    if len(position) < len(table):
        return None
    triples = list(table.triples())
    images = [{(n[a], n[b], n[c]) for a, b, c in triples} for n in (first, second)]
    # The table lies inside the product of its two images, so equal counts make them equal.
    if len(images[0]) * len(images[1]) != len(triples) or not triples:
        return None
    parts = []
    for numbering, image in zip((first, second), images, strict=True):
        # A class is named after its first member.
        names = [table.labels[numbering.index(n)] for n in range(max(numbering) + 1)]
        parts.append(_table(names, dict.fromkeys(image, 1)))
    return Factoring(parts[0], parts[1], [position[pair] for pair in sorted(position)])


def _table(names: Sequence[Any], terms: Mapping[tuple[int, int, int], Rational]) -> JoinTable:
    rows = [[{} for _ in names] for _ in names]
    for (a, b, c), value in terms.items():
        rows[a][b][names[c]] = value
    return JoinTable(names, rows)


def _congruences(table: JoinTable, width: int) -> Iterator[Numbering]:
    """Partitions into classes of this size where the classes of a and b decide that of a∘b."""
    size, spent = len(table), 0
    a, b, c = np.array(list(table.triples()), np.int64).reshape(-1, 3).T

    def closed(numbers: np.ndarray, pairs: set[tuple[int, int]]) -> np.ndarray | None:
        nonlocal spent
        while pairs:
            spent += len(a) + _ROUND_COST
            merged = np.zeros(size, np.int64)
            for number, members in enumerate(connected_components(range(numbers.max() + 1), pairs)):
                merged[members] = number
            numbers = merged[numbers]
            if np.bincount(numbers).max() > width:
                return None
            result = np.zeros((size, size), np.int64)
            result[numbers[a], numbers[b]] = numbers[c]
            expected = result[numbers[a], numbers[b]]
            clash = expected != numbers[c]
            pairs = set(zip(expected[clash].tolist(), numbers[c][clash].tolist(), strict=True))
        return numbers

    seen: set[bytes] = set()

    def grow(numbers: np.ndarray) -> Iterator[Numbering]:
        short = np.flatnonzero(np.bincount(numbers) < width).tolist()
        if not short:
            yield numbers.tolist()
        for other in short[1:]:
            larger = closed(numbers, {(short[0], other)}) if spent < _BUDGET else None
            if larger is not None and larger.tobytes() not in seen:
                seen.add(larger.tobytes())
                yield from grow(larger)

    return grow(np.arange(size))
