"""Place a graph in the plane, so that distances there follow distances in the graph.

networkx's layouts of this kind need scipy, and its spring layout tangles grids and roads.
"""

from __future__ import annotations

import networkx as nx
import numpy as np

from ..model.graph import Graph

_PIVOTS = 24
_REFINED, _ROUNDS = 1500, 60  # A round of refinement is quadratic in the vertices.


def layout(graph: Graph) -> np.ndarray:
    """Return a point for each vertex, with edges about 1 long and the components side by side."""
    plain = nx.empty_graph(len(graph))
    plain.add_edges_from(graph.edges)
    firsts = map(min, nx.connected_components(plain))
    components = [list(nx.single_source_shortest_path_length(plain, first)) for first in firsts]
    components.sort(key=len, reverse=True)
    drawings, budget = [], _REFINED**2
    for members in components:
        cost = max(len(members), 50) ** 2
        drawings.append(_component(plain, members, refine=cost <= budget))
        budget -= cost if cost <= budget else 0
    boxes = [drawing.max(axis=0) + 1 for drawing in drawings]
    shelf = 1.3 * sum(width * height for width, height in boxes) ** 0.5
    points = np.zeros((len(graph), 2))
    x = y = tallest = 0.0
    for members, drawing, (width, height) in zip(components, drawings, boxes, strict=True):
        if x and x + width > max(shelf, boxes[0][0]):
            x, y, tallest = 0.0, y + tallest, 0.0
        points[members] = (drawing + np.array([x, y])) * (1, -1)
        x, tallest = x + width, max(tallest, height)
    return points


def _component(graph: nx.Graph, members: list[int], refine: bool) -> np.ndarray:
    """Draw a connected part by pivot MDS (Brandes and Pich), then by stress majorisation."""
    if len(members) <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[: len(members)]
    local = {vertex: number for number, vertex in enumerate(members)}
    edges = np.array([(local[u], local[v]) for u in members for v in graph[u]])

    def row(source: int) -> np.ndarray:
        found = nx.single_source_shortest_path_length(graph, members[source])
        return np.array([found[vertex] for vertex in members], float)

    rows = [row(len(members) - 1)]
    while len(rows) < min(_PIVOTS, len(members)):
        rows.append(row(int(np.min(rows, axis=0).argmax())))
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = (vectors[:, 0] + 1j * vectors[:, 1] * values[1] / values[0]).astype(complex)
    points /= abs(points[edges[:, 0]] - points[edges[:, 1]]).mean()
    # Vertices with equal distances would stay on top of each other.
    points += 0.05 * np.exp(2.4j * np.arange(len(members)))
    if refine:
        points = _relaxed(points, np.array([row(source) for source in range(len(members))]))
    # If the edges run in two perpendicular directions, as in a grid, make those the axes.
    bearing = np.exp(4j * np.angle(points[edges[:, 0]] - points[edges[:, 1]])).mean()
    if abs(bearing) > 0.5:
        points *= np.exp(-0.25j * np.angle(bearing))
    plane = np.column_stack([np.real(points), np.imag(points)])
    plane *= np.where(plane[0] > plane.mean(axis=0), -1, 1)  # The first vertex goes top left.
    return plane - plane.min(axis=0)


def _relaxed(points: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Lower the sum of (drawn distance / graph distance − 1)² over all pairs."""
    inverse = np.divide(1, target, out=np.zeros_like(target), where=target > 0)
    weight = inverse**2
    solve = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(points))
    for _ in range(_ROUNDS):
        pull = inverse / np.maximum(abs(points[:, None] - points), 1e-9)
        force = pull.sum(axis=1) * points - (pull @ np.real(points) + 1j * (pull @ np.imag(points)))
        points = solve @ force.real + 1j * (solve @ force.imag)
    return points
