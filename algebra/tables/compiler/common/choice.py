"""Choose among schemes for one table."""

from __future__ import annotations

from collections.abc import Iterable

from ....primes import word_primes
from ...schemes.bounds import Terms, meets_bound
from ...schemes.modular import ModularScheme
from ...schemes.scheme import Scheme

MAX_ROOT_ORDER = 2**22  # Past this, only a few dozen word primes would have the roots.


def cheapest(schemes: Iterable[Scheme | None], terms: Terms = ()) -> Scheme:
    """Return the first scheme of least rank, and then of least error degree.

    Given the terms of the schemes' table, it stops as soon as a rank meets their lower bound.
    """
    best: list[Scheme] = []
    for scheme in schemes:
        if scheme is None or scheme.root_order > MAX_ROOT_ORDER:
            continue
        if not best or scheme.rank < best[0].rank:
            best = [scheme]
        elif scheme.rank == best[0].rank:
            best.append(scheme)
        if terms and meets_bound(terms, best[0].rank):
            break
    return best[0] if len(best) == 1 else min(best, key=_error_degree)


def _error_degree(scheme: Scheme) -> int:
    if not any(exponent for side in scheme.sides for row in side for _, exponent in row):
        return 0
    images = (ModularScheme.of(scheme, prime) for prime in word_primes(scheme.root_order))
    return next(filter(None, images)).error_degree
