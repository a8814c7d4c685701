"""A beam search over sweeps: grow many at once, and keep those with the smallest frontiers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import kernel
from ..model.graph import Graph
from .elimination import POWERS, Indices

_PYTHON_PER_SWEEP_AND_STEP = 3e-5


class _Sweeps(NamedTuple):
    """A row for each sweep. A vertex is seen once it is in the frontier."""

    frontier: np.ndarray
    size: Indices
    fresh: np.ndarray
    """For each vertex, twice its unseen neighbours, plus 1 if it is unseen itself."""
    cost: np.ndarray
    tag: np.ndarray
    """A hash of the vertices that are gone. Of sweeps with equal tags, the cheapest is kept."""


def beam_sweep(graph: Graph, beam: int) -> Indices:
    """Keep `beam` sweeps at each step. For a graph of at most some thousand vertices.

    Complexity: n * beam * (width + n / 32).
    """
    n, (starts, targets) = len(graph), graph.adjacency
    old, new = (
        _Sweeps(
            np.empty((beam, n), np.uint16),
            np.zeros(beam, np.int32),
            np.empty((beam, n), np.int16),
            np.zeros(beam),
            np.zeros(beam, np.int64),
        )
        for _ in range(2)
    )
    old.fresh[0] = 2 * np.diff(starts) + 1
    tags = np.random.RandomState(0).randint(2**62, size=n, dtype=np.int64)
    table, origins = np.zeros(4 << beam.bit_length(), np.int64), np.empty((n, beam, 2), np.int32)
    advance, count = _advance.for_work(n * beam * _PYTHON_PER_SWEEP_AND_STEP), 1
    for origin in origins:
        table.fill(-1)
        ranking = old.cost[:count].argsort(kind="stable")
        count = advance(starts, targets, tags, old, ranking, new, origin, table)
        old, new = new, old
    order, sweep = np.empty(n, np.int32), 0
    for step in reversed(range(n)):
        sweep, order[step] = origins[step, sweep]
    return order


@kernel
def _advance(
    starts: Indices,
    targets: Indices,
    tags: np.ndarray,
    old: _Sweeps,
    ranking: np.ndarray,
    new: _Sweeps,
    origin: Indices,
    table: np.ndarray,
) -> int:
    """Fill `new` with the best extensions, by frontier size and then cost. Return their number."""
    n, count, size = len(tags), 0, -1
    while size < n:
        larger = n  # The next size that occurs.
        for sweep in ranking:
            length = old.size[sweep]
            for slot in range(length if length else n):
                vertex = int(old.frontier[sweep, slot]) if length else slot
                if not length and old.fresh[sweep, vertex] % 2 == 0:
                    continue
                grown = max(length - 1, 0) + (old.fresh[sweep, vertex] >> 1)
                if grown > size:
                    larger = min(larger, grown)
                elif grown == size and _is_first(table, old.tag[sweep] ^ tags[vertex]):
                    _copy_without(starts, targets, old, sweep, vertex, new, count)
                    new.cost[count] = old.cost[sweep] + POWERS[min(size, len(POWERS) - 1)]
                    new.tag[count] = old.tag[sweep] ^ tags[vertex]
                    origin[count, 0], origin[count, 1] = sweep, vertex
                    count += 1
                    if count == len(origin):
                        return count
                if grown < length:  # It brings in nothing, so taking it first never hurts.
                    break
        size = larger
    return count


@kernel
def _is_first(table: np.ndarray, tag: int) -> bool:
    """Enter the tag in a hash table, and tell whether it is new there."""
    slot = tag & len(table) - 1
    while table[slot] >= 0:
        if table[slot] == tag:
            return False
        slot = slot + 1 & len(table) - 1
    table[slot] = tag
    return True


@kernel
def _copy_without(
    starts: Indices, targets: Indices, old: _Sweeps, sweep: int, gone: int, new: _Sweeps, row: int
) -> None:
    """Copy a sweep, and eliminate one more vertex. A vertex with no unseen neighbour goes first."""
    fresh, frontier, size = new.fresh, new.frontier, 0
    for vertex in range(fresh.shape[1]):
        fresh[row, vertex] = old.fresh[sweep, vertex]
    for slot in range(old.size[sweep]):
        frontier[row, size] = old.frontier[sweep, slot]
        size += old.frontier[sweep, slot] != gone
    for slot in range(starts[gone] - 1, starts[gone + 1]):
        vertex = targets[slot] if slot >= starts[gone] else gone
        if fresh[row, vertex] & 1:
            fresh[row, vertex] -= 1
            frontier[row, size] = vertex
            size += vertex != gone
            for other in range(starts[vertex], starts[vertex + 1]):
                fresh[row, targets[other]] -= 2
    new.size[row] = size
    for slot in range(size):
        if fresh[row, frontier[row, slot]] == 0:
            frontier[row, 0], frontier[row, slot] = frontier[row, slot], frontier[row, 0]
            break
