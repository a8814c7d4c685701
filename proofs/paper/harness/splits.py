"""Split small graphs into the two sides of a join, and check the textbook engine on them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ....solver.decomposition.orders import quick_order
from ....solver.decomposition.tree import TreeDecomposition
from ....solver.model.graph import as_graph
from ....solver.model.network import Network
from ....solver.problems import Problem, sigma_rho
from ....solver.textbook.engine import Programme
from ....solver.textbook.joiner import Joiner
from ....solver.textbook.tables.counters import counters_of
from ....solver.textbook.tables.joins import Counters
from ...checks import small
from ...checks.exhaustion import METHOD, compare, for_all
from ...core.verdict import Verdict
from ..reference.domination import Colouring, Domination, Vertices, describe

QUERIES = ("exists", "min", "max", "count", "count-min", "count-max")


class TopJoin(NamedTuple):
    """A join node at the top of a graph: its bag, and what each child has forgotten."""

    graph: nx.Graph
    bag: tuple[int, ...]
    left: Vertices
    right: Vertices

    def programme(self, problem: Domination, query: str, join: str = "fast") -> Programme:
        """The textbook engine's run on the decomposition that has just this join."""
        bags = (self.bag, (*self.bag, *self.left), (*self.bag, *self.right))
        tree = TreeDecomposition(bags, (-1, 0, 0))
        return Programme(network_of(problem, self.graph), tree, query, join)


Check = Callable[[TopJoin], Verdict]


def split(edges: str, bag: Sequence[int], left: Sequence[int]) -> TopJoin:
    pairs = [(int(u), int(v)) for u, v in edges.split()]
    graph = nx.empty_graph(max(map(max, pairs)) + 1)
    graph.add_edges_from(pairs)
    return TopJoin(graph, tuple(bag), frozenset(left), frozenset(graph) - {*bag, *left})


LOST_OPTIMUM = split("02 03 14 15 16 17 24 25 36 46 67", [0, 1], range(2, 8))
KNOWN = (  # Where some misprint is known to give a wrong answer.
    split("01 12", [0, 2], [1]),
    split("01 12", [1], [0, 2]),
    split("01", [0], [1]),
    split("01 02 12", [0], [1, 2]),
    split("01 02 23", [0], [1]),
    split("01 12 23 34", [2], [0, 1]),
)


def splits_of(graph: nx.Graph) -> Iterator[TopJoin]:
    """Every choice of the left side. The bag is its neighbours, and the right side the rest."""
    for left in small.subsets(graph):
        bag = nx.node_boundary(graph, left)
        yield TopJoin(graph, tuple(sorted(bag)), left, frozenset(graph) - left - bag)


@cache
def all_splits(up_to: int) -> list[TopJoin]:
    return [found for graph in small.graphs(up_to) for found in splits_of(graph)]


@cache
def busiest_splits(up_to: int) -> list[TopJoin]:
    """For each graph, the split with the most bag vertices that have neighbours on both sides."""

    def merit(found: TopJoin) -> tuple[int, int]:
        busy = len(nx.node_boundary(found.graph, found.right))
        return busy, len(found.left) * (len(found.right) + 1) * bool(found.bag)

    return [max(splits_of(graph), key=merit) for graph in small.graphs(up_to)]


def for_all_splits(
    holds: Check, where: Callable[[TopJoin], Any] | None = None, note: str = "", known: bool = False
) -> Verdict:
    """Check the small splits that satisfy `where`, and perhaps those known from the errata."""
    assert note or not where, "the scope must say which splits are left out"
    splits = list(filter(where, all_splits(5)))
    if known:
        splits, note = [*splits, *KNOWN, LOST_OPTIMUM], f"{note}, and the errata's examples"
    of = f"choices of the left side of a join, in the graphs up to 5 vertices{note}"
    return for_splits(holds, splits, of)


def for_splits(holds: Check, splits: Sequence[TopJoin], of: str) -> Verdict:
    verdict = for_all(holds, splits, of)
    if verdict.status != "refuted":
        return verdict
    found = dict(verdict.given().counterexample)
    return replace(verdict, counterexample=found.pop("case")._asdict() | found)


@cache
def shipped(problem: Domination) -> Problem:
    return sigma_rho(str(problem.sigma), str(problem.rho))


def counters(problem: Domination) -> Counters:
    found = counters_of(shipped(problem).table)
    assert found is not None
    return found


def one_for_each_table(problems: Sequence[Domination]) -> list[Domination]:
    """Keep one problem for each non-empty join table, since a join ignores what is accepted."""
    return list({(p.cells, counters(p)): p for p in problems if p.states}.values())


def heuristic(graph: nx.Graph) -> TreeDecomposition:
    indexed = as_graph(graph)
    return TreeDecomposition.from_order(indexed, quick_order(indexed))


def network_of(problem: Domination, graph: nx.Graph) -> Network:
    return shipped(problem).network(as_graph(graph))


def optima_in(run: Programme, table: np.ndarray) -> dict[Colouring, int]:
    """The entries of an optimising run's table that have a partial solution."""
    reached = map(tuple, np.argwhere(run.semiring.support(table)).tolist())
    return {colouring: table[colouring].item() for colouring in reached}


def solves(
    problems: Sequence[Domination],
    queries: Sequence[str],
    join: str = "fast",
    also: Sequence[TopJoin] = (),
    up_to: int = 6,
) -> Verdict:
    """The textbook engine answers as brute force does, on all graphs with `up_to` vertices."""
    scope = f"{', '.join(queries)} by the textbook engine's {join} join for {describe(problems)}"
    joined: dict[tuple[Any, ...], np.ndarray] = {}

    def cached_transform(joiner: Joiner, f: np.ndarray, g: np.ndarray) -> np.ndarray:
        """Remember each join, since small graphs ask for the same one over and over."""
        key = joiner.counters, f.shape, *f.flat, *g.flat
        if key not in joined:
            joined[key] = Joiner.transform(joiner, f, g)
        return joined[key]

    def holds(case: TopJoin) -> Verdict:
        for problem, query in product(problems, queries):
            run = case.programme(problem, query, join)
            run.wants_witness = False  # The paper's claims are about the values.
            run.joiner.transform = partial(cached_transform, run.joiner)
            outcome = run.answer()
            found = outcome.exists, outcome.optimum, outcome.count
            if found != (wanted := problem.answer(case.graph, query)):
                what = f"(exists, optimum, count) of {query} for {problem}"
                return compare(scope, found, wanted, what)
        return Verdict("proved", METHOD, scope)

    cases = [*busiest_splits(up_to), *KNOWN, *also]
    graphs = f"each graph up to {up_to} vertices, joined at one separator"
    return for_splits(holds, cases, f"cases: {graphs}, and the errata's examples")
