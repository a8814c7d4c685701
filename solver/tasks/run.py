"""Answer a question about a network: plan, split, run the tasks and put their parts together."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import suppress
from dataclasses import replace
from math import prod
from typing import TypeVar

from ...algebra.support.time_limit import under_this_limit
from ..bounds.core import Core
from ..keys import keys_for
from ..model.graph import Graph
from ..model.memory import TABLES_SHARE, Overflow
from ..model.network import Network
from ..model.question import QUERIES, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan import costs
from ..plan.leaves import Leaves
from ..plan.plan import Plan
from ..plan.planner import Planner
from .arithmetic import Arithmetic, Partial
from .checkpoint import Checkpoint
from .job import Advance, Job, Task, combine
from .pilot import measured
from .split import Split, dense_joins, least_peak, split

T = TypeVar("T")

_TIGHT = 0.4  # From this share of the memory, estimates are checked by a pilot run.
_PILOT_SECONDS, _PLANNERS_PILOT_SECONDS = 0.5, 0.05
_OPTIMISM = 1 / 64  # Bounds may well keep the tables to this share of their estimates.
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

        def job(plan: Plan) -> Job:
            return Job(leaves, plan, keys, arithmetic, settings.for_task())

        self._planner = Planner(
            leaves, graph, growth, settings, arithmetic.lanes, arithmetic.keeps,
            has_bounds=lambda plan: bool(Core.of(leaves, plan, arithmetic.question)),
            measured=lambda plan: measured(job(plan), _PLANNERS_PILOT_SECONDS),
        )  # fmt: skip
        self.plan = plan = self._planner.plan(order)
        self.job, self._margin = job(plan), 1.0
        self._wants_pilot = arithmetic.survival == 1  # Sizes alone do not show what cancels.
        if network.subgraph and arithmetic.prime_count * arithmetic.points > _FEW_LANES:
            if self._is_tight() and not self._stored_tasks:
                self.division()  # A hopeless run is refused before it gets a bound.
            relaxed = self._relaxed_count(graph, plan)  # Unmeasured, as it is when resumed.
            arithmetic.bound = min(arithmetic.bound, relaxed or arithmetic.bound)

    def forecast(self) -> Forecast:
        self._measure()
        tasks, seconds, peak = self.division()
        seconds += self.plan.search_seconds
        memory = self.settings.memory if self._is_tight() and self._is_optimistic() else int(peak())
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

    def division(self) -> Split:
        """Tasks that should fit the memory. If there are none, the run is refused."""
        if self._is_tight():
            self._measure()
        settings, margin = self.settings, self._margin * (_OPTIMISM if self._is_optimistic() else 1)
        spread = settings.executor is not None or self.checkpoint is not None
        return split(self.job, margin, max(_PIECES, settings.workers) if spread else 1)

    def attempt(self, work: Callable[[list[Task]], T]) -> T:
        """Do the work on tasks that should fit the memory and, if they do not, on smaller ones."""
        tasks = self._usable_stored_tasks() or self.division().tasks
        while True:
            try:
                return work(tasks)
            except Overflow as overflow:
                needed = overflow.needed
            tasks = self._finer(tasks, needed)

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

    def _measure(self) -> None:
        def sweep() -> Plan | None:
            return self._planner.sweep(self.plan.width + 1) if self._is_tight() else None

        if self._wants_pilot:
            self.plan, self._wants_pilot = measured(self.job, _PILOT_SECONDS, sweep), False
            self.job = replace(self.job, plan=self.plan)

    def _finer(self, failed: list[Task], needed: float) -> list[Task]:
        """Raise the estimates until these tasks no longer fit, and then by what they lacked."""
        share, least = self.settings.memory * TABLES_SHARE, least_peak(self.job)
        with suppress(Overflow):
            while self._margin < 1e9:
                if self.division().tasks != failed:
                    self._margin *= min(needed / share, 8)
                    return self.division().tasks
                self._margin *= 2
        raise Overflow(self.plan.width, max(needed, least), share, at_least=needed > least)

    def _is_tight(self, share: float = 1) -> bool:
        return share * least_peak(self.job) > _TIGHT * self.settings.memory

    def _is_optimistic(self) -> bool:
        return not self._is_tight(_OPTIMISM) and self._planner.has_bounds(self.plan)

    def _relaxed_count(self, graph: Graph, plan: Plan) -> int | None:
        """The number of solutions without the subgraph's demands, if that is cheap to find.

        It bounds the count far better than the number of choices does, and so saves primes.
        """
        seconds = plan.pairs * self.job.arithmetic.lanes * costs.LANE + plan.seconds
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
