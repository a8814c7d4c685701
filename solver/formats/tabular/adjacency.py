"""Adjacency matrices and adjacency lists. `as_...` returns None for a table of another shape."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from ....algebra.errors import InputError
from ...model.graph import Graph, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.cells import Row, Sheet
from ..text.draft import typed_names
from ..text.lines import Document, quoted
from ..text.values import is_number, is_zero, literal, text_columns
from .counts import split_counts
from .evidence import check_name, report_odd_names
from .header import plain

Framing = tuple[list[str] | None, list[Row]]
"""The names of a matrix's vertices, if it gives any, and the rows of its entries."""

_TITLE_ROWS = 4
_HEAD = re.compile(r'\s*+("[^"]*+" *+|[^:"{,;|\t]*+):(?!\S)(.*)')  # `vertex: neighbours`
_NETWORKX_STAMP = re.compile(r"^# GMT \w{3} \w{3} ", re.M)


def read_matrix(document: Document) -> list[Graph]:
    if (graph := as_matrix(Sheet(document), declared=True)) is None:
        raise InputError(f"{document.name} is no square matrix of numbers")
    return [graph]


def read_lists(document: Document) -> list[Graph]:
    sheet = Sheet(document)
    rows = _colon_lists(sheet) or sheet.rows[bool(document.header) :]
    if sheet.dicts or not rows:
        raise InputError(f"{document.name} does not have a vertex and its neighbours on each line")
    return [_from_lists(document, rows)]


def as_matrix(sheet: Sheet, declared: bool = False) -> Graph | None:
    """Names may stand along the top, the left, or both; a title or the size may stand above."""
    document, rows = sheet.document, sheet.rows
    for skipped in range(min(_TITLE_ROWS, len(rows))):
        if skipped and len(rows[skipped - 1].cells) >= len(rows[-1].cells):
            break
        for names, entries in _framings(document, rows[skipped:], declared):
            for line, cells in rows[:skipped]:
                if set(cells) != {str(len(entries))}:
                    document.warn(line, f"skipped {quoted(' '.join(cells))} as a title")
            ends = {frozenset(cells[:2]) for _, cells in entries if cells[:1] != cells[1:2]}
            if not (declared or names) and len(ends) == len(entries) == 3:
                doubt = "read as a matrix; for three edges with weights, pass --format edgelist"
                document.warn(entries[0].line, doubt)
            return _from_matrix(document, names, entries)
    return None


def as_lists(sheet: Sheet) -> Graph | None:
    """Without colons, every vertex must have its own row, as networkx and textbooks have it."""
    document, rows = sheet.document, sheet.rows
    if lists := _colon_lists(sheet):
        heads = {cells[0] for _, cells in lists}
        others = {name for _, cells in lists for name in cells[1:]}
        if heads & others or all(map(is_number, heads)):
            return _from_lists(document, lists)
        raise document.error(
            lists[0].line,
            "this looks like keys and values; for lists of neighbours, pass --format adjlist",
        )
    widths = Counter(len(cells) for _, cells in rows)
    stamped = _NETWORKX_STAMP.search(document.text, 0, 1000) is not None
    # Rows of two with one lone name are as likely a truncated edge list.
    if sheet.dicts or not rows or not (stamped or max(widths) > 2 or (widths[2] and widths[1] > 1)):
        return None
    if len({cells[0] for _, cells in rows}) < len(rows):
        return None
    is_counted = widths[1] == 2 and len(widths) == 2 and len(rows[0].cells) == 1
    if is_counted and not stamped and split_counts(document, rows)[0]:
        return None  # The two lone numbers are n and m.
    lists = {cells[0]: set(cells[1:]) for _, cells in rows}
    if not all(others <= lists.keys() for others in lists.values()):
        return None
    mutual = all(u != v and u in lists[v] for u, others in lists.items() for v in others)
    if not (stamped or mutual or 1 in widths):
        return None
    if len(rows) == widths[3] == 3 and {c[1] for _, c in rows if is_number(c[2])} == set(lists):
        return None  # The same triangle as an edge list, which keeps its weights.
    return _from_lists(document, rows)


def _framings(document: Document, rows: list[Row], declared: bool) -> Iterator[Framing]:
    """The readings of the rows as an adjacency matrix, the likeliest first."""
    top, below, size = rows[0].cells, rows[1:], len(rows)
    if len(rows[-1].cells) > size + 1 or not size - 1 <= len(top) <= size + 1:
        return
    fits = _is_square if declared else _is_adjacency
    left, right = [cells[0] for _, cells in rows], [Row(line, cells[1:]) for line, cells in rows]
    if not document.header and fits(rows):
        yield None, rows
    if document.header is not False and len(set(names := top[1 - size :])) == size - 1 > 1:
        if len(top) < size or not is_number(top[0]) or size > 4:
            if set(names) == set(left[1:]):
                by_name = dict(zip(left[1:], right[1:], strict=True))
                entries = [by_name[name] for name in names]
                if fits(entries) or _is_clearly_labelled(top, entries):
                    yield names, entries
            elif _name_the_same(left[1:], names) and fits(right[1:]):
                yield names, right[1:]
        if len(top) < size and fits(below):
            yield top, below
    if len(set(left)) == size and fits(right):
        yield left, right


