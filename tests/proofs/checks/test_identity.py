"""check_identity proves only what is true, and its counterexamples are real."""

import operator
from fractions import Fraction
from functools import reduce
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from ring_cases import Matrices

from treejoin.algebra import (
    BOOLEAN,
    GF,
    MAX_PLUS,
    MIN_PLUS,
    QQ,
    ZZ,
    Cyclotomic,
    InputError,
    IntegersMod,
    LimitError,
    Poset,
    convolve,
    covering_product,
    mobius,
    subset_convolution,
    zeta,
)
from treejoin.proofs import check_identity

P = Poset(["a", "b", "c"], [("a", "b"), ("a", "c")])


def itself(ring, f):
    return f


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(2**31 - 1), IntegersMod(6), sympy.QQ], ids=str)
def test_zeta_makes_the_covering_product_pointwise(ring):
    verdict = check_identity(
        lambda ring, f, g: zeta(covering_product(f, g, P, ring, method="direct"), P, ring),
        lambda ring, f, g: zeta(f, P, ring) * zeta(g, P, ring),
        shapes=[(3, 3), (3, 3)],
        ring=ring,
    )
    assert (verdict.status, verdict.counterexample) == ("proved", None)


def test_a_counterexample_is_a_sparse_table_of_integers_for_each_shape():
    def left(ring, f, g):
        return convolve(f, g, ring, cyclic=True)

    def right(ring, f, g):
        return convolve(f, g, ring, cyclic=False)

    f, g = check_identity(left, right, [3, 3]).counterexample
    assert left(ZZ, f, g).tolist() != right(ZZ, f, g).tolist()
    assert sorted([*f, *g]) == [0, 0, 0, 0, 1, 1] and type(f[0]) is int


def test_a_difference_that_vanishes_on_small_values_is_found():
    verdict = check_identity(
        lambda ring, f: np.prod([f - n for n in range(40)]), lambda *_: 0, [()]
    )
    assert verdict.counterexample[0] == 40


@given(st.sampled_from([2, 3, 5]), st.lists(st.tuples(*[st.integers(0, 6)] * 3), max_size=3))
def test_over_a_prime_field_it_agrees_with_trying_every_point(p, terms):
    def polynomial(ring, f):
        x, y = f
        return sum(c * x**i * y**j for c, i, j in terms) * (x**p - x + y * (len(terms) % 2))

    verdict = check_identity(polynomial, lambda ring, f: 0, [2], GF(p))
    vanishes = all(polynomial(None, point) % p == 0 for point in np.ndindex(p, p))
    assert verdict.status == ("proved" if vanishes else "refuted")
    assert vanishes or polynomial(None, verdict.counterexample[0]) % p


def test_equal_functions_are_told_from_equal_polynomials():
    fermat = check_identity(lambda ring, f: f**5, itself, [2], GF(5))
    dream = check_identity(lambda ring, f: (f + 1) ** 5, lambda ring, f: f**5 + 1, [2], GF(5))
    assert fermat and "but not as polynomials" in fermat.scope
    assert dream and "also equal as polynomials" in dream.scope


def test_products_of_residues_do_not_overflow_in_the_replay():
    def cube(ring, f):
        sums = zeta(f, P, ring)
        return sums * sums * sums

    def in_steps(ring, f):
        sums = zeta(f, P, ring)
        return ring.array(sums * sums) * sums

    assert check_identity(cube, in_steps, [3], GF(2**31 - 1))


def caught(ring, f):
    try:
        return f if f[0] != 10**40 else -f
    except TypeError:
        return f


@pytest.mark.thorough
@pytest.mark.parametrize(
    "side",
    [
        caught,
        lambda ring, f: [x if x else 0 for x in f],
        lambda ring, f: np.maximum(f, f),
        lambda ring, f: [int(x) for x in f],
        lambda ring, f: [next(iter({x})) for x in f],
    ],
)
def test_code_that_branches_is_never_proved(side):
    verdict = check_identity(side, itself, [2])
    assert verdict.status == "unknown" and "branches" in verdict.scope


