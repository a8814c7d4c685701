"""Decide inequalities on a class. What the search finds is confirmed before it is believed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx

from ...solver.api.queries import solve
from ...solver.model.settings import Settings
from ...solver.problems import Problem
from .certificates import certificate
from .checker import first_failure
from .classes import CLASSES
from .gluings import GluingMaps, OneTable
from .inequalities import ORDER, Inequality
from .pieces import Weighing
from .search import Derivation, PieceSearch

_SUSPECTS = 5  # If so many graphs only seem to violate the claim, the cap is too low.


class Example(NamedTuple):
    graph: nx.Graph
    values: dict[str, Any]
    """Of n and of every letter, from `solve`. It is None for a problem without a solution."""
    derivation: Derivation


class Decider:
    """For the inequalities in some letters, on one class."""

    def __init__(
        self,
        over: str,
        problems: Mapping[str, Problem],
        built_in: Mapping[str, str | None],
        memory: int,
    ) -> None:
        self.over, self.problems, self.built_in, self.memory = over, problems, built_in, memory
        self.graphs = CLASSES[over]
        self._tables = {letter: OneTable.of(problem) for letter, problem in problems.items()}

    @cached_property
    def maps(self) -> dict[str, GluingMaps]:
        settings = Settings(max(self.memory, 1 << 20))
        return {x: GluingMaps(table, self.graphs, settings) for x, table in self._tables.items()}

    def decide(
        self,
        inequalities: Sequence[Inequality],
        since: int,
        checked: Callable[[int], None] = lambda order: None,
    ) -> Example | dict[str, Any]:
        """A counterexample of the least order, or a certificate. It may go on for ever.

        `checked` is told each order up to which all the inequalities hold.
        """
        weighings = (Weighing(inequality, self.maps, since) for inequality in inequalities)
        searches = [PieceSearch(self.graphs, weighing, 1, self.memory) for weighing in weighings]
        while going := [search for search in searches if not search.has_ended]:
            search = min(going, key=lambda search: search.reached)
            checked(search.reached)
            if suspects := list(islice(search.advance(), _SUSPECTS)):
                for example in map(self._solved, suspects):
                    if not search.weighing.inequality.holds(example.values):
                        return example
                higher = search.cap + 1 + search.cap // 4
                searches[searches.index(search)] = PieceSearch(
                    self.graphs, search.weighing, higher, self.memory
                )
        found = certificate(self.over, since, self.built_in, searches)
        if failure := first_failure(found):
            raise AssertionError(f"a certificate failed its check: {failure}")
        return found

    def _solved(self, derivation: Derivation) -> Example:
        graph = nx.empty_graph(1)
        graph.add_edges_from(derivation.edges())
        values: dict[str, Any] = {ORDER: len(graph)}
        for letter, problem in self.problems.items():
            query = "min" if self._tables[letter].sign > 0 else "max"
            values[letter] = solve(graph, problem, query).optimum
        return Example(graph, values, derivation)
