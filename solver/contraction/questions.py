"""The default engine: each query of `solve` as a semiring, a valuation and a readout."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ...algebra.rings.numbers import rational
from ..engine.valuations import BySize
from ..keys.partitions.forced_links import ForcedLinks
from ..model.graph import Graph
from ..model.network import Assignment, Network
from ..model.question import QUERIES, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan import costs
from ..plan.ranges import check_sizes
from .coefficients import with_whole_coefficients
from .contract import Contraction
from .readouts import MARGINALS, VALUES, WITNESS
from .semirings import CountsBySize, MinPlus
from .totals import TotalInValues, is_quicker

_FEW_KINDS = 16
_FEW_LANES, _WORTH_A_BOUND, _MOST_FOR_A_BOUND = 4, 3.0, 10.0  # The last two are seconds.


class Prepared(NamedTuple):
    """A contraction, and how to read the answer for a network that was rewritten to get it."""

    contraction: Contraction
    unit: int = 1
    """The contraction's sizes are to be multiplied by this."""
    denominator: int = 1
    """Its counts are to be divided by this."""
    restorers: Sequence[Callable[[Assignment], Assignment]] = ()
    """For each rewriting in turn, what takes a solution back to the network before it."""

    def outcome(self, question: Question) -> Outcome:
        contraction, unit, denominator, restorers = self

        def divided(count: int) -> Any:
            return count if denominator == 1 else rational(Fraction(count, denominator))

        table = contraction.table()
        terms = dict(sorted(table.entries.get((), {}).items())[: question.best])
        outcome = Outcome(exists=bool(terms), width=table.width, joins=table.joins)
        least = min(terms, default=0)
        if terms:
            outcome.optimum = least * unit
        if table.assignment:
            solution = contraction.job.leaves.evaluator.best(*table.assignment)
            for restore in reversed(restorers):
                solution = restore(solution)
            outcome.assignment = solution
        if question.counts:
            outcome.sizes = {size * unit: divided(count) for size, count in terms.items()}
            outcome.count = divided(sum(terms.values()))
        if question.marginals:
            network = contraction.network
            rows = table.marginals or [{}] * (len(network) + len(network.factors))
            outcome.marginals = [divided(row.get(least, 0)) for row in rows]
        return outcome


def forecast(network: Network, graph: Graph, question: Question, settings: Settings) -> Forecast:
    return _prepared(network, graph, question, settings).contraction.forecast()


def answer(network: Network, graph: Graph, question: Question, settings: Settings) -> Outcome:
    return _prepared(network, graph, question, settings).outcome(question)


def _prepared(network: Network, graph: Graph, question: Question, settings: Settings) -> Prepared:
    # A checkpoint belongs to the network that wrote it, so that is not rewritten for speed.
    may_rewrite, denominator, restorers = not settings.checkpoint, 1, []
    if network.has_coefficients:
        network, denominator = with_whole_coefficients(network)
    if may_rewrite and len(network.domains.kinds) > _FEW_KINDS:
        network = network.with_sizes_as_weights()
    if question.best is None or settings.join == "fast":
        check_sizes(network, question, "the fast join")
    network, unit = question.minimising(network)
    if may_rewrite and not question.counts and (forced := ForcedLinks.of(network)):
        network = forced.network
        restorers.append(forced.restored)
    semiring = (CountsBySize if question.counts else MinPlus)(network, question)
    readout = MARGINALS if question.marginals else VALUES if question.counts else WITNESS
    contraction = Contraction(network, semiring, BySize(), graph, settings, readout)
    if may_rewrite and (total := TotalInValues.of(network, question, settings)):
        in_values = total.contraction(contraction)
        if is_quicker(in_values, contraction):
            contraction = in_values
            restorers.append(total.restored)
    if network.subgraph and isinstance(counts := contraction.semiring, CountsBySize):
        _tighten_bound(counts, contraction)
    return Prepared(contraction, unit, denominator, restorers)


def _tighten_bound(counts: CountsBySize, contraction: Contraction) -> None:
    if counts.modulus_count * counts.points > _FEW_LANES:
        counts.bound = min(counts.bound, _relaxed_count(contraction) or counts.bound)


def _relaxed_count(contraction: Contraction) -> int | None:
    """The number of solutions without the subgraph's demands, if that is cheap to find.

    It bounds the count far better than the number of choices does, and so saves primes.
    """
    plan, settings, checkpoint = contraction.job.plan, contraction.settings, contraction.checkpoint
    if contraction.is_tight() and not (checkpoint and checkpoint.tasks):
        contraction.division()  # A hopeless run is refused before it gets a bound.
    seconds = plan.pairs * contraction.semiring.lanes * costs.LANE + plan.seconds
    if seconds < _WORTH_A_BOUND or contraction.network.has_coefficients:
        return None
    settings = replace(settings.for_task(), decomposition=settings.decomposition)
    relaxed, count = replace(contraction.network, subgraph=None), QUERIES["count"]
    cheaper = _prepared(relaxed, contraction.graph, count, settings)
    if cheaper.contraction.job.plan.pairs * costs.PAIR >= min(seconds / 8, _MOST_FOR_A_BOUND):
        return None
    return cheaper.outcome(count).count
