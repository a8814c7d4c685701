"""Write an exact certificate as a Lean theorem about every k.

Lean's check runs on integers and powers of x from 0 up. So each matrix is multiplied by a number
and a power of x, and the theorem undoes both.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import lcm, prod
from typing import Any, NamedTuple

from sympy import Poly, Symbol

from .source import quoted, standalone

THEOREM = "fast_join_correct"

_HEADING = """\
A fast join of rank {rank} for a table of {size} labels, proved for every number of vertices.

To confirm what is proved, read "Definitions", which comes first, and the table and the theorem
`fast_join_correct`, which come last. `Certificate.join` is the algorithm; the rest is proof."""

_OPERATION = """\
/-- `table[a][b]` is the number of the label `a ∘ b`, if there is one. -/
def table : List (List (Option Nat)) := {rows}

def operation (a b : Nat) : Option Nat := (table.getD a []).getD b none"""

_COEFFICIENTS = """\
/-- `table[a][b]` lists the terms of `a ∘ b`: a label's number, and {meaning}. -/
def table : List (List Cell) := {rows}

def cell (a b : Nat) : Cell := (table.getD a []).getD b []"""

_THEOREM = """\
/-! ## The table and its theorem -/

set_option maxRecDepth 100000
set_option maxHeartbeats 0

/-- The labels, which are numbered from 0. -/
def labels : List String := {labels}

{table}

def certificate : Certificate where
  size := {size}
  modulus := {modulus}
  scale := {scale}
  shift := {shift}
  products := {products}

theorem certificate_valid : certificate.valid {integers} := by
  decide +kernel

/-- On `k` vertices, the fast join with its {rank} ^ k pointwise products is the join. -/
theorem fast_join_correct {{R : Type}} [Lean.Grind.CommRing R]{assumptions}
    (k : Nat) (f g : List Nat → R) (c : List Nat)
    (hc : c ∈ colourings (fun _ => List.range {size}) (List.range k)) :
    certificate.join {w} {u} k f g c
      = {join} (fun _ => List.range {size}) ({cell}) (List.range k) f g c :=
  certificate.join_eq_{join} certificate_valid
    (by simp only [certificate, Number.value]; grind)
    (by intros; simp only [certificate]; grind) hc f g"""

Entry = list[tuple[int, list[int]]]


class _Matrix(NamedTuple):
    """A matrix times scale·x^shift, which leaves no fraction and no negative power."""

    rows: list[list[Entry]]
    scale: int
    shift: int


def lean_file(certificate: Mapping[str, Any]) -> str:
    """The file for `fast.certificate(exact=True)`. It ends in the theorem `fast_join_correct`."""
    heading = _HEADING.format(rank=len(certificate["left"]), size=len(certificate["labels"]))
    return standalone(heading, ["Certificate"], table_theorem(certificate))


def table_theorem(certificate: Mapping[str, Any]) -> str:
    """The table, its certificate and its theorem. They need the module `Certificate`."""
    cells = _cells(certificate)
    denominator = _denominator(x for row in cells for cell in row for x in cell.values())
    modulus = list(map(int, certificate["modulus"]))
    factors = {"left": 1, "right": 1, "out": denominator}
    sides = [_cleared(certificate[side], factor) for side, factor in factors.items()]
    scale = prod(side.scale for side in sides)
    return _THEOREM.format(
        **_table(cells, denominator),
        **_assumptions(modulus, scale, denominator),
        labels=f"[{', '.join(map(quoted, certificate['labels']))}]",
        size=len(cells),
        rank=len(sides[0].rows),
        modulus=modulus,
        scale=scale,
        shift=sum(side.shift for side in sides),
        products=_lines(
            f"{{ left := {left}\n      right := {right}\n      out := {out} }}"
            for left, right, out in zip(*(side.rows for side in sides), strict=True)
        ),
    )


def _cells(certificate: Mapping[str, Any]) -> list[list[dict[int, Fraction]]]:
    """The join table, with each label replaced by its number."""
    number = certificate["labels"].index
    rows = certificate["join"]
    return [[{number(c): Fraction(x) for c, x in cell.items()} for cell in row] for row in rows]


def _assumptions(modulus: list[int], scale: int, denominator: int) -> dict[str, object]:
    """What the theorem asks of the ring: a root w, and the inverses u and v, where needed."""
    needs = {
        "w": f"(root : {_polynomial(modulus)} = 0)" * (modulus != [0, 1]),
        "u": f"(inverse : {scale} * u = 1)" * (scale > 1),
        "v": f"(_ : {denominator} * v = 1)" * (denominator > 1),
    }
    divisors = [name for name in "uv" if needs[name]]
    return {
        "assumptions": "".join(f"\n    ({x} : R) {need}" for x, need in needs.items() if need),
        "w": "w" if needs["w"] else 0,
        "u": "(u * v)" if len(divisors) == 2 else "".join(divisors) or 1,
    }


def _table(cells: list[list[dict[int, Fraction]]], denominator: int) -> dict[str, str]:
    """The parts of the theorem in which a partial operation and a table of coefficients differ."""
    if all(list(cell.values()) in ([], [1]) for row in cells for cell in row):
        rows = (", ".join(f"some {min(cell)}" if cell else "none" for cell in row) for row in cells)
        return {
            "table": _OPERATION.format(rows=_lines(f"[{row}]" for row in rows)),
            "integers": "fun a b => (operation a b).toList.map (·, 1)",
            "join": "join",
            "cell": "fun _ => operation",
        }
    numerators = (
        str([[(c, int(x * denominator)) for c, x in cell.items()] for cell in row]) for row in cells
    )
    meaning = f"{denominator} times " * (denominator > 1) + "its coefficient"
    return {
        "table": _COEFFICIENTS.format(rows=_lines(numerators), meaning=meaning),
        "integers": "cell",
        "join": "weightedJoin",
        "cell": "fun _ a b c => (cell a b).coefficient c" + " * v" * (denominator > 1),
    }


def _cleared(matrix: list[list[dict[str, list[str]]]], factor: int) -> _Matrix:
    """The matrix times `factor`, made integral."""
    rows = [
        [{int(e): list(map(Fraction, number)) for e, number in entry.items()} for entry in row]
        for row in matrix
    ]
    terms = [term for row in rows for entry in row for term in entry.items()]
    scale = _denominator(x * factor for _, number in terms for x in number)
    shift = -min([0, *(e for e, _ in terms)])

    def cleared(entry: dict[int, list[Fraction]]) -> Entry:
        return [(e + shift, [int(x * factor * scale) for x in entry[e]]) for e in sorted(entry)]

    return _Matrix([list(map(cleared, row)) for row in rows], scale, shift)


def _denominator(numbers: Iterable[Fraction]) -> int:
    return lcm(*(x.denominator for x in numbers))


def _polynomial(monic: list[int]) -> str:
    """Spell a polynomial in w.

    >>> _polynomial([-1, 2, 0, 1])
    'w ^ 3 + 2 * w - 1'
    """
    text = str(Poly(monic[::-1], Symbol("w")).as_expr())
    return text.replace("**", " ^ ").replace("*", " * ")


def _lines(items: Iterable[str]) -> str:
    return "[" + ",".join(f"\n    {item}" for item in items) + "]"
