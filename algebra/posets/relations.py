"""Read an order from a caller's pairs or comparison, or say why they give no order."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from graphlib import CycleError
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..support.arrays import refuse_set
from .order import Order

SHOWN = 12
MAX_COMPARED = 2**12


class NotAnOrder(InputError):
    """The relations have a cycle: `.cycle` lists it, with its first element again at the end."""

    def __init__(self, cycle: list[Any]) -> None:
        shown = [repr(x) for x in cycle]
        if len(shown) > 2 * SHOWN:
            shown[SHOWN:-SHOWN] = ["…"]
        super().__init__(f"the relations have a cycle, {' ≤ '.join(shown)}, so they are no order")
        self.cycle = cycle

    def __reduce__(self) -> tuple[Any, ...]:
        return NotAnOrder, (self.cycle,)


def distinct(elements: Iterable[Hashable]) -> tuple[Any, ...]:
    try:
        listed = tuple(elements)
        last = {element: position for position, element in enumerate(listed)}
    except TypeError as error:
        raise InputError(f"a poset takes hashable elements and pairs of them: {error}") from None
    if len(last) < len(listed):
        twice = next(x for position, x in enumerate(listed) if last[x] != position)
        raise InputError(f"the element {twice!r} is listed twice")
    return listed


def is_sage_pair(given: Any) -> bool:
    """Whether this is (elements, pairs) or (elements, leq), rather than two elements."""
    if not isinstance(given, tuple | list) or len(given) != 2 or not np.iterable(given[0]):
        return False
    if not isinstance(second := given[1], tuple | frozenset):
        return callable(second) or isinstance(second, Iterator) or not isinstance(second, Hashable)
    # ((0,), (1,)), ((0, 1),) may also be two partitions, and then no pair names an element.
    are_pairs = all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in second)
    if isinstance(given[0], Iterator) or not isinstance(given[0], Hashable):
        return are_pairs
    if not second:
        return isinstance(given, tuple) and not isinstance(second, frozenset)
    return are_pairs and any(end in list(given[0]) for pair in second for end in pair)


def from_pairs(elements: Sequence[Any], pairs: Any, index: Callable[[Any], int]) -> Order:
    if not np.iterable(pairs):
        raise InputError(
            f"a poset takes hashable elements and pairs of them; got {pairs!r:.60}."
            " For a function that compares, use Poset.from_order"
        )
    successors: list[set[int]] = [set() for _ in elements]
    for pair in pairs:
        refuse_set(pair, "a relation x ≤ y")
        try:
            x, y = pair
        except (TypeError, ValueError):
            raise InputError(f"a relation is a pair (x, y); got {pair!r}") from None
        successors[index(x)] |= {index(y)} - {index(x)}
    return _generated(elements, successors)


def from_comparison(elements: Sequence[Any], leq: Callable[[Any, Any], Any]) -> Order:
    """Unlike pairs, a comparison must be transitive: else the poset would contradict it."""
    if not callable(leq):
        raise InputError(f"leq is a function of two elements; got {leq!r:.60}")
    check_comparable(len(elements))

    def holds(x: Any, y: Any) -> bool:
        if (answer := leq(x, y)) is None:
            raise InputError(f"leq({x!r}, {y!r}) is None; it must be True or False")
        return bool(answer)

    size = len(elements)
    matrix = np.fromiter((holds(x, y) for x in elements for y in elements), bool, size * size)
    matrix = matrix.reshape(size, size) | np.eye(size, dtype=bool)
    order = from_matrix(elements, matrix)
    for x, y in order.covers:
        for z in np.flatnonzero(matrix[y] & ~matrix[x]).tolist():
            a, b, c = (repr(elements[i]) for i in (x, y, z))
            raise InputError(f"leq is not transitive: {a} ≤ {b} and {b} ≤ {c}, but not {a} ≤ {c}")
    return order


def from_matrix(elements: Sequence[Any], matrix: np.ndarray) -> Order:
    strict = matrix & ~np.eye(len(elements), dtype=bool)
    return _generated(elements, [np.flatnonzero(row).tolist() for row in strict])


def check_comparable(count: int) -> None:
    if count > MAX_COMPARED:
        raise LimitError(f"{count} elements are too many to compare in pairs; the limit is 2^12")


def _generated(elements: Sequence[Any], successors: Sequence[Any]) -> Order:
    try:
        return Order.generated_by(successors)
    except CycleError as error:
        raise NotAnOrder([elements[i] for i in reversed(error.args[1])]) from None
