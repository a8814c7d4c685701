"""Sort the leaves of one member's network into layers, and find the layers that are alike.

Far from the ends of a member, every layer has the same factors, on vertices that are one layer on.
Repeating such a layer gives the network of the next member. The sample is long enough that its
middle layer is out of the problem's `reach` from both ends.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...algebra.errors import LimitError
from ..formats.layered import LayerPattern
from ..plan.leaves import Leaves
from ..plan.plan import Array

MOST_IN_A_CUT = 64
_BUNDLE_CHOICES = 300
"""Leaves at one vertex are first joined with each other, while they have so few combinations."""


class Sample(NamedTuple):
    """The member with `length` layers, of which the `middle` one and the next should be alike."""

    pattern: LayerPattern
    length: int
    middle: int
    shortest: int
    """Layers may be left out down to so many. In a shorter member, the ends could interfere."""

    @classmethod
    def of(cls, pattern: LayerPattern, reach: int) -> Sample:
        """Beyond the reach, there is room for an edge, and for a leaf that waits for one."""
        jump = max(pattern.longest, 1)
        before = after = (reach + 2) * jump
        if pattern.closed:
            # The factors that wrap round reach some layers, whose other factors reach further.
            before = max(before, 2 * (reach - 2) * jump) + 1
        length = before + 2 + after
        return cls(pattern, length, before, length if reach or pattern.fixed else pattern.first)


class LayeredLeaves:
    """A leaf's *position* is that of its last vertex, and it belongs to that vertex's layer.

    The *cut* before a layer is the set of vertices that have leaves both before it and from it on.
    A vertex that the problem has added is at the position of its first factor.
    """

    def __init__(self, leaves: Leaves, sample: Sample) -> None:
        pattern, length, middle, _ = sample
        self.leaves, self.width, self.length = leaves, pattern.width, length
        network, order = leaves.network, pattern.fixed + length * pattern.width
        self.scopes = {leaf: leaves.factors.scope(leaf) for leaf in leaves.used.tolist()}
        # Fixed vertices and totals have no layer. They count as being before the first.
        self.anchors = {v: max(v - pattern.fixed, -1) for v in range(order)}
        self.anchors |= dict.fromkeys(range(len(network) - network.totals, len(network)), -1)
        self.positions = self._positions()
        self.by_layer: list[list[int]] = [[] for _ in range(length)]
        for leaf in sorted(self.scopes, key=self.positions.__getitem__):
            self.by_layer[self.positions[leaf] // self.width].append(leaf)
        self.cuts = self._cuts()
        # In a closed family, some vertices of the first layers wait for the last layers.
        self._staying = {
            vertex
            for leaf, scope in self.scopes.items()
            for vertex in scope
            if 2 * (self.positions[leaf] - self.anchors[vertex]) > length * self.width
        }
        self.alike = self._alike(middle)
        """The layers around the middle that differ only by a shift."""

    def shift(self, cut: int, other: int) -> dict[int, int]:
        """For each vertex of a cut between like layers, the one that takes its part in another."""
        there = {self._name(vertex, other): vertex for vertex in self.cuts[other]}
        return {vertex: there[self._name(vertex, cut)] for vertex in self.cuts[cut]}

    def merges(self) -> Array:
        """One table takes in all leaves by their positions. It starts as the unit."""
        unit = self.leaves.unit
        merges = [(unit, unit)]
        for node, *others in self._bundles():
            table = unit + len(merges)
            for other in others:
                merges.append((node, other))
                node = unit + len(merges)
            merges.append((table, node))
        return np.array(merges, np.int32)

    def _positions(self) -> dict[int, int]:
        positions, anchors, last = {}, self.anchors, Counter[int]()
        for leaf, scope in self.scopes.items():
            positions[leaf] = position = max([0, *(anchors.get(v, 0) for v in scope)])
            for vertex in scope:
                anchors.setdefault(vertex, position)
                last[vertex] = max(last[vertex], position)
        for leaf, scope in self.scopes.items():
            in_layers = [vertex for vertex in scope if anchors[vertex] >= 0]
            if self.leaves.late[leaf] and len(in_layers) == 1:
                positions[leaf] = last[in_layers[0]]
        return positions

    def _cuts(self) -> list[frozenset[int]]:
        cuts, waiting = [frozenset[int]()], Counter(dict(enumerate(self.leaves.degrees.tolist())))
        for layer in self.by_layer:
            met = [vertex for leaf in layer for vertex in self.scopes[leaf]]
            waiting.subtract(met)
            cuts.append(frozenset(vertex for vertex in (*cuts[-1], *met) if waiting[vertex]))
            if len(cuts[-1]) > MOST_IN_A_CUT:
                raise LimitError(
                    f"the table between two layers would be on {len(cuts[-1])} vertices or more; "
                    f"the limit is {MOST_IN_A_CUT}"
                )
        return cuts

    def _alike(self, middle: int) -> range:
        description = self._description(middle)
        if self._description(middle + 1) != description:
            raise LimitError("the problem's factors differ from layer to layer")
        first, stop = middle, middle + 2
        while first > 1 and self._description(first - 1) == description:
            first -= 1
        while stop < self.length - 1 and self._description(stop) == description:
            stop += 1
        return range(first, stop)

    def _description(self, layer: int) -> Any:
        """All that the layer does to a table, in terms that a shift does not change."""
        network = self.leaves.network
        versions = [network, network.full] if network.full else [network]

        def vertex(v: int) -> Any:
            return self._name(v, layer), [version.domains[v] for version in versions]

        def leaf(at: int) -> Any:
            choices = [
                version.factors.choices[at] for version in versions if at < len(version.factors)
            ]
            return list(map(vertex, self.scopes[at])), choices

        cuts = [dict(map(vertex, cut)) for cut in self.cuts[layer : layer + 2]]
        return cuts, list(map(leaf, self.by_layer[layer]))

    def _name(self, vertex: int, layer: int) -> tuple[int | None, int]:
        if vertex in self._staying or self.anchors[vertex] < 0:
            return None, vertex
        return self.anchors[vertex] - layer * self.width, self._ranks[vertex]

    @cached_property
    def _ranks(self) -> dict[int, int]:
        """For each vertex, how many of those before it are at the same position."""
        ranks, taken = {}, Counter[int]()
        for vertex, anchor in sorted(self.anchors.items()):
            ranks[vertex] = taken[anchor]
            taken[anchor] += 1
        return ranks

    def _bundles(self) -> Iterator[list[int]]:
        bundle, combinations = [], 1
        for leaf in (leaf for layer in self.by_layer for leaf in layer):
            choices = len(self.leaves.factors.choices[leaf])
            combinations *= choices
            is_full = combinations > _BUNDLE_CHOICES
            if bundle and (is_full or self.positions[leaf] != self.positions[bundle[0]]):
                yield bundle
                bundle, combinations = [], choices
            bundle.append(leaf)
        yield bundle
