"""Definitions: the time to derive them, and their runs beside hand-written tables and CP-SAT.

Parts: derivation, by_hand, two_steps, subsets, largest_grids, refusals, grounded, real_graphs.
The last two need the extra [bench], and the last the corpus.
"""

from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement, count, product
from operator import itemgetter

import networkx as nx
from measure import ROOT, corpus, report, run_parts, timed, warm_up

from treejoin.algebra import JoinTable
from treejoin.solver import LimitError, Problem, read_graph, solve
from treejoin.solver.model.graph import as_graph
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.library import LIBRARY

PEER_SECONDS = 10


def table(labels, join, start, edge, accept):
    return Problem(
        join=JoinTable.from_operation(labels, join), start=start, edge=edge, accept=accept
    )


def valued(counts, add, term, size):
    """A label is a vertex's value and its count of what it needs, which ends at `counts`."""
    labels = [(x, n) for x, most in counts.items() for n in range(most + 1)]

    def join(a, b):
        return (a[0], add(a[0], a[1], b[1])) if a[0] == b[0] else None

    pairs = [(x, y, term(x, y), term(y, x)) for x, y in combinations_with_replacement(counts, 2)]
    edge = [((x, i), (y, j)) for x, y, i, j in pairs if None not in (i, j)]
    return table(
        labels, join, [(x, 0) for x in counts], edge, {(x, counts[x]): size(x) for x in counts}
    )


def by_hand_tables():
    """Each problem as it would be written without definitions, and a grid to run it on."""
    yield "distance-domination:1", "10x20", resolve_problem("dominating-set")
    yield "roman-domination", "7x20", Problem.read(ROOT / "examples/roman-domination.toml")
    yield (
        "distance-domination",
        "7x20",
        valued(
            {0: 0, 1: 1, 2: 1},
            lambda _, i, j: i | j,
            lambda d, e: None if abs(d - e) > 1 else int(e == d - 1),
            lambda d: int(d == 0),
        ),
    )
    needs = {0: 2, 1: 1, 2: 0, 3: 0}
    yield (
        "double-roman-domination",
        "6x20",
        valued(
            needs,
            lambda x, i, j: min(i + j, needs[x]),
            lambda x, y: min(max(y - 1, 0), needs[x]),
            lambda x: x,
        ),
    )
    yield (
        "rainbow-domination",
        "5x20",
        valued(
            {0: 3, 1: 0, 2: 0, 3: 0},
            lambda _, i, j: i | j,
            lambda x, y: 0 if x else y,
            int.bit_count,
        ),
    )
    labels = list(product(range(2), repeat=2))
    yield (
        "defective-colouring",
        "12x20",
        table(
            labels,
            lambda a, b: (a[0], a[1] + b[1]) if a[0] == b[0] and a[1] + b[1] < 2 else None,
            [(0, 0), (1, 0)],
            [((0, 0), (1, 0)), ((0, 1), (0, 1)), ((1, 1), (1, 1))],
            dict.fromkeys(labels, 0),
        ),
    )
    yield (
        "edge-colouring:4",
        "6x20",
        table(
            range(16),
            lambda a, b: None if a & b else a | b,
            [0],
            [(c, c) for c in (1, 2, 4, 8)],
            dict.fromkeys(range(16), 0),
        ),
    )
    yield (
        "edge-dominating-set",
        "10x20",
        table(
            ["out", "waiting", "met"],
            lambda a, b: a if a == b else None if "out" in (a, b) else "met",
            ["out", "waiting"],
            [("out", "waiting"), ("waiting", "waiting"), ("met", "met", 1)],
            {"out": 0, "met": 0},
        ),
    )
    yield (
        "homomorphism-to-cycle",
        "9x20",
        valued(
            dict.fromkeys(range(5), 0),
            lambda *_: 0,
            lambda a, b: 0 if (a - b) % 5 in (1, 4) else None,
            lambda _: 0,
        ),
    )
    yield (
        "bounded-orientation",
        "10x20",
        table(
            range(3),
            lambda a, b: a + b if a + b < 3 else None,
            [0],
            [(0, 1)],
            dict.fromkeys(range(3), 0),
        ),
    )


