"""What a whole run of the textbook engine costs.

On narrow graphs the engine runs, and its operations are counted. On wide ones no table would fit,
so a dry run adds up the most that each node can take.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from random import Random
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ....solver.decomposition.tree import TreeDecomposition
from ....solver.textbook.engine import Programme
from ....solver.textbook.nice import NiceNode, NodeKind, make_nice
from ...core.verdict import Verdict, all_of
from ..reference.domination import Domination
from .bounds import METHOD, within
from .join_costs import BAGS, join_operations, sum_is_exact
from .splits import network_of

DRY = {"t": BAGS, "n": (120, 480)}
METERED = {"t": (1, 3), "n": (8, 32)}


class Work(NamedTuple):
    """At one node: the operations on entries, and how many sizes its fast join has, if any."""

    entries: int
    sizes: int = 0


class Metering(NamedTuple):
    """`bits` is the length of the largest number in a table, or in what a fast join returns."""

    work: list[Work]
    bits: int


class Comb(NamedTuple):
    graph: nx.Graph
    decomposition: TreeDecomposition
    nodes: list[NiceNode]


def runs_within(problem: Domination, query: str, constant: int, formula: str) -> Verdict:
    def cost(t: int, n: int) -> int:
        return sum(
            entries + (join_operations(problem, len(node.bag), sizes) if sizes else 0)
            for node, (entries, sizes) in zip(
                comb(t, n).nodes, dry_run(problem, query, t, n), strict=True
            )
        )

    unit = f"operations in a dry run of {query} for {problem},"
    bounded = within(constant, formula, cost, DRY, unit, **problem.symbols)
    premises = sum_is_exact(problem), dry_run_is_enough(problem, query)
    return all_of([*premises, bounded.given(problem=str(problem))])


def other_nodes_within(problem: Domination, queries: Sequence[str], constant: int) -> Verdict:
    """Lemma 1's bound, for what the engine does outside the joins."""

    def cost(t: int, n: int) -> int:
        runs = (dry_run(problem, query, t, n) for query in queries)
        return max(sum(work.entries for work in run if not work.sizes) for run in runs)

    unit = f"operations outside the joins in a dry run of {', '.join(queries)} for {problem},"
    bounded = within(constant, f"{len(problem.states)}^(t+1)·t·n", cost, DRY, unit)
    return all_of([*(dry_run_is_enough(problem, query) for query in queries), bounded])


def bits_within(problem: Domination, query: str, constant: int, formula: str) -> Verdict:
    def cost(t: int, n: int) -> int:
        return metered(problem, query, t, n).bits

    unit = f"bits in the textbook engine's {query} for {problem},"
    return within(constant, formula, cost, METERED, unit, **problem.symbols)


def dry_run_is_enough(problem: Domination, query: str) -> Verdict:
    """A real run takes a fast join exactly where the dry run does, and never costs more."""
    widths, orders = METERED.values()
    scope = (
        "a dry run prices each node of one seeded graph, at no less than the textbook engine "
        f"spends there for t ∈ {set(widths)}, n ∈ {set(orders)}"
    )
    for t, n in product(widths, orders):
        runs = metered(problem, query, t, n).work, dry_run(problem, query, t, n)
        for at, (real, dry) in enumerate(zip(*runs, strict=True)):
            if real.entries > dry.entries or not min(1, dry.sizes) <= real.sizes <= dry.sizes:
                found = {"problem": str(problem), "query": query, "t": t, "n": n, "node": at}
                detail = f"the engine does {real}, but the paper's steps do {dry}"
                return Verdict("refuted", METHOD, scope, found, detail)
    return Verdict("proved", METHOD, scope)


def dry_run(problem: Domination, query: str, t: int, n: int) -> Iterator[Work]:
    """The most that each node of comb(t, n) can take. No table is made."""
    sample = _programme(problem, query, 1, 3)
    rules, window = sample.rules, sample.joiner.window
    s, numbers = len(problem.states), sample.semiring.one().size
    start, edge = len(rules.moves(next(rules.factors_at(0)))), len(rules.moves(rules.factors[0]))

    def size_range(child: int, k: int) -> int:
        spread = forgotten[child] * abs(sample.question.sign)
        return 1 + (spread if window is None else min(spread, window * k))

    graph, _, nodes = comb(t, n)
    forgotten: list[int] = []
    for node in nodes:
        k = len(node.bag)
        forgotten.append(sum(forgotten[c] for c in node.children) + (node.kind is NodeKind.FORGET))
        table = numbers * s**k
        if node.kind is NodeKind.JOIN:
            ranges = sum(size_range(child, k) for child in node.children)
            yield Work(table * (ranges + 1), sizes=ranges - 1)
        elif node.kind is NodeKind.FORGET:
            # An update clears a table with one more vertex, and adds into it for each move.
            edges = len(graph[node.vertex].keys() & node.bag)
            updates = table * (s + start) + edges * (table * s + table // s * edge)
            yield Work(updates + table * (1 + s))
        else:
            yield Work(table)


@cache
def metered(problem: Domination, query: str, t: int, n: int) -> Metering:
    """Run the engine on comb(t, n), with fast joins."""
    run = _programme(problem, query, t, n)
    work: list[Work] = []
    entries = sizes = largest = 0

    def counted(method: Callable[..., Any]) -> Callable[..., Any]:
        def count(*arguments: Any) -> Any:
            nonlocal entries
            result = method(*arguments)
            entries += (arguments[1] if result is None else result).size
            return result

        return count

    def transform(f: np.ndarray, g: np.ndarray) -> np.ndarray:
        nonlocal sizes, largest
        counts = fast_join(f, g)
        sizes, largest = f.shape[-1], max(largest, int(counts.max()))
        return counts

    for name in ("zeros", "add_into", "multiply", "by_size", "from_sizes"):
        setattr(run.semiring, name, counted(getattr(run.semiring, name)))
    fast_join, run.joiner.transform = run.joiner.transform, transform
    for table in run.tables():
        work.append(Work(entries, sizes))
        entries, sizes, largest = 0, 0, max(largest, int(table.max()))
    return Metering(work, largest.bit_length())


@cache
def comb(t: int, n: int) -> Comb:
    """A seeded graph of width t on n vertices. Its bags form a path with a leaf on each.

    That is a hard case: the joins are many, their bags are full, and their sizes keep growing.
    """
    random, graph = Random(0), nx.empty_graph(n)
    bags, parents = [tuple(range(t + 1))], [-1]
    for vertex in range(t + 1, n):
        parents.append((len(bags) - 1) // 2 * 2)
        kept = random.sample(bags[parents[-1]], t)
        bags.append((*kept, vertex))
        graph.add_edges_from((vertex, u) for u in kept if u == kept[0] or random.random() < 0.5)
    decomposition = TreeDecomposition(tuple(bags), tuple(parents))
    return Comb(graph, decomposition, make_nice(decomposition))


def _programme(problem: Domination, query: str, t: int, n: int) -> Programme:
    graph, decomposition, _ = comb(t, n)
    return Programme(network_of(problem, graph), decomposition, query, "fast")
