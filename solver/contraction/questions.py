"""The default engine: each query of `solve` as a semiring, a valuation and a readout."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import gcd, prod
from typing import Any

from ...algebra.rings.numbers import rational
from ..engine.valuations import BySize
from ..model.column import Column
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
from .totals import WITNESS_BY_TOTAL, CountsByTotal, MinPlusByTotal, TotalInValues

_FEW_LANES, _WORTH_A_BOUND, _MOST_FOR_A_BOUND = 4, 3.0, 10.0  # The last two are seconds.
_FEW_KINDS = 16


def forecast(network: Network, graph: Graph, question: Question, settings: Settings) -> Forecast:
    return _prepared(network, graph, question, settings)[0].forecast()


def answer(network: Network, graph: Graph, question: Question, settings: Settings) -> Outcome:
    contraction, unit, denominator = _prepared(network, graph, question, settings)
    return outcome_of(contraction, contraction.table(), question, unit, denominator)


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
) -> tuple[Contraction, int, int]:
    """The contraction, the unit of its sizes and the denominator of its counts."""
    valuation, denominator = BySize(), 1
    if network.has_coefficients:
        network, denominator = with_whole_coefficients(network)
    if question.best is None or settings.join == "fast":
        check_sizes(network, question, "the fast join")
    if len(network.domains.kinds) > _FEW_KINDS and not settings.checkpoint:
        network = _with_sizes_as_weights(network)
    network, unit = question.minimising(network)
    if not question.counts and (total := TotalInValues.of(network, settings)):
        least, readout = MinPlusByTotal(total), WITNESS_BY_TOTAL
        return Contraction(total.network, least, total.valuation, graph, settings, readout), unit, 1
    if not question.counts:
        least = MinPlus(network, question)
        return Contraction(network, least, valuation, graph, settings, WITNESS), unit, denominator
    total = TotalInValues.of(network, settings) if question == QUERIES["count"] else None
    if total and (counting := CountsByTotal(total)).pays:
        network = total.sized_by_degree
    else:
        counting = CountsBySize(network, question)
    readout = MARGINALS if question.marginals else VALUES
    contraction = Contraction(network, counting, valuation, graph, settings, readout)
    if network.subgraph and counting.modulus_count * counting.points > _FEW_LANES:
        counting.bound = min(counting.bound, _relaxed_count(contraction) or counting.bound)
    return contraction, unit, denominator


def _with_sizes_as_weights(network: Network) -> Network:
    """Move the common divisor of each vertex's sizes into its weight.

    Sizes such as cost[v] * x[v] give each vertex a domain of its own, and now they can share one.
    """
    domains = network.domains
    divisors = [gcd(*[accepted.size for accepted in kind.accepting]) or 1 for kind in domains.kinds]
    divided = Column.of(
        kind._replace(accepting=tuple([a._replace(size=a.size // by) for a in kind.accepting]))
        for kind, by in zip(domains.kinds, divisors, strict=True)
    )
    weights = network.weights.paired(Column(divisors, domains.index)).map(prod)
    return replace(network, domains=divided.take(domains.index), weights=weights)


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
    cheaper, _, _ = _prepared(relaxed, contraction.graph, count, settings)
    if cheaper.job.plan.pairs * costs.PAIR >= min(seconds / 8, _MOST_FOR_A_BOUND):
        return None
    return outcome_of(cheaper, cheaper.table(), count).count
