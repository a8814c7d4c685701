"""The two identities behind every join of subgraphs, against graphs and networkx alone."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np

from ...solver.textbook.tables.partitions import PartitionTable
from ..checks.identity import check_identity
from ..core.claims import claim
from ..core.verdict import Verdict, all_of

MOST_POINTS = 4
Edges = tuple[tuple[int, int], ...]


@claim("connectivity:union")
def union() -> Verdict:
    """Sum two tables of subgraphs by their components. Zeta, a pointwise product and Möbius on
    the partition lattice then give the same sum for the unions of all pairs.
    """
    return _for_small_bags(acyclic=False)


@claim("connectivity:forests")
def forests() -> Verdict:
    """For two tables of forests, count-and-filter on the partitions' ranks keeps exactly the
    pairs that share no edge and unite to a forest.
    """
    return _for_small_bags(acyclic=True)


def _for_small_bags(acyclic: bool) -> Verdict:
    verdicts = (
        _joins_subgraphs(PartitionTable(points, acyclic), points, join)
        for points in range(1, MOST_POINTS + 1)
        for join in (PartitionTable.product, _by_cells)
    )
    things = "forests" if acyclic else "graphs"
    return all_of(
        verdicts,
        f"all integer weights on the {things} with up to {MOST_POINTS} vertices, "
        "for the textbook engine's fast and direct joins",
    )


def _joins_subgraphs(table: PartitionTable, points: int, join: Callable[..., Any]) -> Verdict:
    def position(edges: Edges) -> int | None:
        graph = nx.empty_graph(points, nx.MultiGraph)
        graph.add_edges_from(edges)
        if table.acyclic and not nx.is_forest(graph):
            return None
        blocks = (tuple(sorted(block)) for block in nx.connected_components(graph))
        return table.labels.index(tuple(sorted(blocks)))

    pairs = list(combinations(range(points), 2))
    subsets = (edges for size in range(len(pairs) + 1) for edges in combinations(pairs, size))
    graphs = [edges for edges in subsets if position(edges) is not None]
    positions = list(map(position, graphs))
    united = [position(first + second) for first, second in product(graphs, repeat=2)]

    def joined(ring: Any, f: Any, g: Any) -> Any:
        return join(
            table,
            _sums(ring, f, positions, len(table)),
            _sums(ring, g, positions, len(table)),
            ring,
        )

    def by_definition(ring: Any, f: Any, g: Any) -> Any:
        return _sums(ring, np.outer(f, g).ravel(), united, len(table))

    names = "the join", "the sum over pairs of subgraphs"
    return check_identity(joined, by_definition, [len(graphs)] * 2, names=names)


def _by_cells(table: PartitionTable, f: Any, g: Any, ring: Any) -> np.ndarray:
    cells = [cell for a in range(len(table)) for cell in table.cells[a]]
    return _sums(ring, np.outer(f, g).ravel(), cells, len(table))


def _sums(ring: Any, values: Any, positions: list[int | None], length: int) -> np.ndarray:
    sums = np.full(length, ring.zero, object)
    for value, position in zip(values, positions, strict=True):
        if position is not None:
            sums[position] += value
    return sums
