"""Installed outside the checkout, in a place where nothing can be written, it does all three jobs.

Each case fetches the dependencies into a new environment. Only the wheel has uncommitted work.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name != "posix", reason="needs permission bits"),
]

ROOT = Path(__file__).resolve().parents[1]

IN_PYTHON = """
import json, sys
from treejoin.algebra import subset_convolution
from treejoin.solver import read_graph, solve
count = solve(read_graph("grid:10x10"), "dominating-set", "count").count
print(json.dumps({
    "count": count,
    "kernels": "numba" in sys.modules,
    "convolution": subset_convolution([[1, 2], [3, 4]], [[5, 6], [7, 8]]).tolist(),
    "files": [sys.modules[f"treejoin.{name}"].__file__ for name in ("algebra", "solver")],
}))
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    """Built from a copy, because setuptools leaves its build folder beside the source."""
    source = folder / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "*.nb?")
    )
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source)
    shutil.rmtree(source)
    (built,) = folder.glob("treejoin-*.whl")
    return built


def sdist(folder):
    source, tools = folder / "source", folder / "tools"
    run("git", "clone", "--quiet", git(folder).removeprefix("git+"), source)
    run(sys.executable, "-m", "pip", "install", "--target", tools, "build")
    environment = os.environ | {"PYTHONPATH": str(tools)}
    run(sys.executable, "-m", "build", "--sdist", cwd=source, env=environment)
    (built,) = source.glob("dist/*.tar.gz")
    return built


def git(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.fixture
def unprivileged():
    """A prefix for commands. Root ignores permission bits until it gives up that capability."""
    if os.geteuid() != 0:
        return []
    if not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to be held to permission bits")
    return ["setpriv", "--inh-caps=-all", "--bounding-set=-all"]


@pytest.fixture(params=[wheel, sdist, git])
def home(request, tmp_path, unprivileged):
    """A read-only home folder, with treejoin installed in its `venv`."""
    home = tmp_path / "home"
    venv.create(home / "venv", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "venv/bin/python"]
    run(*pip, "install", "--no-compile", request.param(tmp_path), cwd=tmp_path)
    run("chmod", "-R", "a-w", home)
    yield home
    run("chmod", "-R", "u+w", home)
    shutil.rmtree(home)


def test_the_three_jobs(home, tmp_path, unprivileged):
    work = shutil.copytree(ROOT / "examples", tmp_path / "work")
    # With no other variables, numba's caches can only be beside the source or under HOME.
    environment = {"HOME": str(home), "PATH": f"{home}/venv/bin:{os.defpath}", "PYTHONUTF8": "1"}
    before = set(home.rglob("*"))

    def user(*command):
        return run(*unprivileged, *command, cwd=work, env=environment)

    with pytest.raises(AssertionError, match="Permission denied"):
        user("mkdir", home / ".cache")

    found = json.loads(user("python", "-c", IN_PYTHON))
    assert all(Path(file).is_relative_to(home) for file in found["files"])
    assert found["count"] == 48225130114674924906540348115
    assert found["kernels"]
    assert found["convolution"] == [[5, 16], [22, 60]]

    package = Path(found["files"][0]).parents[1]
    assert (package / "py.typed").is_file()
    for folder in ("algebra", "solver", "proofs", "cli"):
        for kind in ("py", "toml", "lean"):
            files = {path.relative_to(ROOT) for path in (ROOT / folder).rglob(f"*.{kind}")}
            assert [file for file in files if not (package / file).is_file()] == []

    solve = ["treejoin", "solve", "petersen", "--problem", "longest-cycle", "--json"]
    assert json.loads(user(*solve, "--plot", "cycle.png"))["optimum"] == 9
    assert (work / "cycle.png").read_bytes().startswith(b"\x89PNG")

    table = ["treejoin", "table", "hamiltonian-cycle", "--certificate", "join.json", "--json"]
    assert json.loads(user(*table))["rank"] == 4
    assert user("treejoin", "verify", "join.json").startswith("valid: rank 4")

    assert user("treejoin", "formula", "cycle:n", "--problem", "dominating-set").startswith("ceil")
    bound = ["treejoin", "bound", "g <= n/2", "--let", "g=dominating-set", "--since", "2"]
    assert user(*bound).startswith("proved")

    prove = ["treejoin", "prove", "--json", "--workers", "1"]
    findings = json.loads(user(*prove, "lem:coverprod/as-printed", "--report", "report.html"))
    findings += json.loads(user(*prove, "induced_matching.py"))
    assert [finding["status"] for finding in findings] == ["refuted", "proved"]
    assert "lem:coverprod" in (work / "report.html").read_text(encoding="utf-8")

    assert set(home.rglob("*")) == before


def test_the_source_distribution_holds_the_whole_checkout(tmp_path):
    with tarfile.open(sdist(tmp_path)) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    tracked = run("git", "ls-files", cwd=tmp_path / "source").splitlines()
    assert set(tracked) - packed == {".gitignore"}
