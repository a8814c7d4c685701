import math
import pickle
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from ring_cases import minimal_upper_bounds, posets

from treejoin.algebra import (
    MIN_PLUS,
    QQ,
    InputError,
    JoinTable,
    Labelled,
    Lattice,
    LimitError,
    Poset,
    zeta,
)

PENTAGON = Poset("0abc1", ["0a", "ab", "b1", "0c", "c1"])
BOWTIE = Poset("abcd", ["ac", "ad", "bc", "bd"])
LATTICES = {
    "chain": Poset.chain(4),
    "point": Poset.boolean(0),
    "boolean": Poset.boolean(3),
    "divisors": Poset.divisors(60),
    "partitions": Poset.partitions(4),
    "subspaces": Poset.subspaces(3, 2),
    "pentagon": PENTAGON,
    "dual": Poset.partitions(4).dual(),
    "product": PENTAGON * Poset.chain(2).dual(),
}


@settings(max_examples=150)
@given(posets(7))
def test_queries_agree_with_the_transitive_closure(drawn):
    P, leq = drawn
    n = len(P)
    inverse = sympy.Matrix(n, n, lambda x, y: int((x, y) in leq)).inv()
    flipped = {(y, x) for x, y in leq}
    is_lattice, covers = True, []
    for x, y in product(range(n), repeat=2):
        between = [z for z in range(n) if (x, z) in leq and (z, y) in leq]
        joins, meets = (minimal_upper_bounds(n, order, x, y) for order in (leq, flipped))
        assert P.leq(x, y) == P.dual().leq(y, x) == ((x, y) in leq)
        assert P.interval(x, y) == between
        assert P.minimal_upper_bounds(x, y) == joins
        assert P.mobius(x, y) == P.dual().mobius(y, x) == inverse[x, y]
        is_lattice &= len(joins) == len(meets) == 1
        covers += [(x, y)] * (len(between) == 2)
    assert list(P.covers) == covers
    assert P.is_lattice == is_lattice


@pytest.mark.parametrize("name", LATTICES)
def test_lattice_laws(name):
    L = Lattice(LATTICES[name])
    rebuilt = Poset(L.elements, L.covers)
    assert rebuilt.is_lattice and rebuilt == L == pickle.loads(pickle.dumps(L))
    assert [L.index(x) for x in L] == list(range(len(L)))
    join = {pair: L.join(*pair) for pair in product(L, repeat=2)}
    meet = {pair: L.meet(*pair) for pair in product(L, repeat=2)}
    for x, y in join:
        assert join[x, y] == join[y, x] and meet[x, y] == meet[y, x] == L.dual().join(x, y)
        assert join[x, meet[x, y]] == meet[x, join[x, y]] == x
        assert join[x, L.bottom] == meet[x, L.top] == x
        assert L.leq(x, y) == (join[x, y] == y)
        assert all(op[op[x, y], z] == op[x, op[y, z]] for z in L for op in (join, meet))


def test_the_families_have_their_usual_operations():
    for x, y in product(range(16), repeat=2):
        assert (Poset.boolean(4).join(x, y), Poset.boolean(4).meet(x, y)) == (x | y, x & y)
    D = Poset.divisors(360)
    assert list(D.elements) == sympy.divisors(360)
    for x, y in product(D, repeat=2):
        assert (D.join(x, y), D.meet(x, y)) == (math.lcm(x, y), math.gcd(x, y))
    assert Lattice(D).join_irreducibles == [2, 3, 4, 5, 8, 9]
    P = Poset.partitions(4)
    assert (P.elements[0], P.elements[-1]) == (((0,), (1,), (2,), (3,)), ((0, 1, 2, 3),))
    for x, y in product(P, repeat=2):
        assert P.leq(x, y) == all(any(set(a) <= set(b) for b in y) for a in x)


@pytest.mark.parametrize("n", range(1, 8))
def test_mobius_of_the_partition_lattice(n):
    L = Lattice(Poset.partitions(n))
    assert len(L) == sympy.bell(n)
    assert L.mobius(L.bottom, L.top) == (-1) ** (n - 1) * math.factorial(n - 1)


