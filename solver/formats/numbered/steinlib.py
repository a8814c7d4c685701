"""SteinLib's STP and PACE 2018: sections for the graph, the terminals and a decomposition."""

from __future__ import annotations

import re
from dataclasses import replace

from ....algebra.errors import InputError
from ...model.graph import Graph, check_size
from ..text.draft import Draft
from ..text.lines import Document
from ..text.values import is_number, literal
from .pace import COMMENTS
from .td import parse_td

Section = list[tuple[int, list[str]]]

_WITHOUT_EFFECT = ("comment", "comments", "coordinates")
_FORMS = {"e": "E U V WEIGHT", "a": "A U V WEIGHT", "t": "T V", "root": "Root V"}
_PRIZES = re.compile(r"(?im)^[ \t]*+(TP\s|RootP\s|Problem\s.*(prize|node.weight.connected))")


def read_steinlib(document: Document) -> list[Graph]:
    """Edges get `weight`. If there is a section of terminals, every vertex gets `terminal`."""
    if prize := _PRIZES.search(document.text):
        fault = "this is a prize-collecting Steiner problem; only the plain variant is read"
        raise document.error(document.line_at(prize.start()), fault)
    sections = _sections(document)
    if "graph" not in sections:
        raise InputError(f"{document.name} has no `SECTION Graph`")
    graph = _graph(document, sections.pop("graph"))
    for title, section in sections.items():
        if title == "terminals":
            counts, rows = _split(document, section, ("terminals",), ("t", "root"))
            for count in counts.values():
                document.check_count(*count, sum(row[0] == "t" for _, row in rows), "terminals")
            graph = graph.with_terminals(document.index(n, row[1], len(graph)) for n, row in rows)
        elif title == "tree decomposition":
            records = (row for row in section[1:] if not row[1][0].startswith(COMMENTS))
            graph = replace(graph, decomposition=parse_td(document, records, graph))
        elif title not in _WITHOUT_EFFECT:
            document.warn(section[0][0], f"the section {title!r} is not read")
    return [graph]


def _sections(document: Document) -> dict[str, Section]:
    """Each section's lines by its title, the opening line first."""
    sections: dict[str, Section] = {}
    section: Section = []
    line, key = 0, ""
    for line, record in document.records(("#",)):
        key = record[0].lower()
        if section and key == "end":
            section = []
        elif section:
            section.append((line, record))
        elif key == "section":
            section = [(line, record)]
            if sections.setdefault(" ".join(record[1:]).lower(), section) is not section:
                raise document.error(line, "this section appears twice")
        elif sections and key not in ("eof", "c"):
            raise document.expected(line, "`SECTION` or `EOF`", record)
    if section:
        raise document.error(section[0][0], "this section has no `END`; is the file truncated?")
    if sections and key != "eof" and "terminals" not in sections:
        raise document.error(line, "there is no `EOF`; is the file truncated?")
    return sections


def _graph(document: Document, section: Section) -> Graph:
    counts, rows = _split(document, section, ("nodes", "edges", "arcs"), ("e", "a"))
    if "nodes" not in counts:
        raise document.error(section[0][0], "this section has no line `Nodes N`")
    start, vertices = counts["nodes"]
    check_size(vertices, len(rows), f"{document.place(start)}: the graph")
    draft = Draft(document, vertices={vertex: {} for vertex in range(vertices)})
    for line, (key, *ends, weight) in rows:
        if not is_number(weight):
            raise document.expected(line, "a weight", [weight])
        u, v = (document.index(line, end, vertices) for end in ends)
        draft.add_edge(line, u, v, {"weight": literal(weight)}, directed=key == "a")
    for noun in counts.keys() - {"nodes"}:
        # With one count, some files call their arcs edges.
        found = sum(row[0] == noun[0] or len(counts) == 2 for _, row in rows)
        document.check_count(*counts[noun], found, noun)
    return draft.graph(range(1, vertices + 1))


def _split(
    document: Document, section: Section, nouns: tuple[str, ...], keys: tuple[str, ...]
) -> tuple[dict[str, tuple[int, int]], Section]:
    """Return the counts with their lines, and the other rows with their keys in lower case."""
    counts, rows = {}, []
    for line, record in section[1:]:
        key = record[0].lower()
        if key in nouns and len(record) == 2:
            counts[key] = line, document.natural(line, record[1])
        elif key in keys and len(record) == len(_FORMS[key].split()):
            rows.append((line, [key, *record[1:]]))
        elif key != "c":
            raise document.expected(line, " or ".join(f"`{_FORMS[key]}`" for key in keys), record)
    return counts, rows
