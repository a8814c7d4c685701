"""The arithmetic of Cut&Count: evaluate at one random point, until a least term survives."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from random import Random

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed import series
from ...algebra.packed.base import WORD_SIZES
from ...algebra.packed.binary_join import is_cycle_table
from ...algebra.packed.binary_series import BinarySeries
from ...algebra.rings.binary_field import BITS
from ..engine.forward import Forward
from ..keys.base import Array, Inputs
from ..model.column import offsets_of
from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves
from ..tasks.arithmetic import Arithmetic, Partial, Start
from .rewrite import Cuts
from .walk import Grade, trace

MOST_TERMS = MOST_COUNTS = 2**15
"""A product of two series costs the square of their length, so longer ones look like a hang."""
_FORESEEN = 64  # Weights may bring far more terms than this, or none.
_CYCLE_GAP, _OTHER_GAP = 0.005, 0.15
"""How much better the best disconnected solution usually is, as a share of all sizes."""
_LANES_PER_BYTE = 1.5  # The cost of a value, in residues.


class Cancellation(Arithmetic):
    slices = False  # A disconnected solution cancels only in the sum over all its cuts.

    def __init__(self, cuts: Cuts, random: Random, leaves: Leaves, question: Question) -> None:
        super().__init__(leaves, question)
        # The least term may cancel, so no entry beats another: the keys must keep every size.
        self.question = question._replace(counts=True, best=None)
        self.cuts, self.leaves, self.counts = cuts, leaves, max(cuts.wanted, default=0) + 1
        self.identity = list(cuts.copies), cuts.wanted
        self._check_limits()

        is_cycles = all(map(is_cycle_table, cuts.tables))
        self.survival = 1 / 4 if is_cycles else 1.0  # Each side has an even number of loose ends.
        gap = (self.highest - self.lowest) * (_CYCLE_GAP if is_cycles else _OTHER_GAP)
        self.first_terms = 2 if question.sign else 1
        self.likely_terms = min(self.first_terms << int(gap).bit_length() >> (gap >= 1), _FORESEEN)
        """The length of the series in the last pass, for which a forecast must allow."""

        # These list the choices of all factors end to end, and then one for any other monomial.
        copies = [copy for factor in cuts.copies for copy in factor]
        self.first = offsets_of(cuts.copies.array(len))
        self.point = np.array([*chain(*random_point(cuts, random)), 1], np.uint64)
        self.counted = np.array([*(copy.counted for copy in copies), 0])
        self.marker_sizes = np.array([*(copy.marker_size for copy in copies), 0])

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
            return packed.monomials(self.counted[at], sizes + self.marker_sizes[at], self.point[at])

        forward = start(packed, valuation)
        return forward, forward.stepper.padded(forward.run().values, 1)[0]

    @property
    def prime_count(self) -> int:
        return 0

    def entry_bytes(self, primes: int) -> int:
        return BinarySeries(self.counts, self.likely_terms).entry_bytes

    def pair_seconds(self, primes: int, maturity: float = 1) -> float:
        passes = 2 - self.first_terms / self.likely_terms
        return passes * self.entry_bytes(0) * _LANES_PER_BYTE * costs.LANE

    def _check_limits(self) -> None:
        markers = self.cuts.copies.map(lambda f: max((abs(c.marker_size) for c in f), default=0))
        if self.limit + sum(markers) > WORD_SIZES:
            raise LimitError(
                "for Cut&Count the weights, counted in their greatest common divisor, "
                f"must add up to less than 2^{WORD_SIZES.bit_length() - 1}"
            )
        if self.counts > MOST_COUNTS:
            raise LimitError(
                f"Cut&Count would have to count markers, edges and vertices up to {self.counts:,}, "
                f"and its limit is {MOST_COUNTS:,}. The exact method has no such limit"
            )

    def _least_grade(self, start: Start) -> tuple[Forward, Grade | None]:
        """Lengthen the series until the root's least term is known, or that it has none."""
        wanted, terms = list(self.cuts.wanted), self.first_terms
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
        chosen = np.zeros(len(self.leaves.weights), np.int64)
        for factor, choice in trace(forward, grade, self.cuts).items():
            chosen[factor] = self.cuts.copies[factor][choice].variable
        return self.leaves.solution(chosen)


def random_point(cuts: Cuts, random: Random) -> list[list[int]]:
    """A field element for each choice. Those that differ only in their sides get the same one."""
    point = []
    for copies in cuts.copies:
        drawn = [random.getrandbits(BITS) for _ in copies]
        point.append([drawn[copy.variable] for copy in copies])
    return point
