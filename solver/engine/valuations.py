"""A valuation gives each choice of a network its element of the semiring.

A solution's value is the product of its choices' values, and a contraction adds those up.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ...algebra.packed.base import Packed
from ...algebra.rings import Semiring
from ..keys.base import Array, Inputs
from ..model.column import Column
from ..plan.leaves import Leaves

T = TypeVar("T")


class Valuation(ABC):
    needs_sizes = False
    """Whether its values are powers of x, which only a semiring of sizes has."""

    @abstractmethod
    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        """A row for each of these choices and accepting labels."""

    def kind(self, leaves: Leaves, item: int) -> Hashable:
        """Two items of one kind have equal final weights. It is falsy if sizes do not matter."""
        return leaves.weights[item]

    def identity(self, encode: Callable[[Any], Any]) -> Any:
        """What a checkpoint must know beside the network, as JSON. `encode` takes an element."""
        return None

    def __mul__(self, other: Valuation) -> Valuation:
        return _Product(self, other)


class BySize(Valuation):
    """x to the power of the weighted size."""

    needs_sizes = True

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        return packed.powers(leaves.weights[inputs.items] * inputs.sizes)


class ByCoefficient(Valuation):
    """The coefficient, an integer. A contraction multiplies any valuation by this one."""

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        distinct = Column.of(inputs.coefficients.tolist())
        return packed.constants(distinct.kinds)[distinct.index]

    def kind(self, leaves: Leaves, item: int) -> Hashable:
        return None


@dataclass(frozen=True)
class ByActivity(Valuation):
    """A vertex or factor with the activity a is worth a^s, where s is the size that it adds."""

    ring: Semiring
    activities: list[Any]
    positions: Column[int]
    """Where each one's activity is in that list. `plan.leaves.by_item` puts these in order."""

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        def power(position: int, size: int) -> Any:
            return self.ring.power(self.activities[position], size)

        return _packed(packed, power, self.positions.take(inputs.items), inputs.sizes.tolist())

    def kind(self, leaves: Leaves, item: int) -> Hashable:
        return 1 + self.positions[item]

    def identity(self, encode: Callable[[Any], Any]) -> Any:
        return list(map(encode, self.activities)), list(self.positions)


@dataclass(frozen=True)
class ByChoice(Valuation):
    """An element for each choice of each factor. Starts and accepting labels have the value 1."""

    ring: Semiring
    elements: Column[tuple[Any, ...]]

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        def element(options: tuple[Any, ...], choice: int) -> Any:
            return options[choice] if options else self.ring.one

        padded = self.elements + Column.repeat((), 1)
        options = padded.take(inputs.items.clip(max=len(self.elements)))
        return _packed(packed, element, options, inputs.choices.tolist())

    def kind(self, leaves: Leaves, item: int) -> Hashable:
        return None

    def identity(self, encode: Callable[[Any], Any]) -> Any:
        encoded = [list(map(encode, options)) for options in self.elements.kinds]
        return encoded, self.elements.index.tolist()


@dataclass
class _Product(Valuation):
    first: Valuation
    second: Valuation

    def __post_init__(self) -> None:
        self.needs_sizes = self.first.needs_sizes or self.second.needs_sizes

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        a, b = (part.values(packed, leaves, inputs) for part in (self.first, self.second))
        rows = np.arange(len(a))
        return packed.products(a, rows, b, rows)

    def kind(self, leaves: Leaves, item: int) -> Hashable:
        kinds = self.first.kind(leaves, item), self.second.kind(leaves, item)
        return kinds if any(kinds) else None

    def identity(self, encode: Callable[[Any], Any]) -> Any:
        return self.first.identity(encode), self.second.identity(encode)


def _packed(
    packed: Packed, element: Callable[[T, int], Any], items: Column[T], numbers: Iterable[int]
) -> Array:
    """A row of element(item, number) for each pair. Equal pairs are worked out once."""
    pairs = items.paired(Column.of(numbers))
    return packed.pack([element(*pair) for pair in pairs.kinds])[pairs.index]
