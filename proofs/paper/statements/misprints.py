"""The text as it is printed. Most claims here refute one step of a proof, not its theorem."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from ....algebra import GF, ZZ
from ...checks.exhaustion import METHOD, compare, for_all
from ...checks.identity import check_identity
from ...checks.small import SmallOrder
from ...core.claims import claim
from ...core.verdict import Verdict, all_of
from ..harness.comparisons import for_all_orders, product_is, transform_is
from ..harness.splits import LOST_OPTIMUM, TopJoin, for_all_splits, for_splits
from ..reference import sums as by
from ..reference.domination import (
    DOMINATING,
    PERFECT_CODE,
    STRONG_STABLE,
    Colouring,
    Domination,
    at_least,
    finite,
)
from ..reference.printed import main_join
from .fourier import PAIRS, PRIMES_AND_ORDERS, powers_of_order
from .join_tables import FIGURE_2_LEFT, FIGURE_2_RIGHT, cycle_table, filtered
from .optima import clipped_total_domination, existence_modulo
from .products import through_zeta
from .recurrences import recurrence


def misprint(label: str, erratum: int) -> Callable[[Callable[[], Verdict]], Callable[[], Verdict]]:
    return claim(f"{label}/as-printed", f"erratum:{erratum}/as-printed", expected="refuted")


@misprint("erratum:1", 1)
def forgetting_is_free() -> Verdict:
    """§2.2. A forget node takes the minimum over the valid labels, and adds nothing to the size.
    Lemma 1 stands."""
    return recurrence(DOMINATING, "min", "size")


@misprint("erratum:2", 2)
def edge_update() -> Verdict:
    """§2.2, where it can be misread. A forget node updates the table (a) for the edges at v “in
    G_j”, though the paragraph before says those to the bag; (b) for |≥0|, which has no |ℓ−1|, by
    taking its own entry for both terms, which harms only counts; (c) in place, in ascending order
    of labels, where no order is given. Each reading is tried with the other two repaired. Lemma 1
    stands."""
    verdicts = {
        "(a) for dominating set": recurrence(DOMINATING, "min", "edges"),
        "(b) for dominating set": recurrence(DOMINATING, "count", "at least zero"),
        "(c) for perfect code": recurrence(PERFECT_CODE, "min", "in place"),
    }
    for verdict in verdicts.values():
        if verdict.status != "refuted":
            return verdict
    found = {part[:3]: verdict.counterexample for part, verdict in verdicts.items()}
    detail = "; ".join(f"{part}, {verdict.detail}" for part, verdict in verdicts.items())
    return Verdict("refuted", METHOD, "the smallest graph for each part", found, detail)


@misprint("thrm:final", 3)
def rank_before_zeta() -> Verdict:
    """A step in the proof of Theorem 2, which itself stands. Rank the tables, then take zeta
    transforms, convolve, filter and invert. Here k = 1, σ = {2, 3, …} and ρ = {0}, so the labels
    are |0|σ, |1|σ, |≥2|σ, |0|ρ."""
    problem = Domination(at_least(2), finite(0))
    return product_is(lambda _, f, g: main_join(problem, f, g, True), [problem.join], (4,), ZZ)


@misprint("lem:mintds", 4)
def narrow_window() -> Verdict:
    """A step in the proof of Lemma 11, whose bound stands. The join for total dominating set may
    drop sizes more than k above the least."""
    return for_splits(
        lambda case: clipped_total_domination(case, 1), [LOST_OPTIMUM], "known examples"
    )


@misprint("cor:8", 4)
def narrow_window_on_graphs() -> Verdict:
    """The algorithm behind Corollary 8, which itself stands. With that join, the root's value is
    the least size of a total dominating set."""
    return narrow_window()


@misprint("def:replacementprop", 5)
def all_entries_are_close() -> Verdict:
    """Definition 7, which is unclear rather than false, asks that “the difference in size between
    the smallest and the largest partial solution for non-dominated equivalence classes is at most
    k”. But §2.1 defines domination only within a class. What is refuted is one reading: that those
    words exclude no class, and dominating set has the property. Corollary 5 stands."""

    def holds(case: TopJoin) -> Verdict:
        sizes = [min(s) for s in DOMINATING.table(case.graph, case.bag, case.left).values()]
        status = "proved" if max(sizes) - min(sizes) <= len(case.bag) else "refuted"
        detail = f"its sizes run from {min(sizes)} to {max(sizes)}, and k = {len(case.bag)}"
        scope = "the left child's table, if the unclear “non-dominated” excludes no class"
        return Verdict(status, METHOD, scope, detail=detail)

    return for_all_splits(holds)


@misprint("erratum:6", 6)
def small_prime() -> Verdict:
    """§3. Tables with values up to M can be joined modulo any prime p > M. Here M = 1 and p = 3.
    That is right for counting, and the bounds on bits in §4 and §5 already allow for a larger p."""
    return for_all_splits(lambda case: existence_modulo(case, 3))


@misprint("def:dft", 7)
def any_root() -> Verdict:
    """After Definition 4. ω is an r-th root of unity if ω^r = 1 and ω^l ≠ 1 for all l < 1. That
    admits ω = 1, with which the inverse DFT should still undo the DFT. Here p = 3 and r = 2."""

    def round_trip(_: Any, f: Any) -> Any:
        return by.transformed(by.transformed(f, [lambda i, j: 1]), [lambda i, j: pow(2, -1, 3)])

    return check_identity(
        round_trip, lambda _, f: f, [2], GF(3), names=("the round trip", "the input")
    )


@misprint("sec:choosep", 8)
def share_of_roots() -> Verdict:
    """§3.3. x^((p−1)/r) is an r-th root of unity for a share 1/r of the x. The true share is no
    smaller, so the search for a root stands."""

    def holds(case: tuple[int, int]) -> Verdict:
        p, r = case
        what = f"for p = {p} and r = {r}, their number"
        return compare("the non-zero x", (p - 1) // r, powers_of_order(p, r), what)

    return for_all(holds, PRIMES_AND_ORDERS, PAIRS, name="p, r")


@misprint("prop:multidimfft", 9)
def steps_read_the_input() -> Verdict:
    """A formula in the proof of Proposition 4, which itself stands. Step i transforms axis i of the
    input a, and the last step gives the DFT."""
    matrix = by.dft_matrix(2, 3)
    last_step = [by.identity, matrix]
    return transform_is(lambda f, ring: by.transformed(f, last_step), [matrix] * 2, (2, 2), GF(3))


@misprint("eq:fastmobius", 10)
def an_axis_too_low() -> Verdict:
    """A formula in the proof of Proposition 5, which itself stands. f_i comes from f_(i+1) by
    differences along axis i, so no step takes axis k, and f_0 is the Möbius transform of f_k."""
    matrices = [by.mobius_matrix(by.chain(2))] * 2
    return transform_is(lambda f, ring: by.differences(f, range(f.ndim - 1)), matrices, (2, 2), ZZ)


@misprint("lem:coverprod", 11)
def semilattices_below() -> Verdict:
    """Lemma 6, with ∨ read as the least upper bound in P, as §3.2 defines it. If the elements below
    each x form a join-semilattice, then μ(ζf·ζg)(x) sums f(a)·g(b) over a ∨ b = x. With ∨ taken
    among the elements below x, the lemma stands."""

    def check(order: SmallOrder) -> Verdict:
        return product_is(through_zeta(order), [by.least_upper_bound(order)], (order.size,), ZZ)

    return for_all_orders(check, "all values in ZZ", by.down_sets_are_semilattices)


@misprint("thrm:generalmobiousjoin", 11)
def semilattices_below_with_sums() -> Verdict:
    """Theorem 1, on the same reading. Under the same hypothesis, zeta, a convolution and Möbius
    give the product that takes ∨ on P and adds on a further axis."""

    def check(order: SmallOrder) -> Verdict:
        def three_steps(_: Any, f: Any, g: Any) -> Any:
            f, g = (by.transformed(t, [by.zeta_matrix(order), by.identity]) for t in (f, g))
            convolved = by.joined(f, g, [by.same, by.plus])
            return by.transformed(convolved, [by.mobius_matrix(order), by.identity])

        return product_is(three_steps, [by.least_upper_bound(order), by.plus], (order.size, 2), ZZ)

    return for_all_orders(check, "all values in ZZ", by.down_sets_are_semilattices)


@misprint("lem:ssset", 12)
def least_size_in_a_maximisation() -> Verdict:
    """A step in the proof of Lemma 9, which itself stands. For maximum strong stable set, an entry
    of the joined table is the least κ whose count is not zero."""

    def holds(case: TopJoin) -> Verdict:
        def maxima(side: frozenset[int]) -> dict[Colouring, int]:
            return {c: max(s) for c, s in STRONG_STABLE.table(case.graph, case.bag, side).items()}

        joined: dict[Any, int] = {}
        for (a, m), (b, n) in product(maxima(case.left).items(), maxima(case.right).items()):
            if None not in (c := tuple(map(STRONG_STABLE.join, a, b))):
                joined[c] = min(joined.get(c, m + n), m + n)
        wanted, name = maxima(case.left | case.right), STRONG_STABLE.name
        return all_of(
            compare("the joined table", joined.get(c), size, f"the entry of {name(c)}")
            for c, size in wanted.items()
        )

    return for_all_splits(holds)


def with_the_wrong_rank(wrapping: by.Operation) -> Verdict:
    printed = partial(by.ranked_join, wrapping=wrapping, as_printed=True)
    return product_is(lambda _, f, g: printed(f, g), [by.plus], (2,), ZZ)


@misprint("eq:maxsssjoin2", 13)
def covering_with_the_wrong_rank() -> Verdict:
    """An equation in the proof of Lemma 9, which itself stands. With A_r indexed by ι_i, it gives
    the subset convolution."""
    return with_the_wrong_rank(max)


@misprint("eq:subgraphjoin", 13)
def convolution_with_the_wrong_rank() -> Verdict:
    """An equation in the proof of Lemma 10, which itself stands. With A_r indexed by ι_i, it gives
    the non-cyclic convolution."""
    return with_the_wrong_rank(by.modulo(2))


@misprint("fig:hamcyclejoin", 14)
def exchanged_tables() -> Verdict:
    """Figure 2's caption. The right table is the join for cycles, and comes from filtering the left
    one."""
    left, right = cycle_table(FIGURE_2_LEFT), cycle_table(FIGURE_2_RIGHT)
    kept = cycle_table(filtered(FIGURE_2_LEFT))
    cells = (
        compare("every cell", right[a, b], kept[a, b] or "empty", f"{a}∘{b} on the right")
        for a, b in product(left.labels, repeat=2)
    )
    return all_of(cells).given(left=left, right=right)
