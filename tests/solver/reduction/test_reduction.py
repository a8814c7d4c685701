"""A reduced problem has independent labels, and the same size polynomial on every graph."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest
import sympy
from random_tables import random_lists, sizes_by_definition

from treejoin.algebra import InputError, LimitError, compile_table
from treejoin.solver import Problem, forecast, solve
from treejoin.solver.api import queries
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.files import problem_text
from treejoin.solver.reduction import least, steps
from treejoin.solver.reduction.least import LabelReduction

GRAPHS = [nx.empty_graph(1), nx.path_graph(3), nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])]
BUILT_IN = {"irredundant-set": 6, "minimal-dominating-set": 6, "semitotal-domination": 5}


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(60))
def test_random_tables_keep_their_polynomials_and_their_files_read_back(seed):
    lists = random_lists(random.Random(seed), signed=seed % 2)
    reduced = Problem(**lists).reduced()
    read_back = Problem.parse(problem_text(reduced))
    for graph in GRAPHS:
        assert solve(graph, read_back, "polynomial").sizes == sizes_by_definition(graph, **lists)
    assert len(reduced.reduced().table) == len(reduced.table) <= 4


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_built_in_definitions_reach_their_bases(name):
    problem = resolve_problem(name)
    reduced = problem.reduced()
    assert len(reduced.table) == compile_table(reduced.table).rank == BUILT_IN[name]
    options = (*reduced.start_choices, *reduced.edge, *reduced.accept)
    assert reduced.table.is_plain and {option.coefficient for option in options} <= {1, -1}
    assert list(reduced.combinations) == list(reduced.table.labels)
    rows = [
        [terms.get(a, 0) for a in problem.table.labels] for terms in reduced.combinations.values()
    ]
    assert sympy.Matrix(rows).rank() == BUILT_IN[name]


@pytest.mark.parametrize(
    ("name", "base"),
    [("upper-domination", 6), ("mixed-domination", 5), ("semitotal-domination", 5)],
)
def test_the_shared_targets(shared, name, base):
    problem = Problem.read(shared / f"tables/reducible/{name}.toml")
    assert compile_table(problem.reduced().table).rank == base < len(problem.table)


def test_each_label_is_accepted_as_its_combination_is():
    problem = resolve_problem("irredundant-set")
    reduced, table = problem.reduced(), problem.table
    for position, terms in enumerate(reduced.combinations.values()):
        old, new = Counter(), Counter()
        for way in problem.accept:
            old[way.size] += terms.get(table.labels[way.label], 0)
        for way in reduced.accept:
            new[way.size] += way.coefficient * (way.label == position)
        assert old == new


def irredundant_sizes(graph, weights):
    def is_irredundant(chosen):
        closed = {v: {v, *graph[v]} for v in graph}
        return all(any(closed[u] & chosen == {v} for u in closed[v]) for v in chosen)

    sets = (set(s) for size in range(len(graph) + 1) for s in combinations(graph, size))
    return Counter(sum(weights[v] for v in s) for s in sets if is_irredundant(s))


def labels_that_run(monkeypatch, *arguments, **options):
    seen, choose = [], queries.engine_for

    def noting(name, instance, *others):
        seen.append(len(instance.network.domains[0].table))
        return choose(name, instance, *others)

    monkeypatch.setattr(queries, "engine_for", noting)
    return solve(*arguments, **options), seen[0]


def test_weighted_counts_run_on_the_reduced_table(monkeypatch):
    graph, weights = nx.petersen_graph(), {v: v % 4 - 1 for v in range(10)}
    result, labels = labels_that_run(
        monkeypatch, graph, "irredundant-set", "polynomial", weights=weights
    )
    assert (result.sizes, labels) == (irredundant_sizes(graph, weights), 6)


@pytest.mark.parametrize(
    ("order", "query", "options"),
    [
        (5, "max", {}),
        (5, "count-max", {}),
        (5, "marginals", {}),
        (5, "polynomial", {"largest": 1}),
        (5, "count", {"require": [0]}),
        (5, "count", {"engine": "textbook"}),
        (5, "count", {"checkpoint": "folder"}),
        (600, "count", {}),
    ],
)
def test_other_runs_keep_the_stated_table(monkeypatch, tmp_path, order, query, options):
    monkeypatch.chdir(tmp_path)
    graph = nx.path_graph(order)
    assert labels_that_run(monkeypatch, graph, "irredundant-set", query, **options)[1] == 10


@pytest.mark.parametrize("ask", [solve, forecast])
def test_too_many_sizes_get_advice_that_works(ask):
    graph, weights = nx.path_graph(2), {0: 1, 1: 10**9}
    with pytest.raises(LimitError, match="Ask for the best few"):
        ask(graph, "irredundant-set", "polynomial", weights=weights)
    ask(graph, "irredundant-set", "polynomial", weights=weights, largest=2)


def test_a_table_that_does_not_shrink_stays_as_it_is():
    problem = resolve_problem("dominating-set")
    reduced = problem.reduced()
    assert (reduced.table, reduced.query) == (problem.table, "min")
    assert reduced.combinations["out_1"] == {"out_1": 1}


def test_a_label_with_several_sizes_has_a_file():
    free = Problem.parse("""[vertex]
    choose = { x = [0, 1, 2], y = [0, 1] }
    size = "x[v]"
    [edge]
    choose = { e = [0, 1] }
    size = "e[u, v]" """)
    text = problem_text(free.reduced())
    assert "[[0, 2], [1, 2], [2, 2]]" in text
    z = sympy.Symbol("z")
    wanted = sympy.Poly((2 + 2 * z + 2 * z**2) ** 2 * (1 + z)).all_coeffs()[::-1]
    for engine in "auto", "textbook":
        found = solve(nx.path_graph(2), Problem.parse(text), "polynomial", engine=engine)
        assert found.sizes == dict(enumerate(wanted))
    with pytest.raises(InputError, match=r"line 8: accept: the size 1 is listed twice"):
        Problem.parse(text.replace("[2, 2]", "[1, 3]"))


@pytest.mark.parametrize("sizes", [[], [0, 1, 2], [[1]], [[1, 1], [2]], [[1, 1], 2], [[1, 1, 1]]])
def test_a_faulty_list_of_sizes_is_shown_the_right_form(sizes):
    table = {"labels": ["a"], "join": [["a"]], "start": ["a"]}
    for edge, accept in (sizes, 0), (0, sizes):
        with pytest.raises(InputError, match=r"or a list of \[size, coefficient\] pairs"):
            Problem(**table, edge=[("a", "a", edge)], accept={"a": accept})


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("hamiltonian-cycle", "more than a pair"),
        ("triangle-partition", "more than a pair"),
        ("bisection", r"\[graph\]"),
        ("feedback-vertex-set", r"\[subgraph\]"),
        ("paired-domination", "hidden"),
        ("kernel", "directions"),
        ("minimal-roman-domination", "whole solutions"),
        ("identifying-code", "on each graph"),
        ("capacitated-domination", "capacity"),
    ],
)
def test_what_one_table_does_not_state_is_refused(name, reason):
    with pytest.raises(InputError, match=reason):
        resolve_problem(name).reduced()


def test_each_part_of_a_map_is_checked():
    projection = LabelReduction.of(resolve_problem("irredundant-set").as_linear()).maps[-1]
    target = projection.target
    assert projection.preserves_sums()
    products = [list(row) for row in target.algebra.products]
    products[1][1] = {}
    faults = [
        {"start": {0: 1}},
        {"edge": {0: target.edge[0] | {(0, 0): 2}}},
        {"edge": {1: target.edge[0]}},
        {"accept": {0: target.accept[1], 1: target.accept[0]}},
        {"algebra": replace(target.algebra, products=products)},
    ]
    for fault in faults:
        assert not projection._replace(target=replace(target, **fault)).preserves_sums()


def test_a_wrong_step_is_not_returned(monkeypatch):
    def without_signs(problem):
        if found := steps.quotient(problem):
            step, kept = found
            edge = {0: {pair: abs(x) for pair, x in step.target.edge[0].items()}}
            return step._replace(target=replace(step.target, edge=edge)), kept

    monkeypatch.setattr(least, "quotient", without_signs)
    with pytest.raises(AssertionError, match="failed its check"):
        resolve_problem("irredundant-set").reduced()


def test_a_multiple_of_the_prime_is_not_taken_for_zero():
    both = {"join": [["a", None], [None, "b"]], "start": ["a", "b"], "edge": [("a", "b")]}
    problem = Problem(labels=["a", "b"], accept={"a": 0, "b": (0, 2**31 - 1)}, **both)
    assert len(problem.reduced().table) == 2
