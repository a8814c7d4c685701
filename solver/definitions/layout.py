"""Run the steps of the derivation on a graph, each once for every distinct vertex or edge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ...algebra.errors import InputError, LimitError
from ..model.column import Column
from ..model.network import Domain, Factors, Network
from .derivation.automata import Automaton, VertexType, edge_choices, total_domain, transitions
from .derivation.cases import Data, Option, Rules, VertexCases
from .derivation.constraints import Alphabet, Constraint, NeedsDegree
from .derivation.monoids import Monoid, UnknownMonoid, check_labels
from .derivation.naming import OpenOptions
from .derivation.totals import Total, subgraph_of
from .graph_data import GraphData
from .language.definition import Definition
from .language.expressions import Interpreter
from .remembering import afresh, remembered

COUNTED_ANYWAY = 16
"""A sum that needs no higher count gets one monoid for all degrees. Others get one for each."""
MOST_COUNTED = 256
"""How far a sum may count in a table that must serve every degree."""
_SMALL = 30  # Vertices. The steps for such a graph are remembered.

T = TypeVar("T")
U = TypeVar("U")
Edges = tuple[tuple[tuple[Alphabet, ...], int], ...]
"""A vertex's edges, as pairs: an alphabet for each option, and how many edges have those."""


class Layout:
    """Each step's result is a column, with an item for every vertex or for every edge.

    With a `ceiling`, the tables must serve every degree and count no further than that.
    If `early`, a vertex decides all its variables at the start, even if that takes more labels.
    """

    def __init__(
        self,
        definition: Definition,
        graph: GraphData,
        ceiling: int | None = None,
        early: bool = False,
    ) -> None:
        self.graph, self._ceiling = graph, ceiling
        is_small = graph.is_real and graph.order <= _SMALL and not graph.repeats
        self._shared = shared = remembered() if is_small else afresh
        sizes_read = (
            size for slot, size in graph.sizes.items() if ("graph", slot.name) in graph.attributes
        )
        self._data, edge_data = graph.data("vertex"), graph.data("edge")
        key = (definition, *sizes_read, _booleans(self._data, edge_data)) if is_small else None
        self.rules = rules = shared(Rules, definition, graph.sizes, graph.has_totals, key=key)
        relevant = self._data.map(lambda data: tuple(x for x in data if x[0] in rules.table_inputs))
        self.vertex_cases = self._by_vertex(relevant, partial(shared, rules.vertex_cases))
        endpoints = self.vertex_cases.map(lambda vertex: vertex.endpoint)
        self.edge_cases = self._by_edge(endpoints, edge_data, partial(shared, rules.edge_cases))

        # If an option needs the degree at one vertex, it uses the degree at all. So first try all.
        self._for_any_degree: dict[Hashable, Monoid] = {}
        self._need_degree: set[Option] = set()
        vertices = self.vertex_cases.paired(self._edges_at_vertices())
        self._by_vertex(vertices, lambda pair: self._try_any_degree(*pair))
        self.types = self._by_vertex(vertices, lambda pair: self._type(*pair))

        self._totals = {total: self._total_monoid(total) for total in rules.totals if graph.is_real}
        of_vertices, of_edges = (
            tuple(self._totals.get(total) or UnknownMonoid() for total in rules.totals_over[source])
            for source in "VE"
        )
        self.transitions = self._by_edge(
            self.types,
            self.edge_cases,
            lambda a, b, edge: shared(transitions, edge, (a, b), of_edges),
        )
        inputs, automaton = self._inputs(), partial(shared, Automaton, rules)
        self.automata = self._by_vertex(
            self.types, lambda t: automaton(t, frozenset(inputs[t]), of_vertices, early)
        )
        self.choices = self._by_edge(self.automata, self.transitions, partial(shared, edge_choices))

    @cached_property
    def domains(self) -> Column[Domain]:
        return self._by_vertex(self.automata.paired(self._data), lambda pair: self._sized(*pair))

    def network(self) -> Network:
        rules, order = self.rules, self.graph.order

        def with_totals(scopes: np.ndarray, source: str) -> np.ndarray:
            totals = [order + rules.totals.index(total) for total in rules.totals_over[source]]
            return np.hstack([scopes, np.tile(np.array(totals, np.int64), (len(scopes), 1))])

        factors = Factors.on(with_totals(self.graph.ends, "E"), self.choices)
        if rules.totals_over["V"]:
            choices = self.automata.map(lambda automaton: automaton.total_choices)
            factors += Factors.on(with_totals(np.arange(order)[:, None], "V"), choices)
        totals = list(map(total_domain, self._totals.values()))
        subgraph = subgraph_of(rules.definition, self.graph.most_vertices, self.graph.sizes)
        return Network.of(self.domains + Column.of(totals), factors, subgraph, len(totals))

    def _edges_at_vertices(self) -> Column[Edges]:
        near, far = (self.edge_cases.map(lambda e, end=end: e.alphabets[end]) for end in (0, 1))
        return _multisets(self.graph.ends.T.ravel(), _merged(near + far), self.graph.order)

    def _try_any_degree(self, vertex: VertexCases, edges: Edges) -> None:
        """Find each option's monoid for any degree, or note that the option has none."""
        work = Interpreter()
        for option, counts in _edges_by_option(vertex, edges):
            key = option, tuple(counts)
            if key in self._for_any_degree or option in self._need_degree:
                continue
            asked = option.constraint, tuple(counts)
            if self.graph.has_hubs:
                self._for_any_degree[key] = _for_any_number(*asked, work)
            elif self._ceiling:
                self._for_any_degree[key] = Monoid.for_any_degree(*asked, self._ceiling, work)
            elif monoid := self._shared(_unless_degree_matters, *asked, work, key=key):
                self._for_any_degree[key] = monoid
            else:
                self._need_degree.add(option)

    def _type(self, vertex: VertexCases, edges: Edges) -> VertexType:
        """Raise any error that an expression can meet at a vertex with these edges."""
        rules, work, monoids, outputs = self.rules, Interpreter(), [], []
        for option, counts in _edges_by_option(vertex, edges):
            if option in self._need_degree:
                key = option, *counts.items()
                monoid = self._shared(Monoid.for_edges, option.constraint, counts, work, key=key)
            else:
                monoid = self._for_any_degree[option, tuple(counts)]
            check_labels(len(monoid.semigroup), rules.place)
            monoids.append(monoid)
            if self.graph.is_real and (monoid.may_fail or rules.totals_over["V"]):
                outputs += monoid.possible_outputs(counts, or_more=self.graph.has_hubs)
        rows, totals = list(map(rules.total_symbols, outputs)), range(len(rules.totals_over["V"]))
        alphabets = tuple(tuple(dict.fromkeys(row[at] for row in rows)) for at in totals)
        return VertexType(vertex.endpoint.options, tuple(monoids), alphabets)

    def _total_monoid(self, total: Total) -> Monoid:
        """A total reads one symbol of each vertex or edge, as a vertex does of each neighbour."""
        counts: Counter[Alphabet] = Counter()
        for source, items in ("V", self.types), ("E", self.edge_cases):
            if total in (totals := self.rules.totals_over[source]):
                for item, number in items.counted():
                    alphabets = item.total_alphabets
                    counts[alphabets[totals.index(total)] if alphabets else ()] += number
        find = _for_any_number if self.graph.repeats else Monoid.for_edges
        key = total, *counts.items()
        monoid = self._shared(find, total.constraint, counts, Interpreter(), key=key)
        check_labels(len(monoid.semigroup), total.constraint.place)
        if monoid.may_fail:
            # This raises the error if it can occur.
            monoid.possible_outputs(counts, or_more=self.graph.repeats)
        return monoid

    def _inputs(self) -> dict[VertexType, set[OpenOptions]]:
        """For each type of vertex, everything that the transitions of its edges can give it."""
        found: dict[VertexType, set[OpenOptions]] = {vertex: set() for vertex in self.types.kinds}
        for end in 0, 1:
            at_end = self.types.take(self.graph.ends[:, end])
            for vertex, edge in at_end.paired(self.transitions).kinds:
                found[vertex].update(transition.ends[end] for transition in edge)
        return found

    def _sized(self, automaton: Automaton, data: Data) -> Domain:
        """Fill in a vertex's sizes, if they were left out because they loop over no edges."""
        domain = automaton.domain
        if not self.rules.has_plain_size:
            return domain
        options = {accepted.meaning for accepted in domain.accepting}
        sizes = {values: self.rules.plain_size(data, values) for values in options}
        return domain._replace(
            accepting=tuple(e._replace(size=sizes[e.meaning]) for e in domain.accepting)
        )

    def _by_vertex(self, column: Column[T], work: Callable[[T], U]) -> Column[U]:
        return _mapped(column, work, self.graph.at_vertex)

    def _by_edge(
        self, vertices: Column[T], edges: Column[U], work: Callable[[T, T, U], Any]
    ) -> Column[Any]:
        """For each edge, work(its near end's item, its far end's item, its own item)."""
        near, far = (vertices.take(self.graph.ends[:, end]) for end in (0, 1))
        triples = near.paired(far).paired(edges)
        return _mapped(triples, lambda triple: work(*triple[0], triple[1]), self.graph.at_edge)


