"""The three ways to answer a query: by one contraction, by Cut&Count, or by the textbook."""

from __future__ import annotations

from typing import Protocol

from ...algebra.errors import InputError
from ..contraction import questions
from ..contraction.small import Elimination
from ..model.question import ONLY_SUMS, Forecast, Outcome, Question
from ..model.settings import Settings
from ..problems.instance import Instance

ENGINES = ("auto", "textbook")
SMALL_WORK = 2000
"""Up to so much `work`, an `Elimination` is quicker than a contraction."""


class Engine(Protocol):
    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        """Why this engine cannot answer, or None if it can."""

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast: ...

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome: ...


class Default:
    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        return ONLY_SUMS if instance.network.has_coefficients and not question.is_sum else None

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast:
        asked = instance.network, instance.graph, question, settings
        small = Elimination.of(*asked, SMALL_WORK)
        return small.forecast() if small else questions.forecast(*asked)

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome:
        asked = instance.network, instance.graph, question, settings
        if (small := Elimination.of(*asked, SMALL_WORK)) is None:
            return questions.answer(*asked)
        outcome = small.outcome()
        if settings.progress:
            settings.progress(1.0)
        return outcome


def engine_for(name: str, instance: Instance, question: Question, settings: Settings) -> Engine:
    engine = _loaded(name, settings.connectivity)
    if reason := engine.refusal(instance, question, settings):
        raise InputError(reason)
    return engine


def _loaded(name: str, connectivity: str) -> Engine:
    if connectivity == "cut-and-count":
        if name != "auto":
            raise InputError(f"the {name} engine is exact; Cut&Count runs on the default engine")
        from ..cutcount.engine import CutAndCount

        return CutAndCount()
    if name == "auto":
        return Default()
    from ..textbook.adapter import Textbook

    return Textbook()
