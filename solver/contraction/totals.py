"""Hold a large total in the values of the tables, in place of their keys.

As a key, a total with B labels makes B times the entries, and a join tries up to B² times the
pairs. As the degree of a polynomial in the values, it needs no pairing, only arithmetic on arrays.

Take the largest independent set of an edge a - b, where a costs 3, b costs 5 and the budget is 4.
Choosing a is worth the size 1 at degree 3, and choosing b passes the cap. So the root has the size
0 at degree 0, and 1 at degree 3. The answer is the best size at an accepted degree.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.base import WORD_SIZES, Packed
from ...algebra.packed.by_total import SizesByTotal
from ...algebra.packed.elements import Terms
from ...algebra.tables.grids import SumTable
from ..engine.degrees import ByDegree, best_solution
from ..engine.valuations import BySize
from ..model.column import Column
from ..model.network import Assignment, Choice, Network
from ..model.question import QUERIES, Question
from ..model.settings import Settings
from ..plan import costs
from ..plan.plan import Plan
from ..plan.ranges import NEUTRAL, size_limit, term_pairs
from .contract import Contraction
from .readouts import Partial, Readout, Start
from .semirings import CountsBySize, MinPlus, Moduli, PackedSemiring

_SPARSEST = 16  # With more counts for each label, the values would be nearly empty.
_QUICK_OPTIMUM, _QUICK_COUNT = 5.0, 0.5
"""A run of fewer seconds is not worth a second forecast. That of an optimum takes about one."""


def is_quicker(in_values: Contraction, keyed: Contraction) -> bool:
    """The keyed one may win, since only keys can be pruned, and a count's polynomial has no cap."""
    if not keyed.settings.tuning.total_labels:
        return True
    finds_optimum, seconds = not keyed.question.counts, inf
    with suppress(LimitError):
        seconds = in_values.forecast().seconds
        if seconds < (_QUICK_OPTIMUM if finds_optimum else _QUICK_COUNT):
            return True
        # A search of its own would take as long as the slower run allows.
        keyed.adopt(in_values.job.plan.order)
    with suppress(LimitError):
        # A count is not pruned, so the plan's own estimate can save it a pilot run.
        may_win = finds_optimum or keyed.division().seconds < seconds
        return not (may_win and keyed.forecast().seconds < seconds)
    return True


