"""Minimise a commutative semigroup that is given by generators, as one minimises an automaton.

This is the Myhill–Nerode construction: states are merged if no further product tells them apart.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from ....algebra.tables.table import JoinTable

S = TypeVar("S", bound=Hashable)
Cells = list[list[int | None]]


class TooManyStates(Exception):
    """A construction went past the number of states that it was allowed."""


class Semigroup(Generic[S]):
    """The products of the generators, in numbered classes. `self[state]` is a state's class.

    `join` returns None if two states do not fit, and `outcome` if a state is not accepted.
    A state from which no accepted one can be reached has the class None.

    >>> at_most_one = Semigroup([0, 1], lambda a, b: min(a + b, 5), lambda n: n < 2 or None, 9)
    >>> at_most_one.cells
    [[0, 1], [1, None]]
    """

    def __init__(
        self,
        generators: Iterable[S],
        join: Callable[[S, S], S | None],
        outcome: Callable[[S], Hashable],
        limit: int,
    ) -> None:
        self._generators = list(dict.fromkeys(generators))
        states, moves, outcomes = _explore(self._generators, join, outcome, limit)
        firsts = self._set_classes(states, _coarsest(outcomes, moves), outcomes)
        classes = list(self._class.values())
        self._moves = [[classes[target] for target in moves[first]] for first in firsts]

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, state: S | None) -> int | None:
        return self._class[state]

    @cached_property
    def cells(self) -> Cells:
        """The product of any two classes. The row of a·g is the row of a, moved by g."""
        rows: dict[int | None, list[int | None]] = {}
        for g, generator in enumerate(self._generators):
            rows.setdefault(self[generator], [moves[g] for moves in self._moves])
        for a, moves in enumerate(self._moves):
            for g, product in enumerate(moves):
                if product not in rows:
                    rows[product] = [None if b is None else self._moves[b][g] for b in rows[a]]
        return [rows[a] for a in range(len(self))]

    @cached_property
    def table(self) -> JoinTable:
        return JoinTable.from_cells(range(len(self)), self.cells)

    def _set_classes(self, states: list[Any], blocks: list[int], outcomes: list[Any]) -> list[int]:
        """Block 0 becomes the class None. Return the position of each class's first state."""
        classes = [block - 1 if block else None for block in blocks]
        self._class: dict[S | None, int | None] = dict(zip(states, classes, strict=True))
        numbers: list[list[int]] = [[] for _ in range(max(blocks))]
        for number, found in enumerate(classes):
            if found is not None:
                numbers[found].append(number)
        self.members: list[list[S]] = [[states[number] for number in alike] for alike in numbers]
        """The states of each class, those with the fewest factors first."""
        self.outcomes: list[Any] = [outcomes[alike[0]] for alike in numbers]
        return [alike[0] for alike in numbers]


def _explore(
    generators: list[Any], join: Callable[..., Any], outcome: Callable[..., Any], limit: int
) -> tuple[list[Any], list[list[int]], list[Hashable]]:
    """Breadth-first search. State 0 is None, and moves[a][g] is state a times generator g."""
    states: list[Any] = [None, *generators]
    number = {state: at for at, state in enumerate(states)}
    moves = [[0] * len(generators)]
    outcomes: list[Hashable] = [None]
    while len(moves) < len(states):
        if len(states) > limit + 1:
            raise TooManyStates
        state = states[len(moves)]
        outcomes.append(outcome(state))
        found = [join(state, generator) for generator in generators]
        for new in found:
            if number.setdefault(new, len(states)) == len(states):
                states.append(new)
        moves.append([number[new] for new in found])
    return states, moves, outcomes


def _coarsest(outcomes: Sequence[Hashable], moves: Sequence[Sequence[int]]) -> list[int]:
    """Partition the states so that those of a block have equal outcomes after any moves.

    Blocks are numbered in order of first appearance. Hopcroft's algorithm: O(moves · log states).
    """
    block = numbered(outcomes)
    members: list[set[int]] = [set() for _ in range(max(block) + 1)]
    sources: list[list[tuple[int, int]]] = [[] for _ in moves]
    for state, targets in enumerate(moves):
        members[block[state]].add(state)
        for move, target in enumerate(targets):
            sources[target].append((state, move))
    # One block may be left out, as the others split by it too. Block 0 has the most moves into it.
    pending = set(range(1, len(members)))
    while pending:
        entering: dict[int, list[int]] = {}
        for target in members[pending.pop()]:
            for state, move in sources[target]:
                entering.setdefault(move, []).append(state)
        for states in entering.values():
            touched: dict[int, set[int]] = {}
            for state in states:
                touched.setdefault(block[state], set()).add(state)
            for old, part in touched.items():
                if len(part) < len(members[old]):
                    members[old] -= part
                    for state in part:
                        block[state] = len(members)
                    larger = old not in pending and len(part) > len(members[old])
                    pending.add(old if larger else len(members))
                    members.append(part)
    return numbered(block)


def numbered(items: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]