def test_code_that_branches_is_searched_and_shrunk():
    verdict = check_identity(lambda ring, f: [min(x, 5) for x in f], itself, [1])
    assert (verdict.method, verdict.counterexample[0].tolist()) == ("Hypothesis search", [6])


def test_code_that_is_only_right_for_indeterminates_is_refuted():
    verdict = check_identity(lambda ring, f: f + isinstance(f[0], int), itself, [2])
    assert verdict.status == "refuted"


def test_sides_of_different_shapes_differ():
    verdict = check_identity(lambda ring, f: f[:1], itself, [2])
    assert verdict.status == "refuted" and "shape" in verdict.detail


def test_a_side_may_change_its_tables():
    def doubling(ring, f):
        f += f
        return f

    assert check_identity(doubling, lambda ring, f: 2 * f, [2])


def test_other_rings():
    assert check_identity(lambda ring, f: f / 2 + f * Fraction(1, 2), itself, [2], QQ)
    assert check_identity(lambda ring, f: ring.plus(f, f), itself, [2], MIN_PLUS)
    assert check_identity(lambda ring, f: 2 * f - f, itself, [1], Cyclotomic(ZZ, 3))
    assert check_identity(lambda ring, f: f * f, itself, [1], Cyclotomic(ZZ, 3)).status == "refuted"


@pytest.mark.thorough
@pytest.mark.parametrize(
    "ring, power",
    [
        (BOOLEAN, lambda ring, f: ring.times(f, f)),
        (IntegersMod(6), lambda ring, f: f**3),
        (sympy.GF(3), lambda ring, f: f**3),
        (GF(3), lambda ring, f: np.where(f**3 == f, f, 0)),
        (GF(5), lambda ring, f: np.where(ring.times(f, f) ** 3 == ring.times(f, f), f, 0)),
    ],
)
def test_a_finite_ring_is_exhausted_if_its_points_are_few(ring, power):
    verdict = check_identity(power, itself, [2], ring)
    assert (verdict.status, verdict.method) == ("proved", "exhaustion")
    assert check_identity(power, itself, [13], ring).status == "unknown"


@pytest.mark.slow
def test_an_extension_field_is_not_mistaken_for_its_prime_field():
    assert check_identity(lambda ring, f: f * f, itself, [1], GF(4)).counterexample[0][0] == 2
    assert check_identity(lambda ring, f: f + f + f, itself, [1], GF(4))
    assert check_identity(lambda r, f: r.times(f, f) + r.times(f, f) + f, itself, [1], GF(4))


def test_bad_input():
    with pytest.raises(InputError, match="float"):
        check_identity(lambda ring, f: f * 1.0, itself, [2])
    with pytest.raises(InputError, match="shapes"):
        check_identity(itself, itself, [(-1,)])
    with pytest.raises(LimitError, match="entries"):
        check_identity(itself, itself, [(10**6, 10**6)])
    with pytest.raises(IndexError):
        check_identity(lambda ring, f: f[7], itself, [2])


@pytest.mark.parametrize(
    "ring, status",
    [(Matrices(), "unknown"), (P.incidence_algebra(), "unknown"), (MIN_PLUS, "proved")],
)
def test_products_commute_only_in_a_ring_that_says_so(ring, status):
    sides = (lambda ring, f, g: ring.times(f, g)), (lambda ring, f, g: ring.times(g, f))
    assert check_identity(*sides, [1, 1], ring).status == status


def test_linear_identities_are_decided_in_a_ring_whose_elements_are_not_numbers():
    ring = Matrices()
    assert check_identity(lambda r, f: mobius(zeta(f, P, r), P, r), lambda r, f: f, [3], ring)
    verdict = check_identity(lambda r, f: zeta(f, P, r), lambda r, f: f, [3], ring)
    assert verdict.counterexample[0].tolist() == [ring.one, ring.zero, ring.zero]


def test_nothing_cancels_in_a_semiring():
    # In min-plus, g may be infinite.
    verdict = check_identity(lambda r, f, g: f + g - g, lambda r, f, g: f, [1, 1], MIN_PLUS)
    assert verdict.status == "unknown"


