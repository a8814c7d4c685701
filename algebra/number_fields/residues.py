"""The compiler's numbers modulo a prime, or a power of one."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

from ..primes import root_of_unity
from .cyclotomic import terms_of
from .numbers import Algebraic, Number, Root, evaluate


class ResidueMap:
    """A map to the integers modulo n, given where it sends each root and one root of unity."""

    def __init__(
        self, modulus: int, roots: dict[Root, int], order: int = 1, unity: int = 1
    ) -> None:
        self.modulus, self.roots, self.order, self.unity = modulus, roots, order, unity
        self._power = cache(lambda base, exponent: pow(base, exponent, modulus))

    @classmethod
    def modulo(cls, prime: int, order: int, roots: Iterable[Root]) -> ResidueMap | None:
        """Return None if a root does not exist modulo the prime. List the roots earliest first."""
        if (prime - 1) % order:
            return None
        found = cls(prime, {}, order, root_of_unity(order, prime))
        for root in roots:
            values = roots_modulo(tuple(map(found, root.polynomial)), prime)
            if len(values) <= root.index:
                return None
            found.roots[root] = values[root.index]
        return found

    def __call__(self, number: Number) -> int:
        """Raise ValueError if a denominator has no inverse."""
        if type(number) is int:
            return number % self.modulus
        if isinstance(number, Algebraic):
            return evaluate(number, self, self.roots.__getitem__) % self.modulus
        total, power = 0, self._power
        for k, c in terms_of(number, self.order).items():
            total += power(self.unity, k) * c.numerator * power(c.denominator, -1)
        return total % self.modulus


@lru_cache(maxsize=2**14)
def roots_modulo(polynomial: tuple[int, ...], prime: int) -> list[int]:
    """The distinct roots of a monic polynomial, ascending. Its constant comes first.

    >>> roots_modulo((1, 0, 1), 13), roots_modulo((1, 0, 1), 11)
    ([5, 8], [])
    """
    from sympy import ZZ
    from sympy.polys import galoistools as gf

    domain: Any = ZZ
    reduced, y = gf.gf_from_int_poly(list(polynomial[::-1]), prime), [1, 0]
    fixed = gf.gf_sub(gf.gf_pow_mod(y, prime, reduced, prime, domain), y, prime, domain)
    linear = gf.gf_gcd(reduced, fixed, prime, domain)
    factors = gf.gf_edf_zassenhaus(linear, 1, prime, domain) if len(linear) > 1 else []
    return sorted(int(-constant) % prime for _, constant in factors)


def signed(value: int, modulus: int) -> int:
    """The residue nearest to zero."""
    return (value + modulus // 2) % modulus - modulus // 2
