import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from table_cases import DOMINATION, HAMILTONIAN, METHODS, cyclic, definition, partial_tables

from treejoin.algebra import GF, MIN_PLUS, QQ, InputError, JoinTable, Ring, compile_table
from treejoin.algebra.primes import word_primes
from treejoin.algebra.support.jit import compiling


class Opaque:
    """A polynomial that cannot be looked at."""

    def __init__(self, value):
        self.value = value

    def __add__(self, other):
        return Opaque(self.value + other.value)

    def __sub__(self, other):
        return Opaque(self.value - other.value)

    def __mul__(self, other):
        return Opaque(self.value * other.value)

    def __bool__(self, *_):
        raise AssertionError("the join looked at a value")

    __eq__ = __lt__ = __bool__


class OpaqueRing(Ring):
    def __init__(self, polynomials):
        self.zero, self.one = Opaque(polynomials.zero), Opaque(polynomials.one)

    def divide(self, a, n):
        assert all(c % n == 0 for c in a.value.coeffs())
        return Opaque(a.value.quo_ground(n))


def random_pair(table, vertices, bits=40):
    shape = (2, *[len(table)] * vertices)
    small = np.random.default_rng(0).integers(-(2**20), 2**20, shape)
    return small.astype(object) * 2 ** (bits - 20) + 1


@pytest.mark.thorough
@pytest.mark.parametrize("name", METHODS)
def test_every_method_joins_exactly_in_every_number_ring(name):
    table = METHODS[name][0]
    fast, (f, g) = compile_table(table), random_pair(table, 2, bits=70)
    expected = definition(table, f, g)
    assert fast.join(f, g).tolist() == table.join(f, g).tolist() == expected.tolist()
    assert fast.join(f * Fraction(1, 6), g, QQ).tolist() == (expected * Fraction(1, 6)).tolist()
    for p in 2, 3, 13, 998244353, 2**61 - 1:
        result = fast.join(f, g, GF(p))
        assert result.tolist() == (expected % p).tolist()
        assert result.dtype == (np.int64 if p < 2**31 else object)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_holds_as_an_identity_of_polynomials_over_the_integers(name):
    table = METHODS[name][0]
    shape = (len(table),) * (2 if len(table) <= 4 else 1)
    polynomials, *symbols = sympy.ring(f"v:{2 * np.prod(shape)}", sympy.ZZ)
    plain = np.fromiter(symbols, object).reshape(2, *shape)
    f, g = np.frompyfunc(Opaque, 1, 1)(plain)
    joined = compile_table(table).join(f, g, OpaqueRing(polynomials))
    assert [entry.value for entry in joined.flat] == list(definition(table, *plain).flat)


@given(partial_tables(), st.integers(0, 3), st.data())
def test_the_fast_join_is_the_definition(table, vertices, data):
    shape = (len(table),) * vertices
    size = int(np.prod(shape))
    entries = st.lists(st.integers(-(2**80), 2**80), min_size=size, max_size=size)
    f, g = (np.array(data.draw(entries), object).reshape(shape) for _ in range(2))
    expected = definition(table, f, g).tolist()
    assert compile_table(table).join(f, g).tolist() == table.join(f, g).tolist() == expected


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("value", [2**15 - 1, 2**15, 2**31, 2**63 - 1])
def test_results_at_the_edge_of_the_bound_do_not_wrap(value, sign):
    constant = JoinTable.from_operation(range(2), lambda a, b: 0)
    f = np.full((2, 2), value, np.int64)
    assert compile_table(constant).join(f, sign * f).tolist() == [[16 * sign * value**2, 0], [0, 0]]


