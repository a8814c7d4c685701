"""Greedy elimination: minimum fill-in, and reductions that cannot raise the treewidth.

A vertex's fill-in is the number of pairs of its neighbours that are no edge. It follows from the
vertex's degree and the triangles at it, and both are kept up to date edge by edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algebra.support.jit import kernel
from ..model.graph import Graph
from .elimination import HOPELESS_WIDTH, Indices, for_passes

# A graph that needs more look-ups or more edges at once than this is hopelessly wide.
_LOOKUPS, _LOOKUPS_PER_ITEM, _SPARE_EDGES = 30_000_000, 40, 20_000
_NEXT, _PREVIOUS = 0, 1


class _Shrinking(NamedTuple):
    """A graph that loses vertices and gains edges. Edge e has the halves 2e and 2e + 1."""

    ends: Indices
    """The vertex that each half points to."""
    rings: Indices
    """Circular lists. Row len(ends) + v heads that of the halves that leave v."""
    buckets: Indices
    chain: Indices
    """A hash table of the edges. The last bucket holds those that are free to be used again."""
    degree: Indices
    triangles: Indices
    queue: Indices
    """Circular lists. Row n + r heads that of the vertices of rank r, the latest first."""
    counters: np.ndarray


_USED, _LOWEST_RANK, _LOOKUPS_LEFT = range(3)


class Reduction(NamedTuple):
    """Some vertices in the order of their elimination, and the graph that they leave."""

    gone: Indices
    kept: Indices
    rest: Graph
    """Its vertex i is kept[i]."""

    def completed(self, order: Indices) -> Indices:
        """The whole graph's order, from one of the rest."""
        return np.concatenate([self.gone, self.kept[order]])


def min_fill(graph: Graph, bound: int = HOPELESS_WIDTH, seed: int = 0) -> Reduction:
    """Eliminate where the fewest edges are added, until every degree is above the bound.

    Ties go to the vertex whose neighbourhood changed last. Among unchanged vertices they go to the
    least number or, with a seed, to a random one.

    >>> min_fill(Graph("abcd", [(0, 1), (0, 2), (2, 3)])).gone.tolist()
    [1, 0, 2, 3]
    """
    ties = np.arange(len(graph), dtype=np.int32)
    if seed:
        np.random.RandomState(seed).shuffle(ties)
    return _reduce(graph, ties, bound, contract=False)


def reduce_to_minor(graph: Graph, bound: int) -> Reduction:
    """Eliminate vertices of degree at most `bound` whose neighbours, but for one, are a clique.

    Each step contracts an edge, so what is left is a minor, and its treewidth is no greater.
    """
    return _reduce(graph, np.arange(len(graph), dtype=np.int32), bound, contract=True)


def _reduce(graph: Graph, ties: Indices, bound: int, contract: bool) -> Reduction:
    n, m = len(graph), len(graph.pairs)
    if m > HOPELESS_WIDTH * n:  # No graph with so many edges is narrower.
        return Reduction(ties[:0], np.sort(ties), graph)
    bound = min(bound, n)
    room = min(2 * m + _SPARE_EDGES, n * n)
    shrinking = _Shrinking(
        ends=np.empty(2 * room, np.int32),
        rings=np.empty((2 * room + n, 2), np.int32),
        buckets=np.full((2 << m.bit_length()) + 1, -1, np.int32),
        chain=np.empty(room, np.int32),
        degree=np.zeros(n, np.int32),
        triangles=np.zeros(n, np.int32),
        queue=np.arange(n + bound**2 + 1, dtype=np.int32).repeat(2).reshape(-1, 2),
        counters=np.array([0, 0, _LOOKUPS + _LOOKUPS_PER_ITEM * (n + m)], np.int64),
    )
    shrinking.rings[2 * room :] = np.arange(2 * room, 2 * room + n, dtype=np.int32)[:, None]
    eliminate = for_passes(_eliminate, graph, 10 + 5 * m / (n + 1))
    clique = np.empty(bound, np.int32)
    gone = ties[: eliminate(shrinking, graph.pairs.astype(np.int32), ties, clique, contract)]
    stays = np.ones(n, bool)
    stays[gone] = False
    kept = np.flatnonzero(stays).astype(np.int32)
    pairs = shrinking.ends[: 2 * shrinking.counters[_USED]].reshape(-1, 2)
    pairs = np.searchsorted(kept, pairs[stays[pairs[:, 0]] & stays[pairs[:, 1]]])
    return Reduction(gone, kept, Graph(range(len(kept)), pairs))


@kernel
def _eliminate(
    graph: _Shrinking, pairs: np.ndarray, order: Indices, clique: Indices, contract: bool
) -> int:
    """Write the eliminated vertices to `order`, and count them. On entry, `order` breaks ties."""
    n, counters, queue = len(order), graph.counters, graph.queue
    for edge in range(len(pairs)):
        _connect(graph, int(pairs[edge, 0]), int(pairs[edge, 1]))
        if counters[_LOOKUPS_LEFT] < 0:
            return 0
    for place in range(n - 1, -1, -1):
        _rank(graph, int(order[place]))
    count = 0
    while count < n and n + counters[_LOWEST_RANK] < len(queue) and counters[_LOOKUPS_LEFT] >= 0:
        vertex = queue[n + counters[_LOWEST_RANK], _NEXT]
        if vertex >= n:
            counters[_LOWEST_RANK] += 1
            continue
        _leave(queue, vertex)
        size, half = graph.degree[vertex], len(graph.ends) + vertex
        if counters[_USED] + size * size // 2 > len(graph.chain):
            break
        for i in range(size):
            half = graph.rings[half, _NEXT]
            clique[i] = graph.ends[half]
        if contract and not _almost_clique(graph, clique, size):
            continue
        _isolate(graph, vertex)
        _make_clique(graph, clique, size)
        order[count] = vertex
        count += 1
    return count


