"""A plan: the order of joins and forgets, in arrays, with what each step should cost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import LOAD_SECONDS, kernel
from ..model.tuning import Tuning
from . import costs

Array = np.ndarray

LEFT, RIGHT, BEGIN, END, SPAN, BRANCHES, DENSE, FORGETS = range(8)
"""The columns of `Plan.steps`. SPAN counts the steps of the subtree, which ends with this one."""
VERTEX, ROLE = range(2)
"""The columns of `Plan.members`."""
IN_LEFT, IN_RIGHT, FORGOTTEN = 1, 2, 4
SHARED = IN_LEFT | IN_RIGHT
"""The bits of a role."""
ENTRIES, PAIRS, SECONDS = range(3)
"""The columns of `Plan.loads`. A fast join counts as many pairs as would take its time."""


class Step(NamedTuple):
    """One step, for Python to read."""

    left: int
    right: int
    scope: tuple[int, ...]
    """The vertices of the result."""
    shared: tuple[int, ...]
    forgotten: tuple[int, ...]
    dense: bool
    """Whether to weigh a fast join against the direct one, once the tables are known."""
    entries: float

    @property
    def touched(self) -> frozenset[int]:
        return frozenset(self.shared + self.forgotten)


@dataclass(frozen=True, eq=False)
class Plan:
    """Each step joins two nodes, and forgets vertices whose leaves are all in the result.

    The nodes are the leaves and then the steps' results. A step's vertices are
    members[BEGIN:END]. A subtree's steps are consecutive, so few results wait at any time.
    """

    first: int
    """The node of the first step's result."""
    steps: Array
    members: Array
    loads: Array
    tuning: Tuning
    width: int = -1
    order: Array | None = None
    """The elimination order that the steps follow, unless they follow a branch decomposition."""
    exponent: float = 1.0
    """Pruning is expected to leave this power of a table's entries."""
    search_seconds: float = 0.0
    """The predicted time that it took to find."""

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, index: int) -> Step:
        left, right, begin, end, _, _, dense, _ = self.steps[index].tolist()
        members = self.members[begin:end].tolist()
        return Step(
            left,
            right,
            scope=tuple([vertex for vertex, role in members if not role & FORGOTTEN]),
            shared=tuple([vertex for vertex, role in members if role & SHARED == SHARED]),
            forgotten=tuple([vertex for vertex, role in members if role & FORGOTTEN]),
            dense=bool(dense),
            entries=self.loads[index, ENTRIES],
        )

    @property
    def root(self) -> int:
        return self.first + len(self) - 1

    @property
    def entries(self) -> Array:
        return self.loads[:, ENTRIES]

    @cached_property
    def seconds(self) -> float:
        return float(self.loads[:, SECONDS].sum())

    @cached_property
    def progress(self) -> Array:
        """The share of the time that has passed after each step."""
        return self.loads[:, SECONDS].cumsum() / self.seconds

    @cached_property
    def pairs(self) -> float:
        return float(self.loads[:, PAIRS].sum())

    @cached_property
    def subtree_fraction(self) -> float:
        """The fraction of all steps that lie below a step, averaged over the pairs."""
        return float((self.loads[:, PAIRS] * self.steps[:, SPAN]).sum()) / self.pairs / len(self)

    @cached_property
    def plain_seconds(self) -> float:
        """The predicted time without the kernels, and so without pruning."""
        pairs = float((self.loads[:, PAIRS] ** (1 / self.exponent)).sum())
        return len(self) * costs.PLAIN_STEP + pairs * costs.PLAIN_PAIR

    @property
    def is_large(self) -> bool:
        """Whether the compiled kernels save more time than loading them takes."""
        large = self.tuning.large
        return self.plain_seconds > LOAD_SECONDS if large is None else large

    @cached_property
    def consumers(self) -> Array:
        """For each step, the step that uses its result. After the last comes len(self)."""
        consumers = np.full(len(self), len(self), np.int32)
        for operands in self.steps[:, LEFT], self.steps[:, RIGHT]:
            users = np.flatnonzero(operands >= self.first)
            consumers[operands[users] - self.first] = users
        return consumers

    def steps_of(self, members: Array) -> Array:
        """The step that each of these rows of `members` belongs to."""
        return np.searchsorted(self.steps[:, END], members, side="right")

    def joins(self, fast: int) -> dict[str, int]:
        """Only steps in which two subtrees meet count as joins in a result."""
        return {"direct": max(int(self.steps[:, BRANCHES].sum()) - fast, 0), "fast": fast}

    def places(self, widths: Array) -> Array:
        """For each vertex, where its `widths` bits begin. No two vertices that meet overlap."""
        room = int(widths.max(initial=0)) * int((self.steps[:, END] - self.steps[:, BEGIN]).max())
        place = _place.for_work(len(self.members) * 1e-6)
        return place(self.steps, self.members, widths, np.full(2 * room + 1, -1))

    def peak(self, entries: Array, room: float | None = None, copies: bool = True) -> float:
        """The most entries held at once. With `room`, tables are kept as `Forward` keeps them.

        Regrouping an operand copies it, and if `copies` is set so does pruning the result.
        """
        tiny = self.tuning.tiny_pairs
        stored = self.loads[self.consumers.clip(max=len(self) - 1), PAIRS] > tiny
        kept = entries * stored * (room is not None)
        peak = _peak.for_work(len(self) * 2e-6)
        return float(peak(self.consumers, np.array(entries), kept, float(room or 0), copies))


@kernel
def _place(steps: Array, members: Array, widths: Array, taken: Array) -> Array:
    """From the root down, a vertex takes the first free bits in the last step that has it."""
    places, root = np.full(len(widths), -1), len(steps) - 1
    for index in range(root, -1, -1):
        if not steps[index, FORGETS] and index < root:
            continue
        for forgotten in (0, FORGOTTEN):
            for at in range(steps[index, BEGIN], steps[index, END]):
                vertex = members[at, VERTEX]
                if members[at, ROLE] & FORGOTTEN != forgotten:
                    continue
                if forgotten or index == root:
                    places[vertex] = end = 0
                    while end < places[vertex] + widths[vertex]:
                        end += 1
                        if taken[end - 1] == index:
                            places[vertex] = end
                for bit in range(places[vertex], places[vertex] + widths[vertex]):
                    taken[bit] = index
    return places


@kernel
def _peak(consumers: Array, entries: Array, kept: Array, room: float, copies: bool) -> float:
    used = np.zeros(len(entries) + 1)
    live = peak = segment = crossing = 0.0
    for index in range(len(entries)):
        size = entries[index]
        if segment > room / 4:
            segment, crossing = 0.0, crossing + live
        peak = max(peak, max(live, segment + crossing) + max(used[index], size * (1 + copies)))
        live += size - used[index]
        used[consumers[index]] += size
        segment += kept[index]
    return peak
