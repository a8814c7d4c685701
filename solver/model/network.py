"""A problem laid out on one graph: what every engine evaluates.

The answer is accept(∏ start_v · ∏ factors). Vertices and labels are indices here, and a label is a
position in its own vertex's table.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, starmap
from math import gcd, prod
from typing import Any, NamedTuple

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.periodic import counter_state
from ...algebra.tables.combinations import Rational
from ...algebra.tables.table import JoinTable
from .column import Column, ragged
from .graph import Graph


class Choice(NamedTuple):
    """One way to settle a factor: a label for each of its vertices, and the size that it adds."""

    labels: tuple[int, ...]
    size: int = 0
    link: bool = False
    """Whether it puts the edge between the factor's first two vertices into the subgraph."""
    meaning: Any = None
    """What the problem reads off this choice for a witness. Engines ignore it."""
    coefficient: Rational = 1


class AcceptingLabel(NamedTuple):
    """One way to accept a vertex's final label. A label may have several."""

    label: int
    size: int = 0
    meaning: Any = None
    inside: bool = False
    """Whether it puts the vertex into the subgraph.

    All ways to accept one label agree on that, and a link leads only to labels that are inside.
    """
    coefficient: Rational = 1


class Domain(NamedTuple):
    """What a vertex may do: its table, its start labels and its accepting labels."""

    table: JoinTable
    start: tuple[int, ...]
    accepting: tuple[AcceptingLabel, ...]

    def sizes(self, label: int) -> tuple[int, ...]:
        return tuple(accepted.size for accepted in self.accepting if accepted.label == label)

    @property
    def is_sized(self) -> bool:
        return any(accepted.size for accepted in self.accepting)


class Factor(NamedTuple):
    """A constraint on distinct vertices: an edge, a triangle, anything."""

    scope: tuple[int, ...]
    choices: tuple[Choice, ...]
    weight: int = 1


@dataclass(frozen=True, eq=False)
class Factors:
    """A list of factors, in arrays. Factor f is on vertices[offsets[f] : offsets[f + 1]]."""

    offsets: np.ndarray
    vertices: np.ndarray
    choices: Column[tuple[Choice, ...]]
    weights: Column[int]

    @classmethod
    def of(cls, factors: Iterable[Factor]) -> Factors:
        scopes, choices, weights = list(zip(*factors, strict=True)) or ((), (), ())
        offsets, vertices = (part.astype(np.int32) for part in ragged(scopes))
        return cls(offsets, vertices, Column.of(choices), Column.of(weights))

    @classmethod
    def on(
        cls, scopes: np.ndarray, choices: tuple[Choice, ...] | Column[tuple[Choice, ...]]
    ) -> Factors:
        """A factor of weight 1 on each row of vertices."""
        count, arity = scopes.shape
        choices = choices if isinstance(choices, Column) else Column.repeat(choices, count)
        offsets, vertices = np.arange(count + 1, dtype=np.int32) * arity, scopes.astype(np.int32)
        return cls(offsets, vertices.ravel(), choices, Column.repeat(1, count))

    def __len__(self) -> int:
        return len(self.choices)

    def __getitem__(self, at: int) -> Factor:
        return Factor(self.scope(range(len(self))[at]), self.choices[at], self.weights[at])

    def __iter__(self) -> Iterator[Factor]:
        vertices = self.vertices.tolist()
        scopes = (tuple(vertices[a:b]) for a, b in pairwise(self.offsets.tolist()))
        return starmap(Factor, zip(scopes, self.choices, self.weights, strict=True))

    def __add__(self, other: Factors) -> Factors:
        if not len(other):
            return self
        return Factors(
            np.concatenate([self.offsets, other.offsets[1:] + len(self.vertices)]),
            np.concatenate([self.vertices, other.vertices]),
            self.choices + other.choices,
            self.weights + other.weights,
        )

    def scope(self, at: int) -> tuple[int, ...]:
        return tuple(self.vertices[self.offsets[at] : self.offsets[at + 1]].tolist())

    @cached_property
    def scopes(self) -> list[tuple[int, ...]]:
        """In Python's tuples, which suit only a small network."""
        vertices = tuple(self.vertices.tolist())
        return [vertices[a:b] for a, b in pairwise(self.offsets.tolist())]

    @property
    def arities(self) -> np.ndarray:
        return np.diff(self.offsets)

    @property
    def are_sized(self) -> bool:
        return any(choice.size for choices in self.choices.kinds for choice in choices)


