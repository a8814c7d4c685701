"""Translate whatever has items: comprehensions, neighbourhoods, V and E, lists and sets."""

from __future__ import annotations

import ast
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple, Protocol

from .expressions import (
    GRAPH,
    ITSELF,
    NEUTRAL,
    SOURCE,
    Expression,
    GraphLoop,
    Interpreter,
    Name,
    Node,
    Slot,
    ValueLoop,
    aggregated,
    aggregated_without_order,
    call,
    free_names,
    only_from,
)
from .places import Place
from .scopes import BALL, UNBOUND, Ends, Scope, Vertex, Vocabulary
from .syntax import Syntax, refusal

NEIGHBOURHOODS = ("N", "successors", "predecessors")
_MOST_STEPS = 4
ONLY_AS_SET = (
    "a set may stand only in len, any, all, min or max, after `in`, or beside another set in == "
    "or !=; elsewhere use a list"
)


class Aggregate(NamedTuple):
    """A sum, any, all or other aggregate whose items are still to be translated."""

    name: str
    place: Place
    term: Callable[[Any], Expression]
    """Makes the term for one item, which is a Vertex, Ends or an expression."""


class Neighbourhood(NamedTuple):
    source: str
    centre: Vertex
    radius: int
    is_closed: bool


class Translator(Protocol):
    """The parser, for the expressions inside a loop."""

    syntax: Syntax
    vocabulary: Vocabulary

    def item(self, node: ast.expr, scope: Scope) -> Any: ...

    def value(self, node: ast.expr, scope: Scope) -> Expression: ...

    def truth(self, node: ast.expr, scope: Scope) -> Expression: ...


