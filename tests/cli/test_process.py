"""treejoin in a fresh process, whatever its streams, locale and threads."""

import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import treejoin

TREEJOIN = [sys.executable, "-c", "from treejoin.cli.main import main; raise SystemExit(main())"]
SOLVE = ["solve", "path:3", "--problem", "dominating-set"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300).split()


def redirected(redirection, *arguments):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *TREEJOIN, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


def test_the_packages_load_when_they_are_named():
    code = "import sys, treejoin; print('numpy' in sys.modules, treejoin.algebra.ZZ.one)"
    assert python(code) == ["False", "1"]
    assert treejoin.__version__ == version("treejoin")
    assert Path(treejoin.__file__).with_name("py.typed").is_file()


@pytest.mark.thorough
def test_the_processor_is_timed_in_seconds():
    code = """
from time import perf_counter
from treejoin.solver.plan.processor import timed_trial
begin = perf_counter()
print(0 < timed_trial() < perf_counter() - begin)
"""
    assert python(code) == ["True"]


@pytest.mark.thorough
@posix
def test_a_command_starts_no_idle_threads(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    code = f"""
import sys, psutil
from treejoin.cli.main import main
sys.argv[1:] = {SOLVE}
main()
print(psutil.Process().num_threads())
"""
    assert python(code)[-1] == "1"


@pytest.mark.thorough
def test_threads_may_be_the_first_to_solve():
    code = """
import sys
from concurrent.futures import ThreadPoolExecutor
import treejoin

def answer(query):
    solver = treejoin.solver
    result = solver.solve(solver.read_graph("grid:10x10"), "dominating-set", query)
    return result.count or result.optimum

sys.setswitchinterval(1e-5)
print(*ThreadPoolExecutor(4).map(answer, ["count", "min"] * 2))
"""
    assert python(code) == ["48225130114674924906540348115", "24"] * 2


@pytest.mark.thorough
@posix
def test_closed_streams():
    assert redirected(">&-", *SOLVE) == (2, "", "treejoin: error: standard output is closed\n")
    status, printed, _ = redirected("2>&-", *SOLVE)
    assert status == 0 and "optimum  1\n" in printed
    assert redirected("2>&-", *SOLVE, "--query", "nothing") == (2, "", "")


@pytest.mark.thorough
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported_once():
    status, _, message = redirected(">/dev/full", *SOLVE)
    assert status == 2
    assert re.fullmatch(r"treejoin: error: .* No space left on device\n", message)


@pytest.mark.thorough
@posix
@pytest.mark.parametrize("arguments", [["--help"], SOLVE, ["decompose", "path:2000"]])
def test_a_reader_that_has_left_is_no_error(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*TREEJOIN, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.thorough
def test_it_reads_its_own_output_in_any_locale(tmp_path):
    locale = {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = os.environ | locale | {"LC_ALL": "C"}

    def run(*arguments):
        return subprocess.check_output([*TREEJOIN, *arguments], cwd=tmp_path, env=environment)

    (tmp_path / "g.edges").write_text("Zürich Łódź\nŁódź 東京\n", encoding="utf-8")
    (tmp_path / "g.td").write_bytes(run("decompose", "g.edges"))
    printed = run("solve", "g.edges", "--problem", "dominating-set", "--td", "g.td")
    assert "{Łódź}" in printed.decode()
    (tmp_path / "t.txt").write_text("  ∅ é\n∅ ∅ é\né é -\n", encoding="utf-8")
    run("table", "t.txt", "--certificate", "c.json")
    assert run("verify", "c.json").startswith(b"valid")
