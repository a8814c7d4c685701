from random import Random

import brute
import networkx as nx
import pytest
import sympy
from checkout import ROOT
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra.errors import LimitError
from treejoin.cli.main import main
from treejoin.solver import sigma_rho, solutions, solve
from treejoin.solver.model.graph import as_graph
from treejoin.solver.problems import cliques, resolve_problem
from treejoin.solver.problems.catalogue import CATALOGUE
from treejoin.solver.problems.library import LIBRARY
from treejoin.solver.problems.statement import problem_in_latex

EXAMPLES = ROOT / "examples"
EXTREMES = [
    *["induced-bounded-degree-subgraph:0", "p-dominating-set:0", "induced-regular-subgraph:0"],
    *["colouring:0", "colouring:1", "colouring:4"],
    *["clique-partition:0", "clique-partition:1", "clique-partition:2", "clique-partition:99"],
]


def check(graph, name, **options):
    sizes = brute.sizes(graph, name)
    assert solve(graph, name, "polynomial", **options).sizes == sizes, graph.edges
    for query, expected in brute.answers(sizes).items():
        result = solve(graph, name, query, **options)
        assert (result.exists, result.optimum, result.count) == expected, (query, graph.edges)


@pytest.mark.parametrize("name", brute.LABEL_NAMES + EXTREMES)
def test_small_graphs_against_brute_force(name):
    for graph in [*brute.all_graphs(2), *Random(name).sample(brute.all_graphs(6), 6)]:
        check(graph, name)


@pytest.mark.slow
@pytest.mark.parametrize("name", brute.LABEL_NAMES + EXTREMES)
def test_all_graphs_up_to_six_vertices(name):
    for graph in brute.all_graphs(6):
        check(graph, name)


@pytest.mark.thorough
@pytest.mark.parametrize("options", [{"engine": "textbook"}, {"join": "fast"}], ids=str)
@pytest.mark.parametrize("name", brute.LABEL_NAMES[-8:])
def test_the_other_engine_and_the_fast_join(name, options):
    graph = nx.cycle_graph(6)
    nx.add_cycle(graph, [0, 2, 4])
    tree = nx.star_graph([(0, 2, 4), (0, 1, 2), (2, 3, 4), (4, 5, 0)])
    check(graph, name, decomposition=tree, **options)


@pytest.mark.parametrize("name", brute.LABEL_NAMES)
def test_witnesses_choose_what_the_definition_does(name):
    def canonical(vertices, edges):
        return sorted(vertices), sorted(map(sorted, edges))

    graph = nx.octahedral_graph()
    listed = [canonical(found.vertices, found.edges) for found in solutions(graph, name)]
    assert sorted(listed) == sorted(canonical(*s[:2]) for s in brute.solutions(graph, name))


SETS = {
    "none": (),
    "all": range(9),
    "0": {0},
    "1,3": {1, 3},
    "2..": range(2, 9),
    "0,2..": {0, *range(2, 9)},
    "odd": range(1, 9, 2),
    "2 mod 3,1": {1, 2, 5, 8},
}


@given(st.sampled_from(list(SETS)), st.sampled_from(list(SETS)), st.integers(0, 1252))
def test_any_sigma_and_rho(sigma, rho, number):
    graph = brute.all_graphs(7)[number]
    expected = brute.sigma_rho_solutions(graph, SETS[sigma], SETS[rho])
    found = [frozenset(witness.vertices) for witness in solutions(graph, sigma_rho(sigma, rho))]
    assert sorted(map(sorted, found)) == sorted(sorted(s.vertices) for s in expected)


def test_the_chessboard_has_its_domino_tilings():
    assert solve(nx.grid_2d_graph(8, 8), "perfect-matching", "count").count == 12988816


@pytest.mark.parametrize("graph", [nx.house_x_graph(), nx.wheel_graph(6), nx.ladder_graph(4)])
def test_colourings_agree_with_the_chromatic_polynomial(graph):
    polynomial = nx.chromatic_polynomial(graph)
    for colours in range(7):
        count = solve(graph, f"colouring:{colours}", "count").count
        assert count == polynomial.subs(sympy.Symbol("x"), colours)


def test_partitions_of_complete_graphs():
    assert solve(nx.complete_graph(9), "triangle-partition", "count").count == 280  # 9!/(3!^3·3!)
    stirling = {k: sympy.functions.combinatorial.numbers.stirling(7, k) for k in range(1, 8)}
    assert solve(nx.complete_graph(7), "clique-partition:7", "polynomial").sizes == stirling


def test_too_many_cliques_are_refused(monkeypatch):
    monkeypatch.setattr(cliques, "MAX_CLIQUES", 1000)
    with pytest.raises(LimitError, match="more than 1,000"):
        solve(nx.complete_graph(60), "clique-partition:30")


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["roman_domination", "odd_cycle_transversal", "induced_matching"])
def test_the_claim_of_each_example_holds(name, capsys):
    assert main(["prove", str(EXAMPLES / f"{name}.py")]) == 0
    assert "proved" in capsys.readouterr().out


@pytest.mark.parametrize("name", sorted(CATALOGUE.keys() - LIBRARY.keys()))
def test_a_theorem_gives_the_size_as_0_only_if_it_is(name):
    """The size is read from the summary's last words."""
    problem = resolve_problem(name + ":3" * (":" in CATALOGUE[name].usage))
    network = problem.network(as_graph(nx.complete_graph(4)))
    parts = [network.factors.are_sized, network.subgraph and network.subgraph.size]
    is_sized = any(parts) or any(domain.is_sized for domain in network.domains)
    assert problem_in_latex(problem).endswith("is $0$.") != is_sized
