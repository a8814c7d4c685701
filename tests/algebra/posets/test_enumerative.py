"""Constructions, invariants and diagrams of posets, against textbook values and definitions."""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations, product
from random import Random
from xml.etree import ElementTree

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from ring_cases import posets

from treejoin.algebra import (
    MIN_PLUS,
    InputError,
    Labelled,
    Lattice,
    LimitError,
    Poset,
    covering_product,
    mobius,
    zeta,
)
from treejoin.algebra.pictures import plot_hasse
from treejoin.proofs import for_all_lattices

x = sympy.Symbol("x")
PENTAGON = Poset("0abc1", ["0a", "ab", "b1", "0c", "c1"])


def shuffled(P, seed=0):
    return Poset(Random(seed).sample(P.elements, len(P)), P.covers)


@given(posets(), st.data())
def test_a_comparison_and_a_subposet_give_the_order_that_they_are_told(drawn, data):
    P, leq = drawn
    assert Poset.from_order(P, lambda a, b: (a, b) in leq) == P
    Q = P * Poset.chain(2).dual()
    kept = data.draw(st.lists(st.sampled_from(Q.elements), unique=True))
    assert Q.subposet(kept) == Poset.from_order(kept, Q.leq)
    assert Q.subposet(set(kept)).elements == tuple(sorted(kept))


@pytest.mark.parametrize("n", range(7))
def test_noncrossing_partitions(n):  # Kreweras, 1972; Edelman, 1980.
    def crosses(blocks):
        owner = {point: block for block in blocks for point in block}
        quadruples = combinations(range(n), 4)
        return any(owner[a] == owner[c] != owner[b] == owner[d] for a, b, c, d in quadruples)

    L, everything = Lattice.noncrossing(n), Poset.partitions(n)
    assert everything.subposet([p for p in everything if not crosses(p)]) == L
    assert len(L) == sympy.catalan(n) and L.is_isomorphic(L.dual())
    if n:
        assert L.mobius(L.bottom, L.top) == (-1) ** (n - 1) * sympy.catalan(n - 1)
        assert L.zeta_polynomial().subs(x, 5) == math.comb(5 * n, n - 1) // n


def test_whitneys_theorem():
    for graph in nx.graph_atlas_g()[1:53:2]:
        L = Lattice.bonds(graph)
        parts = nx.number_connected_components(graph)
        assert sympy.expand(x**parts * L.characteristic_polynomial()) == nx.chromatic_polynomial(
            graph
        )
        assert L.is_geometric and len(L.atoms) == len(graph.edges)
    assert Lattice.bonds(combinations(range(4), 2)) == Poset.partitions(4)
    assert Lattice.bonds([("a", 1), (1, "a"), (1, 1)]).top == (("a", 1),)


@pytest.mark.parametrize(
    ("P", "expected"),
    [  # Stanley, Enumerative Combinatorics 1, section 3.10.
        (Poset.boolean(25), (x - 1) ** 25),
        (Poset.partitions(5), (x - 1) * (x - 2) * (x - 3) * (x - 4)),
        (Poset.subspaces(3, 3), (x - 1) * (x - 3) * (x - 9)),
        (Poset.divisors(12), x * (x - 1) ** 2),
        (Poset.chain(1), 1),
    ],
)
def test_characteristic_polynomials(P, expected):
    assert P.characteristic_polynomial() == sympy.expand(expected)


@given(posets(5))
def test_the_zeta_polynomial_counts_multichains_and_ideals_are_down_sets(drawn):
    P, leq = drawn
    for n in (2, 3, 5):
        chains = (t for t in product(P, repeat=n - 1) if leq.issuperset(pairwise(t)))
        assert P.zeta_polynomial().subs(x, n) == sum(1 for _ in chains)
    J = P.order_ideals()
    subsets = (frozenset(s) for k in range(len(P) + 1) for s in combinations(P, k))
    assert set(J) == {s for s in subsets if all(a in s for a, b in leq if b in s)}
    assert all(J.leq(s, t) == (s <= t) for s in J for t in J)
    assert J.is_distributive and J.subposet(J.join_irreducibles).is_isomorphic(P)  # Birkhoff.


def test_more_textbook_values():
    assert Poset.boolean(20).zeta_polynomial() == x**20 and Poset([]).zeta_polynomial() == 0
    assert Poset.partitions(5).zeta_polynomial().subs(x, -1) == 24
    assert [len(Poset.boolean(n).order_ideals()) for n in range(5)] == [2, 3, 6, 20, 168]


def test_the_kinds_of_lattice_are_their_definitions():
    counts = {kind: Counter() for kind in ("modular", "distributive")}

    def agrees(L):
        join = {pair: L.join(*pair) for pair in product(L, repeat=2)}
        meet = {pair: L.meet(*pair) for pair in join}
        triples, covers = list(product(L, repeat=3)), set(L.covers)
        distributes = [meet[join[a, b], c] == join[meet[a, c], meet[b, c]] for a, b, c in triples]
        modular = all(law for law, (a, _, c) in zip(distributes, triples) if meet[a, c] == a)  # noqa: B905
        semimodular = all((b, join[a, b]) in covers for a, b in join if (meet[a, b], a) in covers)
        atomic = len({frozenset(a for a in L.atoms if L.leq(a, t)) for t in L}) == len(L)
        counts["modular"][len(L)] += modular
        counts["distributive"][len(L)] += all(distributes)
        expected = modular, all(distributes), semimodular and atomic
        return (L.is_modular, L.is_distributive, L.is_geometric) == expected

    assert for_all_lattices(agrees, up_to=8, relabel=False)
    assert list(counts["modular"].values()) == [1, 1, 1, 2, 4, 8, 16, 34]  # OEIS A006981.
    assert list(counts["distributive"].values()) == [1, 1, 1, 2, 3, 5, 8, 15]  # A006982.


