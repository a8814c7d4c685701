"""Definitions on the command line."""

import json

import networkx as nx
import pytest

from treejoin.proofs import check_equivalent
from treejoin.solver import Problem, solve
from treejoin.solver.problems.library import LIBRARY


def test_parameters_come_from_the_name_or_from_set(run, tmp_path):
    (tmp_path / "mine.toml").write_text(run("problems distance-domination:4"))
    for problem, optimum in [
        ("distance-domination", 6),
        ("distance-domination:3", 4),
        ("distance-domination --set r=1", 9),
        ("mine.toml", 3),
        ("mine.toml --set r=13", 1),
    ]:
        assert json.loads(run(f"solve path:27 --json --problem {problem}"))["optimum"] == optimum
    assert "NAME=VALUE" in run("solve path:2 --problem mine.toml --set r", 2)
    assert "unknown parameter 's'" in run("solve path:2 --problem mine.toml --set s=1", 2)


def test_witnesses_speak_of_the_variables(run):
    witness = json.loads(run("solve path:3 --problem edge-dominating-set --query max --json"))[
        "witness"
    ]
    assert witness["values"] == {
        "touched": {"1": 1, "2": 1, "3": 1},
        "y": [["1", "2", 1], ["2", "3", 1]],
    }
    assert "{2} x(1:0 2:2 3:0)" in run("solve path:3 --problem roman-domination")
    assert len(set(run("enumerate cycle:4 --problem bounded-orientation").splitlines())) == 16


def test_data_and_terminals_reach_a_definition(run, tmp_path):
    (tmp_path / "capacity.txt").write_text("1 0\n2 1\n3 0\n")
    line = "solve path:3 --problem capacitated-domination --json"
    assert json.loads(run(line + " --data capacity=capacity.txt"))["optimum"] == 2
    assert "--data capacity=FILE" in run(line, 2)
    line = "solve grid:3x3 --problem path-between --json --terminals 1,9"
    assert json.loads(run(line))["count"] == "12"


@pytest.mark.parametrize("problem", ["kernel --directed", "defective-colouring", "bisection"])
def test_solutions_are_drawn(run, tmp_path, problem):
    (tmp_path / "graph.txt").write_text("a b\nb c\nc d\nd a\n")
    run(f"solve graph.txt --problem {problem} --plot out.svg")
    assert (tmp_path / "out.svg").stat().st_size > 1000


def test_table_shows_meanings_and_the_running_time(run):
    text = run("table roman-domination")
    assert "x = 0 or 1; any(x[u] == 2 for u in N(v)) is False so far" in text
    assert "O(t · 3^t · n)" in text
    facts = json.loads(run("table distance-domination --set r=3 --json"))
    assert (facts["rank"], list(facts["meanings"])) == (7, facts["labels"])
    assert "--degree" in run("table signed-domination", 2)
    assert len(json.loads(run("table signed-domination --degree 4 --json"))["labels"]) == 5
    assert "--set capacity=VALUE" in run("table capacitated-domination", 2)
    assert json.loads(run("table capacitated-domination --set capacity=3 --json"))["rank"] == 5
    assert "for definitions" in run("table matching --degree 2", 2)


@pytest.mark.parametrize("name", ["roman-domination", "edge-colouring", "edge-dominating-set"])
def test_a_derived_table_is_a_file_of_format_1(run, name):
    by_hand = Problem.parse(run(f"table {name} --toml"))
    assert type(by_hand) is Problem
    assert check_equivalent(by_hand, name).unbounded


@pytest.mark.parametrize("name", ["kernel", "bisection", "spanning-forest"])
def test_format_1_cannot_say_everything(run, name):
    assert "has no file of format 1" in run(f"table {name} --toml", 2)


@pytest.mark.thorough
def test_prove_takes_a_definition(run, tmp_path):
    (tmp_path / "mine.toml").write_text(LIBRARY["distance-domination"].text)
    (found,) = json.loads(run("prove mine.toml --set r=4 --json"))
    assert "9 labels" in found["scope"]
    assert (found["claim"], found["status"], found["unbounded"]) == ("mine", "proved", True)


def test_a_weight_reaches_a_factor_on_an_edge():
    def taken_or_not(graph):
        return [(edge, [("free", "free"), ("used", "used", 1)]) for edge in graph.edges]

    table = {"labels": ["free", "used"], "join": [["free", "used"], ["used", None]]}
    matching = Problem(**table, start=["free"], accept={"free": 0, "used": 0}, factors=taken_or_not)
    assert solve(nx.path_graph(4), matching, "max", weights={(2, 1): 7}).optimum == 7


def test_data_may_be_lists(run, tmp_path):
    (tmp_path / "lists.toml").write_text("[vertex]\nchoose = { c = 'allowed[v]' }")
    line = "solve path:2 --problem lists.toml --data allowed=lists.csv --query count --json"
    (tmp_path / "lists.csv").write_text("""1,"[1, 2]"\n2,"['r', 'g', 'b']"\n""")
    assert json.loads(run(line))["count"] == "6"
    (tmp_path / "lists.csv").write_text('1 [1]\n2 "[r, g]"\n')
    assert "line 2: write a list in quotes" in run(line, 2)