@pytest.mark.parametrize("ring", [MIN_PLUS, MAX_PLUS])
def test_an_operator_is_not_taken_for_the_operation_of_another_ring(ring):
    def side(times):
        return lambda r, f, g, h: reduce(r.add, h, times(r, f[0], g[0]))

    # The products differ, but on most tables an entry of h hides that.
    sides = side(lambda r, a, b: a * b), side(lambda r, a, b: r.mul(a, b))
    verdict = check_identity(*sides, [1, 1, 8], ring)
    assert verdict.status == "refuted" and "ring.times" in verdict.scope


def test_operators_may_stand_for_methods_that_use_them():
    ring = SimpleNamespace(zero=0, one=1, add=operator.add, mul=operator.mul, commutative=True)
    assert check_identity(lambda r, f: f * f + f, lambda r, f: r.plus(f, r.times(f, f)), [2], ring)


def test_powers_as_high_as_a_large_prime_are_replayed():
    p = 2**61 - 1
    assert "not as polynomials" in check_identity(lambda r, f: f**p, itself, [2], GF(p)).scope
    euler = check_identity(
        lambda r, f: (-f * f) ** (p // 2), lambda r, f: -(f ** (p - 1)), [1], GF(p)
    )
    assert euler.status == "proved"
    squares = check_identity(lambda r, f: f ** (p // 2), lambda r, f: f ** (p - 1), [1], GF(p))
    assert squares.counterexample[0].tolist() == [3]


def test_code_that_wraps_around_is_refuted_and_code_on_returned_tables_does_not():
    F, C = GF(998244353), Poset.chain(2)

    def cube(cast):
        return lambda ring, f: mobius(cast(zeta(f, C, ring)) ** 3, C, ring)

    def triple(ring, f):
        return covering_product(covering_product(f, f, C, ring), f, C, ring)

    assert check_identity(cube(np.asanyarray), triple, [2], F)
    assert cube(np.asanyarray)(F, [-1, 0]).tolist() == [F.modulus - 1, 0]
    [f] = check_identity(cube(np.asarray), triple, [2], F).counterexample
    assert cube(np.asarray)(F, f).tolist() != triple(F, f).tolist()


@pytest.mark.thorough
@pytest.mark.parametrize("commutative, status", [(True, "proved"), (False, "unknown")])
def test_elements_that_cannot_be_compared_refute_nothing(commutative, status):
    class Box:
        def __init__(self, n):
            self.n = n

    ring = SimpleNamespace(zero=Box(0), one=Box(1), commutative=commutative)
    ring.add, ring.mul = (lambda a, b: Box(a.n + b.n)), (lambda a, b: Box(a.n * b.n))
    sides = (lambda ring, f, g: ring.times(f, g)), (lambda ring, f, g: ring.times(g, f))
    assert check_identity(*sides, [1, 1], ring).status == status
    assert check_identity(sides[0], lambda ring, f, g: f, [1, 1], ring).status == "unknown"


@pytest.mark.thorough
def test_a_verdict_is_given_where_one_is_due():
    def by(method):
        return lambda ring, f, g: subset_convolution(f, g, ring, method=method)

    assert check_identity(by("fast"), by("direct"), [2, 2], MIN_PLUS).status == "unknown"
    assert check_identity(by("fast"), lambda ring, f, g: f, [2, 2], MIN_PLUS).status == "refuted"
    assert check_identity(lambda ring, f: f / 2 + f / 2, itself, [2], GF(5))
    huge = check_identity(lambda ring, f: f * 10**5000, itself, [1])
    assert huge.status == "refuted" and len(repr(huge)) < 999


def test_a_division_that_fails_only_on_indeterminates_proves_nothing():
    def exact_part(ring, f):
        try:
            return ring.divide(f[0] + 1, 1009)
        except InputError:
            return f[0]

    assert check_identity(exact_part, lambda ring, f: f[0], [1]).status != "proved"
