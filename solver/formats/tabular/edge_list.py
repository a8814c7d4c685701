"""Edge lists: two names a line, as SNAP, KONECT, networkx, spreadsheets and people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....algebra.errors import InputError
from ...model.attributes import Columns, Value, columns_of
from ...model.graph import MAX_VERTICES, Graph, check_size
from ...model.interchange import is_mirrored
from ..text.cells import COMMENTS, Sheet, cell, comment_marks
from ..text.draft import isolated_vertices, typed_names
from ..text.lines import Document, words
from ..text.values import is_number, literal, text_columns
from . import evidence
from .adjacency import as_lists, as_matrix
from .bulk import read_in_bulk
from .counts import StatedCounts, commented_counts, konect_kind, split_counts
from .header import EdgeTable, split_header

_SNAP_DIRECTED = re.compile(r"^#\s*Directed", re.M)
_TWO_NUMBERS = re.compile(r"^[0-9]++[ \t,;][0-9]++$", re.M)
_ARROWS = ("-", "--", "->", "-->", "<->")
# An item of a Python dict. The last alternative steps over a value that is a collection.
_ITEM = re.compile(
    r"""'([^']*+)': (?:'([^']*+)'|"([^"]*+)"|Fraction\((-?\d+), (\d+)\)"""
    r"""|(?:np\.\w+\(|Decimal\(')?([\w.+-]++)|[\[{(][^\]})]*+)"""
)


def read_table(document: Document) -> list[Graph]:
    """An adjacency matrix, adjacency lists or an edge list, by the shape of the rows."""
    is_known = document.columns or commented_counts(document) or konect_kind(document)
    return read_edge_list(document, may_be_other=not is_known)


def read_edge_list(document: Document, may_be_other: bool = False) -> list[Graph]:
    if (graph := read_in_bulk(document)) is None:
        sheet = _sheet(document)
        if may_be_other and (other := as_matrix(sheet) or as_lists(sheet)):
            return [other]
        graph = _edge_list(sheet)
    if graph.directed or konect_kind(document) == "asym" or _SNAP_DIRECTED.search(document.text):
        return [replace(graph, directed=True, mirrored=False)]
    return [graph]


def _sheet(document: Document) -> Sheet:
    # A line of two numbers is an edge in any layout, and far quicker to scan than to parse.
    if 2 * document.text.count("\n") >= MAX_VERTICES:
        names = set(words(" ".join(_TWO_NUMBERS.findall(document.text))))
        check_size(len(names), 0, document.name)
    sheet = Sheet(document)
    names = (name for _, cells in sheet.rows for name in cells[:2])
    if sheet.remarks and (marks := comment_marks(names)) != COMMENTS:
        return Sheet(document, marks)
    return sheet


def _edge_list(sheet: Sheet) -> Graph:
    document, konect = sheet.document, konect_kind(sheet.document)
    counts = commented_counts(document)
    if not sheet.rows and not counts:
        raise InputError(f"{document.name} holds no graph, only comments")
    table = split_header(sheet)
    if counts or konect:
        table = table._replace(certain=True)
    elif not table.titles and not sheet.dicts and document.header is not False:
        counts, rows = split_counts(document, table.rows)
        table = table._replace(rows=rows, certain=table.certain or counts is not None)
    arrows = {cells[1] if len(cells) > 2 else "" for _, cells in table.rows}
    if arrows and arrows <= set(_ARROWS) and not table.certain:
        table = table._replace(ends=(0, 2))
    evidence.check_shape(sheet, table)
    graph = _graph(sheet, table, counts, konect == "bip")
    if table.rows and not table.certain:
        evidence.check_ends(sheet, table)
    kinds = {*arrows, *graph.listed_data.get("Type", {}).values()}  # The latter is Gephi's.
    directed = not kinds.isdisjoint(("->", "-->", "Directed"))
    if directed and not kinds.isdisjoint(("-", "--", "<->", "Undirected")):
        document.warn(table.rows[0].line, "arcs and edges are mixed; each row is read as one arc")
    return replace(graph, directed=directed)


def _graph(sheet: Sheet, table: EdgeTable, counts: StatedCounts | None, bipartite: bool) -> Graph:
    """Number the names as they first appear."""
    document, (source, target) = sheet.document, table.ends
    ends = [name for _, cells in table.rows for name in (cells[source], cells[target])]
    if bipartite:
        ends = [f"{'LR'[position % 2]}{name}" for position, name in enumerate(ends)]
    index = {name: vertex for vertex, name in enumerate(dict.fromkeys(ends))}
    check_size(len(index), 0, document.name)
    if not all(map(str.isalnum, index)):
        for position, name in enumerate(ends):
            evidence.check_name(document, table.rows[position // 2].line, name)
    pairs = np.fromiter(map(index.__getitem__, ends), np.int64, len(ends)).reshape(-1, 2)
    isolated = []
    if counts:
        if counts.edges not in (len(pairs), len(np.unique(np.sort(pairs), axis=0))):
            document.check_count(counts.line, counts.edges, len(pairs), "edges")
        sides = {"L": counts.vertices, "R": counts.right} if bipartite else {"": counts.vertices}
        for side, size in sides.items():
            known = {name for name in index if name.startswith(side)}
            isolated += isolated_vertices(document, counts.line, known, size, side)
    names = typed_names([*index, *isolated])
    if names and isinstance(names[0], str):
        evidence.report_odd_names(document, index)
    if table.rows:
        evidence.report_hidden_rows(sheet, table, index)
    return Graph(names, pairs, mirrored=is_mirrored(pairs), listed_data=_attributes(sheet, table))


def _attributes(sheet: Sheet, table: EdgeTable) -> Columns:
    """The other columns by their titles. Without one, a number after the ends is the weight."""
    if sheet.dicts:
        return columns_of(dict(_items(sheet.dicts.get(line, ""))) for line, _ in table.rows)
    columns = {title: c for c, title in enumerate(table.titles) if title and c not in table.ends}
    for title in [title for title in columns if title.lower() == "weight"]:
        columns.setdefault("weight", columns[title])
    after = max(table.ends) + 1
    if after >= len(table.titles) and any(is_number(cell(c, after)) for _, c in table.rows):
        columns.setdefault("weight", after)
    texts = {title: [cell(cells, c) for _, cells in table.rows] for title, c in columns.items()}
    return text_columns(**texts)


def _items(text: str) -> Iterable[tuple[str, Value | None]]:
    for key, single, double, numerator, denominator, word in _ITEM.findall(text):
        if single or double:
            yield key, single or double
        elif numerator or word:
            yield key, None if word == "None" else literal(word or f"{numerator}/{denominator}")
