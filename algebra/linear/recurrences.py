"""Linear recurrences. Coefficients (c_1, …, c_d) say that a(n) = c_1·a(n−1) + … + c_d·a(n−d)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import islice
from operator import mul
from typing import Any

import numpy as np

from ..primes import crt, word_primes
from ..rings import Semiring


def guess_recurrence(terms: Sequence[int], spare: int = 0) -> list[int] | None:
    """The shortest recurrence with integer coefficients that these terms seem to obey.

    It is None unless there are twice as many terms as coefficients, and `spare` more. No shorter
    recurrence holds, since it would also hold modulo each prime. This one is still only a guess.

    >>> guess_recurrence([7, 1, 1, 2, 3, 5, 8, 13])
    [1, 1, 0]
    """
    primes, found = word_primes(), {}
    longest = max(term.bit_length() for term in terms)
    while 30 * len(found) < 2 * (longest + len(terms)):
        for prime in islice(primes, len(found) // 2 + 1):
            found[prime] = _berlekamp_massey(np.array([term % prime for term in terms]), prime)
        order = max(map(len, found.values()))
        if 2 * order + spare > len(terms):
            return None
        # Modulo an unlucky prime, a shorter recurrence holds.
        lucky = {prime: residues for prime, residues in found.items() if len(residues) == order}
        lifted = crt(list(lucky.values()), list(lucky), signed=True).tolist() if order else []
        ends = range(max(len(terms) - 2, order), len(terms))
        if all(terms[n] == sum(map(mul, lifted, reversed(terms[:n]))) for n in ends):
            return lifted
    return None


def next_term(ring: Semiring, coefficients: Sequence[Any], terms: Sequence[Any]) -> Any:
    return reduce(ring.add, map(ring.mul, coefficients, reversed(terms)), ring.zero)


def far_term(ring: Semiring, coefficients: Sequence[Any], terms: Sequence[Any], index: int) -> Any:
    """a(index), from the terms a(0), …, a(d − 1), in O(d² log index) operations.

    >>> from treejoin.algebra.rings import ZZ
    >>> far_term(ZZ, [1, 1], [0, 1], 100)
    354224848179261915075
    """
    # The weights w say that a(n + m) = Σ w[i]·a(n + i), where m is the index's bits so far.
    weights = [ring.one]
    for bit in map(int, f"{index:b}"):
        square = [ring.zero] * (2 * len(weights) + bit)
        for i, a in enumerate(weights):
            for at, b in enumerate(weights, i + bit):
                square[at] = ring.add(square[at], ring.mul(a, b))
        while len(square) > len(coefficients):
            top = square.pop()
            for back, c in enumerate(coefficients, 1):
                square[-back] = ring.add(square[-back], ring.mul(top, c))
        weights = square
    return reduce(ring.add, map(ring.mul, weights, terms), ring.zero)


def _berlekamp_massey(terms: np.ndarray, prime: int) -> np.ndarray:
    """The coefficients of the shortest recurrence modulo a prime below 2^31."""
    current = np.zeros(len(terms) + 1, np.int64)
    current[0], order = 1, 0
    earlier, earlier_error, gap = current[:1].copy(), 1, 0
    for n in range(len(terms)):
        gap += 1
        error = int((current[: order + 1] * terms[n - order : n + 1][::-1] % prime).sum()) % prime
        if error:
            before, window = current[: order + 1].copy(), current[gap : gap + len(earlier)]
            window[:] = (window - error * pow(earlier_error, -1, prime) % prime * earlier) % prime
            if 2 * order <= n:
                order, earlier, earlier_error, gap = n + 1 - order, before, error, 0
    return -current[1 : order + 1] % prime
