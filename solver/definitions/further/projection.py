"""The network of a definition with hidden variables, or with only its minimal or maximal solutions.

It has a solution for each way to give values to the visible variables. It also keeps the *full*
network, of all the variables, on the same vertices and factors. Each of its choices lists the full
network's choices that are equal to it in the visible values, and those that are below it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...model.column import Column
from ...model.network import (
    BELOW,
    OWN,
    TIED,
    AcceptingLabel,
    Choice,
    Domain,
    Factor,
    Factors,
    Network,
    Shown,
)
from ..graph_data import GraphData
from ..language.definition import Definition
from .chains import free_domain
from .surroundings import Values, listed_values, slots_of

_MOST_COMPARISONS = 10_000_000

Ranks = tuple[int, ...]
"""The position of each visible value in its `choose` list. For `maximal`, they are negated."""


class _Look(NamedTuple):
    """All that is visible of a vertex's option, or of an edge's own values."""

    ranks: Ranks
    size: Any


class _Vertex(NamedTuple):
    looks: tuple[_Look, ...]
    """Those of its labels in the visible network."""
    shown_as: tuple[int | None, ...]
    """For each label in the full network, that in the visible one."""

    @property
    def domain(self) -> Domain:
        accepting = (AcceptingLabel(at, look.size) for at, look in enumerate(self.looks))
        return free_domain(max(len(self.looks), 1))._replace(accepting=tuple(accepting))


def projected(full: Network, stated: Definition, local: Definition, graph: GraphData) -> Network:
    """The full network is that of `local`, and its vertices decide their variables at the start."""
    if not len(full):
        return full  # Nothing can be hidden, and no set of labellings would meet [subgraph].
    full = _without_isolated_vertices(full)
    of_vertices = _rankings(stated, local, graph, "vertex", len(full))
    of_edges = _rankings(stated, local, graph, "edge", len(full.factors))
    vertices = full.domains.paired(of_vertices).map(lambda pair: _vertex(*pair))

    @cache
    def visible(kind: int, ranking: Callable, ends: tuple[_Vertex, ...]) -> tuple[Choice, ...]:
        return _visible_choices(full.factors.choices.kinds[kind], ranking, ends, stated)

    kinds = zip(full.factors, full.factors.choices.index.tolist(), of_edges, strict=True)
    choices = Column.of(
        visible(kind, ranking, tuple(vertices[v] for v in factor.scope))
        for factor, kind, ranking in kinds
    )
    return Network(
        vertices.map(lambda vertex: vertex.domain),
        full.weights,
        replace(full.factors, choices=choices),
        totals=full.totals,
        most_solutions=full.most_solutions,
        full=full,
        cause=full.cause
        or f"{stated.projection_place}: this needs a set of labellings in each entry",
    )


def _without_isolated_vertices(network: Network) -> Network:
    """A vertex that is in no factor gets one, which repeats its start label."""
    starts = network.domains.map(lambda domain: tuple(Choice((a,)) for a in domain.start))
    isolated = np.flatnonzero(network.degrees == 0).tolist()
    added = Factors.of(Factor((vertex,), starts[vertex]) for vertex in isolated)
    return replace(network, factors=network.factors + added)


def _rankings(
    stated: Definition, local: Definition, graph: GraphData, holder: str, length: int
) -> Column[Callable[[Values], Ranks]]:
    """For each vertex or factor, a function from a `meaning` to its ranks."""
    visible = stated.vocabulary.variables.keys() - set(stated.hidden or ())
    places = [at for at, slot in enumerate(slots_of(local, holder)) if slot.name in visible]
    sign = -1 if stated.extreme == "maximal" else 1

    def ranking(lists: Sequence[Values]) -> Callable[[Values], Ranks]:
        return lambda values: tuple(sign * lists[at].index(values[at]) for at in places)

    rankings = listed_values(local, graph, holder).map(ranking)
    return rankings + Column.repeat(lambda _: (), length - len(rankings))


def _vertex(domain: Domain, ranking: Callable[[Values], Ranks]) -> _Vertex:
    """A label has the look of every accepted label that it joins with."""
    looks = {e.label: _Look(ranking(e.meaning), e.size) for e in domain.accepting}
    distinct = sorted(set(looks.values()))
    shown_as = (
        next((distinct.index(looks[c]) for c in row if c in looks), None)
        for row in domain.table.cells
    )
    return _Vertex(tuple(distinct), tuple(shown_as))


def _visible_choices(
    choices: tuple[Choice, ...], ranking: Callable, ends: tuple[_Vertex, ...], stated: Definition
) -> tuple[Choice, ...]:
    groups: dict[tuple[tuple[Any, ...], _Look], list[int]] = {}
    for at, choice in enumerate(choices):
        labels = tuple(end.shown_as[label] for end, label in zip(ends, choice.labels, strict=True))
        if None not in labels:
            groups.setdefault((labels, _Look(ranking(choice.meaning), choice.size)), []).append(at)
    ranks = [
        [
            *look.ranks,
            *(rank for end, a in zip(ends, labels, strict=True) for rank in end.looks[a].ranks),
        ]
        for labels, look in groups
    ]
    members = list(groups.values())
    shown = _with_rivals(members, ranks, stated) if stated.extreme else map(_alone, members)
    return tuple(
        Choice(labels, look.size, meaning=meaning)
        for (labels, look), meaning in zip(groups, shown, strict=True)
    )


def _alone(members: list[int]) -> Shown:
    return Shown(tuple(members), (OWN,) * len(members))


def _with_rivals(groups: list[list[int]], rows: list[list[int]], stated: Definition) -> Iterator:
    """For each group of choices, also the groups whose ranks are nowhere larger."""
    if len(rows) ** 2 > _MOST_COMPARISONS:
        assert stated.projection_place
        raise stated.projection_place.excess(
            f"this must compare {len(rows):,} choices of one factor with each other; "
            f"the limit is {_MOST_COMPARISONS:,} pairs"
        )
    ranks = np.array(rows, np.int64)
    for group, row in enumerate(rows):
        found = {
            at: OWN if other == group else TIED if rows[other] == row else BELOW
            for other in np.flatnonzero((ranks <= row).all(axis=1)).tolist()
            for at in groups[other]
        }
        yield Shown(tuple(found), tuple(found.values()))
