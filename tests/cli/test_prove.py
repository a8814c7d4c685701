"""treejoin prove, as a user runs it."""

import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from importlib.metadata import version
from pathlib import Path

import networkx as nx
import pytest
from checkout import ROOT

from treejoin.algebra import JoinTable, Poset
from treejoin.cli.main import main
from treejoin.proofs import Verdict
from treejoin.proofs.core.claims import Heading
from treejoin.proofs.core.evidence import plain
from treejoin.proofs.prover.loading import FAMILIES, load_claims
from treejoin.proofs.prover.report import render
from treejoin.proofs.prover.runner import Finding

EXAMPLES = ROOT / "examples"
TROUBLE = '''
import os, sys
from treejoin.proofs import Verdict, claim

print("loading")

@claim
def raises():
    return 1 // 0

@claim
def hangs():
    while True:
        pass

@claim
def dies():
    os._exit(7)

@claim
def exits():
    sys.exit(0)

@claim
def forgets_to_return():
    pass

@claim("still:runs")
def last():
    """It is <b>true</b>."""
    print("noise")
    return Verdict("proved", "inspection", "everything")
'''


def prove(capfd, *arguments):
    status = main(["prove", "--workers", "1", *map(str, arguments)])
    return status, *capfd.readouterr()


@pytest.mark.thorough
def test_trouble_in_one_claim_is_unknown_and_the_others_go_on(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(TROUBLE, encoding="utf-8-sig", newline="\r\n")
    status, out, err = prove(capfd, tmp_path / "mine.py", "--json", "--timeout", 2)
    rows = json.loads(out)
    assert status == 1
    assert [row["status"] for row in rows] == ["unknown"] * 5 + ["proved"]
    causes = ["ZeroDivisionError", "timed out after 2", "status 7", "SystemExit", "NoneType"]
    assert all(cause in row["scope"] for cause, row in zip(causes, rows, strict=False))
    assert "(line 9)" in rows[0]["scope"]
    assert "[6/6] still:runs: proved on small cases" in err and "Traceback" not in err


def test_a_check_may_come_from_a_neighbouring_file(tmp_path, capfd):
    (tmp_path / "helper.py").write_text("def check(): pass")
    source = "from treejoin.proofs import claim\nimport helper\nclaim('borrowed')(helper.check)"
    (tmp_path / "mine.py").write_text(source)
    status, out, _ = prove(capfd, tmp_path / "mine.py", "--list", "--json")
    assert (status, [row["claim"] for row in json.loads(out)]) == (0, ["borrowed"])


@pytest.mark.thorough
def test_the_false_lemma_gets_its_counterexample(capfd):
    status, out, _ = prove(capfd, EXAMPLES / "false_lemma.py", "--json")
    false, repaired = json.loads(out)
    assert (status, false["status"], repaired["status"]) == (0, "refuted", "proved")
    bowtie_with_top = [[0, 2], [0, 3], [1, 2], [1, 3], [2, 4], [3, 4]]
    assert false["counterexample"]["poset"]["covers"] == bowtie_with_top


@pytest.mark.thorough
def test_claims_of_the_paper_by_name_wildcard_and_erratum(tmp_path, capfd):
    report = tmp_path / "out.html"
    status, out, _ = prove(capfd, "lem:cover*", "erratum:3/as-printed", "--report", report)
    assert status == 0 and out.endswith("1 proved on small cases, 2 refuted; all as expected\n")
    assert "thrm:final/as-printed" in out
    assert 'aria-label="Hasse diagram"' in report.read_text(encoding="utf-8")


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (None, [], "mine.py"),
        ("x = 1", [], "no function is marked @claim"),
        ("def f(:", [], "SyntaxError"),
        ("\nimport no_such_module", [], "(line 2)"),
        (TROUBLE + "\n@claim\ndef dies(): pass", [], "two claims are named 'dies'"),
        (TROUBLE, ["hang"], "did you mean 'hangs'"),
        (TROUBLE, ["--report", "mine.py"], "ends in .html"),
        (TROUBLE, ["--report", "nowhere/out.html"], "no folder"),
        (TROUBLE, ["--timeout", "nan"], "--timeout"),
    ],
    ids=range(9),
)
def test_bad_input(tmp_path, monkeypatch, capfd, source, arguments, message):
    monkeypatch.chdir(tmp_path)
    if source is not None:
        Path("mine.py").write_text(source)
    status, out, err = prove(capfd, "mine.py", *arguments)
    assert (status, out) == (2, "")
    assert message in err and "Traceback" not in err


