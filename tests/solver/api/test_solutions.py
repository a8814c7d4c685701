"""Enumeration, sampling and partition functions."""

from collections import Counter
from fractions import Fraction
from itertools import islice
from math import prod

import brute
import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import graphs, mode

from treejoin.algebra import GF, MIN_PLUS, QQ
from treejoin.solver import InputError, Problem, partition_function, sample, solutions, solve
from treejoin.solver.engine import derivations

NAMES = st.sampled_from(["dominating-set", "total-dominating-set", "independent-set", "matching"])


def chosen(witness):
    return frozenset(witness.vertices), frozenset(map(frozenset, witness.edges))


def wanted(graph, name, query):
    found = brute.solutions(graph, name)
    sizes = [s.size for s in found]
    best = query and found and {"min": min, "max": max}[query](sizes)
    return [(s.vertices, s.edges) for s in found if not query or s.size == best]


@pytest.mark.thorough
@pytest.mark.parametrize("how", ["small", "kernels"])
@given(graphs(7), NAMES, st.sampled_from([None, "min", "max"]))
def test_enumeration_lists_each_solution_once(how, graph, name, query):
    expected = wanted(graph, name, query)
    with mode(how):
        assert Counter(map(chosen, solutions(graph, name, query))) == Counter(expected)
        drawn = sample(graph, name, query, number=5, seed=1)
    assert len(drawn) == (5 if expected else 0)
    assert set(map(chosen, drawn)) <= set(expected)


def test_solutions_of_a_users_problem_differ_in_their_witnesses():
    orientations = Problem(
        labels=["a", "b"],
        join=[["a", "b"], ["b", "b"]],
        start=["a", "b"],
        edge=[("a", "b")],
        accept={"a": 0, "b": 0},
    )
    found = [str(w.as_json()) for w in solutions(nx.cycle_graph(3), orientations)]
    assert len(set(found)) == len(found) == 2**3 * 2**3


def test_the_first_of_very_many_solutions_come_at_once():
    graph = nx.grid_2d_graph(4, 50)
    assert solve(graph, "dominating-set", "count").count > 10**40
    first = [frozenset(w.vertices) for w in islice(solutions(graph, "dominating-set"), 50)]
    assert len(set(first)) == 50
    assert all(nx.is_dominating_set(graph, found) for found in first)


def chi_square_passes(graph, query):
    expected = wanted(graph, "dominating-set", query)
    each, freedom = 60, len(expected) - 1
    drawn = Counter(
        map(chosen, sample(graph, "dominating-set", query, each * len(expected), seed=7))
    )
    statistic = sum((drawn[solution] - each) ** 2 / each for solution in expected)
    return statistic < freedom + 4 * (2 * freedom) ** 0.5


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("graph", "query"), [(nx.lollipop_graph(3, 4), None), (nx.grid_2d_graph(3, 4), "min")]
)
def test_samples_are_uniform_and_a_biased_sampler_is_caught(graph, query, monkeypatch):
    assert chi_square_passes(graph, query)
    monkeypatch.setattr(derivations, "pick", lambda ends, random: random.randrange(len(ends)))
    assert not chi_square_passes(graph, query)


def test_a_seed_repeats_a_sample():
    graph = nx.grid_2d_graph(4, 9)
    first, again, other = (sample(graph, "matching", number=3, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@settings(max_examples=25)
@given(graphs(6), NAMES, st.sampled_from(["direct", "fast"]), st.data())
def test_partition_functions_sum_the_products_of_activities(graph, name, join, data):
    places = [*graph, *map(frozenset, graph.edges)]
    numbers = {place: data.draw(st.integers(-3, 10**20)) for place in places}
    found = [s.vertices | s.edges for s in brute.solutions(graph, name)]

    def total(activities):
        return sum(prod(activities[place] for place in solution) for solution in found)

    halves = {place: Fraction(n, 2) for place, n in numbers.items()}
    assert partition_function(graph, name, numbers, join=join) == total(numbers)
    assert partition_function(graph, name, numbers, GF(3), join=join) == total(numbers) % 3
    assert partition_function(graph, name, halves, QQ, join=join) == total(halves)


@pytest.mark.parametrize("join", ["direct", "fast"])
def test_partition_functions_take_symbols(join):
    x, y = sympy.symbols("x y")
    ring, star = sympy.ZZ[x, y], nx.star_graph(3)
    nx.set_node_attributes(star, {0: y, 1: x, 2: x, 3: x}, "activity")
    assert partition_function(star, "independent-set", "activity", ring, join=join) == ring(
        (1 + x) ** 3 + y
    )
    assert partition_function(star, "matching", x, ring, join=join) == ring(1 + 3 * x)


def test_partition_functions_take_semirings_and_refuse_floats():
    assert partition_function(nx.petersen_graph(), "dominating-set", 5, MIN_PLUS) == 15
    with pytest.raises(InputError, match="float"):
        partition_function(nx.path_graph(2), "matching", 0.5)


def test_a_negative_size_takes_the_inverse_of_its_activity():
    spins = Problem(
        labels=["up", "down"],
        join=[["up", None], [None, "down"]],
        start=["up", "down"],
        accept={"up": 1, "down": -1},
    )
    assert partition_function(nx.path_graph(2), spins, 3, QQ) == (3 + Fraction(1, 3)) ** 2
    with pytest.raises(InputError, match="3 has no inverse"):
        partition_function(nx.path_graph(2), spins, 3)
