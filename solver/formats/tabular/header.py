"""Tell an edge list's header from its rows, and find the two columns that hold the ends."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from ....algebra.errors import InputError
from ..text.cells import Row, Sheet, cell
from ..text.lines import Document, is_natural, quoted
from ..text.values import is_number

Ends = tuple[int, int]

INDEX = re.compile(r"(edge|link|row)?(id|index|no|number)?")  # pandas leaves it unnamed.

_END = r"(node|vertex)?(id|name|label)?"
_FROM = "source|src|from|origin|tail|parent"
_TO = "target|tgt|dst|dest|destination|to|head|child"
_SOURCE, _TARGET = re.compile(f"({_FROM}){_END}"), re.compile(f"({_TO}){_END}")
# These name the ends only in the leading columns. Later, `start end` are times, and `x1 x2` data.
_LEADING = re.compile(
    r"u v|(?P<stem>[^\W\d]\w*)(1 (?P=stem)2|a (?P=stem)b)"
    rf"|({_FROM}|start)(?P<noun>\w*) ({_TO}|end)(?P=noun)"
)
_PREAMBLE, _SAMPLE = 10, 1000  # Rows.


class EdgeTable(NamedTuple):
    titles: list[str]
    """Empty without a header."""
    rows: list[Row]
    ends: Ends = (0, 1)
    certain: bool = False
    """The header or the user has named the ends."""


def split_header(sheet: Sheet) -> EdgeTable:
    document = sheet.document
    if document.columns:
        return _by_columns(sheet, document.columns)
    table = _found_header(sheet, (0, 1))
    is_shifted = table.titles[:1] == [""] and table.titles[1:] == sheet.rows[0].cells
    if is_shifted and '"' not in document.text and all(map(is_number, table.rows[0].cells)):
        doubt = "column 1 has no title, so is read as row numbers; if not, pass --columns 1,2"
        document.warn(sheet.rows[0].line, doubt)
    return table


def plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title.lower())


def _candidates(sheet: Sheet) -> list[EdgeTable]:
    """The ways to take one of the first rows as the header, or the comment just above them."""
    rows, tables = sheet.rows, []
    for position, (_, titles) in enumerate(rows[:_PREAMBLE]):
        has_row_names = _has_row_names(titles, rows[position + 1 : position + _SAMPLE])
        tables.append(EdgeTable([""] * has_row_names + titles, rows[position + 1 :]))
    above = [cells for line, cells in sheet.remarks if rows and line < rows[0].line]
    for first, *others in filter(None, above[-1:]):
        if len(titles := [*filter(None, [first.lstrip("#% ")]), *others]) == len(rows[0].cells):
            tables.append(EdgeTable(titles, rows))
    return tables


def _has_row_names(titles: list[str], rows: Sequence[Row]) -> bool:
    """R numbers its rows, and gives that column no title. A number may also be an edge's end."""
    if not rows or any(len(cells) != len(titles) + 1 for _, cells in rows) or len(titles) < 2:
        return False
    first, second, third = ({cells[column] for _, cells in rows} for column in range(3))
    if any(map(is_number, titles)) or len(first) < len(rows) or not all(map(is_natural, first)):
        return False
    is_counter = all(cells[0] == str(number) for number, (_, cells) in enumerate(rows, 1))
    return is_counter or len(second & third) >= len(first & second)


def _by_columns(sheet: Sheet, columns: tuple[int | str, int | str]) -> EdgeTable:
    """Digits are positions, unless the file is said to have a header with those titles."""
    said = sheet.document.header
    are_positions = all(is_natural(str(column)) and int(column) > 0 for column in columns)
    if said or (said is None and not are_positions):
        for table in _candidates(sheet)[: 1 if are_positions else None]:
            if all(column in table.titles for column in columns):
                source, target = (table.titles.index(str(column)) for column in columns)
                return _without_repeats(table._replace(ends=(source, target), certain=True))
    if not are_positions:
        first = ", ".join(map(quoted, sheet.rows[0].cells[:12] if sheet.rows else ()))
        raise InputError(
            f"{sheet.document.name} has no header with the columns {columns[0]!r} and "
            f"{columns[1]!r}; its first row is {first}. Columns may also be counted, from 1"
        )
    ends = int(columns[0]) - 1, int(columns[1]) - 1
    return _found_header(sheet, ends)._replace(ends=ends, certain=True)


def _found_header(sheet: Sheet, ends: Ends) -> EdgeTable:
    if not sheet.rows or sheet.document.header is False:
        return EdgeTable([], sheet.rows)
    return _named_header(sheet) or _other_header(sheet, ends)


def _without_repeats(table: EdgeTable) -> EdgeTable:
    """Files that were joined end to end repeat their header."""
    return table._replace(rows=[row for row in table.rows if row.cells != table.titles])


