"""[σ,ρ]-domination by brute force, straight from §2.2. Nothing here calls the code under test."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import networkx as nx

from ...checks.small import SmallOrder, subsets

Vertices = frozenset[int]
Colouring = tuple[int, ...]


@dataclass(frozen=True)
class Numbers:
    """A finite or cofinite set: those `listed`, and all from `start` on, if that is given."""

    listed: tuple[int, ...] = ()
    start: int | None = None

    def __contains__(self, number: int) -> bool:
        return number in self.listed or (self.start is not None and number >= self.start)

    def __str__(self) -> str:
        rest = [] if self.start is None else [f"{self.start}.." if self.start else "all"]
        return ",".join([*map(str, self.listed), *rest]) or "none"

    @property
    def last(self) -> int:
        """The paper's ℓ, or -1 for the empty set."""
        return max(self.listed, default=-1) if self.start is None else self.start

    def label(self, count: int) -> int | None:
        return count if count <= self.last else self.start


def finite(*numbers: int) -> Numbers:
    return Numbers(numbers)


def at_least(start: int) -> Numbers:
    return Numbers((), start)


class Domination(NamedTuple):
    """A problem. Its labels are numbered from |0|σ to σ's last, and on from |0|ρ to ρ's last."""

    sigma: Numbers
    rho: Numbers

    def __str__(self) -> str:
        return f"[σ = {self.sigma}; ρ = {self.rho}]"

    @property
    def states(self) -> list[tuple[bool, int]]:
        """For each label: is the vertex in the set, and how many neighbours does it have there."""
        return [(inside, n) for inside in (True, False) for n in range(self.side(inside).last + 1)]

    @property
    def symbols(self) -> dict[str, int]:
        """What the paper's bounds call s and ℓ."""
        return {"s": len(self.states), "l": self.sigma.last}

    def side(self, inside: bool) -> Numbers:
        return self.sigma if inside else self.rho

    def label(self, inside: bool, count: int) -> int | None:
        state = self.side(inside).label(count)
        return None if state is None else state + (0 if inside else self.sigma.last + 1)

    def name(self, colouring: Colouring) -> str:
        """In the paper's notation."""
        names = (
            f"|{'≥' * (n == self.side(inside).start)}{n}|{'σ' if inside else 'ρ'}"
            for inside, n in (self.states[label] for label in colouring)
        )
        return f"[{', '.join(names)}]"

    def join(self, a: int, b: int) -> int | None:
        """§5's ⊕."""
        (inside, m), (also, n) = self.states[a], self.states[b]
        return self.label(inside, m + n) if inside == also else None

    @property
    def cells(self) -> tuple[tuple[int | None, ...], ...]:
        labels = range(len(self.states))
        return tuple(tuple(self.join(a, b) for b in labels) for a in labels)

    def order(self) -> SmallOrder:
        """§5's order: on a cofinite side, every label lies below |≥ℓ|."""
        pairs = [
            (label, self.states.index((inside, top)))
            for label, (inside, count) in enumerate(self.states)
            if (top := self.side(inside).start) is not None and count < top
        ]
        return SmallOrder(len(self.states), tuple(pairs))

    def satisfied(self, graph: nx.Graph, chosen: Vertices) -> Vertices:
        """The vertices that meet Definition 3."""
        adjacency = graph.adjacency()
        return frozenset(
            v for v, near in adjacency if len(chosen & near.keys()) in self.side(v in chosen)
        )

    def solutions(self, graph: nx.Graph) -> list[Vertices]:
        return _solutions(self, len(graph), tuple(graph.edges))

    def answer(self, graph: nx.Graph, query: str) -> tuple[bool, int | None, int | None]:
        """Whether a solution exists; the optimum and the count, if the query asks for them."""
        sizes = [len(chosen) for chosen in self.solutions(graph)]
        best = {"min": min, "max": max}.get(query[-3:])
        optimum = best(sizes, default=None) if best else None
        count = sum(optimum in (None, size) for size in sizes)
        return bool(sizes), optimum, count if query.startswith("count") else None

    def table(
        self, graph: nx.Graph, bag: Collection[int], forgotten: Vertices
    ) -> dict[Colouring, Counter[int]]:
        """For each class of partial solutions, how many have each size outside the bag."""
        classes: dict[Colouring, Counter[int]] = defaultdict(Counter)
        for chosen in subsets([*bag, *forgotten]):
            below = chosen & forgotten
            labels = [self.label(v in chosen, len(below.intersection(graph[v]))) for v in bag]
            if None not in labels and forgotten <= self.satisfied(graph, chosen):
                classes[tuple(label or 0 for label in labels)][len(below)] += 1
        return dict(classes)


