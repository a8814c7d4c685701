"""Python's operators on exact values. Where Python would raise an error, these return a Failure."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any

from ....algebra.errors import InputError
from ...model.attributes import FrozenList
from .places import Place

MAX_BITS = 4096
MAX_ITEMS = 100_000

Number = int | Fraction


@dataclass(frozen=True)
class Failure:
    """An error held as a value. It is raised only if it can occur on the graph at hand."""

    place: Place
    complaint: str

    def error(self) -> InputError:
        return self.place.mistake(self.complaint)

    @staticmethod
    def among(values: Iterable[Any]) -> Failure | None:
        return next((value for value in values if isinstance(value, Failure)), None)


class Empty(Enum):
    NOTHING = "none"
    """The minimum or maximum of no values."""


NOTHING = Empty.NOTHING


def apply(name: str, values: Sequence[Any], place: Place) -> Any:
    if name == "every" and not all(values):
        return False  # If one `require` is false, an error in another does not count.
    for value in values:
        if type(value) is Failure:
            return value
    try:
        result = _OPERATORS[name](*values)
    except ZeroDivisionError:
        return Failure(place, "division by zero")
    except (TypeError, ValueError, IndexError) as error:
        return Failure(place, str(error))
    except OverflowError:
        limits = f"{MAX_BITS} bits for a number, and {MAX_ITEMS:,} items for a list"
        raise place.excess(f"this is too large; the limits are {limits}") from None
    return result.numerator if type(result) is Fraction and result.denominator == 1 else result


def or_raise(value: Any) -> Any:
    if isinstance(value, Failure):
        raise value.error()
    return value


def frozen(value: Any) -> Any:
    """An equal value that can be hashed."""
    if isinstance(value, list | tuple):
        return (tuple if isinstance(value, tuple) else FrozenList)(map(frozen, value))
    return value


def extent(value: Any) -> int:
    """How many items a value holds, at any depth."""
    if isinstance(value, list | tuple):
        return 1 + sum(map(extent, value))
    return len(value) if isinstance(value, str) else 1


def _bounded(value: Any) -> Any:
    if not isinstance(value, Number) and extent(value) > MAX_ITEMS:
        raise OverflowError
    return value


def _multiply(a: Any, b: Any) -> Any:
    for items, times in (a, b), (b, a):
        if isinstance(items, Number):
            if items.numerator.bit_length() + items.denominator.bit_length() > MAX_BITS:
                raise OverflowError
        elif isinstance(times, int) and extent(items) * times > MAX_ITEMS:
            raise OverflowError
    return a * b


def _remainder(a: Any, b: Any) -> Any:
    if isinstance(a, str):
        raise TypeError("% takes numbers; it does not format text")
    return a % b


def _contains(item: Any, items: Any) -> bool:
    # Python would go through a whole range in search of what is no integer.
    return (isinstance(item, int) or not isinstance(items, range)) and item in items


def _extreme(best: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: best((v for v in values if v is not NOTHING), default=NOTHING)


def _found(value: Any, *default: Any) -> Any:
    """The result of a min or max, or its default if it had no values."""
    if value is not NOTHING:
        return value
    if not default:
        raise ValueError("there are no values; give it a default=")
    return default[0]


def _unpack(items: Any, count: int, position: int) -> Any:
    if len(items) != count:
        raise ValueError(f"expected {count} values to unpack; got {len(items)}")
    return list(items)[position]


def _size(value: Any) -> Number:
    if not isinstance(value, Number):
        raise TypeError(f"a size must be a number; got {value!r:.60}")
    return value + 0


def _values(items: Any) -> tuple[Any, ...]:
    if isinstance(items, frozenset):
        items = sorted(items, key=repr)
    if not isinstance(items, list | tuple | range):
        raise TypeError(f"expected a list of values to choose from; got {items!r:.60}")
    if len(items) > MAX_ITEMS:
        raise OverflowError
    items = tuple(map(frozen, items))
    for value, times in Counter(items).items():
        if times > 1:
            raise ValueError(f"{value!r} is listed twice")
    return items


_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda a, b: _bounded(a + b),
    "-": operator.sub,
    "*": _multiply,
    "//": operator.floordiv,
    "%": _remainder,
    "negative": operator.neg,
    "positive": operator.pos,
    "not": operator.not_,
    "bool": bool,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "in": _contains,
    "abs": abs,
    "len": len,
    "range": range,
    "index": operator.getitem,
    "unpack": _unpack,
    "tuple": lambda *items: _bounded(items),
    "list": lambda *items: _bounded(list(items)),
    "concatenate": lambda *lists: _bounded([item for items in lists for item in items]),
    "set": lambda item: frozenset([frozen(item)]),
    "union": lambda *sets: frozenset().union(*sets),
    "sum": lambda *terms: sum(terms),
    "any": lambda *terms: any(terms),
    "all": lambda *terms: all(terms),
    "min": _extreme(min),
    "max": _extreme(max),
    "found": _found,
    "one": lambda _: 1,  # The term of len(). It fails if the item does.
    "size": _size,
    "values": _values,
    "every": lambda *_: True,  # A list of `require`s. `apply` has dealt with false ones.
}
