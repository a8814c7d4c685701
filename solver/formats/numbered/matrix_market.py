"""Matrix Market: a square matrix is a graph with an edge, and its weight, for each non-zero."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import compress, dropwhile
from operator import contains

import numpy as np

from ...model.graph import Graph, Pair, Pairs, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.lines import Document, Records, words
from ..text.values import is_number, is_zero, text_columns

BANNER = re.compile(r'^[ \t"]*+%+MatrixMarket(.*)', re.M | re.I)

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_KINDS = ("matrix",), ("coordinate", "array"), _VALUES, _SYMMETRIES

Entries = Iterator[tuple[int, Pair, list[str]]]
"""The line, the place in the matrix, and the parts of the value."""


def read_matrix_market(document: Document) -> list[Graph]:
    top, (_, storage, field, symmetry) = _banner(document)
    sparse, parts = storage == "coordinate", _VALUES[field]
    records = dropwhile(lambda record: record[0] <= top, document.records(("%",)))
    start, size = next(records, (top, []))
    vertices, stored = _size(document, start, size, sparse)
    if not sparse:
        pairs, weights, _ = _non_zero(_all_entries(document, start, records, vertices, symmetry))
    elif not parts and (pairs := document.numbered_pairs(start, "", vertices)) is not None:
        weights = []
        document.check_count(start, stored, len(pairs), "entries")
    else:
        pairs, weights, zeros = _non_zero(_stored_entries(document, records, vertices, parts))
        document.check_count(start, stored, len(pairs) + len(zeros), "entries")
        if lines := [line for line, (row, column) in zeros if row != column]:
            document.warn(lines[0], f"a stored 0 is read as no edge; the file has {len(lines)}")
    if symmetry != "general" and not is_mirrored(pairs):  # Only one triangle is stored.
        apart = pairs[:, 0] != pairs[:, 1]
        pairs = np.concatenate([pairs, pairs[apart, ::-1]])
        mirror = _negated if symmetry == "skew-symmetric" else str
        weights += list(map(mirror, compress(weights, apart)))
    graph = Graph(
        range(1, vertices + 1),
        pairs,
        directed=symmetry == "general",
        mirrored=is_mirrored(pairs),
        symmetric=True,
        listed_data=text_columns(weight=weights),
    )
    return [graph]


def _banner(document: Document) -> tuple[int, list[str]]:
    """Return the banner's line, and the four words that say what kind of matrix follows."""
    if not (banner := BANNER.search(document.text)):
        return 0, ["matrix", "coordinate", "pattern", "general"]
    line, kind = document.line_at(banner.start()), words(banner[1].lower())
    if len(kind) != 4 or not all(map(contains, _KINDS, kind)):
        raise document.expected(line, "a kind such as `matrix coordinate real symmetric`", kind)
    return line, kind


def _size(document: Document, line: int, size: list[str], sparse: bool) -> tuple[int, int]:
    """Return the number of vertices, and that of the entries if the matrix is sparse."""
    if len(size) != 2 + sparse:
        raise document.expected(line, f"`ROWS COLUMNS{' ENTRIES' * sparse}`", size)
    rows, columns, stored = (document.natural(line, word) for word in [*size, "0"][:3])
    if rows != columns:
        raise document.error(line, f"a {rows}×{columns} matrix is not square, so is no graph")
    check_size(rows, stored, f"{document.place(line)}: the header")
    return rows, stored


def _non_zero(entries: Entries) -> tuple[Pairs, list[str], list[tuple[int, Pair]]]:
    """Return the edges and their weights, and the line and place of each zero."""
    places, weights, zeros = [], [], []
    for line, place, value in entries:
        if value and all(map(is_zero, value)) and all(map(is_number, value)):
            zeros.append((line, place))
        else:
            places.append(place)
            weights.append(value[0] if len(value) == 1 else "")
    return as_pairs(places), weights, zeros


def _negated(number: str) -> str:
    return number[1:] if number.startswith("-") else number and f"-{number.lstrip('+')}"


def _stored_entries(document: Document, records: Records, vertices: int, parts: int) -> Entries:
    for line, record in records:
        if len(record) < 2 + parts:
            raise document.expected(line, f"`ROW COLUMN{' VALUE' * parts}`", record)
        place = document.index(line, record[0], vertices), document.index(line, record[1], vertices)
        # A value with a decimal comma has been split in two.
        yield line, place, [",".join(record[2:])] if parts == 1 else record[2 : 2 + parts]


def _all_entries(
    document: Document, start: int, records: Records, vertices: int, symmetry: str
) -> Entries:
    # The columns are listed in turn; those of a symmetric matrix start at or below the diagonal.
    below = symmetry == "skew-symmetric"
    tops = [0 if symmetry == "general" else column + below for column in range(vertices)]
    rows = list(records)
    document.check_count(start, sum(vertices - top for top in tops), len(rows), "entries")
    places = ((row, column) for column, top in enumerate(tops) for row in range(top, vertices))
    for (line, record), place in zip(rows, places, strict=True):
        if len(record) > 2 or not all(map(is_number, record)):
            raise document.expected(line, "one entry of the matrix", record)
        yield line, place, record
