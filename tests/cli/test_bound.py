"""`treejoin bound`."""

import json

import pytest

from treejoin.cli.main import main

TOTAL = "bound t<=2*n/5 --let t=total-dominating-set --over maximal-outerplanar"


def test_a_proof_and_its_certificate(run):
    assert run(f"{TOTAL} --since 13 --certificate c.json").startswith("proved for every size\n")
    assert "5*t <= 2*n on every maximal outerplanar graph of order n ≥ 13" in run("verify c.json")


def test_a_counterexample_and_its_picture(run, capsys, tmp_path):
    assert main(f"{TOTAL} --since 5 --plot g.svg --certificate c.json".split()) == 1
    printed = capsys.readouterr()
    assert printed.out.startswith("refuted: a graph of order 12, where t = 5\n")
    assert "c.json is not written" in printed.err
    assert [file.name for file in tmp_path.iterdir()] == ["g.svg"]
    assert main(f"{TOTAL} --since 5 --json".split()) == 1
    assert len(json.loads(capsys.readouterr().out)["counterexample"]["edges"]) == 21


def test_the_best_constant(run):
    found = json.loads(run("bound r<=c*n --let r=roman-domination --since 3 --least c --json"))
    assert (found["least"], found["infinitely_many"]) == ("4/5", True)
    assert len(found["attained_by"]["vertices"]) == 5


@pytest.mark.thorough
def test_unknown_says_how_far_it_holds(capsys):
    arguments = "bound g<=n/3+9000 --let g=dominating-set --time-limit 1"
    assert main(arguments.split()) == 3
    assert capsys.readouterr().out.startswith("unknown: it holds up to order ")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--let g", "LETTER=PROBLEM"),
        ("--let t=matching", "twice"),
        ("--let n=matching", "taken"),
        ("--certificate nowhere/c.json", "no such folder"),
    ],
)
def test_mistakes(run, options, message):
    assert message in run(f"{TOTAL} {options}", status=2)
