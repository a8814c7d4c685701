import math
import tracemalloc
from itertools import product
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from ring_cases import EVERY, RINGS, case, flat, minimal_upper_bounds, posets
from sympy.discrete import convolutions

from treejoin.algebra import (
    GF,
    MIN_PLUS,
    ZZ,
    InputError,
    IntegersMod,
    LimitError,
    Poset,
    Ring,
    combined_product,
    convolve,
    covering_product,
    dft,
    mobius,
    subset_convolution,
    xor_convolution,
    zeta,
)
from treejoin.algebra.primes import word_primes

seeds = st.integers(0, 2**32)
BOWTIE = Poset("abcd", ["ac", "ad", "bc", "bd"])


def results(kind, n):
    """Where the positions a and b go, along an axis of this kind."""
    return {
        None: lambda a, b: [a] * (a == b),
        "cyclic": lambda a, b: [(a + b) % n],
        "padded": lambda a, b: [a + b] * (a + b < n),
        "filter": lambda a, b: [a + b] * (a + b < n),
        "chain": lambda a, b: [max(a, b)],
    }[kind]


def axes_up_to(size):
    kinds = st.sampled_from([None, "cyclic", "padded", "filter", "chain"])
    axes = st.lists(st.tuples(kinds, st.integers(1, 5)), max_size=3)
    return axes.filter(lambda axes: math.prod(n for _, n in axes) <= size)


@pytest.mark.thorough
@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=20)
@given(axes_up_to(12), seeds)
def test_every_mixture_of_axes_is_its_definition(name, axes, seed):
    R, random = case(name), Random(seed)
    f, g = (R.table(random, tuple(n for _, n in axes)) for _ in "fg")
    expected = R.product(f, g, [results(*axis) for axis in axes])
    kinds = [Poset.chain(n) if kind == "chain" else kind for kind, n in axes]
    for method in ("direct", "fast"):
        h = combined_product(f, g, kinds, R.given, method=method)
        assert h.shape == f.shape and flat(h) == expected


