"""What listing and sampling share with `solve`."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import wraps
from multiprocessing import get_context

import brute
import networkx as nx
import pytest
from modes import mode

from treejoin.solver import (
    InputError,
    sample,
    solutions,
    solve,
)
from treejoin.solver.contraction.job import Job
from treejoin.solver.model.tuning import Tuning

GRID, PROBLEM = nx.grid_2d_graph(3, 4), "dominating-set"
SLICED = Tuning(slices=4)


@pytest.fixture
def tasks_run(monkeypatch):
    seen, run = [], Job.run
    recorded = wraps(run)(lambda job, task, *rest: seen.append(task) or run(job, task, *rest))
    monkeypatch.setattr(Job, "run", recorded)
    return seen


def sets(witnesses):
    return [frozenset(witness.vertices) for witness in witnesses]


def wanted(query):
    found = [solution.vertices for solution in brute.solutions(GRID, PROBLEM)]
    least = min(map(len, found))
    return [chosen for chosen in found if not query or len(chosen) == least]


@pytest.mark.parametrize("query", [None, "min"])
def test_slices_list_each_solution_once(query, tasks_run):
    fractions = []
    with mode(SLICED):
        listed = sets(solutions(GRID, PROBLEM, query, progress=fractions.append))
    assert Counter(listed) == Counter(wanted(query))
    assert len(tasks_run) == 4
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


def test_slices_are_sampled_in_proportion(tasks_run):
    expected, each = wanted("min"), 60
    with mode(SLICED):
        drawn = Counter(sets(sample(GRID, PROBLEM, "min", each * len(expected), seed=7)))
    statistic, freedom = (
        sum((drawn[solution] - each) ** 2 / each for solution in expected),
        len(expected) - 1,
    )
    assert drawn.keys() == set(expected)
    assert statistic < freedom + 4 * (2 * freedom) ** 0.5
    assert len(tasks_run) == 4


@pytest.mark.thorough
@pytest.mark.parametrize(
    "draw",
    [
        lambda **how: sets(solutions(GRID, PROBLEM, "min", **how)),
        lambda **how: sets(sample(GRID, PROBLEM, number=9, seed=3, **how)),
    ],
)
def test_executors_and_checkpoints_draw_the_same(draw, tmp_path, tasks_run):
    with mode(SLICED), ProcessPoolExecutor(1, get_context("spawn")) as pool:
        here, fractions = draw(), []
        tasks_run.clear()
        assert draw(executor=pool, checkpoint=tmp_path, progress=fractions.append) == here
        assert draw(checkpoint=tmp_path) == here
    assert not tasks_run
    assert fractions == [0.25, 0.5, 0.75, 1]


def test_a_listings_checkpoint_is_not_taken_for_counts(tmp_path):
    next(solutions(GRID, PROBLEM, "min", checkpoint=tmp_path))
    with pytest.raises(InputError, match="another graph, problem or query"):
        solve(GRID, PROBLEM, "count-min", checkpoint=tmp_path)
