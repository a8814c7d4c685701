"""The built-in problems with a subgraph, by the exact method."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import brute
import modes
import networkx as nx
import numpy as np
import pytest
import stated
import sympy

from treejoin.algebra.errors import LimitError
from treejoin.cli.main import main
from treejoin.solver import Problem, partition_function, read_graph, sample, solutions, solve
from treejoin.solver.contraction import questions
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings
from treejoin.solver.problems import resolve_problem

NAMES = brute.SUBGRAPH_NAMES + brute.CONNECTIVITY_NAMES
TWO_TRIANGLES = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))


def chosen(witness):
    return frozenset(witness.vertices), frozenset(map(frozenset, witness.edges))


def check(graph, name, **options):
    listed = brute.solutions(graph, name)
    sizes, size_of = Counter(s.size for s in listed), {s[:2]: s.size for s in listed}
    assert solve(graph, name, "polynomial", **options).sizes == sizes, graph.edges
    for query in ("exists", "max", "count-min"):
        result = solve(graph, name, query, **options)
        found = result.exists, result.optimum, result.count
        assert (found, result.error_bound) == (brute.answers(sizes)[query], 0), graph.edges
        assert not result.witness or result.optimum in (None, size_of[chosen(result.witness)])
    return listed


@pytest.mark.parametrize("name", NAMES)
def test_small_graphs_against_brute_force(name):
    for graph in [
        *brute.all_graphs(2),
        TWO_TRIANGLES,
        *Random(name).sample(brute.all_graphs(6), 4),
    ]:
        listed, found = check(graph, name), list(solutions(graph, name))
        assert Counter(map(chosen, found)) == Counter(s[:2] for s in listed)
        assert len(set(map(repr, found))) == len(found)


@pytest.mark.thorough
@pytest.mark.parametrize("name", NAMES)
def test_large_steps_against_brute_force(name):
    with modes.mode("residues"):
        check(nx.gnm_random_graph(7, 13, seed=len(name)), name, workers=2)


@pytest.mark.thorough
@pytest.mark.parametrize("name", NAMES)
def test_the_textbook_engine_agrees(name):
    check(nx.house_x_graph() if "path" not in name else nx.house_graph(), name, engine="textbook")


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NAMES, "partial-cycle-cover:0", "clique-cover:0"])
def test_all_graphs_up_to_six_vertices(name):
    for graph in brute.all_graphs(6):
        check(graph, name)


@pytest.mark.parametrize("name", ["longest-path", "cycle", "connected-dominating-set"])
def test_weights_marginals_and_touched_vertices(name):
    graph, random = nx.gnm_random_graph(7, 12, seed=5), Random(name)
    items = [*graph, *map(frozenset, graph.edges)]
    weights = {item: Fraction(random.randint(-2, 3), random.choice([1, 2])) for item in items}
    touched = {s: s.vertices.union(*s.edges) for s in brute.solutions(graph, name)}
    parts = [
        s.vertices | s.edges
        for s, vertices in touched.items()
        if 0 in vertices and 1 not in vertices
    ]
    best = max(sum(map(weights.get, chosen)) for chosen in parts)
    optima = [chosen for chosen in parts if sum(map(weights.get, chosen)) == best]
    result = solve(graph, name, "marginals-max", weights=weights, require=[0], forbid=[1])
    assert (result.optimum, result.count) == (best, len(optima))
    found = result.marginals | {frozenset(e): n for e, n in (result.edge_marginals or {}).items()}
    assert +Counter(found) == Counter(item for chosen in optima for item in chosen)


def test_the_most_cycles_in_a_cover():
    result = solve(nx.grid_2d_graph(6, 8), "cycle-cover", "max")
    assert result.optimum == nx.number_connected_components(nx.Graph(result.witness.edges)) == 12


def test_samples_are_uniform():
    graph = nx.wheel_graph(5)
    trees = Counter(map(chosen, sample(graph, "spanning-tree", number=2250, seed=1)))
    assert len(trees) == 45
    assert sum((n - 50) ** 2 / 50 for n in trees.values()) < 80  # χ² on 44 degrees: p = 0.001.


def test_kirchhoff():
    graph = nx.gnm_random_graph(24, 44, seed=3)
    activities = {edge: 1 + sum(edge) % 5 for edge in graph.edges}
    nx.set_edge_attributes(graph, activities, "weight")
    adjacency = nx.to_numpy_array(graph, dtype=int)
    minor = sympy.Matrix((np.diag(adjacency.sum(axis=0)) - adjacency)[1:, 1:]).to_DM().det()
    assert partition_function(graph, "spanning-tree", activities) == minor > 0


@pytest.mark.parametrize(
    ("name", "rows", "count"),
    [("hamiltonian-cycle", 10, 467260456608), ("cycle", 8, 603841648931)],  # A003763, A140517.
)
def test_resources_change_no_count(name, rows, count, tmp_path):
    grid = nx.grid_2d_graph(rows, rows)
    with ThreadPoolExecutor(2) as executor:
        for options in {"memory": "8M"}, {"executor": executor, "checkpoint": tmp_path}:
            assert solve(grid, name, "count", **options).count == count
    assert solve(grid, name, "count", checkpoint=tmp_path).count == count


def test_keys_of_several_words():
    """A wide bag with few states: in K(2, n), the cycles are the squares."""
    graph = nx.complete_bipartite_graph(2, 26)
    bags = nx.Graph([(frozenset(graph) - {0}, frozenset(graph) - {1})])
    assert solve(graph, "cycle", decomposition=bags).count == 26 * 25 // 2


def test_tables_that_do_not_fit_are_recomputed_or_refused():
    grid = nx.grid_2d_graph(7, 30)
    weights = {edge: hash(edge) % 97 for edge in grid.edges}
    for memory in None, "3M":
        tree = solve(grid, "spanning-tree", "min", weights=weights, memory=memory)
        nx.set_edge_attributes(grid, weights, "weight")
        assert tree.optimum == nx.minimum_spanning_tree(grid).size("weight")
    with pytest.raises(LimitError, match="width"):
        solve(nx.complete_graph(30), "cycle", memory="20M")


@pytest.mark.parametrize("join", ["auto", "fast"])
def test_cut_and_count_is_never_taken_unasked(join):
    assert solve(nx.petersen_graph(), "longest-cycle", join=join).error_bound == 0


@pytest.mark.parametrize("name", ["longest-path", "hamiltonian-cycle", "connected-dominating-set"])
def test_pruned_optima_against_unpruned_polynomials(name):
    graph, random = nx.random_regular_graph(5, 14, seed=1), Random(name)
    weights = {item: random.randint(-1, 2) for item in [*graph, *graph.edges]}
    wanted = brute.answers(solve(graph, name, "polynomial", weights=weights).sizes)
    for query in "min", "max", "count-min", "count-max":
        result = solve(graph, name, query, weights=weights)
        assert (result.exists, result.optimum, result.count) == wanted[query]


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_definitions_in_large_steps():
    solvable = 0
    for seed in range(25):
        author = stated.Author(seed, subgraph=True)
        graph = author.graph(300)
        sizes = stated.sizes(stated.brute_force(author.text, graph))
        with modes.mode("kernels"):
            result = solve(graph, Problem.parse(author.text), "count-max")
        assert (result.exists, result.optimum, result.count) == brute.answers(sizes)["count-max"]
        solvable += result.exists
    assert solvable > 5


def test_a_relaxed_count_saves_primes(monkeypatch):
    monkeypatch.setattr(questions, "_WORTH_A_BOUND", 0)
    grid = as_graph(nx.grid_2d_graph(12, 12))
    network = resolve_problem("hamiltonian-cycle").network(grid)
    contraction, *_ = questions._prepared(network, grid, QUERIES["count"], Settings(1 << 30))
    assert contraction.semiring.bound == solve(grid, "two-factor", "count").count
    assert contraction.table().entries == {(): {0: 1076226888605605706}}


@pytest.mark.thorough
def test_the_corpus(shared):
    folder = shared / "corpus/connectivity"
    answers = json.loads((folder / "answers.json").read_text())
    for name in ["steiner-instance015.gr", "steiner-instance039.gr.gz", "fvs-public076.graph"]:
        problem = "steiner-tree" if "steiner" in name else "feedback-vertex-set"
        assert solve(read_graph(folder / name), problem).optimum == answers[name]["value"]
    graph, values = read_graph(folder / "zoo-Cogentco.gr"), answers["zoo-Cogentco.gr"]["value"]
    assert solve(graph, "cycle").count == int(values["cycles"])
    assert solve(graph, "spanning-forest", "count").count == int(values["spanning_forests"])


def test_the_command_line(capsys, tmp_path):
    problem = ["grid:4x4", "--problem", "hamiltonian-cycle", "--connectivity", "exact", "--json"]
    assert main(["solve", *problem, "--query", "count"]) == 0
    assert json.loads(capsys.readouterr().out)["count"] == "6"
    assert main(["enumerate", *problem]) == 0
    assert len(set(capsys.readouterr().out.splitlines())) == 6
    assert main(["solve", *problem, "--query", "marginals", "--plot", f"{tmp_path}/a.svg"]) == 0
    assert (tmp_path / "a.svg").stat().st_size
