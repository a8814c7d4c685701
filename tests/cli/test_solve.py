"""solve, enumerate and sample from the command line."""

import json
import subprocess
import sys
import time
from itertools import count

import pytest

from treejoin.solver.plan import processor


def test_json_has_every_field(run):
    found = json.loads(run("solve path:3 --problem dominating-set --json"))
    assert found.pop("seconds") >= 0
    labels = {"1": "out_1", "2": "in_0", "3": "out_1"}
    assert found == {
        "problem": "dominating-set",
        "query": "min",
        "exists": True,
        "optimum": 1,
        "count": None,
        "witness": {"vertices": ["2"], "edges": [], "labels": labels},
        "polynomial": None,
        "marginals": None,
        "edge_marginals": None,
        "width": 1,
        "joins": {"direct": 0, "fast": 0},
        "error_bound": 0,
    }


def test_no_solution_is_an_answer(run):
    found = json.loads(run("solve cycle:4 --sigma 0 --rho 1 --query count-min --json"))
    assert (found["exists"], found["optimum"], found["count"]) == (False, None, "0")
    assert run("enumerate cycle:4 --problem perfect-code") == ""


def test_weights_and_constraints(run, tmp_path):
    (tmp_path / "w").write_text("1 0.5\n2 10\n3 -1/3\n")
    command = "solve path:3 --problem dominating-set --weights w --json"
    assert json.loads(run(command))["optimum"] == "1/6"
    assert json.loads(run(f"{command} --forbid 1,3"))["optimum"] == 10
    found = json.loads(run(f"{command} --require 2 --query polynomial"))
    assert found["polynomial"] == {"29/3": "1", "10": "1", "61/6": "1", "21/2": "1"}


def test_marginals_name_vertices_and_edges(run):
    found = json.loads(run("solve path:3 --problem independent-set --query marginals --json"))
    assert (found["count"], found["marginals"]) == ("5", {"1": "2", "2": "1", "3": "2"})
    assert "edge 1-2  1" in run("solve path:3 --problem matching --query marginals")


def test_witnesses_come_one_a_line(run):
    listed = run("enumerate path:4 --problem independent-set --query max")
    assert sorted(listed.splitlines()) == ["{1, 3}", "{1, 4}", "{2, 4}"]
    assert len(run("enumerate grid:5x40 --problem matching --limit 7").splitlines()) == 7
    drawn = run("sample petersen --problem perfect-matching --number 4 --seed 1 --json")
    assert [len(json.loads(line)["edges"]) for line in drawn.splitlines()] == [5] * 4


def test_many_graphs_give_a_result_a_line(run, tmp_path):
    (tmp_path / "all.g6").write_text("B?\nBO\nBW\nBw\n")
    command = "solve all.g6 --problem independent-set --query count"
    assert run(command).splitlines() == [f"exists yes; count {n}" for n in (8, 6, 5, 4)]
    assert len(run(f"{command} --json").splitlines()) == 4


def test_the_solutions_of_many_graphs_say_whose_they_are(run, tmp_path):
    (tmp_path / "all.g6").write_text("A?\nA_\n")
    assert run("enumerate all.g6 --problem perfect-matching") == "graph 2: {0-1}\n"
    drawn = run("sample all.g6 --problem matching --number 2 --json").splitlines()
    assert [json.loads(line)["graph"] for line in drawn] == [1, 1, 2, 2]


@pytest.mark.parametrize("problem", ["dominating-set", "hamiltonian-cycle"])
def test_a_plan_is_printed_without_solving(run, problem):
    found = json.loads(run(f"solve grid:9x9 --problem {problem} --plan --json"))
    assert found["width"] >= 9
    assert min(found["seconds"], found["memory"]) > 0


