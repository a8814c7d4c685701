"""`solve`: one question about a problem on a graph."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

from ...algebra.errors import InputError
from ..model.graph import GraphLike
from ..model.memory import collector_paused, return_free_memory
from ..model.question import QUERIES, Forecast, Outcome, Query, Question
from ..model.result import Edge, Result
from ..model.settings import Settings
from ..plan.processor import on_this_processor
from ..problems.instance import Instance
from .engines import ENGINES, Engine, engine_for
from .fewer_labels import with_fewer_labels
from .options import ProblemLike, SolveOptions, takes
from .request import check_choice, check_integer, request
from .unused import check_method
from .witnesses import witness

MOST_BEST = 1000
_LONG = 100_000  # Vertices. A witness then takes as much memory as the plan did.


@collector_paused
@takes(SolveOptions)
def solve(
    graph: GraphLike,
    problem: ProblemLike,
    query: Query | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Answer a query exactly, or raise InputError or LimitError. The graph is not changed.

    graph: a networkx or igraph graph, an adjacency matrix, or a pandas table of edges.
    problem: a built-in problem's name, a problem file, or a Problem.
    query: exists, min, max, count, count-min, count-max, polynomial, marginals, marginals-min or
        marginals-max. By default, the problem's usual question.
    weights: an attribute's name, a dict by vertex and edge, or a file. The default weight is 1.
    parallel: "min", "max" or "sum", to merge the weights of parallel edges.
    require, forbid: vertices that a solution must, or must not, choose.
    smallest, largest: keep only so many sizes of the polynomial. That is far cheaper, unless the
        problem has coefficients.
    decomposition: a .td file, a networkx tree of bags, or a BranchDecomposition.
    engine: "auto", or "textbook" for the paper's algorithm.
    join: "auto", or "fast" or "direct" at every join of two subtrees.
    connectivity: "cut-and-count" for that randomised method. "auto" is the same as "exact".
    seed: repeats a run of Cut&Count. Nothing else is random.
    memory: a limit for the tables, in bytes or as "4G". By default, what is available.
    workers: threads. executor: runs the tasks in place of this process.
    checkpoint: a folder from which an interrupted run resumes.
    progress: called now and then with the fraction that is done.
    time_limit: seconds, after which LimitError is raised.

    >>> import networkx
    >>> solve(networkx.petersen_graph(), "dominating-set", "count-min")
    <Result of count-min for dominating-set: exists=True, optimum=3, count=10>
    """
    begin = time.perf_counter()
    chosen, instance, question, settings = _asked(graph, problem, query, options)
    outcome = chosen.outcome(instance, question, settings)
    if len(instance.graph) > _LONG:
        return_free_memory()
    outcome.sizes = _best_sizes(outcome.sizes or {}, options)
    fields = _fields(instance, query or instance.problem.query, question, outcome)
    if outcome.assignment is not None and not question.counts:
        size = outcome.optimum if question.sign else None
        fields["witness"] = witness(instance, settings, outcome.assignment, size)
    if fields.get("edge_marginals") and outcome.count and instance.problem.factors is not None:
        fields["edge_marginals"].update(_overlapping(instance, question, outcome, chosen, settings))
    return Result(**fields, seconds=time.perf_counter() - begin)


@takes(SolveOptions)
def forecast(
    graph: GraphLike,
    problem: ProblemLike,
    query: Query | None = None,
    **options: Unpack[SolveOptions],
) -> Forecast:
    """The width, time and memory that are predicted for `solve`, without solving.

    >>> import networkx
    >>> forecast(networkx.grid_2d_graph(6, 6), "dominating-set", "count").width
    6
    """
    begin = time.thread_time()
    chosen, instance, question, settings = _asked(graph, problem, query, options)
    # A run derives or grounds the network too, which can take longer than all its joins.
    preparing = time.thread_time() - begin
    found = on_this_processor(chosen.forecast(instance, question, settings))
    return found._replace(seconds=found.seconds + preparing)


def _asked(
    graph: GraphLike, problem: ProblemLike, query: str | None, options: SolveOptions
) -> tuple[Engine, Instance, Question, Settings]:
    check_choice("engine", engine := options.get("engine", "auto"), ENGINES)
    instance, settings = request(graph, problem, query, options)
    query = query or instance.problem.query
    question = _question(query, options.get("smallest"), options.get("largest"))
    if query == "polynomial" and instance.network.has_coefficients:
        question = QUERIES[query]  # The best terms may cancel, so all must be found.
    check_method(instance, settings, engine)
    if engine == "auto" and settings.connectivity != "cut-and-count":
        instance = with_fewer_labels(instance, question, settings)
    return engine_for(engine, instance, question, settings), instance, question, settings


def _question(query: str, smallest: int | None, largest: int | None) -> Question:
    if smallest is None and largest is None:
        return QUERIES[query]
    if query != "polynomial" or None not in (smallest, largest):
        raise InputError("give either smallest or largest, and only with the query polynomial")
    sign, best = (1, smallest) if largest is None else (-1, largest)
    check_integer("smallest" if largest is None else "largest", best, 1, MOST_BEST)
    return Question(sign, counts=True, best=best)


def _best_sizes(sizes: dict[int, int], options: SolveOptions) -> dict[int, int]:
    """Those that were asked for, in ascending order."""
    ascending, largest = sorted(sizes.items()), options.get("largest")
    return dict(ascending[-largest:] if largest else ascending[: options.get("smallest")])


def _overlapping(
    instance: Instance, question: Question, whole: Outcome, engine: Engine, settings: Settings
) -> Iterator[tuple[Edge, int]]:
    """A sum over an edge's factors would count a solution once for each that chooses it."""
    question = question._replace(marginals=False)
    settings = replace(settings, checkpoint=None, progress=None)
    for edge, network in instance.overlaps():
        without = engine.outcome(instance.narrowed(network), question, settings)
        as_good = not question.sign or without.optimum == whole.optimum
        yield edge, (whole.count or 0) - ((without.count or 0) if as_good else 0)


def _fields(instance: Instance, query: str, question: Question, outcome: Outcome) -> dict[str, Any]:
    """Those of the `Result`, but for its witness and its time."""
    fields: dict[str, Any] = {}
    if query == "polynomial":
        fields["sizes"] = {instance.size(size): n for size, n in (outcome.sizes or {}).items()}
    else:
        optimum = outcome.optimum if question.sign else None
        fields["optimum"] = None if optimum is None else instance.size(optimum)
        if question.counts:
            fields["count"] = outcome.count
    if outcome.marginals is not None:
        names, factors = instance.graph.names, instance.network.factors
        fields["marginals"] = dict(zip(names, outcome.marginals, strict=False))
        if factors.are_sized:
            fields["edge_marginals"] = instance.by_edge(
                enumerate(outcome.marginals[len(instance.network) :]), zeros=True
            )
    return dict(
        problem=instance.problem.name,
        query=query,
        exists=outcome.exists,
        width=outcome.width,
        joins=outcome.joins,
        error_bound=outcome.error_bound,
        **fields,
    )
