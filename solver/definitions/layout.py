"""Lay a definition out on a graph. Each step runs once for each kind of vertex or edge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ...algebra.errors import InputError, LimitError
from ..model.column import Column
from ..model.network import Factors, Network, Site, Subgraph
from .derivation.cases import Data, EdgeCases, Face, Option, Rulebook, Supply
from .derivation.counting import Group, NeedsDegree
from .derivation.sites import (
    Design,
    Kind,
    Rectangle,
    Vector,
    check_labels,
    edge_choices,
    rectangles,
    total_site,
)
from .derivation.totals import Total, allowed_components
from .derivation.trackers import Tracker, UnknownTotal
from .language.definition import Definition
from .language.expressions import GRAPH, Interpreter, View
from .language.operators import sound
from .outline import Outline

COUNTED_ANYWAY = 16
"""A sum is counted this far at every vertex. One that needs more is cut to the vertex's degree."""

T = TypeVar("T")
U = TypeVar("U")
Edges = tuple[tuple[Supply, int], ...]
"""How many edges of each supply a vertex has."""


class Profile:
    """Vertices whose data leave them the same options."""

    def __init__(self, book: Rulebook, data: Data) -> None:
        self.options: list[Option] = book.options(data)
        self.face: Face = book.face(data, self.options)


class Layout:
    """The variables give cases; trackers, what each case does to a vertex; designs, its labels.

    With a `ceiling`, the tables must serve every degree and count no further than that.

    If `early`, a vertex decides all its variables at the start, even if that takes more labels.
    """

    def __init__(
        self,
        definition: Definition,
        outline: Outline,
        ceiling: int | None = None,
        early: bool = False,
    ) -> None:
        self.outline, self.ceiling = outline, ceiling
        self.book = book = Rulebook(definition, outline.sizes, outline.has_totals)
        self._for_any_degree: dict[Hashable, Tracker] = {}
        self._need_degree: set[Option] = set()
        self._data = outline.data("vertex")
        shaping = self._data.map(lambda data: tuple(x for x in data if x[0] in book.shaping))
        profiles = self._by_vertex(shaping, lambda data: Profile(book, data))
        faces = profiles.map(lambda profile: profile.face)
        cases = self._by_edge(faces, outline.data("edge"), book.cases)

        # Each stage needs the last one's result at both ends of an edge, or all over the graph.
        vertices = profiles.paired(self._around(cases))
        self._by_vertex(vertices, lambda pair: self._try_any_degree(*pair))
        kinds = self._by_vertex(vertices, lambda pair: self._kind(*pair))
        self._totals: dict[Total, Tracker] = {}
        if outline.graph is not None:
            self._totals = dict(zip(book.totals, self._total_trackers(kinds, cases), strict=True))
        fed = {s: [self._totals.get(t) or UnknownTotal() for t in book.fed_by[s]] for s in "VE"}
        edges = self._by_edge(kinds, cases, lambda a, b, edge: rectangles(edge, (a, b), fed["E"]))
        given = self._vectors(kinds, edges)
        self.designs = self._by_vertex(kinds, lambda k: Design(book, k, given[k], fed["V"], early))
        self.choices = self._by_edge(self.designs, edges, edge_choices)

    @cached_property
    def sites(self) -> Column[Site]:
        return self._by_vertex(self.designs.paired(self._data), lambda pair: self._sized(*pair))

    def network(self) -> Network:
        book, order, ends = self.book, self.outline.order, self.outline.ends

        def scopes(own: np.ndarray, source: str) -> np.ndarray:
            totals = [order + book.totals.index(total) for total in book.fed_by[source]]
            return np.hstack([own, np.tile(np.array(totals, np.int64), (len(own), 1))])

        factors = Factors.on(scopes(ends, "E"), self.choices)
        if book.fed_by["V"]:
            guesses = self.designs.map(lambda design: design.guesses)
            factors += Factors.on(scopes(np.arange(order)[:, None], "V"), guesses)
        totals = list(map(total_site, self._totals.values()))
        subgraph = subgraph_of(book.definition, order, self.outline.sizes)
        return Network.of(self.sites + Column.of(totals), factors, subgraph, len(totals))

    def _around(self, cases: Column[EdgeCases]) -> Column[Edges]:
        near, far = (cases.map(lambda edge, end=end: edge.supplies[end]) for end in (0, 1))
        return _multisets(
            self.outline.ends.T.ravel(), (near + far).map(_itself), self.outline.order
        )

    def _vectors(
        self, kinds: Column[Kind], edges: Column[tuple[Rectangle, ...]]
    ) -> dict[Kind, set[Vector]]:
        """All that edges may give to the vertices of each kind."""
        found: dict[Kind, set[Vector]] = {kind: set() for kind in kinds.kinds}
        for end in 0, 1:
            for kind, edge in kinds.take(self.outline.ends[:, end]).paired(edges).kinds:
                found[kind].update(rectangle.ends[end] for rectangle in edge)
        return found

    def _try_any_degree(self, profile: Profile, edges: Edges) -> None:
        """Find the options that need a degree at some vertex, and the trackers of the others."""
        evaluate, ceiling = Interpreter(), self.ceiling or COUNTED_ANYWAY
        for option, groups in _groups(profile, edges):
            key = option, tuple(groups)
            if key in self._for_any_degree or option in self._need_degree:
                continue
            try:
                self._for_any_degree[key] = Tracker.for_any_degree(
                    option.watch, key[1], ceiling, evaluate
                )
            except NeedsDegree:
                if self.ceiling:
                    raise
                self._need_degree.add(option)

    def _kind(self, profile: Profile, edges: Edges) -> Kind:
        book, evaluate, trackers, outcomes = self.book, Interpreter(), [], []
        for option, groups in _groups(profile, edges):
            if option in self._need_degree:
                tracker = Tracker.for_edges(option.watch, [*groups], [*groups.values()], evaluate)
            else:
                tracker = self._for_any_degree[option, tuple(groups)]
            check_labels(len(tracker.semigroup), book.place)
            trackers.append(tracker)
            if self.outline.graph is not None and (tracker.may_fail or book.fed_by["V"]):
                outcomes += tracker.outcomes(groups.items())
        letters = list(map(book.letters, outcomes))
        offers = [
            dict.fromkeys(sent[at] for sent in letters) for at in range(len(book.fed_by["V"]))
        ]
        return Kind(profile.face.options, tuple(trackers), tuple(map(tuple, offers)))

    def _total_trackers(self, kinds: Column[Kind], cases: Column[EdgeCases]) -> list[Tracker]:
        trackers = []
        for total in self.book.totals:
            groups: Counter[Group] = Counter()
            for source, senders in ("V", kinds), ("E", cases):
                if total in (fed := self.book.fed_by[source]):
                    for sender, number in senders.counted():
                        groups[sender.offers[fed.index(total)] if sender.offers else ()] += number
            tracker = Tracker.for_edges(
                total.watch, list(groups), list(groups.values()), Interpreter()
            )
            check_labels(len(tracker.semigroup), total.watch.place)
            if tracker.may_fail:
                tracker.outcomes(groups.items())
            trackers.append(tracker)
        return trackers

    def _sized(self, design: Design, data: Data) -> Site:
        site = design.site
        if not self.book.has_plain_size:
            return site
        sizes = {
            values: self.book.size(data, values) for values in {e.meaning for e in site.endings}
        }
        return site._replace(endings=tuple(e._replace(size=sizes[e.meaning]) for e in site.endings))

    def _by_vertex(self, column: Column[T], work: Callable[[T], U]) -> Column[U]:
        return _mapped(column, work, self.outline.at_vertex)

    def _by_edge(
        self, vertices: Column[T], edges: Column[U], work: Callable[[T, T, U], Any]
    ) -> Column[Any]:
        near, far = (vertices.take(self.outline.ends[:, end]) for end in (0, 1))
        kinds = near.paired(far).paired(edges)
        return _mapped(kinds, lambda kind: work(*kind[0], kind[1]), self.outline.at_edge)


