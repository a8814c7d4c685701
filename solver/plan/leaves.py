"""The tables that a plan starts from."""

from __future__ import annotations

from functools import cached_property
from typing import TypeVar

import numpy as np

from ..model.column import Column, Lookup, integers, spans
from ..model.evaluation import Evaluator
from ..model.network import Choice, Domain, Factor, Factors, Network
from .domains import classes, grid

T = TypeVar("T")

_UNIT = Factors.of([Factor((), (Choice(()),))])


class Leaves:
    """The network's factors, then each vertex's start, then the unit.

    A leaf's position is its node in the plan, and its entries are its choices. Whatever has a
    weight is an *item*. The items are the leaves, then the vertices, then the subgraph's
    components.
    """

    def __init__(self, network: Network) -> None:
        self.network, domains, factors = network, network.domains, network.factors
        vertices = np.arange(len(network))
        starts = domains.map(lambda domain: tuple(Choice((label,)) for label in domain.start))
        self.factors = factors + Factors.on(vertices[:, None], starts) + _UNIT
        self.unit = len(self.factors) - 1

        # A start that is its table's unit changes nothing, so its join is left out.
        is_unit = domains.array(lambda domain: set(domain.start) == set(domain.table.unit or ()))
        self.starting = (is_unit == 0) | (network.degrees == 0)
        self.degrees = (network.degrees + self.starting).astype(np.int32)
        """A vertex is forgotten when it has met so many leaves."""
        # A vertex of the boundary starts in a later contraction, and waits for more leaves here.
        boundary = list(network.boundary)
        self.starting[boundary], self.degrees[boundary] = False, network.degrees[boundary] + 1
        used = np.concatenate([np.ones(len(factors), bool), self.starting])
        self.used = np.flatnonzero(used).astype(np.int32)

    @cached_property
    def late(self) -> np.ndarray:
        """Which leaves multiply a table's entries, and so wait until their vertex is forgotten."""
        network, late = self.network, np.zeros(self.unit + 1, bool)
        late[len(network.factors) : -1] = network.domains.array(
            lambda domain: len(domain.start) > 1
        )
        if any(choice.link for choices in network.factors.choices.kinds for choice in choices):
            late[: len(network.factors)] = network.factor_kinds.array(
                lambda kind: _has_optional_link(*kind)
            )
        if network.totals:
            owners, _ = spans(network.factors.arities)
            late[owners[network.factors.vertices >= len(network) - network.totals]] = True
        return late

    @cached_property
    def weights(self) -> np.ndarray:
        """The weight of each item."""
        network = self.network
        components = integers([network.subgraph.weight if network.subgraph else 0])
        return np.concatenate([self.factors.weights.array(), network.weights.array(), components])

    def vertex_item(self, vertex: int) -> int:
        return self.unit + 1 + vertex

    @property
    def component_item(self) -> int:
        return self.vertex_item(len(self.network))

    @cached_property
    def given(self) -> dict[Domain, frozenset[int]]:
        """For each kind of domain, the labels that its leaves can give it."""
        found = {domain: set(domain.start) for domain in self.network.domains.kinds}
        for choices, domains in self.network.factor_kinds.kinds:
            for place, domain in enumerate(domains):
                found[domain].update(choice.labels[place] for choice in choices)
        return {domain: frozenset(labels) for domain, labels in found.items()}

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.network)

    def solution(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The start labels and the factors' choices, from a choice at each leaf that is used."""
        choices = chosen[: len(self.network.factors)].copy()
        listed, fitting = self._starts
        met = self.evaluator.final_labels(np.full(len(self.network), -1), choices)
        starts = np.where(self.starting, chosen[len(choices) : self.unit], fitting.at(met.clip(0)))
        return listed.at(starts), choices

    @cached_property
    def _starts(self) -> tuple[Lookup, Lookup]:
        """Each vertex's start labels, and for each label the first of those that it can join."""
        domains = self.network.domains
        fitting = domains.lookup(
            lambda domain: (grid(domain.table)[list(domain.start)] >= 0).argmax(axis=0).tolist()
        )
        return domains.lookup(lambda domain: domain.start), fitting


def by_item(factors: Column[T], vertices: Column[T], components: T, others: T) -> Column[T]:
    """A value for each item of a network, from those of its factors and its vertices."""
    starts_and_unit = Column.repeat(others, len(vertices) + 1)
    return factors + starts_and_unit + vertices + Column.repeat(components, 1)


def _has_optional_link(choices: tuple[Choice, ...], domains: tuple[Domain, ...]) -> bool:
    """Whether the link is optional, and changes a label."""
    return any(
        link.link > other.link
        and link.labels != other.labels
        and all(
            classes(domain.table)[a] == classes(domain.table)[b]
            for domain, a, b in zip(domains, link.labels, other.labels, strict=True)
        )
        for link in choices
        for other in choices
    )
