"""`formula`: one question about a problem on every member of a family."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

from ...algebra.errors import InputError, LimitError
from ..api.options import ProblemLike, Resources, takes
from ..api.queries import solve
from ..api.request import check_choice, settings_for
from ..contraction.coefficients import with_whole_coefficients
from ..model.network import Network
from ..model.question import NO_BEST, QUERIES, Query
from ..problems import Problem, resolve_problem
from . import counts
from .family import Family, FamilyLike, resolve_family
from .layers import Room, layer_map
from .optima import Optima, periodic_optima
from .periodic import PeriodicFormula
from .recursive import RecursiveFormula, ring_for
from .results import Formula
from .sample import Sample

FORMULA_QUERIES = ("exists", "min", "max", "count", "count-min", "count-max", "polynomial")
MOST_SIZES_IN_A_LAYER = 10_000
_HALF_WAY = 100
"""The length of the search is not known in advance. It shows as half done after so many layers."""


@takes(Resources)
def formula(
    family: FamilyLike,
    problem: ProblemLike,
    query: Query | None = None,
    **options: Unpack[Resources],
) -> Formula:
    """Answer a query for every member of a family, with a proof.

    family: a name such as "grid:5xn" or "petersen:n,2", a family file, or a Family.
    query: exists, min, max, count, count-min, count-max or polynomial. By default, the problem's.
    memory, progress, time_limit: as for `solve`. workers and executor serve the first few members.

    The result's `status` is "unknown" if the search for a proof ends without one.

    >>> f = formula("petersen:n,2", "dominating-set", "min")
    >>> print(f)
    ceil(3*n/5) for every n ≥ 5
    >>> f(10**9)
    600000000
    >>> formula("grid:2xn", "dominating-set", "count").recurrence
    (3, 2, 2, -1, -1)
    """
    family, problem = resolve_family(family), resolve_problem(problem)
    check_choice("query", asked := problem.query if query is None else query, FORMULA_QUERIES)
    for name in ("decomposition", "checkpoint"):
        if options.get(name) is not None:
            raise InputError(f"a {name} belongs to one graph, so a formula takes none")
    search = _Search(family, problem, asked, options)
    return search.recurrence() if QUERIES[asked].counts else search.closed_form()


class _Search:
    """The map gives the members with `length` + t layers, for every t ≥ 0."""

    def __init__(self, family: Family, problem: Problem, query: Any, options: Resources) -> None:
        self.asked, self.options, question = (family, problem, query), options, QUERIES[query]
        self.family, self.query, self.rounds = family, query, 0
        self.problem = problem if question.counts else problem.for_one_solution
        sample = Sample.of(family.pattern, self.problem.reach)
        network, scale, rise = self._network(sample.length), 1, 1
        self.settings = settings_for(family.pattern.member(sample.length), options)
        if network.has_coefficients:
            if not question.is_sum:
                raise InputError(f"{NO_BEST}. The queries count and polynomial remain")
            network, scale = with_whole_coefficients(network)
            rise = with_whole_coefficients(self._network(sample.length + 1))[1] // scale
        network, self.unit = question.minimising(network)
        self.room = Room(self.settings.memory)
        recording = replace(self.settings, progress=lambda fraction: self._report(fraction / 3))
        with network.naming_cause():
            self.layers, self.length = layer_map(network, sample, recording, self.room)
        self.denominators = scale // rise ** (sample.length - self.length), rise
        """Clearing fractions multiplied each count by the first, and by the second per layer."""

    def closed_form(self) -> Formula:
        values, _, period = self._optima
        if self.query == "exists":
            computed = [*self._small(), *(size is not None for size in values)]
        else:
            optima = (None if size is None else size * self.unit for size in values)
            computed = [*self._small(), *optima]
        if period is None:
            return Formula(*self.asked, self._about_optima(), computed)
        return PeriodicFormula(*self.asked, self._method(self._about_optima()), computed, period)

    def recurrence(self) -> Formula:
        at_start, by_layer = (Fraction(1, denominator) for denominator in self.denominators)
        ring, counts_optima = ring_for(self.query), self.query in ("count-min", "count-max")
        if self.query == "count":
            found = counts.all_solutions(self.layers, self.room, self._tick)
        elif self.query == "polynomial":
            layers, lowest, rise = self.layers.with_sizes_from_zero()
            span = sum(max(map(max, step.weights), default=0) for step in layers.layer)
            if span > MOST_SIZES_IN_A_LAYER:
                raise LimitError(
                    f"a layer's sizes span more than {MOST_SIZES_IN_A_LAYER:,}, the limit"
                )
            found = counts.by_size(layers, self.room, self._tick)
            at_start, by_layer = {lowest: at_start}, {rise: by_layer}
        else:
            found = counts.optimal_solutions(self.layers, self._optima, self.room, self._tick)

        def scaled(terms: Any, factor: Any) -> Iterator[Any]:
            for term in terms:
                yield ring.mul(term, factor)
                factor = ring.mul(factor, by_layer)

        computed = [*self._small(), *scaled(found.values, at_start)]
        if found.shortest is None:
            if counts_optima and self._optima.period is None:
                return Formula(*self.asked, self._about_optima(), computed)
            why = f"the tables obey no recurrence of order up to {counts.MOST_ORDER:,}"
            return Formula(*self.asked, why, computed)
        coefficients = list(scaled(found.shortest, by_layer))
        while coefficients and not coefficients[-1]:
            coefficients.pop()
        tables, order, reasons = "the tables", len(found.of_tables), []
        if counts_optima:
            reasons.append(self._about_optima())
            reasons.append("so the same transitions attain the best sizes in every later period")
            tables = "taken one period apart, the tables that count those optima"
        reasons.append(
            f"{tables} obey a linear recurrence of order {order}: it was checked once in exact "
            "arithmetic, and applying the map to that equation carries it on for ever. So the "
            "answers obey it, and so does the error of the recurrence that is stated for them. "
            "That error is 0 for enough members in a row to stay 0"
        )
        return RecursiveFormula(*self.asked, self._method(*reasons), computed, coefficients)

    @cached_property
    def _optima(self) -> Optima:
        return periodic_optima(self.layers, self._tick)

    def _about_optima(self) -> str:
        values, start, period = self._optima
        if period is None:
            return f"the tables show no period up to n = {self.length + len(values)}"
        span = "layer" if period == 1 else f"{period} layers"
        return (
            f"from n = {self.length + start} on, the best size in each entry changes by a fixed "
            f"amount every {span}. It does so twice in a row, and no entry is computed from one "
            "that changes at a better rate, so it does so for ever"
        )

    def _method(self, *reasons: str) -> str:
        sentences = [f"the table between two layers has {self.layers.entries:,} entries", *reasons]
        if self.length > self.family.first:
            sentences.append(f"members below n = {self.length} were solved one by one")
        return ". ".join([sentences[0], *(s[0].upper() + s[1:] for s in sentences[1:])])

    def _network(self, length: int) -> Network:
        pattern = self.family.pattern
        return self.problem.for_family(pattern.member(length), has_hubs=pattern.fixed > 0)

    def _small(self) -> Iterator[Any]:
        """The answers for the members that are too short for the map."""
        options: Any = {**self.options, "progress": None, "memory": self.settings.memory}
        field = {"min": "optimum", "max": "optimum", "exists": "exists", "polynomial": "sizes"}
        for n in range(self.family.first, self.length):
            result = solve(self.family.pattern.member(n), self.problem, self.query, **options)
            yield getattr(result, field.get(self.query, "count"))

    def _tick(self) -> None:
        self.rounds += 1
        self._report(1 - 2 / 3 * _HALF_WAY / (_HALF_WAY + self.rounds))

    def _report(self, fraction: float) -> None:
        if self.settings.progress:
            self.settings.progress(fraction)
