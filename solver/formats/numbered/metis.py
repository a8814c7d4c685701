"""METIS: after `VERTICES EDGES [FLAGS [WEIGHTS]]`, line i lists the neighbours of vertex i."""

from __future__ import annotations

import re
from itertools import dropwhile

from ....algebra.errors import InputError
from ...model.attributes import Columns
from ...model.graph import Graph, Pair, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.lines import Document, words
from ..text.values import text_columns

Rows = list[tuple[int, list[str]]]


def read_metis(document: Document) -> list[Graph]:
    """Vertices may get `size`, `weight`, `weight2` and so on; edges may get `weight`."""
    records = dropwhile(lambda record: not record[1][0][0].isdigit(), document.records(("%",)))
    start, header = next(records, (0, []))
    flags = _flags(document, start, header)
    vertices, edges = (document.natural(start, word) for word in header[:2])
    check_size(vertices, edges, f"{document.place(start)}: the header")
    has_size, has_weights, has_edge_weights = map(int, flags)
    skipped = has_size + has_weights * max(1, document.natural(start, [*header[3:], "1"][0]))
    if len(rows := list(records)) < vertices:
        rows = _with_blank_lines(document, start, vertices)
    document.check_count(start, vertices, len(rows), "lines of neighbours")
    pairs, weights = [], []
    for vertex, (line, record) in enumerate(rows):
        if len(record) < skipped or (has_edge_weights and (len(record) - skipped) % 2):
            raise document.error(line, f"the flags {flags} promise a weight that is missing here")
        listed = record[skipped :: 1 + has_edge_weights]
        pairs += ((vertex, document.index(line, word, vertices)) for word in listed)
        weights += record[skipped + 1 :: 2] if has_edge_weights else ()
    mirrored = is_mirrored(ends := as_pairs(pairs))
    if not mirrored and not document.directed:
        _check_both_ways(document, pairs, rows)
    # The header counts arcs, or edges, among which a loop may be listed once or twice.
    if len(pairs) != 2 * edges and not (document.directed and len(pairs) == edges):
        listed_once = (ends[:, 0] <= ends[:, 1]).sum() if mirrored else len(ends)
        document.check_count(start, edges, int(listed_once), "edges")
    graph = Graph(
        range(1, vertices + 1),
        ends,
        mirrored=mirrored,
        symmetric=mirrored,
        vertex_data=_vertex_data(rows, skipped, has_size),
        listed_data=text_columns(weight=weights),
    )
    return [graph]


def _flags(document: Document, line: int, header: list[str]) -> str:
    """Check the header, and return its three flags: sizes, vertex weights and edge weights."""
    if not header:
        raise InputError(f"{document.name} has no METIS header `VERTICES EDGES`")
    flags = header[2].zfill(3) if len(header) > 2 else "000"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags):
        raise document.expected(line, "the METIS header `VERTICES EDGES [FLAGS [WEIGHTS]]`", header)
    return flags


def _with_blank_lines(document: Document, start: int, vertices: int) -> Rows:
    """Read the lines below the header, where a blank one is a vertex without neighbours."""
    lines = enumerate(document.text.removesuffix("\n").split("\n")[start:], start + 1)
    rows = [(line, words(text)) for line, text in lines if not text.lstrip().startswith("%")]
    while len(rows) > vertices and not rows[-1][1]:
        rows.pop()
    return rows


def _check_both_ways(document: Document, pairs: list[Pair], rows: Rows) -> None:
    known = set(pairs)
    for u, v in pairs:
        if (v, u) not in known:
            fault = f"vertex {u + 1} lists {v + 1}, but line {rows[v][0]} does not list it"
            raise document.error(rows[u][0], f"{fault}; if these are arcs, pass --directed")


def _vertex_data(rows: Rows, width: int, has_size: int) -> Columns:
    columns = enumerate(zip(*(record[:width] for _, record in rows), strict=True), -has_size)
    titles = {-1: "size", 0: "weight"}
    return text_columns(**{titles.get(i, f"weight{i + 1}"): column for i, column in columns})
