"""Any exact sympy domain as a ring. Importing this module loads sympy."""

from __future__ import annotations

import copyreg
import numbers
from functools import lru_cache
from math import gcd
from typing import Any

import sympy
from sympy.polys.fields import FracElement
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.rings import PolyElement, PolyRing

from ..errors import InputError
from ..primes import NoRootOfUnity
from .base import NotDivisible, Ring, refuse_floats
from .numbers import QQ, ZZ, IntegersMod, OperatorRing, rational

DIGITS = 100

# sympy 1.14 fails to pickle its own rings, and a task for another process holds one.
copyreg.pickle(PolyRing, lambda ring: (PolyRing, (ring.symbols, ring.domain, ring.order)))


def from_sympy(source: Any) -> Ring:
    """Accept a domain, or the ring that sympy.ring or sympy.field returns."""
    domain = source.to_domain() if hasattr(source, "to_domain") else source
    _refuse_inexact(domain)
    return ZZ if domain.is_ZZ else QQ if domain.is_QQ else SympyDomain(domain)


def _refuse_inexact(domain: Any) -> None:
    if not domain.is_Exact:
        raise InputError(f"{domain} is made of floats, which are refused because they are inexact")


class SympyDomain(OperatorRing):
    """Elements are the domain's own. Tables may also hold sympy expressions and Python numbers."""

    def __init__(self, domain: Any) -> None:
        self.domain = domain
        self.zero, self.one = domain.zero, domain.one
        self.commutative = not (domain.is_EX or domain.is_EXRAW)  # Those take any symbol.

    def __repr__(self) -> str:
        return str(self.domain)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SympyDomain) and self.domain == other.domain

    def __hash__(self) -> int:
        return hash(self.domain)

    def convert(self, value: Any) -> Any:
        refuse_floats(value)
        if isinstance(value, sympy.Basic):
            for number in value.atoms(sympy.Float):
                refuse_floats(number)
        elif isinstance(value, PolyElement | FracElement):
            owner = value.ring if isinstance(value, PolyElement) else value.field
            _refuse_inexact(owner.domain)
        elif isinstance(value, numbers.Rational):
            number = rational(value)
            return self.divide(self.from_int(number.numerator), number.denominator)
        try:
            if isinstance(value, str):  # sympy would parse it, with eval.
                raise TypeError
            return self.domain.convert(value.as_expr() if isinstance(value, sympy.Poly) else value)
        except (BasePolynomialError, TypeError, ValueError):
            raise InputError(f"{value!r} is not an element of {self}") from None

    def from_int(self, n: int) -> Any:
        return self.domain.convert(n)

    def divide(self, a: Any, n: int) -> Any:
        modulus = _ground(self.domain).characteristic() if _ground(self.domain).is_FF else 0
        if modulus and gcd(n, modulus) == 1:
            return a * self.from_int(pow(n, -1, modulus))
        if modulus:
            raise NotDivisible(f"{n} has no inverse in {self}")
        return a if n == 1 else self._quotient(a, self.from_int(n))

    def inverse(self, a: Any) -> Any:
        return self._quotient(self.one, a)

    def _quotient(self, a: Any, b: Any) -> Any:
        try:
            return self.domain.exquo(a, b)
        except (BasePolynomialError, ZeroDivisionError):
            raise NotDivisible(f"{a} is no multiple of {b} in {self}") from None

    def has_root(self, order: int) -> bool:
        """Free-form expressions hold every root, but would not cancel them out of a product."""
        ground = _ground(self.domain)
        return order <= 2 if ground.is_EX or ground.is_EXRAW else super().has_root(order)

    def root_of_unity(self, order: int) -> Any:
        if order <= 2:
            return super().root_of_unity(order)
        ground = _ground(self.domain)
        root = _root_in(ground, order)
        if root is None:
            raise NoRootOfUnity(self, order)
        return root if ground == self.domain else self.domain.convert(root, ground)


def _ground(domain: Any) -> Any:
    """Return the numbers that a domain of polynomials or fractions is built on."""
    return _ground(domain.domain) if domain.is_Composite else domain


@lru_cache(maxsize=256)
def _root_in(domain: Any, order: int) -> Any:
    """Return exp(2πi / order), or the usual root of a finite field; None if it is not there."""
    if domain.is_FF:
        ring = IntegersMod(int(domain.characteristic()))
        return domain.convert(ring.root_of_unity(order)) if ring.has_root(order) else None
    wanted = sympy.exp(2 * sympy.pi * sympy.I / order)
    if domain.is_EX or domain.is_EXRAW or (order == 4 and (domain.is_ZZ_I or domain.is_QQ_I)):
        return domain.convert(wanted)
    if not domain.is_Algebraic or domain.mod.degree() % sympy.totient(order):
        return None
    cyclotomic = sympy.Poly(sympy.cyclotomic_poly(order, polys=True), domain=domain)
    factors = [factor.rep.to_list() for factor, _ in cyclotomic.factor_list()[1]]
    roots = [-factor[1] / factor[0] for factor in factors if len(factor) == 2]
    # The candidates are exact roots and lie far apart: numbers only tell which one is which.
    exact = domain.ext.as_expr().replace(
        lambda part: part.is_AlgebraicNumber, sympy.AlgebraicNumber.as_expr
    )
    generator = exact.xreplace({r: r.eval_approx(DIGITS) for r in exact.atoms(sympy.CRootOf)})

    def distance(root: Any) -> Any:
        terms = enumerate(map(domain.dom.to_sympy, reversed(root.to_list())))
        return abs((sum(c * generator**i for i, c in terms) - wanted).n(DIGITS))

    return min(roots, key=distance, default=None)
