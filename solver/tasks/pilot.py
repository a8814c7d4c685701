"""A pilot run: a plan's first steps, on sizes alone, to correct the estimates of its tables."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.sizes import Sizes
from ..engine.forward import Forward
from ..plan import costs
from ..plan.plan import ENTRIES, LEFT, PAIRS, RIGHT, SECONDS, Plan
from .job import Job, Task

SHARE = 1 / 6
"""Of the predicted run, so much is a fair sample."""
_LEAST_SECONDS, _MOST_MEMORY, _MOST_EXPONENT = 0.003, 256 << 20, 1.25


class Pilot:
    """Runs for at most so many seconds. They are predicted and not timed, so a pilot repeats."""

    def __init__(self, job: Job, seconds: float) -> None:
        plan = self.plan = job.plan
        self.sizes = self.pairs = np.zeros(0)
        self.exponent = 1.0
        """A table has about this power of its estimate, as errors pile up vertex by vertex."""
        if job.arithmetic.survival < 1:  # Sizes do not cancel.
            return
        forward = None
        with suppress(LimitError):
            forward = _Budgeted(job, min(max(SHARE * plan.seconds, _LEAST_SECONDS), seconds))
            forward.run()
            self.exponent = 0  # A run ends early only if there is no solution.
        if forward and (done := forward.done):
            self.sizes, self.pairs = forward.sizes[:done].clip(1), forward.stepper.pairs[:done]
            self.exponent *= np.log(self.sizes.max() + 1) / np.log(plan.entries[:done].max() + 1)

    def corrected(self) -> Plan:
        """The plan, with tables as measured where the pilot got to, and scaled alike elsewhere."""
        plan, done, loads = self.plan, len(self.sizes), self.plan.loads.copy()
        entries = (plan.entries ** min(self.exponent, _MOST_EXPONENT)).clip(max=1e100)
        entries[:done] = self.sizes
        ratios = np.concatenate([np.ones(plan.first), entries / plan.entries])
        pairs = loads[:, PAIRS] * ratios[plan.steps[:, LEFT]] * ratios[plan.steps[:, RIGHT]]
        pairs = np.maximum(pairs, entries)
        if len(counted := np.flatnonzero(self.pairs)):
            pairs *= self.pairs.sum() / pairs[counted].sum()
        loads[:, ENTRIES], loads[:, PAIRS] = entries, np.maximum(pairs, entries)
        loads[:, SECONDS] *= loads[:, PAIRS] / plan.loads[:, PAIRS]
        return replace(plan, loads=loads)


class _Budgeted(Forward):
    """A forward pass that gives up, even within a step, once its pairs have cost so long."""

    def __init__(self, job: Job, seconds: float) -> None:
        job = replace(job, settings=replace(job.settings, workers=1))
        plain = job.start(Task(), None, Sizes(job.arithmetic.limit))
        super().__init__(plain.stepper, min(plain.memory, _MOST_MEMORY))
        self.streams, self.seconds_left, self.paid = False, seconds, 0
        self.prices = job.plan.loads[:, SECONDS] / job.plan.loads[:, PAIRS]
        self.prices += costs.PLAIN_PAIR * plain.stepper.keys.dtype.hasobject

    def afford(self, more: float, insist: bool = True) -> bool:
        steps = slice(self.paid, self.done + 1)
        *finished, current = self.stepper.pairs[steps] * self.prices[steps]
        self.seconds_left, self.paid = self.seconds_left - sum(finished), self.done
        if current > self.seconds_left:
            raise LimitError("the pilot run is over")
        return super().afford(more, insist)
