"""Tell an edge list's header from its rows, and find the two columns that hold the ends."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....algebra.errors import InputError
from ..text.cells import Row, Sheet, cell
from ..text.lines import Document, is_natural, quoted
from ..text.values import is_number

Ends = tuple[int, int]

ROW_NUMBER = re.compile(r"(edge|link|row)?(id|index|no|number)?")  # pandas leaves it untitled.
_END = r"(node|vertex)?(id|name|label)?"
_FROM = "source|src|from|origin|tail|parent"
_TO = "target|tgt|dst|dest|destination|to|head|child"
_SOURCE, _TARGET = re.compile(f"({_FROM}){_END}"), re.compile(f"({_TO}){_END}")
# These name the ends only in the leading columns. Later, `start end` are times, and `x1 x2` data.
_LEADING = re.compile(
    r"u v|(?P<stem>[^\W\d]\w*)(1 (?P=stem)2|a (?P=stem)b)"
    rf"|({_FROM}|start)(?P<noun>\w*) ({_TO}|end)(?P=noun)"
)
_TOP_ROWS, _SAMPLE_ROWS = 10, 1000


class EdgeTable(NamedTuple):
    titles: list[str]
    """Empty without a header."""
    rows: list[Row]
    ends: Ends = (0, 1)
    is_certain: bool = False
    """Whether the file or the user has said which columns are the ends."""


def split_header(sheet: Sheet) -> EdgeTable:
    columns = sheet.document.columns
    table = _by_columns(sheet, columns) if columns else _find_header(sheet, (0, 1))
    # Files that were joined end to end repeat their header.
    return table._replace(rows=[row for row in table.rows if row.cells != table.titles])


def named_ends(titles: Sequence[str]) -> Ends | None:
    """Find the two columns whose titles say that they hold the ends."""
    keys = list(map(normalised, titles))
    sources, targets = (
        [column for column, key in enumerate(keys) if pattern.fullmatch(key)]
        for pattern in (_SOURCE, _TARGET)
    )
    if sources and targets:
        return sources[0], targets[0]
    for first in range(2 if ROW_NUMBER.fullmatch(keys[0]) else 1):
        if _LEADING.fullmatch(" ".join(keys[first : first + 2])):
            return first, first + 1
    return None


def normalised(title: str) -> str:
    return re.sub(r"[\W_]", "", title.lower())


def is_numbering(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _by_columns(sheet: Sheet, columns: tuple[int | str, int | str]) -> EdgeTable:
    """Digits are positions, unless the user says that there is a header and it has those titles."""
    document = sheet.document
    are_positions = all(is_natural(str(column)) and int(column) > 0 for column in columns)
    if document.header or (document.header is None and not are_positions):
        for table in list(_possible_headers(sheet))[: 1 if are_positions else None]:
            if all(column in table.titles for column in columns):
                source, target = (table.titles.index(str(column)) for column in columns)
                return table._replace(ends=(source, target), is_certain=True)
    if not are_positions:
        first = ", ".join(map(quoted, sheet.rows[0].cells[:12] if sheet.rows else ()))
        raise InputError(
            f"{document.name} has no header with the columns {columns[0]!r} and "
            f"{columns[1]!r}; its first row is {first}. Columns may also be counted, from 1"
        )
    ends = int(columns[0]) - 1, int(columns[1]) - 1
    return _find_header(sheet, ends)._replace(ends=ends, is_certain=True)


def _find_header(sheet: Sheet, ends: Ends) -> EdgeTable:
    document, rows = sheet.document, sheet.rows
    if not rows or document.header is False:
        return EdgeTable([], rows)
    tables = [table for table in _possible_headers(sheet) if len(table.titles) > 1]
    table = _naming_the_ends(sheet, tables) or _marked_as_header(sheet, tables)
    if table is None:
        return _guess_header(document, rows, ends)
    is_shifted = table.titles == ["", *rows[0].cells] and not document.columns
    if is_shifted and '"' not in document.text and all(map(is_number, rows[1].cells)):
        doubt = "column 1 has no title, so is read as row numbers; if not, pass --columns 1,2"
        document.warn(rows[0].line, doubt)
    return table


def _possible_headers(sheet: Sheet) -> Iterator[EdgeTable]:
    """Take each of the first rows as the header, and then the comment just above them."""
    rows = sheet.rows
    for start, (_, titles) in enumerate(rows[:_TOP_ROWS], 1):
        is_from_r = _lacks_a_title_for_row_numbers(titles, rows[start : start + _SAMPLE_ROWS])
        yield EdgeTable(["", *titles] if is_from_r else titles, rows[start:])
    above = [cells for line, cells in sheet.comments if rows and line < rows[0].line]
    for first, *others in filter(None, above[-1:]):
        if len(titles := [*filter(None, [first.lstrip("#% ")]), *others]) == len(rows[0].cells):
            yield EdgeTable(titles, rows)


def _lacks_a_title_for_row_numbers(titles: list[str], rows: Sequence[Row]) -> bool:
    """R writes one title fewer than there are columns. So do people who leave out `weight`."""
    if len(titles) < 2 or {len(cells) for _, cells in rows} != {len(titles) + 1}:
        return False
    first, second, third = ({cells[column] for _, cells in rows} for column in range(3))
    if any(map(is_number, titles)) or len(first) < len(rows) or not all(map(is_natural, first)):
        return False
    counts_from_1 = all(cells[0] == str(number) for number, (_, cells) in enumerate(rows, 1))
    return counts_from_1 or len(second & third) >= len(first & second)


def _naming_the_ends(sheet: Sheet, tables: list[EdgeTable]) -> EdgeTable | None:
    """Find a header with titles such as `source` and `target`, unless those are vertices."""
    for titles, rows, _, _ in tables:
        if (ends := named_ends(titles)) is None:
            continue
        sample = (cells for _, cells in rows[:_SAMPLE_ROWS] if cells != titles)
        names = {cell(cells, end) for cells in sample for end in ends} - {""}
        if _is_among_edges(sheet, EdgeTable(titles, rows, ends), names):
            return None
        if not names:
            doubt = "read as a header, and no edge follows, so the graph is empty"
            sheet.document.warn(sheet.rows[-1].line, doubt)
        # V1, V2, V3 are the default titles of any columns, also of a matrix's.
        are_defaults = _stem(cell(titles, ends[0] + 2)) == _stem(titles[ends[0]]) != ""
        return EdgeTable(titles, rows, ends, is_certain=not are_defaults)
    return None


def _is_among_edges(sheet: Sheet, table: EdgeTable, names: set[str]) -> bool:
    """Whether an edge stands above the titles, or they are like vertices, as `v1 v2` is like v3."""
    titles, rows, ends, _ = table
    if any(len(cells) > 1 and cells[0] in names for _, cells in sheet.rows[: -len(rows) - 1]):
        return True
    stems = {_stem(name) for name in names if not name.isdigit()}
    are_alike = any(_stem(titles[end]) in stems for end in ends)
    return are_alike and titles[0] != "" and not sheet.document.header


def _stem(name: str) -> str:
    """Drop the final number or letter, by which the names of a series differ."""
    return name if is_number(name) else re.sub(r"(?<![0-9])[0-9]++$|.$", "", name)


def _marked_as_header(sheet: Sheet, tables: list[EdgeTable]) -> EdgeTable | None:
    """Find a header above row numbers or above a line of dashes, or one that the user declared."""
    declared, rows = sheet.document.header, sheet.rows
    if tables and (table := tables[0]).rows is not rows:
        if len(table.titles) > 2 and not table.titles[0] and all(c[0] for _, c in table.rows):
            return table._replace(ends=(1, 2))
        # A first row of numbers is left in place, to be checked as counts.
        if (declared or rows[0].line + 1 in sheet.dashes) and not all(
            map(is_natural, table.titles)
        ):
            return table
    if declared:
        return tables[-1] if tables and tables[-1].rows is rows else EdgeTable([], rows)
    return None


def _guess_header(document: Document, rows: list[Row], ends: Ends) -> EdgeTable:
    """Skip the top rows that are no edges. Warn of each, and of a first edge that is odd."""
    has_numbers = (any(map(is_number, _names(row, ends))) for row in rows[1:])
    if all(map(is_number, _names(rows[0], ends))) and (len(rows) < 3 or any(has_numbers)):
        return EdgeTable([], rows)
    skipped = _rows_of_text(rows, ends)
    for line, cells in rows[:skipped]:
        document.warn(line, f"skipped {quoted(' '.join(cells))} as a title or header")
    if skipped and len(titles := rows[skipped - 1].cells) == len(rows[-1].cells):
        return EdgeTable(titles, rows[skipped:])
    if rows[skipped + 1 :] and _starts_oddly(rows[skipped:], ends):
        document.warn(rows[skipped].line, "read as an edge; if it is a header, pass --header")
    return EdgeTable([], rows[skipped:])


def _names(row: Row, ends: Ends) -> list[str]:
    return [row.cells[end] for end in ends if end < len(row.cells)] or row.cells[:1]


def _is_new_word(name: str, row: Row, rows: list[Row], ends: Ends) -> bool:
    """Whether the name is no number, and no end in any other row, except in copies of this one."""
    others = (other for other in rows if name in other.cells and other.cells != row.cells)
    return not is_number(name) and not any(name in _names(other, ends) for other in others)


def _rows_of_text(rows: list[Row], ends: Ends) -> int:
    """Count the titles and headers at the top. Their words occur nowhere else among the ends."""
    if rows[0].cells == list(map(str, range(len(rows[-1].cells)))):
        return 1  # pandas numbers the columns that have no titles.
    count = 0
    for position, row in enumerate(rows[:-1][:_TOP_ROWS]):
        if not all(_is_new_word(name, row, rows, ends) for name in _names(row, ends)):
            break
        is_title = len(row.cells) == 1 and position == count
        if is_title or _are_above_numbers(row.cells, rows[position + 1 :]):
            count = position + 1
    return count


def _are_above_numbers(titles: list[str], rows: list[Row]) -> bool:
    body = [cells for _, cells in rows if cells != titles]
    words = (c for c, title in enumerate(titles[:_TOP_ROWS]) if title and not is_number(title))
    return bool(body) and any(all(is_number(cell(cells, c)) for cells in body) for c in words)


def _starts_oddly(rows: list[Row], ends: Ends) -> bool:
    """Whether the first ends are two new words, numbers among words, or a word among numbers."""
    first = _names(rows[0], ends)
    are_new = [_is_new_word(name, rows[0], rows, ends) for name in first]
    others = (name for row in rows for name in _names(row, ends) if name not in first)
    if all(map(is_number, others)):
        return any(are_new)
    return all(are_new) or all(map(is_number, first))
