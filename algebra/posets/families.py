"""The classical lattices: their elements, listed from the bottom up, and their Hasse diagrams."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..primes import prime_factors
from ..rings import GF
from ..support.components import connected_components
from .order import Order

MAX_CHAIN = 2**22
MAX_DIVISORS = MAX_GROWN = 2**17
MAX_PARTITIONED = 10
MAX_NONCROSSING = 11
MAX_BONDED = 36  # Without isolated vertices, more would have too many bonds.
MAX_SUBSPACES = 2**15

Family = tuple[list[Any], Order]
Blocks = tuple[tuple[int, ...], ...]


def _lattice(elements: list[Any], covers: Callable[[Any], Iterable[Hashable]]) -> Family:
    position = {element: i for i, element in enumerate(elements)}
    upper = [sorted(position[y] for y in covers(x)) for x in elements]
    return elements, Order(upper, range(len(elements)), lattice=True)


def _grown_from(bottom: Any, covers: Callable[[Any], Iterable[Any]]) -> Family:
    """Build a graded lattice from its bottom, one rank at a time."""
    above: dict[Any, list[Any]] = {}
    rank = [bottom]
    while rank:
        found: dict[Any, Any] = {}  # Equal covers share one object.
        known = len(above) + len(rank)
        for x in rank:
            above[x] = [found.setdefault(y, y) for y in covers(x)]
            _check_grown(known + len(found))
        rank = sorted(found)
    return _lattice(list(above), above.__getitem__)


def _check_grown(count: int) -> None:
    if count > MAX_GROWN:
        raise LimitError(f"the lattice has more than {MAX_GROWN} elements")


def _merging(points: int, may_merge: Callable[[Blocks, int, int], bool]) -> Family:
    """The partitions that arise from the finest one by allowed merges of two blocks."""

    def merges(blocks: Blocks) -> Iterator[Blocks]:
        for i, j in combinations(range(len(blocks)), 2):
            if may_merge(blocks, i, j):
                merged = tuple(sorted(blocks[i] + blocks[j]))
                yield (*blocks[:i], merged, *blocks[i + 1 : j], *blocks[j + 1 :])

    return _grown_from(tuple((point,) for point in range(points)), merges)


def chain(length: int) -> Order:
    if length > MAX_CHAIN:
        raise LimitError(f"a chain has at most {MAX_CHAIN} elements; got {length}")
    upper = [(x + 1,) if x + 1 < length else () for x in range(length)]
    return Order(upper, range(length), lattice=True)


def divisors(n: int) -> Family:
    exponents = Counter(prime_factors(n))
    if prod(e + 1 for e in exponents.values()) > MAX_DIVISORS:
        raise LimitError(f"the number has more than {MAX_DIVISORS} divisors")
    powers = ([p**i for i in range(e + 1)] for p, e in exponents.items())
    elements = sorted(map(prod, product(*powers)))
    return _lattice(elements, lambda d: (d * p for p in exponents if n % (d * p) == 0))


def partitions(n: int) -> Family:
    if n > MAX_PARTITIONED:
        raise LimitError(f"partition lattices go up to {MAX_PARTITIONED} points; got {n}")
    return _merging(n, lambda *_: True)


def noncrossing(n: int) -> Family:
    if n > MAX_NONCROSSING:
        raise LimitError(f"noncrossing partitions go up to {MAX_NONCROSSING} points; got {n}")

    def unseparated(blocks: Blocks, i: int, j: int) -> bool:
        """Whether, with the points on a circle, both lie in the same gap of every other block."""
        a, b = blocks[i][0], blocks[j][0]
        others = (block for k, block in enumerate(blocks) if k != i and k != j)
        return all((bisect(block, a) - bisect(block, b)) % len(block) == 0 for block in others)

    return _merging(n, unseparated)


def bonds(edges: Any) -> Family:
    """Blocks are sorted if the vertices can be, and otherwise follow their first mention."""
    isolated, edges = (list(edges), edges.edges()) if hasattr(edges, "edges") else ([], edges)
    try:
        pairs = [(u, v) for u, v in edges]
        vertices = list(dict.fromkeys([*isolated, *(end for pair in pairs for end in pair)]))
    except (TypeError, ValueError):
        raise InputError(f"expected a graph, or pairs of vertices; got {edges!r:.60}") from None
    if len(vertices) > MAX_BONDED:
        raise LimitError(f"a bond lattice takes up to {MAX_BONDED} vertices; got {len(vertices)}")
    with suppress(TypeError):
        vertices = sorted(vertices)
    links = {(vertices.index(u), vertices.index(v)) for u, v in pairs}
    links |= {(v, u) for u, v in links}
    forest = len(vertices) - len(connected_components(range(len(vertices)), links))
    _check_grown(2**forest)  # Each subset of a spanning forest's edges gives another bond.
    parts, order = _merging(
        len(vertices), lambda blocks, i, j: not links.isdisjoint(product(blocks[i], blocks[j]))
    )
    return [tuple(tuple(vertices[v] for v in block) for block in part) for part in parts], order


def order_ideals(elements: Sequence[Any], order: Order) -> Family:
    _check_grown(2 ** max(Counter(order.heights).values(), default=0))  # A level is an antichain.
    below = [sum(1 << y for y in covered) for covered in order.lower]

    def extensions(ideal: int) -> Iterator[int]:
        addable = (x for x, mask in enumerate(below) if ideal & (mask | 1 << x) == mask)
        return (ideal | 1 << x for x in addable)

    ideals, lattice = _grown_from(0, extensions)
    members = (frozenset(x for i, x in enumerate(elements) if ideal >> i & 1) for ideal in ideals)
    return list(members), lattice


def subspaces(dimension: int, q: int) -> Family:
    """A subspace is the rows of its reduced echelon basis."""
    smaller, count = 0, 1
    for d in range(dimension):  # The Galois numbers' recurrence.
        smaller, count = count, 2 * count + (q**d - 1) * smaller
        if count > MAX_SUBSPACES:
            raise LimitError(f"GF({q})^{dimension} has more than {MAX_SUBSPACES} subspaces")
    field = GF(q)
    # Below three dimensions, a cover is the whole space or has one row: nothing is eliminated.
    scalars = field.array(np.arange(q if dimension > 2 else 0))
    minus = field.minus(scalars[:, None], scalars).tolist()
    times = field.times(scalars[:, None], scalars).tolist()
    whole = tuple(map(tuple, np.eye(dimension, dtype=int).tolist()))

    def eliminated(row: tuple[int, ...], by: tuple[int, ...], pivot: int) -> tuple[int, ...]:
        return tuple(minus[a][times[row[pivot]][b]] for a, b in zip(row, by, strict=True))

    def extensions(basis: Blocks) -> Iterator[Blocks]:
        if len(basis) == dimension - 1:
            yield whole
            return
        free = sorted(set(range(dimension)) - {row.index(1) for row in basis})
        for pivot in free:
            choices = [range(q) if j in free and j > pivot else [0] for j in range(dimension)]
            choices[pivot] = [1]
            for new in product(*choices):
                rows = [new, *(eliminated(row, new, pivot) for row in basis)]
                yield tuple(sorted(rows, reverse=True))

    return _grown_from((), extensions)
