import math
import pickle
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from ring_cases import EVERY, RINGS, case

from treejoin.algebra import (
    BOOLEAN,
    GF,
    MIN_PLUS,
    QQ,
    ZZ,
    Cyclotomic,
    InputError,
    IntegersMod,
    JoinTable,
    LimitError,
    NoRootOfUnity,
    Poset,
    Truncated,
    dft,
    zeta,
)
from treejoin.algebra.primes import (
    crt,
    is_prime,
    prime_factors,
    primes_above,
    root_of_unity,
    word_primes,
)
from treejoin.algebra.rings import Ring, as_ring
from treejoin.algebra.rings.polynomials import cyclotomic_polynomial


@pytest.mark.thorough
@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=15)
@given(st.data())
def test_ring_laws(name, data):
    ring = case(name).ring
    add, mul = ring.add, ring.mul
    a, b, c = (data.draw(case(name).elements()) for _ in range(3))
    assert add(a, b) == add(b, a)
    assert add(add(a, b), c) == add(a, add(b, c))
    assert mul(mul(a, b), c) == mul(a, mul(b, c))
    assert mul(a, add(b, c)) == add(mul(a, b), mul(a, c))
    assert mul(add(b, c), a) == add(mul(b, a), mul(c, a))
    assert add(a, ring.zero) == mul(a, ring.one) == mul(ring.one, a) == a
    assert mul(a, ring.zero) == ring.zero
    assert mul(ring.from_int(3), a) == add(a, add(a, a))
    if isinstance(ring, Ring):
        assert add(ring.sub(a, b), b) == a
        assert mul(ring.from_int(-1), a) == ring.neg(a)
        if ring.can_divide(6):
            assert ring.divide(mul(ring.from_int(6), a), 6) == a


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6, 12])
def test_a_root_of_unity_is_a_root_of_the_cyclotomic_polynomial(name, order):
    ring = case(name).ring
    group = {"GF(2)": 1, "GF(16)": 15, "GF(25)": 24, "GF(2^31-1)": 6, "GF(2^127-1)": 6}
    group |= dict.fromkeys(["GF(13)", "Z/13^2*37", "QQ<zeta12>"], 12)
    assert ring.has_root(order) == (group.get(name, 2) % order == 0)
    if ring.has_root(order):
        value = ring.zero
        for c in sympy.cyclotomic_poly(order, polys=True).all_coeffs():
            value = ring.add(ring.mul(value, ring.root_of_unity(order)), ring.from_int(int(c)))
        assert value == ring.zero


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("entry", [0.5, 1.0, np.float32(1), 1j, math.nan, sympy.Float(1)])
def test_floats_are_refused_by_name(name, entry):
    with pytest.raises(InputError, match=r"entry \[1\] .*floats are refused"):
        zeta([case(name).ring.zero, entry], Poset.chain(2), case(name).given)


@pytest.mark.parametrize(
    ("table", "ring", "message"),
    [
        (np.ones(2), ZZ, "floats are refused"),
        ([1, Fraction(1, 2)], ZZ, "Use the ring QQ"),
        ([1, Fraction(1, 7)], GF(7), "7 has no inverse in GF"),
        ([1, "2"], QQ, "'2' is a str"),
        ([1, None], ZZ, "None is a NoneType"),
        ([1, "1+1"], sympy.EX, "not an element"),
        ([1, sympy.Symbol("z")], sympy.ZZ[sympy.Symbol("x")], "z is not an element"),
        ([1, sympy.Symbol("x") / 2.5], sympy.QQ[sympy.Symbol("x")], "floats are refused"),
        ([1, 2], sympy.RR, "floats"),
        ([1, 2], BOOLEAN, "not a truth value"),
        ([1, -math.inf], MIN_PLUS, "floats are refused"),
        ([1, 2], 13, "expected a ring.*no zero, one, add, mul"),
        ([1, 2], IntegersMod, "pass an instance"),
        ([[1, 2], [3]], ZZ, r"ragged: \[0\] is a row of 2 entries, but \[1\] is not"),
        ([[1, 2], [3, [4]]], ZZ, r"ragged.*\[1\]\[1\]"),
    ],
)
def test_bad_entries_and_rings_are_explained(table, ring, message):
    with pytest.raises(InputError, match=message):
        zeta(table, Poset.chain(2), ring)


