"""The paper's sums, spelled out term by term. Nothing here calls the code under test.

They use the entries' own operators, so they serve integers and indeterminates alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from math import prod
from operator import add

import numpy as np
from sympy import primitive_root

from ...checks.small import SmallOrder

Operation = Callable[[int, int], int | None]
Matrix = Callable[[int, int], int]

plus: Operation = add
P = 13441  # A prime "chosen appropriately": P − 1 = 2^7·3·5·7.


def joined(f: np.ndarray, g: np.ndarray, operations: Sequence[Operation]) -> np.ndarray:
    """h(c) = Σ f(a)·g(b) over a∘b = c, with an operation for each axis. Overflow is dropped."""
    cells = [
        [(a, b, c) for a in range(n) for b in range(n) if (c := operation(a, b)) in range(n)]
        for n, operation in zip(f.shape, operations, strict=True)
    ]
    h = np.zeros(f.shape, object)
    for choice in product(*cells):
        a, b, c = (tuple(cell[place] for cell in choice) for place in range(3))
        h[c] += f[a] * g[b]
    return h


def transformed(f: np.ndarray, matrices: Sequence[Matrix]) -> np.ndarray:
    """g(x) = Σ_y ∏ matrices[i](x_i, y_i) · f(y)."""
    g = np.zeros(f.shape, object)
    for x, y in product(np.ndindex(f.shape), repeat=2):
        if weight := prod(entry(i, j) for entry, i, j in zip(matrices, x, y, strict=True)):
            g[x] += weight * f[y]
    return g


def ranked_join(
    f: np.ndarray, g: np.ndarray, wrapping: Operation, as_printed: bool = False
) -> np.ndarray:
    """Join tables that are 0 except at their own rank ι = Σc, and read the result at its own rank.

    As printed, the right table is read at ι_i, where it should be at ι_r = ι_i − ι_l.
    """
    h = np.zeros(f.shape, object)
    for a, b in product(np.ndindex(f.shape), repeat=2):
        c = tuple(wrapping(x, y) or 0 for x, y in zip(a, b, strict=True))
        if sum(a) <= sum(c) and sum(b) == (sum(c) if as_printed else sum(c) - sum(a)):
            h[c] += f[a] * g[b]
    return h


def differences(f: np.ndarray, axes: Iterable[int]) -> np.ndarray:
    """Along each axis in turn, subtract from every entry the one before it."""
    for axis in axes:
        f = np.diff(f, axis=axis, prepend=0)
    return f


def identity(x: int, y: int) -> int:
    return int(x == y)


def same(a: int, b: int) -> int | None:
    return a if a == b else None


def modulo(r: int) -> Operation:
    return lambda a, b: (a + b) % r


def root(r: int, p: int = P) -> int:
    generator = primitive_root(p)
    assert generator is not None
    return pow(int(generator), (p - 1) // r, p)


def dft_matrix(r: int, p: int = P) -> Matrix:
    omega = root(r, p)
    return lambda i, j: pow(omega, i * j, p)


def inverse_dft_matrix(r: int, p: int = P) -> Matrix:
    omega = root(r, p)
    return lambda i, j: pow(r, -1, p) * pow(omega, -i * j, p)


def zeta_matrix(order: SmallOrder) -> Matrix:
    return lambda x, y: int(order.leq(y, x))


def mobius_matrix(order: SmallOrder) -> Matrix:
    @cache
    def mu(x: int, y: int) -> int:
        between = (z for z in range(order.size) if z != x and order.leq(x, z) and order.leq(z, y))
        return 1 if x == y else -sum(mu(z, y) for z in between)

    return lambda x, y: mu(y, x)


def chain(r: int) -> SmallOrder:
    return SmallOrder(r, tuple((x, y) for y in range(r) for x in range(y)))


def minimal_upper_bounds(order: SmallOrder, a: int, b: int) -> list[int]:
    bounds = [x for x in range(order.size) if order.leq(a, x) and order.leq(b, x)]
    return [x for x in bounds if not any(y != x and order.leq(y, x) for y in bounds)]


def least_upper_bound(order: SmallOrder) -> Operation:
    def join(a: int, b: int) -> int | None:
        bounds = minimal_upper_bounds(order, a, b)
        return bounds[0] if len(bounds) == 1 else None

    return join


def bounded_pairs_have_joins(order: SmallOrder) -> bool:
    """The repaired hypothesis of Lemma 6."""
    pairs = product(range(order.size), repeat=2)
    return all(len(minimal_upper_bounds(order, a, b)) <= 1 for a, b in pairs)


def down_sets_are_semilattices(order: SmallOrder) -> bool:
    """The printed one: below any element, every pair has a least upper bound."""
    return all(
        sum(order.leq(bound, top) for bound in minimal_upper_bounds(order, a, b)) <= 1
        for a, b, top in product(range(order.size), repeat=3)
    )
