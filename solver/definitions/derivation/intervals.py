"""Interval arithmetic with strides, which shows where a sum may stop counting.

A value here is exact, an Interval, or ANYTHING. A result covers every value that the expression can
take, and perhaps others. So an exact result is a proof, and an inexact one only means "not known".
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from math import gcd, inf, lcm
from typing import Any, NamedTuple

from ..language.expressions import WITHOUT_ORDER, Apply, Expression, Name, Node
from ..language.operators import NOTHING, Failure, Number, apply
from ..language.places import Place

Bound = Any
"""A number, or ±inf for no bound. No float takes part in arithmetic."""


class Unknown(Enum):
    ANYTHING = "anything"


ANYTHING = Unknown.ANYTHING


class _Range(NamedTuple):
    """An Interval's numbers, or a single number with stride 0. Definitions never see this tuple."""

    low: Bound
    high: Bound
    base: Number
    stride: Number


class Interval:
    """Two or more numbers: those from low to high that are base + k·stride for an integer k."""

    def __init__(self, numbers: _Range) -> None:
        self.numbers = numbers


_NUMERIC = Interval, int, Fraction


@lru_cache(4096)
def interval(low: Bound, high: Bound, base: Number = 0, stride: Number = 1) -> Any:
    """An Interval, or the number itself if there is only one.

    >>> interval(3, 6, base=0, stride=4)
    4
    """
    if stride:
        low = low if low == -inf else low + (base - low) % stride
        high = high if high == inf else high - (high - base) % stride
    if stride and low < high:
        return Interval(_Range(low, high, base, stride))
    number = low if stride else base
    return number.numerator if number.denominator == 1 else number


def hull(*values: Any) -> Any:
    """A value that covers all of these: the one that they share, an Interval, or ANYTHING."""
    if not any(map(is_inexact, values)) and all(value == values[0] for value in values):
        return values[0]
    if not all(isinstance(value, _NUMERIC) for value in values):
        return ANYTHING
    lows, highs, bases, strides = zip(*map(_range, values), strict=True)
    stride = common_divisor(*strides, *(base - bases[0] for base in bases))
    return interval(min(lows), max(highs), bases[0], stride)


def is_inexact(value: Any) -> bool:
    return value is ANYTHING or isinstance(value, Interval)


def common_divisor(*numbers: Number) -> Number:
    scale = lcm(*(number.denominator for number in numbers))
    divisor = gcd(*(int(number * scale) for number in numbers))
    return divisor if scale == 1 else Fraction(divisor, scale)


def periods(*expressions: Expression) -> dict[Hashable, int]:
    """For each name's loop, a period after which all the // and % around that name repeat."""
    found: dict[Hashable, int] = {}
    pending = [(expression, 1) for expression in expressions]
    while pending:
        node, period = pending.pop()
        match node:
            case Name(loop=loop):
                found[loop] = lcm(found.get(loop, 1), period)
            case Apply(operator="%", parts=(_, int() | Fraction() as divisor)) if divisor:
                period = abs(divisor.numerator)
            case Apply(operator="//", parts=(_, int() | Fraction() as divisor)) if divisor:
                period *= abs(divisor.numerator) if period > 1 else 1
        if isinstance(node, Node):
            pending += ((part, period) for part in node.parts)
    return found


def on_intervals(node: Expression, known: Mapping[Any, Any]) -> Any:
    """The expression's value, when the values in `known` may be inexact."""
    if not isinstance(node, Node):
        return node
    if isinstance(node, Name):
        return known[node.loop]
    if not isinstance(node, Apply):
        return ANYTHING
    values = (on_intervals(part, known) for part in node.parts)
    if node.operator in ("and", "or"):
        return _short_circuit(values, len(node.parts), stops_at=node.operator == "or")
    if node.operator == "if":
        test = next(values)
        if test is ANYTHING or isinstance(test, Failure):
            return test
        taken = {True: [1], False: [2], None: [1, 2]}[_truth(test)]
        return hull(*(on_intervals(node.parts[branch], known) for branch in taken))
    return _applied(WITHOUT_ORDER.get(node.operator, node.operator), list(values), node.place)


def _short_circuit(values: Iterator[Any], count: int, stops_at: bool) -> Any:
    """Cover the value of each operand at which `and` or `or` may stop."""
    results = []
    for position, value in enumerate(values, 1):
        if value is ANYTHING or isinstance(value, Failure):
            return hull(*results, value)
        if position == count or _truth(value) == stops_at:
            return hull(*results, value)
        if _truth(value) is None:
            results.append(_nonzero(value) if stops_at else 0)


