"""A partial order on 0..n−1: its Hasse diagram, and the sparse factors of its zeta matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import combinations, product

import numpy as np

from ..errors import LimitError
from ..kernels.circuits import ADD, SUBTRACT, Program, in_place

MAX_JOIN_TABLE = 2**29  # Elements × join-irreducibles.


class Order:
    """upper[x] lists the elements that cover x; `ascending` is a linear extension.

    A set of elements is a bit mask in which lower elements have higher bits, so the highest bit of
    a set is a minimal element. Up-sets are computed only for the elements that are asked about.
    """

    def __init__(
        self, upper: Sequence[Sequence[int]], ascending: Sequence[int], lattice: bool = False
    ) -> None:
        self.upper = upper
        self.ascending = ascending
        self.known_lattice = lattice
        self._bit = (len(upper) - 1 - np.argsort(ascending)).tolist()
        self._up_sets: dict[int, int] = {}
        self._programs: dict[tuple[bool, bool], Program] = {}

    @classmethod
    def generated_by(cls, successors: Sequence[Collection[int]]) -> Order:
        """Drop the relations that others imply. A cycle raises graphlib.CycleError."""
        descending = list(TopologicalSorter(dict(enumerate(successors))).static_order())
        bit = {x: position for position, x in enumerate(descending)}
        waiting = Counter(y for ys in successors for y in ys)
        up_sets: dict[int, int] = {}
        upper: list[list[int]] = [[] for _ in successors]
        for x in descending:
            reached = 0
            for y in sorted(successors[x], key=bit.__getitem__, reverse=True):
                if not reached >> bit[y] & 1:
                    upper[x].append(y)
                    reached |= up_sets[y]
                waiting[y] -= 1
                if not waiting[y]:
                    del up_sets[y]  # Keeping them all would be a dense matrix.
            if waiting[x]:
                up_sets[x] = reached | 1 << bit[x]
        return cls([sorted(covers) for covers in upper], descending[::-1])

    def __len__(self) -> int:
        return len(self.upper)

    def times(self, other: Order) -> Order:
        """The product, in which (x, y) has the position x·len(other) + y."""
        n = len(other)
        upper = [
            sorted([z * n + y for z in self.upper[x]] + [x * n + z for z in other.upper[y]])
            for x, y in product(range(len(self)), range(n))
        ]
        ascending = [x * n + y for x, y in product(self.ascending, other.ascending)]
        return Order(upper, ascending, self.known_lattice and other.known_lattice)

    @property
    def covers(self) -> list[tuple[int, int]]:
        return [(x, y) for x in self.ascending for y in self.upper[x]]

    @cached_property
    def lower(self) -> list[list[int]]:
        lower: list[list[int]] = [[] for _ in self.upper]
        for x, covers in enumerate(self.upper):
            for y in covers:
                lower[y].append(x)
        return lower

    @cached_property
    def dual(self) -> Order:
        dual = Order(self.lower, self.ascending[::-1], self.known_lattice)
        dual.dual = self
        return dual

    @cached_property
    def minimal(self) -> list[int]:
        return [x for x, covered in enumerate(self.lower) if not covered]

    @cached_property
    def heights(self) -> list[int]:
        """The length of the longest chain that ends in each element."""
        heights = [0] * len(self)
        for x in self.ascending:
            for y in self.upper[x]:
                heights[y] = max(heights[y], heights[x] + 1)
        return heights

    @cached_property
    def long_cover(self) -> tuple[int, int] | None:
        """A cover that gains more than one in height. If there is none, heights are ranks."""
        heights = self.heights
        return next(((x, y) for x, y in self.covers if heights[y] > heights[x] + 1), None)

    @cached_property
    def is_semimodular(self) -> bool:
        """Whether there is a bottom, and any two covers of an element have a join that covers both.

        Then no join has a higher rank than the sum of its two parts' ranks.
        """
        if len(self.minimal) != 1 or self.pair_without_join:
            return False
        upper = list(map(set, self.upper))
        siblings = (pair for covers in self.upper for pair in combinations(covers, 2))
        return not any(upper[x].isdisjoint(upper[y]) for x, y in siblings)

    def up_set(self, x: int) -> int:
        if x not in self._up_sets:
            mask, seen, stack = 0, {x}, [x]
            while stack:
                y = stack.pop()
                mask |= self._up_sets.get(y) or 1 << self._bit[y]
                if y not in self._up_sets:
                    stack += [z for z in self.upper[y] if z not in seen]
                    seen.update(self.upper[y])
            self._up_sets[x] = mask
        return self._up_sets[x]

    def _lowest(self, mask: int) -> int:
        return self.ascending[len(self) - mask.bit_length()]

    def members(self, mask: int) -> Iterator[int]:
        while mask:
            yield (x := self._lowest(mask))
            mask ^= 1 << self._bit[x]

    def leq(self, x: int, y: int) -> bool:
        return bool(self.up_set(x) >> self._bit[y] & 1)

    def comparisons(self, members: Sequence[int]) -> np.ndarray:
        """The matrix of x ≤ y among these."""
        bits, rows = np.array([self._bit[y] for y in members], int), {}
        for x in sorted(set(members), key=self._bit.__getitem__):  # Each builds on those above.
            mask = np.frombuffer(self.up_set(x).to_bytes(len(self) // 8 + 1, "little"), np.uint8)
            rows[x] = mask[bits // 8] >> bits % 8 & 1 == 1
        return np.array([rows[x] for x in members])

    def interval(self, x: int, y: int) -> list[int]:
        return sorted(z for z in self.members(self.up_set(x)) if self.dual.leq(y, z))

    def minimal_upper_bounds(self, x: int, y: int) -> list[int]:
        bounds, remaining = [], self.up_set(x) & self.up_set(y)
        while remaining:
            bounds.append(self._lowest(remaining))
            remaining &= ~self.up_set(bounds[-1])
        return bounds

    @cached_property
    def is_forest(self) -> bool:
        return any(all(len(covers) < 2 for covers in side) for side in (self.upper, self.lower))

    def _ambiguous_pairs(self) -> Iterator[tuple[int, int, list[int]]]:
        """Yield siblings that have several minimal upper bounds, and those bounds.

        Siblings cover one element, or are both minimal. If all of them have joins then all pairs
        do (Björner, Edelman and Ziegler), in the whole order as in each of its down-sets.
        """
        if self.known_lattice or self.is_forest:
            return
        for siblings in [*(self.upper[x] for x in reversed(self.ascending)), self.minimal]:
            for x, y in combinations(siblings, 2):
                if len(bounds := self.minimal_upper_bounds(x, y)) > 1:
                    yield x, y, bounds

    @cached_property
    def pair_without_join(self) -> tuple[int, int] | None:
        """Two elements that have upper bounds but no least one, if there are such."""
        return next(((x, y) for x, y, _ in self._ambiguous_pairs()), None)

    @cached_property
    def down_set_without_join(self) -> tuple[int, int, int] | None:
        """Elements x, y ≤ z with no least upper bound below z, if there are such."""
        for x, y, bounds in self._ambiguous_pairs():
            reached = 0
            for bound in bounds:
                if shared := reached & self.up_set(bound):
                    return x, y, self._lowest(shared)
                reached |= self.up_set(bound)
        return None

    @cached_property
    def steps(self) -> np.ndarray:
        """Rows (y, x) such that doing v[y] += v[x], in turn, is the zeta transform."""
        if self.is_forest:  # One path at most leads from x to y.
            steps = [(y, x) for x, y in self.covers]
        elif self.pair_without_join is None:
            return self._lattice_steps()
        else:  # From the top down, so that v[x] is still the input when it is read.
            pairs = ((y, x) for x in reversed(self.ascending) for y in self.members(self.up_set(x)))
            steps = [(y, x) for y, x in pairs if y != x]
        return np.array(steps, np.int32).reshape(-1, 2)

    def _lattice_steps(self) -> np.ndarray:
        """At most one step for each element and join-irreducible (Björklund et al., 2012).

        An element is the set of irreducibles below it. This is Yates' algorithm on those sets: for
        each irreducible i in turn, add x to x ∨ i, unless that gains an earlier irreducible too.
        """
        irreducibles = [x for x in self.ascending if len(self.lower[x]) < 2]
        size, count = len(self), len(irreducibles)
        if size * count > MAX_JOIN_TABLE:
            raise LimitError(
                f"{size} elements × {count} join-irreducibles is past the limit of 2^29."
                " Build the poset as a product, or give each factor its own axis"
            )
        contains = np.zeros((size, count), bool)
        contains[irreducibles, range(count)] = True
        for x in self.ascending:
            contains[x] |= contains[self.lower[x]].any(axis=0)
        # The bit of x ∨ i, or −1. Unless i ≤ x, it is the lowest y ∨ i over the covers y of x.
        join = np.empty((size, count), np.int32)
        for x in reversed(self.ascending):
            lowest = join[list(self.upper[x])].max(axis=0, initial=-1)
            join[x] = np.where(contains[x], self._bit[x], lowest)
        with_bit = np.array(self.ascending[::-1])
        earlier = np.zeros(size, np.int32)
        steps = []
        for i in range(count):
            x = np.flatnonzero(~contains[:, i] & (join[:, i] >= 0))
            y = with_bit[join[x, i]]
            steps.append(np.stack([y, x], axis=1)[earlier[x] == earlier[y]])
            earlier += contains[:, i]
        return np.concatenate(steps)

    def _steps(self, inverse: bool, upward: bool) -> np.ndarray:
        """Undoing the steps reverses them; so does transposing, which also swaps their ends."""
        return self.steps[:: 1 if inverse == upward else -1, :: -1 if upward else 1]

    def zeta_program(self, inverse: bool, upward: bool = False) -> Program:
        """The zeta transform or its inverse, as a straight-line program."""
        if (inverse, upward) not in self._programs:
            gate = SUBTRACT if inverse else ADD
            self._programs[inverse, upward] = in_place(
                len(self), gate, self._steps(inverse, upward)
            )
        return self._programs[inverse, upward]

    def growth(self, inverse: bool, upward: bool) -> int:
        """Bound the factor by which the transform can enlarge the largest absolute value."""
        if not inverse:
            return len(self)
        bounds = [1] * len(self)
        for target, source in self._steps(inverse, upward).tolist():
            bounds[target] += bounds[source]
        return max(bounds, default=1)

    def mobius_row(self, x: int) -> list[int]:
        """Return μ(x, y) for every y."""
        row = [0] * len(self)
        row[x] = 1
        for target, source in self._steps(inverse=True, upward=False).tolist():
            row[target] -= row[source]
        return row
