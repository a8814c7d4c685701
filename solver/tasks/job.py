"""Tasks: the independent parts of a run. Each fixes some vertices' classes and takes some primes.

The answers of the slices add up, and those of the primes meet by the Chinese remainder theorem.
That one fact gives the memory limit, executors and checkpoints.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import prod
from typing import NamedTuple

from ...algebra.packed.base import Packed
from ...algebra.packed.elements import LeastTerms, Terms
from ...algebra.primes import crt
from ..engine.forward import Forward
from ..engine.step import Stepper, Valuation
from ..keys.base import Keys
from ..model.memory import TABLES_SHARE
from ..model.settings import Settings
from ..plan.leaves import Leaves
from ..plan.plan import Plan
from ..plan.sites import classes
from .arithmetic import Arithmetic, Partial

Advance = Callable[[float], None] | None


class Task(NamedTuple):
    fixed: tuple[tuple[int, int], ...] = ()
    """Vertices, each with the class that its label must be in."""
    primes: tuple[int, ...] = ()
    """None at all for values that are exact by themselves."""


@dataclass(frozen=True)
class Job:
    """All that the tasks of one run have in common. It can be sent to another machine."""

    leaves: Leaves
    plan: Plan
    keys: type[Keys]
    arithmetic: Arithmetic
    settings: Settings

    def run(self, task: Task, advance: Advance = None) -> Partial:
        return self.arithmetic.solve(partial(self.start, task, advance), task.primes)

    def start(
        self, task: Task, advance: Advance, packed: Packed, valuation: Valuation | None = None
    ) -> Forward:
        """The one way to set the engine up."""
        settings, arithmetic = self.settings, self.arithmetic
        keys = self.keys(self._sliced(task), self.plan, arithmetic.question)
        threads = ThreadPoolExecutor(settings.workers) if settings.workers > 1 else None
        return Forward(
            Stepper(keys, packed, valuation, threads),
            settings.memory * TABLES_SHARE,
            arithmetic.keeps,
            settings.join == "fast",
            advance,
        )

    def _sliced(self, task: Task) -> Leaves:
        if not task.fixed:
            return self.leaves
        network, sites = self.leaves.network, {}
        for vertex, kept in task.fixed:
            site = network.sites[vertex]
            endings = (e for e in site.endings if classes(site.table)[e.label] == kept)
            sites[vertex] = site._replace(endings=tuple(endings))
        return Leaves(replace(network, sites=network.sites.changed(sites)))


def combine(partials: Mapping[Task, Partial], best: int | None) -> Partial:
    by_primes: dict[tuple[int, ...], list[Partial]] = {}
    for task in sorted(partials):
        if partials[task].rows:
            by_primes.setdefault(task.primes, []).append(partials[task])
    totals = [
        [reduce(LeastTerms(best).add, row) for row in zip(*(s.rows for s in slices), strict=True)]
        for slices in by_primes.values()
    ]
    rows = totals[0] if totals else []
    if any(by_primes):
        moduli = list(map(prod, by_primes))
        rows = [_exact(row, moduli) for row in zip(*totals, strict=True)]
    solved = [own for slices in by_primes.values() for own in slices if own.assignment]
    winner = min(solved, key=lambda own: min(own.rows[0]), default=None)
    dense_joins = sorted({index for own in partials.values() for index in own.dense_joins})
    return Partial(rows, winner and winner.assignment, dense_joins)


def _exact(residues: tuple[Terms, ...], moduli: list[int]) -> Terms:
    sizes = list(set().union(*residues))
    columns = [[part.get(size, 0) for size in sizes] for part in residues]
    counts = crt(columns, moduli).tolist() if sizes else []
    return {size: count for size, count in zip(sizes, counts, strict=True) if count}