def _applied(operator: str, values: Sequence[Any], place: Place) -> Any:
    if not any(map(is_inexact, values)) or (operator == "every" and not all(values)):
        return apply(operator, values, place)
    if any(value is ANYTHING or isinstance(value, Failure) for value in values):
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
    match operator:
        case "+" | "sum":
            lows, highs, bases, strides = zip(a, *rest, strict=True)
            low = -inf if -inf in lows else sum(lows)
            high = inf if inf in highs else sum(highs)
            return interval(low, high, sum(bases), common_divisor(*strides))
        case "min" | "max":
            lows, highs, bases, strides = zip(a, *rest, strict=True)
            best = min if operator == "min" else max
            stride = common_divisor(*strides, *(base - a.base for base in bases))
            return interval(best(lows), best(highs), a.base, stride)
        case "every":
            return interval(0, 1)
        case "==" | "!=" | "<" | "<=" | ">" | ">=":
            return _comparison(operator, a, *rest)
        case "-" | "*" | "//" | "%":
            return _binary(operator, a, *rest)
    return _unary(operator, a)


def _unary(operator: str, a: _Range) -> Any:
    match operator:
        case "size" | "positive":
            return interval(*a)
        case "one":
            return 1
        case "negative":
            return interval(*_negated(a))
        case "bool" | "not":
            return _comparison("!=" if operator == "bool" else "==", a, _range(0))
        case "abs" if a.low >= 0 or a.high <= 0:
            return interval(*(a if a.low >= 0 else _negated(a)))
        case "abs":
            return interval(0, max(-a.low, a.high), 0, common_divisor(a.base, a.stride))
    return ANYTHING


def _binary(operator: str, a: _Range, b: _Range) -> Any:
    if operator == "-":
        return _arithmetic("+", a, _negated(b))
    if operator == "*":
        corners = [_times(x, y) for x in a[:2] for y in b[:2]]
        stride = common_divisor(a.stride * b.stride, a.stride * b.base, a.base * b.stride)
        return interval(min(corners), max(corners), a.base * b.base, stride)
    if b.stride or not (divisor := b.base):
        return ANYTHING
    if operator == "//":
        ends = [_times(x, divisor) if abs(x) == inf else x // divisor for x in a[:2]]
        stride = 1 if a.stride % divisor else abs(a.stride // divisor)
        return interval(min(ends), max(ends), a.base // divisor, stride)
    if (stride := common_divisor(a.stride, divisor)) == abs(divisor):
        return interval(0, 0, a.base % divisor, 0)
    return interval(min(0, divisor), max(0, divisor), a.base, stride)


def _comparison(operator: str, a: _Range, b: _Range) -> Any:
    """The interval from "it always holds" to "it may hold"."""
    if operator in (">", ">="):
        return _comparison(operator.replace(">", "<"), b, a)
    if operator == "<":
        return interval(int(a.high < b.low), int(a.low < b.high))
    if operator == "<=":
        return interval(int(a.high <= b.low), int(a.low <= b.high))
    stride = common_divisor(a.stride, b.stride)
    differ = a.high < b.low or b.high < a.low or (a.base - b.base) % stride
    return operator == "!=" if differ else interval(0, 1)


def _among(item: Interval, items: Collection[Any], place: Place) -> Any:
    if isinstance(items, range):
        ends = (items[0], items[-1]) if items else ()
        items = [interval(min(ends), max(ends), items.start, abs(items.step))] if ends else []
    numbers = (other for other in items if isinstance(other, _NUMERIC))
    return interval(0, int(any(_applied("==", [item, other], place) for other in numbers)))


def _range(value: Interval | Number) -> _Range:
    return value.numbers if isinstance(value, Interval) else _Range(value, value, value, 0)


def _negated(a: _Range) -> _Range:
    return _Range(-a.high, -a.low, -a.base, a.stride)


def _times(x: Bound, y: Bound) -> Bound:
    if x and y and inf in (abs(x), abs(y)):
        return inf if (x > 0) == (y > 0) else -inf
    return x * y if x and y else 0


def _truth(value: Any) -> bool | None:
    if not isinstance(value, Interval):
        return bool(value)
    return True if _arithmetic("bool", value.numbers) is True else None


def _nonzero(value: Interval) -> Any:
    low, high, base, stride = value.numbers
    return interval(low or stride, high or -stride, base, stride)