class Subgraph(NamedTuple):
    """What is asked of the subgraph that a solution's links and inside vertices make."""

    acyclic: bool = False
    allowed: tuple[bool, ...] = (True,)
    """Whether 0, 1, 2, … components will do. The last `period` answers repeat for ever."""
    period: int = 1
    size: int = 0
    """What each component adds, times `weight`."""
    weight: int = 1

    def state(self, components: int) -> int:
        """The position in `allowed` of this many components."""
        return counter_state(components, len(self.allowed) - self.period, self.period)

    @property
    def states(self) -> int:
        """How many positions can still lead to an allowed number. They come first."""
        if any(self.allowed[-self.period :]):
            return len(self.allowed)
        return max((n + 1 for n, allowed in enumerate(self.allowed) if allowed), default=0)

    @property
    def suits_cuts(self) -> bool:
        """Whether Cut&Count can test this: it is a forest, or fewer components always do too.

        That need not hold for the empty subgraph, which is easy to tell from the others.
        """
        allowed = [self.allowed[self.state(n + 1)] for n in range(len(self.allowed) + self.period)]
        return self.acyclic or allowed == sorted(allowed, reverse=True)

    def after(self, components: int) -> int | None:
        """As `state`, but None if neither this number nor a larger one will do."""
        state = self.state(components)
        return state if state < self.states else None


OWN, TIED, BELOW = range(3)
"""How a choice of the full network stands to a visible one: see `keys/subsets.py`."""


class Shown(NamedTuple):
    """What a visible choice means: the full network's choices behind it, with their standings."""

    choices: tuple[int, ...]
    standings: tuple[int, ...]

    @property
    def own(self) -> list[int]:
        return [at for at, standing in zip(*self, strict=True) if standing == OWN]


class Assignment(NamedTuple):
    """A solution: the start labels, and positions among the choices and the accepting labels."""

    starts: Sequence[int] | np.ndarray
    choices: Sequence[int] | np.ndarray
    accepting: Sequence[int] | np.ndarray


