"""Evaluate an expression on whole sets of numbers at once, to see where counting may stop."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from math import gcd, inf, lcm
from typing import Any, NamedTuple

from ..language.expressions import Apply, Expression, Name, Node
from ..language.operators import NOTHING, Fault, Number, apply
from ..language.places import Place

Bound = Any
"""A number, or ±inf for no bound. No float takes part in arithmetic."""


class Unknown(Enum):
    ANYTHING = "anything"


ANYTHING = Unknown.ANYTHING


class _Range(NamedTuple):
    low: Bound
    high: Bound
    base: Number
    stride: Number


class Progression:
    """Two or more numbers: those from low to high that are base + k·stride for an integer k."""

    def __init__(self, numbers: _Range) -> None:
        self.numbers = numbers


_NUMERIC = Progression, int, Fraction


@lru_cache(4096)
def span(low: Bound, high: Bound, base: Number = 0, stride: Number = 1) -> Any:
    """A Progression, or the number itself if there is only one.

    >>> span(3, 6, base=0, stride=4)
    4
    """
    if stride:
        low = low if low == -inf else low + (base - low) % stride
        high = high if high == inf else high - (high - base) % stride
    if stride and low < high:
        return Progression(_Range(low, high, base, stride))
    number = low if stride else base
    return number.numerator if number.denominator == 1 else number


def hull(*values: Any) -> Any:
    """Something that stands for all of these values."""
    if not any(map(is_vague, values)) and all(value == values[0] for value in values):
        return values[0]
    if not all(isinstance(value, _NUMERIC) for value in values):
        return ANYTHING
    lows, highs, bases, strides = zip(*map(_range, values), strict=True)
    stride = common_divisor(*strides, *(base - bases[0] for base in bases))
    return span(min(lows), max(highs), bases[0], stride)


def is_vague(value: Any) -> bool:
    return value is ANYTHING or isinstance(value, Progression)


def common_divisor(*numbers: Number) -> Number:
    scale = lcm(*(number.denominator for number in numbers))
    divisor = gcd(*(int(number * scale) for number in numbers))
    return divisor if scale == 1 else Fraction(divisor, scale)


def moduli(expression: Expression, above: int = 1) -> list[tuple[Name, int]]:
    """For each name, a period after which the // and % around it repeat."""
    if isinstance(expression, Name):
        return [(expression, above)]
    if not isinstance(expression, Node):
        return []
    if isinstance(expression, Apply) and expression.operator in ("//", "%"):
        divisor = expression.parts[1]
        if isinstance(divisor, Number) and divisor:
            if expression.operator == "%":
                above = abs(divisor.numerator)
            elif above > 1:
                above *= abs(divisor.numerator)
    return [found for part in expression.parts for found in moduli(part, above)]


def estimate(node: Expression, known: Mapping[Any, Any]) -> Any:
    """The expression's value if all that `known` stands for agree on it; or else a vague one."""
    if not isinstance(node, Node):
        return node
    if isinstance(node, Name):
        return known[node.loop]
    if not isinstance(node, Apply):
        return ANYTHING
    operator, values = node.operator, (estimate(part, known) for part in node.parts)
    if operator in ("and", "or"):
        results, decisive = [], operator == "or"
        for position, value in enumerate(values, 1):
            if value is ANYTHING or isinstance(value, Fault):
                return hull(*results, value)
            if position == len(node.parts) or _truth(value) == decisive:
                return hull(*results, value)
            if _truth(value) is None:
                results.append(_nonzero(value) if decisive else 0)
    if operator == "if":
        test = next(values)
        if test is ANYTHING or isinstance(test, Fault):
            return test
        taken = {True: [1], False: [2], None: [1, 2]}[_truth(test)]
        return hull(*(estimate(node.parts[branch], known) for branch in taken))
    return _applied(operator, list(values), node.place)


