"""A primitive element w for all the roots in a scheme, so that each number is a polynomial in w.

The roots are adjoined one by one. Each embedding of the field so far is kept as the values of the
roots modulo a prime at which they all exist. The minimal polynomial of w has integer coefficients
of a known size, so its residues modulo a high enough power of that prime determine it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import count, islice
from typing import Any

from ..errors import LimitError
from ..primes import totient, word_primes
from ..rings.numbers import ZZ, IntegersMod
from ..rings.polynomials import (
    cyclotomic_polynomial,
    polynomial_divmod,
    polynomial_product,
    polynomial_value,
)
from .cyclotomic import terms_of
from .numbers import Number, Root, evaluate, in_powers, reciprocal, root_order, roots_in
from .residues import ResidueMap, roots_modulo, signed
from .small_factors import small_factors

MAX_DEGREE = 48
MAX_CYCLOTOMIC_DEGREE = 1024
_MAX_FACTORED = 320  # The highest degree of a polynomial that is factored.
_MAX_BITS = 2**13
_PRIMES = 2000

Embedding = dict[Root, int]


class NumberField:
    """Q(w), where w is a root of `modulus`, a monic integer polynomial.

    >>> first, second = (Root((-n, 0, 1)).number for n in (2, 3))
    >>> field = NumberField([first, second])
    >>> field.modulus, field.coefficients(first * second)
    ((1, 0, -10, 0, 1), (Fraction(-5, 2), 0, Fraction(1, 2)))
    """

    def __init__(self, numbers: Iterable[Number]) -> None:
        numbers = list(numbers)
        self._order, roots = root_order(numbers), roots_in(numbers)
        if totient(self._order) > (limit := MAX_DEGREE if roots else MAX_CYCLOTOMIC_DEGREE):
            raise _too_large(limit)
        unity = Root(cyclotomic_polynomial(self._order))
        roots = list(dict.fromkeys([unity, *roots] if self._order > 1 else roots))
        self.modulus: tuple[Any, ...] = roots[0].polynomial if roots else (0, 1)
        self._images: dict[Root, Number] = {r: Root(self.modulus).number for r in roots}
        if len(roots) > 1:
            self.modulus, self._images = _primitive_element(roots)
        self._w = Root(self.modulus)
        self._powers = ZZ.powers(self._images.get(unity), self._order)

    def coefficients(self, number: Number) -> tuple[Any, ...]:
        """Write a number as a rational polynomial in w, from the constant up."""

        def leaf(number: Any) -> Number:
            return sum(c * self._powers[k] for k, c in terms_of(number, self._order).items())

        return in_powers(evaluate(number, leaf, self._images.__getitem__), self._w)


def _primitive_element(roots: Sequence[Root]) -> tuple[tuple[int, ...], dict[Root, Number]]:
    """Return the minimal polynomial of w, and each root in terms of w."""
    for prime in islice(word_primes(), _PRIMES):
        rational = (root for root in roots if not root.order[0])
        splits = all(_conjugates(root, {}, prime) for root in rational)
        if splits and (tower := _Tower(prime)) and all(map(tower.adjoin, roots)):
            return tuple(tower.modulus), tower.images()
    raise _too_large(MAX_DEGREE)


class _Tower:
    """A field that grows by one root at a time. Its generator w is a weighted sum of the roots."""

    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.modulus = [0, 1]
        self.embeddings: list[Embedding] = [{}]
        self.weights: dict[Root, int] = {}
        self.sizes: dict[Root, int] = {}  # Cauchy's bound on every conjugate of a root.
        self._factored: dict[Any, tuple[int, Iterator[list[int]]]] = {}

    def adjoin(self, root: Root) -> bool:
        """Enlarge the field. Return False if a conjugate is missing modulo the prime."""
        candidates = self._extensions(root)
        if not candidates:
            return False
        if len(candidates) > _MAX_FACTORED:
            raise LimitError("the matrices hold too many roots to write them in terms of one")
        self.sizes[root] = 1 + max(evaluate(c, abs, self.sizes.get) for c in root.polynomial)
        if len(candidates) == len(self.embeddings):  # The earlier roots determine this one.
            self.embeddings = candidates
            return True

        # While the field does not grow, the roots of one polynomial share their factors.
        key = root.polynomial, len(self.modulus)
        if key not in self._factored:
            self._factored[key] = self._factor(root, candidates)
        weight, moduli = self._factored[key]
        weights = self.weights | {root: weight}
        modulus = next(moduli, None)
        if modulus is None:
            raise _too_large(MAX_DEGREE)
        points = ((e, _weighted(weights, e)) for e in candidates)
        self.embeddings = [
            e for e, point in points if not polynomial_value(modulus, point) % self.prime
        ]
        if len(modulus) > len(self.modulus):
            self.modulus, self.weights = modulus, weights
        return True

    def _extensions(self, root: Root) -> list[Embedding]:
        """List the ways to give the root a value in each embedding; none if one is missing."""
        found = []
        for known in self.embeddings:
            if not (values := _conjugates(root, known, self.prime)):
                return []
            taken = {v for other, v in known.items() if other.polynomial == root.polynomial}
            found += [known | {root: value} for value in values if value not in taken]
        return found

    def _factor(self, root: Root, candidates: list[Embedding]) -> tuple[int, Iterator[list[int]]]:
        """Weight the root so that w differs in all the candidates, and factor w's polynomial."""
        trials = (self.weights | {root: weight} for weight in count(1))
        weights = next(
            trial
            for trial in trials
            if len({_weighted(trial, e) % self.prime for e in candidates}) == len(candidates)
        )
        power = self._precision(weights, len(candidates))
        points = [_weighted(weights, _lifted(embedding, power)) for embedding in candidates]
        degrees = range(len(self.embeddings), MAX_DEGREE + 1, len(self.embeddings))
        guides = list({known.polynomial for known in self.sizes if not known.order[0]})
        size = _weighted(weights, self.sizes)
        return weights[root], small_factors(_with_roots(points, power), size, degrees, guides)

    def images(self) -> dict[Root, Number]:
        """By Lagrange's formula, a root is Σ value·modulus(w)/(w − point) over modulus′(w)."""
        power = self._precision(self.weights, len(self.embeddings))
        embeddings = [_lifted(embedding, power) for embedding in self.embeddings]
        points = [_weighted(self.weights, embedding) for embedding in embeddings]
        quotients = [
            polynomial_divmod(self.modulus, [-x, 1], IntegersMod(power))[0] for x in points
        ]
        w = Root(tuple(self.modulus)).number
        scale = reciprocal(polynomial_value(_derivative(self.modulus), w))
        images = {}
        for root in self.sizes:
            terms = [[e[root] * c for c in q] for e, q in zip(embeddings, quotients, strict=True)]
            sums = [signed(sum(column), power) for column in zip(*terms, strict=True)]
            images[root] = polynomial_value(sums, w) * scale
        return images

    def _precision(self, weights: dict[Root, int], degree: int) -> int:
        """A power of the prime above twice every coefficient that is to be read."""
        bound = degree * max(self.sizes.values()) * (1 + _weighted(weights, self.sizes)) ** degree
        if bound.bit_length() > _MAX_BITS:
            raise LimitError(
                "to write the matrices with one root w takes numbers that are too long"
            )
        return self.prime ** (bound.bit_length() // (self.prime.bit_length() - 1) + 2)


def _conjugates(root: Root, known: Embedding, prime: int) -> list[int]:
    """All the values of the root modulo the prime, or none if one is missing or repeated."""
    values = roots_modulo(tuple(map(ResidueMap(prime, known), root.polynomial)), prime)
    return values if len(values) == root.degree else []


def _lifted(embedding: Embedding, power: int) -> Embedding:
    """Lift the values from the prime to a power of it, by Newton's iteration (Hensel's lemma)."""
    lifted: Embedding = {}
    for root, value in embedding.items():
        polynomial = list(map(ResidueMap(power, lifted), root.polynomial))
        while error := polynomial_value(polynomial, value) % power:
            slope = polynomial_value(_derivative(polynomial), value)
            value = (value - error * pow(slope, -1, power)) % power
        lifted[root] = value
    return lifted


def _weighted(weights: dict[Root, int], values: dict[Root, int]) -> int:
    return sum(weight * values[root] for root, weight in weights.items())


def _with_roots(points: Iterable[int], modulus: int) -> list[int]:
    """Return the product of all (y − point), with the coefficients nearest to zero."""
    times = partial(polynomial_product, ring=IntegersMod(modulus))
    return [signed(c, modulus) for c in reduce(times, ([-point, 1] for point in points))]


def _derivative(polynomial: Sequence[int]) -> list[int]:
    return [i * c for i, c in enumerate(polynomial)][1:]


def _too_large(limit: int) -> LimitError:
    return LimitError(
        f"to write the matrices with one root w takes a number field of a degree above {limit}"
    )
