"""The keys of a network with a subgraph."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from math import prod

import numpy as np

from ...model.question import Question
from ...plan.domains import Monomial
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, END, IN_LEFT, IN_RIGHT, Plan
from ...plan.steps import Growth
from ..base import Array, Circuit, FinalWeights, Keys, Pairing, Waiting
from ..labels.keys import LabelKeys
from ..labels.pairing import LabelPairing
from .circuits import PartitionCircuits, link_leaf
from .estimates import is_reducible, partition_growth
from .layout import KeyLayout
from .pairing import PartitionPairing
from .refining import StepSides
from .representatives import representatives
from .roles import roles_by_domain


class PartitionKeys(Keys):
    prunes_across_labels = False

    def __init__(self, leaves: Leaves, plan: Plan, question: Question) -> None:
        super().__init__(leaves, plan, question)
        assert leaves.network.subgraph
        self.subgraph, self.roles = leaves.network.subgraph, roles_by_domain(leaves)
        self.labels = LabelKeys(leaves, plan, question)
        self.layout = KeyLayout.of(leaves, plan, self.labels.rules, self.roles, self.subgraph)
        self.dtype = self.layout.dtype
        self.size = self.subgraph.size if self.subgraph.weight else 0

    @classmethod
    def growth(cls, leaves: Leaves, question: Question) -> Growth:
        return partition_growth(leaves, question)

    @classmethod
    def key_bytes(cls, leaves: Leaves, plan: Plan) -> int:
        """An estimate: each vertex of a bag has a label, and names a vertex of its component."""
        labels = max((len(domain.table) for domain in leaves.network.domains.kinds), default=1)
        bits = (plan.width + 1) * ((labels - 1).bit_length() + plan.width.bit_length())
        return 8 * (bits // 64 + 1)

    def leaf(self, node: int) -> tuple[Array, Array]:
        labels, viable = self.labels.leaf(node)
        scope, choices, _ = self.leaves.factors[node]
        links = np.array([choice.link for choice in choices], np.int64)[viable]
        words = np.empty((len(labels), len(self.layout.words)), np.int64)
        link = link_leaf.for_work(len(labels) * 2e-6)
        link(np.array(scope, np.int64), links, self.layout, labels, words)
        return self.layout.as_keys(words), viable

    def final_weights(self, index: int) -> list[FinalWeights]:
        """The vertices' final weights and, if components have a size, that of the finished ones."""
        final_weights, step = self.labels.final_weights(index), self.plan[index]
        if self.size:
            domains = self.leaves.network.domains
            most = len(step.forgotten) + sum(
                self.roles[domains[v]].saturated.any() for v in step.scope
            )
            ways = tuple((Monomial(count * self.size),) for count in range(most + 1))
            final_weights.append(FinalWeights(self.leaves.component_item, ways))
        return final_weights

    def pairing(self, index: int, right: Array, flipped: bool = False) -> Pairing:
        plan, rules = self.plan, self.labels.rules
        step, sides = plan.steps[index].tolist(), (IN_LEFT, IN_RIGHT)
        leaves = sum(side for side, node in zip(sides, step, strict=False) if node < plan.first)
        left_bit, right_bit = sides[::-1] if flipped else sides
        members = plan.members[step[BEGIN] : step[END]]
        step_sides = StepSides(members, left_bit, right_bit, leaves, index == len(plan) - 1)
        lookups, batch = self.labels.lookups(index, flipped), plan.tuning.batch_pairs
        labels = LabelPairing(lookups, rules.outcomes, self.layout.labels(right), 0, batch)
        ways = prod(len(ways) for _, ways in self.labels.final_weights(index)) if self.size else 0
        return PartitionPairing(step_sides, self.layout, labels, right, ways)

    def buckets(self, keys: Array, vertices: Collection[int], count: int) -> Array:
        return self.labels.buckets(self.layout.labels(keys), vertices, count)

    def moved(self, keys: Array, vertices: Mapping[int, int]) -> Array:
        layout = self.layout
        words = layout.with_slots_moved(layout.as_words(keys), vertices)
        words[:, 0] |= self.labels.moved(layout.labels(keys), vertices)
        return layout.as_keys(words)

    def leading_to(self, index: int, node: int, wanted: Array) -> Callable[[Array], Array]:
        """The rows whose labels fit, and that connect no vertices which end up apart."""
        layout, domains, labels = (
            self.layout,
            self.leaves.network.domains,
            self.layout.labels(wanted),
        )
        by_labels = self.labels.leading_to(index, node, labels)
        component_of = np.full(len(layout.fields), -1)
        for vertex in self.plan[index].scope if len(wanted) == 1 else ():
            saturated = self.roles[domains[vertex]].saturated[self.labels.labels(labels, vertex)[0]]
            if (slot := layout.slots[vertex]) >= 0 and not saturated:
                component_of[slot] = layout.least(layout.as_words(wanted), slot)[0]

        def candidates(keys: Array) -> Array:
            rows = by_labels(layout.labels(keys))
            for slot in np.flatnonzero(component_of >= 0)[::-1].tolist():
                if len(rows) > 64:
                    components = component_of[layout.least(layout.as_words(keys[rows]), slot)]
                    rows = rows[(components < 0) | (components == component_of[slot])]
            return rows

        return candidates

    def circuit(self, steps: range, tables: Waiting, room: int) -> Circuit | None:
        return self._writer.write(steps, tables, room)

    @property
    def prunes(self) -> bool:
        return self.question.prunes and is_reducible(self.subgraph)

    def undominated(self, index: int, keys: Array, sizes: Array, mapper: Callable) -> Array:
        words = self.layout.as_words(keys)
        return representatives(self.layout, words, sizes, self.question.counts, mapper)

    @cached_property
    def _writer(self) -> PartitionCircuits:
        return PartitionCircuits(self.leaves, self.plan, self.labels.rules, self.layout, self.size)
