"""Figures 1 and 2."""

from __future__ import annotations

from ....algebra import JoinTable, compile_table
from ....solver.problems import resolve_problem
from ...checks.exhaustion import compare, for_all
from ...core.claims import claim
from ...core.verdict import Verdict
from ..harness.comparisons import Parts, at_shapes, conjunction, product_is
from ..reference.domination import ALL, TABLE_1, Domination, finite

Cells = tuple[tuple[int | None, ...], ...]


def cells(rows: str) -> Cells:
    """Labels are numbered in the order in which the figure lists them."""
    return tuple(tuple(None if cell == "-" else int(cell) for cell in row) for row in rows.split())


FIGURE_1 = {
    "dominating-set": cells("0-- -12 -22"),
    "strong-stable-set": cells("0-- -12 -2-"),
    "induced-regular-subgraph:3": cells("0123- 123-- 23--- 3---- ----4"),
    "total-dominating-set": cells("01-- 11-- --23 --33"),
}
CYCLE_LABELS, DEGREES = ("0", "1₁", "2", "1₂"), (0, 1, 2, 1)
FIGURE_2_LEFT, FIGURE_2_RIGHT = cells("0123 12-- 2--- 3--2"), cells("0123 1230 2301 3012")


def filtered(table: Cells) -> Cells:
    """Count-and-filter keeps the cells in which the degrees add up."""
    return tuple(
        tuple(
            c if c is not None and DEGREES[a] + DEGREES[b] == DEGREES[c] else None
            for b, c in enumerate(row)
        )
        for a, row in enumerate(table)
    )


def cycle_table(table: Cells) -> JoinTable:
    rows = [[None if cell is None else CYCLE_LABELS[cell] for cell in row] for row in table]
    return JoinTable(CYCLE_LABELS, rows)


@claim("fig:jointablesds")
def domination_tables() -> Verdict:
    """Figure 1. Its four join tables follow from σ and ρ, and are those that treejoin uses."""

    def holds(name: str) -> Verdict:
        problem = TABLE_1[name][0] if name in TABLE_1 else Domination(finite(3), ALL)
        found = FIGURE_1[name], resolve_problem(name).table.cells
        return compare("every cell", found, (problem.cells,) * 2, "(the figure, treejoin's table)")

    return for_all(holds, FIGURE_1, "tables")


@conjunction("fig:hamcyclejoin", "erratum:14")
def cycle_tables() -> Parts:
    """Figure 2, with left and right exchanged in its caption. The right table is addition modulo 4.
    Filtering it by the degrees 0, 1, 2, 1 gives the left, the join for paths and cycles."""
    addition = tuple(tuple((a + b) % 4 for b in range(4)) for a in range(4))
    fast = compile_table(cycle_table(FIGURE_2_LEFT))

    def check(shape: tuple[int, ...]) -> Verdict:
        axes = [lambda a, b: FIGURE_2_LEFT[a][b]] * len(shape)
        return product_is(lambda ring, f, g: fast.join(f, g, ring), axes, shape)

    yield compare("every cell of both", FIGURE_2_RIGHT, addition, "the right table")
    yield compare("every cell of both", FIGURE_2_LEFT, filtered(addition), "the left table")
    yield compare("the compiled join has rank 4", fast.rank, 4, "the rank")
    yield at_shapes(check, [(4,), (4, 4)])
