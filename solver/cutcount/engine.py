"""Answer exists, min or max for a problem with a subgraph, with a bounded chance of error."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...algebra.errors import LimitError
from ...algebra.packed.binary_join import has_binary_join
from ...algebra.rings.binary_field import BITS
from ..contraction.contract import Contraction
from ..contraction.questions import Prepared
from ..contraction.readouts import Readout
from ..model.graph import Graph
from ..model.question import Forecast, Outcome, Question
from ..model.settings import Settings
from ..problems.instance import Instance
from .cancellation import RandomPoint, Series, least_term
from .rewrite import Cuts, rewrite

ERROR_BITS = 40
"""No error bound exceeds 2^-ERROR_BITS."""


class CutAndCount:
    """A witness is checked, so only "no solution" and "none better" rest on chance."""

    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        """The rewrite raises its own reasons, as no other engine follows this one."""
        if instance.network.full and not question.counts:
            return "Cut&Count cannot be combined with minimal or maximal; the exact method can"
        if not ((instance.network.full or instance.network).subgraph or instance.problem.has_cuts):
            name = instance.problem.name
            return f"Cut&Count is for connected or acyclic subgraphs, and {name} asks for none"
        if question.counts:
            return (
                "Cut&Count works modulo 2, where solutions cancel: it answers exists, min and max"
            )
        return None

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast:
        """For as many passes as such an optimum usually needs."""
        cuts = rewrite(question.minimising(instance.network)[0])
        return _contraction(cuts, instance.graph, question, settings).forecast()

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome:
        network, unit = question.minimising(instance.network)
        cuts = rewrite(network)
        contraction = _contraction(cuts, instance.graph, question, settings)
        restorers = [partial(cuts.solution, network)]
        outcome = Prepared(contraction, unit, restorers=restorers).outcome(question)
        if question.sign or not outcome.exists:
            # Each monomial has one variable from each factor, so Schwartz–Zippel gives this bound.
            outcome.error_bound = Fraction(len(cuts.network.factors), 2**BITS) or 0
        return outcome


def _contraction(cuts: Cuts, graph: Graph, question: Question, settings: Settings) -> Contraction:
    network = cuts.network
    if len(network.factors) > 2 ** (BITS - ERROR_BITS):
        raise LimitError(f"Cut&Count takes at most 2^{BITS - ERROR_BITS} edges and vertices")
    if len(cuts.tables) > 1 or not all(map(has_binary_join, cuts.tables)):
        settings = replace(settings, join="direct")
    semiring, valuation = Series(cuts, question), RandomPoint(cuts, settings.seed)
    readout = Readout(partial(least_term, cuts), keeps=True, passes=2)
    return Contraction(network, semiring, valuation, graph, settings, readout)
