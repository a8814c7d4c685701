"""List or sample solutions, from the slices of a run that hold the best ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from random import Random

from ..bounds.passes import run_bounded
from ..engine.backward import Backward
from ..engine.derivations import pick
from ..engine.valuations import BySize
from ..model.graph import Graph
from ..model.network import Assignment, Network
from ..model.question import Question
from ..model.settings import Settings
from .contract import Contraction
from .job import Advance, Task
from .readouts import VALUES
from .semirings import CountsBySize, MinPlus

_CHOICES_AT_ONCE = 1 << 21  # Samples are drawn together, up to so many choices in all.


def prepared(
    network: Network, graph: Graph, sign: int, settings: Settings, counted: bool
) -> Contraction:
    """A contraction that keeps every best solution. To be sampled, they must be `counted`."""
    question = Question(sign, counts=True)
    network, _ = question.minimising(network)
    semiring = (
        CountsBySize(network, question, exact=True) if counted else MinPlus(network, question)
    )
    readout = VALUES._replace(keeps=True, passes=2)
    return Contraction(network, semiring, BySize(), graph, settings, readout)


def assignments(contraction: Contraction) -> Iterator[Assignment]:
    """Each best solution once. The forward pass happens now, and the rest lazily."""
    slices, leaves = _best_slices(contraction), contraction.job.leaves
    return (
        assignment
        for _, walk in slices
        for chosen in walk().every()
        for assignment in leaves.evaluator.all_best(*leaves.solution(chosen))
    )


def samples(contraction: Contraction, number: int, random: Random) -> list[Assignment]:
    """Independent and uniform best solutions; none if there is no solution."""
    slices, leaves = _best_slices(contraction), contraction.job.leaves
    ends = list(accumulate(count for count, _ in slices))
    picked = [pick(ends, random) for _ in range(number if slices else 0)]
    batch, drawn = _CHOICES_AT_ONCE // len(leaves.weights) + 1, {}
    for at, wanted in sorted(Counter(picked).items()):
        backward = slices[at][1]()
        drawn[at] = [
            leaves.evaluator.best(*leaves.solution(chosen), random)
            for done in range(0, wanted, batch)
            for chosen in backward.samples(min(batch, wanted - done), random)
        ]
        del backward
    return [drawn[at].pop() for at in picked]


def _best_slices(contraction: Contraction) -> list[tuple[int, Callable[[], Backward]]]:
    """For each slice with best solutions, how many it has and a way to walk its tables."""

    def walk(task: Task, advance: Advance = None) -> Backward | None:
        packed = contraction.semiring.packed(())
        forward, root = run_bounded(contraction.job.start(task, advance, packed))
        return Backward(forward) if len(root.keys) else None

    def find(tasks: list[Task]) -> list:
        if len(tasks) == 1 and not contraction.checkpoint:
            whole = walk(tasks[0], contraction.settings.progress)
            return [(1, lambda: whole)] if whole else []
        parts = sorted(contraction.partials(tasks).items())
        found = {task: part.entries[()] for task, part in parts if part.entries}
        least = min(map(min, found.values()), default=0)
        best = {task: terms[least] for task, terms in found.items() if least in terms}
        return [(count, partial(walk, task)) for task, count in best.items()]

    return contraction.attempt(find)