@kernel
def _make_clique(graph: _Shrinking, vertices: Indices, size: int) -> None:
    """Connect the neighbours of a vertex that has just been removed, and queue them anew."""
    for i in range(size):
        for j in range(i):
            if _adjacent(graph, vertices[i], vertices[j]):  # A triangle has lost its third corner.
                graph.triangles[vertices[i]] -= 1
                graph.triangles[vertices[j]] -= 1
            else:
                _connect(graph, int(vertices[i]), int(vertices[j]))
    for i in range(size):
        _rank(graph, int(vertices[i]))


@kernel
def _almost_clique(graph: _Shrinking, vertices: Indices, size: int) -> bool:
    """Whether the vertices form a clique once one of them is left out."""
    first = second = -1  # The candidates for that one.
    for i in range(size):
        for j in range(i):
            if not _adjacent(graph, vertices[i], vertices[j]):
                if first < 0 and second < 0:
                    first, second = i, j
                first = first if first in (i, j) else -1
                second = second if second in (i, j) else -1
                if first < 0 and second < 0:
                    return False
    return True


@kernel
def _rank(graph: _Shrinking, vertex: int) -> None:
    """Queue the vertex by twice its fill-in plus its degree, unless that degree is too high."""
    _leave(graph.queue, vertex)
    n, degree = len(graph.degree), int(graph.degree[vertex])
    if n + degree * degree < len(graph.queue):
        rank = max(degree * degree - 2 * graph.triangles[vertex], 0)  # Negative only mid-step.
        _enter(graph.queue, n + rank, vertex)
        graph.counters[_LOWEST_RANK] = min(graph.counters[_LOWEST_RANK], rank)


@kernel
def _connect(graph: _Shrinking, u: int, v: int) -> None:
    ends, rings, buckets, chain = graph.ends, graph.rings, graph.buckets, graph.chain
    if graph.degree[u] > graph.degree[v]:
        u, v = v, u
    half = rings[len(ends) + u, _NEXT]
    while half < len(ends):
        if _adjacent(graph, ends[half], v):
            graph.triangles[u] += 1
            graph.triangles[v] += 1
            graph.triangles[ends[half]] += 1
            _rank(graph, int(ends[half]))
        half = rings[half, _NEXT]
    edge = buckets[-1]
    if edge >= 0:
        buckets[-1] = chain[edge]
    else:
        edge = graph.counters[_USED]
        graph.counters[_USED] += 1
    bucket = _bucket(buckets, u, v)
    chain[edge], buckets[bucket] = buckets[bucket], edge
    ends[2 * edge], ends[2 * edge + 1] = v, u
    _enter(rings, len(ends) + u, 2 * edge)
    _enter(rings, len(ends) + v, 2 * edge + 1)
    graph.degree[u] += 1
    graph.degree[v] += 1


@kernel
def _isolate(graph: _Shrinking, vertex: int) -> None:
    ends, rings, buckets, chain = graph.ends, graph.rings, graph.buckets, graph.chain
    half = rings[len(ends) + vertex, _NEXT]
    while half < len(ends):
        _leave(rings, half ^ 1)
        graph.degree[ends[half]] -= 1
        edge, bucket = half // 2, _bucket(buckets, vertex, ends[half])
        before = buckets[bucket]
        if before == edge:
            buckets[bucket] = chain[edge]
        else:
            while chain[before] != edge:
                before = chain[before]
            chain[before] = chain[edge]
        chain[edge], buckets[-1] = buckets[-1], edge
        half = rings[half, _NEXT]


@kernel
def _adjacent(graph: _Shrinking, u: int, v: int) -> bool:
    graph.counters[_LOOKUPS_LEFT] -= 1
    edge = graph.buckets[_bucket(graph.buckets, u, v)]
    while edge >= 0:
        a, b = graph.ends[2 * edge], graph.ends[2 * edge + 1]
        if (a == u and b == v) or (a == v and b == u):
            return True
        edge = graph.chain[edge]
    return False


@kernel
def _bucket(buckets: Indices, u: int, v: int) -> int:
    return (int(min(u, v)) * 0x9E3779B1 + int(max(u, v)) * 0x85EBCA6B) >> 16 & len(buckets) - 2


@kernel
def _enter(rings: Indices, head: int, item: int) -> None:
    first = rings[head, _NEXT]
    rings[item, _NEXT], rings[item, _PREVIOUS] = first, head
    rings[head, _NEXT] = rings[first, _PREVIOUS] = item


@kernel
def _leave(rings: Indices, item: int) -> None:
    after, before = rings[item, _NEXT], rings[item, _PREVIOUS]
    rings[before, _NEXT], rings[after, _PREVIOUS] = after, before
    rings[item, _NEXT] = rings[item, _PREVIOUS] = item
