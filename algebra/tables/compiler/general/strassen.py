"""Strassen's algorithm, and tables whose cells are those of a matrix product."""

from __future__ import annotations

from itertools import product

from ...schemes.scheme import Scheme
from ...table import Triples

# The entries of a 2×2 matrix are numbered row by row.
_STRASSEN = Scheme.constant(
    [{0: 1, 3: 1}, {2: 1, 3: 1}, {0: 1}, {3: 1}, {0: 1, 1: 1}, {2: 1, 0: -1}, {1: 1, 3: -1}],
    [{0: 1, 3: 1}, {0: 1}, {1: 1, 3: -1}, {2: 1, 0: -1}, {3: 1}, {0: 1, 1: 1}, {2: 1, 3: 1}],
    [{0: 1, 3: 1}, {2: 1, 3: -1}, {1: 1, 3: 1}, {0: 1, 2: 1}, {0: -1, 1: 1}, {3: 1}, {0: 1}],
)


def matrix_units(triples: Triples) -> Scheme | None:
    """Strassen's scheme, if the cells are those of a matrix product: (i, j)∘(j, k) = (i, k)."""
    i, j, k = (_index(triples, *sides) for sides in ((0, 2), (0, 1), (1, 2)))
    height, inner, width = shape = [len(set(part.values())) for part in (i, j, k)]
    cell = {(i[a], j[a], k[b]): (a, b, c) for a, b, c in triples}
    if min(shape) < 2 or not len(cell) == len(triples) == height * inner * width:
        return None
    left = [cell[i, j, 0][0] for i in range(height) for j in range(inner)]
    right = [cell[0, j, k][1] for j in range(inner) for k in range(width)]
    out = [cell[i, 0, k][2] for i in range(height) for k in range(width)]
    if {(left[a], right[b], out[c]) for a, b, c in _cells(*shape).values()} != set(triples):
        return None
    scheme = matrix_product(*shape).renamed(left, right, out)
    return scheme.after(
        f"The cells are those of a {height}×{inner} by {inner}×{width} matrix product. "
        f"Strassen's algorithm does it in {scheme.rank} products."
    )


def _index(triples: Triples, side: int, partner: int) -> dict[int, int]:
    """Number the labels of one side by the least label that they meet on another."""
    least = {t[side]: t[partner] for t in sorted(triples, key=lambda t: -t[partner])}
    kinds = sorted(set(least.values()))
    return {label: kinds.index(met) for label, met in least.items()}


def matrix_product(height: int, inner: int, width: int) -> Scheme:
    """Strassen's recursion on the even part, and the odd border directly. Entries go by rows."""
    cells = _cells(height, inner, width)
    halves = h, n, w = height // 2, inner // 2, width // 2
    if not all(halves):
        return Scheme.direct(cells.values())

    def places(rows: int, columns: int, stride: int) -> list[int]:
        entries = product(range(rows), range(columns), range(2), range(2))
        return [(2 * i + di) * stride + 2 * j + dj for i, j, di, dj in entries]

    even = matrix_product(*halves).times(_STRASSEN, 4)
    even = even.renamed(places(h, n, inner), places(n, w, width), places(h, w, width))
    border = (cell for (i, j, k), cell in cells.items() if i == 2 * h or j == 2 * n or k == 2 * w)
    return Scheme.sum([even, Scheme.direct(border)])


def _cells(height: int, inner: int, width: int) -> dict[tuple[int, ...], tuple[int, int, int]]:
    indices = product(range(height), range(inner), range(width))
    return {(i, j, k): (i * inner + j, j * width + k, i * width + k) for i, j, k in indices}
