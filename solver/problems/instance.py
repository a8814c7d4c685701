"""A problem on a graph with its weights and constraints, between the user's names and indices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, combinations, count, product
from math import lcm
from operator import getitem
from typing import Any

from ...algebra.errors import InputError
from ..formats.annotations import Annotations
from ..model.column import Column
from ..model.evaluation import Evaluator, PlainEvaluator, evaluator_for
from ..model.graph import Graph, Pair
from ..model.network import Assignment, Domain, Factors, Network
from ..model.result import Edge, Size, Witness
from .problem import Problem


@dataclass
class Instance:
    graph: Graph
    problem: Problem
    weights: Annotations
    required: Set[int] = frozenset()
    forbidden: Set[int] = frozenset()

    @cached_property
    def denominator(self) -> int:
        """The network's weights are the user's, times this."""
        return lcm(*(weight.denominator for part in self.weights for weight in part.values()))

    @cached_property
    def network(self) -> Network:
        network = self.with_weights(self._whole[0])
        return self._constrained(network) if self.required or self.forbidden else network

    @property
    def size_denominator(self) -> int:
        """The network's sizes are the problem's, times this."""
        return self._whole[1]

    @cached_property
    def _whole(self) -> tuple[Network, int]:
        return _with_whole_sizes(self.problem.network(self.graph))

    def is_sized(self, holder: str) -> bool:
        """Whether any "vertex", or any "edge", has a size for a weight to multiply."""
        network = self._whole[0]
        if holder == "edge":
            return network.factors.are_sized
        return any(domain.is_sized for domain in network.domains.kinds)

    def narrowed(self, network: Network) -> Instance:
        """The same instance, with this network in place of the problem's."""
        narrowed = replace(self)
        narrowed.network, narrowed._whole = network, self._whole
        return narrowed

    def with_weights(self, network: Network) -> Network:
        if any(self.weights):
            scaled = self.weights.map(lambda weight: int(weight * self.denominator))
            vertices, factors = self.spread(network, scaled, default=self.denominator)
            subgraph = network.subgraph and network.subgraph._replace(weight=self.denominator)
            weighted = replace(network.factors, weights=factors)
            return replace(network, weights=vertices, factors=weighted, subgraph=subgraph)
        return network

    def spread(
        self, network: Network, weights: Annotations, default: int
    ) -> tuple[Column[int], Column[int]]:
        """These numbers by the network's vertices, and by the factors that stand for edges."""
        factors, by_factor = network.factors, {}
        if weights.edges:
            if not (weighed := self.problem.edge_factors(self.graph, network)):
                raise InputError(
                    f"{self.problem.name} gives edges no sizes of their own, "
                    "so they take no weights"
                )
            for at in weighed:
                scope = factors.scope(at)[:2]
                ways = [scope] if self.problem.directed else [scope, scope[::-1]]
                by_factor[at] = next(
                    (weights.edges[e] for e in ways if e in weights.edges), default
                )
        vertices = Column.repeat(default, len(network)).changed(weights.vertices)
        return vertices, Column.repeat(default, len(factors)).changed(by_factor)

    def size(self, scaled: int) -> Size:
        whole, rest = divmod(scaled, unit := self.denominator * self.size_denominator)
        return Fraction(scaled, unit) if rest else int(whole)

    def witness(self, assignment: Assignment, size: int | None = None) -> Witness:
        """Check an engine's solution against the problem, and put it in the user's names."""
        network, names = self.network, self.graph.names
        checked = self._evaluate(assignment)
        if checked is None or size not in (None, checked[1]):
            raise AssertionError(f"a witness for {self.problem.name} failed its check")
        vertices, factors = self._evaluate.chosen(assignment)
        tables = network.domains.map(lambda domain: domain.table.labels)
        labels = map(getitem, tables, checked[0])
        witness = Witness(
            vertices=[names[v] for v in vertices],
            edges=list(self.by_edge(((at, 1) for at in factors), zeros=False)),
            labels=dict(zip(names, labels, strict=False)),
        )
        return self.problem.describe(witness, self.graph, network, assignment)

    def by_edge(self, by_factor: Iterable[tuple[int, int]], zeros: bool) -> dict[Edge, int]:
        """Give each of these factors' numbers to the graph's edges inside it."""
        totals: Counter[tuple[int, ...]] = Counter()
        for at, number in by_factor:
            scope = self.network.factors.scope(at)
            for edge in combinations(scope if self.problem.directed else sorted(scope), 2):
                totals[edge] += number
        names, edges = self.graph.names, self._edges if totals or zeros else ()
        return {(names[u], names[v]): totals[u, v] for u, v in edges if zeros or totals[u, v]}

    def overlaps(self) -> Iterator[tuple[Edge, Network]]:
        """Each edge that two factors may choose at once, and the network in which none does."""
        factors, domains, names = self.network.factors, self.network.domains, self.graph.names
        around = _labels_when_chosen(factors)
        for u, v in self.graph.edges:
            inside = around.get((u, v), {})
            kinds = Counter(inside.values())
            pairs = [*combinations(kinds, 2), *((kind, kind) for kind in kinds if kinds[kind] > 1)]
            meetings = (meeting for pair in pairs for meeting in product(*pair))
            at_u, at_v = domains[u].table.cells, domains[v].table.cells
            if any(None not in (at_u[a][c], at_v[b][d]) for (a, b), (c, d) in meetings):
                unchosen = {n: tuple(c for c in factors.choices[n] if not c.size) for n in inside}
                rest = replace(factors, choices=factors.choices.changed(unchosen))
                yield (names[u], names[v]), replace(self.network, factors=rest)

    @cached_property
    def _evaluate(self) -> Evaluator | PlainEvaluator:
        return evaluator_for(self.network)

    @property
    def _edges(self) -> tuple[Pair, ...]:
        return self.graph.arcs if self.problem.directed else self.graph.edges

    def _constrained(self, network: Network) -> Network:
        chooses = self.problem.chooses
        if not self.problem.may_choose(network):
            raise InputError(
                f"{self.problem.name} chooses no vertices: none can be required or forbidden"
            )

        @cache
        def only(domain: Domain, chosen: bool) -> Domain:
            return domain._replace(
                accepting=tuple(e for e in domain.accepting if chooses(domain, e) == chosen)
            )

        domains = network.domains
        for vertices, chosen in ((self.required, True), (self.forbidden, False)):
            domains = domains.changed({v: only(domains[v], chosen) for v in vertices})
        return replace(network, domains=domains)


