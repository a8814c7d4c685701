"""What the line-based readers share: numbered lines, whole numbers and errors with a place."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....algebra.errors import InputError, LimitError
from ....algebra.support.files import decode_text, read_bytes, source_name
from ...model.graph import Pairs

MAX_LINES = 6_000_000

Place = int | str
"""A line, or words such as "node 3" where a format has no lines."""
Records = Iterator[tuple[int, list[str]]]

_MAX_DIGITS = 100
_XML_WITH_ENCODING = re.compile(rb"\s*+<\?xml[^>]*encoding")


@dataclass(frozen=True)
class Document:
    """A text, what messages call it, and what the user has said of its layout."""

    name: str
    text: str
    header: bool | None = None
    columns: tuple[int | str, int | str] | None = None
    directed: bool = False
    xml: bytes | None = None
    """The bytes of an XML file that is not UTF-8. Its parser decodes them as the file declares."""

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Document:
        return cls.of(source_name(path), read_bytes(path))

    @classmethod
    def of(cls, name: str, data: bytes) -> Document:
        if _XML_WITH_ENCODING.match(data) and "\ufffd" in (text := data.decode(errors="replace")):
            return cls(name, text, xml=data)
        return cls(name, decode_text(data, name))

    def __post_init__(self) -> None:
        if self.text.count("\n") > MAX_LINES:
            raise LimitError(f"{self.name} has more than the limit of {MAX_LINES:,} lines")

    def lines(self, comments: tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
        """Yield the lines with their numbers, except blank ones and comments."""
        for number, match in enumerate(re.finditer("(?m)^.*", self.text), 1):
            if (line := match[0].rstrip()) and not line.lstrip().startswith(comments):
                yield number, line

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def records(self, comments: tuple[str, ...] = ()) -> Records:
        """Yield the words of each line that has any."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if (record := words(line)) and not record[0].startswith(comments):
                yield number, record

    def tokens(self, pattern: re.Pattern[str], start: int) -> Iterator[tuple[int, str]]:
        """Yield what the pattern's group finds, with its line. Other matches are comments."""
        line, offset = 1, 0
        for match in pattern.finditer(self.text, start):
            line += self.text.count("\n", offset, match.start())
            offset = match.start()
            if match[1]:
                yield line, match[1]

    def numbered_pairs(self, header: int, key: str, vertices: int) -> Pairs | None:
        """Read at once the lines `KEY U V` below the header, or return None if any is otherwise."""
        body = self.text.split("\n", header)[header:]
        form = rf"(?:{key and key + ' '}[0-9]{{1,18}}+[ \t][0-9]{{1,18}}+ *+(?:\n++|\Z))++"
        if not body or not re.fullmatch(form, body[0]):
            return None
        pairs = np.fromstring(body[0].replace(key, ""), np.int64, sep=" ").reshape(-1, 2) - 1
        return pairs if pairs.min() >= 0 and pairs.max() < vertices else None

    def place(self, line: Place) -> str:
        return f"{self.name}, line {line}" if isinstance(line, int) else f"{self.name}, {line}"

    def error(self, line: Place, message: str) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def warn(self, line: Place, message: str) -> None:
        warnings.warn(f"{self.place(line)}: {message}", stacklevel=2)

    def expected(self, line: int, form: str, found: list[str]) -> InputError:
        return self.error(line, f"expected {form}, found {quoted(' '.join(found))}")

    def natural(self, line: int, word: str) -> int:
        if not is_natural(word):
            raise self.expected(line, "a whole number", [word])
        return int(word)

    def index(self, line: int, word: str, count: int, noun: str = "vertex") -> int:
        """Read one of the numbers 1..count, and return it counted from 0."""
        number = self.natural(line, word)
        if not 1 <= number <= count:
            raise self.error(line, f"{noun} {number} is outside the header's range 1..{count}")
        return number - 1

    def check_count(self, line: int, promised: int, found: int, noun: str) -> None:
        """Refuse a file that has not as many items as its header, on this line, says."""
        if promised != found:
            last = self.line_at(len(self.text.rstrip()))
            hint = f" and ends at line {last}; is it truncated?" if found < promised else ""
            raise self.error(
                line, f"the header promises {promised} {noun}, but the file has {found}{hint}"
            )


def words(line: str) -> list[str]:
    """Split at white space, and at the commas, semicolons and quotes that spreadsheets add."""
    return line.replace(",", " ").replace(";", " ").replace('"', " ").split()


def is_natural(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= _MAX_DIGITS


def quoted(text: str) -> str:
    """Quote a user's text for a message, shortened if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