def _booleans(*columns: Column[Data]) -> frozenset[str]:
    """The attributes with True or False in their values, as text.

    Since True == 1, a graph with one would otherwise get the remembered steps of a graph with the
    other, and its witness would show the wrong one.
    """
    texts = (repr(item) for column in columns for data in column.kinds for item in data)
    return frozenset(text for text in texts if "True" in text or "False" in text)


def _unless_degree_matters(
    constraint: Constraint, alphabets: Sequence[Alphabet], work: Interpreter
) -> Monoid | None:
    """None in place of NeedsDegree, so that a failed attempt is remembered too."""
    with suppress(NeedsDegree):
        return Monoid.for_any_degree(constraint, alphabets, COUNTED_ANYWAY, work)
    return None


def _for_any_number(constraint: Constraint, terms: Iterable[Alphabet], work: Interpreter) -> Monoid:
    """For a constraint that has more terms in each member of a family."""
    try:
        return Monoid.for_any_degree(constraint, tuple(terms), MOST_COUNTED, work)
    except NeedsDegree:
        raise constraint.place.mistake(
            f"in a large member of the family this has to count past {MOST_COUNTED}, and a formula "
            "needs a bounded number of labels"
        ) from None


def _edges_by_option(
    vertex: VertexCases, edges: Edges
) -> Iterator[tuple[Option, Counter[Alphabet]]]:
    """Each option, and how many edges have each alphabet if the vertex takes that option."""
    for at, option in enumerate(vertex.options):
        counts: Counter[Alphabet] = Counter()
        for alphabets, number in edges:
            counts[alphabets[at]] += number
        yield option, counts