def test_numbers_from_other_libraries_become_python_numbers():
    entries = [np.int64(2**62), sympy.Integer(2**62), Fraction(4, 2), np.True_, np.array(3)]
    sums = zeta(entries, Poset.chain(5)).tolist()
    assert sums == [2**62, 2**63, 2**63 + 2, 2**63 + 3, 2**63 + 6]
    assert set(map(type, sums)) == {int}
    assert zeta([2**63, 1], Poset.chain(2)).tolist() == [2**63, 2**63 + 1]
    assert zeta([Fraction(1, 2), -1], Poset.chain(2), GF(7)).tolist() == [4, 3]
    assert zeta([sympy.Rational(1, 2), 1], Poset.chain(2), sympy.QQ)[1] == Fraction(3, 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: GF(12), r"IntegersMod\(12\)"),
        (lambda: GF(1), "at least 2"),
        (lambda: GF(7.0), "is an integer"),
        (lambda: IntegersMod(0), "at least 2"),
        (lambda: Truncated(MIN_PLUS, 3), "needs subtraction"),
        (lambda: GF(13, generator=3).root_of_unity(4), "not a primitive root"),
        (lambda: GF(16).convert(16), r"0\.\.15"),
    ],
)
def test_bad_parameters_are_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_missing_root_suggests_primes():
    with pytest.raises(NoRootOfUnity, match=r"5 does not divide 13 - 1.*11 or 31") as caught:
        GF(13).root_of_unity(5)
    assert pickle.loads(pickle.dumps(caught.value)).order == 5


