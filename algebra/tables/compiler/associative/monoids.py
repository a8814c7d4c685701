"""Associative tables: Möbius inversion over the idempotents, then characters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

from ....linear.vectors import Matrix, Vector, combination
from ....number_fields.cyclotomic import root
from ....number_fields.numbers import reciprocal
from ...schemes.scheme import Scheme
from ...table import JoinTable
from ..common.words import braces, counted, group_name, in_formula, listing
from ..local.algebra import LocalAlgebra
from .groups import Character, characters, invariant_factors


def mobius_inversion(table: JoinTable, recurse: Callable[[JoinTable], Scheme]) -> Scheme | None:
    """Split the table into a piece for each central idempotent, and one for the rest.

    Say that f is above e when e∘f = f. A label belongs to the highest idempotent that fixes it.
    Return None if the table is one piece already.
    """
    cells, labels = table.cells, range(len(table))
    above = _central_idempotents(table)
    owner = [next((e for e in above if cells[e][a] == a), None) for a in labels]
    if len(set(owner)) == 1:
        return None

    # The orthogonal idempotents: e minus those above it. None stands for an adjoined identity.
    orthogonal: dict[int | None, Vector] = {}
    parts, pieces = [], []
    for e, higher in [*above.items(), (None, list(above))]:
        orthogonal[e] = combination([(1, {e: 1}), *((-1, orthogonal[f]) for f in higher)])
        if members := [a for a in labels if owner[a] == e]:
            images = labels if e is None else cells[e]
            zeta: Matrix = [{a: 1 for a, b in enumerate(images) if b == m} for m in members]
            mobius = [_times_label(table, orthogonal[e], m) for m in members]
            parts.append(recurse(table.restricted(members)).through(zeta, zeta, mobius))
            pieces.append(members)
    return Scheme.sum(parts).after(_mobius_step(table.labels, above, pieces))


def _central_idempotents(table: JoinTable) -> dict[int, list[int]]:
    """Map each central idempotent to those above it. The highest come first."""
    cells, columns = table.cells, list(zip(*table.cells, strict=True))
    found = [e for e, row in enumerate(cells) if row[e] == e and row == columns[e]]
    above = {e: [f for f in found if cells[e][f] == f != e] for e in found}
    return dict(sorted(above.items(), key=lambda item: len(item[1])))


def _times_label(table: JoinTable, element: Vector, label: int) -> Vector:
    products = ((c, label if a is None else table.cells[a][label]) for a, c in element.items())
    return combination((c, {b: 1}) for c, b in products if b is not None)


def _mobius_step(names: Sequence[Any], above: dict[int, list[int]], pieces: list[list[int]]) -> str:
    covers = [
        f"{names[e]} < {names[f]}"
        for e in above
        for f in set(above[e]).difference(*(above[g] for g in above[e]))
    ]
    order = f"ordered by {listing(covers)}" if covers else "no two of them comparable"
    larger = [braces(names[a] for a in piece) for piece in pieces if len(piece) > 1]
    left_over = f"Still to be joined: {listing(larger)}." if larger else "Nothing else is needed."
    return (
        f"Zeta transform and Möbius inversion over the idempotents "
        f"{braces(names[e] for e in above)}, {order}. {left_over}"
    )


def character_sum(table: JoinTable, unit: int, recurse: Callable[[LocalAlgebra], Scheme]) -> Scheme:
    """Split a commutative table whose only idempotent is the unit, by its group's characters."""
    cells = table.cells
    group = [g for g in range(len(table)) if unit in cells[g]]
    orbits = _orbits(table, group, unit)
    stabilisers = [[g for g in group if cells[g][a] == a] for a, *_ in orbits]
    parts = []
    for character in characters(cells, group, [unit]):
        # An orbit contributes only if the character is trivial on its stabiliser.
        is_trivial = (not any(map(character.get, stabiliser)) for stabiliser in stabilisers)
        algebra, forms, sums = _piece(table, list(compress(orbits, is_trivial)), character)
        parts.append(recurse(algebra).through(forms, forms, sums))
    scheme = Scheme.sum(parts)
    if len(group) == 1:
        return scheme
    return scheme.after(
        f"Fourier transform over the group {braces(table.labels[g] for g in group)} ≅ "
        f"{group_name(invariant_factors(cells, unit, group))}: {counted(len(group), 'character')}"
        + ("." if len(orbits) == 1 else ", each with a piece spanned by orbits of the group.")
    )


def _orbits(table: JoinTable, group: list[int], unit: int) -> list[dict[int, int]]:
    """Each orbit maps its members to a group element that takes its first member there."""
    orbits: list[dict[int, int]] = []
    for a in [unit, *range(len(table))]:
        if not any(a in orbit for orbit in orbits):
            images = {b: g for g in group if (b := table.cells[g][a]) not in (a, None)}
            orbits.append({a: unit} | images)
    return orbits


def _piece(
    table: JoinTable, orbits: list[dict[int, int]], character: Character
) -> tuple[LocalAlgebra, Matrix, Matrix]:
    """Return the local algebra of one character, the map onto it, and the map back."""
    forms, sums, order = [], [], len(character)
    for orbit in orbits:
        share = reciprocal(len(orbit))
        forms.append({a: root(character[g], order) for a, g in orbit.items()})
        sums.append({a: root(-character[g], order) * share for a, g in orbit.items()})
    firsts = [a for a, *_ in orbits]
    image = {a: {i: value} for i, form in enumerate(forms) for a, value in form.items()}
    products = [[image.get(table.cells[a][b], {}) for b in firsts] for a in firsts]
    return LocalAlgebra(products, [in_formula(table.labels[a]) for a in firsts]), forms, sums
