"""Turn a decomposition into merges: pairs of nodes to join, where merge m is node unit + 1 + m."""

from __future__ import annotations

import numpy as np

from ...algebra.support.jit import kernel
from .leaves import Leaves
from .plan import Array

SMALL_BUNDLE, LARGE_BUNDLE = 4, 8
"""Small tables are joined first, up to so many vertices, to pass over a large one less often."""
_BEGIN, _END, _NEXT = range(3)
"""For a node: its vertices' range in the pool, and the node after it in its bucket."""
_POSITION, _LEAVES, _SUBTREES, _ARRIVAL, _BUNDLED = range(5)
"""For a vertex: its turn, its two buckets, its latest place in the pool, its latest bundle."""


def by_elimination(leaves: Leaves, order: Array, bag_sizes: int, bundle_size: int) -> Array:
    """Bucket elimination: for each vertex in turn, join all tables that have it. Totals come last.

    A leaf goes in as soon as its vertices are together: it adds no vertex, and rules out entries.
    """
    factors, vertices = leaves.factors, len(leaves.network)
    totals = vertices - len(order)
    order = np.concatenate([order, np.arange(len(order), vertices, dtype=np.int32)])
    pool = np.empty(len(factors.vertices) + bag_sizes + totals * vertices, np.int32)
    pool[: len(factors.vertices)] = factors.vertices
    nodes = np.empty((len(factors) + len(leaves.used) + vertices + 1, 3), np.int32)
    nodes[: len(factors), _BEGIN] = factors.offsets[:-1]
    nodes[: len(factors), _END] = factors.offsets[1:]
    eliminate = _eliminate.for_work(bag_sizes * 5e-6 + len(leaves.used) * 10e-6)
    merges, roots = eliminate(
        order, _by_scope(leaves), leaves.late, pool, nodes, leaves.unit, bundle_size
    )
    return _with_roots(merges, roots, leaves.unit)


def _by_scope(leaves: Leaves) -> Array:
    """The leaves that are used, in an order that does not depend on how the edges were listed."""
    factors, used = leaves.network.factors, leaves.used.copy()
    wide = np.flatnonzero(factors.arities > 1)
    first = factors.offsets[wide]
    codes = factors.vertices[first].astype(np.int64) << 32 | factors.vertices[first + 1]
    used[wide] = wide[codes.argsort(kind="stable")]
    return used


def by_branches(leaves: Leaves, pairs: list[tuple[int, int]], edges: int) -> Array:
    """Follow a branch decomposition of the first `edges` leaves. All others are on one vertex."""
    waiting: dict[tuple[int, ...], list[int]] = {}
    for leaf in leaves.used[edges:].tolist():
        waiting.setdefault(leaves.factors.scope(leaf), []).append(leaf)
    merges: list[tuple[int, int]] = []

    def joined(node: int, others: list[int]) -> int:
        for other in others:
            merges.append((node, other))
            node = leaves.unit + len(merges)
        return node

    nodes = [
        joined(edge, [leaf for v in leaves.factors.scope(edge) for leaf in waiting.pop((v,), [])])
        for edge in range(edges)
    ]
    for a, b in pairs:
        nodes.append(joined(nodes[a], [nodes[b]]))
    roots = nodes[-1:] + [joined(group[0], group[1:]) for group in waiting.values()]
    return _with_roots(np.array(merges, np.int32).reshape(-1, 2), np.array(roots), leaves.unit)


def _with_roots(merges: Array, roots: Array, unit: int) -> Array:
    """Multiply the components' answers, pairwise so that long numbers meet late."""
    parts, count = [merges], len(merges)
    if len(roots) < 2 and not count:
        roots = np.array([*roots, unit, unit][:2])
    while len(roots) > 1:
        half = len(roots) // 2
        parts.append(roots[: 2 * half].reshape(half, 2))
        roots = np.concatenate([unit + 1 + count + np.arange(half), roots[2 * half :]])
        count += half
    return np.concatenate(parts).astype(np.int32)


@kernel
def _eliminate(
    order: Array, used: Array, late: Array, pool: Array, nodes: Array, unit: int, bundle_size: int
) -> tuple[Array, Array]:
    """Return the merges, and the nodes that no vertex is left in."""
    vertices = np.full((len(order) + 1, 5), -1, np.int32)  # The last row's bucket has the roots.
    for turn in range(len(order)):
        vertices[order[turn], _POSITION] = turn
    for at in range(len(used) - 1, -1, -1):
        _put_in_bucket(
            used[at], _LEAVES if _size(nodes, used[at]) else _SUBTREES, nodes, pool, vertices
        )
    merges, count, top = np.empty((len(nodes) - unit, 2), np.int32), 0, np.int64(nodes[unit, _END])
    queues = np.empty(2 * len(order) + 2, np.int32)
    for vertex in order:
        if max(vertices[vertex, _SUBTREES], vertices[vertex, _LEAVES]) < 0:
            continue
        begin, top = top, _gather_bag(vertex, nodes, pool, top, vertices)
        ranks = _queue_up(vertex, late, nodes, pool, (begin, top, bundle_size), vertices, queues)
        node, count = _join_queues(
            queues[:ranks], nodes, pool, vertices, merges, count, unit, bundle_size
        )
        pool[vertices[vertex, _ARRIVAL]] = -1
        nodes[node, _BEGIN] = end = begin
        for at in range(begin, top):
            pool[end] = pool[at]
            end += pool[at] >= 0
        nodes[node, _END] = end
        _put_in_bucket(node, _SUBTREES, nodes, pool, vertices)

    roots, found, node = np.empty(len(used), np.int32), 0, vertices[-1, _SUBTREES]
    while node >= 0:
        roots[found], found, node = node, found + 1, nodes[node, _NEXT]
    return merges[:count], roots[:found]


