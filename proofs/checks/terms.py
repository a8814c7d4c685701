"""Z3's terms, with the meaning that Python gives each operator.

Z3's own would prove false lemmas: its `%` is never negative, its `/` rounds, and `not (a == b)`
compares the two formulas instead of their values.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import prod
from numbers import Integral
from typing import Any, NamedTuple, NoReturn

import numpy as np
import z3

from ...algebra.errors import InputError


class Record(NamedTuple):
    """What a lemma did that its formula does not show, such as catching an error of ours."""

    escapes: list[str]
    """Its attempts to use a term as a plain value."""
    divisors: list[Any]
    facts: list[Any]
    """Every truth value that it made. `is` drops one from the formula, and leaves no trace."""


_RECORD: ContextVar[Record] = ContextVar("record")


@contextmanager
def reading() -> Iterator[Record]:
    token = _RECORD.set(Record([], [], []))
    try:
        yield _RECORD.get()
    finally:
        _RECORD.reset(token)


def _record() -> Record:
    return _RECORD.get(Record([], [], []))


def _refuse(message: str) -> NoReturn:
    _record().escapes.append(f"the error “{message}”")
    raise InputError(message)


def as_fact(value: Any) -> Any:
    """Return the Z3 formula of a truth value."""
    if not _is_fact(value):
        _refuse(f"expected a truth value, such as a < b; got {value!r:.60}")
    return value.formula if type(value) is Term else z3.BoolVal(bool(value))


def _is_fact(value: Any) -> bool:
    return z3.is_bool(value.formula) if type(value) is Term else isinstance(value, bool | np.bool_)


def as_integer(value: Any) -> Any:
    """Return the Z3 formula of an integer. As in Python, a truth value is 0 or 1."""
    if type(value) is Term:
        return z3.If(value.formula, 1, 0) if z3.is_bool(value.formula) else value.formula
    if not isinstance(value, Integral):
        _refuse(f"a lemma is about integers; got {value!r:.60}")
    return z3.IntVal(int(value))


def _divisor(value: Any) -> Any:
    if not z3.is_int_value(value) or not value.as_long():
        _record().divisors.append(value)
    return value


def _operators(operation: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], ...]:
    """The methods for `term op other` and for `other op term`."""
    return (
        lambda a, b: Term(operation(as_integer(a), as_integer(b))),
        lambda b, a: Term(operation(as_integer(a), as_integer(b))),
    )


class Term:
    """An integer or a truth value that depends on a lemma's variables."""

    def __init__(self, formula: Any) -> None:
        self.formula = formula
        if z3.is_bool(formula):
            _record().facts.append(formula)

    __add__, __radd__ = _operators(operator.add)
    __sub__, __rsub__ = _operators(operator.sub)
    __mul__, __rmul__ = _operators(operator.mul)
    __floordiv__, __rfloordiv__ = _operators(lambda a, b: z3.If(b >= 0, a / _divisor(b), -a / -b))
    __mod__, __rmod__ = _operators(lambda a, b: z3.If(b >= 0, a % _divisor(b), -(-a % -b)))
    __lt__, __gt__ = _operators(operator.lt)
    __le__, __ge__ = _operators(operator.le)
    __eq__ = _operators(operator.eq)[0]
    __ne__ = _operators(operator.ne)[0]

    def __neg__(self) -> Term:
        return Term(-as_integer(self))

    def __pos__(self) -> Term:
        return Term(as_integer(self))

    def __abs__(self) -> Term:
        return Term(z3.Abs(as_integer(self)))

    def __divmod__(self, other: Any) -> tuple[Term, Term]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple[Term, Term]:
        return other // self, other % self

    def __pow__(self, exponent: Any, modulus: Any = None) -> Term:
        if type(exponent) is Term or not isinstance(exponent, int) or exponent < 0:
            _refuse(f"in a lemma, an exponent is a constant, at least 0; got {exponent!r}")
        power = Term(prod([as_integer(self)] * exponent, start=z3.IntVal(1)))
        return power if modulus is None else power % modulus

    def __rpow__(self, base: Any) -> Term:
        return Term(as_integer(base)) ** self

    def __repr__(self) -> str:
        _record().escapes.append("reading an integer as text")
        return str(self.formula)

    def __format__(self, _: str) -> str:
        return repr(self)

    def _divide(self, _: Any) -> NoReturn:
        _refuse("a lemma is about integers, so it divides with //, not /")

    def _refuse_branch(self, *_: Any) -> NoReturn:
        _refuse(
            f"Python cannot branch on {self!r:.60}. In place of and, or, not, if, in, min, max"
            " and a < b < c, use logic.all, logic.any, logic.implies and logic.choose"
        )

    def _bitwise(self, *_: Any) -> NoReturn:
        _refuse(
            "a lemma has no bitwise operators. In place of & and |, use logic.all and logic.any"
        )

    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = _bitwise
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _bitwise
    __truediv__ = __rtruediv__ = _divide
    __bool__ = __hash__ = __index__ = __round__ = __trunc__ = _refuse_branch

    def __getattr__(self, name: str) -> NoReturn:
        if not name.startswith("_") and hasattr(int, name):
            _refuse(f"in a lemma, an integer has no .{name}")
        raise AttributeError(name)

    @property
    def __class__(self) -> type:  # pyright: ignore[reportIncompatibleMethodOverride]
        """So that isinstance takes the path that it takes for a plain value."""
        return bool if z3.is_bool(self.formula) else int


class Logic:
    """The connectives, on terms."""

    def all(self, *facts: Any) -> Term:
        return Term(z3.And(*map(as_fact, facts)))

    def any(self, *facts: Any) -> Term:
        return Term(z3.Or(*map(as_fact, facts)))

    def implies(self, premise: Any, conclusion: Any) -> Term:
        return Term(z3.Implies(as_fact(premise), as_fact(conclusion)))

    def choose(self, condition: Any, then: Any, otherwise: Any) -> Term:
        read = as_fact if _is_fact(then) and _is_fact(otherwise) else as_integer
        return Term(z3.If(as_fact(condition), read(then), read(otherwise)))
