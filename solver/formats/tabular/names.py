"""Refuse names of vertices that are damaged, and warn of those that may not be meant."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Collection

from ..text.cells import Row, Sheet
from ..text.lines import Document, quoted
from ..text.values import SPREADSHEET_ERROR, is_number, literal

_MISSING_VALUES = ("NA", "N/A", "NaN", "nan", "NULL", "null", "None")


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
    """Warn of a missing value or a stray word among numbers, and of two spellings of one name."""
    words = [name for name in names if not is_number(name)]
    odd = (
        words if len(words) < 3 and len(names) > 10 else [w for w in words if w in _MISSING_VALUES]
    )
    if odd:
        warnings.warn(f"{document.name}: {quoted(odd[0])} is read as a vertex", stacklevel=2)
    spellings: dict[object, str] = {}
    for name in names:
        if (other := spellings.setdefault(_meaning(name), name)) != name:
            doubt = f"{quoted(other)} and {quoted(name)} are read as two vertices"
            return warnings.warn(f"{document.name}: {doubt}", stacklevel=2)


def report_commented_edges(sheet: Sheet, first: Row, names: Collection[str]) -> None:
    """Warn that a comment such as `#red,ash` may be an edge from the vertex `#red`.

    If `red` is a vertex, the line is an edge that was commented out on purpose.
    """
    for line, (marked, *others) in (r for r in sheet.comments if len(r.cells) == len(first.cells)):
        name = marked[1:]
        is_commented_out = name in names or (is_number(name) and is_number(others[0]))
        if (
            name[:1].isalnum()
            and not is_commented_out
            and (others[0] in names or line > first.line)
        ):
            doubt = f"skipped as a comment; if {quoted(marked)} is a vertex, quote it"
            return sheet.document.warn(line, doubt)


def _meaning(name: str) -> object:
    """Return what the spellings of a name share: 7 and 7.0, Ada and ADA, two codes for é."""
    text = " ".join(unicodedata.normalize("NFKC", name).split()).rstrip(".")
    # People do mean 01 and 1 to differ, and short names such as a and A.
    if is_number(text) and not re.match(r"0\d", text):
        return literal(text)
    return text.casefold() if len(text) > 2 else text
