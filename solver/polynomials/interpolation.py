"""A semiring that finds a polynomial, or a fraction, from its values modulo primes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ...algebra.packed.base import Array, Packed
from ...algebra.packed.elements import LeastTerms
from ...algebra.packed.mixed_join import MixedJoin
from ...algebra.primes import crt, primitive_root, root_of_unity, word_primes
from ...algebra.rings import GF, QQ, ZZ, as_ring
from ...algebra.transforms.dft import inverse_dft
from ..contraction.semirings import InRing, Moduli
from ..plan import costs

_POINTS_AT_ONCE = 8
_FRACTION_SECONDS, _TERM_SECONDS = 12e-6, 0.75e-6  # One product, against loading the kernels.


class Shape(NamedTuple):
    """What is known of a result before it is computed. A number has no degrees."""

    degrees: tuple[int, ...]
    bound: int
    """On the magnitude of each coefficient, times the denominator."""
    denominator: int = 1


class Interpolation(InRing):
    """sympy's `polynomials` over the integers or, without those, the rationals.

    Modulo a prime, the variables become powers of one variable z, far enough apart to keep all
    terms distinct. z runs over the points g·ω^j, where ω is a root of unity and g a primitive root,
    so an inverse DFT takes the values back to the coefficients. A modulus is a prime and the first
    of a few consecutive j. A task's element is a dict with a residue for each of its points.

    Every result is divided by the product of the `divisor`'s powers, which must divide it. The
    shape is that of the quotient, so the division saves points and primes.
    """

    most_lanes = 512

    def __init__(self, polynomials: Any, shape: Shape, divisor: Iterable[tuple[Any, int]]) -> None:
        numbers = ZZ if shape.denominator == 1 else QQ
        super().__init__(as_ring(polynomials) if polynomials else numbers)
        self.shape, self.divisor = shape, list(divisor)
        self.lengths = [degree + 1 for degree in shape.degrees]
        self.order = prod(self.lengths)
        self.points = min(self.order, _POINTS_AT_ONCE)
        self.identity = self.identity, shape.degrees

    def packed(self, moduli: Moduli) -> Packed:
        if not moduli:
            return super().packed(moduli)
        from ...algebra.packed.residues import Images

        primes = [prime for prime, _ in moduli]
        exponents = [range(first, first + self.points) for _, first in moduli]
        return Images(primes, self.points, cache(_Points(self, primes, exponents).values))

    def entry_bytes(self, moduli: int) -> int:
        return 16 * -(-moduli * self.points // 4) if moduli else 100 * (1 + self.order)

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        if moduli:
            return moduli * self.points * costs.LANE
        return self.order * _TERM_SECONDS if self.lengths else _FRACTION_SECONDS

    def add(self, a: Any, b: Any) -> Any:
        """Two dicts of residues are added point by point."""
        return LeastTerms(None).add(a, b) if type(a) is dict else super().add(a, b)

    @property
    def modulus_count(self) -> int:
        return (self.shape.bound.bit_length() // 31 + 1) * -(-self.order // self.points)

    def moduli(self, fast: MixedJoin) -> Sequence[tuple[int, int]]:
        return [(p, first) for p in self._divisors for first in range(0, self.order, self.points)]

    def lift(self, images: Mapping[Moduli, Any]) -> Any:
        if () in images:
            total, divisor = images[()], prod(a**power for a, power in self.divisor)
            return total / self.ring.convert(divisor) if self.lengths else Fraction(total, divisor)
        values: dict[int, dict[int, int]] = defaultdict(dict)
        for moduli, residues in images.items():
            for lane, residue in residues.items():
                prime, first = moduli[lane // self.points]
                values[prime][first + lane % self.points] = residue
        by_prime = [self._coefficients(prime, by_point) for prime, by_point in values.items()]
        found = crt(by_prime, list(values), signed=True).reshape(self.lengths)
        if not self.lengths:
            return Fraction(found.item(), self.shape.denominator)
        return self.ring.zero.ring.from_dict({at: n for at, n in np.ndenumerate(found) if n})

    def encode(self, element: Any) -> Any:
        is_residues = type(element) is dict
        return {"residues": list(element.items())} if is_residues else super().encode(element)

    def decode(self, stored: Any) -> Any:
        return dict(stored["residues"]) if isinstance(stored, dict) else super().decode(stored)

    def terms(self, element: Any) -> list[tuple[int, Any]]:
        """The element as a polynomial in z: each exponent with its coefficient, from the top."""
        if not self.lengths:
            return [(0, element)]
        strides = [prod(self.lengths[at + 1 :]) for at in range(len(self.lengths))]
        terms = self.ring.convert(element).items()
        return sorted(((int(np.dot(powers, strides)), c) for powers, c in terms), reverse=True)

    @cached_property
    def _divisors(self) -> dict[int, Array]:
        """Enough primes, each with the divisor's value at every point. None of those is 0."""
        found, remaining = {}, 2 * self.shape.bound
        for prime in word_primes(self.order):
            if self.shape.denominator % prime == 0:
                continue
            points, divisor = _Points(self, [prime], [range(self.order)]), np.ones(self.order, int)
            for element, exponent in self.divisor:
                divisor = divisor * _powers(points.values(element), exponent, points.primes) % prime
            if divisor.all():
                found[prime] = divisor
                if (remaining := remaining // prime) == 0:
                    break
        return found

    def _coefficients(self, prime: int, by_point: dict[int, int]) -> Array:
        primes = np.full(self.order, prime)
        values = np.array([by_point[j] * self.shape.denominator % prime for j in range(self.order)])
        quotients = values * _powers(self._divisors[prime], -1, primes) % prime
        # The DFT is at the points ω^j, so it gives the coefficient of z^e times g^e.
        unshift = [pow(primitive_root(prime), -e, prime) for e in range(self.order)]
        return np.asarray(inverse_dft(quotients, GF(prime)), np.int64) * unshift % prime


class _Points:
    """For each prime, the points g·ω^j with these j. They lie end to end."""

    def __init__(self, semiring: Interpolation, primes: list[int], exponents: list[range]) -> None:
        self.terms = semiring.terms
        self.primes = np.repeat(primes, list(map(len, exponents)))
        self.distinct, self.prime_of = np.unique(self.primes, return_inverse=True)
        roots = {p: (primitive_root(p), root_of_unity(semiring.order, p)) for p in set(primes)}
        runs = zip(primes, exponents, strict=True)
        z = [roots[p][0] * pow(roots[p][1], j, p) % p for p, run in runs for j in run]
        self.power = cache(lambda exponent: _powers(np.array(z), exponent, self.primes))

    def values(self, element: Any) -> Array:
        """By Horner's rule."""
        total, terms = np.zeros(len(self.primes), np.int64), self.terms(element)
        for (exponent, c), (lower, _) in zip(terms, [*terms[1:], (0, 0)], strict=False):
            residues = [c.numerator * pow(c.denominator, -1, p) % p for p in self.distinct.tolist()]
            total = (total + np.array(residues, np.int64)[self.prime_of]) % self.primes
            total = total * self.power(exponent - lower) % self.primes
        return total


def _powers(residues: Array, exponent: int, primes: Array) -> Array:
    pairs = zip(residues.tolist(), primes.tolist(), strict=True)
    return np.array([pow(residue, exponent, prime) for residue, prime in pairs], np.int64)
