"""The textbook engine against brute force."""

import json
from collections import Counter
from dataclasses import replace

import brute
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import networks, primal_graph, sizes_of_assignments

from treejoin.algebra.errors import InputError, LimitError
from treejoin.solver.decomposition.orders import quick_order
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.formats import load_graphs
from treejoin.solver.model.column import Column
from treejoin.solver.model.evaluation import evaluate
from treejoin.solver.model.graph import Graph, as_graph
from treejoin.solver.model.network import Choice, Factor, Factors
from treejoin.solver.problems import resolve_problem, sigma_rho
from treejoin.solver.textbook.clipping import window_per_vertex
from treejoin.solver.textbook.engine import run

JOINS = ["direct", "fast", "auto"]


def decompose(graph):
    return TreeDecomposition.from_order(graph, quick_order(graph))


def lay_out(name, graph):
    graph = as_graph(graph)
    return resolve_problem(name).network(graph), decompose(graph)


def check_all_queries(network, decomposition, join, sizes):
    for query, expected in brute.answers(sizes).items():
        outcome = run(network, decomposition, query, join)
        assert (outcome.exists, outcome.optimum, outcome.count) == expected, query
        if outcome.exists and not query.startswith("count"):
            _, size = evaluate(network, outcome.assignment)
            assert query == "exists" or size == outcome.optimum
        else:
            assert outcome.assignment is None
    outcome = run(network, decomposition, "polynomial", join)
    assert outcome.sizes == sizes
    assert not outcome.joins.get({"direct": "fast", "fast": "direct"}.get(join))


@pytest.mark.thorough
@pytest.mark.parametrize("stride", [13, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("join", JOINS)
@pytest.mark.parametrize("name", brute.LABEL_NAMES)
def test_named_problems_on_small_graphs(name, join, stride):
    first = (brute.LABEL_NAMES.index(name) + 4 * JOINS.index(join)) % stride
    for graph in brute.all_graphs(5)[first::stride]:
        check_all_queries(*lay_out(name, graph), join, brute.sizes(graph, name))


@pytest.mark.thorough
@pytest.mark.parametrize("name", brute.LABEL_NAMES)
def test_fast_join_of_two_branches_that_both_reach_the_bag(name):
    graph = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (1, 3), (0, 4), (1, 4), (4, 5), (0, 5)])
    network = resolve_problem(name).network(as_graph(graph))
    decomposition = TreeDecomposition(((0, 1), (0, 1, 2, 3), (0, 1, 4, 5)), (-1, 0, 0))
    check_all_queries(network, decomposition, "fast", brute.sizes(graph, name))
    assert run(network, decomposition, "count", "fast").joins == {"direct": 0, "fast": 1}


@st.composite
def decompositions(draw, graph):
    """From any elimination order, with extra leaves that repeat parts of bags."""
    tree = TreeDecomposition.from_order(graph, draw(st.permutations(range(len(graph)))))
    hosts = draw(st.lists(st.integers(0, len(tree.bags) - 1), max_size=2))
    extra = tuple(tree.bags[host][: draw(st.integers(0, 3))] for host in hosts)
    return TreeDecomposition(tree.bags + extra, tree.parent + tuple(hosts))


@st.composite
def number_sets(draw):
    """As text, and as the members up to 7."""
    listed = draw(st.sets(st.integers(0, 2)))
    endless = {"none": [], "0..": range(8), "2..": range(2, 8), "3..": range(3, 8)}
    endless |= {"odd": range(1, 8, 2), "even": range(0, 8, 2), "1 mod 3": range(1, 8, 3)}
    rest = draw(st.sampled_from(list(endless)))
    return ",".join([rest, *map(str, listed)]), listed | set(endless[rest])


@pytest.mark.thorough
@given(st.data(), number_sets(), number_sets(), st.sampled_from(JOINS))
def test_any_sets_on_any_graph_and_decomposition(data, sigma, rho, join):
    n = data.draw(st.integers(2, 7))
    pairs = st.sampled_from([(u, v) for v in range(n) for u in range(v)])
    graph = Graph(tuple(range(n)), tuple(data.draw(st.sets(pairs, max_size=7))))
    solutions = brute.sigma_rho_solutions(graph.to_networkx(), sigma[1], rho[1])
    network = sigma_rho(sigma[0], rho[0]).network(graph)
    sizes = dict(Counter(solution.size for solution in solutions))
    check_all_queries(network, data.draw(decompositions(graph)), join, sizes)


@pytest.mark.thorough
@settings(max_examples=120)
@given(st.data(), networks(st.integers(-3, 3)), st.sampled_from(JOINS))
def test_any_network(data, network, join):
    decomposition = data.draw(decompositions(primal_graph(network)))
    check_all_queries(network, decomposition, join, sizes_of_assignments(network))


