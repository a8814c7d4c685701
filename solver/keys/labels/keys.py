"""The keys of a network without a subgraph: a fixed field of bits for each vertex's label."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from math import inf, prod

import numpy as np

from ....algebra.errors import LimitError
from ....algebra.packed.dense import DenseJoin, Operand
from ...model.question import Question
from ...plan.domains import classes, final_weights, grid
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, END, Plan
from ...plan.steps import Growth
from ..base import Array, Batch, Circuit, FinalWeights, Keys, Pairing, Waiting
from ..hashing import hash_buckets
from .circuits import CircuitWriter
from .dominance import Dominance
from .estimates import label_growth
from .pairing import LabelPairing
from .rules import LabelRules, add_costs, fill_leaf, fill_lookups

_LONG_KEY_PAIRS = 1_000_000
_PLAIN_TRIES = 100_000  # In one step of a small plan. Past that, loading the kernels pays.


class LabelKeys(Keys):
    def __init__(self, leaves: Leaves, plan: Plan, question: Question) -> None:
        super().__init__(leaves, plan, question)
        self.rules = LabelRules.of(leaves, plan)
        self.dtype = np.dtype(np.int64 if self.rules.bits <= plan.tuning.key_bits else object)
        self.in_words = not self.dtype.hasobject

    @classmethod
    def growth(cls, leaves: Leaves, question: Question) -> Growth:
        dominance = Dominance(leaves, question.counts) if question.prunes else None
        return label_growth(leaves, dominance.exponent if dominance else 1.0)

    def leaf(self, node: int) -> tuple[Array, Array]:
        scope, choices, _ = self.leaves.factors[node]
        labels = np.array([choice.labels for choice in choices], np.int64).ravel()
        keys = np.empty(len(choices), self.dtype)
        fill = fill_leaf.for_work(len(labels) * 1e-6) if self.in_words else fill_leaf.plain
        fill(np.array(scope, np.int64), labels, self.rules, keys)
        viable = np.flatnonzero(keys >= 0)
        return keys[viable], viable

    def final_weights(self, index: int) -> list[FinalWeights]:
        leaves, domains = self.leaves, self.leaves.network.domains
        return [
            FinalWeights(leaves.vertex_item(v), final_weights(domains[v])[0])
            for v in self.plan[index].forgotten
        ]

    def lookups(self, index: int, flipped: bool = False) -> Array:
        step = self.plan.steps[index]
        members = self.plan.members[step[BEGIN] : step[END]]
        lookups = np.empty((len(members), 6), np.int64)
        fill = fill_lookups.for_work(len(members) * 2e-6)
        return lookups[: fill(members, flipped, self.rules, lookups)]

    def pairing(self, index: int, right: Array, flipped: bool = False) -> Pairing:
        most = inf if not self.in_words else 0 if self.plan.is_large else _PLAIN_TRIES
        lookups, batch = self.lookups(index, flipped), self.plan.tuning.batch_pairs
        pairing = LabelPairing(lookups, self.rules.outcomes, right, most, batch)
        if self.in_words:
            return pairing

        def within_limit(left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
            if len(left) * len(right) > _LONG_KEY_PAIRS:
                raise LimitError(
                    f"the decomposition has width {self.plan.width}, so a labelling takes more "
                    f"than 63 bits. Then the limit is {_LONG_KEY_PAIRS:,} pairs of entries "
                    f"in a step, and this graph needs {len(left) * len(right):,} or more."
                )
            return pairing(left, known, most_partials)

        return within_limit

    def buckets(self, keys: Array, vertices: Collection[int], count: int) -> Array:
        if not self.in_words:
            return np.zeros(len(keys), np.int64)
        order = sorted(vertices)
        labels = [len(self.leaves.network.domains[vertex].table) for vertex in order]
        if prod(labels) != count:
            return hash_buckets(keys & self.rules.mask(vertices), count)
        # Each labelling has its own bucket: the labels are the digits of its number.
        digits = {v: np.arange(max(labels)) * prod(labels[at + 1 :]) for at, v in enumerate(order)}
        return self.label_costs(digits)(keys)

    def moved(self, keys: Array, vertices: Mapping[int, int]) -> Array:
        found = np.zeros_like(keys)
        for old, new in vertices.items():
            found |= self.labels(keys, old).astype(keys.dtype) << self.rules.field(new)[0]
        return found

    def block_groups(
        self, blocks: list[Array], vertices: Collection[int]
    ) -> list[list[tuple[int, int]]]:
        if len(blocks) == 1 or not self.in_words:
            return super().block_groups(blocks, vertices)
        mask, groups = self.rules.mask(vertices), {}
        for at, keys in enumerate(blocks):
            if len(keys):
                offset = int(keys[0]) & mask
                name = len(keys), (keys[:: len(keys) // 64 + 1] ^ offset).tobytes()
                first, first_offset = groups.setdefault(name, [(at, offset)])[0]
                if first != at:
                    same = np.array_equal(keys, blocks[first] ^ (first_offset ^ offset))
                    groups.setdefault(name if same else at, []).append((at, offset))
        return list(groups.values())

    def leading_to(self, index: int, node: int, wanted: Array) -> Callable[[Array], Array]:
        """The rows whose labels, each taken alone, can end up as those of a wanted key."""
        step, domains = self.plan[index], self.leaves.network.domains
        untouched = self.rules.mask(set(self.scope(node)) - step.touched)
        ends = np.unique(wanted & untouched)

        def candidates(keys: Array) -> Array:
            labels = keys & untouched
            rows = np.flatnonzero(labels == ends[0] if len(ends) == 1 else np.isin(labels, ends))
            for vertex in step.shared:
                if len(rows) > 16 and vertex not in step.forgotten:
                    cells = grid(domains[vertex].table)
                    is_end = np.zeros(len(cells) + 1, bool)
                    is_end[self.labels(wanted, vertex)] = True
                    rows = rows[
                        np.asarray(is_end[cells].any(axis=1))[self.labels(keys[rows], vertex)]
                    ]
            return rows

        return candidates

    def circuit(self, steps: range, tables: Waiting, room: int) -> Circuit | None:
        return self._writer.write(steps, tables, room) if self.in_words else None

    def dense(
        self, index: int, left: Array, right: Array
    ) -> tuple[DenseJoin, Callable[[Array], Array]]:
        shared = self.plan[index].shared
        tables = [self.leaves.network.domains[vertex].table for vertex in shared]

        def operand(keys: Array) -> tuple[Operand, Array]:
            cells = np.zeros(len(keys), np.int64)
            for vertex, table in zip(shared, tables, strict=True):
                cells *= len(table)
                cells += self.labels(keys, vertex)
            others = keys & ~self.rules.mask(shared)
            if not others.any():
                return Operand(cells, np.zeros(len(keys), np.int64), 1), others[:1]
            rest, columns = np.unique(others, return_inverse=True)
            return Operand(cells, columns, len(rest)), rest

        (f, left_rest), (g, right_rest) = operand(left), operand(right)

        def keys_of(support: Array) -> Array:
            cells, rest = np.divmod(support, f.width * g.width)
            labelling = np.zeros(1, self.dtype)
            for vertex, table in zip(shared, tables, strict=True):
                labels = np.arange(len(table)).astype(self.dtype) << self.rules.field(vertex)[0]
                labelling = (labelling[:, None] | labels).ravel()
            return labelling[cells] | (left_rest[:, None] | right_rest).ravel()[rest]

        return DenseJoin(tables, f, g), keys_of

    @property
    def prunes(self) -> bool:
        return (
            self.question.prunes and self.in_words and self.plan.is_large and bool(self._dominance)
        )

    def undominated(self, index: int, keys: Array, sizes: Array, mapper: Callable) -> Array:
        fields = {vertex: self.rules.field(vertex) for vertex in reversed(self.plan[index].scope)}
        return self._dominance.undominated(
            keys, sizes, fields, self.plan.tuning.sample_entries, mapper
        )

    def labels(self, keys: Array, vertex: int) -> Array:
        shift, digit = self.rules.field(vertex)
        return (keys >> shift & digit).astype(np.int64, copy=False)

    def on_boundary(self, keys: Array) -> list[tuple[int, ...]]:
        labels = [self.labels(keys, v).tolist() for v in self.leaves.network.labelled_boundary]
        return list(zip(*labels, strict=True)) if labels else super().on_boundary(keys)

    def classes(self, keys: Array, vertices: Collection[int]) -> Array:
        """The keys on these vertices alone, with each label turned into the least of its class."""
        found, domains = np.zeros_like(keys), self.leaves.network.domains
        for vertex in vertices:
            least = classes(domains[vertex].table)[self.labels(keys, vertex)]
            found |= least << self.rules.field(vertex)[0]
        return found

    def label_costs(self, costs: Mapping[int, Array]) -> Callable[[Array], Array]:
        """A function that gives each key the sum of costs[vertex][label] over these vertices."""
        costs = {vertex: costs[vertex] for vertex in sorted(costs, key=self.rules.field)}
        fields = np.array(list(map(self.rules.field, costs)), np.int64).reshape(-1, 2)
        table = np.array(list(costs.values()) or [[]], np.int64)
        return lambda keys: add_costs(keys, fields, table)

    @cached_property
    def _dominance(self) -> Dominance:
        return Dominance(self.leaves, strict=self.question.counts)

    @cached_property
    def _writer(self) -> CircuitWriter:
        return CircuitWriter(self.leaves, self.plan, self.rules)
