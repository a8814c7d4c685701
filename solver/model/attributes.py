"""Attributes of vertices and edges, stored by column, and their exact values."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from ...algebra.errors import InputError

T = TypeVar("T")
Value = int | Fraction | bool | str
Columns = Mapping[str, Mapping[int, Any]]
"""For each attribute, its values by the number of the vertex or edge, where there is one.

None is a value that was left blank.
"""
Reading = Callable[[Any], Any]
"""A function that converts an attribute's value to the type that its use needs.

It refuses a value with a message such as "is blank", to which the caller adds whose value it is.
"""


@dataclass(frozen=True)
class Disagreement:
    """The attribute of an edge whose merged copies differ. It is refused wherever it is used."""

    first: Any
    second: Any


class FrozenList(list):
    """A list that can be hashed. A tuple would not equal the list that it stands for."""

    def __hash__(self) -> int:  # pyright: ignore[reportIncompatibleVariableOverride]
        return hash(tuple(self))


def columns_of(rows: Iterable[Mapping[str, Any]]) -> Columns:
    columns: dict[str, dict[int, Any]] = {}
    for number, row in enumerate(rows):
        for attribute, value in row.items():
            columns.setdefault(attribute, {})[number] = value
    return columns


def rows_of(columns: Columns, count: int) -> Iterator[dict[str, Any]]:
    """A blank becomes "", which networkx can write to a file, unlike None."""
    for number in range(count):
        row = {name: column[number] for name, column in columns.items() if number in column}
        yield {name: "" if value is None else value for name, value in row.items()}


def merge_rows(rows: Iterable[tuple[T, Mapping[str, Any]]]) -> dict[T, dict[str, Any]]:
    """Merge the attributes of the rows with the same key. Values that differ are a Disagreement."""
    merged: dict[T, dict[str, Any]] = {}
    for key, row in rows:
        known = merged.setdefault(key, {})
        for attribute, value in row.items():
            first = known.setdefault(attribute, value)
            if first is value or isinstance(first, Disagreement):
                continue
            if not np.array_equal(first, value):
                known[attribute] = Disagreement(first, value)
    return merged


def read_as(read: Reading, value: Any, subject: str) -> Any:
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{subject} {error}") from None


def exactly(value: Any) -> Any:
    """Accept any exact value, and refuse blanks and floats that are no integers."""
    if (found := exact(value)) is not None:
        return found
    if value is None:
        raise InputError("is blank")
    if isinstance(value, Disagreement):
        raise InputError(
            f"is both {value.first} and {value.second}; read the graph with multigraph=True, and "
            "pass `parallel`"
        )
    raise InputError(
        f"is {value!r}, a {type(value).__name__}, and only exact numbers will do: "
        "an int, a Decimal, a Fraction, or text such as '0.1'"
    )


def exact(value: Any) -> Value | Collection[Any] | None:
    """Return the value in one of Python's exact, hashable types, or None if it is not exact.

    >>> exact(Decimal("0.5")), exact(2.0), exact(np.True_), exact(0.1)
    (Fraction(1, 2), 2, True, None)
    """
    if isinstance(value, np.bool_ | np.str_):
        return value.item()
    if isinstance(value, int | str):
        return value
    if isinstance(value, float | np.floating):
        return int(value) if float(value).is_integer() and abs(value) <= 2**53 else None
    if isinstance(value, Decimal):
        return exact(Fraction(value)) if value.is_finite() else None
    for kinds, hashable in (list, FrozenList), (tuple, tuple), (set | frozenset, frozenset):
        if isinstance(value, kinds):
            items = list(map(exact, value))
            return None if None in items else hashable(items)
    # The rationals of sympy, gmpy2 and FLINT share no base class.
    parts: list[Any] = [getattr(value, part, None) for part in ("numerator", "denominator")]
    if all(hasattr(part, "__index__") for part in parts):
        number = Fraction(*map(int, parts))
        return number.numerator if number.denominator == 1 else number
    return None
