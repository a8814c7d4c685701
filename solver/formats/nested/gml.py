"""GML. networkx's reader refuses text that is not ASCII, or repeats a label or an edge."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any

from ....algebra.errors import InputError
from ...model.attributes import Value
from ...model.graph import Graph
from ..text.draft import Draft
from ..text.lines import Document, quoted
from ..text.values import literal

_START = re.compile(r'#.*|"[^"\n]*+"|(?<!\S)(graph)(?:\s|#.*+)*+\[')
_TOKEN = re.compile(r'#.*|("[^"]*"?|[\[\]]|[^\s\[\]"]+)')
_NAMING = ("id", "label", "source", "target")


def read_gml(document: Document) -> list[Graph]:
    """Vertices are named by their labels if those tell them all apart, and else by their ids."""
    graphs, draft = [], Draft(document)
    for line, path, values in _lists(document):
        if path == ["graph", "node"]:
            draft.add_vertex(line, values.pop("id", None), values)
        elif path == ["graph", "edge"]:
            draft.add_edge(line, values.pop("source", None), values.pop("target", None), values)
        elif path == ["graph"]:
            draft.directed = values.get("directed") == 1
            graphs.append(draft.graph(draft.labels()))
            draft = Draft(document)
    if not graphs:
        raise InputError(f"{document.name} has no list `graph [ ... ]`")
    return graphs


def _lists(document: Document) -> Iterator[tuple[int, list[str], dict[str, Any]]]:
    """Yield each list as it closes: its first line, the keys that lead to it, its plain values.

    A key that is repeated holds a list.
    """
    path: list[str] = []
    lists: list[tuple[int, dict[str, list[Value]]]] = [(0, {})]
    tokens = _tokens(document)
    for line, key in tokens:
        if key == "]" and path:
            start, values = lists.pop()
            yield start, path, {name: _collected(items) for name, items in values.items()}
            path.pop()
            continue
        if not key[0].isalpha() and key[0] != "_":
            raise document.expected(line, "a key", [key])
        _, token = next(tokens, (line, "]"))
        if token == "]":
            raise document.error(
                line, f"the key {quoted(key)} has no value; is the file truncated?"
            )
        if token == "[":
            path.append(key)
            lists.append((line, {}))
        elif key in lists[-1][1] and key in _NAMING:
            raise document.error(line, f"a second {key} in one list")
        else:
            lists[-1][1].setdefault(key, []).append(_value(key, token))
    if path:
        raise document.error(lists[-1][0], "this list is never closed; is the file truncated?")


def _collected(items: list[Value]) -> Any:
    if items[0] == "_networkx_list_start":  # So networkx marks a list of one.
        return items[1:]
    return items if len(items) > 1 else items[0]


def _value(key: str, token: str) -> Value:
    if token[0] == '"':
        return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), token[1:-1])
    is_word = key in _NAMING and not re.fullmatch(r"[+-]?[0-9]+", token)
    return token if is_word else literal(token)


def _tokens(document: Document) -> Iterator[tuple[int, str]]:
    text = document.text
    start = next((match.start() for match in _START.finditer(text) if match[1]), len(text))
    for line, token in document.tokens(_TOKEN, start):
        if token.count('"') == 1:
            raise document.error(line, "this string is never closed; is the file truncated?")
        yield line, token
