"""The search for a better order: reorder a region with large bags, then anneal the whole.

Annealing alone seldom changes the separators that it starts with, and a sweep alone gives only
path-like decompositions. So each round does both.
"""

from __future__ import annotations

from functools import cached_property
from operator import attrgetter
from random import Random

import numpy as np

from ..model.graph import Graph
from . import greedy
from .annealing import Energy, anneal
from .beam import beam_sweep
from .elimination import SHARING, EliminationTree, Indices, elimination_tree
from .torso import torso

# Seconds of compiled code, as benchmarks/widths.py shows them.
_PER_MOVE, _PER_SWEEP_AND_STEP = 1.3e-7, 3e-7
_WIDEST_BEAM, _LARGEST_PART = 5000, 600
_WARM, _HOT = 0.3, 0.55
# Rounds use these in turn. With a large base, only the widest bags count; a small one moves freely.
_CHEAP, _NARROW = [Energy(2.5, SHARING)], [Energy(2.5, 0), Energy(32, 0)]
# In multiples of the width: the steps in a torso, and the degree up to which vertices go greedily.
_TORSO_STEPS, _GREEDY_DEGREE = (2.5, 12), (0.1, 0.6)

by_cost, by_width = attrgetter("cost"), attrgetter("width", "cost")
"""The two ways to compare elimination trees."""


class Search:
    """Works on the minor that the safe reductions leave, and builds on the best order so far."""

    def __init__(self, graph: Graph, start: EliminationTree, narrow: bool) -> None:
        self.graph, self.start = graph, start
        self.energies, self.key = (_NARROW, by_width) if narrow else (_CHEAP, by_cost)

    @cached_property
    def minor(self) -> greedy.Reduction:
        return greedy.reduce_to_minor(self.graph, min(max(self.start.width // 2, 2), 6))

    @cached_property
    def best(self) -> EliminationTree:
        steps = np.argsort(self.start.order)[self.minor.kept]
        return elimination_tree(self.minor.rest, np.argsort(steps))

    def round(self, number: int, seconds: float) -> Indices:
        """Return the whole graph's order. Every third round only anneals, with more heat."""
        graph, tree, heat = self.minor.rest, self.best, _HOT
        if len(graph) and number % 3 < 2:
            seconds, heat = seconds / 2, _WARM
            part = self._heavy_part(Random(number), afresh=number % 3 == 1)
            beam = seconds / _PER_SWEEP_AND_STEP / len(part.kept)
            sweep = beam_sweep(part.rest, min(int(beam) + 1, _WIDEST_BEAM))
            tree = elimination_tree(graph, part.completed(sweep))
        energy = self.energies[number % len(self.energies)]
        annealed = anneal(graph, tree, int(seconds / _PER_MOVE), heat, energy, number)
        tree = min(tree, elimination_tree(graph, annealed), key=self.key)
        self.best = min(self.best, tree, key=self.key)
        return self.minor.completed(tree.order)

    def _heavy_part(self, random: Random, afresh: bool) -> greedy.Reduction:
        """What minimum fill-in leaves of the minor, or else a torso of the best order."""
        graph, best = self.minor.rest, self.best
        if afresh:
            bound = max(round(best.width * random.uniform(*_GREEDY_DEGREE)), 2)
            part = greedy.min_fill(graph, bound, seed=random.getrandbits(32))
            if 0 < len(part.kept) <= _LARGEST_PART:
                return part
        entries = np.cumsum(3.0 ** (best.sizes - best.width))
        centre = int(np.searchsorted(entries, random.random() * entries[-1]))
        return torso(graph, best, centre, round((best.width + 1) * random.uniform(*_TORSO_STEPS)))
