"""METIS: after `VERTICES EDGES [FLAGS [WEIGHTS]]`, line i lists the neighbours of vertex i."""

from __future__ import annotations

import re
from itertools import dropwhile

from ....algebra.errors import InputError
from ...model.graph import Graph, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.lines import Document, words
from ..text.values import text_columns


def read_metis(document: Document) -> list[Graph]:
    """Vertices may get `size`, `weight`, `weight2` and so on; edges may get `weight`."""
    records = dropwhile(lambda record: not record[1][0][0].isdigit(), document.records(("%",)))
    start, header = next(records, (0, []))
    if not header:
        raise InputError(f"{document.name} has no METIS header `VERTICES EDGES`")
    flags = header[2].zfill(3) if len(header) > 2 else "000"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags):
        form = "the METIS header `VERTICES EDGES [FLAGS [WEIGHTS]]`"
        raise document.expected(start, form, header)
    vertices, edges = (document.natural(start, word) for word in header[:2])
    check_size(vertices, edges, f"{document.place(start)}: the header")
    has_size, has_weights, has_edge_weights = map(int, flags)
    skipped = has_size + has_weights * max(1, document.natural(start, [*header[3:], "1"][0]))
    if len(rows := list(records)) < vertices:  # Then a blank line is a vertex without neighbours.
        lines = enumerate(document.text.removesuffix("\n").split("\n")[start:], start + 1)
        rows = [(line, words(text)) for line, text in lines if not text.lstrip().startswith("%")]
        while len(rows) > vertices and not rows[-1][1]:
            rows.pop()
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
        known = set(pairs)
        for u, v in pairs:
            if (v, u) not in known:
                fault = f"vertex {u + 1} lists {v + 1}, but line {rows[v][0]} does not list it"
                raise document.error(rows[u][0], f"{fault}; if these are arcs, pass --directed")
    # The header counts arcs, or edges, among which a loop may be listed once or twice.
    if len(pairs) != 2 * edges and not (document.directed and len(pairs) == edges):
        document.check_count(start, edges, sum(u <= v or not mirrored for u, v in pairs), "edges")
    columns = zip(*(record[:skipped] for _, record in rows), strict=True)
    titles = {-1: "size", 0: "weight"}
    data = {titles.get(i, f"weight{i + 1}"): column for i, column in enumerate(columns, -has_size)}
    graph = Graph(
        range(1, vertices + 1),
        ends,
        mirrored=mirrored,
        symmetric=mirrored,
        vertex_data=text_columns(**data),
        listed_data=text_columns(weight=weights),
    )
    return [graph]
