"""Simulated annealing on a branch decomposition, as used for contracting tensor networks.

A move turns ((a, b), c) into ((a, c), b). It changes one middle set and two bags, so it costs a
few passes over one bag.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import kernel
from ..model.graph import Graph
from .elimination import HOPELESS_WIDTH, EliminationTree, Indices
from .merges import merges_along

_PYTHON_PER_MOVE = 1e-5
_GRAIN = 5  # A join's weight is the logarithm of its cost, in fifths of a vertex.
_COLD, _STAGES = 0.08, 128
_LIGHT, _LIGHT_EVERY = 0.45, 8  # A join below this share of the heaviest moves less often.
_HEADROOM = 6  # No bag grows past the first width by more.
_CHANCES = -np.log((np.arange(1024) + 0.5) / 1024)


class Energy(NamedTuple):
    """What a move is judged by: log(base^x + base^y), for its two joins of x and y vertices."""

    base: float
    sharing: float
    """What each vertex on both sides of a join adds to its x. With 0, the width comes first."""


class _Tree(NamedTuple):
    """The first nodes are the graph's edges, whose parts are -1. The last is the root."""

    parts: Indices
    middle: np.ndarray
    sizes: Indices
    """A node's middle set is middle[node, : sizes[node]]."""
    weight: Indices
    mark: np.ndarray
    """Scratch space: a number for each vertex."""


