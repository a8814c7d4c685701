"""The time limit. The work here never looks at a clock, and goes on until it is stopped."""

import gc
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import networkx as nx
import pytest
from modes import mode

from treejoin.algebra import JoinTable
from treejoin.algebra.support.time_limit import TimeLimit
from treejoin.cli.main import main
from treejoin.solver import (
    InputError,
    LimitError,
    Problem,
    chromatic_polynomial,
    partition_function,
    reliability,
    sample,
    solutions,
    solve,
    tutte_polynomial,
)
from treejoin.solver.api.queries import forecast
from treejoin.solver.contraction.job import Job
from treejoin.solver.model.graph import Graph
from treejoin.solver.model.tuning import Tuning

GRID, PROBLEM = nx.grid_2d_graph(3, 4), "dominating-set"
SLICED = Tuning(slices=4)


def endless(*_, **__):
    for _ in range(10**9):
        pass
    raise AssertionError("this was not interrupted")


def stopped():
    return pytest.raises(LimitError, match=r"the time limit of \S+ s was reached")


CALLS = [
    lambda **limit: solve(GRID, PROBLEM, "count", **limit).count,
    lambda **limit: solve(GRID, PROBLEM, "count", engine="textbook", **limit).count,
    lambda **limit: solve(GRID, "longest-path", connectivity="cut-and-count", **limit).optimum,
    lambda **limit: forecast(GRID, PROBLEM, **limit).tasks,
    lambda **limit: sample(GRID, PROBLEM, seed=1, **limit),
    lambda **limit: list(solutions(GRID, PROBLEM, "min", **limit)),
    lambda **limit: partition_function(GRID, PROBLEM, 2, **limit),
    lambda **limit: tutte_polynomial(GRID, **limit),
    lambda **limit: reliability(GRID, **limit),
]


@pytest.mark.thorough
@pytest.mark.parametrize("call", CALLS)
def test_a_limit_that_is_not_reached_changes_nothing(call):
    assert call(time_limit=10**6) == call(time_limit=float("inf")) == call()


@pytest.mark.parametrize("call", CALLS)
def test_every_function_heeds_the_limit_from_its_first_step(call, monkeypatch):
    monkeypatch.setattr(Graph, "__len__", endless)
    with stopped():
        call(time_limit=0.05)
    assert gc.isenabled()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("stage", "command"),
    [
        (
            "treejoin.solver.definitions.derivation.cases.Rules.edge_cases",
            "solve path:5 --problem homomorphism-to-cycle:30",
        ),
        ("treejoin.cli.commands.solve.describe", "solve path:5 --problem matching"),
        ("treejoin.cli.commands.solve.forecast", "solve path:5 --problem matching --plan"),
        ("treejoin.cli.options.load_graphs", "enumerate path:5 --problem matching"),
        ("treejoin.solver.contraction.drawing.pick", "sample path:5 --problem matching"),
        ("sympy.polys.rings.PolyElement.as_expr", "polynomial path:5 chromatic"),
    ],
)
def test_every_stage_of_a_command_ends_with_status_3(stage, command, monkeypatch, capsys):
    monkeypatch.setattr(stage, endless)
    assert main(f"{command} --time-limit 0.3".split()) == 3
    assert capsys.readouterr() == ("", "treejoin: refused: the time limit of 0.3 s was reached\n")


def test_finding_a_tables_unit_is_stopped(monkeypatch):
    monkeypatch.setattr(JoinTable, "unit", property(endless))
    with stopped():
        solve(GRID, "colouring:3", time_limit=0.1)


def test_it_holds_in_any_thread_and_leaves_no_thread_behind(monkeypatch):
    monkeypatch.setattr(Graph, "__len__", endless)
    with ThreadPoolExecutor(2) as pool:
        for run in [pool.submit(chromatic_polynomial, GRID, time_limit=0.05) for _ in range(4)]:
            with stopped():
                run.result()
    for thread in threading.enumerate():
        if thread.name == "time limit":
            thread.join(30)
            assert not thread.is_alive()


@pytest.mark.thorough
def test_work_that_swallows_the_interruption_gets_another():
    def stubborn():
        try:
            endless()
        except KeyboardInterrupt:
            endless()

    with stopped():
        TimeLimit(0.01).run(stubborn)