@given(networks(st.sampled_from([1, 63, 127, 2**31, -(2**63), 10**30 + 1])))
def test_weights_of_any_size_stay_exact(network):
    expected = brute.answers(sizes_of_assignments(network))
    for query in ("min", "max", "count-min", "count-max"):
        outcome = run(network, decompose(primal_graph(network)), query)
        assert (outcome.exists, outcome.optimum, outcome.count) == expected[query]


def test_total_domination_keeps_the_optimum_that_the_papers_window_loses():
    edges = "02 03 14 15 16 17 24 25 36 46 67"
    graph = Graph(tuple(range(8)), tuple((int(u), int(v)) for u, v in edges.split()))
    decomposition = TreeDecomposition(((0, 1), (0, 1), tuple(range(8))), (-1, 0, 0))
    network = resolve_problem("total-dominating-set").network(graph)
    outcome = run(network, decomposition, "count-min", "fast")
    assert (outcome.optimum, outcome.count, outcome.joins["fast"]) == (3, 1, 1)


def test_only_plain_domination_is_clipped():
    network, _ = lay_out("dominating-set", nx.path_graph(3))
    assert window_per_vertex(network) == 1
    assert window_per_vertex(lay_out("total-dominating-set", nx.path_graph(3))[0]) == 2
    assert window_per_vertex(lay_out("independent-dominating-set", nx.path_graph(3))[0]) is None
    domain = network.domains[0]
    for change in (
        {"weights": Column.of([1, 5, 1])},
        {"domains": network.domains.changed({2: domain._replace(start=(1,))})},
        {"domains": network.domains.changed({2: domain._replace(accepting=domain.accepting[1:])})},
        {"factors": network.factors + Factors.of([Factor((1,), (Choice((1,)),))])},
    ):
        assert window_per_vertex(replace(network, **change)) is None


def test_auto_takes_the_transform_for_a_full_join_only():
    graph = as_graph(nx.disjoint_union_all([nx.path_graph(5)] * 8))
    middles = tuple(range(2, 40, 5))
    arms = [(v, v + way, v + 2 * way) for way in (-1, 1) for v in middles]
    decomposition = TreeDecomposition((*[middles] * 3, *arms), (-1, 0, 0, *[1] * 8, *[2] * 8))
    outcome = run(resolve_problem("dominating-set").network(graph), decomposition, "count")
    assert outcome.count == len(brute.solutions(nx.path_graph(5), "dominating-set")) ** 8
    assert outcome.joins["fast"] and outcome.joins["direct"]


def test_counts_past_a_word_survive_a_fast_join():
    for name, count in [("matching", 101), ("independent-set", 2**100 + 1)]:
        assert run(*lay_out(name, nx.star_graph(100)), "count", "fast").count == count


@pytest.mark.thorough
def test_a_path_longer_than_the_recursion_limit():
    network, decomposition = lay_out("dominating-set", nx.path_graph(3000))
    outcome = run(network, decomposition, "min")
    assert outcome.optimum == evaluate(network, outcome.assignment)[1] == 1000
    assert run(network, decomposition, "count-min").count == 1


@pytest.mark.parametrize("name", ["power-ieee118.gr", "transit-sncf.gr"])
def test_corpus_optima(shared, name):
    answers = json.loads((shared / "corpus/answers.json").read_text())[name]
    (graph,) = load_graphs(shared / "corpus/graphs" / name)
    for query, problem, join in (
        ("min", "dominating-set", "fast"),
        ("max", "independent-set", "auto"),
    ):
        assert run(*lay_out(problem, graph), query, join).optimum == answers[f"{query}-{problem}"]


def test_refusals_name_the_width_and_the_estimate():
    with pytest.raises(LimitError, match=r"width 39, .* about \S+ bytes .* memory is 4 GiB"):
        run(*lay_out("dominating-set", nx.complete_graph(40)), "count")
    with pytest.raises(LimitError, match="stops at 29"):
        run(*lay_out("colouring:1", nx.complete_graph(70)), "count")
    network, decomposition = lay_out("independent-set", nx.star_graph(3))
    heavy = replace(network, weights=Column.of([1, 10**30, 10**30, 10**30]))
    for query, join in ("polynomial", "direct"), ("max", "fast"):
        with pytest.raises(LimitError, match=r"width 1, .* sizes"):
            run(heavy, decomposition, query, join)


def test_bad_requests():
    network, decomposition = lay_out("dominating-set", nx.path_graph(3))
    with pytest.raises(InputError, match="marginals"):
        run(network, decomposition, "marginals")
    with pytest.raises(InputError, match="quick"):
        run(network, decomposition, "min", "quick")
    with pytest.raises(InputError, match=r"all of \(1, 2\)"):
        run(network, TreeDecomposition(((0, 1), (2,)), (-1, 0)), "min")
