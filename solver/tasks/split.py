"""Split a run into tasks that each fit the memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ...algebra.packed.mixed_join import MixedJoin
from ..engine.forward import CIRCUIT_BYTES, KEPT_CIRCUITS_BYTES
from ..model.memory import TABLES_SHARE, Overflow
from ..plan import costs
from ..plan.plan import BEGIN, DENSE, END, GOES, ROLE, VERTEX
from ..plan.sites import classes, viable
from .job import Job, Task

_CHEAP = 1.3
"""Slices that the memory does not call for may add so much work."""
_GATE_BYTES, _BUFFER_BYTES = 50, 8 << 20
_MOST_SLICES = 1024
_MOST_LANES = 1024  # Longer rows would save no wiring worth the name, and leave the cache.


class Split(NamedTuple):
    tasks: list[Task]
    seconds: float
    """The predicted time of all tasks together."""
    memory: Callable[[], float]
    """Works out the predicted peak of one task."""


def split(job: Job, margin: float = 1, pieces: int = 1) -> Split:
    """Run the primes in turn and, if one prime is still too much, slice.

    Tables are taken to be `margin` times their estimates. `pieces` asks for so many tasks at
    least, where that costs little.
    """
    plan, arithmetic, memory = job.plan, job.arithmetic, job.settings.memory * TABLES_SHARE
    entries = unsliced = plan.entries * margin
    tuning, key_bytes = plan.tuning, job.keys.key_bytes(job.leaves, plan)
    slices: dict[int, list[int]] = {}
    prunes = arithmetic.question.prunes

    def seconds(primes: int) -> float:
        return plan.seconds + plan.pairs * arithmetic.pair_seconds(primes, plan.maturity)

    def peak(primes: int) -> float:
        size = arithmetic.entry_bytes(primes) + key_bytes
        return size * plan.peak(entries, memory / size if arithmetic.keeps else None, prunes)

    def buffers(primes: int) -> float:
        """Circuits and batches, which make do with less if the memory is short."""
        row = arithmetic.entry_bytes(primes) + _GATE_BYTES
        circuits = CIRCUIT_BYTES + KEPT_CIRCUITS_BYTES * arithmetic.keeps
        return min(_BUFFER_BYTES + min(circuits, row * plan.pairs), memory / 4)

    def fits(primes: int) -> bool:
        ample = 3 * entries.sum() * (arithmetic.entry_bytes(primes) + key_bytes) <= memory
        return ample or peak(primes) <= memory

    def count() -> int:
        return prod(map(len, slices.values()))

    primes: list[int] = []
    if needed := arithmetic.prime_count:
        quicker = seconds(needed) + costs.KERNEL_LOAD * (not plan.is_large) < seconds(0)
        quicker = quicker if tuning.residues is None else tuning.residues
        if quicker or (pieces > 1 and plan.is_large) or not fits(0):
            primes = dense_joins(job).primes(arithmetic.bound, arithmetic.points)
    groups = max(min(max(pieces, len(primes) * arithmetic.points // _MOST_LANES), len(primes)), 1)
    while groups < len(primes) and not fits(-(-len(primes) // groups)):
        groups = min(groups + 1 + groups // 4, len(primes))
    each = -(-len(primes) // groups)

    while (
        not fits(each) or count() < tuning.slices or (groups * count() < pieces and plan.is_large)
    ):
        vertex, kept, sliced = _best_slice(job, entries, slices)
        cheap = sliced.sum() * count() * len(kept) < _CHEAP * unsliced.sum()
        if fits(each) and not (kept and (cheap or count() < tuning.slices)):
            break
        if not kept or count() * len(kept) > _MOST_SLICES:
            entries, memory = unsliced, max(memory, unsliced.max() * arithmetic.entry_bytes(each))
            while not fits(each):  # With more room, fewer tables are kept for the backward pass.
                memory *= 1.1
            raise Overflow(plan.width, memory, job.settings.memory * TABLES_SHARE, at_least=False)
        slices[vertex], entries = kept, sliced

    tasks = [
        Task(tuple(zip(slices, fixed, strict=True)), tuple(primes[group::groups]))
        for group in range(groups)
        for fixed in product(*slices.values())
    ]
    share = float(entries.sum() / unsliced.sum())
    share *= arithmetic.passes
    return Split(tasks, seconds(each) * share * len(tasks), lambda: peak(each) + buffers(each))


def least_peak(job: Job) -> float:
    """About the bytes that the largest table needs, and its copy, with a single prime."""
    arithmetic = job.arithmetic
    return 2 * job.plan.entries.max() * (arithmetic.entry_bytes(arithmetic.prime_count > 0) + 8)


def dense_joins(job: Job) -> MixedJoin:
    """Every table that the plan may join fast. The primes must suit them all."""
    plan, sites = job.plan, job.leaves.network.sites
    steps = np.flatnonzero(plan.steps[:, DENSE]).tolist()
    shared = [vertex for index in steps for vertex in plan[index].shared]
    return MixedJoin({site.table for site in sites.take(np.array(shared, int)).kinds})


def _best_slice(
    job: Job, entries: np.ndarray, slices: dict[int, list[int]]
) -> tuple[int, list[int], np.ndarray]:
    """The vertex that is in most of the large tables, its classes, and the entries once fixed."""
    if not job.arithmetic.slices:
        return -1, [], entries
    plan, sites = job.plan, job.leaves.network.sites
    staying = plan.members[:, ROLE] & GOES == 0
    steps = np.arange(len(plan)).repeat(plan.steps[:, END] - plan.steps[:, BEGIN])[staying]
    vertices = plan.members[staying, VERTEX]
    load = np.bincount(vertices, (entries**2 * (entries > entries.max() / 100))[steps])
    for vertex in np.argsort(-load, kind="stable")[: np.count_nonzero(load)].tolist():
        members = Counter(classes(sites[vertex].table)[viable(sites[vertex])].tolist())
        if len(members) > 1 and vertex not in slices:
            sliced = entries.copy()
            sliced[steps[vertices == vertex]] *= max(members.values()) / members.total()
            return vertex, sorted(members), sliced
    return -1, [], entries
