"""Read a claim such as "r + g/2 <= n" as linear inequalities."""

from __future__ import annotations

import ast
from collections.abc import Collection, Mapping
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm
from typing import Any, NamedTuple

from ...algebra.errors import LimitError
from ..checks.arithmetic import Arithmetic

ORDER, LEAVES, ONE = "n", "leaves", ""
MOST_COEFFICIENT = 10**6

Form = dict[str, Fraction]
"""A coefficient for each name. That of ONE is the constant term."""

_SIGNS: dict[type, tuple[int, ...]] = {
    **dict.fromkeys([ast.LtE, ast.Lt], (1,)),
    **dict.fromkeys([ast.GtE, ast.Gt], (-1,)),
    ast.Eq: (1, -1),
}


class Inequality(NamedTuple):
    """The sum of coefficient · value over these names is at most 0. All numbers are integers."""

    coefficients: dict[str, int]

    @classmethod
    def of(cls, form: Form, is_strict: bool = False) -> Inequality:
        scale = lcm(*(c.denominator for c in form.values()))
        whole = {ORDER: 0, ONE: 0} | {name: int(c * scale) for name, c in form.items()}
        divisor = gcd(*whole.values()) or 1
        whole = {name: c // divisor for name, c in whole.items()}
        if max(map(abs, whole.values())) > MOST_COEFFICIENT:
            raise LimitError(
                f"without fractions, the claim has a number above {MOST_COEFFICIENT:,}"
            )
        return cls(whole | {ONE: whole[ONE] + is_strict})

    @property
    def letters(self) -> list[str]:
        """The names whose values come from tables."""
        return [name for name in self.coefficients if name not in (ORDER, ONE)]

    def holds(self, values: Mapping[str, Any]) -> bool:
        """A problem without a solution has the value None, and refutes the inequality."""
        found = value_of(self.coefficients, values)
        return found is not None and found <= 0


class Comparison(NamedTuple):
    """fixed + c · varying is at most 0, or below it, where c is the constant that is sought."""

    fixed: Form
    varying: Form
    is_strict: bool

    def at(self, constant: Fraction = Fraction(0)) -> Inequality:
        form = {name: c + constant * self.varying[name] for name, c in self.fixed.items()}
        return Inequality.of(form, self.is_strict)


def value_of(form: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    known = {ONE: 1, **values}
    if any(known[name] is None for name in form):
        return None
    return sum(c * known[name] for name, c in form.items())


def read_claim(
    claim: Any, letters: Collection[str], constant: str | None
) -> tuple[str, list[Comparison]]:
    """The claim's text on one line, and what it says. A chain says several things."""
    arithmetic = Arithmetic(
        claim, [*letters, ORDER, LEAVES, *filter(None, [constant])], "the claim"
    )
    tree, whole = arithmetic.syntax.tree, arithmetic.syntax.whole
    if not isinstance(tree, ast.Compare) or any(type(op) not in _SIGNS for op in tree.ops):
        raise whole.mistake("expected two sides, with <=, <, >=, > or == between them")
    if unused := {*letters, *filter(None, [constant])} - _names(tree):
        raise whole.mistake(f"this does not mention {min(unused)}")
    comparisons = []
    for op, (left, right) in zip(tree.ops, pairwise([tree.left, *tree.comparators]), strict=True):
        forms = _difference(arithmetic, left, right, constant)
        for sign in _SIGNS[type(op)]:
            fixed, varying = ({name: sign * c for name, c in form.items()} for form in forms)
            comparisons.append(Comparison(fixed, varying, isinstance(op, ast.Lt | ast.Gt)))
    if constant and (comparisons[1:] or comparisons[0].is_strict):
        raise whole.mistake("to have a best constant, a claim must have one <= or one >=")
    return arithmetic.text, comparisons


def _difference(
    arithmetic: Arithmetic, left: ast.expr, right: ast.expr, constant: str | None
) -> list[Form]:
    """left − right, as its part without the constant, and the constant's factor."""
    import sympy

    for side in left, right:
        _check_operations(arithmetic, side)
    names = sorted((_names(left) | _names(right) | {ORDER}) - {constant})
    symbols = {name: sympy.Dummy(name) for name in [constant or "", *names]}
    difference = sympy.sympify(arithmetic(symbols, left) - arithmetic(symbols, right))
    terms = sympy.Poly(difference, *symbols.values(), domain="QQ").terms()
    forms = [dict.fromkeys([*names, ONE], Fraction(0)) for _ in range(2)]
    for (power, *powers), coefficient in terms:
        if power > 1 or sum(powers) > 1:
            raise arithmetic.syntax.whole.mistake(
                "a claim is linear, so it cannot multiply two letters"
            )
        forms[power][names[powers.index(1)] if any(powers) else ONE] = Fraction(str(coefficient))
    return forms


def _check_operations(arithmetic: Arithmetic, node: ast.expr) -> None:
    """Divisors are checked here, as sympy would cancel leaves/leaves, even where that is 0/0."""
    match node:
        case ast.Name() | ast.Constant(value=int()):
            pass
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=part):
            _check_operations(arithmetic, part)
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div(), right=right):
            _check_operations(arithmetic, left)
            _check_operations(arithmetic, right)
            if isinstance(node.op, ast.Div) and (_names(right) or not arithmetic({}, right)):
                raise arithmetic.syntax.place(right).mistake(
                    "only a number other than 0 can be a divisor"
                )
        case _:
            raise arithmetic.syntax.place(node).mistake(
                "a claim is linear: it has only + - * and /. As optima are integers, "
                "g <= floor(n/2) is the same as g <= n/2"
            )


def _names(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
