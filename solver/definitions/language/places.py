"""The line and column of each key and expression in a TOML file, which tomllib does not report."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....algebra.errors import InputError, LimitError
from ....algebra.support.toml import parse_toml

_TOKEN = re.compile(
    r"#[^\n]*"
    r'|"""(?:\\.|[^\\])*?"{3,5}'
    r"|'''.*?'{3,5}"
    r'|"(?:\\.|[^"\\])*"'
    r"|'[^']*'"
    r"|[\w-]+",
    re.DOTALL,
)
_CHARACTER = re.compile(r"(\\[ \t]*\n\s*)|\\u.{4}|\\U.{8}|\\.|.", re.DOTALL)
_KEY_FOLLOWS = re.compile(r"[ \t]*[=.\]]")


class Place(NamedTuple):
    """Where a piece of a definition stands, and its text. Errors about that piece begin with it."""

    where: str
    text: str = ""

    def __str__(self) -> str:
        text = " ".join(self.text.split())
        return f"{self.where}: in `{text[:77] + '…' * (len(text) > 77)}`" if text else self.where

    def mistake(self, complaint: str) -> InputError:
        return InputError(f"{self}: {complaint}")

    def excess(self, complaint: str) -> LimitError:
        return LimitError(f"{self}: {complaint}")


class Source:
    """The text of a valid TOML file, and the name that messages give it."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text.replace("\r\n", "\n"), name
        self._tokens = [token for token in _TOKEN.finditer(self.text) if token[0][0] != "#"]

    def place(self, offset: int, text: str = "") -> Place:
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        return Place(f"{self.name}, line {line}, column {column}", text)

    def key(self, *path: str) -> Place:
        return self.place(self._key_offset(path))

    def offsets(self, path: tuple[str, ...], value: str) -> list[int]:
        """Where each character of this key's string stands in the file, and then its end."""
        start = self._key_offset(path)
        for token in self._tokens:
            raw = token[0]
            if token.start() > start and raw[0] in "'\"" and _decoded(raw) == value:
                quotes = 3 if raw.startswith(raw[0] * 3) else 1
                first, last = token.start() + quotes, token.end() - quotes
                first += self.text[first] == "\n"
                if raw[0] == "'":
                    return list(range(first, last + 1))
                found = _CHARACTER.finditer(self.text, first, last)
                return [*(match.start() for match in found if not match[1]), last]
        return [start] * (len(value) + 1)

    def _key_offset(self, path: tuple[str, ...]) -> int:
        offset, pending = 0, list(path)
        for token in self._tokens:
            is_key = _KEY_FOLLOWS.match(self.text, token.end())
            if pending and is_key and token[0].strip("'\"") == pending[0]:
                offset, pending = token.start(), pending[1:]
        return offset


def _decoded(literal: str) -> str:
    return parse_toml(f"text = {literal}", "a string")["text"]
