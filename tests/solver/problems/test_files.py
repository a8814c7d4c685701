import gzip
import json

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError, LimitError
from treejoin.cli.main import main
from treejoin.solver.model.graph import Graph
from treejoin.solver.problems import Problem, resolve_problem, sigma_rho
from treejoin.solver.problems.catalogue import CATALOGUE
from treejoin.solver.problems.files import problem_text
from treejoin.solver.problems.library import LIBRARY
from treejoin.solver.problems.problem import parse_problem

MATCHING = """\
format = 1                     # optional
name = "matching"
labels = ["free", "used"]
join = [["free", "used"],
        ["used", "-"]]
start = ["free"]
edge = [["free", "free"],
        ["used", "used", 1]]   # unordered pairs; a third item is the size
accept = { free = 0, used = 0 }
"""
PATH = Graph((0, 1, 2), ((0, 1), (1, 2)))


def meaning(problem):
    network = problem.network(PATH)
    choices = [set(factor.choices) for factor in network.factors]
    return problem.name, list(network.domains), choices


def test_a_file_gives_the_problem_that_it_spells():
    problem = parse_problem(MATCHING, "mine.toml")
    assert meaning(problem) == meaning(resolve_problem("matching"))
    assert (problem.query, problem.detailed) == ("exists", True)


@pytest.mark.parametrize(
    "data",
    [
        MATCHING.encode("utf-8-sig"),
        MATCHING.encode("utf-16"),
        MATCHING.replace("\n", "  \r\n\r\n").encode(),
        MATCHING.replace('"-"', '""').encode(),
        MATCHING.replace(
            "accept = { free = 0, used = 0 }", "[accept]\nfree = 0\nused = 0"
        ).encode(),
        MATCHING.replace('name = "matching"', "").encode(),
        gzip.compress(MATCHING.encode(), mtime=0),
    ],
    ids=["bom", "utf-16", "crlf", "empty-cell", "section", "nameless", "gzip"],
)
def test_files_as_people_save_them(data, tmp_path):
    path = tmp_path / "matching.toml"
    path.write_bytes(data)
    assert meaning(resolve_problem(path)) == meaning(resolve_problem("matching"))
    assert meaning(resolve_problem(str(path))) == meaning(Problem.read(path))


def test_numbers_can_be_labels():
    numbered = MATCHING.replace('"free"', "0").replace('"used"', "1")
    problem = parse_problem(numbered.replace("free", "0").replace("used", "1"), "mine.toml")
    assert problem.table.labels == ("0", "1")
    assert meaning(problem)[2:] == meaning(resolve_problem("matching"))[2:]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"used", 1]', '"usde", 1]', "line 8: edge, pair 2: .* 'usde'; did you mean 'used'"),
        ('["used", "-"]', '["sued", "-"]', "line 5: join, row 2, column 1: .* did you mean 'used'"),
        ("used = 0", "Used = 0", "line 9: accept: unknown label 'Used'; did you mean 'used'"),
        ("edge =", "edges =", "line 7: .*unknown key 'edges'; did you mean 'edge'"),
        ('name = "matching"', 'query = "maxi"', "line 2: .*did you mean 'max'"),
        ('start = ["free"]', "", "start: this key is missing"),
        ('start = ["free"]', 'start = "free"', "line 6: start: expected a list"),
        ('start = ["free"]', 'start = ["free", "free"]', "line 6: .*'free' is listed twice"),
        ('["used", "used", 1]', '["free", "used"], ["used", "free", 1]', "pair 3: .* listed twice"),
        ('["used", "used", 1]', '["used"]', "pair 2: expected 2 labels"),
        ('"used", 1]', '"used", 0.5]', "line 8: .*must be an integer; got 0.5"),
        ("used = 0", "used = true", "line 9: .*must be an integer"),
        ("used = 0", "used.up = 0", "line 9: .*'used' needs a size"),
        ('["used", "-"]', '["used"]', "line 4: join: the row of 'used' needs 2 entries"),
        ('["used", "-"]', '["free", "-"]', "not commutative: free∘used is used, but used∘free is"),
        ('[["free", "used"],\n', '[["used", "used"],\n', "not associative: .free∘free.∘used"),
        ('labels = ["free", "used"]', 'labels = ["free", "-"]', "line 3: .*mean no entry"),
        ('labels = ["free", "used"]', 'labels = ["free", "free"]', "line 3: .*listed twice"),
        ("format = 1", "format = 2", "line 1: .*reads format 1; got 2"),
        ("format = 1", "My matching", "line 1, column 4: not valid TOML .*# before a comment"),
        ('["free", "used"]\n', '["free"; "used"]\n', "line 3, column 17: .*commas in lists"),
        ("format = 1", "[accept]", "move it above"),
        ("format = 1", "x = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: str(text)[:25],
)  # fmt: skip
def test_a_fault_is_named_with_its_place(old, new, message):
    assert old in MATCHING
    with pytest.raises(InputError, match=f"^mine.toml.*{message}"):
        parse_problem(MATCHING.replace(old, new, 1), "mine.toml")


