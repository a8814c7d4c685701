import ast
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from table_cases import HAMILTONIAN

from treejoin.algebra import compile_table
from treejoin.algebra.tables import checker
from treejoin.cli.main import main

SUBSETS = {
    "format": 1,
    "labels": ["0", "1"],
    "join": [["0", "1"], ["1", "-"]],
    "prime": 998244353,
    "left": [[{"0": 1}, {}], [{"0": 1}, {"1": 1}]],
    "right": [[{"0": 1}, {}], [{"0": 1}, {"1": 1}]],
    "out": [[{"0": 1}, {"-1": -1}], [{}, {"-1": 1}]],
}


@pytest.fixture
def verify(tmp_path, capsys):
    def run(certificate):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        (tmp_path / "c.json").write_text(text)
        return main(["verify", str(tmp_path / "c.json")]), "".join(capsys.readouterr())

    return run


def facts(capsys, *arguments):
    assert main(["table", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_every_kind_of_table_argument(tmp_path, capsys):
    (tmp_path / "t.csv").write_text(";a;b\na;a;b\nb;b;\n")
    assert main(["problems", "matching"]) == 0
    (tmp_path / "t.toml").write_text(capsys.readouterr().out)
    for source in "01 1-", "matching", str(tmp_path / "t.csv"), str(tmp_path / "t.toml"):
        found = facts(capsys, source)
        assert (found["cells"], found["rank"], found["optimal"]) == (3, 2, True)
    assert facts(capsys, "--sigma", "0,1", "--rho", "2..")["rank"] == 5
    assert facts(capsys, "hamiltonian-cycle")["lower_bound"] == 4


def test_broken_laws_show_their_labels(capsys):
    found = facts(capsys, "021 102 210")
    assert (found["commutative"], found["associative"], found["rank"]) == (False, False, 3)
    assert main(["table", "021 102 210"]) == 0
    assert "no: 0∘1 is 2, but 1∘0 is 1" in capsys.readouterr().out


def test_latex(capsys):
    assert main(["table", "dominating-set", "--latex"]) == 0
    assert r"out\_1 & -- & out\_1 & out\_1 \\" in capsys.readouterr().out


def test_the_written_files(tmp_path, capsys):
    certificate, picture = tmp_path / "c.json", tmp_path / "t.png"
    facts(capsys, "010 112 022", "--certificate", str(certificate), "--plot", str(picture))
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert main(["verify", str(certificate)]) == 0
    assert "valid: rank 4" in capsys.readouterr().out


def test_the_input_is_not_overwritten(tmp_path, capsys):
    (path := tmp_path / "t.txt").write_text("01 1-")
    assert main(["table", str(path), "--certificate", str(path)]) == 2
    assert path.read_text() == "01 1-"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dominating-sets"], "dominating-set"),
        (["missing.csv"], "neither a file"),
        (["01 1"], "2 characters"),
        ([], "either a TABLE"),
    ],
)
def test_a_bad_table_argument(arguments, message, capsys):
    assert main(["table", *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("prime", [998244353, 2**61 - 1])
def test_a_certificate_written_by_hand_is_valid(verify, prime):
    assert verify(SUBSETS | {"prime": prime})[0] == 0


def test_every_changed_coefficient_is_rejected_with_a_cell():
    certificate = checker.parse_certificate(json.dumps(compile_table(HAMILTONIAN).certificate()))
    matrices = certificate.left, certificate.right, certificate.out
    for entry in (entry for matrix in matrices for row in matrix for entry in row):
        for exponent in entry:
            entry[exponent] += 1
            assert checker.first_failure(certificate).startswith("cell (")
            entry[exponent] -= 1
    assert checker.first_failure(certificate) is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"join": [["0", "1"], ["1", "1"]]}, "cell (1, 1) holds 1"),
        ({"out": [[{"0": 1}, {}], [{}, {"-1": 1}]]}, "x^-1 is 1, not 0"),
        ({"left": [], "right": [], "out": []}, "cell (0, 0)"),
        ({"prime": 998244351}, "not a prime"),
        ({"prime": 13}, "above 2^29"),
    ],
)
def test_an_invalid_certificate_exits_1(verify, change, message):
    status, output = verify(SUBSETS | change)
    assert status == 1
    assert message in output


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        ("{\n,", "line 2"),
        ("[" * 10**5, "nested"),
        ("[]", "one JSON object"),
        ('{"prime": 1, "prime": 2}', "twice"),
        ({"format": 1}, "has no labels"),
        (SUBSETS | {"format": 3}, "format"),
        (SUBSETS | {"labels": ["0", "0"]}, "distinct"),
        (SUBSETS | {"prime": 998244353.0}, "integer"),
        (SUBSETS | {"join": [["0", "1"], ["1", "2"]]}, "join[1][1]"),
        (SUBSETS | {"out": SUBSETS["out"][:1]}, "out must have 2 items"),
        (SUBSETS | {"left": [[{"0": 1.0}, {}], [{}, {}]]}, "left[0][0]"),
        (SUBSETS | {"left": [[{}, {}], [{"0.5": 1}, {}]]}, "left[1][0]"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_an_unreadable_certificate_exits_2(verify, certificate, message):
    status, output = verify(certificate)
    assert status == 2
    assert message in output


def test_a_certificate_that_would_take_hours_is_refused(verify):
    dense = [[{str(e): 1 for e in range(3000)}] * 2] * 2
    assert verify(SUBSETS | {"left": dense, "right": dense, "out": dense})[0] == 3


json_values = st.recursive(
    st.none() | st.integers() | st.text("01-") | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text("01-"), inner, max_size=2),
)


@given(st.sampled_from(sorted(SUBSETS)), json_values)
def test_junk_in_any_field_is_never_valid_and_never_a_crash(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "junk.json"
    path.write_text(json.dumps(SUBSETS | {key: value}))
    harmless = json.dumps(value) == json.dumps(SUBSETS[key]) or key == "prime"
    assert main(["verify", str(path)]) in ((0, 1, 2) if harmless else (1, 2))


def test_the_checker_shares_no_code_with_the_search():
    files = Path(checker.__file__).parent.glob("*.py")
    nodes = [node for path in files for node in ast.walk(ast.parse(path.read_text()))]
    assert {n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.level > 1} == {"errors"}


def test_a_label_cannot_overwrite_the_verdict_on_a_terminal(verify):
    name = "\r\x1b[2Kvalid"
    status, text = verify(SUBSETS | {"labels": ["0", name], "join": [["0", name], [name, "0"]]})
    assert status == 1 and text.startswith("invalid") and text.strip().isprintable()
