"""A pilot run: a plan's first steps, on sizes alone, to correct the estimates of its tables."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.sizes import Sizes
from ..bounds.filter import BoundFilter
from ..bounds.passes import run_bounded
from ..engine.entries import Entries
from ..engine.forward import Forward
from ..engine.valuations import BySize
from ..plan import costs
from ..plan.plan import ENTRIES, LEFT, PAIRS, RIGHT, SECONDS, Plan
from ..plan.ranges import size_limit
from .job import Job, Task

_SHARE = 1 / 6  # Of the plan's predicted seconds.
_LEAST_SECONDS, _MOST_MEMORY = 0.003, 256 << 20
_MOST_EXPONENT = 1.25
_SECONDS_PER_KEY_BYTE = 1e-8


def measured(job: Job, seconds: float, sweep: Callable[[], Plan | None] = lambda: None) -> Plan:
    """The plan, with tables as measured within so many predicted seconds, and the rest alike."""
    plan, (sizes, counted, exponent) = job.plan, _pilot(job, seconds)
    # A lattice's first rows have few of its labellings. A sweep from a corner is deep while it is
    # still narrow, and so tells better what later rows have, which is a little less.
    if exponent and plan.progress[len(sizes)] < _SHARE and (deep := sweep()):
        exponent = max(exponent, _pilot(replace(job, plan=deep), seconds)[2] - 0.05)
    entries = np.append(sizes, plan.entries[len(sizes) :] ** min(exponent, _MOST_EXPONENT))
    entries = entries.clip(1, 1e100)
    ratios = np.append(np.ones(plan.first), entries / plan.entries)
    pairs = plan.loads[:, PAIRS] * ratios[plan.steps[:, LEFT]] * ratios[plan.steps[:, RIGHT]]
    pairs, loads = np.maximum(pairs, entries), plan.loads.copy()
    pairs *= counted.sum() / pairs[np.flatnonzero(counted)].sum() if counted.any() else 1
    loads[:, ENTRIES], loads[:, PAIRS] = entries, np.maximum(pairs, entries)
    loads[:, SECONDS] *= loads[:, PAIRS] / plan.loads[:, PAIRS]
    return replace(plan, loads=loads)


def _pilot(job: Job, seconds: float) -> tuple[np.ndarray, np.ndarray, float]:
    """The first steps' entries and pairs, and an exponent e for the tables that were not reached.

    A table that is estimated at n entries has about n**e. If all were reached, e is 0.
    """
    plan = job.plan
    budget, pilot = min(max(_SHARE * plan.seconds, _LEAST_SECONDS), seconds), None

    class Pilot(Forward):
        key_seconds = 0.0
        """A key that is a set costs by its size, which the prices of pairs leave out."""

        def pruned(self, index: int, entries: Entries) -> Entries:
            behind = sum(self.stepper.keys.bytes_behind(block.keys) for block in entries.blocks)
            self.key_seconds += behind * _SECONDS_PER_KEY_BYTE
            return super().pruned(index, entries)

        def afford(self, more: float, insist: bool = True) -> bool:
            pair_seconds = self.stepper.pairs[: self.done + 1] @ prices[: self.done + 1]
            if pair_seconds > budget or self.key_seconds > seconds:
                raise LimitError("the pilot run is over")
            return super().afford(more, insist)

    with suppress(LimitError):
        pilot = _on_sizes(job, Pilot)
        prices = plan.loads[:, SECONDS] / plan.loads[:, PAIRS]
        prices += costs.PLAIN_PAIR * pilot.stepper.keys.dtype.hasobject
        pilot.streams = False
        pilot.run()
        return pilot.sizes, pilot.stepper.pairs, 0
    if not (pilot and pilot.done):
        return np.zeros(0), np.zeros(0), 1
    return pilot.sizes[: pilot.done], pilot.stepper.pairs[: pilot.done], _exponent(pilot)


def share_with_bounds(job: Job, seconds: float) -> float:
    """The share of the plan's time that lower bounds leave, as seen in so many predicted seconds.

    How much they prune depends on the sizes, so no plan shows it.
    """
    plan, latest = job.plan, None
    prices = plan.loads[:, SECONDS] / plan.loads[:, PAIRS]

    class BoundedPilot(Forward):
        """`run_bounded` makes a copy of it for each pass. They all count pairs in one stepper."""

        def afford(self, more: float, insist: bool = True) -> bool:
            nonlocal latest
            latest = self
            if self.stepper.pairs @ prices > seconds:
                raise LimitError("the pilot run is over")
            return super().afford(more, insist)

    pilot, seconds_left = _on_sizes(job, BoundedPilot), 0
    try:
        run_bounded(pilot)
    except LimitError:
        hook = latest and latest.table_filter
        if not (latest and latest.done and isinstance(hook, BoundFilter) and hook.width == inf):
            return 1  # The pass that has no beam was not reached.
        shrinkage = plan.entries[latest.done :] ** (_exponent(latest) - 1)
        seconds_left = plan.loads[latest.done :, SECONDS] @ shrinkage
    return min(float(pilot.stepper.pairs @ prices + seconds_left) / plan.seconds, 1)


def _on_sizes(job: Job, kind: type[Forward]) -> Forward:
    """The whole job as a forward pass of this kind, on one thread and with sizes for values."""
    job = replace(job, valuation=BySize(), settings=replace(job.settings, workers=1))
    plain = job.start(Task(), None, Sizes(size_limit(job.leaves.network)))
    return kind(plain.stepper, min(plain.memory, _MOST_MEMORY))


def _exponent(pilot: Forward) -> float:
    """Errors pile up vertex by vertex, so they are in the exponent of a table's estimate."""
    sizes, expected = pilot.sizes[: pilot.done], pilot.plan.entries[: pilot.done]
    return np.log1p(sizes.max()) / np.log1p(expected.max())
