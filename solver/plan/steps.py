"""Turn merges into steps: what each forgets, and how large its table should be."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import kernel
from .costs import FULL_PAIR, PAIR, STEP, TINY_STEP, dense_seconds, pair_seconds
from .plan import (
    BEGIN,
    BRANCHES,
    DENSE,
    END,
    ENTRIES,
    FORGETS,
    FORGOTTEN,
    IN_LEFT,
    IN_RIGHT,
    LEFT,
    PAIRS,
    RIGHT,
    ROLE,
    SECONDS,
    SHARED,
    SPAN,
    VERTEX,
    Array,
)

DENSITY, FINAL_WEIGHTS, LABELS, RANK, ERROR_DEGREE = range(5)
"""The columns of `Growth.traits`. A rank of 0 is not known yet."""
DONE, TOO_COSTLY, NEEDS_RANKS = range(3)

_MET, _INNER = 2, 3  # Further columns of the members: leaves so far, and edges within the table.


class Growth(NamedTuple):
    """How a kind of keys expects its tables to grow. Estimates steer the plan, never an answer."""

    factors: Array
    """By kind of domain, leaves met and edges within the table: what a vertex multiplies it by."""
    traits: Array
    """By kind of domain: the chance that two labels join, final weights, labels, fast join."""
    scope_factors: Array
    """A further factor, by the table's number of vertices. The last holds for any more."""
    exponent: float = 1.0
    """Pruning leaves about this power of a table's entries."""
    pruning: float = 0.0
    """The seconds that pruning takes for each entry and vertex."""
    slowdown: float = 1.0
    """The cost of a pair, relative to a pair of plain labellings."""


class Aim(NamedTuple):
    lanes: float
    """What a pair's values cost, in residues."""
    ceiling: float
    """Give up at so many predicted seconds."""
    dense_pairs: float
    """From so many pairs, times labels², a fast join is worth a look. 0 forces it."""
    tiny_pairs: float
    most_final_weights: float
    """A step tabulates every combination of its forgotten vertices' final weights."""


@kernel
def lay_out(
    merges: Array, network: tuple, growth: Growth, aim: Aim
) -> tuple[int, Array, Array, Array]:
    """Return DONE or why it stopped, and the steps, members and loads so far."""
    offsets, vertices, choices, degrees, kinds = network
    first, room = len(choices), len(merges) + len(degrees)
    steps, loads = np.empty((room, 8), np.int32), np.empty((room, 3))
    members = np.empty((4 * len(merges) + 16, 4), np.int32)
    results, is_subtree = np.empty(len(merges), np.int32), np.zeros(room, np.bool_)
    places = np.full(len(degrees), -1, np.int32)
    neighbours = _neighbours(offsets, vertices, len(degrees))
    count, top, seconds = 0, 0, 0.0
    for merge in _heavy_first(merges, first):
        left, right = np.int64(merges[merge, 0]), np.int64(merges[merge, 1])
        left = left if left < first else results[left - first]
        right = right if right < first else results[right - first]
        waiting = 1
        while waiting:
            larger = choices[left] if left < first else loads[left - first, ENTRIES]
            smaller = choices[right] if right < first else loads[right - first, ENTRIES]
            if larger < smaller:
                left, right, larger, smaller = right, left, smaller, larger
            step = steps[count]
            step[LEFT], step[RIGHT], step[BEGIN], step[SPAN] = left, right, top, 1
            subtrees = 0
            for node, side in ((left, IN_LEFT), (right, IN_RIGHT)):
                if node < first:
                    members = _with_room(members, top + offsets[node + 1] - offsets[node])
                    scope = vertices[offsets[node] : offsets[node + 1]]
                    top = _enter_leaf(scope, side, members, step[BEGIN], top, places)
                else:
                    below = steps[node - first]
                    members = _with_room(members, top + below[END] - below[BEGIN])
                    top = _enter_result(below, side, members, step[BEGIN], top, places)
                    step[SPAN] += below[SPAN]
                    subtrees += is_subtree[node - first]
            step[END] = top
            bag = members[step[BEGIN] : top]

            pairs = _weigh_join(step, bag, kinds, (larger, smaller), subtrees == 2, growth, aim)
            if pairs < 0:
                return NEEDS_RANKS, steps[:count], members[step[BEGIN] : top], loads[:count]
            most = 0 if step[DENSE] else 1 if pairs <= aim.tiny_pairs else len(bag)
            waiting = _forget(
                step, members, degrees, kinds, growth.traits, most, aim.most_final_weights
            )
            _unlink(step, members, places, neighbours)
            _estimate(loads[count], step, bag, kinds, larger * smaller, pairs, growth, aim)
            is_subtree[count] = subtrees or step[FORGETS]
            seconds += loads[count, SECONDS]
            count += 1
            if seconds > aim.ceiling:
                return TOO_COSTLY, steps[:count], members[:top], loads[:count]
            left, right = first + count - 1, first - 1
        results[merge] = left
    return DONE, steps[:count], members[:top], loads[:count]


