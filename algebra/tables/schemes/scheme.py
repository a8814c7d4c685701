"""The three matrices of a fast join, in characteristic 0, and the ways to combine them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from math import lcm
from typing import Any

from ...linear.elimination import dual_basis
from ...linear.vectors import Matrix, Vector, combination, identity
from ...number_fields.cyclotomic import Irrational
from ...number_fields.field import NumberField
from ...number_fields.numbers import Number, Root, root_order, roots_in
from ...number_fields.residues import ResidueMap

SIDES = "left", "right", "out"

LaurentTerms = dict[int, Number]
"""The coefficient of each power of x."""


@dataclass(frozen=True)
class Scheme:
    """Three matrices with Σ_j left[j][a]·right[j][b]·out[j][c] = (the c in a∘b) + O(x).

    Each has a row for each product j, which maps (label, e) to the coefficient of x^e. The error
    is a polynomial in x^stride. `steps` is the derivation, in sentences.
    """

    left: Matrix = ()
    right: Matrix = ()
    out: Matrix = ()
    stride: int = 1
    steps: tuple[str, ...] = ()

    @classmethod
    def constant(cls, left: Matrix, right: Matrix, out: Matrix) -> Scheme:
        """The scheme without x whose rows map labels to coefficients."""
        return cls(left, right, out)._by_rows(lambda row: {(a, 0): c for a, c in row.items()})

    @classmethod
    def direct(cls, triples: Iterable[tuple[int, int, int]]) -> Scheme:
        """One product for each cell."""
        cells = list(triples)
        sides: list[Matrix] = [[{cell[side]: 1} for cell in cells] for side in range(3)]
        return cls.constant(*sides)

    @classmethod
    def sum(cls, parts: Sequence[Scheme]) -> Scheme:
        """Add the parts' results. They get one stride, so the error degree is the largest."""
        stride = lcm(*(part.stride for part in parts))
        parts = [part.stretched(stride // part.stride) for part in parts]
        left, right, out = ([row for part in parts for row in part.sides[i]] for i in range(3))
        return cls(left, right, out, stride, tuple(step for part in parts for step in part.steps))

    @property
    def sides(self) -> tuple[Matrix, Matrix, Matrix]:
        return self.left, self.right, self.out

    @property
    def rank(self) -> int:
        return len(self.left)

    @cached_property
    def root_order(self) -> int:
        """The order of a root of unity in which all the coefficients can be written."""
        return root_order(self._irrationals)

    @cached_property
    def roots(self) -> list[Root]:
        """The other algebraic numbers in the coefficients, earliest first."""
        return roots_in(self._irrationals)

    @cached_property
    def field(self) -> NumberField:
        return NumberField(self._irrationals)

    @cached_property
    def _irrationals(self) -> list[Any]:
        numbers = (c for row in chain(*self.sides) for c in row.values())
        return list({id(c): c for c in numbers if isinstance(c, Irrational)}.values())

    def dense(self, labels: int) -> list[list[list[LaurentTerms]]]:
        """The three matrices, with an entry for each product and label."""
        sides = [[[{} for _ in range(labels)] for _ in side] for side in self.sides]
        for target, row in zip(chain(*sides), chain(*self.sides), strict=True):
            for (label, exponent), coefficient in row.items():
                target[label][exponent] = coefficient
        return sides

    def has_roots_modulo(self, prime: int) -> bool:
        return ResidueMap.modulo(prime, self.root_order, self.roots) is not None

    def after(self, *steps: str) -> Scheme:
        """Put these sentences at the head of the derivation."""
        return replace(self, steps=(*steps, *self.steps))

    def times(self, other: Scheme, labels: int) -> Scheme:
        """The tensor product, with the pair (a, b) numbered a·labels + b."""
        stride = lcm(self.stride, other.stride)
        first, second = (part.stretched(stride // part.stride) for part in (self, other))

        def outer(u: Vector, v: Vector) -> Vector:
            return combination(
                (c, {(a * labels + b, e + f): d for (b, f), d in v.items()})
                for (a, e), c in u.items()
            )

        left, right, out = (
            [outer(u, v) for u, v in product(*pair)]
            for pair in zip(first.sides, second.sides, strict=True)
        )
        return Scheme(left, right, out, stride, first.steps + second.steps)

    def through(self, left: Matrix, right: Matrix, out: Matrix) -> Scheme:
        """Change to new labels, by linear maps before and after the join.

        Old input i becomes the linear form left[i] or right[i] of the new inputs. Old output i is
        added to the new outputs with the coefficients out[i].
        """

        def substitute(rows: Matrix, images: Matrix) -> Matrix:
            return [
                combination(
                    (c, {(a, e): d for a, d in images[i].items()}) for (i, e), c in row.items()
                )
                for row in rows
            ]

        new_left = substitute(self.left, left)
        symmetric = left is right and self.left == self.right
        new_right = new_left if symmetric else substitute(self.right, right)
        products = zip(new_left, new_right, substitute(self.out, out), strict=True)
        kept = [rows for rows in products if all(rows)]
        left, right, out = ([rows[side] for rows in kept] for side in range(3))
        return replace(self, left=left, right=right, out=out)

    def renamed(self, *labels: Sequence[int]) -> Scheme:
        """Call its label i labels[i]. Give one list for all three sides, or one for each."""
        images: list[Matrix] = [[{label: 1} for label in side] for side in labels]
        return self.through(*images * (3 // len(images)))

    def restricted(self, size: int) -> Scheme:
        """Drop the label `size`, which is the last."""
        kept: Matrix = [*identity(size), {}]
        return self.through(kept, kept, kept)

    def rotated(self, turn: int) -> Scheme:
        """Move each matrix on by `turn` places in the cycle left → right → out."""
        left, right, out = (self.sides[side - turn] for side in range(3))
        return replace(self, left=left, right=right, out=out)

    def from_basis(self, basis: Matrix) -> Scheme:
        """Turn a scheme for an algebra in this basis into one for the standard basis."""
        coordinates = dual_basis(basis)
        return self.through(coordinates, coordinates, basis)

    def mapped(self, function: Callable[[Number], Number]) -> Scheme:
        """Apply a homomorphism to the coefficients."""
        return self._by_rows(lambda row: {key: y for key, c in row.items() if (y := function(c))})

    def stretched(self, factor: int) -> Scheme:
        """Replace x by x^factor."""
        if factor == 1:
            return self
        scheme = self._by_rows(lambda row: {(a, e * factor): c for (a, e), c in row.items()})
        return replace(scheme, stride=self.stride * factor)

    def _by_rows(self, function: Callable[[Vector], Vector]) -> Scheme:
        left, right, out = (list(map(function, side)) for side in self.sides)
        return replace(self, left=left, right=right, out=out)

    def filtered(
        self, left: Sequence[int], right: Sequence[int], out: Sequence[int], stride: int = 1
    ) -> Scheme:
        """Count and filter: multiply each term a·b → c by x^(left[a] + right[b] − out[c])."""

        def shift(rows: Matrix, ranks: Sequence[int], sign: int) -> Matrix:
            return [{(a, e + sign * ranks[a]): c for (a, e), c in row.items()} for row in rows]

        sides = shift(self.left, left, 1), shift(self.right, right, 1), shift(self.out, out, -1)
        return Scheme(*sides, stride, self.steps)
