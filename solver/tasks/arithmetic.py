"""How a question is computed: in which packed values, at what cost, and what is read off them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...algebra.packed.base import WORD_SIZES, Packed
from ...algebra.packed.elements import Counts, Polynomial, Terms
from ...algebra.packed.sizes import CountedSizes, Sizes
from ..bounds.passes import run_bounded
from ..engine.backward import Backward
from ..engine.forward import Forward
from ..engine.marginals import marginals
from ..model.question import Question
from ..plan import costs
from ..plan.leaves import Leaves

_MOST_POINTS = 1 << 16  # Past this, too few word-size primes have the roots of unity.

Start = Callable[..., Forward]
"""Sets up one task's forward pass, from packed values and perhaps a valuation."""


class Partial(NamedTuple):
    """A task's part of the answer."""

    rows: list[Terms]
    """The terms of all solutions, then those of the marginals; nothing if there is no solution."""
    assignment: tuple[Any, Any] | None
    """A best solution's start labels and choices."""
    dense_joins: list[int]


class Arithmetic:
    """The cheapest exact values for a question about a network in which smaller is better."""

    slices = True
    """Whether the answers for a vertex's classes of labels add up to the whole."""
    has_residues = True
    """Whether values can be taken modulo primes."""
    survival = 1.0
    """The share of a table's keys whose values do not cancel."""
    identity: Any = None
    """Whatever else a stored part of the answer depends on."""

    def __init__(self, leaves: Leaves, question: Question) -> None:
        self.question, self.limit = question, leaves.size_limit()
        self.lowest, self.highest = leaves.size_range()
        self.bound = leaves.solution_bound() if question.counts else 0
        self.terms = min(question.best or WORD_SIZES, self.highest - self.lowest + 1)
        """The most sizes that one entry has."""
        self.keeps = question.marginals or not question.counts
        """Whether a backward pass needs the tables."""

    def solve(self, start: Start, primes: Sequence[int]) -> Partial:
        packed = self.packed(primes)
        forward, root = run_bounded(start(packed))
        rows, assignment = [], None
        leaves, dense_joins = forward.stepper.leaves, sorted(forward.dense_joins)
        if len(root.keys) and self.question.counts:
            rows = packed.unpack(root.values)
            if self.question.marginals:
                rows += packed.unpack(marginals(forward))
            rows = [row if isinstance(row, dict) else {0: row} for row in rows]
        elif len(root.keys):
            rows, chosen = [{int(root.values[0]): 1}], Backward(forward).one()
            del forward  # A long graph's solution takes as much memory again.
            assignment = leaves.solution(chosen)
        return Partial(rows, assignment, dense_joins)

    def packed(self, primes: Sequence[int] = ()) -> Packed:
        """Residues modulo these primes or, without any, values that are exact by themselves."""
        sign, counts, best, _ = self.question
        if not counts:
            return Sizes(self.limit)
        if not primes and not sign:
            return Counts(self.entry_bytes(0))
        if not primes and best == 1:
            return CountedSizes(self.limit, self.entry_bytes(0))
        if not primes:
            return Polynomial(best, self.entry_bytes(0))
        from ...algebra.packed.residues import Leading, Residues, Spectra

        if best is None:
            return Spectra(primes, self.points, self.lowest)
        return Leading(primes, self.terms) if sign else Residues(primes)

    @property
    def passes(self) -> float:
        """A whole task's time, in forward passes."""
        return 4 if self.question.marginals else 2 if self.keeps else 1

    @property
    def points(self) -> int:
        """How many evaluations determine the polynomial: a number with small prime factors."""
        if self.question.best:
            return 1
        return min(odd << (-(-self.terms // odd) - 1).bit_length() for odd in (1, 3, 5, 7, 9, 15))

    @property
    def prime_count(self) -> int:
        """How many primes the values need, or 0 if they cannot be held as residues."""
        fits = self.question.counts and self.limit < WORD_SIZES and self.points <= _MOST_POINTS
        return self.bound.bit_length() // 31 + 1 if fits and self.has_residues else 0

    @property
    def lanes(self) -> float:
        """What a pair's values cost in the cheaper arithmetic, in units of one residue."""
        return min(self.pair_seconds(0), self.pair_seconds(self.prime_count)) / costs.LANE

    def entry_bytes(self, primes: int) -> int:
        """The size of one value, with so many primes."""
        question = self.question
        if not question.counts:
            return Sizes(self.limit).entry_bytes
        if not primes:
            # Most entries count the solutions of a small part of the graph only.
            integer = 40 + self.bound.bit_length() // 15
            return integer + 8 if question.best == 1 else 200 + (integer + 60) * self.terms
        lanes = 4 * -(-primes * self.points // 4)
        return (4 * lanes + 8) * self.terms if question.best and question.sign else 4 * lanes

    def pair_seconds(self, primes: int, maturity: float = 1) -> float:
        """The predicted time for one pair's values, with so many primes.

        Python's integers, unlike residues, grow with the share of the graph that they count.
        """
        if not self.question.counts:
            return 0
        if primes:
            return self.terms * primes * costs.LANE
        integer = costs.INTEGER + maturity * self.bound.bit_length() * costs.INTEGER_BIT
        if self.question.best != 1:
            return costs.TERM + 2 * integer * (1 + maturity * self.terms)
        return costs.INTEGER / 3 if self.question.sign else integer
