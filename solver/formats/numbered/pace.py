"""PACE .gr, DIMACS .col and TreewidthLIB .dgf: a header `p KIND n m`, then an edge a line."""

from __future__ import annotations

from dataclasses import replace

from ....algebra.errors import InputError
from ...model.graph import Graph, as_pairs, check_size
from ...model.interchange import is_mirrored
from ..text.draft import isolated_vertices, typed_names
from ..text.lines import Document, Records, is_natural
from ..text.values import is_number, text_columns

COMMENTS = ("c", "#", "%")
# For each kind of header, the form of a line in the body.
KINDS = {
    **dict.fromkeys(("tw", "ds", "td", "tdp", "tww", "vc", "cep"), "U V"),
    **dict.fromkeys(("edge", "edges", "col"), "e U V"),
    "sp": "a U V LENGTH",
}


def read_pace(document: Document, named: bool = False) -> list[Graph]:
    """`n V WEIGHT` gives a weight, as does a last number on a DIMACS edge; `t V...`, terminals."""
    records = document.records(COMMENTS)
    start, header = find_header(document, records, "p", "p tw VERTICES EDGES")
    if header[1:2] == ["hs"]:
        raise document.error(start, "`p hs` is a hitting-set instance: a hypergraph, not a graph")
    if len(header) != 4 or header[1] not in KINDS:
        raise document.expected(start, "`p tw`, `p ds` or `p edge` and two counts", header)
    vertices, edges = (document.natural(start, word) for word in header[2:])
    check_size(vertices, edges, f"{document.place(start)}: the header")
    form = KINDS[header[1]].split()
    key = form[0] if form[0] != "U" else ""
    if key != "a" and (pairs := document.numbered_pairs(start, key, vertices)) is not None:
        graph = Graph(range(1, vertices + 1), pairs)
    else:
        graph = _read_body(document, start, vertices, form, records, named)
        pairs = as_pairs(graph.listed)
    mirrored = is_mirrored(pairs)
    # Some DIMACS files list each edge both ways and count it once.
    if not (key and mirrored and len(pairs) == 2 * edges):
        document.check_count(start, edges, len(pairs), "edges")
    return [replace(graph, directed=key == "a", mirrored=mirrored)]


def read_treewidthlib(document: Document) -> list[Graph]:
    return read_pace(document, named=True)


def find_header(document: Document, records: Records, key: str, form: str) -> tuple[int, list[str]]:
    """Advance to the line that starts with the key. A title may stand above it, but no data."""
    for line, record in records:
        if record[0] == key:
            return line, record
        if all(map(is_natural, record[1:] if record[0] in ("b", "e") else record)):
            raise document.expected(line, f"the header `{form}` first", record)
    raise InputError(f"{document.name} has no header `{form}`")


def _read_body(
    document: Document, start: int, vertices: int, form: list[str], records: Records, named: bool
) -> Graph:
    ends, lengths, weights, terminals, first = [], [], {}, [], form.index("U")
    mentions: dict[str, int] = {}  # The line where each vertex first appears.
    for line, record in records:
        weighted = first and len(record) == 4 and is_number(record[3])
        if record[0] == "p":
            raise document.error(line, f"a second header, after line {start}")
        if record[:first] == form[:first] and (weighted or len(record) == len(form)):
            ends.append(names := record[first : first + 2])
            lengths.append(record[3] if weighted else None)
        elif first and record[0] == "t":
            terminals += (names := record[1:])
        elif first and record[0] == "n" and (names := record[1:2]):
            weights[record[1]] = ",".join(record[2:]) or None  # A decimal comma has split it.
        elif first and record[0] in ("d", "v", "x"):
            continue  # A geometry, its points, and a generator's parameters.
        elif first and record[0] == "l" and len(record) == 2:
            if document.natural(line, record[1]) < vertices - 1:
                document.warn(line, "this limit on the length of paths is not applied")
            continue
        else:
            raise document.expected(line, f"an edge `{' '.join(form)}`", record)
        for name in names:
            mentions.setdefault(name, line)
    # Outside TreewidthLIB a number out of range is a fault, so other names take evidence.
    is_declared = len(weights) == vertices or "\nx " in document.text
    named |= len(mentions) == vertices and (is_declared or not any(map(is_natural, mentions)))
    if named and not all(is_natural(name) and 1 <= int(name) <= vertices for name in mentions):
        isolated = isolated_vertices(document, start, mentions, vertices)
        index = {name: vertex for vertex, name in enumerate([*mentions, *isolated])}
        all_names = typed_names(index)
    else:
        index = {name: document.index(line, name, vertices) for name, line in mentions.items()}
        all_names = range(1, vertices + 1)
    by_vertex = {index[name]: weight for name, weight in weights.items()}
    graph = Graph(
        all_names,
        as_pairs((index[u], index[v]) for u, v in ends),
        vertex_data=text_columns(weight=list(map(by_vertex.get, range(vertices)))),
        listed_data=text_columns(weight=lengths),
    )
    return graph.with_terminals(map(index.__getitem__, terminals)) if terminals else graph
