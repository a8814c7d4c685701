"""Read a join table: a grid with the labels along its top and left, or rows of digits."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from ..errors import InputError, LimitError
from ..support.files import read_text, source_name
from .combinations import parse_combination
from .rows import MAX_LABELS

T = TypeVar("T")
Build = Callable[[Any, Any], T]
"""Makes a table from its labels and its rows, or raises InputError."""

MAX_BYTES = 16 * 2**20
_MAX_LINES = 4 * MAX_LABELS  # Not counting blank ones; there is room for a title and rules.
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_GAPS = ("", "-", "–", "—", "−")
# A rule, Markdown's shortest rule |-|-|, or a Markdown fence.
_DECORATION = re.compile(r"(?=.*--)[-+=|:\s]+|(\| ?:?-:? ?)+\|\s*|```\w*\s*")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_table(path: str | os.PathLike[str], build: Build[T]) -> T:
    text = read_text(path, MAX_BYTES)
    try:
        return parse_table(text, build)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source_name(path)}: {error}") from None


def looks_inline(text: str) -> bool:
    """Whether the text is meant as rows of digits, such as "012 12- 2--", right or wrong."""
    rows = text.split()
    square = all(len(row) == len(rows) for row in rows)
    alphabet = _DIGITS if square and len(rows) > 10 else _DIGITS[:10]
    return bool(rows) and set("".join(rows)) <= {*alphabet, "-"}


def parse_table(text: str, build: Build[T]) -> T:
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not lines:
        raise InputError("there is no table: the text is empty")
    if len(lines) > _MAX_LINES:
        raise LimitError(f"{len(lines)} lines are too many for at most {MAX_LABELS} labels")
    # A grid of digits has a row label and a cell on every line but the first.
    alone = (len(x.split()) < 2 and "\t" not in x.lstrip() for _, x in lines[1:])
    if looks_inline(text) and (len(lines) == 1 or any(alone)):
        return _inline(text.split(), build)
    return _with_any_delimiter([x for x in lines if not _DECORATION.fullmatch(x[1])], build)


def _with_any_delimiter(lines: list[tuple[int, str]], build: Build[T]) -> T:
    """If no delimiter gives a table, report the error of the one that came nearest."""
    failures = []
    for delimiter in "\t", ";", ",", "|", " ":
        rows = _split(lines, delimiter)
        start = _header(rows)
        try:
            return _grid(rows[start or 0 :], build)
        except InputError as error:
            widths = sorted(len(row.cells) for row in rows) or [0]
            failures.append(((start is not None, widths[len(widths) // 2]), error))
    raise max(failures, key=lambda failure: failure[0])[1]


def _inline(rows: list[str], build: Build[T]) -> T:
    labels = _DIGITS[: len(rows)]
    for label, row in zip(labels, rows, strict=False):
        if len(row) != len(rows):
            raise InputError(
                f"{len(rows)} rows of digits need {len(rows)} characters each, "
                f"but row {label} is {row[:40]!r}"
            )
    return build(labels, rows)


def _split(lines: list[tuple[int, str]], delimiter: str) -> list[_Row]:
    rows = []
    for number, line in lines:
        if delimiter == " ":
            line = " ".join(word for word in line.split() if word != "|")
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        if any(cells := [cell.strip() for cell in cells]):
            rows.append(_Row(number, cells))
    # A spreadsheet's table need not begin in its first column.
    margin = next((i for i, cell in enumerate(rows[-1].cells) if cell), 0) if rows else 0
    return [_Row(n, cells if any(cells[:margin]) else cells[margin:]) for n, cells in rows]


def _header(rows: list[_Row]) -> int | None:
    """The first row that lists the label of the next row, and if possible that of the last."""
    found = [i for i, (row, below) in enumerate(pairwise(rows)) if _lists(row, below)]
    start = min(found, key=lambda i: not _lists(rows[i], rows[-1]), default=None)
    # An empty corner and several names make a header, even a wrong one. It is never a title.
    cornered = (i for i, (_, row) in enumerate(rows[:start]) if not row[0] and all(row[1:3]))
    return next((i for i in cornered if len(rows[i].cells) > 2), start)


def _lists(header: _Row, row: _Row) -> bool:
    return len(row.cells) > 1 and row.cells[0] != "" and row.cells[0] in header.cells


def _grid(rows: list[_Row], build: Build[T]) -> T:
    if len(rows) < 2:
        raise InputError("expected a line of labels, and below it a row for each label")
    used = {0} | {i for row in rows for i, cell in enumerate(row.cells) if cell}
    header, *body = (_Row(n, [c for i, c in enumerate(cells) if i in used]) for n, cells in rows)
    labels = _labels(header, {row.cells[0] for row in body})
    entries = {}
    for line, (name, *cells) in body:
        if name not in labels:
            raise InputError(
                f"line {line} begins with {name!r:.40}, which is not one of the labels on line "
                f"{header.line}. A grid has its labels along the top and down the left"
            )
        if name in entries:
            raise InputError(f"line {line} is a second row for the label {name!r}")
        entries[name] = _entries(_Row(line, cells), labels)
    for label in labels:
        if label not in entries:
            raise InputError(f"the label {label!r:.40} on line {header.line} has no row")
    return build(labels, [entries[label] for label in labels])


def _entries(row: _Row, labels: list[str]) -> list[Any]:
    (line, cells), known, entries = row, set(labels), []
    if len(cells) < len(labels) or any(cells[len(labels) :]):
        raise InputError(
            f"line {line} needs {len(labels)} entries after its label, but has {len(cells)}. "
            "Write - for no entry"
        )
    for column, cell in zip(labels, cells, strict=False):
        try:
            is_sum = cell not in known and cell not in _GAPS
            entry = parse_combination(cell, known) if is_sum else cell
        except InputError as error:
            raise InputError(f"line {line}, column {column!r}: {error}") from None
        entries.append(None if cell in _GAPS else entry)
    return entries


def _labels(header: _Row, row_names: set[str]) -> list[str]:
    line, cells = header
    corner, *labels = cells[: max(i for i, cell in enumerate(cells) if cell) + 1]
    if corner and corner in row_names and corner not in labels:
        labels.insert(0, corner)
    elif labels and [corner, *labels] == [str(i) for i in range(len(labels) + 1)]:
        raise InputError(
            f"line {line} may be the labels 1..{len(labels)}, or the row of the label 0. "
            "Put the labels along the top and down the left, and leave the corner empty"
        )
    if len(labels) > MAX_LABELS and row_names <= set(labels):
        raise LimitError(f"line {line} has {len(labels)} labels; the limit is {MAX_LABELS}")
    seen = set()
    for label in labels:
        if label in _GAPS:
            raise InputError(f"line {line}: {label!r} means no entry, so it cannot be a label")
        if label in seen:
            raise InputError(f"line {line} lists the label {label!r:.40} twice")
        seen.add(label)
    return labels
