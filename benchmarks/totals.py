"""Budgets and bisections beside another release, and sizes that read an attribute.

Run: python benchmarks/totals.py PYTHON [totals] [sizes], where PYTHON has that release installed.
"""

import sys
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import networkx as nx
from measure import corpus, report, run_parts, timed, warm_up
from release import compare

from treejoin.solver import Problem, read_graph, solve

DOMINATING = 'require = "x[v] or any(x[u] for u in N(v))"\nsize = "x[v]"'
INDEPENDENT = 'require = "not (x[v] and any(x[u] for u in N(v)))"\nsize = "x[v]"'
COVERING = 'size = "x[v] or any(x[u] for u in N(v))"'
CUT = '[edge]\nsize = "x[u] != x[v]"'


def definition(rules, total=None):
    graph = f'[graph]\nrequire = "{total}"' if total else ""
    return f"[vertex]\nchoose = {{ x = [0, 1] }}\n{rules}\n{graph}"


def budget(rules, most):
    return definition(rules, f"sum(cost[v] * x[v] for v in V) <= {most}")


BISECTION = definition(CUT, "sum(x[v] for v in V) == len(V) // 2")
RUNS = [
    ("dominating", "power-ieee118", 50, budget(DOMINATING, 1000), "min"),
    ("dominating", "power-ieee118", 30, budget(DOMINATING, 1000), "count"),
    ("independent", "power-ieee118", 50, budget(INDEPENDENT, 1000), "max"),
    ("independent", "power-ieee118", 100, budget(INDEPENDENT, 1000), "count"),
    ("independent-2000", "power-ieee118", 60, budget(INDEPENDENT, 2000), "max"),
    ("covering", "power-ieee118", 100, budget(COVERING, 1000), "max"),
    ("bisection", "path:3900", 1, BISECTION, "min"),
]


def with_costs(name, most_cost):
    """The graph with random costs from 1 up, or None if it is in a corpus that is not at hand."""
    files, random = {path.stem: path for path in corpus()}, Random(0)
    if ":" not in name and name not in files:
        return None
    graph = nx.convert_node_labels_to_integers(read_graph(files.get(name, name)))
    nx.set_node_attributes(graph, {v: random.randint(1, most_cost) for v in graph}, "cost")
    return graph


def totals():
    warm_up()
    with TemporaryDirectory() as folder:
        runs = []
        for title, name, most_cost, text, query in RUNS:
            if graph := with_costs(name, most_cost):
                solve(graph, Problem.parse(text), query)  # The kernels are stored for the worker.
                files = Path(folder, f"{len(runs)}.gml"), Path(folder, f"{title}.toml")
                nx.write_gml(graph, files[0])
                files[1].write_text(text)
                runs.append((*map(str, files), query))
        # The first round loads the kernels.
        least = min(list(compare(2 * runs))[len(runs) :])
    yield report("Totals, the least gain", f"{least:.1f}x", "10x", least >= 10)


def sizes():
    warm_up()
    stated = definition(DOMINATING.replace('"x[v]"', '"cost[v] * x[v]"'))
    for name in "power-pegase1354", "pace17-ex090", "pace25-exact-030", "grid:11x11":
        if graph := with_costs(name, 1000):
            run = partial(solve, graph, query="min")
            direct, seconds = timed(partial(run, Problem.parse(stated)), 3)
            weighted, least = timed(partial(run, "dominating-set", weights="cost"), 3)
            if direct.optimum != weighted.optimum:
                sys.exit(f"{name}: the answers differ")
            figure = f"{seconds:.3f} s, as weights {least:.3f} s"
            yield report(f"Costs in the size, {name}", figure, "2.5x", seconds <= 2.5 * least)


if __name__ == "__main__":
    run_parts(totals, sizes)
