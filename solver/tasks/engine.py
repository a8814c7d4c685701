"""The default engine: sparse tables, on whichever keys the network needs."""

from __future__ import annotations

from ..model.question import ONLY_SUMS, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan.leaves import check_sizes
from ..problems.instance import Instance
from .run import Run


class Sparse:
    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        if instance.network.has_coefficients:
            return f"{ONLY_SUMS}, in the textbook engine, without workers or a checkpoint"
        return None

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast:
        return self._run(instance, question, settings).forecast()

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome:
        return self._run(instance, question, settings).outcome()

    def _run(self, instance: Instance, question: Question, settings: Settings) -> Run:
        if question.best is None or settings.join == "fast":
            check_sizes(instance.network, question, "the fast join")
        return Run(instance.network, instance.graph, question, settings)
