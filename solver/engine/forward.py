"""Run a plan from the leaves to the root, within limits of memory and time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..keys.base import Array, Circuit
from ..model.memory import Overflow, return_free_memory
from ..plan.plan import SPAN
from .entries import Block, Entries
from .step import Stepper

_TABLE_BYTES = 500  # The Python objects around a table's arrays.
CIRCUIT_BYTES, KEPT_CIRCUITS_BYTES = 8 << 20, 16 << 20
PRUNING_BYTES = 48  # For each entry: its size, a sorted copy, the index and the result.


class Stage(NamedTuple):
    """One large step or a circuit of tiny ones, with the nodes that it takes and leaves."""

    steps: range
    operands: list[int]
    results: list[int]
    is_circuit: bool


class TableFilter(Protocol):
    """The hook by which a caller drops entries from the tables of some steps."""

    def applies(self, index: int) -> bool: ...

    def join(self, forward: Forward, index: int, left: Entries, right: Entries) -> Entries:
        """In place of `forward.join`. It may skip pairs whose products it would drop."""
        ...

    def pruned(self, forward: Forward, index: int, entries: Entries) -> Entries:
        """In place of `forward.pruned`. A recomputed table must come out the same."""
        ...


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
    borders: Sequence[int] = ()
    """If given, stages end at each of these steps. The last is the plan's length."""
    table_filter: TableFilter | None = None
    dense_joins: set[int] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        self.plan = self.stepper.plan
        self.held = self.done = 0
        self.stepper.group_bytes = self.memory / 64
        self.sizes = np.zeros(len(self.plan))
        """The entries of each of the first `done` steps, unless they were pending."""
        self.streams = not (self.keep or self.stepper.keys.prunes or self.borders)
        """Whether steps may stay pending."""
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
        """A stage's circuit and its values. Few are kept, as writing one again is cheap."""
        found = self._circuits.get(stage.steps) or self._run_circuit(stage.steps, stage.operands)
        assert found
        return found

    def operand(self, index: int, node: int) -> Entries:
        """One of the two tables that this step joined."""
        stage, first = self.stage(index), self.plan.first
        if node - first < stage.steps.start:
            return self.table(node)
        circuit, values = self.circuit(stage)
        rows = circuit.rows(node - first)
        return Entries([Block(circuit.keys[rows], values[rows])])

    def table(self, node: int) -> Entries:
        return self._tables[node] if node >= self.plan.first else self.stepper.leaf(node)[0]

    def afford(self, more: float, insist: bool = True) -> bool:
        fits = self.held + more <= self.memory
        if insist and not fits:
            expected = self.plan.entries  # The largest tables may be still to come.
            growth = expected.max() / expected[: self.done + 1].max()
            raise Overflow(self.plan.width, (self.held + more) * growth, self.memory)
        return fits

    def join(self, index: int, left: Entries, right: Entries) -> Entries:
        return self.stepper.join(index, left, right, self.afford, self.streams)

    def pruned(self, index: int, entries: Entries) -> Entries:
        """A large table without the entries that have cancelled, or that others dominate."""
        if entries.size <= self.plan.tuning.thin_entries or entries.pending:
            return entries
        stepper, packed = self.stepper, self.stepper.packed
        for position, block in enumerate(entries.blocks):
            if (vanishing := packed.vanishing(block.values)) is not None and vanishing.any():
                entries.blocks[position] = block.where(~vanishing)
                entries.size -= int(vanishing.sum())
        if not stepper.keys.prunes or not entries.size:
            return entries
        self.afford(entries.size * (2 * stepper.entry_bytes + PRUNING_BYTES))
        return stepper.undominated(index, entries)

    def _compute(self, steps: range, waiting: list[int]) -> Stage:
        """Run one stage, from the first of these steps."""
        plan, index = self.plan, steps.start
        if self.borders:
            steps = range(index, min(steps.stop, self.borders[bisect_right(self.borders, index)]))
        if evaluated := self._run_circuit(steps, waiting):
            circuit, values = evaluated
            steps = circuit.steps
            self.sizes[index : steps.stop] = circuit.results[:, 1]
            leaving = index + np.flatnonzero(plan.consumers[index : steps.stop] >= steps.stop)
            for last in leaving.tolist():
                rows = circuit.rows(last)
                self._hold(last, Entries([Block(circuit.keys[rows].copy(), values[rows].copy())]))
            return Stage(steps, list(circuit.operands), (plan.first + leaving).tolist(), True)

        stepper, step, result = self.stepper, plan[index], None
        left, right = self.table(step.left), self.table(step.right)
        if step.dense and left.size and right.size:
            result = stepper.join_densely(index, left, right, self.afford, self.force_dense)
        if result is not None:
            self.dense_joins.add(index)
        elif hook := self._filter_at(index):
            result = hook.join(self, index, left, right)
        else:
            result = self.join(index, left, right)
        self._hold(index, result)
        operands = [node for node in step[:2] if node >= plan.first]
        return Stage(range(index, index + 1), operands, [plan.first + index], False)

    def _filter_at(self, index: int) -> TableFilter | None:
        return self.table_filter if self.table_filter and self.table_filter.applies(index) else None

    def _run_circuit(self, steps: range, waiting: list[int]) -> tuple[Circuit, Array] | None:
        small = min(self._room, self.plan.tuning.tiny_pairs)
        tables = {
            node: None if table.pending or table.size > small else table.whole().keys
            for node, table in zip(waiting, map(self.table, waiting), strict=True)
        }
        if (circuit := self.stepper.keys.circuit(steps, tables, self._room)) is None:
            return None
        self.afford(len(circuit.keys) * self.stepper.entry_bytes)
        evaluated = circuit, self.stepper.evaluate(circuit, self.table)
        if self.keep:
            if self._circuit_bytes > min(KEPT_CIRCUITS_BYTES, self.memory / 16):
                self._circuits, self._circuit_bytes = {}, 0
            self._circuits[circuit.steps] = evaluated
            self._circuit_bytes += len(circuit.keys) * self.stepper.entry_bytes
            self._circuit_bytes += 2 * circuit.gates.nbytes + 4 * _TABLE_BYTES
        return evaluated

    def _hold(self, index: int, entries: Entries) -> None:
        hook = self._filter_at(index)
        entries = hook.pruned(self, index, entries) if hook else self.pruned(index, entries)
        self._drop({self.plan.first + index} & self._tables.keys())
        self._tables[self.plan.first + index], self.sizes[index] = entries, entries.size
        self.held += self._bytes(entries)
        self.afford(0)

    def _bytes(self, entries: Entries) -> int:
        behind = sum([self.stepper.keys.bytes_behind(block.keys) for block in entries.blocks])
        return entries.size * self.stepper.entry_bytes + behind + _TABLE_BYTES

    def _drop(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            self.held -= self._bytes(self._tables.pop(node))
