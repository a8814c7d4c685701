"""Exact arithmetic that a user has typed, such as "ceil(3*n/5)". It is parsed, and never run."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from math import floor
from typing import Any

from ...algebra.errors import InputError
from ...solver.definitions.language.places import Place, Source
from ...solver.definitions.language.syntax import Syntax
from ...solver.model.spelling import unknown

MOST_BITS = 10**7

_BINARY: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: lambda a, b: _floor(a / b),
    ast.Mod: lambda a, b: a - b * _floor(a / b),
    # A Fraction would turn itself into a float, for an exponent of another type.
    ast.Pow: lambda a, b: a**b if isinstance(b, Fraction) else b.__rpow__(a),
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "floor": lambda x: _floor(x),
    "ceil": lambda x: -_floor(-x),
    "ceiling": lambda x: -_floor(-x),
    "min": min,
    "max": max,
}
_ADVICE = "use + - * / // % **, comparisons, and, or, not, floor, ceil, min, max and if else"


class Arithmetic:
    """An expression in some names. Their values are Fractions, or anything that acts like one.

    >>> Arithmetic("ceil(3*n/5) if n % 2 else n/4", ["n"], "the formula")({"n": Fraction(6)})
    Fraction(3, 2)
    """

    def __init__(self, text: Any, names: Collection[str], title: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"{title} must be text; got {text!r:.60}")
        self.text, self._names = " ".join(text.split()), names
        self.syntax = Syntax(text, _BareText(text, title), (title,))
        self._check(self.syntax.tree)

    def __call__(self, values: Mapping[str, Any], node: ast.expr | None = None) -> Any:
        """The value of the whole, or of one node. It may be None, for "no solution"."""

        def number(part: ast.expr) -> Any:
            if (found := self(values, part)) is None:
                raise self.syntax.place(part).mistake("None is no number")
            return found

        match node := node or self.syntax.tree:
            case ast.Constant(value=int() as value):
                return Fraction(value)
            case ast.Name(id=name):
                return values[name]
            case ast.UnaryOp(op=ast.Not(), operand=part):
                return Fraction(not number(part))
            case ast.UnaryOp(op=sign, operand=part):
                return -number(part) if isinstance(sign, ast.USub) else number(part)
            case ast.BinOp(left=left, op=op, right=right):
                a, b = number(left), number(right)
                if isinstance(op, ast.Pow):
                    check_power(a, b, self.syntax.place(node))
                return _BINARY[type(op)](a, b)
            case ast.BoolOp(op=op, values=[*firsts, last]):
                stops = (x for x in map(number, firsts) if bool(x) == isinstance(op, ast.Or))
                return number(last) if (first := next(stops, None)) is None else first
            case ast.Compare(left=left, ops=[ast.In() | ast.NotIn() as op], comparators=[listed]):
                item, items = number(left), map(number, getattr(listed, "elts", ()))
                return Fraction(any(item == other for other in items) == isinstance(op, ast.In))
            case ast.Compare(left=left, ops=ops, comparators=others):
                links = zip(ops, [left, *others], others, strict=False)
                return Fraction(
                    all(_COMPARISONS[type(op)](number(a), number(b)) for op, a, b in links)
                )
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                return self(values, then if number(test) else otherwise)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _FUNCTIONS[name](*map(number, arguments))
        return None

    def _check(self, node: ast.expr) -> None:
        place, parts = self.syntax.place(node), []
        match node:
            case ast.Constant(value=int() | None):
                pass
            case ast.Constant(value=float()):
                raise place.mistake("a decimal may be inexact; write a fraction, such as 2/5")
            case ast.Name(id=name):
                if name not in self._names:
                    raise place.mistake(unknown("name", name, self._names))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not(), operand=part):
                parts = [part]
            case ast.BinOp(op=ast.BitXor()):
                raise place.mistake("for a power, write **")
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _BINARY:
                parts = [left, right]
            case ast.Compare(
                ops=[ast.In() | ast.NotIn()],
                comparators=[ast.Tuple() | ast.List() | ast.Set() as listed],
            ):
                parts = [node.left, *listed.elts]
            case ast.Compare(ops=ops) if all(type(op) in _COMPARISONS for op in ops):
                parts = [node.left, *node.comparators]
            case ast.BoolOp(values=parts):
                pass
            case ast.IfExp():
                parts = [node.test, node.body, node.orelse]
            case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]):
                if name not in _FUNCTIONS:
                    raise place.mistake(unknown("function", name, _FUNCTIONS))
                if (len(parts) > 1) != (takes_several := name in ("min", "max")) or not parts:
                    raise place.mistake(
                        f"{name} takes {'two numbers or more' if takes_several else 'one number'}"
                    )
            case _:
                raise place.mistake(_ADVICE)
        for part in parts:
            self._check(part)


def check_power(base: Any, exponent: Any, place: Place) -> None:
    if not isinstance(base, Fraction) or not isinstance(exponent, Fraction):
        return
    if exponent.denominator != 1:
        raise place.mistake(f"an exponent must be an integer, and this one can be {exponent}")
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > MOST_BITS:
        raise place.excess(f"this has more than {MOST_BITS:,} bits, which is the limit")


def _floor(number: Any) -> Any:
    """As a Fraction, so that dividing it stays exact."""
    return floor(number) + Fraction(0)


class _BareText(Source):
    """An expression that stands in no file."""

    def place(self, offset: int, text: str = "") -> Place:
        return Place(f"{self.name}, column {offset + 1}", text)

    def offsets(self, path: tuple[str, ...], value: str) -> list[int]:
        return list(range(len(value) + 1))
