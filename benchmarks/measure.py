"""What the benchmarks share: clocks, the corpus, and one way to report against a target."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from treejoin.algebra.support import jit
from treejoin.solver import read_graph, solve
from treejoin.solver.decomposition.orders import decompose
from treejoin.solver.formats import load_graphs

ROOT = Path(__file__).resolve().parents[1]

CORPUS = ROOT.parent / "shared/corpus"
if not CORPUS.is_dir():
    print("../shared/corpus is absent, so the runs on its graphs are left out", file=sys.stderr)
COMMAND = Path(sys.executable).with_name("treejoin")


def timed(function, repeats=1):
    """Return the answer and the least CPU time. Repeats include the warm-up."""
    least = float("inf")
    for _ in range(repeats):
        start = time.process_time()
        answer = function()
        least = min(least, time.process_time() - start)
    return answer, least


def report(task, figure, target, met):
    print(f"{task:<48}{figure:<48}{target}{'' if met else '  MISSED'}", flush=True)
    return met


def run_parts(*parts):
    """Run the parts named on the command line, or all. Exit 1 on a miss, or if nothing ran."""
    chosen = [part for part in parts if part.__name__ in sys.argv[1:]] or parts
    verdicts = [met for part in chosen for met in part()]
    sys.exit(not all(verdicts) if verdicts else "no target was checked")


class Process(NamedTuple):
    output: str
    seconds: float
    peak: int


def process(*arguments):
    """Run a command to its end: its output, wall time and peak resident bytes (on Linux)."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, arguments)), stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return Process(output, time.perf_counter() - start, usage.ru_maxrss * 1024)


def corpus():
    """The real graphs' files with their known answers; none if the corpus is not at hand."""
    if not CORPUS.is_dir():
        return {}
    answers = json.loads((CORPUS / "answers.json").read_text())
    return {path: answers[path.name] for path in sorted((CORPUS / "graphs").glob("*.gr"))}


def warm_up():
    """Compile and import all that a large run needs."""
    jit.COMPILE_LOADS = 0
    for query in ("count", "min", "count-min", "marginals"):
        solve(read_graph("grid:10x10"), "dominating-set", query)
    solve(nx.random_regular_graph(3, 90, seed=0), "dominating-set", "count")
    solve(nx.complete_bipartite_graph(3, 11), "dominating-set", "min", join="fast")
    decompose(load_graphs("grid:8x8")[0], 0.1)
