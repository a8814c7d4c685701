"""The three arguments that turn a finite computation into a formula for every n."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import islice, product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ...algebra.linear.recurrences import next_term
from ...algebra.packed.elements import Counts, LeastTerms, Terms
from ...algebra.rings import ZZ
from ...solver.api.queries import solve
from ...solver.families import Family, counts, formula
from ...solver.families.layers import Room
from ...solver.families.optima import SizeSweep, periodic_optima
from ...solver.families.recursive import SizePolynomials
from ...solver.families.transfer import LayerMap, Transitions
from ..checks.exhaustion import METHOD, compare
from ..checks.smt import for_all_integers
from ..core.claims import claim
from ..core.verdict import Verdict, all_of

Matrix = list[list[Terms]]

_FAR = 150  # What was proved is compared with so many powers.


class _System(NamedTuple):
    """The sequence end · matrix^t · start. An empty polynomial is no transition."""

    start: list[Terms]
    matrix: Matrix
    end: list[Terms]

    @property
    def layers(self) -> LayerMap:
        parts = [[entry] for entry in self.start], self.matrix, [self.end]
        return LayerMap(*([_transitions(part)] for part in parts))

    def tables(self, ring: LeastTerms) -> Iterator[list[Terms]]:
        table = self.start
        while True:
            yield table
            table = [_dot(ring, row, table) for row in self.matrix]

    def answers(self, ring: LeastTerms, count: int) -> list[Terms]:
        return [_dot(ring, self.end, table) for table in islice(self.tables(ring), count)]


@claim("formula:period")
def period() -> Verdict:
    """Let B be min-plus linear, with Bx = x + d and B(x + d) = x + 2d. If no entry is computed from
    one with a smaller d, then B(x + kd) = x + (k + 1)d for every k ≥ 0.
    """

    def lemma(
        logic: Any, y: Any, d: Any, a: Any, rate: Any, best: Any, its_rate: Any, k: Any
    ) -> Any:
        """An entry is the minimum y of lines a + k·rate. At k = 1, the line `best` attains it."""
        premises = [k >= 0, a >= y, best >= y, rate >= d, its_rate >= d, best + its_rate == y + d]
        return premises, logic.all(a + k * rate >= y + k * d, best + k * its_rate == y + k * d)

    proof = for_all_integers(lemma, "every matrix, table and k")
    runs = all_of(
        map(_periods_are_right, _systems(120, signed=False)), "the code, on 120 small maps"
    )
    return proof.confirmed_by(runs)


@claim("formula:recurrence")
def recurrence() -> Verdict:
    """A recurrence that the first tables obey holds for all answers: for counts, for counts of
    optima and for polynomials. One that they do not obey is rejected.
    """
    plain = map(_optimal_counts_are_right, _systems(40, signed=False))
    signed = (
        check(s)
        for s in _systems(25, signed=True)
        for check in (_sums_are_right, _checks_are_right)
    )
    return all_of([*plain, *signed], "65 random maps on up to 4 entries, far past their proofs")


@claim("formula:layers")
def layers() -> Verdict:
    """Repeating the middle layer of one member gives the answers for the longer members."""
    ladder = [["a", "b"], ["a", "a", 1], ["b", "b", 1]]
    families = [
        Family([*ladder, ["a", "b", 1]]),
        Family(ladder, closed=True, twist={"a": "b", "b": "a"}),
        Family([["a", "a", 1], ["a", "a", 2]], closed=True),
        Family([["a", "a", 1], ["hub", "a"]], closed=True, fixed=["hub"]),
    ]
    problems = "dominating-set", "triangle-partition", "longest-path", "minimal-dominating-set"
    found = (
        compare(
            f"{problem} at n = 21",
            formula(family, problem, "count")(21),
            solve(family.graph(21), problem, "count").count,
            "the formula",
            edges=family.pattern.edges,
        )
        for family, problem in product(families, problems)
    )
    return all_of(
        found, "labels, cliques, partitions and sets, on open, closed, twisted and hub families"
    )


def _periods_are_right(system: _System) -> Verdict:
    """The proof must stand whichever periods are guessed, for the answers and for each entry."""
    ring, verdicts = LeastTerms(1), []
    rows = ([_dot(ring, system.end, table), *table] for table in islice(system.tables(ring), _FAR))
    sizes = [[min(terms, default=None) for terms in row] for row in rows]
    for guess in SizeSweep.likely_periods, lambda sweep: [1, 2, 3, 4, 12]:
        values, start, period = periodic_optima(system.layers, lambda: None, guess)
        found = [[value, *row[1:]] for value, row in zip(values, sizes, strict=False)]
        del found[start + 2 * (period or _FAR) :]
        while period and len(found) < _FAR:
            pairs = zip(found[-2 * period], found[-period], strict=True)
            found.append([None if a is None or b is None else 2 * b - a for a, b in pairs])
        verdicts.append(compare("the optima", found, sizes, "the period", map=system._asdict()))
        if period is None or start + 2 * period >= _FAR:
            verdicts.append(_untested(f"no period was proved within {_FAR} powers"))
    return all_of(verdicts)


def _optimal_counts_are_right(system: _System) -> Verdict:
    optima = periodic_optima(system.layers, lambda: None)
    found = counts.optimal_solutions(system.layers, optima, Room(1 << 30), lambda: None)
    wanted = [
        sum(terms.values()) for terms in system.answers(LeastTerms(1), len(found.values) + 60)
    ]
    return _continues(found, ZZ, wanted, system)


def _sums_are_right(system: _System) -> Verdict:
    ring, asked = SizePolynomials(None), (system.layers, Room(1 << 30), lambda: None)
    wanted = system.answers(ring, 25)
    totals = [sum(terms.values()) for terms in wanted]
    return all_of(
        [
            _continues(counts.by_size(*asked), ring, wanted, system),
            _continues(counts.all_solutions(*asked), ZZ, totals, system),
        ]
    )


def _checks_are_right(system: _System) -> Verdict:
    """Random guesses are seldom wrong, so here the check is given wrong ones."""
    transfer = system.layers.transfer(
        Counts(), lambda weights: Counts().pack([sum(terms.values()) for terms in weights])
    )
    right = list(counts.recurrent(transfer, Room(1 << 30), lambda: None).of_tables)
    tables = [
        np.array([sum(terms.values()) for terms in table], object)
        for table in islice(system.tables(LeastTerms(None)), 7)
    ]
    guesses = [right, right[:-1], [*right, 1], [c + 1 for c in right]]
    wanted = [not (tables[len(g)] - next_term(ZZ, g, tables[: len(g)])).any() for g in guesses]
    found = [counts.holds_for_tables(transfer, guess) for guess in guesses]
    return compare(
        "whether they hold", found, wanted, "the check", guesses=guesses, map=system._asdict()
    )


def _continues(found: counts.Recurrent, ring: Any, wanted: list[Any], system: _System) -> Verdict:
    values = list(found.values)
    while found.shortest is not None and len(values) < len(wanted):
        values.append(next_term(ring, found.shortest, values))
    verdict = compare(
        "the answers", values[: len(wanted)], wanted, "the recurrence", map=system._asdict()
    )
    if found.shortest is None or len(found.values) >= len(wanted):
        return all_of([verdict, _untested(f"no recurrence was proved within {len(wanted)} powers")])
    return verdict


def _untested(why: str) -> Verdict:
    """Answers that were all worked out one by one say nothing about a formula."""
    return Verdict("unknown", METHOD, "the answers past the proof", detail=why)


def _systems(count: int, signed: bool) -> Iterator[_System]:
    """Some sizes are large, so that an entry may keep one rate for long before it takes another."""
    for random in map(Random, range(count)):
        order, density = random.randint(1, 4), random.choice([0.35, 0.5, 0.8])
        sizes, factors = (
            ([0, 1, 2], [-3, -1, 1, 70_000]) if signed else ([0, 1, 2, 3, 9, 40], [1, 1, 2])
        )
        start, end, *matrix = (
            [
                {random.choice(sizes): random.choice(factors)} if random.random() < chance else {}
                for _ in range(order)
            ]
            for chance in [0.8, 0.8, *[density] * order]
        )
        yield _System(start, matrix, end)


def _transitions(matrix: Matrix) -> Transitions:
    cells = [(j, i) for i, row in enumerate(matrix) for j, terms in enumerate(row) if terms]
    sources, targets = np.array(cells, np.int32).reshape(-1, 2).T.copy()
    kinds, weights = np.arange(len(cells), dtype=np.int32), [matrix[i][j] for j, i in cells]
    return Transitions(sources, targets, kinds, weights, len(matrix[0]), len(matrix))


def _dot(ring: LeastTerms, row: list[Terms], table: list[Terms]) -> Terms:
    return reduce(ring.add, map(ring.mul, row, table), ring.zero)
