"""A single sum gets its table directly, and is held in the values. Neither changes an answer."""

from concurrent.futures import ThreadPoolExecutor
from random import Random
from weakref import ref

import networkx as nx
import pytest
from modes import MODES, mode
from stated import brute_force, key, sizes

from treejoin.algebra.packed.by_total import SizesByTotal
from treejoin.algebra.tables.grids import SumTable, grid
from treejoin.solver import Problem, forecast, solve
from treejoin.solver.definitions.derivation import constraints
from treejoin.solver.model.graph import as_graph

CONDITIONS = [
    "{} <= {}",
    "{} >= {}",
    "{} == {}",
    "{} != {}",
    "3 <= {} <= {}",
    "{} in (2, 5, {})",
    "abs({} - {}) > 2",
]
VERTICES = '[vertex]\nchoose = { x = [0, 1] }\nsize = "gain[v] * x[v]"\n'
PROBLEMS = [
    (VERTICES + 'require = "x[v] or any(x[u] for u in N(v))"', "sum(cost[v] * x[v] for v in V)"),
    (VERTICES, "sum(cost[v] for v in V if x[v] or any(x[u] for u in N(v)))"),
    (VERTICES + '[edge]\nsize = "x[u] != x[v]"', "sum((cost[v] - 3) * x[v] for v in V)"),
    (VERTICES, "sum(cost[u] + cost[v] for u, v in E if x[u] != x[v])"),
    (
        VERTICES + '[subgraph]\nvertices = "x[v]"\nrequire = "components <= 2"\nsize = 2',
        "sum(cost[v] * x[v] for v in V)",
    ),
    (
        VERTICES,
        "sum(x[v] for v in V) % 2 == 0 and sum(cost[v] * x[v] for v in V)",
    ),
]


def example(seed, order, most_cost):
    random = Random(seed)
    graph = nx.gnp_random_graph(order, random.choice([0.2, 0.5]), seed)
    for data in graph.nodes.values():
        data.update(cost=random.randint(0, most_cost), gain=random.choice([-3, -1, 1, 2, 5]))
    text, total = PROBLEMS[seed % len(PROBLEMS)]
    condition = random.choice(CONDITIONS)
    if " and " in total:
        condition = random.choice(CONDITIONS[:4])
    condition = condition.format(total, random.randint(1, order * most_cost // 2))
    return graph, f'{text}\n[graph]\nrequire = "{condition}"'


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:problem chooses no vertices")
@pytest.mark.parametrize("seed", range(36))
def test_a_total_in_the_values_gives_the_defined_answers(seed):
    graph, text = example(seed, order=7, most_cost=6)
    solutions, problem = brute_force(text, graph), Problem.parse(text)
    weights = dict.fromkeys(graph, [1, 1 << 40, -3][seed // 6 % 3])
    wanted, size_of = sizes(solutions, weights), {key(s.values): s.size(weights) for s in solutions}
    for name, tuning in MODES.items():
        with mode(tuning._replace(total_labels=0, slices=3 if name == "residues" else 1)):
            assert solve(graph, problem, "count").count == len(solutions)
            assert solve(graph, problem, "exists").exists == bool(solutions)
            for query, best in ("min", min), ("max", max):
                found = solve(graph, problem, query, weights=weights)
                assert found.optimum == best(wanted, default=None)
                assert not wanted or size_of[key(found.witness.values)] == found.optimum


@pytest.mark.parametrize("seed", range(18))
def test_a_single_sum_gets_the_table_of_the_general_construction(seed, monkeypatch):
    """Checkpoints depend on the order of the labels."""

    def domains():
        network = Problem.parse(text).network(as_graph(graph))
        return [(d.table.cells, *d[1:]) for d in network.domains], list(network.factors)

    graph, text = example(seed, order=31, most_cost=3)
    direct = domains()
    monkeypatch.setattr(constraints, "MOST_COUNTS", 0)
    assert direct == domains()


def test_sums_that_no_edges_tell_apart_need_no_labels():
    graph = nx.empty_graph(60)
    nx.set_node_attributes(graph, {v: 1 if v < 50 else 1000 for v in graph}, "cost")
    text = '[vertex]\nchoose = { x = [0, 1] }\n[graph]\nrequire = "%s"'
    problem = Problem.parse(text % "sum(cost[v] * x[v] for v in V) <= 2900")
    assert len(problem.network(as_graph(graph)).domains[-1].table) == 3


@pytest.mark.thorough
@pytest.mark.parametrize("options", [{}, {"memory": "2M"}, {"workers": 2}], ids=str)
def test_a_long_budget_agrees_with_the_knapsack_recurrence(options, monkeypatch):
    random, path = Random(0), nx.path_graph(300)
    free, blocked = {0: 0}, {}
    for data in path.nodes.values():
        data.update(cost=(cost := random.randint(1, 20)), gain=(gain := random.randint(1, 99)))
        taken = {spent + cost: best + gain for spent, best in free.items() if spent + cost <= 700}
        free = {s: max(free.get(s, 0), blocked.get(s, 0)) for s in {*free, *blocked}}
        blocked = taken
    problem = Problem.parse(
        VERTICES + '[edge]\nrequire = "not (x[u] and x[v])"\n'
        '[graph]\nrequire = "sum(cost[v] * x[v] for v in V) <= 700"'
    )
    monkeypatch.setattr(SumTable, "cells", None)  # No step may take time for each cell in Python.
    monkeypatch.setattr(SizesByTotal, "unpack", spy(SizesByTotal.unpack, calls := []))
    with ThreadPoolExecutor(1) as executor:
        found = solve(path, problem, "max", executor=executor, **options)
    assert found.optimum == max([*free.values(), *blocked.values()]) and calls


@pytest.mark.thorough
def test_a_table_too_large_to_compile_is_joined_directly():
    graph = nx.random_regular_graph(3, 60, seed=0)
    nx.set_node_attributes(graph, {v: 1 + v % 30 for v in graph}, "cost")
    text = '[vertex]\nchoose = { x = [0, 1] }\nsize = "any(x[u] for u in N(v))"\n[graph]\n'
    problem = Problem.parse(text + 'require = "sum(cost[v] * x[v] for v in V) <= 400"')
    assert forecast(graph, problem, "count-max").seconds > 1


@pytest.mark.thorough
def test_sizes_that_are_multiples_give_the_answers_of_weights():
    graph = nx.random_regular_graph(3, 40, seed=0)
    nx.set_node_attributes(graph, {v: v - 5 for v in graph}, "gain")
    stated, doubled = Problem.parse(PROBLEMS[0][0]), dict.fromkeys(graph, 2)
    gains = {v: 2 * gain for v, gain in graph.nodes(data="gain")}
    for query in "min", "max", "count-min", "polynomial":
        a = solve(graph, stated, query, weights=doubled)
        b = solve(graph, "dominating-set", query, weights=gains)
        assert (a.optimum, a.count, a.sizes) == (b.optimum, b.count, b.sizes)


def test_a_sweep_over_budgets_keeps_few_grids():
    tables = [SumTable(range(cap), range(cap), [*range(cap), -1]) for cap in range(1, 41)]
    grids = [ref(grid(table)) for table in tables]
    assert sum(kept() is not None for kept in grids) <= 8


def spy(function, calls):
    return lambda *arguments: calls.append(arguments) or function(*arguments)


def test_a_sum_that_no_count_satisfies_has_a_table_without_labels():
    # At a leaf, -1 and one neighbour never add up to 1.
    found = solve(nx.star_graph(3), "signed-domination", "polynomial")
    assert found.sizes == {4: 1}
