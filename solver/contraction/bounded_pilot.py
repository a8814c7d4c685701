"""A pilot run with lower bounds. How much they prune depends on the sizes, so no plan shows it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.sizes import Sizes
from ..bounds.filter import BoundFilter
from ..bounds.passes import run_bounded
from ..engine.forward import Forward
from ..engine.valuations import BySize
from ..plan.plan import PAIRS, SECONDS
from ..plan.ranges import size_limit
from .job import Job, Task

_MOST_MEMORY = 256 << 20


def share_with_bounds(job: Job, seconds: float) -> float:
    """The share of the plan's time that bounds leave, as seen within so many predicted seconds."""
    plan, passes = job.plan, []
    job = replace(job, valuation=BySize(), settings=replace(job.settings, workers=1))
    plain = job.start(Task(), None, Sizes(size_limit(job.leaves.network)))
    pairs, prices = plain.stepper.pairs, plan.loads[:, SECONDS] / plan.loads[:, PAIRS]

    class BoundedPilot(Forward):
        def afford(self, more: float, insist: bool = True) -> bool:
            passes[:] = [self]
            if pairs @ prices > seconds:
                raise LimitError("the pilot run is over")
            return super().afford(more, insist)

    with suppress(LimitError):
        run_bounded(BoundedPilot(plain.stepper, min(plain.memory, _MOST_MEMORY)))
        return min(float(pairs @ prices) / plan.seconds, 1)
    done, hook = (passes[0].done, passes[0].table_filter) if passes else (0, None)
    if not (done and isinstance(hook, BoundFilter) and hook.width == inf):
        return 1  # The pass that has no beam was not reached.
    exponent = np.log1p(passes[0].sizes.max()) / np.log1p(plan.entries[:done].max())
    rest = plan.loads[done:, SECONDS] @ plan.entries[done:] ** (exponent - 1)
    return min((pairs @ prices + rest) / plan.seconds, 1)
