"""A scheme modulo one prime: multiplied out, checked against its table, and evaluated."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import gcd

import numpy as np

from ...linear.modular import matmul
from ...linear.vectors import Matrix
from ...number_fields.residues import ResidueMap
from ..table import JoinTable
from .scheme import Scheme


@dataclass(frozen=True)
class ModularMatrix:
    """A matrix of Laurent polynomials. Column t holds the x^exponents[t] terms of labels[t]."""

    coefficients: np.ndarray
    labels: np.ndarray
    exponents: np.ndarray

    def at(self, point: int, prime: int, size: int) -> np.ndarray:
        """The matrix at x = point, with a column for each of `size` labels."""
        powers = np.array([pow(point, e, prime) for e in self.exponents.tolist()], np.int64)
        matrix = np.zeros((size, len(self.coefficients)), np.int64)
        np.add.at(matrix, self.labels, (self.coefficients * powers % prime).T)
        return matrix.T % prime


@dataclass(frozen=True)
class ModularScheme:
    """The image of a scheme modulo a word prime."""

    residue: ResidueMap
    left: ModularMatrix
    right: ModularMatrix
    out: ModularMatrix

    @classmethod
    def of(cls, scheme: Scheme, prime: int) -> ModularScheme | None:
        """Return None if a root does not exist modulo the prime, or a denominator is 0."""
        residue = ResidueMap.modulo(prime, scheme.root_order, scheme.roots)
        if residue is None:
            return None

        def side(rows: Matrix) -> ModularMatrix:
            terms = sorted({term for row in rows for term in row})
            column = {term: position for position, term in enumerate(terms)}
            coefficients = np.zeros((len(rows), len(terms)), np.int64)
            for target, row in zip(coefficients, rows, strict=True):
                target[[column[term] for term in row]] = [residue(c) for c in row.values()]
            return ModularMatrix(coefficients, *np.array(terms, np.int64).reshape(-1, 2).T)

        try:
            return cls(residue, *map(side, scheme.sides))
        except ValueError:  # From pow: a denominator has no inverse.
            return None

    @property
    def prime(self) -> int:
        return self.residue.modulus

    def computes(self, table: JoinTable) -> bool:
        """Whether the product is the table, plus positive powers of x."""
        if table.denominator % self.prime == 0:
            return False
        terms = {(a, b, c, 0, r) for a, b, c, value in table.terms() if (r := self.residue(value))}
        return self._expansion[0] == terms

    @property
    def stride(self) -> int:
        """The error is a polynomial in x^stride."""
        return gcd(*self._expansion[1]) or 1

    @property
    def error_degree(self) -> int:
        """The degree of the error in x^stride."""
        return max(self._expansion[1], default=0) // self.stride

    @cached_property
    def _expansion(self) -> tuple[set[tuple[int, ...]], set[int]]:
        """The terms (a, b, c, e, coefficient) with e ≤ 0, and the exponents of the others."""
        exact, errors = set(), set()
        for terms in self._terms():
            is_error = terms[:, 3] > 0
            exact.update(map(tuple, terms[~is_error].tolist()))
            errors.update(terms[is_error, 3].tolist())
        return exact, errors

    def _terms(self) -> Iterator[np.ndarray]:
        """For each label a, the non-zero terms of Σ_j left[j][a]·right[j]·out[j]."""
        left, right, out, prime = self.left, self.right, self.out, self.prime
        for a in sorted(set(left.labels.tolist())):
            keys, values = [], []
            for term in np.flatnonzero(left.labels == a):
                rows = np.flatnonzero(left.coefficients[:, term])
                scaled = right.coefficients[rows] * left.coefficients[rows, term, None] % prime
                sums = matmul(scaled.T, out.coefficients[rows], prime)
                b, c = np.nonzero(sums)
                exponents = left.exponents[term] + right.exponents[b] + out.exponents[c]
                keys.append(
                    np.stack([np.full(len(b), a), right.labels[b], out.labels[c], exponents])
                )
                values.append(sums[b, c])
            yield _collected(np.hstack(keys), np.hstack(values), prime)


def _collected(keys: np.ndarray, values: np.ndarray, prime: int) -> np.ndarray:
    """A row (*key, sum) for each distinct column of keys whose values do not cancel."""
    order = np.lexsort(keys)
    keys, values = keys[:, order], values[order]
    is_first = np.ones(len(values), bool)
    is_first[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    sums = np.add.reduceat(values, np.flatnonzero(is_first)) % prime
    return np.vstack([keys[:, is_first], sums]).T[sums != 0]
