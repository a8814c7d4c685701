"""Compare a function of tables with its definition."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import wraps
from typing import Any

from ....algebra import GF
from ...checks import small
from ...checks.exhaustion import for_all
from ...checks.identity import check_identity
from ...checks.small import SmallOrder
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..reference import sums as by

FIELD = GF(by.P)
SIDES = ("the computed entry", "its defining sum")
Shape = tuple[int, ...]
Parts = Iterator[Verdict]


def conjunction(name: str, *aliases: str) -> Callable[[Callable[[], Parts]], object]:
    """As @claim, for a function that yields a verdict for each part of its statement."""
    return lambda parts: claim(name, *aliases)(wraps(parts)(lambda: all_of(list(parts()))))


def product_is(
    fast: Callable[..., Any], axes: Sequence[by.Operation], shape: Shape, ring: Any = FIELD
) -> Verdict:
    """fast(ring, f, g) is the sum over all pairs, with these operations on the axes."""
    return check_identity(
        fast, lambda _, f, g: by.joined(f, g, axes), [shape, shape], ring, names=SIDES
    )


def transform_is(
    fast: Callable[..., Any], matrices: Sequence[by.Matrix], shape: Shape, ring: Any = FIELD
) -> Verdict:
    """fast(f, ring=ring) applies these matrices, one along each axis."""
    sides = (lambda ring, f: fast(f, ring=ring)), (lambda _, f: by.transformed(f, matrices))
    return check_identity(*sides, [shape], ring, names=SIDES)


def at_shapes(
    check: Callable[[Shape], Verdict], shapes: Iterable[Shape], ring: Any = FIELD
) -> Verdict:
    shapes = list(shapes)
    names = ", ".join("×".join(map(str, shape)) for shape in shapes)
    return all_of(map(check, shapes), f"all values in {ring} at shapes {names}")


def for_all_orders(
    check: Callable[[SmallOrder], Verdict],
    what: str,
    where: Callable[[SmallOrder], bool] | None = None,
    up_to: int = 5,
) -> Verdict:
    """`what` is the scope of one check, and the name of `where` describes the posets."""

    def holds(order: SmallOrder) -> Verdict:
        return all_of([check(order).given(poset=order.poset())], what)

    things = f"posets with 1 to {up_to} elements, up to isomorphism"
    if where is not None:
        things += f", in which {where.__name__.replace('_', ' ')}"
    verdict = for_all(holds, filter(where, small.orders(up_to)), things, name="order")
    if verdict.status == "refuted":
        del verdict.counterexample["order"]  # It is there as a Poset.
    return verdict
