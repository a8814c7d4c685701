"""A table that is indexed by labels instead of positions, and prints them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.arrays import refuse_set, unnest
from ..support.markup import html_table
from .display import diagram_html, grid_text, labelled_grid
from .poset import Poset


class Labelled:
    """A view of a table. `labels` is a Poset or JoinTable for all axes, or a list.

    The list has one for each axis, which may also be a sequence of labels, or None for 0, 1, …

    >>> table = Labelled([[1, 2], [3, 4]], [["out", "in"], Poset.divisors(5)])
    >>> table["in", 5]
    4
    >>> table
         1  5
    out  1  2
    in   3  4
    """

    def __init__(self, table: Any, labels: Any) -> None:
        self.values = table if isinstance(table, np.ndarray) else unnest(table)
        shape = self.values.shape
        per_axis = labels if isinstance(labels, list | tuple) else [labels] * len(shape)
        if len(per_axis) != len(shape):
            raise InputError(f"got labels for {len(per_axis)} axes, but the shape is {shape}")
        self.axes: list[Poset] = []
        for axis, (names, length) in enumerate(zip(per_axis, shape, strict=True)):
            refuse_set(names, "the labels of an axis")
            names = range(length) if names is None else getattr(names, "labels", names)
            self.axes.append(names if isinstance(names, Poset) else Poset(names))
            if len(self.axes[-1]) != length:
                raise InputError(f"axis {axis} has length {length}, but {len(names)} labels")

    def __getitem__(self, key: Any) -> Any:
        """Take a label for each axis. With one axis, the key is the label, even a tuple."""
        if len(self.axes) == 1 and (key in self.axes[0] or not isinstance(key, tuple)):
            key = (key,)
        if not isinstance(key, tuple) or len(key) != len(self.axes):
            raise InputError(f"expected {len(self.axes)} labels, one for each axis; got {key!r}")
        return self.values.item(tuple(map(Poset.index, self.axes, key)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)

    def items(self) -> Iterator[tuple[tuple[Any, ...], Any]]:
        """Yield each tuple of labels with its value."""
        return zip(product(*self.axes), map(self.values.item, range(self.values.size)), strict=True)

    def tolist(self) -> Any:
        return self.values.tolist()

    __iter__ = None  # Python would otherwise try the keys 0, 1, 2, …

    def __repr__(self) -> str:
        return grid_text(self.values, self.axes)

    def _repr_html_(self) -> str:
        return html_table(labelled_grid(self.values, self.axes), has_header=len(self.axes) > 1)


def _pointwise(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def method(self: PosetFunction, other: Any) -> PosetFunction:
        if isinstance(other, Labelled):
            if [axis.elements for axis in other.axes] != [axis.elements for axis in self.axes]:
                raise InputError("the two tables have different labels")
            other = other.values
        return PosetFunction(operation(self.values, other), self.axes)

    return method


class PosetFunction(Labelled):
    """The result of transforming a dict or a function. It can be called on labels."""

    __add__ = __radd__ = _pointwise(operator.add)
    __sub__, __rsub__ = _pointwise(operator.sub), _pointwise(lambda a, b: b - a)
    __mul__, __rmul__ = _pointwise(operator.mul), _pointwise(lambda a, b: b * a)
    __pow__ = _pointwise(operator.pow)

    def __call__(self, *labels: Any) -> Any:
        return self[labels[0] if len(labels) == 1 else labels]

    def _repr_html_(self) -> str:
        diagram = diagram_html(self.axes[0], self.values) if len(self.axes) == 1 else None
        return diagram or super()._repr_html_()