def test_mobius_of_divisors_is_number_theory():
    D = Poset.divisors(720720)
    assert [D.mobius(1, d) for d in D] == [sympy.mobius(d) for d in D]


@pytest.mark.parametrize(
    ("n", "q", "size"), [(0, 2, 1), (1, 5, 2), (2, 101, 104), (3, 3, 28), (4, 2, 67), (3, 16, 548)]
)
def test_mobius_of_subspaces(n, q, size):
    L = Lattice(Poset.subspaces(n, q))
    assert len(L) == size
    assert L.mobius(L.bottom, L.top) == (-1) ** n * q ** math.comb(n, 2)


def test_every_lattice_of_subsets_of_three_points_has_the_right_zeta():
    # Families closed under intersection are lattices, most of them not graded.
    for size in range(8):
        for chosen in combinations(range(7), size):
            sets = [7, *chosen]
            if all(a & b in sets for a, b in combinations(sets, 2)):
                P = Poset(sets, [(a, b) for a in sets for b in sets if a & b == a])
                matrix = zeta(np.eye(len(P), dtype=int), [None, P])
                assert matrix.tolist() == [[a & b == a for b in sets] for a in sets]


def test_huge_products_and_long_chains_stay_cheap():
    B = Lattice(Poset.boolean(30))
    assert (B.top, B.join(5, 2**29), B.mobius(1, 15)) == (2**30 - 1, 2**29 + 5, -1)
    assert len(repr(B)) < 300
    C = Poset(range(20000), zip(range(19999), range(1, 20000), strict=True))
    assert C.is_lattice and C.leq(3, 19999) and C.mobius(7, 8) == -1


def test_a_cycle_is_reported_in_order():
    with pytest.raises(InputError, match="cycle") as caught:
        Poset("xabc", ["xa", "ab", "bc", "ca", "xx"])
    assert "".join(caught.value.cycle) in ("abca", "bcab", "cabc")
    assert " ≤ ".join(map(repr, caught.value.cycle)) in str(caught.value)


def test_a_networkx_dag_is_a_poset():
    dag = nx.DiGraph([(1, "b"), ("b", (3,)), (1, (3,))])
    dag.add_node(frozenset())
    assert Poset(dag).covers == ((1, "b"), ("b", (3,)))
    assert len(Poset(dag)) == 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Poset("aba"), "'a' is listed twice"),
        (lambda: Poset("ab", [("a", "z")]), "'z' is not an element"),
        (lambda: Poset("ab", [("a",)]), "a relation is a pair"),
        (lambda: Poset([[1]]), "hashable"),
        (lambda: Poset(nx.path_graph(2)), "undirected"),
        (lambda: Poset.chain(-1), "at least 0"),
        (lambda: Poset.divisors(0), "at least 1"),
        (lambda: Poset.subspaces(2, 6), "no field has 6"),
        (lambda: Poset.chain(3).index(3), "not an element"),
        (lambda: (Poset.chain(2) ** 2).index((0, 0, 0)), "not an element"),
        (lambda: Lattice(Poset([])), "empty"),
        (lambda: Lattice(BOWTIE), r"'a' and 'b' have no join.*\['c', 'd'\]"),
        (lambda: Lattice(Poset("abc", ["ac", "bc"])), "'a' and 'b' have no meet"),
        (lambda: Lattice(Poset.chain(2) * BOWTIE), r"\(0, 'a'\) and \(0, 'b'\)"),
    ],
)
def test_bad_input_is_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("family", [Poset.chain, Poset.boolean, Poset.partitions])
def test_an_enormous_family_is_refused(family):
    with pytest.raises(LimitError):
        family(10**12)


@given(posets(5))
def test_the_incidence_algebra_is_the_algebra_of_its_matrices(drawn):
    P, leq = drawn
    A = P.incidence_algebra(QQ)
    f, g = A(lambda x, y: Fraction(x + 1, y + 2)), A(lambda x, y: x - 3 * y)
    assert A.zeta.matrix().tolist() == [[(x, y) in leq for y in P] for x in P]
    assert np.array_equal((f * g).matrix(), f.matrix() @ g.matrix())
    assert np.array_equal((2 * f - g).matrix(), 2 * f.matrix() - g.matrix())
    assert f * f**-1 == f**-1 * f == A.zeta * A.mobius == 1 != A.zero