def _name_the_same(left: list[str], top: list[str]) -> bool:
    """Rows may be only numbered, or spelled a little otherwise. Other names are a second side."""
    counted = ([str(first + row) for row in range(len(left))] for first in (0, 1))
    return left in counted or list(map(plain, left)) == list(map(plain, top))


def _is_clearly_labelled(top: list[str], entries: list[Row]) -> bool:
    """Two or three numbered rows may as well be edges, and rows of names are lists of them."""
    if all(map(is_number, top[1:])):
        return not top[0] and (len(entries) > 3 or _is_adjacency(entries, 2))
    is_full = not top[0] or all(len(cells) == len(entries) for _, cells in entries)
    return is_full and all(set(cells).isdisjoint(top[-len(entries) :]) for _, cells in entries)


def _is_square(rows: Sequence[Row]) -> bool:
    return all(len(cells) == len(rows) for _, cells in rows) and all(
        map(is_number, {cell for _, cells in rows for cell in cells})
    )


def _is_adjacency(rows: Sequence[Row], least: int = 3) -> bool:
    """A few weighted edges are a square of numbers too, but hardly one with these marks."""
    if len(rows) < least or not _is_square(rows):
        return False
    matrix = [cells for _, cells in rows]
    return (
        all(is_zero(row[position]) for position, row in enumerate(matrix))
        or all(literal(cell) in (0, 1) for cell in set().union(*matrix))
        or (len(matrix) > 3 and matrix == [list(column) for column in zip(*matrix, strict=True)])
    )


def _from_matrix(document: Document, names: list[str] | None, rows: Sequence[Row]) -> Graph:
    """A non-zero entry is an edge and its weight. A matrix that is not symmetric is directed."""
    pairs, weights = [], []
    # Blank entries make rows short. If only the last row is short, the file was cut.
    has_blanks = any("" in cells or len(cells) < len(rows) for _, cells in rows[:-1])
    for u, (line, cells) in enumerate(rows):
        if len(cells) > len(rows) or (len(cells) < len(rows) and not has_blanks):
            raise document.error(line, f"{len(cells)} entries, but the matrix has {len(rows)} rows")
        for v, cell in enumerate(cells):
            if cell in ("", "0") or (u == v and not is_number(cell)):
                continue
            if not is_number(cell):
                raise document.expected(line, "an entry of the adjacency matrix", [cell])
            if not is_zero(cell):
                pairs.append((u, v))
                weights.append(cell)
    ends = as_pairs(pairs)
    entries = dict(zip(pairs, map(literal, weights), strict=True))
    symmetric = all(entries.get((v, u)) == entry for (u, v), entry in entries.items())
    vertices: Sequence[Hashable] = typed_names(names) if names else range(1, len(rows) + 1)
    graph = Graph(vertices, ends, symmetric=True, listed_data=text_columns(weight=weights))
    return replace(graph, directed=not symmetric, mirrored=symmetric)


def _colon_lists(sheet: Sheet) -> list[Row]:
    """The rows of `vertex: neighbour neighbour`, if all are such, below at most one title."""
    rows = []
    for number, (line, text) in enumerate(sheet.document.lines(("#", "%"))):
        if found := _HEAD.fullmatch(text):
            listed = found[2].strip(" \t;").removeprefix("[").removesuffix("]")
            rows.append((line, found[1], listed))
        elif number:
            return []
    if len(rows) < 2:
        return []
    heads = {head.strip(" \"'") for _, head, _ in rows}
    name = r'"[^"]*+"|[^,;]+' if any(" " in head for head in heads) else r'"[^"]*+"|[^\s,;]+'
    return [
        Row(line, [word.strip(" \t\"'") for word in (head, *re.findall(name, listed))])
        for line, head, listed in rows
    ]


def _from_lists(document: Document, rows: Sequence[Row]) -> Graph:
    index = {head: vertex for vertex, head in enumerate(dict.fromkeys(c[0] for _, c in rows))}
    pairs = []
    for line, (head, *others) in rows:
        for name in (head, *filter(None, others)):
            check_name(document, line, name)
            if name not in index and re.search(r"[:(]", name):
                raise document.expected(line, "a neighbour without a weight", [name])
        pairs += ((index[head], index.setdefault(name, len(index))) for name in others if name)
    check_size(len(index), 0, document.name)
    report_odd_names(document, index)
    ends = as_pairs(pairs)
    return Graph(typed_names(index), ends, mirrored=is_mirrored(ends))
