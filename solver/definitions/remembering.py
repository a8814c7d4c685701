"""Small graphs come in streams, and share most steps of the derivation. Keep their results."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from .derivation.automata import Automaton
from .derivation.cases import EdgeCases, VertexCases
from .derivation.monoids import Monoid

MOST_BYTES = 64 << 20
_STEP_BYTES, _ITEM_BYTES, _CELL_BYTES = 8000, 400, 16

T = TypeVar("T")


class Remembered:
    """Runs each step once for equal arguments. If a `key` is given, that is compared instead."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        self.bytes = 0

    def __call__(self, step: Callable[..., T], *arguments: Any, key: Hashable = None) -> T:
        key = step, key or arguments
        with suppress(KeyError):
            return self._results[key]
        result = step(*arguments)
        self.bytes += _STEP_BYTES + _bytes(result)
        return self._results.setdefault(key, result)


_current = Remembered()


def remembered() -> Remembered:
    """The store for the next graph. A full one is dropped whole, as its keys hold its results."""
    global _current
    if _current.bytes > MOST_BYTES:
        _current = Remembered()
    return _current


def afresh(step: Callable[..., T], *arguments: Any, key: Hashable = None) -> T:
    return step(*arguments)


def _bytes(result: Any) -> int:
    """A rough estimate. Even on a small graph, one table may take many megabytes."""
    match result:
        case Monoid(semigroup=semigroup):
            states = sum(map(len, semigroup.members))
            return _CELL_BYTES * len(semigroup) ** 2 + _ITEM_BYTES * states
        case Automaton(labels=labels):
            return 4 * _CELL_BYTES * len(labels) ** 2
        case VertexCases(options=items) | EdgeCases(cases=items) | tuple(items):
            return _ITEM_BYTES * len(items)
        case _:
            return 0