@pytest.mark.thorough
@pytest.mark.parametrize(
    "ring", [ZZ, GF(2), GF(13), GF(2013265921), IntegersMod(2**31 - 2)], ids=str
)
@settings(max_examples=25)
@given(axes_up_to(30), seeds)
def test_the_kernel_agrees_with_the_definition(ring, axes, seed):
    # A long pointwise axis makes the table large enough for the kernel; three lines are checked.
    shape = tuple(n for _, n in axes)
    rng = np.random.default_rng(seed)
    f, g = rng.integers(-(2**62), 2**62, (2, *shape, 4100 // math.prod(shape) + 1))
    kinds = [Poset.chain(n) if kind == "chain" else kind for kind, n in axes]
    h = combined_product(f, g, [*kinds, None], ring)
    for line in (0, 70, -1):
        operands = (table[..., line].astype(object) for table in (f, g))
        exact = case("ZZ").product(*operands, [results(*axis) for axis in axes])
        assert flat(h[..., line]) == [ring.convert(value) for value in exact]


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("points", [0, 1, 3])
def test_products_of_subsets_are_their_definitions(name, points):
    R, random = case(name), Random(points)
    f, g = (R.table(random, (2**points,)) for _ in "fg")
    disjoint = R.product(f, g, [lambda a, b: [a | b] * (not a & b)])
    xor = R.product(f, g, [lambda a, b: [a ^ b]])
    for method, shape in product(("direct", "fast"), [(2**points,), (2,) * points]):
        operands = f.reshape(shape), g.reshape(shape), R.given
        assert flat(subset_convolution(*operands, method=method)) == disjoint
        assert flat(xor_convolution(*operands, method=method)) == xor


@pytest.mark.parametrize("name", RINGS)
def test_transforms_turn_products_into_pointwise_products(name):
    R, random = case(name), Random(0)
    ring, orders = R.given, [Poset.partitions(3), BOWTIE]

    def pointwise(f, g):
        return list(map(R.ring.mul, flat(f), flat(g)))

    f, g = (R.table(random, (5, 4)) for _ in "fg")
    h = covering_product(f, g, orders, ring, method="direct")
    assert flat(zeta(h, orders, ring)) == pointwise(zeta(f, orders, ring), zeta(g, orders, ring))
    n = 6 if name in ("ZZ", "QQ") else next(filter(R.ring.has_root, (6, 5, 2, 1)))
    f, g = (R.table(random, (n, 1)) for _ in "fg")
    h = convolve(f, g, ring, method="direct")
    assert flat(dft(h, ring)) == pointwise(dft(f, ring), dft(g, ring))


@pytest.mark.thorough
@settings(max_examples=300)
@given(posets(8), seeds)
def test_the_covering_product_is_defined_exactly_where_down_sets_are_semilattices(drawn, seed):
    P, leq = drawn
    R, n, random = case("ZZ"), len(P), Random(seed)
    f, g = R.table(random, (n,)), R.table(random, (n,))
    bounds = {(a, b): minimal_upper_bounds(n, leq, a, b) for a in P for b in P}
    faults = {(*ab, z) for ab in bounds for z in P if sum((x, z) in leq for x in bounds[ab]) > 1}
    for method in ("direct", "fast"):
        if faults:
            with pytest.raises(InputError, match="join-semilattice") as caught:
                covering_product(f, g, P, method=method)
            assert caught.value.elements in faults
        else:
            expected = R.product(f, g, [lambda a, b: bounds[a, b]])
            assert flat(covering_product(f, g, P, method=method)) == expected


HEXAGON = Poset("0abcd1", ["0a", "ab", "b1", "0c", "cd", "d1"])  # a ∨ c has the rank 3.
GRADED = {
    "partitions": (Poset.partitions(4), lambda blocks: 4 - len(blocks)),
    "hexagon": (HEXAGON, dict(zip("0abcd1", [0, 1, 2, 1, 2, 3], strict=True)).get),
    "no bottom": (BOWTIE, lambda x: int(x in "cd")),
    "gains and losses": (HEXAGON * Poset.chain(2), lambda x: GRADED["hexagon"][1](x[0]) + x[1]),
}


def where_ranks_add(P, rank):
    def results(i, j):
        a, b = P.elements[i], P.elements[j]
        return [P.index(x) for x in P.minimal_upper_bounds(a, b) if rank(a) + rank(b) == rank(x)]

    return results


@pytest.mark.parametrize("name", ["ZZ", "GF(2)", "matrices", "boolean", "min-plus"])
@pytest.mark.parametrize("poset", GRADED)
def test_the_ranked_covering_product_is_its_definition(name, poset):
    (P, rank), R, random = GRADED[poset], case(name), Random(0)
    f, g = (R.table(random, (len(P),)) for _ in "fg")
    assert list(map(P.rank, P)) == list(map(rank, P))
    for method in ("direct", "fast"):
        h = covering_product(f, g, P, R.given, ranked=True, method=method)
        assert flat(h) == R.product(f, g, [where_ranks_add(P, rank)])


@pytest.mark.parametrize("ring", [ZZ, GF(5), GF(11), GF(998244353)], ids=str)
@pytest.mark.parametrize("poset", GRADED)
def test_the_ranked_covering_product_on_the_kernel(ring, poset):
    P, rank = GRADED[poset]
    f, g = np.random.default_rng(0).integers(-(2**40), 2**40, (2, len(P), 1100)).astype(object)
    h = covering_product(f, g, [P, None], ring, ranked=True)
    exact = case("ZZ").product(f[:, 7], g[:, 7], [where_ranks_add(P, rank)])
    assert flat(h[:, 7]) == flat(ring.array(exact))


def test_ranks_add_on_subsets_when_they_are_disjoint_and_need_a_graded_poset():
    f, g = np.random.default_rng(0).integers(-99, 99, (2, 32))
    h = covering_product(f, g, Poset.boolean(5), ranked=True)
    assert flat(h) == convolutions.convolution_subset(f.tolist(), g.tolist())
    pentagon = Poset("0abc1", ["0a", "ab", "b1", "0c", "c1"])
    with pytest.raises(InputError, match=r"not graded.*'1' covers 'c'"):
        covering_product([1] * 5, [1] * 5, pentagon, ranked=True)


@pytest.mark.parametrize("method", ["direct", "fast"])
def test_the_bowtie_has_a_product_until_it_gets_a_top(method):
    assert flat(covering_product([1, 0, 0, 0], [0, 1, 0, 0], BOWTIE, method=method)) == [0, 0, 1, 1]
    topped = Poset("abcdt", [*BOWTIE.covers, "ct", "dt"])
    with pytest.raises(InputError, match=r"'a' and 'b' have no least upper bound.*'t'"):
        covering_product([0] * 5, [0] * 5, topped, method=method)


def test_products_agree_with_sympy():
    random, B = Random(0), Poset.boolean(6)
    f, g = ([random.randrange(-(10**30), 10**30) for _ in B] for _ in "fg")
    assert flat(subset_convolution(f, g)) == convolutions.convolution_subset(f, g)
    assert flat(xor_convolution(f, g)) == convolutions.convolution_fwht(f, g)
    assert flat(covering_product(f, g, B)) == convolutions.covering_product(f, g)
    assert flat(covering_product(f, g, B.dual())) == convolutions.intersecting_product(f, g)
    p = 998244353
    assert flat(convolve(f, g, GF(p))) == convolutions.convolution(f, g, cycle=64, prime=p)


@pytest.mark.thorough
@pytest.mark.parametrize("length", [17, 37, 64, 100, 257, 2100])
@pytest.mark.parametrize("ring", [ZZ, GF(998244353), GF(2**61 - 1)], ids=str)
def test_long_axes_agree_with_numpy(length, ring):
    f, g = np.random.default_rng(length).integers(-(2**25), 2**25, (2, length))
    full = np.append(np.convolve(f, g), 0)
    for method in ["fast", "filter"] if length <= 64 else ["fast"]:
        assert flat(convolve(f, g, ring, False, method=method)) == flat(ring.array(full[:length]))
    assert flat(convolve(f, g, ring)) == flat(ring.array(full[:length] + full[length:]))


@pytest.mark.parametrize("value", [511, 512, -513, 2**63 - 1, 3**700], ids=range(5))
def test_the_primes_suffice_when_every_term_is_largest(value):
    f, sizes = np.array([value] * 2**12), [s.bit_count() for s in range(2**12)]
    assert flat(xor_convolution(f, -f)) == [-(value**2) << 12] * 2**12
    assert flat(covering_product(f, f, Poset.boolean(12))) == [value**2 * 3**k for k in sizes]
    assert flat(subset_convolution(f[:512], f[:512])) == [value**2 << k for k in sizes[:512]]


@pytest.mark.parametrize("p", [2, 11, 13, 998244353])
def test_subset_convolution_on_the_kernel_for_primes_around_the_number_of_points(p):
    f, g = np.random.default_rng(p).integers(0, p, (2, 2**10))
    expected = subset_convolution(f, g, GF(p), method="direct")
    assert np.array_equal(subset_convolution(f, g, GF(p)), expected)


def test_subset_convolution_keeps_no_table_per_rank():
    f = np.ones(2**17, np.int64)
    subset_convolution(f[: 2**12], f[: 2**12], GF(998244353))
    tracemalloc.start()
    h = subset_convolution(f, f, GF(998244353))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert h[-1] == 2**17 and peak < 8 * f.nbytes


class Opaque:
    """A number that cannot be looked at."""

    def __init__(self, value):
        self.value = value

    def __eq__(self, other):
        raise AssertionError("the generic path looked at a value")

    __bool__ = __lt__ = __eq__


class Counting(Ring):
    """Another ring's arithmetic on opaque elements, with a count of the operations."""

    def __init__(self, base):
        self.base, self.operations = base, 0
        self.zero, self.one = Opaque(0), Opaque(1)

    def _counted(self, value):
        self.operations += 1
        return Opaque(value)

    def convert(self, value):
        return value if isinstance(value, Opaque) else Opaque(self.base.convert(value))

    def add(self, a, b):
        return self._counted(self.base.add(a.value, b.value))

    def sub(self, a, b):
        return self._counted(self.base.sub(a.value, b.value))

    def mul(self, a, b):
        return self._counted(self.base.mul(a.value, b.value))

    def divide(self, a, n):
        return self._counted(self.base.divide(a.value, n))

    def root_of_unity(self, order):
        return Opaque(self.base.root_of_unity(order))


@pytest.mark.parametrize(
    "base", [ZZ, GF(61), IntegersMod(30)], ids=["extended", "roots", "neither"]
)
@pytest.mark.parametrize("method", ["fast", "filter"])
def test_the_generic_path_never_looks_at_a_value(base, method):
    f, g = np.random.default_rng(0).integers(-99, 99, (2, 3, 2))
    h = convolve(f, g, Counting(base), [True, False], method=method)
    assert [x.value for x in flat(h)] == flat(convolve(f, g, base, [True, False], method="direct"))


def operations(transform, shape, base=ZZ):
    ring = Counting(base)
    transform(np.ones(shape, int), ring)
    return ring.operations


def test_operation_counts():
    chain, lattice, field = (
        Poset.chain(3000),
        Poset.partitions(6),
        GF(next(word_primes(2**11 * 1009))),
    )
    assert operations(lambda f, ring: mobius(f, chain, ring), 3000) == 2999
    assert operations(lambda f, ring: zeta(f, Poset.boolean(8), ring), 256) == 8 * 128
    assert operations(lambda f, ring: zeta(f, lattice, ring), 203) == len(lattice.covers) < 15 * 203
    assert operations(dft, 2**11, field) < 2 * 2**11 * 11
    assert operations(dft, 1009, field) < 20 * 1009 * 10
    assert operations(lambda f, ring: convolve(f, f, ring, False), 2**9, field) < 15 * 2**9 * 9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: convolve([1, 2], [1, 2, 3]), r"one shape; got \(2,\) and \(3,\)"),
        (lambda: convolve([1], [0.5]), r"in g, entry \[0\]"),
        (lambda: convolve([1], [1], cyclic=[True, True]), "a list of 1"),
        (lambda: convolve([1], [1], cyclic="no"), "True or False"),
        (lambda: convolve([1], [1], method="quick"), "fast, direct, filter; got 'quick'"),
        (lambda: subset_convolution([1], [1], method="filter"), "fast, direct; got"),
        (lambda: subset_convolution([1, 2, 3], [1, 2, 3]), "length 3.*power of two"),
        (lambda: xor_convolution([], []), "length 0"),
        (lambda: combined_product([1], [1], ["round"]), "got 'round'"),
        (lambda: combined_product([1], [1], [Poset.chain(2)]), "its poset has 2"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.thorough
def test_free_form_expressions_come_back_without_roots_of_unity():
    x, y = sympy.symbols("x y")
    h = convolve([x, y, 1], [x, 2, 3], sympy.EX, cyclic=False)
    assert [term.ex for term in h] == [x**2, x * y + 2 * x, 4 * x + 2 * y]


def test_a_users_semiring_has_zeta_and_direct_products_only():
    class Sets:
        zero, one = frozenset(), frozenset("ab")
        add, mul = staticmethod(frozenset.union), staticmethod(frozenset.intersection)

    f, C = [frozenset("a"), frozenset("b")], Poset.chain(2)
    assert flat(zeta(f, C, Sets())) == [{"a"}, {"a", "b"}]
    assert flat(covering_product(f, f, C, Sets(), method="direct")) == f
    with pytest.raises(InputError, match=r'Sets is a semiring.*method="direct"'):
        covering_product(f, f, C, Sets())


def test_limits_name_the_way_out():
    spread = [0, 1, 10**9, math.inf]
    with pytest.raises(LimitError, match='method="direct"'):
        subset_convolution(spread, spread, MIN_PLUS)
    assert flat(subset_convolution(spread, spread, MIN_PLUS, method="direct"))[-1] == 10**9 + 1
    cube = np.ones((2,) * 19, np.int8)
    with pytest.raises(LimitError, match='method="filter"'):
        convolve(cube, cube, cyclic=False)


@pytest.mark.parametrize("modulus", [2**31 + 11, 2**63, 2**64, 2**127 - 1])
def test_small_values_modulo_a_large_number(modulus):
    ring = IntegersMod(modulus)
    assert convolve([1, 2, 3], [1, 1, 0], ring).tolist() == [4, 3, 5]
    assert subset_convolution([1] * 2**9, [1] * 2**9, ring)[-1] == 2**9