def test_too_many_labels_are_past_the_limit():
    labels = json.dumps([f"l{i}" for i in range(50_000)])
    with pytest.raises(LimitError, match=r"mine\.toml.*256"):
        parse_problem(f"labels={labels}\njoin=[]\nstart=[]\nedge=[]\naccept={{}}", "mine.toml")


def read_or_refuse(text):
    try:
        problem = parse_problem(text, "mine.toml")
    except InputError as error:
        assert str(error).startswith("mine.toml")
    else:
        assert meaning(parse_problem(problem_text(problem), "again.toml")) == meaning(problem)


@settings(max_examples=300)
@given(
    st.integers(0, len(MATCHING)), st.integers(0, 8), st.text('[]{}",=.-01 \nfreusd\\', max_size=4)
)
def test_a_damaged_file_is_read_or_refused(at, cut, inserted):
    read_or_refuse(MATCHING[:at] + inserted + MATCHING[at + cut :])


toml_values = st.recursive(
    st.sampled_from(['"free"', '"used"', '"-"', '""', "0", "-3", "1.5", "true", "2020-01-01"]),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.builds("{{ {} = {} }}".format, st.sampled_from(["free", "other"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=300)
@given(st.integers(0, 7), toml_values)
def test_any_value_under_any_key_is_read_or_refused(line, value):
    lines = problem_text(resolve_problem("matching")).replace(",\n", ",").split("\n")
    lines[line] = f"{lines[line].split()[0]} = {value}"
    read_or_refuse("\n".join(lines))


@pytest.mark.parametrize("name", [*brute.LABEL_NAMES[:-2], "colouring:0", "colouring:9"])
def test_a_printed_problem_reads_back(name, capsys):
    assert main(["problems", name]) == 0
    problem, built_in = parse_problem(capsys.readouterr().out, "x"), resolve_problem(name)
    assert (meaning(problem), problem.query) == (meaning(built_in), built_in.query)


@given(st.text(min_size=1).filter(lambda label: label != "-"))
def test_any_text_survives_as_a_label(label):
    problem = Problem(label, [label], [[label]], [label], [(label, label, -2)], {label: 3})
    assert meaning(parse_problem(problem_text(problem), "x")) == meaning(problem)


@pytest.mark.parametrize(
    "name", brute.LABEL_NAMES[-2:] + brute.SUBGRAPH_NAMES + brute.CONNECTIVITY_NAMES
)
def test_a_problem_without_a_file_says_why(name, capsys):
    assert main(["problems", name]) == 2
    output = capsys.readouterr()
    assert (output.out, f"{name} has no problem file: " in output.err) == ("", True)


def test_the_list_has_every_problem_and_its_query(capsys):
    assert main(["problems"]) == 0
    listed = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines()[1:])
    tested = brute.LABEL_NAMES + brute.SUBGRAPH_NAMES + brute.CONNECTIVITY_NAMES
    names = {name.partition(":")[0] for name in tested} | set(LIBRARY)
    assert {usage.partition(":")[0] for usage in listed} == names == set(CATALOGUE)
    assert listed["dominating-set"] == "min"
    assert listed["independent-set"] == "max"
    assert listed["perfect-code"] == sigma_rho(0, 1).query == "exists"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("dominatin-set", "did you mean 'dominating-set'"),
        ("coloring:3", "did you mean 'colouring'"),
        ("Vertex_Cover", "did you mean 'vertex-cover'"),
        ("colouring", "colouring:Q needs a natural number"),
        ("colouring:-1", "got '-1'"),
        ("matching:2", "takes no parameter"),
        ("absent.toml", "cannot read absent.toml"),
        (7, "a name, a file's path or a Problem"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        resolve_problem(name)


@pytest.mark.parametrize("name", ["colouring:10000000000", "p-dominating-set:1000000"])
def test_a_parameter_past_the_limit_is_refused(name):
    with pytest.raises(LimitError, match="256"):
        resolve_problem(name)
