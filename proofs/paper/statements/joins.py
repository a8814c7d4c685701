"""§4 and §5: the fast joins, one node at a time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

from ....algebra import ZZ
from ....solver.textbook.tables import joins
from ...checks.exhaustion import compare
from ...checks.smt import for_all_integers
from ...core.verdict import Verdict, all_of
from ..harness.comparisons import FIELD, Parts, conjunction, product_is
from ..harness.join_costs import join_within
from ..harness.splits import TopJoin, counters, for_all_splits, one_for_each_table, optima_in
from ..reference import sums as by
from ..reference.domination import (
    DOMINATING,
    INDEPENDENT_DOMINATING,
    STRONG_STABLE,
    Domination,
    at_least,
    bounded_degree,
    describe,
    every_problem,
    finite,
)
from ..reference.printed import main_join


def join_is_right(
    problems: Sequence[Domination], cases: Sequence[tuple[int, int]], ring: Any = FIELD
) -> Verdict:
    """The engine's fast join is Equation (generaljoin). A case is k and the number of sizes."""
    checks = (
        product_is(
            lambda ring, f, g, p=problem: joins.fast_join(f, g, counters(p), ring),
            [problem.join] * k + [by.plus],
            (len(problem.states),) * k + (sizes,),
            ring,
        ).given(problem=str(problem))
        for problem, (k, sizes) in product(one_for_each_table(problems), cases)
    )
    at = f"(k, sizes) = {', '.join(map(str, cases))}"
    scope = f"the textbook engine's join, on all values in {ring} for {describe(problems)} at {at}"
    return all_of(checks, scope)


def optimising_join_is_right(problem: Domination, query: str) -> Verdict:
    """The whole join of Lemma 8: expand by size, transform, and extract the best size."""
    best = min if query == "min" else max

    def holds(case: TopJoin) -> Verdict:
        run = case.programme(problem, query)
        at = next(at for at, node in enumerate(run.rules.nodes) if len(node.children) == 2)
        table = next(table for now, table in enumerate(run.tables()) if now == at)
        forgotten = case.left | case.right
        sizes = optima_in(run, table)
        # To maximise, the engine minimises the number of vertices that are left out.
        found = sizes if best is min else {c: len(forgotten) - size for c, size in sizes.items()}
        wanted = {c: best(s) for c, s in problem.table(case.graph, case.bag, forgotten).items()}
        scope = f"the textbook engine's joined table of {query} for {problem}"
        return compare(scope, found, wanted, "the table")

    note = ", that leave no part empty"
    return for_all_splits(holds, lambda case: case.left and case.right and case.bag, note)


@conjunction("lem:countds")
def counting_domination() -> Parts:
    """Lemma 7. The join for counting (independent) dominating sets takes O(3^k·k) operations."""
    problems = [DOMINATING, INDEPENDENT_DOMINATING]
    yield join_is_right(problems, [(1, 1), (2, 1), (4, 1)], ZZ)
    yield join_within(problems, 2, "3^k·k")


@conjunction("lem:minids")
def minimising_domination() -> Parts:
    """Lemma 8. With the size as an index, the join for minimum (independent) dominating set takes
    O(3^k·n·(k + log n)) operations."""
    yield join_is_right([DOMINATING], [(1, 4), (2, 3)])
    yield optimising_join_is_right(INDEPENDENT_DOMINATING, "min")
    yield join_within([DOMINATING], 35, "3^k·n·(k + log n)", sizes="n + 1")


@conjunction("lem:ssset", "erratum:12")
def strong_stable() -> Parts:
    """Lemma 9, with its proof repaired to extract the largest size. The join for maximum strong
    stable set takes O(3^k·n·k·(k + log n)) operations."""
    yield join_is_right([STRONG_STABLE], [(1, 3), (2, 2), (3, 1)])
    yield optimising_join_is_right(STRONG_STABLE, "max")
    yield join_within([STRONG_STABLE], 60, "3^k·n·k·(k + log n)", sizes="n + 1")


@conjunction("lem:subgraph")
def bounded_degrees() -> Parts:
    """Lemma 10. The join for counting induced subgraphs of degree at most ℓ takes
    O((ℓ+2)^k·k²·ℓ·log(ℓ+1)) operations."""
    problems = [bounded_degree(last) for last in (1, 2, 3)]
    yield join_is_right(problems, [(1, 2), (2, 1)])
    yield join_within(problems, 15, "(ℓ+2)^k·k²·ℓ·log(ℓ+1)")


@conjunction("thrm:final", "erratum:3")
def main_theorem() -> Parts:
    """Theorem 2, with its proof repaired to take the zeta transform before the ranks. For any σ and
    ρ, the join with sizes up to n takes O(s^(k+1)·k·n·(k·log s + log n)) operations."""

    def after_zeta(logic: Any, last: Any, a: Any, b: Any, c: Any) -> Any:
        """Every join lies below |≥ℓ|. Any other label c arises just from a + b = c, a, b < ℓ."""
        joined = logic.choose(a + b < last, a + b, last)
        plain = logic.all(a < last, b < last, a + b == c)
        premises = [a >= 0, a <= last, b >= 0, b <= last, c >= 0, c < last]
        return premises, logic.all(joined <= last, (joined == c) == plain)

    def by_the_papers_steps(problem: Domination) -> Verdict:
        def steps(_: Any, f: Any, g: Any) -> Any:
            return main_join(problem, f, g, rank_first=False)

        return product_is(steps, [problem.join], (len(problem.states),), ZZ)

    problems = every_problem(3)
    repaired = f"the paper's steps in the repaired order, for {describe(problems)} at k = 1"
    yield for_all_integers(after_zeta, "the labels' arithmetic after zeta, for every ℓ")
    yield all_of(map(by_the_papers_steps, one_for_each_table(problems)), repaired)
    yield join_is_right(problems, [(1, 2)])
    yield join_is_right(every_problem(2), [(2, 1)])
    yield join_is_right(every_problem(1), [(2, 2), (3, 1)])
    yield join_is_right([Domination(at_least(2), finite(0))], [(2, 2), (3, 1)])
    yield join_within(every_problem(2), 35, "s^(k+1)·k·n·(k·log s + log n)", sizes="n + 1")
