"""What each rule of a grammar does to the tables of one problem.

A piece's table has the least size for each labelling of its boundary. As in `contract`, the
vertices of the boundary have yet to start and to be accepted. For a maximum, all sizes are negated.
"""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...algebra.errors import InputError, LimitError
from ...algebra.tables.table import JoinTable
from ...solver.contraction.contract import contract
from ...solver.contraction.semirings import MinPlus
from ...solver.engine.valuations import BySize
from ...solver.model.graph import Graph
from ...solver.model.memory import format_bytes
from ...solver.model.network import AcceptingLabel, Choice, Domain, Factor, Network
from ...solver.model.question import QUERIES
from ...solver.model.settings import Settings
from ...solver.plan.domains import viable
from ...solver.problems import Problem
from ...solver.problems.cliques import CliquePartition
from ...solver.problems.problem import DefinedProblem
from .classes import Gluing, GraphClass

MOST_LABELS, MOST_SIZE = 100, 10**4
_BYTES_PER_TERM = 400  # A rule has about one term for each labelling of its parts.

Labels = tuple[int, ...]

DEGREE_ONE = Problem(
    "leaves",
    labels=["0", "1", "2"],
    join=[["0", "1", "2"], ["1", "2", "2"], ["2", "2", "2"]],
    start=["0"],
    edge=[("1", "1")],
    accept={"0": 0, "1": 1, "2": 0},
    query="min",
)
"""Its only solution has the number of leaves as its size."""


class OneTable(NamedTuple):
    """A problem that is the same at every vertex and edge, without its useless labels."""

    sign: int
    """1 for a minimum, and -1 for a maximum."""
    labels: list[str]
    join: list[list[int | None]]
    start: list[int]
    edge: list[tuple[int, int, int]]
    accept: list[tuple[int, int]]
    """In these two, the size comes last."""

    @classmethod
    def of(cls, problem: Problem) -> OneTable:
        if not (sign := QUERIES[problem.query].sign) or problem.query == "polynomial":
            raise InputError(
                f"a letter stands for a minimum or a maximum, but the query of {problem.name} is "
                f'{problem.query}. Give it query = "min" or "max"'
            )
        domain, choices = _on_one_edge(problem.for_one_solution)
        kept = np.flatnonzero(viable(domain)).tolist()
        if len(kept) > MOST_LABELS:
            raise LimitError(f"{problem.name} has {len(kept)} labels; the limit is {MOST_LABELS}")
        if any(abs(option.size) > MOST_SIZE for option in (*choices, *domain.accepting)):
            raise LimitError(f"{problem.name} has a size above {MOST_SIZE:,}, which is the limit")
        new: dict[int | None, int] = {label: at for at, label in enumerate(kept)}
        return cls(
            sign,
            [str(domain.table.labels[a]) for a in kept],
            [[new.get(domain.table.cells[a][b]) for b in kept] for a in kept],
            [new[a] for a in domain.start if a in new],
            sorted(
                {(new[a], new[b], size) for (a, b), size, *_ in choices if {a, b} <= new.keys()}
            ),
            sorted({(new[a], size) for a, size, *_ in domain.accepting if a in new}),
        )

    def times(self, other: OneTable) -> OneTable:
        """Its solutions are the pairs of solutions, and their sizes add."""
        width = len(other.labels)
        rows = [(a, b) for a in self.join for b in other.join]
        return OneTable(
            self.sign,
            [f"{a},{b}" for a in self.labels for b in other.labels],
            [
                [None if c is None or d is None else c * width + d for c in a for d in b]
                for a, b in rows
            ],
            [a * width + b for a in self.start for b in other.start],
            [
                (a * width + c, b * width + d, s + t)
                for a, b, s in self.edge
                for c, d, t in other.edge
            ],
            [(a * width + b, s + t) for a, s in self.accept for b, t in other.accept],
        )

    @property
    def query(self) -> Literal["min", "max"]:
        return "min" if self.sign > 0 else "max"

    @property
    def largest_size(self) -> int:
        return max([1, *(abs(option[-1]) for option in (*self.edge, *self.accept))])


