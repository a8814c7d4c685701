"""Contract a network: plan, split into tasks, run those, and put their results together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from ...algebra.errors import InputError
from ...algebra.support.time_limit import under_this_limit
from ..bounds.wide import WideSteps
from ..engine.valuations import ByCoefficient, Valuation
from ..keys import keys_for
from ..model.graph import Graph
from ..model.memory import TABLES_SHARE, Overflow, memory_limit
from ..model.network import Choice, Factor, Network
from ..model.question import QUERIES, Forecast, Question
from ..model.settings import Settings
from ..plan.leaves import Leaves
from ..plan.plan import Array, Plan
from ..plan.planner import Planner
from .checkpoint import Checkpoint
from .coefficients import with_whole_coefficients
from .job import Advance, Job, Task
from .pilot import measured, share_with_bounds
from .readouts import VALUES, Labels, Partial, Readout, combine
from .semirings import InRing, Moduli, PackedSemiring
from .split import Split, dense_joins, least_peak, split

T = TypeVar("T")

_TIGHT = 0.4  # From this share of the memory, estimates are checked by a pilot run.
_PILOT_SECONDS, _PLANNERS_PILOT_SECONDS = 0.5, 0.05
_OPTIMISM = 1 / 64  # Bounds may well keep the tables to this share of their estimates.
_BISECTIONS = 6
_PIECES = 4  # The tasks to aim for with an executor or a checkpoint.


class BoundaryTable(NamedTuple):
    """All that the rest of any network can learn about the one that was contracted."""

    vertices: tuple[int, ...]
    """Those of the boundary that are in a factor. They have yet to start and to be accepted."""
    entries: dict[Labels, Any]
    """An element for each labelling of those that some partial solution has."""
    marginals: tuple[Any, ...]
    assignment: tuple[Any, Any] | None
    """As in `Partial`, if the readout asks for them."""
    width: int
    joins: dict[str, int]

    def factor(self, vertices: Sequence[int]) -> Factor:
        """The table as a factor of the next network, on these vertices in place of its own.

        Its elements must be dicts from sizes to counts. Each count becomes a coefficient.
        """
        choices = (
            Choice(labels, size, coefficient=count)
            for labels, terms in self.entries.items()
            for size, count in terms.items()
        )
        return Factor(tuple(vertices), tuple(choices))


def contract(
    network: Network,
    semiring: PackedSemiring,
    valuation: Valuation,
    boundary: Sequence[int] = (),
    *,
    graph: Graph | None = None,
    settings: Settings | None = None,
    readout: Readout = VALUES,
) -> BoundaryTable:
    """For each labelling of the boundary, the sum over the solutions of their values' product.

    The network's coefficients always multiply the values, and must be integers. A labelling that
    no solution has gets no entry. Where the semiring keeps the best sizes, those are the least: to
    maximise, negate the sizes with `Question.minimising`. `graph` is the one that the network was
    laid out on, which a given decomposition refers to.

    >>> from treejoin.solver.contraction.semirings import CountsBySize
    >>> from treejoin.solver.engine.valuations import BySize
    >>> from treejoin.solver.problems import resolve_problem
    >>> path = resolve_problem("independent-set").network(Graph("abc", [(0, 1), (1, 2)]))
    >>> polynomials = CountsBySize(path, QUERIES["polynomial"])
    >>> contract(path, polynomials, BySize()).entries
    {(): {0: 1, 1: 3, 2: 1}}
    >>> path.domains[2].table.labels
    ('in_0', 'out_0')
    >>> sorted(contract(path, polynomials, BySize(), boundary=[2]).entries.items())
    [((0,), {0: 1, 1: 1}), ((1,), {0: 1, 1: 2})]
    """
    _check_arguments(network, semiring, valuation, boundary)
    if boundary:
        network = replace(network, boundary=tuple(boundary))
    return Contraction(network, semiring, valuation, graph, settings, readout).table()


def _check_arguments(
    network: Network, semiring: object, valuation: Valuation, boundary: Sequence[int]
) -> None:
    """Refuse the calls whose result would not be the sum that they seem to ask for."""
    if not isinstance(semiring, PackedSemiring):
        raise InputError(f"contract needs a PackedSemiring, such as InRing({semiring!r})")
    if semiring.question.sign < 0:
        raise InputError("contract only minimises; to maximise, negate the network's sizes")
    if isinstance(semiring, InRing) and valuation.needs_sizes:
        raise InputError("an element of InRing has no size: use ByActivity in place of BySize")
    if network.has_coefficients and with_whole_coefficients(network)[1] != 1:
        raise InputError("contract needs integer coefficients: see with_whole_coefficients")
    if len(set(boundary)) < len(boundary) or not all(0 <= v < len(network) for v in boundary):
        raise InputError(f"a boundary lists distinct vertices below {len(network)}; got {boundary}")


class Contraction:
    """The work of one call of `contract`. Nothing is planned or run until it is asked for."""

    def __init__(
        self,
        network: Network,
        semiring: PackedSemiring,
        valuation: Valuation,
        graph: Graph | None = None,
        settings: Settings | None = None,
        readout: Readout = VALUES,
    ) -> None:
        if network.boundary and (network.subgraph or network.full or readout != VALUES):
            raise InputError(
                "a table over a boundary has no partitions, hidden variables, witness or marginals"
            )
        self.network, self.readout = network, readout
        self.valuation = valuation * ByCoefficient() if network.has_coefficients else valuation
        self.semiring = semiring.for_boundary(network) if network.boundary else semiring
        self.graph = Graph(range(len(network) - network.totals), ()) if graph is None else graph
        self.settings = settings or Settings(memory_limit(None))
        # What is best for a piece alone need not be best once more is glued to it.
        self.question = QUERIES["polynomial"] if network.boundary else semiring.question
        self._margin = 1.0
        """Tables are taken to be so many times their estimates."""
        self._wants_pilot = semiring.survival == 1  # Sizes alone do not show what cancels.

    def table(self) -> BoundaryTable:
        slices: dict[Moduli, list[Partial]] = {}
        for task, part in sorted(self.attempt(self.partials).items()):
            slices.setdefault(task.moduli, []).append(part)
        whole, plan = combine(slices, self.semiring), self.job.plan
        return BoundaryTable(
            self.network.labelled_boundary,
            whole.entries,
            whole.marginals,
            whole.assignment,
            plan.width,
            plan.joins(len(whole.dense_joins)),
        )

    def forecast(self) -> Forecast:
        with self.network.naming_cause():
            self._measure()
            (tasks, seconds, peak), plan = self.division(), self.job.plan
        share = 1.0
        if wide := WideSteps.of(self._leaves, plan, self.question):
            share = share_with_bounds(self.job, _PILOT_SECONDS)
            seconds = seconds * share + wide.overhead * len(tasks)
        memory = int(min(peak(share), self.settings.memory))
        seconds = float(seconds + plan.search_seconds)
        return Forecast(plan.width, seconds, memory, len(plan), len(tasks))

    @cached_property
    def job(self) -> Job:
        """With the plan's own estimates, until a pilot run corrects them."""
        return self._job_for(self._planner.plan(self.checkpoint and self.checkpoint.order))

    def adopt(self, order: Array | None) -> None:
        """Follow an elimination order that has been found already, and search for no other."""
        self.job = self._job_for(self._planner.plan(order))

    def job_following(self, merges: Array, width: int) -> Job:
        """In place of `job`, for a caller that chooses the order of the joins."""
        return self._job_for(self._planner.following(merges, width))

    @cached_property
    def checkpoint(self) -> Checkpoint | None:
        if self.settings.checkpoint is None:
            return None
        return Checkpoint(self.settings.checkpoint, self.network, self.semiring, self.valuation)

    def division(self) -> Split:
        """Tasks that should fit the memory. If there are none, the contraction is refused."""
        if self.is_tight():
            self._measure()
        settings, margin = self.settings, self._margin * (_OPTIMISM if self._is_optimistic() else 1)
        spread = settings.executor is not None or self.checkpoint is not None
        return split(self.job, margin, max(_PIECES, settings.workers) if spread else 1)

    def attempt(self, work: Callable[[list[Task]], T]) -> T:
        """Do the work on tasks that should fit the memory and, if they do not, on smaller ones."""
        with self.network.naming_cause():
            tasks = self._stored_tasks() or self.division().tasks
            while True:
                try:
                    return work(tasks)
                except Overflow as overflow:
                    needed = overflow.needed
                tasks = self._finer(tasks, needed)

    def partials(self, tasks: list[Task]) -> dict[Task, Partial]:
        """Each task's result, from the checkpoint where it has one."""
        checkpoint, found = self.checkpoint, {}
        if checkpoint:
            checkpoint.store_plan(self.job.plan.order, tasks)
            found = {task: stored for task in tasks if (stored := checkpoint.partial(task))}
        run = self._run_here if self.settings.executor is None else self._run_on_executor
        for task, part in run([task for task in tasks if task not in found]):
            found[task] = part
            if checkpoint:
                checkpoint.store_partial(task, part)
        return found

    def is_tight(self, share: float = 1) -> bool:
        """Whether tables of this share of their estimates would take much of the memory."""
        return share * least_peak(self.job) > _TIGHT * self.settings.memory

    @cached_property
    def _leaves(self) -> Leaves:
        return Leaves(self.network)

    @cached_property
    def _planner(self) -> Planner:
        growth = keys_for(self.network).growth(self._leaves, self.question)
        return Planner(
            self._leaves,
            self.graph,
            growth._replace(scope_factors=growth.scope_factors * self.semiring.survival),
            self.settings,
            self.semiring.lanes,
            self.readout.keeps,
            has_bounds=partial(_has_bounds, self._leaves, self.question),
            measured=partial(_after_short_pilot, self._job_for),
        )

    @cached_property
    def _job_for(self) -> Callable[[Plan], Job]:
        shared = self._leaves, self.question, self.semiring, self.valuation, self.readout
        return partial(Job, *shared, self.settings.for_task())

    def _measure(self) -> None:
        def sweep() -> Plan | None:
            return self._planner.sweep(self.job.plan.width + 1) if self.is_tight() else None

        if self._wants_pilot:
            self.job = self._job_for(measured(self.job, _PILOT_SECONDS, sweep))
            self._wants_pilot = False

    def _finer(self, failed: list[Task], needed: float) -> list[Task]:
        """Raise the estimates until these tasks no longer fit, and then by what they lacked.

        If no division fits those estimates, the finest that there is gets a try.
        """
        share, least = self.settings.memory * TABLES_SHARE, least_peak(self.job)
        low = self._margin
        try:
            while (tasks := self.division().tasks) == failed and self._margin < 1e9:
                low, self._margin = self._margin, 2 * self._margin
            low, self._margin = self._margin, self._margin * min(needed / share, 8)
            tasks = self.division().tasks
        except Overflow:
            tasks = self._finest(low, self._margin)
        if tasks is None or tasks == failed:
            raise Overflow(self.job.plan.width, max(needed, least), share, at_least=needed > least)
        return tasks

    def _finest(self, low: float, high: float) -> list[Task] | None:
        """Bisect for the highest margin between these two that still has a division."""
        tasks = None
        for _ in range(_BISECTIONS):
            self._margin = (low + high) / 2
            try:
                tasks, low = self.division().tasks, self._margin
            except Overflow:
                high = self._margin
        self._margin = low
        return tasks

    def _is_optimistic(self) -> bool:
        return not self.is_tight(_OPTIMISM) and self._planner.has_bounds(self.job.plan)

    def _stored_tasks(self) -> list[Task]:
        """Those of the checkpoint, unless their moduli do not serve this plan."""
        tasks = self.checkpoint.tasks if self.checkpoint else []
        moduli = {modulus for task in tasks for modulus in task.moduli}
        return tasks if not moduli or self.semiring.suffice(moduli, dense_joins(self.job)) else []

    def _run_here(self, tasks: list[Task]) -> Iterator[tuple[Task, Partial]]:
        for done, task in enumerate(tasks):
            yield task, self.job.run(task, part_of(self.settings.progress, done, len(tasks)))

    def _run_on_executor(self, tasks: list[Task]) -> Iterator[tuple[Task, Partial]]:
        executor, progress = self.settings.executor, self.settings.progress
        assert executor is not None
        job = replace(self.job, settings=replace(self.job.settings, workers=1))
        futures = {executor.submit(under_this_limit(job.run), task): task for task in tasks}
        try:
            while futures:
                # A thread notices an interruption only between two waits.
                for future in wait(futures, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    yield futures.pop(future), future.result()
                    if progress:
                        progress(1 - len(futures) / len(tasks))
        finally:
            for future in futures:
                future.cancel()


def part_of(progress: Advance, done: int, parts: int) -> Advance:
    """How the next of so many equal parts reports its progress."""
    return progress and (lambda fraction: progress((done + fraction) / parts))


def _has_bounds(leaves: Leaves, question: Question, plan: Plan) -> bool:
    return WideSteps.of(leaves, plan, question) is not None


def _after_short_pilot(job_for: Callable[[Plan], Job], plan: Plan, seconds: float) -> Plan:
    return measured(job_for(plan), min(seconds, _PLANNERS_PILOT_SECONDS))
