"""Decide whether a table is an edge list, when no header says so. A doubt is never silent."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Collection
from itertools import combinations

from ..text.cells import Sheet
from ..text.lines import Document, is_natural, quoted
from ..text.values import SPREADSHEET_ERROR, is_number, literal
from .header import INDEX, EdgeTable, plain

_WIDEST, _SAMPLE = 8, 20_000  # The columns and rows that are compared.
_GAPS = ("NA", "N/A", "NaN", "nan", "NULL", "null", "None")


def check_shape(sheet: Sheet, table: EdgeTable) -> None:
    """Refuse rows whose cells may have slipped, as they do where a name holds the separator."""
    document, (titles, rows, ends, certain) = sheet.document, table
    first = [] if certain or not rows else rows[0].cells
    link = ".-." if len(rows) == 1 and len(first) > 2 else ".(--|->)."
    if len(first) > 1 and all(re.search(link, text) for text in first):
        raise document.error(rows[0].line, "this looks like several edges; write one edge a line")
    for line, cells in rows:
        if len(cells) <= max(ends):
            raise document.error(
                line,
                f"expected the two ends of an edge, found {quoted(' '.join(cells))}; if the rows "
                "are lists of neighbours, pass --format adjlist",
            )
        if line in sheet.dicts and len(cells) > 2:
            raise document.error(line, "more than two names before {...}; quote names with spaces")
        if not titles and not certain and len(cells) != len(rows[0].cells):
            raise document.error(
                line,
                f"{len(cells)} columns, but line {rows[0].line} has {len(rows[0].cells)}. Quote "
                "names that hold spaces, pass --columns 1,2, or name a format: adjlist or metis",
            )
    longer = (row for row in rows if len(row.cells) > len(titles))
    spilled = (row for row in longer if not all(map(is_number, row.cells[len(titles) :])))
    if titles and not document.columns and (row := next(spilled, None)):
        fault = f"{len(row.cells)} columns, but the header has {len(titles)}"
        if max(ends) == len(titles) - 1:
            raise document.error(row.line, f"{fault}; quote the names, or pass --columns")
        document.warn(row.line, fault)


def check_ends(sheet: Sheet, table: EdgeTable) -> None:
    """Refuse a table that looks like something else, and warn where it could be."""
    table = table._replace(rows=table.rows[:_SAMPLE])
    titles, rows, (source, target), _ = table
    width, line = len(rows[0].cells), rows[0].line
    columns = [
        {cells[c] for _, cells in rows if c < len(cells)} for c in range(min(width, _WIDEST))
    ]
    if likeness := _other_likeness(sheet, table, columns):
        looks, u, v = likeness
        advice = f"if columns {u + 1} and {v + 1} are the ends, pass --columns {u + 1},{v + 1}"
        raise sheet.document.error(line, f"this looks like {looks}; {advice}")
    if not (further := columns[target + 1 :]):
        return
    reading = f"columns {source + 1} and {target + 1} are read as the ends"
    tails, heads = columns[source], columns[target]
    stands_apart = len(tails) == len(rows) > 3 or tails.isdisjoint(heads)
    looks_alike = stands_apart and _are_ends(heads, further[0], 2)
    if looks_alike or (_counts_rows(table) and all(map(is_natural, further[0]))):
        advice = f"pass --columns {target + 1},{target + 2}; for lists, --format adjlist"
        sheet.document.warn(line, f"{reading}; if the first is no vertex, {advice}")
    elif titles or width > 4 or width == len(rows) == 4 or not all(map(_is_numeric, further)):
        sheet.document.warn(line, f"{reading}; --columns picks others")


def _other_likeness(
    sheet: Sheet, table: EdgeTable, columns: list[set[str]]
) -> tuple[str, int, int] | None:
    """What else the table looks like, and its likeliest ends.

    The two ends draw on one set of names, or else no other two columns do.
    """
    titles, rows, (source, target), _ = table
    tails, heads, further = columns[source], columns[target], columns[target + 1 :]
    words = [column for column in further if not _is_numeric(column)]
    has_row_labels = source > 0 and not _is_numeric(columns[0])
    is_wide = len(rows[0].cells) > _WIDEST
    is_matrix = (has_row_labels or is_wide) and all(map(_is_numeric, columns[source:]))
    if further and (is_matrix or _are_entries(table)):
        return "a matrix, but not a square of numbers with one set of names", source, target
    if further and titles and (title := plain(titles[source])) and INDEX.fullmatch(title):
        return "a table of numbered rows", target, target + 1
    if tails.isdisjoint(heads):
        for u, v in combinations(range(source, len(columns)), 2):
            # Among numbers this may be chance, unless the first column is one of ids.
            is_apart = u > source and (len(tails) == len(rows) or not _is_numeric(tails))
            if _are_ends(columns[u], columns[v]) and (is_apart or not _is_numeric(heads)):
                return "a table with its ends in other columns", u, v
        is_relation = len(heads) == 1 and not _is_numeric(heads)
        if further and is_relation and _is_numeric(tails) == _is_numeric(further[0]):
            return "SIF, with a relation between the ends", source, target + 1
        if _are_measures(tails) or _are_measures(heads):
            return "a table of measurements", source, target
        if words and not sheet.separator:
            return "text, or names that hold spaces", source, target
    if any(not column.isdisjoint(tails | heads) for column in words):
        return "lists of neighbours (--format adjlist), or names with spaces", source, target
    return None


def check_name(document: Document, line: int, name: str) -> None:
    if name.isalnum():
        return
    if not name:
        raise document.error(line, "one end of this edge is empty")
    if SPREADSHEET_ERROR.fullmatch(name):
        raise document.error(line, f"one end of this edge is {name}, a spreadsheet's error")
    if "\n" in name:
        raise document.error(line, f"the name {quoted(name)} holds a line break; is a quote open?")
    unbalanced = sum(map(name.count, "([{")) != sum(map(name.count, ")]}"))
    if unbalanced and len(name) > 1 and (name[0] in "([{" or name.rstrip(".,;")[-1:] in ")]}"):
        raise document.error(
            line, f"the name {quoted(name)} is cut in two; remove the brackets, or quote the names"
        )


def report_odd_names(document: Document, names: Collection[str]) -> None:
    """Warn of a gap or a total that passes for a vertex, and of one vertex spelled in two ways."""
    words = [name for name in names if not is_number(name)]
    few = words if len(words) < 3 and len(names) > 10 else [word for word in words if word in _GAPS]
    doubts = [f"{quoted(name)} is read as a vertex" for name in few[:1]]
    seen: dict[object, str] = {}
    for name in names:
        if (other := seen.setdefault(_meaning(name), name)) != name:
            doubts.append(f"{quoted(other)} and {quoted(name)} are read as two vertices")
            break
    for doubt in doubts:
        warnings.warn(f"{document.name}: {doubt}", stacklevel=2)


def report_hidden_rows(sheet: Sheet, table: EdgeTable, names: Collection[str]) -> None:
    """`#red,ash` may be an edge. With a vertex after the mark, it is one that was switched off."""
    line, cells = table.rows[0]
    for number, (marked, *others) in (row for row in sheet.remarks if len(row.cells) == len(cells)):
        name = marked[1:]
        is_new = (
            name[:1].isalnum()
            and name not in names
            and not (is_number(name) and is_number(others[0]))
        )
        if is_new and (others[0] in names or number > line):
            doubt = f"skipped as a comment; if {quoted(marked)} is a vertex, quote it"
            sheet.document.warn(number, doubt)
            return


def _are_ends(first: set[str], second: set[str], share: int = 3) -> bool:
    """Words that two columns share are names. Small numbers meet by chance, so many must."""
    shared = first & second
    if not all(map(is_number, shared)):
        return True
    return len(shared) > 1 and share * len(shared) >= max(len(first), len(second))


def _counts_rows(table: EdgeTable) -> bool:
    """Does the first end count 1, 2, 3, and not just as it does along a path?"""
    tails, heads = ([cells[end] for _, cells in table.rows] for end in table.ends)
    counters = (list(map(str, range(first, first + len(tails)))) for first in (0, 1))
    return tails in counters and tails[1:] != heads[:-1]


def _is_numeric(column: set[str]) -> bool:
    return all(map(is_number, filter(None, column)))


def _are_entries(table: EdgeTable) -> bool:
    """The first columns of a matrix are mostly 0 and 1, or often both 0."""
    first, compared = table.ends[0], 2 if len(table.rows) > 2 else 3
    rows = [set(map(literal, cells[first:][:compared])) for _, cells in table.rows[:1000]]
    mostly_bits = 3 * sum(row <= {0, 1} for row in rows) > 2 * len(rows) > 2
    return mostly_bits or rows.count({0}) > 1 + len(rows) // 10


def _are_measures(column: set[str]) -> bool:
    return _is_numeric(column) and 2 * sum(type(literal(x)) is int for x in column) < len(column)


def _meaning(name: str) -> object:
    """Spreadsheets write 7 as 7.0, an accent or a space has several codes, and people mix case."""
    text = " ".join(unicodedata.normalize("NFKC", name).split()).rstrip(".")
    # In 01 the zero is meant, and in short names such as a and A, the case.
    if is_number(text) and not re.match(r"0\d", text):
        return literal(text)
    return text.casefold() if len(text) > 2 else text