def subgraph_of(definition: Definition, order: int, sizes: View) -> Subgraph | None:
    if (structure := definition.subgraph) is None:
        return None
    require, size = (Interpreter()(part, {GRAPH: sizes}) for part in structure[1:])
    return Subgraph(structure.acyclic, *allowed_components(require, order), sound(size))


def _groups(profile: Profile, edges: Edges) -> Iterator[tuple[Option, Counter[Group]]]:
    """For each option, how many edges may show it each group of letters."""
    for at, option in enumerate(profile.options):
        groups: Counter[Group] = Counter()
        for supply, number in edges:
            groups[supply[at]] += number
        yield option, groups


def _mapped(column: Column[T], work: Callable[[T], U], where: Callable[[int], str]) -> Column[U]:
    """As column.map, but an error says at which item it arises."""
    results: list[U] = []
    try:
        for kind in column.kinds:
            results.append(work(kind))
    except (InputError, LimitError) as error:
        first = int(np.argmax(column.index == len(results)))
        raise type(error)(f"{error}{where(first)}") from None
    return Column(results, column.index).map(_itself)


def _multisets(
    owners: np.ndarray, items: Column[T], count: int
) -> Column[tuple[tuple[T, int], ...]]:
    """For each owner, how many items of each kind it has."""
    if len(items.kinds) <= 1:
        sizes, index = np.unique(np.bincount(owners, minlength=count), return_inverse=True)
        return Column((((items[0], n),) if n else () for n in sizes.tolist()), index)
    width = len(items.kinds)
    codes, numbers = np.unique(owners * width + items.index, return_counts=True)
    packed = np.column_stack([codes % width, numbers]).astype(np.int64).tobytes()
    starts = (16 * np.searchsorted(codes, np.arange(count + 1) * width)).tolist()

    def unpacked(rows: bytes) -> tuple[tuple[T, int], ...]:
        pairs = np.frombuffer(rows, np.int64).reshape(-1, 2).tolist()
        return tuple((items.kinds[kind], number) for kind, number in pairs)

    return Column.of(packed[a:b] for a, b in pairwise(starts)).map(unpacked)


def _itself(item: T) -> T:
    return item
