"""Adapt rings from elsewhere: sympy's domains, galois's fields, and a user's own object."""

from __future__ import annotations

from typing import Any, Protocol

from ..errors import InputError
from ..primes import NoRootOfUnity
from .base import NotDivisible, Ring, Semiring, refuse_floats


class OwnRing(Protocol):
    """A user's own semiring, or one of sympy's domains."""

    @property
    def zero(self) -> Any: ...

    @property
    def one(self) -> Any: ...


RingLike = Semiring | OwnRing | type
"""A type is one of galois's fields."""


def as_ring(ring: Any) -> Semiring:
    """Return whatever a caller passed as `ring` in the form that the transforms use."""
    if isinstance(ring, Semiring):
        return ring
    libraries = {kind.__module__.partition(".")[0] for kind in type(ring).__mro__}
    if "galois" in libraries and isinstance(ring, type):
        from .galois_field import from_galois

        return from_galois(ring)
    if "sympy" in libraries and hasattr(ring, "zero"):
        from .sympy_domain import from_sympy

        return from_sympy(ring)
    if isinstance(ring, type) and issubclass(ring, Semiring):
        raise InputError(f"{ring.__name__} is a class of rings: pass an instance of it")
    missing = [name for name in ("zero", "one", "add", "mul") if not hasattr(ring, name)]
    if missing:
        raise InputError(
            f"expected a ring, such as ZZ, QQ or GF(13); got {ring!r:.60},"
            f" which has no {', '.join(missing)}"
        )
    return UserRing(ring) if hasattr(ring, "sub") or hasattr(ring, "neg") else UserSemiring(ring)


class UserSemiring(Semiring):
    """Any object with zero, one, add and mul. It may have convert and commutative."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self.zero, self.one = source.zero, source.one
        self.add, self.mul = source.add, source.mul
        self.commutative = getattr(source, "commutative", False)

    def __repr__(self) -> str:
        plain = type(self.source).__repr__ is object.__repr__
        return type(self.source).__name__ if plain else repr(self.source)

    def convert(self, value: Any) -> Any:
        refuse_floats(value)
        return self.source.convert(value) if hasattr(self.source, "convert") else value

    def reads_codes_of(self, field: Any) -> bool:
        return True  # Nothing is known about a user's elements, so let them through.


class UserRing(UserSemiring, Ring):
    """A user's semiring that also has sub or neg. It may have divide and root_of_unity."""

    def sub(self, a: Any, b: Any) -> Any:
        if hasattr(self.source, "sub"):
            return self.source.sub(a, b)
        return self.add(a, self.source.neg(b))

    def divide(self, a: Any, n: int) -> Any:
        if not hasattr(self.source, "divide"):
            return super().divide(a, n)
        try:
            return self.source.divide(a, n)
        except (ArithmeticError, ValueError) as error:
            raise NotDivisible(f"{self} cannot divide by {n}: {error}") from error

    def root_of_unity(self, order: int) -> Any:
        try:
            root = getattr(self.source, "root_of_unity", lambda _: None)(order)
        except (ArithmeticError, ValueError) as error:
            raise NoRootOfUnity(self, order) from error
        return super().root_of_unity(order) if root is None else root
