"""treejoin beside Ganak, Graphillion and CP-SAT. Needs the extra [bench]; run `make bench`.

Each figure is CPU time on one thread in a forked process, with ordering and modelling included and
imports and JIT left out. The answers must agree. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import resource
import signal
import sys
from math import ceil
from pathlib import Path

import networkx as nx
import pyganak
from graphillion import Universe, VertexSetSet
from measure import corpus, timed, warm_up
from ortools.sat.python import cp_model

from treejoin.solver import LimitError, read_graph, solve
from treejoin.solver.decomposition.sweeps import frontier_sweep, row_sweep
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.model.graph import as_graph

SLOW_PEER = 2  # Seconds. A target applies where the best peer takes longer.
PEER_MEMORY = 12 << 30


def neighbourhoods(graph):
    return [[v, *graph[v]] for v in graph]


def ganak(graph, task):
    counter = pyganak.Counter()
    counter.new_vars(len(graph))
    clauses = neighbourhoods(graph) if task == "count-ds" else [[-u, -v] for u, v in graph.edges]
    counter.add_clauses(clauses)
    return counter.count()


def graphillion(graph, task):
    numbered = as_graph(graph)
    orders = (row_sweep(numbered), frontier_sweep(numbered))
    narrowest = min(orders, key=lambda order: TreeDecomposition.from_order(numbered, order).width)
    Universe.set_vertex_universe([numbered.names[v] for v in reversed(narrowest)])
    if task == "count-ds":
        return VertexSetSet(neighbourhoods(graph)).hitting().len()
    return VertexSetSet({}).non_supergraphs(VertexSetSet([list(e) for e in graph.edges])).len()


def cp_sat(graph, task):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    chosen = {v: model.new_bool_var(str(v)) for v in graph}
    for vertices in neighbourhoods(graph):
        model.add_bool_or(chosen[v] for v in vertices)
    model.minimize(sum(chosen.values()))
    solver.parameters.num_workers, solver.parameters.optimize_with_core = 1, True
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)


def treejoin(graph, task):
    if task == "min-ds":
        return solve(graph, "dominating-set", "min").optimum
    return solve(
        graph, "dominating-set" if task == "count-ds" else "independent-set", "count"
    ).count


# For each task: its peers, the ratio to reach, and its graphs beside those of the corpus.
TASKS = {
    "count-ds": ([ganak, graphillion], 10, "10x10 12x12 14x14 6x200 6x600 8x100 60 80 100"),
    "count-is": ([ganak, graphillion], 10, "14x14 18x18 20x20 22x22 6x200 10x500 100 140 160"),
    "min-ds": ([cp_sat], 1, "10x10 12x12 14x14 6x200 60 100"),
}


def instances(families):
    for name in families.split():
        if "x" in name:
            yield f"grid {name}", read_graph(f"grid:{name}")
        else:
            cubic = nx.random_regular_graph(3, int(name), seed=1)
            yield f"cubic {name}", nx.relabel_nodes(cubic, lambda v: v + 1)
    for path, facts in corpus().items():
        if facts["width"] <= 14:
            yield path.stem, read_graph(path)


def capped(solver, graph, task, cap):
    """The answer and its CPU seconds, or (None, cap) if it takes longer or fails."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def work():
        resource.setrlimit(resource.RLIMIT_CPU, (cap, cap))
        resource.setrlimit(resource.RLIMIT_DATA, (PEER_MEMORY, PEER_MEMORY))
        try:
            sender.send(timed(lambda: solver(graph, task)))
        except (LimitError, MemoryError):
            sys.exit(1)

    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        child.join()
        if child.exitcode not in (-signal.SIGKILL, -signal.SIGXCPU):
            print(f"{solver.__name__} failed before the cap:")
        return None, cap
    finally:
        child.join()


def plot(points, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axes = figure.subplots()
    for number, (task, rows) in enumerate(points.items()):
        for finished, marker in ((True, "o"), (False, ">")):
            xy = [(theirs, ours) for theirs, ours, done in rows if done == finished]
            if xy:
                label = task if finished else None
                axes.scatter(
                    *zip(*xy, strict=True), s=22, marker=marker, color=f"C{number}", label=label
                )
    for ratio, style in ((1, "-"), (10, ":")):
        label = "equal" if ratio == 1 else f"{ratio}× faster"
        axes.plot(
            [1e-3, 20], [1e-3 / ratio, 20 / ratio], style, color="grey", linewidth=1, label=label
        )
    axes.set(xscale="log", yscale="log", ylim=(5e-4, 30), ylabel="treejoin, CPU seconds")
    axes.set_xlabel("best peer, CPU seconds (▶: stopped at the cap)")
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=int, default=5, help="the least CPU seconds that a peer gets")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of 'task graph' to run")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    warm_up()
    points, missed = {task: [] for task in TASKS}, 0
    for task, (peers, target, families) in TASKS.items():
        for name, graph in instances(families):
            if not any(part in f"{task} {name}" for part in options.only):
                continue
            runs = {"treejoin": capped(treejoin, graph, task, 10 * options.cap)}
            # A peer runs for long enough to show whether the target is met.
            cap = max(options.cap, ceil(target * runs["treejoin"][1]))
            runs |= {peer.__name__: capped(peer, graph, task, cap) for peer in peers}
            if len({answer for answer, _ in runs.values()} - {None}) > 1:
                sys.exit(f"{task} on {name}: the answers differ")
            cells = [f"{n} {'>' * (a is None)}{s:.3g}" for n, (a, s) in runs.items()]
            _, ours = runs.pop("treejoin")
            answer, theirs = min(runs.values(), key=lambda run: run[1])
            points[task].append((theirs, ours, answer is not None))
            ratio, short = theirs / ours, theirs > SLOW_PEER and theirs / ours < target
            missed += short
            note = "  MISSED" * short
            shown = f"{'>' * (answer is None)}{ratio:.3g}x{note}"
            print(f"{task:<9}{name:<22}", *(f"{cell:<21}" for cell in cells), shown, flush=True)
    if options.plot:
        plot(points, options.plot)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
