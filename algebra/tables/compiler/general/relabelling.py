"""Treat a table's rows, columns and results as three separate sets of labels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ....linear.vectors import Vector
from ....support.components import connected_components
from ...schemes.bounds import lower_bound, meets_bound
from ...schemes.scheme import Scheme
from ...table import JoinTable, Triples
from ..common.choice import cheapest
from ..common.words import assignment, braces, listing
from . import ranking, small_forms
from .covering import by_results, by_row_pairs
from .strassen import matrix_units

Names = Sequence[Sequence[Any]]
Recurse = Callable[[JoinTable], Scheme | None]
"""Compiles an associative table."""

_GROUP_SIZES = 4  # How many sizes of group, from the lower bound up, are searched.


def relabel(table: JoinTable, recurse: Recurse) -> Scheme:
    """Split the cells into parts that share no row, column or result, and compile each."""
    triples = list(table.triples())
    nodes = product(range(3), range(len(table)))
    components = connected_components(nodes, map(enumerate, triples))
    part_of = {node: i for i, component in enumerate(components) for node in component}
    parts: dict[int, list[tuple[int, int, int]]] = {}
    for triple in triples:
        parts.setdefault(part_of[0, triple[0]], []).append(triple)
    scheme = Scheme.sum([_merged(part, table.labels, recurse) for part in parts.values()])
    if len(parts) < 2:
        return scheme
    results = listing(braces({table.labels[c] for *_, c in part}) for part in parts.values())
    return scheme.after(f"The cells fall into independent blocks, with the results {results}.")


def _equal_slices(triples: list[tuple[int, int, int]], side: int) -> list[list[int]]:
    """Group the labels of one side by the cells that they are in."""
    slices: dict[int, set[tuple[int, ...]]] = {}
    for triple in triples:
        slices.setdefault(triple[side], set()).add(triple[:side] + triple[side + 1 :])
    equal: dict[frozenset[tuple[int, ...]], list[int]] = {}
    for label in sorted(slices):
        equal.setdefault(frozenset(slices[label]), []).append(label)
    return list(equal.values())


def _merged(triples: list[tuple[int, int, int]], labels: Sequence[Any], recurse: Recurse) -> Scheme:
    """Add up equal rows and equal columns, and number what is left from 0 on each side."""
    sides = [_equal_slices(triples, side) for side in range(3)]
    row, column, result = ({a: i for i, same in enumerate(s) for a in same} for s in sides)
    merged = tuple(sorted({(row[a], column[b], result[c]) for a, b, c in triples}))
    names = [["+".join(str(labels[a]) for a in same) for same in side] for side in sides]
    forms: list[list[Vector]] = [[dict.fromkeys(same, 1) for same in side] for side in sides]
    sums = [*_sums("rows", sides[0], labels), *_sums("columns", sides[1], labels)]
    scheme = _best(merged, names, recurse).through(*forms)
    return scheme.after(f"Add up the equal {listing(sums)}.") if sums else scheme


def _sums(kind: str, groups: list[list[int]], labels: Sequence[Any]) -> list[str]:
    return [f"{kind} {braces(labels[a] for a in same)}" for same in groups if len(same) > 1]


def _best(triples: Triples, names: Names, recurse: Recurse) -> Scheme:
    """Take the best construction, and search for a better scheme if the table is small."""
    best = cheapest(_constructions(triples, names, recurse), triples)
    if max(map(len, names[:2])) <= small_forms.MAX_SIDE:
        best = small_forms.improved(best, triples)
    if not meets_bound(triples, best.rank) and max(map(len, names)) <= ranking.MAX_SIDE:
        sizes = range(lower_bound(triples, best.rank).value, best.rank)
        best = ranking.rank_function(triples, names, sizes[:_GROUP_SIZES]) or best
    return best


def _constructions(triples: Triples, names: Names, recurse: Recurse) -> Iterator[Scheme | None]:
    yield Scheme.direct(triples).after("Multiply the remaining cells one by one.")
    yield matrix_units(triples)
    roles = ["rows", "columns", "results"]
    for turn in range(3):
        turned = tuple((t[turn], t[turn - 2], t[turn - 1]) for t in triples)
        scheme = _isotope(
            turned, [*names[turn:], *names[:turn]], roles[turn:] + roles[:turn], recurse
        )
        if scheme:
            yield scheme.rotated(turn)
    yield by_results(triples)
    yield by_row_pairs(triples)
    flipped = by_row_pairs(tuple((b, a, c) for a, b, c in triples))
    yield replace(flipped, left=flipped.right, right=flipped.left)


def _isotope(triples: Triples, names: Names, roles: list[str], recurse: Recurse) -> Scheme | None:
    """Rename the first two sides so that a full row and a full column become the identity's."""
    size = len(names[2])
    cell = {(a, b): c for a, b, c in triples}
    if len(cell) < len(triples) or any(len(side) != size for side in names):
        return None
    labels = range(size)
    grid = [[cell.get((a, b)) for b in labels] for a in labels]
    left, right = _full_line(zip(*grid, strict=True), size), _full_line(grid, size)
    if left is None or right is None:
        return None
    # Labels that print alike stay apart.
    results = names[2] if len(set(names[2])) == size else labels
    monoid = JoinTable.from_cells(results, ([grid[a][b] for b in right] for a in left))
    scheme = recurse(monoid) if monoid.is_associative else None
    if scheme is None:
        return None
    first = assignment(map(names[0].__getitem__, left), results)
    second = assignment(map(names[1].__getitem__, right), results)
    return scheme.renamed(left, right, labels).after(
        f"Rename the {roles[0]} by {first} and the {roles[1]} by {second}. As an operation on the "
        f"{roles[2]}, the table is then associative and has an identity."
    )


def _full_line(lines: Iterable[Sequence[int | None]], size: int) -> list[int] | None:
    """Find a row or column that holds every result, and return each result's place in it."""
    line = next((line for line in lines if set(line) == set(range(size))), None)
    return [line.index(c) for c in range(size)] if line else None
