"""Linear algebra modulo a prime below 2^31, on int64 matrices of residues."""

from __future__ import annotations

import numpy as np

from .vectors import Matrix, integer_multiple

LARGEST_PRIME = 2**31 - 1


def eliminate(matrix: np.ndarray, row: np.ndarray, prime: int) -> np.ndarray:
    """Clear the column of a row's first non-zero entry, by subtracting multiples of that row."""
    pivot = np.flatnonzero(row)[0]
    monic = row * pow(int(row[pivot]), -1, prime) % prime
    return (matrix - matrix[:, pivot, None] * monic) % prime


def matrix_rank(matrix: np.ndarray, prime: int) -> int:
    rank = 0
    while len(matrix := matrix[matrix.any(axis=1)]):
        matrix = eliminate(matrix[1:], matrix[0], prime)
        rank += 1
    return rank


def are_surely_independent(vectors: Matrix, length: int) -> bool:
    """Whether rational vectors are independent modulo a prime, which proves that they are.

    False proves nothing. This is far quicker than exact elimination.
    """
    residues = [[x % LARGEST_PRIME for x in integer_multiple(v, length)] for v in vectors]
    matrix = np.array(residues, np.int64).reshape(len(vectors), length)
    return matrix_rank(matrix, LARGEST_PRIME) == len(vectors)


def matmul(first: np.ndarray, second: np.ndarray, prime: int) -> np.ndarray:
    """Multiply two matrices. The first is split into 16-bit halves, so that sums fit int64."""
    assert len(second) <= 2**16
    high, low = (np.einsum("ij,jk->ik", half, second) % prime for half in divmod(first, 2**16))
    return ((high << 16) + low) % prime


class ModularSpan:
    """A subspace that grows. `rows` is its basis, in reduced echelon form."""

    def __init__(self, length: int, prime: int) -> None:
        self.rows, self.prime = np.zeros((0, length), np.int64), prime
        self._pivots: list[int] = []

    def add(self, values: np.ndarray) -> bool:
        """Add an array's entries as one vector, and say whether that enlarged the span."""
        vector, prime = values.ravel(), self.prime
        rest = (vector - matmul(vector[None, self._pivots], self.rows, prime)[0]) % prime
        if not rest.any():
            return False
        pivot = int(np.flatnonzero(rest)[0])
        monic = rest * pow(int(rest[pivot]), -1, prime) % prime
        self.rows = np.vstack([eliminate(self.rows, monic, prime), monic])
        self._pivots.append(pivot)
        return True
