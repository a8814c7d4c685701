"""Every query against brute force: by each engine, join, decomposition and arithmetic."""

from collections import Counter
from fractions import Fraction
from itertools import product

import brute
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import MODES, graphs, mode
from networks import every_solution

from treejoin.solver import BranchDecomposition, Problem, sigma_rho, solve
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.model.graph import as_graph

SETS = {
    "none": [],
    "all": range(99),
    "0": [0],
    "1": [1],
    "0,1": [0, 1],
    "1,3": [1, 3],
    "1..": range(1, 99),
    "2..": range(2, 99),
    "0,2..": [0, *range(2, 99)],
    "odd": range(1, 99, 2),
    "1 mod 3": range(1, 99, 3),
}
WEIGHTS = st.sampled_from([0, 1, 1, 2, 3, -1, -2, Fraction(1, 2), Fraction(-5, 3)])


def check(graph, problem, found, weights=None, **options):
    """`found` lists the solutions. Each query must agree with them."""

    def size(solution):
        if not weights:
            return solution.size
        return sum(weights.get(item, 1) for item in solution.vertices | solution.edges)

    def ask(query, **more):
        return solve(graph, problem, query, weights=weights, **options, **more)

    sizes = dict(Counter(map(size, found)))
    for query, expected in brute.answers(sizes).items():
        result = ask(query)
        assert (result.exists, result.optimum, result.count) == expected, query
        if result.witness:
            chosen = set(result.witness.vertices), set(map(frozenset, result.witness.edges))
            same = [s for s in found if (s.vertices, s.edges) == chosen]
            assert same
            assert query == "exists" or result.optimum in map(size, same)
    ranked = sorted(sizes.items())
    assert list(ask("polynomial").sizes.items()) == ranked
    assert list(ask("polynomial", smallest=2).sizes.items()) == ranked[:2]
    assert list(ask("polynomial", largest=3).sizes.items()) == ranked[-3:]
    for query, best in [("marginals", None), ("marginals-min", min), ("marginals-max", max)]:
        kept = [s for s in found if not best or size(s) == best(sizes)]
        result = ask(query)
        assert result.count == len(kept)
        assert result.marginals == {v: sum(v in s.vertices for s in kept) for v in graph}
        for edge, count in (result.edge_marginals or {}).items():
            assert count == sum(frozenset(edge) in s.edges for s in kept)


@pytest.mark.thorough
@pytest.mark.parametrize("join", ["auto", "direct", "fast"])
@pytest.mark.parametrize("name", brute.SIGMA_RHO_NAMES)
def test_all_graphs_up_to_five_vertices(name, join):
    for graph in brute.all_graphs(5):
        for query, expected in brute.answers(brute.sizes(graph, name)).items():
            result = solve(graph, name, query, join=join)
            assert (result.exists, result.optimum, result.count) == expected, (query, graph.edges)


@pytest.mark.thorough
@pytest.mark.parametrize("how", MODES)
@settings(max_examples=25)
@given(graphs(), st.sampled_from(list(SETS)), st.sampled_from(list(SETS)), st.data())
def test_any_sets_on_any_decomposition(how, graph, sigma, rho, data):
    order = data.draw(st.permutations(range(len(graph))))
    tree = TreeDecomposition.from_order(as_graph(graph), order)
    if data.draw(st.booleans()):
        tree = BranchDecomposition.from_tree_decomposition(graph, tree)
    found = brute.sigma_rho_solutions(graph, SETS[sigma], SETS[rho])
    join = data.draw(st.sampled_from(["direct", "fast"])) if tree.width < 5 else "auto"
    with mode(how):
        check(graph, sigma_rho(sigma, rho), found, decomposition=tree, join=join)


@pytest.mark.thorough
@pytest.mark.parametrize(("how", "engine"), [*product(MODES, ["auto"]), ("small", "textbook")])
@settings(max_examples=25)
@given(graphs(7, 1), st.sampled_from([*brute.SIGMA_RHO_NAMES, "matching", "max-cut"]), st.data())
def test_weights_and_constraints(how, engine, graph, name, data):
    by_edges = name in ("matching", "max-cut")
    places = map(frozenset, graph.edges) if by_edges else graph
    weights = {place: data.draw(WEIGHTS) for place in places}
    some = st.lists(st.sampled_from(list(graph)), max_size=0 if by_edges else 1)
    require, forbid = data.draw(some), data.draw(some)
    found = [
        s
        for s in brute.solutions(graph, name)
        if s.vertices >= set(require) and s.vertices.isdisjoint(forbid)
    ]
    join = data.draw(st.sampled_from(["direct", "fast"])) if engine == "auto" else "auto"
    with mode(how):
        check(graph, name, found, weights, require=require, forbid=forbid, engine=engine, join=join)


