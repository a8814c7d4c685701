"""Fast joins in characteristic 2, where the compiler's roots of unity of even order are missing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import product, starmap
from operator import ixor

import numpy as np

from ..errors import InputError
from ..rings.binary_field import GF_2_64 as FIELD
from ..tables.table import JoinTable
from ..transforms.extrapolation import extrapolation_weights
from ..transforms.yates import yates

Matrix = Sequence[Sequence[int]]

CYCLE_TABLE = JoinTable(
    ["0", "1_1", "2", "1_2"],
    [
        ["0", "1_1", "2", "1_2"],
        ["1_1", "2", None, None],
        ["2", None, None, None],
        ["1_2", None, None, "2"],
    ],
)
"""A vertex's degree in a set of cycles and, at degree 1, its edge's side of the cut."""


class BinaryJoin:
    """A join of rank s over GF(2^64): evaluate at s points, multiply, interpolate and filter.

    points[j][a] is label a's value at point j. The product of two labels' values must be the
    values of a∘b, plus those of labels whose degree is below the two degrees' sum. Count-and-filter
    removes these: weigh each label by x^degree, and keep the lowest power of x.
    """

    def __init__(self, table: JoinTable, points: Matrix, degrees: Sequence[int]) -> None:
        self.points, self.degrees, self.inverse = points, degrees, _inverse(points)
        self.error_degree = 0
        for a, b, c in product(range(len(table)), repeat=3):
            values = [FIELD.mul(point[a], point[b]) for point in points]
            coefficient = reduce(FIELD.add, map(FIELD.mul, self.inverse[c], values))
            excess = degrees[a] + degrees[b] - degrees[c]
            wanted = int(table.cells[a][b] == c)
            if (coefficient and excess < 0) or wanted != (0 if excess else coefficient):
                raise InputError(f"these points do not give {table.labels[a]}∘{table.labels[b]}")
            self.error_degree = max(self.error_degree, excess if coefficient else 0)

    def passes(self, vertices: int) -> int:
        """How many times a join on this many vertices transforms its tables."""
        return self.error_degree * vertices + 1

    def join(
        self,
        f: np.ndarray,
        g: np.ndarray,
        vertices: int,
        multiply: Callable[[np.ndarray, np.ndarray], np.ndarray] = FIELD.times,
    ) -> np.ndarray:
        """Return h with h[c] = Σ f[a]·g[b] over a∘b = c, on the first `vertices` axes.

        The tables are uint64. `multiply` is any bilinear map on the remaining axes: it gets both
        tables with the vertices' axes flattened into one.
        Complexity: O(passes · vertices · s^(vertices+1)) field operations.

        >>> f = np.array([0, 1, 0, 2], np.uint64)
        >>> binary_join(CYCLE_TABLE).join(f, f, 1).tolist()
        [0, 0, 5, 0]
        """
        axes = f.shape[:vertices]

        def at(x: int, weight: int) -> np.ndarray:
            powers = [FIELD.power(x, degree) for degree in self.degrees]
            forward = [list(map(FIELD.mul, point, powers)) for point in self.points]
            backward = [
                [FIELD.mul(FIELD.inverse(power), entry) for entry in row]
                for row, power in zip(self.inverse, powers, strict=True)
            ]
            h = multiply(
                *(_transform(t, forward, vertices).reshape(-1, *t.shape[vertices:]) for t in (f, g))
            )
            h = _transform(h.reshape(axes + h.shape[1:]), backward, vertices)
            return FIELD.scale(weight, h)

        return reduce(ixor, starmap(at, _extrapolation(self.passes(vertices))))


def is_cycle_table(table: JoinTable) -> bool:
    """Whether it is CYCLE_TABLE, whatever its labels are called."""
    return table.cells == CYCLE_TABLE.cells


def has_binary_join(table: JoinTable) -> bool:
    return is_cycle_table(table) or all(row[a] == a for a, row in enumerate(table.cells))


@cache
def binary_join(table: JoinTable) -> BinaryJoin:
    """The fast join of CYCLE_TABLE, or of a table whose labels are all idempotent."""
    if is_cycle_table(table):
        # The algebra is F[L,R]/(LR, L²+R²), with 1_1 = L, 1_2 = R and 2 = L². Two conics with those
        # leading terms meet in (1,0), (x,0), (0,1), (0,x). There 2 stands as L(L+x); x is 0b10.
        points = [[1, 1, 0b11, 0], [1, 0b10, 0, 0], [1, 0, 0, 1], [1, 0, 0, 0b10]]
        return BinaryJoin(table, points, degrees=[0, 1, 2, 1])
    labels = range(len(table))
    zeta = [[int(table.cells[a][above] == above) for a in labels] for above in labels]
    return BinaryJoin(table, zeta, degrees=[0] * len(table))


def _transform(table: np.ndarray, matrix: Matrix, axes: int) -> np.ndarray:
    if not table.size or not FIELD.worth_compiling(table.size * axes * 2):
        return yates(table, [matrix] * axes, FIELD)
    from ..kernels.binary_kernels import transform

    values = table.flatten()
    transform(values, np.array(matrix, np.uint64), axes)
    return values.reshape(table.shape)


@cache
def _extrapolation(count: int) -> list[tuple[int, int]]:
    """Pairs (x, w) such that Σ w·p(x) = p(0) for every polynomial p of degree below `count`."""
    nodes = range(1, count + 1)
    return list(zip(nodes, extrapolation_weights(FIELD, nodes), strict=True))


def _inverse(matrix: Matrix) -> Matrix:
    size = len(matrix)
    rows = [[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for column in range(size):
        found = next((i for i in range(column, size) if rows[i][column]), None)
        if found is None:
            raise InputError("these points do not tell the labels apart")
        scale = FIELD.inverse(rows[found][column])
        pivot = [FIELD.mul(scale, entry) for entry in rows.pop(found)]
        rows = [
            [e ^ FIELD.mul(row[column], p) for e, p in zip(row, pivot, strict=True)] for row in rows
        ]
        rows.insert(column, pivot)
    return [row[size:] for row in rows]
