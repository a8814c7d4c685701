"""The least size of a solution for each value of a sum with a cap.

An element is a polynomial in y over min-plus, where the exponent of y, its *degree*, is the sum. So
a product is a min-plus convolution, which runs over consecutive machine words. A row is:

    | begin | end | size at degree 0 | size at degree 1 | … | size at the cap |

Only the degrees in range(begin, end) are written, so a short polynomial costs little in a long row.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.jit import kernel
from .base import Array, Packed
from .dense import DenseJoin

_BEGIN, _END, _FIRST = range(3)


class SizesByTotal(Packed):
    """For sizes below `limit` in magnitude. Degrees past the cap are dropped, or count as the cap.

    A degree that no solution has starts at 2·limit. Sizes are added to that without a test, since
    all those of one solution cannot bring it below `limit`. So 3·limit must fit a machine word.
    """

    def __init__(self, limit: int, cap: int, saturates: bool) -> None:
        self.limit, self.cap, self.saturates = limit, cap, saturates
        self.dtype = np.dtype(np.int32 if 3 * limit < 1 << 31 else np.int64)
        self.length = _FIRST + 2 * (cap // 2 + 1)  # Rows are copied in words of 8 bytes.
        self.entry_bytes = self.length * self.dtype.itemsize

    def zeros(self, count: int) -> Array:
        values = np.empty((count, self.length), self.dtype)
        values[:, :_FIRST] = 0
        return values

    def powers(self, exponents: Array) -> Array:
        return self.monomials(exponents, np.zeros(len(exponents), np.int64))

    def monomials(self, sizes: Array, degrees: Array) -> Array:
        """A row with one size, at one degree up to the cap."""
        values = self.zeros(len(sizes))
        values[:, _BEGIN], values[:, _END] = degrees, degrees + 1
        values[np.arange(len(sizes)), _FIRST + degrees] = sizes
        return values

    def unpack(self, values: Array) -> list[dict[int, int]]:
        return [
            {at: row[at] for at in range(begin, end) if row[at] < self.limit}
            for begin, end, *row in values.tolist()
        ]

    def add_products(self, out: Array, o: Array, a: Array, i: Array, b: Array, j: Array) -> None:
        convolve = _convolve.for_work(len(o) * self.cap * 20e-9)
        convolve(out, o, a, i, b, j, (self.limit, self.cap, self.saturates))

    def trace(self, values: Array, gates: Array, degrees: Array) -> None:
        """Follow one best solution back through the gates of a finished `run`.

        Each row with a degree of 0 or more passes it on to the factors of one gate, and gets -1.
        """
        _trace.for_work(gates.shape[1] * 1e-6)(
            values, gates, degrees, self.cap if self.saturates else -1
        )

    def vanishing(self, values: Array) -> Array:
        return values[:, _END] == 0

    def join_dense(self, join: DenseJoin, left: Array, right: Array) -> Array:
        raise NotImplementedError("`dense_cost` offers no fast join")


@kernel
def _convolve(out: Array, o: Array, a: Array, i: Array, b: Array, j: Array, rule: tuple) -> None:
    for t in range(len(o)):
        if a[i[t], _END] - a[i[t], _BEGIN] < b[j[t], _END] - b[j[t], _BEGIN]:
            _add_product(out[o[t]], a[i[t]], b[j[t]], rule)
        else:
            _add_product(out[o[t]], b[j[t]], a[i[t]], rule)


@kernel
def _add_product(row: Array, short: Array, long: Array, rule: tuple) -> None:
    """row += short · long. The inner loop is over the row that has more degrees."""
    (limit, cap, saturates), begin, end = rule, long[_BEGIN], long[_END]
    if not short[_END] or (short[_BEGIN] + begin > cap and not saturates):
        return
    _widen(row, min(short[_BEGIN] + begin, cap), min(short[_END] + end - 1, cap + 1), 2 * limit)
    # The degrees of `long` from `beyond` on pass the cap, and `least` is their least size.
    beyond, least = np.int64(end), np.int64(2 * limit)
    for degree in range(short[_BEGIN], short[_END]):
        size, stop = short[_FIRST + degree], min(max(begin, cap + 1 - degree), end)
        if size < limit:
            _lower(row[_FIRST + degree + begin :], long[_FIRST + begin : _FIRST + stop], size)
            if saturates and stop < end:
                for at in range(stop, beyond):
                    least = min(least, long[_FIRST + at])
                beyond, row[_FIRST + cap] = stop, min(row[_FIRST + cap], least + size)


@kernel
def _lower(out: Array, sizes: Array, more: Any) -> None:
    for at in range(len(sizes)):
        out[at] = min(out[at], out.dtype.type(sizes[at] + more))


@_lower.plain_form
def _(out: Array, sizes: Array, more: Any) -> None:
    np.minimum(out[: len(sizes)], sizes + more, out=out[: len(sizes)])


@kernel
def _widen(row: Array, begin: int, end: int, absent: int) -> None:
    """Make these degrees part of the row's range."""
    if not row[_END]:
        row[_BEGIN] = row[_END] = begin
    row[_FIRST + begin : _FIRST + row[_BEGIN]] = absent
    row[_FIRST + row[_END] : _FIRST + end] = absent
    row[_BEGIN], row[_END] = min(row[_BEGIN], begin), max(row[_END], end)


@kernel
def _trace(values: Array, gates: Array, degrees: Array, saturated: int) -> None:
    for gate in range(gates.shape[1] - 1, -1, -1):
        o, i, j = gates[0, gate], gates[1, gate], gates[2, gate]
        if degrees[o] >= 0:
            size, or_more = values[o, _FIRST + degrees[o]], degrees[o] == saturated
            first, second = _split(values[i], values[j], degrees[o], or_more, size)
            if first >= 0:
                degrees[o], degrees[i], degrees[j] = -1, first, second


@kernel
def _split(a: Array, b: Array, degree: int, or_more: bool, size: int) -> tuple[int, int]:
    """A degree of each row, such that the two add up to this degree and size; or else -1."""
    for first in range(max(a[_BEGIN], degree + 1 - b[_END]), a[_END]):
        end = b[_END] if or_more else degree - first + 1
        for second in range(max(b[_BEGIN], degree - first), end):
            if np.int64(a[_FIRST + first]) + b[_FIRST + second] == size:
                return int(first), int(second)
    return -1, -1
