"""Bounds change no answer, and keep the tables of a wide graph small."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import MODES, mode
from networks import networks, primal_graph, sizes_of_assignments

from treejoin.solver import read_graph, sample, solutions, solve
from treejoin.solver.api.queries import forecast
from treejoin.solver.bounds import multipliers
from treejoin.solver.bounds.filter import BoundFilter
from treejoin.solver.contraction.questions import answer
from treejoin.solver.engine.forward import Forward
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings
from treejoin.solver.model.tuning import Tuning

TINY = MODES["kernels"]._replace(bounds=True, beam_entries=1, subproblem_entries=2)
SMALL = Tuning(
    large=True, bounds=True, beam_entries=3, subproblem_entries=10, tiny_pairs=8, thin_entries=3
)
WITHOUT = Tuning(large=True, bounds=False)
PROBLEMS = [
    ("dominating-set", "min"),
    ("independent-set", "max"),
    ("independent-dominating-set", "min"),
    ("total-dominating-set", "min"),
    ("matching", "max"),
    ("roman-domination", "min"),
    ("signed-domination", "min"),
]


@pytest.fixture
def passes(monkeypatch):
    """The passes that have filtered tables."""
    seen, run = [], Forward.run

    def recorded(self, *top):
        seen.extend([self] if self.table_filter else [])
        return run(self, *top)

    monkeypatch.setattr(Forward, "run", recorded)
    return seen


def with_and_without(ask, tuning=SMALL):
    with mode(tuning):
        found = ask()
    with mode(WITHOUT):
        return found, ask()


def weighted(seed, vertices=20):
    graph, draw = nx.gnm_random_graph(vertices, 2 * vertices, seed), random.Random(seed)
    scale = draw.choice([1, 4, 10**6])
    return graph, {item: draw.randint(-scale // 4, scale) for item in [*graph, *graph.edges]}


@pytest.mark.thorough
@settings(max_examples=120)
@given(networks(st.sampled_from([1, 1, 0, -2, 7, 10**9, 10**20])), st.sampled_from([0, 2]))
def test_any_network_agrees_with_brute_force(network, subproblem_entries):
    sizes, tuning = (
        sizes_of_assignments(network),
        TINY._replace(subproblem_entries=subproblem_entries),
    )

    def outcome(query):
        question, limits = QUERIES[query], Settings(1 << 30, tuning=tuning)
        return answer(network, primal_graph(network), question, limits)

    assert outcome("min").optimum == min(sizes, default=None)
    assert outcome("count-max").count == sizes.get(max(sizes, default=None), 0)
    assert outcome("exists").exists == bool(sizes)


@pytest.mark.thorough
@pytest.mark.parametrize(("problem", "query"), PROBLEMS)
def test_optima_and_their_counts_are_those_without_bounds(problem, query, passes):
    for seed in range(3):
        graph, weights = weighted(seed, 14 if problem == "signed-domination" else 20)

        def ask(graph=graph, weights=weights if seed else None):
            counted = solve(graph, problem, f"count-{query}", weights=weights)
            return solve(graph, problem, query, weights=weights).optimum, counted.count

        found, expected = with_and_without(ask)
        assert found == expected
    assert any(forward.table_filter.has_cut for forward in passes)


@pytest.mark.parametrize("junk", [np.nan, 1e300, 3.0])
def test_any_multipliers_give_the_right_answer(junk, monkeypatch, passes):
    def ascend(*arguments):
        arguments[-3][:] = junk * np.random.default_rng(0).normal(size=arguments[-3].shape) / 1e3

    monkeypatch.setattr(multipliers, "ascend", ascend)
    with mode(SMALL), np.errstate(all="ignore"):
        found = solve(nx.dodecahedral_graph(), "dominating-set", "count-min")
    assert (found.optimum, found.count) == (6, 10)
    assert passes


@pytest.mark.thorough
@pytest.mark.parametrize("tuning", [SMALL, SMALL._replace(slices=3, residues=True)])
def test_listing_sampling_and_marginals_see_every_optimum(tuning, passes):
    graph = nx.dodecahedral_graph()

    def ask():
        return Counter(
            frozenset(solution.vertices) for solution in solutions(graph, "dominating-set", "min")
        )

    found, expected = with_and_without(ask, tuning)
    assert found == expected
    with mode(tuning):
        drawn = sample(graph, "dominating-set", "min", number=30, seed=1)
        marginals = solve(graph, "dominating-set", "marginals-min").marginals
    assert {frozenset(solution.vertices) for solution in drawn} <= set(expected)
    assert marginals == Counter(vertex for solution in expected for vertex in solution)
    assert passes


@pytest.mark.thorough
def test_a_witness_is_found_in_recomputed_tables(passes):
    graph = nx.grid_2d_graph(7, 60)
    found, expected = with_and_without(
        lambda: solve(graph, "dominating-set", memory="1M").optimum,
        SMALL._replace(beam_entries=100),
    )
    assert found == expected
    assert any(len(forward._segments) > 2 for forward in passes)


@pytest.mark.thorough
def test_a_beam_that_heeds_its_siblings_gets_through_more_often(passes, monkeypatch):
    def gets_through(seed):
        passes.clear()
        with mode(SMALL._replace(beam_entries=16)):
            solve(nx.random_regular_graph(3, 90, seed), "independent-set", "max")
        return passes[0].sizes[-1] > 0

    heeding = sum(map(gets_through, range(8)))
    monkeypatch.setattr(BoundFilter, "note", lambda *_: None)
    assert heeding > sum(map(gets_through, range(8)))


@pytest.mark.thorough
def test_a_beam_may_leave_a_subtree_without_entries(passes):
    graph = nx.gnm_random_graph(6, 12, 104)
    with mode(SMALL._replace(beam_entries=1, subproblem_entries=2, tiny_pairs=4, thin_entries=0)):
        found = solve(graph, "independent-set", "max").optimum
    assert found == max(map(len, nx.find_cliques(nx.complement(graph))))
    assert passes


def test_a_quick_run_goes_without(passes):
    assert solve(nx.grid_2d_graph(9, 9), "dominating-set").optimum == 20
    assert not passes


@pytest.mark.thorough
def test_a_wide_graph_runs_whole_in_less_memory_than_its_tables_would_need(shared, passes):
    graph = read_graph(shared / "corpus/graphs/named-biggs-smith.gr")
    assert forecast(graph, "dominating-set", memory="300M").tasks == 1
    passes.clear()  # Those of the pilot run.
    assert solve(graph, "dominating-set", memory="300M").optimum == 28
    assert len({forward.stepper for forward in passes}) == 1
