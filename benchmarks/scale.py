"""Large runs, as whole processes on the wall clock: time, peak memory, threads and Ctrl-C.

Run: python benchmarks/scale.py [wide_graphs] [memory] [workers] [interrupt] [grid]
"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import measure
import networkx as nx
from measure import COMMAND, corpus, process, report, run_parts

GIGABYTE = 1 << 30
DOMINATING = ["--problem", "dominating-set", "--json"]
COUNT = [*DOMINATING, "--query", "count"]


def solved(*arguments):
    run = process(COMMAND, "solve", *arguments)
    found = json.loads(run.output)
    return found, run, f"width {found['width']}, {run.seconds:.1f} s, {run.peak / GIGABYTE:.2f} GB"


def warm_up():
    """In a process of its own: a child's peak memory starts at its parent's."""
    process(
        sys.executable, "-c", f"import runpy; runpy.run_path({measure.__file__!r})['warm_up']()"
    )


def written(graph, folder):
    """As a PACE file with shuffled vertex numbers."""
    numbers = dict(
        zip(graph, random.Random(1).sample(range(1, len(graph) + 1), len(graph)), strict=True)
    )
    edges = sorted(sorted((numbers[u], numbers[v])) for u, v in graph.edges)
    path = Path(folder) / "graph.gr"
    path.write_text(f"p tw {len(graph)} {len(edges)}\n" + "".join(f"{u} {v}\n" for u, v in edges))
    return path


def wide_graphs():
    warm_up()
    for path, facts in corpus().items():
        if facts["width"] >= 18:
            found, run, figure = solved(path, *DOMINATING, "--memory", "8G")
            right = found["optimum"] == facts.get("min-dominating-set", found["optimum"])
            met = right and run.seconds <= 60 and run.peak <= 8 * GIGABYTE
            yield report(
                f"{path.stem}, minimum", f"{found['optimum']}: {figure}", "60 s, 8 GB", met
            )


def memory():
    """The interpreter's own share is the peak of planning, or of a run with tiny tables."""
    warm_up()
    tiny = solved("grid:9x9", *COUNT)[1].peak
    with tempfile.TemporaryDirectory() as folder:
        cubic = written(nx.random_regular_graph(3, 90, seed=1), folder)
        for graph, query, megabytes in [
            ("grid:16x16", "count", 180),
            ("grid:15x15", "min", 250),
            ("grid:13x13", "marginals", 300),
            (cubic, "count", 60),
        ]:
            asked = [graph, *DOMINATING, "--query", query]
            free, limited = solved(*asked), solved(*asked, "--memory", f"{megabytes}M")
            baseline = max(tiny, solved(*asked, "--plan")[1].peak)
            before, after = (max(run.peak - baseline, 0) >> 20 for _, run, _ in (free, limited))
            same = all(free[0][key] == limited[0][key] for key in ("count", "optimum", "marginals"))
            slower = limited[1].seconds / free[1].seconds
            figure = f"{after} MB in place of {before} MB, in {slower:.1f}x the time"
            yield report(
                f"{Path(graph).name}, {query}",
                figure,
                f"{megabytes} MB",
                same and after <= megabytes,
            )


def workers():
    """Two whole runs side by side show what the machine's second core is worth."""
    warm_up()
    asked = ["grid:17x17", *COUNT, "--workers"]
    one, two = (solved(*asked, n) for n in (1, 2))
    with ThreadPoolExecutor(2) as pool:
        together = max(run.seconds for _, run, _ in pool.map(lambda _: solved(*asked, 1), range(2)))
    ratio, ceiling = one[1].seconds / two[1].seconds, 2 * one[1].seconds / together
    figure = f"{two[1].seconds:.0f} s: {ratio:.2f}x, where two processes get {ceiling:.2f}x"
    same = one[0]["count"] == two[0]["count"]
    yield report("17x17 count, 2 workers", figure, "at least 1.6", ratio >= 1.6 and same)


def interrupt():
    for after in (1, 5, 25):
        command = [COMMAND, "solve", "grid:18x18", *COUNT, "--workers", "2"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as child:
            time.sleep(after)
            child.send_signal(signal.SIGINT)
            delay = -time.perf_counter()
        delay += time.perf_counter()
        yield report(f"Ctrl-C after {after} s", f"stops in {delay:.2f} s", "within 2 s", delay <= 2)


def grid():
    with tempfile.TemporaryDirectory() as folder:
        found, run, figure = solved(
            written(nx.grid_2d_graph(18, 18), folder), *COUNT, "--workers", 2
        )
    print(found["count"])
    yield report("18x18 count, shuffled, 2 workers", figure, "8 GB", run.peak <= 8 * GIGABYTE)


if __name__ == "__main__":
    run_parts(wide_graphs, memory, workers, interrupt, grid)
