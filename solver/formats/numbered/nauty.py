"""graph6, sparse6 and digraph6, a graph a line. networkx's readers let damaged lines through."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile
from math import isqrt

from ....algebra.errors import InputError, LimitError
from ...model.graph import MAX_EDGES, Graph, as_pairs, check_size
from ..text.lines import Document, quoted

COMMENTS = ("#", ">A", ">Z")  # nauty's programs report with the last two.
MAX_TOTAL = 10_000_000

# A character from ? to ~ stands for six bits.
_BITS = {63 + value: f"{value:06b}" for value in range(64)}
_SIZE = re.compile(r"~~(.{6})|~([^~].{2})|([^~])")


def read_nauty(document: Document) -> list[Graph]:
    graphs, total = [], 0
    lines = ((line, text.strip()) for line, text in document.lines(COMMENTS))
    for line, text in dropwhile(lambda item: " " in item[1], lines):  # A title has spaces.
        if code := re.sub(r"^>>(graph6|sparse6|digraph6)<<", "", text):
            graphs.append(_decode(document, line, code))
            total += len(graphs[-1]) + len(graphs[-1].listed)
            if total > MAX_TOTAL:
                raise LimitError(
                    f"{document.place(line)}: the graphs so far have more than {MAX_TOTAL:,} "
                    "vertices and edges in all, which is the limit; split the file"
                )
    if not graphs:
        raise InputError(f"{document.name} holds no line of graph6 or sparse6")
    return graphs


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
    else:
        pairs = (divmod(bit, vertices) if directed else _in_triangle(bit) for bit in _ones(body))
    edges = as_pairs(pair for pair in pairs if max(pair) < vertices)
    return Graph(range(vertices), edges, directed=directed)


def _ones(body: str) -> Iterator[int]:
    for character in re.finditer(r"[^?]", body):
        bits = enumerate(_BITS[ord(character[0])], 6 * character.start())
        yield from (position for position, bit in bits if bit == "1")


def _in_triangle(position: int) -> tuple[int, int]:
    """graph6 lists the adjacency matrix's upper triangle, column by column."""
    v = (isqrt(8 * position + 1) + 1) // 2
    return position - v * (v - 1) // 2, v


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