@kernel
def _heavy_first(merges: Array, first: int) -> Array:
    """An order with each subtree in one run, and the larger first: at most log n results wait."""
    sizes, ends = np.ones(len(merges), np.int32), np.empty(len(merges), np.int32)
    for merge in range(len(merges)):
        for side in range(2):
            if merges[merge, side] >= first:
                sizes[merge] += sizes[merges[merge, side] - first]
    order, ends[-1] = np.empty(len(merges), np.int32), len(merges) - 1
    for merge in range(len(merges) - 1, -1, -1):
        order[ends[merge]] = merge
        light, heavy = merges[merge, 0] - first, merges[merge, 1] - first
        if heavy < 0 or (light >= 0 and sizes[light] > sizes[heavy]):
            light, heavy = heavy, light
        if light >= 0:
            ends[light] = ends[merge] - 1
        if heavy >= 0:
            ends[heavy] = ends[merge] - 1 - (sizes[light] if light >= 0 else 0)
    return order


@kernel
def _neighbours(offsets: Array, vertices: Array, count: int) -> Array:
    """Linked lists over the leaves on two vertices: row v leads to rows (next row, neighbour)."""
    lists, top = np.empty((count + len(vertices), 2), np.int32), count
    for vertex in range(count):
        lists[vertex, 0] = -1
    for leaf in range(len(offsets) - 1):
        if offsets[leaf + 1] - offsets[leaf] == 2:
            for end in range(2):
                vertex = vertices[offsets[leaf] + end]
                lists[top, 0], lists[top, 1] = lists[vertex, 0], vertices[offsets[leaf] + 1 - end]
                lists[vertex, 0], top = top, top + 1
    return lists


@kernel
def _with_room(members: Array, needed: int) -> Array:
    return members if needed <= len(members) else np.concatenate((members, members, members))


@kernel
def _enter(
    vertex: int, side: int, met: int, inner: int, members: Array, begin: int, top: int, at: Array
) -> int:
    """Add a vertex to members[begin:top], or update its row at[vertex]. Return the new top."""
    if at[vertex] < begin:
        at[vertex], members[top, VERTEX] = top, vertex
        members[top, ROLE] = members[top, _MET] = members[top, _INNER] = 0
        top += 1
    members[at[vertex], ROLE] |= side
    members[at[vertex], _MET] += met
    members[at[vertex], _INNER] += inner
    return top


@kernel
def _enter_leaf(scope: Array, side: int, members: Array, begin: int, top: int, at: Array) -> int:
    for vertex in scope:
        top = _enter(vertex, side, np.int64(1), np.int64(len(scope) == 2), members, begin, top, at)
    return top


@kernel
def _enter_result(step: Array, side: int, members: Array, begin: int, top: int, at: Array) -> int:
    for row in range(step[BEGIN], step[END]):
        if not members[row, ROLE] & FORGOTTEN:
            met, inner = np.int64(members[row, _MET]), np.int64(members[row, _INNER])
            top = _enter(np.int64(members[row, VERTEX]), side, met, inner, members, begin, top, at)
    return top


