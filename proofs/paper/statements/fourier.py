"""§3.1 and §3.3: the discrete Fourier transform, and the choice of its prime and its root."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np
from sympy import divisors, isprime, n_order, primerange, totient

from ....algebra import dft, inverse_dft
from ....algebra.primes import root_of_unity, word_primes
from ...checks.exhaustion import compare, for_all
from ...checks.identity import check_identity
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.bounds import operations, within
from ..harness.comparisons import FIELD, Parts, Shape, at_shapes, conjunction, transform_is
from ..reference import sums as by

LENGTHS = [(r,) for r in (1, 2, 3, 4, 5, 6, 7, 8)]
PRIMES_AND_ORDERS = [(int(p), int(r)) for p in primerange(100) for r in divisors(p - 1)]
PAIRS = "pairs (p, r) of a prime below 100 and a divisor of p − 1"


def matches_definition(shape: Shape) -> Verdict:
    forward = transform_is(dft, [by.dft_matrix(r) for r in shape], shape)
    inverse = transform_is(inverse_dft, [by.inverse_dft_matrix(r) for r in shape], shape)
    return all_of([forward, inverse])


def both_ways(r: int, k: int = 1) -> int:
    """The operations of the DFT on k axes of length r, or of its inverse if that takes more."""
    shape = (r,) * k
    return max(operations(lambda ring, f, t=t: t(f, ring), shape) for t in (dft, inverse_dft))


def powers_of_order(p: int, r: int) -> int:
    """For how many non-zero x the power x^((p−1)/r) has order r."""
    return sum(n_order(pow(x, (p - 1) // r, p), p) == r for x in range(1, p))


@conjunction("def:dft", "erratum:7")
def definition() -> Parts:
    """Definition 4, repaired. The DFT is Σ ω^(ij)·a_j, where ω^r = 1 and ω^l ≠ 1 for 0 < l < r."""

    def has_order(case: tuple[int, int]) -> Verdict:
        p, r = case
        return compare("ω has order r", n_order(root_of_unity(r, p), p), r, "the order of ω")

    yield for_all(has_order, PRIMES_AND_ORDERS, PAIRS)
    yield at_shapes(matches_definition, LENGTHS)


@claim("prop:invdft")
def inversion() -> Verdict:
    """Proposition 2. The inverse DFT undoes the DFT."""

    def check(shape: Shape) -> Verdict:
        def round_trip(ring: Any, f: Any) -> Any:
            return inverse_dft(dft(f, ring), ring)

        def from_definition(ring: Any, f: Any) -> Any:
            return inverse_dft(by.transformed(f, [by.dft_matrix(*shape)]), ring)

        sides = round_trip, from_definition
        return all_of(check_identity(side, lambda _, f: f, [shape], FIELD) for side in sides)

    return at_shapes(check, [*LENGTHS, (12,), (16,)])


@conjunction("prop:fft", "erratum:17")
def fast_transform() -> Parts:
    """Proposition 3. The DFT of length r and its inverse take O(r log r) operations. A large prime
    length goes through a padded convolution, which needs further roots."""
    smooth, prime = [2, 3, 7, 16, 60, 256, 3**7, 4096], [37, 257, 1009]
    yield at_shapes(matches_definition, [(12,), (15,), (16,), (35,)])
    yield within(6, "r·log r", both_ways, {"r": smooth})
    yield within(35, "r·log r", both_ways, {"r": prime})


@claim("def:multidft")
def multidimensional_definition() -> Verdict:
    """Definition 5. With equal moduli, the nested sums are the one sum of ω^(x·y)·a_y."""

    def check(shape: Shape) -> Verdict:
        omega, points = by.root(shape[0]), list(np.ndindex(shape))

        def by_dot_products(_: Any, f: Any) -> Any:
            sums = [sum(omega ** int(np.dot(x, y)) * f[y] for y in points) for x in points]
            return np.array(sums, object).reshape(shape)

        one_sum = check_identity(lambda ring, f: dft(f, ring), by_dot_products, [shape], FIELD)
        return all_of([one_sum, matches_definition(shape)])

    return at_shapes(check, [(2, 2), (3, 3), (4, 4), (2, 2, 2), (3, 3, 3)])


@conjunction("prop:multidimfft", "erratum:9")
def multidimensional_transform() -> Parts:
    """Proposition 4, repaired so that each step reads the one before. Axis by axis, the DFT of R
    entries and its inverse take O(R log R) operations."""
    yield at_shapes(matches_definition, [(2, 2), (2, 3), (5, 4), (2, 3, 4)])
    yield within(5, "R·log R, R = r^k,", both_ways, {"r": [2, 3, 8], "k": [1, 3, 5]})


@conjunction("sec:choosep", "erratum:8")
def choice_of_prime() -> Parts:
    """§3.3, repaired. A prime p ≡ 1 mod r has a root of order r, and x^((p−1)/r) is one for a share
    φ(r)/r of the non-zero x."""

    def share(case: tuple[int, int]) -> bool:
        p, r = case
        return bool(powers_of_order(p, r) * r == totient(r) * (p - 1))

    def is_suitable(r: int) -> bool:
        primes = islice(word_primes(r), 3)
        return all(isprime(p) and n_order(root_of_unity(r, p), p) == r for p in primes)

    orders = "orders r from 1 to 24, each with the first 3 primes that treejoin picks"
    yield for_all(share, PRIMES_AND_ORDERS, PAIRS)
    yield for_all(is_suitable, range(1, 25), orders)
