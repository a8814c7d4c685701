"""The text of one expression as Python's own parser reads it. Nothing is ever run."""

from __future__ import annotations

import ast
import warnings
from itertools import accumulate
from typing import Any

from .places import Place, Source

MAX_LENGTH = 10_000
MAX_DEPTH = 100

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.USub: "negative", ast.UAdd: "positive", ast.And: "and", ast.Or: "or"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
}
_ADVICE: dict[type, str] = {
    ast.Div: "/ is inexact; use //, or multiply both sides",
    ast.Pow: "there are no powers; multiply",
    **dict.fromkeys([ast.BitAnd, ast.BitOr, ast.BitXor, ast.Invert], "write and, or, != or not"),
    **dict.fromkeys([ast.Is, ast.IsNot], "write == or !="),
}


class Syntax:
    """An expression's tree, and the place of each of its nodes in the file."""

    def __init__(self, text: str, source: Source, path: tuple[str, ...]) -> None:
        self._text, self._source = text, source
        if len(text) > MAX_LENGTH:
            raise source.key(*path).excess(
                f"{'.'.join(path)} has {len(text):,} characters; the limit is {MAX_LENGTH:,}"
            )
        self._offsets = source.offsets(path, text)
        self._lines = text.replace("\r", " ").split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines)]
        self.whole = self._between(len(text) - len(text.lstrip()), len(text))
        self.tree = self._parsed()
        if _depth(self.tree) > MAX_DEPTH:
            raise self._too_deep()

    def place(self, node: Any) -> Place:
        def position(line: int, byte: int) -> int:
            text = self._lines[line - 2] if 0 <= line - 2 < len(self._lines) else ""
            return self._position(line, len(text.encode()[:byte].decode()))

        first = position(node.lineno, node.col_offset)
        return self._between(first, position(node.end_lineno, node.end_col_offset))

    def _parsed(self) -> ast.expr:
        # As the argument of a call it may be indented, and go on over several lines.
        wrapped = "\n".join(["f(", *self._lines, ")"])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                tree = ast.parse(wrapped, mode="eval").body
        except (RecursionError, MemoryError):
            raise self._too_deep() from None
        except SyntaxError as error:
            if "too many nested" in error.msg:
                raise self._too_deep() from None
            at = self._position(error.lineno or 2, max((error.offset or 1) - 1, 0))
            complaint = error.msg.partition(" on line")[0].partition(" (detected")[0]
            if error.lineno == 1 or complaint.startswith("unmatched"):
                complaint = "the brackets do not match"
            raise Place(self._between(at, at).where, self._text).mistake(complaint) from None
        except ValueError as error:
            raise self.whole.mistake(str(error)) from None
        if not isinstance(tree, ast.Call) or not isinstance(tree.func, ast.Name):
            raise self.whole.mistake("the brackets do not match")
        if tree.keywords:
            raise self.place(tree.keywords[0]).mistake("to compare, write ==")
        if len(tree.args) != 1 or self._text.rstrip().endswith(","):
            raise self.whole.mistake("expected one expression")
        return tree.args[0]

    def _position(self, line: int, column: int) -> int:
        start = self._starts[min(line - 2, len(self._lines))] + column if line > 1 else 0
        return min(start, len(self._text))

    def _between(self, first: int, last: int) -> Place:
        return self._source.place(self._offsets[first], self._text[first:last])

    def _too_deep(self) -> Exception:
        return self.whole.excess(f"this is nested more than {MAX_DEPTH} deep, which is the limit")


def operator_name(operator: ast.AST, place: Place) -> str:
    if type(operator) not in _OPERATORS:
        raise refusal(operator, place, "operator")
    return _OPERATORS[type(operator)]


def refusal(node: ast.AST, place: Place, what: str = "part of Python") -> Exception:
    return place.mistake(_ADVICE.get(type(node), f"a definition cannot use this {what}"))


def _depth(tree: ast.AST) -> int:
    deepest, pending = 0, [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        deepest = max(deepest, depth)
        loops = getattr(node, "generators", ())
        depth += 1 + sum(2 + len(loop.ifs) for loop in loops)
        pending += [(child, depth) for child in ast.iter_child_nodes(node)]
    return deepest
