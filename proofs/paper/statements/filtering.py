"""Count-and-filter (§4.2, §4.3), which Z3 proves for any number of coordinates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ....algebra import convolve, subset_convolution
from ...checks.identity import check_identity
from ...checks.smt import for_all_integers
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.comparisons import FIELD, Shape, at_shapes, product_is
from ..reference import sums as by


def filter_is_exact(combine: Callable[..., Any], which: str) -> Verdict:
    """If c = combine(logic, m, a, b) in each coordinate, Σa + Σb = Σc just when a + b = c in each.

    A ranked table holds f(a) at the rank Σa, and 0 at the other ranks. The product of two such
    tables puts f(a)·g(b) at c and the rank Σa + Σb. Read at the rank Σc, it sums over a + b = c.
    """

    def invariant(logic: Any, excess: Any, wrong: Any) -> Any:
        """excess is Σa + Σb − Σc over some coordinates, and in `wrong` of them a + b ≠ c."""
        return logic.all(excess >= 0, wrong >= 0, (excess == 0) == (wrong == 0))

    def base(logic: Any, excess: Any, wrong: Any) -> Any:
        return [excess == 0, wrong == 0], invariant(logic, excess, wrong)

    def step(logic: Any, excess: Any, wrong: Any, m: Any, a: Any, b: Any) -> Any:
        premises = [invariant(logic, excess, wrong), a >= 0, a < m, b >= 0, b < m]
        lost = a + b - combine(logic, m, a, b)
        return premises, invariant(logic, excess + lost, wrong + logic.choose(lost == 0, 0, 1))

    induction = [for_all_integers(base, "no coordinates"), for_all_integers(step, "one more")]
    return all_of(induction, f"{which} and, by induction, any number of coordinates")


def filter_is_exact_modulo() -> Verdict:
    return filter_is_exact(lambda logic, m, a, b: (a + b) % m, "all moduli")


def filtered(ring: Any, f: Any, g: Any) -> Any:
    return convolve(f, g, ring, cyclic=False, method="filter")


def equation_holds(
    fast: Callable[..., Any], wrapping: Callable[[int], by.Operation], shapes: Sequence[Shape]
) -> Verdict:
    """The ranked equation, spelled out, is both the shipped product and the non-cyclic one."""

    def check(shape: Shape) -> Verdict:
        def equation(_: Any, f: Any, g: Any) -> Any:
            return by.ranked_join(f, g, wrapping(shape[0]))

        shipped = check_identity(fast, equation, [shape, shape], FIELD)
        return all_of([shipped, product_is(equation, [by.plus] * len(shape), shape)])

    return scoped_to_the_code(at_shapes(check, shapes))


def scoped_to_the_code(verdict: Verdict) -> Verdict:
    return all_of([verdict], f"treejoin's code for it only on {verdict.scope}")


@claim("filter:noncycling")
def non_cycling_filter() -> Verdict:
    """In the proofs of Lemma 10 and Theorem 2. If c = (a + b) mod m, coordinate by coordinate, then
    Σa + Σb = Σc exactly when no coordinate wraps. So a cyclic convolution of ranked tables, read at
    the rank Σc, is the non-cyclic one."""
    shapes = [(2,), (5,), (2, 2), (3, 3), (4, 2), (2, 2, 2)]
    code = at_shapes(lambda shape: product_is(filtered, [by.plus] * len(shape), shape), shapes)
    return filter_is_exact_modulo().confirmed_by(scoped_to_the_code(code))


@claim("eq:maxsssjoin2", "erratum:13")
def ranked_covering() -> Verdict:
    """Lemma 9's equation, with A_r indexed by ι_r. The covering product of ranked tables, read at
    the number of ones, is the subset convolution."""
    proof = filter_is_exact(lambda logic, m, a, b: logic.choose(a < b, b, a), "all chains")
    shapes = [(2,), (2, 2), (2, 2, 2), (2, 2, 2, 2)]
    return proof.confirmed_by(
        equation_holds(lambda ring, f, g: subset_convolution(f, g, ring), lambda _: max, shapes)
    )


@claim("eq:subgraphjoin", "erratum:13")
def ranked_convolution() -> Verdict:
    """Lemma 10's equation, with A_r indexed by ι_r. The cyclic convolution of ranked tables, read
    at the sum of the labels, is the non-cyclic one."""
    code = equation_holds(filtered, by.modulo, [(2,), (4,), (3, 3), (2, 2, 2)])
    return filter_is_exact_modulo().confirmed_by(code)
