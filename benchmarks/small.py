"""Many small graphs, beside another release: from Python, and as a graph6 stream.

Run: python benchmarks/small.py PYTHON [trees] [signed] [workers], where PYTHON has that release
installed. Each figure comes from a fresh process that has loaded its kernels, and sees each graph
once. Times are CPU times, except for the gain from workers, which needs two idle cores.
"""

import json
import sys
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
from measure import COMMAND, process, report, run_parts

WORKER = """
import contextlib, json, re, sys, tempfile, time
import networkx as nx
from treejoin.algebra.support import jit
from treejoin.cli.main import main
from treejoin.solver import solve
way, file, problem, query = sys.argv[1:]
jit.COMPILE_LOADS, jit.LOAD_SECONDS = 0, -1
for graph in nx.petersen_graph(), nx.grid_2d_graph(7, 7):
    solve(graph, "total-dominating-set", query)
jit.LOAD_SECONDS = 0.4
graphs = nx.read_graph6(file)
with tempfile.TemporaryFile("w+") as output, contextlib.redirect_stdout(output):
    main(["solve", "path:1", "--problem", problem, "--plan"])
    output.truncate(output.seek(0))
    start = time.process_time()
    if way == "Python":
        found = [(r.optimum, r.count) for r in (solve(g, problem, query) for g in graphs)]
    else:
        sys.stdin = open(file)
        main(["solve", "-", "--problem", problem, "--query", query])
    seconds = time.process_time() - start
    output.seek(0)
    numbers = re.findall(r"(?:optimum|count) (-?[0-9]+)", output.read())
if way == "Python":
    numbers = [str(number) for pair in found for number in pair if number is not None]
print(json.dumps([numbers, seconds / len(graphs)]))
"""
FOLDER = TemporaryDirectory()


def written(graphs):
    file = Path(FOLDER.name, "graphs.g6")
    file.write_bytes(b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs))
    return file


def compare(file, problem, query, repeats):
    """The least time of each release, in turns. Both releases and both ways must agree."""
    answers = set()
    for way in "Python", "stream":
        times = {sys.argv[1]: [], sys.executable: []}
        for python in [*times] * repeats:
            done = process(python, "-P", "-c", WORKER, way, file, problem, query)
            numbers, seconds = json.loads(done.output)
            answers.add(tuple(numbers))
            times[python].append(1000 * seconds)
        if len(answers) > 1 or not numbers:
            sys.exit(f"{problem} {query}: the answers differ")
        before, after = map(min, times.values())
        figure = f"{before:.2f} ms a graph; now {after:.2f} ms: {before / after:.1f}x"
        yield report(f"{problem} {query}, {way}", figure, "5x", before >= 5 * after)


def trees():
    """All 551 trees on 12 vertices."""
    file = written(nx.nonisomorphic_trees(12))
    for problem, optimum in ("dominating-set", "min"), ("independent-set", "max"):
        for query in optimum, "count", f"count-{optimum}":
            yield from compare(file, problem, query, repeats=3)


def signed():
    """2,000 random connected graphs on 10 vertices, in which each edge has the chance 1/2."""
    graphs = (nx.gnp_random_graph(10, 0.5, seed) for seed in count())
    file = written(islice(filter(nx.is_connected, graphs), 2000))
    yield from compare(file, "signed-domination", "min", repeats=2)


def workers():
    """Whole commands by the clock, on all 19,320 trees on 16 vertices."""
    command = COMMAND, "solve", written(nx.nonisomorphic_trees(16)), "--problem", "dominating-set"
    one, two = (process(*command, "--workers", number) for number in (1, 2))
    if one.output != two.output:
        sys.exit("two workers print something else than one")
    gain = one.seconds / two.seconds
    figure = f"{one.seconds:.1f} s with one; {two.seconds:.1f} s with two: {gain:.1f}x"
    yield report("Workers on a stream", figure, "1.5x", gain >= 1.5)


if __name__ == "__main__":
    run_parts(trees, signed, workers)