def _mapped(column: Column[T], work: Callable[[T], U], where: Callable[[int], str]) -> Column[U]:
    """As column.map, but an error says at which item it arises."""
    results: list[U] = []
    try:
        for kind in column.kinds:
            results.append(work(kind))
    except (InputError, LimitError) as error:
        first = int(np.argmax(column.index == len(results)))
        raise type(error)(f"{error}{where(first)}") from None
    return _merged(Column(results, column.index))


def _merged(column: Column[T]) -> Column[T]:
    """The same items, with equal kinds made one."""
    return column.map(lambda kind: kind)


def _multisets(owners: np.ndarray, items: Column[T], count: int) -> Column[Any]:
    """Item i belongs to owners[i]. For each of `count` owners, its pairs (item, how many)."""
    if len(items.kinds) <= 1:
        sizes, index = np.unique(np.bincount(owners, minlength=count), return_inverse=True)
        return Column((((items[0], n),) if n else () for n in sizes.tolist()), index)
    width = len(items.kinds)
    codes, numbers = np.unique(owners * width + items.index, return_counts=True)
    # A pair takes 16 bytes. Slices of bytes are far quicker to make and to hash than tuples.
    packed = np.column_stack([codes % width, numbers]).astype(np.int64).tobytes()
    starts = (16 * np.searchsorted(codes, np.arange(count + 1) * width)).tolist()

    def unpacked(rows: bytes) -> tuple[tuple[T, int], ...]:
        pairs = np.frombuffer(rows, np.int64).reshape(-1, 2).tolist()
        return tuple((items.kinds[kind], number) for kind, number in pairs)

    return Column.of(packed[a:b] for a, b in pairwise(starts)).map(unpacked)
