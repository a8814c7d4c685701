"""Tables without structure: cover the cells with pieces that are cheaper than one product each."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from ....linear.elimination import Span, dual_basis, rank_factors
from ....linear.vectors import Vector, combination, vandermonde
from ...schemes.scheme import Scheme
from ...table import Triples
from ..common.words import counted

LONGEST_TRAIL = 12


def by_results(triples: Triples) -> Scheme:
    """Factor the 0/1 matrix of each result. One may be found as the total minus the others."""
    matrices: dict[int, dict[int, Vector]] = {}
    total: dict[int, Vector] = {}
    for a, b, c in triples:
        matrices.setdefault(c, {}).setdefault(a, {})[b] = 1
        total.setdefault(a, {})[b] = 1
    ranks = {c: len(Span(matrix.values())) for c, matrix in matrices.items()}
    costliest = max(ranks, key=ranks.__getitem__)
    outputs: dict[int, Vector] = {c: {c: 1} for c in matrices}
    step = "Write the cells of each result as a matrix of low rank"
    if len(Span(total.values())) < ranks[costliest]:
        matrices[costliest] = total
        outputs = {c: {costliest: -1, c: 1} for c in matrices}
        step += ", and get one result as the sum of all cells minus the others"
    scheme = Scheme.sum([bilinear_form(matrices[c], outputs[c]) for c in matrices])
    return scheme.after(f"{step}: {counted(scheme.rank, 'product')}.")


def bilinear_form(rows: dict[int, Vector], output: Vector) -> Scheme:
    """Compute Σ rows[a][b]·f[a]·g[b] in as many products as the matrix has rank."""
    right, left = rank_factors(list(rows.values()))
    labels = list(rows)
    left = [{labels[i]: x for i, x in form.items()} for form in left]
    return Scheme.constant(left, right, [output] * len(right))


def by_row_pairs(triples: Triples) -> Scheme:
    """Take two rows at a time, as Esmer, Kulik, Marx, Schepper and Węgrzycki do.

    Each column is an arc from its result in one row to its result in the other. A trail of n arcs
    is a linear polynomial times one with n terms, which takes n + 1 products.
    """
    rows: dict[int, dict[int, int]] = {}
    for a, b, c in triples:
        rows.setdefault(a, {})[b] = c
    labels, parts = list(rows), []
    for start in range(0, len(labels), 2):
        pair = labels[start : start + 2]
        cells = [(a, b, c) for a in pair for b, c in rows[a].items()]
        options = [_by_rows(cells)]
        if len(pair) == 2:
            first, second = rows[pair[0]], rows[pair[1]]
            arcs = {b: (first[b], second[b]) for b in first if b in second}
            trails = [
                linear_times(len(trail)).renamed(
                    pair, trail, [*(first[b] for b in trail), second[trail[-1]]]
                )
                for trail in _trails(arcs)
            ]
            options.append(Scheme.sum([*trails, _by_rows([x for x in cells if x[1] not in arcs])]))
        parts.append(min(options, key=lambda option: option.rank))
    scheme = Scheme.sum(parts)
    return scheme.after(
        "Cover the cells two lines of the table at a time, by polynomial products along trails of "
        f"results, or by adding up equal entries first: {counted(scheme.rank, 'product')}."
    )


def _by_rows(cells: list[tuple[int, int, int]]) -> Scheme:
    """One product for each row and result: the columns with that result are added first."""
    columns: dict[tuple[int, int], Vector] = {}
    for a, b, c in cells:
        columns.setdefault((a, c), {})[b] = 1
    return Scheme.constant(
        [{a: 1} for a, _ in columns], list(columns.values()), [{c: 1} for _, c in columns]
    )


def _trails(arcs: dict[int, tuple[int, int]]) -> Iterator[list[int]]:
    leaving: dict[int, list[int]] = {}
    for arc, (tail, _) in arcs.items():
        leaving.setdefault(tail, []).append(arc)
    surplus = combination((1, {tail: 1, head: -1}) for tail, head in arcs.values() if tail != head)
    # Trails are longest when they start where more arcs leave than arrive.
    starts = [v for v, n in surplus.items() if isinstance(n, int) for _ in range(n)]
    for vertex in [*starts, *(tail for tail, _ in arcs.values())]:
        trail = []
        while leaving.get(vertex):
            trail.append(leaving[vertex].pop())
            vertex = arcs[trail[-1]][1]
        yield from (trail[i : i + LONGEST_TRAIL] for i in range(0, len(trail), LONGEST_TRAIL))


@cache
def linear_times(terms: int) -> Scheme:
    """Toom–Cook: evaluate both polynomials at small integers, and interpolate the product."""
    points = range(-(terms // 2), terms + 1 - terms // 2)
    linear, other, result = (vandermonde(points, range(n)) for n in (2, terms, terms + 1))
    return Scheme.constant(linear, other, dual_basis(result))
