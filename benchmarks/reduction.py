"""Reduced tables: the time to find them, and counts by them beside counts by the stated tables.

Parts: reducing, counting.
"""

import networkx as nx
from measure import report, run_parts, timed, warm_up

from treejoin.solver import Problem, solve
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.files import by_hand

REDUCIBLE = "irredundant-set", "minimal-dominating-set", "semitotal-domination", "isolating-set"
SUPPORTED = """parameters = { p = 4 }
[vertex]
choose = { x = [0, 1], k = "range(p + 1)" }
require = ["k[v] == min(p, sum(x[u] for u in N(v)))", "not x[v] or any(k[u] == p for u in N(v))"]
size = "x[v]"
"""


def reducing():
    problems = [*map(resolve_problem, REDUCIBLE), *(Problem.parse(SUPPORTED, p=p) for p in (4, 5))]
    for problem in problems:
        reduced, seconds = timed(problem.reduced)
        figure = f"{len(problem.table)} to {len(reduced.table)} labels in {seconds:.3f} s"
        yield report(problem.name, figure, "2 s", seconds < 2)


def counting():
    """`solve` should come near the quicker of the two tables. Tables by hand run as they stand."""
    warm_up()
    runs = {
        "8×8 grid, count": (nx.grid_2d_graph(8, 8), "count"),
        "cubic 36, polynomial": (nx.random_regular_graph(3, 36, seed=1), "polynomial"),
        "2×5000 grid, count": (nx.grid_2d_graph(2, 5000), "count"),
    }
    for name in REDUCIBLE:
        problem = resolve_problem(name)
        for title, (graph, query) in runs.items():
            stated, reduced, chosen = (
                timed(lambda p=p, graph=graph, query=query: solve(graph, p, query), 2)
                for p in (by_hand(problem.derived()), problem.reduced(), problem)
            )
            answers = [(result.count, result.sizes) for result, _ in (stated, reduced, chosen)]
            assert answers[0] == answers[1] == answers[2]
            figure = (
                f"stated {stated[1]:.2f} s, reduced {reduced[1]:.2f} s, solve {chosen[1]:.2f} s"
            )
            met = chosen[1] < 1.5 * min(stated[1], reduced[1]) + 0.05
            yield report(f"{name}, {title}", figure, "the quicker", met)


if __name__ == "__main__":
    run_parts(reducing, counting)
