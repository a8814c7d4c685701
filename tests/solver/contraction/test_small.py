"""The path of small networks, which the other tests switch off."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import brute
import networkx as nx
import pytest
import stated
from checkout import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import networks, primal_graph, sizes_of_assignments

from treejoin.solver import LimitError, Problem, forecast, solve
from treejoin.solver.api import engines
from treejoin.solver.contraction import small
from treejoin.solver.contraction.contract import Contraction
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.model.evaluation import Evaluator, PlainEvaluator
from treejoin.solver.model.network import Assignment
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings
from treejoin.solver.problems import resolve_problem

pytestmark = pytest.mark.usefixtures("small_networks")

LIBRARY = sorted((ROOT / "solver/problems/library").glob("*.toml"))
WEIGHTS = st.sampled_from([1, 1, 0, -1, 3, 2**70])


@pytest.fixture
def without_contraction(monkeypatch):
    monkeypatch.setattr(engines, "SMALL_WORK", 10**6)
    monkeypatch.setattr(Contraction, "table", lambda _: pytest.fail("it took a contraction"))


def answers(graph, problem, by_size, **options):
    """Check the six queries, and yield those results that have a witness."""
    for query, expected in brute.answers(by_size).items():
        result = solve(graph, problem, query, **options)
        assert (result.exists, result.optimum, result.count) == expected, (query, graph.edges)
        assert bool(result.witness) == (result.exists and not query.startswith("count"))
        yield from [result] * bool(result.witness)


@pytest.mark.parametrize("name", brute.LABEL_NAMES)
def test_built_in_problems_against_brute_force(name, monkeypatch):
    monkeypatch.setattr(engines, "SMALL_WORK", 10**5)
    for graph in [*brute.all_graphs(3)[1:], *Random(name).sample(brute.all_graphs(6)[1:], 8)]:
        every = {(frozenset(s.vertices), frozenset(s.edges)) for s in brute.solutions(graph, name)}
        for result in answers(graph, name, brute.sizes(graph, name)):
            edges = frozenset(map(frozenset, result.witness.edges))
            assert (frozenset(result.witness.vertices), edges) in every


@pytest.mark.parametrize("path", LIBRARY, ids=lambda path: path.stem)
@pytest.mark.thorough
def test_built_in_definitions_against_brute_force(path, monkeypatch):
    monkeypatch.setattr(engines, "SMALL_WORK", 10**5)
    problem = resolve_problem(path.stem)
    if not problem.definition.subgraph:
        graph = nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3)])
        graph = graph if problem.directed else nx.Graph(graph)
        for holder, name in problem.definition.vocabulary.attributes:
            if holder == "vertex" and name.isidentifier():
                nx.set_node_attributes(graph, 1, name)
        every = stated.brute_force(path.read_text(), graph)
        list(answers(graph, problem, stated.sizes(every)))


def test_weights_and_constraints(without_contraction):
    random = Random(0)
    for graph in random.sample(brute.all_graphs(6)[20:], 30):
        weights = {v: Fraction(random.randint(-3, 5), random.randint(1, 3)) for v in graph}
        by_size = {}
        for found in brute.solutions(graph, "dominating-set"):
            if 0 in found.vertices and 1 not in found.vertices:
                size = sum(map(weights.get, found.vertices))
                by_size[size] = by_size.get(size, 0) + 1
        with pytest.warns(match="weights change nothing"):
            options = {"weights": weights, "require": [0], "forbid": [1]}
            list(answers(graph, "dominating-set", by_size, **options))


@settings(max_examples=150)
@given(networks(WEIGHTS).filter(len))
@pytest.mark.thorough
def test_any_network(network):
    graph, by_size = primal_graph(network), sizes_of_assignments(network)
    for query, (exists, optimum, count) in brute.answers(by_size).items():
        question = QUERIES[query]
        elimination = small.Elimination.of(network, graph, question, Settings(1 << 30), 10**6)
        outcome = elimination.outcome()
        assert (outcome.exists, outcome.count) == (exists, count)
        assert not question.sign or outcome.optimum == optimum
        if exists and not question.counts:
            assert optimum in (None, Evaluator(network)(outcome.assignment)[1])
    order = [bag[0] for bag in elimination.bags]
    assert outcome.width == TreeDecomposition.from_order(graph, order).width


@settings(max_examples=150)
@given(networks(WEIGHTS), st.randoms(use_true_random=True))
@pytest.mark.thorough
def test_the_two_checks_of_a_witness_agree(network, random):
    labels = [domain.table.labels for domain in network.domains]
    lists = labels, list(network.factors.choices), [domain.accepting for domain in network.domains]
    if all(map(all, lists)):
        arrays, plain = Evaluator(network), PlainEvaluator(network)
        for _ in range(20):
            assignment = Assignment(*([random.randrange(len(x)) for x in part] for part in lists))
            assert plain(assignment) == arrays(assignment)
            assert plain.chosen(assignment) == arrays.chosen(assignment)


def test_a_witness_does_not_depend_on_what_is_remembered():
    def afresh(tree):
        for remembered in small._step, small._vertex, small._factor:
            remembered.cache_clear()
        return solve(tree, "dominating-set").witness

    trees = list(nx.nonisomorphic_trees(8))
    assert [solve(tree, "dominating-set").witness for tree in trees] == list(map(afresh, trees))


def test_width_and_joins_are_those_of_the_run():
    star = solve(nx.star_graph(4), "dominating-set")
    assert (star.width, star.joins) == (1, {"direct": 3, "fast": 0})
    assert solve(nx.cycle_graph(9), "matching").width == 2
    assert forecast(nx.cycle_graph(9), "matching").width == 2
    no_edges = Problem("any", ["a"], [["a"]], ["a"], accept={"a": 0})
    assert solve(nx.complete_graph(4), no_edges).width == 3


def test_options_that_it_cannot_heed_get_a_contraction(monkeypatch, tmp_path):
    monkeypatch.setattr(small.Elimination, "outcome", lambda _: pytest.fail("an option is lost"))
    path, one_bag = nx.path_graph(4), nx.empty_graph([(0, 1, 2, 3)])
    with ThreadPoolExecutor(1) as executor:
        given = {"join": "fast", "decomposition": one_bag, "checkpoint": tmp_path}
        for name, value in (given | {"executor": executor}).items():
            assert solve(path, "independent-set", "count", **{name: value}).count == 8
    with pytest.raises(LimitError):
        solve(path, "independent-set", "count", memory=10)


def test_progress_reaches_the_end(without_contraction):
    fractions = []
    solve(nx.path_graph(5), "dominating-set", progress=fractions.append)
    assert fractions == [1]
