"""The graph that the solver works on. It does not need networkx."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import chain
from numbers import Rational
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra.errors import InputError, LimitError
from .attributes import Columns, Reading, exactly, merge_rows, rows_of
from .interchange import ForeignGraph, fields_of, to_networkx

if TYPE_CHECKING:
    import networkx

MAX_VERTICES = 2_000_000
MAX_EDGES = 5_000_000
MERGES = {"min": min, "max": max, "sum": operator.add}

Pair = tuple[int, int]
Pairs = NDArray[np.int64]


class Bags(NamedTuple):
    """A tree decomposition as a file gives it, unchecked: numbered bags, and links of numbers."""

    bags: dict[int, tuple[int, ...]]
    links: list[Pair]


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A graph on 0..n-1 as the user gave it: with names, directions, repeats and attributes.

    A problem takes one of three views, each in the order of first appearance: the simple `edges`,
    the `arcs`, or the `links` of a multigraph. Views are built when they are first used.

    >>> graph = Graph("abc", [(1, 0), (0, 1), (2, 1), (2, 2)], directed=True)
    >>> graph.edges, graph.arcs, len(graph.links)
    (((0, 1), (1, 2)), ((1, 0), (0, 1), (2, 1)), 4)
    """

    names: Sequence[Hashable]
    listed: Pairs | Sequence[Sequence[int]]
    _: KW_ONLY
    directed: bool = False
    mirrored: bool = False
    """Every edge is listed once each way, which does not make it a double edge."""
    symmetric: bool = False
    """The format itself lists edges both ways, as a matrix does, so that needs no warning."""
    vertex_data: Columns = field(default_factory=dict)
    listed_data: Columns = field(default_factory=dict)
    decomposition: Bags | None = None
    parallel: str | None = None
    """How the numbers on parallel edges are merged: a key of MERGES. If None, they must agree."""
    passed: frozenset[str] = frozenset()
    """The attributes that options added to the graph."""
    needs_directions: bool = False
    """An option asked for arcs, so it is an error to drop them."""
    _reported: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        edges = len(self.pairs) if len(self.listed) > MAX_EDGES else 0
        check_size(len(self), edges, "the graph")

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        """Graphs are equal when their names and simple edges are, in order."""
        return isinstance(other, Graph) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<Graph of {len(self)} vertices and {len(self.pairs)} edges>"

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {name: vertex for vertex, name in enumerate(self.names)}

    @cached_property
    def pairs(self) -> Pairs:
        """The simple edges, as an array of rows (u, v) with u < v."""
        ends = self._ends
        return _distinct(
            np.sort(ends) if np.count_nonzero(ends[:, 0] > ends[:, 1]) else ends, len(self)
        )

    @cached_property
    def edges(self) -> tuple[Pair, ...]:
        """As `pairs`, but in Python's tuples, which take ten times the memory."""
        return _tuples(self.pairs)

    @cached_property
    def arcs(self) -> tuple[Pair, ...]:
        """The distinct pairs (tail, head), without loops."""
        return _tuples(_distinct(self._ends, len(self)))

    @cached_property
    def links(self) -> tuple[Pair, ...]:
        """The edges of the multigraph, with parallels and loops."""
        ends = self._ends
        return _tuples(ends[ends[:, 0] <= ends[:, 1]] if self.mirrored else ends)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        neighbours: list[list[int]] = [[] for _ in self.names]
        for u, v in zip(*self.pairs.T.tolist(), strict=True):
            neighbours[u].append(v)
            neighbours[v].append(u)
        return neighbours

    def columns(self, holder: str) -> Columns:
        return self.vertex_data if holder == "vertex" else self.listed_data

    def has_attribute(self, attribute: str) -> bool:
        return bool(self.vertex_data.get(attribute) or self.listed_data.get(attribute))

    @cached_property
    def adjacency(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Arrays (starts, targets): v's neighbours are targets[starts[v] : starts[v + 1]]."""
        ends = self.pairs.astype(np.int32).ravel()
        starts = np.zeros(len(self) + 1, np.int32)
        np.cumsum(np.bincount(ends, minlength=len(self)), out=starts[1:])
        slots = np.argsort(ends, kind="stable")
        slots ^= 1
        return starts, ends[slots]

    def vertex_values(self, attribute: str, read: Reading = exactly) -> list[Any]:
        """Each vertex's value. One that is missing, or that `read` refuses, is an InputError."""
        return self._complete(attribute, range(len(self)), self.by_vertex(attribute, read))

    def edge_values(
        self, attribute: str, directed: bool = False, read: Reading = exactly
    ) -> list[Any]:
        """As `vertex_values`, for each of `edges`, or of `arcs` if directed."""
        places = self.arcs if directed else self.edges
        return self._complete(attribute, places, self.by_edge(attribute, directed, read))

    def link_values(self, attribute: str, read: Reading = exactly) -> list[Any]:
        """As `vertex_values`, for each of `links`."""
        if self.mirrored:
            self.by_edge(attribute, read=read)  # The two ways must agree.
        given = self.listed_data.get(attribute, {})
        return [
            self.value(attribute, (u, v), given.get(row), read)
            for row, (u, v) in enumerate(_tuples(self._ends))
            if u <= v or not self.mirrored
        ]

    def by_vertex(self, attribute: str, read: Reading = exactly) -> dict[int, Any]:
        """The values of the vertices that have one."""
        given = self.vertex_data.get(attribute, {})
        return {v: self.value(attribute, v, value, read) for v, value in given.items()}

    def by_edge(
        self, attribute: str, directed: bool = False, read: Reading = exactly
    ) -> dict[Pair, Any]:
        """The values of the edges or arcs that have one."""
        given = self.listed_data.get(attribute, {})
        # An option gives one value for all the copies of an edge, or of an arc.
        is_passed = attribute in self.passed
        how = None if is_passed else self.parallel
        rows = list(range(len(self.listed)) if given and how else given)
        listed = zip(_tuples(self._ends[rows]), map(given.get, rows), strict=True)
        values = ((a, self.value(attribute, a, x, read)) for a, x in listed if a[0] != a[1])
        arcs = self._merged(attribute, values, how)
        if directed:
            return arcs
        if self.mirrored and all(arcs.get((v, u)) == value for (u, v), value in arcs.items()):
            if self.parallel == "sum" and arcs and not self.symmetric:
                message = f"each edge is listed both ways with one {attribute!r}, which counts once"
                warnings.warn(f"{message} and is not summed", stacklevel=2)
            return {(u, v): value for (u, v), value in arcs.items() if u < v}
        edges = (((u, v) if u < v else (v, u), value) for (u, v), value in arcs.items())
        return self._merged(attribute, edges, self.parallel if self.directed else how)

    def value(self, attribute: str, place: int | Sequence[int], given: Any, read: Reading) -> Any:
        """Read one value. If it is refused, the error names its vertex or edge."""
        try:
            return read(given)
        except InputError as error:
            raise InputError(f"the {attribute!r} of {self.describe(place)} {error}") from None

    def with_attribute(
        self, attribute: str, vertices: Mapping[int, Any], edges: Mapping[Pair, Any]
    ) -> Graph:
        """Replace an attribute. Only in a directed graph does the order of a pair matter."""
        rows = _tuples(self._ends if self.directed else np.sort(self._ends)) if edges else ()
        column = {row: edges[pair] for row, pair in enumerate(rows) if pair in edges}
        return replace(
            self,
            vertex_data={**self.vertex_data, attribute: dict(vertices)},
            listed_data={**self.listed_data, attribute: column},
            passed=self.passed | {attribute},
        )

    def with_terminals(self, terminals: Iterable[int]) -> Graph:
        marks = dict.fromkeys(range(len(self)), False) | dict.fromkeys(terminals, True)
        return replace(self, vertex_data={**self.vertex_data, "terminal": marks})

    def with_sorted_edges(self) -> Graph:
        """What is decomposed, so that the order in which edges were listed breaks no tie."""
        codes = self.pairs[:, 0] * len(self) + self.pairs[:, 1]
        if (codes[:-1] < codes[1:]).all():
            return self
        return Graph(self.names, self.pairs[codes.argsort()], decomposition=self.decomposition)

    def describe(self, place: int | Sequence[int]) -> str:
        if isinstance(place, int):
            return f"vertex {self.names[place]!r}"
        return f"edge {tuple(self.names[end] for end in place)!r}"

    def to_networkx(self, directed: bool = False, multigraph: bool = False) -> networkx.Graph:
        """One of the three views, with its attributes."""
        names, ends = self.names, self._ends.tolist()
        rows = zip(map(tuple, ends), rows_of(self.listed_data, len(ends)), strict=True)
        if not multigraph:
            kept = ((e if directed or e[0] < e[1] else e[::-1], x) for e, x in rows if e[0] != e[1])
            rows = merge_rows(kept).items()
        elif self.mirrored and not directed:
            rows = (((u, v), data) for (u, v), data in rows if u <= v)
        vertices = zip(names, rows_of(self.vertex_data, len(self)), strict=True)
        edges = ((names[u], names[v], data) for (u, v), data in rows)
        return to_networkx(vertices, edges, directed, multigraph, self.decomposition)

    def report_losses(self, directed: bool, multigraph: bool) -> None:
        """Warn, once, of what is lost to a caller that takes this view."""
        if self.needs_directions and not directed:
            raise InputError(
                "--directed was given, but this is a question about undirected graphs. Leave it "
                "out, or state the problem in a definition with `directed = true`"
            )
        for loss in self._losses(directed, multigraph):
            if loss not in self._reported:
                self._reported.add(loss)
                warnings.warn(loss, stacklevel=3)

    def _losses(self, directed: bool, multigraph: bool) -> Iterator[str]:
        if self.directed and not directed and not self.mirrored and len(self.pairs):
            yield "the graph is directed; its directions are dropped"
        if not multigraph:
            yield from self._loops_and_parallels()
        elif self.mirrored and not (directed or self.symmetric):
            yield "every edge is listed both ways, and is read as one edge, not two"

    def _loops_and_parallels(self) -> Iterator[str]:
        if len(ends := self._ends) == len(self.pairs):
            return
        if len(loops := ends[ends[:, 0] == ends[:, 1], 0]):
            which = f"{len(loops)} loops, the first" if len(loops) > 1 else "the loop"
            yield f"dropped {which} at {self.describe(int(loops[0]))}"
        if len(ends) - len(loops) > len(self.pairs) and not self.parallel:
            kept = _distinct(ends, len(self)) if self.directed or self.mirrored else self.pairs
            if repeats := len(ends) - len(loops) - len(kept):
                edges = "edge into the one" if repeats == 1 else "edges into those"
                yield f"merged {repeats} parallel {edges} with the same ends"

    @cached_property
    def _ends(self) -> Pairs:
        return as_pairs(self.listed)

    @property
    def _identity(self) -> tuple[tuple[Hashable, ...], bytes]:
        return tuple(self.names), self.pairs.tobytes()

    def _complete(self, attribute: str, places: Sequence[Any], found: dict[Any, Any]) -> list[Any]:
        if len(found) < len(places):
            missing = next(place for place in places if place not in found)
            raise InputError(f"{self.describe(missing)} has no attribute {attribute!r}")
        return list(map(found.__getitem__, places))

    def _merged(
        self, attribute: str, values: Iterable[tuple[Pair, Any]], how: str | None
    ) -> dict[Pair, Any]:
        found: dict[Pair, Any] = {}
        for place, value in values:
            if place not in found:
                found[place] = value
            elif how and all(isinstance(x, Rational) for x in (found[place], value)):
                found[place] = MERGES[how](found[place], value)
            elif found[place] is not value and found[place] != value:
                raise InputError(
                    f"the {self.describe(place)} has two values: {found[place]} and {value}, for "
                    f"{attribute!r}. For weights, give --parallel min, max or sum; in Python, "
                    "`parallel`"
                )
        return found


GraphLike = Graph | ForeignGraph
"""A networkx or igraph graph, an adjacency matrix, or a pandas table of edges."""


def as_graph(
    graph: GraphLike,
    *,
    directed: bool = False,
    multigraph: bool = False,
    parallel: str | None = None,
) -> Graph:
    """Convert a graph of networkx or another library, which is left unchanged.

    The flags say whether the caller uses directions, and parallels and loops. What it does not
    use is reported in a warning, but the Graph keeps everything.
    """
    converted = graph if isinstance(graph, Graph) else Graph(**fields_of(graph))
    converted = replace(converted, parallel=parallel) if parallel else converted
    converted.report_losses(directed, multigraph)
    return converted


def as_pairs(pairs: Pairs | Iterable[Sequence[int]]) -> Pairs:
    if isinstance(pairs, np.ndarray):
        return np.ascontiguousarray(pairs, np.int64).reshape(-1, 2)
    return np.fromiter(chain.from_iterable(pairs), np.int64).reshape(-1, 2)


def check_size(vertices: int, edges: int, subject: str) -> None:
    """Refuse a graph past the limits. Readers call this before they build anything."""
    for count, limit, noun in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > limit:
            raise LimitError(f"{subject} has {count:,} {noun}; the limit is {limit:,}")


def _distinct(ends: Pairs, vertices: int) -> Pairs:
    """Drop loops and repeated rows, and keep the order of the rest."""
    if np.count_nonzero(loops := ends[:, 0] == ends[:, 1]):
        ends = ends[~loops]
    codes = ends[:, 0] * vertices + ends[:, 1]
    ascending = np.sort(codes)
    if not np.count_nonzero(ascending[:-1] == ascending[1:]):
        return ends
    return ends[np.sort(np.unique(codes, return_index=True)[1])]


def _tuples(ends: Pairs) -> tuple[Pair, ...]:
    return tuple(zip(*ends.T.tolist(), strict=True))
