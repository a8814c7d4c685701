"""Where the parts of a key lie. The folder's `__init__.py` has a drawing.

A key is a few words. The first begins with the labels and the counter of finished components. Then
each slot has a field, which holds the slot XOR the least slot of its component. So a vertex that is
alone, saturated or not in the table has 0 there, and equal partitions have equal keys.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....algebra.errors import LimitError
from ...model.column import offsets_of
from ...model.network import Domain, Subgraph
from ...plan.domains import grid
from ...plan.leaves import Leaves
from ...plan.plan import BEGIN, END, Plan
from ..base import Array
from ..labels.rules import LabelRules
from .roles import Roles

FIRST, COUNT, BASE, ONES, SLOTS, REVERSED = range(6)
"""The columns of `KeyLayout.words`: a word's first slot, how many it has, and the bit where they
begin; 1 in each field; each field's own slot; and those in reverse order, from bit 0."""
WORD, BIT = range(2)
"""The columns of `KeyLayout.fields`."""
LABELS, DIGIT, TRANSITIONS, SATURATES = range(4)
"""The columns of `KeyLayout.kinds`."""
INSIDE, OPEN, SATURATED, LEFT_SATURATED, RIGHT_SATURATED = (1 << bit for bit in range(5))
"""The bits of a *transition*: the roles of two labels' join, and whether each was saturated."""

_FIRST_WORD_BITS = 63  # A negative first word stands for no entry.
_MOST_SLOTS = 64


class KeyLayout(NamedTuple):
    bits: int
    """The width of a field."""
    words: Array
    fields: Array
    """By slot, where its field lies."""
    slots: Array
    """By vertex, its slot, or -1 if no link touches it."""
    shifts: Array
    kind_of: Array
    """By vertex, as in the labels' `LabelRules`."""
    label_bits: int
    counter_bits: int
    after: Array
    """By the number of finished components: the counter, or -1 if no solution has so many."""
    allowed: Array
    """By counter, whether a solution may end with it."""
    full: int
    """The counter that allows no further component, or -1."""
    acyclic: bool
    kinds: Array
    """By kind of domain: its labels, their mask, its first transition, whether it saturates."""
    transitions: Array
    """For each kind a square, in which the last label stands for a table without the vertex."""

    @classmethod
    def of(
        cls,
        leaves: Leaves,
        plan: Plan,
        rules: LabelRules,
        roles: dict[Domain, Roles],
        subgraph: Subgraph,
    ) -> KeyLayout:
        domains = leaves.network.domains
        linked = domains.array(lambda domain: roles[domain].linked.any())
        slots = np.where(linked, plan.places(linked), -1)
        count = int(slots.max(initial=-1)) + 1
        counter_bits = max(subgraph.states - 1, 0).bit_length()
        if rules.bits + counter_bits > _FIRST_WORD_BITS or count > _MOST_SLOTS:
            raise LimitError(
                f"the decomposition has width {plan.width}. With a subgraph, a bag may have "
                f"{_MOST_SLOTS} vertices, whose labels take at most {_FIRST_WORD_BITS} bits; "
                f"these take {rules.bits + counter_bits}"
            )
        bits = max(count - 1, 1).bit_length()
        # Each word with fields costs passes, so the first has none unless that saves a word.
        starts = _FIRST_WORD_BITS, rules.bits + counter_bits
        words = min((_words(count, bits, taken) for taken in starts), key=len)
        fields = [
            (w, word[BASE] + n * bits) for w, word in enumerate(words) for n in range(word[COUNT])
        ]
        bag = int((plan.steps[:, END] - plan.steps[:, BEGIN]).max())
        after = map(subgraph.after, range(2 * subgraph.states + bag + 1))
        transitions = [_transitions(domain, roles[domain]) for domain in domains.kinds]
        offsets = offsets_of(list(map(len, transitions)))
        kinds = [
            (len(domain.table), digit, at, roles[domain].saturated.any())
            for domain, digit, at in zip(domains.kinds, rules.digits, offsets, strict=False)
        ]
        return cls(
            bits,
            np.array(words, np.uint64).view(np.int64),
            np.array(fields, np.int64).reshape(-1, 2),
            slots,
            rules.shifts,
            rules.kinds,
            rules.bits,
            counter_bits,
            np.array([-1 if state is None else state for state in after]),
            np.array(subgraph.allowed),
            subgraph.states - 1 if subgraph.after(subgraph.states) is None else -1,
            subgraph.acyclic,
            np.array(kinds, np.int64).reshape(-1, 4),
            np.concatenate([np.zeros(0, np.uint8), *transitions]),
        )

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(f"V{8 * len(self.words)}")

    def as_words(self, keys: Array) -> Array:
        return np.ascontiguousarray(keys).view(np.int64).reshape(-1, len(self.words))

    def as_keys(self, words: Array) -> Array:
        return words.reshape(-1).view(self.dtype)

    def labels(self, keys: Array) -> Array:
        """The keys that the labels alone would have."""
        return self.as_words(keys)[:, 0] & (1 << self.label_bits) - 1

    def least(self, words: Array, slot: int) -> Array:
        """The least slot in this one's component."""
        word, bit = self.fields[slot].tolist()
        return words[:, word] >> bit & (1 << self.bits) - 1 ^ slot

    def with_slots_moved(self, words: Array, vertices: Mapping[int, int]) -> Array:
        """The counter, and the partition in which vertices[v] takes the part of v. No labels."""
        moved, rows = np.zeros_like(words), np.arange(len(words))
        moved[:, 0] = words[:, 0] & (1 << self.counter_bits) - 1 << self.label_bits
        slots = [(self.slots[new], self.slots[old]) for old, new in vertices.items()]
        # For each component, by its old least slot, the least new slot so far.
        least = np.full((len(words), len(self.fields)), _MOST_SLOTS, np.int8)
        for new, old in sorted(pair for pair in slots if min(pair) >= 0):
            component = rows, self.least(words, old)
            least[component] = np.minimum(least[component], new)
            word, bit = self.fields[new].tolist()
            moved[:, word] |= (least[component].astype(np.int64) ^ new) << bit
        return moved


def _words(slots: int, bits: int, taken: int) -> list[tuple[int, ...]]:
    words, first, end = [], 0, _FIRST_WORD_BITS
    while first < slots or not words:
        held = range(first, min(first + (end - taken) // bits, slots))
        spread = ([1] * len(held), held, held[::-1])
        ones, same, reverse = (sum(n << at * bits for at, n in enumerate(row)) for row in spread)
        words.append((first, len(held), taken, ones << taken, same << taken, reverse))
        first, taken, end = held.stop, 0, 64
    return words


def _transitions(domain: Domain, roles: Roles) -> Array:
    labels = np.append(np.arange(len(domain.table)), -1)
    joined = np.vstack([np.column_stack([grid(domain.table), labels[:-1]]), labels])
    result = INSIDE * roles.inside + OPEN * roles.open + SATURATED * roles.saturated
    before = LEFT_SATURATED * roles.saturated[:, None] + RIGHT_SATURATED * roles.saturated
    return (result[joined] + before).astype(np.uint8).ravel()
