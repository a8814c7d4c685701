"""Compiled code is reused from disk, but never if it is stale or damaged."""

import os
import signal
import subprocess
import sys
from math import inf

import numpy as np
import pytest

from treejoin.algebra.support import jit

KERNEL = """
from treejoin.algebra.support.jit import kernel
from .middle import STEP

@kernel
def step():
    return STEP

@kernel
def advance(x):
    return x + step()
"""
RUN = "from loops.loop import advance; print(advance(1), len(advance.compiled.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """Run code in a fresh process, beside a kernel whose constant comes through an __init__."""
    middle = tmp_path / "loops" / "middle"
    middle.mkdir(parents=True)
    (middle.parent / "loop.py").write_text(KERNEL)
    (middle / "__init__.py").write_text("from . import (\n    constants,\n)\nSTEP = constants.STEP")

    def run(code=RUN, step=1):
        (middle / "constants.py").write_text(f"STEP = {step}")
        output = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path)
        return tuple(map(int, output.split()))

    return run


@pytest.mark.thorough
def test_code_is_reused_until_it_is_stale_or_damaged(run, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert [run(), run()] == [(2, 0), (2, 1)]
    (stored,) = tmp_path.rglob("*.nbc")
    code = bytearray(stored.read_bytes())
    code[len(code) // 8] ^= 1
    stored.write_bytes(code)
    assert run() == (2, 0)
    stored.unlink()
    stored.mkdir()  # Neither readable nor writable as a file, even for root.
    assert [run(), run(step=5)] == [(2, 0), (6, 0)]


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.ccallback; del caching.FunctionCache",
        "del caching.Cache._index_key",
        "caching.Cache.__init__ = lambda self, function, new_argument: None",
        "caching.CompileResultCacheImpl.reduce = None",
        "caching.CompileResultCacheImpl.rebuild = None",
    ],
)
def test_a_kernel_runs_uncached_if_numbas_cache_changes(run, tmp_path, monkeypatch, change):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    changed = f"from numba.core import caching; {change}; {RUN}"
    assert [run(changed), run(changed)] == [(2, 0), (2, 0)]


def test_the_plain_form_does_not_load_numba(run):
    code = "from loops.loop import advance; import sys; print(advance.for_work(0.001)(1))"
    assert run(code + "; assert 'numba' not in sys.modules") == (2,)


@pytest.mark.thorough
def test_jobs_in_many_processes_add_up_to_compiling(run, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    job = "from loops.loop import advance as f; g = f.for_work({}); print(g(1), int(g is f))"
    most = 5 * jit.LOAD_SECONDS  # Compiling costs twelve loads.
    assert [run(job.format(most)) for _ in range(3)] == [(2, 0), (2, 0), (2, 1)]
    assert run(job.format(1.1 * jit.LOAD_SECONDS)) == (2, 1)  # Now it only has to be loaded.


@pytest.mark.thorough
@pytest.mark.parametrize("is_terminal", [True, False])
def test_compiling_is_announced_once_on_a_terminal(is_terminal, tmp_path):
    code = (
        f"import sys; sys.stderr.isatty = lambda: {is_terminal}\n"
        "from treejoin.solver.keys.hashing import empty_index, hash_key\n"
        "empty_index(4), hash_key(4)"
    )
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    runs = (subprocess.run([sys.executable, "-c", code], **options) for _ in range(2))
    assert [done.stderr.count(b"only once") for done in runs] == [is_terminal, 0]


@pytest.mark.thorough
def test_the_notice_says_if_nothing_can_be_stored():
    code = (
        "import sys, numba.core.caching; sys.stderr.isatty = lambda: True\n"
        "numba.core.caching.CacheImpl._locator_classes = []\n"  # As if no folder were writable.
        "from treejoin.solver.keys.hashing import hash_key; hash_key(4)"
    )
    notice = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stderr
    assert b"cannot be stored" in notice and b"only once" not in notice


@pytest.mark.thorough
def test_the_notice_stops_no_compilation(tmp_path):
    code = (
        "import sys, numba; from treejoin.solver.keys.hashing import hash_key\n"
        "sys.stderr.close(); hash_key(4)\n"
        "print(numba.njit(eval('lambda x: x + 1', {}))(1))"  # This function has no module.
    )
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    assert subprocess.run([sys.executable, "-c", code], **options).stdout.split() == [b"2"]


def test_small_jobs_add_up_to_loading_numba(monkeypatch):
    monkeypatch.setattr(jit, "_spent", 0.0)
    third = jit.LOAD_SECONDS / 2.5
    assert [jit.worth_compiling(third) for _ in range(3)] == [False, False, True]
    monkeypatch.setattr(jit, "LOAD_SECONDS", inf)
    assert not jit.worth_compiling(inf)


@jit.kernel
def _two_arrays(rounds):
    state = np.ones(1, np.int64)
    for _ in range(rounds):
        state[0] = (state[0] * 48271 + 1) % 2147483647
    return state, state.copy()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_an_interrupt_inside_a_kernel_stays_an_interrupt():
    _two_arrays(1)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
            while True:
                _two_arrays(20_000_000)
    finally:
        signal.signal(signal.SIGVTALRM, before)
