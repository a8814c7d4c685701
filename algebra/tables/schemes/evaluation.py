"""Run a scheme modulo a prime, as a weighted sum of plain joins at several values of x."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count

import numpy as np

from ...kernels.circuits import LinearCircuit, residue_circuit
from ...rings import IntegersMod
from ...support.jit import worth_compiling
from ...transforms.extrapolation import extrapolation_weights
from ...transforms.yates import run_circuits
from .modular import ModularScheme

Multiply = Callable[[np.ndarray, np.ndarray], np.ndarray]
_SECONDS_PER_OPERATION = 1e-7  # On Python's integers.


class ResidueJoin:
    """Joins residues by a scheme modulo one prime, and keeps the circuits that it builds."""

    def __init__(self, scheme: ModularScheme, labels: int) -> None:
        self.scheme, self.labels = scheme, labels
        self.ring = IntegersMod(scheme.prime)
        self._circuits: dict[tuple[int, int], list[LinearCircuit]] = {}

    def join(
        self, f: np.ndarray, g: np.ndarray, vertices: int, multiply: Multiply | None
    ) -> np.ndarray:
        """As FastJoin.join_residues, for at least one vertex and one product."""
        ring, rank = self.ring, len(self.scheme.left.coefficients)
        degree = self.scheme.error_degree * vertices
        kind = np.uint32 if self._wants_kernel(max(f.size, g.size), vertices) else object
        f, g = f.astype(kind, copy=False), g.astype(kind, copy=False)

        def joined_at(point: int, weight: int) -> np.ndarray:
            left, right, out, weighted = self._at(point, weight)
            sides = [left] * vertices, [right] * vertices, [weighted] + [out] * (vertices - 1)
            if kind is np.uint32 and not multiply and f.shape == g.shape and f.size:
                from ...kernels.residues import convolve_residues

                return convolve_residues(f, g, sides, ring.modulus)
            f_hat, g_hat = (
                run_circuits(values, circuits, ring).reshape(
                    rank**vertices, *values.shape[vertices:]
                )
                for values, circuits in zip((f, g), sides[:2], strict=True)
            )
            if multiply:
                operands = (values.astype(np.uint32, copy=False) for values in (f_hat, g_hat))
                product = multiply(*operands).astype(kind, copy=False)
            else:
                product = ring.times(f_hat, g_hat)
            del f_hat, g_hat
            product = product.reshape((rank,) * vertices + product.shape[1:])
            return run_circuits(product, sides[2], ring, overwrite=True)

        parts = (joined_at(*node) for node in _nodes(degree, self.scheme.stride, ring.modulus))
        total = next(parts)
        for part in parts:
            total = ring.plus(total, part)
        return total.astype(np.uint32, copy=False)

    def _wants_kernel(self, entries: int, vertices: int) -> bool:
        rank = len(self.scheme.left.coefficients)
        transformed = entries * max(rank, self.labels) ** vertices // self.labels**vertices
        points = self.scheme.error_degree * vertices + 1
        operations = 3 * points * vertices * transformed * self.labels
        return worth_compiling(operations * _SECONDS_PER_OPERATION)

    def _at(self, point: int, weight: int) -> list[LinearCircuit]:
        """The circuits of left, right, out, and out times the weight."""
        if (point, weight) not in self._circuits:
            scheme, prime = self.scheme, self.scheme.prime
            sides = scheme.left, scheme.right, scheme.out
            left, right, out = (side.at(point, prime, self.labels) for side in sides)
            self._circuits[point, weight] = [
                residue_circuit(matrix.tolist(), prime)
                for matrix in (left, right, out.T, out.T * weight % prime)
            ]
        return self._circuits[point, weight]


@lru_cache(maxsize=1024)
def _nodes(degree: int, stride: int, prime: int) -> list[tuple[int, int]]:
    """Points and Lagrange weights that give the constant term of a polynomial in x^stride."""
    points: dict[int, int] = {}
    candidates: Iterator[int] = count(1)
    while len(points) <= degree:
        point = next(candidates)
        points.setdefault(pow(point, stride, prime), point)
    weights = extrapolation_weights(IntegersMod(prime), list(points))
    return list(zip(points.values(), weights, strict=True))
