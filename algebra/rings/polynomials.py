"""Polynomials in one variable over any ring, as their coefficients from the constant up.

ZZ, the default ring, uses the coefficients' operators, so it serves for every kind of number.
Zeros are recognised by identity with `ring.zero`, so elements are never compared.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

from ..primes import prime_factors
from .base import Ring
from .numbers import ZZ

Polynomial = Sequence[Any]


def polynomial_product(first: Polynomial, second: Polynomial, ring: Ring = ZZ) -> list[Any]:
    zero, add, mul = ring.zero, ring.add, ring.mul
    terms = [zero] * (len(first) + len(second) - 1)
    right = [(j, y) for j, y in enumerate(second) if y is not zero]
    for i, x in enumerate(first):
        if x is not zero:
            for j, y in right:
                terms[i + j] = add(terms[i + j], mul(x, y))
    return terms


def polynomial_divmod(
    polynomial: Polynomial, monic: Polynomial, ring: Ring = ZZ
) -> tuple[list[Any], list[Any]]:
    """Return the quotient and the remainder. The remainder keeps its leading zeros.

    >>> polynomial_divmod([3, 0, 1], [-1, 1])
    ([1, 1], [4])
    """
    terms, degree, zero = list(polynomial), len(monic) - 1, ring.zero
    lower = [(i, c) for i, c in enumerate(monic[:-1]) if c is not zero]
    for shift in reversed(range(len(terms) - degree)):
        if (lead := terms[shift + degree]) is not zero:
            for i, c in lower:
                terms[shift + i] = ring.sub(terms[shift + i], ring.mul(c, lead))
    return terms[degree:], terms[:degree]


def polynomial_value(polynomial: Polynomial, point: Any, ring: Ring = ZZ) -> Any:
    """Evaluate by Horner's rule. There is at least one coefficient."""
    return reduce(lambda total, c: ring.add(ring.mul(total, point), c), reversed(polynomial))


@cache
def cyclotomic_polynomial(order: int) -> tuple[int, ...]:
    """Return Φ_order = ∏ (x^(order/d) − 1)^μ(d), over the divisors d of the order.

    >>> cyclotomic_polynomial(12)
    (1, 0, -1, 0, 1)
    """
    above, below = [order], []
    for p in set(prime_factors(order)):
        above, below = above + [d // p for d in below], below + [d // p for d in above]
    terms = reduce(polynomial_product, ([-1, *[0] * (d - 1), 1] for d in above))
    for d in below:
        terms, _ = polynomial_divmod(terms, [-1, *[0] * (d - 1), 1])
    return tuple(terms)
