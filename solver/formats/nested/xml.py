"""GraphML and GEXF, by expat.

networkx's readers are not used: they give no line numbers, round decimals, fail on attributes
that do not matter here, and expand XML entities.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ....algebra.errors import InputError
from ...model.attributes import Value
from ...model.graph import Graph
from ..text.draft import Draft
from ..text.lines import Document
from ..text.values import attribute_value

_LINE = "line number"  # No attribute of the file has a space in its name.
_CONTAINERS = ("graph", "nodes", "edges", "node", "edge", "hyperedge")
_ONE_WAY = ("true", "1", "directed")
_BOTH_WAYS = ("false", "0", "undirected", "mutual")

Keys = dict[str | None, Element]
"""By their ids, the attributes that a file declares for its nodes, or for its edges."""


def read_graphml(document: Document) -> list[Graph]:
    root = _parse(document, "graphml")
    declared = [(key.get("for", "all"), key) for key in root.iterfind("key")]
    return [_graph(document, graph, declared) for graph in root.iterfind("graph")]


def read_gexf(document: Document) -> list[Graph]:
    graphs = []
    for graph in _parse(document, "gexf").iterfind("graph"):
        if graph.get("mode") == "dynamic":
            document.warn(_line(graph), "the graph is dynamic; the edges of all times are read")
        groups = graph.iterfind("attributes")
        declared = [(group.get("class", ""), key) for group in groups for key in group]
        graphs.append(_graph(document, graph, declared))
    return graphs


def _graph(document: Document, graph: Element, declared: list[tuple[str, Element]]) -> Graph:
    """Vertices are named by their ids. A graph nested in a node is part of the outer graph."""
    draft, keys = Draft(document), {}
    for tag in "node", "edge":
        keys[tag] = {key.get("id"): key for holder, key in declared if holder in (tag, "all")}
    for item, direction in _walk(graph):
        if direction not in _ONE_WAY + _BOTH_WAYS:
            raise document.expected(_line(item), "a direction, such as true", [direction])
        draft.directed |= direction in ("directed", "mutual")
        if item.tag == "hyperedge":
            raise document.error(_line(item), "a hyperedge: this is a hypergraph, not a graph")
        if item.tag == "node":
            draft.add_vertex(_line(item), item.get("id"), _data(item, keys["node"]))
        if item.tag == "edge":
            ends = item.get("source"), item.get("target")
            draft.add_edge(_line(item), *ends, _data(item, keys["edge"]), direction in _ONE_WAY)
    return draft.graph()


def _walk(graph: Element) -> Iterator[tuple[Element, str]]:
    """In the file's order, each part with the direction that it, or the nearest graph, states."""
    stack = [(graph, "undirected")]
    while stack:
        item, direction = stack.pop()
        stating = ("directed", "type") if item.tag == "edge" else ("edgedefault", "defaultedgetype")
        direction = next(filter(None, map(item.get, stating)), direction).strip().lower()
        yield item, direction
        stack += ((child, direction) for child in reversed(item) if child.tag in _CONTAINERS)


def _data(item: Element, keys: Keys) -> dict[str, Value | None]:
    given = [(name, key.findtext("default")) for name, key in keys.items()]
    given += ((data.get("key"), data.text or "") for data in item.findall("data"))
    values = item.iterfind("attvalues/attvalue")
    given += ((value.get("for") or value.get("id"), value.get("value")) for value in values)
    found = {}
    for name, text in [*given, ("weight", item.get("weight"))]:
        key = keys[name].attrib if name in keys else {}
        if text is not None and (title := key.get("attr.name") or key.get("title") or name):
            found[title] = _typed(text, key.get("attr.type") or key.get("type"))
    return found | ({"label": item.attrib["label"]} if "label" in item.attrib else {})


def _typed(text: str, kind: str | None) -> Value | None:
    if kind in ("string", "anyURI", "liststring"):
        return text
    value = attribute_value(text.strip()) if text.strip() else None
    return bool(value) if kind == "boolean" and value in (0, 1) else value


def _line(element: Element) -> int:
    return int(element.attrib[_LINE])


def _parse(document: Document, tag: str) -> Element:
    """Return the root element, which holds a graph. The prefixes of namespaces are dropped."""
    opening = re.search(rf"<(\?xml|!|([\w.-]++:)?{tag})", document.text)
    start = opening.start() if opening else 0  # A title may stand above it.
    above = document.line_at(start) - 1
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def opened(name: str, attributes: dict[str, str]) -> None:
        attributes[_LINE] = str(above + parser.CurrentLineNumber)
        builder.start(name.rpartition(":")[2], attributes)

    def refuse_doctype(*_: object) -> None:
        line = above + parser.CurrentLineNumber
        raise document.error(line, "a DOCTYPE is refused, as its entities can expand without bound")

    parser.StartElementHandler = opened
    parser.EndElementHandler = lambda name: builder.end(name.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse((document.xml or document.text)[start:], True)
    except expat.ExpatError as error:
        reason = f"the XML is truncated or damaged: {expat.ErrorString(error.code)}"
        raise document.error(above + error.lineno, reason) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(f"{document.name}: {error}; save the file as UTF-8") from None
    if (root := builder.close()).tag != tag or root.find("graph") is None:
        raise InputError(f"{document.name} has no element <{tag}> with a <graph> in it")
    return root