def test_an_inner_limit_does_not_catch_the_outer_one():
    with pytest.raises(LimitError, match=r"of 0\.05 s"):
        TimeLimit(0.05).run(TimeLimit(1000).run, endless)


def test_an_import_is_not_cut_short(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text("import time\ntime.sleep(0.3)\nwhole = True")
    monkeypatch.syspath_prepend(tmp_path)
    with stopped():
        TimeLimit(0.1).run(lambda: endless(__import__("slow_module")))
    assert sys.modules.pop("slow_module").whole


@pytest.mark.thorough
def test_a_command_exits_even_from_a_call_that_cannot_be_interrupted():
    program = (
        "import sys, time, treejoin.cli.commands.solve as command\n"
        "from treejoin.cli.main import main\n"
        "command.run = lambda options: (print('so far'), time.sleep(600))\n"
        "sys.exit(main())"
    )
    arguments = ["solve", "path:3", "--time-limit", "0.1"]
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout) == (3, "so far\n")
    assert done.stderr == "treejoin: refused: the time limit of 0.1 s was reached\n"


def test_each_graph_of_a_file_has_the_whole_limit(run, tmp_path, monkeypatch):
    now = [time.time()]
    monkeypatch.setattr(time, "time", lambda: now[0])
    ends = []

    def slow_solve(**arguments):
        ends.append(limits[0].end - now[0])
        now[0] += 900
        return solve(**arguments)

    limits, start = [], TimeLimit.run
    monkeypatch.setattr(TimeLimit, "run", lambda *given: limits.append(given[0]) or start(*given))
    monkeypatch.setattr("treejoin.cli.commands.solve.solve", slow_solve)
    (tmp_path / "three.g6").write_text("Bw\nBw\nBw\n")
    assert run("solve three.g6 --problem matching --time-limit 1000").count("\n") == 3
    assert ends == pytest.approx([1000] * 3)


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "5"])
def test_a_time_limit_is_a_positive_number(limit):
    with pytest.raises(InputError, match="positive number of seconds"):
        solve(GRID, PROBLEM, time_limit=limit)


@pytest.mark.thorough
def test_an_executors_tasks_are_stopped_or_never_begun(monkeypatch):
    begun = []
    with mode(SLICED):
        solve(GRID, PROBLEM, "count")  # So that the limit is not spent on imports.
        monkeypatch.setattr(Job, "run", lambda job, task: endless(begun.append(task)))
        with ThreadPoolExecutor(1) as pool:
            futures, submit = [], pool.submit
            pool.submit = lambda *work: futures.append(submit(*work)) or futures[-1]
            with stopped():
                solve(GRID, PROBLEM, "count", executor=pool, time_limit=1)
    assert len(begun) == 1
    assert all(f.cancelled() or isinstance(f.exception(), LimitError) for f in futures)


FREE_BITS = Problem.parse('[vertex]\nchoose = { x = [0, 1] }\nsize = "x[v]"')


@pytest.mark.parametrize(
    "problem", [PROBLEM, FREE_BITS], ids=["in the steps", "in the accepting labels"]
)
def test_a_listing_stops_at_the_limit_wherever_its_solutions_differ(problem):
    with stopped():
        for _ in islice(solutions(nx.path_graph(60), problem, time_limit=0.3), 10**7):
            pass


def test_the_code_between_two_items_is_not_interrupted():
    items = TimeLimit(0.5).each(iter(range(3)))
    assert next(items) == 0
    time.sleep(0.7)
    with stopped():
        next(items)


@pytest.mark.thorough
def test_a_run_that_ran_out_of_time_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    finished, run = [], Job.run

    def two_tasks_only(job, task, *rest):
        if len(finished) == 2:
            endless()
        return finished.append(task) or run(job, task, *rest)

    with mode(SLICED):
        whole = solve(GRID, PROBLEM, "count").count
        monkeypatch.setattr(Job, "run", two_tasks_only)
        with stopped():
            solve(GRID, PROBLEM, "count", checkpoint=tmp_path, time_limit=2)
        monkeypatch.setattr(Job, "run", lambda *given: finished.append(given[1]) or run(*given))
        assert solve(GRID, PROBLEM, "count", checkpoint=tmp_path).count == whole
    assert len(finished) == len(set(finished)) == 4
