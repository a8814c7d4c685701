"""A table with its lists, as a theorem cites them, and what they tell about the cost of a run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ...algebra.tables.table import JoinTable
from ..definitions.uniform import UniformTable
from ..model.network import AcceptingLabel, Choice, Subgraph
from ..problems import connected
from ..problems.problem import Problem

_LONGEST_NAME = 8  # A table of longer names does not fit a page.


@dataclass(frozen=True)
class Labellings:
    table: JoinTable
    start: tuple[Choice, ...]
    edge: tuple[Choice, ...]
    accepting: tuple[AcceptingLabel, ...]
    meanings: tuple[str, ...] = ()
    """One for each label, if they are known."""
    subgraph: Subgraph | None = None
    """What is asked of the subgraph, if there is one."""

    @classmethod
    def of_derived(cls, derived: UniformTable) -> Labellings:
        table, domain = derived.table, derived.domain
        meanings = tuple(label.meaning for label in derived.labels)
        if any(len(label.name) > _LONGEST_NAME for label in derived.labels):
            table = JoinTable.from_cells((f"a{n + 1}" for n in range(len(table))), table.cells)
            meanings = tuple(f"({label.name}) {label.meaning}" for label in derived.labels)
        start = tuple(Choice((label,)) for label in domain.start)
        subgraph = None
        if rules := derived.definition.subgraph:
            # If the demands depend on the graph, a component may have a size.
            subgraph = derived.subgraph or Subgraph(rules.acyclic, size=1)
        return cls(table, start, derived.edge, domain.accepting, meanings, subgraph)

    @classmethod
    def of(cls, problem: Problem) -> Labellings:
        """For a problem that is given by a table, and treats all vertices alike."""
        assert not callable(problem.start_choices) and not callable(problem.accept)
        found = cls(problem.table, problem.start_choices, problem.edge or (), problem.accept)
        if isinstance(problem, connected.FewCycles):
            return replace(found, subgraph=connected.at_most(problem.most))
        if isinstance(problem, connected.Paths):
            # The solver's half-edges only prune. A path is a tree with degrees of at most 2.
            outside = (accepted for accepted in found.accepting if not accepted.inside)
            inside = (AcceptingLabel(degree, inside=True) for degree in range(3))
            found = replace(found, accepting=(*outside, *inside))
        return replace(found, subgraph=getattr(problem, "subgraph", None))

    @property
    def has_coefficients(self) -> bool:
        options = (*self.start, *self.edge, *self.accepting)
        return not self.table.is_plain or any(option.coefficient != 1 for option in options)

    @property
    def is_acyclic(self) -> bool:
        return self.subgraph is not None and self.subgraph.acyclic

    @property
    def components_have_sizes(self) -> bool:
        return self.subgraph is not None and self.subgraph.size != 0

    @property
    def is_sized(self) -> bool:
        options = (*self.edge, *self.accepting)
        return self.components_have_sizes or any(option.size for option in options)

    @property
    def starts_fix_the_edges(self) -> bool:
        """Whether every partial solution has starts, and those leave each edge one choice at most.

        Then there are only 2^O(n) partial solutions.
        """
        if self.has_coefficients:
            return False
        starts = [choice.labels[0] for choice in self.start]
        fitting = [[s for s in starts if row[s] is not None] for row in self.table.cells]
        ends = (product(*(fitting[a] for a in choice.labels[:2])) for choice in self.edge)
        return all(fitting) and max(Counter(p for ps in ends for p in ps).values(), default=0) <= 1

    @property
    def few_edges_have_sizes(self) -> bool:
        """Whether only O(n) edges of a partial solution can add to its size."""
        sized = [choice for choice in self.edge if choice.size]
        if self.is_acyclic:
            sized = [choice for choice in sized if not choice.link]
        return all(self._has_nilpotent(choice.labels[:2]) for choice in sized)

    def _has_nilpotent(self, labels: Iterable[int]) -> bool:
        """Whether a vertex can take one of these labels only a bounded number of times."""
        return self.table.is_plain and any(_is_nilpotent(self.table.cells, a) for a in labels)


def _is_nilpotent(cells: Sequence[Sequence[int | None]], label: int) -> bool:
    power: int | None = label
    for _ in cells:
        power = None if power is None else cells[power][label]
    return power is None
