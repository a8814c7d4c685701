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
    """The lines below the header, where they are more than plain pairs of numbers."""

    def __init__(
        self, document: Document, start: int, vertices: int, form: list[str], records: Records
    ) -> None:
        self.document, self.start, self.vertices = document, start, vertices
        self.ends: list[list[str]] = []
        self.lengths: list[str | None] = []
        self.weights: dict[str, str | None] = {}
        self.terminals: list[str] = []
        self.first_lines: dict[str, int] = {}
        first = form.index("U")  # In DIMACS a letter comes before the ends, and in PACE nothing.
        for line, record in records:
            if record[0] == "p":
                raise document.error(line, f"a second header, after line {start}")
            weighted = first and len(record) == 4 and is_number(record[3])
            if record[:first] == form[:first] and (weighted or len(record) == len(form)):
                self.ends.append(names := record[first : first + 2])
                self.lengths.append(record[3] if weighted else None)
            elif not first or (names := self._read_other(line, record)) is None:
                raise document.expected(line, f"an edge `{' '.join(form)}`", record)
            for name in names:
                self.first_lines.setdefault(name, line)

    def _read_other(self, line: int, record: list[str]) -> list[str] | None:
        """Read a line of DIMACS that is no edge. Return its vertices, or None if it is bad."""
        match record:
            case ["t", *terminals]:
                self.terminals += terminals
                return terminals
            case ["n", vertex, *weight]:
                self.weights[vertex] = ",".join(weight) or None  # A decimal comma has split it.
                return [vertex]
            case ["d" | "v" | "x", *_]:  # A geometry, its points, and a generator's parameters.
                return []
            case ["l", limit]:
                if self.document.natural(line, limit) < self.vertices - 1:
                    self.document.warn(line, "this limit on the length of paths is not applied")
                return []
        return None

    def graph(self, named: bool) -> Graph:
        document, vertices, lines = self.document, self.vertices, self.first_lines
        if self._has_names(named):
            isolated = isolated_vertices(document, self.start, lines, vertices)
            index = {name: vertex for vertex, name in enumerate([*lines, *isolated])}
            names = typed_names(index)
        else:
            index = {name: document.index(line, name, vertices) for name, line in lines.items()}
            names = range(1, vertices + 1)
        weights = {index[name]: weight for name, weight in self.weights.items()}
        graph = Graph(
            names,
            as_pairs((index[u], index[v]) for u, v in self.ends),
            vertex_data=text_columns(weight=list(map(weights.get, range(vertices)))),
            listed_data=text_columns(weight=self.lengths),
        )
        terminals = [index[name] for name in self.terminals]
        return graph.with_terminals(terminals) if terminals else graph

    def _has_names(self, named: bool) -> bool:
        """Whether the vertices are not 1 to n. Unless the file shows that, it is an error."""
        names, vertices = self.first_lines, self.vertices
        is_declared = len(self.weights) == vertices or "\nx " in self.document.text
        named |= len(names) == vertices and (is_declared or not any(map(is_natural, names)))
        return named and not all(is_natural(name) and 1 <= int(name) <= vertices for name in names)
