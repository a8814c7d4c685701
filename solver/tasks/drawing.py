"""List or sample solutions, from the slices of a run that hold the best ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from random import Random

from ...algebra.packed.base import Packed
from ...algebra.packed.sizes import Sizes
from ..bounds.passes import run_bounded
from ..engine.backward import Backward
from ..engine.derivations import pick
from ..model.graph import Graph
from ..model.network import Assignment, Network
from ..model.question import Question
from ..model.settings import Settings
from ..plan.leaves import Leaves
from .arithmetic import Arithmetic, Partial, Start
from .job import Advance, Task
from .run import Run

_CHOICES_AT_ONCE = 1 << 21  # Samples are drawn together, up to so many sources in all.


class Sampling(Arithmetic):
    """Every best solution is kept, with exact counts as its shares."""

    has_residues = False

    def __init__(self, leaves: Leaves, question: Question) -> None:
        super().__init__(leaves, question)
        self.keeps = True


class Listing(Sampling):
    """The same without the counts."""

    identity = "listing"

    def solve(self, start: Start, primes: Sequence[int]) -> Partial:
        _, root = run_bounded(start(self.packed()))
        return Partial([{int(size): 1} for size in root.values], None, [])

    def packed(self, primes: Sequence[int] = ()) -> Packed:
        return Sizes(self.limit)

    def entry_bytes(self, primes: int) -> int:
        return self.packed().entry_bytes

    def pair_seconds(self, primes: int, maturity: float = 1) -> float:
        return 0


def assignments(
    network: Network, graph: Graph, sign: int, settings: Settings
) -> Iterator[Assignment]:
    """Each best solution once. The forward pass happens now, and the rest lazily."""
    run = Run(network, graph, Question(sign, counts=True), settings, Listing)
    slices, evaluator = _best_slices(run), run.job.leaves.evaluator

    def listed() -> Iterator[Assignment]:
        for chosen in (chosen for _, walk in slices for chosen in walk().every()):
            yield from evaluator.all_best(*run.job.leaves.solution(chosen))

    return listed()


def samples(
    network: Network, graph: Graph, sign: int, settings: Settings, number: int, random: Random
) -> list[Assignment]:
    """Independent and uniform best solutions; none if there is no solution."""
    run = Run(network, graph, Question(sign, counts=True), settings, Sampling)
    slices, evaluator = _best_slices(run), run.job.leaves.evaluator
    ends = list(accumulate(count for count, _ in slices))
    picked = [pick(ends, random) for _ in range(number if slices else 0)]
    batch, drawn = _CHOICES_AT_ONCE // len(run.job.leaves.weights) + 1, {}
    for at, wanted in sorted(Counter(picked).items()):
        backward = slices[at][1]()
        drawn[at] = [
            evaluator.best(*run.job.leaves.solution(chosen), random)
            for done in range(0, wanted, batch)
            for chosen in backward.samples(min(batch, wanted - done), random)
        ]
        del backward
    return [drawn[at].pop() for at in picked]


def _best_slices(run: Run) -> list[tuple[int, Callable[[], Backward]]]:
    """For each slice with best solutions, its share of them and a way to walk its tables."""

    def walk(task: Task, advance: Advance = None) -> Backward | None:
        forward, root = run_bounded(run.job.start(task, advance, run.job.arithmetic.packed()))
        return Backward(forward) if len(root.keys) else None

    def find(tasks: list[Task]) -> list:
        if len(tasks) == 1 and not run.checkpoint:
            return [(1, lambda: whole)] if (whole := walk(tasks[0], run.settings.progress)) else []
        found = {task: own.rows[0] for task, own in sorted(run.partials(tasks).items()) if own.rows}
        least = min(map(min, found.values()), default=0)
        return [(own[least], partial(walk, task)) for task, own in found.items() if least in own]

    return run.attempt(find)
