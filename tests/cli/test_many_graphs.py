"""A graph6 stream is read as it is needed, and `--workers` changes nothing but its speed."""

import os
import signal
import subprocess
import sys

import networkx as nx
import pytest

from treejoin.algebra.support import files
from treejoin.cli.main import main
from treejoin.solver import LimitError, read_graphs
from treejoin.solver.formats import graphs

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

# Processes start at once, even on one core. They leave a file each when they do.
SCRIPT = """
import multiprocessing, os, pathlib, sys
from treejoin.cli import spreading
from treejoin.cli.main import main
multiprocessing.set_start_method(sys.argv.pop(1))
spreading.START_SECONDS, spreading._LONG_SECONDS, os.cpu_count = 0, 1000, lambda: 2
os.register_at_fork(after_in_child=lambda: pathlib.Path(f"worker-{os.getpid()}").touch())
sys.exit(main())
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def graph6(*graphs):
    return b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)


TREES = graph6(*nx.nonisomorphic_trees(9))
HOPELESS = graph6(nx.grid_2d_graph(16, 16))


@pytest.fixture
def start(tmp_path):
    def start(options, method="fork", source="-"):
        command = [sys.executable, "-c", SCRIPT, method, "solve", source, *options.split()]
        return subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **PIPES)

    return start


def finished(child, data=None):
    printed = child.communicate(data, timeout=300)
    return child.returncode, *printed


def workers(folder):
    return [int(file.name.partition("-")[2]) for file in folder.glob("worker-*")]


@pytest.mark.parametrize(
    ("data", "options", "status", "lines"),
    [
        (TREES * 3, "--problem signed-domination", 0, 141),
        (TREES + b":AF\n" + TREES + b":AF\n", "--problem matching --query count", 0, 96),
        (TREES + b"H??\n" + TREES, "--problem matching", 2, 47),
        (TREES + b"A_\n" + TREES, "--problem vertex-cover --require 5", 2, 47),
    ],
    ids=["plain", "a warning", "a damaged line", "a missing vertex"],
)
@pytest.mark.thorough
def test_two_workers_print_what_one_does(start, tmp_path, data, options, status, lines):
    one = finished(start(options), data)
    assert (one[0], one[1].count(b"\n"), workers(tmp_path)) == (status, lines, [])
    assert finished(start(f"{options} --workers 2"), data) == one
    assert len(workers(tmp_path)) == 2


@pytest.mark.thorough
def test_workers_that_are_not_forked(start):
    options = "--problem roman-domination"
    assert finished(start(f"{options} --workers 2", "spawn"), TREES) == finished(
        start(options), TREES
    )


@pytest.mark.thorough
def test_a_few_graphs_keep_the_threads_and_all_the_memory(start, tmp_path):
    assert finished(start("--problem matching --workers 2"), b"Bw\n" * 5)[0] == 0
    assert not workers(tmp_path)


@pytest.mark.slow
def test_a_graph_that_needs_more_than_its_share_gets_all_the_memory(start):
    def answers(memory, *more):
        options = f"--problem matching --query count --memory {memory}"
        return finished(start(" ".join([options, *more])), data)

    data = TREES + graph6(nx.grid_2d_graph(8, 8)) + TREES
    assert answers("20K")[0] == 3
    assert answers("40K", "--workers 2") == (0, answers("1G")[1], b"")


@pytest.mark.thorough
def test_each_graph_has_the_time_limit(start):
    options = "--problem dominating-set --query count --workers 2 --time-limit 2"
    status, printed, message = finished(start(options), TREES + HOPELESS + TREES)
    assert (status, printed.count(b"\n")) == (3, 47)
    assert message == b"treejoin: refused: the time limit of 2 s was reached\n"


@pytest.mark.parametrize(
    ("end", "status", "message"),
    [
        (lambda child: os.killpg(child.pid, signal.SIGINT), 130, b"treejoin: interrupted\n"),
        (lambda child: child.send_signal(signal.SIGINT), 130, b"treejoin: interrupted\n"),
        (lambda child: child.kill(), -9, b""),
        (lambda child: child.stdout.close(), 0, b""),
    ],
    ids=["Ctrl-C", "SIGINT", "killed", "closed pipe"],
)
@pytest.mark.thorough
def test_busy_workers_end_with_the_run(start, tmp_path, end, status, message):
    # A closed pipe is noticed only while there are lines to print.
    (tmp_path / "all.g6").write_bytes(TREES * 2000 if status == 0 else TREES + HOPELESS * 20)
    with start("--problem dominating-set --query count --workers 2", source="all.g6") as child:
        for _ in range(20):
            child.stdout.readline()
        end(child)
        assert (child.wait(60), child.stderr.read()) == (status, message)  # Workers hold the pipe.
    assert workers(tmp_path)


@pytest.mark.thorough
def test_a_killed_worker_loses_no_graph(start, tmp_path):
    (tmp_path / "all.g6").write_bytes(TREES * 40)
    options = "--problem dominating-set"
    with start(f"{options} --workers 2", source="all.g6") as child:
        first = b"".join(child.stdout.readline() for _ in range(20))
        os.kill(workers(tmp_path)[0], signal.SIGKILL)
        printed = first + child.stdout.read()
        assert (child.wait(60), child.stderr.read()) == (0, b"")
    assert printed == finished(start(options), TREES)[1] * 40


@pytest.mark.thorough
def test_lines_are_printed_before_the_input_ends(start):
    with start("--problem matching --query count") as child:
        child.stdin.write(b"Bw\nBw\n" + b"# padding\n" * (files.BLOCK_BYTES // 4))
        child.stdin.flush()
        assert child.stdout.readline() == b"exists yes; count 4\n"
        child.kill()


def test_a_stream_has_no_limit_and_keeps_its_line_numbers(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(files, "BLOCK_BYTES", 16)
    monkeypatch.setattr(graphs, "MAX_TOTAL", 100)
    file = tmp_path / "all"
    file.write_bytes(b"# trees\r\n" + TREES.replace(b"\n", b"\r\n") + b"\n>Z done\nBw Bw\n")
    assert main(["solve", str(file), "--format", "g6", "--problem", "matching"]) == 2
    printed = capsys.readouterr()
    assert printed.out.count("\n") == 47 and "all, line 51: ' ' is no character" in printed.err
    with pytest.raises(LimitError, match="the first 6 graphs have more than 100"):
        read_graphs(file, "g6")


@pytest.mark.parametrize("damage", [b"\0\0", b"B\x81"])
def test_bytes_that_are_no_text_damage_only_their_line(tmp_path, capsys, damage):
    file = tmp_path / "all.g6"
    file.write_bytes(b"Bw\n" + b"# padding\n" * 7000 + b"# caf\xe9\nBw\n" + damage + b"\n")
    assert main(["solve", str(file), "--problem", "matching"]) == 2
    printed = capsys.readouterr()
    assert printed.out.count("\n") == 2 and "all.g6, line 7004: " in printed.err


def test_a_checkpoint_is_refused_with_the_number_of_graphs(run, tmp_path):
    (tmp_path / "all.g6").write_bytes(TREES)
    assert "the file has 47" in run("solve all.g6 --problem matching --checkpoint saved", 2)
