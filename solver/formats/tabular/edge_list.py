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
from .bulk import read_in_bulk
from .counts import StatedCounts, commented_counts, konect_kind, split_counts
from .ends import check_ends, check_lengths
from .header import EdgeTable, split_header
from .lists import as_lists
from .matrix import as_matrix
from .names import check_name, report_commented_edges, report_odd_names

_SNAP_DIRECTED = re.compile(r"^#\s*Directed", re.M)
_TWO_NUMBERS = re.compile(r"^[0-9]++[ \t,;][0-9]++$", re.M)
_ARROWS = ("-", "--", "->", "-->", "<->")
# An item of a Python dict. The last alternative steps over a value that is a collection.
_ITEM = re.compile(
    r"""'([^']*+)': (?:'([^']*+)'|"([^"]*+)"|Fraction\((-?\d+), (\d+)\)"""
    r"""|(?:np\.\w+\(|Decimal\(')?([\w.+-]++)|[\[{(][^\]})]*+)"""
)


def read_table(document: Document) -> list[Graph]:
    """Read an adjacency matrix, adjacency lists or an edge list: the first of these that fits."""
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
    # Refuse too many vertices before the slow parse. A line of two numbers is always an edge.
    if 2 * document.text.count("\n") >= MAX_VERTICES:
        names = set(words(" ".join(_TWO_NUMBERS.findall(document.text))))
        check_size(len(names), 0, document.name)
    sheet = Sheet(document)
    names = (name for _, cells in sheet.rows for name in cells[:2])
    if sheet.comments and (marks := comment_marks(names)) != COMMENTS:
        return Sheet(document, marks)
    return sheet


def _edge_list(sheet: Sheet) -> Graph:
    table, counts = _split_top(sheet)
    arrows = {cells[1] if len(cells) > 2 else "" for _, cells in table.rows}
    if arrows and arrows <= set(_ARROWS) and not table.is_certain:
        table = table._replace(ends=(0, 2))
    check_lengths(sheet, table)
    graph = _graph(sheet, table, counts)
    if table.rows and not table.is_certain:
        check_ends(sheet, table)
    kinds = {*arrows, *graph.listed_data.get("Type", {}).values()}  # Gephi writes this column.
    directed = not kinds.isdisjoint(("->", "-->", "Directed"))
    if directed and not kinds.isdisjoint(("-", "--", "<->", "Undirected")):
        doubt = "arcs and edges are mixed; each row is read as one arc"
        sheet.document.warn(table.rows[0].line, doubt)
    return replace(graph, directed=directed)


def _split_top(sheet: Sheet) -> tuple[EdgeTable, StatedCounts | None]:
    """Separate the header and the counts from the rows of edges."""
    document, counts = sheet.document, commented_counts(sheet.document)
    if not sheet.rows and not counts:
        raise InputError(f"{document.name} holds no graph, only comments")
    table = split_header(sheet)
    if counts or konect_kind(document):
        return table._replace(is_certain=True), counts
    if table.titles or sheet.dicts or document.header is False:
        return table, None
    counts, rows = split_counts(document, table.rows)
    return table._replace(rows=rows, is_certain=table.is_certain or counts is not None), counts


def _graph(sheet: Sheet, table: EdgeTable, counts: StatedCounts | None) -> Graph:
    """Number the vertices in the order in which their names first appear."""
    document, (source, target) = sheet.document, table.ends
    ends = [name for _, cells in table.rows for name in (cells[source], cells[target])]
    if konect_kind(document) == "bip":
        ends = [f"{'LR'[position % 2]}{name}" for position, name in enumerate(ends)]
    index = {name: vertex for vertex, name in enumerate(dict.fromkeys(ends))}
    check_size(len(index), 0, document.name)
    if not all(map(str.isalnum, index)):
        for position, name in enumerate(ends):
            check_name(document, table.rows[position // 2].line, name)
    pairs = np.fromiter(map(index.__getitem__, ends), np.int64, len(ends)).reshape(-1, 2)
    if counts and counts.edges not in (len(pairs), len(np.unique(np.sort(pairs), axis=0))):
        document.check_count(counts.line, counts.edges, len(pairs), "edges")
    names = typed_names([*index, *(_isolated(document, counts, index) if counts else ())])
    if names and isinstance(names[0], str):
        report_odd_names(document, index)
    if table.rows:
        report_commented_edges(sheet, table.rows[0], index)
    return Graph(names, pairs, mirrored=is_mirrored(pairs), listed_data=_attributes(sheet, table))


def _isolated(document: Document, counts: StatedCounts, names: Iterable[str]) -> Iterable[str]:
    is_bipartite = konect_kind(document) == "bip"
    sides = {"L": counts.vertices, "R": counts.right} if is_bipartite else {"": counts.vertices}
    for side, size in sides.items():
        known = {name for name in names if name.startswith(side)}
        yield from isolated_vertices(document, counts.line, known, size, side)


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
