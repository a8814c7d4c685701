"""A problem: a join table and three lists, which any graph turns into a network."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, TypeVar

import numpy as np

from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import Assignment, Choice, Ending, Factor, Factors, Network, Site
from ..model.question import QUERIES
from ..model.result import Witness
from ..model.spelling import unknown
from . import fields
from .fields import FieldError

T = TypeVar("T")
PerVertex = T | Mapping[Any, T] | Callable[[Any], T]
NamedFactors = Iterable[tuple[Iterable[Hashable], Iterable[Sequence[Any]]]]


class Problem:
    """A commutative, associative join table, and what vertices and edges may do with its labels.

    A solution picks a start label for each vertex and, for each edge, a pair and which end gets
    which label, so that every vertex's labels join to an accepted one.

    join: a row of results for each of `labels`, with None or "-" for no entry; or a JoinTable.
    start: the labels that a vertex may begin with.
    edge: unordered pairs (a, b), or (a, b, size). Without it, edges impose nothing.
    accept: {label: size} for the labels that a vertex may end with.
    factors: constraints on several vertices, each (vertices, choices); a choice is a label for
        each of the vertices and perhaps a size. Or a function from a networkx graph to those.
    query: the question that is answered when none is asked: exists, or with coefficients count.

    `start` and `accept` may differ by vertex: give a function of the vertex, or a dict by vertex.

    With rational coefficients, a solution counts as their product. A cell may be a combination of
    labels, and `start` a dict {label: coefficient}. A coefficient follows the size in a pair or a
    choice, and in `accept`, as {label: (size, coefficient)}.

    >>> Problem(
    ...     "matching",
    ...     labels=["free", "used"],
    ...     join=[["free", "used"], ["used", None]],
    ...     start=["free"],
    ...     edge=[("free", "free"), ("used", "used", 1)],
    ...     accept={"free": 0, "used": 0},
    ... )
    <Problem matching: 2 labels>
    """

    detailed = True
    """Whether a witness must list start labels and edge labels to identify its solution."""
    directed = False
    """Whether the problem is about arcs, so that opposite ones are distinct."""
    has_cuts = False
    """Whether it has a subgraph that Cut&Count is known to handle on every graph."""
    weights: str | None = None
    """The attribute that gives the weights if a graph has it, and the caller gives none."""

    def __init__(
        self,
        name: str = "problem",
        labels: Iterable[Hashable] | None = None,
        join: JoinTable | Iterable[Iterable[Any]] | None = None,
        start: PerVertex[Iterable[Hashable]] | None = None,
        edge: Iterable[Sequence[Any]] | None = None,
        accept: PerVertex[Mapping[Any, Any]] | None = None,
        *,
        factors: NamedFactors | Callable[[Any], NamedFactors] | None = None,
        query: str | None = None,
    ) -> None:
        if not isinstance(name, str) or not name:
            raise FieldError("name", f"expected some text; got {name!r}")
        if query is not None and (not isinstance(query, str) or query not in QUERIES):
            raise FieldError("query", unknown("query", query, QUERIES))
        self.name = name
        self.table = table = fields.join_table(labels, join)
        by_vertex = isinstance(start, Mapping) and not all(map(_is_number, start.values()))
        self.start_choices = _per_vertex(start, by_vertex or start == {}, "start") or (
            fields.start_labels(table, start, "start")
        )
        self.edge = None if edge is None else fields.edge_choices(table, edge)
        nested = isinstance(accept, Mapping) and any(
            isinstance(sizes, Mapping) for sizes in accept.values()
        )
        self.accept = _per_vertex(accept, nested, "accept") or (
            fields.endings(table, accept, "accept")
        )
        self.factors = (
            factors
            if factors is None or callable(factors)
            else fields.named_factors(table, factors)
        )
        self.query = query or ("count" if lists_coefficients(self) else "exists")

    @property
    def start(self) -> tuple[int, ...] | Callable[[Hashable], Any]:
        """The positions of the start labels, unless they differ by vertex."""
        choices = self.start_choices
        return choices if callable(choices) else _labels(choices)

    @staticmethod
    def read(path: str | PathLike[str], **parameters: Any) -> Problem:
        """Read a definition, or a table's file. A fault raises InputError, with its line."""
        from .files import read_problem

        return read_problem(path, parameters)

    @staticmethod
    def parse(text: str, **parameters: Any) -> Problem:
        """As `read`, from the text of a file."""
        from .files import parse_problem

        return parse_problem(text, "problem", parameters)

    def network(self, graph: Graph) -> Network:
        """Lay the problem out on a graph. The edges' factors come first, in the graph's order."""
        starts = self._by_vertex(graph, self.start_choices, fields.start_labels, "start")
        endings = self._by_vertex(graph, self.accept, fields.endings, "accept")
        table, labels, factors = (
            self.table,
            starts.map(_labels),
            Factors.of(self._other_factors(graph)),
        )
        if any(choice.coefficient != 1 for choices in starts.kinds for choice in choices):
            # Each vertex starts as the unit, and a factor of its own brings its start labels.
            table = table if table.unit else table.with_identity()
            labels = Column.repeat(table.unit or (), len(graph))
            factors += Factors.on(np.arange(len(graph))[:, None], starts)
        return Network.of(
            labels.paired(endings).map(lambda pair: Site(table, *pair)),
            factors if self.edge is None else Factors.on(graph.pairs, self.edge) + factors,
        )

    def edge_factors(self, graph: Graph, network: Network) -> Sequence[int]:
        """The factors that take an edge's weight: its own if they have sizes, or else all on it."""
        if any(choice.size for choice in self.edge or ()):
            return range(len(graph.pairs))
        return (network.factors.arities == 2).nonzero()[0].tolist()

    def may_choose(self, network: Network) -> bool:
        """Whether it makes sense to require or forbid a vertex."""
        return any(self.chooses(site, e) for site in network.sites.kinds for e in site.endings)

    def chooses(self, site: Site, ending: Ending) -> bool:
        """Whether a vertex that ends so is one that `require` asks for."""
        return ending.size != 0

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        """Add to a witness whatever else tells its solution from the others."""
        if not self.detailed:
            return witness
        names, labels = graph.names, self.table.labels
        given = [
            {names[v]: labels[a] for v, a in zip(scope, choices[at].labels, strict=True)}
            for (scope, choices, _), at in zip(network.factors, assignment.choices, strict=True)
        ]
        edges = 0 if self.edge is None else len(graph.pairs)
        return replace(
            witness,
            start={name: labels[s] for name, s in zip(names, assignment.starts, strict=True)},
            edge_labels={tuple(ends): tuple(ends.values()) for ends in given[:edges]},
            factor_labels=given[edges:] or None,
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {len(self.table)} labels>"

    def _by_vertex(
        self,
        graph: Graph,
        given: T | Callable[[Hashable], Any],
        convert: Callable[[JoinTable, Any, str], T],
        field: str,
    ) -> Column[T]:
        if not callable(given):
            return Column.repeat(given, len(graph))
        return Column.of(
            convert(self.table, given(v), f"{field} of vertex {v!r}") for v in graph.names
        )

    def _other_factors(self, graph: Graph) -> list[Factor]:
        if self.factors is None:
            return []
        named = self.factors
        if callable(named):
            named = fields.named_factors(self.table, named(graph.to_networkx(graph.directed)))
        for number, (vertices, _) in enumerate(named, 1):
            if missing := [vertex for vertex in vertices if vertex not in graph.index]:
                raise FieldError(f"factor {number}", f"the graph has no vertex {missing[0]!r}")
        return [Factor(tuple(map(graph.index.__getitem__, vs)), choices) for vs, choices in named]


class BuiltIn(Problem):
    """A problem whose chosen vertices, chosen edges and final labels identify a solution."""

    detailed = False


def lists_coefficients(problem: Problem) -> bool:
    """Whether there are any, outside the fields that are given by vertex or by graph."""
    lists: list[Any] = [problem.start_choices, problem.edge, problem.accept]
    if problem.factors and not callable(problem.factors):
        lists += [choices for _, choices in problem.factors]
    options = (option for own in lists if isinstance(own, tuple) for option in own)
    return not problem.table.is_plain or any(option.coefficient != 1 for option in options)


def _labels(starts: tuple[Choice, ...]) -> tuple[int, ...]:
    return tuple(choice.labels[0] for choice in starts)


def _is_number(value: Any) -> bool:
    return isinstance(value, str) or not isinstance(value, Iterable)


def _per_vertex(given: Any, by_vertex: bool, field: str) -> Callable[[Hashable], Any] | None:
    """The field as a function of the vertex, or None if it is the same for all."""
    if by_vertex:
        return partial(_look_up, given, field)  # Unlike a closure, this can be pickled.
    return given if callable(given) else None


def _look_up(given: Mapping[Any, Any], field: str, vertex: Hashable) -> Any:
    try:
        return given[vertex]
    except KeyError:
        raise FieldError(field, f"there is no entry for vertex {vertex!r}") from None
