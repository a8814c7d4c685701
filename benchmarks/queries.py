"""What the queries cost: start-up, the real graphs, weights, marginals and growth with n.

Run: python benchmarks/queries.py [startup] [real_graphs] [weights] [marginals] [growth]
"""

import json
import random
import sys
from functools import partial

from measure import COMMAND, corpus, process, report, run_parts, timed, warm_up

from treejoin.solver import read_graph, solutions, solve

KNOWN = {"dominating-set": "min-dominating-set", "independent-set": "max-independent-set"}


def startup():
    ours = [COMMAND, "solve", "petersen", "--problem", "dominating-set"]
    theirs = [sys.executable, "-c", "import networkx, numpy"]
    seconds, other = (
        min(process(*command).seconds for _ in range(10)) for command in (ours, theirs)
    )
    figure = f"{seconds:.3f} s against {other:.3f} s: {seconds / other:.2f}x"
    yield report(
        "Petersen, against importing networkx and numpy", figure, "under 2", seconds < 2 * other
    )


def real_graphs():
    """Whole processes, on the wall clock."""
    warm_up()
    for path, facts in corpus().items():
        for problem, key in KNOWN.items():
            if facts["width"] <= 13 and key in facts:
                run = process(COMMAND, "solve", path, "--problem", problem, "--json")
                found = json.loads(run.output)
                figure = f"{found['optimum']} at width {found['width']}, in {run.seconds:.1f} s"
                met = found["optimum"] == facts[key] and run.seconds <= 15
                yield report(f"{path.stem}, {problem}", figure, f"{facts[key]} within 15 s", met)


def samples():
    yield from ((name, read_graph(name)) for name in ("grid:12x12", "grid:6x300"))
    for path in corpus():
        if path.stem in ("power-pegase1354", "pace25-exact-043"):
            yield path.stem, read_graph(path)


def compare(task, function, baseline, most):
    rounds = [(timed(function)[1], timed(baseline)[1]) for _ in range(4)]
    seconds, other = map(min, zip(*rounds, strict=True))
    figure = f"{seconds:.3f} s against {other:.3f} s: {seconds / other:.2f}x"
    return report(task, figure, f"at most {most}", seconds <= most * other)


def weights():
    warm_up()
    for name, graph in samples():
        huge = {v: 10**15 + random.Random(v).randrange(10**6) for v in graph}
        plain = partial(solve, graph, "dominating-set", "min")
        yield compare(f"{name}, weights near 10^15", partial(plain, weights=huge), plain, 2)


def marginals():
    warm_up()
    for name, graph in samples():
        ask = partial(solve, graph, "dominating-set")
        yield compare(f"{name}, marginals", partial(ask, "marginals"), partial(ask, "count"), 4)


def growth():
    warm_up()
    short, long = read_graph("grid:6x300"), read_graph("grid:6x3000")
    for query in ("min", "exists"):
        ask = partial(solve, problem="dominating-set", query=query)
        yield compare(f"{query}, 10x the vertices", partial(ask, long), partial(ask, short), 13)
    witness = partial(solve, short, "dominating-set", "min")
    yield compare(
        "first solution, against a witness",
        lambda: next(solutions(short, "dominating-set")),
        witness,
        2,
    )


if __name__ == "__main__":
    run_parts(startup, real_graphs, weights, marginals, growth)
