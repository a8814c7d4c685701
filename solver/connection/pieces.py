"""Random pieces of graphs, and their tables over the boundary, modulo a prime."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from ...algebra.rings import IntegersMod
from ..contraction.coefficients import with_whole_coefficients
from ..contraction.contract import contract
from ..contraction.semirings import InRing
from ..engine.valuations import ByActivity
from ..model.column import Column
from ..model.graph import Graph, Pair
from ..plan.leaves import by_item
from ..problems.problem import Problem

_MOST_ENTRIES = 2**14  # About the largest table that contracting a piece may need.
_WIDEST = 4
_MOST_VERTICES = 100


class GraphPiece(NamedTuple):
    """A graph on 0, 1, …, whose first `boundary` vertices have no edge among them."""

    boundary: int
    order: int
    edges: tuple[Pair, ...]

    def glued(self, other: GraphPiece) -> GraphPiece:
        """The two pieces on one boundary, which stays the boundary."""
        shift = self.order - self.boundary
        moved = ((u + shift * (u >= self.boundary), v + shift) for u, v in map(sorted, other.edges))
        return GraphPiece(self.boundary, other.order + shift, (*self.edges, *moved))

    def extended(self, vertex: int) -> GraphPiece:
        """A new leaf takes the place of this vertex in the boundary."""
        inner = {vertex: self.order}
        edges = ((inner.get(u, u), inner.get(v, v)) for u, v in self.edges)
        return GraphPiece(self.boundary, self.order + 1, (*edges, (vertex, self.order)))


def next_piece(
    generator: Random, boundary: int, labels: int, useful: Sequence[GraphPiece]
) -> GraphPiece:
    """A small random piece, or one that is grown from a useful one to reach far or count high."""
    fresh = _random_piece(generator, boundary, labels)
    if not useful:
        return fresh
    base = generator.choice([useful[-1], generator.choice(useful)])
    grown = base.extended(generator.randrange(boundary)), base.glued(fresh), base.glued(useful[0])
    piece = generator.choice([fresh, *grown])
    return piece if piece.order <= _MOST_VERTICES else fresh


def _random_piece(generator: Random, boundary: int, labels: int) -> GraphPiece:
    """An inner vertex has edges to the boundary and the last few others, so tables stay small."""
    widths = (w for w in range(_WIDEST, 1, -1) if labels ** (boundary + w + 1) <= _MOST_ENTRIES)
    width, order = next(widths, 1), boundary + generator.randint(1, 6)
    density = generator.choice([0.3, 0.5, 0.8])
    edges = [
        (u, v)
        for v in range(boundary, order)
        for u in range(v)
        if (u < boundary or v - u <= width) and generator.random() < density
    ]
    alone = set(range(boundary)) - {u for u, _ in edges}
    edges += [(u, generator.randrange(boundary, order)) for u in sorted(alone)]
    return GraphPiece(boundary, order, tuple(edges))


def boundary_table(
    problem: Problem, piece: GraphPiece, field: IntegersMod, point: int
) -> np.ndarray:
    """The size polynomials at this point, up to a common factor, with an axis for each vertex.

    Every vertex of the boundary must have an edge.
    """
    network, _ = with_whole_coefficients(problem.network(Graph(range(piece.order), piece.edges)))
    everywhere = by_item(
        Column.repeat(0, len(network.factors)), Column.repeat(0, len(network)), 0, 0
    )
    valuation = ByActivity(field, [point], everywhere)
    found = contract(network, InRing(field), valuation, range(piece.boundary))
    table = np.zeros((len(problem.table),) * piece.boundary, np.int64)
    for labels, value in found.entries.items():
        table[labels] = value
    return table
