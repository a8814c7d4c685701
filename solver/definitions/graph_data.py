"""What a definition reads of a graph: its edges, degrees and attributes, each with its type."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from ...algebra.errors import InputError
from ..model.attributes import read_as
from ..model.column import Column
from ..model.graph import Graph, as_pairs
from ..model.spelling import unknown
from .derivation.cases import Data
from .language.definition import Definition
from .language.expressions import GRAPH, GraphLoop, Slot, ValueLoop, View, free_names, nodes
from .language.places import Place
from .language.scopes import Vocabulary

DEGREES = {"len(N)": slice(0, 2), "len(successors)": slice(0, 1), "len(predecessors)": slice(1, 2)}


@dataclass(frozen=True, eq=False)
class GraphData:
    """The data of a real graph, or of a stand-in for all regular graphs of one degree."""

    attributes: Mapping[tuple[str, str], Place]
    vocabulary: Vocabulary
    order: int
    ends: np.ndarray
    """A row for each edge or arc, which holds its two vertices."""
    graph: Graph | None = None
    everywhere: Mapping[str, Any] = field(default_factory=dict)
    """Without a graph, the value of each attribute, and perhaps of "V" and "E"."""
    has_totals: bool = True
    computed: Mapping[tuple[str, str], Column[Any]] = field(default_factory=dict)
    """Attributes that were worked out, and not read."""
    repeats: bool = False
    """Whether the tables must also serve the larger graphs in which some layers are repeated."""
    has_hubs: bool = False
    """Whether some degrees are larger in those."""

    @classmethod
    def of(cls, vocabulary: Vocabulary, graph: Graph) -> GraphData:
        if vocabulary.directed and not (graph.directed or graph.mirrored):
            raise InputError(
                "this problem is about a directed graph, and the graph is undirected. To read its "
                "edges as arcs, give --directed; in Python, pass a networkx DiGraph"
            )
        ends = as_pairs(graph.arcs) if vocabulary.directed else graph.pairs
        return cls(vocabulary.attributes, vocabulary, len(graph), ends, graph)

    @classmethod
    def regular(
        cls, definition: Definition, degree: int | None, data: Mapping[str, Any], totals: bool
    ) -> GraphData:
        """The stand-in: two vertices with `degree` edges between them, or so many arcs each way."""
        vocabulary = definition.vocabulary
        needed = definition.local | (_read_in_totals(definition) if totals else set())
        read = {key: place for key, place in vocabulary.attributes.items() if key in needed}
        ends = as_pairs(
            [(0, 1), (1, 0)][: 1 + vocabulary.directed] * (1 if degree is None else degree)
        )
        degrees = {} if degree is None else dict.fromkeys(DEGREES, degree)
        return cls(read, vocabulary, 2, ends, None, {**degrees, **data}, totals)

    @property
    def is_real(self) -> bool:
        return self.graph is not None

    @property
    def most_vertices(self) -> float:
        return inf if self.repeats else self.order

    @property
    def sizes(self) -> View:
        if self.graph is not None:
            return {Slot("graph", "V"): self.order, Slot("graph", "E"): len(self.ends)}
        read = (name for holder, name in self.attributes if holder == "graph")
        return {Slot("graph", name): self._assumed("graph", name) for name in read}

    def data(self, holder: str) -> Column[Data]:
        """For each vertex, or each edge, the attributes that the definition reads."""
        found = Column[Data].repeat((), self.order if holder == "vertex" else len(self.ends))
        for name in (name for at, name in self.attributes if at == holder):
            values = self._values(holder, name, len(found))
            found = found.paired(values).map(lambda pair, n=name: (*pair[0], (n, pair[1])))
        return found

    def at_vertex(self, vertex: int) -> str:
        """For a message. The user has never seen a stand-in, or the sample of a family."""
        if self.graph is None or self.repeats:
            return ""
        degree = np.count_nonzero(self.ends == vertex)
        return f" (at {self.graph.describe(vertex)}, of degree {degree})"

    def at_edge(self, edge: int) -> str:
        if self.graph is None or self.repeats:
            return ""
        return f" (at {self.graph.describe(self.ends[edge].tolist())})"

    def _assumed(self, holder: str, name: str) -> Any:
        if name not in self.everywhere:
            option = "--degree D" if name in DEGREES else f"--set {name}=VALUE"
            raise self.attributes[holder, name].mistake(
                f"this makes the table depend on the graph; `treejoin table {option}` shows one"
            )
        return self.everywhere[name]

    def _values(self, holder: str, name: str, count: int) -> Column[Any]:
        graph, place = self.graph, self.attributes[holder, name]
        if (holder, name) in self.computed:
            return self.computed[holder, name]
        if graph is None:
            value = self._assumed(holder, name)
            read = self.vocabulary.uses.reading(name, [value])
            return Column.repeat(read_as(read, value, f"{place}: {name}"), count)
        if name in DEGREES:
            degrees = np.bincount(self.ends[:, DEGREES[name]].ravel(), minlength=count)
            kinds, index = np.unique(degrees, return_inverse=True)
            return Column(kinds.tolist(), index)
        given = graph.columns(holder)
        read = self.vocabulary.uses.reading(name, given.get(name, {}).values())
        try:
            if holder == "vertex":
                return Column.of(graph.vertex_values(name, read))
            return Column.of(graph.edge_values(name, self.vocabulary.directed, read))
        except InputError as error:
            if given.get(name):
                raise place.mistake(str(error)) from None
            known = [*self.vocabulary.variables, *(other for other in given if other != name)]
            nearest = unknown("name", name, known).partition("; did")[2]
            option = "--terminals V,V" if name == "terminal" else f"--data {name}=FILE"
            advice = f"; did{nearest}" if nearest else f"; on the command line, {option} gives it"
            if name == "N":
                advice = (
                    "; as a neighbourhood, it may stand only where N(v) may. To compare two, "
                    "write each like {z for z in N[v]}"
                )
            raise place.mistake(f"{error}{advice}") from None


def _read_in_totals(definition: Definition) -> set[tuple[str, str]]:
    """All attributes, except a len(V) or len(E) that only a finished total is compared with."""
    loops = (node for node in nodes(definition.graph) if isinstance(node, ValueLoop | GraphLoop))
    in_a_loop = any(name.loop == GRAPH for loop in loops for name in free_names(loop))
    return {key for key in definition.vocabulary.attributes if in_a_loop or key[0] != "graph"}
