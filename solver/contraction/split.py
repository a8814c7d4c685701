"""Split a contraction into tasks that each fit the memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...algebra.packed.mixed_join import MixedJoin
from ...algebra.support.jit import LOAD_SECONDS
from ..engine.forward import CIRCUIT_BYTES, KEPT_CIRCUITS_BYTES, PRUNING_BYTES
from ..keys import keys_for
from ..model.memory import TABLES_SHARE, Overflow
from ..plan import costs
from ..plan.domains import classes, viable
from ..plan.plan import BEGIN, DENSE, END, FORGOTTEN, ROLE, VERTEX
from .job import Job, Task
from .semirings import Moduli

_CHEAP = 1.3
"""Slices that the memory does not call for may add so much work."""
_GATE_BYTES, _BUFFER_BYTES = 50, 8 << 20
_ROWS_PER_STEP = 12  # Beside its entries: its leaves, final weights and partial products.
_MOST_SLICES = 1024


class Split(NamedTuple):
    tasks: list[Task]
    seconds: float
    """The predicted time of all tasks together."""
    memory: Callable[[float], float]
    """Works out the predicted peak of one task, if tables have this share of their estimates."""


def split(job: Job, margin: float = 1, pieces: int = 1) -> Split:
    """Run the moduli in turn and, if one modulus is still too much, slice.

    Tables are taken to be `margin` times their estimates. `pieces` asks for so many tasks at
    least, where that costs little.
    """
    key_bytes = keys_for(job.leaves.network).key_bytes(job.leaves, job.plan)
    whole = _Needs(job, job.plan.entries * margin, key_bytes)
    groups = _groups_of_moduli(whole, pieces)
    each = len(groups[0])
    slices, sliced = _slices(whole, each, -(-pieces // len(groups)) if job.plan.is_large else 1)
    tasks = [
        Task(tuple(zip(slices, fixed, strict=True)), moduli)
        for moduli in groups
        for fixed in product(*slices.values())
    ]
    in_slice = float(sliced.entries.sum() / whole.entries.sum())
    seconds = whole.seconds(each) * in_slice * job.readout.passes * len(tasks)

    def memory(share: float) -> float:
        expected = replace(sliced, entries=sliced.entries * (share / margin))
        # Only the forecast counts pruning's memory. In `fits`, it would slice runs needlessly.
        is_pruned = job.plan.exponent < 1  # Pruning leaves this power of the entries.
        pruning = PRUNING_BYTES * expected.entries.max() if is_pruned else 0
        return expected.peak(each) + expected.buffers(each) + pruning

    return Split(tasks, seconds, memory)


def least_peak(job: Job) -> float:
    """About the bytes that the largest table needs, and its copy, with a single modulus."""
    semiring = job.semiring
    return 2 * job.plan.entries.max() * (semiring.entry_bytes(min(semiring.modulus_count, 1)) + 8)


def dense_joins(job: Job) -> MixedJoin:
    """Every table that the plan may join fast. The primes must suit them all."""
    plan, domains = job.plan, job.leaves.network.domains
    steps = np.flatnonzero(plan.steps[:, DENSE]).tolist()
    shared = [vertex for index in steps for vertex in plan[index].shared]
    return MixedJoin({domain.table for domain in domains.take(np.array(shared, int)).kinds})


@dataclass(frozen=True)
class _Needs:
    """What a task takes, with tables of so many entries. Each method is for so many moduli."""

    job: Job
    entries: np.ndarray
    key_bytes: int

    @property
    def memory(self) -> float:
        return self.job.settings.memory * TABLES_SHARE

    def seconds(self, moduli: int) -> float:
        plan, semiring = self.job.plan, self.job.semiring
        rows = plan.entries.sum() + _ROWS_PER_STEP * len(plan)
        writing = float(rows) * semiring.entry_bytes(moduli) * costs.BYTE
        return plan.seconds + semiring.seconds(plan, moduli) + writing

    def peak(self, moduli: int, memory: float | None = None) -> float:
        """With more memory, fewer tables are kept for a backward pass."""
        job, size = self.job, self.job.semiring.entry_bytes(moduli) + self.key_bytes
        room = (memory or self.memory) / size if job.readout.keeps else None
        return size * job.plan.peak(self.entries, room, job.question.prunes)

    def buffers(self, moduli: int) -> float:
        """Circuits and batches, which make do with less if the memory is short."""
        row = self.job.semiring.entry_bytes(moduli) + _GATE_BYTES
        circuits = CIRCUIT_BYTES + KEPT_CIRCUITS_BYTES * self.job.readout.keeps
        return min(_BUFFER_BYTES + min(circuits, row * self.job.plan.pairs), self.memory / 4)

    def fits(self, moduli: int) -> bool:
        all_tables = self.entries.sum() * (self.job.semiring.entry_bytes(moduli) + self.key_bytes)
        return 3 * all_tables <= self.memory or self.peak(moduli) <= self.memory

    def refusal(self, moduli: int) -> Overflow:
        """With the least memory that would do."""
        needed = max(self.memory, self.entries.max() * self.job.semiring.entry_bytes(moduli))
        while self.peak(moduli, needed) > needed:
            needed *= 1.1
        return Overflow(self.job.plan.width, needed, self.memory, at_least=False)


def _groups_of_moduli(needs: _Needs, pieces: int) -> list[Moduli]:
    """As few groups as fit the memory and the cache. For exact values, one empty group."""
    job, semiring = needs.job, needs.job.semiring
    if not (semiring.modulus_count and _prefers_residues(needs, pieces)):
        return [()]
    if job.plan.entries.max() > _MOST_SLICES * needs.memory:
        raise needs.refusal(1)  # Before seeking primes, which may take long.
    moduli = semiring.moduli(dense_joins(job))
    groups = min(max(pieces, len(moduli) * semiring.points // semiring.most_lanes, 1), len(moduli))
    while groups < len(moduli) and not needs.fits(-(-len(moduli) // groups)):
        groups = min(groups + 1 + groups // 4, len(moduli))
    return [tuple(moduli[group::groups]) for group in range(groups)]


def _prefers_residues(needs: _Needs, pieces: int) -> bool:
    plan, count = needs.job.plan, needs.job.semiring.modulus_count
    if (wanted := plan.tuning.residues) is None:
        saving = needs.seconds(0) - needs.seconds(count)
        wanted = saving > (0 if plan.is_large else LOAD_SECONDS) and _pays_for_compiling(saving)
    return wanted or (pieces > 1 and plan.is_large) or not needs.fits(0)


def _pays_for_compiling(saving: float) -> bool:
    from ...algebra.packed.residue_kernels import add_products  # This loads numba.

    return add_products.is_worth(saving)


def _slices(whole: _Needs, moduli: int, pieces: int) -> tuple[dict[int, list[int]], _Needs]:
    """The vertices to fix, with their classes, and what one slice then needs."""
    slices: dict[int, list[int]] = {}
    needs, count, least = whole, 1, whole.job.plan.tuning.slices
    while not (fits := needs.fits(moduli)) or count < max(least, pieces):
        vertex, kept, entries = _best_slice(whole.job, needs.entries, slices)
        is_cheap = entries.sum() * count * len(kept) < _CHEAP * whole.entries.sum()
        if fits and not (kept and (is_cheap or count < least)):
            break
        if not kept or count * len(kept) > _MOST_SLICES:
            raise whole.refusal(moduli)
        slices[vertex], needs, count = kept, replace(needs, entries=entries), count * len(kept)
    return slices, needs


def _best_slice(
    job: Job, entries: np.ndarray, slices: dict[int, list[int]]
) -> tuple[int, list[int], np.ndarray]:
    """The vertex that is in most of the large tables, its classes, and the entries once fixed."""
    if not job.semiring.slices:
        return -1, [], entries
    plan, domains = job.plan, job.leaves.network.domains
    staying = plan.members[:, ROLE] & FORGOTTEN == 0
    steps = np.arange(len(plan)).repeat(plan.steps[:, END] - plan.steps[:, BEGIN])[staying]
    vertices = plan.members[staying, VERTEX]
    load = np.bincount(vertices, (entries**2 * (entries > entries.max() / 100))[steps])
    for vertex in np.argsort(-load, kind="stable")[: np.count_nonzero(load)].tolist():
        members = Counter(classes(domains[vertex].table)[viable(domains[vertex])].tolist())
        if len(members) > 1 and vertex not in slices:
            sliced = entries.copy()
            sliced[steps[vertices == vertex]] *= max(members.values()) / members.total()
            return vertex, sorted(members), sliced
    return -1, [], entries
