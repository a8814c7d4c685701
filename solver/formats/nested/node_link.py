"""Node-link JSON, as networkx and D3 write it."""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from ....algebra.errors import InputError
from ...model.graph import Graph
from ..text.draft import Draft
from ..text.lines import Document
from ..text.values import literal

_FORM = '{"nodes": [{"id": 1}, ...], "edges": [{"source": 1, "target": 2}, ...]}'


def read_node_link(document: Document) -> list[Graph]:
    """Vertices are named by their ids, or else by their positions, from 0."""
    try:
        content = json.loads(
            document.text, parse_float=literal, parse_int=literal, parse_constant=str
        )
        return [_graph(document, content)]
    except json.JSONDecodeError as error:
        raise document.error(
            error.lineno, f"the JSON is truncated or damaged: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{document.name}: the JSON is nested too deeply") from None


def _graph(document: Document, content: Any) -> Graph:
    fields = content if isinstance(content, dict) else {}
    nodes, edges = fields.get("nodes"), fields.get("edges", fields.get("links"))
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise InputError(f"{document.name} is JSON, but not of the node-link form {_FORM}")
    draft = Draft(document, fields.get("directed") in (True, "true"))
    has_ids = any(not isinstance(node, dict) or "id" in node for node in nodes)
    for number, node in enumerate(nodes):
        data = dict(node) if isinstance(node, dict) else {"id": node}
        name = _name(data.pop("id", None)) if has_ids else number
        draft.add_vertex(f"node {number + 1}", name, data)
    _add_edges(draft, edges)
    return draft.graph()


def _add_edges(draft: Draft, edges: list[Any]) -> None:
    # Older files have ids, but point to a node by its position.
    by_position = not any(str(name).isdigit() for name in draft.vertices)
    positions: dict[Hashable, Hashable] = dict(enumerate(draft.vertices)) if by_position else {}
    for number, edge in enumerate(edges, 1):
        if isinstance(edge, list) and len(edge) == 2:
            edge = {"source": edge[0], "target": edge[1]}
        data = dict(edge) if isinstance(edge, dict) else {}
        source, target = (_name(data.pop(role, None)) for role in ("source", "target"))
        if source not in draft.vertices and target not in draft.vertices:
            source, target = positions.get(source, source), positions.get(target, target)
        draft.add_edge(f"edge {number}", source, target, data)


def _name(value: Any) -> Hashable:
    """JSON writes a tuple as a list. D3 may put the whole node where its id stood."""
    if isinstance(value, dict):
        return _name(value.get("id"))
    return tuple(map(_name, value)) if isinstance(value, list) else value
