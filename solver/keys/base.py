"""What the engine asks of a kind of keys."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ...algebra.packed.dense import DenseJoin
from ..model.question import Question
from ..plan.leaves import Leaves
from ..plan.plan import Plan
from ..plan.sites import Monomial
from ..plan.steps import Growth

Array = np.ndarray


class Exits(NamedTuple):
    """The ways in which a step can settle one source. Each is a sum of monomials."""

    source: int
    ways: tuple[tuple[Monomial, ...], ...]


class Batch(NamedTuple):
    """Some of a step's work: out[o] += left[i] · move[m] for each pair (i, m, o).

    A move is an entry of the right table times an exit. Many left entries share each move.
    """

    left: Array
    move: Array
    out: Array
    right: Array
    exit: Array
    """One number for a way through each of the step's `Exits`. The first varies fastest."""
    keys: Array
    """The result's keys so far, in the order in which they first came up."""


class Wiring(Protocol):
    """One step, ready for any part of its left table to meet the right one."""

    def __call__(self, left: Array, known: Array, most_moves: int) -> Iterator[Batch]:
        """Yield at least one batch, each valid until the next. The `known` keys come first."""
        ...


class Inputs(NamedTuple):
    """Monomials to add to rows: each is a choice of a leaf, or an ending."""

    rows: Array
    sources: Array
    choices: Array
    sizes: Array
    coefficients: Array


class Circuit(NamedTuple):
    """Steps written out in full: rows[o] += rows[i] · rows[j] for each gate (o, i, j) in turn."""

    steps: range
    keys: Array
    """For each row that is a table's entry."""
    gates: Array
    inputs: Inputs
    operands: dict[int, slice]
    """The rows of the tables that earlier steps made, by node."""
    results: Array
    """For each step, the first row of its table and the number of its entries."""

    def rows(self, index: int) -> slice:
        begin, count = self.results[index - self.steps.start].tolist()
        return slice(begin, begin + count)


class Keys(ABC):
    """The keys of one plan's tables. A table's keys are a flat array of `dtype`."""

    dtype: np.dtype

    def __init__(self, leaves: Leaves, plan: Plan, question: Question) -> None:
        self.leaves, self.plan, self.question = leaves, plan, question

    @classmethod
    @abstractmethod
    def growth(cls, leaves: Leaves, question: Question) -> Growth:
        """What the planner needs to estimate the tables."""

    @classmethod
    def key_bytes(cls, leaves: Leaves, plan: Plan) -> int:
        return 8

    @abstractmethod
    def leaf(self, node: int) -> tuple[Array, Array]:
        """A leaf's keys, and the choice behind each."""

    @abstractmethod
    def exits(self, index: int) -> list[Exits]: ...

    @abstractmethod
    def wiring(self, index: int, right: Array, flipped: bool = False) -> Wiring:
        """If `flipped`, the step's two tables have changed sides."""

    @abstractmethod
    def homes(self, keys: Array, vertices: Collection[int], count: int) -> Array:
        """A number below `count` for each key. No step that leaves these vertices changes it."""

    @abstractmethod
    def leading_to(self, index: int, node: int, wanted: Array) -> Callable[[Array], Array]:
        """A sieve for this operand's keys: the rows that it returns include all behind `wanted`."""

    def alike(self, blocks: list[Array], vertices: Collection[int]) -> list[list[tuple[int, int]]]:
        """Group the blocks that are not empty. Each comes as its position and an offset.

        Within a group, keys ^ offset is the same array. Offsets lie in these vertices' labels.
        """
        return [[(at, 0)] for at, keys in enumerate(blocks) if len(keys)]

    def circuit(
        self, steps: range, tables: Mapping[int, Array | None], room: int
    ) -> Circuit | None:
        """As many of these steps as are tiny, in about `room` rows; None if the first is not.

        `tables` has the keys of each result that is waiting, or None if it is large.
        """
        return None

    def dense(
        self, index: int, left: Array, right: Array
    ) -> tuple[DenseJoin, Callable[[Array], Array]] | None:
        """The step's fast join, if there is one, and how to turn its support into keys."""
        return None

    @property
    def prunes(self) -> bool:
        return False

    def unbeaten(self, index: int, keys: Array, sizes: Array, each: Callable) -> Array:
        """The rows of a step's result that the question can still need. `each` is a map."""
        return np.arange(len(keys))

    def on_boundary(self, keys: Array) -> list[tuple[int, ...]]:
        """For each of the root's keys, the labels of the network's boundary."""
        return [()] * len(keys)

    def scope(self, node: int) -> tuple[int, ...]:
        first = self.plan.first
        return self.leaves.factors.scope(node) if node < first else self.plan[node - first].scope
