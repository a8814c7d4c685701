"""The engines, and the choice between them."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Protocol

from ...algebra.errors import InputError, LimitError
from ..model.question import Forecast, Outcome, Question
from ..model.settings import Settings
from ..problems.instance import Instance
from ..tasks.engine import Sparse

ENGINES = ("auto", "textbook")
_WORTH_A_RISK = 5.0  # Seconds.
_MUCH_QUICKER = 10


class Engine(Protocol):
    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        """Why this engine cannot answer, or None if it can."""

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast: ...

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome: ...


def engine_for(name: str, instance: Instance, question: Question, settings: Settings) -> Engine:
    """The first engine of this name that will answer. If none will, the first one's reason."""
    reasons = []
    for engine in _candidates(name, instance, question, settings):
        if (reason := engine.refusal(instance, question, settings)) is None:
            return engine
        reasons.append(reason)
    raise InputError(reasons[0])


def _candidates(
    name: str, instance: Instance, question: Question, settings: Settings
) -> Iterator[Engine]:
    """Each engine loads only once those before it have refused."""
    if settings.connectivity == "cut-and-count":
        if name != "auto":
            raise InputError(f"the {name} engine is exact; Cut&Count runs on the auto engine")
        yield _cut_and_count()
        return
    if name == "auto":
        exact = Sparse()
        if settings.connectivity == "auto" and instance.problem.has_cuts and not question.counts:
            yield from _if_much_quicker(exact, instance, question, settings)
        yield exact
    from ..textbook.adapter import Textbook

    yield Textbook()


def _if_much_quicker(
    exact: Engine, instance: Instance, question: Question, settings: Settings
) -> Iterator[Engine]:
    """Cut&Count, if it is worth its chance of error. Only it has fast joins for connectivity."""

    def seconds(engine: Engine) -> float:
        try:
            return engine.forecast(instance, question, settings).seconds
        except LimitError:
            return inf

    if settings.join == "fast":
        yield _cut_and_count()
    elif (own := seconds(exact)) > _WORTH_A_RISK:
        random = _cut_and_count()
        refuses = random.refusal(instance, question, settings)
        if not refuses and seconds(random) * _MUCH_QUICKER < own:
            yield random


def _cut_and_count() -> Engine:
    from ..cutcount.engine import CutAndCount

    return CutAndCount()