@kernel
def _size(nodes: Array, node: int) -> int:
    return nodes[node, _END] - nodes[node, _BEGIN]


@kernel
def _put_in_bucket(node: int, bucket: int, nodes: Array, pool: Array, vertices: Array) -> None:
    """Put a node in a bucket of its first vertex to be eliminated. The largest subtree leads."""
    owner = -1
    for at in range(nodes[node, _BEGIN], nodes[node, _END]):
        if owner < 0 or vertices[pool[at], _POSITION] < vertices[owner, _POSITION]:
            owner = pool[at]
    front = vertices[owner, bucket]
    if bucket == _SUBTREES and front >= 0 and _size(nodes, front) > _size(nodes, node):
        nodes[node, _NEXT], nodes[front, _NEXT] = nodes[front, _NEXT], node
    else:
        nodes[node, _NEXT], vertices[owner, bucket] = front, node


@kernel
def _gather_bag(vertex: int, nodes: Array, pool: Array, begin: int, vertices: Array) -> int:
    """List the vertices of all nodes in this one's buckets, from pool[begin]. Return the end."""
    end = begin
    for bucket in (_SUBTREES, _LEAVES):
        node = vertices[vertex, bucket]
        while node >= 0:
            for at in range(nodes[node, _BEGIN], nodes[node, _END]):
                if vertices[pool[at], _ARRIVAL] < begin:
                    vertices[pool[at], _ARRIVAL], pool[end] = end, pool[at]
                    end += 1
            node = nodes[node, _NEXT]
    return end


@kernel
def _queue_up(
    vertex: int, late: Array, nodes: Array, pool: Array, bag: tuple, vertices: Array, queues: Array
) -> int:
    """Move every node that fits the bag from its bucket to a queue. Return the number of queues.

    Large tables come first, from the smallest up. The small ones then bring one new vertex at a
    time, with all its edges, which keeps the tables on the way sparse. `late` leaves come last.
    """
    begin, end, bundle_size = bag
    size = end - begin
    for rank in range(2 * size + 2):
        queues[rank] = -1
    for at in range(begin - 1, end):
        owner, bucket = (pool[at], _LEAVES) if at >= begin else (vertex, _SUBTREES)
        node, vertices[owner, bucket] = vertices[owner, bucket], -1
        while node >= 0:
            following, earliest, latest = nodes[node, _NEXT], end, begin
            for member in range(nodes[node, _BEGIN], nodes[node, _END]):
                arrival = vertices[pool[member], _ARRIVAL]
                earliest, latest = min(earliest, arrival), max(latest, arrival)
            is_late = bucket == _LEAVES and late[node]
            if earliest < begin or (is_late and owner != vertex):
                nodes[node, _NEXT], vertices[owner, bucket] = vertices[owner, bucket], node
            else:
                rank = size + 1 + (size if is_late else latest - begin)
                if _size(nodes, node) >= bundle_size and not is_late:
                    rank = _size(nodes, node)
                nodes[node, _NEXT], queues[rank] = queues[rank], node
            node = following
    return 2 * size + 2


@kernel
def _join_queues(
    queues: Array,
    nodes: Array,
    pool: Array,
    vertices: Array,
    merges: Array,
    count: int,
    unit: int,
    bundle_size: int,
) -> tuple[int, int]:
    """Join the queued nodes in turn, small ones in bundles. Return the result and the new count."""
    before, result, bundle, name, width = count, -1, -1, -1, 0
    for rank in range(len(queues)):
        node = queues[rank]
        while node >= 0:
            for at in range(nodes[node, _BEGIN], nodes[node, _END]):
                width += vertices[pool[at], _BUNDLED] != name
            if bundle >= 0 and width <= bundle_size:
                bundle, count = _merge(merges, count, unit, bundle, node)
            else:
                result, count = _merge(merges, count, unit, result, bundle)
                bundle, name, width = node, node, _size(nodes, node)
            for at in range(nodes[node, _BEGIN], nodes[node, _END]):
                vertices[pool[at], _BUNDLED] = name
            node = nodes[node, _NEXT]
    result, count = _merge(merges, count, unit, result, bundle)
    if count == before and result < unit:
        return _merge(merges, count, unit, result, unit)
    return result, count


@kernel
def _merge(merges: Array, count: int, unit: int, a: int, b: int) -> tuple[int, int]:
    """Join two nodes, either of which may be none."""
    if min(a, b) < 0:
        return max(a, b), count
    merges[count, 0], merges[count, 1] = a, b
    return unit + 1 + count, count + 1
