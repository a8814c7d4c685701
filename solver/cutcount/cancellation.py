"""Cut&Count as a contraction: its semiring, its valuation, and how its answer is read off."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from random import Random, SystemRandom
from typing import Any

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed import series
from ...algebra.packed.base import WORD_SIZES, Packed
from ...algebra.packed.binary_join import is_cycle_table
from ...algebra.packed.binary_series import BinarySeries
from ...algebra.rings.binary_field import BITS
from ..contraction.readouts import Partial, Start
from ..contraction.semirings import Moduli, PackedSemiring
from ..engine.forward import Forward
from ..engine.valuations import Valuation
from ..keys.base import Array, Inputs
from ..model.column import offsets_of
from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves
from ..plan.ranges import size_limit, size_range
from .rewrite import Cuts
from .walk import Grade, trace

MOST_TERMS = MOST_COUNTS = 2**15
"""A product of two series costs the square of their length, so longer ones look like a hang."""
_MOST_FORECAST_TERMS = 64  # With weights, a wide range of sizes says little about the terms.
_CYCLE_GAP, _OTHER_GAP = 0.005, 0.15
"""How much better the best disconnected solution usually is, as a share of all sizes."""
_LANES_PER_BYTE = 1.5  # The cost of a value, in residues.


class Series(PackedSemiring):
    """Power series in x over GF(2^64), of which only the first terms are kept."""

    slices = False  # A disconnected solution cancels only in the sum over all its cuts.
    is_randomised = True

    def __init__(self, cuts: Cuts, question: Question) -> None:
        # The least term may cancel, so no entry beats another: the keys must keep every size.
        self.question = question._replace(counts=True, best=None)
        self.counts = max(cuts.wanted, default=0) + 1
        self.identity = list(cuts.copies), cuts.wanted
        _check_limits(cuts, self.counts)

        is_cycles = all(map(is_cycle_table, cuts.tables))
        self.survival = 1 / 4 if is_cycles else 1.0  # Each side has an even number of loose ends.
        lowest, highest = size_range(cuts.network)
        gap = (highest - lowest) * (_CYCLE_GAP if is_cycles else _OTHER_GAP)
        self.first_terms = 2 if question.sign else 1
        doublings = max(int(gap).bit_length() - 1, 0)
        self.likely_terms = min(self.first_terms * 2**doublings, _MOST_FORECAST_TERMS)
        """The length of the series in the last pass, for which a forecast must allow."""

    def packed(self, moduli: Moduli) -> BinarySeries:
        return BinarySeries(self.counts, self.likely_terms)

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        passes = 2 - self.first_terms / self.likely_terms
        return passes * self.entry_bytes(0) * _LANES_PER_BYTE * costs.LANE


class RandomPoint(Valuation):
    """A choice is worth its random field element, its markers, and x to its weighted size."""

    def __init__(self, cuts: Cuts, seed: int | None) -> None:
        self.seed, random = seed, SystemRandom() if seed is None else Random(seed)
        # These list the choices of all factors end to end, and then one for any other monomial.
        copies = [copy for factor in cuts.copies for copy in factor]
        self.first = offsets_of(cuts.copies.array(len))
        self.point = np.array([*chain(*random_point(cuts, random)), 1], np.uint64)
        self.counted = np.array([*(copy.counted for copy in copies), 0])
        self.marker_sizes = np.array([*(copy.marker_size for copy in copies), 0])

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        assert isinstance(packed, BinarySeries)
        items = inputs.items.clip(max=len(self.first) - 1)
        at = (self.first[items] + inputs.choices).clip(max=len(self.point) - 1)
        sizes = (leaves.weights[inputs.items] * inputs.sizes).astype(np.int64)
        return packed.monomials(self.counted[at], sizes + self.marker_sizes[at], self.point[at])

    def identity(self, encode: Callable[[Any], Any]) -> Any:
        """A new seed asks for a second opinion, which a stored result cannot give."""
        return None if self.seed is None else hex(self.seed)


def least_term(cuts: Cuts, start: Start, semiring: PackedSemiring, moduli: Moduli) -> Partial:
    """Cut&Count's readout: the root's least term that survives, and a solution of that size."""
    assert isinstance(semiring, Series)
    forward, grade = _least_grade(cuts, start, semiring)
    dense_joins, leaves = sorted(forward.dense_joins), forward.stepper.leaves
    if grade is None:
        return Partial({}, dense_joins)
    # The walk leaves the cut open. With everything on the left, the labels fit together.
    chosen = np.zeros(len(leaves.weights), np.int64)
    for factor, choice in trace(forward, grade, cuts).items():
        chosen[factor] = cuts.copies[factor][choice].variable
    return Partial({(): {grade[1]: 1}}, dense_joins, assignment=leaves.solution(chosen))


def _least_grade(cuts: Cuts, start: Start, semiring: Series) -> tuple[Forward, Grade | None]:
    """Lengthen the series until the root's least term is known, or that it has none."""
    wanted, terms = list(cuts.wanted), semiring.first_terms
    while terms <= MOST_TERMS:
        forward = start(BinarySeries(semiring.counts, terms))
        root = forward.stepper.padded(forward.run().values, 1)[0]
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


def _check_limits(cuts: Cuts, counts: int) -> None:
    markers = cuts.copies.map(lambda f: max((abs(c.marker_size) for c in f), default=0))
    if size_limit(cuts.network) + sum(markers) > WORD_SIZES:
        raise LimitError(
            "for Cut&Count the weights, counted in their greatest common divisor, "
            f"must add up to less than 2^{WORD_SIZES.bit_length() - 1}"
        )
    if counts > MOST_COUNTS:
        raise LimitError(
            f"Cut&Count would have to count markers, edges and vertices up to {counts:,}, "
            f"and its limit is {MOST_COUNTS:,}. The exact method has no such limit"
        )


def random_point(cuts: Cuts, random: Random) -> list[list[int]]:
    """A field element for each choice. Those that differ only in their sides get the same one."""
    point = []
    for copies in cuts.copies:
        drawn = [random.getrandbits(BITS) for _ in copies]
        point.append([drawn[copy.variable] for copy in copies])
    return point
