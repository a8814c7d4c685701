"""A problem file of format 2, checked and parsed. docs/definitions.md describes the format."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...formats.text.values import as_truth
from ...model.attributes import FrozenList, exact, read_as
from ...model.question import QUERIES
from ...model.spelling import unknown
from .expressions import (
    ITSELF,
    SOURCE,
    Expression,
    Interpreter,
    Name,
    Node,
    call,
    free_names,
    may_fail,
    nodes,
)
from .parser import Parser
from .places import Place, Source
from .scopes import ABOUT_EDGE, ABOUT_VERTEX, Scope, Vocabulary
from .syntax import Syntax
from .uses import Uses

FORMAT = 2
COMPONENTS = "components"

_SECTIONS = {
    "vertex": ("choose", "require", "size"),
    "edge": ("choose", "ends", "require", "size"),
    "graph": ("require",),
    "subgraph": ("vertices", "edges", "acyclic", "require", "size"),
}
_EXTREMES = ("minimal", "maximal")
_KEYS = ("format", "name", "query", "parameters", "directed", "hidden", *_EXTREMES, *_SECTIONS)
_RESERVED = ("u", "v", "V", "E", COMPONENTS)
_HOLDERS = {("vertex", "choose"): "vertex", ("edge", "choose"): "edge", ("edge", "ends"): "end"}

Path = tuple[str, ...]


class Clauses(NamedTuple):
    """What a definition says about each vertex, or about each edge."""

    choose: dict[str, Node]
    ends: dict[str, Node]
    require: Node
    size: Node
    inside: Node
    """Whether it is in the subgraph, which an edge can be only if its ends are."""

    @property
    def expressions(self) -> list[Node]:
        return [*self.choose.values(), *self.ends.values(), self.require, self.size, self.inside]


class SubgraphClauses(NamedTuple):
    """What a definition says about its subgraph as a whole."""

    acyclic: bool
    require: Node
    size: Node

    @property
    def is_sized(self) -> bool:
        """Whether a component may have a size other than 0."""
        return Interpreter()(self.size, {}) != 0


@dataclass(frozen=True, eq=False)
class Definition:
    text: str
    name: str
    query: str
    vocabulary: Vocabulary
    vertex: Clauses
    edge: Clauses
    graph: Node
    subgraph: SubgraphClauses | None
    local: frozenset[tuple[str, str]]
    """The attributes that are read by the clauses for single vertices and edges."""
    hidden: tuple[str, ...] | None = None
    """Solutions that differ only in these variables are one. None if the file does not say."""
    extreme: str | None = None
    """Whether only the "minimal" solutions count, or only the "maximal" ones."""
    projection_place: Place | None = None
    """Where the file says `minimal` or `maximal`, or else `hidden`."""

    @property
    def is_projected(self) -> bool:
        """Whether its solutions are other than just the values that meet every `require`."""
        return bool(self.hidden or self.extreme)


def is_definition(document: Mapping[str, Any]) -> bool:
    """Whether a problem file is meant to have format 2, even if it has mistakes."""
    if {"labels", "join"} & set(document) or document.get("format", FORMAT) != FORMAT:
        return False
    tables = [key for key, value in document.items() if isinstance(value, dict) and key != "accept"]
    return bool(tables or {"format", "directed", "hidden", *_EXTREMES} & set(document))


def read_definition(
    document: dict[str, Any], source: Source, name: str, parameters: Mapping[str, Any]
) -> Definition:
    """`name` serves if the file gives none, and `parameters` replace its defaults."""
    file = _File(document, source, parameters)
    query = file.get(("query",), str, "exists")
    if query not in QUERIES:
        raise source.key("query").mistake(unknown("query", query, QUERIES))
    vertex, edge = file.clauses("vertex", "vertices"), file.clauses("edge", "edges")
    file.check_local(vertex.inside, "which vertices are in the subgraph", variables=True)
    local = frozenset(file.vocabulary.attributes)
    subgraph = SubgraphClauses(
        file.get(("subgraph", "acyclic"), bool, False),
        file.require("subgraph", {COMPONENTS: Name(source.key("subgraph"), (), COMPONENTS)}),
        file.size("subgraph", {}),
    )
    graph = file.require("graph", {})
    domains = vertex.choose | edge.choose | edge.ends
    file.vocabulary.uses = Uses(domains, [*vertex.expressions, *edge.expressions, graph])
    definition = Definition(
        source.text,
        file.get(("name",), str, name) or name,
        query,
        file.vocabulary,
        vertex,
        edge,
        graph,
        subgraph if "subgraph" in document else None,
        local,
    )
    return file.with_projection(definition)


class _File:
    def __init__(self, document: dict[str, Any], source: Source, given: Mapping[str, Any]) -> None:
        self.document, self.source = document, source
        self._check_keys((), _KEYS)
        for section, keys in _SECTIONS.items():
            self._check_keys((section,), keys)
        parameters: dict[str, Any] = {}
        self.vocabulary = Vocabulary(self.get(("directed",), bool, False), parameters)
        for name, value in self.get(("parameters",), dict, {}).items():
            self._check_name(("parameters", name))
            parameters[name] = _constant(value, source.key("parameters", name))
        for name, value in given.items():
            if name not in parameters:
                raise Place(source.name).mistake(no_parameter(name, parameters))
            if isinstance(parameters[name], bool) and isinstance(value, str):
                value = read_as(as_truth, value, f"the parameter {name}")
            parameters[name] = _constant(value, Place(f"the parameter {name}"))
        for path, holder in _HOLDERS.items():
            for name in self.get(path, dict, {}):
                self._check_name((*path, name))
                self.vocabulary.variables[name] = holder

    def get(self, path: Path, kind: Any, default: Any) -> Any:
        value = self.document
        for key in path:
            if key not in value:
                return default
            value = value[key]
        if not isinstance(value, kind):
            wanted = {bool: "true or false", str: "text", dict: "a table", list: "a list"}[kind]
            raise self.source.key(*path).mistake(f"{path[-1]} must be {wanted}; got {value!r:.60}")
        return value

    def clauses(self, section: str, members: str) -> Clauses:
        scope = ABOUT_VERTEX if section == "vertex" else ABOUT_EDGE
        choose, ends = (
            {
                name: self._values((section, key, name), values, scope)
                for name, values in self.get((section, key), dict, {}).items()
            }
            for key in ("choose", "ends")
        )
        path = "subgraph", members
        given = self.get(path, object, "subgraph" in self.document)
        inside = self._expression("bool", path, given, scope, Parser.truth)
        require = self.require(section, scope)
        if section == "vertex" and may_fail(inside):
            # As one more condition, it is an error only where the others do not rule the case out.
            has_value = call("or", inside.place, inside, True)
            require = replace(require, parts=(*require.parts, has_value))
        return Clauses(choose, ends, require, self.size(section, scope), inside)

    def require(self, section: str, scope: Scope) -> Node:
        path = section, "require"
        given = self.get(path, object, [])
        listed = given if isinstance(given, list) else [given]
        parts = [self._expression("bool", path, text, scope, Parser.truth) for text in listed]
        return call("every", parts[0].place if len(parts) == 1 else self.source.key(*path), *parts)

    def size(self, section: str, scope: Scope) -> Node:
        path = section, "size"
        return self._expression("size", path, self.get(path, object, 0), scope, Parser.value)

    def with_projection(self, definition: Definition) -> Definition:
        """Add what `hidden`, `minimal` and `maximal` say."""
        extremes = [key for key in _EXTREMES if self.get((key,), bool, False)]
        if extremes[1:]:
            raise self.source.key("maximal").mistake("give either minimal or maximal, not both")
        hidden = self.get(("hidden",), list, None)
        for name in hidden or ():
            if not isinstance(name, str) or name not in self.vocabulary.variables:
                complaint = unknown("variable", name, self.vocabulary.variables)
                raise self.source.key("hidden").mistake(complaint)
        for name in nodes(definition.vertex.size, definition.edge.size):
            if isinstance(name, Name) and name.slot and name.slot.name in (hidden or ()):
                raise name.place.mistake("a size must not depend on a hidden variable")
        key = (*extremes, "hidden")[0]
        place = self.source.key(key)._replace(text=f"{key} = true" if extremes else "hidden")
        if (hidden or extremes) and definition.subgraph and definition.subgraph.is_sized:
            raise place.mistake(f"{key} cannot be combined with a size for each component")
        return replace(
            definition,
            hidden=None if hidden is None else tuple(hidden),
            extreme=key if extremes else None,
            projection_place=place,
        )

    def check_local(self, expression: Node, what: str, variables: bool) -> None:
        """Refuse an expression that looks at neighbours or, unless allowed, at variables."""
        for name in free_names(expression):
            if name.slot and (name.slot == SOURCE or name.slot.name == ITSELF):
                raise name.place.mistake(f"{what} cannot depend on the neighbours; add a variable")
            if not variables and name.slot and name.slot.name in self.vocabulary.variables:
                raise name.place.mistake(f"{what} cannot depend on a variable; use `require`")

    def _values(self, path: Path, given: Any, scope: Scope) -> Node:
        if isinstance(given, list):
            place = self.source.key(*path)
            return call("values", place, _constant(given, place))
        values = self._expression("values", path, given, scope, Parser.value)
        self.check_local(values, "the values to choose from", variables=False)
        return values

    def _expression(
        self, operator: str, path: Path, given: Any, scope: Scope, parse: Callable[..., Expression]
    ) -> Node:
        if isinstance(given, int):
            return call(operator, self.source.key(*path), given)
        if not isinstance(given, str):
            raise self.source.key(*path).mistake(
                f'{path[-1]} takes an expression in "quotes"; got {given!r:.60}'
            )
        syntax = Syntax(given, self.source, path)
        parsed = parse(Parser(syntax, self.vocabulary, path[0]), syntax.tree, scope)
        return call(operator, syntax.whole, parsed)

    def _check_keys(self, path: Path, known: tuple[str, ...]) -> None:
        for key in self.get(path, dict, {}):
            if key not in known:
                complaint = unknown("key", key, known)
                if path and key in _KEYS:
                    complaint = f"move {key} above [{path[0]}], which takes every line after it"
                raise self.source.key(*path, key).mistake(complaint)

    def _check_name(self, path: Path) -> None:
        name, place = path[-1], self.source.key(*path)
        if not name.isidentifier() or keyword.iskeyword(name) or name in _RESERVED:
            raise place.mistake(f"{name!r} cannot be the name of a variable or a parameter")
        if name in self.vocabulary.variables or name in self.vocabulary.parameters:
            raise place.mistake(f"the name {name!r} is taken")


def no_parameter(name: str, known: Mapping[str, Any]) -> str:
    return unknown("parameter", name, known) if known else f"it has no parameters; got {name!r}"


def _constant(value: Any, place: Place) -> Any:
    if isinstance(value, list | tuple | range):
        items = (_constant(item, place) for item in value)
        return FrozenList(items) if isinstance(value, list) else tuple(items)
    if isinstance(value, float) or exact(value) is None:
        raise place.mistake(f"expected an integer, a boolean, text or a list; got {value!r:.60}")
    return exact(value)
