"""Decide whether two functions of tables agree on all values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import prod
from numbers import Integral
from typing import Any

import numpy as np

from ...algebra.errors import InputError, LimitError
from ...algebra.rings import ZZ, PrimeField, as_ring
from ..core.evidence import long_integers
from ..core.verdict import Verdict
from .indeterminates import BRANCHES, Indeterminates, Monomial, has_own_operators, indeterminates
from .replay import Point, Replay, Shape, Side

METHOD = "polynomial identity"
MAX_ENTRIES = 2048  # sympy stores an exponent for every indeterminate in every term.
MAX_PLAIN_DEGREE = 2**10  # Past this, residues that are never reduced grow too long.

Terms = dict[Monomial, Any]


@long_integers()
def check_identity(
    left: Side,
    right: Side,
    shapes: Sequence[int | Sequence[int]],
    ring: Any = ZZ,
    *,
    names: tuple[str, str] = ("the left side", "the right"),
) -> Verdict:
    """Decide whether left(ring, f, g, …) = right(ring, f, g, …) for all tables of these shapes.

    Both sides run once on tables of indeterminates, and their normal forms are compared. Code that
    branches on a value is tried on every point of a small finite ring, and otherwise only searched.
    A counterexample is a list of integer tables, one for each shape, replayed in `ring` itself.
    The verdict's detail calls the two sides by their `names`.

    Over GF(p) the sides are compared as functions, and the scope says if the polynomials differ.

    >>> verdict = check_identity(lambda ring, f: f * f, lambda ring, f: f, shapes=[(2,)])
    >>> verdict.status, verdict.counterexample[0].tolist()
    ('refuted', [2, 0])
    """
    replay = Replay(left, right, _as_shapes(shapes), as_ring(ring), names)
    symbols = indeterminates(replay.ring, replay.shapes)
    try:
        lefts, rights = replay.run(symbols, symbols.tables)
    except MemoryError:
        raise
    except Exception as error:  # If it also fails on numbers, `try_points` raises that.
        cause = f"it fails on indeterminates ({type(error).__name__}: {error})"
        return replay.try_points(BRANCHES if symbols.flaw == BRANCHES else cause)
    if symbols.flaw:
        return replay.try_points(symbols.flaw)
    if symbols.used_operators and not has_own_operators(replay.ring):
        return replay.try_points(
            "the code uses + − or ×, which are not known to be ring.plus, ring.minus and ring.times"
        )
    if lefts.shape != rights.shape:
        return _refute(replay, [0] * replay.entries, "the shapes of the results differ")

    differences = list(_differences(symbols, lefts, rights))
    for terms in differences:
        if isinstance(replay.ring, PrimeField):
            terms = _as_function(terms, replay.ring.modulus)
        if terms:
            point = _point_where_nonzero(terms, symbols.modulus)[: replay.entries]
            return _refute(replay, point, "the polynomials differ")

    if (doubt := _test_on_numbers(replay, symbols)) is not None:
        return doubt
    scope = f"all values in {replay.domain}"
    if differences:
        scope += "; equal as functions, but not as polynomials"
    elif isinstance(replay.ring, PrimeField):
        scope += "; also equal as polynomials"
    return Verdict("proved", METHOD, scope)


def _refute(replay: Replay, point: Point, suspicion: str) -> Verdict:
    refutation = replay.refutation(point, METHOD, replay.domain)
    return replay.try_points(suspicion) if refutation is None else refutation


def _test_on_numbers(replay: Replay, symbols: Indeterminates) -> Verdict | None:
    """The polynomials agree. Return another verdict if the code may still differ on numbers."""
    for point in replay.samples():
        if replay.mismatch(point):
            return replay.try_points(
                "the code treats numbers and indeterminates differently", point
            )
    if symbols.modulus and symbols.degree <= MAX_PLAIN_DEGREE:
        unreduced = replace(replay, reduces=False)
        for point in unreduced.samples():
            with suppress(InputError):  # As f / 2 does: it gives floats, and no wrong answer.
                scope = f"{replay.domain}; the code leaves the tables' exact arithmetic"
                if (refutation := unreduced.refutation(point, METHOD, scope)) is not None:
                    return refutation
    if symbols.multiplied and not replay.ring.commutative:
        return replay.try_points(
            "the sides agree on values that commute, but the ring does not say `commutative = True`"
        )
    return None


def _differences(symbols: Indeterminates, lefts: np.ndarray, rights: np.ndarray) -> Iterator[Terms]:
    """left − right, for each entry where the polynomials differ."""
    constant: Any = symbols.base.convert if symbols.numeric else symbols.base.from_int
    for pair in zip(lefts.ravel().tolist(), rights.ravel().tolist(), strict=True):
        left, right = map(symbols.terms, pair)
        if left != right:
            pairs = ((m, left.get(m, 0), right.get(m, 0)) for m in left | right)
            if terms := {m: a - b for m, a, b in pairs if not np.all(constant(a) == constant(b))}:
                yield terms


def _as_function(terms: Terms, p: int) -> Terms:
    """Reduce by x^p = x. What remains is zero exactly if it is zero at every point of GF(p)."""
    reduced: Terms = defaultdict(int)
    for monomial, coefficient in terms.items():
        reduced[tuple(e and (e - 1) % (p - 1) + 1 for e in monomial)] += coefficient
    return {monomial: c for monomial, c in reduced.items() if c % p}


def _point_where_nonzero(terms: Terms, modulus: int) -> list[int]:
    """Set all but the fewest entries to 0, and each of those to the least value that will do."""
    sparsest = min(terms, key=lambda monomial: (sum(map(bool, monomial)), [-e for e in monomial]))
    point = [0] * len(sparsest)
    terms = {m: c for m, c in terms.items() if all(map(lambda e, s: s or not e, m, sparsest))}
    for variable in np.flatnonzero([bool(e) for e in sparsest]).tolist():
        # A non-zero polynomial has no more roots than its degree.
        for value in range(1, max(monomial[variable] for monomial in terms) + 2):
            rest: Terms = defaultdict(int)
            for m, coefficient in terms.items():
                power = pow(value, m[variable], modulus or None)
                rest[*m[:variable], 0, *m[variable + 1 :]] += coefficient * power
            if rest := {m: c for m, c in rest.items() if (c % modulus if modulus else c)}:
                terms, point[variable] = rest, value
                break
    return point


def _as_shapes(shapes: Any) -> list[Shape]:
    try:
        found = [(shape,) if isinstance(shape, Integral) else tuple(shape) for shape in shapes]
        valid = all(isinstance(n, Integral) and int(n) >= 0 for shape in found for n in shape)
    except TypeError:
        found, valid = [], False
    if not valid:
        raise InputError(
            f"shapes lists a shape for each table, like [(3, 3), (2,)]; got {shapes!r}"
        )
    sizes = [tuple(map(int, shape)) for shape in found]
    if (entries := sum(map(prod, sizes))) > MAX_ENTRIES:
        raise LimitError(
            f"the tables have {entries:,} entries in all; the limit is {MAX_ENTRIES:,}"
        )
    return sizes
