"""Answer a question about a network: plan, split, run the tasks and put their parts together."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace
from itertools import groupby
from math import prod
from typing import TypeVar

from ...algebra.support.time_limit import under_this_limit
from ..bounds.core import Core
from ..engine.forward import Overflow
from ..keys import keys_for
from ..model.graph import Graph
from ..model.network import Network
from ..model.question import QUERIES, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan import costs
from ..plan.leaves import Leaves
from ..plan.planner import Planner, too_wide
from .arithmetic import Arithmetic, Partial
from .checkpoint import Checkpoint
from .job import TABLES_SHARE, Advance, Job, Task, combine
from .split import Split, dense_joins, least_peak, split
from .survey import surveyed

T = TypeVar("T")

_MARGINS = (1, 2, 5, 16)  # If tables outgrow their estimates, the run is split more finely.
_TIGHT, _HOPELESS = 0.4, 1000  # Shares of the memory between which estimates will not do.
_HOPE = 1 / 64  # With bounds, the first try is for tables of this share of their estimates.
_FEW_LANES, _WORTH_A_BOUND, _MOST_FOR_A_BOUND = 4, 3.0, 10.0  # The last two are seconds.
_PIECES = 4  # The tasks to aim for with an executor or a checkpoint.


class Run:
    """One question about one network, planned and ready."""

    def __init__(
        self,
        network: Network,
        graph: Graph,
        question: Question,
        settings: Settings,
        method: Callable[[Leaves, Question], Arithmetic] = Arithmetic,
        rescale: bool = True,
    ) -> None:
        self.question, self.settings = question, settings
        self.network, self.unit = question.minimising(network) if rescale else (network, 1)
        leaves, keys = Leaves(self.network), keys_for(network)
        arithmetic = method(leaves, question)
        self.checkpoint, order, self._stored_tasks = None, None, []
        if settings.checkpoint is not None:
            subject = self.network, question, arithmetic.identity
            self.checkpoint = Checkpoint(settings.checkpoint, *subject)
            order, self._stored_tasks = self.checkpoint.plan()
        growth = keys.growth(leaves, arithmetic.question)
        growth = growth._replace(crowding=growth.crowding * arithmetic.survival)
        self._has_bounds = lambda plan: bool(Core.of(leaves, plan, arithmetic.question))
        planner = Planner(
            leaves, growth, settings, arithmetic.lanes, arithmetic.keeps, self._has_bounds
        )
        self.plan = planner.plan(graph, order)
        self.job = Job(leaves, self.plan, keys, arithmetic, settings.for_task())
        self._estimated = True
        if network.subgraph and arithmetic.prime_count * arithmetic.points > _FEW_LANES:
            arithmetic.bound = min(arithmetic.bound, self._relaxed_count(graph) or arithmetic.bound)

    def forecast(self) -> Forecast:
        self._survey()
        limit = self.settings.memory
        hopeful = least_peak(self.job) > _TIGHT * limit and self._is_hopeful()
        tasks, seconds, peak = self._split(_HOPE if hopeful else 1)
        seconds += self.plan.search_seconds
        memory = limit if hopeful else int(peak())
        return Forecast(self.plan.width, seconds, memory, len(self.plan), len(tasks))

    def outcome(self) -> Outcome:
        question, network = self.question, self.network
        total = combine(self.attempt(self.partials), question.best)
        terms = total.rows[0] if total.rows else {}
        joins = self.plan.joins(len(total.dense_joins))
        outcome = Outcome(exists=bool(terms), width=self.plan.width, joins=joins)
        least = min(terms, default=None)
        if total.assignment:
            outcome.assignment = self.job.leaves.evaluator.best(*total.assignment)
        if least is not None:
            outcome.optimum = least * self.unit
        if question.counts:
            outcome.sizes = {size * self.unit: count for size, count in terms.items()}
            outcome.count = sum(terms.values())
        if question.marginals:
            rows = total.rows[1:] or [{}] * (len(network) + len(network.factors))
            outcome.marginals = [row.get(least or 0, 0) for row in rows]
        return outcome

    def attempt(self, work: Callable[[list[Task]], T]) -> T:
        """Do the work on tasks that should fit the memory and, if they do not, on smaller ones."""
        needed = 0.0
        for tasks, _ in groupby(filter(None, self._divisions())):
            try:
                return work(tasks)
            except Overflow as overflow:
                needed = overflow.needed
        raise too_wide(self.plan.width, needed / TABLES_SHARE, self.settings.memory, at_least=True)

    def partials(self, tasks: list[Task]) -> dict[Task, Partial]:
        checkpoint, found = self.checkpoint, {}
        if checkpoint:
            checkpoint.store_plan(self.plan.order, tasks)
            found = {task: stored for task in tasks if (stored := checkpoint.partial(task))}
        for task, partial in self._finished([task for task in tasks if task not in found]):
            found[task] = partial
            if checkpoint:
                checkpoint.store_partial(task, partial)
        return found

    def _survey(self) -> None:
        if self._estimated and self.job.arithmetic.survival == 1:
            self.job, self._estimated = replace(self.job, plan=surveyed(self.job)), False

    def _divisions(self) -> Iterator[list[Task]]:
        """The sets of tasks to try in turn."""
        yield self._usable_stored_tasks()
        if self._is_hopeful():
            yield self._split(_HOPE).tasks
        if _TIGHT < least_peak(self.job) / self.settings.memory < _HOPELESS:
            self._survey()
        for margin in _MARGINS:
            yield self._split(margin).tasks

    def _is_hopeful(self) -> bool:
        """Whether bounds may well keep the tables within the memory, whatever the estimates say."""
        fits = _HOPE * least_peak(self.job) < _TIGHT * self.settings.memory
        return fits and self._has_bounds(self.job.plan)

    def _relaxed_count(self, graph: Graph) -> int | None:
        """The number of solutions without the subgraph's demands, if that is cheap to find.

        It bounds the count far better than the number of choices does, and so saves primes.
        """
        seconds = self.plan.pairs * self.job.arithmetic.lanes * costs.LANE + self.plan.seconds
        if seconds < _WORTH_A_BOUND:
            return None
        settings = replace(self.settings.for_task(), decomposition=self.settings.decomposition)
        relaxed = Run(replace(self.network, subgraph=None), graph, QUERIES["count"], settings)
        is_cheap = relaxed.plan.pairs * costs.PAIR < min(seconds / 8, _MOST_FOR_A_BOUND)
        return relaxed.outcome().count if is_cheap else None

    def _usable_stored_tasks(self) -> list[Task]:
        """The stored tasks, unless their primes do not serve this plan."""
        arithmetic = self.job.arithmetic
        if primes := {prime for task in self._stored_tasks for prime in task.primes}:
            fast = dense_joins(self.job)
            suit = all(fast.accepts_prime(p) and (p - 1) % arithmetic.points == 0 for p in primes)
            if not (suit and arithmetic.prime_count and prod(primes) > arithmetic.bound):
                return []
        return self._stored_tasks

    def _split(self, margin: float) -> Split:
        settings = self.settings
        spread = settings.executor is not None or self.checkpoint is not None
        try:
            return split(self.job, margin, max(_PIECES, settings.workers) if spread else 1)
        except Overflow as overflow:
            needed = overflow.needed / TABLES_SHARE
            raise too_wide(self.plan.width, needed, settings.memory, margin > 1) from None

    def _finished(self, tasks: list[Task]) -> Iterator[tuple[Task, Partial]]:
        settings, executor = self.settings, self.settings.executor
        if executor is None:
            for done, task in enumerate(tasks):
                yield task, self.job.run(task, self._progress(done, len(tasks)))
            return
        job = replace(self.job, settings=replace(self.job.settings, workers=1))
        futures = {executor.submit(under_this_limit(job.run), task): task for task in tasks}
        try:
            while futures:
                # A thread notices an interruption only between two waits.
                for future in wait(futures, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    yield futures.pop(future), future.result()
                    if settings.progress:
                        settings.progress(1 - len(futures) / len(tasks))
        finally:
            for future in futures:
                future.cancel()

    def _progress(self, done: int, tasks: int) -> Advance:
        report = self.settings.progress
        return report and (lambda fraction: report((done + fraction) / tasks))
