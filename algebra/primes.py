"""Word-size primes, their roots of unity, and the Chinese remainder theorem."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import count, islice
from math import lcm, prod
from typing import Any

import numpy as np

from .errors import InputError, LimitError

WORD = 2**31  # Below this, a sum of two residues fits in uint32 and a product in int64.

_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_TRIAL_LIMIT = 2**16
_FACTORING_LIMIT = 2**160
_RHO_WORK = 2**32  # Steps × bits², spent on a larger number: enough for factors of 30 bits.


class NoRootOfUnity(InputError):
    """The ring has no root of unity of the order `.order`."""

    def __init__(self, ring: object, order: int, reason: str = "it has none") -> None:
        first, second = islice((p for p in count(order + 1, order) if is_prime(p)), 2)
        super().__init__(
            f"a DFT of length {order} over {ring} needs an element of order {order}, but {reason}."
            f" Use GF(p) for a prime p with p % {order} == 1, such as {first} or {second}."
        )
        self.order = order
        self._arguments = str(ring), order, reason

    def __reduce__(self) -> tuple[Any, ...]:
        return NoRootOfUnity, self._arguments


def is_prime(n: int) -> bool:
    """Miller–Rabin with bases that are proved to suffice below 2^64; sympy's test above.

    >>> is_prime(998244353), is_prime(3215031751)
    (True, False)
    """
    if n < 2 or any(n % base == 0 for base in _BASES):
        return n in _BASES
    if n >= 2**64:
        from sympy import isprime

        return bool(isprime(n))
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in _BASES[:4] if n < WORD else _BASES:
        power = pow(base, (n - 1) >> twos, n)
        if power != 1 and all(pow(power, 1 << i, n) != n - 1 for i in range(twos)):
            return False
    return True


@cache
def _trial_divisors() -> list[int]:
    sieve = np.ones(_TRIAL_LIMIT, bool)
    for divisor in range(2, 2**8):
        sieve[divisor * divisor :: divisor] = False
    return np.flatnonzero(sieve)[2:].tolist()


@lru_cache(maxsize=1024)
def prime_factors(n: int) -> tuple[int, ...]:
    """Return the prime factors of n ≥ 1, ascending, each as often as it divides n.

    >>> prime_factors(360)
    (2, 2, 2, 3, 3, 5)
    """
    factors = []
    for divisor in _trial_divisors():
        if divisor * divisor > n:
            break
        while n % divisor == 0:
            factors.append(divisor)
            n //= divisor
    if n < _TRIAL_LIMIT**2 or is_prime(n):
        return (*factors, n) if n > 1 else tuple(factors)
    from sympy import factorint, pollard_rho

    if n > _FACTORING_LIMIT:
        steps = _RHO_WORK // max(n.bit_length(), 256) ** 2
        divisor = int(pollard_rho(n, retries=0, max_steps=steps + 1) or 0)
        if not divisor:
            raise LimitError(f"a composite factor of {n.bit_length()} bits is too hard to split")
        return (*factors, *sorted(prime_factors(divisor) + prime_factors(n // divisor)))
    return (*factors, *sorted(map(int, factorint(n, multiple=True))))


def totient(n: int) -> int:
    """Return Euler's φ(n), the degree of the n-th cyclotomic polynomial."""
    primes = set(prime_factors(n))
    return n // prod(primes) * prod(p - 1 for p in primes)


@cache
def _prime_below(bound: int, step: int) -> int | None:
    return next(filter(is_prime, range(bound - step, 1, -step)), None)


def word_primes(order: int = 1) -> Iterator[int]:
    """Yield the primes p < 2^31 with order | p − 1, descending; LimitError when they run out.

    >>> next(word_primes()), next(word_primes(2**23))
    (2147483647, 2130706433)
    """
    if order < 1:
        raise InputError(f"the order of a root of unity is at least 1; got {order}")
    step = lcm(order, 2)
    prime = (WORD - 2) // step * step + 1 + step
    while prime := _prime_below(prime, step):
        yield prime
    raise LimitError(f"too few primes below 2^31 have a root of unity of order {order}")


def primes_above(
    bound: int, order: int = 1, usable: Callable[[int], bool] | None = None
) -> list[int]:
    """Return the first usable word primes, at least one, whose product exceeds the bound.

    >>> primes_above(2**40)
    [2147483647, 2147483629]
    """
    candidates = filter(usable, word_primes(order))
    primes = [next(candidates)]
    product = primes[0]
    while product <= bound:
        primes.append(next(candidates))
        product *= primes[-1]
    return primes


@lru_cache(maxsize=4096)
def primitive_root(p: int) -> int:
    """Return the least generator of the multiplicative group modulo the prime p."""
    cofactors = [(p - 1) // factor for factor in set(prime_factors(p - 1))]
    return next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in cofactors))


def root_of_unity(order: int, p: int) -> int:
    """Return g^((p − 1) / order) modulo the prime p, where g is the least primitive root.

    >>> root_of_unity(4, 13)
    8
    """
    if order < 1:
        raise InputError(f"the order of a root of unity is at least 1; got {order}")
    if (p - 1) % order:
        raise NoRootOfUnity(f"GF({p})", order, f"{order} does not divide {p} - 1")
    if order <= 2:
        return 1 if order == 1 else p - 1
    return pow(primitive_root(p), (p - 1) // order, p)


def crt(residues: Any, primes: Sequence[int], signed: bool = False) -> Any:
    """Return the x in [0, M) with x ≡ residues[i] modulo primes[i], where M = ∏ primes.

    With `signed`, x is in (−M/2, M/2]. If each residues[i] is an array, so is x, of Python ints.

    >>> crt([2, 3], [3, 5]), crt([2, 3], [3, 5], signed=True)
    (8, -7)
    >>> crt([[0, 1], [1, 1]], [3, 5]).tolist()
    [6, 1]
    """
    values = crt_array(residues, primes, signed)
    return values.astype(object, copy=False) if values.ndim else int(values[()])


def crt_array(residues: Any, primes: Sequence[int], signed: bool) -> np.ndarray:
    """As `crt`, but always an array, which is int64 for one or two word primes."""
    if len(residues) != len(primes) or not len(primes):
        raise InputError(f"expected a residue for each prime; got {len(residues)}, {len(primes)}")
    values, modulus = _combine(residues, [int(p) for p in primes])
    if signed:
        values[values > modulus // 2] -= modulus
    return values.reshape(np.shape(residues[0]))


def _combine(residues: Any, primes: list[int]) -> tuple[np.ndarray, int]:
    """Merge the two halves, so that big numbers only meet big numbers. Small ones stay int64."""
    if len(primes) == 1:
        row, p = residues[0], primes[0]
        if isinstance(row, np.ndarray) and np.can_cast(row.dtype, np.int64) and p < WORD:
            return row.astype(np.int64).ravel() % p, p
        exact = [int(value) % p for value in np.asarray(row, object).flat]
        return np.array(exact, np.int64 if p < WORD else object), p
    half = len(primes) // 2
    low, m = _combine(residues[:half], primes[:half])
    high, n = _combine(residues[half:], primes[half:])
    if max(m, n) >= WORD:
        low, high = low.astype(object), high.astype(object)
    return low + m * ((high - low) * pow(m, -1, n) % n), m * n
