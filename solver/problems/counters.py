"""Sets of natural numbers, and the smallest counter that decides membership in each."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import lcm
from numbers import Integral
from typing import Any, NamedTuple

from ...algebra.errors import InputError, LimitError
from ...algebra.periodic import counter_state, shortest_form
from ...algebra.tables.table import MAX_LABELS

NumberSet = str | int | Collection[int]

# A set is tabulated before it is simplified, so its text may name numbers past the limit on labels.
_MAX_HORIZON = 16 * MAX_LABELS
_ALIASES = {"all": "0..", "even": "0 mod 2", "odd": "1 mod 2"}
_TERM = re.compile(r"(\d+)(?:\s*(\.\.)\s*(\d+)?|\s*mod\s*(\d+))?", re.ASCII)
_SYNTAX = "write it like 0, 0,1, 1.., 0..3, 0,2.., all, none, even, odd or '1 mod 3'"


@dataclass(frozen=True)
class Counter:
    """States 0..len-1. Counting past the last one steps back by `period`, or fails if that is 0.

    >>> Counter.of("0,2..")
    Counter(members=(True, False, True), period=1)
    >>> Counter.of({1}).state(2) is None
    True
    >>> Counter.of("1 mod 3").state(8)
    2
    """

    members: tuple[bool, ...]
    period: int

    @classmethod
    def of(cls, numbers: NumberSet) -> Counter:
        """The counter with the fewest states for a SET string, a number or a collection of them."""
        runs = _parse(numbers) if isinstance(numbers, str) else _listed(numbers)
        tail = max((run.first if run.last is None else run.last + 1 for run in runs), default=0)
        period = lcm(*(run.step for run in runs))
        if tail + period > _MAX_HORIZON:
            raise _too_large()
        members = [False] * (tail + period)
        for first, last, step in set(runs):
            for number in range(first, len(members) if last is None else last + 1, step):
                members[number] = True

        members, period = shortest_form(members, period)
        if period == 1 and not members[-1]:  # The set is finite, so counting past its end fails.
            members, period = members[:-1], 0
        if len(members) > MAX_LABELS:
            raise _too_large()
        return cls(members, period)

    def __len__(self) -> int:
        return len(self.members)

    def state(self, count: int) -> int | None:
        """The state after counting to `count`, or None if the set has nothing so large."""
        if not self.period:
            return count if count < len(self) else None
        return counter_state(count, len(self) - self.period, self.period)

    def __str__(self) -> str:
        """The set in SET syntax.

        >>> [str(Counter.of(text)) for text in ("0..", "0,1,2,5..", "odd", "none", "1..3,even")]
        ['all', '0..2,5..', '1 mod 2', 'none', '0 mod 2,1,3']
        """
        tail = len(self) - self.period
        numbers = [n for n in range(len(self)) if self.members[n]]
        if self.period > 1:
            residues = sorted(n % self.period for n in numbers if n >= tail)
            rest = [str(n) for n in numbers if n % self.period not in residues]
            return ",".join([f"{r} mod {self.period}" for r in residues] + rest)
        return ",".join(_ranges(numbers, tail)) or "none"


def _ranges(numbers: list[int], tail: int) -> Iterator[str]:
    """Write consecutive numbers as ranges. One that reaches `tail` has no end."""
    for first in (n for n in numbers if n - 1 not in numbers):
        last = next(n for n in numbers if n >= first and n + 1 not in numbers)
        if last >= tail:
            yield f"{first}.." if first else "all"
        else:
            yield f"{first}..{last}" if last > first else str(first)


class _Run(NamedTuple):
    """first, first + step, … up to last, or for ever."""

    first: int
    last: int | None
    step: int = 1


def _parse(text: str) -> list[_Run]:
    bare = text.strip().lower()
    if bare.startswith("{") and bare.endswith("}"):
        bare = bare[1:-1].strip() or "none"
    terms = [term.strip() for term in bare.split(",")]
    for before, term in pairwise(terms):
        if "mod" in term and before.isdigit():
            modulus = term.partition("mod")[2].strip()
            raise InputError(
                f"{text!r} is ambiguous: write '{before} mod {modulus},{term}' for two residues, "
                f"or '{term},{before}' for the single number {before}"
            )
    return [_run(_ALIASES.get(term, term), text) for term in terms if term != "none"]


def _run(term: str, text: str) -> _Run:
    if not (match := _TERM.fullmatch(term)):
        raise InputError(f"{text!r} is not a set of natural numbers; {_SYNTAX}")
    if any(len(digits) > 18 for digits in match.groups("")):
        raise _too_large()
    first, dots, last, modulus = int(match[1]), match[2], match[3], match[4]
    if modulus:
        if int(modulus) == 0:
            raise InputError(f"in {text!r}, the modulus must be at least 1")
        return _Run(first % int(modulus), None, int(modulus))
    if not dots:
        return _Run(first, first)
    if last and int(last) < first:
        raise InputError(f"in {text!r}, the range {term} runs backwards; the empty set is 'none'")
    return _Run(first, int(last) if last else None)


def _listed(numbers: Any) -> list[_Run]:
    runs = []
    several = isinstance(numbers, Collection) and not isinstance(numbers, bytes | Mapping)
    for number in numbers if several else [numbers]:
        if isinstance(number, bool) or not isinstance(number, Integral) or int(number) < 0:
            raise InputError(f"{number!r} is not a natural number; give those, or text like '1..'")
        if int(number) > _MAX_HORIZON:
            raise _too_large()
        runs.append(_Run(int(number), int(number)))
    return runs


def _too_large() -> LimitError:
    return LimitError(
        f"counting up to the numbers in this set takes more than {MAX_LABELS} labels, "
        "which is the limit; for no upper bound, leave the range open, as in '1..'"
    )