@dataclass(frozen=True)
class Network:
    """A domain and a weight for each vertex, and the factors.

    A weight multiplies a size. Fractions are scaled to integers before they get here.
    """

    domains: Column[Domain]
    weights: Column[int]
    factors: Factors
    subgraph: Subgraph | None = None
    totals: int = 0
    """The last so many vertices each hold a sum over the graph, and are in every bag.

    The graph's own vertices come first. Any in between hold parts of a definition's rules.
    """
    most_solutions: int | None = None
    """A bound that the problem knows on the number of solutions. A tight one saves primes."""
    boundary: tuple[int, ...] = ()
    """The vertices that are never forgotten. Only `contract` sets it."""
    total_counts_markers: bool = False
    """A shortcut that the problem knows for Cut&Count, such as the two ends of a path.

    The last total adds up markers, which single vertices give it. The subgraph is as required
    exactly when each of its components has one.
    """
    full: Network | None = None
    """If given, this network has only the visible variables, and that one has all.

    A solution then counts only if the full network has one with the same visible values, and no
    rival below it. Each choice's meaning is a `Shown`.
    """
    cause: str | None = None
    """The part of a definition that makes the tables larger than the graph's width suggests."""

    @classmethod
    def of(
        cls,
        domains: Iterable[Domain],
        factors: Iterable[Factor],
        subgraph: Subgraph | None = None,
        totals: int = 0,
    ) -> Network:
        """The network in which every vertex has weight 1."""
        domains = Column.of(domains)
        factors = factors if isinstance(factors, Factors) else Factors.of(factors)
        return cls(domains, Column.repeat(1, len(domains)), factors, subgraph, totals)

    def __len__(self) -> int:
        return len(self.domains)

    @cached_property
    def degrees(self) -> np.ndarray:
        """How many factors each vertex is in."""
        return np.bincount(self.factors.vertices, minlength=len(self))

    @property
    def labelled_boundary(self) -> tuple[int, ...]:
        """The vertices of the boundary that are in a factor, and so get a label."""
        return tuple(vertex for vertex in self.boundary if self.degrees[vertex])

    @cached_property
    def factor_kinds(self) -> Column[tuple[tuple[Choice, ...], tuple[Domain, ...]]]:
        """Each factor's choices, with the domains of its vertices."""
        factors = self.factors
        kinds = factors.choices.map(lambda choices: (choices, ()))
        padded = self.domains + Column.repeat(None, 1)
        for place in range(factors.arities.max(initial=0)):
            at = np.minimum(factors.offsets[:-1] + place, len(factors.vertices) - 1)
            there = padded.take(np.where(factors.arities > place, factors.vertices[at], -1))
            kinds = kinds.paired(there).map(_with_domain)
        return kinds

    @cached_property
    def has_coefficients(self) -> bool:
        """Then a solution counts as the product of its coefficients, and solutions may cancel."""
        domains = self.domains.kinds
        options = [*(domain.accepting for domain in domains), *self.factors.choices.kinds]
        plain = all(domain.table.is_plain for domain in domains)
        return not plain or any(option.coefficient != 1 for listed in options for option in listed)

    def with_sizes_as_weights(self) -> Network:
        """Move the common divisor of each vertex's sizes into its weight.

        Sizes such as cost[v] * x[v] give each vertex a domain of its own. Now they can share one.
        """
        kinds, index = self.domains.kinds, self.domains.index
        divisors = [gcd(*[accepted.size for accepted in kind.accepting]) or 1 for kind in kinds]
        divided = Column.of(
            kind._replace(accepting=tuple([a._replace(size=a.size // by) for a in kind.accepting]))
            for kind, by in zip(kinds, divisors, strict=True)
        )
        weights = self.weights.paired(Column(divisors, index)).map(prod)
        return replace(self, domains=divided.take(index), weights=weights)

    def covering(self, graph: Graph) -> Graph:
        """The graph that must be decomposed: this one, with the vertices of each factor joined.

        The boundary counts as a factor, so some bag holds it.
        """
        factors = self.factors + Factors.of([Factor(self.boundary, ())] if self.boundary else [])
        arities = factors.arities
        ends = graph.pairs.ravel()
        edges = len(graph.pairs) * np.array_equal(factors.vertices[: len(ends)], ends)
        is_alike = len(self) - self.totals == len(graph)
        if is_alike and (arities[:edges] == 2).all() and (arities[edges:] < 2).all():
            return graph
        parts = [graph.pairs]
        for arity in np.unique(arities).tolist():
            first: np.ndarray = factors.offsets[:-1][arities == arity, None]
            parts += [
                factors.vertices.take(first + np.array(pair))
                for pair in combinations(range(arity), 2)
            ]
        pairs = np.concatenate(parts)
        order = len(self) - self.totals
        names = graph.names if order == len(graph) else range(order)
        covered = Graph(names, pairs[pairs.max(axis=1) < order])
        return graph if (order, len(covered.pairs)) == (len(graph), len(graph.pairs)) else covered

    @contextmanager
    def naming_cause(self) -> Iterator[None]:
        """Begin the message of any LimitError with the `cause`."""
        try:
            yield
        except LimitError as error:
            if self.cause is None:
                raise
            raise LimitError(f"{self.cause}, and then {error}") from None


def _with_domain(pair: tuple[tuple, Domain | None]) -> tuple:
    (choices, domains), domain = pair
    return choices, domains if domain is None else (*domains, domain)
