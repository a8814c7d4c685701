"""Answer a query on a small network in plain Python, in less time than planning it would take.

This is bucket elimination. Each step takes a vertex of least degree, joins its start labels with
the tables that hold it, and forgets it. A table knows its vertices only by their places in a bag.
So the graphs of a stream have many steps in common, and those are remembered.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import chain, count
from math import prod
from typing import Any, NamedTuple

from ..model.column import Column
from ..model.graph import Graph
from ..model.network import Assignment, Choice, Domain, Network
from ..model.question import Forecast, Outcome, Question
from ..model.settings import Settings

_MOST_VERTICES = 64
_SECONDS, _BYTES = 1e-6, 200  # For each unit of work.

Scope = tuple[int, ...]
Value = tuple[int, Any]
"""The least size of some partial solutions, and either their number or one of them: see `_run`."""
Entries = dict[tuple[Any, ...], Value]
"""A key has a label for each place in the bag, or None until some table has given one."""


class _Semiring(NamedTuple):
    add: Callable[[Value, Value], Value]
    mul: Callable[[Value, Value], Value]
    of_option: Callable[[int, int], Value]
    """The value of an option, from its size and its position in its list."""


_COUNTING = _Semiring(
    add=lambda x, y: (x[0], x[1] + y[1]) if x[0] == y[0] else min(x, y),
    mul=lambda x, y: (x[0] + y[0], x[1] * y[1]),
    of_option=lambda size, _: (size, 1),
)
_WITNESSING = _Semiring(
    add=min,
    mul=lambda x, y: (x[0] + y[0], x[1] + y[1]),
    of_option=lambda size, position: (size, (position,)),
)


# These two compare by identity, so that a step is quick to look up.
@dataclass(eq=False)
class _SmallTable:
    entries: Entries


@dataclass(eq=False)
class _SmallDomain:
    cells: tuple[tuple[int | None, ...], ...]
    start: Entries
    accepting: Entries


class Elimination(NamedTuple):
    """A network with its bags, in order. Each begins with the vertex that its step forgets."""

    network: Network
    question: Question
    bags: list[Scope]
    work: int
    """The sum, over the bags, of the number of vertices times the number of labellings."""

    @classmethod
    def of(
        cls,
        network: Network,
        graph: Graph,
        question: Question,
        settings: Settings,
        limit: float,
    ) -> Elimination | None:
        """None if the work is over the limit, or if only `contract` does what is asked."""
        if not 0 < len(network) <= _MOST_VERTICES or not _is_plain(network, question, settings):
            return None
        around = [{vertex} for vertex in range(len(network))]
        for scope in network.factors.scopes:
            for vertex in scope:
                around[vertex].update(scope)
        if not all(v in around[u] for u, v in graph.pairs.tolist()):
            return None  # The bags would be no decomposition of the graph.
        labels = list(network.domains.map(lambda domain: len(domain.table)))
        bags, work, degrees = [], 0, dict(enumerate(map(len, around)))
        while degrees:
            vertex = min(degrees, key=degrees.__getitem__)
            del degrees[vertex]
            (others := around[vertex]).remove(vertex)
            bags.append(bag := (vertex, *sorted(others)))
            if (work := work + len(bag) * prod(map(labels.__getitem__, bag))) > limit:
                return None
            for other in others:
                around[other] |= others
                around[other].remove(vertex)
                del degrees[other]  # Among equals it now comes last, so subtrees stay small.
                degrees[other] = len(around[other])
        return cls(network, question, bags, work) if work * _BYTES <= settings.memory else None

    @property
    def width(self) -> int:
        return max(map(len, self.bags)) - 1

    @property
    def _semiring(self) -> _Semiring:
        return _COUNTING if self.question.counts else _WITNESSING

    def forecast(self) -> Forecast:
        return Forecast(self.width, self.work * _SECONDS, self.work * _BYTES, len(self.bags), 1)

    def outcome(self) -> Outcome:
        network, counts, order = self.network, self.question.counts, len(self.network)
        roots, joins = self._run()
        exists = all(table.entries for _, _, table in roots)
        outcome = Outcome(exists, width=self.width, joins={"direct": joins, "fast": 0})
        if not exists:
            outcome.count, outcome.sizes = (0, {}) if counts else (None, None)
            return outcome
        size, rest = reduce(self._semiring.mul, (table.entries[()] for _, _, table in roots))
        outcome.optimum = self.question.sign * size
        if counts:
            outcome.count, outcome.sizes = rest, {outcome.optimum: rest}
        else:
            taken = [0] * len(rest)
            for number, at in zip(chain(*(lists for lists, _, _ in roots)), rest, strict=True):
                taken[number] = at
            starts = [domain.start[at] for domain, at in zip(network.domains, taken, strict=False)]
            outcome.assignment = Assignment(starts, taken[2 * order :], taken[order : 2 * order])
        return outcome

    def _run(self) -> tuple[list[tuple[tuple[int, ...], Scope, _SmallTable]], int]:
        """Return the tables that have no vertex left, and how often two subtrees met.

        Each comes as (lists, scope, table). A solution takes one option from each of several
        lists, which are numbered: first the start labels of each vertex, then the accepting labels
        of each vertex, then the choices of each factor. A value that holds a solution has the
        position of its option in each of the table's lists, in that order.
        """
        network, factors, order = self.network, self.network.factors, len(self.network)
        vertices = self._leaves(_vertex, network.domains, network.weights)
        tables = self._leaves(_factor, factors.choices, factors.weights)
        step_of = {bag[0]: step for step, bag in enumerate(self.bags)}.__getitem__
        buckets: list[list[Any]] = [[] for _ in range(order + 1)]
        for number, scope, table in zip(count(2 * order), factors.scopes, tables):
            buckets[min(map(step_of, scope)) if scope else order].append(((number,), scope, table))
        parents, semiring = [], self._semiring
        for bag, bucket in zip(self.bags, buckets, strict=False):
            operands, lists, scope = [], bag[:1], bag[1:]
            for below, its_scope, table in reversed(bucket):
                operands.append((tuple(map(bag.index, its_scope)), table))
                lists += below
            table = _step(semiring, tuple(map(vertices.__getitem__, bag)), *operands)
            parents.append(min(map(step_of, scope)) if scope else order)
            buckets[parents[-1]].append(((*lists, order + bag[0]), scope, table))
        steps = [step for step in parents if step < order]
        return buckets[order], len(steps) - len(set(steps))

    def _leaves(self, make: Callable[..., Any], items: Column[Any], weights: Column[int]) -> list:
        sign, semiring = self.question.sign, self._semiring
        return list(items.paired(weights).map(lambda kind: make(semiring, kind[0], sign * kind[1])))


def _is_plain(network: Network, question: Question, settings: Settings) -> bool:
    return (
        not (network.subgraph or network.full or network.totals or network.has_coefficients)
        and question.best == 1
        and not question.marginals
        and settings.join == "auto"
        and settings.decomposition is settings.executor is settings.checkpoint is None
    )


@lru_cache(maxsize=256)
def _vertex(semiring: _Semiring, domain: Domain, weight: int) -> _SmallDomain:
    start = _options(semiring, (((label,), 0) for label in domain.start))
    accepting = _options(semiring, (((way.label,), weight * way.size) for way in domain.accepting))
    return _SmallDomain(domain.table.cells, start, accepting)


@lru_cache(maxsize=256)
def _factor(semiring: _Semiring, choices: tuple[Choice, ...], weight: int) -> _SmallTable:
    return _SmallTable(
        _options(semiring, ((choice.labels, weight * choice.size) for choice in choices))
    )


def _options(semiring: _Semiring, options: Iterable[tuple[tuple[int, ...], int]]) -> Entries:
    terms = ((labels, semiring.of_option(size, at)) for at, (labels, size) in enumerate(options))
    return _summed(semiring, terms)


@lru_cache(maxsize=2048)
def _step(
    semiring: _Semiring, bag: tuple[_SmallDomain, ...], *operands: tuple[Scope, _SmallTable]
) -> _SmallTable:
    """Each operand has the places of its vertices in the bag. The first place is forgotten."""
    unlabelled, accepting, mul = (None,) * (len(bag) - 1), bag[0].accepting, semiring.mul
    entries = {labels + unlabelled: x for labels, x in bag[0].start.items()}
    for places, table in operands:
        entries = _summed(semiring, _products(entries, table, places, bag, mul))
    accepted = (
        (labels[1:], mul(x, accepting[labels[:1]]))
        for labels, x in entries.items()
        if labels[:1] in accepting
    )
    return _SmallTable(_summed(semiring, accepted))


def _products(
    entries: Entries,
    table: _SmallTable,
    places: Scope,
    bag: tuple[_SmallDomain, ...],
    mul: Callable,
) -> Iterator[tuple[tuple, Value]]:
    for given, y in table.entries.items():
        placed = [(place, bag[place].cells[a], a) for place, a in zip(places, given, strict=True)]
        for labels, x in entries.items():
            joined = list(labels)
            for place, row, label in placed:
                if (old := labels[place]) is not None and (label := row[old]) is None:
                    break
                joined[place] = label
            else:
                yield tuple(joined), mul(x, y)


def _summed(semiring: _Semiring, terms: Iterable[tuple[tuple, Value]]) -> Entries:
    sums, add = {}, semiring.add
    for labels, x in terms:
        sums[labels] = add(sums[labels], x) if labels in sums else x
    return sums
