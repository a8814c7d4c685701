"""The zeta and Möbius transforms: §3.2, and the partial orders of §4.4 and §5."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ....algebra import ZZ, Poset, mobius, zeta
from ....solver.textbook.tables.joins import order_of
from ...checks.identity import check_identity
from ...checks.small import SmallOrder
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.bounds import operations, within
from ..harness.comparisons import Parts, at_shapes, conjunction, for_all_orders, transform_is
from ..harness.splits import counters
from ..reference import sums as by
from ..reference.domination import MIXED, TOTAL_DOMINATING, Domination, at_least, finite


def matches_definition(
    order: SmallOrder, k: int, poset: Poset | None = None, extra: Sequence[int] = ()
) -> Verdict:
    """Both transforms on P^k, with `extra` axes that they leave alone."""
    posets = [order.poset() if poset is None else poset] * k + [None] * len(extra)
    shape, unchanged = (*[order.size] * k, *extra), [by.identity] * len(extra)
    return all_of(
        transform_is(partial(fast, posets=posets), [matrix] * k + unchanged, shape, ZZ)
        for fast, matrix in ((zeta, by.zeta_matrix(order)), (mobius, by.mobius_matrix(order)))
    )


def both_ways(poset: Poset, k: int, *extra: int) -> int:
    """The operations of the zeta transform on P^k, or of Möbius if that takes more."""
    posets, shape = [poset] * k + [None] * len(extra), (*[len(poset)] * k, *extra)
    return max(operations(lambda ring, f, t=t: t(f, posets, ring), shape) for t in (zeta, mobius))


@claim("def:6")
def definition() -> Verdict:
    """Definition 6. ζf(x) sums f(y) over y ≤ x, and μf(x) sums μ(y, x)·f(y), with the recursive
    Möbius function μ."""
    return for_all_orders(lambda order: matches_definition(order, 1), "all values in ZZ")


@claim("lem:mobiusinversion")
def inversion() -> Verdict:
    """Lemma 4. μ(ζf) = f."""

    def check(order: SmallOrder) -> Verdict:
        def round_trips(ring: Any, f: Any) -> Any:
            poset = order.poset()
            sums = zeta(f, poset, ring), by.transformed(f, [by.zeta_matrix(order)])
            return [mobius(summed, poset, ring) for summed in sums]

        return check_identity(round_trips, lambda _, f: [f, f], [order.size])

    return for_all_orders(check, "all values in ZZ")


@conjunction("prop:fastzeta")
def chains() -> Parts:
    """Proposition 5. ζ and μ on {0, …, r−1}^k take O(r^k·k) operations."""

    def check(shape: tuple[int, ...]) -> Verdict:
        return matches_definition(by.chain(shape[0]), len(shape), Poset.chain(shape[0]))

    def cost(r: int, k: int) -> int:
        return both_ways(Poset.chain(r), k)

    yield at_shapes(check, [(7,), (5, 5), (3, 3, 3), (2, 2, 2, 2, 2)], ZZ)
    yield within(1, "r^k·k", cost, {"r": [2, 3, 9], "k": [1, 2, 5]})


@claim("eq:fastmobius", "erratum:10")
def differences() -> Verdict:
    """Proposition 5's recurrence, repaired. f_i comes from f_(i+1) by differences along axis i+1,
    and f_0 is the Möbius transform of f_k."""

    def check(shape: tuple[int, ...]) -> Verdict:
        posets = [Poset.chain(r) for r in shape]
        return check_identity(
            lambda ring, f: mobius(f, posets, ring),
            lambda _, f: by.differences(f, range(len(shape))),
            [shape],
        )

    return at_shapes(check, [(4,), (2, 2), (3, 4), (3, 3, 3)], ZZ)


@conjunction("lem:fastgenericzeta")
def powers() -> Parts:
    """Lemma 5. Transforms on P in O(|P|) operations lift to P^k in O(|P|^k·k)."""

    def lifted(order: SmallOrder) -> Verdict:
        cost = partial(both_ways, order.poset())
        return within(1, "c·|P|^(k−1)·k", cost, {"k": [2, 4]}, c=cost(1), P=order.size)

    scope = "at most c·|P|^(k−1)·k operations for k = 2 and 4, where P itself takes c"
    yield for_all_orders(
        lambda order: matches_definition(order, 2), "all values in ZZ on P²", up_to=4
    )
    yield for_all_orders(lifted, scope)


@conjunction("prop:tdszeta")
def two_chains() -> Parts:
    """Proposition 6. ζ and μ for total dominating set's two 2-chains take O(4^k·k) operations."""
    order, poset = SmallOrder(4, ((0, 1), (2, 3))), order_of(counters(TOTAL_DOMINATING))
    checks = (matches_definition(order, k, poset) for k in (1, 2, 3))
    yield all_of(checks, "all values in ZZ, k ≤ 3")
    yield within(1, "4^k·k", partial(both_ways, poset), {"k": [1, 2, 4, 8]})


@conjunction("prop:mytransform")
def top_label() -> Parts:
    """Proposition 7. With |≥ℓ| above the rest of its side, ζ and μ on tables with |I| further
    indices take O(s^k·k·|I|) operations."""
    problems = [MIXED, Domination(at_least(3), finite(0)), Domination(at_least(2), at_least(1))]
    checks = (
        matches_definition(problem.order(), 2, order_of(counters(problem)), [2])
        for problem in problems
    )

    def cost(s: int, k: int, indices: int) -> int:
        return both_ways(order_of(counters(Domination(at_least(s - 2), finite(0)))), k, indices)

    yield all_of(checks, f"all values in ZZ, k = 2, |I| = 2, for {', '.join(map(str, problems))}")
    yield within(1, "s^k·k·I", cost, {"s": [3, 5, 9], "k": [1, 2, 4], "I": [1, 5]})
