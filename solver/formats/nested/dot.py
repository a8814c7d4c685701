"""Graphviz DOT. networkx reads it only with Graphviz or pydot installed."""

from __future__ import annotations

import re
from collections.abc import Hashable
from itertools import pairwise, product

from ...model.attributes import Value
from ...model.graph import Graph, check_size
from ..text.draft import Draft, typed_names
from ..text.lines import Document
from ..text.values import attribute_value

# Comments and a title may stand above the graph.
START = re.compile(
    r"\A(?:\s|(?://|#).*+|/\*(?s:.*?)\*/)*+(?:[^{\n]*+\n\s*+)??"
    r'(?P<graph>(strict\s++)?(di)?graph\b\s*+("[^"\n]*+"|[\w.]*+)\s*+\{)',
    re.I,
)

_STRING = r'"(?:[^"\\]|\\.)*+"'
_HTML = r"<(?:[^<>]|<[^<>]*+>)*+>"
_BARE = r"(?:[^\W\d]|[^\0-\x7f])(?:\w|[^\0-\x7f])*+|-?(?:\.\d++|\d++(?:\.\d*+)?)(?![\w.])"
_NAME = re.compile(f"{_STRING}|{_HTML}|{_BARE}", re.S)
_TOKEN = re.compile(rf"//[^\n]*|/\*.*?\*/|#[^\n]*|(--|->|{_NAME.pattern}|/\*.*|[\w.]++|\S)", re.S)
_DEEPEST = 100

Data = dict[str, Value]
Defaults = dict[str, Data]
"""By the keywords `graph`, `node` and `edge`."""


def read_dot(document: Document) -> list[Graph]:
    parser = _Parser(document)
    graphs = [parser.graph()]
    while parser.token:
        graphs.append(parser.graph())
    return graphs


class _Parser:
    """Recursive descent on the grammar in Graphviz's "DOT Language"."""

    def __init__(self, document: Document) -> None:
        start = START.search(document.text)
        self.document, self.draft = document, Draft(document)
        self.tokens = document.tokens(_TOKEN, start.start("graph") if start else 0)
        self.line, self.token = next(self.tokens, (1, ""))
        self.subgraphs: dict[str, tuple[list[str], Defaults]] = {}
        """Those with a name may be opened again, and keep their vertices and their own defaults."""
        self.strict: dict[Hashable, Data] | None = None
        """In a strict graph, an edge that is named again is the same edge. These are their data."""

    def graph(self) -> Graph:
        self.strict = {} if self.accept("strict") else None
        self.draft, self.subgraphs = Draft(self.document, self.accept("digraph")), {}
        if not self.draft.directed:
            self.expect("graph")
        if self.token != "{":
            self.name()
        self.block({"graph": {}, "node": {}, "edge": {}}, {}, 0)
        self.accept(";")
        return self.draft.graph(typed_names(list(map(str, self.draft.vertices))))

    def block(self, outer: Defaults, declared: Defaults, depth: int) -> list[str]:
        """Read statements in braces, and return the vertices that they name."""
        if depth > _DEEPEST:
            raise self.document.error(self.line, f"subgraphs are nested over {_DEEPEST} deep")
        defaults, members = (
            {keyword: data | declared.get(keyword, {}) for keyword, data in outer.items()},
            [],
        )
        self.expect("{")
        while not self.accept("}"):
            if (keyword := self.token.lower()) in defaults:
                self.advance()
                declared[keyword] = declared.get(keyword, {}) | self.attributes()
                defaults[keyword] = outer[keyword] | declared[keyword]
            elif not self.accept(";"):
                members += self.statement(defaults, depth)
        return list(dict.fromkeys(members))

    def statement(self, defaults: Defaults, depth: int) -> list[str]:
        line, is_subgraph = self.line, self.token.lower() in ("{", "subgraph")
        groups = [self.vertices(defaults, depth)]
        while self.token in ("--", "->"):
            self.expect("->" if self.draft.directed else "--")
            groups.append(self.vertices(defaults, depth))
        data = self.attributes()
        for name in groups[0] if len(groups) == 1 and not is_subgraph else ():
            self.draft.vertices[name] |= data
        for tails, heads in pairwise(groups):
            check_size(0, len(self.draft.edges) + len(tails) * len(heads), self.document.name)
            for tail, head in product(tails, heads):
                self.edge(line, tail, head, defaults["edge"]).update(data)
        return [name for group in groups for name in group]

    def vertices(self, defaults: Defaults, depth: int) -> list[str]:
        """A subgraph, or names with their ports. `key = value` names no vertex."""
        if self.accept("subgraph") or self.token == "{":
            new: tuple[list[str], Defaults] = [], {}
            members, declared = (
                new if self.token == "{" else self.subgraphs.setdefault(self.name(), new)
            )
            members += self.block(defaults, declared, depth + 1) if self.token == "{" else ()
            return list(dict.fromkeys(members))
        names = []
        while not names or self.accept(","):
            names.append(self.name())
            if self.accept("="):
                self.name()
                return []
            while self.accept(":"):
                self.name()
            self.draft.vertices.setdefault(names[-1], dict(defaults["node"]))
        return names

    def attributes(self) -> Data:
        data: Data = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                data[key] = attribute_value(self.name()) if self.accept("=") else True
                _ = self.accept(",") or self.accept(";")
        return data

    def edge(self, line: int, tail: str, head: str, defaults: Data) -> Data:
        """Return the edge's attributes. Only a new edge takes the defaults."""
        key = (tail, head) if self.draft.directed else frozenset((tail, head))
        known = {} if self.strict is None else self.strict
        if key not in known:
            known[key] = dict(defaults)
            self.draft.add_edge(line, tail, head, known[key])
        return known[key]

    def name(self) -> str:
        parts = []
        while not parts or self.accept("+"):
            if not _NAME.fullmatch(self.token):
                raise self.unexpected("a name")
            token = self.advance()
            parts.append(token[1:-1] if token[0] in '"<' else token)
        return "".join(parts).replace("\\\n", "").replace('\\"', '"')

    def advance(self) -> str:
        token = self.token
        self.line, self.token = next(self.tokens, (self.line, ""))
        return token

    def accept(self, word: str) -> bool:
        return self.token.lower() == word and bool(self.advance())

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(f"`{word}`")

    def unexpected(self, form: str) -> Exception:
        if not self.token:
            return self.document.error(self.line, f"expected {form}; is the file truncated?")
        return self.document.expected(self.line, form, [self.token])
