"""Arbitrary networks against brute force: every question, however the run is carried out."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from math import prod
from random import Random

import networks
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treejoin.algebra import QQ
from treejoin.algebra.errors import LimitError
from treejoin.algebra.support.jit import compiling
from treejoin.proofs.engine import cases, reference
from treejoin.solver.contraction import drawing
from treejoin.solver.contraction.contract import contract
from treejoin.solver.contraction.questions import answer
from treejoin.solver.contraction.semirings import InRing
from treejoin.solver.decomposition.branch import BranchDecomposition
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.engine.valuations import ByActivity
from treejoin.solver.model.graph import Graph
from treejoin.solver.model.question import QUERIES, Question
from treejoin.solver.model.settings import Settings
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.plan.leaves import by_item

QUESTIONS = [*QUERIES.values(), Question(1, True, best=2), Question(-1, True, best=3)]
SMALL_WEIGHTS = [1, 1, 2, 0, -1, -3]
HUGE_WEIGHTS = [[1, 2**40, -(2**56)], [1, 2**58, -(2**59)], [-1, 2**62, 10**30]]
THRESHOLDS = {
    "large": [True, True, False],
    "residues": [True, False],
    "slices": [1, 1, 4],
    "tiny_pairs": [0, 2, 10, 12_000],
    "circuit_rows": [16, 1000],
    "batch_pairs": [1, 1000],
    "block_entries": [1, 3, 1000],
    "small_scope": [1, 2, 3],
    "thin_entries": [0, 5],
    "sample_entries": [2, 1000],
    "most_final_weights": [1, 1024],
    "key_bits": [63, 63, 63, -1],
}


def any_settings(case, random, joins):
    covered, tree = case.graph, None
    if random.random() < 0.6:
        tree = TreeDecomposition.from_order(
            covered, random.sample(range(len(covered)), len(covered))
        )
        if random.random() < 0.4:
            tree = BranchDecomposition.from_tree_decomposition(covered, tree)
    tuning = Tuning(**{name: random.choice(values) for name, values in THRESHOLDS.items()})
    workers = random.choice([1, 1, 2])
    return Settings(1 << 30, random.choice(joins), tree, workers, tuning=tuning)


def plain(assignments):
    return [tuple(tuple(map(int, part)) for part in assignment) for assignment in assignments]


def check(case, random, folder=None):
    huge = random.random() < 0.3
    case = case.weighted(
        random.choices(random.choice(HUGE_WEIGHTS) if huge else SMALL_WEIGHTS, k=9)
    )
    case = replace(case, graph=Graph(case.graph.names, case.network.covering(case.graph).pairs))
    settings = any_settings(case, random, ["auto"] if huge else ["direct", "fast"])
    with compiling(random.random() < 0.5), ThreadPoolExecutor(2) as pool:
        for number, question in enumerate(QUESTIONS):
            if question.best or not huge:
                varied = replace(settings, executor=pool if random.random() < 0.2 else None)
                if stored := folder and random.random() < 0.2:
                    varied = replace(varied, checkpoint=folder / str(number))
                for _ in range(1 + bool(stored)):
                    assert (verdict := case.answers(question, varied)), (case, varied, verdict)
    check_drawing(case, random.choice([0, 1, -1]), settings)
    check_activities(case, random, settings)
    for memory in 40_000, 15_000, 6000:  # Tables are dropped and computed again, or it refuses.
        with suppress(LimitError):
            little = replace(settings, memory=memory)
            assert case.answers(QUERIES["marginals-min"], little)
            check_drawing(case, random.choice([0, 1, -1]), little)


def check_drawing(case, sign, settings):
    """What is drawn is right, and does not depend on whether numba is loaded."""
    given, seen = (case.network, case.graph, sign, settings), []
    for compiled in False, True:
        with compiling(compiled):
            witness = answer(*given[:2], Question(sign, False), settings).assignment
            listing, sampling = (drawing.prepared(*given, counted) for counted in (False, True))
            drawn = drawing.assignments(listing), drawing.samples(sampling, 5, Random(1))
            seen.append([*map(plain, drawn), plain(filter(None, [witness]))])
    assert seen[0] == seen[1]
    listed, sampled, _ = seen[0]
    best = reference.best_solutions(case.network, case.solutions, Question(sign, True))
    assert Counter(listed) == Counter(solved.assignment for _, solved in best)
    assert len(sampled) == 5 * bool(best)
    assert set(sampled) <= set(listed)


def check_activities(case, random, settings):
    activities = [QQ.one, *(QQ.convert(random.choice([-2, 3, 5])) for _ in range(3))]
    network = case.weighted([1, 2, 0, 3]).network
    in_turn = [activities[weight] for weight in network.weights + network.factors.weights]
    settings = replace(settings, join="direct") if len(network.domains.kinds) > 1 else settings
    positions = by_item(network.factors.weights, network.weights, components=0, others=0)
    valuation = ByActivity(QQ, activities, positions)
    table = contract(case.network, InRing(QQ), valuation, graph=case.graph, settings=settings)
    wanted = sum(prod(map(QQ.power, in_turn, sizes)) for _, sizes in case.solutions)
    assert table.entries.get((), 0) == wanted


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(100, 112))
def test_networks_with_many_solutions(seed, tmp_path):
    check(cases.arbitrary(seed), Random(seed), tmp_path)


@pytest.mark.thorough
@settings(max_examples=15)
@given(networks.networks(st.just(1)), st.integers(0, 2), st.integers(0, 10**6))
def test_degenerate_networks(network, totals, seed):
    network = replace(network, totals=min(totals, len(network)))
    graph, solutions = (
        Graph(range(len(network) - network.totals), ()),
        list(reference.every_solution(network)),
    )
    assert Counter(sum(sizes) for _, sizes in solutions) == networks.sizes_of_assignments(network)
    check(cases.Specimen("a network", network, graph, solutions), Random(seed))
