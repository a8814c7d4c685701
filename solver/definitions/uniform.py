"""One table that serves all vertices, derived without a graph. `treejoin table` prints it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...algebra.errors import LimitError
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.table import MAX_LABELS, JoinTable
from ..model.column import Column
from ..model.graph import MAX_VERTICES
from ..model.network import Choice, Domain, Factors, Network, Subgraph
from .derivation.naming import Label
from .derivation.totals import subgraph_of
from .graph_data import GraphData
from .language.definition import Definition
from .layout import Layout


@dataclass(frozen=True)
class UniformTable:
    definition: Definition
    domain: Domain
    edge: tuple[Choice, ...]
    labels: list[Label]
    may_fail: bool
    """Whether an expression raises an error at some degrees."""
    degree: int | None
    data: Mapping[str, Any]
    left_out: str | None = None
    """Why the table lacks the labels that only the totals need, if they were asked for."""

    @classmethod
    def of(
        cls,
        definition: Definition,
        ceiling: int,
        degree: int | None = None,
        data: Mapping[str, Any] | None = None,
        *,
        early: bool = False,
        totals: bool = False,
    ) -> UniformTable:
        """The table of vertices of this degree, or of any, whose attributes are those in `data`.

        With `totals`, it also has the labels that the conditions of [graph] may need.
        """
        graph = GraphData.regular(definition, degree, data or {}, totals)
        layout = Layout(definition, graph, ceiling if degree is None else None, early)
        (automaton,) = layout.automata.kinds
        may_fail = any(monoid.may_fail for monoid in automaton.vertex.monoids)
        edge = layout.choices[0] if len(layout.choices) else ()
        return cls(
            definition, layout.domains[0], edge, automaton.labels, may_fail, degree, data or {}
        )

    @property
    def is_whole(self) -> bool:
        """Whether it states the whole problem: it serves every graph, with no total or subgraph."""
        of_the_graph = self.definition.graph.parts or self.definition.subgraph
        return self.degree is None and not (self.data or of_the_graph or self.definition.hidden)

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def table(self) -> JoinTable:
        return self.domain.table

    @property
    def subgraph(self) -> Subgraph | None:
        return _subgraph_on_every_graph(self.definition)

    def algorithm(self) -> Algorithm:
        """The dynamic program on the graphs that this table serves."""
        has_subgraph = self.definition.subgraph is not None
        counts_components = has_subgraph and not self._has_few_component_states()
        return Algorithm(
            self.name,
            self.table,
            hypotheses=tuple(self._hypotheses()),
            partitions=has_subgraph,
            totals=bool(self.definition.graph.parts) or counts_components,
        )

    def network(self, graph: GraphData) -> Network:
        if self.may_fail:
            Layout(self.definition, graph)  # This raises the error if some vertex can meet it.
        domains = Column.repeat(self.domain, graph.order)
        subgraph = subgraph_of(self.definition, graph.most_vertices, graph.sizes)
        return Network.of(domains, Factors.on(graph.ends, self.edge), subgraph)

    def _has_few_component_states(self) -> bool:
        """Whether one small counter decides the number of components, on every graph."""
        try:
            return self.subgraph is not None and len(self.subgraph.allowed) <= MAX_LABELS
        except LimitError:
            return False

    def _hypotheses(self) -> Iterator[str]:
        vocabulary = self.definition.vocabulary
        for name, value in vocabulary.parameters.items():
            yield f"{name} = {value!r}"
        if self.degree is not None:
            degree = "in-degree and out-degree" if vocabulary.directed else "degree"
            yield f"every vertex has {degree} {self.degree}"
        for holder, name in vocabulary.attributes:
            if name in self.data and holder == "graph":
                yield f"len({name}) = {self.data[name]!r}"
            elif name in self.data:
                yield f"every {holder} has {name} = {self.data[name]!r}"
        if hidden := self.definition.hidden:
            yield f"solutions that differ in {' or '.join(hidden)} count as different"
        if self.may_fail:
            yield "no expression fails on the graph"


def has_cuts(definition: Definition) -> bool:
    """Whether Cut&Count can test the definition's subgraph, on every graph."""
    if definition.subgraph is None or definition.subgraph.acyclic:
        return definition.subgraph is not None
    try:
        subgraph = _subgraph_on_every_graph(definition)
    except LimitError:
        return False
    return subgraph is not None and subgraph.suits_cuts


def _subgraph_on_every_graph(definition: Definition) -> Subgraph | None:
    """What is asked of the subgraph, if that is the same for all graphs."""
    if any(holder == "graph" for holder, _ in definition.vocabulary.attributes):
        return None
    return subgraph_of(definition, MAX_VERTICES, {})
