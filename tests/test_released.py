"""All that a release promised still holds: its names, files, checkpoints and manual."""

import hashlib
import inspect
import io
import json
import re
import shutil
import subprocess
import tarfile
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from inspect import Parameter
from itertools import product
from pathlib import Path

import networkx as nx
import pytest
from manual import in_fresh_process

from treejoin import algebra, proofs, solver
from treejoin.cli.main import main
from treejoin.solver import Problem, read_graph, solve

ROOT = Path(__file__).resolve().parents[1]
RELEASES = FIRST, SECOND = "7e030a9", "681738e"
FIRST_PAGES = (
    "algebra claims commands decompositions formats paper pictures problems scale solver tables"
    " tutorial"
)
PAGES = {FIRST: FIRST_PAGES, SECOND: f"{FIRST_PAGES} connectivity definitions"}

pytestmark = pytest.mark.usefixtures("small_networks")


@pytest.fixture(scope="module")
def released(shared):
    return shared / "released"


@pytest.fixture(scope="module", params=RELEASES)
def surface(released, request):
    return json.loads((released / request.param / "surface.json").read_text(encoding="utf-8"))


def stored(folder):
    return json.loads((folder / "stored.json").read_text(encoding="utf-8"))


def instances():
    """One object of each class whose members may be set by its constructor."""
    result = solve(nx.path_graph(2), "matching", "max")
    chain = algebra.Poset.chain(2)
    return [
        algebra.IntegersMod(6),
        algebra.JoinTable(["0"], [["0"]]),
        chain,
        algebra.Lattice(chain),
        result,
        result.witness,
        solver.sigma_rho("0", "1.."),
        proofs.Verdict("proved", "method", "scope"),
    ]


def accepts(function, promised):
    """Does every call that fitted these parameters still fit? `*name` is given by keyword."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    in_order = [p.name for p in parameters if p.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    positional = [name for name in promised if not name.startswith("*")]
    names = {name.lstrip("*") for name in promised}
    variadic = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
    needed = {p.name for p in parameters if p.default is p.empty and p.kind not in variadic}
    offered = {p.name for p in parameters if p.kind != Parameter.POSITIONAL_ONLY}
    return in_order[: len(positional)] == positional and needed <= names <= offered


def test_a_changed_signature_is_seen():
    assert accepts(lambda a, b, new=0, *, c=0: 0, ["a", "b", "*c"])
    changed = [lambda b, a, c=0: 0, lambda a, b: 0, lambda a, b, new, c=0: 0, lambda a, *, b, c: 0]
    assert not any(accepts(function, ["a", "b", "*c"]) for function in changed)


def test_names_parameters_and_members(surface):
    examples, broken = instances(), []
    for name, parameters in surface.items():
        if name.startswith("treejoin "):
            continue
        package, exported, *member = name.split(".")
        module = import_module(f"treejoin.{package}")
        try:
            found = getattr(module, exported)
            if member:
                owner = next((x for x in examples if type(x) is found), found)
                found = getattr(owner, *member)
        except AttributeError:
            broken.append(f"{name} is gone")
            continue
        if exported not in module.__all__:
            broken.append(f"{name} is not exported")
        if parameters and not accepts(found, parameters):
            broken.append(f"{name}{inspect.signature(found)} took {parameters}")
    assert not broken


def test_the_modules_that_the_manual_names():
    named = {
        "algebra.errors": "InputError LimitError",
        "algebra.primes": "crt",
        "algebra.yates": "yates",
        "algebra.residues": "yates_residues",
        "algebra.pictures": "plot_hasse plot_table",
        "solver.pictures": "plot_solution plot_marginals plot_polynomial plot_decomposition",
    }
    for module, names in named.items():
        assert set(names.split()) <= set(dir(import_module(f"treejoin.{module}")))


def test_command_options(surface, capsys):
    commands = {name: flags for name, flags in surface.items() if name.startswith("treejoin ")}
    assert commands
    for command, flags in commands.items():
        with pytest.raises(SystemExit):
            main([command.split()[1], "--help"])
        offered = re.findall(r"--[a-z-]+", capsys.readouterr().out)
        assert {flag.lstrip("*") for flag in flags} <= set(offered), command


def test_json_fields(capsys):
    def printed(command):
        assert main([*command.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    def has(found, fields):
        return set(fields.split()) <= set(found)

    solve = "solve path:3 --problem dominating-set"
    result = printed(solve)
    assert has(result, "problem query exists optimum count witness polynomial width joins")
    assert has(result, "error_bound seconds") and has(result["joins"], "direct fast")
    labels = {"1": "out_1", "2": "in_0", "3": "out_1"}
    assert result["witness"].items() >= {"vertices": ["2"], "edges": [], "labels": labels}.items()
    assert has(printed(f"{solve} --plan"), "width seconds memory steps tasks")
    table = printed("table matching")
    assert has(table, "labels commutative associative cells rank lower_bound optimal steps")
    assert has(printed("table roman-domination"), "meanings start endings running_time")
    assert has(printed("polynomial path:3 tutte"), "polynomial")
    assert has(printed("polynomial path:3 chromatic --at 3"), "value")


@pytest.mark.parametrize("problem", ["dominating-set", "roman-domination", "hamiltonian-cycle"])
def test_a_theorem_is_written(run, problem):
    run(f"table {problem} --theorem theorem.tex")
    assert r"\begin{corollary}" in Path("theorem.tex").read_text(encoding="utf-8")


def test_problem_files(released):
    graph = nx.bull_graph()
    nx.add_cycle(graph, [3, 4, 5])

    def sizes(things, values, holds):
        found = {}
        for picked in product(values, repeat=len(things)):
            if holds(dict(zip(things, picked, strict=True))):
                found[sum(picked)] = found.get(sum(picked), 0) + 1
        return found

    expected = {
        "matching": sizes(
            graph.edges, (0, 1), lambda x: nx.is_matching(graph, {e for e in x if x[e]})
        ),
        "total-dominating-set": sizes(
            graph, (0, 1), lambda x: all(any(x[u] for u in graph[v]) for v in graph)
        ),
        "roman-domination": sizes(
            graph, (0, 1, 2), lambda x: all(x[v] or 2 in map(x.get, graph[v]) for v in graph)
        ),
    }
    problems = {path.stem: Problem.read(path) for path in (released / FIRST).glob("*.toml")}
    assert {name: solve(graph, p, "polynomial").sizes for name, p in problems.items()} == expected
    assert solve(graph, problems["roman-domination"]).optimum == min(expected["roman-domination"])


@pytest.mark.parametrize("release", RELEASES)
def test_stored_problems_give_their_counts(released, release):
    counts = stored(released / release)["counts on the Petersen graph"]
    paths = (released / release).glob("*.toml")
    assert {p.name: str(solve(nx.petersen_graph(), p, "count").count) for p in paths} == counts


@pytest.mark.parametrize("release", RELEASES)
def test_certificates(released, release, capsys):
    for name in stored(released / release)["certificates"]:
        path = released / release / name
        assert main(["verify", str(path)]) == 0
        rank = len(json.loads(path.read_bytes())["left"])
        assert capsys.readouterr().out.startswith(f"valid: rank {rank}")


class CountingPool(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *args, **kwargs):
        self.submitted += 1
        return super().submit(*args, **kwargs)


def resume(folder, graph, problem, query):
    """The result, and how many tasks it took. No finished task's file may be written again."""

    def stamps():
        return {(p, p.stat().st_ino, p.stat().st_mtime_ns) for p in folder.glob("*-task-*")}

    before = stamps()
    with CountingPool(1) as pool:
        result = solve(read_graph(graph), problem, query, checkpoint=folder, executor=pool)
    assert stamps() >= before
    return result, pool.submitted


