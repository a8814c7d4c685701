"""Small networks, and the modes that together take every path of a large run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import cycle, islice, product
from random import Random
from typing import NamedTuple

import networkx as nx

from ...algebra.support.jit import compiling
from ...algebra.tables.table import JoinTable
from ...solver.contraction.questions import answer
from ...solver.model.column import Column
from ...solver.model.graph import Graph, as_graph
from ...solver.model.network import AcceptingLabel, Choice, Domain, Factor, Network
from ...solver.model.question import Outcome, Question
from ...solver.model.settings import Settings
from ...solver.model.tuning import Tuning
from ...solver.problems import resolve_problem
from ..checks.exhaustion import compare, for_all
from ..core.verdict import Verdict, all_of
from . import reference


class Mode(NamedTuple):
    name: str
    tuning: Tuning
    compiled: bool = True
    join: str = "direct"

    def but(self, **thresholds: object) -> Mode:
        return self._replace(tuning=self.tuning._replace(**thresholds))

    @contextmanager
    def settings(self) -> Iterator[Settings]:
        with compiling(self.compiled):
            yield Settings(1 << 30, self.join, seed=0, tuning=self.tuning)


_STEPWISE = Tuning(
    large=True,
    tiny_pairs=0,
    batch_pairs=8,
    block_entries=3,
    small_scope=2,
    thin_entries=0,
    sample_entries=4,
    most_final_weights=4,
)
PLAIN = Mode("without numba", Tuning(large=False, tiny_pairs=8), compiled=False)
LONG_KEYS = Mode("with long keys", Tuning(large=False, key_bits=-1), compiled=False)
CIRCUITS = Mode("in circuits", Tuning(large=True, circuit_rows=40, thin_entries=0))
BLOCKS = Mode("in blocks", _STEPWISE)
SLICES = Mode("in slices", _STEPWISE._replace(tiny_pairs=4, slices=3))
FAST = Mode("with fast joins", _STEPWISE, join="fast")

TABLES = (
    JoinTable("01ab", ["01--", "11--", "--ab", "--b-"]),  # Two classes, so it can be sliced.
    JoinTable.from_operation(range(3), lambda a, b: min(a + b, 2)),
    JoinTable.from_operation(range(3), lambda a, b: (a + b) % 3),
    JoinTable("abt", ["att", "tbt", "ttt"]),  # No unit.
    JoinTable("01", ["01", "1-"]),
)
PRISM = nx.circular_ladder_graph(3)
_WIDE = (
    # Steps stay pending, until one touches the vertices that tell the blocks apart.
    nx.from_dict_of_lists({0: [1, 3, 4], 1: [2, 4], 2: [3, 4], 3: [4], 4: [5], 5: []}),
    # Subtrees meet on three vertices.
    nx.Graph([(hub, other) for hub in range(3) for other in range(hub + 1, 6)]),
    # Subtrees meet, and each has a vertex of its own.
    nx.from_dict_of_lists({0: [1, 2, 5], 1: [2, 3, 4], 2: [], 3: [4], 4: [5], 5: []}),
)
_EARS = (3, 0, 1), (4, 1, 2), (5, 2, 0)  # Scopes that make subtrees meet.
_SOLUTIONS = range(6, 200)


@dataclass(frozen=True)
class Specimen:
    name: str
    network: Network = field(repr=False)
    graph: Graph = field(repr=False)
    solutions: list[reference.Solved] = field(repr=False)

    def __str__(self) -> str:
        return self.name

    def weighted(self, weights: Sequence[int], name: str = "") -> Specimen:
        """The vertices and then the factors take these weights in turn."""
        network, supply = self.network, cycle(weights)
        of_vertices, others = (
            Column.of(islice(supply, len(part))) for part in (network, network.factors)
        )
        network = replace(
            network, weights=of_vertices, factors=replace(network.factors, weights=others)
        )
        return replace(self, name=f"{self}, weighted {name or list(weights)}", network=network)

    def answers(self, question: Question, settings: Settings) -> Verdict:
        """Whether a run gives the defined answer and, if it has one, a witness that attains it."""
        return self.has(answer(self.network, self.graph, question, settings), question)

    def has(self, outcome: Outcome, question: Question) -> Verdict:
        wanted = reference.answer(self.network, self.solutions, question)
        found = {name: getattr(outcome, name) for name in wanted}
        if outcome.assignment:
            best = reference.best_solutions(self.network, self.solutions, question)
            witness = tuple(tuple(map(int, part)) for part in outcome.assignment)
            found["witness"] = any(solved.assignment == witness for _, solved in best)
            wanted["witness"] = True
        return compare(str(question), found, wanted, "the answer", question=question._asdict())


def named(modes: Sequence[Mode]) -> str:
    return " / ".join(mode.name for mode in modes)


def built_in(name: str, graph: nx.Graph) -> Specimen:
    numbered = as_graph(graph)
    network = resolve_problem(name).network(numbered)
    return Specimen(
        f"{name} on {graph.edges}", network, numbered, list(reference.every_solution(network))
    )


def on_wide_graphs(*names: str) -> list[Specimen]:
    return [built_in(name, graph) for name in names for graph in (PRISM, *_WIDE)]


@cache
def arbitrary(seed: int, kinds: int = 2) -> Specimen:
    """A network with so many tables, perhaps a total, and a moderate number of solutions."""
    random = Random(seed)
    while True:
        network = _random_network(random, random.sample(TABLES, kinds), totals=int(seed % 3 == 0))
        solutions = list(islice(reference.every_solution(network), _SOLUTIONS.stop))
        if len(solutions) in _SOLUTIONS:
            graph = Graph(range(len(network) - network.totals), ())
            return Specimen(f"arbitrary({seed}, {kinds})", network, graph, solutions)


def in_each_mode(
    check: Callable[[Specimen, Settings], Verdict],
    cases: Iterable[Specimen],
    modes: Sequence[Mode],
    what: str,
) -> Verdict:
    """`what` is the scope of one check."""
    scope = f"{what}, by the default engine {named(modes)}"

    def in_one_mode(case: Specimen, mode: Mode) -> Verdict:
        with mode.settings() as settings:
            return check(case, settings).given(mode=mode.name)

    def holds(case: Specimen) -> Verdict:
        return all_of((in_one_mode(case, mode) for mode in modes), scope)

    return for_all(holds, cases, "chosen networks", name="network")


def _random_network(random: Random, tables: Sequence[JoinTable], totals: int) -> Network:
    """A label is accepted in 0 to 2 ways, sizes have either sign, and factors have 0 to 3 ends."""
    sizes, domains, factors = (0, 0, 1, 2, -1), [], []
    for table in random.choices(tables, k=6):
        labels = range(len(table))
        start = random.choice([table.unit or (0, 1), (random.choice(labels),)])
        ended = (label for label in labels for _ in range(random.choice([0, 1, 1, 1, 2])))
        domains.append(
            Domain(table, start, tuple(AcceptingLabel(a, random.choice(sizes)) for a in ended))
        )
    others = [tuple(random.sample(range(6), arity)) for arity in random.choices(range(4), k=2)]
    for scope in (*_EARS, *others):
        rows = list(product(*(range(len(domains[vertex].table)) for vertex in scope)))
        rows = random.sample(rows, min(len(rows), random.randint(2, 5)))
        factors.append(Factor(scope, tuple(Choice(row, random.choice(sizes)) for row in rows)))
    return Network.of(domains, factors, totals=totals)
