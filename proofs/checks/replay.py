"""Run the two sides of an identity on plain values. Only such a run can refute it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from math import prod
from numbers import Number
from random import Random
from typing import Any

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.rings import IntegersMod, Ring, Semiring
from ...algebra.rings.adapters import UserSemiring
from ...algebra.support.arrays import objects
from ..core.evidence import abridged
from ..core.verdict import Verdict
from .indeterminates import finite_order
from .searching import search

MAX_POINTS = 2**12  # Up to so many, every point of a finite ring is tried.

Side = Callable[..., Any]
Shape = tuple[int, ...]
Point = Sequence[int]


@dataclass(frozen=True)
class Replay:
    """The two functions. A point lists the entries of all the tables, as integers.

    Modulo n, the entries' operators are the ring's, unless `reduces` is off: then they are
    integers, as they are outside a check.
    """

    left: Side
    right: Side
    shapes: list[Shape]
    ring: Semiring
    names: tuple[str, str]
    reduces: bool = True

    @property
    def entries(self) -> int:
        return sum(map(prod, self.shapes))

    @property
    def domain(self) -> str:
        names = ["×".join(map(str, shape)) or "scalar" for shape in self.shapes]
        return f"{self.ring} at shape{'s' * (len(names) != 1)} {', '.join(names) or 'none'}"

    def run(self, ring: Semiring, tables: Sequence[np.ndarray]) -> list[np.ndarray]:
        sides = self.left, self.right
        return [ring.array(side(ring, *(table.copy() for table in tables))) for side in sides]

    def tables(self, point: Point) -> list[np.ndarray]:
        values = iter(point) if self._reads_integers else map(self.ring.from_int, point)
        return [objects(islice(values, prod(shape)), shape) for shape in self.shapes]

    def mismatch(self, point: Point) -> str | None:
        """Say where the sides differ: "" if they agree, and None if they cannot be compared."""
        try:
            lefts, rights = self._at(point)
        except (LimitError, OverflowError):
            return None
        left, right = self.names
        if lefts.shape != rights.shape:
            return f"{left} has shape {lefts.shape}, but {right} has {rights.shape}"
        for index in np.ndindex(lefts.shape):
            a, b = lefts[index], rights[index]
            if not np.all(a == b):
                # If the elements define no ==, even two runs of the same side differ.
                again = [table[index] for table in self._at(point)]
                if not (np.all(a == again[0]) and np.all(b == again[1])):
                    return None
                place = f"at {list(index)}, " if index else ""
                return f"{place}{left} is {abridged(str(a))}, but {right} is {abridged(str(b))}"
        return ""

    def refutation(self, point: Point, method: str, scope: str) -> Verdict | None:
        if self._order and max(point, default=0) >= self._order:
            return None
        detail = self.mismatch(point)
        return Verdict("refuted", method, scope, self.tables(point), detail) if detail else None

    def samples(self) -> Iterator[list[int]]:
        """A few points to test every proof on: small ones, and ones large enough to overflow."""
        random = Random(0)
        for largest in (1, self._order - 1 if self._order else 10):
            yield [random.randint(0, largest) for _ in range(self.entries)]
        if self._order:
            yield [self._order - 1] * self.entries
        elif isinstance(self.ring, Ring):
            yield [random.randint(-(2**62), 2**62) for _ in range(self.entries)]

    def try_points(self, reason: str, suspect: Point | None = None) -> Verdict:
        """Try all points if they are few, and otherwise search. `reason` says why."""
        self.mismatch([0] * self.entries)  # If a side always raises an error, raise it here.
        if self._order and self._order**self.entries <= MAX_POINTS:
            verdict = self._exhaust(self._order, f"{self.domain}; {reason}, so each was tried")
        else:
            verdict = self._search(f"{self.domain}; {reason}, so it was only searched")
        if verdict.status == "refuted" or suspect is None:
            return verdict
        refutation = self.refutation(suspect, verdict.method, f"{self.domain}; {reason}")
        return verdict if refutation is None else refutation

    def _exhaust(self, order: int, scope: str) -> Verdict:
        is_decided = True
        for point in sorted(product(range(order), repeat=self.entries), key=sum):
            detail = self.mismatch(point)
            if detail:
                return Verdict("refuted", "exhaustion", scope, self.tables(point), detail)
            is_decided &= detail is not None
        if is_decided:
            return Verdict("proved", "exhaustion", f"all values in {scope}")
        return Verdict("unknown", "exhaustion", f"{scope}, but some gave nothing to compare")

    def _search(self, scope: str) -> Verdict:
        from hypothesis.strategies import integers, lists, one_of

        if self._order:
            ranges = [integers(0, self._order - 1)]
        elif self._reads_integers or isinstance(self.ring, Ring):
            ranges = [integers(-9, 9), integers()]
        else:
            ranges = [integers(0, 9), integers(0)]
        points = one_of([lists(r, min_size=self.entries, max_size=self.entries) for r in ranges])

        def agree(point: Point) -> bool | Verdict:
            detail = self.mismatch(point)
            return Verdict("unknown", "none", scope) if detail is None else not detail

        verdict = search(agree, points)
        if verdict.status == "refuted":
            refutation = self.refutation(verdict.counterexample[0], verdict.method, scope)
            if refutation is not None:
                return refutation
        return Verdict("unknown", verdict.method, f"{scope}: {verdict.scope}")

    def _at(self, point: Point) -> list[np.ndarray]:
        ring = self._arithmetic
        return self.run(ring, [ring.export(ring.array(table)) for table in self.tables(point)])

    @cached_property
    def _arithmetic(self) -> Semiring:
        if not (self.reduces and isinstance(self.ring, IntegersMod)):
            return self.ring
        return _with_residues(self.ring)

    @property
    def _reads_integers(self) -> bool:
        """Whether the ring has a `convert`. If not, its only known elements are multiples of 1."""
        if isinstance(self.ring, UserSemiring):
            return hasattr(self.ring.source, "convert")
        return type(self.ring).convert is not Semiring.convert

    @property
    def _order(self) -> int | None:
        return finite_order(self.ring)


def _with_residues(ring: IntegersMod) -> IntegersMod:
    """The same ring, but its elements reduce modulo n under + − ×, which plain ints do not."""
    exact, residue = copy(ring), _residue_type(ring)

    def export(values: np.ndarray) -> np.ndarray:
        return objects(map(residue, values.flat), values.shape)

    def returning_residues(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        def method(a: Any, b: Any) -> Any:
            result = operation(a, b)
            if isinstance(result, np.ndarray):
                return export(result) if result.dtype == object else result
            return residue(result)

        return method

    for name in ("add", "sub", "mul", "plus", "minus", "times"):
        vars(exact)[name] = returning_residues(getattr(ring, name))
    vars(exact)["export"] = export
    return exact


def _residue_type(ring: IntegersMod) -> type[int]:
    """Integers whose + − × / ** and == are the ring's, as they are for its indeterminates."""

    def operator(operation: Callable[[int, int], Any], is_closed: bool = True) -> Any:
        def method(a: int, b: Any) -> Any:
            if not isinstance(b, Number):
                return NotImplemented
            result = operation(int(a), ring.convert(b))
            return Residue(result) if is_closed else result

        return method

    class Residue(int):
        __add__ = __radd__ = operator(ring.add)
        __mul__ = __rmul__ = operator(ring.mul)
        __sub__, __rsub__ = operator(ring.sub), operator(lambda a, b: ring.sub(b, a))
        __truediv__ = operator(ring.divide)
        __rtruediv__ = operator(lambda a, b: ring.divide(b, a))
        __eq__, __ne__ = operator(int.__eq__, False), operator(int.__ne__, False)
        __hash__ = int.__hash__

        def __pow__(self, exponent: Any, modulus: Any = None) -> Any:  # pyright: ignore
            power = exponent.__index__()
            base = int(self) if power >= 0 else ring.inverse(int(self))
            result = pow(base, abs(power), modulus or ring.modulus)
            return result if modulus else Residue(result)

        def __neg__(self) -> Any:
            return 0 - self

        def __pos__(self) -> Any:
            return self

    return Residue
