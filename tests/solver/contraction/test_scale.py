"""The memory limit, threads, executors and checkpoints. None may change an answer."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import brute
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import MODES, graphs, mode

from treejoin.cli.main import main
from treejoin.solver import InputError, LimitError, read_graph, solutions, solve
from treejoin.solver.api.queries import forecast
from treejoin.solver.contraction.job import Job
from treejoin.solver.engine.forward import Forward
from treejoin.solver.model.question import QUERIES
from treejoin.solver.plan.plan import Plan

STRIP = nx.grid_2d_graph(8, 40)
DATA = Path(__file__).with_name("data")


def answer(result):
    return result.optimum, result.count, result.sizes, result.marginals


@pytest.fixture(scope="module")
def strip_count():
    return solve(STRIP, "dominating-set", "count").count


@pytest.fixture
def tasks_run(monkeypatch):
    seen, run_task = [], Job.run
    monkeypatch.setattr(
        Job, "run", lambda job, task, *rest: seen.append(task) or run_task(job, task, *rest)
    )
    return seen


@settings(max_examples=30)
@given(graphs(8, 3), st.sampled_from(brute.SIGMA_RHO_NAMES), st.sampled_from(list(QUERIES)))
def test_slices_add_up(graph, name, query):
    expected = answer(solve(graph, name, query))
    with mode(MODES["residues"]._replace(slices=4)), ThreadPoolExecutor(1) as pool:
        assert answer(solve(graph, name, query, executor=pool)) == expected


@pytest.mark.thorough
def test_little_memory_runs_the_primes_in_turn(tasks_run):
    graph = nx.grid_2d_graph(8, 160)
    expected = solve(graph, "dominating-set", "count").count
    primes = len(tasks_run[-1].moduli)
    assert solve(graph, "dominating-set", "count", memory="400K").count == expected
    assert 0 < len(tasks_run[-1].moduli) < primes


@pytest.mark.thorough
@pytest.mark.parametrize("query", ["count", "count-min", "min", "marginals"])
def test_ever_less_memory_slices_labels_before_it_refuses(query, tasks_run):
    graph = nx.complete_bipartite_graph(10, 11)
    expected = answer(solve(graph, "dominating-set", query))
    memory = forecast(graph, "dominating-set", query).memory
    while not tasks_run[-1].fixed:
        memory = memory * 2 // 3
        assert answer(solve(graph, "dominating-set", query, memory=memory)) == expected


@pytest.mark.thorough
def test_tables_that_do_not_fit_are_recomputed_for_the_backward_pass(monkeypatch):
    graph = nx.grid_2d_graph(8, 60)
    queries = ("min", "marginals-min")
    expected = [answer(solve(graph, "dominating-set", query)) for query in queries]
    again, compute = [], Forward._compute

    def watched(forward, steps, waiting):
        again.append(steps.start < forward.done)
        return compute(forward, steps, waiting)

    monkeypatch.setattr(Forward, "_compute", watched)
    for query, wanted in zip(queries, expected, strict=True):
        memory, again[:] = 8 << 20, []
        while not any(again):
            memory = memory * 2 // 3
            assert answer(solve(graph, "dominating-set", query, memory=memory)) == wanted
    first = next(solutions(graph, "dominating-set", "min", memory=memory))
    assert len(first.vertices) == expected[0][0]


def test_tables_that_outgrow_their_estimates_are_stopped(monkeypatch):
    monkeypatch.setattr(Plan, "peak", lambda *_: 1)
    with pytest.raises(LimitError, match=r"width 11.*or more"):
        solve(nx.grid_2d_graph(11, 11), "dominating-set", "count", memory="200K")


@pytest.mark.thorough
@pytest.mark.parametrize("query", ["count", "min"])
def test_threads_agree(query):
    grid = nx.grid_2d_graph(12, 12)
    one, two = (solve(grid, "dominating-set", query, workers=n) for n in (1, 2))
    assert (answer(one), one.witness) == (answer(two), two.witness)


@pytest.mark.thorough
def test_processes_agree(strip_count):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert solve(STRIP, "dominating-set", "count", executor=pool).count == strip_count


@pytest.mark.thorough
def test_a_dask_cluster_survives_the_loss_of_a_worker(strip_count, capsys):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        with cluster.get_client() as client, ThreadPoolExecutor(1) as background:
            pids = client.run(os.getpid)
            pool = client.get_executor(pure=False)
            running = background.submit(solve, STRIP, "dominating-set", "count", executor=pool)
            while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
                assert not running.done()
                time.sleep(0.01)
            os.kill(pids[busy[0]], signal.SIGKILL)
            assert running.result().count == strip_count
        command = "solve grid:8x40 --problem dominating-set --query count --json --scheduler"
        assert main([*command.split(), cluster.scheduler_address]) == 0
    assert json.loads(capsys.readouterr().out)["count"] == str(strip_count)


@pytest.mark.parametrize("query", ["count", "min", "marginals-min"])
def test_a_finished_checkpoint_answers_without_work(query, tmp_path, tasks_run):
    graph = nx.grid_2d_graph(6, 12)
    first = solve(graph, "dominating-set", query, checkpoint=tmp_path / "new")
    tasks_run.clear()
    again = solve(graph, "dominating-set", query, checkpoint=tmp_path / "new")
    assert (answer(again), again.witness, tasks_run) == (answer(first), first.witness, [])


@pytest.mark.thorough
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes(stop, tmp_path, tasks_run, capsys):
    arguments = ["solve", "grid:12x16", "--problem", "dominating-set", "--query", "count", "--json"]
    command = [Path(sys.executable).with_name("treejoin"), *arguments, "--checkpoint", tmp_path]
    # A background job ignores Ctrl-C, and so would its children.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        while not any(tmp_path.glob("treejoin-task-*.json")):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    assert main([*arguments, "--checkpoint", str(tmp_path)]) == 0
    assert 0 < len(tasks_run) < 4
    assert main(arguments) == 0
    resumed, fresh = map(json.loads, capsys.readouterr().out.splitlines())
    assert resumed["count"] == fresh["count"]


@pytest.mark.parametrize("query", ["count", "min"])
def test_a_checkpoint_of_format_1_still_opens(query, tmp_path, tasks_run):
    shutil.copytree(DATA / f"format-1-{query}", tmp_path / "stored")
    stored = solve(read_graph("grid:8x9"), "dominating-set", query, checkpoint=tmp_path / "stored")
    assert not tasks_run
    assert answer(stored) == answer(solve(read_graph("grid:8x9"), "dominating-set", query))


def test_a_damaged_checkpoint_is_not_used(strip_count, tmp_path):
    solve(STRIP, "dominating-set", "count", checkpoint=tmp_path)
    plan, changed, cut, *_ = sorted(tmp_path.iterdir())
    changed.write_text(changed.read_text().replace('"0x0", "0x', '"0x0", "0x1'))
    cut.write_text(cut.read_text()[:50])
    plan.write_text("[]")
    with pytest.warns(UserWarning, match="damaged") as warned:
        assert solve(STRIP, "dominating-set", "count", checkpoint=tmp_path).count == strip_count
    assert len(warned) == 3


@pytest.mark.parametrize(
    "other",
    [
        {"graph": nx.cycle_graph(5)},
        {"problem": "independent-set"},
        {"query": "count-max"},
        {"weights": {0: 2}},
        {"forbid": [0]},
    ],
)
def test_a_checkpoint_of_another_run_is_refused_and_left_alone(other, tmp_path):
    run = {"graph": nx.path_graph(5), "problem": "dominating-set", "query": "count-min"}
    solve(**run, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="another graph, problem or query"):
        solve(**run | other, checkpoint=tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
