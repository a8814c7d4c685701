"""Pajek .net. networkx's reader needs a line for every vertex, and has no lists of neighbours."""

from __future__ import annotations

import re
from itertools import takewhile

from ....algebra.errors import InputError
from ...model.attributes import Value
from ...model.graph import Graph, check_size
from ..text.draft import Draft
from ..text.lines import Document
from ..text.values import is_number, is_zero, literal

Rows = list[tuple[int, list[str]]]

_WORD = re.compile(r'"([^"]*)"|([^\s,;]+)')
_OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(document: Document) -> list[Graph]:
    """Vertices are named by their labels if those tell them all apart, and else by number."""
    sections = _sections(document)
    if not sections or sections[0][0][1][0].lower() != "*vertices":
        raise InputError(f"{document.name} does not start with `*Vertices N`")
    (start, header), *rows = sections[0]
    if len(header) not in (2, 3):
        raise document.expected(start, "`*Vertices N`", header)
    vertices, *first_mode = (document.natural(start, word) for word in header[1:])
    check_size(vertices, 0, f"{document.place(start)}: the header")
    draft = Draft(document, vertices={number: {} for number in range(1, vertices + 1)})
    for line, (number, *rest) in rows:
        draft.vertices[document.index(line, number, vertices) + 1] = _vertex_data(rest)
    if len(sections) == 1:
        document.warn(start, "no `*Edges` or `*Arcs` follow; is the file truncated?")
    for (line, (title, *_)), *rows in sections[1:]:
        if (kind := title.lower()) not in _OF_EDGES:
            raise document.expected(line, "`*Edges` or `*Arcs`, of one network", [title])
        if kind == "*matrix":
            _add_matrix(draft, line, rows, *first_mode)
        else:
            _add_edges(draft, rows, kind)
    return [draft.graph(draft.labels())]


def _sections(document: Document) -> list[Rows]:
    sections: list[Rows] = []
    for line, text in document.lines(("%", "#")):
        words = [bare or inner for inner, bare in _WORD.findall(text)]
        if not words or words[0].lower() == "*network":
            continue
        if words[0].startswith("*"):
            sections.append([])
        if sections:
            sections[-1].append((line, words))
    return sections


def _vertex_data(words: list[str]) -> dict[str, Value]:
    """A label, coordinates, a shape, and then keys and values; each may be left out."""
    place = list(takewhile(is_number, words[1:4]))
    rest = words[1 + len(place) :]
    label: dict[str, Value] = {"label": words[0]} if words else {}
    return (
        _pairs(rest[len(rest) % 2 :]) | dict(zip("xyz", map(literal, place), strict=False)) | label
    )


def _pairs(words: list[str]) -> dict[str, Value]:
    return dict(zip(words[::2], map(literal, words[1::2]), strict=False))


def _add_edges(draft: Draft, rows: Rows, kind: str) -> None:
    document, is_list = draft.document, kind.endswith("list")
    for line, words in rows:
        if len(words) < 2 and not is_list:
            raise document.expected(line, "the two ends of an edge", words)
        # In a list, Pajek ignores a minus sign.
        ends, rest = (
            ([w.removeprefix("-") for w in words], []) if is_list else (words[:2], words[2:])
        )
        data = _pairs(["weight", *rest] if rest and is_number(rest[0]) else rest)
        u, *others = (document.index(line, end, len(draft.vertices)) + 1 for end in ends)
        for v in others:
            draft.add_edge(line, u, v, data, kind.startswith("*arcs"))


def _add_matrix(draft: Draft, start: int, rows: Rows, first_mode: int = 0) -> None:
    """With two modes, the rows are the first and the columns the second."""
    document, width = draft.document, len(draft.vertices) - first_mode
    entries = [(line, word) for line, words in rows for word in words]
    document.check_count(start, (first_mode or width) * width, len(entries), "entries")
    for position, (line, word) in enumerate(entries):
        if not is_number(word):
            raise document.expected(line, "an entry of the matrix", [word])
        if not is_zero(word):
            row, column = divmod(position, width)
            data = {"weight": literal(word)}
            draft.add_edge(line, row + 1, first_mode + column + 1, data, not first_mode)
