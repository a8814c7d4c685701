"""§3.1 and §3.2: the convolution theorems, and the covering product."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any

from ....algebra import (
    ZZ,
    Poset,
    combined_product,
    convolve,
    covering_product,
    dft,
    inverse_dft,
    mobius,
    zeta,
)
from ...checks.identity import check_identity
from ...checks.small import SmallOrder
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.bounds import operations, within
from ..harness.comparisons import (
    FIELD,
    Parts,
    Shape,
    at_shapes,
    conjunction,
    for_all_orders,
    product_is,
)
from ..reference import sums as by


@claim("lem:multidimconv")
def convolution_theorem() -> Verdict:
    """Lemma 2. The inverse DFT of DFT(A)·DFT(B) is the cyclic convolution of A and B, also when
    the axes have different moduli."""

    def through_dft(ring: Any, f: Any, g: Any) -> Any:
        return inverse_dft(dft(f, ring) * dft(g, ring), ring)

    def check(shape: Shape) -> Verdict:
        cyclic = [by.modulo(r) for r in shape]
        shipped = product_is(lambda ring, f, g: convolve(f, g, ring), cyclic, shape)
        return all_of([product_is(through_dft, cyclic, shape), shipped])

    return at_shapes(check, [(1,), (2,), (5,), (7,), (8,), (3, 3), (2, 3), (4, 3), (2, 2, 2)])


@conjunction("lem:combinedconv")
def combined_convolution() -> Parts:
    """Lemma 3. A convolution that is cyclic on R entries and not cyclic on l axes of Q entries
    takes O(R·Q·2^l·(log R + log Q + l)) operations."""

    def agrees(shape: Shape, cyclic: tuple[bool, ...]) -> Verdict:
        axes = [by.modulo(r) if wraps else by.plus for r, wraps in zip(shape, cyclic, strict=True)]
        return product_is(lambda ring, f, g: convolve(f, g, ring, cyclic), axes, shape)

    def check(shape: Shape) -> Verdict:
        choices = product((True, False), repeat=len(shape))
        return all_of(agrees(shape, cyclic) for cyclic in choices if len(set(cyclic)) == 2)

    def cost(r: int, q: int, axes: int) -> int:
        shape, cyclic = (r, *[q] * axes), [True, *[False] * axes]
        return operations(lambda ring, f, g: convolve(f, g, ring, cyclic), shape, shape)

    sizes = {"R": [3, 64], "q": [2, 5, 16], "l": [1, 2]}
    yield at_shapes(check, [(2, 3), (3, 4), (2, 2, 2)])
    yield within(9, "R·Q·2^l·(log R + log Q + l), Q = q^l,", cost, sizes)


@conjunction("cor:noncyclicconv")
def non_cyclic_convolution() -> Parts:
    """Corollary 1. A non-cyclic convolution on l axes of Q entries in all takes
    O(Q·2^l·(log Q + l)) operations."""

    def fast(ring: Any, f: Any, g: Any) -> Any:
        return convolve(f, g, ring, cyclic=False)

    def cost(q: int, axes: int) -> int:
        return operations(fast, (q,) * axes, (q,) * axes)

    shapes = [(1,), (2,), (3,), (7,), (2, 3), (3, 3), (2, 2, 2)]
    yield at_shapes(lambda shape: product_is(fast, [by.plus] * len(shape), shape), shapes)
    yield within(10, "Q·2^l·(log Q + l), Q = q^l,", cost, {"q": [2, 5, 16, 32], "l": [1, 2, 3]})


def through_zeta(order: SmallOrder) -> Callable[..., Any]:
    poset = order.poset()
    return lambda ring, f, g: mobius(zeta(f, poset, ring) * zeta(g, poset, ring), poset, ring)


@conjunction("lem:coverprod", "erratum:11")
def covering_product_lemma() -> Parts:
    """Lemma 6, repaired. If any two elements with an upper bound have a least one, then
    μ(ζf·ζg)(x) sums f(a)·g(b) over a ∨ b = x. Under the printed hypothesis, it sums over the pairs
    that have x as a minimal upper bound."""

    def with_joins(order: SmallOrder, k: int) -> Verdict:
        axes = [by.least_upper_bound(order)] * k
        return product_is(through_zeta(order), axes, (order.size,) * k, ZZ)

    def with_minimal_bounds(order: SmallOrder) -> Verdict:
        def definition(_: Any, f: Any, g: Any) -> list[Any]:
            pairs = list(product(range(order.size), repeat=2))
            return [
                sum(f[a] * g[b] for a, b in pairs if x in by.minimal_upper_bounds(order, a, b))
                for x in range(order.size)
            ]

        def shipped(ring: Any, f: Any, g: Any) -> Any:
            return covering_product(f, g, order.poset(), ring)

        return check_identity(shipped, definition, [order.size] * 2)

    repaired, printed = by.bounded_pairs_have_joins, by.down_sets_are_semilattices
    yield for_all_orders(lambda o: with_joins(o, 1), "all values in ZZ on P", repaired)
    yield for_all_orders(lambda o: with_joins(o, 2), "all values in ZZ on P²", repaired, 4)
    yield for_all_orders(with_minimal_bounds, "the form with minimal upper bounds", printed)


@conjunction("cor:mobiusjoin")
def max_product() -> Parts:
    """Corollary 2. The product over the coordinate-wise maximum on {0, …, r−1}^k takes O(r^k·k)
    operations."""

    def fast(ring: Any, f: Any, g: Any) -> Any:
        return covering_product(f, g, Poset.chain(len(f)), ring)

    def cost(r: int, k: int) -> int:
        return operations(fast, (r,) * k, (r,) * k)

    shapes = [(6,), (4, 4), (3, 3, 3), (2, 2, 2, 2)]
    yield at_shapes(lambda shape: product_is(fast, [max] * len(shape), shape, ZZ), shapes, ZZ)
    yield within(4, "r^k·k", cost, {"r": [2, 3, 5], "k": [1, 2, 4, 7]})


@conjunction("thrm:generalmobiousjoin", "erratum:16")
def covering_and_convolution() -> Parts:
    """Theorem 1, with Lemma 6's repaired hypothesis. The product that takes ∨ on P^k and adds on
    a fixed number of axes with Q entries takes O(|P|^k·Q·(k + log Q)) operations."""

    def check(order: SmallOrder, k: int, sums: Shape) -> Verdict:
        axes = [order.poset()] * k + ["padded"] * len(sums)
        return product_is(
            lambda ring, f, g: combined_product(f, g, axes, ring),
            [by.least_upper_bound(order)] * k + [by.plus] * len(sums),
            (order.size,) * k + sums,
        )

    def cost(r: int, k: int, q: int) -> int:
        shape, axes = (*[r] * k, q), [*[Poset.chain(r)] * k, "padded"]
        return operations(lambda ring, f, g: combined_product(f, g, axes, ring), shape, shape)

    repaired, values = by.bounded_pairs_have_joins, f"all values in {FIELD} on"
    yield for_all_orders(lambda o: check(o, 1, (2,)), f"{values} P×2", repaired)
    yield for_all_orders(lambda o: check(o, 2, (2, 2)), f"{values} P²×2×2", repaired, 2)
    yield within(22, "r^k·Q·(k + log Q)", cost, {"r": [2, 3], "k": [1, 3, 6], "Q": [2, 9, 128]})
