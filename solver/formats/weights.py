"""Weights and other data: lines of `vertex value` or `vertex vertex value`, read exactly."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import compress
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.toml import parse_toml
from ..model.attributes import exactly
from ..model.graph import Graph, Pair
from .tabular.header import named_ends, normalised
from .text.cells import Row, Sheet, cell, comment_marks
from .text.lines import Document, quoted
from .text.values import SPREADSHEET_ERROR, attribute_value, is_number, literal, read_number

NAMES_OF_WEIGHTS = ("weight", "weights", "cost", "length", "distance")
_NAMES_OF_VERTICES = ("id", "node", "nodeid", "vertex", "vertexid", "name", "label")


def read_weights(
    path: str | os.PathLike[str], graph: Graph, directed: bool = False
) -> tuple[dict[int, Fraction], dict[Pair, Fraction]]:
    """Return the weights by vertex index, and by edge (u, v) with u < v or, if directed, by arc."""
    return _Reader(Document.read(path), graph, directed, "weight").read(_weight, NAMES_OF_WEIGHTS)


def read_attribute(path: str | os.PathLike[str], graph: Graph, attribute: str) -> Graph:
    """Return the graph with this attribute. Its values may also be text, true, false or a list."""
    reader = _Reader(Document.read(path), graph, graph.directed, "value")
    return graph.with_attribute(attribute, *reader.read(_value, [normalised(attribute), "value"]))


class _Reader:
    def __init__(self, document: Document, graph: Graph, directed: bool, noun: str) -> None:
        self.document, self.directed, self.noun = document, directed, noun
        self.forms = f"`VERTEX {noun.upper()}` or `VERTEX VERTEX {noun.upper()}`"
        self.vertices: dict[str, list[int]] = {}
        for vertex, name in enumerate(graph.names):
            self.vertices.setdefault(str(name), []).append(vertex)
        self.sheet = Sheet(self.document, comment_marks(self.vertices))
        has_pairs = self.sheet.padded or any(len(cells) > 2 for _, cells in self.sheet.rows)
        self.edges = set(map(self._ordered, graph.arcs)) if has_pairs else set()

    def read(
        self, parse: Callable[[str, bool], Any], titles: Sequence[str]
    ) -> tuple[dict[int, Any], dict[Pair, Any]]:
        """`titles` are those that the column of values may have, the likeliest first."""
        rows = self._by_titles(*self._split_header(titles), titles)
        self._check_blanks(rows)
        has_commas = any("," in cells[-1] and is_number(cells[-1]) for _, cells in rows)
        values: dict[tuple[int, ...], Any] = {}
        for row in rows:
            scope = self._scope(row)
            try:
                value = parse(row.cells[-1], has_commas)
            except (InputError, LimitError) as error:
                raise type(error)(f"{self.document.place(row.line)}: {error}") from None
            if values.setdefault(scope, value) != value:
                fault = f"{_shown(row)} already has the {self.noun} {values[scope]}"
                raise self.document.error(row.line, fault)
        return (
            {scope[0]: value for scope, value in values.items() if len(scope) == 1},
            {scope: value for scope, value in values.items() if len(scope) == 2},
        )

    def _split_header(self, wanted: Sequence[str]) -> tuple[list[str], list[Row]]:
        """The data starts at the first row that names a vertex or ends in a number or boolean."""
        above: list[str] = []
        for start, (_, cells) in enumerate(self.sheet.rows):
            is_filled = is_number(cells[-1]) or isinstance(literal(cells[-1]), bool)
            is_headed = len(cells) == len(above) > 1 and any(
                name in self.vertices or normalised(title) in wanted
                for name, title in zip(cells, above, strict=True)
            )
            if is_headed or cells[0] in self.vertices or (is_filled and len(cells) in (2, 3)):
                return above if len(above) >= len(cells) > 1 else [], self.sheet.rows[start:]
            above = cells
        raise InputError(f"{self.document.name} has no line {self.forms} for this graph")

    def _by_titles(self, header: list[str], rows: list[Row], wanted: Sequence[str]) -> list[Row]:
        """Keep the columns of the vertices, and then that of the values."""
        titles = list(map(normalised, header))
        column = next((titles.index(title) for title in wanted if title in titles), None)
        keys = self._vertex_columns(titles, rows, column)
        values = _value_columns(titles, keys) if column is None else [column]
        if not keys or not values or [*keys, values[0]] == list(range(len(titles))):
            return rows
        if len(values) > 1:
            fault = f"several columns could hold the {self.noun}; give one the title {wanted[0]!r}"
            raise InputError(f"{self.document.name}: {fault}")
        self.sheet.padded.clear()  # The header has settled which cells are blank.
        return [Row(line, [cell(cells, c) for c in (*keys, *values)]) for line, cells in rows]

    def _vertex_columns(
        self, titles: list[str], rows: list[Row], values: int | None
    ) -> Sequence[int]:
        """Find the column of vertices, or the two of ends, given the column of values if known."""
        if len(titles) > 2 and (ends := named_ends(titles)):
            return ends
        known = [c for c in range(len(titles)) if c != values and self._has_vertices(rows, c)]
        if named := [c for title in _NAMES_OF_VERTICES for c in known if titles[c] == title]:
            first, second = named[0], named[0] + 1
            is_pair = second in known and len(titles) > 2 and self._are_ends(titles, rows, first)
            return [first, second] if is_pair else [first]
        return [] if values is None else list(compress(range(values), titles)) or known

    def _are_ends(self, titles: list[str], rows: list[Row], first: int) -> bool:
        """Whether this column and the next hold edges, and not a vertex and something about it."""
        pairs = [(cell(cells, first), cell(cells, first + 1)) for _, cells in rows]
        if titles[first + 1] in (titles[first], "neighbour", "neighbor", "next"):
            return True
        if len({u for u, _ in pairs}) < len(pairs):
            return True
        ends = (tuple(self.vertices.get(name, [-1])[0] for name in pair) for pair in pairs)
        are_edges = [self._ordered(pair) in self.edges for pair in ends]
        if any(are_edges):
            pair = f"{titles[first]!r} and {titles[first + 1]!r}"
            reading = f"{pair} are read as the ends of edges; if they are not, delete the second"
            if not all(are_edges):
                reading = f"{pair} are not all edges, so the {self.noun}s go to the vertices"
            self.document.warn(rows[0].line, reading)
        return all(are_edges)

    def _has_vertices(self, rows: list[Row], column: int) -> bool:
        return any(cell(cells, column) in self.vertices for _, cells in rows)

    def _check_blanks(self, rows: list[Row]) -> None:
        """`1,3,` may be an edge without its weight, or vertex 1 in a table of three columns."""
        padded = [row for row in rows if len(row.cells) == 2 and row.line in self.sheet.padded]
        pairs = [row for row in padded if all(name in self.vertices for name in row.cells)]
        edges = [row for row in pairs if self._indices(row.line, row.cells) in self.edges]
        has_third = any(len(cells) == 3 for _, cells in self.sheet.rows)
        if not pairs or not (has_third or len(edges) == len(rows)):
            return
        line, (u, v) = (edges or pairs)[0]
        advice = "for a vertex, put the empty cell in the middle, or leave it out"
        if edges:
            fault = f"the edge {quoted(u)} {quoted(v)} has a blank {self.noun}; {advice}"
            raise self.document.error(line, fault)
        self.document.warn(line, f"read as vertex {quoted(u)}, not an edge with a blank; {advice}")

    def _scope(self, row: Row) -> tuple[int, ...]:
        if len(row.cells) not in (2, 3):
            raise self.document.expected(row.line, self.forms, row.cells)
        first, *others = row.cells[:-1]
        scope = self._indices(row.line, [first, *filter(None, others)])
        if len(scope) == 2 and scope not in self.edges:
            kind = "arc" if self.directed else "edge"
            raise self.document.error(row.line, f"the graph has no {kind} {_shown(row)}")
        return scope

    def _indices(self, line: int, names: list[str]) -> tuple[int, ...]:
        for name in names:
            if name not in self.vertices:
                raise self.document.error(line, f"the graph has no vertex {quoted(name)}")
            if len(self.vertices[name]) > 1:
                raise self.document.error(line, f"several vertices are written {quoted(name)}")
        return self._ordered(tuple(self.vertices[name][0] for name in names))

    def _ordered(self, scope: tuple[int, ...]) -> tuple[int, ...]:
        return scope if self.directed else tuple(sorted(scope))


def _value_columns(titles: list[str], keys: Sequence[int]) -> list[int]:
    """Find the columns that could hold the values, when none has the expected title."""
    others = [column for column, title in enumerate(titles) if title and column not in keys]
    return [column for column in others if titles[column] not in _NAMES_OF_VERTICES] or others


def _weight(text: str, has_commas: bool) -> Fraction:
    return Fraction(read_number(text, has_commas, "weight"))


def _value(text: str, has_commas: bool) -> Any:
    if SPREADSHEET_ERROR.fullmatch(text) or not text:
        raise InputError(f"expected a value, found {quoted(text)}")
    if not text.startswith("["):
        if is_number(text):
            read_number(text, has_commas)  # This refuses an ambiguous one, with its line.
        return attribute_value(text, has_commas)
    with suppress(ValueError, RecursionError):
        return exactly(parse_toml(f"items = {text}", "the list")["items"])
    raise InputError(f"""write a list in quotes, as "[1, 2]" or "['a', 'b']"; got {quoted(text)}""")


def _shown(row: Row) -> str:
    return " ".join(quoted(name) for name in row.cells[:-1] if name)
