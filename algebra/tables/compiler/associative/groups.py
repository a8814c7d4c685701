"""Groups inside a table: their characters, their names and their representations."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from ....linear.vectors import Matrix, Vector
from ....number_fields.cyclotomic import root
from ....number_fields.numbers import Number
from ...schemes.scheme import Scheme
from ...table import JoinTable
from ..common.words import braces, listing
from ..general.strassen import matrix_product

_SUBGROUPS = 200

Cells = Sequence[Sequence[Any]]
Character = dict[int, int]
"""For each element, the exponent of a root of unity whose order is the size of the group."""
Representation = list[list[tuple[int, Number]]]
"""For each group element and column, the row and the value of its one non-zero entry."""


def characters(cells: Cells, group: Sequence[int], commutators: Sequence[int]) -> list[Character]:
    """The linear characters of a group, given its commutator subgroup with the unit first."""
    size = len(group)
    found = [dict.fromkeys(commutators, 0)]
    for g in group:
        if g in found[0]:
            continue
        # Extend from the subgroup so far to its cosets by the powers of g.
        *powers, closing = _powers_until(cells, commutators[0], g, found[0])
        found = [
            {
                cells[h][power]: (value + i * turn) % size
                for i, power in enumerate(powers)
                for h, value in character.items()
            }
            for character in found
            for turn in range(character[closing] // len(powers), size, size // len(powers))
        ]
    return found


def invariant_factors(cells: Cells, unit: int, group: Sequence[int]) -> list[int]:
    """The orders of an abelian group's cyclic factors, each a multiple of the next."""
    orders, chosen, reached = [], [], {unit}
    while len(reached) < len(group):
        # An element of the largest order in the quotient generates a direct factor of it.
        order, g = max((len(_powers_until(cells, unit, g, reached)) - 1, g) for g in group)
        orders.append(order)
        chosen.append(g)
        reached = set(subgroup(cells, unit, chosen))
    return orders


def subgroup(cells: Cells, unit: int, generators: Iterable[int]) -> list[int]:
    generators = list(generators)
    members, seen = [unit], {unit}
    for member in members:
        new = {cells[member][g] for g in generators} - seen
        seen |= new
        members += sorted(new)
    return members


def _powers_until(cells: Cells, unit: int, g: int, members: Container[int]) -> list[int]:
    """1, g, g², … up to the first positive power among the members."""
    powers = [unit, g]
    while powers[-1] not in members:
        powers.append(cells[powers[-1]][g])
    return powers


def group_blocks(table: JoinTable, unit: int) -> Scheme | None:
    """The Fourier transform of a group whose irreducible representations are all monomial."""
    cells, size = table.cells, len(table)
    inverse = [row.index(unit) for row in cells]
    traces: list[list[Number]] = []
    parts, degrees = [], []
    for matrices in _induced(cells, unit, inverse):
        trace = [sum(x for j, (i, x) in enumerate(matrix) if i == j) for matrix in matrices]
        if trace in traces or sum(trace[g] * trace[inverse[g]] for g in range(size)) != size:
            continue
        degree = len(matrices[0])
        forward: list[Vector] = [{} for _ in range(degree**2)]
        backward: Matrix = [{} for _ in range(degree**2)]
        for g, matrix in enumerate(matrices):
            for j, (i, x) in enumerate(matrix):
                forward[i * degree + j][g] = x
                backward[j * degree + i][inverse[g]] = x * Fraction(degree, size)
        traces.append(trace)
        degrees.append(degree)
        parts.append(matrix_product(degree, degree, degree).through(forward, forward, backward))
        if sum(degree**2 for degree in degrees) == size:
            return Scheme.sum(parts).after(
                f"Fourier transform over the group {braces(table.labels)}, whose irreducible "
                f"representations have dimensions {listing(degrees)}. Multiply the matrix blocks "
                "by Strassen's algorithm."
            )
    return None


def _induced(cells: Cells, unit: int, inverse: list[int]) -> Iterator[Representation]:
    """Representations induced from linear characters of subgroups of small index."""
    size = len(cells)
    for members in sorted(islice(_subgroups(cells, unit), _SUBGROUPS), key=len, reverse=True):
        if len(members) ** 2 < size:
            return
        commutators = {cells[cells[g][h]][inverse[cells[h][g]]] for g in members for h in members}
        leaders, coset = [], {}
        for g in range(size):
            if g not in coset:
                coset |= {cells[g][h]: (len(leaders), h) for h in members}
                leaders.append(g)
        action = [[coset[row[leader]] for leader in leaders] for row in cells]
        for character in characters(cells, members, subgroup(cells, unit, commutators)):
            yield [[(i, root(character[h], len(members))) for i, h in row] for row in action]


def _subgroups(cells: Cells, unit: int) -> Iterator[list[int]]:
    """The whole group, then the subgroups with one generator, with two, and so on."""
    seen = {frozenset(range(len(cells)))}
    yield list(range(len(cells)))
    queue: list[list[int]] = [[]]
    for generators in queue:
        for g in range(len(cells)):
            members = subgroup(cells, unit, [*generators, g])
            if frozenset(members) not in seen:
                seen.add(frozenset(members))
                queue.append([*generators, g])
                yield members
