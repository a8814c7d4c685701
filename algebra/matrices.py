"""The rank and the determinant of a matrix over a ring. sympy and galois do the elimination."""

from __future__ import annotations

import random
from typing import Any

import numpy as np

from .errors import InputError
from .linear.modular import matrix_rank
from .primes import WORD, is_prime
from .rings import GF, QQ, ZZ, Cyclotomic, IntegersMod, Ring
from .rings.element import Element
from .support.arrays import filled
from .transforms.operands import read_tables


def rank(matrix: Any, ring: Any = None) -> int:
    """The largest number of independent rows. The ring must be a field, or lie inside one.

    With indeterminates it is the rank over the rational functions, which some values may lower.

    >>> triangle = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    >>> rank(triangle), rank(triangle, GF(2))
    (3, 2)
    """
    ring, entries = _read(matrix, ring, "a rank")
    if isinstance(ring, IntegersMod) and is_prime(ring.modulus) and ring.modulus < WORD:
        return matrix_rank(entries.astype(np.int64), ring.modulus)
    if found := _over_smaller_field(entries, ring):
        blocks, base, degree = found
        return rank(blocks, base) // degree
    exact = _in_sympy(entries, ring)
    if exact is None:
        raise InputError(
            f"a rank needs a ring without zero divisors in which 0 can be recognised, and {ring} "
            "is not known to be one for these entries. Use ZZ, QQ, a finite field, "
            "Cyclotomic(QQ, n), or sympy's polynomials or rational functions over such a field"
        )
    if exact.domain.is_PolynomialRing and _rank_at_a_point(exact) == min(entries.shape):
        return min(entries.shape)  # A minor that is not 0 at one point is not the polynomial 0.
    return len(exact.rref_den()[2]) if exact.domain.is_PolynomialRing else exact.rank()


def det(matrix: Any, ring: Any = None) -> Any:
    """The determinant of a square matrix over a commutative ring.

    It never branches on an indeterminate, so `check_identity` can prove claims about it.

    >>> from sympy.abc import x, y
    >>> det([[x, y], [1, x]]), det([[2, 1], [1, 4]], IntegersMod(6))
    (x**2 - y, 1)
    """
    ring, entries = _read(matrix, ring, "a determinant")
    if len(entries) != entries.shape[1]:
        raise InputError(f"a determinant needs a square matrix; got the shape {entries.shape}")
    if ring in (ZZ, QQ) or isinstance(ring, IntegersMod):
        return ring.convert(_in_sympy(entries, QQ if ring == QQ else ZZ).det())
    if not ring.commutative and not (_is_expressions(ring) and _all_commute(entries)):
        raise InputError(
            f"a determinant needs entries that commute, and those of {ring} are not known to. "
            "A ring of your own says so by commutative = True"
        )
    field = getattr(ring, "field", None)
    if len(entries) and getattr(field, "order", 2**63) != 2**63:  # galois overflows in GF(2^63).
        return np.linalg.det(ring.export(entries))
    value = ring.export(filled((), _by_berkowitz(entries, ring)))
    return value[()]


def _read(matrix: Any, ring: Any, task: str) -> tuple[Ring, np.ndarray]:
    if hasattr(matrix, "is_Matrix"):
        matrix = np.array(matrix.tolist(), object).reshape(matrix.shape)
    chosen, (entries,) = read_tables(ring, matrix=matrix)
    if entries.shape == (0,):
        entries = entries.reshape(0, 0)
    if entries.ndim != 2:
        raise InputError(f"{task} needs a matrix, as a list of rows; got the shape {entries.shape}")
    return chosen.subtracting(task), chosen.array(entries)


def _over_smaller_field(entries: np.ndarray, ring: Ring) -> tuple[np.ndarray, Ring, int] | None:
    """Replace each entry by the matrix of multiplication by it, over the rationals or GF(p)."""
    if isinstance(ring, Cyclotomic) and ring.base in (ZZ, QQ):
        base, basis = QQ, ring.powers(ring.x, ring.degree)

        def coordinates(element: Any) -> Any:
            return element.coefficients

    elif getattr(field := getattr(ring, "field", None), "is_extension_field", False):
        p = int(field.characteristic)  # pyright: ignore[reportOptionalMemberAccess]
        base, basis = GF(p), [p**i for i in range(field.degree)]  # pyright: ignore

        def coordinates(element: Any) -> Any:
            return [int(element) // power % p for power in basis]

    else:
        return None
    rows = [
        [c for element in row for c in coordinates(element)]
        for factor in basis
        for row in ring.scale(factor, entries)
    ]
    shape = [length * len(basis) for length in entries.shape]
    return np.array(rows, object).reshape(shape), base, len(basis)


def _in_sympy(entries: np.ndarray, ring: Ring) -> Any:
    """A DomainMatrix, or None if sympy has no integral domain with an exact test for 0."""
    import sympy
    from sympy.polys.matrices import DomainMatrix

    from .rings.sympy_domain import SympyDomain

    if _is_expressions(ring):
        if not _all_commute(entries):
            return None
        domain, _ = sympy.construct_domain(list(entries.flat), extension=True)
        # sympy would take π, sin(x) or 2^x for one more indeterminate.
        generators = getattr(domain, "symbols", ()) if domain.is_Composite else ()
        if not all(generator.is_Symbol for generator in generators):
            return None
    elif isinstance(ring, SympyDomain):
        domain = ring.domain
    elif isinstance(ring, IntegersMod):
        domain = sympy.GF(ring.modulus)
    else:
        domain = sympy.ZZ if ring == ZZ else sympy.QQ if ring == QQ else None
    if domain is None or not _is_integral(domain):
        return None
    rows = [list(map(SympyDomain(domain).convert, row)) for row in entries]
    return DomainMatrix(rows, entries.shape, domain)


def _is_integral(domain: Any) -> bool:
    if domain.is_PolynomialRing or domain.is_FractionField:
        return _is_integral(domain.domain)
    if domain.is_FF:
        return is_prime(int(domain.characteristic()))
    return domain.is_Numerical


def _rank_at_a_point(matrix: Any) -> int:
    ground, generator = matrix.domain.domain, random.Random(0)
    point = [generator.randrange(2**16) for _ in matrix.domain.gens]
    return matrix.applyfunc(lambda entry: entry(*point), ground).rank()


def _is_expressions(ring: Ring) -> bool:
    from .rings.expressions import EXPRESSIONS

    return ring is EXPRESSIONS


def _all_commute(expressions: np.ndarray) -> bool:
    return all(entry.is_commutative for entry in expressions.flat)


class _Operand(Element):
    """Gives any ring's element the operators that sympy's algorithm uses."""

    __slots__ = ("ring", "value")

    def __init__(self, ring: Ring, value: Any) -> None:
        self.ring, self.value = ring, value

    def _combine(self, operation: str, a: Any, b: Any) -> Any:
        return _Operand(self.ring, getattr(self.ring, operation)(a.value, b.value))

    def __neg__(self) -> _Operand:
        return _Operand(self.ring, self.ring.neg(self.value))


def _by_berkowitz(entries: np.ndarray, ring: Ring) -> Any:
    """The characteristic polynomial takes O(n⁴) products, and no division or comparison."""
    from types import SimpleNamespace

    from sympy.polys.matrices.dense import ddm_berk

    rows = [[_Operand(ring, entry) for entry in row] for row in entries]
    domain = SimpleNamespace(zero=_Operand(ring, ring.zero), one=_Operand(ring, ring.one))
    constant = ddm_berk(rows, domain)[-1][0].value
    return ring.neg(constant) if len(rows) % 2 else constant