@settings(max_examples=200)
@given(posets(5), posets(5))
def test_isomorphism_is_its_definition(first, second):
    (P, leq), (Q, other) = first, second
    images = ({(to[a], to[b]) for a, b in leq} for to in permutations(range(len(P))))
    assert P.is_isomorphic(Q) == (other in images)
    assert P.is_isomorphic(shuffled(P))


def test_isomorphism_where_colours_alone_do_not_tell():
    def incidences(graph):
        return Poset([*graph, *graph.edges], [(v, edge) for edge in graph.edges for v in edge])

    def cycles(*lengths):
        return incidences(nx.disjoint_union_all(map(nx.cycle_graph, lengths)))

    assert not cycles(*[3] * 12, 6).is_isomorphic(cycles(*[3] * 14))
    assert cycles(3, 4, 5, 3).is_isomorphic(shuffled(cycles(5, 3, 3, 4)))
    cubic = [nx.random_regular_graph(3, 8, seed) for seed in range(8)]
    for g, h in combinations(cubic, 2):
        assert incidences(g).is_isomorphic(incidences(h)) == nx.is_isomorphic(g, h)
    for P in (Poset.subspaces(3, 5), Poset.boolean(7), Poset(range(2000))):
        assert P.is_isomorphic(shuffled(P.dual()))


def test_tables_by_label():
    D, C = Poset.divisors(12), Poset.chain(2)
    assert zeta({1: 1, 2: 5}, D).tolist() == [1, 6, 1, 6, 6, 6]
    assert mobius(lambda d: d, D).tolist() == list(map(sympy.totient, D))
    assert mobius(zeta(lambda d: d * d, D), shuffled(D))[6] == 36
    assert zeta({4: 7}, D, MIN_PLUS).tolist() == [math.inf] * 3 + [7, math.inf, 7]
    assert zeta(lambda d, c: d * c, [D, C])[6, 1] == zeta({(2, 1): 12}, [D, C])[6, 1] == 12
    assert mobius(zeta({(2, 1): 3}, D * C), D * C)[2, 1] == 3
    assert covering_product({4: 2}, {6: 3, 1: 1}, D).tolist() == [0, 0, 0, 2, 0, 6]
    assert mobius(zeta({4: 2}, D) * zeta({6: 3}, D), D)[12] == 6
    assert zeta(Labelled([1] * 6, D), D)[0] == 1  # A view of an array gives an array.


def test_a_notebook_shows_the_diagram_with_short_names_and_values():
    def texts(shown):
        return {node.text for node in ElementTree.fromstring(shown._repr_html_()).iter("text")}

    P = Poset.partitions(4)
    assert {"01|23", "0|1|2|3", "0123"} < texts(P) and P._repr_html_().count("<line") == 31
    assert "01|23: 4" in texts(zeta(lambda _: 1, P))
    assert texts(Poset([1, "1", "<b>"])) == {"1", "'1'", "'<b>'"}
    assert "<table" in Poset.boolean(20)._repr_html_()
    drawn = plot_hasse(P, values={((0, 1), (2, 3)): 7}).axes[0].texts
    assert {"01|23: 7", "0123: 0"} < {text.get_text() for text in drawn}


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Poset.from_order(range(3), lambda a, b: 0 <= b - a <= 1), InputError, "not 0 ≤ 2"),
        (lambda: Poset.from_order([1, -1], lambda a, b: b % a == 0), InputError, "cycle"),
        (lambda: Poset.from_order([1], lambda a, b: None), InputError, "is None"),
        (lambda: Poset([1], lambda a, b: True), InputError, "from_order"),
        (lambda: PENTAGON.subposet("az"), InputError, "'z' is not an element"),
        (lambda: PENTAGON.characteristic_polynomial(), InputError, "not graded"),
        (lambda: Poset("ab").characteristic_polynomial(), InputError, "least element"),
        (lambda: Lattice.bonds([1, 2]), InputError, "pairs of vertices"),
        (lambda: zeta({5: 1}, Poset.divisors(12)), InputError, "5 is not an element"),
        (lambda: plot_hasse(PENTAGON, values=[1]), InputError, "length 1"),
        (lambda: Lattice.bonds(nx.path_graph(30)), LimitError, "more than"),
        (lambda: Poset(range(99)).order_ideals(), LimitError, "more than"),
        (lambda: Poset.noncrossing(12), LimitError, "up to 11"),
        (lambda: zeta({}, Poset.boolean(30)), LimitError, "too many"),
    ],
)
def test_bad_input_is_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()
