"""Build the pieces of a class in order of size, and keep those that no kept piece covers.

To make that end, the tables are capped, which makes pieces seem worse than they are. So a graph
that violates the inequality here may not do so in truth. But no smaller graph does: any of its
pieces is covered by a kept one that is no larger.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...algebra.errors import LimitError
from .classes import Gluing, GraphClass
from .gluings import check_memory
from .pieces import Array, Pieces, Weighing

MOST_ORDER, MOST_CAP = 100_000, 2000
"""With the limits on sizes and coefficients, these keep every sum within its machine word."""
_PAIRS_AT_ONCE, _ENTRIES_AT_ONCE = 1 << 14, 1 << 20
_BYTES_TO_GLUE = 64  # For each entry of a batch: its parts, the result, and copies of that.
_CALL, _CALLS = 1000, 100  # The cost of a numpy call, in entries; and the calls in a batch.


class Derivation(NamedTuple):
    """How a piece is made. Each step is a rule, with the earlier steps that are its parts."""

    steps: list[tuple[Gluing, list[int]]]

    def edges(self) -> list[tuple[int, int]]:
        """The vertices are 0, 1, …."""
        numbers, edges = count(), []
        pending = [(-1, [next(numbers) for _ in self.steps[-1][0].boundary])]
        while pending:
            step, boundary = pending.pop()
            rule, parts = self.steps[step]
            vertex = dict(zip(rule.boundary, boundary, strict=True))
            vertex |= {letter: next(numbers) for letter in rule.vertices if letter not in vertex}
            edges += [(vertex[u], vertex[v]) for u, v in rule.edges]
            for part, (_, letters) in zip(parts, rule.parts, strict=True):
                pending.append((part, [vertex[letter] for letter in letters]))
        return edges


class PieceSearch:
    """All pieces up to the order `reached` are covered."""

    def __init__(self, graphs: GraphClass, weighing: Weighing, cap: int, memory: int) -> None:
        self.graphs, self.weighing, self.cap, self.memory = graphs, weighing, cap, memory
        self.reached = self._largest = 0
        self.work = 0
        """About how many entries have been handled."""
        self.kept = {kind: self._nothing(kind) for kind in graphs.kinds}
        """By kind, in rising order."""
        self.worst = dict(self.kept)
        """Those that no later piece covers. When the search has ended, they are the invariant."""

    @property
    def has_ended(self) -> bool:
        """Whether every rule has been applied to all kept pieces."""
        return all(
            len(r.parts) * self._largest + r.added <= self.reached for r in self.graphs.rules
        )

    def advance(self) -> Iterator[Derivation]:
        """Build the next order. Return the graphs that seem to violate the claim, worst first."""
        self.reached += 1
        if self.reached > MOST_ORDER or self.cap > MOST_CAP:
            raise LimitError(f"the search ends at order {MOST_ORDER:,}, or at the cap {MOST_CAP:,}")
        suspects: list[tuple[int, str, int]] = []
        for kind, earlier in self.kept.items():
            new = self._new_pieces(kind)
            if not new.number:
                continue
            self._largest, self.kept[kind] = self.reached, Pieces.together([earlier, new])
            self.worst[kind] = Pieces.together([new, self._not_covered(self.worst[kind], new)])
            if kind in self.graphs.whole and self.reached >= self.weighing.since:
                sums, solvable = self.weighing.sums(kind, new)
                violating = np.flatnonzero((sums > 0) | ~solvable).tolist()
                suspects += [
                    (-sums[at] * solvable[at], kind, earlier.number + at) for at in violating
                ]
        return (self._derivation(kind, at) for _, kind, at in sorted(suspects))

    def _new_pieces(self, kind: str) -> Pieces:
        new = self._nothing(kind)
        for number, rule in enumerate(self.graphs.rules):
            for positions in self._parts(rule) if rule.kind == kind else ():
                parts = [
                    self.kept[part_kind].take(at)
                    for (part_kind, _), at in zip(rule.parts, positions, strict=False)
                ]
                origins = np.vstack([np.full(positions.shape[1], number), positions])
                made = self.weighing.capped(self.weighing.glued(rule, parts, origins), self.cap)
                terms = sum(len(maps.terms[rule]) for maps in self.weighing.maps)
                self.work += (terms + _CALLS) * (made.number + _CALL) * 2
                fresh = self._not_covered(self._not_covered(made.distinct(), new), self.worst[kind])
                new = self._worst_of(Pieces.together([new, fresh])) if fresh.number else new
                self._check_memory(new)
        return new

    def _parts(self, rule: Gluing) -> Iterator[Array]:
        """In batches, the positions of the parts that give the present order by this rule."""
        if not rule.parts:
            if rule.added == self.reached:
                yield np.zeros((2, 1), np.int64)
            return
        left, right = (self.kept[kind].orders for kind, _ in rule.parts)
        firsts, stops = (
            right.searchsorted(self.reached - rule.added - left, side) for side in ("left", "right")
        )
        # Each left part goes with a run of right ones. The pairs are numbered, run after run.
        ends = np.cumsum(stops - firsts)
        total, rows = int(ends.max(initial=0)), 1 + sum(map(len, self.kept[rule.kind].tables))
        step = min(_PAIRS_AT_ONCE, self.memory // (_BYTES_TO_GLUE * rows) + 1)
        for begin in range(0, total, step):
            pairs = np.arange(begin, min(begin + step, total))
            lefts = ends.searchsorted(pairs, "right")
            yield np.array([lefts, stops[lefts] - (ends[lefts] - pairs)])

    def _not_covered(self, pieces: Pieces, others: Pieces) -> Pieces:
        rows, done = 1 + sum(map(len, pieces.tables)), 0
        while pieces.number and done < others.number:
            block = slice(done, done + _ENTRIES_AT_ONCE // (rows * pieces.number) + 1)
            covered = np.asarray(self._covers(others.take(block), pieces).any(axis=0))
            pieces, done = pieces.take(~covered), block.stop
        return pieces

    def _worst_of(self, pieces: Pieces) -> Pieces:
        """Those that no other covers. They have one order."""
        pieces = pieces.distinct()
        is_covered = np.zeros(pieces.number, bool)
        step = _ENTRIES_AT_ONCE // ((1 + sum(map(len, pieces.tables))) * pieces.number) + 1
        for begin in range(0, pieces.number, step):
            # Two that cover each other would be equal, so each covers only itself in return.
            covers = self._covers(pieces.take(slice(begin, begin + step)), pieces)
            np.fill_diagonal(covers[:, begin:], False)
            is_covered |= covers.any(axis=0)
        return pieces.take(~is_covered)

    def _covers(self, these: Pieces, those: Pieces) -> Array:
        rows = _CALLS // 10 + sum(map(len, these.tables))
        self.work += rows * these.number * those.number + _CALLS * _CALL
        return self.weighing.covers(these, those)

    def _nothing(self, kind: str) -> Pieces:
        tables = [np.zeros((len(m.labellings[kind]), 0), np.int32) for m in self.weighing.maps]
        return Pieces(
            np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((3, 0), np.int64), tables
        )

    def _check_memory(self, new: Pieces) -> None:
        held = sum(pieces.nbytes for pieces in (new, *self.kept.values()))
        check_memory(4 * held, self.memory)  # Arrays are copied, and other searches have theirs.

    def _derivation(self, kind: str, position: int) -> Derivation:
        made, pending = {}, [(kind, position)]
        while pending:
            kind, position = piece = pending.pop()
            number, *positions = self.kept[kind].origins[:, position].tolist()
            rule = self.graphs.rules[number]
            parts = list(zip((part_kind for part_kind, _ in rule.parts), positions, strict=False))
            made[piece] = rule, parts
            pending += [part for part in parts if part not in made]
        kinds = list(self.kept)
        in_turn = sorted(made, key=lambda p: (self.kept[p[0]].orders[p[1]], kinds.index(p[0])))
        step = {piece: at for at, piece in enumerate(in_turn)}
        return Derivation([(made[p][0], [step[part] for part in made[p][1]]) for p in in_turn])
