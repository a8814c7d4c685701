"""Every sum is one contraction, so every sum takes the same options."""

import inspect
import json
import operator
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from itertools import product
from multiprocessing import get_context
from types import SimpleNamespace
from typing import Any, get_args

import networkx as nx
import pytest
import sympy
from checkout import ROOT
from modes import MODES, mode
from networkx.algorithms.approximation import treewidth_min_degree
from table_cases import COMPLEX, FIBONACCI, quotient_ring, rebased

from treejoin import solver
from treejoin.algebra import QQ, ZZ
from treejoin.solver import (
    InputError,
    Problem,
    chromatic_polynomial,
    flow_polynomial,
    forecast,
    partition_function,
    reliability,
    solve,
    tutte_polynomial,
)
from treejoin.solver.contraction.contract import contract
from treejoin.solver.contraction.job import Job
from treejoin.solver.contraction.semirings import CountsBySize, InRing
from treejoin.solver.engine.valuations import BySize
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.network import Network
from treejoin.solver.model.question import QUERIES, Query
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.problems import resolve_problem

GRAPH = nx.petersen_graph()
SIGNED = str(ROOT / "examples" / "inclusion-exclusion.toml")
X, Y = sympy.symbols("x y")
DIVIDED = Tuning(large=True, residues=True, slices=3)


def with_table(table):
    first, *_, last = table.labels
    edge = [(first, last, 1, Fraction(-2, 3)), (last, last, 0, 2)]
    return Problem(join=table, start=[last], edge=edge, accept={first: (1, 3), last: (0, -1)})


def dominating_polynomial(graph):
    subsets = (
        {v for v, x in zip(graph, xs, strict=True) if x}
        for xs in product((0, 1), repeat=len(graph))
    )
    return Counter(len(chosen) for chosen in subsets if nx.is_dominating_set(graph, chosen))


SUMS = {
    "signs": lambda **options: solve(GRAPH, SIGNED, "polynomial", **options).sizes,
    "combinations": lambda **options: solve(GRAPH, with_table(FIBONACCI), **options).count,
    "fractions": lambda **o: partition_function(GRAPH, SIGNED, Fraction(1, 3), QQ, **o),
    "symbols": lambda **o: partition_function(GRAPH, "independent-set", X / 2, sympy.QQ[X], **o),
    "tutte": lambda **options: tutte_polynomial(GRAPH, **options),
    "tutte at": lambda **options: tutte_polynomial(GRAPH, (Fraction(1, 2), -3), **options),
    "chromatic": lambda **options: chromatic_polynomial(nx.barbell_graph(4, 2), **options),
    "flow": lambda **options: flow_polynomial(GRAPH, **options),
    "two terminals": lambda **options: reliability(GRAPH, None, [0, 7], **options),
}


@pytest.mark.thorough
@pytest.mark.parametrize("tuning", [Tuning(), DIVIDED], ids=["whole", "divided"])
@pytest.mark.parametrize("name", SUMS)
def test_every_sum_takes_threads_executors_and_checkpoints(name, tuning, tmp_path, monkeypatch):
    total, fractions = SUMS[name], []
    expected = total()
    with mode(tuning), ThreadPoolExecutor(2) as pool:
        assert total(workers=2, memory="64M", progress=fractions.append) == expected
        assert total(executor=pool, checkpoint=tmp_path) == expected
        run = Job.run
        counts_trees = name == "tutte"  # That small count is not stored.

        def only_trees(job, *rest):
            assert counts_trees and job.semiring.ring == ZZ
            return run(job, *rest)

        monkeypatch.setattr(Job, "run", only_trees)
        assert total(checkpoint=tmp_path) == expected
    assert fractions == sorted(fractions)
    assert 0 < fractions[-1] <= 1


@pytest.mark.parametrize("name", sorted(SUMS.keys() - {"chromatic"}))
def test_every_sum_takes_a_decomposition(name):
    assert SUMS[name](decomposition=treewidth_min_degree(GRAPH)) == SUMS[name]()
    with pytest.raises(InputError, match="no bag"):
        SUMS[name](decomposition=treewidth_min_degree(nx.path_graph(10)))


@pytest.mark.thorough
def test_tasks_can_be_sent_to_another_process():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        for name in "combinations", "symbols", "tutte":
            assert SUMS[name](executor=pool) == SUMS[name]()