def test_a_prime_whose_group_cannot_be_factored_takes_a_generator():
    hard = sympy.nextprime(2**100) * sympy.nextprime(2**101)
    p = next(n for k in range(1, 9999) if sympy.isprime(n := 4 * k * hard + 1))
    with pytest.raises(LimitError, match="generator=g"):
        GF(p).root_of_unity(4)
    nonresidue = next(g for g in range(2, 99) if pow(g, (p - 1) // 2, p) != 1)
    assert pow(GF(p, generator=nonresidue).root_of_unity(4), 2, p) == p - 1


@pytest.mark.slow
@pytest.mark.parametrize("degree", [62, 63, 64])
def test_large_binary_fields_do_not_overflow(degree):
    import galois

    ring = GF(2, degree)
    a, b = 2**degree - 12345, 2**degree - 987654321
    f, g = (galois.Poly(list(map(int, f"{code:b}"))) for code in (a, b))
    expected = f * g % ring.field.irreducible_poly
    assert ring.mul(a, b) == int(expected)
    assert zeta([a, b], Poset.chain(2), ring).tolist() == [a, a ^ b]


def test_a_galois_field_class_is_a_ring():
    import galois

    field = galois.GF(16)
    table = field([3, 7, 9])
    assert np.array_equal(zeta(table, Poset.chain(3), field), np.add.accumulate(table))
    assert zeta(list(table), Poset.chain(3), field).tolist() == [3, 4, 13]
    assert as_ring(field) == GF(2, 4)


@given(*[st.lists(st.integers(-99, 99), max_size=7)] * 2, st.integers(1, 6))
def test_truncated_polynomials_agree_with_sympy(a, b, length):
    ring, x = Truncated(QQ, length), sympy.Symbol("x")
    exact = sympy.Poly(a[::-1], x) * sympy.Poly(b[::-1], x)
    assert sympy.sympify(ring(a) * ring(b)) == exact.rem(sympy.Poly(x**length)).as_expr()
    unit = 2 - ring.x * ring(a)
    assert unit**-1 * unit == 1


@pytest.mark.parametrize("order", [*range(1, 13), 30, 105])
def test_cyclotomic_rings(order):
    expected = sympy.cyclotomic_poly(order, polys=True).all_coeffs()[::-1]
    assert list(cyclotomic_polynomial(order)) == expected
    field = Cyclotomic(QQ, order)
    for r in sympy.divisors(math.lcm(order, 2))[-3:]:
        assert complex(field.root_of_unity(r)) == pytest.approx(np.exp(2j * np.pi / r))
    if order < 99:
        assert (field.x + 2) ** -1 * (field.x + 2) == 1


def test_cyclotomic_numbers_of_different_orders_mix():
    third, fourth, twelfth = (Cyclotomic(QQ, n).x for n in (3, 4, 12))
    assert third * fourth == twelfth**7 != twelfth
    assert len({third, twelfth**4, third**3, 1}) == 2


@given(st.integers(1, 2**70))
def test_primality_and_factors_agree_with_sympy(n):
    assert is_prime(n) == sympy.isprime(n)
    assert list(prime_factors(n)) == sympy.factorint(n, multiple=True)


def test_strong_pseudoprimes_are_not_prime():
    assert [n for n in range(3000) if is_prime(n)] == list(sympy.primerange(3000))
    assert not any(map(is_prime, [2047, 1373653, 25326001, 3215031751, 3825123056546413051]))


@pytest.mark.parametrize("order", [1, 3, 12, 2**16, 3 * 5 * 7 * 2**10])
def test_word_primes_miss_none_and_have_the_least_root(order):
    primes = list(islice(word_primes(order), 5))
    assert primes == [p for p in range(primes[-1], 2**31, order) if sympy.isprime(p)][::-1]
    for p in primes:
        assert root_of_unity(order, p) == pow(sympy.primitive_root(p), (p - 1) // order, p)
        assert sympy.n_order(root_of_unity(order, p), p) == order


def test_running_out_of_primes_is_a_limit():
    with pytest.raises(LimitError, match="too few primes"):
        primes_above(2**999, 2**26)


@given(st.lists(st.integers(-(2**300), 2**300) | st.integers(-(2**61), 2**61), min_size=1))
def test_crt_recovers_signed_integers(numbers):
    primes = primes_above(2 * max(map(abs, numbers)))
    images = np.array([[n % p for n in numbers] for p in primes], np.uint32)
    assert crt(images, primes, signed=True).tolist() == numbers
    assert crt(images[:, 0], primes) == numbers[0] % math.prod(primes)


def test_a_negative_power_is_a_power_of_the_inverse():
    assert GF(7).power(3, -2) == pow(3, -2, 7)
    assert QQ.power(Fraction(2, 3), -3) == Fraction(27, 8)
    with pytest.raises(InputError, match="no inverse"):
        ZZ.power(2, -1)


def test_a_mask_is_not_dropped():
    with pytest.raises(InputError, match="masked"):
        ZZ.array(np.ma.array([1, 2], mask=[False, True]))
    assert ZZ.array(np.ma.array([1, 2])).tolist() == [1, 2]


def test_a_polynomial_over_the_integers_equals_itself_over_the_rationals():
    assert dft([1, 2, 3], Cyclotomic(ZZ, 6)).tolist() == dft([1, 2, 3]).tolist()
    i = Cyclotomic(ZZ, 4).x
    assert dft([i, 1]).tolist() == [i + 1, i - 1]
    x, y = Truncated(ZZ, 3).x, Truncated(QQ, 3).x
    assert x == y and y == x and hash(x) == hash(y)
    assert (x * (y * Fraction(1, 2))).coefficients == (0, 0, Fraction(1, 2))
    assert x != Truncated(QQ, 2).x


def test_the_usual_large_fourier_prime_needs_no_generator():
    p = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001  # BLS12-381.
    assert dft([0, 1, 0, 0], GF(p)).tolist() == [pow(7, k * (p - 1) // 4, p) for k in range(4)]


@pytest.mark.parametrize("build", ["poly_ring", "frac_field"])
def test_floats_inside_the_element_of_another_domain_are_refused(build):
    x = sympy.Symbol("x")
    inexact, exact = (getattr(base, build)(x) for base in (sympy.RR, sympy.QQ))
    with pytest.raises(InputError, match="floats"):
        zeta([inexact.convert(x * 0.1)], Poset.chain(1), exact)


def test_an_array_over_an_extension_field_is_not_read_in_another_ring():
    import galois

    field = galois.GF(8, irreducible_poly="x^3 + x^2 + 1", compile="python-calculate")
    f, point = field([4]), JoinTable.parse("0")
    assert point.join(f, f, field).tolist() == (f * f).tolist() == [7]
    for ring in (ZZ, GF(11), galois.GF(8, compile="python-calculate")):
        with pytest.raises(InputError, match="not the ring given"):
            point.join(f, f, ring)
        with pytest.raises(InputError, match="not the ring given"):
            dft(f, ring)