@pytest.mark.parametrize("how", MODES)
@pytest.mark.parametrize("scale", [10**15, 2**61, 10**40])
def test_huge_weights_are_exact(how, scale):
    graph = nx.petersen_graph()
    weights = {v: scale + v * v % 7 for v in graph}
    totals = [sum(map(weights.get, s.vertices)) for s in brute.solutions(graph, "dominating-set")]
    with mode(how):
        assert solve(graph, "dominating-set", "min", weights=weights).optimum == min(totals)
        best = solve(graph, "dominating-set", "count-min", weights=weights)
        few = solve(graph, "dominating-set", "polynomial", weights=weights, smallest=3)
    assert (best.optimum, best.count) == (min(totals), totals.count(min(totals)))
    assert few.sizes == dict(sorted(Counter(totals).items())[:3])


@st.composite
def problems(draw):
    """Random rules on a table whose start is its unit: the problems that can be pruned."""
    base = sigma_rho(
        *draw(st.tuples(*[st.sampled_from(["all", "0", "1..", "0,1", "2..", "odd"])] * 2))
    )
    labels = base.table.labels
    pairs = [(a, b) for i, a in enumerate(labels) for b in labels[i:]]
    edge = draw(st.lists(st.sampled_from(pairs), min_size=2, max_size=5, unique=True))
    sizes = st.sampled_from([0, 0, 0, 1, 2, -1])
    return Problem(
        join=base.table,
        start=[labels[label] for label in base.start],
        edge=[(*pair, draw(st.sampled_from([0, 0, 0, 1]))) for pair in edge],
        accept={label: draw(sizes) for label in labels if draw(st.integers(0, 4))},
    )


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*change nothing")
@settings(max_examples=150)
@given(graphs(8, 4), problems(), st.data())
def test_pruning_keeps_the_optima_of_any_problem(graph, problem, data):
    weights = {v: data.draw(st.sampled_from([1, 1, 1, 2, 0, -1])) for v in graph}
    expected = brute.answers(solve(graph, problem, "polynomial", weights=weights).sizes)
    with mode("kernels"):
        for query in ("exists", "min", "max", "count-min", "count-max"):
            result = solve(graph, problem, query, weights=weights)
            assert (result.exists, result.optimum, result.count) == expected[query]


@st.composite
def any_problems(draw, graph):
    """Random starts, sizes of both signs, and factors on up to three vertices."""
    table = sigma_rho(
        draw(st.sampled_from(["0,1", "all"])), draw(st.sampled_from(["1..", "odd"]))
    ).table
    label, size = st.sampled_from(table.labels), st.sampled_from([0, 0, 1, -1, -3, 2])

    def choices(arity, most):
        rows = st.lists(st.tuples(*[label] * arity), min_size=1, max_size=most, unique=True)
        return [(*row, draw(size)) for row in draw(rows)]

    scopes = st.lists(st.sampled_from(list(graph)), min_size=1, max_size=3, unique=True)
    return Problem(
        join=table,
        start={v: draw(st.lists(label, min_size=2, unique=True)) for v in graph},
        accept={v: {a: draw(size) for a in table.labels[draw(st.integers(0, 1)) :]} for v in graph},
        factors=[(scope, choices(len(scope), 14)) for scope in draw(st.lists(scopes, max_size=3))],
    )


@pytest.mark.thorough
@pytest.mark.parametrize("how", MODES)
@given(st.integers(1, 4), st.data())
def test_any_factors_against_every_assignment(how, n, data):
    graph = nx.complete_graph(n)
    problem = data.draw(any_problems(graph))
    found = list(every_solution(problem.network(as_graph(graph))))
    with mode(how):
        for query, best in (("min", min), ("max", max)):
            optimum = best((size for size, _ in found), default=None)
            optimal = [vertices for size, vertices in found if size == optimum]
            assert solve(graph, problem, query).optimum == optimum
            marginals = solve(graph, problem, f"marginals-{query}").marginals
            assert marginals == {v: sum(v in vertices for vertices in optimal) for v in graph}


def test_joins_report_what_ran():
    tree = nx.balanced_tree(3, 3)
    direct, fast = (solve(tree, "dominating-set", join=join).joins for join in ("direct", "fast"))
    assert direct["fast"] == fast["direct"] == 0
    assert direct["direct"] == fast["fast"] > 0
