"""Numbers, booleans and text as files write them, read exactly."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ....algebra.errors import InputError, LimitError
from ...model.attributes import Value, exactly
from .lines import quoted

MAX_DIGITS = 1000

SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)(?!\w)")

_DECIMAL = r"(\d++([.,]\d*+)?|\.\d++)"
_NUMBER = re.compile(rf"[+\-−]?(\d++/\d++|{_DECIMAL}([eE][+-]?\d++|[ \xa0]?%)?)", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PADDED = re.compile(r"0\d+", re.ASCII)
_NONZERO = re.compile(r"[^eE/]*[1-9]")
_BOOLEANS = {"true": True, "false": False}
_TRUTHS = _BOOLEANS | {"yes": True, "no": False, "t": True, "f": False, "y": True, "n": False}


class _Unclear(str):
    """A number such as 1.200, which is ambiguous only beside the others in its column."""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_zero(number: str) -> bool:
    return _NONZERO.match(number) is None


def read_number(text: str, has_commas: bool = False, noun: str = "number") -> int | Fraction:
    """Where any number has a comma, a comma or a point before three digits may mean thousands.

    >>> read_number("0,1"), read_number("2.00E+00"), read_number("50%")
    (Fraction(1, 10), 2, Fraction(1, 2))
    """
    if not is_number(text):
        raise InputError(f"expected a {noun} such as 3, -0.5 or 7/2, found {quoted(text)}")
    if len(text) > MAX_DIGITS or abs(int(text.lower().partition("e")[2] or 0)) > MAX_DIGITS:
        raise LimitError(f"a {noun} may have at most {MAX_DIGITS} digits")
    if text.isdigit():
        return int(text)
    scale, text = 100 if text[-1] == "%" else 1, text.replace("−", "-").rstrip("% \xa0")
    if (has_commas or "," in text) and (grouped := _THOUSANDS.fullmatch(text)):
        readings = f"{text.replace(grouped[1], '')} or {text.replace(',', '.')}0"
        raise InputError(f"the {noun} {text} is ambiguous: write {readings}")
    try:
        number = Fraction(text.replace(",", ".")) / scale
    except ZeroDivisionError:
        raise InputError(f"the {noun} {text} divides by zero") from None
    return number.numerator if number.denominator == 1 else number


def literal(text: str, has_commas: bool = False) -> Value:
    """Read a number or a boolean. Anything else stays text, to be refused where it is used."""
    if not is_number(text):
        return _BOOLEANS.get(text.lower(), text)
    try:
        return read_number(text, has_commas)
    except (InputError, LimitError):
        return _Unclear(text) if has_commas and "," not in text else text


def attribute_value(text: str, has_commas: bool = False) -> Value:
    """As `literal`, but a code such as 007 keeps its zeros until it is used as a number."""
    return text if _PADDED.fullmatch(text) else literal(text, has_commas)


def as_number(value: Any) -> int | Fraction:
    """Read an attribute as a number, which may come as text."""
    if isinstance(number := exactly(value), str):
        number = literal(number.strip(), has_commas=isinstance(number, _Unclear))
    if isinstance(number, str) and is_number(number):
        raise InputError(f"is {quoted(number)}, which is ambiguous, too long or divided by zero")
    if number == "":
        raise InputError("is blank")
    if not isinstance(number, int | Fraction):
        raise InputError(f"is {value!r:.60}, but must be a number such as 3, -0.5, 7/2 or 98%")
    return number


def as_truth(value: Any) -> Any:
    """Read an attribute as a truth value. As in Python, a number is true unless it is 0."""
    if isinstance(truth := exactly(value), str):
        truth = _TRUTHS.get(truth.strip().lower(), literal(truth.strip()))
    if isinstance(truth, str):
        raise InputError(f"is {quoted(truth)}, but must be true or false, yes or no, or 1 or 0")
    return truth


class TextColumn(Mapping[int, Value | None]):
    """An attribute that is parsed when it is first used, as most never are.

    "" is a cell that was left blank, and None stands where no value is expected.
    """

    def __init__(self, texts: Sequence[str | None]) -> None:
        self._texts = texts

    def __getitem__(self, row: int) -> Value | None:
        return self._values[row]

    def __iter__(self) -> Iterator[int]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._texts) - self._texts.count(None)

    @cached_property
    def _values(self) -> dict[int, Value | None]:
        distinct = set(filter(None, self._texts))
        has_commas = any("," in text and is_number(text) for text in distinct)
        value = {text: attribute_value(text, has_commas) for text in distinct}
        return {row: value.get(text) for row, text in enumerate(self._texts) if text is not None}


def text_columns(**texts: Sequence[str | None]) -> dict[str, TextColumn]:
    return {attribute: TextColumn(column) for attribute, column in texts.items() if any(column)}
