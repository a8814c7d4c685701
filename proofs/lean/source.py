"""Assemble Lean files that need no imports."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

VERSION = "4.33"

_THEORY = Path(__file__).parent / "theory"
_IMPORT = re.compile(r"^import (\w+)\n", re.MULTILINE)


def standalone(heading: str, modules: Iterable[str], body: str = "") -> str:
    """The heading as a comment; these modules of `theory/`, with their imports; the body."""
    sections: dict[str, str] = {}

    def include(name: str) -> None:
        if name not in sections:
            text = (_THEORY / f"{name}.lean").read_text(encoding="utf-8")
            for needed in _IMPORT.findall(text):
                include(needed)
            sections[name] = f"section {name}\n\n{_IMPORT.sub('', text).strip()}\n\nend {name}"

    for name in modules:
        include(name)
    usage = f"Written by treejoin for Lean {VERSION}. `lean FILE` prints nothing if all is proved."
    comment = "\n\n".join(fill(paragraph, 100) for paragraph in [*heading.split("\n\n"), usage])
    parts = [f"/-\n{comment}\n-/", *sections.values(), body.strip()]
    return "\n\n".join(filter(None, parts)) + "\n"


def quoted(text: str) -> str:
    r"""A string literal. Quotes and invisible characters are escaped.

    >>> print(quoted('a"\\\n-/ σ'))
    "a\"\\\u000a-/ σ"
    """

    def spell(character: str) -> str:
        if character in '"\\':
            return "\\" + character
        # Lean's escapes end at U+FFFF.
        plain = character.isprintable() or ord(character) > 0xFFFF
        return character if plain else f"\\u{ord(character):04x}"

    return f'"{"".join(map(spell, text))}"'
