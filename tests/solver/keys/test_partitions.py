"""The default engine on arbitrary networks with a subgraph, against brute force."""

from collections import Counter
from random import Random

import modes
import pytest
from subgraphs import every_solution, primal, random_network

from treejoin.solver.contraction import drawing
from treejoin.solver.contraction.questions import answer
from treejoin.solver.model.evaluation import evaluate
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings


def check(network, settings):
    graph, listed = as_graph(primal(network)), list(every_solution(network))
    sizes = Counter(size for size, _ in listed)
    for query, question in QUERIES.items():
        outcome = answer(network, graph, question, settings)
        best = min(sizes, key=lambda size: size * question.sign, default=None)
        wanted = [solution for size, solution in listed if not question.sign or size == best]
        assert outcome.exists == bool(listed), query
        if question.best is None:
            assert {size: n for size, n in outcome.sizes.items() if n} == sizes
            continue
        assert not question.sign or outcome.optimum == best, query
        assert not question.counts or outcome.count == len(wanted), query
        if question.marginals and listed:
            assert outcome.marginals == list(map(sum, zip(*wanted, strict=True))), query
        if listed and not question.counts:
            size = evaluate(network, outcome.assignment)[1]
            assert not question.sign or size == best, query
    if 0 < sizes[least := min(sizes, default=0)] < 50:
        found = list(drawing.assignments(drawing.prepared(network, graph, 1, settings, False)))
        assert (
            len({repr(list(map(list, solution))) for solution in found})
            == len(found)
            == sizes[least]
        )
        found += drawing.samples(drawing.prepared(network, graph, 1, settings, True), 3, Random(0))
        assert {evaluate(network, solution)[1] for solution in found} == {least}
    return bool(listed)


@pytest.mark.thorough
@pytest.mark.parametrize("rounds", [12, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("mode", ["small", "kernels", "residues"])
def test_any_network(mode, rounds):
    random, solvable = Random(mode), 0
    settings = Settings(memory=1 << 30, tuning=modes.MODES[mode])
    for _ in range(rounds):
        order = random.randint(0, 7)
        solvable += check(random_network(random, order, order + random.randint(0, 2)), settings)
    assert solvable > rounds / 3
