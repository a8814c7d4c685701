"""A running time comes with its hypotheses, and covers the tables that `solve` really runs."""

import json
import re

import networkx as nx
import pytest

from treejoin.solver import Problem
from treejoin.solver.model.graph import as_graph
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.catalogue import CATALOGUE

GRAPHS = nx.petersen_graph(), nx.wheel_graph(9), nx.complete_graph(7), nx.path_graph(12)
for graph in GRAPHS:
    nx.set_node_attributes(graph, {v: v < 3 for v in graph}, "terminal")
SIDES = "[vertex]\nchoose = { x = [0, 1, 2] }\n[graph]\nrequire = '%s'"
TOTALS = {
    "sum(x[u] != x[v] for u, v in E) >= 5": 3,
    "sum((x[u] == 0) != (x[v] == 0) for u, v in E) >= 5": 2,
    "sum(x[u] != x[v] for u, v in E) >= len(E) // 2": 3,
    "all(x[u] != x[v] for u, v in E)": 3,
    "sum(x[v] for v in V) == len(V)": 3,
    "sum(any(x[u] == 0 for u in N(v)) for v in V) >= 5": 8,  # A vertex also guesses its term.
    "len(V) > 3": 1,
}
NEED_AN_OPTION = ["capacitated-domination", "signed-domination", "path-between"]
HAVE_NO_TABLE = [
    "identifying-code",
    "maximal-dissociation-set",
    "minimal-roman-domination",
    "packing-colouring",
    "secure-domination",
]


def facts(run, arguments):
    return json.loads(run(f"table {arguments} --json"))


def base(running_time):
    return int((re.findall(r"(\d+)\^t", running_time) or [1])[0])


def most_labels(problem, graphs=GRAPHS):
    networks = (problem.network(as_graph(g, directed=problem.directed)) for g in graphs)
    return max(len(n.domains[v].table) for n in networks for v in range(len(n) - n.totals))


def corollary(run, tmp_path, arguments):
    run(f"table {arguments} --theorem t.tex")
    text = (tmp_path / "t.tex").read_text()
    return " ".join(re.search(r"\\begin{corollary}(.*)\\end{corollary}", text, re.S)[1].split())


@pytest.mark.parametrize("condition", TOTALS)
def test_the_labels_that_only_a_total_needs_are_in_the_base(run, tmp_path, condition):
    (tmp_path / "p.toml").write_text(SIDES % condition)
    problem, stated = Problem.parse(SIDES % condition), facts(run, "p.toml")["running_time"]
    assert base(stated) == len(problem.table) == most_labels(problem) == TOTALS[condition]
    assert "s^2" in stated
    assert "may grow with the graph" in corollary(run, tmp_path, "p.toml")


@pytest.mark.parametrize("name", HAVE_NO_TABLE)
def test_nothing_is_claimed_without_one_table(run, name):
    assert "no one join table" in run(f"table {name}", status=2)


@pytest.mark.thorough
@pytest.mark.parametrize("name", sorted(CATALOGUE.keys() - {*NEED_AN_OPTION, *HAVE_NO_TABLE}))
def test_the_base_covers_the_network_that_runs(run, name):
    name += ":2" * (":" in CATALOGUE[name].usage)
    problem, found = resolve_problem(name), facts(run, name)
    graphs = [nx.DiGraph(g) for g in GRAPHS] if problem.directed else GRAPHS
    assert base(found["running_time"]) >= most_labels(problem, graphs)
    network = problem.network(as_graph(graphs[0], directed=problem.directed))
    if not found["randomised"]:
        assert ("B(t+1)^2" in found["running_time"]) == (network.subgraph is not None)
        assert ("s^2" in found["running_time"]) == (network.totals > 0)


@pytest.mark.parametrize(
    "condition",
    [
        "sum(cost[u, v] * (x[u] != x[v]) for u, v in E) >= 5",
        "sum(x[u] * len(V) + x[v] * len(V) for u, v in E) >= 5",
        "sum(sum(x[u] for u in N(v)) for v in V) == len(V)",
    ],
)
def test_nothing_is_claimed_where_a_totals_labels_depend_on_the_graph(run, tmp_path, condition):
    (tmp_path / "p.toml").write_text(SIDES % condition)
    assert facts(run, "p.toml --theorem t.tex")["running_time"].startswith("not known")
    assert "begin{corollary}" not in (tmp_path / "t.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "hypothesis"),
    [
        ("signed-domination --degree 4", "every vertex has degree 4"),
        ("kernel --degree 2", "every vertex has in-degree and out-degree 2"),
        ("capacitated-domination --set capacity=1", "every vertex has capacity = 1"),
        ("distance-domination", "r = 2"),
        ("distance-domination --set r=3", "r = 3"),
        ("defective-colouring:3", "q = 3 and defect = 1"),
        ("bisection --set V=10", "len(V) = 10"),
    ],
)
def test_every_statement_carries_its_hypotheses(run, tmp_path, arguments, hypothesis):
    assert f"if {hypothesis}" in " ".join(run(f"table {arguments}").split())
    assert f"if {hypothesis}" in facts(run, arguments)["running_time"]
    assert hypothesis in corollary(run, tmp_path, arguments)


