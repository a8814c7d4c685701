"""The files are written without Lean, and nothing is proved without its word."""

import json
import re
import sys
from contextlib import suppress

import psutil
import pytest
from checkout import ROOT

from treejoin.algebra import JoinTable, compile_table
from treejoin.cli.main import main
from treejoin.proofs.lean import checker
from treejoin.proofs.lean.claims import PROOFS
from treejoin.proofs.lean.source import VERSION
from treejoin.proofs.lean.tables import lean_file

SHORTCUTS = re.compile(r"\b(sorry|admit|axiom|native_decide|unsafe|implemented_by)\b|^import", re.M)
QUICK = "fig:jointablesds"


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    """Put a stand-in for Lean on the PATH, which answers every file in the same way."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(checker, "_INSTALLED_BY_MAKE", tmp_path)
    checker.find_lean.cache_clear()

    def install(*lines, status=0, version=VERSION, first=""):
        program = tmp_path / "lean"
        program.write_text(
            f"#!{sys.executable} -S\nimport os, sys, time\n"
            f"if '--version' in sys.argv: sys.exit(print('Lean (version {version}.0)'))\n"
            f"{first}\nprint(*{lines!r}, sep='\\n', end='')\nsys.exit({status})\n"
        )
        program.chmod(0o755)

    yield install
    checker.find_lean.cache_clear()


def said(text, severity="information", line=2):
    return json.dumps({"severity": severity, "pos": {"line": line}, "data": text})


CONFIRMED = said("'t' depends on axioms: [propext,\n Quot.sound]")


@pytest.mark.parametrize(
    ("lines", "options", "outcome"),
    [
        ([CONFIRMED], {}, "proved for every size"),
        ([], {}, "did not confirm t"),
        ([said("'t' does not depend on any axioms", line=1)], {}, "did not confirm t"),
        ([said("'t' depends on axioms: [propext, sorryAx]")], {}, "t assumes sorryAx"),
        ([said("uses `sorry`", "warning", 1), CONFIRMED], {}, "objects at line 1"),
        ([CONFIRMED], {"status": 134}, "ended with status 134"),
        ([CONFIRMED, "out of memory"], {}, "out of memory"),
        ([CONFIRMED], {"version": "4.3"}, "is not on the PATH"),
    ],
)
def test_only_a_clean_confirmation_is_a_proof(pretend, lines, options, outcome):
    pretend(*lines, **options)
    verdict = checker.check("theorem t", ["t"], "all")
    assert outcome in str(verdict)
    assert verdict.status == ("proved" if outcome.startswith("proved") else "unknown")


@pytest.mark.thorough
def test_without_lean_the_files_are_written_and_the_claims_left_out(pretend, tmp_path, capsys):
    folder = tmp_path / "new" / "proofs"
    assert main(["prove", QUICK, "--lean", str(folder), "--json", "--workers", "1"]) == 0
    out, err = capsys.readouterr()
    assert [finding["claim"] for finding in json.loads(out)] == [QUICK]
    assert "Left out: the Lean proofs" in err and "not checked" in err
    written = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}
    assert written == {proof.file: proof.source() for proof in PROOFS.values()}
    assert not any(map(SHORTCUTS.search, written.values()))
    assert PROOFS["lean:lem:coverprod"].check().status == "unknown"


@pytest.mark.thorough
@pytest.mark.parametrize(("names", "listed"), [([], 0), (["lean"], 5), ([QUICK, "lean:thrm"], 1)])
def test_leans_claims_run_only_on_request(names, listed, capsys):
    assert main(["prove", *names, "--list", "--json"]) == 0
    claims = [row["claim"] for row in json.loads(capsys.readouterr().out)]
    assert sum(claim.startswith("lean:") for claim in claims) == listed


def test_a_tables_file_stands_alone_and_ends_in_its_theorem(tmp_path):
    file = tmp_path / "cyclic.lean"
    assert main(["table", "012 120 201", "--lean", str(file)]) == 0
    text = file.read_text(encoding="utf-8")
    assert not SHORTCUTS.search(text)
    manual = (ROOT / "docs/lean.md").read_text(encoding="utf-8")
    statement = manual.split("```lean\n")[1].split("\n```")[0]
    assert text[text.rindex("\ntheorem ") + 1 :].startswith(statement)


def test_labels_reach_one_line_only():
    def lines(labels):
        table = JoinTable.from_operation(labels, lambda a, b: a if a == b else None)
        return lean_file(compile_table(table).certificate(exact=True)).splitlines()

    pairs = zip(lines("abc"), lines(['"]\n#exit', "-/ {size}", "\\\r\u2028"]), strict=True)
    assert [ours[:10] for plain, ours in pairs if plain != ours] == ["def labels"]


@pytest.mark.thorough
def test_an_input_is_not_overwritten(tmp_path, capsys):
    file = tmp_path / "mine.txt"
    file.write_text("01 1-")
    assert main(["table", str(file), "--lean", str(file)]) == 2
    assert main(["prove", QUICK, "--lean", str(file)]) == 2
    assert "cannot make the folder" in capsys.readouterr().err
    assert file.read_text() == "01 1-"


@pytest.mark.thorough
def test_lean_does_not_outlive_a_claim_that_timed_out(pretend, tmp_path):
    record = tmp_path / "pid"
    pretend(first=f"open({str(record)!r}, 'w').write(str(os.getpid())); time.sleep(60)")
    assert main(["prove", "lean:lem:coverprod", "--timeout", "4", "--workers", "1"]) == 1
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int(record.read_text())).status() == psutil.STATUS_ZOMBIE


def test_make_installs_the_version_that_is_looked_for():
    assert f"LEAN_VERSION := {VERSION}\n" in (ROOT / "Makefile").read_text()
