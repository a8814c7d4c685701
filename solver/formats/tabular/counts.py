"""The sizes that an edge list announces: in SNAP's or KONECT's comments, or in its first row."""

from __future__ import annotations

import re
from math import inf
from typing import NamedTuple

from ...model.graph import check_size
from ..text.cells import Row
from ..text.lines import Document, is_natural

_SNAP = re.compile(r"^#\s*Nodes:\s*(?P<n>\d{1,99})\s+Edges:\s*(?P<m>\d{1,99})", re.M | re.ASCII)
_KONECT = re.compile(
    r"^% ?(?P<kind>sym|asym|bip)\s++\w++\s*?$"
    r"(\n% ?(?P<m>\d{1,99})\s(?P<n>\d{1,99})\s(?P<right>\d{1,99})\s*?$)?",
    re.M | re.ASCII,
)


class StatedCounts(NamedTuple):
    line: int
    vertices: int
    edges: int
    right: int = 0
    """The number of vertices on the second side of a bipartite graph."""


def konect_kind(document: Document) -> str | None:
    found = _KONECT.search(document.text, 0, 10_000)
    return found and found["kind"]


def commented_counts(document: Document) -> StatedCounts | None:
    found = _SNAP.search(document.text) or _KONECT.search(document.text, 0, 10_000)
    if not found or not found["m"]:
        return None
    right = int(found["right"]) if konect_kind(document) == "bip" and found.re is _KONECT else 0
    counts = StatedCounts(document.line_at(found.end("m")), int(found["n"]), int(found["m"]), right)
    check_size(counts.vertices + right, 0, f"{document.place(counts.line)}: the header")
    return counts


def split_counts(document: Document, rows: list[Row]) -> tuple[StatedCounts | None, list[Row]]:
    """Take off `n`, `n m`, `n n m`, or n and m on two lines, if the rows below agree with them."""
    top, body = _first_cells(rows)
    if not body or not all(map(is_natural, top)):
        return None, rows
    vertices, edges = int(top[0]), int(top[-1]) if top[1:] else len(body)
    needed = _vertices_needed(body) if _has_edges(body, edges) else inf
    if needed > vertices or top[:-1] not in ([], top[:1], top[:1] * 2):
        return None, body if document.header else rows
    counts = StatedCounts(rows[0].line, vertices, edges)
    could_be_edge = len(rows[0].cells) == len(body[0].cells) and not document.header
    if could_be_edge and not _prefer_counts(document, counts, len(body), needed):
        return None, rows
    check_size(vertices, 0, f"{document.place(counts.line)}: the header")
    if not top[1:] and needed < vertices and not document.header:
        document.warn(counts.line, "read as the number of vertices, so some have no edge")
    return counts._replace(edges=len(body)), body


def _first_cells(rows: list[Row]) -> tuple[list[str], list[Row]]:
    taken = 2 if len(rows) > 2 and len(rows[0].cells) == len(rows[1].cells) == 1 else 1
    return [cell for _, cells in rows[:taken] for cell in cells], rows[taken:]


def _prefer_counts(document: Document, counts: StatedCounts, rows: int, needed: float) -> bool:
    """Decide whether a first row that fits both readings is counts, and warn of the other one."""
    if rows == 1:
        return False
    # An edge fits by chance in a short list, or if its first end is on no other edge.
    if counts.edges <= needed and (rows < 10 or needed < counts.vertices):
        document.warn(counts.line, "read as an edge; if these are counts, pass --header")
        return False
    document.warn(counts.line, "read as counts; if this is an edge, pass --no-header")
    return True


def _vertices_needed(rows: list[Row]) -> float:
    """Return the least number of vertices for these edges, if they are numbered from 0 or 1."""
    names = {name for _, cells in rows for name in cells[:2]}
    return max(map(int, names)) + ("0" in names) if all(map(is_natural, names)) else inf


def _has_edges(rows: list[Row], edges: int) -> bool:
    """Whether the rows list so many edges, either once each or once in each direction."""
    if len(rows) != 2 * edges:
        return len(rows) == edges
    pairs = {tuple(cells[:2]) for _, cells in rows}
    return all(pair[::-1] in pairs for pair in pairs)
