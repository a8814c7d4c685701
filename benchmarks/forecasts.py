"""What `--plan` predicts, against a run's CPU time and the peak of its arrays.

Run: python benchmarks/forecasts.py [KIND…]. Most runs take 0.3 to 5 s.
"""

import sys
import tracemalloc
import warnings
from functools import partial

import networkx as nx
from measure import CORPUS, report, timed, warm_up
from totals import COVERING, DOMINATING, INDEPENDENT, budget, with_costs

from treejoin.solver import Problem, forecast, read_graph, solve

BUDGETS = {
    "dominating-600": budget(DOMINATING, 600),
    "independent-800": budget(INDEPENDENT, 800),
    "covering-300": budget(COVERING, 300),
}
# A number stands for a random cubic graph of that order.
RUNS = {
    "labels": [
        ("grid:12x12", "dominating-set", "count-min marginals"),
        ("grid:14x14", "dominating-set", "count"),
        ("grid:11x11", "dominating-set", "polynomial"),
        ("grid:8x600", "dominating-set", "min count"),
        ("grid:22x22", "independent-set", "count max"),
        ("grid:18x18", "matching", "count"),
        ("grid:11x13", "colouring:4", "count"),
        ("grid:19x19", "max-cut", "max"),
        ("grid:3x350", "independent-set", "polynomial"),
        (90, "dominating-set", "count min"),
        (140, "independent-set", "count"),
        (96, "roman-domination", "count-min"),
        (130, "total-dominating-set", "min"),
        ("pace25-exact-030", "dominating-set", "count"),
        ("power-poland2383", "dominating-set", "min"),
        ("transit-laval", "dominating-set", "min"),
        ("transit-metlink", "dominating-set", "count-min"),
    ],
    "totals": [
        ("grid:14x14", "bisection", "min count"),
        ("grid:4x300", "bisection", "count-min"),
        ("grid:6x600", "bisection", "min"),
        ("grid:12x12", "partial-domination:25", "max"),
        ("grid:10x10", "partial-domination:8", "count-max"),
        ("grid:9x14", "dominating-600", "min count"),
        ("pace17-ex109", "independent-800", "max"),
        ("power-ieee300", "independent-800", "count-max"),
        ("protein-dd-g164", "covering-300", "max"),
        ("power-ieee118", "covering-300", "polynomial"),
    ],
    "subgraphs": [
        ("grid:13x14", "hamiltonian-cycle", "count"),
        ("grid:13x13", "cycle", "count"),
        ("grid:11x11", "cycle", "polynomial"),
        ("grid:12x12", "spanning-tree", "count"),
        ("grid:10x11", "connected-dominating-set", "min count"),
        ("grid:11x11", "feedback-vertex-set", "min"),
        ("grid:10x10", "spanning-forest", "polynomial"),
        (90, "longest-cycle", "max"),
        (64, "connected-subgraph", "count"),
        ("connectivity/steiner-instance073.gr", "steiner-tree", "min"),
        ("connectivity/steiner-instance098.gr.gz", "steiner-tree", "min"),
    ],
    "hidden": [
        ("grid:6x20", "paired-domination", "count"),
        ("grid:7x8", "paired-domination", "polynomial"),
        ("grid:4x12", "minimal-roman-domination", "count"),
        ("grid:7x9", "maximal-dissociation-set", "count"),
        (36, "maximal-dissociation-set", "count"),
        ("power-ieee118", "minimal-roman-domination", "count"),
    ],
    "grounded": [
        ("grid:3x30", "identifying-code", "min count"),
        ("grid:4x8", "identifying-code", "min"),
        ("cycle:300", "identifying-code", "polynomial"),
        ("grid:2x60", "secure-domination", "min"),
        ("grid:3x6", "secure-domination", "count"),
        ("grid:2x50", "packing-colouring:5", "count"),
    ],
}


def graph_named(name):
    if isinstance(name, int):
        return nx.random_regular_graph(3, name, seed=1)
    if "/" in name:
        return read_graph(CORPUS / name) if CORPUS.is_dir() else None
    return with_costs(name, 20)


def peak_of(run):
    tracemalloc.start()
    run()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main():
    warnings.filterwarnings("ignore", "the vertices have 'cost'")  # Only the budgets read it.
    warm_up()
    times, memories = [], []
    for kind in sys.argv[1:] or RUNS:
        for name, title, queries in RUNS[kind]:
            problem = Problem.parse(BUDGETS[title]) if title in BUDGETS else title
            for query in queries.split() if (graph := graph_named(name)) else ():
                run = partial(solve, graph, problem, query)
                _, seconds = timed(run, repeats=2)
                predicted = forecast(graph, problem, query)
                times.append(predicted.seconds / seconds)
                figures = f"{times[-1]:.2f} of {seconds:.2f} s"
                if kind == "labels":  # In the others, Python's own objects may outweigh the tables.
                    memories.append(predicted.memory / (peak := peak_of(run)))
                    figures += f", {memories[-1]:.2f} of {peak >> 20} MB"
                print(f"{f'{name} {title} {query}':<64}{figures}", flush=True)
    for what, ratios, factor in ("time", times, 3), ("memory", memories, 2):
        if not ratios:
            continue
        close = sum(1 / factor <= ratio <= factor for ratio in ratios)
        figure = f"{close} of {len(ratios)}"
        yield report(f"Within {factor}x in {what}", figure, "9 of 10", close >= 0.9 * len(ratios))


if __name__ == "__main__":
    sys.exit(not all(list(main())))
