"""Rational combinations of labels, as a dict and as text such as 1+t or -2*ab."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from ..errors import InputError
from ..rings.numbers import Rational, rational

Combination: TypeAlias = tuple[tuple[int, Rational], ...]
"""Positions of labels in ascending order, each with a coefficient that is not zero."""

_NUMBER = r"[0-9]{1,1000}(?:\.[0-9]{1,1000}|/0*[1-9][0-9]{0,1000})?"
_SIGN = re.compile(r"\s*([-+−]?)\s*")
_FACTOR = re.compile(rf"(?:({_NUMBER})|\(({_NUMBER})\))\s*[*·]\s*")


def coefficient(value: Any) -> Rational:
    """An integer or a fraction, given as a number or as text. Floats are refused.

    >>> coefficient("-6/4"), coefficient("0.5"), coefficient(Fraction(4, 2))
    (Fraction(-3, 2), Fraction(1, 2), 2)
    """
    if isinstance(value, str) and re.fullmatch(rf"\s*[-+]?{_NUMBER}\s*", value):
        value = Fraction(value)
    if isinstance(value, bool) or not (isinstance(value, float) or hasattr(value, "denominator")):
        raise InputError(f"the coefficient {value!r:.40} is neither an integer nor a fraction")
    if isinstance(value, float):
        raise InputError(f'the coefficient {value} is a float; give a fraction, such as "1/2"')
    return rational(value)


def by_position(terms: Mapping[Any, Any], position: Mapping[Hashable, int]) -> Combination:
    """The combination that a dict from labels to coefficients stands for."""
    for label in terms:
        if label not in position:
            raise InputError(f"{label!r:.40} is not a label")
    pairs = ((position[label], coefficient(value)) for label, value in terms.items())
    return tuple(sorted(pair for pair in pairs if pair[1]))


def parse_combination(text: str, labels: Collection[str]) -> dict[str, Rational]:
    """Read a sum of terms. A label may stand in square brackets, and must if that is ambiguous.

    >>> parse_combination("1 - 1/2*t + t", {"1", "t"})
    {'1': 1, 't': Fraction(1, 2)}
    """
    if text in labels:
        return {text: 1}
    if text == "0" and not all(label.isdigit() for label in labels):
        return {}  # Among numbers, it is more likely a label that was forgotten.
    lengths = sorted({len(label) for label in labels} - {0})
    text = text.strip()
    # For each place where a term ends, up to two readings of the text so far, as linked lists.
    ways: dict[int, list[Any]] = {0: [None]}
    while ways and (start := min(ways)) < len(text):
        before = ways.pop(start)
        for end, term in _terms_at(text, start, labels, lengths):
            ways[end] = [*ways.get(end, ()), *((term, way) for way in before)][:2]
    if not ways or not text:
        hint = ", nor a sum of labels such as a-2*b" * bool(re.search(r"\w[-+*·−]|^[-+−]", text))
        raise InputError(f"{text!r:.40} is not a label{hint}")
    way, *others = ways[len(text)]
    if others:
        raise InputError(f"{text!r:.40} can be read in two ways; put its labels in [brackets]")
    terms: dict[str, Rational] = {}
    while way:
        (label, factor), way = way
        terms[label] = terms.get(label, 0) + factor
    return {label: rational(terms[label]) for label in reversed(terms)}


def _terms_at(
    text: str, start: int, labels: Collection[str], lengths: Sequence[int]
) -> Iterator[tuple[int, tuple[str, Rational]]]:
    """Yield each term that can begin at `start`, after the position where it ends."""
    sign = _SIGN.match(text, start)
    assert sign
    if start and not sign[1]:
        return
    one = -1 if sign[1] in ("-", "−") else 1
    heads: list[tuple[int, Rational]] = [(sign.end(), one)]
    if factor := _FACTOR.match(text, sign.end()):
        heads.append((factor.end(), one * Fraction(factor[1] or factor[2])))
    for at, value in heads:
        for end in (at + length for length in lengths):
            if end <= len(text) and text[at:end] in labels:
                yield end, (text[at:end], value)
            if text[at : at + 1] + text[end + 1 : end + 2] == "[]":
                inner = text[at + 1 : end + 1]
                if inner in labels:
                    yield end + 2, (inner, value)


def spell_combination(terms: Combination, names: Sequence[str], times: str = "*") -> str:
    """Write a sum that `parse_combination` reads back, if the names are from `term_names`.

    >>> spell_combination(((0, -1), (1, Fraction(2, 3))), "ab")
    '-a+2/3*b'
    """
    signed = (
        ("-" if value < 0 else "+") + f"{abs(value)}{times}" * (abs(value) != 1) + names[c]
        for c, value in terms
    )
    return "".join(signed).removeprefix("+")


@lru_cache(maxsize=8)
def term_names(names: tuple[str, ...]) -> Sequence[str]:
    """The labels as they stand in a sum: in brackets, if one of them looks like arithmetic."""
    clash = any(re.search(r"[-+*·−]|^\s|\s$", name) for name in names)
    return [f"[{name}]" for name in names] if clash else names
