"""Each packed type agrees with its ring, and the runs that use it give the defined answer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ...algebra.packed import series
from ...algebra.packed.base import Array, Packed
from ...algebra.packed.binary_join import CYCLE_TABLE
from ...algebra.packed.binary_series import BinarySeries, Marked
from ...algebra.packed.elements import Counts, Polynomial, Terms
from ...algebra.packed.mixed_join import MixedJoin
from ...algebra.packed.sizes import CountedSizes, Sizes
from ...solver.model.question import QUERIES, Question
from ...solver.model.settings import Settings
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import cases, cutcount
from .cases import BLOCKS, CIRCUITS, FAST, PLAIN, Specimen
from .laws import EXPONENTS, Laws

_TABLES = cases.TABLES[1], cases.TABLES[4]
_LIMITS = 100, 1 << 70  # In machine words, and past them.
_FEW = Question(sign=1, counts=True, best=3)


@claim("engine:sizes")
def sizes() -> Verdict:
    """Sizes is the min-plus semiring, in machine words and past them."""
    return _agrees(list(map(Sizes, _LIMITS)), int, [QUERIES["min"]])


@claim("engine:counted-sizes")
def counted_sizes() -> Verdict:
    """CountedSizes is the semiring of a polynomial's least term."""
    return _agrees(list(map(CountedSizes, _LIMITS)), _term, [QUERIES["count-max"]])


@claim("engine:totals")
def totals() -> Verdict:
    """A total in the values gives the optima and the count that it gives as a vertex."""

    def check(case: Specimen, settings: Settings) -> Verdict:
        return all_of(case.answers(QUERIES[query], settings) for query in ("min", "max", "count"))

    chosen = (cases.built_in(name, cases.PRISM) for name in ("bisection", "partial-domination:2"))
    weighted = (case.weighted([1, -2, 1, 3]) for case in chosen)
    modes = [mode.but(total_labels=0) for mode in (PLAIN, CIRCUITS, BLOCKS)]
    return cases.in_each_mode(check, weighted, modes, "the answers that it gives")


@claim("engine:counts")
def counts() -> Verdict:
    """Counts is the semiring of the natural numbers."""
    return _agrees([Counts()], lambda _: 1, [QUERIES["count"]])


@claim("engine:polynomial")
def polynomial() -> Verdict:
    """Polynomial is the semiring of polynomials, whole or cut to their least terms."""
    return _agrees([Polynomial(None), Polynomial(2)], _term, [QUERIES["polynomial"], _FEW])


@claim("engine:residues")
def residues() -> Verdict:
    """Residues is the ring of integers modulo a product of primes, in any number of lanes."""
    from ...algebra.packed.residues import Residues

    packed = [Residues(_primes(lanes)) for lanes in (1, 5, 9)]
    return _agrees(packed, lambda _: 1, [QUERIES["count"]], residues=True)


@claim("engine:spectra")
def spectra() -> Verdict:
    """Spectra is the ring of polynomials modulo a product of primes, and modulo x^points − 1."""
    from ...algebra.packed.residues import Spectra

    packed = Spectra(_primes(2, order=6), points=6, lowest=-2)

    def wrapped(_: Array, terms: Terms) -> Terms:
        wrapping = ({(size + 2) % 6 - 2: count} for size, count in terms.items())
        return reduce(packed.ring.add, wrapping, dict.fromkeys(range(-2, 4), 0))

    laws = Laws(packed, packed.powers(EXPONENTS), [{e: 1} for e in EXPONENTS], _TABLES, wrapped)
    return all_of([laws.verdict(), _runs([QUERIES["polynomial"]], residues=True)])


@claim("engine:leading")
def leading() -> Verdict:
    """Leading is the semiring of a polynomial's least terms, with counts modulo primes."""
    from ...algebra.packed.residues import Leading

    packed = [Leading(_primes(5), 1), Leading(_primes(1), 3)]
    return _agrees(packed, _term, [QUERIES["count-min"], _FEW], residues=True)


@claim("engine:binary-series")
def binary_series() -> Verdict:
    """BinarySeries is the ring of marked polynomials over GF(2^64). Where a series is too short
    for all terms, those below its limit are right.
    """
    markers, coefficients = np.array([0, 0, 1]), np.array([1, 2**63 + 5, 3**40], np.uint64)
    grades = zip(markers.tolist(), EXPONENTS.tolist(), strict=True)
    monomials = [{grade: int(c)} for grade, c in zip(grades, coefficients, strict=True)]

    def below_limits(row: Array, terms: Marked) -> Marked:
        return {(m, size): c for (m, size), c in terms.items() if size < series.limits(row)[m]}

    long, short = (
        Laws(packed, packed.monomials(markers, EXPONENTS, coefficients), monomials, [CYCLE_TABLE])
        for packed in (BinarySeries(2, terms=12), BinarySeries(2, terms=1))
    )
    short.held = below_limits
    return all_of([long.verdict(), short.verdict(), cutcount.finds_optima([cases.PRISM], BLOCKS)])


def _agrees(
    types: Sequence[Packed],
    power: Callable[[int], Any],
    questions: Sequence[Question],
    residues: bool = False,
) -> Verdict:
    """`power` gives x^e in the ring. Runs use the type for these questions."""
    monomials = list(map(power, EXPONENTS.tolist()))
    laws = (Laws(packed, packed.powers(EXPONENTS), monomials, _TABLES) for packed in types)
    lawful = all_of(map(Laws.verdict, laws))
    return lawful and all_of([lawful, _runs(questions, residues)])


def _runs(questions: Sequence[Question], residues: bool) -> Verdict:
    def check(case: Specimen, settings: Settings) -> Verdict:
        return all_of(case.answers(question, settings) for question in questions)

    chosen = [cases.on_wide_graphs("dominating-set")[2], *map(cases.arbitrary, range(3))]
    modes = [mode.but(residues=residues) for mode in (PLAIN, CIRCUITS, BLOCKS, FAST)]
    weighted = (case.weighted([1, -2, 1, 3]) for case in chosen)
    return cases.in_each_mode(check, weighted, modes, "the answers that it gives")


def _term(exponent: int) -> Terms:
    return {exponent: 1}


def _primes(count: int, order: int = 1) -> list[int]:
    return MixedJoin(_TABLES).primes(1 << 31 * count, order)[:count]
