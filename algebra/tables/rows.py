"""Check the labels and the rows that a join table is given as, and turn labels into positions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import islice
from typing import Any, TypeAlias

from ..errors import InputError, LimitError
from .combinations import Combination, by_position

MAX_LABELS = 256
NO_ENTRY = "-"

Entry: TypeAlias = int | Combination | None
"""A cell: the position of its one label, any other non-zero combination, or None if empty."""


def is_hashable(value: Any) -> bool:
    try:
        hash(value)  # isinstance(value, Hashable) would pass a tuple that holds a list.
    except TypeError:
        return False
    return True


def label_positions(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    if not isinstance(labels, Iterable):
        raise InputError(f"the labels must be a list; got {labels!r}")
    positions: dict[Hashable, int] = {}
    for label in labels:
        if len(positions) == MAX_LABELS:
            raise LimitError(f"a join table may have at most {MAX_LABELS} labels")
        if label is None or not is_hashable(label):
            raise InputError(f"{label!r} cannot be a label; use a name, a number or a tuple")
        if label in positions:
            raise InputError(f"the label {label!r} is listed twice")
        positions[label] = len(positions)
    return positions


def one_per_label(items: Iterable[Any], size: int, subject: str, parts: str) -> list[Any]:
    if not isinstance(items, Iterable) or isinstance(items, Mapping | Set):
        raise InputError(f"{subject} must be a list of {parts}; got {items!r:.60}")
    found = list(islice(items, MAX_LABELS + 1))
    if len(found) != size:
        raise InputError(
            f"{subject} needs {size} {parts}, one for each label, but has {len(found)}"
        )
    return found


def row_entries(
    a: Hashable, row: Iterable[Any], position: dict[Hashable, int]
) -> tuple[Entry, ...]:
    def entry(b: Hashable, cell: Any) -> Entry:
        if is_hashable(cell) and (cell in position or cell in (None, NO_ENTRY)):
            return position.get(cell)
        if not isinstance(cell, Mapping):
            raise InputError(f"row {a!r}, column {b!r} holds {cell!r}, which is not a label")
        try:
            terms = by_position(cell, position)
        except InputError as error:
            raise InputError(f"row {a!r}, column {b!r}: {error}") from None
        return terms[0][0] if len(terms) == 1 and terms[0][1] == 1 else terms or None

    cells = one_per_label(row, len(position), f"the row of {a!r}", "entries")
    return tuple(map(entry, position, cells))
