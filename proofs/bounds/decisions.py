"""Decide inequalities on a class. What the search finds is confirmed before it is believed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx

from ...solver.api.queries import solve
from ...solver.model.settings import Settings
from ...solver.problems import Problem
from .certificates import certificate
from .checker import first_failure
from .classes import CLASSES
from .gluings import MOST_LABELS, GluingMaps, OneTable
from .inequalities import LEAVES, ORDER, Inequality
from .pieces import Weighing
from .search import Derivation, PieceSearch

_SUSPECTS = 5  # If so many graphs only seem to violate the claim, the cap is too low.
_COPIES = 2, 3, 4
_HEAD_START = 10**8  # In entries, or about a tenth of a second. Few claims need copies.


class Example(NamedTuple):
    graph: nx.Graph
    values: dict[str, Any]
    """Of n and of every letter, from `solve`. It is None for a problem without a solution."""
    derivation: Derivation


class Decider:
    """For the inequalities in some letters, on one class."""

    def __init__(
        self, over: str, problems: Mapping[str, Problem], built_in: Mapping[str, str], memory: int
    ) -> None:
        self.over, self.problems, self.built_in, self.memory = over, problems, built_in, memory
        self.graphs = CLASSES[over]
        self._tables = {letter: OneTable.of(problem) for letter, problem in problems.items()}
        self._maps = cache(self._new_maps)

    def weighing(
        self, inequality: Inequality, since: int, copies: Mapping[str, int] | None = None
    ) -> Weighing:
        """A letter that is not in `copies` has one."""
        maps = [self._maps(x, (copies or {}).get(x, 1)) for x in inequality.letters]
        return Weighing(inequality, maps, since)

    def decide(
        self,
        inequalities: Sequence[Inequality],
        since: int,
        checked: Callable[[int], None] = lambda order: None,
    ) -> Example | dict[str, Any]:
        """A counterexample of the least order, or a certificate. It may go on for ever.

        `checked` is told each order up to which all the inequalities hold.
        """
        # Each inequality has several attempts, which take turns until one of them ends.
        groups = [
            [_Attempt(self, inequality, since, copies) for copies in self._ways_to_copy(inequality)]
            for inequality in inequalities
        ]
        while going := [group for group in groups if not any(map(_Attempt.proof, group))]:
            group = min(going, key=_checked_order)
            checked(_checked_order(group))
            if example := min(group, key=lambda attempt: attempt.work).advance():
                return example
        searches = [next(filter(None, map(_Attempt.proof, group))) for group in groups]
        found = certificate(self.over, since, self.built_in, searches)
        if failure := first_failure(found):
            raise AssertionError(f"a certificate failed its check: {failure}")
        return found

    def solved(self, derivation: Derivation) -> Example:
        graph = nx.empty_graph(1)
        graph.add_edges_from(derivation.edges())
        values: dict[str, Any] = {ORDER: len(graph)}
        for letter, problem in self.problems.items():
            values[letter] = solve(graph, problem, self._tables[letter].query).optimum
        return Example(graph, values, derivation)

    def _ways_to_copy(self, inequality: Inequality) -> list[dict[str, int]]:
        """Copies are for small problems whose entries a cap drops: each alone, or all at once.

        Copies use up the room that a piece has to spare, so needless ones can spoil a proof.
        """
        width, ways = max(map(len, self.graphs.kinds.values())), []
        for copies in _COPIES:
            letters = [
                x
                for x in inequality.letters
                if x != LEAVES
                and inequality.coefficients[x] * self._tables[x].sign > 0
                and len(self._tables[x].labels) ** (copies * width) <= MOST_LABELS
            ]
            ways += [{letter: copies} for letter in letters]
            if len(letters) > 1:
                ways.append(dict.fromkeys(letters, copies))
        return [{}, *ways]

    def _new_maps(self, letter: str, copies: int) -> GluingMaps:
        settings = Settings(max(self.memory, 1 << 20))
        return GluingMaps(self._tables[letter], copies, self.graphs, settings)


class _Attempt:
    """Searches with ever higher caps. Work is counted, not timed, so a proof repeats."""

    def __init__(
        self, decider: Decider, inequality: Inequality, since: int, copies: dict[str, int]
    ) -> None:
        self._decider, self._asked = decider, (inequality, since, copies)
        self._search: PieceSearch | None = None
        self.checked, self.work = 0, (sum(copies.values()) - len(copies)) * _HEAD_START

    def proof(self) -> PieceSearch | None:
        return self._search if self._search and self._search.has_ended else None

    def advance(self) -> Example | None:
        """Go on by one order."""
        decider = self._decider
        if (search := self._search) is None:
            self._start(decider.weighing(*self._asked), 1)
            return None
        before, suspects = search.work, list(islice(search.advance(), _SUSPECTS))
        self.work += search.work - before
        for example in map(decider.solved, suspects):
            if not search.weighing.inequality.holds(example.values):
                return example
        if suspects:
            self._start(search.weighing, search.cap + 1 + search.cap // 4)
        else:
            self.checked = max(self.checked, search.reached)
        return None

    def _start(self, weighing: Weighing, cap: int) -> None:
        self._search = PieceSearch(self._decider.graphs, weighing, cap, self._decider.memory)


def _checked_order(group: list[_Attempt]) -> int:
    return max(attempt.checked for attempt in group)