def anneal(
    graph: Graph, start: EliminationTree, moves: int, heat: float, energy: Energy, seed: int
) -> Indices:
    """Return the cheapest order seen in about this many moves. The seed makes it repeatable.

    `heat` is the first temperature, in vertices.
    """
    edges, merges = len(graph.pairs), merges_along(graph, start)
    if not 2 <= start.width <= HOPELESS_WIDTH:
        return start.order
    parts = np.concatenate([np.full((edges, 2), -1, np.int32), merges])
    middle = np.zeros((len(parts), start.width + _HEADROOM), np.uint32)
    sizes, weight = np.full((2, len(parts)), 2, np.int32)
    tree = _Tree(parts, middle, sizes, weight, np.zeros(len(graph), np.int64))
    surcharge, rotate = round(energy.sharing * _GRAIN), _rotate.for_work(moves * _PYTHON_PER_MOVE)
    _order(graph, tree, surcharge)
    weights = np.arange(4 * _GRAIN * middle.shape[1]) / _GRAIN
    softness = _GRAIN * np.log1p(energy.base**-weights) / np.log(energy.base)

    def score() -> tuple[int, float]:
        counts = np.bincount(weight[edges:])
        return 0 if surcharge else len(counts), float(counts @ 3.0 ** weights[: len(counts)])

    best, least = parts.copy(), score()
    state, stages = seed, min(moves // (8 * edges) + 2, _STAGES)
    for stage, temperature in enumerate(np.geomspace(heat, _COLD, stages)):
        floor = _LIGHT * tree.weight.max() if stage % _LIGHT_EVERY else 0
        active = np.flatnonzero(tree.weight[edges:] >= floor) + edges
        tolerance = _CHANCES * temperature * _GRAIN
        tree.mark.fill(-1)
        state = rotate(tree, active, surcharge, softness, tolerance, moves // stages, state)
        if (cost := score()) < least:
            best, least = parts.copy(), cost
    return _order(graph, tree._replace(parts=best), surcharge)


def _order(graph: Graph, tree: _Tree, surcharge: int) -> Indices:
    """Compute the middle sets and weights. Return the order in which vertices are forgotten."""
    degree = np.diff(graph.adjacency[0])
    tree.middle[: len(graph.pairs), :2] = graph.pairs
    tree.mark.fill(0)
    order, stack = np.argsort(degree, kind="stable").astype(np.int32), np.empty_like(tree.weight)
    below, isolated = np.ones(tree.middle.shape, np.int32), np.sum(degree == 0)
    climb = _climb.for_work(len(stack) * _PYTHON_PER_MOVE)
    climb(tree, degree, surcharge, below, stack, order[isolated:])
    return order


@kernel
def _climb(
    tree: _Tree, degree: Indices, surcharge: int, below: Indices, stack: Indices, order: Indices
) -> None:
    """Visit the tree from the leaves up. `below` counts a middle vertex's edges below the node."""
    parts, middle, sizes, weight, count = tree
    stack[0], depth, gone = len(parts) - 1, 1, 0
    while depth:
        node = stack[depth - 1]
        if node >= 0 and parts[node, 0] >= 0:  # On the way back up, it is ~node.
            stack[depth - 1], stack[depth], stack[depth + 1] = ~node, parts[node, 0], parts[node, 1]
            depth += 2
            continue
        depth -= 1
        if node >= 0:
            continue
        node, size, union = ~node, 0, 0
        for side in range(2):
            for slot in range(sizes[parts[node, side]]):
                count[middle[parts[node, side], slot]] += below[parts[node, side], slot]
        for side in range(2):
            for slot in range(sizes[parts[node, side]]):
                vertex = middle[parts[node, side], slot]
                union += count[vertex] > 0
                if count[vertex] == degree[vertex]:
                    order[gone] = vertex
                    gone += 1
                elif count[vertex]:
                    middle[node, size], below[node, size] = vertex, count[vertex]
                    size += 1
                count[vertex] = 0
        shared = sizes[parts[node, 0]] + sizes[parts[node, 1]] - union
        sizes[node], weight[node] = size, _GRAIN * union + surcharge * shared


@kernel
def _rotate(
    tree: _Tree,
    active: np.ndarray,
    surcharge: int,
    softness: np.ndarray,
    tolerance: np.ndarray,
    moves: int,
    state: int,
) -> int:
    """Try moves at the active nodes in turn, by the Metropolis rule. Return the random state."""
    parts, middle, sizes, weight, mark = tree
    both = np.empty(2 * middle.shape[1], np.uint32)
    turn = state % len(active)
    for move in range(moves):
        turn = turn + 1 if turn + 1 < len(active) else 0
        state = (state * 1664525 + 1013904223) & 0xFFFFFFFF
        top, side, half = active[turn], state >> 31, state >> 30 & 1
        if parts[parts[top, side], 0] < 0:
            side = 1 - side
        inner, c = parts[top, side], parts[top, 1 - side]
        a, b = parts[inner, half], parts[inner, 1 - half]
        if a < 0:
            continue
        # The two new bags are a ∪ c and b ∪ top, and the new middle set is what they share.
        in_lower, in_b, lower, upper, size = 2 * move, 2 * move + 1, sizes[a], sizes[b], 0
        for slot in range(sizes[a]):
            mark[middle[a, slot]] = in_lower
        for slot in range(sizes[c]):
            lower += mark[middle[c, slot]] != in_lower
            mark[middle[c, slot]] = in_lower
        for slot in range(sizes[b]):
            both[size] = vertex = middle[b, slot]
            size += mark[vertex] == in_lower
            mark[vertex] = in_b
        for slot in range(sizes[top]):
            both[size] = vertex = middle[top, slot]
            size += mark[vertex] == in_lower
            upper += mark[vertex] != in_b
        x = _GRAIN * lower + surcharge * (sizes[a] + sizes[c] - lower)
        y = _GRAIN * upper + surcharge * (sizes[b] + size - upper)
        rise = max(x, y) - max(weight[inner], weight[top]) + softness[abs(x - y)]
        rise -= softness[abs(weight[inner] - weight[top])]
        if rise <= tolerance[state >> 20 & 1023] and max(lower, upper) <= middle.shape[1]:
            parts[inner, 1 - half], parts[top, 1 - side] = c, b
            weight[inner], weight[top], sizes[inner] = x, y, size
            for slot in range(size):
                middle[inner, slot] = both[slot]
    return state
