"""Finding optima by counting: how many sizes to keep, and how large the prime must be."""

from __future__ import annotations

from math import prod

import networkx as nx
import numpy as np
from sympy import nextprime

from ....algebra import GF
from ....algebra.primes import primes_above
from ....solver.textbook import clipping
from ....solver.textbook.tables import joins
from ...checks.exhaustion import METHOD, compare, for_all_graphs
from ...checks.small import subsets
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.comparisons import Parts, conjunction
from ..harness.join_costs import join_within
from ..harness.splits import TopJoin, counters, for_all_splits, network_of
from ..reference.domination import DOMINATING, TOTAL_DOMINATING, Domination, Vertices
from .joins import join_is_right


@claim("def:replacementprop", "erratum:5")
def replacement() -> Verdict:
    """Definition 7, made precise. No optimum uses an entry more than w above its table's least,
    where w is k for dominating set and 2k for total dominating set. The manual's page on the paper
    proves this for every graph, in prose."""

    def holds(graph: nx.Graph) -> Verdict:
        scope = "every set of forgotten vertices, with the textbook engine's windows"
        for problem in (DOMINATING, TOTAL_DOMINATING):
            constant = clipping.window_per_vertex(network_of(problem, graph))
            satisfied = {chosen: problem.satisfied(graph, chosen) for chosen in subsets(graph)}
            least = problem.answer(graph, "min")[1]
            optima = [chosen for chosen in problem.solutions(graph) if len(chosen) == least]
            for forgotten in satisfied if optima else ():
                optimum = max(optima, key=lambda chosen: len(chosen & forgotten))
                bag = nx.node_boundary(graph, forgotten)
                best = min(len(d & forgotten) for d, good in satisfied.items() if forgotten <= good)
                excess = len(optimum & forgotten) - best
                if constant is None or excess > constant * len(bag):
                    found = {"bag": bag, "forgotten": forgotten, "solution": optimum}
                    detail = f"for {problem} it is {excess} above, and the window is {constant}·k"
                    return Verdict("refuted", METHOD, scope, found, detail)
        return Verdict("proved", METHOD, scope)

    return for_all_graphs(holds, relabel=False)


def clipped_total_domination(case: TopJoin, window: int | None = None) -> Verdict:
    """The optimum and its count, with the engine's window or another."""
    run = case.programme(TOTAL_DOMINATING, "count-min")
    run.joiner.window = window or run.joiner.window
    outcome = run.answer()
    wanted = TOTAL_DOMINATING.answer(case.graph, "count-min")[1:]
    solution = min(TOTAL_DOMINATING.solutions(case.graph), key=len, default=())
    what = "(the least size, the number of such sets)"
    scope = f"the textbook engine's optimum and count, with sizes clipped to {run.joiner.window}·k"
    return compare(scope, (outcome.optimum, outcome.count), wanted, what, solution=solution)


@conjunction("lem:mintds", "erratum:4")
def total_domination() -> Parts:
    """Lemma 11, with its proof repaired to keep the sizes up to 2k above the least. The join for
    minimum total dominating set takes O(4^k·k²) operations."""
    window = clipping.WINDOW_PER_VERTEX["total-dominating-set"]
    yield join_is_right([TOTAL_DOMINATING], [(1, 3), (2, 2)])
    yield for_all_splits(
        clipped_total_domination,
        lambda case: case.left and case.bag,
        ", where neither that side nor the bag is empty",
        known=True,
    )
    yield join_within([TOTAL_DOMINATING], 300, "4^k·k²", sizes=f"2·{window}·k + 1")


def indicators(problem: Domination, case: TopJoin, side: Vertices) -> np.ndarray:
    """The existence variant's table for one child, with a size axis of length 1."""
    table = np.zeros((len(problem.states),) * len(case.bag) + (1,), object)
    for colouring in problem.table(case.graph, case.bag, side):
        table[colouring] = 1
    return table


def existence_modulo(case: TopJoin, p: int) -> Verdict:
    f, g = (indicators(DOMINATING, case, side) for side in (case.left, case.right))
    residues = joins.fast_join(f, g, counters(DOMINATING), GF(p))[..., 0]
    classes = DOMINATING.table(case.graph, case.bag, case.left | case.right)
    scope = "which classes have a partial dominating set, by the textbook engine's join"
    reached = {c: int(residue != 0) for c, residue in np.ndenumerate(residues)}
    return all_of(
        compare(scope, found, int(c in classes), f"the entry of {DOMINATING.name(c)}", p=p)
        for c, found in reached.items()
    )


@conjunction("erratum:6")
def large_enough_prime() -> Parts:
    """§3's p > M, repaired. A join of 0/1 tables counts up to s^(2k) pairs: p must exceed that."""

    def holds(case: TopJoin) -> Verdict:
        return existence_modulo(case, int(str(nextprime(3 ** (2 * len(case.bag))))))

    def enough_primes(bits: int) -> Verdict:
        large = prod(primes_above(2**bits)) > 2**bits
        return compare("treejoin's primes exceed bounds up to 2^200", large, True, "the product")

    yield for_all_splits(holds)
    yield from map(enough_primes, range(201))
