"""The fast join: against numpy.add, against the direct join, and as the cost model chooses it.

Run: python benchmarks/joins.py [passes] [crossover] [choice]. `crossover` writes docs/joins.png
and prints the constants for solver/plan/costs.py.
"""

from functools import partial
from statistics import median

import networkx as nx
import numpy as np
from measure import ROOT, corpus, report, run_parts, timed, warm_up

from treejoin.algebra import compile_table
from treejoin.algebra.packed.binary_join import CYCLE_TABLE
from treejoin.algebra.packed.mixed_join import MixedJoin
from treejoin.algebra.packed.residues import Residues
from treejoin.solver import read_graph, solve
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.keys.labels.pairing import LabelPairing
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.plan.domains import grid
from treejoin.solver.problems import resolve_problem

rng = np.random.default_rng(0)


def fast_join(table, k):
    """A function that joins two full tables on k vertices, modulo one prime."""
    fast = compile_table(table)
    (prime,) = MixedJoin([table]).primes(1)
    f, g = rng.integers(0, prime, (2, *(len(table),) * k), np.uint32)
    return lambda: fast.join_residues(f, g, prime, k)


def direct_join(table, k):
    """The same by the engine's direct join. The function returns the number of pairs."""
    bits, values = (len(table) - 1).bit_length(), Residues([2**31 - 1])
    keys, batch_pairs = np.zeros(1, np.int64), Tuning().batch_pairs
    for _ in range(k):
        keys = (keys[:, None] << bits | np.arange(len(table))).ravel()
    # Every vertex is on both sides and stays: see the columns in solver/keys/labels/rules.py.
    lookups = np.array([(bits * slot, 2**bits - 1, 0, len(table), 1, 0) for slot in range(k)])
    outcomes = grid(table).ravel().astype(np.int32)
    f = rng.integers(0, 2**31 - 1, values.zeros(len(keys)).shape, np.uint32)

    def join():
        out, pairs = values.zeros(len(keys)), 0
        for batch in LabelPairing(lookups, outcomes, keys, 0, batch_pairs)(keys, keys, batch_pairs):
            values.add_products(out, batch.out, f, batch.left, f, batch.right[batch.partial])
            pairs += len(batch.out)
        return pairs

    return join


def passes():
    table = resolve_problem("dominating-set").table
    f, g, out = rng.integers(0, 2**31, (3, 3**14), np.uint32)
    join = fast_join(table, 14)
    # Both are bound by memory, which other processes share, so they take turns.
    rounds = [(timed(join, 3)[1], timed(lambda: np.add(f, g, out=out), 3)[1]) for _ in range(15)]
    ratio = median(ours / one_pass for ours, one_pass in rounds)
    figure = f"{median(ours for ours, _ in rounds) * 1e3:.1f} ms: {ratio:.1f} passes of numpy.add"
    yield report("dominating-set join on 14 vertices", figure, "at most 12", ratio <= 12)
    small, large = (timed(fast_join(table, k), 5)[1] for k in (12, 16))
    growth = (large / small) ** (1 / 4)
    yield report(
        "its growth per vertex, from 12 to 16", f"{growth:.2f}x", "about 3, not 5", growth < 4
    )


def crossover():
    from matplotlib.figure import Figure

    warm_up()
    figure = Figure(figsize=(10, 3), layout="constrained")
    names = "dominating-set", "total-dominating-set", "perfect-code"
    tables = {name: resolve_problem(name).table for name in names}
    tables["cycles by Cut&Count"] = CYCLE_TABLE
    for (name, table), axes in zip(tables.items(), figure.subplots(1, 4, sharey=True), strict=True):
        sizes = range(2, 15 if len(table) == 3 else 12)
        fast = [timed(fast_join(table, k), 3)[1] for k in sizes]
        cells = sum(1 for _ in table.triples())
        direct = [timed(direct_join(table, k), 2) for k in sizes if cells**k < 5e7]
        axes.semilogy(sizes, fast, "o-", markersize=3, label="fast")
        axes.semilogy(
            sizes[: len(direct)], [s for _, s in direct], "s-", markersize=3, label="direct"
        )
        axes.set(title=name, xlabel="vertices in the bag", xticks=sizes[::2])
        k, (pairs, seconds) = sizes[-1], direct[-1]
        rounds = compile_table(table).error_degree * k + 1
        cell = fast[-1] / (rounds * len(table) ** k * (k + 2))
        constants = f"FULL_PAIR {seconds / pairs * 1e9:.1f} ns, DENSE_CELL {cell * 1e9:.2f} ns"
        ratio = seconds / fast[len(direct) - 1]
        yield report(
            name, constants, f"fast is {ratio:.0f}x direct at {sizes[len(direct) - 1]}", ratio > 1
        )
    figure.axes[0].set_ylabel("CPU seconds")
    figure.axes[0].legend()
    figure.savefig(ROOT / "docs/joins.png", dpi=100)


def full_joins(k, sides):
    """Caterpillars that each touch all of k vertices, and a decomposition that joins them."""
    graph, order = nx.empty_graph(k), []
    for side in range(sides):
        spine = [(side, "spine", i) for i in range(k)]
        legs = [(side, "leg", i) for i in range(k)]
        nx.add_path(graph, spine)
        graph.add_edges_from([*enumerate(spine), *zip(spine, legs, strict=True)])
        order += legs + spine
    numbered = as_graph(graph)
    return graph, TreeDecomposition.from_order(
        numbered, [numbered.index[v] for v in [*order, *range(k)]]
    )


def choice():
    warm_up()
    cases = [(f"full joins on {k}", *full_joins(k, 3)) for k in (8, 10, 13)]
    cases += [(name, read_graph(name), None) for name in ("grid:10x10", "torus:6x6")]
    cases += [
        (p.stem, read_graph(p), None)
        for p, facts in corpus().items()
        if 9 <= facts["width"] <= 11 and facts["n"] < 2000
    ]
    for name, graph, tree in cases:
        for query in ("count", "min"):
            runs, answers = {join: [] for join in ("auto", "direct", "fast")}, set()
            # The methods take turns, so that a busy spell of the machine slows them all.
            for join in [*runs] * 6:
                if sum(runs[join]) < 5:
                    ask = partial(solve, graph, "dominating-set", query, decomposition=tree)
                    result, seconds = timed(partial(ask, join=join))
                    runs[join].append(seconds)
                    answers.add((result.count, result.optimum))
            assert len(answers) == 1
            auto, direct, fast = map(min, runs.values())
            figure = f"auto {auto:.3f} s, direct {direct:.3f} s, fast {fast:.3f} s"
            ratio = auto / min(direct, fast)
            yield report(f"{name}, {query}", figure, f"{ratio:.2f}x, at most 1.3", ratio <= 1.3)
            if (name, query) == ("full joins on 13", "count"):
                yield report(
                    "", f"auto is {direct / auto:.0f}x direct", "at least 10", direct >= 10 * auto
                )


if __name__ == "__main__":
    run_parts(passes, crossover, choice)
