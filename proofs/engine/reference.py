"""What a network and a connectivity problem mean, by trying everything. No engine is called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from operator import mul
from typing import Any, NamedTuple

import networkx as nx

from ...solver.model.network import Assignment, Network
from ...solver.model.question import Question
from ..checks.small import subsets


class Solved(NamedTuple):
    """A solution, with the size of each vertex and then of each factor, before weights."""

    assignment: Assignment
    sizes: tuple[int, ...]


def every_solution(network: Network) -> Iterator[Solved]:
    domains, factors = list(network.domains), list(network.factors)

    def completions(labels: list[Any], picks: tuple[int, ...]) -> Iterator[tuple[tuple, tuple]]:
        if len(picks) == len(factors):
            fitting = (
                [at for at, accepted in enumerate(domain.accepting) if accepted.label == label]
                for domain, label in zip(domains, labels, strict=True)
            )
            yield from product([picks], product(*fitting))
            return
        scope, choices, _ = factors[len(picks)]
        for pick, choice in enumerate(choices):
            joined = labels.copy()
            for vertex, label in zip(scope, choice.labels, strict=True):
                joined[vertex] = domains[vertex].table.cells[labels[vertex]][label]
            if None not in joined:
                yield from completions(joined, (*picks, pick))

    options = [domain.accepting for domain in domains] + [factor.choices for factor in factors]
    for starts in product(*(domain.start for domain in domains)):
        for picks, accepting in completions(list(starts), ()):
            sizes = (listed[at].size for listed, at in zip(options, accepting + picks, strict=True))
            yield Solved(Assignment(starts, picks, accepting), tuple(sizes))


def best_solutions(
    network: Network, solutions: Iterable[Solved], question: Question
) -> list[tuple[int, Solved]]:
    """Those that the question asks about, each with its weighted size: 0 if sizes are ignored."""
    weights = [weight * abs(question.sign) for weight in network.weights + network.factors.weights]
    sized = [(sum(map(mul, weights, solved.sizes)), solved) for solved in solutions]
    best = sorted({size for size, _ in sized}, reverse=question.sign < 0)[: question.best]
    return [(size, solved) for size, solved in sized if size in best]


def answer(network: Network, solutions: Iterable[Solved], question: Question) -> dict[str, Any]:
    """The fields of an `Outcome` that the question asks for."""
    best = best_solutions(network, solutions, question)
    sizes = Counter(size for size, _ in best)
    fields: dict[str, Any] = {"optimum": (max if question.sign < 0 else min)(sizes, default=None)}
    if question.counts:
        fields["sizes"] = dict(sizes)
    if question.marginals:
        places = range(len(network) + len(network.factors))
        fields["marginals"] = [sum(solved.sizes[at] != 0 for _, solved in best) for at in places]
    return fields


def _cycles(part: nx.Graph) -> int | None:
    """How many cycles the edges form, if they form nothing else."""
    part = part.edge_subgraph(part.edges)
    regular = all(len(part[vertex]) == 2 for vertex in part)
    return nx.number_connected_components(part) if regular else None


def _is_path(part: nx.Graph) -> bool:
    return len(part) > 0 and nx.is_tree(part) and all(len(part[vertex]) <= 2 for vertex in part)


def _is_connected(graph: nx.Graph, chosen: Iterable[int]) -> bool:
    return nx.number_connected_components(graph.subgraph(chosen)) <= 1


EDGE_SETS: dict[str, Callable[[nx.Graph], bool]] = {
    "hamiltonian-cycle": lambda part: _cycles(part) == 1 and len(part.edges) == len(part),
    "longest-cycle": lambda part: _cycles(part) == 1,
    "partial-cycle-cover:1": lambda part: _cycles(part) in (0, 1),
    "partial-cycle-cover:2": lambda part: _cycles(part) in (0, 1, 2),
    "hamiltonian-path": _is_path,
    "longest-path": lambda part: _is_path(part.edge_subgraph(part.edges) or part.subgraph([0])),
}
"""Whether some edges, with all the graph's vertices, are a solution."""
VERTEX_SETS: dict[str, Callable[[nx.Graph, frozenset[int]], bool]] = {
    "connected-vertex-cover": lambda graph, chosen: (
        not any(map(chosen.isdisjoint, graph.edges)) and _is_connected(graph, chosen)
    ),
    "connected-dominating-set": lambda graph, chosen: (
        bool(chosen) and nx.is_dominating_set(graph, chosen) and _is_connected(graph, chosen)
    ),
}


def connected_solutions(graph: nx.Graph, name: str) -> list[frozenset]:
    """The sets of vertices, or of edges, that solve this problem."""
    if name in VERTEX_SETS:
        return [chosen for chosen in subsets([*graph]) if VERTEX_SETS[name](graph, chosen)]
    return [edges for edges, part in _parts(graph) if EDGE_SETS[name](part)]


def fewest_covering_cycles(graph: nx.Graph) -> int | None:
    counts = [_cycles(part) for edges, part in _parts(graph) if len(edges) == len(graph)]
    return min((count for count in counts if count is not None), default=None)


def _parts(graph: nx.Graph) -> Iterator[tuple[frozenset, nx.Graph]]:
    """Each set of edges in which no three meet, with all the vertices."""
    for edges in subsets([*graph.edges]):
        if max(Counter(end for edge in edges for end in edge).values(), default=0) <= 2:
            part = nx.empty_graph(len(graph))
            part.add_edges_from(edges)
            yield edges, part
