"""Factors of low degree of an integer polynomial of high degree, by Zassenhaus's method.

sympy's own factoring has no budget, and takes for ever on the polynomials of normal fields.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from math import lcm, prod
from typing import Any

from ..errors import LimitError
from ..rings.polynomials import Polynomial, polynomial_divmod, polynomial_product
from .residues import signed

_BUDGET = 2_000_000  # Sets of factors modulo the prime that are tried.
_PRIMES = 1000, 1300


def small_factors(
    polynomial: list[int], size: int, degrees: range, guides: Sequence[Polynomial]
) -> Iterator[list[int]]:
    """Yield irreducible factors of a monic, square-free polynomial, while their degrees are listed.

    No root is larger than `size`. The `guides` are small polynomials that generate the same field.
    """
    from sympy import ZZ
    from sympy.polys.factortools import dup_zz_hensel_lift

    prime, modular = _modular_factors(polynomial, guides)
    bound = (1 + size) ** min(degrees[-1], len(polynomial))
    exponent = (bound.bit_length() + 64) // (prime.bit_length() - 1) + 1
    lifted = dup_zz_hensel_lift(prime, polynomial[::-1], modular, exponent, ZZ)
    left, modulus, spent = [list(map(int, f[::-1])) for f in lifted], prime**exponent, 0

    def as_factor(parts: Sequence[list[int]]) -> list[int] | None:
        """Return the product, if it is a factor. Its trace or constant usually shows it is not."""
        if abs(signed(sum(part[-2] for part in parts), modulus)) > size * degrees[-1]:
            return None
        if abs(signed(prod(part[0] for part in parts), modulus)) > bound:
            return None
        product = [signed(c, modulus) for c in reduce(polynomial_product, parts)]
        return None if any(polynomial_divmod(polynomial, product)[1]) else product

    while left:
        for parts in _subsets(left, degrees[-1]):
            if (spent := spent + 1) > _BUDGET:
                raise LimitError("the matrices hold too many roots to write them in terms of one")
            if sum(map(len, parts)) - len(parts) in degrees and (found := as_factor(parts)):
                left = [part for part in left if part not in parts]
                yield found
                break
        else:
            return


def _subsets(factors: list[list[int]], degree: int) -> Iterator[list[list[int]]]:
    """Yield the sets with the largest factor whose product may have at most this degree."""
    first, *others = sorted(factors, key=len, reverse=True)
    most = (degree - len(first) + 1) // (min(map(len, factors)) - 1)
    return ([first, *rest] for n in range(most + 1) for rest in combinations(others, n))


def _modular_factors(polynomial: Polynomial, guides: Sequence[Polynomial]) -> tuple[int, Any]:
    """Factor modulo a prime. There are few factors where Frobenius has a high order."""
    from sympy import ZZ, primerange
    from sympy.polys import galoistools as gf

    def modulo(coefficients: Polynomial, prime: int) -> Any:
        return gf.gf_from_int_poly(list(coefficients[::-1]), prime)

    def frobenius_order(prime: int) -> int:
        parts = (gf.gf_ddf_zassenhaus(modulo(guide, prime), prime, ZZ) for guide in guides)
        return lcm(*(degree for part in parts for _, degree in part))

    primes = sorted(map(int, primerange(*_PRIMES)), key=frobenius_order, reverse=True)
    primes += map(int, primerange(_PRIMES[1], 100 * _PRIMES[1]))
    prime = next(p for p in primes if gf.gf_sqf_p(modulo(polynomial, p), p, ZZ))
    return prime, gf.gf_factor_sqf(modulo(polynomial, prime), prime, ZZ)[1]