def _applied(operator: str, values: Sequence[Any], place: Place) -> Any:
    if not any(map(is_vague, values)) or (operator == "every" and not all(values)):
        return apply(operator, values, place)
    if any(value is ANYTHING or isinstance(value, Fault) for value in values):
        return ANYTHING
    if operator == "in" and isinstance(values[1], list | tuple | range | frozenset):
        return _among(values[0], values[1], place)
    if operator == "found":
        return values[1] if values[0] is NOTHING else values[0]
    values = [value for value in values if value is not NOTHING]
    if not all(isinstance(value, _NUMERIC) for value in values):
        return ANYTHING
    return _arithmetic(operator, *map(_range, values))


@lru_cache(4096)
def _arithmetic(operator: str, a: _Range, *rest: _Range) -> Any:
    b = rest[0] if rest else a
    match operator:
        case "size" | "positive":
            return span(*a)
        case "one":
            return 1
        case "every":
            return span(0, 1)
        case "negative":
            return span(*_negated(a))
        case "+" | "sum":
            lows, highs, bases, strides = zip(a, *rest, strict=True)
            low = -inf if -inf in lows else sum(lows)
            high = inf if inf in highs else sum(highs)
            return span(low, high, sum(bases), common_divisor(*strides))
        case "-":
            return _arithmetic("+", a, _negated(b))
        case "*":
            corners = [_times(x, y) for x in a[:2] for y in b[:2]]
            stride = common_divisor(a.stride * b.stride, a.stride * b.base, a.base * b.stride)
            return span(min(corners), max(corners), a.base * b.base, stride)
        case "//" if b.base and not b.stride:
            ends = [_times(x, b.base) if abs(x) == inf else x // b.base for x in a[:2]]
            stride = 1 if a.stride % b.base else abs(a.stride // b.base)
            return span(min(ends), max(ends), a.base // b.base, stride)
        case "%" if b.base and not b.stride:
            stride = common_divisor(a.stride, b.base)
            if stride == abs(b.base):
                return span(0, 0, a.base % b.base, 0)
            return span(min(0, b.base), max(0, b.base), a.base, stride)
        case "abs":
            if a.low >= 0 or a.high <= 0:
                return span(*(a if a.low >= 0 else _negated(a)))
            return span(0, max(-a.low, a.high), 0, common_divisor(a.base, a.stride))
        case "min" | "max":
            best, ranges = min if operator == "min" else max, (a, *rest)
            stride = common_divisor(*(x for r in ranges for x in (r.stride, r.base - a.base)))
            return span(best(r.low for r in ranges), best(r.high for r in ranges), a.base, stride)
        case "bool" | "not":
            return _arithmetic("!=" if operator == "bool" else "==", a, _range(0))
        case "==" | "!=":
            stride = common_divisor(a.stride, b.stride)
            differ = a.high < b.low or b.high < a.low or (a.base - b.base) % stride
            return operator == "!=" if differ else span(0, 1)
        case "<":
            return span(int(a.high < b.low), int(a.low < b.high))
        case "<=":
            return span(int(a.high <= b.low), int(a.low <= b.high))
        case ">" | ">=":
            return _arithmetic(operator.replace(">", "<"), b, a)
    return ANYTHING


def _among(item: Progression, items: Collection[Any], place: Place) -> Any:
    if isinstance(items, range):
        ends = (items[0], items[-1]) if items else ()
        items = [span(min(ends), max(ends), items.start, abs(items.step))] if ends else []
    numbers = (other for other in items if isinstance(other, _NUMERIC))
    return span(0, int(any(_applied("==", [item, other], place) for other in numbers)))


def _range(value: Progression | Number) -> _Range:
    return value.numbers if isinstance(value, Progression) else _Range(value, value, value, 0)


def _negated(a: _Range) -> _Range:
    return _Range(-a.high, -a.low, -a.base, a.stride)


def _times(x: Bound, y: Bound) -> Bound:
    if x and y and inf in (abs(x), abs(y)):
        return inf if (x > 0) == (y > 0) else -inf
    return x * y if x and y else 0


def _truth(value: Any) -> bool | None:
    if not isinstance(value, Progression):
        return bool(value)
    return True if _arithmetic("bool", value.numbers) is True else None


def _nonzero(value: Progression) -> Any:
    low, high, base, stride = value.numbers
    return span(low or stride, high or -stride, base, stride)
