"""Partitions into cliques: a matching whose factors are the graph's cliques."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ...algebra.errors import LimitError
from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import AcceptingLabel, Assignment, Choice, Domain, Factor, Factors, Network
from ..model.result import Witness
from .connected import at_most
from .problem import Problem

MAX_CLIQUES = 1_000_000
_ALONE, _COVERED, _FIRST = range(3)
WITH_FIRST = JoinTable(
    ["alone", "covered", "first"],
    [["alone", "covered", "first"], ["covered", None, None], ["first", None, None]],
)


class CliquePartition(Problem):
    """Partitions of the vertices into cliques of the given orders, sized by their number of parts.

    A part of two or more vertices is a factor that covers them. A vertex that stays alone is a
    part too, if that order is allowed. So the chosen edges are those inside the parts, and the
    chosen vertices are the parts of one vertex. `most` bounds the number of parts.
    """

    def __init__(self, name: str, query: str, orders: range, most: int | None = None) -> None:
        super().__init__(
            name,
            labels=["alone", "covered"],
            join=[["alone", "covered"], ["covered", None]],
            start=["alone"],
            accept={"alone": 1, "covered": 0} if 1 in orders else {"covered": 0},
            query=query,
        )
        self.orders, self.most, self.detailed = orders, most, False

    def network(self, graph: Graph) -> Network:
        return self._network(
            graph, None if self.most is None or self.most >= len(graph) else self.most
        )

    @property
    def reach(self) -> int:
        return 1

    def for_family(self, member: Graph, has_hubs: bool) -> Network:
        return self._network(member, self.most)

    def _network(self, graph: Graph, most: int | None) -> Network:
        factors = Factors.of(self._parts(graph))
        if most is None:
            return Network.of(super().network(graph).domains, factors)
        # To count the parts, the subgraph consists of the first vertex of each, and has no edges.
        accepting = (
            AcceptingLabel(_ALONE, 1, inside=True),
            AcceptingLabel(_COVERED),
            AcceptingLabel(_FIRST, inside=True),
        )
        domain = Domain(WITH_FIRST, (_ALONE,), accepting)
        factors = replace(factors, choices=factors.choices.map(_with_first))
        return Network.of(Column.repeat(domain, len(graph)), factors, at_most(most))

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        labels = {v: "covered" if a == "first" else a for v, a in witness.labels.items()}
        return replace(witness, labels=labels)

    def edge_factors(self, graph: Graph, network: Network) -> range:
        return range(0)  # A size counts a part, whatever edges it has.

    def _parts(self, graph: Graph) -> list[Factor]:
        largest = self.orders.stop - 1
        wanted = (c for c in _cliques(graph, largest) if len(c) > 1 and len(c) in self.orders)
        cliques = list(islice(wanted, MAX_CLIQUES + 1))
        if len(cliques) > MAX_CLIQUES:
            raise LimitError(
                f"{self.name} makes a factor of each clique, and this graph has more than "
                f"{MAX_CLIQUES:,} of them, which is the limit"
            )
        choices = {
            order: (Choice((_ALONE,) * order), Choice((_COVERED,) * order, 1))
            for order in set(map(len, cliques))
        }
        return [Factor(tuple(sorted(clique)), choices[len(clique)]) for clique in cliques]


def clique_cover(name: str, query: str, most: int) -> Problem:
    return CliquePartition(name, query, range(1, sys.maxsize), most)


def _with_first(choices: tuple[Choice, ...]) -> tuple[Choice, ...]:
    skip, take = choices
    return skip, take._replace(labels=(_FIRST, *take.labels[1:]))


def _cliques(graph: Graph, largest: int) -> Iterator[tuple[int, ...]]:
    """Each vertex, and each clique of at most `largest` vertices, once."""
    # Growing towards higher degrees keeps the candidate sets small, even next to a hub.
    rank = [(len(others), v) for v, others in enumerate(graph.neighbours)]
    later = [{u for u in others if rank[u] > rank[v]} for v, others in enumerate(graph.neighbours)]
    stack: list[tuple[tuple[int, ...], set[int]]] = [((v,), later[v]) for v in range(len(graph))]
    while stack:
        clique, candidates = stack.pop()
        yield clique
        if len(clique) + 1 == largest:
            yield from ((*clique, v) for v in sorted(candidates))
        elif len(clique) < largest:
            stack.extend(((*clique, v), candidates & later[v]) for v in sorted(candidates))
