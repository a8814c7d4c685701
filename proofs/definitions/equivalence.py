"""Whether two problems have the same number of solutions of each size, on every graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, takewhile
from os import PathLike
from typing import Any

import networkx as nx

from ...solver.model.network import Domain, Subgraph
from ...solver.problems import Problem, connected, resolve_problem
from ...solver.problems.problem import DefinedProblem
from ..checks import small
from ..core.verdict import Verdict
from . import samples
from .reductions import match_of_reductions
from .simulations import Model, chain_between
from .tables import check_definition

# Their subclasses lay themselves out differently on different graphs.
_ALIKE_EVERYWHERE = (Problem, connected.SubgraphProblem)
_ORDERS = (*range(6, 17), 23, 32, 47, 64, 95, 128, 191, 258)


def check_equivalent(
    first: str | PathLike[str] | Problem, second: str | PathLike[str] | Problem
) -> Verdict:
    """Prove equal counts of each size on every graph, or find a graph where they differ.

    Where neither succeeds, the verdict is "unknown".

    >>> check_equivalent("distance-domination:1", "dominating-set").worth
    'proved for every size'
    >>> check_equivalent("distance-domination:2", "distance-domination:3").counterexample.edges
    EdgeView([(0, 1), (0, 3), (1, 2)])
    """
    problems: list[Any] = [resolve_problem(first), resolve_problem(second)]
    models = [model for problem in problems if (model := _model(problem))]
    counted = (len(subgraph.allowed) for _, _, subgraph in models if subgraph)
    order = max([8, *counted, *(2 * len(model.domain.table) for model, _, _ in models)])
    probes = [nx.path_graph(min(order, 32)), nx.star_graph(min(order, 32))]
    comparable = len(models) == 2 and models[0][1:] == models[1][1:]
    # Reductions allow coefficients but no subgraph. With `chain_between` it is the other way round.
    link = match_of_reductions(*problems)
    if (
        not link
        and comparable
        and _compare(problems, [*small.graphs(3), *probes]).status != "refuted"
    ):
        link = chain_between(models[0][0], models[1][0])
    defined = [problem for problem in problems if isinstance(problem, DefinedProblem)]
    if link and all(verdict.unbounded for verdict in map(check_definition, defined)):
        method = "exact arithmetic" + ", Z3" * bool(defined)
        proviso = " on which no expression fails" * any(p.derived().may_fail for p in defined)
        return Verdict("proved", method, f"every graph{proviso}: {link}", unbounded=True)
    return _compare(problems, chain(_graphs(2 * order), probes))


def _model(problem: Any) -> tuple[Model, bool, Subgraph | None] | None:
    if isinstance(problem, DefinedProblem):
        if not problem.is_always_uniform:
            return None
        table = problem.derived()
        if problem.definition.subgraph is not None and table.subgraph is None:
            return None
        return Model(table.domain, table.edge), problem.directed, table.subgraph
    if type(problem) not in _ALIKE_EVERYWHERE or problem.edge is None or problem.factors:
        return None
    if callable(problem.start) or callable(problem.accept):
        return None
    options = (*problem.start_choices, *problem.edge, *problem.accept)
    if not problem.table.is_plain or any(option.coefficient != 1 for option in options):
        return None
    domain = Domain(problem.table, tuple(problem.start), problem.accept)
    return Model(domain, problem.edge), False, getattr(problem, "subgraph", None)


def _compare(problems: list[Problem], graphs: Iterable[nx.Graph]) -> Verdict:
    agreed, refused, largest = 0, 0, 0
    for graph in samples.with_data(graphs, problems):
        first, second = (samples.sizes(graph, problem) for problem in problems)
        if isinstance(first, Exception) or isinstance(second, Exception):
            refused += 1
            continue
        if differs := samples.difference(first, second):
            detail = "solutions of size {}: {} in the first, {} in the second".format(*differs)
            scope = f"a graph of order {len(graph)}"
            return Verdict("refuted", "search", scope, samples.evidence(graph), detail)
        agreed, largest = agreed + 1, max(largest, len(graph))
    scope = f"no proof was found, but they agree on {agreed} graphs of up to {largest} vertices"
    scope += f"; {refused} others were refused by one or both" * bool(refused)
    return Verdict("unknown", "search", scope)


def _graphs(up_to: int) -> Iterator[nx.Graph]:
    """All small graphs, and then those with long distances, long cycles or high degrees."""
    yield from small.graphs(5)
    for order in takewhile(lambda order: order <= up_to, _ORDERS):
        yield from (nx.path_graph(order), nx.star_graph(order - 1), nx.cycle_graph(order))
        if order <= 16:
            hubs = nx.complete_bipartite_graph(2, order - 2)
            yield from (nx.Graph(hubs.edges), nx.Graph([*hubs.edges, (0, 1)]))
            yield nx.Graph([(0, 1), *((leaf % 2, leaf) for leaf in range(2, order))])
            yield nx.gnm_random_graph(order, order + 3, seed=order)
        if order <= 7:
            yield nx.complete_graph(order)