def test_a_table_for_one_degree_is_the_one_that_regular_graphs_get(run):
    stated = facts(run, "signed-domination --degree 4")["running_time"]
    signed = resolve_problem("signed-domination")
    assert base(stated) == most_labels(signed, [nx.complete_graph(5), nx.octahedral_graph()])
    assert base(stated) < most_labels(signed, [nx.complete_graph(9)])


def test_partitions_are_in_the_formula(run, tmp_path):
    assert r"$O(t \cdot B(t+1)^2 \cdot n)$" in corollary(
        run, tmp_path, "spanning-tree --connectivity exact"
    )


def test_components_that_are_compared_with_the_order_are_a_total(run, tmp_path):
    forest = "[edge]\nchoose = { y = [0, 1] }\n[subgraph]\nedges = 'y[u, v]'\nrequire = '%s'"
    for condition, grows in ("components == 2", False), ("2 * components == len(V)", True):
        (tmp_path / "p.toml").write_text(forest % condition)
        assert ("s^2" in facts(run, "p.toml")["running_time"]) == grows


def test_cut_and_count_says_that_it_is_randomised_and_cannot_count(run, tmp_path):
    assert facts(run, "hamiltonian-cycle")["randomised"]
    for text in run("table hamiltonian-cycle"), corollary(run, tmp_path, "hamiltonian-cycle"):
        assert "randomised" in text
        assert "cannot count" in " ".join(text.split())


ACYCLIC_MATCHING = """[vertex]
choose = { x = [0, 1] }
require = "sum(y[v, u] for u in N(v)) == x[v]"
[edge]
choose = { y = [0, 1] }
size = "y[u, v]"
[subgraph]
vertices = "x[v]"
acyclic = true"""
KNOWN_BASES = {
    "steiner-tree": 3,
    "feedback-vertex-set": 3,
    "connected-vertex-cover": 3,
    "connected-dominating-set": 4,
    "hamiltonian-cycle": 4,
    "acyclic-matching.toml": 5,
}


@pytest.mark.parametrize("name", KNOWN_BASES)
def test_cut_and_count_has_the_published_bases(run, tmp_path, name):
    (tmp_path / "acyclic-matching.toml").write_text(ACYCLIC_MATCHING)
    found, exact = facts(run, name), facts(run, f"{name} --connectivity exact")
    assert found["rank"] == base(found["running_time"]) == KNOWN_BASES[name]
    assert (found["randomised"], exact["randomised"]) == (True, False)
    assert found["exact_running_time"] == exact["running_time"]
    assert exact["running_time"] in " ".join(run(f"table {name}").split())
    assert found.keys() >= exact.keys()
    if "meanings" in found:
        assert list(found["meanings"]) == found["labels"]
        assert {*found["start"], *(end["label"] for end in found["endings"])} <= {*found["labels"]}


def test_cut_and_count_keeps_its_hypotheses(run, tmp_path):
    (tmp_path / "p.toml").write_text(
        "parameters = { k = 2 }\n[subgraph]\nrequire = 'components <= k'"
    )
    assert facts(run, "p.toml")["hypotheses"] == ["k = 2"]
    assert "if the query favours fewer components" in facts(run, "cycle-cover")["running_time"]


def test_a_subgraph_that_cuts_cannot_test_gets_the_exact_table(run, tmp_path):
    (tmp_path / "p.toml").write_text("[subgraph]\nrequire = 'components == 2'")
    assert not facts(run, "p.toml")["randomised"]
    for subject in "p.toml", "dominating-set":
        assert "has no table" in run(f"table {subject} --connectivity cut-and-count", status=2)


def test_an_attribute_that_only_rules_options_out_needs_no_value(run, tmp_path):
    assert "serves all values of terminal" in run("table steiner-tree")
    assert facts(run, "steiner-tree --set terminal=1")["rank"] == 2
    assert "--set terminal" in run("table path-between", status=2)
    rule = "[vertex]\nchoose = { x = [0, 1] }\nrequire = 'x[v] <= %s'\n[edge]\nrequire = '%s'"
    (tmp_path / "p.toml").write_text(rule % ("cap[v]", "x[u] + x[v] < 2"))
    assert facts(run, "p.toml")["rank"] == 2
    assert "--set cap" in run("table p.toml --toml", status=2)
    (tmp_path / "p.toml").write_text(rule % ("cap[v]", "x[u] + x[v] <= cap[u]"))
    assert "--set cap" in run("table p.toml", status=2)
    (tmp_path / "p.toml").write_text(rule % ("len(N(v)) - 1", "x[u] + x[v] < 2"))
    assert facts(run, "p.toml --degree 1")["rank"] == 1


def test_optimal_is_said_of_the_table(run):
    assert "optimal       yes, for this table" in run("table perfect-code")


def test_a_parameter_stays_text_in_the_corollary(run, tmp_path):
    (tmp_path / "p.toml").write_text("parameters = { c = '\\end{x}$@' }")
    assert r"c = '\textbackslash{}\textbackslash{}end\{x\}\$@'" in corollary(
        run, tmp_path, "p.toml"
    )
