"""Translate Python's syntax tree into expressions. Whatever is not handled here is refused."""

from __future__ import annotations

import ast
from functools import partial
from itertools import count, pairwise, permutations
from typing import Any

from ...model.spelling import unknown
from .expressions import IDENTITY, Apply, Expression, Name, call
from .loops import NEIGHBOURHOODS, ONLY_AS_SET, Aggregate, Loops, is_set, plain
from .places import Place
from .scopes import BALL, UNBOUND, Ends, Scope, Vertex, Vocabulary
from .syntax import Syntax, operator_name, refusal

MAX_NODES = 20_000

_ARGUMENTS = {"abs": (1, 1), "range": (1, 3), "len": (1, 1), "sum": (1, 2), "any": (1, 1)}
_ARGUMENTS |= {"all": (1, 1), "dist": (2, 2), "min": (1, MAX_NODES), "max": (1, MAX_NODES)}


class Parser:
    """Translates one expression. `section` is the table of the file in which it stands."""

    def __init__(self, syntax: Syntax, vocabulary: Vocabulary, section: str) -> None:
        self.syntax, self.vocabulary = syntax, vocabulary
        self._loops, self._visits = Loops(self, section), count(1)

    def value(self, node: ast.expr, scope: Scope) -> Expression:
        return plain(self.item(node, scope), self.syntax.place(node))

    def truth(self, node: ast.expr, scope: Scope) -> Expression:
        """Translate bool(node). A list of vertices or edges is true if it is not empty."""
        place = self.syntax.place(node)
        if isinstance(node, ast.BoolOp):
            parts = (self.truth(part, scope) for part in node.values)
            return call(operator_name(node.op, place), place, *parts)
        if self._loops.is_unordered(node, scope) and not isinstance(node, ast.GeneratorExp):
            return call("bool", place, self._loops.length(node, scope, place))
        return call("bool", place, self.value(node, scope))

    def item(self, node: ast.expr, scope: Scope) -> Any:
        """Translate a value, or a name that stands for a vertex or an edge."""
        place = self.syntax.place(node)
        if next(self._visits) > MAX_NODES:
            raise self.syntax.whole.excess(f"this has more than {MAX_NODES:,} parts, the limit")
        if is_set(node):
            raise place.mistake(ONLY_AS_SET)
        # Where a value must stand, N[v] reads an attribute of that name.
        if self._loops.is_unordered(node, scope) and not isinstance(node, ast.Subscript):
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
                return self._loops.of_values(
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
        at = [self.item(index, scope) for index in indices]
        at = list(at[0]) if len(at) == 1 and isinstance(at[0], Ends) else at
        if not all(isinstance(vertex, Vertex) for vertex in at):
            raise place.mistake(f"{name} takes a vertex, or the two ends of an edge")
        return self.vocabulary.read(name, at, place)

    def _compare(
        self, op: ast.cmpop, left: ast.expr, right: ast.expr, scope: Scope, place: Place
    ) -> Expression:
        if isinstance(op, ast.In | ast.NotIn):
            found = self._contains(right, self.item(left, scope), scope, place)
            return found if isinstance(op, ast.In) else call("not", place, found)
        operator = operator_name(op, place)
        if is_set(left) and is_set(right) and operator in ("==", "!="):
            both = (self._is_subset(a, b, scope, place) for a, b in permutations((left, right)))
            return call("bool" if operator == "==" else "not", place, call("and", place, *both))
        return _compared(operator, self.item(left, scope), self.item(right, scope), place)

    def _contains(self, items: ast.expr, item: Any, scope: Scope, place: Place) -> Expression:
        is_loop = self._loops.is_unordered(items, scope) or isinstance(items, ast.GeneratorExp)
        if not is_loop and not isinstance(item, Vertex):
            return call("in", place, plain(item, place), self.value(items, scope))
        is_item = Aggregate("any", place, lambda other: _compared("==", item, other, place))
        return self._loops.over(is_item, items, scope)

    def _is_subset(self, part: ast.expr, whole: ast.expr, scope: Scope, place: Place) -> Expression:
        inside = Aggregate("all", place, lambda item: self._contains(whole, item, scope, place))
        return self._loops.over(inside, part, scope)

    def _call(self, node: ast.Call, scope: Scope, place: Place) -> Expression:
        name, given = _function_name(node, scope, place), node.args
        if name == "len":
            return self._loops.length(given[0], scope, place)
        if name == "dist":
            return call(name, place, *(self._vertex(end, scope).itself(place) for end in given))
        rest = [self.value(part, scope) for part in given[1:] + [k.value for k in node.keywords]]
        if name in ("abs", "range") or (name != "sum" and len(given) > 1):
            return call(name, place, self.value(given[0], scope), *rest)
        if name in ("any", "all"):
            return self._loops.of_values(
                name, given[0], scope, place, lambda t: call("bool", place, t)
            )
        if name == "sum" and _is_list(*rest):
            if self._loops.is_unordered(given[0], scope):
                raise place.mistake("vertices and edges come in no order, nor would this list")
            lists = self._loops.of_values(
                "concatenate", given[0], scope, place, partial(call, "+", place, [])
            )
            return call("+", place, *rest, lists)
        result = self._loops.of_values(name, given[0], scope, place, lambda term: term)
        return call("sum" if name == "sum" else "found", place, result, *rest)

    def _vertex(self, node: ast.expr, scope: Scope) -> Vertex:
        if not isinstance(found := self.item(node, scope), Vertex):
            raise self.syntax.place(node).mistake("expected a vertex")
        return found


def _compared(operator: str, a: Any, b: Any, place: Place) -> Expression:
    if not (operator in ("==", "!=") and isinstance(a, Vertex) and isinstance(b, Vertex)):
        return call(operator, place, plain(a, place), plain(b, place))
    if a.loop == b.loop or a.centre == b or b.centre == a:
        return (a == b) == (operator == "==")
    if (a.source, a.centre) == (b.source, b.centre) and a.source not in ("E", BALL):
        return call(operator, place, *(Name(place, (), end.loop, IDENTITY) for end in (a, b)))
    return call(operator, place, a.itself(place), b.itself(place))


def _function_name(node: ast.Call, scope: Scope, place: Place) -> str:
    """Refuse an unknown function, or arguments that it does not take."""
    name, given = ast.unparse(node.func), len(node.args)
    if name not in _ARGUMENTS or name in scope:
        raise place.mistake(unknown("function", name, [*_ARGUMENTS, *NEIGHBOURHOODS]))
    least, most = _ARGUMENTS[name]
    if not least <= given <= most:
        raise place.mistake(f"{name} cannot take {given} arguments")
    keyword = {"sum": "start", "min": "default", "max": "default"}.get(name)
    if node.keywords and ([k.arg or "" for k in node.keywords], given) != ([keyword], 1):
        raise place.mistake(f"{name} cannot take {ast.unparse(node.keywords[-1])} here")
    return name


def _is_list(start: Expression = 0) -> bool:
    return isinstance(start, list) or (isinstance(start, Apply) and start.operator == "list")
