"""From Python's syntax to expressions. Whatever is not handled here is refused."""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import partial
from itertools import count, pairwise
from typing import Any

from ...model.spelling import unknown
from .expressions import (
    GRAPH,
    IDENTITY,
    NEUTRAL,
    SOURCE,
    Apply,
    Each,
    Expression,
    Name,
    Node,
    Over,
    Slot,
    call,
    folded,
    only_from,
)
from .places import Place
from .scopes import TWO_STEPS, UNBOUND, Ends, Scope, Vertex, Vocabulary
from .syntax import Syntax, operator_name, refusal

MAX_NODES = 20_000

_AROUND = ("N", "successors", "predecessors")
_ARGUMENTS = {"abs": (1, 1), "range": (1, 3), "len": (1, 1), "sum": (1, 2), "any": (1, 1)}
_ARGUMENTS |= {"all": (1, 1), "min": (1, MAX_NODES), "max": (1, MAX_NODES)}

Term = Callable[[Any], Expression]
"""What a fold makes of one item: a Vertex, Ends or an expression."""


class Parser:
    """Translates one expression. `section` is the table of the file in which it stands."""

    def __init__(self, syntax: Syntax, vocabulary: Vocabulary, section: str) -> None:
        self.syntax, self.vocabulary, self.section = syntax, vocabulary, section
        self._loops, self._visits = count(1), count(1)

    def value(self, node: ast.expr, scope: Scope) -> Expression:
        return self._plain(self._item(node, scope), self.syntax.place(node))

    def truth(self, node: ast.expr, scope: Scope) -> Expression:
        """As bool(node). So a list over the graph may stand here, for "it is not empty"."""
        place = self.syntax.place(node)
        if isinstance(node, ast.BoolOp):
            parts = (self.truth(part, scope) for part in node.values)
            return call(operator_name(node.op, place), place, *parts)
        if self._is_unordered(node, scope) and not isinstance(node, ast.GeneratorExp):
            return call("bool", place, self._length(node, scope, place))
        return call("bool", place, self.value(node, scope))

    def _item(self, node: ast.expr, scope: Scope) -> Any:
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
            case ast.Subscript():
                return self._subscript(node, scope, place)
            case ast.Call():
                return self._call(node, scope, place)
            case ast.GeneratorExp():
                raise place.mistake("a generator is no value; put it in sum, any, all, min or max")
            case ast.ListComp():
                return self._fold(
                    "concatenate", node, scope, place, lambda item: call("list", place, item)
                )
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
                found = self._fold("any", right, scope, place, lambda t: call("==", place, item, t))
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
        name, given = ast.unparse(node.func), node.args
        if name not in _ARGUMENTS or name in scope:
            raise place.mistake(unknown("function", name, [*_ARGUMENTS, *_AROUND]))
        least, most = _ARGUMENTS[name]
        if not least <= len(given) <= most:
            raise place.mistake(f"{name} cannot take {len(given)} arguments")
        keyword = {"sum": "start", "min": "default", "max": "default"}.get(name)
        if node.keywords and ([k.arg or "" for k in node.keywords], len(given)) != ([keyword], 1):
            raise place.mistake(f"{name} cannot take {ast.unparse(node.keywords[-1])} here")
        if name == "len":
            return self._length(given[0], scope, place)
        rest = [self.value(part, scope) for part in given[1:] + [k.value for k in node.keywords]]
        if name in ("abs", "range") or (name != "sum" and len(given) > 1):
            return call(name, place, self.value(given[0], scope), *rest)
        if name in ("any", "all"):
            return self._fold(name, given[0], scope, place, lambda t: call("bool", place, t))
        if name == "sum" and _is_list(*rest):
            if self._is_unordered(given[0], scope):
                raise place.mistake("vertices and edges come in no order, nor would this list")
            lists = self._fold("concatenate", given[0], scope, place, partial(call, "+", place, []))
            return call("+", place, *rest, lists)
        result = self._fold(name, given[0], scope, place, lambda term: term)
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

        return self._loop("sum", node, scope, place, one)

    def _fold(self, fold: str, node: ast.expr, scope: Scope, place: Place, term: Term) -> Any:
        return self._loop(fold, node, scope, place, lambda item: term(self._plain(item, place)))

    def _loop(self, fold: str, node: ast.expr, scope: Scope, place: Place, term: Term) -> Any:
        """The fold of `term` over the items of `node`."""
        if isinstance(node, ast.ListComp | ast.GeneratorExp):
            own = self._own_names(node)
            return self._clauses(fold, node.generators, node.elt, scope, place, term, own)
        if source := self._source(node, scope):
            return self._over(fold, source, node, scope, place, term)
        if isinstance(node, ast.BinOp) and self._is_unordered(node, scope):
            halves = [
                self._loop(fold, half, scope, place, term) for half in (node.left, node.right)
            ]
            return folded(fold, place, halves)
        if isinstance(node, ast.IfExp) and self._is_unordered(node, scope):
            branches = (self._loop(fold, b, scope, place, term) for b in (node.body, node.orelse))
            return call("if", place, self.truth(node.test, scope), *branches)
        if isinstance(node, ast.Tuple | ast.List):
            items = [self._item(item, scope) for item in node.elts]
            if any(isinstance(item, Vertex) for item in items):
                return folded(fold, place, list(map(term, items)))
        if ast.unparse(node).startswith("N[") and "N" not in {*scope, *self.vocabulary.parameters}:
            raise self.syntax.place(node).mistake("write N(v); for v too, add its own term")
        loop = next(self._loops)
        return Each(place, (self.value(node, scope), term(Name(place, (), loop))), fold, loop)

    def _clauses(
        self,
        fold: str,
        clauses: list[ast.comprehension],
        item: ast.expr,
        scope: Scope,
        place: Place,
        term: Term,
        unbound: Scope,
    ) -> Expression:
        if not clauses:
            return term(self._item(item, scope))
        clause = clauses[0]
        if clause.is_async:
            raise refusal(clause, place)

        def body(value: Any) -> Expression:
            inner = {**scope, **unbound, **self._bound(clause.target, value)}
            result = self._clauses(fold, clauses[1:], item, inner, place, term, {})
            for test in reversed(clause.ifs):
                result = call("if", place, self.truth(test, inner), result, NEUTRAL[fold])
            return result

        return self._loop(fold, clause.iter, scope, place, body)

    def _own_names(self, node: ast.ListComp | ast.GeneratorExp) -> Scope:
        """In Python these are one variable each, so a second `for` would overwrite the first's."""
        names = [name for name in ast.walk(node) if isinstance(name, ast.Name)]
        read = {name.id for name in names if isinstance(name.ctx, ast.Load)}
        own: dict[str, Any] = {}
        for name in (part for clause in node.generators for part in ast.walk(clause.target)):
            if isinstance(name, ast.Name):
                if name.id in own and (name.id != "_" or "_" in read):
                    complaint = f"{name.id} is bound twice in one comprehension; rename one of them"
                    raise self.syntax.place(name).mistake(complaint)
                own[name.id] = UNBOUND
        return own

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

    def _over(
        self, fold: str, source: str, node: ast.expr, scope: Scope, place: Place, term: Term
    ) -> Over:
        loop = next(self._loops)
        if source in ("V", "E"):
            if self.section != "graph":
                raise self.syntax.place(node).mistake(f"only [graph] may loop over {source}")
            parts = (term(Vertex(loop, "near", "V") if source == "V" else Ends.of(loop)),)
        else:
            centre = self._centre(node, scope)
            if centre.source != "V":
                raise self.syntax.place(node).mistake(TWO_STEPS)
            body = only_from(source, loop, fold, place, term(Vertex(loop, "far", source, centre)))
            parts = body, Name(place, (), centre.loop, SOURCE)
        words = "".join(c if c.isalnum() or c == "_" else " " for c in place.text).split()
        notes = tuple((n, v) for n, v in scope.items() if isinstance(v, Node) and n in words)
        return Over(place, parts, fold, loop, source, notes)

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
            case ast.Call(func=ast.Name(id=name)) if name in _AROUND and name not in scope:
                return name
        return None

    def _is_unordered(self, node: ast.expr, scope: Scope) -> bool:
        """Whether this is a list with items for vertices or edges."""
        match node:
            case ast.ListComp(generators=clauses) | ast.GeneratorExp(generators=clauses):
                return any(self._is_unordered(clause.iter, scope) for clause in clauses)
            case ast.BinOp(op=ast.Add(), left=a, right=b) | ast.IfExp(body=a, orelse=b):
                return self._is_unordered(a, scope) or self._is_unordered(b, scope)
        return self._source(node, scope) is not None


def _is_list(start: Expression = 0) -> bool:
    return isinstance(start, list) or (isinstance(start, Apply) and start.operator == "list")