@pytest.mark.parametrize(("name", "vertices"), [("Möbius", 8), ("chain", 4), ("Strassen", 6)])
def test_the_kernel_agrees_with_the_definition_and_leaves_its_input(name, vertices):
    import treejoin.algebra.residues  # noqa: F401  (once it is loaded, it is used)

    table = METHODS[name][0]
    fast = compile_table(table)
    prime = next(word_primes(fast.root_order))
    f, g = (random_pair(table, vertices) % prime).astype(np.uint32)
    before = f.copy(), g.copy()
    joined = fast.join_residues(f, g, prime, vertices)
    assert joined.dtype == np.uint32
    assert np.array_equal(joined, table.join(f, g) % prime)
    assert np.array_equal((f, g), before)


@pytest.mark.parametrize("cells", ["0-- -12 -22", "0-- -12 -2-", "120 -01 22-", "00 00"])
@pytest.mark.parametrize(
    ("vertices", "rest"),
    [(1, ()), (6, ()), (5, (1, 1)), (4, (3,)), (3, (70,)), (5, (17,))],
)
def test_the_pass_that_multiplies_takes_any_rank_and_trailing_axes(cells, vertices, rest):
    table = JoinTable.parse(cells)
    fast = compile_table(table)
    prime = next(filter(fast.accepts_prime, word_primes(fast.root_order)))
    shape = (2,) + (len(table),) * vertices + rest
    f, g = np.random.default_rng(0).integers(prime, size=shape, dtype=np.uint32)
    with compiling(True):
        joined = fast.join_residues(f, g, prime, vertices)
    for place in np.ndindex(rest):
        at = (..., *place)
        assert np.array_equal(joined[at], table.join(f[at], g[at]) % prime)


@pytest.mark.parametrize("table", [HAMILTONIAN, JoinTable.parse("-- --")])
@pytest.mark.parametrize("vertices", [0, 2])
def test_trailing_axes_take_the_callers_product(table, vertices):
    fast = compile_table(table)
    prime = next(word_primes(fast.root_order))
    rng, shape = np.random.default_rng(0), (len(table),) * vertices
    f, g = (rng.integers(prime, size=(*shape, n), dtype=np.uint32) for n in (2, 3))

    def outer(f_hat, g_hat):
        assert f_hat.shape == (fast.rank**vertices, 2)
        return (f_hat[:, :, None].astype(np.int64) * g_hat[:, None] % prime).astype(np.uint32)

    joined = fast.join_residues(f, g, prime, vertices, outer)
    for i, j in np.ndindex(2, 3):
        assert np.array_equal(joined[..., i, j], definition(table, f[..., i], g[..., j]) % prime)


def test_a_prime_without_the_roots_or_the_denominators_is_not_accepted():
    fast = compile_table(cyclic(5))
    assert [n for n in range(32) if fast.accepts_prime(n)] == [11, 31]
    assert not compile_table(cyclic(2)).accepts_prime(2)
    with pytest.raises(InputError, match="does not run modulo 13"):
        fast.join_residues(np.zeros(5, np.uint32), np.zeros(5, np.uint32), 13, 1)


def test_a_fast_join_survives_the_trip_to_a_worker():
    copy = pickle.loads(pickle.dumps(compile_table(HAMILTONIAN)))
    assert copy.join([1, 2, 3, 4], [5, 6, 7, 8]).tolist() == [5, 16, 66, 28]


@pytest.mark.parametrize(
    ("table", "f", "g", "ring", "message"),
    [
        (DOMINATION, [1, 2], [1, 2], QQ, "3 entries on every axis"),
        (DOMINATION, [1, 2, 3], [[1, 2, 3]] * 3, QQ, "one shape"),
        (DOMINATION, [1, 2, 0.5], [1, 2, 3], QQ, "float"),
        (DOMINATION, [1, 2, 3], [1, 2, 3], MIN_PLUS, "needs subtraction"),
        (cyclic(2), [1, 2], [1, 2], sympy.GF(2)["t"], "divides by 2"),
    ],
)
def test_what_cannot_be_joined_is_refused(table, f, g, ring, message):
    with pytest.raises(InputError, match=message):
        compile_table(table).join(f, g, ring)
