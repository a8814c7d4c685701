"""Write a scheme as the JSON object that `treejoin verify` checks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...errors import LimitError
from ...number_fields.residues import ResidueMap, signed
from ..table import JoinTable
from .scheme import SIDES, Scheme

_TOO_LARGE = 10**4000  # Python itself reads no integer that is much longer.


def modular_certificate(table: JoinTable, scheme: Scheme, residue: ResidueMap) -> dict[str, Any]:
    """Format 1: a plain table, modulo one prime."""
    (_, *labels), *rows = table.spelled()
    prime = residue.modulus
    head = {"format": 1, "labels": labels, "join": [row[1:] for row in rows], "prime": prime}
    return head | _matrices(scheme.mapped(residue), len(table), lambda r: signed(r, prime))


def exact_certificate(table: JoinTable, scheme: Scheme) -> dict[str, Any]:
    """Format 2: in characteristic 0, over the rationals and one root w."""
    (_, *labels), *_ = table.spelled()
    field = scheme.field
    join = [[{labels[c]: _text(x) for c, x in cell} for cell in row] for row in table.products]
    head = {"format": 2, "labels": labels, "join": join, "modulus": list(map(_text, field.modulus))}
    return head | _matrices(scheme, len(table), lambda c: list(map(_text, field.coefficients(c))))


def _matrices(scheme: Scheme, labels: int, write: Callable[[Any], Any]) -> dict[str, Any]:
    return {
        name: [[{str(e): write(entry[e]) for e in sorted(entry)} for entry in row] for row in side]
        for name, side in zip(SIDES, scheme.dense(labels), strict=True)
    }


def _text(number: Any) -> str:
    if max(abs(number.numerator), number.denominator) >= _TOO_LARGE:
        raise LimitError("the certificate would hold a number of more than 4000 digits")
    return str(number)