def derivation():
    graph = nx.DiGraph(nx.karate_club_graph())
    for v in graph:
        graph.add_node(v, capacity=v % 4, terminal=v in (0, 33))
    graph = as_graph(graph, directed=True)
    derived = [name for name in LIBRARY if not resolve_problem(name).local.rules]
    seconds = {name: timed(lambda n=name: resolve_problem(n).network(graph))[1] for name in derived}
    slowest = max(seconds, key=seconds.get)
    figure = f"{seconds[slowest]:.3f} s ({slowest})"
    yield report(
        "the slowest to derive, on the karate club", figure, "≤ 1 s", seconds[slowest] <= 1
    )


def by_hand():
    warm_up()
    for name, grid, written in by_hand_tables():
        graph = read_graph(f"grid:{grid}")
        derived = resolve_problem(name)
        for query in dict.fromkeys([derived.query, "count"]):
            yield beside(f"{name}, {query}, {grid}", graph, query, derived, written)


def beside(task, graph, query, derived, written, most=1.2):
    # In turns, so that a busy spell slows both alike.
    runs = [timed(partial(solve, graph, p, query)) for p in (derived, written) * 4]
    (ours, seconds), (theirs, base) = (min(runs[at::2], key=itemgetter(1)) for at in (0, 1))
    assert (ours.optimum, ours.count) == (theirs.optimum, theirs.count)
    figure = f"{seconds:.3f} s / {base:.3f} s = {seconds / base:.2f}"
    return report(task, figure, f"≤ {most}", seconds <= most * base)


def with_helper(values, *require, edge=""):
    """A set x with a helper variable h, as one had to write it if rules saw only neighbours."""
    choose = f"choose = {{ x = [0, 1], h = {values} }}"
    return Problem.parse(f'[vertex]\n{choose}\nrequire = {list(require)}\nsize = "x[v]"\n{edge}')


def two_steps():
    warm_up()
    seen, dominated = "sum(x[u] for u in N(v))", "any(x[u] for u in N[v])"
    once, private = f"h[v] == (x[v] + {seen} == 1)", "not x[v] or any(h[u] for u in N[v])"
    outside = f"h[v] == (not x[v] and {seen} == 1)"
    private_outside = f"not x[v] or {seen} == 0 or any(h[u] for u in N(v))"
    near = "not x[v] or any(x[u] or h[u] == 2 for u in N(v))"
    isolated = '[edge]\nrequire = "h[u] or h[v]"'
    for name, grid, written in [
        ("irredundant-set", "6x20", with_helper([0, 1], once, private)),
        ("irredundant-set", "6x20", with_helper([0, 1], outside, private_outside)),
        ("minimal-dominating-set", "6x20", with_helper([0, 1], dominated, once, private)),
        (
            "minimal-dominating-set",
            "6x20",
            with_helper([0, 1], dominated, outside, private_outside),
        ),
        ("isolating-set", "8x20", with_helper([0, 1], f"h[v] == ({seen} > 0)", edge=isolated)),
        (
            "semitotal-domination",
            "6x20",
            with_helper([0, 1, 2], dominated, near, f"h[v] == min({seen}, 2)"),
        ),
    ]:
        derived = resolve_problem(name)
        # A helper that only the vertices outside the set need saves labels. That takes insight.
        most = 1.2 if len(written.table) >= len(derived.table) else 2
        task = f"{name}, {len(derived.table)} labels for {len(written.table)}"
        yield beside(task, read_graph(f"grid:{grid}"), "count", derived, written, most)


def subset_problems():
    text = 'minimal = true\n[vertex]\nchoose = { x = [0, 1] }\nrequire = "any(x[u] for u in N[v])"'
    yield "minimal dominating sets", Problem.parse(text), 5, 6958, 4
    yield "paired dominating sets", resolve_problem("paired-domination"), 7, 403_724_678_336, 13


def subsets():
    """The textbook engine runs the same construction in plain Python."""
    for name, problem, side, wanted, most in subset_problems():
        run = partial(solve, nx.grid_2d_graph(side, side), problem, "count")
        (ours, seconds), (plain, base) = timed(run, 3), timed(partial(run, engine="textbook"))
        assert ours.count == plain.count == wanted
        figure = f"{seconds:.2f} s; plain Python {base:.1f} s"
        yield report(f"{name}, {side}x{side}", figure, f"≤ {most} s", seconds <= min(most, base))


def largest_grids():
    """Only a report of how far a minute reaches. `subsets` checks the counts on smaller grids."""
    for name, problem, side, _, _ in subset_problems():
        with suppress(LimitError):
            for larger in count(side + 1):
                grid = nx.grid_2d_graph(larger, larger)
                found, seconds = timed(partial(solve, grid, problem, "count", time_limit=60))
                yield report(
                    f"{name}, {larger}x{larger}", f"{found.count} in {seconds:.1f} s", "", True
                )


