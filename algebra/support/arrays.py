"""Turn a caller's nested lists and arrays into numpy arrays, exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError, LimitError

MAX_AXES = 60  # numpy allows 64, and a product adds a few of its own.


def objects(items: Iterable[Any], shape: tuple[int, ...] | int = -1) -> np.ndarray:
    """Return an object array of the items; numpy does not look inside them."""
    return np.fromiter(items, object).reshape(shape)


def filled(shape: tuple[int, ...], item: Any) -> np.ndarray:
    """Return an object array with the item in every place."""
    array = np.empty(shape, object)
    array.fill(item)
    return array


def unnest(table: Any, element: Any = 0, admit: Callable[[type], Any] = id) -> np.ndarray:
    """Return the table as an array: of an integer type if that is exact, else of objects.

    Lists, tuples and arrays are axes, unless `element`, a sample entry, is of their kind.
    `admit` sees each type of array that is met, since the result no longer shows it.
    """
    is_entry = isinstance(table, type(element))
    if isinstance(table, np.ndarray) or (hasattr(table, "__array__") and not is_entry):
        admit(type(table))
        return _plain_array(table)
    containers = tuple(k for k in (list, tuple, range, np.ndarray) if not isinstance(element, k))
    level, shape = _flattened(table, containers)
    kinds = set(map(type, level))
    if kinds == {int}:
        with suppress(OverflowError):
            return np.fromiter(level, np.int64, len(level)).reshape(shape)
    if any(issubclass(kind, containers) for kind in kinds):
        for kind in kinds:
            admit(kind)
        for place, item in enumerate(level):
            if _is_row(item, containers):
                raise _ragged(place, shape, "a single entry")
        level = [item.item() if isinstance(item, np.ndarray) else item for item in level]
    return objects(level, tuple(shape))


def _plain_array(table: Any) -> np.ndarray:
    if hasattr(table, "recordmask") and np.ma.is_masked(table):
        raise InputError("the array has masked entries: give them a value with .filled(…)")
    array = np.asarray(table)  # Subclasses bring their own arithmetic.
    return array if array.dtype.kind in "iu" else array.astype(object, copy=False)


def _flattened(table: Any, containers: tuple[type, ...]) -> tuple[list[Any], list[int]]:
    """Unpack one level at a time, while the first item is a row. Return the entries and shape."""
    shape: list[int] = []
    level = [table]
    while level and _is_row(level[0], containers):
        if len(shape) == MAX_AXES:
            raise LimitError(f"a table has at most {MAX_AXES} axes")
        length = len(level[0])
        for place, row in enumerate(level):
            if not _is_row(row, containers) or len(row) != length:
                raise _ragged(place, shape, f"a row of {length} entries")
        shape.append(length)
        level = list(chain.from_iterable(level))
    return level, shape


def _is_row(item: Any, containers: tuple[type, ...]) -> bool:
    return isinstance(item, containers) and getattr(item, "ndim", 1) > 0


def broadcast_shape(*arrays: np.ndarray) -> tuple[int, ...]:
    """As np.broadcast_shapes, which stops at 32 axes."""
    shape = arrays[0].shape
    for array in arrays[1:]:
        if array.shape != shape:
            missing = array.ndim - len(shape)
            pairs = zip((1,) * missing + shape, (1,) * -missing + array.shape, strict=True)
            shape = tuple(m if n == 1 else n for m, n in pairs)
    return shape


def magnitude(values: np.ndarray) -> int:
    """Return the largest absolute value among the integers."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def refuse_set(items: Any, meaning: str) -> None:
    """Where positions matter, a set would give another answer in each run."""
    if isinstance(items, set | frozenset):
        raise InputError(f"a set has no order, so it cannot be {meaning}: use a list or a tuple")


def subscript(place: int, shape: Iterable[int]) -> str:
    """Spell a flat position as the caller would index it.

    >>> subscript(5, (2, 3))
    '[1][2]'
    """
    return "".join(f"[{index}]" for index in np.unravel_index(place, tuple(shape)))


def _ragged(place: int, shape: list[int], expected: str) -> InputError:
    return InputError(
        f"the table is ragged: {subscript(0, shape)} is {expected},"
        f" but {subscript(place, shape)} is not"
    )