def test_the_incidence_algebra_counts_chains():
    A = Poset.boolean(4).incidence_algebra()
    assert ((2 - A.zeta) ** -1)[0, 15] == 75  # Ordered set partitions.
    with pytest.raises(InputError, match="2 has no inverse"):
        (A.zeta + 1) ** -1


def test_labels_index_results():
    P, pairs = Poset.divisors(6), Poset.chain(2) ** 2
    table = Labelled(zeta(np.ones((4, 4), int), [P, pairs]), [P, pairs])
    assert table[6, (0, 1)] == dict(table.items())[6, (0, 1)] == 8
    assert Labelled([5, 6, 7, 8], pairs)[1, 0] == 7
    assert Labelled([5, 6], JoinTable.from_operation("ab", max))["b",] == 6
    for key in [(5, (0, 1)), 6, (6, 0, 1)]:
        with pytest.raises(InputError):
            table[key]


def test_printing_escapes_labels_and_stays_short():
    P = Poset(["<b>", "&"], [("<b>", "&")])
    assert repr(P) == "Poset(['<b>', '&'], [('<b>', '&')])"
    for html in (P._repr_html_(), Labelled([[1, 2], [3, 4]], P)._repr_html_()):
        assert "<b>" not in html and "&lt;b&gt;" in html and "mathjax_ignore" in html
    assert len(repr(Labelled(np.zeros((99, 99), int), [None, None])).splitlines()) == 26


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: Poset({"a": ["b"], "b": []}), "which way"),
        (lambda: Poset([(0, 1), 0, 1], {(0, 1): [1]}), "which way"),
        (lambda: Poset("ab", [{"a", "b"}]), "no order"),
        (lambda: Labelled([1, 2], [{"a", "b"}]), "no order"),
        (lambda: JoinTable({"a", "b"}, [["a", "b"], ["b", None]]), "no order"),
    ],
)
def test_an_order_is_never_guessed_from_a_dict_or_a_set(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_incidence_algebra_over_min_plus_finds_cheapest_chains():
    A = Poset.chain(7).incidence_algebra(MIN_PLUS)
    cost = A(lambda x, y: (y - x) ** 2)
    assert [(cost**steps)[0, 6] for steps in (1, 2, 3, 6)] == [36, 18, 12, 6]
    assert cost**6 == cost**7 != cost
    for subtracts in (lambda: A.mobius, lambda: cost - cost, lambda: cost**-1):
        with pytest.raises(InputError, match="needs subtraction"):
            subtracts()


@pytest.mark.parametrize("outer", [tuple, list])
@pytest.mark.parametrize("inner", [tuple, list, frozenset, iter])
def test_sages_spelling_is_no_antichain_of_two(outer, inner):
    for kind in Poset, Lattice:
        assert kind(outer([range(3), inner([(0, 1), (1, 2)])])) == Poset.chain(3)
        assert kind(outer([(1, 2, 3, 6), lambda x, y: y % x == 0])) == Poset.divisors(6)


def test_two_elements_that_are_tuples_stay_two_elements():
    for two in [(0, 1), (1, 0)], ((0, 1), (1, 0)), [(1,), ()], [((0,), (1,)), ((0, 1),)]:
        assert Poset(two).elements == tuple(two)
    assert Poset(((0, 1), ((0, 1),)), []).elements == ((0, 1), ((0, 1),))
    assert Poset(Poset.chain(3)) == Poset.chain(3)
    with pytest.raises(InputError, match="7 is not an element"):
        Poset(([0, 1], ((7, 8),)))


@pytest.mark.parametrize(
    "two", [(frozenset({1, 2, 3}), frozenset()), (((0,), (1,)), ((0, 1),))], ids=["sets", "blocks"]
)
def test_two_elements_are_not_taken_for_sages_pair(two):
    assert tuple(Poset(two)) == two
