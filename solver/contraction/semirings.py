"""The semirings of a contraction: how each is packed, what it costs, and how its work divides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from ...algebra import rings
from ...algebra.errors import InputError
from ...algebra.packed.base import WORD_SIZES, Array, Packed
from ...algebra.packed.elements import Counts, Elements, LeastTerms, Polynomial, Terms
from ...algebra.packed.mixed_join import MixedJoin
from ...algebra.packed.sizes import CountedSizes, Sizes
from ...algebra.primes import crt
from ..model.network import Network
from ..model.question import QUERIES, Question
from ..plan import costs
from ..plan.plan import PAIRS, Plan
from ..plan.ranges import size_limit, size_range, solution_bound, term_pairs

_MOST_POINTS = 1 << 16  # Past this, too few word-size primes have the roots of unity.
_ELEMENT_LANES = 2000  # About as many residues as cost the time of one element of any ring.

Moduli = tuple[Any, ...]
"""Usually primes. A task without any computes exact values."""


class PackedSemiring(ABC):
    """A semiring as `contract` needs it. To use a `Semiring` of the algebra, wrap it in `InRing`.

    By default an element is a dict from sizes to counts. For other elements, override `add`, and
    for checkpoints `encode` and `decode`.

    By default the work does not divide. Where it does, each task computes modulo some of the
    `moduli`, and `lift` joins the results.
    """

    question = QUERIES["count"]
    """Which sizes an element keeps. If only the least, entries that others beat are dropped."""
    slices = True
    """Whether the work may also be divided by the classes of a vertex's labels."""
    is_randomised = False
    survival = 1.0
    """The share of a table's keys whose values do not cancel."""
    identity: Any = None
    """What tells its checkpoints from those of the usual semiring for the question."""
    points = 1
    """The residues in one value, for each modulus."""
    most_lanes = 1024
    """A task takes about so many at most. More would save no pairing, and leave the cache."""

    @abstractmethod
    def packed(self, moduli: Moduli) -> Packed: ...

    def for_boundary(self, network: Network) -> PackedSemiring:
        """The same semiring, with room for the entries of a table over this network's boundary."""
        return self

    def entry_bytes(self, moduli: int) -> int:
        """The size of one value, with so many moduli."""
        return self.packed(()).entry_bytes

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        """The predicted time of one product, whose factors cover this share of the network."""
        return 0

    def seconds(self, plan: Plan, moduli: int) -> float:
        """The predicted time of all the products in a plan."""
        return plan.pairs * self.pair_seconds(moduli, plan.subtree_fraction)

    def unpack(self, packed: Packed, values: Array) -> list[Any]:
        return packed.unpack(values)

    def add(self, a: Any, b: Any) -> Any:
        return LeastTerms(self.question.best).add(a, b)

    @property
    def modulus_count(self) -> int:
        """About how many moduli determine a value, or 0 if the work does not divide."""
        return 0

    def moduli(self, fast: MixedJoin) -> Sequence[Any]:
        """Enough of them, which all suit these fast joins."""
        return ()

    def suffice(self, moduli: Collection[Any], fast: MixedJoin) -> bool:
        """Whether these, which an earlier run has chosen, will do as well."""
        return set(moduli) == set(self.moduli(fast))

    def lift(self, images: Mapping[Moduli, Any]) -> Any:
        """The element that has these images."""
        return images[()]

    def encode(self, element: Any) -> Any:
        """As JSON, for a checkpoint. Hexadecimal is exempt from Python's limit on digits."""
        return [(hex(size), hex(count)) for size, count in element.items()]

    def decode(self, stored: Any) -> Any:
        return {int(size, 16): int(count, 16) for size, count in stored}

    @property
    def lanes(self) -> float:
        """What a product costs in the cheaper of the two packings, in units of one residue."""
        return min(self.pair_seconds(0), self.pair_seconds(self.modulus_count)) / costs.LANE


class MinPlus(PackedSemiring):
    """The least size s, as the element {s: 1}. If the question counts, ties are not pruned."""

    def __init__(self, network: Network, question: Question) -> None:
        self.question, self.limit = question, size_limit(network)
        self.identity = "listing" if question.counts else None

    def packed(self, moduli: Moduli) -> Packed:
        return Sizes(self.limit)

    def unpack(self, packed: Packed, values: Array) -> list[Terms]:
        return [{size: 1} for size in values.tolist()]

    def add(self, a: Terms, b: Terms) -> Terms:
        return min(a, b, key=min)


