"""GraphML and GEXF, by expat.

networkx's readers are not used: they give no line numbers, round decimals, fail on attributes
that do not matter here, and expand XML entities.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ....algebra.errors import InputError
from ...model.attributes import Value
from ...model.graph import Graph
from ..text.draft import Draft
from ..text.lines import Document
from ..text.values import literal

_TEXT_TYPES = ("string", "anyURI", "liststring")
# The attributes that state a direction, and their values.
_DIRECTION = {
    "graphml": {"graph": "edgedefault", "edge": "directed"},
    "gexf": {"graph": "defaultedgetype", "edge": "type"},
}
_ONE_WAY = ("true", "1", "directed")
_BOTH_WAYS = ("false", "0", "undirected", "mutual")


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    direction: str
    """As it is stated here, or else by the nearest element around."""
    text: str = ""
    children: list[_Element] = field(default_factory=list)

    def get(self, attribute: str) -> str | None:
        return self.attributes.get(attribute)

    def tagged(self, *tags: str) -> list[_Element]:
        return [child for child in self.children if child.tag in tags]

    def below(self, *tags: str) -> Iterator[_Element]:
        """In the file's order, all that is reached through elements with these tags."""
        stack = self.tagged(*tags)[::-1]
        while stack:
            yield (element := stack.pop())
            stack += element.tagged(*tags)[::-1]


class _Keys:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self, declarations: Iterable[_Element], title: str, kind: str) -> None:
        self.known: dict[str | None, tuple[str | None, str | None]] = {}
        defaults = []
        for key in declarations:
            self.known[key.get("id")] = key.get(title) or key.get("id"), key.get(kind)
            defaults += ((key.get("id"), default.text) for default in key.tagged("default"))
        self.defaults: dict[str, Value | None] = {}
        self.defaults = self.data(defaults)

    def data(self, given: Iterable[tuple[str | None, str | None]]) -> dict[str, Value | None]:
        data = dict(self.defaults)
        for key, text in given:
            name, kind = self.known.get(key, (key, None))
            if name and text is not None:
                value = (
                    text if kind in _TEXT_TYPES else literal(text.strip()) if text.strip() else None
                )
                data[name] = bool(value) if kind == "boolean" and value in (0, 1) else value
        return data


def read_graphml(document: Document) -> list[Graph]:
    """Vertices are named by their ids. A graph nested in a node is part of the outer graph."""
    root = _parse(document, "graphml")
    keys = {
        tag: _Keys(
            (key for key in root.tagged("key") if key.get("for") in (tag, "all", None)),
            "attr.name",
            "attr.type",
        )
        for tag in ("node", "edge")
    }
    graphs = []
    for graph in root.tagged("graph"):
        draft = Draft(document, graph.direction == "directed")
        for item in graph.below("graph", "node", "edge", "hyperedge"):
            if item.tag == "hyperedge":
                raise document.error(item.line, "a hyperedge: this is a hypergraph, not a graph")
            if item.tag in keys:
                data = keys[item.tag].data((d.get("key"), d.text) for d in item.tagged("data"))
                _add(draft, item, data)
        graphs.append(draft.graph())
    return graphs


def read_gexf(document: Document) -> list[Graph]:
    """Vertices are named by their ids. Times are not heeded."""
    graphs = []
    for graph in _parse(document, "gexf").tagged("graph"):
        if graph.get("mode") == "dynamic":
            document.warn(graph.line, "the graph is dynamic; all its edges are read, of all times")
        groups = graph.tagged("attributes")
        keys = {
            tag: _Keys(
                (key for group in groups if group.get("class") == tag for key in group.children),
                "title",
                "type",
            )
            for tag in ("node", "edge")
        }
        draft = Draft(document, graph.direction == "directed")
        for item in graph.below("nodes", "node", "edges", "edge"):
            if item.tag in keys:
                values = item.below("attvalues", "attvalue")
                given = [
                    (value.get("for") or value.get("id"), value.get("value")) for value in values
                ]
                data = keys[item.tag].data([*given, ("weight", item.get("weight"))])
                if (label := item.get("label")) is not None:
                    data["label"] = label
                _add(draft, item, data)
        graphs.append(draft.graph())
    return graphs


def _add(draft: Draft, item: _Element, data: dict[str, Value | None]) -> None:
    if item.tag == "node":
        return draft.add_vertex(item.line, item.get("id"), data)
    if item.direction not in _ONE_WAY + _BOTH_WAYS:
        raise draft.document.expected(item.line, "a direction, such as true", [item.direction])
    draft.directed |= item.direction == "mutual"
    ends = item.get("source"), item.get("target")
    draft.add_edge(item.line, *ends, data, item.direction in _ONE_WAY)


def _parse(document: Document, root: str) -> _Element:
    """Return the root element, which holds a graph. The prefixes of namespaces are dropped."""
    opening = re.search(rf"<(\?xml|!|([\w.-]++:)?{root})", document.text)
    start = opening.start() if opening else 0  # A title may stand above it.
    above = document.line_at(start) - 1
    parser = expat.ParserCreate()
    path = [_Element("", {}, 0, "undirected")]

    def opened(tag: str, attributes: dict[str, str]) -> None:
        name, line = tag.rpartition(":")[2], above + parser.CurrentLineNumber
        direction = attributes.get(_DIRECTION[root].get(name, "")) or path[-1].direction
        element = _Element(name, attributes, line, direction.strip().lower())
        if len(path) == 1 and element.tag != root:
            raise document.expected(element.line, f"the element <{root}>", [f"<{tag}>"])
        path[-1].children.append(element)
        path.append(element)

    def written(text: str) -> None:
        if path[-1].tag in ("data", "default"):
            path[-1].text += text

    def refuse_doctype(*_: object) -> None:
        line = above + parser.CurrentLineNumber
        raise document.error(line, "a DOCTYPE is refused, as its entities can expand without bound")

    parser.buffer_text = True
    parser.StartElementHandler = opened
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = written
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(document.text[start:], True)
    except expat.ExpatError as error:
        reason = f"the XML is truncated or damaged: {expat.ErrorString(error.code)}"
        raise document.error(above + error.lineno, reason) from None
    if not path[0].children[0].tagged("graph"):
        raise InputError(f"{document.name} has no <graph> element")
    return path[0].children[0]
