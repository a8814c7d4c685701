"""What the engine asks of a kind of keys."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ...algebra.packed.dense import DenseJoin
from ..model.question import Question
from ..plan.domains import Monomial
from ..plan.leaves import Leaves
from ..plan.plan import Array, Plan
from ..plan.steps import Growth

Waiting = Mapping[int, Array | None]
"""By node, the keys of each table that a later step still needs, or None if it is large."""


class FinalWeights(NamedTuple):
    """The possible final weights of one forgotten item. Each is a sum of monomials."""

    item: int
    ways: tuple[tuple[Monomial, ...], ...]


class Batch(NamedTuple):
    """Some of a step's work: out[o] += left[i] · partial[p] for each pair (i, p, o).

    A *partial product* is an entry of the right table times a final weight, and many left entries
    share it. The first three arrays have an element for each pair, and the next two have one for
    each partial product.
    """

    left: Array
    partial: Array
    out: Array
    right: Array
    final: Array
    """A choice from each of the step's `FinalWeights`, in mixed radix. The first varies fastest."""
    keys: Array
    """The result's keys so far. Those of earlier batches keep their rows."""


class Pairing(Protocol):
    """Finds which entries of a step's right table combine with any given left ones."""

    def __call__(self, left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
        """Yield at least one batch, each valid until the next. The `known` keys come first."""
        ...


class Inputs(NamedTuple):
    """Monomials to add to rows. Each comes from a leaf's choice or from a final weight."""

    rows: Array
    items: Array
    choices: Array
    sizes: Array
    coefficients: Array


class Circuit(NamedTuple):
    """Steps written out in full: rows[o] += rows[i] · rows[j] for each gate (o, i, j) in turn."""

    steps: range
    keys: Array
    """The key of each row. It is meaningless in a row that is no table's entry."""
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
    prunes_across_labels = True
    """Whether an entry may dominate one with other labels. If not, each block is pruned alone."""

    def __init__(self, leaves: Leaves, plan: Plan, question: Question) -> None:
        self.leaves, self.plan, self.question = leaves, plan, question

    @classmethod
    @abstractmethod
    def growth(cls, leaves: Leaves, question: Question) -> Growth:
        """What the planner needs to estimate the tables."""

    @classmethod
    def key_bytes(cls, leaves: Leaves, plan: Plan) -> int:
        return 8

    def bytes_behind(self, keys: Array) -> int:
        """The memory that these keys take outside their array."""
        return 0

    @abstractmethod
    def leaf(self, node: int) -> tuple[Array, Array]:
        """A leaf's keys, and the choice behind each."""

    @abstractmethod
    def final_weights(self, index: int) -> list[FinalWeights]:
        """The final weights of all that this step forgets."""

    @abstractmethod
    def pairing(self, index: int, right: Array, flipped: bool = False) -> Pairing:
        """The pairing of a step. If `flipped`, its two tables have changed sides."""

    @abstractmethod
    def buckets(self, keys: Array, vertices: Collection[int], count: int) -> Array:
        """For each key, a number below `count` that depends only on these vertices' labels."""

    @abstractmethod
    def leading_to(self, index: int, node: int, wanted: Array) -> Callable[[Array], Array]:
        """A function from an operand's keys to rows, among them all that add to a wanted key."""

    @abstractmethod
    def moved(self, keys: Array, vertices: Mapping[int, int]) -> Array:
        """The keys in which vertices[v] takes the part of v, for each v of their table."""

    def block_groups(
        self, blocks: list[Array], vertices: Collection[int]
    ) -> list[list[tuple[int, int]]]:
        """Group the nonempty blocks whose keys differ only in these vertices' labels.

        A block is given as (position, offset). Within a group, keys ^ offset is the same array.
        """
        return [[(at, 0)] for at, keys in enumerate(blocks) if len(keys)]

    def circuit(self, steps: range, tables: Waiting, room: int) -> Circuit | None:
        """As many of these steps as are tiny, in about `room` rows; None if the first is not."""
        return None

    def dense(
        self, index: int, left: Array, right: Array
    ) -> tuple[DenseJoin, Callable[[Array], Array]] | None:
        """The step's fast join, if there is one, and how to turn its support into keys."""
        return None

    @property
    def prunes(self) -> bool:
        return False

    def undominated(self, index: int, keys: Array, sizes: Array, mapper: Callable) -> Array:
        """The rows of a step's result that no other row dominates."""
        return np.arange(len(keys))

    def on_boundary(self, keys: Array) -> list[tuple[int, ...]]:
        """For each of the root's keys, the labels of the network's boundary."""
        return [()] * len(keys)

    def scope(self, node: int) -> tuple[int, ...]:
        first = self.plan.first
        return self.leaves.factors.scope(node) if node < first else self.plan[node - first].scope
