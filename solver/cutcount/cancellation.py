"""The arithmetic of Cut&Count: evaluate at one random point, until a least term survives."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import cast

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed import series
from ...algebra.packed.base import WORD_SIZES
from ...algebra.packed.binary_join import CYCLE_TABLE
from ...algebra.packed.binary_series import BinarySeries
from ...algebra.rings.binary_field import BITS
from ..engine.forward import Forward
from ..keys.base import Array, Inputs
from ..model.network import Choice
from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves
from ..tasks.arithmetic import Arithmetic, Partial, Start
from .encodings import MarkedNetwork, unsided
from .walk import Grade, trace

MOST_TERMS = 2**15
"""A product of two series costs the square of their length, so longer ones look like a hang."""
_FORESEEN = 64  # Weights may bring far more terms than this, or none.
_LANES_PER_BYTE = 1.5  # The cost of a value, in residues.


class Cancellation(Arithmetic):
    slices = False  # A disconnected solution cancels only in the sum over all its cuts.
    has_residues = False

    def __init__(self, random: Random, leaves: Leaves, question: Question) -> None:
        super().__init__(leaves, question)
        # The least term may cancel, so no entry beats another: the keys must keep every size.
        self.question = question._replace(counts=True, best=None)
        self.leaves, self.network = leaves, cast(MarkedNetwork, leaves.network)
        self.first_terms, self.counts = 2 if question.sign else 1, max(self.network.wanted.stop, 1)
        gap = min(self.highest - self.lowest, WORD_SIZES) * self.network.gap
        self.likely_terms = min(self.first_terms << int(gap).bit_length() >> (gap >= 1), _FORESEEN)
        """Those of the last pass, for which a forecast must allow."""
        self.identity = list(self.network.markers), self.network.wanted.start, self.counts
        # Each side of a cut has an even number of loose ends.
        self.survival = 1 / 4 if self.network.table == CYCLE_TABLE else 1.0
        point = random_point(self.network, random)
        self.first = np.cumsum([0, *map(len, point)])
        self.point = np.array([value for own in point for value in own] + [1], np.uint64)
        self.markers = np.array([count for own in self.network.markers for count in own] + [0])

    def solve(self, start: Start, primes: Sequence[int]) -> Partial:
        forward, best = self._least_grade(start)
        if best is None:
            return Partial([], None, sorted(forward.dense_joins))
        return Partial([{best[1]: 1}], self._solution(forward, best), sorted(forward.dense_joins))

    def evaluate(self, start: Start, terms: int) -> tuple[Forward, Array]:
        """One pass with series of so many terms, and its root."""
        packed = BinarySeries(self.counts, terms)

        def valuation(inputs: Inputs) -> Array:
            """Starts and endings have no variable, and place no marker."""
            sources = inputs.sources.clip(max=len(self.first) - 1)
            at = (self.first[sources] + inputs.choices).clip(max=len(self.point) - 1)
            sizes = (self.leaves.weights[inputs.sources] * inputs.sizes).astype(np.int64)
            return packed.monomials(self.markers[at], sizes, self.point[at])

        forward = start(packed, valuation)
        return forward, forward.stepper.padded(forward.run().values, 1)[0]

    def entry_bytes(self, primes: int) -> int:
        return BinarySeries(self.counts, self.likely_terms).entry_bytes

    def pair_seconds(self, primes: int, maturity: float = 1) -> float:
        passes = 2 - self.first_terms / self.likely_terms
        return passes * self.entry_bytes(0) * _LANES_PER_BYTE * costs.LANE

    def _least_grade(self, start: Start) -> tuple[Forward, Grade | None]:
        """Lengthen the series until the root's least term is known, or that it has none."""
        wanted, terms = self.network.wanted, self.first_terms
        while terms <= MOST_TERMS:
            forward, root = self.evaluate(start, terms)
            found = [grade for grade in series.terms(root) if grade[0] in wanted]
            best = min(found, key=lambda grade: grade[::-1], default=None)
            limit = min(series.limits(root)[wanted], default=series.NEVER)
            if limit >= (series.NEVER if best is None else best[1]):
                return forward, best
            del forward
            terms *= 2
        raise LimitError(
            f"more than {MOST_TERMS:,} sizes of disconnected solutions beat every connected one, "
            "and Cut&Count must cancel each of them. Round the weights to fewer digits"
        )

    def _solution(self, forward: Forward, grade: Grade) -> tuple[Array, Array]:
        """The walk leaves the cut open. With everything on the left, the labels fit together."""
        left, chosen = unsided(self.network.table), np.zeros(len(self.leaves.weights), np.int64)
        for leaf, choice in trace(forward, grade, left).items():
            options = self.leaves.factors.choices[leaf]
            labels = tuple(left[label] for label in options[choice].labels)
            chosen[leaf] = options.index(Choice(labels, options[choice].size))
        return self.leaves.solution(chosen)


def random_point(network: MarkedNetwork, random: Random) -> list[list[int]]:
    """A field element for each choice. Those that differ only in their side get the same one."""
    left = unsided(network.table)

    def variables(kind: tuple[tuple[Choice, ...], tuple[int, ...]]) -> tuple[int, ...]:
        meanings = [
            ([left[label] for label in choice.labels], choice.size, count)
            for choice, count in zip(*kind, strict=True)
        ]
        return tuple(map(meanings.index, meanings))

    point = []
    for own in network.factors.choices.paired(network.markers).map(variables):
        drawn = [random.getrandbits(BITS) for _ in own]
        point.append([drawn[variable] for variable in own])
    return point
