"""PACE .gr, DIMACS .col and TreewidthLIB .dgf: a header `p KIND n m`, then an edge a line."""

from __future__ import annotations

import re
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
        graph = _Body(document, start, vertices, form, records).graph(named)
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


class _Body:
    """The lines below the header, with the vertices as they are written."""

    def __init__(
        self, document: Document, start: int, vertices: int, form: list[str], records: Records
    ) -> None:
        self.document, self.start, self.vertices = document, start, vertices
        self.mentions: dict[str, int] = {}
        """The line where each vertex first appears."""
        self.ends: list[list[str]] = []
        self.lengths: list[str | None] = []
        self.weights: dict[str, str] = {}
        self.terminals: list[str] = []
        first = form.index("U")
        for line, record in records:
            weighted = first and len(record) == 4 and is_number(record[3])
            if record[:first] == form[:first] and (weighted or len(record) == len(form)):
                self.ends.append(names := record[first : first + 2])
                self.lengths.append(record[3] if weighted else None)
            else:
                names = self._read_other(line, record, form)
            for name in names:
                self.mentions.setdefault(name, line)

    def graph(self, named: bool) -> Graph:
        vertices = self.vertices
        numbered = all(is_natural(name) and 1 <= int(name) <= vertices for name in self.mentions)
        if numbered or not (named or self._has_own_names()):
            names = range(1, vertices + 1)
            index = {v: self.document.index(line, v, vertices) for v, line in self.mentions.items()}
        else:
            isolated = isolated_vertices(self.document, self.start, self.mentions, vertices)
            index = {name: vertex for vertex, name in enumerate([*self.mentions, *isolated])}
            names = typed_names(index)
        weights: list[str | None] = [None] * vertices
        for name, weight in self.weights.items():
            weights[index[name]] = weight
        pairs = as_pairs((index[u], index[v]) for u, v in self.ends)
        graph = Graph(
            names,
            pairs,
            vertex_data=text_columns(weight=weights),
            listed_data=text_columns(weight=self.lengths),
        )
        return (
            graph.with_terminals(map(index.__getitem__, self.terminals))
            if self.terminals
            else graph
        )

    def _read_other(self, line: int, record: list[str], form: list[str]) -> list[str]:
        """Take in a line that is no edge, and return the vertices that it names."""
        match record if form[0] != "U" or record[0] == "p" else None:
            case ["p", *_]:
                raise self.document.error(line, f"a second header, after line {self.start}")
            case ["d" | "v" | "x", *_]:  # A geometry, its points, and a generator's parameters.
                return []
            case ["l", limit]:
                if self.document.natural(line, limit) < self.vertices - 1:
                    self.document.warn(line, "this limit on the length of paths is not applied")
                return []
            case ["t", *names]:
                self.terminals += names
                return names
            case ["n", name, *weight]:
                self.weights[name] = ",".join(weight)  # A decimal comma has split it.
                return [name]
        raise self.document.expected(line, f"an edge `{' '.join(form)}`", record)

    def _has_own_names(self) -> bool:
        """Outside TreewidthLIB a number out of range is a fault, so this takes evidence."""
        return len(self.mentions) == self.vertices and (
            len(self.weights) == self.vertices
            or not any(map(is_natural, self.mentions))
            or re.search(r"(?m)^x ", self.document.text) is not None
        )
