import gc
from math import inf
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from treejoin.algebra.support import jit
from treejoin.cli.main import main
from treejoin.solver.api import engines
from treejoin.solver.model import evaluation
from treejoin.solver.plan import processor

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
jit.COMPILE_LOADS = 0  # The tests need every kernel in the end, so waiting would only cost time.
# Brute force reaches only small graphs, and must check the code that large ones get.
SMALL_WORK, engines.SMALL_WORK = engines.SMALL_WORK, 0
FEW_ITEMS, evaluation.FEW_ITEMS = evaluation.FEW_ITEMS, 0
# No test may depend on the machine's speed.
processor.timed_trial = lambda: processor.TRIAL_SECONDS


def pytest_collection_finish():
    gc.freeze()  # Otherwise each garbage collection would go through all the tests' objects.


@pytest.fixture
def small_networks(monkeypatch):
    """Let small networks take their own path, as they do outside the tests."""
    monkeypatch.setattr(engines, "SMALL_WORK", SMALL_WORK)
    monkeypatch.setattr(evaluation, "FEW_ITEMS", FEW_ITEMS)


@pytest.fixture(scope="session")
def shared():
    """The folder of real graphs and tables beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Return its output or, if it must fail, its errors."""
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(command.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


@pytest.fixture(params=["plain", "compiled"])
def arithmetic(request, monkeypatch):
    """Run the test once with GF(2^64) in Python and once in the kernels."""
    monkeypatch.setattr(jit, "LOAD_SECONDS", inf if request.param == "plain" else -1)
