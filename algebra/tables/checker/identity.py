"""Multiply a certificate out, and compare it with its table. Only this needs trust."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, product
from math import lcm, prod
from typing import Any, NamedTuple

import numpy as np

from ...errors import LimitError
from .reading import Certificate, Matrix

_MAX_CELLS = 2**25  # Rows, times the distinct terms of `out`.
_MAX_PRODUCTS = 2**33  # Of residues, when they fit a machine word.
_MAX_BITS = 2**21  # Of the integer that stands for a polynomial in w.
_MAX_TOTAL_BITS = 2**32


class _Residues(NamedTuple):
    """The identity as one between integers modulo n."""

    modulus: int
    sides: list[Matrix]
    one: int
    """What the sum should be where a cell's coefficient is 1."""
    spell: Callable[[int], str]


def first_failure(certificate: Certificate) -> str | None:
    """None if Σ_j left[j][a]·right[j][b]·out[j][c] = (the c in a∘b) + O(x) for all a, b, c."""
    labels, join, modulus, *sides = certificate
    if isinstance(modulus, int):
        from sympy import isprime

        if modulus <= 2**29 or not isprime(modulus):
            return f"the modulus {modulus} is not a prime above 2^29"
        _refuse_too_much_work(sides, modulus.bit_length())
        return _compare(labels, join, _Residues(modulus, sides, 1, str))
    if len(modulus) < 2 or modulus[-1] != 1:
        return "the modulus is not a monic polynomial of degree 1 or more"
    return _compare(labels, join, _as_integers(join, modulus, sides))


def _compare(labels: list[str], join: Matrix, residues: _Residues) -> str | None:
    modulus, sides, one, spell = residues
    for a, b, found in _multiplied_out(sides, len(labels), modulus):
        expected = Counter({(c, 0): int(x * one) for c, x in join[a][b].items()})
        for c, e in sorted({*found, *expected}):
            if (found[c, e] - expected[c, e]) % modulus:
                cell = _sum((x, labels[label]) for label, x in join[a][b].items()) or "-"
                return (
                    f"cell ({labels[a]}, {labels[b]}) holds {cell}, but for the result "
                    f"{labels[c]} the coefficient of x^{e} is {spell(found[c, e] % modulus)}, "
                    f"not {0 if e else join[a][b].get(c, 0)}"
                )
    return None


def _multiplied_out(
    sides: list[Matrix], size: int, modulus: int
) -> Iterator[tuple[int, int, Counter[tuple[int, int]]]]:
    """For each cell (a, b), the sum's coefficient for each result c and each x^e with e ≤ 0."""
    left, right, out = sides
    kind = np.int64 if modulus < 2**31 else object
    terms = sorted({(e, c) for row in out for c, entry in enumerate(row) for e in entry})
    outputs = np.array([[row[c].get(e, 0) for e, c in terms] for row in out], object)
    outputs = outputs if kind is object else (outputs % modulus).astype(kind)
    for a in range(size):
        column = [(j, row[a]) for j, row in enumerate(left) if row[a]]
        for b in range(size):
            found: Counter[tuple[int, int]] = Counter()
            for exponent, pairs in _products(column, right, b).items():
                wanted = bisect_right(terms, (-exponent, size))  # The rest give O(x).
                sums = _weighted_sum(outputs[:, :wanted], pairs, modulus)
                for (e, c), value in zip(terms, sums.tolist(), strict=False):
                    found[c, exponent + e] += value
            yield a, b, found


def _products(column: list[tuple[int, dict]], right: Matrix, b: int) -> dict[int, list]:
    """For each exponent of x, the pairs (j, coefficient) in left[j][a]·right[j][b]."""
    found = defaultdict(list)
    for j, entry in column:
        for (e, u), (f, v) in product(entry.items(), right[j][b].items()):
            found[e + f].append((j, u * v))
    return found


def _weighted_sum(matrix: np.ndarray, pairs: list[tuple[int, int]], modulus: int) -> np.ndarray:
    """Σ factor·matrix[j] over the pairs (j, factor). Machine words are reduced on the way."""
    rows = matrix[[j for j, _ in pairs]]
    if matrix.dtype == object:
        return np.array([factor for _, factor in pairs], object) @ rows
    return (np.array([[x % modulus] for _, x in pairs], np.int64) * rows % modulus).sum(0)


