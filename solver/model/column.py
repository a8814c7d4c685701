"""Long sequences with few distinct items, held so that a million vertices cost one array."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")
U = TypeVar("U")

_FEW_PAIRS = 1024


class Column(Generic[T]):
    """Item i is kinds[index[i]], where `kinds` lists the distinct items.

    Work that depends only on the item is done once for each kind.

    >>> column = Column.of("abba").map(str.upper)
    >>> column.kinds, list(column.changed({0: "C"}))
    (['A', 'B'], ['C', 'B', 'B', 'A'])
    """

    def __init__(self, kinds: Iterable[T], index: Any) -> None:
        self.kinds, self.index = list(kinds), np.asarray(index, np.int32)

    @classmethod
    def of(cls, items: Iterable[T]) -> Column[T]:
        if isinstance(items, Column):
            return items
        return cls(*_numbered(list(items)))

    @classmethod
    def repeat(cls, item: T, length: int) -> Column[T]:
        return cls([item] if length else [], np.zeros(length, np.int32))

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, at: int) -> T:
        return self.kinds[self.index[at]]

    def __iter__(self) -> Iterator[T]:
        return map(self.kinds.__getitem__, self.index.tolist())

    def __add__(self, other: Column[T]) -> Column[T]:
        index = np.concatenate([self.index, other.index + len(self.kinds)])
        return Column(self.kinds + other.kinds, index)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Column of {len(self)} items of {len(self.kinds)} kinds>"

    def map(self, change: Callable[[T], U]) -> Column[U]:
        if len(self.kinds) == 1:
            return Column([change(self.kinds[0])], self.index)
        kinds, index = _numbered(list(map(change, self.kinds)))
        are_distinct = len(kinds) == len(index)
        return Column(kinds, self.index if are_distinct else np.array(index, np.int32)[self.index])

    def paired(self, other: Column[U]) -> Column[tuple[T, U]]:
        if (width := len(other.kinds)) == 1:
            return Column(((kind, other.kinds[0]) for kind in self.kinds), self.index)
        codes = self.index.astype(np.int64) * width + other.index
        if len(self.kinds) * width <= _FEW_PAIRS:  # Then counting is quicker than sorting.
            occurs = np.bincount(codes) > 0
            present, index = occurs.nonzero()[0], (occurs.cumsum() - 1)[codes]
        else:
            present, index = np.unique(codes, return_inverse=True)
        pairs = (
            (self.kinds[code // width], other.kinds[code % width]) for code in present.tolist()
        )
        return Column(pairs, index)

    def take(self, places: np.ndarray | slice) -> Column[T]:
        """The items at these places, without the kinds that no longer occur."""
        index = self.index[places]
        present = np.bincount(index, minlength=len(self.kinds)) > 0
        kinds = (kind for kind, occurs in zip(self.kinds, present.tolist(), strict=True) if occurs)
        return Column(kinds, (present.cumsum() - 1)[index])

    def changed(self, items: Mapping[int, T]) -> Column[T]:
        places = np.arange(len(self))
        places[list(items)] = range(len(self), len(self) + len(items))
        return (self + Column.of(items.values())).take(places)

    def counted(self) -> Iterator[tuple[T, int]]:
        """Each kind, and how often it occurs."""
        counts = np.bincount(self.index, minlength=len(self.kinds))
        return zip(self.kinds, counts.tolist(), strict=True)

    def array(self, number: Callable[[T], Any] = int) -> np.ndarray:
        """A number for each item, as in `integers`."""
        return integers([number(kind) for kind in self.kinds])[self.index]

    def lookup(self, numbers: Callable[[T], Iterable[Any]]) -> Lookup:
        """A list of numbers for each item."""
        return Lookup(*ragged([list(numbers(kind)) for kind in self.kinds]), self.index)


class Lookup(NamedTuple):
    """A list of numbers for each item. Item i's starts at numbers[offsets[kinds[i]]]."""

    offsets: np.ndarray
    numbers: np.ndarray
    kinds: np.ndarray

    def at(self, positions: Any, items: np.ndarray | slice = slice(None)) -> np.ndarray:
        """One number from each item's list."""
        return self.numbers[self.offsets[self.kinds[items]] + positions]

    def begins(self) -> np.ndarray:
        return self.offsets.astype(np.int32)[self.kinds]

    def lengths(self, items: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.diff(self.offsets).astype(np.int32)[self.kinds[items]]


def _numbered(items: list[T]) -> tuple[dict[T, int], list[int]]:
    """The distinct items, and each item's position among those."""
    numbers: dict[T, int] = {}
    # Items are mostly the same few objects, which may be slow to hash.
    objects = dict(zip(map(id, items), items, strict=True))
    known = {key: numbers.setdefault(item, len(numbers)) for key, item in objects.items()}
    return numbers, list(map(known.__getitem__, map(id, items)))


def integers(numbers: Sequence[Any]) -> np.ndarray:
    """Return an array of int64 if any product of two fits in one, or else of Python's integers."""
    small = max(map(abs, numbers), default=0) < 1 << 31
    return np.array(numbers, np.int64 if small else object)


def ragged(rows: Sequence[Sequence[Any]]) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and items: row r is items[offsets[r] : offsets[r + 1]]."""
    return offsets_of(list(map(len, rows))), integers(list(chain.from_iterable(rows)))


def offsets_of(lengths: Any) -> np.ndarray:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    offsets[1:] = lengths
    return offsets.cumsum(out=offsets)


def spans(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For rows of these lengths laid end to end: each item's row, and its place in that row.

    >>> [part.tolist() for part in spans(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    rows = np.arange(len(lengths)).repeat(lengths)
    return rows, np.arange(len(rows)) - (lengths.cumsum() - lengths)[rows]