def test_a_checkpoint_is_not_taken_for_other_values(tmp_path):
    partition_function(GRAPH, "matching", 2, checkpoint=tmp_path / "a")
    reliability(GRAPH, "1/2", checkpoint=tmp_path / "b")
    solve(GRAPH, with_table(FIBONACCI), checkpoint=tmp_path / "c")
    for other in (
        lambda: partition_function(GRAPH, "matching", 3, checkpoint=tmp_path / "a"),
        lambda: solve(GRAPH, "matching", "count", checkpoint=tmp_path / "a"),
        lambda: reliability(GRAPH, "1/3", checkpoint=tmp_path / "b"),
        lambda: solve(GRAPH, with_table(COMPLEX), checkpoint=tmp_path / "c"),
    ):
        with pytest.raises(InputError, match="another graph, problem or query"):
            other()


def test_elements_that_cannot_be_stored_are_refused_before_the_work(tmp_path):
    ring = SimpleNamespace(zero=0, one=1, add=operator.add, mul=operator.mul)
    with pytest.raises(InputError, match="a checkpoint can store"):
        partition_function(GRAPH, "matching", 2, ring, checkpoint=tmp_path / "new")
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("problem", "query", "options", "digest"),
    [
        ("dominating-set", "count", {}, "abbf7317da8b6bc9"),
        ("matching", "max", {"weights": {(0, 1): 5}}, "16231d649b6676b4"),
        ("roman-domination", "polynomial", {"require": [3]}, "8b52a36189d111ba"),
        ("bisection", "marginals-min", {}, "3cec7340cb89ffd0"),
        ("longest-cycle", "count-max", {}, "9f237b90e89ac73a"),
    ],
)
def test_the_fingerprints_of_checkpoints_are_frozen(problem, query, options, digest, tmp_path):
    solve(GRAPH, problem, query, checkpoint=tmp_path, **options)
    assert json.loads((tmp_path / "treejoin-plan.json").read_text())["run"].startswith(digest)


@pytest.mark.thorough
@pytest.mark.parametrize("tuning", MODES)
@pytest.mark.parametrize("table", [FIBONACCI, rebased(quotient_ring(0, 0, 1), 3)], ids=["2", "3"])
def test_tables_with_combinations_agree_with_the_textbook(table, tuning):
    graph, problem = nx.complete_bipartite_graph(3, 3), with_table(table)
    for query, field in ("polynomial", "sizes"), ("marginals", "marginals"):
        expected = getattr(solve(graph, problem, query, engine="textbook"), field)
        for join in "direct", "fast":
            with mode(tuning):
                assert getattr(solve(graph, problem, query, join=join), field) == expected


def test_the_best_few_sizes_are_those_that_do_not_cancel():
    expected = dominating_polynomial(GRAPH)
    assert solve(GRAPH, SIGNED, "polynomial", smallest=2).sizes == {3: expected[3], 4: expected[4]}
    assert solve(GRAPH, SIGNED, "polynomial", largest=2).sizes == {9: 10, 10: 1}


def test_activities_and_coefficients_multiply():
    expected = sum(n * Fraction(1, 3) ** size for size, n in dominating_polynomial(GRAPH).items())
    assert SUMS["fractions"]() == expected


def test_signs_need_no_more_memory_than_their_tables():
    grid = nx.grid_2d_graph(8, 8)
    assert forecast(grid, SIGNED, memory="4M").memory <= 4 << 20
    assert solve(grid, SIGNED, memory="4M").count == solve(grid, "dominating-set", "count").count


def test_a_table_over_a_row_is_no_wider_than_the_grid():
    grid = as_graph(nx.grid_2d_graph(9, 4))
    network, row = resolve_problem("independent-set").network(grid), [16, 17, 18, 19]
    table = contract(network, CountsBySize(network, QUERIES["count"]), BySize(), row, graph=grid)
    assert (table.vertices, table.width, len(table.entries)) == (tuple(row), 4, 8)
    total = sum(sum(terms.values()) for terms in table.entries.values())
    assert total == solve(grid, "independent-set", "count").count


def test_a_boundary_vertex_without_factors_is_left_to_the_next_network():
    graph = as_graph(nx.disjoint_union(nx.path_graph(2), nx.empty_graph(1)))
    network = resolve_problem("total-dominating-set").network(graph)
    table = contract(network, CountsBySize(network, QUERIES["polynomial"]), BySize(), [2])
    assert (table.vertices, table.entries) == ((), {(): {2: 1}})