def _as_integers(join: Matrix, modulus: list[Fraction], sides: list[Matrix]) -> _Residues:
    """Clear all denominators, and put an integer B for w, so that M(w) becomes an integer too.

    Nothing is lost. Let E be the difference of the two sides of an equation, reduced modulo M.
    B is over four times the sum of the absolute values of all coefficients in E and M. So
    |E(B)| < M(B)/2, and E(B) is a multiple of M(B) only if it is 0, which it is only if E is.
    """
    degree = len(modulus) - 1
    polynomials = list(map(_values, sides))
    lengths = [max(map(len, side), default=1) for side in polynomials]
    stretch = _denominator(modulus)  # The root stretch·w has a monic integer polynomial.
    _refuse_bits(stretch.bit_length() * max(degree, *lengths) ** 2)
    monic = [int(c * stretch ** (degree - i)) for i, c in enumerate(modulus)]
    shrunk = [[[c / stretch**i for i, c in enumerate(p)] for p in side] for side in polynomials]
    scales = [_denominator(chain.from_iterable(side)) for side in shrunk]
    coefficients = _values(join)
    scales[2] *= _denominator(coefficients)
    one = scales[0] * scales[1] * scales[2]

    size = one * prod(sum(int(sum(map(abs, p))) + 1 for p in side) for side in shrunk)
    size *= _growth(monic, sum(lengths))
    size += one * int(max(map(abs, coefficients), default=0) + 1)
    bits = (size + sum(map(abs, monic))).bit_length() + 2
    _refuse_too_much_work(sides, bits * max(degree, *lengths))

    def packed(entry: dict[int, list[Fraction]], scale: int) -> dict[int, int]:
        return {
            e: _at_base((c * scale / stretch**i for i, c in enumerate(p)), bits)
            for e, p in entry.items()
        }

    matrices = [
        [[packed(entry, scale) for entry in row] for row in side]
        for side, scale in zip(sides, scales, strict=True)
    ]
    spell = partial(_spell_polynomial, monic, bits, stretch, one)
    return _Residues(_at_base(monic, bits), matrices, one, spell)


def _values(matrix: Matrix) -> list[Any]:
    return [value for row in matrix for entry in row for value in entry.values()]


def _at_base(polynomial: Iterable[Any], bits: int) -> int:
    """The value of an integer polynomial at B = 2^bits."""
    return sum(int(c) << bits * i for i, c in enumerate(polynomial))


def _growth(monic: list[int], degree: int) -> int:
    """Bound how much reduction modulo M enlarges the coefficients, up to this degree."""
    power, growth = [1] + [0] * (len(monic) - 2), 1
    for _ in range(degree):
        power = [low - power[-1] * c for low, c in zip([0, *power], monic[:-1], strict=False)]
        growth = max(growth, sum(map(abs, power)))
        _refuse_bits(growth.bit_length() * len(power))
    return growth


def _spell_polynomial(monic: list[int], bits: int, stretch: int, one: int, value: int) -> str:
    """Read a residue back as a polynomial in w, for a message."""
    half, base, degree = 1 << bits - 1, 1 << bits, len(monic) - 1
    value = min(value, value - _at_base(monic, bits), key=abs) + _at_base([half] * degree, bits)
    digits = [(value >> bits * i) % base - half for i in range(degree)]
    terms = [(Fraction(d * stretch**i, one), f"w^{i}" * (i > 0)) for i, d in enumerate(digits)]
    if sum(x.numerator.bit_length() + x.denominator.bit_length() for x, _ in terms) > 400:
        return "something else"
    return _sum(terms) or "0"


def _denominator(numbers: Iterable[Fraction]) -> int:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = lcm(common, denominator)
        _refuse_bits(16 * common.bit_length())
    return common


def _sum(terms: Iterable[tuple[Any, str]]) -> str:
    return " + ".join(
        f"{x}*{name}".removeprefix("1*") if name else str(x) for x, name in terms if x
    )


def _refuse_bits(bits: int) -> None:
    if bits > _MAX_BITS:
        raise LimitError("the certificate's numbers are too long to be multiplied out")


def _refuse_too_much_work(sides: list[Matrix], bits: int) -> None:
    _refuse_bits(bits)
    left, right, out = sides
    terms = len({(c, e) for row in out for c, entry in enumerate(row) for e in entry})
    counts = [[sum(map(len, row)) for row in side] for side in sides]
    pairs = sum(u * v for u, v, _ in zip(*counts, strict=True))
    # The cost of a product, in those of machine words. Python's integers use Karatsuba's method.
    each = 1 if bits < 32 else 10 + int((bits / 120) ** 1.6)
    # Each distinct exponent of a cell costs a pass in Python, as long as a hundred in numpy.
    exponents = [
        len({(a, e) for r in m for a, x in enumerate(r) for e in x}) for m in (left, right)
    ]
    work = pairs * (terms * each + each + 100)
    work += (100 + (bits // 60) ** 2) * terms * min(pairs, exponents[0] * exponents[1])
    memory = bits * sum(map(sum, counts))
    if len(out) * terms > _MAX_CELLS or work > _MAX_PRODUCTS or memory > _MAX_TOTAL_BITS:
        raise LimitError("the certificate has too many terms to be multiplied out in a few minutes")