@kernel
def _weigh_join(
    step: Array, bag: Array, kinds: Array, sizes: tuple, of_subtrees: bool, growth: Growth, aim: Aim
) -> float:
    """Set the step's BRANCHES and DENSE. Return its pairs, or -1 if that needs an unknown rank."""
    traits, (left, right) = growth.traits, sizes
    pairs, shared, cells, rows, labels, error, known = left * right, 0, 1.0, 1.0, 1.0, 0.0, True
    for at in range(len(bag)):
        kind = kinds[bag[at, VERTEX]]
        if bag[at, ROLE] == SHARED:
            pairs, shared = pairs * traits[kind, DENSITY], shared + 1
            known = known and traits[kind, RANK] > 0
            cells, error = min(cells * traits[kind, RANK], 1e40), error + traits[kind, ERROR_DEGREE]
            labels = max(labels, traits[kind, LABELS])
        else:
            rows = min(rows * max(traits[kind, LABELS], 1.0), 1e40)
    pairs = float(max(pairs, left))
    step[BRANCHES], step[DENSE] = of_subtrees and shared > 0, 0
    if not step[BRANCHES] or pairs < aim.dense_pairs * max(labels**2, 20.0):
        return pairs
    if not known:
        return -1.0
    rows, window = rows**growth.exponent, 1 if growth.exponent == 1 else shared // 2 + 1
    seconds = dense_seconds(shared, cells * rows, error + 1, 2 + aim.lanes, window, window)
    worth = seconds / pair_seconds(rows**0.5, aim.lanes)
    # A dense join keeps its vertices, or the search for a witness would redo it directly.
    step[DENSE] = worth < pairs or not aim.dense_pairs
    # Forcing the fast join must not make the search for a decomposition shun joins.
    return min(worth, pairs)


@kernel
def _forget(
    step: Array, members: Array, degrees: Array, kinds: Array, traits: Array, most: int, room: float
) -> int:
    """Forget up to `most` vertices that have met all their leaves. Return how many must wait."""
    step[FORGETS], waiting, final_weights = 0, 0, 1.0
    for at in range(step[BEGIN], step[END]):
        if members[at, _MET] == degrees[members[at, VERTEX]]:
            final_weights *= traits[kinds[members[at, VERTEX]], FINAL_WEIGHTS]
            if step[FORGETS] < most and (final_weights <= room or not step[FORGETS]):
                members[at, ROLE] |= FORGOTTEN
                step[FORGETS] += 1
            else:
                waiting += 1
    return waiting


@kernel
def _unlink(step: Array, members: Array, places: Array, neighbours: Array) -> None:
    """A forgotten vertex's edges are no longer within the table."""
    for at in range(step[BEGIN], step[END]):
        row = neighbours[members[at, VERTEX], 0] if members[at, ROLE] & FORGOTTEN else -1
        while row >= 0:
            if places[neighbours[row, 1]] >= step[BEGIN]:
                members[places[neighbours[row, 1]], _INNER] -= 1
            row = neighbours[row, 0]


@kernel
def _estimate(
    load: Array,
    step: Array,
    bag: Array,
    kinds: Array,
    most: float,
    pairs: float,
    growth: Growth,
    aim: Aim,
) -> None:
    factors, size = growth.factors, len(bag) - step[FORGETS]
    entries = growth.scope_factors[min(size, len(growth.scope_factors) - 1)]
    for at in range(len(bag)):
        if not bag[at, ROLE] & FORGOTTEN:
            met = min(bag[at, _MET], factors.shape[1] - 1)
            inner = min(bag[at, _INNER], factors.shape[2] - 1)
            entries = min(entries * factors[kinds[bag[at, VERTEX]], met, inner], 1e100)
    entries = max(min(entries, most), 1.0)
    seconds = max(pairs * (FULL_PAIR if step[BRANCHES] else PAIR), entries * PAIR) * growth.slowdown
    if pairs > aim.tiny_pairs:
        seconds += STEP + entries * size * growth.pruning
    load[ENTRIES], load[PAIRS], load[SECONDS] = entries, max(pairs, entries), seconds + TINY_STEP
