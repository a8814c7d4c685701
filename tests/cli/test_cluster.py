"""--scheduler, against clusters on this machine whose parts lack treejoin or are missing."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from treejoin.cli import cluster
from treejoin.cli.main import main

pytest.importorskip("distributed")

NODE = """
import asyncio, sys
from distributed import Scheduler, Worker

if sys.argv[1] == "bare":
    sys.modules["treejoin"] = None
elif sys.argv[1] == "old":
    import treejoin
    treejoin.__version__ = "0.0.1"

async def serve():
    local = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0", "dashboard": False}
    node = Worker(sys.argv[2], nthreads=1, **local) if sys.argv[2:] else Scheduler(**local)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve())
"""


@contextmanager
def node(*arguments):
    """A scheduler, or a worker for the one whose address is given."""
    command = [sys.executable, "-c", NODE, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.fixture
def scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 2.0)
    with node("bare") as address:
        yield address


@pytest.mark.thorough
def test_only_a_worker_needs_treejoin(scheduler, capsys):
    def solve():
        command = "solve grid:6x6 --problem dominating-set --query count --json --scheduler"
        return main([*command.split(), scheduler]), *capsys.readouterr()

    status, _, message = solve()
    assert status == 2 and "no usable worker: start one" in message
    with node("bare", scheduler) as worker:
        status, _, message = solve()
        assert status == 2 and f"{worker} cannot load treejoin" in message
        with node("whole", scheduler):
            status, printed, _ = solve()
            assert status == 0 and json.loads(printed)["count"] == "16031828359"


@pytest.mark.slow
def test_another_version_is_refused(scheduler):
    refusal = pytest.raises(cluster.InputError, match=r"has treejoin 0\.0\.1")
    with node("old", scheduler), refusal, cluster.cluster(scheduler):
        pass


@pytest.mark.slow
def test_losing_the_last_worker_is_reported(scheduler, capsys):
    with ExitStack() as run:
        with node("whole", scheduler):
            executor = run.enter_context(cluster.cluster(scheduler))
        waiting, deadline = executor.submit(pow, 2, 10), time.monotonic() + 60
        while "warning: waiting" not in capsys.readouterr().err:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        with node("whole", scheduler):
            assert waiting.result() == 1024