MARKUP = '<img src="x">'


def page():
    found = {
        MARKUP: [[1, MARKUP], [0, 2**70]],
        "graph": nx.Graph([(MARKUP, (1, 2))]),
        "empty": nx.Graph(),
        "bag": {MARKUP},
        "poset": Poset.boolean(2),
        "table": JoinTable([MARKUP], [[None]]),
        "not a graph": {"vertices": [1], "edges": [[1, 5]]},
    }
    verdict = Verdict("refuted", MARKUP, MARKUP, plain(found), MARKUP)
    return render([Finding(Heading(MARKUP, MARKUP, "proved", ()), verdict, 0)], [MARKUP])


def test_the_report_is_self_contained_and_text_stays_text():
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page())
    names = [tag for tag, _ in tags]
    assert (names.count("svg"), names.count("circle"), names.count("line")) == (2, 6, 5)
    assert not {"img", "script", "link"} & set(names)
    assert all(attributes.get("href", "#").startswith("#") for _, attributes in tags)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_a_browser_builds_the_same_page(tmp_path):
    (tmp_path / "report.html").write_text(page(), encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/u",
    ]
    command.append((tmp_path / "report.html").as_uri())
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert dom.count("<circle") == 6 and "<img" not in dom


def test_the_report_spells_out_text_that_has_no_encoding(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(
        "from treejoin.proofs import Verdict, claim\n"
        "@claim\n"
        "def named_by_a_file(): return Verdict('proved', 'by hand', 'caf\\udce9')\n"
    )
    report = tmp_path / "claims.html"
    assert main(["prove", str(tmp_path / "mine.py"), "--json", "--report", str(report)]) == 0
    assert r"caf\udce9" in report.read_text()


REACHES = """
from treejoin.proofs import all_of, claim, for_all, for_all_integers

def squares(): return for_all_integers(lambda logic, n: ([], n * n >= n), "every n")
def some(): return for_all(lambda n: squares(), range(3))
claim("z3:all")(squares)
claim("z3:some")(some)
claim("both")(lambda: all_of([squares(), some()]))
claim("spoilt", expected="refuted")(lambda: squares().confirmed_by(for_all(bool, [0])))
"""


@pytest.mark.thorough
def test_every_output_tells_every_size_from_small_cases(tmp_path, capfd):
    mine, report = tmp_path / "mine.py", tmp_path / "out.html"
    mine.write_text(REACHES)
    rows = json.loads(prove(capfd, mine, "--json")[1])
    assert [row["unbounded"] for row in rows] == [True, False, False, False]
    assert [row["status"] for row in rows] == ["proved"] * 3 + ["refuted"]
    _, out, _ = prove(capfd, mine, "z3", "--report", report)
    assert "z3:all   proved for every size" in out and "z3:some  proved on small cases" in out
    assert out.endswith("1 proved for every size, 1 proved on small cases; all as expected\n")
    page = report.read_text(encoding="utf-8")
    assert "∀ z3:all" in page and "✓ z3:some" in page and ">proved for every size</span>" in page
    assert re.search(rf"treejoin {re.escape(version('treejoin'))} on \d{{4}}-\d\d-\d\d", page)


def test_a_family_or_a_prefix_selects_its_claims():
    headings = [found.heading for found in load_claims(None).values()]

    def selected(pattern):
        return {heading.name for heading in headings if heading.matches(pattern)}

    assert selected("thrm") == selected("thrm:") == selected("thrm:*") < selected("paper")
    assert selected("thrm:final") == {"thrm:final"}
    assert not selected("") | selected("th")
    assert all(map(selected, FAMILIES))