def grounded():
    warm_up()
    for name, graph in [
        ("identifying-code", nx.circular_ladder_graph(100)),
        ("secure-domination", nx.grid_2d_graph(3, 100)),
    ]:
        ours, seconds = timed(partial(solve, graph, name))
        theirs, their_seconds = timed(partial(cp_sat, graph, name, 60))
        assert theirs in (None, ours.optimum)
        peer = f"CP-SAT {'>' * (theirs is None)}{their_seconds:.1f} s"
        figure = f"{ours.optimum} in {seconds:.1f} s, width {ours.width}; {peer}"
        yield report(f"{name}, {len(graph)} vertices", figure, "≤ 60 s", seconds <= 60)


def refusals():
    def refuse(graph, name):
        with suppress(LimitError):
            solve(graph, name, "count")
            raise AssertionError(f"{name} was not refused")

    warm_up()
    for name, graph in [
        ("identifying-code", nx.grid_2d_graph(20, 20)),
        ("identifying-code", nx.grid_2d_graph(100, 100)),
        ("secure-domination", nx.grid_2d_graph(20, 20)),
        ("secure-domination", nx.star_graph(300)),
        ("minimal-roman-domination", nx.grid_2d_graph(16, 16)),
        ("minimal-roman-domination", nx.complete_graph(30)),
    ]:
        _, seconds = timed(partial(refuse, graph, name))
        task = f"{name}, {len(graph)} vertices"
        yield report(task, f"refused in {seconds:.1f} s", "≤ 10 s", seconds <= 10)


def cp_sat(graph, name, seconds=PEER_SECONDS):
    """The optimum, or None if it is not proved in time."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x, y = ({v: model.new_bool_var("") for v in graph} for _ in range(2))
    closed = {v: {v, *graph[v]} for v in graph}
    for v in graph:
        if name == "distance-domination":
            model.add_bool_or(x[u] for u in nx.single_source_shortest_path_length(graph, v, 2))
        elif name == "roman-domination":
            model.add_bool_or([x[v], y[v], *(y[u] for u in graph[v])])
        elif name == "identifying-code":
            others = nx.single_source_shortest_path_length(graph, v, 2).keys() - {v}
            for clause in [closed[v], *(closed[u] ^ closed[v] for u in others)]:
                model.add_bool_or(x[w] for w in clause)
        elif name == "secure-domination":
            swaps = {u: model.new_bool_var("") for u in graph[v]}
            model.add_bool_or([x[v], *swaps.values()])
            for u, swap in swaps.items():
                for clause in [{u}, *(closed[w] - {u} for w in closed[u] - closed[v])]:
                    model.add_bool_or([~swap, *(x[z] for z in clause)])
        else:
            model.add(sum(2 * x[u] - 1 for u in [v, *graph[v]]) >= 1)
    chosen = sum(x.values())
    sizes = {
        "roman-domination": chosen + 2 * sum(y.values()),
        "signed-domination": 2 * chosen - len(graph),
    }
    model.minimize(sizes.get(name, chosen))
    solver.parameters.num_workers, solver.parameters.optimize_with_core = 1, True
    solver.parameters.max_time_in_seconds = seconds
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def real_graphs():
    warm_up()
    narrow = [path for path, facts in corpus().items() if facts["width"] <= 7]
    for name, path in product(
        ["distance-domination", "roman-domination", "signed-domination"], narrow
    ):
        graph, task = read_graph(path), f"{name}, {path.stem}"
        theirs, their_seconds = timed(partial(cp_sat, graph, name))
        peer = f"CP-SAT {'>' * (theirs is None)}{their_seconds:.2f} s"
        try:
            ours, seconds = timed(partial(solve, graph, name, time_limit=120))
        except LimitError:
            hub = max(degree for _, degree in graph.degree)
            yield report(task, f"refused, at degree {hub}; {peer}", "≤ 60 s", False)
            continue
        assert theirs in (None, ours.optimum)
        yield report(task, f"{ours.optimum} in {seconds:.2f} s; {peer}", "≤ 60 s", seconds <= 60)


if __name__ == "__main__":
    run_parts(
        derivation, by_hand, two_steps, subsets, largest_grids, refusals, grounded, real_graphs
    )
