"""treejoin table --reduce and --connection."""

import json

import pytest


def facts(run, arguments):
    return json.loads(run(f"table {arguments} --json"))


def test_the_reduced_table_has_all_its_files(run, tmp_path):
    found = facts(run, "irredundant-set --reduce --certificate c.json --lean r.lean")
    assert found["rank"] == len(found["labels"]) == 6 and "6^t" in found["running_time"]
    assert list(found["combinations"]) == list(found["meanings"]) == found["labels"]
    assert {a for terms in found["combinations"].values() for a in terms} <= {
        *found["reduced_from"]
    }
    assert run("verify c.json").startswith("valid: rank 6")
    assert "theorem" in (tmp_path / "r.lean").read_text(encoding="utf-8")
    (tmp_path / "r.toml").write_text(run("table irredundant-set --reduce --toml"))
    counts = (
        json.loads(run(f"solve cycle:6 --problem {problem} --query count --json"))["count"]
        for problem in ("r.toml", "irredundant-set --engine textbook")
    )
    assert set(map(int, counts)) == {24}


def test_a_smaller_base_is_mentioned_where_there_is_one(run):
    assert facts(run, "isolating-set")["smaller_base"] == 4
    assert "smaller base  6" in run("table minimal-dominating-set")
    for arguments in "dominating-set", "irredundant-set --reduce", "steiner-tree":
        assert "smaller" not in run(f"table {arguments}")
    assert "already linearly independent" in run("table roman-domination --reduce")


def test_a_reduced_table_keeps_its_hypotheses(run, tmp_path):
    found = facts(run, "irredundant-set --degree 3 --reduce --theorem t.tex")
    assert found["running_time"].endswith("if every vertex has degree 3")
    assert (
        "every vertex has degree 3"
        in (tmp_path / "t.tex").read_text().rpartition("{corollary}\nSuppose")[2]
    )
    assert "no file" in run("table irredundant-set --degree 3 --reduce --toml", status=2)


def test_connection_ranks(run):
    found = facts(run, "perfect-code --connection 2")
    assert (found["connection_ranks"], found["largest_filled"]) == ([3, 9], [2, 4])
    assert found["connection_exact"] == [True, True]
    printed = " ".join(run("table colouring:2 --connection 1").split())
    assert "1 (a lower bound; at most 2)" in printed and "does not bound the time" in printed


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("0 --reduce", "need a problem"),
        ("matching --connection 0", "at least 1"),
        ("matching --connection 1 --toml", "not with --latex or --toml"),
        ("signed-domination --degree 2 --connection 1", "all graphs"),
        ("kernel --reduce --connection 1", "directions"),
        ("fails.toml --connection 1", "can fail"),
        ("fails.toml --reduce --connection 1", "can fail"),
        ("cycle --reduce", "cannot be reduced"),
        ("unread.toml --reduce", "depends on cap"),
        ("unread.toml --connection 1", "cap"),
    ],
)
def test_refusals_write_nothing(run, tmp_path, arguments, complaint):
    (tmp_path / "unread.toml").write_text(
        "[vertex]\nchoose = { x = [0, 1] }\nrequire = 'x[v] <= cap[v]'"
    )
    (tmp_path / "fails.toml").write_text(
        "[vertex]\nchoose = { x = [0, 1] }\nrequire = '1 // (1 - any(x[u] for u in N(v)))'"
    )
    assert complaint in run(f"table {arguments} --theorem t.tex", status=2)
    assert not (tmp_path / "t.tex").exists()


def test_an_edge_with_several_sizes_has_a_file(run, tmp_path):
    free = "[vertex]\nchoose = { x = [0, 1] }\n[edge]\nchoose = { e = [0, 1] }\n"
    (tmp_path / "p.toml").write_text(free)
    assert "With --reduce" in run("table p.toml --toml", status=2)
    (tmp_path / "p.toml").write_text(free + "require = 'x[u] or x[v]'\nsize = 'e[u, v]'")
    (tmp_path / "t.toml").write_text(run("table p.toml --toml"))
    found = json.loads(run("solve path:2 --problem t.toml --query count-max --json"))
    assert (int(found["optimum"]), int(found["count"])) == (1, 3)
