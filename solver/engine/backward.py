"""From the root back to the leaves: one best solution, all of them, or uniform samples.

A solution is a choice at each leaf. The latest table goes first, because that is the order in which
`Forward` recomputes those that it has dropped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from random import Random

import numpy as np

from ..keys.base import Array
from .derivations import CircuitDerivations, StepDerivations, TightCircuit, Wanted
from .forward import Forward, Stage


class Backward:
    """For a forward pass that has kept its tables and found a solution."""

    def __init__(self, forward: Forward) -> None:
        self.forward, self.root = forward, forward.plan.root
        self.root_key = forward.table(self.root).whole().keys.item()
        self.items = len(forward.stepper.leaves.weights)
        self._latest: tuple[Stage, TightCircuit] | None = None

    def one(self) -> Array:
        chosen, wanted = np.zeros(self.items, np.int64), {self.root: self.root_key}
        while wanted:
            node = max(wanted)
            wanted |= self._derivations(node, wanted.pop(node)).one(chosen)
        return chosen

    def every(self) -> Iterator[Array]:
        """Each solution once, in an array that the next one overwrites."""
        chosen = np.zeros(self.items, np.int64)
        forks: list[tuple[Iterator[Wanted], Wanted]] = [(iter([{self.root: self.root_key}]), {})]
        while forks:
            ways, others = forks[-1]
            if (way := next(ways, None)) is None:
                forks.pop()
            elif wanted := others | way:
                node = max(wanted)
                forks.append((self._derivations(node, wanted.pop(node)).every(chosen), wanted))
            else:
                yield chosen

    def samples(self, number: int, random: Random) -> Array:
        """Independent solutions, one in each row. The values must hold exact counts."""
        chosen = np.zeros((number, self.items), np.int64)
        wanted: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
        wanted[self.root][self.root_key] += range(number)
        while wanted:
            node = max(wanted)
            for key, samples in wanted.pop(node).items():
                derivations = self._derivations(node, key)
                for sample in samples:
                    for earlier, its_key in derivations.draw(chosen[sample], random).items():
                        wanted[earlier][its_key].append(sample)
        return chosen

    def _derivations(self, node: int, key: Hashable) -> StepDerivations | CircuitDerivations:
        forward, index = self.forward, node - self.forward.plan.first
        stage = forward.stage(index)
        if not stage.is_circuit:
            return StepDerivations(forward, index, key)
        if self._latest is None or self._latest[0] is not stage:
            self._latest = stage, TightCircuit(*forward.circuit(stage), forward.stepper.packed)
        return CircuitDerivations(self._latest[1], index, key)
