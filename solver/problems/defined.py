"""A problem that is stated by a definition, and whose tables are derived from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import prod
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.tables.table import JoinTable
from ..definitions.derivation.constraints import NeedsDegree
from ..definitions.graph_data import GraphData
from ..definitions.language.definition import Definition
from ..definitions.language.expressions import Interpreter
from ..definitions.layout import COUNTED_ANYWAY, Layout
from ..definitions.uniform import UniformTable, has_cuts
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import Assignment, Network
from ..model.result import ByPair, Witness
from .problem import Problem

_COUNTED_FOR_A_TABLE = 256


class DefinedProblem(Problem):
    """What `Problem.read` and `Problem.parse` make of a definition.

    >>> roman = Problem.parse('''[vertex]
    ... choose = { x = [0, 1, 2] }
    ... require = "x[v] > 0 or any(x[u] == 2 for u in N(v))"
    ... size = "x[v]"''')
    >>> roman.table.labels
    ('x=0|1;any=0', 'x=0|1;any=1', 'x=2')
    """

    factors = None

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.name, self.query = definition.name, definition.query
        self.directed = definition.vocabulary.directed
        # Deriving at once brings most mistakes out before a graph is read.
        self._small: UniformTable | None = None
        with suppress(NeedsDegree):
            self._small = None if definition.local else UniformTable.of(definition, COUNTED_ANYWAY)

    @property
    def is_always_uniform(self) -> bool:
        """Whether every graph gets that table and no other, and there are no totals."""
        return self._small is not None and not self.definition.graph.parts

    @property
    def has_cuts(self) -> bool:  # pyright: ignore[reportIncompatibleVariableOverride]
        return has_cuts(self.definition)

    @cached_property
    def table(self) -> JoinTable:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self.with_totals().table

    def derived(
        self, degree: int | None = None, data: Mapping[str, Any] | None = None
    ) -> UniformTable:
        """The table for every vertex, or for those of one degree. Totals are left out."""
        if degree is None and not data and self._small:
            return self._small
        try:
            return UniformTable.of(self.definition, _COUNTED_FOR_A_TABLE, degree, data)
        except NeedsDegree as need:
            raise need.error from None

    def with_totals(
        self, degree: int | None = None, data: Mapping[str, Any] | None = None
    ) -> UniformTable:
        """As `derived`, with the labels that the totals need. Failing that, it says why not."""
        plain = self.derived(degree, data)
        if not self.definition.graph.parts:
            return plain
        try:
            return UniformTable.of(self.definition, _COUNTED_FOR_A_TABLE, degree, data, totals=True)
        except NeedsDegree as need:
            return replace(plain, left_out=str(need.error))
        except (InputError, LimitError) as error:
            return replace(plain, left_out=str(error))

    def network(self, graph: Graph) -> Network:
        """The edges' factors come first, in the order of the graph's edges or arcs."""
        graph_data = GraphData.of(self.definition.vocabulary, graph)
        if self.is_always_uniform:
            network = self.derived().network(graph_data)
        else:
            network = Layout(self.definition, graph_data).network()
        return replace(network, most_solutions=_assignments(network))

    def edge_factors(self, graph: Graph, network: Network) -> Sequence[int]:
        return range(len(graph.arcs if self.directed else graph.pairs))

    def may_choose(self, network: Network) -> bool:
        return Interpreter()(self.definition.vertex.size, {}) != 0

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        vertex, edge, names = self.definition.vertex, self.definition.edge, graph.names
        values: dict[str, dict[Any, Any]] = {name: {} for name in vertex.choose}
        values |= {name: ByPair() for name in (*edge.choose, *edge.ends)}
        for v, site, at in zip(names, network.sites, assignment.endings, strict=False):
            for name, value in zip(vertex.choose, site.endings[at].meaning, strict=True):
                values[name][v] = value
        pairs = (graph.arcs if self.directed else graph.edges) if edge.choose or edge.ends else ()
        far: list[tuple[str, Any, Any]] = []
        for (a, b), choices, at in zip(
            pairs, network.factors.choices, assignment.choices, strict=False
        ):
            u, v, meaning = names[a], names[b], choices[at].meaning
            given = iter(meaning)
            for name in (*edge.choose, *edge.ends):
                values[name][u, v] = next(given)
            far += ((name, (v, u), next(given)) for name in edge.ends)
        for name, end, value in far:
            # Between opposite arcs a vertex has two ends: first as the tail, then as the head.
            values[name][end] = (values[name][end], value) if end in values[name] else value
        return replace(witness, values=values)

    def __repr__(self) -> str:
        is_one = self.is_always_uniform
        labels = f"{len(self.table)} labels" if is_one else "tables that depend on the graph"
        return f"<Problem {self.name}: {labels}>"


def _assignments(network: Network) -> int:
    """The number of ways to give each variable a value."""
    endings: Column[Any] = network.sites.map(lambda site: site.endings)
    own = endings + network.factors.choices
    domains = own.map(lambda options: len({option.meaning for option in options}) or 1)
    return prod(size**count for size, count in domains.counted())


def by_hand(derived: UniformTable) -> Problem:
    """The same problem as a table and three lists, with more labels if those cannot say it else."""
    definition = derived.definition
    if not derived.is_whole or derived.may_fail or definition.vocabulary.directed:
        raise InputError(
            f"{derived.name} has no file of format 1, which has one table for all vertices, and "
            "no directions, totals, subgraph or expressions that can fail"
        )
    if len({ending.label for ending in derived.site.endings}) < len(derived.site.endings):
        derived = UniformTable.of(definition, _COUNTED_FOR_A_TABLE, early=True)
    if len({choice.labels for choice in derived.edge}) < len(derived.edge):
        raise InputError(
            f"{derived.name} has no file of format 1: two choices of an edge give the same labels"
        )
    names, site = derived.table.labels, derived.site
    pairs = (choice for choice in derived.edge if choice.labels[0] <= choice.labels[1])
    return Problem(
        derived.name,
        join=derived.table,
        start=[names[label] for label in site.start],
        edge=[(*(names[label] for label in pair.labels), pair.size) for pair in pairs],
        accept={names[ending.label]: ending.size for ending in site.endings},
        query=definition.query,
    )
