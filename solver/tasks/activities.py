"""Sums over all solutions in which each weight is the position of an activity in a list."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from ...algebra.packed.elements import Elements
from ...algebra.rings import Semiring
from ..keys.base import Array, Inputs
from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves
from .arithmetic import Arithmetic, Partial, Start

_ELEMENT_LANES = 2000  # About as many residues as cost the time of one element.


class Activities(Arithmetic):
    """A size is the exponent of its source's activity. Position 0 must hold the ring's one."""

    slices = has_residues = False

    def __init__(
        self, ring: Semiring, activities: Sequence[Any], leaves: Leaves, question: Question
    ) -> None:
        super().__init__(leaves, question)
        self.ring, self.activities, self.weights = ring, activities, leaves.weights

    def solve(self, start: Start, primes: Sequence[int]) -> Partial:
        packed = Elements(self.ring)
        power = cache(lambda position, size: self.ring.power(self.activities[position], size))

        def valuation(inputs: Inputs) -> Array:
            positions = self.weights[inputs.sources].tolist()
            return packed.pack(list(map(power, positions, inputs.sizes.tolist())))

        root = start(packed, valuation).run()
        return Partial([{0: total} for total in packed.unpack(root.values)], None, [])

    def entry_bytes(self, primes: int) -> int:
        return Elements(self.ring).entry_bytes

    def pair_seconds(self, primes: int, maturity: float = 1) -> float:
        return _ELEMENT_LANES * costs.LANE
