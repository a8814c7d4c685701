"""Adjacency lists: on each line a vertex, perhaps a colon, and its neighbours."""

from __future__ import annotations

import re
from collections import Counter

from ....algebra.errors import InputError
from ...model.graph import Graph, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.cells import COMMENTS, Row, Sheet
from ..text.draft import typed_names
from ..text.lines import Document
from ..text.values import is_number
from .counts import split_counts
from .names import check_name, report_odd_names

_WITH_COLON = re.compile(r'\s*+("[^"]*+" *+|[^:"{,;|\t]*+):(?!\S)(.*)')
_NETWORKX_COMMENT = re.compile(r"^# GMT \w{3} \w{3} ", re.M)


def read_lists(document: Document) -> list[Graph]:
    sheet = Sheet(document)
    rows = _rows_with_colons(document) or sheet.rows[bool(document.header) :]
    if sheet.dicts or not rows:
        raise InputError(f"{document.name} does not have a vertex and its neighbours on each line")
    return [_graph(document, rows)]


def as_lists(sheet: Sheet) -> Graph | None:
    """Return None for a table of another shape."""
    document = sheet.document
    if rows := _rows_with_colons(document):
        vertices = {cells[0] for _, cells in rows}
        if all(vertices.isdisjoint(c[1:]) for _, c in rows) and not all(map(is_number, vertices)):
            fault = (
                "this looks like keys and values; for lists of neighbours, pass --format adjlist"
            )
            raise document.error(rows[0].line, fault)
        return _graph(document, rows)
    by_networkx = _NETWORKX_COMMENT.search(document.text, 0, 1000) is not None
    if sheet.dicts or not sheet.rows or (not by_networkx and _could_be_edges(sheet)):
        return None
    has_title = not by_networkx and _may_start_with_a_title(sheet.rows)
    if not _are_lists(sheet.rows[has_title:], by_networkx):
        return None
    if has_title:
        doubt = "read as a vertex; if it is a title, pass --format adjlist --header"
        document.warn(sheet.rows[0].line, doubt)
    return _graph(document, sheet.rows)


def _may_start_with_a_title(rows: list[Row]) -> bool:
    word, *others = rows[0].cells
    return not (others or is_number(word) or any(word in cells for _, cells in rows[1:]))


def _could_be_edges(sheet: Sheet) -> bool:
    """Whether the rows are pairs (the last may be cut), edges below their counts, or a triangle."""
    rows, widths = sheet.rows, Counter(len(cells) for _, cells in sheet.rows)
    if widths[1] == 2 and len(widths) == 2 and split_counts(sheet.document, rows)[0]:
        return True
    if len(rows) == widths[3] == 3:  # Read as edges, the triangle keeps its weights.
        return {c[1] for _, c in rows if is_number(c[2])} == {c[0] for _, c in rows}
    return max(widths) <= 2 and (widths[1] < 2 or not widths[2])


def _are_lists(rows: list[Row], by_networkx: bool) -> bool:
    """Every vertex must start one row, and something must tell the rows from weighted edges."""
    if len({cells[0] for _, cells in rows}) < len(rows):
        return False
    lists = {cells[0]: set(cells[1:]) for _, cells in rows}
    if not all(others <= lists.keys() for others in lists.values()):
        return False
    is_mutual = all(u != v and u in lists[v] for u, others in lists.items() for v in others)
    return by_networkx or is_mutual or not all(lists.values())


def _rows_with_colons(document: Document) -> list[Row]:
    """Split lines of `vertex: neighbours`, if all have that form, except perhaps a title."""
    lists = []
    for position, (line, text) in enumerate(document.lines(COMMENTS)):
        if found := _WITH_COLON.fullmatch(text):
            neighbours = found[2].strip(" \t;").removeprefix("[").removesuffix("]")
            lists.append((line, found[1], neighbours))
        elif position:
            return []
    has_spaces = any(" " in vertex.strip(" \"'") for _, vertex, _ in lists)
    name = r'"[^"]*+"|[^,;]+' if has_spaces else r'"[^"]*+"|[^\s,;]+'
    rows = [
        Row(line, [word.strip(" \t\"'") for word in (vertex, *re.findall(name, neighbours))])
        for line, vertex, neighbours in lists
    ]
    return rows if len(rows) > 1 else []


def _graph(document: Document, rows: list[Row]) -> Graph:
    index = {name: vertex for vertex, name in enumerate(dict.fromkeys(c[0] for _, c in rows))}
    pairs = []
    for line, (vertex, *others) in rows:
        for name in (vertex, *filter(None, others)):
            check_name(document, line, name)
            if name not in index and re.search(r"[:(]", name):
                raise document.expected(line, "a neighbour without a weight", [name])
        pairs += ((index[vertex], index.setdefault(name, len(index))) for name in others if name)
    check_size(len(index), 0, document.name)
    report_odd_names(document, index)
    ends = as_pairs(pairs)
    return Graph(typed_names(index), ends, mirrored=is_mirrored(ends))