def independent_sets_of_a_path(order):
    return resolve_problem("independent-set").network(as_graph(nx.path_graph(order)))


def test_a_glued_table_keeps_its_counts():
    path = independent_sets_of_a_path(5)
    table = contract(path, CountsBySize(path, QUERIES["polynomial"]), BySize(), [4])
    rest = Network.of([path.domains[4]], [table.factor([0])])
    whole = contract(rest, CountsBySize(rest, QUERIES["polynomial"]), BySize())
    assert whole.entries == {(): {0: 1, 1: 5, 2: 6, 3: 1}}


def test_contract_refuses_what_it_would_misread():
    path = independent_sets_of_a_path(3)
    counts = CountsBySize(path, QUERIES["count"])
    halved = Problem("half", ["0"], [["0"]], ["0"], [("0", "0")], {"0": (0, Fraction(1, 2))})
    for complaint, *arguments in [
        ("PackedSemiring", path, QQ, BySize()),
        ("only minimises", path, CountsBySize(path, QUERIES["count-max"]), BySize()),
        ("has no size", path, InRing(QQ), BySize() * BySize()),
        ("integer coefficients", halved.network(as_graph(nx.path_graph(3))), counts, BySize()),
        *(("distinct vertices", path, counts, BySize(), bad) for bad in ([-1], [3], [1, 1])),
    ]:
        with pytest.raises(InputError, match=complaint):
            contract(*arguments)
    with pytest.raises(InputError, match="such as QQ"):
        partition_function(nx.path_graph(3), halved, 1)


@pytest.mark.parametrize("engine", ["auto", "textbook"])
def test_the_one_best_size_survives_cancelling(engine):
    assert solve(GRAPH, SIGNED, "polynomial", smallest=1, engine=engine).sizes == {3: 10}
    assert solve(GRAPH, SIGNED, "polynomial", largest=1, engine=engine).sizes == {10: 1}


def test_options_that_only_cut_and_count_heeds_are_reported(tmp_path):
    tree = nx.balanced_tree(2, 3)
    for option in {"join": "fast"}, {"seed": 1}:
        with pytest.warns(UserWarning, match="changes nothing"):
            solve(tree, "longest-path", **option)
    options = {"connectivity": "cut-and-count", "checkpoint": tmp_path}
    assert solve(tree, "longest-path", seed=1, **options).optimum == 6
    with pytest.raises(InputError, match="another seed"):
        solve(tree, "longest-path", seed=2, **options)


FUNCTIONS = [f for f in map(vars(solver).get, solver.__all__) if inspect.isfunction(f)]
SUMMING = [f for f in FUNCTIONS if not f.__name__.startswith(("read", "sigma"))]


@pytest.mark.parametrize("function", SUMMING, ids=lambda function: function.__name__)
def test_a_misspelt_option_gets_the_nearest_name(function):
    resources = "decomposition memory workers executor checkpoint progress time_limit"
    assert inspect.signature(function).parameters.keys() >= set(resources.split())
    with pytest.raises(InputError, match="unknown option 'timelimit'; did you mean 'time_limit'"):
        function(GRAPH, timelimit=5)


def test_no_public_parameter_is_untyped():
    for function in *FUNCTIONS, solver.BranchDecomposition.__init__:
        for name, parameter in inspect.signature(function).parameters.items():
            assert parameter.annotation not in (Any, "Any"), (function, name)
    assert set(get_args(Query)) == set(QUERIES)


@pytest.mark.parametrize(
    "command",
    [
        "enumerate grid:5x5 --problem dominating-set",
        "sample grid:5x5 --problem dominating-set --query min",
        "polynomial grid:5x5 tutte",
        "polynomial grid:5x5 reliability --at 1/2",
        f"solve grid:5x5 --problem {SIGNED}",
    ],
)
def test_every_command_that_sums_has_a_plan(run, command):
    found = json.loads(run(f"{command} --plan --json"))
    assert (found["width"], found["tasks"] > 0, found["memory"] > 0) == (5, True, True)


def test_the_polynomial_command_takes_the_resource_options(run, tmp_path):
    (tmp_path / "p.td").write_text(run("decompose petersen --effort 0"))
    options = "--td p.td --checkpoint saved --workers 2 --memory 1G"
    assert run(f"polynomial petersen tutte --at 1,1 {options}") == "2000\n"
    assert list((tmp_path / "saved").rglob("treejoin-task-*"))
