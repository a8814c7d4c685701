"""Path-like orders: one frontier moves across the graph, so no two large tables ever meet.

The frontier is the set of vertices that are not yet eliminated but have a neighbour that is.
"""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from ...algebra.support.jit import kernel
from ..model.graph import Graph
from .elimination import Indices, for_passes

_DIRECTIONS, _HUB = 4, 32


def row_sweep(graph: Graph) -> Indices:
    """Sweep in layers, starting from a straight line at the rim.

    On a grid, a king graph, a cylinder or a torus these are the rows along the narrow side,
    however the vertices are numbered. Rows have far fewer states than diagonals of equal length.
    """
    starts, targets = graph.adjacency
    degree = np.diff(starts).astype(np.int64)
    row_and_degree = np.repeat(np.arange(len(graph)) << 32, degree) + degree[targets]
    by_rising_degree = targets[np.argsort(row_and_degree, kind="stable")]
    order, queue, mark = (np.full(len(graph), -1, np.int32) for _ in range(3))
    for_passes(_rows, graph, 3)(starts, by_rising_degree, _corners(graph), order, queue, mark)
    return order


def frontier_sweep(graph: Graph) -> Indices:
    """Always eliminate the frontier vertex that brings in the fewest others, the oldest first."""
    starts, targets = graph.adjacency
    order, arrived, arrival = (np.full(len(graph), -1, np.int32) for _ in range(3))
    sweep = for_passes(_frontiers, graph, 2)
    sweep(starts, targets, _corners(graph), np.diff(starts), order, arrived, arrival)
    return order


def _corners(graph: Graph) -> Indices:
    """For each component, a vertex that is far from its first one and has a low degree."""
    corners, queue, distance = (np.full(len(graph), -1, np.int32) for _ in range(3))
    return corners[: for_passes(_farthest, graph, 0.5)(*graph.adjacency, corners, queue, distance)]


@kernel
def _farthest(
    starts: Indices, targets: Indices, corners: Indices, queue: Indices, distance: Indices
) -> int:
    components = 0
    for first in range(len(distance)):
        if distance[first] >= 0:
            continue
        queue[0], distance[first], corner, done, found = first, 0, first, 0, 1
        while done < found:
            vertex = queue[done]
            done += 1
            thinner = starts[vertex + 1] - starts[vertex] < starts[corner + 1] - starts[corner]
            if thinner or distance[vertex] > distance[corner]:
                corner = vertex
            for slot in range(starts[vertex], starts[vertex + 1]):
                other = targets[slot]
                if distance[other] < 0:
                    distance[other], queue[found] = distance[vertex] + 1, other
                    found += 1
        corners[components] = corner
        components += 1
    return components


@kernel
def _rows(
    starts: Indices,
    targets: Indices,
    corners: Indices,
    order: Indices,
    queue: Indices,
    mark: Indices,
) -> None:
    """In each component, search breadth first from the lines that leave its corner."""
    placed = 0
    for corner in corners:
        order[placed], found, least = corner, 1, (len(order), 0)
        for way in range(min(starts[corner + 1] - starts[corner], _DIRECTIONS)):
            queue[0], queue[1] = corner, targets[starts[corner] + way]
            found = _straight_line(starts, targets, queue, mark, way)
            done = widest = total = 0
            while done < found:
                for slot in range(starts[queue[done]], starts[queue[done] + 1]):
                    other = targets[slot]
                    if mark[other] != way:
                        mark[other], queue[found] = way, other
                        found += 1
                done += 1
                widest, total = max(widest, found - done), total + found - done
            if (widest, total) < least:
                least = widest, total
                for place in range(found):
                    order[placed + place] = queue[place]
        placed += found


@kernel
def _straight_line(
    starts: Indices, targets: Indices, line: Indices, mark: Indices, way: int
) -> int:
    """Extend a line of two vertices straight on, until it reaches a corner or closes a circle.

    Straight on is the neighbour with the fewest paths of length 2 to the vertex before the last.
    Mark the line with `way`, and return its length.
    """
    mark[line[0]] = mark[line[1]] = way
    length, allowed = 2, len(line)
    while True:
        behind, here = line[length - 2], line[length - 1]
        near = targets[starts[behind] : starts[behind + 1]]
        best, fewest = line[0], allowed + 1
        for ahead in targets[starts[here] : starts[here + 1]]:
            degree = starts[ahead + 1] - starts[ahead]
            # Hubs are on no straight line, and would be slow to look at again and again.
            if ahead == behind or max(degree, len(near), starts[here + 1] - starts[here]) > _HUB:
                continue
            paths = 0
            for other in targets[starts[ahead] : starts[ahead + 1]]:
                paths += len(line) * (other == behind)
                for close in near:
                    paths += other == close
            if paths < min(fewest, len(line)):
                best, fewest = ahead, paths
        if mark[best] == way:
            return length
        line[length], mark[best], allowed = best, way, fewest
        length += 1


@kernel
def _frontiers(
    starts: Indices,
    targets: Indices,
    corners: Indices,
    unseen: Indices,
    order: Indices,
    arrived: Indices,
    arrival: Indices,
) -> None:
    """`unseen` counts a vertex's neighbours that have not arrived, and is -1 once it has gone."""
    n = len(order)
    heap = [n] * 0  # Of unseen · n + arrival.
    placed = seen = 0
    for component in range(len(corners)):
        arriving = corners[component : component + 1]
        while True:
            for vertex in arriving:
                if arrival[vertex] < 0:
                    arrival[vertex], arrived[seen] = seen, vertex
                    heappush(heap, int(unseen[vertex]) * n + seen)
                    seen += 1
                    for other in targets[starts[vertex] : starts[vertex + 1]]:
                        if unseen[other] > 0:
                            unseen[other] -= 1
                            if arrival[other] >= 0:
                                heappush(heap, int(unseen[other]) * n + int(arrival[other]))
            if placed == seen:
                break
            chosen = arrived[heappop(heap) % n]
            while unseen[chosen] < 0:
                chosen = arrived[heappop(heap) % n]
            order[placed], unseen[chosen] = chosen, -1
            placed += 1
            arriving = targets[starts[chosen] : starts[chosen + 1]]
