"""Check an assignment directly against its network. Every witness passes this check."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, product
from operator import getitem, mul
from random import Random
from typing import Any

import numpy as np

from ...algebra.support.components import connected_components
from ...algebra.support.jit import kernel
from ...algebra.tables.grids import grid
from .column import Column, Lookup, offsets_of
from .network import AcceptingLabel, Assignment, Choice, Domain, Network

Array = np.ndarray

FEW_ITEMS = 100
"""Up to so many vertices and factors, Python checks a witness more quickly than arrays do."""


class Evaluator:
    """Copies a network into arrays once, so that each check costs a few passes over them."""

    def __init__(self, network: Network) -> None:
        self.network, domains, factors = network, network.domains, network.factors
        self._given = factors.choices.lookup(lambda row: chain(*(c.labels for c in row)))
        self._tables = domains.map(lambda domain: domain.table)
        grids = [grid(table).ravel() for table in self._tables.kinds]
        cells = np.concatenate([np.zeros(0, np.int32), *grids])
        self._cells = Lookup(offsets_of(list(map(len, grids))), cells, self._tables.index)
        self._accepted_sizes = domains.lookup(
            lambda domain: (accepted.size for accepted in domain.accepting)
        )
        self._choice_sizes = factors.choices.lookup(lambda row: (choice.size for choice in row))

    def final_labels(self, starts: Any, choices: Any) -> Array:
        """Join the labels of each vertex. As a result -1 is no entry; as a start it is no label."""
        labels, factors = np.array(starts, np.int64), self.network.factors
        widths = np.array(list(map(len, self._tables.kinds)), np.int64)
        network = factors.offsets, factors.vertices, *self._given, *self._cells, widths
        join_all = _join_all.for_work(len(factors.vertices) * 2e-6)
        return join_all(labels, np.asarray(choices, np.int64), *network)

    def chosen(self, assignment: Assignment) -> list[list[int]]:
        """The vertices, and the factors, that have a size."""
        return [np.flatnonzero(sizes).tolist() for sizes in self.sizes(assignment)]

    def sizes(self, assignment: Assignment) -> tuple[Array, Array]:
        """The size of each vertex and of each factor, before weights."""
        _, choices, accepting = (np.asarray(part, np.int64) for part in assignment)
        return self._accepted_sizes.at(accepting), self._choice_sizes.at(choices)

    def __call__(self, assignment: Assignment) -> tuple[list[int], int] | None:
        """Return the final labels and the weighted size, or None if this is no solution."""
        network, (may_start, ends_with) = self.network, self._allowed
        starts, choices, accepting = (np.asarray(part, np.int64) for part in assignment)
        labels = self.final_labels(starts, choices)
        if not may_start.at(starts).all() or (ends_with.at(accepting) != labels).any():
            return None
        weights = network.weights, network.factors.weights
        total = sum(map(weighted_sum, self.sizes(assignment), weights))
        if (subgraph := network.subgraph) is None:
            return labels.tolist(), total

        ended = enumerate(zip(network.domains, accepting.tolist(), strict=True))
        inside = [vertex for vertex, (domain, at) in ended if domain.accepting[at].inside]
        picked = zip(network.factors, choices.tolist(), strict=True)
        links = [factor.scope[:2] for factor, choice in picked if factor.choices[choice].link]
        parts = components(inside, links)
        if subgraph.acyclic and len(links) != len(inside) - parts:
            return None
        if not subgraph.allowed[subgraph.state(parts)]:
            return None
        return labels.tolist(), total + parts * subgraph.size * subgraph.weight

    def all_best(self, starts: Any, choices: Any) -> Iterator[Assignment]:
        """Yield each assignment with these starts and choices that has the least weighted size."""
        accepting, tied = self._best_accepting(starts, choices)
        for picked in product(*tied.values()):
            accepting[list(tied)] = picked
            yield Assignment(starts, choices, accepting.copy())

    def best(self, starts: Any, choices: Any, random: Random | None = None) -> Assignment:
        """The first of `all_best`, or a random one."""
        accepting, tied = self._best_accepting(starts, choices)
        if random:
            accepting[list(tied)] = list(map(random.choice, tied.values()))
        return Assignment(starts, choices, accepting)

    def _best_accepting(
        self, starts: Any, choices: Any
    ) -> tuple[Array, dict[int, tuple[int, ...]]]:
        """Return a best accepting label for each vertex, and all the best in case of a tie."""
        ties, leading, counts = self._ties
        labels = self.final_labels(starts, choices)
        tied = np.flatnonzero(counts.at(labels) > 1).tolist()
        return leading.at(labels), {vertex: ties[vertex][labels[vertex]] for vertex in tied}

    @cached_property
    def _ties(self) -> tuple[Column[tuple[tuple[int, ...], ...]], Lookup, Lookup]:
        signs = self.network.weights.map(lambda weight: (weight > 0) - (weight < 0))
        ties = self.network.domains.paired(signs).map(lambda kind: _cheapest(*kind))
        leading = ties.lookup(lambda by_label: ((*tied, 0)[0] for tied in by_label))
        return ties, leading, ties.lookup(lambda by_label: map(len, by_label))

    @cached_property
    def _allowed(self) -> tuple[Lookup, Lookup]:
        return (
            self.network.domains.lookup(
                lambda domain: (a in domain.start for a in range(len(domain.table)))
            ),
            self.network.domains.lookup(
                lambda domain: (accepted.label for accepted in domain.accepting)
            ),
        )


class PlainEvaluator:
    """The same check in Python, for a network too small to repay arrays. It knows no subgraph."""

    def __init__(self, network: Network) -> None:
        self.network, self._domains = network, list(network.domains)

    def chosen(self, assignment: Assignment) -> list[list[int]]:
        return [[at for at, x in enumerate(part) if x.size] for part in self._taken(assignment)]

    def __call__(self, assignment: Assignment) -> tuple[list[int], int] | None:
        network, domains, labels = self.network, self._domains, list[Any](assignment.starts)
        if not all(a in domain.start for a, domain in zip(labels, domains, strict=True)):
            return None
        accepted, chosen = self._taken(assignment)
        for scope, choice in zip(network.factors.scopes, chosen, strict=True):
            for vertex, label in zip(scope, choice.labels, strict=True):
                labels[vertex] = domains[vertex].table.cells[labels[vertex]][label]
                if labels[vertex] is None:
                    return None
        if labels != [way.label for way in accepted]:
            return None
        weighted = zip([*network.weights, *network.factors.weights], accepted + chosen, strict=True)
        return labels, sum(weight * option.size for weight, option in weighted)

    def _taken(self, assignment: Assignment) -> tuple[list[AcceptingLabel], list[Choice]]:
        ended = zip(self._domains, assignment.accepting, strict=True)
        chosen = map(getitem, self.network.factors.choices, assignment.choices)
        return [domain.accepting[at] for domain, at in ended], list(chosen)


def evaluator_for(network: Network) -> Evaluator | PlainEvaluator:
    is_small = len(network) + len(network.factors) <= FEW_ITEMS and network.subgraph is None
    return PlainEvaluator(network) if is_small else Evaluator(network)


def weighted_sum(sizes: Array, weights: Column[int]) -> int:
    """Add the sizes that share a weight first, so that large weights stay exact and cheap."""
    totals = np.zeros(len(weights.kinds), sizes.dtype)
    np.add.at(totals, weights.index, sizes)
    return sum(map(mul, totals.tolist(), weights.kinds))


def evaluate(network: Network, assignment: Assignment) -> tuple[list[int], int] | None:
    return Evaluator(network)(assignment)


def _cheapest(domain: Domain, sign: int) -> tuple[tuple[int, ...], ...]:
    """For each label, the ways to accept it that have the least size, if sizes have this sign."""
    sizes: list[dict[int, int]] = [{} for _ in domain.table.labels]
    for position, accepted in enumerate(domain.accepting):
        sizes[accepted.label][position] = sign * accepted.size
    return tuple(tuple(at for at in row if row[at] == min(row.values())) for row in sizes)


def components(vertices: Iterable[int], edges: Iterable[tuple[int, ...]]) -> int:
    return len(connected_components(vertices, edges))


@kernel
def _join_all(
    labels: Array,
    choices: Array,
    offsets: Array,
    vertices: Array,
    first_given: Array,
    given: Array,
    factor_kinds: Array,
    first_cell: Array,
    cells: Array,
    tables: Array,
    widths: Array,
) -> Array:
    failed = np.zeros(len(labels), np.bool_)
    for factor in range(len(choices)):
        begin, end = offsets[factor], offsets[factor + 1]
        first = first_given[factor_kinds[factor]] + choices[factor] * (end - begin)
        for at in range(begin, end):
            vertex, label = vertices[at], given[first + at - begin]
            if labels[vertex] >= 0:
                table = tables[vertex]
                label = cells[first_cell[table] + labels[vertex] * widths[table] + label]
            failed[vertex] |= label < 0
            labels[vertex] = -1 if failed[vertex] else label
    return labels
