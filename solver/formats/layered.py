"""Graphs that are made of n equal layers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.graph import Graph, check_size


class LayerPattern(NamedTuple):
    """A layer has the vertices 0, 1, …, width − 1. The *fixed* vertices, −1, −2, …, are in all."""

    width: int
    edges: tuple[tuple[int, int, int], ...]
    """(x, y, k) joins x in each layer to y, k layers on. At a fixed vertex, k is 0."""
    closed: bool = False
    """Whether the first layer follows the last."""
    twist: tuple[int, ...] = ()
    """If given, an edge that wraps round to y lands on twist[y]."""
    fixed: int = 0

    @property
    def longest(self) -> int:
        return max((jump for _, _, jump in self.edges), default=0)

    @property
    def first(self) -> int:
        """The least n. With fewer layers, an edge that wraps round could double another."""
        return 2 * self.longest + 1 if self.closed else 1

    def member(self, layers: int) -> Graph:
        """The fixed vertices come first. The other vertices, and the edges, go layer by layer.

        >>> LayerPattern(1, ((-1, 0, 0), (0, 0, 1)), fixed=1).member(2).edges
        ((0, 1), (1, 2), (0, 2))
        """
        order = self.fixed + layers * self.width
        check_size(order, layers * len(self.edges), "the graph")
        x, y, jump = np.array(self.edges, np.int64).reshape(-1, 3).T
        here = np.arange(layers)[:, None]
        wraps, there = np.divmod(here + jump, layers)
        if self.twist:
            y = np.where(wraps, np.take(self.twist, y, mode="clip"), y)
        ends = [
            self.fixed + end + layer * self.width * (end >= 0)
            for end, layer in ((x, here), (y, there))
        ]
        names, listed = range(1, order + 1), np.stack(ends, axis=-1)[self.closed | (wraps == 0)]
        return Graph(names, Graph(names, listed).pairs)