def _labels_when_chosen(factors: Factors) -> dict[Pair, dict[int, frozenset[Pair]]]:
    """For two vertices and each factor on both, the labels that they get when it has a size."""
    found: dict[Pair, dict[int, frozenset[Pair]]] = {}
    for number, (scope, choices, _) in enumerate(factors):
        for (u, i), (v, j) in combinations(sorted(zip(scope, count())), 2):
            if labels := frozenset((c.labels[i], c.labels[j]) for c in choices if c.size):
                found.setdefault((u, v), {})[number] = labels
    return found


def _with_whole_sizes(network: Network) -> tuple[Network, int]:
    """Attributes can make sizes fractions. Multiply all by the least number that clears those."""
    domains, factors, subgraph = network.domains, network.factors, network.subgraph
    options = chain(*(domain.accepting for domain in domains.kinds), *factors.choices.kinds)
    scale = lcm(*{option.size.denominator for option in chain(options, filter(None, [subgraph]))})
    if scale == 1:
        return network, 1

    def scaled(option: Any) -> Any:
        return option._replace(size=int(option.size * scale))

    return replace(
        network,
        domains=domains.map(
            lambda domain: domain._replace(accepting=tuple(map(scaled, domain.accepting)))
        ),
        factors=replace(factors, choices=factors.choices.map(lambda row: tuple(map(scaled, row)))),
        subgraph=subgraph and scaled(subgraph),
        full=network.full and _with_whole_sizes(network.full)[0],
    ), scale
