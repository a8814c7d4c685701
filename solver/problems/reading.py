"""Read a problem file, which is TOML, and find the line of a fault in it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.toml import parse_toml
from ...algebra.tables.table import NO_ENTRY
from ..model.spelling import unknown
from .fields import FieldError

FORMAT = 1
MAX_BYTES = 4 * 2**20
_REQUIRED = ("labels", "join", "start", "edge", "accept")
_KEYS = ("format", "name", "query", *_REQUIRED)


def parse_document(text: str, source: str) -> dict[str, Any]:
    try:
        return parse_toml(text, source)
    except RecursionError:
        raise InputError(f"{source}: its lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(_syntax_fault(error, text, source)) from None


@contextmanager
def citing(text: str, source: str) -> Iterator[None]:
    """Add the file's name, and the line where it can be found, to any error about a table."""
    try:
        yield
    except FieldError as error:
        line = _line_of(error, text)
        raise InputError(f"{source}{f', line {line}' if line else ''}: {error}") from None
    except LimitError as error:
        raise LimitError(f"{source}: {error}") from None


def table_arguments(document: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments of `Problem`. A label is text, so the number 0 stands for "0"."""
    _check_keys(document)
    start, accept = document["start"], document["accept"]
    # In Python, such dicts would be read as differing by vertex.
    if isinstance(start, dict) and (not start or {*map(type, start.values())} & {list, dict}):
        raise FieldError("start", "expected a list of labels, or a coefficient for each")
    for label, size in accept.items() if isinstance(accept, dict) else ():
        if isinstance(size, dict):
            raise FieldError("accept", f"{label!r} needs a size; quote a label with a dot", label)
    labels = _as_labels(document["labels"], "labels")
    if isinstance(labels, list) and {NO_ENTRY, ""} & set(labels):
        raise FieldError("labels", f'"{NO_ENTRY}" and "" mean no entry, so neither can be a label')
    return document | {
        "labels": labels,
        "start": _as_labels(start, "start"),
        "join": _by_row(document["join"], lambda row: list(map(_as_cell, row))),
        "edge": _by_row(document["edge"], lambda pair: _as_labels(pair[:2], "edge") + pair[2:]),
    }


def _check_keys(document: dict[str, Any]) -> None:
    version = document.pop("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise FieldError(
            "format",
            f"for a table, this treejoin reads format {FORMAT}; got {version!r}. "
            "A definition has format 2, and no labels",
        )
    for key in document:
        if key not in _KEYS:
            raise FieldError(key, unknown("key", key, _KEYS))
    accept = document.get("accept")
    for key in _REQUIRED:
        if key not in document:
            swallowed = isinstance(accept, dict) and key in accept
            hint = "; move it above [accept], which takes every line after it" * swallowed
            raise FieldError(key, f"this key is missing{hint}")


def _by_row(rows: Any, convert: Callable[[list[Any]], list[Any]]) -> Any:
    """Convert each list in a list. `Problem` says what is wrong with any other shape."""
    if not isinstance(rows, list):
        return rows
    return [convert(row) if isinstance(row, list) else row for row in rows]


def _as_cell(value: Any) -> Any:
    return value if isinstance(value, dict) else _as_labels([value], "join")[0] or None


def _as_labels(values: Any, field: str) -> Any:
    if not isinstance(values, list):
        return values
    for value in values:
        if type(value) not in (str, int):
            raise FieldError(field, f"a label is text in quotes, or an integer; got {value!r}")
    return [str(value) for value in values]


def _syntax_fault(error: Exception, text: str, source: str) -> str:
    fault = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.DOTALL)
    if not fault:
        return f"{source}: not valid TOML: {error}"
    line = text.split("\n")[int(fault[2]) - 1].strip()[:100]
    return (
        f"{source}, line {fault[2]}, column {fault[3]}: not valid TOML ({fault[1]}): {line!r}. "
        'Write key = value, with text in "quotes", commas in lists and # before a comment'
    )


def _line_of(error: FieldError, text: str) -> int | None:
    """Find the first line with the culprit below the field's key, or else the key's line."""
    field = re.escape(error.place.partition(",")[0])
    lines = list(enumerate(text.split("\n"), 1))
    key = re.compile(rf"""\s*\[*\s*["']?{field}["']?\s*[=.\]]""")
    first = next((number for number, line in lines if key.match(line)), None)
    if first is None or error.culprit is None:
        return first
    culprit = re.compile(rf"(?<![\w-]){re.escape(str(error.culprit))}(?![\w-])")
    found = (n for n, line in lines[first - 1 :] if culprit.search(line.partition("#")[0]))
    return next(found, first)
