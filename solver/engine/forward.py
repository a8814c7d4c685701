"""Run a plan from the leaves to the root, within limits of memory and time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..keys.base import Array, Circuit
from ..model.memory import Overflow, return_free_memory
from ..plan.plan import SPAN
from .entries import Block, Entries
from .step import Stepper

_TABLE_BYTES = 500  # The Python objects around a table's arrays.
CIRCUIT_BYTES, KEPT_CIRCUITS_BYTES = 8 << 20, 16 << 20
_PRUNING_BYTES = 36  # For each entry: its size, the index and the result.


class Stage(NamedTuple):
    """One large step or a circuit of tiny ones, with the nodes that it takes and leaves."""

    steps: range
    operands: list[int]
    results: list[int]
    is_circuit: bool


@dataclass
class Forward:
    """The tables of one run.

    If `keep` is set, those between stages stay available for a backward pass. What does not fit is
    recomputed, a segment of stages at a time, from the tables that cross into the segment.
    """

    stepper: Stepper
    memory: float
    keep: bool = False
    force_dense: bool = False
    advance: Callable[[float], None] | None = None
    """Told what fraction of the forward pass is done."""
    dense_joins: set[int] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        self.plan = self.stepper.plan
        self.held = self.done = 0
        self.stepper.family_bytes = self.memory / 64
        self.sizes = np.zeros(len(self.plan))
        """The entries of each of the first `done` steps, unless they were pending."""
        self.streams = not self.keep and not self.stepper.keys.prunes
        self.stages: list[Stage] = []
        self._tables: dict[int, Entries] = {}
        self._crossing: set[int] = set()
        self._segments = [0]
        self._circuits: dict[range, tuple[Circuit, Array]] = {}
        self._circuit_bytes = 0
        self._room = max(int(min(CIRCUIT_BYTES, self.memory / 16) / self.stepper.entry_bytes), 16)

    def run(self, top: int | None = None) -> Block:
        """The table of this step. The root's has one entry if there is a solution, else none."""
        plan, waiting, crossing_bytes = self.plan, set(), 0
        top = len(plan) - 1 if top is None else top
        self.done = top + 1 - int(plan.steps[top, SPAN])
        while self.done <= top:
            if self.keep and self.held - crossing_bytes > self.memory / 4:
                self._segments.append(len(self.stages))
                self._crossing |= waiting
                self._drop(self._tables.keys() - self._crossing)
                crossing_bytes = self.held
            stage = self._compute(range(self.done, top + 1), sorted(waiting))
            waiting, self.done = waiting - {*stage.operands} | {*stage.results}, stage.steps.stop
            if self.keep:
                self.stages.append(stage)
            else:
                self._drop(stage.operands)
            for node in stage.results:
                if not self._tables[node].size:
                    return self._tables[node].whole()
            if self.held > self.memory / 4:
                return_free_memory()
            if self.advance:
                self.advance(min(float(plan.progress[self.done - 1]), 1))
        return self._tables[plan.first + top].whole()

    def stage(self, index: int) -> Stage:
        """The stage that has this step, with its operands at hand."""
        number = bisect_right(self.stages, index, key=lambda stage: stage.steps.start) - 1
        stage = self.stages[number]
        if not self._tables.keys() >= {*stage.operands}:
            self._drop(self._tables.keys() - self._crossing)
            begin = self._segments[bisect_right(self._segments, number) - 1]
            for earlier in self.stages[begin:number]:
                if not self._tables.keys() >= {*earlier.results}:
                    self._compute(earlier.steps, earlier.operands)
        return stage

    def circuit(self, stage: Stage) -> tuple[Circuit, Array]:
        """A stage's circuit and its values. It is cheaper to wire again than to keep."""
        found = self._circuits.get(stage.steps) or self._fuse(stage.steps, stage.operands)
        assert found
        return found

    def operands(self, index: int) -> tuple[Entries, Entries]:
        """The two tables that a step joined."""
        stage, first = self.stage(index), self.plan.first

        def operand(node: int) -> Entries:
            if node - first < stage.steps.start:
                return self.table(node)
            circuit, values = self.circuit(stage)
            rows = circuit.rows(node - first)
            return Entries([Block(circuit.keys[rows], values[rows])])

        step = self.plan[index]
        return operand(step.left), operand(step.right)

    def table(self, node: int) -> Entries:
        return self._tables[node] if node >= self.plan.first else self.stepper.leaf(node)[0]

    def afford(self, more: float, insist: bool = True) -> bool:
        fits = self.held + more <= self.memory
        if insist and not fits:
            expected = self.plan.entries  # The largest tables may be still to come.
            growth = expected.max() / expected[: self.done + 1].max()
            raise Overflow(self.plan.width, (self.held + more) * growth, self.memory)
        return fits

    def _compute(self, steps: range, waiting: list[int]) -> Stage:
        """Run one stage, from the first of these steps."""
        plan, index = self.plan, steps.start
        if fused := self._fuse(steps, waiting):
            circuit, values = fused
            steps = circuit.steps
            self.sizes[index : steps.stop] = circuit.results[:, 1]
            leaving = index + np.flatnonzero(plan.consumers[index : steps.stop] >= steps.stop)
            for own in leaving.tolist():
                rows = circuit.rows(own)
                self._hold(own, Entries([Block(circuit.keys[rows].copy(), values[rows].copy())]))
            return Stage(steps, list(circuit.operands), (plan.first + leaving).tolist(), True)

        stepper, step, result = self.stepper, plan[index], None
        left, right = self.table(step.left), self.table(step.right)
        if step.dense and left.size and right.size:
            result = stepper.join_densely(index, left, right, self.afford, self.force_dense)
        if result is None:
            result = self._join(index, left, right)
        else:
            self.dense_joins.add(index)
        self._hold(index, result)
        operands = [node for node in step[:2] if node >= plan.first]
        return Stage(range(index, index + 1), operands, [plan.first + index], False)

    def _join(self, index: int, left: Entries, right: Entries) -> Entries:
        return self.stepper.join(index, left, right, self.afford, self.streams)

    def _fuse(self, steps: range, waiting: list[int]) -> tuple[Circuit, Array] | None:
        small = min(self._room, self.plan.tuning.tiny_pairs)
        tables = {
            node: None if own.pending or own.size > small else own.whole().keys
            for node, own in zip(waiting, map(self.table, waiting), strict=True)
        }
        if (circuit := self.stepper.keys.circuit(steps, tables, self._room)) is None:
            return None
        self.afford(len(circuit.keys) * self.stepper.entry_bytes)
        fused = circuit, self.stepper.evaluate(circuit, self.table)
        if self.keep:
            if self._circuit_bytes > min(KEPT_CIRCUITS_BYTES, self.memory / 16):
                self._circuits, self._circuit_bytes = {}, 0
            self._circuits[circuit.steps] = fused
            self._circuit_bytes += len(circuit.keys) * self.stepper.entry_bytes
            self._circuit_bytes += 2 * circuit.gates.nbytes + 4 * _TABLE_BYTES
        return fused

    def _hold(self, index: int, entries: Entries) -> None:
        if entries.size > self.plan.tuning.thin_entries and not entries.pending:
            entries = self._thinned(index, entries)
        self._drop({self.plan.first + index} & self._tables.keys())
        self._tables[self.plan.first + index], self.sizes[index] = entries, entries.size
        self.held += self._bytes(entries)
        self.afford(0)

    def _thinned(self, index: int, entries: Entries) -> Entries:
        """Without the entries that have cancelled, or that others beat."""
        stepper, packed = self.stepper, self.stepper.packed
        for position, block in enumerate(entries.blocks):
            if (vanishing := packed.vanishing(block.values)) is not None and vanishing.any():
                entries.blocks[position] = block.take(np.flatnonzero(~vanishing))
        entries = Entries(entries.blocks, entries.split)
        if not stepper.keys.prunes or not entries.size:
            return entries
        self.afford(entries.size * (2 * stepper.entry_bytes + _PRUNING_BYTES))
        block = entries.whole()
        rows = stepper.keys.unbeaten(index, block.keys, packed.sizes(block.values), stepper.map)
        return Entries([block.take(rows)])

    def _bytes(self, entries: Entries) -> int:
        return entries.size * self.stepper.entry_bytes + _TABLE_BYTES

    def _drop(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            self.held -= self._bytes(self._tables.pop(node))