@dataclass(frozen=True)
class TotalInValues:
    network: Network
    """The total has a single label here. All vertices, factors and choices keep their places."""
    degrees: Column[tuple[int, ...]]
    """For each factor, what each of its choices adds to the total."""
    vertex: int
    table: SumTable
    accepted: dict[int, int]
    """The accepted degrees up to the cap, each with its place among the accepting labels."""

    @classmethod
    def of(cls, network: Network, question: Question, settings: Settings) -> TotalInValues | None:
        """For the network's largest total that is a single sum, if it has one that is large.

        It serves an optimum or a plain count. A fast join needs the total in the keys.
        """
        is_served = not question.counts or question == QUERIES["count"]
        if not is_served or network.full or settings.join == "fast":
            return None
        sums = {
            vertex: table
            for vertex in range(len(network) - network.totals, len(network))
            if isinstance(table := network.domains[vertex].table, SumTable)
            and len(table) > max(settings.tuning.total_labels, table.cap // _SPARSEST)
        }
        if not sums or size_limit(network) > WORD_SIZES:
            return None
        total, table = max(sums.items(), key=lambda item: len(item[1]))
        factors, counts = network.factors, table.counts.tolist()
        found = np.flatnonzero(factors.vertices == total)
        owners, places = factors.offsets.searchsorted(found, "right") - 1, np.full(len(factors), -1)
        places[owners] = found - factors.offsets[owners]
        placed = factors.choices.paired(Column.of(places.tolist()))

        def degrees(choices: tuple[Choice, ...], at: int) -> tuple[int, ...]:
            return tuple(counts[choice.labels[at]] if at >= 0 else 0 for choice in choices)

        def freed(choices: tuple[Choice, ...], at: int) -> tuple[Choice, ...]:
            if at < 0:
                return choices
            return tuple(
                c._replace(labels=(*c.labels[:at], 0, *c.labels[at + 1 :])) for c in choices
            )

        place = {a.label: at for at, a in enumerate(network.domains[total].accepting)}
        return cls(
            replace(
                network,
                domains=network.domains.changed({total: NEUTRAL}),
                factors=replace(factors, choices=placed.map(lambda kind: freed(*kind))),
            ),
            placed.map(lambda kind: degrees(*kind)),
            total,
            table,
            {degree: place[a] for degree, a in enumerate(table.label_of.tolist()) if a in place},
        )

    def contraction(self, keyed: Contraction) -> Contraction:
        """What can replace `keyed`, the contraction that has the total in its keys."""
        given = keyed.graph, keyed.settings
        if keyed.question.counts:
            return Contraction(self.sized_by_degree, CountsByTotal(self), BySize(), *given)
        return Contraction(self.network, MinPlusByTotal(self), self.valuation, *given, _WITNESS)

    @cached_property
    def valuation(self) -> ByDegree:
        return ByDegree(self.degrees.lookup(iter))

    def restored(self, solution: Assignment) -> Assignment:
        """The same solution, in the network in which the total has all its labels."""
        degree = min(self.valuation.degrees.at(solution.choices).sum(), self.table.cap)
        accepting = np.array(solution.accepting)
        accepting[self.vertex] = self.accepted[degree]
        return solution._replace(accepting=accepting)

    @cached_property
    def sized_by_degree(self) -> Network:
        """The network in which a solution's size is its degree, without the cap."""
        network, factors = self.network, self.network.factors
        choices = factors.choices.paired(self.degrees).map(
            lambda kind: tuple(c._replace(size=degree) for c, degree in zip(*kind, strict=True))
        )
        return replace(
            network,
            weights=Column.repeat(0, len(network)),
            factors=replace(factors, choices=choices, weights=Column.repeat(1, len(factors))),
            subgraph=network.subgraph and network.subgraph._replace(weight=0),
        )


class CountsByTotal(CountsBySize):
    """The number of solutions whose total is accepted, read off the polynomial of the degrees."""

    def __init__(self, total: TotalInValues) -> None:
        super().__init__(total.sized_by_degree, QUERIES["polynomial"])
        self.total = total

    def lift(self, images: Mapping[Moduli, Terms]) -> Terms:
        terms, accepted, cap = super().lift(images), self.total.accepted, self.total.table.cap
        count = sum(n for degree, n in terms.items() if min(degree, cap) in accepted)
        return {0: count} if count else {}


class MinPlusByTotal(MinPlus):
    """As MinPlus, among the solutions whose total is accepted."""

    def __init__(self, total: TotalInValues) -> None:
        # An entry has a size for each degree, so no one size shows that another entry beats it.
        super().__init__(total.network, QUERIES["polynomial"])
        saturates = bool(total.table.label_of[-1] >= 0)
        self.values = SizesByTotal(self.limit, total.table.cap, saturates)
        self.total = total

    def packed(self, moduli: Moduli) -> Packed:
        return self.values

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        return costs.CONVOLUTION + self.values.cap * costs.CONVOLVED

    def seconds(self, plan: Plan, moduli: int) -> float:
        reach = self.total.degrees.array(lambda degrees: max(degrees, default=0)).sum()
        terms = term_pairs(plan, reach, self.values.cap)
        return plan.pairs * costs.CONVOLUTION + terms * costs.CONVOLVED


def _witness(start: Start, semiring: PackedSemiring, moduli: Moduli) -> Partial:
    assert isinstance(semiring, MinPlusByTotal)
    forward = start(semiring.values)
    root, wanted = semiring.values.unpack(forward.run().values), semiring.total.accepted
    accepted = [(size, degree) for row in root for degree, size in row.items() if degree in wanted]
    if not accepted:
        return Partial({}, [])
    size, degree = min(accepted)
    solution = forward.stepper.leaves.solution(best_solution(forward, degree))
    return Partial({(): {size: 1}}, [], assignment=solution)


_WITNESS = Readout(_witness, keeps=True, passes=2)
