"""Split lines into cells, at the separator that the file turns out to use."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from .lines import Document
from .values import SPREADSHEET_ERROR, is_number

COMMENTS = ("#", "%")

_TUPLE = r"\([^()\s,]++(?:, [^()\s,]++)++\)"
_WORD = re.compile(rf'"((?:[^"]|"")*+)"(?!\S)|({_TUPLE}(?!\S)|\S+)')
# What may follow the cells: the attributes that networkx writes, or a comment.
_DICT = re.compile(r"""[\s,;|]\{(?=['"}\d])""")
_COMMENT_AFTER_WORDS = re.compile(rf"\s*+\S++\s++\S++.*?(\s(?!{SPREADSHEET_ERROR.pattern})#)")
_COMMENT_AFTER_NUMBERS = re.compile(r"(\d++(?:[\t;,] *+[\d.+-]++)++) ++#.*")
# In `1 2 0,5` the comma is a decimal one. In `1,2 3,4` and `a|1 b|2` the marks are part of names.
_SPACED = re.compile(r"\d++ ++[+-]?\d|\d++(,\d++)++ ++\d++,\d|[^\s|]++\|\S++ ++[^\s|]++\|")
_DECORATION = re.compile(r"sep=.|```\w*|[-=:|+ ]*---[-=:|+ ]*")
_NOT_PLAIN = re.compile(r'["#%{(`]|---|sep=')
_SEPARATORS, _SAMPLE = "\t;,|", 1000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """A document's rows, without the empty ones, empty columns, and empty cells at their ends."""

    def __init__(self, document: Document, marks: tuple[str, ...] = COMMENTS) -> None:
        self.document = document
        self.separator = _find_separator(document, marks)
        self.rows: list[Row] = []
        self.comments: list[Row] = []
        """The comments, split as if they were rows."""
        self.dicts: dict[int, str] = {}
        """By line, the text of the attributes that networkx wrote."""
        self.padded: set[int] = set()
        """The lines that end in an empty cell."""
        self.dashes: set[int] = set()
        """The lines of dashes, such as those below a header."""
        lines = enumerate(document.text.split("\n"), 1)
        for line, text in lines:
            cells = self._cells(line, text, lines, marks)
            while cells and not cells[-1]:
                self.padded.add(line)
                cells.pop()
            if cells:
                self.rows.append(Row(line, cells))
        if document.columns is None and any("" in cells for _, cells in self.rows):
            used = {column for _, cells in self.rows for column, text in enumerate(cells) if text}
            for _, cells in self.rows:
                cells[:] = (text for column, text in enumerate(cells) if column in used)

    def _cells(
        self, line: int, text: str, below: Iterator[tuple[int, str]], marks: tuple[str, ...]
    ) -> list[str]:
        if not _NOT_PLAIN.search(text):
            return self._unquoted(text)
        bare = text.strip()
        if bare.startswith(marks) and not SPREADSHEET_ERROR.match(bare):
            self.comments.append(Row(line, self._unquoted(bare[: _dict_start(bare)])))
            return []
        if _DECORATION.fullmatch(bare):
            self.dashes.add(line)
            return []
        if start := _dict_start(text):
            text, self.dicts[line] = text[:start], text[start + 1 :]
        if not self.separator:
            words = _WORD.findall(_without_comment(text).rstrip().rstrip(";"))
            return [word or inner.replace('""', '"') for inner, word in words]
        if '"' not in text:
            numbers = _COMMENT_AFTER_NUMBERS.fullmatch(text)
            return self._unquoted(numbers[1] if numbers else text)
        # A quoted cell may run on over line breaks.
        texts = (f"{text.rstrip(' ')}\n" for _, text in chain([(line, text)], below))
        rows = csv.reader(texts, delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            return list(map(str.strip, next(rows)))
        except csv.Error as error:
            reason = "a quote is not closed" if text.count('"') % 2 else error
            raise self.document.error(line, f"cannot split this into cells: {reason}") from None

    def _unquoted(self, text: str) -> list[str]:
        if not self.separator:
            return text.rstrip().rstrip(";").split()
        if self.separator not in text and all(map(is_number, text.split())):
            return text.split()  # Tabs and spaces look alike, so people mix them.
        return list(map(str.strip, text.split(self.separator)))


def cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def comment_marks(names: Iterable[str]) -> tuple[str, ...]:
    """Where a name starts with the mark of a comment, a comment needs a space after the mark."""
    taken = {name[:1] for name in names}
    return tuple(f"{mark} " if mark in taken else mark for mark in COMMENTS)


def _find_separator(document: Document, marks: tuple[str, ...]) -> str | None:
    """Return the tab, semicolon, comma or bar that most lines hold, or None for white space."""
    sample = "\n".join(text for _, text in islice(document.lines(marks), _SAMPLE))
    lines = re.sub(r'"[^"]*+"', '""', sample).split("\n")
    votes: Counter[str] = Counter()
    for text in lines:
        text = _without_comment(text[: _dict_start(text)])
        bare = re.sub(_TUPLE, "()", text).strip().rstrip(";")
        if not _SPACED.match(bare):
            votes.update(mark for mark in _SEPARATORS if mark in bare)
    best = max(_SEPARATORS, key=votes.__getitem__)
    return best if 2 * votes[best] >= len(lines) else None


def _dict_start(text: str) -> int | None:
    found = _DICT.search(text) if text.rstrip().endswith("}") else None
    return found.start() if found else None


def _without_comment(text: str) -> str:
    comment = "#" in text and '"' not in text and _COMMENT_AFTER_WORDS.match(text)
    return text[: comment.start(1)] if comment else text
