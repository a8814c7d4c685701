"""That a problem has the replacement property, so that its sizes may be clipped at a join."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from os import PathLike
from typing import Literal

import networkx as nx

from ...algebra.errors import InputError
from ...solver.decomposition.orders import quick_order
from ...solver.decomposition.tree import TreeDecomposition
from ...solver.model.column import Column
from ...solver.model.graph import Graph, as_graph
from ...solver.model.network import AcceptingLabel, Domain, Factors, Network
from ...solver.model.question import Outcome
from ...solver.problems import Problem, resolve_problem
from ...solver.textbook import engine
from ...solver.textbook.sizes import rescale
from ...solver.textbook.tables.counters import with_unit
from ..core.verdict import Verdict
from .exhaustion import METHOD, for_all_graphs
from .small import subsets

AnyProblem = str | PathLike[str] | Problem


def check_replacement(
    problem: AnyProblem,
    constant: int | Fraction = 1,
    *,
    query: Literal["min", "max"] = "min",
    up_to: int = 5,
) -> Verdict:
    """No optimum's forgotten part is more than constant·k worse than the best partial solution.

    This is what makes it safe to clip the sizes at a join of k vertices. It is checked for every
    set of forgotten vertices in every small graph; the bag is then the rest of their factors.

    >>> verdict = check_replacement("total-dominating-set", 1)
    >>> verdict.status, len(verdict.counterexample["graph"])
    ('refuted', 3)
    """
    resolved = resolve_problem(problem)
    if query not in ("min", "max"):
        raise InputError(f"query is 'min' or 'max'; got {query!r}")
    if not isinstance(constant, int | Fraction) or constant < 0:
        raise InputError(f"the constant is an int or a Fraction, at least 0; got {constant!r}")
    scope = f"every set of forgotten vertices, with the window {constant}·k"

    def holds(graph: nx.Graph) -> Verdict:
        network = resolved.network(as_graph(graph))
        if network.subgraph or network.totals:
            raise InputError(
                f"{resolved.name} has a subgraph or a total, so a partial solution is more than "
                "its labels; the replacement property is about label problems"
            )
        optimum = _run(network, query).optimum
        if optimum is None:
            return Verdict("proved", METHOD, scope)
        for forgotten in subsets(list(graph)):
            bag, excess = _excess(network, optimum, forgotten, 1 if query == "min" else -1)
            if excess > constant * len(bag):
                found = {"bag": sorted(bag), "forgotten": sorted(forgotten)}
                detail = (
                    f"an optimum uses an entry {excess} worse than the best, and k = {len(bag)}"
                )
                return Verdict("refuted", METHOD, scope, found, detail)
        return Verdict("proved", METHOD, scope)

    return for_all_graphs(holds, up_to, relabel=False)


def _excess(
    network: Network, optimum: int, forgotten: frozenset[int], sign: int
) -> tuple[set[int], int]:
    """The bag, and how much worse than the best partial solution an optimum's part can be."""
    vertices = range(len(network))
    below = [not forgotten.isdisjoint(factor.scope) for factor in network.factors]
    factors = [factor for factor, inside in zip(network.factors, below, strict=True) if inside]
    bag = {vertex for factor in factors for vertex in factor.scope} - forgotten

    def weighted(whole: int, part: int) -> Network:
        """A solution's size becomes whole·(its size) + part·(its forgotten part's size)."""
        weights = [sign * (whole + part * (v in forgotten)) for v in vertices]
        pairs = zip(network.factors, below, strict=True)
        scaled = [f._replace(weight=sign * (whole + part * inside)) for f, inside in pairs]
        return replace(network, weights=Column.of(weights), factors=Factors.of(scaled))

    # Among the optima, find the worst part: the whole size weighs more than any part can.
    sizes = rescale(weighted(0, 1), 1)
    heavy = sizes.largest * sizes.step + 1
    worst = heavy * sign * optimum - _least(weighted(heavy, -1))

    # In a partial solution, the other vertices begin as the unit and may end as anything.
    domains = list(network.domains)
    for v in set(vertices) - forgotten:
        table, unit = with_unit(domains[v].table)
        domains[v] = Domain(table, unit, tuple(map(AcceptingLabel, range(len(table)))))
    signed = Factors.of(factor._replace(weight=sign) for factor in factors)
    partial = Network(Column.of(domains), Column.repeat(sign, len(network)), signed)
    return bag, worst - _least(partial)


def _least(network: Network) -> int:
    optimum = _run(network, "count-min").optimum  # Unlike "min", it traces no witness.
    assert optimum is not None
    return optimum


def _run(network: Network, query: str) -> Outcome:
    pairs = (pair for factor in network.factors for pair in combinations(factor.scope, 2))
    graph = Graph(range(len(network)), list(pairs))
    decomposition = TreeDecomposition.from_order(graph, quick_order(graph))
    return engine.run(network, decomposition, query, "direct")