def test_a_finished_checkpoint(released, tmp_path):
    folder = shutil.copytree(released / FIRST / "min-grid-13x13", tmp_path / "c")
    result, tasks = resume(folder, "grid:13x13", "dominating-set", "min")
    assert (result.optimum, len(result.witness.vertices), tasks) == (40, 40, 0)
    assert nx.is_dominating_set(read_graph("grid:13x13"), result.witness.vertices)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("release", "name", "unfinished"),
    [
        (FIRST, "count-grid-14x14", 1),
        (SECOND, "count-roman-11x11", 1),
        (SECOND, "count-hamiltonian-12x12", 0),
    ],
)
def test_a_checkpoint_of_a_count(released, tmp_path, release, name, unfinished):
    *question, answer = stored(released / release)["checkpoints"][name]
    folder = shutil.copytree(released / release / name, tmp_path / "c")
    result, tasks = resume(folder, *question)
    assert (result.count, tasks) == (int(answer), unfinished)

    # The stored residues are what counts: with one more in each, the answer is one more.
    for path in folder.glob("*-task-*"):
        file = json.loads(path.read_bytes())
        del file["sha256"]
        ((term,),) = file["content"]["rows"]
        term[1] = hex(int(term[1], 16) + 1)
        digest = hashlib.sha256(json.dumps(file, sort_keys=True).encode()).hexdigest()
        path.unlink()
        path.write_text(json.dumps(file | {"sha256": digest}))
    result, tasks = resume(folder, *question)
    assert (result.count, tasks) == (int(answer) + 1, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "page"),
    [
        (release, page)
        for release, names in PAGES.items()
        for page in ["README.md", *(f"docs/{name}.md" for name in names.split())]
    ],
)
def test_the_examples_of_a_released_manual(release, page, tmp_path):
    command = ["git", "archive", release, page, "examples"]
    try:
        archive = subprocess.check_output(command, cwd=ROOT, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git does not have {release} here")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tmp_path, filter="data")
    if found := in_fresh_process(page, tmp_path, "--answers-only"):
        pytest.fail(found, pytrace=False)