class CountsBySize(PackedSemiring):
    """The number of solutions of each of the `question.best` least sizes, or of every size.

    The counts are Python integers or, unless they must be `exact` all along, residues.
    """

    def __init__(self, network: Network, question: Question, exact: bool = False) -> None:
        self.question, self.limit, self.exact = question, size_limit(network), exact
        self.lowest, highest = size_range(network)
        self.reach = highest - self.lowest
        self.terms = min(question.best or WORD_SIZES, self.reach + 1)
        """The most sizes that one entry has."""
        self.signed = network.has_coefficients
        self.bound = solution_bound(network) * (2 if self.signed else 1)
        """The product of the primes must exceed this."""
        if question.best is None:
            # The polynomial is held as its values at a root of unity's powers, for a quick DFT.
            odd_parts = 1, 3, 5, 7, 9, 15
            self.points = min(odd << (-(-self.terms // odd) - 1).bit_length() for odd in odd_parts)

    def packed(self, moduli: Moduli) -> Packed:
        return self._residues(moduli) if moduli else self._integers()

    def for_boundary(self, network: Network) -> PackedSemiring:
        return CountsBySize(network, self.question, self.exact)

    def entry_bytes(self, moduli: int) -> int:
        question = self.question
        if not moduli:
            # Most entries count the solutions of a small part of the graph only.
            integer = 40 + self.bound.bit_length() // 15
            return integer + 8 if question.best == 1 else 200 + (integer + 60) * self.terms
        lanes = 4 * -(-moduli * self.points // 4)
        return (4 * lanes + 8) * self.terms if question.best and question.sign else 4 * lanes

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        if moduli:
            return self.terms * moduli * costs.LANE
        integer = self._integer_seconds(share_below)
        if self.question.best != 1:
            return costs.TERM + 2 * integer * (1 + share_below * self.terms)
        return costs.INTEGER / 3 if self.question.sign else integer

    def seconds(self, plan: Plan, moduli: int) -> float:
        if not moduli and self.question.best != 1:
            term = 2 * self._integer_seconds(plan.subtree_fraction)
            return plan.pairs * costs.TERM + term_pairs(plan, self.reach, self.terms) * term
        seconds = super().seconds(plan, moduli)
        if not moduli and self.question.sign:  # In a circuit, Python takes each gate by itself.
            pairs = plan.loads[:, PAIRS]
            seconds += float(pairs[pairs <= plan.tuning.tiny_pairs].sum()) * costs.INTEGER
        return seconds

    def unpack(self, packed: Packed, values: Array) -> list[Terms]:
        return [row if isinstance(row, dict) else {0: row} for row in packed.unpack(values)]

    @property
    def modulus_count(self) -> int:
        fits = self.limit < WORD_SIZES and self.points <= _MOST_POINTS
        return self.bound.bit_length() // 31 + 1 if fits and not self.exact else 0

    def moduli(self, fast: MixedJoin) -> Sequence[int]:
        return fast.primes(self.bound, self.points)

    def suffice(self, moduli: Collection[int], fast: MixedJoin) -> bool:
        suit = all(fast.accepts_prime(p) and (p - 1) % self.points == 0 for p in moduli)
        return suit and self.modulus_count > 0 and prod(moduli) > self.bound

    def lift(self, images: Mapping[Moduli, Terms]) -> Terms:
        terms = images.get((), {})
        if sizes := list(set().union(*(part for primes, part in images.items() if primes))):
            residues = [[part.get(size, 0) for size in sizes] for part in images.values()]
            counts = crt(residues, list(map(prod, images)), self.signed).tolist()
            terms = dict(zip(sizes, counts, strict=True))
        return {size: count for size, count in sorted(terms.items()) if count}

    def _integer_seconds(self, share_below: float) -> float:
        """Python's integers, unlike residues, grow with the part of the graph that they count."""
        return costs.INTEGER + share_below * self.bound.bit_length() * costs.INTEGER_BIT

    def _integers(self) -> Packed:
        if not self.question.sign:
            return Counts(self.entry_bytes(0))
        if self.question.best == 1:
            return CountedSizes(self.limit, self.entry_bytes(0))
        return Polynomial(self.question.best, self.entry_bytes(0))

    def _residues(self, primes: Sequence[int]) -> Packed:
        from ...algebra.packed.residues import Leading, Residues, Spectra

        if self.question.best is None:
            return Spectra(primes, self.points, self.lowest)
        return Leading(primes, self.terms) if self.question.sign else Residues(primes)


class InRing(PackedSemiring):
    """The elements of any commutative ring or semiring, by its own arithmetic."""

    def __init__(self, ring: rings.Semiring) -> None:
        self.ring, self.identity = rings.as_ring(ring), repr(ring)

    def packed(self, moduli: Moduli) -> Packed:
        return Elements(self.ring)

    def pair_seconds(self, moduli: int, share_below: float = 1) -> float:
        return _ELEMENT_LANES * costs.LANE

    def add(self, a: Any, b: Any) -> Any:
        return self.ring.add(a, b)

    def encode(self, element: Any) -> Any:
        """Each term's exponents, of which a number has none, and its rational coefficient."""
        terms = self.ring.convert(element).items() if self._polynomials else [((), element)]
        return [(powers, hex(c.numerator), hex(c.denominator)) for powers, c in sorted(terms)]

    def decode(self, stored: Any) -> Any:
        terms = {tuple(powers): Fraction(int(a, 16), int(b, 16)) for powers, a, b in stored}
        if not (polynomials := self._polynomials):
            return self.ring.convert(terms[()])
        monomials = (polynomials({powers: 1}) * self.ring.convert(c) for powers, c in terms.items())
        return sum(monomials, polynomials.zero)

    @property
    def _polynomials(self) -> Any:
        """sympy's ring of polynomials, or None for a ring of numbers. No other can be stored."""
        if self.ring in (rings.ZZ, rings.QQ) or isinstance(self.ring, rings.IntegersMod):
            return None
        domain: Any = getattr(self.ring, "domain", None)
        if domain and domain.is_PolynomialRing and (domain.dom.is_ZZ or domain.dom.is_QQ):
            return domain.ring
        raise InputError(
            "a checkpoint can store integers, residues, fractions and polynomials over ZZ or QQ, "
            f"but not the elements of {self.ring}"
        )
