"""Where a plan is wide, and whether bounds should pay there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves
from ..plan.plan import SECONDS, SPAN, Plan
from ..plan.ranges import size_limit
from .multipliers import NEVER, TEMPERATURES

_FINEST_SCALE = 1 << 10
_SUBPROBLEM_SHARE, _SUBPROBLEM_GROWTH = 0.01, 16
_LEAST_SECONDS, _MOST_OVERHEAD = 0.15, 0.6
_STEP = 2e-3  # What the extra passes take for each wide step.
_CELL = 60e-9  # And one sweep of the ascent, for each cell of a vertex's table.


@dataclass(frozen=True, eq=False)
class WideSteps:
    """The steps with large tables, and all above them. The nodes that feed them are subproblems."""

    plan: Plan
    has: np.ndarray
    """For each step, whether it is one of them."""
    limit: int
    """Every size is smaller than this in magnitude."""
    scale: int
    """Multipliers and bounds are integers: sizes times this."""
    overhead: float
    """The predicted seconds that finding the bounds takes."""

    @classmethod
    def of(cls, leaves: Leaves, plan: Plan, question: Question) -> WideSteps | None:
        """None if the run should go without bounds."""
        network, wanted = leaves.network, plan.tuning.bounds
        if not (plan.seconds > _LEAST_SECONDS if wanted is None else wanted):
            return None
        if not question.prunes or network.subgraph or network.full or not len(network):
            return None
        # Larger subproblems give a closer bound, but every pass works them out in full.
        least = plan.tuning.subproblem_entries
        most = np.clip(plan.entries.max() * _SUBPROBLEM_SHARE, least, _SUBPROBLEM_GROWTH * least)
        large = np.cumsum([0, *(plan.entries > most).tolist()])
        has = large[1:] > large[np.arange(1, len(large)) - plan.steps[:, SPAN]]

        # A bound adds up fewer than this many terms, each a size or a multiplier within ±limit.
        terms, limit = 8 * len(plan.members), size_limit(network)
        scale = min(_FINEST_SCALE, NEVER // (terms * limit))

        seconds = plan.loads[:, SECONDS]
        labels = max(len(domain.table) for domain in network.domains.kinds)
        per_step = _STEP + 3 * len(TEMPERATURES) * (labels + 1) ** 2 * _CELL
        overhead = 2 * (seconds[~has].sum() + len(plan) * costs.TINY_STEP) + has.sum() * per_step
        pays = wanted or overhead < _MOST_OVERHEAD * plan.seconds
        return cls(plan, has, limit, scale, overhead) if pays and scale and has.any() else None

    @property
    def steps(self) -> list[int]:
        return np.flatnonzero(self.has).tolist()

    def makes(self, node: int) -> bool:
        return node >= self.plan.first and bool(self.has[node - self.plan.first])

    @cached_property
    def tables(self) -> list[int]:
        """The nodes that feed these steps, in order. So those below any step are consecutive."""
        return [node for at in self.steps for node in self.plan[at][:2] if not self.makes(node)]

    @cached_property
    def borders(self) -> list[int]:
        """Where the steps of a subproblem begin or end, and where the plan ends."""
        ends = np.array(self.tables) - self.plan.first + 1
        ends = ends[ends > 0]
        begins = ends - self.plan.steps[ends - 1, SPAN]
        return np.unique([*begins, *ends, len(self.plan)]).tolist()
