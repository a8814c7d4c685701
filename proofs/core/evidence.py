"""A counterexample as plain JSON data, which can be printed, drawn and sent between processes."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral
from typing import Any

MAX_JSON_BITS = 14_000  # Python's JSON reader refuses integers that are much longer.


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit on the digits of an integer that is printed or parsed."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def abridged(text: str, longest: int = 300) -> str:
    return text if len(text) <= longest else f"{text[: longest - 21]}…{text[-20:]}"


def in_brief(value: Any) -> str:
    """The value on one line."""
    return abridged(json.dumps(plain(value), ensure_ascii=False))


def plain(value: Any) -> Any:
    """Graphs, posets and join tables become objects; anything unknown becomes its text.

    >>> from fractions import Fraction
    >>> plain({"set": {3, 1}, "third": Fraction(1, 3)})
    {'set': [1, 3], 'third': '1/3'}
    """
    value = _as_builtin(value)
    if value is None or type(value) in (bool, str):
        return value
    if isinstance(value, Integral):
        number = int(value)
        return number if number.bit_length() <= MAX_JSON_BITS else str(Decimal(number))
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=lambda item: (len(str(item)), str(item)))
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    with long_integers():
        return str(value)


def _as_builtin(value: Any) -> Any:
    """A graph, poset or join table as a dict, and an array as a list. Other values stay."""
    if is_loaded_instance(value, "networkx", "Graph"):
        return {"vertices": list(value), "edges": list(value.edges())}
    if is_loaded_instance(value, "treejoin.algebra", "Poset"):
        return {"elements": value.elements, "covers": value.covers}
    if is_loaded_instance(value, "treejoin.algebra", "JoinTable"):
        rows = [[value[a, b] for b in value.labels] for a in value.labels]
        return {"labels": value.labels, "join": rows}
    if is_loaded_instance(value, "numpy", "ndarray") or is_loaded_instance(value, "numpy", "bool_"):
        return _as_builtin(value.tolist())
    return value


def is_loaded_instance(value: Any, module: str, name: str) -> bool:
    """As isinstance, but false if the module is not loaded, so that it never has to be."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
