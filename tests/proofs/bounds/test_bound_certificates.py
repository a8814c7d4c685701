"""A bound's certificate is checked without the search, and an edited one is not believed."""

import ast
import copy
import json
import random
from functools import cache
from pathlib import Path

import pytest

from treejoin.cli.main import main
from treejoin.proofs import check_bound
from treejoin.proofs.bounds import checker, pieces
from treejoin.proofs.bounds.checker import first_failure

SHARP = {
    "roman": ("r <= 4*n/5", {"r": "roman-domination"}, "trees", 3),
    "leaves": ("g >= (n + 2 - leaves)/3", {"g": "dominating-set"}, "trees", 3),
    "koenig": ("a + m == n", {"a": "independent-set", "m": "matching"}, "trees", 1),
    "polygons": ("t <= 2*n/5", {"t": "total-dominating-set"}, "maximal-outerplanar", 13),
    "copies": ("i <= (n + leaves)/3", {"i": "independent-dominating-set"}, "trees", 2),
    "2-trees": ("g <= n/3", {"g": "dominating-set"}, "2-trees", 3),
}


@cache
def certificate(name):
    return check_bound(*SHARP[name]).certificate


@pytest.fixture
def verify(tmp_path, capsys):
    def verify(data):
        (path := tmp_path / "bound.json").write_text(json.dumps(data))
        return main(["verify", str(path)]), "".join(capsys.readouterr())

    return verify


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


def edited(data, path, change):
    """With the value at this path changed, or deleted if there is no change."""
    parent = data = copy.deepcopy(data)
    for key in path[:-1]:
        parent = parent[key]
    if change:
        parent[path[-1]] = change(parent[path[-1]])
    else:
        del parent[path[-1]]
    return data


def test_a_valid_one_says_what_it_proves(verify):
    assert verify(certificate("roman")) == (
        0,
        "valid: 5*r <= 4*n on every tree of order n ≥ 3, where r is the min of roman-domination\n",
    )


def test_a_stored_one_stays_valid(verify):
    stored = json.loads((Path(__file__).parent / "format-1.json").read_text())
    assert verify(stored)[0] == 0


@pytest.mark.thorough
@pytest.mark.parametrize("name", SHARP)
def test_a_stronger_claim_or_a_smaller_invariant_is_rejected(name, verify):
    data = certificate(name)
    assert verify(data)[0] == 0
    for at, inequality in enumerate(data["inequalities"]):
        for key in "constant", "n":
            assert verify(edited(data, ("inequalities", at, key), lambda x: x + 1))[0] == 1
        for piece in range(len(inequality["invariant"])):
            without = edited(data, ("inequalities", at, "invariant", piece), None)
            assert first_failure(without)


@pytest.mark.thorough
@pytest.mark.parametrize("name", SHARP)
def test_no_edit_proves_a_falsehood(name, verify):
    """Some edits leave a proof, such as one that weakens the claim. Then the claim must be true."""
    data, rng, rejected = certificate(name), random.Random(0), 0
    changes = [None, lambda _: None, lambda _: "x", lambda _: [], lambda _: 10**30, lambda _: True]
    changes += [lambda x, step=step: x + step if type(x) is int else 0 for step in (-1, 1) * 5]
    for path in rng.sample(list(places(data)), 80):
        changed = edited(data, path, rng.choice(changes))
        status, output = verify(changed)
        rejected += status in (1, 2)
        if not status and changed != data:
            assert path[0] not in ("grammar", "over", "problems") or "built_in" in path
            for claim in output.removeprefix("valid: ").partition(" on every")[0].split(" and "):
                let = {
                    x: problem
                    for x, problem in SHARP[name][1].items()
                    if x in claim.replace("leaves", "")
                }
                assert check_bound(claim, let, changed["over"], changed["since"])
    assert rejected > 55


def test_a_table_is_held_to_its_name(verify):
    renamed = edited(certificate("roman"), ("problems", "r", "built_in"), lambda _: "matching")
    assert verify(renamed) == (1, "invalid: the table for r is not that of matching\n")
    moved = edited(certificate("2-trees"), ("over",), lambda _: "trees")
    assert "the grammar is not that of" in verify(moved)[1]
    unnamed = edited(renamed, ("problems", "r", "built_in"), lambda _: None)
    assert "a table in the certificate" in verify(unnamed)[1]
    crooked = edited(unnamed, ("problems", "r", "join", 0, 1), lambda _: 0)
    assert "not commutative" in verify(crooked)[1]


def test_a_fault_in_the_search_is_caught_by_the_checker(monkeypatch):
    covers = pieces.Weighing.covers

    def carelessly(self, these, those):
        is_smaller = these.orders < those.orders.max(initial=0)
        return covers(self, these._replace(offsets=these.offsets + 50 * is_smaller), those)

    monkeypatch.setattr(pieces.Weighing, "covers", carelessly)
    with pytest.raises(AssertionError, match="failed its check"):
        check_bound("r <= 79*n/100 + 1", {"r": "roman-domination"}, since=3)


def test_the_checker_shares_no_code_with_the_search():
    for file in Path(checker.__file__).parent.glob("*.py"):
        imports = (
            n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)
        )
        assert {node.module for node in imports if node.level > 1} <= {"algebra.errors"}
