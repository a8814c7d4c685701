"""Whole runs on graphs: Corollaries 3 to 9, and Theorem 3."""

from __future__ import annotations

from ...core.verdict import Verdict
from ..harness.comparisons import Parts, conjunction
from ..harness.run_costs import bits_within, runs_within
from ..harness.splits import LOST_OPTIMUM, solves
from ..reference.domination import (
    DOMINATING,
    INDEPENDENT_DOMINATING,
    MIXED,
    PERFECT_CODE,
    PERFECT_DOMINATING,
    STRONG_STABLE,
    TOTAL_DOMINATING,
    TWO_DOMINATING,
    Domination,
    bounded_degree,
    every_problem,
)

WITH_SIZES, WITHOUT_SIZES = "s^(t+2)·t·n²·(t·log s + log n)", "s^(t+2)·t²·n·log s"


def counts_have_n_bits(problem: Domination, query: str = "count") -> Verdict:
    return bits_within(problem, query, 1, "n")


def optima_have_few_bits(problem: Domination, query: str = "min") -> Verdict:
    return bits_within(problem, query, 2, "(t + log n)")


@conjunction("cor:3")
def counting_domination() -> Parts:
    """Corollary 3. (Independent) dominating sets are counted in O(3^t·t·n) operations on O(n)-bit
    numbers."""
    problems = [DOMINATING, INDEPENDENT_DOMINATING]
    yield solves(problems, ["count"])
    yield from (runs_within(problem, "count", 30, "3^t·t·n") for problem in problems)
    yield from map(counts_have_n_bits, problems)


@conjunction("cor:mids")
def independent_domination() -> Parts:
    """Corollary 4. Minimum independent dominating set takes O(3^t·n²·(t + log n)) operations on
    O(t + log n)-bit numbers."""
    yield solves([INDEPENDENT_DOMINATING], ["min"])
    yield runs_within(INDEPENDENT_DOMINATING, "min", 9, "3^t·n²·(t + log n)")
    yield optima_have_few_bits(INDEPENDENT_DOMINATING)


@conjunction("cor:minds")
def minimum_domination() -> Parts:
    """Corollary 5. With sizes clipped to k above the least, minimum dominating set takes
    O(3^t·t²·n) operations on O(t + log n)-bit numbers."""
    yield solves([DOMINATING], ["min", "count-min"], also=[LOST_OPTIMUM])
    yield runs_within(DOMINATING, "min", 190, "3^t·t²·n")
    yield optima_have_few_bits(DOMINATING)


@conjunction("cor:ssset")
def filtered_problems() -> Parts:
    """Corollary 6. Optimising strong stable set, perfect code and perfect dominating set takes
    O(3^t·n²·t·(t + log n)) operations on O(t + log n)-bit numbers."""
    cases = (STRONG_STABLE, "max"), (PERFECT_CODE, "min"), (PERFECT_DOMINATING, "min")
    yield from (solves([problem], [query]) for problem, query in cases)
    yield from (runs_within(*case, 21, "3^t·n²·t·(t + log n)") for case in cases)
    yield from (optima_have_few_bits(*case) for case in cases)


@conjunction("cor:subgraph")
def counting_subgraphs() -> Parts:
    """Corollary 7. Induced subgraphs of degree at most ℓ are counted in
    O((ℓ+2)^(t+1)·t²·n·ℓ·log(ℓ+1)) operations on O(n)-bit numbers."""
    problems, formula = [bounded_degree(1), bounded_degree(2)], "(ℓ+2)^(t+1)·t²·n·ℓ·log(ℓ+1)"
    yield solves(problems, ["count"])
    yield from (runs_within(problem, "count", 17, formula) for problem in problems)
    yield from map(counts_have_n_bits, problems)


@conjunction("cor:8")
def total_domination() -> Parts:
    """Corollary 8, with the window of 2k in Lemma 11. Minimum total dominating set takes
    O(4^t·t²·n) operations on O(t + log n)-bit numbers."""
    yield solves([TOTAL_DOMINATING], ["min"], also=[LOST_OPTIMUM])
    yield runs_within(TOTAL_DOMINATING, "min", 440, "4^t·t²·n")
    yield optima_have_few_bits(TOTAL_DOMINATING)


@conjunction("cor:final")
def optimisation() -> Parts:
    """Corollary 9, with Theorem 2's proof repaired. Optimising for any σ and ρ takes
    O(s^(t+2)·t·n²·(t·log s + log n)) operations on O(t·log s + log n)-bit numbers."""
    cases = (TWO_DOMINATING, "min"), (MIXED, "max")
    yield solves(every_problem(2), ["min", "max"], up_to=4)
    yield from (solves([problem], [query]) for problem, query in cases)
    yield from (runs_within(*case, 2, WITH_SIZES) for case in cases)
    yield from (bits_within(*case, 2, "(t·log s + log n)") for case in cases)


@conjunction("thm:3", "erratum:19")
def variants() -> Parts:
    """Theorem 3. Existence and counting take O(s^(t+2)·t²·n·log s) operations, and counting optima
    as many as optimising. Counts have O(n) bits. Existence needs O(t·log s), if each table is reset
    to 0 and 1."""
    yield solves(every_problem(1), ["exists", "count", "count-min", "count-max"], up_to=4)
    yield solves([TWO_DOMINATING], ["count", "count-min"])
    yield solves([Domination(MIXED.sigma, PERFECT_CODE.rho)], ["exists", "count-max"])
    yield runs_within(TWO_DOMINATING, "exists", 2, WITHOUT_SIZES)
    yield runs_within(TWO_DOMINATING, "count", 2, WITHOUT_SIZES)
    yield runs_within(TWO_DOMINATING, "count-min", 2, WITH_SIZES)
    yield bits_within(TWO_DOMINATING, "exists", 2, "t·log s")
    yield counts_have_n_bits(TWO_DOMINATING)
    yield counts_have_n_bits(TWO_DOMINATING, "count-min")