def _named_header(sheet: Sheet) -> EdgeTable | None:
    """Find a row that names the ends beyond doubt."""
    for table in _candidates(sheet):
        if (ends := named_ends(table.titles)) is None:
            continue
        above = sheet.rows[: max(0, len(sheet.rows) - len(table.rows) - 1)]
        # V1, V2, V3 are any columns' default titles, also a matrix's.
        stems = [_stem(title) for title in table.titles[ends[0] :][:3]]
        is_series = len(stems) == 3 and len(set(stems)) == 1 and stems[0] != ""
        table = _without_repeats(table._replace(ends=ends, certain=not is_series))
        sample = table.rows[:_SAMPLE]
        names = {name for _, cells in sample for end in ends for name in cells[end : end + 1]}
        if any(len(cells) > 1 and cells[0] in names for _, cells in above):
            return None
        # Among vertices such as v3 and v4, or a and b, the row `v1 v2` or `u v` is an edge.
        own = {_stem(table.titles[end]) for end in ends}
        is_edge = any(_stem(name) in own for name in names if not name.isdigit())
        if is_edge and not sheet.document.header and table.titles[0]:
            return None
        if not table.rows:
            doubt = "read as a header, and no edge follows, so the graph is empty"
            sheet.document.warn(sheet.rows[-1].line, doubt)
        return table
    return None


def named_ends(titles: Sequence[str]) -> Ends | None:
    keys = list(map(plain, titles))
    sources, targets = (
        [column for column, key in enumerate(keys) if pattern.fullmatch(key)]
        for pattern in (_SOURCE, _TARGET)
    )
    if sources and targets:
        return sources[0], targets[0]
    for first in range(2 if INDEX.fullmatch(keys[0]) else 1):
        if _LEADING.fullmatch(" ".join(keys[first : first + 2])):
            return first, first + 1
    return None


def _stem(name: str) -> str:
    """Return what a name shares with its neighbours in a series."""
    return name if is_number(name) else re.sub(r"(?<![0-9])[0-9]++$|.$", "", name)


def _other_header(sheet: Sheet, ends: Ends) -> EdgeTable:
    """A header that does not name the ends: one above row numbers, one declared, or one guessed."""
    document, rows = sheet.document, sheet.rows
    tables = [table for table in _candidates(sheet) if len(table.titles) > 1]
    if tables and (table := tables[0]).rows is not rows:
        if len(table.titles) > 2 and not table.titles[0] and all(c[0] for _, c in table.rows):
            return table._replace(ends=(1, 2))
        # A first row of numbers may hold counts, which are then checked.
        is_ruled = rows[0].line + 1 in sheet.rules
        if (document.header or is_ruled) and not all(map(is_natural, table.titles)):
            return _without_repeats(table)
    if document.header:
        return tables[-1] if tables and tables[-1].rows is rows else EdgeTable([], rows)
    title = _guess_title(document, rows, ends)
    for line, cells in title:
        document.warn(line, f"skipped {quoted(' '.join(cells))} as a title or header")
    has_titles = title and len(title[-1].cells) == len(rows[-1].cells)
    return _without_repeats(EdgeTable(title[-1].cells if has_titles else [], rows[len(title) :]))


def _guess_title(document: Document, rows: list[Row], ends: Ends) -> list[Row]:
    """Words above a table of numbers, or lone cells at the top."""

    def names(row: Row) -> list[str]:
        return [row.cells[end] for end in ends if end < len(row.cells)] or row.cells[:1]

    is_numbered = (any(map(is_number, names(row))) for row in rows[1:])
    if all(map(is_number, names(rows[0]))) and (len(rows) < 3 or any(is_numbered)):
        return []
    if rows[0].cells == list(map(str, range(len(rows[-1].cells)))):
        return rows[:1]  # pandas numbers the columns that have no titles.
    distinct = (row for row in rows if row is rows[0] or row.cells != rows[0].cells)
    uses = Counter(name for row in distinct for name in names(row))

    def is_stray(row: Row) -> bool:
        return all(uses[name] == 1 and not is_number(name) for name in names(row))

    strays = list(takewhile(is_stray, rows[:-1][:_PREAMBLE]))
    edge_like = [row for row in strays if len(row.cells) == len(rows[-1].cells)]
    if strays and len(edge_like) <= 1:
        body = [row for row in rows[len(strays) :] if row.cells != strays[-1].cells]
        only_numbers = all(is_number(name) for row in body for name in names(row))
        if body and (only_numbers or _tops_numbers(strays[-1], body)):
            return strays
    title = list(takewhile(lambda row: len(row.cells) == 1, strays))
    first, *others = rows[len(title) :]
    words = [name for name in uses if name not in names(first) and not is_number(name)]
    in_series = {_stem(name) for name in names(first)} <= set(map(_stem, words))
    in_series &= len(others) < 2 or not named_ends(first.cells)
    has_own_word = any(uses[name] == 1 and not is_number(name) for name in names(first))
    is_odd = has_own_word and (not words or (is_stray(first) and not in_series))
    if others and (is_odd or (not title and all(map(is_number, names(first))))):
        document.warn(first.line, "read as an edge; if it is a header, pass --header")
    return title


def _tops_numbers(top: Row, rows: Sequence[Row]) -> bool:
    """Is there a further column of numbers with a word on top?"""
    return any(
        not is_number(word) and all(is_number(cell(cells, c)) for _, cells in rows)
        for c, word in enumerate(top.cells[2:_PREAMBLE], 2)
    )
