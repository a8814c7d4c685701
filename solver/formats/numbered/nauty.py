"""graph6, sparse6 and digraph6, a graph a line. networkx's readers let damaged lines through."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from math import isqrt

from ....algebra.errors import InputError, LimitError
from ...model.graph import MAX_EDGES, Graph, as_pairs, check_size
from ..text.lines import Document, quoted

COMMENTS = ("#", ">A", ">Z")  # nauty's programs report with the last two.
_MOST_TITLES = 1000  # So that a long file in another format is refused quickly.

# A character from ? to ~ stands for six bits.
_BITS = {63 + value: f"{value:06b}" for value in range(64)}
_ONES = {chr(code): [at for at in range(6) if bits[at] == "1"] for code, bits in _BITS.items()}
_HEADER = re.compile(r"^>>(graph6|sparse6|digraph6)<<")
_SIZE = re.compile(r"~~(.{6})|~([^~].{2})|([^~])")


def read_nauty(document: Document, later: Iterable[bytes] = ()) -> Iterator[Graph]:
    """Decode each graph when it is wanted. `later` has the blocks that follow the document."""
    is_empty, titles = True, []
    for line, text in _lines(document, later):
        # No graph has a space. But a title may be a damaged graph, so it gets a warning.
        if is_empty and " " in text:
            titles.append((line, text))
            if len(titles) > _MOST_TITLES:
                break
        elif code := _HEADER.sub("", text):
            for number, title in titles:
                document.warn(number, f"skipped {quoted(title)} as a title")
            is_empty, titles = False, []
            yield _decode(document, line, code)
    if titles:
        within = f" within {_MOST_TITLES:,} lines" if len(titles) > _MOST_TITLES else ""
        raise document.error(
            titles[0][0],
            f"a line with a space can only be a title, but no graph6 or sparse6 follows{within}",
        )
    if is_empty:
        raise InputError(f"{document.name} holds no line of graph6 or sparse6")


def _lines(document: Document, later: Iterable[bytes]) -> Iterator[tuple[int, str]]:
    """In a later block, a byte that is no text damages only its own line."""
    yield from ((number, line.strip()) for number, line in document.lines(COMMENTS))
    lines = chain.from_iterable(map(bytes.splitlines, later))
    for number, line in enumerate(lines, document.text.count("\n") + 1):
        if (text := line.decode(errors="replace").strip()) and not text.startswith(COMMENTS):
            yield number, text


def could_be_nauty(lines: list[str]) -> bool:
    """`ash|birch` has the characters of graph6 too, but not the length that its first implies."""
    if not lines or not all(re.fullmatch(r"[:&;]?[?-~][^\s,;]*", text) for text in lines):
        return False
    return any(
        "|" not in text or text[0] in ":&~" or len(text) == 1 + _length(ord(text[0]) - 63)
        for text in lines
    )


def _length(vertices: int) -> int:
    return -(-vertices * (vertices - 1) // 12)


def _decode(document: Document, line: int, code: str) -> Graph:
    if code.startswith(";"):
        raise document.error(line, "incremental sparse6 is not read; use graph6 or sparse6")
    sparse, directed = code[0] == ":", code[0] == "&"
    code = code[sparse or directed :]
    if stray := re.search(r"[^?-~]", code):
        raise document.error(line, f"{quoted(stray[0])} is no character of graph6 or sparse6")
    size = _SIZE.match(code)
    if size is None:
        raise document.error(line, "the line ends inside the number of vertices")
    vertices = int("".join(size.groups("")).translate(_BITS), 2)
    body, subject = code[size.end() :], f"{document.place(line)}: the graph"
    check_size(vertices, 0, subject)
    length = -(-(vertices**2) // 6) if directed else _length(vertices)
    if not sparse and len(body) != length:
        raise document.error(
            line,
            f"{vertices} vertices need {length} characters of edges, but there are {len(body)}",
        )
    width = (vertices - 1).bit_length()
    if (3 * len(body) // (width + 1) if sparse else len(body) - body.count("?")) > MAX_EDGES:
        raise LimitError(f"{subject} has more than the limit of {MAX_EDGES:,} edges")
    if sparse:
        pairs = _sparse_pairs(document, line, body, vertices)
    elif directed:
        pairs = (divmod(bit, vertices) for bit in _ones(body) if bit < vertices**2)
    else:
        pairs = _in_triangle(_ones(body), vertices)
    return Graph(range(vertices), as_pairs(pairs), directed=directed)


def _ones(body: str) -> Iterator[int]:
    characters = re.finditer(r"[^?]", body)
    return (6 * found.start() + at for found in characters for at in _ONES[found[0]])


def _in_triangle(positions: Iterable[int], vertices: int) -> Iterator[tuple[int, int]]:
    """graph6 lists the adjacency matrix's upper triangle, column by column."""
    for position in positions:
        if (v := (isqrt(8 * position + 1) + 1) // 2) < vertices:
            yield position - v * (v - 1) // 2, v


def _sparse_pairs(
    document: Document, line: int, body: str, vertices: int
) -> Iterator[tuple[int, int]]:
    """Each record is a bit that advances v, and a number: a neighbour of v, or a later v."""
    bits, width, v = body.translate(_BITS), max(1, (vertices - 1).bit_length()), 0
    for start in range(0, len(bits), width + 1):
        record = bits[start : start + width + 1]
        v += record[0] == "1"
        if len(record) <= width or max(v, u := int(record[1:], 2)) >= vertices:
            if not re.fullmatch("0?1*", bits[start:]):  # Anything but padding.
                raise document.error(line, "this sparse6 line is truncated or damaged")
            return
        if u <= v:
            yield u, v
        v = max(u, v)
