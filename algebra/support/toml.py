"""Parse users' TOML, on which tomllib's time and memory are not bounded."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from ..errors import LimitError

MAX_KEY_PARTS = 16  # tomllib keeps every prefix of a dotted key.
MAX_DOTS = 50_000  # Each opens a table, for which it keeps a kilobyte.

# A string may be unclosed, so that no text is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r"#[^\n]*+"
    r'|"""(?:\\.|[^\\"]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:\\.|[^"\\\n])*+"?'
    r"|'[^'\n]*+'?",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_KEY_PARTS}}}")


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """As `tomllib.loads`, but text past the limits is a LimitError that cites `name`."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)
    if key := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, key.start()) + 1
        raise LimitError(
            f"{name}, line {line}: a dotted key may have at most {MAX_KEY_PARTS} parts"
        )
    if bare.count(".") > MAX_DOTS:
        raise LimitError(f"{name}: the keys may hold at most {MAX_DOTS:,} dots in all")
    return tomllib.loads(text)
