"""`treejoin formula`."""

import json

import pytest
import sympy

from treejoin.cli.main import main

GRID = "formula grid:5xn --problem dominating-set"


def test_json(run):
    found = json.loads(run(f"{GRID} --json"))
    assert (found["status"], found["holds_from"], found["terms"][:3]) == (
        "proved",
        "8",
        ["2", "3", "4"],
    )
    assert found["exceptions"] == {"2": "3", "3": "4", "7": "9"}
    assert sympy.sympify(found["expression"]).subs("n", 100) == 121
    counts = json.loads(run("formula grid:2xn --sigma all --rho 1.. --query count --json"))
    assert counts["recurrence"] == ["3", "2", "2", "-1", "-1"]


@pytest.mark.parametrize(
    ("options", "status", "least"),
    [
        ("--check (6*n+8)//5 --since 8", 0, None),
        ("--check (6*n+8)//5", 1, "2"),
        ("--recurrence 2,-1", 1, "4"),
        ("--recurrence (2,-1)", 1, "4"),
        ("--recurrence (1+1),(0-1)", 1, "4"),
        ("--recurrence (1,)", 1, "2"),
        ("--recurrence [-1,2]", 1, "3"),
    ],
)
def test_a_check_has_its_exit_status(capsys, options, status, least):
    assert main(f"{GRID} {options} --json".split()) == status
    assert json.loads(capsys.readouterr().out)["counterexample"] == least


def test_unknown_has_its_exit_status_and_terms(capsys, monkeypatch):
    monkeypatch.setattr("treejoin.solver.families.optima.MOST_LAYERS", 3)
    for options in "", "--latex":
        assert main(f"{GRID} {options}".split()) == 3
        assert "from n = 1: 2, 3, 4, 6" in capsys.readouterr().out


def test_a_theorem_and_a_picture(run, tmp_path):
    assert r"\left\lfloor \frac{6n + 8}{5} \right\rfloor" in run(f"{GRID} --latex --plot f.svg")
    assert "exception" in (tmp_path / "f.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--since 4", "belongs to --check"),
        ("--check n --latex", "takes no check"),
        ("--query marginals", "unknown query"),
        ("--plot f.gif", "must end in"),
        ("--memory lots", "a size such as"),
    ],
)
def test_mistakes(run, options, message):
    assert message in run(f"{GRID} {options}", status=2)