@cache
def _solutions(problem: Domination, n: int, edges: tuple) -> list[Vertices]:
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    return [chosen for chosen in subsets(graph) if len(problem.satisfied(graph, chosen)) == n]


ALL = at_least(0)
DOMINATING = Domination(ALL, at_least(1))
INDEPENDENT_DOMINATING = Domination(finite(0), at_least(1))
TOTAL_DOMINATING = Domination(at_least(1), at_least(1))
STRONG_STABLE = Domination(finite(0), finite(0, 1))
PERFECT_CODE = Domination(finite(0), finite(1))
PERFECT_DOMINATING = Domination(ALL, finite(1))
TWO_DOMINATING = Domination(ALL, at_least(2))
MIXED = Domination(at_least(2), finite(0, 1))  # Cofinite σ and finite ρ, as in §5.


def every_problem(last: int) -> list[Domination]:
    """All pairs of a finite or cofinite σ and ρ in which each ℓ is at most `last`.

    >>> [len(every_problem(last)) for last in range(4)]
    [9, 36, 144, 576]
    """
    sets = [finite(*sorted(listed)) for listed in subsets(range(last + 1))]
    for start in range(last + 1):
        sets += [Numbers(tuple(sorted(listed)), start) for listed in subsets(range(start - 1))]
    return [Domination(sigma, rho) for sigma, rho in product(sets, sets)]


def describe(problems: Sequence[Domination]) -> str:
    last = max(side.last for problem in problems for side in problem)
    if set(problems) == set(every_problem(last)):
        return f"all {len(problems)} pairs σ, ρ with ℓ ≤ {last}"
    return ", ".join(map(str, problems))


def bounded_degree(p: int) -> Domination:
    return Domination(finite(*range(p + 1)), ALL)


# A problem's usual definition, as a test on the numbers of chosen neighbours that the vertices
# (i)nside and (o)utside the set have.
Usual = Callable[[list[int], list[int]], bool]
TABLE_1: dict[str, tuple[Domination, Usual]] = {
    "independent-set": (Domination(finite(0), ALL), lambda i, o: sum(i) == 0),
    "dominating-set": (DOMINATING, lambda i, o: all(o)),
    "strong-stable-set": (STRONG_STABLE, lambda i, o: all(n <= 1 for n in _closed(i, o))),
    "perfect-code": (PERFECT_CODE, lambda i, o: all(n == 1 for n in _closed(i, o))),
    "independent-dominating-set": (INDEPENDENT_DOMINATING, lambda i, o: sum(i) == 0 and all(o)),
    "perfect-dominating-set": (PERFECT_DOMINATING, lambda i, o: set(o) <= {1}),
    "total-dominating-set": (TOTAL_DOMINATING, lambda i, o: all(i + o)),
    "total-perfect-dominating-set": (
        Domination(finite(1), finite(1)),
        lambda i, o: {*i, *o} <= {1},
    ),
    "nearly-perfect-set": (Domination(ALL, finite(0, 1)), lambda i, o: max(o, default=0) <= 1),
    "total-nearly-perfect-set": (
        Domination(finite(0, 1), finite(0, 1)),
        lambda i, o: max(i + o, default=0) <= 1,
    ),
    "weakly-perfect-dominating-set": (
        Domination(finite(0, 1), finite(1)),
        lambda i, o: set(o) <= {1} and max(i, default=0) <= 1,
    ),
    "induced-bounded-degree-subgraph:2": (bounded_degree(2), lambda i, o: max(i, default=0) <= 2),
    "p-dominating-set:2": (TWO_DOMINATING, lambda i, o: min(o, default=2) >= 2),
    "induced-regular-subgraph:2": (Domination(finite(2), ALL), lambda i, o: set(i) <= {2}),
}


def _closed(inside: list[int], outside: list[int]) -> list[int]:
    """How many chosen vertices each closed neighbourhood has."""
    return [n + 1 for n in inside] + outside
