"""This checkout beside another release, in CPU seconds after a warm-up, decomposition included.

Run: python benchmarks/release.py PYTHON [PART…], where PYTHON has that release installed.
"""

import json
import subprocess
import sys
from statistics import geometric_mean

from measure import CORPUS, corpus, report, run_parts

WORKER = """
import json, sys, time, warnings
import networkx as nx
from treejoin.solver import read_graph, solve
warnings.simplefilter("ignore")
for query in "count", "min", "count-min":
    for graph in nx.grid_2d_graph(13, 13), nx.random_regular_graph(3, 70, 0), nx.ladder_graph(3000):
        solve(graph, "dominating-set", query)
tree = nx.grid_2d_graph(8, 8)
nx.set_node_attributes(tree, {v: sum(v) % 5 == 0 for v in tree}, "terminal")
for weights in None, {edge: at % 7 + 1 for at, edge in enumerate(tree.edges)}:
    solve(tree, "steiner-tree", weights=weights)
for line in sys.stdin:
    name, problem, query = json.loads(line)
    graph = nx.random_regular_graph(3, name, 1) if isinstance(name, int) else read_graph(name)
    start = time.process_time()
    found = solve(graph, problem, query)
    seconds = time.process_time() - start
    answer = str(found.optimum), hash(found.count or 0)
    print(json.dumps([*answer, found.width, seconds]), flush=True)
"""
STRIPS = ["path:30000", "grid:3x7000", "grid:6x2000"]
TOO_WIDE_TO_COUNT = 14


def compare(runs):
    """Yield how many times as fast this checkout is on each run. The answers must agree."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.argv[1], "-P", "-c", WORKER], **pipes) as old,
        subprocess.Popen([sys.executable, "-P", "-c", WORKER], **pipes) as new,
    ):
        for run in runs:
            found = []
            for worker in old, new:
                print(json.dumps(run), file=worker.stdin, flush=True)
                found.append(json.loads(worker.stdout.readline()))
            (*answer, width, before), (*same, new_width, after) = found
            if answer != same:
                sys.exit(f"{run}: the answers differ")
            name = " ".join(map(str, run)).rpartition("/")[2]
            figure = f"width {width}, {before:.2f} s; now {new_width}, {after:.2f} s"
            print(f"{name:<52}{figure:<44}{before / after:.1f}x", flush=True)
            yield before / after


def sparse():
    graphs = dict.fromkeys(STRIPS, 0)
    for path, facts in corpus().items():
        header = next(line for line in path.read_text().splitlines() if line.startswith("p"))
        if int(header.split()[2]) > 1000:
            graphs[str(path)] = facts["width"]
    runs = [
        (graph, "dominating-set", query)
        for graph, width in graphs.items()
        for query in (["min", "count", "count-min"] if width < TOO_WIDE_TO_COUNT else ["min"])
    ]
    mean = geometric_mean(compare(runs))
    yield report("Large sparse graphs, geometric mean", f"{mean:.1f}x", "4x", mean >= 4)


def wide():
    runs = [
        ("grid:12x12", "dominating-set", "count"),
        ("grid:14x14", "dominating-set", "count"),
        ("grid:14x14", "dominating-set", "min"),
        ("grid:12x12", "dominating-set", "count-min"),
        ("grid:11x11", "dominating-set", "marginals"),
        ("grid:8x100", "dominating-set", "count"),
        ("grid:22x22", "independent-set", "count"),
        ("grid:10x500", "independent-set", "count"),
        (140, "independent-set", "count"),
        (100, "dominating-set", "min"),
        (100, "dominating-set", "count"),
        ("grid:16x16", "dominating-set", "count"),
    ]
    least = min(compare(runs))
    yield report("Wide graphs, the least gain", f"{least:.2f}x", "0.9x", least >= 0.9)


def each_gains(problem, targets):
    """`targets` has a factor for each file of the corpus."""
    if not CORPUS.is_dir():
        return
    runs = [(str(CORPUS / name), problem, "min") for name in targets]
    gains = zip(targets.items(), list(compare(runs)), strict=True)
    for (name, target), gain in gains:
        yield report(name, f"{gain:.1f}x", f"{target}x", gain >= target)


def steiner():
    slower = "052.gr.gz", "091.gr", "107.gr"
    targets = {f"connectivity/steiner-instance{name}": 2 for name in slower}
    return each_gains("steiner-tree", targets | {"hard/steiner-instance078.gr.gz": 4})


def domination():
    slowest = "named-biggs-smith", "pace25-exact-058", "named-cube-6"
    return each_gains("dominating-set", {f"graphs/{name}.gr": 2 for name in slowest})


if __name__ == "__main__":
    run_parts(sparse, wide, steiner, domination)
