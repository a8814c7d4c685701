"""Tasks: the independent parts of a contraction.

A task fixes the classes of some vertices' labels, which makes a *slice*, and takes some moduli. The
results of the slices add up, and those of the moduli meet by the Chinese remainder theorem. That
one fact gives the memory limit, executors and checkpoints.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ...algebra.packed.base import Packed
from ..engine.forward import Forward
from ..engine.step import Stepper
from ..engine.valuations import Valuation
from ..keys import keys_for
from ..model.memory import TABLES_SHARE
from ..model.question import Question
from ..model.settings import Settings
from ..plan.domains import classes
from ..plan.leaves import Leaves
from ..plan.plan import Plan
from .readouts import Partial, Readout
from .semirings import Moduli, PackedSemiring

Advance = Callable[[float], None] | None


class Task(NamedTuple):
    fixed: tuple[tuple[int, int], ...] = ()
    """Vertices, each with the class that its label must be in."""
    moduli: Moduli = ()


@dataclass(frozen=True)
class Job:
    """All that the tasks of one contraction have in common. It can be sent to another machine."""

    leaves: Leaves
    question: Question
    """Which entries the keys must keep."""
    semiring: PackedSemiring
    valuation: Valuation
    readout: Readout
    settings: Settings
    plan: Plan

    def run(self, task: Task, advance: Advance = None) -> Partial:
        return self.readout.read(partial(self.start, task, advance), self.semiring, task.moduli)

    def start(self, task: Task, advance: Advance, packed: Packed) -> Forward:
        """The one way to set the engine up."""
        settings = self.settings
        keys = keys_for(self.leaves.network)(self._sliced(task), self.plan, self.question)
        threads = ThreadPoolExecutor(settings.workers) if settings.workers > 1 else None
        return Forward(
            Stepper(keys, packed, self.valuation, threads),
            settings.memory * TABLES_SHARE,
            self.readout.keeps,
            settings.join == "fast",
            advance,
        )

    def _sliced(self, task: Task) -> Leaves:
        if not task.fixed:
            return self.leaves
        network, domains = self.leaves.network, {}
        for vertex, kept in task.fixed:
            domain = network.domains[vertex]
            accepting = (e for e in domain.accepting if classes(domain.table)[e.label] == kept)
            domains[vertex] = domain._replace(accepting=tuple(accepting))
        return Leaves(replace(network, domains=network.domains.changed(domains)))