class GluingMaps:
    """An entry of a table is known by its row: the position of its labelling in `labellings`.

    The last label, one more than the problem has, is that of a vertex which has no edge yet. With
    several `copies`, the tables are for so many solutions at once, and the optimum is a multiple.
    """

    def __init__(
        self, problem: OneTable, copies: int, graphs: GraphClass, settings: Settings
    ) -> None:
        self.problem, self.copies, self._settings = problem, copies, settings
        self._table = reduce(OneTable.times, [problem] * copies)
        found = {rule: self._contracted(rule) for rule in graphs.rules}
        rows: dict[str, dict[Labels, int]] = {kind: {} for kind in graphs.kinds}

        def in_rows(rule: Gluing, terms: list[tuple[list[Labels], int]]) -> list[tuple[int, ...]]:
            """The terms whose parts' labellings are known to occur. Then so does the result's."""
            parts, made = [rows[kind] for kind, _ in rule.parts], rows.setdefault(rule.kind, {})
            return [
                (*map(dict.__getitem__, parts, labels), made.setdefault(result, len(made)), size)
                for (*labels, result), size in terms
                if all(map(dict.__contains__, parts, labels))
            ]

        self.terms: dict[Gluing, list[tuple[int, ...]]] = {}
        """For each rule: a row of each part, a row of the result, and the added size."""
        while True:  # Until no new labelling turns up.
            known = sum(map(len, rows.values()))
            self.terms = {rule: in_rows(rule, terms) for rule, terms in found.items()}
            if sum(map(len, rows.values())) == known:
                break
        self.labellings = {kind: list(labellings) for kind, labellings in rows.items()}
        self.final_weights: dict[str, list[tuple[int, int]]] = {}
        """For each kind of whole graph: the rows that can be accepted, and the added size."""
        for kind in graphs.whole:
            closing = Gluing("", "", ((kind, graphs.kinds[kind]),))
            terms = in_rows(closing, self._contracted(closing))
            self.final_weights[kind] = [(row, size) for row, _, size in terms]

    def _contracted(self, rule: Gluing) -> list[tuple[list[Labels], int]]:
        """The labellings of each part and of the result, with the least size that the rule adds.

        A part's label at a vertex is repeated on a new vertex, which stays in the boundary.
        """
        sign, labels, join, start, edge, accept = self._table
        vertex, blank = rule.vertices.index, len(labels)
        cells = [*([*row, a] for a, row in enumerate(join)), list(range(blank + 1))]
        accepting = tuple(AcceptingLabel(a, sign * size) for a, size in accept)
        domain = Domain(
            JoinTable.from_cells(range(blank + 1), cells), tuple(start) or (blank,), accepting
        )
        along = tuple(Choice((a, b), sign * size) for a, b, size in edge)
        repeated = tuple(Choice((a, a)) for a in range(blank + 1))
        given = [vertex(letter) for _, letters in rule.parts for letter in letters]
        check_memory(_BYTES_PER_TERM * len(cells) ** len(given), self._settings.memory)
        repeats = range(len(rule.vertices), len(rule.vertices) + len(given))
        factors = [
            *(Factor((vertex(u), vertex(v)), along) for u, v in rule.edges),
            *(Factor(pair, repeated) for pair in zip(given, repeats, strict=True)),
            *(Factor((vertex(v),), (Choice((blank,)),)) for v in rule.boundary),
        ]
        network = Network.of([domain] * repeats.stop, factors)
        boundary = [*repeats, *map(vertex, rule.boundary)]
        least = MinPlus(network, QUERIES["min"])
        table = contract(network, least, BySize(), boundary, settings=self._settings)
        cuts = np.cumsum(
            [0, *(len(letters) for _, letters in rule.parts), len(rule.boundary)]
        ).tolist()
        return [
            ([key[a:b] for a, b in pairwise(cuts)], min(sizes))
            for key, sizes in sorted(table.entries.items())
        ]


def check_memory(needed: int, memory: int) -> None:
    if needed > memory:
        raise LimitError(f"the memory limit of {format_bytes(memory)} was reached")


def _on_one_edge(problem: Problem) -> tuple[Domain, tuple[Choice, ...]]:
    """A vertex's domain and an edge's choices, if those are the same in all graphs."""
    edge, refusal = Graph(range(2), [(0, 1)]), f"no one table states {problem.name} on all graphs"
    if isinstance(problem, DefinedProblem):
        derived = problem.derived()
        if problem.directed or not derived.is_whole:
            raise InputError(f"{refusal}: it has directions, totals or a subgraph")
        if derived.may_fail:
            problem.for_family(edge, has_hubs=True)  # It raises an error that any degree can cause.
        return derived.domain, derived.edge
    network = problem.for_family(edge, has_hubs=True)
    if isinstance(problem, CliquePartition) or network.subgraph:
        raise InputError(f"{refusal}: it is about cliques or a subgraph")
    if network.has_coefficients:
        raise InputError(f"{problem.name} has coefficients, so it has no optimum")
    if problem.edge is None:
        raise InputError(f"{problem.name} says nothing of edges")
    return network.domains[0], problem.edge
