"""The methods for a table without coefficients, from the most structure to the least."""

from __future__ import annotations

from collections.abc import Iterator

from ...support.components import connected_components
from ..schemes.scheme import Scheme
from ..table import MAX_LABELS, JoinTable
from .associative.groups import group_blocks
from .associative.monoids import character_sum, mobius_inversion
from .common.choice import cheapest
from .common.words import braces, listing
from .general.canonical import canonical_order
from .general.covering import by_row_pairs
from .general.factoring import factors, factors_as_listed
from .general.relabelling import relabel
from .local.smoothing import smooth


def best_scheme(table: JoinTable) -> Scheme:
    if not table.is_plain:
        from .coefficients import algebra_scheme  # Plain tables need not wait for it to load.

        return algebra_scheme(table, best_scheme)
    triples = tuple(table.triples())
    if len(table) < 2 or not triples:
        return Scheme.direct(triples)
    return cheapest(_candidates(table), triples)


def _candidates(table: JoinTable) -> Iterator[Scheme | None]:
    associative = table.is_associative
    split = mobius_inversion(table, best_scheme) if associative else None
    yield split

    order = canonical_order(table)
    canonical = table.restricted(order)
    if associative and not split and (scheme := _one_piece(canonical)):
        yield scheme.renamed(order)
    yield from (found.scheme(best_scheme) for found in factors_as_listed(table))
    if not split and (scheme := _by_components(canonical)):
        yield scheme.renamed(order)
    yield from (found.scheme(best_scheme).renamed(order) for found in factors(canonical))
    yield relabel(canonical, _associative).renamed(order)
    yield by_row_pairs(tuple(canonical.triples())).renamed(order)  # It needs no root of unity.


def _associative(table: JoinTable) -> Scheme | None:
    return mobius_inversion(table, best_scheme) or _one_piece(table)


def _one_piece(table: JoinTable) -> Scheme | None:
    """Compile an associative table that no idempotent splits, if it is commutative or a group."""
    size, cells = len(table), table.cells
    unit = table.unit[0] if table.unit else None
    if not table.is_commutative:
        is_group = all(
            set(line) == set(range(size)) for line in (*cells, *zip(*cells, strict=True))
        )
        return group_blocks(table, unit) if is_group and unit is not None else None
    if unit is not None:
        return character_sum(table, unit, smooth)
    if size == MAX_LABELS:
        return None
    with_unit = table.with_identity()
    scheme = character_sum(with_unit, size, smooth).restricted(size)
    return scheme.after(f"Adjoin an identity {with_unit.labels[-1]} to {braces(table.labels)}.")


def _by_components(table: JoinTable) -> Scheme | None:
    """Compile separately the sets of labels that share no cell. None if there is only one."""
    parts = connected_components(range(len(table)), table.triples())
    if len(parts) == 1:
        return None
    scheme = Scheme.sum([best_scheme(table.restricted(part)).renamed(part) for part in parts])
    names = listing(braces(table.labels[a] for a in part) for part in parts)
    return scheme.after(f"The labels fall into sets that share no cell: {names}.")
