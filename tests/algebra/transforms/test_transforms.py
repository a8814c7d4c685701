import subprocess
import sys
from fractions import Fraction
from functools import reduce
from math import prod
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from ring_cases import EVERY, RINGS, case, flat, posets
from sympy.discrete import fft, fwht, inverse_mobius_transform, mobius_transform, ntt

from treejoin.algebra import (
    GF,
    MIN_PLUS,
    QQ,
    ZZ,
    InputError,
    IntegersMod,
    LimitError,
    NoRootOfUnity,
    Poset,
    dft,
    inverse_dft,
    mobius,
    zeta,
)
from treejoin.algebra.kernels.residues import multiply_residues, yates_residues
from treejoin.algebra.primes import word_primes
from treejoin.algebra.transforms.yates import yates

P31 = 2**31 - 1
seeds = st.integers(0, 2**32)


def kronecker(table, matrices):
    table = np.asarray(table, object)
    for axis, matrix in enumerate(matrices):
        if matrix is not None:
            table = np.moveaxis(np.tensordot(np.array(matrix, object), table, (1, axis)), 0, axis)
    return table


@st.composite
def yates_inputs(draw):
    """Shapes on both sides of the kernel's vector width, block size and tile size."""
    rng = np.random.default_rng(draw(seeds))
    modulus = draw(st.sampled_from([2, 12, 998244353, P31]))
    lengths = st.lists(st.sampled_from([1, 2, 3, 4, 9, 64, 67]), max_size=7)
    shape = tuple(draw(lengths.filter(lambda shape: prod(shape) < 9000)))
    matrices = [
        None
        if length > 9 or rng.random() < 0.15
        else rng.choice([0, 0, 1, -1, 5, modulus - 2], (rng.choice([length, length, 1, 3]), length))
        for length in shape[: rng.integers(len(shape) // 2, len(shape) + 1)]
    ]
    extreme = rng.random(shape) < 0.3
    table = np.where(extreme, modulus - 1, rng.integers(0, modulus, shape)).astype(np.uint32)
    return table, [m if m is None else m.tolist() for m in matrices], modulus


@settings(max_examples=150)
@given(yates_inputs())
def test_both_yates_implementations_are_the_kronecker_product(inputs):
    table, matrices, modulus = inputs
    exact, before = kronecker(table, matrices), table.copy()
    assert np.array_equal(yates(table, matrices), exact)
    tuned = yates_residues(table, matrices, modulus)
    assert np.array_equal(tuned, exact % modulus)
    assert np.array_equal(table, before) and not np.may_share_memory(table, tuned)
    assert np.array_equal(yates_residues(table, matrices, modulus, overwrite=True), tuned)
    assert np.array_equal(multiply_residues(tuned, tuned, modulus), exact * exact % modulus)


@pytest.mark.parametrize("rows", [2, 3, 4])
def test_the_kernel_on_a_table_of_several_sweeps(rows):
    rng = np.random.default_rng(rows)
    table = rng.integers(0, P31, (3,) * 9 + (5,), np.uint32)
    matrix = rng.integers(-1, 3, (rows, 3))
    expected = table.astype(np.int64)
    for axis in range(9):
        expected = np.moveaxis(np.tensordot(matrix, expected, (1, axis)), 0, axis) % P31
    table.flags.writeable = False
    assert np.array_equal(yates_residues(table, [matrix] * 9, P31, overwrite=True), expected)
    assert np.array_equal(yates_residues(table.T, [None, *[matrix] * 9], P31), expected.T)


def test_yates_refuses_what_does_not_fit():
    table = np.zeros((2, 3), np.uint32)
    for matrices, modulus in [
        ([[[1, 1, 1]]], 7),
        ([None] * 3, 7),
        ([[[1], [1, 1]]], 7),
        ([], 2**31),
    ]:
        with pytest.raises(InputError):
            yates_residues(table, matrices, modulus)
    with pytest.raises(InputError, match="axis 1 has length 3"):
        yates(table, [None, [[1, 1]]])


@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=8)
@given(st.lists(posets(4), max_size=2), st.booleans(), seeds)
def test_zeta_is_its_definition_and_mobius_undoes_it(name, axes, upward, seed):
    R, orders = case(name), [P for P, _ in axes]
    f = R.table(Random(seed), tuple(map(len, orders)))

    def leq(x, y):
        return all((a, b) in pairs for a, b, (_, pairs) in zip(x, y, axes, strict=True))

    places = list(np.ndindex(*f.shape))
    sums = [R.sum(f[y] for y in places if (leq(x, y) if upward else leq(y, x))) for x in places]
    transformed = zeta(f, orders, R.given, upward=upward)
    assert transformed.shape == f.shape and flat(transformed) == sums
    if name in RINGS:
        assert flat(mobius(transformed, orders, R.given, upward=upward)) == flat(f)


@pytest.mark.thorough
@settings(max_examples=150)
@given(posets(9), st.booleans())
def test_the_sparse_factors_multiply_to_the_zeta_matrix(drawn, upward):
    P, leq = drawn
    matrix = np.array([[(x, y) in leq for y in P] for x in P], int)
    matrix, identity = matrix.T if upward else matrix, np.eye(len(P), dtype=int)
    assert np.array_equal(zeta(identity, [None, P], upward=upward), matrix)
    assert np.array_equal(mobius(matrix, [None, P], upward=upward), identity)


@pytest.mark.parametrize("upward", [False, True])
def test_zeta_and_mobius_agree_with_sympy(upward):
    f = [Random(i).randrange(-(2**40), 2**40) for i in range(2**12)]
    B = Poset.boolean(12)
    assert zeta(f, B, upward=upward).tolist() == mobius_transform(f, subset=not upward)
    assert mobius(f, B, upward=upward).tolist() == inverse_mobius_transform(f, subset=not upward)


@pytest.mark.parametrize("value", [2**18, -(2**19), 2**63 - 1, -(2**63), 2**200])
def test_large_tables_are_exact_at_the_bound(value):
    sizes = [s.bit_count() for s in range(2**12)]
    B = Poset.boolean(12)
    assert zeta(np.array([value] * 2**12), B).tolist() == [value << k for k in sizes]
    alternating = [value * (-1) ** k for k in sizes]
    assert mobius(alternating, B).tolist() == [value * (-2) ** k for k in sizes]


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.uint32, np.int64, np.uint64])
@pytest.mark.parametrize("length", [4, 5000])
def test_every_integer_dtype_is_exact_and_left_unchanged(dtype, length):
    f = np.array([np.iinfo(dtype).max, np.iinfo(dtype).min] * (length // 2), dtype)
    before, exact = f.copy(), np.cumsum(f.astype(object))
    assert np.array_equal(zeta(f, Poset.chain(length)), exact)
    for p in (13, P31, 2**61 - 1):
        result = zeta(f, Poset.chain(length), GF(p))
        assert np.array_equal(result, exact % p)
        assert result.dtype == (np.int64 if p < 2**31 else object)
    assert np.array_equal(f, before)


def test_tables_with_no_axes_or_no_entries():
    assert zeta(5, []).tolist() == mobius(5, Poset.chain(3)).tolist() == dft(5).tolist() == 5
    assert inverse_dft(-1, GF(7)).tolist() == 6
    assert zeta([[], []], [Poset.chain(2), Poset([])]).shape == dft([[], []]).shape == (2, 0)
    point = np.full((1,) * 40, 7)
    assert zeta(point, Poset.chain(1)).item() == dft(point).item() == 7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zeta([1, 2], Poset.chain(3)), "axis 0 has length 2, but its poset has 3"),
        (lambda: zeta([1, 2], [Poset.chain(2)] * 2), r"2 posets.*shape \(2,\)"),
        (lambda: zeta([1, 2], ZZ), "expected a Poset; got ZZ"),
        (lambda: mobius([1, 2], Poset.chain(2), MIN_PLUS), "needs subtraction.*MIN_PLUS"),
        (lambda: dft([1, 2], MIN_PLUS), "needs subtraction"),
        (lambda: dft([1, 2], axes=[1]), "bad axes"),
        (lambda: dft([1, 0.5]), "floats are refused"),
        (lambda: dft([1] * 5, GF(13)), "such as 11 or 31"),
        (lambda: inverse_dft([1, 2], IntegersMod(4)), "2 has no inverse"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("shape", [(1,), (2, 2), (3,), (4, 3), (5, 3), (12,)])
def test_the_dft_is_its_definition_wherever_the_roots_are(name, shape):
    R = case(name)
    ring, f = R.ring, R.table(Random(0), shape)
    if name in ("ZZ", "QQ") or all(map(ring.has_root, shape)):
        transformed = dft(f, R.given)
    else:
        with pytest.raises(NoRootOfUnity):
            dft(f, R.given)
        return
    if all(map(ring.has_root, shape)):
        powers = [[ring.power(ring.root_of_unity(n), e) for e in range(n)] for n in shape]

        def term(j, k):
            twiddles = (row[a * b % len(row)] for row, a, b in zip(powers, j, k, strict=True))
            return reduce(ring.mul, twiddles, f[j])

        places = list(np.ndindex(*shape))
        assert flat(transformed) == [R.sum(term(j, k) for j in places) for k in places]
    if ring.can_divide(prod(shape)):
        assert flat(inverse_dft(transformed, R.given)) == flat(f)


@pytest.mark.thorough
@pytest.mark.parametrize("length", [7, 31, 37, 74, 243, 257, 37 * 41, 4096, 4099, 5040, 2 * 4099])
@pytest.mark.parametrize("size", ["least", "word", "large"])
def test_the_dft_takes_any_length(length, size):
    start = {"least": 1, "word": next(word_primes(length)) // length, "large": 2**70}[size]
    p = next(p for k in range(start, start + 999) if sympy.isprime(p := k * length + 1))
    root, random = pow(sympy.primitive_root(p), (p - 1) // length, p), Random(length)
    f = [random.randrange(p) for _ in range(length)]
    transformed = dft(f, GF(p))
    for k in (0, 1, length - 1, *random.sample(range(length), 4)):
        x = pow(root, k, p)
        assert transformed[k] == reduce(lambda value, c: (value * x + c) % p, reversed(f))
    assert inverse_dft(transformed, GF(p)).tolist() == f


@pytest.mark.thorough
def test_the_dft_of_chosen_axes_leaves_the_others():
    p = next(word_primes(300 * 37))
    f = np.random.default_rng(0).integers(0, p, (37, 2, 300))
    left, right = (
        np.array([pow(GF(p).root_of_unity(n), e, p) for e in range(n)])[np.outer(j, j) % n]
        for n, j in ((37, range(37)), (300, range(300)))
    )
    assert np.array_equal(dft(f, GF(p), axes=[0, -1]), kronecker(f, [left, None, right]) % p)


def test_the_dft_agrees_with_sympy():
    p, f = 998244353, [Random(i).randrange(-999, 999) for i in range(2**12)]
    assert dft(f, GF(p)).tolist() == ntt(f, p)
    assert flat(dft(np.reshape(f[:64], (2,) * 6))) == fwht(f[:64])
    for ours, theirs in zip(dft(f[:8]), fft(f[:8]), strict=True):
        assert sympy.expand(sympy.sympify(ours) - theirs, complex=True) == 0


@pytest.mark.parametrize("length", [5, 96, 3 * 2**11])
def test_the_dft_agrees_with_galois(length):
    import galois

    p = 61441
    f = np.random.default_rng(length).integers(0, p, length)
    field = galois.GF(p, compile="python-calculate")
    assert dft(f, GF(p)).tolist() == galois.ntt(field(f)).tolist() == dft(field(f), field).tolist()


@pytest.mark.parametrize("shape", [(6,), (3, 4), (37,), (2, 5, 1)])
def test_the_rational_dft_is_the_complex_one(shape):
    f = case("QQ").table(Random(1), shape) % 9
    expected = np.fft.ifftn(f.astype(float), norm="forward").ravel()
    assert [complex(x) for x in flat(dft(f, QQ))[:7]] == pytest.approx(expected[:7])
    assert flat(dft(inverse_dft(f, QQ), QQ)) == flat(f)


def test_the_rational_dft_may_leave_the_integers_and_has_a_limit():
    assert inverse_dft([1, 0]).tolist() == [Fraction(1, 2)] * 2
    with pytest.raises(LimitError, match="p % 65536 == 1"):
        dft([0] * 2**16)


def test_sympy_fields_use_the_principal_root():
    field = sympy.QQ.algebraic_field(sympy.sqrt(-3))
    root = field.to_sympy(dft([0, 1, 0], field)[1])
    assert root == (-1 + sympy.sqrt(-3)) / 2
    field = sympy.QQ.cyclotomic_field(12)
    assert dft([0, 1, 0, 0], field)[1] == field.new([1, 0]) ** 3


def test_small_inputs_load_nothing_heavy():
    script = """if True:
        import sys
        from treejoin.algebra import *
        f = [[1, 2, 3]] * 3
        convolve(f, f, cyclic=[True, False]), convolve(f, f, GF(7), False, method="filter")
        covering_product(f, f, Poset.divisors(4), QQ), subset_convolution([1, 2], [3, 4])
        dft(f), dft(f, GF(13)), Lattice(Poset.partitions(4))
        print(*{"numba", "sympy", "galois", "networkx", "z3"} & set(sys.modules))
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == []
