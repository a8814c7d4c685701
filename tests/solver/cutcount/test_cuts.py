"""Cut&Count's rewrite, on arbitrary networks and definitions, against brute force."""

import shutil
from dataclasses import replace
from pathlib import Path
from random import Random
from types import SimpleNamespace

import brute
import networkx as nx
import pytest
from subgraphs import every_solution, primal, random_network

from treejoin.algebra.errors import InputError, LimitError
from treejoin.solver import Problem, solve
from treejoin.solver.cutcount.engine import CutAndCount
from treejoin.solver.model.evaluation import evaluate
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.catalogue import CATALOGUE

pytestmark = pytest.mark.filterwarnings("ignore:.*(change nothing|does not use the attribute)")
CUTS = {"connectivity": "cut-and-count", "seed": 1}
PARTS = {
    "vertex": [
        "True",
        "x[v] or not terminal[v]",
        "x[v] or any(x[u] for u in N(v))",
        "sum(y[v, u] for u in N(v)) == (x[v] > 0)",
        "sum(y[v, u] for u in N(v)) in (0, 2)",
        "sum(y[v, u] for u in N(v)) % 2 == terminal[v]",
        "sum(1 + (x[u] > 0) for u in N(v) if y[v, u]) <= 3",
    ],
    "edge": ["True", "True", "y[u, v] <= x[u]", "x[u] + x[v] > 0"],
    "graph": ["True", "True", "sum(x[v] for v in V) <= 3", "sum(y[u, v] for u, v in E) >= 2"],
    "vertices": ["True", "x[v] > 0", "x[v] == 0", "terminal[v] or x[v] == 1"],
    "edges": ["True", "y[u, v]", "y[u, v]", "x[u] == x[v]"],
    "acyclic": ["true", "false"],
    "components": ["== 1", "== 1", "<= 1", "<= 2", ">= 0", ">= 1", "in (1, 2)", "== 2", "% 2 == 0"],
    "size": [0, 0, 1, -2],
    "values": [2, 2, 3],
}
DEFINITION = """[vertex]
choose = {{ x = "range({values})" }}
require = "{vertex}"
size = "x[v] % 2"
[edge]
choose = {{ y = [0, 1] }}
require = "{edge}"
size = "y[u, v]"
[graph]
require = "{graph}"
[subgraph]
vertices = "{vertices}"
edges = "{edges}"
acyclic = {acyclic}
require = "components {components}"
size = {size}"""


@pytest.mark.thorough
@pytest.mark.parametrize("rounds", [60, pytest.param(1500, marks=pytest.mark.slow)])
def test_any_network_is_solved_or_refused(rounds):
    random, solved = Random(rounds), 0
    for seed in range(rounds):
        order = random.randint(0, 5)
        network = random_network(random, order, order + random.randint(0, 1))
        domains = network.domains.map(lambda domain: domain._replace(start=domain.table.unit))
        network = replace(network, domains=domains) if seed % 8 else network
        instance = SimpleNamespace(network=network, graph=as_graph(primal(network)))
        sizes = {size for size, _ in every_solution(network)}
        for query, best in ("exists", None), ("min", min), ("max", max):
            try:
                found = CutAndCount().outcome(instance, QUERIES[query], Settings(2**30, seed=seed))
            except InputError:
                continue
            assert found.exists == bool(sizes), (seed, query)
            if sizes:
                solved += 1
                size = evaluate(network, found.assignment)[1]
                assert not best or size == found.optimum == best(sizes), (seed, query)
    assert solved > rounds / 2


@pytest.mark.thorough
@pytest.mark.parametrize("rounds", [40, pytest.param(600, marks=pytest.mark.slow)])
def test_random_definitions_against_the_exact_method(rounds):
    random, solved = Random(rounds), 0
    for _ in range(rounds):
        parts = {name: random.choice(options) for name, options in PARTS.items()}
        problem = Problem.parse(DEFINITION.format(**parts))
        graph = nx.gnm_random_graph(random.randint(1, 7), random.randint(2, 8), seed=random)
        nx.set_node_attributes(graph, {v: random.random() < 0.3 for v in graph}, "terminal")
        options = {
            "weights": {item: random.randint(-2, 3) for item in [*graph, *graph.edges]},
            "join": random.choice(["auto", "fast"]),
            random.choice(["require", "forbid"]): [0] * (random.random() < 0.3),
        }
        for query, sign in ("exists", 0), ("min", 1), ("max", -1):
            try:
                found = solve(graph, problem, query, **options, **CUTS)
            except InputError as error:
                assert "from above only" in str(error)
                assert parts["acyclic"] == "false"
                assert not problem.has_cuts or sign * parts["size"] < 0
                continue
            exact = solve(graph, problem, query, **options)
            assert (found.exists, found.optimum) == (exact.exists, exact.optimum), (parts, query)
            solved += found.witness is not None
    assert solved > rounds


@pytest.mark.parametrize("name", ["spanning-tree", "cycle", "connected-subgraph"])
def test_the_other_built_in_subgraphs_against_brute_force(name):
    for graph in [*brute.all_graphs(3), *Random(name).sample(brute.all_graphs(6), 8)]:
        sizes = brute.sizes(graph, name)
        for query, best in ("min", min), ("max", max):
            assert solve(graph, name, query, **CUTS).optimum == best(sizes, default=None)


def test_published_optima_of_the_petersen_graph():
    graph = nx.petersen_graph()
    removed = solve(graph, "feedback-vertex-set", **CUTS).witness.vertices
    assert len(removed) == 3
    assert nx.is_forest(nx.restricted_view(graph, removed, []))
    nx.set_node_attributes(graph, {v: v < 5 for v in graph}, "terminal")
    tree = nx.Graph(solve(graph, "steiner-tree", **CUTS).witness.edges)
    assert nx.is_tree(tree)
    assert set(tree) == set(range(5))


@pytest.mark.parametrize("name", CATALOGUE)
def test_has_cuts_says_whether_the_method_answers(name):
    problem = resolve_problem(name + ":2" * (":" in CATALOGUE[name].usage))
    graph = nx.cycle_graph(4, nx.DiGraph if problem.directed else nx.Graph)
    for attribute in "terminal", "capacity":
        nx.set_node_attributes(graph, 1, attribute)
    if problem.has_cuts:
        assert solve(graph, problem, "exists", **CUTS).exists == solve(graph, problem).exists
    else:
        with pytest.raises(InputError, match="Cut&Count"):
            solve(graph, problem, "exists", **CUTS)


def test_a_count_that_is_too_long_is_refused():
    forests = Problem.parse("[subgraph]\nacyclic = true\nrequire = 'components % 2'")
    with pytest.raises(LimitError, match="count markers, edges and vertices"):
        solve(nx.path_graph(200), forests, **CUTS)


@pytest.mark.parametrize("options", ["--connectivity cut-and-count", "--join fast"])
def test_a_checkpoint_of_the_second_release_is_left_alone(run, tmp_path, options):
    """That release wrote it for Petersen's longest cycle, by Cut&Count."""
    folder = shutil.copytree(Path(__file__).parent / "cuts-checkpoint", tmp_path / "old")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    command = f"solve %s --problem longest-cycle --checkpoint old --json {options}"
    for _ in "written", "resumed":
        assert '"optimum": 9' in run(command % "petersen")
    assert before == {path: path.read_bytes() for path in before}
    assert "another graph" in run(command % "cycle:5", status=2)
