"""§2.2: the [σ,ρ]-domination problems, and dynamic programming for them."""

from __future__ import annotations

from typing import Any

import networkx as nx

from ....solver.model.graph import as_graph
from ....solver.problems import resolve_problem
from ....solver.textbook import engine
from ...checks.exhaustion import METHOD, compare, for_all, for_all_graphs
from ...checks.small import subsets
from ...checks.smt import for_all_integers
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.comparisons import Parts, conjunction
from ..harness.run_costs import other_nodes_within
from ..harness.splits import QUERIES, heuristic, network_of, optima_in, shipped, solves
from ..reference.domination import (
    ALL,
    DOMINATING,
    INDEPENDENT_DOMINATING,
    MIXED,
    PERFECT_CODE,
    TABLE_1,
    TWO_DOMINATING,
    Domination,
    Numbers,
    Vertices,
    at_least,
    describe,
    finite,
)
from ..reference.printed import Misprint, one_bag_programme


def _degrees(graph: nx.Graph, chosen: Vertices) -> tuple[list[int], list[int]]:
    met = {v: len(chosen & near.keys()) for v, near in graph.adjacency()}
    return [met[v] for v in chosen], [met[v] for v in graph if v not in chosen]


@conjunction("def:sigmarho")
def labels_suffice() -> Parts:
    """Definition 3. In a [σ,ρ]-dominating set D, a vertex's number of neighbours in D is in σ if it
    is in D, else in ρ. The labels of §2.2 remember enough to decide that."""

    def cofinite(logic: Any, last: Any, a: Any, b: Any) -> Any:
        def label(n: Any) -> Any:
            return logic.choose(n < last, n, last)

        return [last >= 0, a >= 0, b >= 0], label(label(a) + label(b)) == label(a + b)

    def bounded(logic: Any, last: Any, a: Any, b: Any) -> Any:
        def label(n: Any) -> Any:  # -1 is no label.
            return logic.choose(n <= last, n, -1)

        joined = logic.choose(logic.any(label(a) < 0, label(b) < 0), -1, label(label(a) + label(b)))
        return [last >= 0, a >= 0, b >= 0], joined == label(a + b)

    arithmetic = (for_all_integers(lemma, lemma.__name__) for lemma in (cofinite, bounded))
    gaps = Domination(finite(0, 2), Numbers((0,), 2))
    yield all_of(arithmetic, "the label of a sum follows from the labels, for every ℓ")
    yield solves([gaps, MIXED], ["count"], "direct")


@claim("tab:sigmarho")
def named_problems() -> Verdict:
    """Table 1. Its fourteen pairs σ, ρ give the named problems, and so do treejoin's names."""

    def holds(graph: nx.Graph) -> Verdict:
        scope, tree = "all 14 problems, with p = 2, on the textbook engine", heuristic(graph)
        degrees = {chosen: _degrees(graph, chosen) for chosen in subsets(graph)}
        for name, (problem, usual) in TABLE_1.items():
            wanted = [chosen for chosen, counts in degrees.items() if usual(*counts)]
            if (listed := problem.solutions(graph)) != wanted:
                return compare(scope, listed, wanted, f"the list of sets for {problem}")
            counted = engine.run(named[name].network(as_graph(graph)), tree, "count").count
            if counted != len(wanted):
                return compare(scope, counted, len(wanted), f"the count for {name}")
        return Verdict("proved", METHOD, scope)

    named: dict[str, Any] = {name: resolve_problem(name) for name in TABLE_1}
    return for_all_graphs(holds, relabel=False)


@conjunction("lem:bottleneck")
def tables_are_minima() -> Parts:
    """Lemma 1, with the forget node repaired. Each table holds the least size of a partial solution
    in each class, and all but the joins take O(s^(t+1)·t·n) operations."""
    problems = [DOMINATING, MIXED]

    def holds(graph: nx.Graph) -> Verdict:
        scope = f"the textbook engine's table at every node for {describe(problems)}"
        for problem in problems:
            run = engine.Programme(network_of(problem, graph), heuristic(graph), "min", "direct")
            forgotten: list[Vertices] = []
            for node, table in zip(run.rules.nodes, run.tables(), strict=True):
                below = [
                    {*forgotten[child], *run.rules.nodes[child].bag} for child in node.children
                ]
                forgotten.append(frozenset().union(*below) - {*node.bag})
                classes = problem.table(graph, node.bag, forgotten[-1])
                wanted = {colouring: min(sizes) for colouring, sizes in classes.items()}
                if (found := optima_in(run, table)) != wanted:
                    place = {"bag": node.bag, "forgotten": forgotten[-1]}
                    return compare(scope, found, wanted, f"the table for {problem}", **place)
        return Verdict("proved", METHOD, scope)

    yield for_all_graphs(holds, relabel=False)
    yield other_nodes_within(DOMINATING, ["min"], 8)


@conjunction("prop:bottleneck2")
def all_variants() -> Parts:
    """Proposition 1. The same holds for existence, maximisation and the three counting variants."""
    yield solves([INDEPENDENT_DOMINATING], QUERIES, "direct")
    yield other_nodes_within(DOMINATING, QUERIES, 16)


def recurrence(problem: Domination, query: str, fault: Misprint | None = None) -> Verdict:
    """`one_bag_programme` agrees with brute force on the graphs up to 4 vertices."""
    scope = f"{query} by the paper's recurrences for {problem}"

    def holds(graph: nx.Graph) -> Verdict:
        sizes = one_bag_programme(problem, graph, fault)
        _, optimum, count = problem.answer(graph, query)
        if query == "min":
            wanted = "∞" if optimum is None else optimum
            return compare(scope, min(sizes, default="∞"), wanted, "the minimum")
        return compare(scope, sizes.total(), count, "the count")

    return for_all_graphs(holds, 4, relabel=False)


@conjunction("erratum:1")
def forgetting_adds_the_size() -> Parts:
    """§2.2's forget node, repaired. Sizes leave out the bag, so forgetting a vertex with a σ label
    adds 1."""
    yield recurrence(DOMINATING, "min")
    yield solves([DOMINATING], ["min"], "direct")


@conjunction("erratum:2")
def edge_update() -> Parts:
    """§2.2's edge update, repaired. It is for the edges from v to the bag, reads the old table, and
    leaves the label |≥0| alone."""
    yield recurrence(DOMINATING, "count")
    yield recurrence(PERFECT_CODE, "min")
    yield recurrence(TWO_DOMINATING, "count")
    yield solves([DOMINATING, PERFECT_CODE], ["count"], "direct")


@conjunction("erratum:15")
def empty_sets() -> Parts:
    """§2.2 leaves ℓ undefined for an empty σ or ρ. That side has no labels."""
    none = finite()
    empty = [Domination(none, ALL), Domination(at_least(1), none), Domination(none, none)]
    yield for_all(lambda p: len(shipped(p).table) == len(p.states), empty, "problems' label counts")
    yield solves(empty, ["count-max"])