@pytest.mark.parametrize(
    "command",
    [
        "solve grid:5x5 --problem matching",
        "sample grid:5x5 --problem matching",
        "enumerate grid:5x5 --problem matching",
        "polynomial grid:4x4 reliability --at 1/2",
    ],
)
def test_a_slower_processor_changes_only_the_seconds_of_a_plan(run, monkeypatch, command):
    monkeypatch.setattr(time, "thread_time", lambda: 0.0)  # Leaves out the time to derive tables.
    usual = json.loads(run(f"{command} --plan --json"))
    monkeypatch.setattr(processor, "timed_trial", lambda: 3 * processor.TRIAL_SECONDS)
    slower = json.loads(run(f"{command} --plan --json"))
    assert usual["seconds"] > 0
    assert slower == usual | {"seconds": pytest.approx(3 * usual["seconds"])}


def test_the_measured_part_of_a_plan_is_not_scaled(run, monkeypatch):
    monkeypatch.setattr(time, "thread_time", count(step=1000).__next__)
    monkeypatch.setattr(processor, "timed_trial", lambda: 3 * processor.TRIAL_SECONDS)
    assert 1000 < json.loads(run("solve path:3 --problem matching --plan --json"))["seconds"] < 1001


@pytest.mark.parametrize("query", ["min", "polynomial", "marginals"])
def test_plots_are_written(run, tmp_path, query):
    run(f"solve petersen --problem dominating-set --query {query} --plot out.png")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("petersen", 2, "--problem"),
        ("petersen --sigma 0", 2, "both"),
        ("missing.gr --problem matching", 2, "missing.gr"),
        ("petersen --problem dominatng-set", 2, "dominating-set"),
        ("petersen --problem vertex-cover --require 11", 2, "no vertex '11'"),
        ("petersen --problem matching --require 1", 2, "chooses no vertices"),
        (
            "petersen --problem cycle-cover --query count --connectivity cut-and-count",
            2,
            "modulo 2",
        ),
        ("petersen --problem matching --plot out.bmp", 2, ".png"),
        ("petersen --sigma 0 --rho 0..1000000", 3, "labels"),
        ("grid:50x50 --problem dominating-set", 3, "width"),
    ],
)
def test_errors_name_their_cause(run, arguments, status, message):
    assert message in run(f"solve {arguments}", status)


@pytest.mark.thorough
def test_a_small_graph_loads_nothing_heavy():
    script = (
        "import sys; from treejoin.cli.main import main\n"
        "for query in 'min', 'count-min', 'polynomial':\n"
        "    main(['solve', 'grid:5x5', '--problem', 'dominating-set', '--query', query])\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"numba", "sympy", "galois", "z3", "networkx", "matplotlib", "hypothesis"}
    assert "treejoin.solver" in done.stdout
    assert not heavy & set(done.stdout.split())


def test_solutions_that_choose_the_same_things_print_differently(run):
    assert sorted(run("enumerate path:2 --problem max-cut").splitlines()) == [
        "{1-2} 1:left 2:right",
        "{1-2} 1:right 2:left",
        "{} 1:left 2:left",
        "{} 1:right 2:right",
    ]
    colourings = run("enumerate path:1 --problem colouring:2").splitlines()
    assert sorted(colourings) == ["{} 1:colour_1", "{} 1:colour_2"]
    assert sorted(run("enumerate path:2 --problem matching").splitlines()) == ["{1-2}", "{}"]


def test_several_graphs_get_a_forecast_a_line(run, tmp_path):
    (tmp_path / "two.g6").write_text("A_\nBw\n")
    lines = run("solve two.g6 --problem matching --plan").splitlines()
    assert [line.partition(";")[0] for line in lines] == [
        f"width {k} (upper bound)" for k in (1, 2)
    ]


def test_a_picture_that_cannot_be_drawn_is_refused_first(run, tmp_path):
    (tmp_path / "a.png").mkdir()
    assert "it is a folder" in run("solve path:2 --problem matching --plot a.png", 2)
    assert "nothing to draw" in run("solve path:2 --problem matching --plan --plot b.png", 2)
