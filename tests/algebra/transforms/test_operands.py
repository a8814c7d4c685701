"""What goes into a transform is not misread, and what comes out does not wrap."""

import pickle
from random import Random

import numpy as np
import pytest
import sympy
from ring_cases import case, flat

from treejoin.algebra import (
    GF,
    MIN_PLUS,
    QQ,
    ZZ,
    InputError,
    JoinTable,
    LimitError,
    Poset,
    Truncated,
    compile_table,
    convolve,
    covering_product,
    dft,
    inverse_dft,
    mobius,
    subset_convolution,
    zeta,
)
from treejoin.algebra.yates import yates

F, CHAIN = GF(2**31 - 1), Poset.chain(3)


def squared_twice(z):
    z *= z
    z *= z
    return z


@pytest.mark.parametrize(
    "compute",
    [
        lambda z: z**3,
        lambda z: z * z * z - z,
        lambda z: -(z * z) - z * z - z * z,
        lambda z: (z * z).sum(),
        lambda z: np.cumsum(z * z),
        lambda z: np.prod(z),
        lambda z: z @ z,
        lambda z: z.dot(z),
        lambda z: np.outer(z, z) * z,
        lambda z: np.convolve(z, z),
        lambda z: np.einsum("i,i,i->i", z, z, z),
        lambda z: np.concatenate([z, z]) ** 4 % 2**70,
        lambda z: np.where(z > 0, z, 0) << 40,
        lambda z: z[::-1].reshape(3, 1).copy() ** 3,
        lambda z: z[0] ** 3 + z.max() ** 3 + sum(x**3 for x in z),
        lambda z: z * np.array([2**63] * 3, np.uint64),
        lambda z: pickle.loads(pickle.dumps(z)) * 2**40,
        squared_twice,
    ],
)
def test_arithmetic_on_a_table_of_residues_never_wraps(compute):
    z = zeta([-1, -1, -1], CHAIN, F)
    exact = np.array(z.tolist(), object)
    assert z.dtype == np.int64 and (z * z % F.modulus).dtype == np.int64
    assert np.array(compute(z), object).tolist() == np.array(compute(exact), object).tolist()


def test_what_cannot_be_exact_is_refused():
    z = zeta([-1, -1, -1], CHAIN, F)
    with pytest.raises(OverflowError):
        np.multiply(z * z, z, out=z)
    with pytest.raises(OverflowError):
        np.multiply.at(z.copy(), [0, 0], 2**20)
    with pytest.raises(LimitError, match=r"ring\.power"):
        z ** (F.modulus - 2)
    assert mobius(zeta([-1, 0], Poset.chain(2), F) ** 3, Poset.chain(2), F).tolist() == [
        2**31 - 2,
        0,
    ]


@pytest.mark.parametrize("name", ["GF(16)", "GF(25)", "matrices", "min-plus", "boolean"])
def test_an_integer_beside_an_operator_is_a_repeated_sum(name):
    A = CHAIN.incidence_algebra(case(name).given)
    assert 2 * A.zeta == A.zeta + A.zeta and A.zeta * 3 + 1 == A.zeta + A.zeta + A.zeta + A.one
    if name.startswith("GF"):
        x = Truncated(case(name).given, 2).x
        assert 7 * x == sum([x] * 7) and -1 * x == -x


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(17), MIN_PLUS, Truncated(ZZ, 2)], ids=str)
def test_the_codes_of_a_field_are_not_read_as_numbers(ring):
    codes = case("GF(16)").ring.field([[2, 3], [1, 0]])
    for table in (codes, list(codes), [codes[0, 0]]):
        with pytest.raises(InputError, match=r"GF\(2\^4\)"):
            ring.array(table)
    for table, matrix in ((codes, [[1, 1]]), ([1, 1], codes)):
        with pytest.raises(InputError, match=r"GF\(2\^4\)"):
            yates(table, [matrix], ring)


@pytest.mark.parametrize("commutative", [True, False])
@pytest.mark.parametrize("method", ["fast", "direct"])
def test_symbols_need_no_ring(commutative, method):
    a, b, c, d = sympy.symbols("a b c d", commutative=commutative)
    assert flat(zeta([a, 1, b], CHAIN)) == [a, a + 1, a + b + 1]
    assert flat(yates([1, 2], [[[a, b]]])) == [a + 2 * b]
    assert flat(subset_convolution([1, 2], [c, d], method=method)) == [c, 2 * c + d]
    h = covering_product([a, b], [c, d / 2], Poset.chain(2), method=method)
    assert flat(h) == [a * c, a * d / 2 + b * c + b * d / 2]
    h = convolve([a, b, 1], [c, d], full=True, method=method)
    assert flat(h) == [a * c, a * d + b * c, b * d + c, d]
    assert flat(inverse_dft(dft([a, b, c]))) == [a, b, c]


@pytest.mark.parametrize("entry", [0.5, sympy.Float(2) * sympy.Symbol("y"), sympy.oo, "x + 1"])
def test_symbols_let_nothing_inexact_in(entry):
    with pytest.raises(InputError, match=r"entry \[1\]"):
        zeta([sympy.Symbol("x"), entry, 1], CHAIN)


@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(13)", "matrices", "min-plus"])
@pytest.mark.parametrize("shapes", [[(3,), (5,)], [(2, 1), (2, 3)], [(), ()]])
def test_the_full_product_of_unequal_shapes(name, shapes):
    R, random = case(name), Random(0)
    f, g = (R.table(random, shape) for shape in shapes)
    terms = {}
    for a in np.ndindex(f.shape):
        for b in np.ndindex(g.shape):
            terms.setdefault(tuple(np.add(a, b)), []).append(R.ring.mul(f[a], g[b]))
    for method in ("fast", "direct"):
        h = convolve(f, g, R.given, full=True, method=method)
        assert flat(h) == [R.sum(terms[c]) for c in sorted(terms)]
    assert convolve([], [1, 2], full=True).shape == (0,)


@pytest.mark.parametrize("ring", [ZZ, GF(2**61 - 1)], ids=str)
def test_a_ring_multiplies_machine_integers_exactly(ring):
    large = np.array([2**40])
    assert flat(ring.times(large, large)) == [ring.convert(2**80)]


def test_symbols_need_no_ring_in_a_join():
    a, b, c, d = sympy.symbols("a b c d")
    table = JoinTable("01", [["0", "1"], ["1", None]])
    for join in (table.join, compile_table(table).join):
        assert flat(join([a, b], [c, d])) == [a * c, a * d + b * c]
