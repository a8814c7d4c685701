"""Translate Python's syntax tree into expressions. Whatever is not handled here is refused."""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import partial
from itertools import count, pairwise
from typing import Any, NamedTuple

from ...model.spelling import unknown
from .expressions import (
    GRAPH,
    IDENTITY,
    NEUTRAL,
    SOURCE,
    Apply,
    Expression,
    GraphLoop,
    Name,
    Node,
    Slot,
    ValueLoop,
    aggregated,
    call,
    only_from,
)
from .places import Place
from .scopes import TWO_STEPS, UNBOUND, Ends, Scope, Vertex, Vocabulary
from .syntax import Syntax, operator_name, refusal

MAX_NODES = 20_000

_NEIGHBOURHOODS = ("N", "successors", "predecessors")
_ARGUMENTS = {"abs": (1, 1), "range": (1, 3), "len": (1, 1), "sum": (1, 2), "any": (1, 1)}
_ARGUMENTS |= {"all": (1, 1), "min": (1, MAX_NODES), "max": (1, MAX_NODES)}


class _Aggregate(NamedTuple):
    """A sum, any, all, min, max or concatenate whose items are still to be translated."""

    name: str
    place: Place
    term: Callable[[Any], Expression]
    """Makes the term for one item, which is a Vertex, Ends or an expression."""


class Parser:
    """Translates one expression. `section` is the table of the file in which it stands."""

    def __init__(self, syntax: Syntax, vocabulary: Vocabulary, section: str) -> None:
        self.syntax, self.vocabulary, self.section = syntax, vocabulary, section
        self._loops, self._visits = count(1), count(1)

    def value(self, node: ast.expr, scope: Scope) -> Expression:
        return self._plain(self._item(node, scope), self.syntax.place(node))

    def truth(self, node: ast.expr, scope: Scope) -> Expression:
        """Translate bool(node). A list of vertices or edges is true if it is not empty."""
        place = self.syntax.place(node)
        if isinstance(node, ast.BoolOp):
            parts = (self.truth(part, scope) for part in node.values)
            return call(operator_name(node.op, place), place, *parts)
        if self._is_unordered(node, scope) and not isinstance(node, ast.GeneratorExp):
            return call("bool", place, self._length(node, scope, place))
        return call("bool", place, self.value(node, scope))

    def _item(self, node: ast.expr, scope: Scope) -> Any:
        """Translate a value, or a name that stands for a vertex or an edge."""
        place = self.syntax.place(node)
        if next(self._visits) > MAX_NODES:
            raise self.syntax.whole.excess(f"this has more than {MAX_NODES:,} parts, the limit")
        if self._is_unordered(node, scope):
            raise place.mistake(
                "vertices and edges come in no order, so this may stand only in sum, any, all, "
                "min, max or len, in a loop, or after `in`"
            )
        match node:
            case ast.Constant(value=int() | str() as constant):
                return constant
            case ast.Constant():
                raise place.mistake("a constant is an integer, text, True or False")
            case ast.Name(id=name):
                return self._named(name, scope, place)
            case ast.Tuple(elts=items) | ast.List(elts=items):
                operator = "tuple" if isinstance(node, ast.Tuple) else "list"
                return call(operator, place, *(self.value(item, scope) for item in items))
            case ast.Subscript():
                return self._subscript(node, scope, place)
            case ast.Call():
                return self._call(node, scope, place)
            case ast.GeneratorExp():
                raise place.mistake("a generator is no value; put it in sum, any, all, min or max")
            case ast.ListComp():
                return self._aggregate(
                    "concatenate", node, scope, place, partial(call, "list", place)
                )
        return self._operation(node, scope, place)

    def _operation(self, node: ast.expr, scope: Scope, place: Place) -> Expression:
        match node:
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return call("not", place, self.truth(operand, scope))
            case ast.UnaryOp(op=op, operand=operand):
                return call(operator_name(op, place), place, self.value(operand, scope))
            case ast.BinOp(op=op, left=left, right=right):
                sides = self.value(left, scope), self.value(right, scope)
                return call(operator_name(op, place), place, *sides)
            case ast.BoolOp(op=op, values=parts):
                return call(operator_name(op, place), place, *(self.value(p, scope) for p in parts))
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                branches = self.value(then, scope), self.value(otherwise, scope)
                return call("if", place, self.truth(test, scope), *branches)
            case ast.Compare(left=left, ops=ops, comparators=rest):
                links = zip(ops, pairwise([left, *rest]), strict=True)
                parts = [self._compare(op, *sides, scope, place) for op, sides in links]
                return call("and", place, *parts)
        raise refusal(node, place)

    def _plain(self, item: Any, place: Place) -> Expression:
        if isinstance(item, Vertex | Ends):
            raise place.mistake("a vertex or edge is no value; read one from it, as in x[v]")
        return item

    def _named(self, name: str, scope: Scope, place: Place) -> Any:
        known = {**self.vocabulary.parameters, **scope}
        if known.get(name) is UNBOUND:
            raise place.mistake(
                f"{name} is used before the `for` that binds it; rename one of them"
            )
        if name in known:
            return known[name]
        if holder := self.vocabulary.variables.get(name):
            raise place.mistake(f"say whose: {name}[{'v' if holder == 'vertex' else 'u, v'}]")
        raise place.mistake(
            unknown("name", name, [*known, *self.vocabulary.variables, True, False])
        )

    def _subscript(self, node: ast.Subscript, scope: Scope, place: Place) -> Expression:
        name = node.value.id if isinstance(node.value, ast.Name) else None
        if name is None or name in scope or name in self.vocabulary.parameters:
            return call("index", place, *(self.value(n, scope) for n in (node.value, node.slice)))
        indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        at = [self._item(index, scope) for index in indices]
        at = list(at[0]) if len(at) == 1 and isinstance(at[0], Ends) else at
        if not all(isinstance(vertex, Vertex) for vertex in at):
            raise place.mistake(f"{name} takes a vertex, or the two ends of an edge")
        return self.vocabulary.read(name, at, place)

    def _compare(
        self, op: ast.cmpop, left: ast.expr, right: ast.expr, scope: Scope, place: Place
    ) -> Expression:
        if isinstance(op, ast.In | ast.NotIn):
            item = self.value(left, scope)
            if self._is_unordered(right, scope) or isinstance(right, ast.GeneratorExp):
                found = self._aggregate(
                    "any", right, scope, place, lambda t: call("==", place, item, t)
                )
            else:
                found = call("in", place, item, self.value(right, scope))
            return found if isinstance(op, ast.In) else call("not", place, found)
        operator, a, b = operator_name(op, place), self._item(left, scope), self._item(right, scope)
        if operator in ("==", "!=") and isinstance(a, Vertex) and isinstance(b, Vertex):
            if a.loop == b.loop or a.centre == b or b.centre == a:
                return (a == b) == (operator == "==")
            if (a.source, a.centre) == (b.source, b.centre) and a.source != "E":
                a, b = (Name(place, (), vertex.loop, IDENTITY) for vertex in (a, b))
        return call(operator, place, self._plain(a, place), self._plain(b, place))

    def _call(self, node: ast.Call, scope: Scope, place: Place) -> Expression:
        name, given = _function_name(node, scope, place), node.args
        if name == "len":
            return self._length(given[0], scope, place)
        rest = [self.value(part, scope) for part in given[1:] + [k.value for k in node.keywords]]
        if name in ("abs", "range") or (name != "sum" and len(given) > 1):
            return call(name, place, self.value(given[0], scope), *rest)
        if name in ("any", "all"):
            return self._aggregate(name, given[0], scope, place, lambda t: call("bool", place, t))
        if name == "sum" and _is_list(*rest):
            if self._is_unordered(given[0], scope):
                raise place.mistake("vertices and edges come in no order, nor would this list")
            lists = self._aggregate(
                "concatenate", given[0], scope, place, partial(call, "+", place, [])
            )
            return call("+", place, *rest, lists)
        result = self._aggregate(name, given[0], scope, place, lambda term: term)
        return call("sum" if name == "sum" else "found", place, result, *rest)

    def _length(self, node: ast.expr, scope: Scope, place: Place) -> Expression:
        source = self._source(node, scope)
        if source in ("V", "E"):
            self.vocabulary.attributes.setdefault(("graph", source), place)
            return Name(place, (), GRAPH, Slot("graph", source))
        if source:
            return self.vocabulary.read(f"len({source})", [self._centre(node, scope)], place)
        if not self._is_unordered(node, scope):
            return call("len", place, self.value(node, scope))

        def one(item: Any) -> Expression:
            return call("one", place, item) if isinstance(item, Node) else 1

        return self._loop(_Aggregate("sum", place, one), node, scope)

    def _aggregate(self, name: str, node: ast.expr, scope: Scope, place: Place, term: Any) -> Any:
        """As `_loop`, for items that must be values."""
        return self._loop(
            _Aggregate(name, place, lambda x: term(self._plain(x, place))), node, scope
        )

    def _loop(self, aggregate: _Aggregate, node: ast.expr, scope: Scope) -> Any:
        """Translate the aggregate over the items of `node`."""
        name, place, term = aggregate
        if isinstance(node, ast.ListComp | ast.GeneratorExp):
            return self._clauses(aggregate, node.generators, node.elt, scope, self._targets(node))
        if source := self._source(node, scope):
            return self._graph_loop(aggregate, source, node, scope)
        if isinstance(node, ast.BinOp) and self._is_unordered(node, scope):
            halves = [self._loop(aggregate, half, scope) for half in (node.left, node.right)]
            return aggregated(name, place, halves)
        if isinstance(node, ast.IfExp) and self._is_unordered(node, scope):
            branches = (self._loop(aggregate, branch, scope) for branch in (node.body, node.orelse))
            return call("if", place, self.truth(node.test, scope), *branches)
        if isinstance(node, ast.Tuple | ast.List):
            items = [self._item(item, scope) for item in node.elts]
            if any(isinstance(item, Vertex) for item in items):
                return aggregated(name, place, list(map(term, items)))
        return self._value_loop(aggregate, node, scope)

    def _value_loop(self, aggregate: _Aggregate, node: ast.expr, scope: Scope) -> ValueLoop:
        if ast.unparse(node).startswith("N[") and "N" not in {*scope, *self.vocabulary.parameters}:
            raise self.syntax.place(node).mistake("write N(v); for v too, add its own term")
        (name, place, term), loop = aggregate, next(self._loops)
        return ValueLoop(place, (self.value(node, scope), term(Name(place, (), loop))), name, loop)

    def _clauses(
        self, aggregate: _Aggregate, clauses: list[Any], item: ast.expr, scope: Scope, later: Scope
    ) -> Expression:
        """Make a nested loop of each `for` clause. The names in `later` are not yet bound."""
        name, place, term = aggregate
        if not clauses:
            return term(self._item(item, scope))
        clause = clauses[0]
        if clause.is_async:
            raise refusal(clause, place)

        def body(value: Any) -> Expression:
            inner = {**scope, **later, **self._bound(clause.target, value)}
            result = self._clauses(aggregate, clauses[1:], item, inner, {})
            for test in reversed(clause.ifs):
                result = call("if", place, self.truth(test, inner), result, NEUTRAL[name])
            return result

        return self._loop(aggregate._replace(term=body), clause.iter, scope)

    def _targets(self, node: ast.ListComp | ast.GeneratorExp) -> Scope:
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

    def _graph_loop(self, aggregate: _Aggregate, source: str, node: ast.expr, scope: Scope) -> Node:
        (name, place, term), loop = aggregate, next(self._loops)
        if source in ("V", "E"):
            if self.section != "graph":
                raise self.syntax.place(node).mistake(f"only [graph] may loop over {source}")
            parts = (term(Vertex(loop, "near", "V") if source == "V" else Ends.of(loop)),)
        else:
            centre = self._centre(node, scope)
            if centre.source != "V":
                raise self.syntax.place(node).mistake(TWO_STEPS)
            body = only_from(source, loop, name, place, term(Vertex(loop, "far", source, centre)))
            parts = body, Name(place, (), centre.loop, SOURCE)
        words = "".join(c if c.isalnum() or c == "_" else " " for c in place.text).split()
        outer = tuple((n, v) for n, v in scope.items() if isinstance(v, Node) and n in words)
        return GraphLoop(place, parts, name, loop, source, outer)

    def _centre(self, node: Any, scope: Scope) -> Vertex:
        place, directed = self.syntax.place(node), self.vocabulary.directed
        if directed == (node.func.id == "N"):
            raise place.mistake(
                "with directed = true, write successors(v) or predecessors(v)"
                if directed
                else "this needs directed = true; without it, write N(v)"
            )
        given = [self._item(argument, scope) for argument in node.args]
        if node.keywords or len(given) != 1 or not isinstance(given[0], Vertex):
            raise place.mistake(f"{node.func.id} takes one vertex")
        return given[0]

    def _source(self, node: ast.expr, scope: Scope) -> str | None:
        match node:
            case ast.Name(id="V" | "E" as name) if name not in scope:
                return name
            case ast.Call(func=ast.Name(id=name)) if name in _NEIGHBOURHOODS and name not in scope:
                return name
        return None

    def _is_unordered(self, node: ast.expr, scope: Scope) -> bool:
        """Whether this list has an item for each neighbour, vertex or edge, and so has no order."""
        match node:
            case ast.ListComp(generators=clauses) | ast.GeneratorExp(generators=clauses):
                return any(self._is_unordered(clause.iter, scope) for clause in clauses)
            case ast.BinOp(op=ast.Add(), left=a, right=b) | ast.IfExp(body=a, orelse=b):
                return self._is_unordered(a, scope) or self._is_unordered(b, scope)
        return self._source(node, scope) is not None


def _function_name(node: ast.Call, scope: Scope, place: Place) -> str:
    """Refuse an unknown function, or arguments that it does not take."""
    name, given = ast.unparse(node.func), len(node.args)
    if name not in _ARGUMENTS or name in scope:
        raise place.mistake(unknown("function", name, [*_ARGUMENTS, *_NEIGHBOURHOODS]))
    least, most = _ARGUMENTS[name]
    if not least <= given <= most:
        raise place.mistake(f"{name} cannot take {given} arguments")
    keyword = {"sum": "start", "min": "default", "max": "default"}.get(name)
    if node.keywords and ([k.arg or "" for k in node.keywords], given) != ([keyword], 1):
        raise place.mistake(f"{name} cannot take {ast.unparse(node.keywords[-1])} here")
    return name


def _is_list(start: Expression = 0) -> bool:
    return isinstance(start, list) or (isinstance(start, Apply) and start.operator == "list")
