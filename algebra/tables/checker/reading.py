"""Read a certificate's JSON, in either format."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from ...errors import InputError, LimitError

_MAX_PRIME_BITS = 256
_MAX_DIGITS = 4000
_MAX_DEGREE = 1024
_SIDES = "left", "right", "out"

Matrix = list[list[dict[int, Any]]]


class Certificate(NamedTuple):
    """A cell maps positions of labels to coefficients, and an entry maps exponents of x to theirs.

    In format 1 the modulus is a prime, and an entry holds residues. In format 2 the modulus and
    what an entry holds are polynomials in w.
    """

    labels: list[str]
    join: Matrix
    modulus: int | list[Fraction]
    left: Matrix
    right: Matrix
    out: Matrix


def parse_certificate(text: str) -> Certificate:
    data = json_object(text)
    version = data.get("format", 1)
    if type(version) is not int or version not in (1, 2):
        raise InputError(f"the format is {version!r:.40}, and only formats 1 and 2 are known")
    keys = "format", "labels", "join", "prime" if version == 1 else "modulus", *_SIDES
    if missing := [key for key in keys if key not in data]:
        raise InputError(f"the certificate has no {', '.join(missing)}")

    labels = _list(data["labels"], "labels")
    if not all(isinstance(x, str) for x in labels) or len(set(labels)) < len(labels):
        raise InputError("the labels must be distinct strings")
    if version == 1 and "-" in labels:
        raise InputError('"-" means no entry, so it cannot be a label')
    size, position = len(labels), {label: i for i, label in enumerate(labels)}
    if version == 1:
        modulus, cell = _prime(data["prime"]), _single_label
        coefficient = partial(_residue, modulus)
    else:
        modulus, cell = _polynomial(data["modulus"], "modulus"), _combination
        coefficient = _polynomial
    join = _matrix(data, "join", size, size, partial(cell, position))
    rank = len(_list(data["left"], "left"))
    sides = (_matrix(data, name, rank, size, partial(_entry, coefficient)) for name in _SIDES)
    return Certificate(labels, join, modulus, *sides)


def json_object(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not isinstance(data, dict):
        raise InputError("a certificate is one JSON object")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.40} occurs twice in one object")
    return result


def _integer(digits: str) -> int:
    if len(digits.lstrip("-")) > _MAX_DIGITS:
        raise LimitError(f"a number in a certificate may have at most {_MAX_DIGITS} digits")
    return int(digits)


def _list(value: Any, place: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list; got {value!r:.40}")
    if length not in (None, len(value)):
        raise InputError(f"{place} must have {length} items, but has {len(value)}")
    return value


def _matrix(
    data: dict[str, Any], name: str, rows: int, columns: int, read: Callable[[Any, str], Any]
) -> Matrix:
    return [
        [read(x, f"{name}[{j}][{a}]") for a, x in enumerate(_list(row, f"{name}[{j}]", columns))]
        for j, row in enumerate(_list(data[name], name, rows))
    ]


def _entry(coefficient: Callable[[Any, str], Any], entry: Any, place: str) -> dict[int, Any]:
    if not isinstance(entry, dict) or not all(re.fullmatch("0|-?[1-9][0-9]*", e) for e in entry):
        raise InputError(f'{place} must be {{"exponent": coefficient, …}}; got {entry!r:.60}')
    return {_integer(exponent): coefficient(value, place) for exponent, value in entry.items()}


def _prime(value: Any) -> int:
    if type(value) is not int or value < 2:
        raise InputError(f"the prime must be an integer above 2^29; got {value!r:.40}")
    if value.bit_length() > _MAX_PRIME_BITS:
        raise LimitError(f"the prime may have at most {_MAX_PRIME_BITS} bits")
    return value


def _residue(prime: int, value: Any, place: str) -> int:
    if type(value) is not int:
        raise InputError(f"{place} must hold integers; got {value!r:.40}")
    return value % prime


def _single_label(position: dict[str, int], cell: Any, place: str) -> dict[int, int]:
    if not isinstance(cell, str) or (cell not in position and cell != "-"):
        raise InputError(f'{place} is {cell!r:.40}, not a label or "-"')
    return {} if cell == "-" else {position[cell]: 1}


def _combination(position: dict[str, int], cell: Any, place: str) -> dict[int, Fraction]:
    if not isinstance(cell, dict):
        raise InputError(f'{place} must be {{"label": "coefficient", …}}; got {cell!r:.60}')
    if unknown := cell.keys() - position.keys():
        raise InputError(f"{place} has {min(unknown)!r:.40}, which is not a label")
    return {position[label]: _rational(value, place) for label, value in cell.items()}


def _polynomial(value: Any, place: str) -> list[Fraction]:
    if len(_list(value, f"a polynomial in {place}")) > _MAX_DEGREE + 1:
        raise LimitError(f"a polynomial in {place} has a degree above {_MAX_DEGREE}")
    return [_rational(coefficient, place) for coefficient in value]


def _rational(value: Any, place: str) -> Fraction:
    text = str(value) if type(value) in (int, str) else ""
    if not (parts := re.fullmatch("(-?[0-9]+)(?:/(0*[1-9][0-9]*))?", text)):
        raise InputError(f'{place} must hold fractions, such as "-1/2"; got {value!r:.40}')
    return Fraction(_integer(parts[1]), _integer(parts[2] or "1"))
