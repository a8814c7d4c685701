"""Dynamic programming on a nice tree decomposition (§2.2), for each variant of a problem."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ...algebra.errors import InputError
from ...algebra.rings.numbers import rational
from ..decomposition.tree import TreeDecomposition
from ..model.network import Network
from ..model.question import ONLY_SUMS, QUERIES, Outcome, Question
from ..model.settings import JOINS
from .clipping import window_per_vertex
from .joiner import Joiner
from .memory import check_width, estimate_memory
from .nice import NodeKind, make_nice
from .nodes import Recurrences
from .sizes import rescale
from .subgraphs import SubgraphEncoding, SubgraphRecurrences
from .tables.semirings import CountedMinima, Minima, Polynomials, Table, TableSemiring
from .witness import trace

ANSWERED = [name for name, question in QUERIES.items() if not question.marginals]
MEMORY = 4 * 2**30


def run(
    network: Network,
    decomposition: TreeDecomposition,
    query: str,
    join: str = "auto",
    memory: int = MEMORY,
) -> Outcome:
    """Answer a query. Some bag must hold each factor's vertices.

    Raises LimitError at once if the tables would not fit in `memory` bytes. The range of sizes in
    an optimising fast join is read off its two tables, so that is checked just before each join.
    """
    if query not in ANSWERED:
        raise InputError(f"the textbook engine answers {', '.join(ANSWERED)}; not {query!r}")
    if join not in JOINS:
        raise InputError(f"the join is one of {', '.join(JOINS)}; not {join!r}")
    if network.has_coefficients and not QUERIES[query].is_sum:
        raise InputError(ONLY_SUMS)
    # A vertex may have no start label, or even no labels.
    starts = all(domain.start for domain in network.domains.kinds)
    if not starts or (network.subgraph and not network.subgraph.states):
        return _no_solution(QUERIES[query])
    return Programme(network, decomposition, query, join, memory).answer()


class Programme:
    """A run whose tables are known to fit the memory. The paper's claims inspect its tables."""

    def __init__(
        self,
        network: Network,
        decomposition: TreeDecomposition,
        query: str,
        join: str = "auto",
        memory: int = MEMORY,
    ) -> None:
        labels = min((len(domain.table) for domain in network.domains.kinds), default=1)
        check_width(labels, decomposition.width, memory)
        self.question = question = QUERIES[query]
        self.wants_witness = not question.counts
        self.encoding = network.subgraph and SubgraphEncoding(
            network, network.subgraph, decomposition
        )
        recurrences = Recurrences
        if self.encoding:
            network, decomposition = self.encoding.network, self.encoding.tree
            recurrences = partial(SubgraphRecurrences, encoding=self.encoding)
        self.scaled = rescale(network, question.sign)
        self.semiring = _semiring(question, self.scaled.largest)
        self.rules = recurrences(self.scaled.network, make_nice(decomposition), self.semiring)
        budget = estimate_memory(self.rules, memory, keep_tables=self.wants_witness)
        window = window_per_vertex(network) if query in ("min", "count-min") else None
        self.joiner = Joiner(self.semiring, join, budget, window)

    def tables(self) -> Iterator[Table]:
        """Yield the table of each node in turn. The last is the root's."""
        waiting: dict[int, Table] = {}
        for at, node in enumerate(self.rules.nodes):
            children = (waiting.pop(child) for child in node.children)
            match node.kind:
                case NodeKind.LEAF:
                    waiting[at] = self.rules.leaf()
                case NodeKind.INTRODUCE:
                    waiting[at] = self.rules.introduce(node, *children)
                case NodeKind.FORGET:
                    waiting[at] = self.rules.forget(node, *children)
                case NodeKind.JOIN:
                    left, right = children
                    waiting[at] = self.joiner(left, right, [self.rules.tables[v] for v in node.bag])
            yield waiting[at]

    def answer(self) -> Outcome:
        """Read the answer off the root."""
        kept = list(self.tables() if self.wants_witness else deque(self.tables(), maxlen=1))
        root = kept[-1]
        for index in self.rules.due[-1]:
            root = self.rules.update(root, (), self.rules.factors[index])
        if not self.semiring.support(root):
            return replace(_no_solution(self.question), joins=self.joiner.done)

        outcome = Outcome(exists=True, joins=self.joiner.done)
        entry: list[Any] = list(map(rational, root.tolist()))
        if self.question.best is None:
            outcome.sizes = {self.scaled.original(size): n for size, n in enumerate(entry) if n}
        else:
            outcome.optimum = self.scaled.original(entry[0]) if self.question.sign else None
            outcome.count = entry[-1] if self.question.counts else None
        if self.wants_witness:
            found = trace(self.rules, kept)
            outcome.assignment = self.encoding.decode(found) if self.encoding else found
        return outcome


def _semiring(question: Question, largest: int) -> TableSemiring:
    if question.is_sum:
        return Polynomials()
    return CountedMinima(largest) if question.counts else Minima(largest)


def _no_solution(question: Question) -> Outcome:
    if question.best is None:
        return Outcome(exists=False, sizes={})
    return Outcome(exists=False, count=0 if question.counts else None)
