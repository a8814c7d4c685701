"""The engines, and the choice between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from ...algebra.errors import InputError
from ..model.question import Forecast, Outcome, Question
from ..model.settings import Settings
from ..problems.instance import Instance
from ..tasks.engine import Sparse

ENGINES = ("auto", "textbook")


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
        from ..cutcount.engine import CutAndCount

        yield CutAndCount()
        return
    if name == "auto":
        yield Sparse()
    from ..textbook.adapter import Textbook

    yield Textbook()
