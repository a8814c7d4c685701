"""The default engine: each query of `solve` as a semiring, a valuation and a readout."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from ...algebra.rings.numbers import rational
from ..engine.valuations import BySize
from ..keys.partitions.forced_links import ForcedLinks
from ..model.graph import Graph
from ..model.network import Network
from ..model.question import QUERIES, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan import costs
from ..plan.ranges import check_sizes
from .coefficients import with_whole_coefficients
from .contract import BoundaryTable, Contraction
from .readouts import MARGINALS, VALUES, WITNESS
from .semirings import CountsBySize, MinPlus
from .totals import MinPlusByTotal, with_total_in_values

_FEW_KINDS = 16
_FEW_LANES, _WORTH_A_BOUND, _MOST_FOR_A_BOUND = 4, 3.0, 10.0  # The last two are seconds.


def forecast(network: Network, graph: Graph, question: Question, settings: Settings) -> Forecast:
    return _prepared(network, graph, question, settings)[0].forecast()


def answer(network: Network, graph: Graph, question: Question, settings: Settings) -> Outcome:
    contraction, unit, denominator, forced = _prepared(network, graph, question, settings)
    outcome = outcome_of(contraction, contraction.table(), question, unit, denominator)
    if forced and outcome.assignment:
        outcome.assignment = forced.restored(outcome.assignment)
    return outcome


def outcome_of(
    contraction: Contraction,
    table: BoundaryTable,
    question: Question,
    unit: int = 1,
    denominator: int = 1,
) -> Outcome:
    """Sizes are in this unit, and counts are to be divided by the denominator."""

    def divided(count: int) -> Any:
        return count if denominator == 1 else rational(Fraction(count, denominator))

    terms = dict(sorted(table.entries.get((), {}).items())[: question.best])
    outcome = Outcome(exists=bool(terms), width=table.width, joins=table.joins)
    least = min(terms, default=0)
    if terms:
        outcome.optimum = least * unit
    if table.assignment:
        outcome.assignment = contraction.job.leaves.evaluator.best(*table.assignment)
        if isinstance(contraction.semiring, MinPlusByTotal):
            outcome.assignment = contraction.semiring.total.restored(outcome.assignment)
    if question.counts:
        outcome.sizes = {size * unit: divided(count) for size, count in terms.items()}
        outcome.count = divided(sum(terms.values()))
    if question.marginals:
        network = contraction.network
        rows = table.marginals or [{}] * (len(network) + len(network.factors))
        outcome.marginals = [divided(row.get(least, 0)) for row in rows]
    return outcome


def _prepared(
    network: Network, graph: Graph, question: Question, settings: Settings
) -> tuple[Contraction, int, int, ForcedLinks | None]:
    """The contraction, the unit of its sizes, the denominator of its counts, and any rewriting."""
    valuation, denominator = BySize(), 1
    if network.has_coefficients:
        network, denominator = with_whole_coefficients(network)
    if len(network.domains.kinds) > _FEW_KINDS and not settings.checkpoint:
        network = network.with_sizes_as_weights()
    if question.best is None or settings.join == "fast":
        check_sizes(network, question, "the fast join")
    network, unit = question.minimising(network)
    if not question.counts:
        # A checkpoint belongs to the network that wrote it.
        forced = None if settings.checkpoint else ForcedLinks.of(network)
        network = forced.network if forced else network
        least = MinPlus(network, question)
        contraction = Contraction(network, least, valuation, graph, settings, WITNESS)
        return with_total_in_values(contraction), unit, denominator, forced
    counting, readout = CountsBySize(network, question), MARGINALS if question.marginals else VALUES
    contraction = Contraction(network, counting, valuation, graph, settings, readout)
    contraction = with_total_in_values(contraction)
    counting = cast(CountsBySize, contraction.semiring)
    if network.subgraph and counting.modulus_count * counting.points > _FEW_LANES:
        counting.bound = min(counting.bound, _relaxed_count(contraction) or counting.bound)
    return contraction, unit, denominator, None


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
    cheaper = _prepared(relaxed, contraction.graph, count, settings)[0]
    if cheaper.job.plan.pairs * costs.PAIR >= min(seconds / 8, _MOST_FOR_A_BOUND):
        return None
    return outcome_of(cheaper, cheaper.table(), count).count