class Loops:
    """The loops of one expression. `section` is the table of the file in which it stands."""

    def __init__(self, parser: Translator, section: str) -> None:
        self.parser, self.section, self._numbers = parser, section, count(1)
        self.syntax, self.vocabulary = parser.syntax, parser.vocabulary

    def over(self, aggregate: Aggregate, node: ast.expr, scope: Scope) -> Any:
        """Translate the aggregate over the items of `node`."""
        name, place, term = aggregate
        if is_set(node) and name in ("sum", "concatenate"):  # These would count repeats.
            raise self.syntax.place(node).mistake(ONLY_AS_SET)
        if isinstance(node, ast.ListComp | ast.SetComp | ast.GeneratorExp):
            return self._clauses(aggregate, node.generators, node.elt, scope, self._targets(node))
        if (source := self._source(node, scope)) in NEIGHBOURHOODS:
            return self._around(aggregate, self._neighbourhood(node, scope), scope)
        if source:
            return self._over_graph(aggregate, source, self.syntax.place(node), scope)
        if isinstance(node, ast.BinOp) and self.is_unordered(node, scope):
            halves = [self.over(aggregate, half, scope) for half in (node.left, node.right)]
            return aggregated(name, place, halves)
        if isinstance(node, ast.IfExp) and self.is_unordered(node, scope):
            branches = (self.over(aggregate, branch, scope) for branch in (node.body, node.orelse))
            return call("if", place, self.parser.truth(node.test, scope), *branches)
        if isinstance(node, ast.Tuple | ast.List | ast.Set):
            items = [self.parser.item(item, scope) for item in node.elts]
            if is_set(node) or any(isinstance(item, Vertex) for item in items):
                return aggregated(name, place, list(map(term, items)))
        items, loop = self.parser.value(node, scope), next(self._numbers)
        return ValueLoop(place, (items, term(Name(place, (), loop))), name, loop)

    def of_values(self, name: str, node: ast.expr, scope: Scope, place: Place, term: Any) -> Any:
        """As `over`, for items that must be values."""
        return self.over(Aggregate(name, place, lambda x: term(plain(x, place))), node, scope)

    def length(self, node: ast.expr, scope: Scope, place: Place) -> Expression:
        source = self._source(node, scope)
        if source in ("V", "E"):
            self.vocabulary.attributes.setdefault(("graph", source), place)
            return Name(place, (), GRAPH, Slot("graph", source))
        if source and (around := self._neighbourhood(node, scope)).radius == 1:
            degree = self.vocabulary.read(f"len({source})", [around.centre], place)
            return call("+", place, degree, 1) if around.is_closed else degree
        if not self.is_unordered(node, scope):
            return call("len", place, self.parser.value(node, scope))
        if is_set(node):
            return self._length_of_set(node, scope, place)

        def one(item: Any) -> Expression:
            return call("one", place, item) if isinstance(item, Node) else 1

        return self.over(Aggregate("sum", place, one), node, scope)

    def is_unordered(self, node: ast.expr, scope: Scope) -> bool:
        """Whether this is a set, or has an item for each neighbour, vertex or edge."""
        match node:
            case ast.ListComp(generators=clauses) | ast.GeneratorExp(generators=clauses):
                return any(self.is_unordered(clause.iter, scope) for clause in clauses)
            case ast.BinOp(op=ast.Add(), left=a, right=b) | ast.IfExp(body=a, orelse=b):
                return self.is_unordered(a, scope) or self.is_unordered(b, scope)
        return is_set(node) or self._source(node, scope) is not None

    def _length_of_set(self, node: ast.expr, scope: Scope, place: Place) -> Expression:
        match node:
            case ast.SetComp(
                elt=ast.Name(id=name),
                generators=[ast.comprehension(target=ast.Name(id=target), iter=items) as clause],
            ) if name == target and self._source(items, scope) not in (None, "E"):
                # No vertex comes twice, so it is enough to count.
                ones = Aggregate("sum", place, lambda _: 1)
                return self._clauses(ones, [clause], node.elt, scope, self._targets(node))

        def alone(item: Any) -> Expression:
            value = item.itself(place) if isinstance(item, Vertex) else plain(item, place)
            return call("set", place, value)

        return call("len", place, self.over(Aggregate("union", place, alone), node, scope))

    def _clauses(
        self, aggregate: Aggregate, clauses: list[Any], item: ast.expr, scope: Scope, later: Scope
    ) -> Expression:
        """Make a nested loop of each `for` clause. The names in `later` are not yet bound."""
        name, place, term = aggregate
        if not clauses:
            return term(self.parser.item(item, scope))
        clause = clauses[0]
        if clause.is_async:
            raise refusal(clause, place)

        def body(value: Any) -> Expression:
            inner = {**scope, **later, **self._bound(clause.target, value)}
            result = self._clauses(aggregate, clauses[1:], item, inner, {})
            for test in reversed(clause.ifs):
                result = call("if", place, self.parser.truth(test, inner), result, NEUTRAL[name])
            return result

        return self.over(aggregate._replace(term=body), clause.iter, scope)

    def _targets(self, node: ast.ListComp | ast.SetComp | ast.GeneratorExp) -> Scope:
        """The names that a comprehension binds. Python would let a second `for` overwrite one."""
        names = [name for name in ast.walk(node) if isinstance(name, ast.Name)]
        read = {name.id for name in names if isinstance(name.ctx, ast.Load)}
        targets: dict[str, Any] = {}
        for name in (part for clause in node.generators for part in ast.walk(clause.target)):
            if isinstance(name, ast.Name):
                if name.id in targets and (name.id != "_" or "_" in read):
                    complaint = f"{name.id} is bound twice in one comprehension; rename one of them"
                    raise self.syntax.place(name).mistake(complaint)
                targets[name.id] = UNBOUND
        return targets

    def _bound(self, target: ast.expr, value: Any) -> dict[str, Any]:
        place = self.syntax.place(target)
        if isinstance(target, ast.Name):
            return {target.id: value}
        if not isinstance(target, ast.Tuple | ast.List) or isinstance(value, Vertex):
            raise place.mistake("expected a name for the loop's variable")
        length = len(target.elts)
        if isinstance(value, Ends) and length != 2:
            raise place.mistake("an edge has two ends")
        parts = (call("unpack", place, value, length, at) for at in range(length))
        bound = map(self._bound, target.elts, value if isinstance(value, Ends) else parts)
        return {name: part for names in bound for name, part in names.items()}

    def _over_graph(self, aggregate: Aggregate, source: str, place: Place, scope: Scope) -> Node:
        if self.section != "graph":
            raise place.mistake(f"only [graph] may loop over {source}")
        loop = next(self._numbers)
        term = aggregate.term(Vertex(loop, "near", "V") if source == "V" else Ends.of(loop))
        return _graph_loop(aggregate, (term,), loop, source, scope)

    def _around(self, aggregate: Aggregate, around: Neighbourhood, scope: Scope) -> Expression:
        (name, place, term), (source, centre, radius, is_closed) = aggregate, around
        if self._may_take_steps(aggregate, around):
            in_steps = self._closed_in_steps if is_closed else self._open_in_two_steps
            return in_steps(aggregate, around, scope)
        if is_closed:
            others = self._around(aggregate, around._replace(is_closed=False), scope)
            return aggregated_without_order(name, place, term(centre), others)
        loop = next(self._numbers)
        if radius != 1:
            parts = term(Vertex(loop, "far", BALL, centre)), centre.itself(place)
            return _graph_loop(aggregate, parts, loop, source, scope, radius)
        body = only_from(source, loop, name, place, term(Vertex(loop, "far", source, centre)))
        named = (
            Name(place, (), centre.loop, SOURCE) if centre.source == "V" else centre.itself(place)
        )
        return _graph_loop(aggregate, (body, named), loop, source, scope)

    def _may_take_steps(self, aggregate: Aggregate, around: Neighbourhood) -> bool:
        """Whether to go from neighbour to neighbour, which one table can serve.

        That may visit a vertex twice, which changes no `any` or `all`. The term must read the
        values of that vertex, and of no other.
        """
        is_near = 1 < around.radius <= (_MOST_STEPS if around.is_closed else 2)
        if not is_near or around.source != "N" or aggregate.name not in ("any", "all"):
            return False
        vertex = Vertex(next(self._numbers), "far", BALL, around.centre)
        slots = ((name.loop, name.slot) for name in free_names(aggregate.term(vertex)) if name.slot)
        return all(loop == vertex.loop and slot.name != ITSELF for loop, slot in slots)

    def _closed_in_steps(self, aggregate: Aggregate, around: Neighbourhood, scope: Scope) -> Any:
        """N[v, r] is the union of N[u, r - 1] over all u in N[v]."""

        def nearer(vertex: Vertex) -> Expression:
            return self._around(
                aggregate, Neighbourhood("N", vertex, around.radius - 1, True), scope
            )

        return self._around(aggregate._replace(term=nearer), around._replace(radius=1), scope)

    def _open_in_two_steps(self, aggregate: Aggregate, around: Neighbourhood, scope: Scope) -> Any:
        """N(v, 2) has v's neighbours, and their neighbours other than v."""
        (name, place, term), centre = aggregate, around.centre

        def unless_centre(far: Vertex) -> Expression:
            differs = call("!=", place, far.itself(place), centre.itself(place))
            return call("if", place, differs, term(far), NEUTRAL[name])

        def with_neighbours(near: Vertex) -> Expression:
            beyond = Neighbourhood("N", near, 1, is_closed=False)
            others = self._around(aggregate._replace(term=unless_centre), beyond, scope)
            return aggregated_without_order(name, place, term(near), others)

        return self._around(
            aggregate._replace(term=with_neighbours), around._replace(radius=1), scope
        )

    def _neighbourhood(self, node: Any, scope: Scope) -> Neighbourhood:
        place, directed = self.syntax.place(node), self.vocabulary.directed
        if is_closed := isinstance(node, ast.Subscript):
            source, given = "N", getattr(node.slice, "elts", [node.slice])
        else:
            source, given = node.func.id, [] if node.keywords else node.args
        if directed == (source == "N"):
            raise place.mistake(
                "with directed = true, write successors(v) or predecessors(v)"
                if directed
                else "this needs directed = true; without it, write N(v)"
            )
        centre = self.parser.item(given[0], scope) if 1 <= len(given) <= 2 else None
        if not isinstance(centre, Vertex):
            raise place.mistake(f"{source} takes one vertex, and perhaps a radius")
        radius = Interpreter()(self.parser.value(given[1], scope), {}) if given[1:] else 1
        if not isinstance(radius, int) or radius < 0:
            raise place.mistake("a radius is a natural number: a constant or a parameter")
        return Neighbourhood(source, centre, radius, is_closed)

    def _source(self, node: ast.expr, scope: Scope) -> str | None:
        match node:
            case ast.Name(id="V" | "E" as name) if name not in scope:
                return name
            case ast.Call(func=ast.Name(id=name)) if name in NEIGHBOURHOODS and name not in scope:
                return name
            case ast.Subscript(value=ast.Name(id="N")):
                taken = {*scope, *self.vocabulary.parameters, *self.vocabulary.variables}
                return None if "N" in taken else "N"
        return None


def is_set(node: ast.expr) -> bool:
    return isinstance(node, ast.Set | ast.SetComp)


def plain(item: Any, place: Place) -> Expression:
    if isinstance(item, Vertex | Ends):
        raise place.mistake("a vertex or edge is no value; read one from it, as in x[v]")
    return item


def _graph_loop(
    aggregate: Aggregate,
    parts: tuple[Expression, ...],
    loop: int,
    source: str,
    scope: Scope,
    radius: int | None = None,
) -> GraphLoop:
    name, place, _ = aggregate
    words = "".join(c if c.isalnum() or c == "_" else " " for c in place.text).split()
    outer = tuple((n, v) for n, v in scope.items() if isinstance(v, Node) and n in words)
    return GraphLoop(place, parts, name, loop, source, outer, radius)
