"""What the textbook engine's fast join costs, at bags too large to run.

A filtered join overtakes the direct one only at dozens of vertices. So its operations are summed
from those on one vertex, as in the proof of Theorem 2, and that sum must equal the real count
wherever the join is small enough to run.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement, product
from math import factorial, prod

from ....algebra import combined_product, mobius, zeta
from ....algebra.products.axes import Axis
from ....algebra.products.bases import fourier_lengths
from ....solver.textbook.tables import joins
from ....solver.textbook.tables.joins import Counters, LabelBlock
from ...core.verdict import Verdict, all_of
from ..reference.domination import Domination, describe
from .bounds import METHOD, evaluate, operations, within
from .splits import counters, one_for_each_table

BAGS, ORDERS = (1, 2, 5, 20, 80), (6, 30, 1000)  # The values of k and of n.
RUN_BAGS, RUN_SIZES = (1, 2, 3), (1, 2, 9)


def join_within(
    problems: Sequence[Domination], constant: int, formula: str, sizes: str = "1"
) -> Verdict:
    """The join takes at most constant·formula operations. `sizes` says how many sizes it has."""
    unit = f"operations to join {describe(problems)},"
    ranges = {"k": BAGS, "n": ORDERS} if "n" in formula else {"k": BAGS}

    def check(problem: Domination) -> Verdict:
        def cost(k: int, n: int = 0) -> int:
            return join_operations(problem, k, evaluate(sizes, k=k, n=n))

        bounded = within(constant, formula, cost, ranges, unit, **problem.symbols)
        return bounded.given(problem=str(problem))

    distinct = one_for_each_table(problems)
    return all_of([*map(sum_is_exact, distinct), *map(check, distinct)])


def sum_is_exact(problem: Domination) -> Verdict:
    scope = (
        "a join's operations are summed from those on one vertex, which gives the textbook "
        f"engine's exact count for k ≤ {RUN_BAGS[-1]} with {', '.join(map(str, RUN_SIZES))} sizes"
    )
    for k, sizes in product(RUN_BAGS, RUN_SIZES):
        real, summed = counted_operations(problem, k, sizes), join_operations(problem, k, sizes)
        if real != summed:
            found = {"problem": str(problem), "k": k, "sizes": sizes}
            detail = f"the join takes {real:,} operations, but the paper's steps take {summed:,}"
            return Verdict("refuted", METHOD, scope, found, detail)
    return Verdict("proved", METHOD, scope)


@cache
def counted_operations(problem: Domination, k: int, sizes: int) -> int:
    """Run the join, and count."""
    shape = (len(problem.states),) * k + (sizes,)
    return operations(
        lambda ring, f, g: joins.fast_join(f, g, counters(problem), ring), shape, shape
    )


def join_operations(problem: Domination, k: int, sizes: int) -> int:
    """Add up the zeta and Möbius transforms along each vertex's axis, and the convolutions."""
    s, sides = len(problem.states), counters(problem)
    lines = k * s**k // s * sizes
    return lines * _zetas_and_mobius(sides) + _convolutions(
        joins.blocks_of(sides), k, _padded(sizes)
    )


@cache
def _convolutions(blocks: tuple[LabelBlock, ...], k: int, padded: int) -> int:
    """The join makes one convolution for each way to give every vertex a block of labels."""
    block_counts = map(Counter, combinations_with_replacement(blocks, k))
    return sum(
        factorial(k) // prod(map(factorial, counts.values())) * _convolution(counts, padded)
        for counts in block_counts
    )


def _convolution(counts: Counter[LabelBlock], padded: int) -> int:
    """Each rank takes three DFTs along each axis that adds. Ranks are multiplied term by term."""
    entries = padded * prod(len(block.labels) ** n for block, n in counts.items())
    ranks = 1 + sum(n * (len(b.labels) - 1) for b, n in counts.items() if b.addition == "filter")
    axes = [(len(block.labels), n) for block, n in counts.items() if block.addition]
    axes += [(padded, 1)] * (padded > 1)
    transforms = sum(n * _three_dfts(length, entries * ranks // length) for length, n in axes)
    divisions = entries * ranks if axes else 0
    return transforms + entries * ranks**2 + divisions


def _three_dfts(length: int, lines: int) -> int:
    """The powers of the root are made once, and then each line costs the same."""
    one, two = _cyclic(length, 1), _cyclic(length, 2)
    products_and_divisions = 2 * length * lines
    return one + (two - one) * (lines - 1) - products_and_divisions


@cache
def _cyclic(length: int, lines: int) -> int:
    shape, axes = (length, lines), ["cyclic", None]
    return operations(lambda ring, f, g: combined_product(f, g, axes, ring), shape, shape)


@cache
def _zetas_and_mobius(sides: Counters) -> int:
    order = joins.order_of(sides)
    return sum(
        operations(lambda ring, f, transform=transform: transform(f, order, ring), (len(order),))
        for transform in (zeta, zeta, mobius)
    )


def _padded(sizes: int) -> int:
    lengths = fourier_lengths([Axis("padded", sizes)], lambda length: True)
    return lengths[0] if lengths and sizes > 1 else 1
