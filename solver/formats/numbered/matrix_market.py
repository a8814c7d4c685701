"""Matrix Market: a square matrix is a graph with an edge, and its weight, for each non-zero."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import compress, dropwhile
from operator import contains

import numpy as np

from ...model.graph import Graph, Pair, as_pairs, check_size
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
    banner = BANNER.search(document.text)
    top = document.line_at(banner.start()) if banner else 0
    kind = words(banner[1].lower()) if banner else ["matrix", "coordinate", "pattern", "general"]
    if len(kind) != 4 or not all(map(contains, _KINDS, kind)):
        raise document.expected(top, "a kind such as `matrix coordinate real symmetric`", kind)
    sparse, parts, symmetry = kind[1] == "coordinate", _VALUES[kind[2]], kind[3]
    records = dropwhile(lambda record: record[0] <= top, document.records(("%",)))
    start, size = next(records, (top, []))
    if len(size) != 2 + sparse:
        form = "`ROWS COLUMNS ENTRIES`" if sparse else "`ROWS COLUMNS`"
        raise document.expected(start, form, size)
    vertices, columns, *stored = (document.natural(start, word) for word in size)
    if vertices != columns:
        raise document.error(start, f"a {vertices}×{columns} matrix is not square, so is no graph")
    check_size(vertices, stored[0] if sparse else 0, f"{document.place(start)}: the header")
    pairs = document.numbered_pairs(start, "", vertices) if sparse and not parts else None
    weights, zeros = [], []
    if pairs is None:
        entries = (
            _stored_entries(document, records, vertices, parts)
            if sparse
            else _all_entries(document, start, records, vertices, symmetry)
        )
        places = []
        for line, place, value in entries:
            if value and all(map(is_zero, value)) and all(map(is_number, value)):
                zeros.append((line, place))
            else:
                places.append(place)
                weights.append(value[0] if parts == 1 else "")
        pairs = as_pairs(places)
    if sparse:
        document.check_count(start, stored[0], len(pairs) + len(zeros), "entries")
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
