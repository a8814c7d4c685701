"""Published values, large graphs and awkward ones."""

import json
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from modes import mode

from treejoin.solver import InputError, LimitError, read_graph, sigma_rho, solve
from treejoin.solver.model.tuning import Tuning

GRID_10_DOMINATING_SETS = 48225130114674924906540348115


def corpus(shared, widths):
    for name, facts in json.loads((shared / "corpus/answers.json").read_text()).items():
        if facts.get("width") in widths:
            yield next((shared / "corpus").glob(f"*/{name}")), facts


def check_optima(path, facts):
    graph = read_graph(path)
    if "min-dominating-set" in facts:
        found = solve(graph, "dominating-set").witness.vertices
        assert nx.is_dominating_set(graph, found)
        assert len(found) == facts["min-dominating-set"], path.name
    if "max-independent-set" in facts:
        found = solve(graph, "independent-set").witness.vertices
        assert not graph.subgraph(found).edges
        assert len(found) == facts["max-independent-set"], path.name


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*(loop|direct)")
def test_the_corpus_up_to_width_13(shared):
    cases = list(corpus(shared, range(14)))
    assert len(cases) > 20
    for case in cases:
        check_optima(*case)


@pytest.mark.slow
def test_the_wide_real_graphs(shared):
    for path, facts in corpus(shared, range(14, 23)):
        if not path.name.startswith("named-"):
            check_optima(path, facts)


def test_a_given_decomposition_is_used(shared):
    path = shared / "corpus/graphs/pace17-ex109.gr"
    result = solve(read_graph(path), "dominating-set", decomposition=path.with_suffix(".td"))
    assert (result.optimum, result.width) == (325, 7)


def test_the_grid_has_its_published_counts():
    grid = nx.grid_2d_graph(10, 10)
    assert solve(grid, "dominating-set", "count").count == GRID_10_DOMINATING_SETS
    assert solve(grid, "independent-set", "count").count == 2030049051145980050
    polynomial = solve(grid, "dominating-set", "polynomial").polynomial
    assert polynomial.eval(1) == GRID_10_DOMINATING_SETS
    assert (polynomial.monoms()[-1], polynomial.degree(), polynomial.nth(99)) == ((24,), 100, 100)
    best = solve(grid, "dominating-set", "polynomial", smallest=2).sizes
    assert best == {size: polynomial.nth(size) for size in (24, 25)}


@pytest.mark.parametrize("workers", [1, 2])
def test_the_count_is_the_same_from_many_small_blocks(workers):
    with mode(Tuning(block_entries=1000)):
        result = solve(nx.grid_2d_graph(10, 10), "dominating-set", "count", workers=workers)
    assert result.count == GRID_10_DOMINATING_SETS


@pytest.mark.thorough
def test_a_path_of_100000_vertices():
    n = 100_000
    counts = [1, 1, 3]  # The dominating sets of paths obey the tribonacci recurrence.
    for _ in range(n - 2):
        counts = [*counts[1:], sum(counts)]
    result = solve(nx.path_graph(n), "dominating-set", "count")
    assert result.count == counts[-1]
    assert len(result.as_json()["count"]) > 4300 < len(repr(result))


def test_the_empty_graph_has_one_solution():
    result = solve(nx.Graph(), "dominating-set", "count-min")
    assert (result.exists, result.optimum, result.count, result.width) == (True, 0, 1, -1)


def test_vertices_are_any_hashables_and_the_graph_is_left_alone():
    graph = nx.Graph([("a", (1, 2)), ((1, 2), 3.5), (frozenset(), "a")])
    graph.add_node(b"alone", cost=Fraction(7, 2))
    before = graph.copy()
    result = solve(graph, "dominating-set", weights="cost", forbid=["a", 3.5])
    assert set(result.witness.vertices) == {(1, 2), frozenset(), b"alone"}
    assert result.as_json()["optimum"] == "11/2"
    assert nx.utils.graphs_equal(graph, before)


def test_json_keeps_apart_vertices_that_print_alike():
    graph = nx.path_graph([1, "1", 2])
    assert solve(graph, "dominating-set").as_json()["witness"]["vertices"] == ["'1'"]
    marginals = solve(graph, "independent-set", "marginals").as_json()["marginals"]
    assert marginals == {"1": "2", "'1'": "1", "2": "2"}


def test_weights_that_can_change_nothing_get_a_warning():
    with pytest.warns(UserWarning, match="matching chooses no vertices"):
        assert solve(nx.path_graph(2), "matching", weights={0: 5}).optimum == 1


def test_a_large_table_is_not_compiled_for_a_small_graph(monkeypatch):
    monkeypatch.delattr("treejoin.algebra.tables.compiler.compile_table")
    assert solve(nx.petersen_graph(), sigma_rho("0..30", "0..30"), "count").count == 2**10


@pytest.mark.thorough
def test_a_wide_graph_with_sparse_tables_is_solved():
    x = sympy.Symbol("x")
    result = solve(nx.complete_graph(70), "independent-set", "polynomial")
    assert (result.width, result.polynomial) == (69, sympy.Poly(1 + 70 * x, x))


@pytest.mark.thorough
@pytest.mark.parametrize("query", ["min", "count"])
@pytest.mark.parametrize(
    "graph",
    [nx.grid_2d_graph(40, 40), nx.complete_graph(45), nx.gnp_random_graph(150, 0.2, seed=1)],
)
def test_too_wide_a_graph_is_refused_with_its_width_and_an_estimate(graph, query):
    with pytest.raises(LimitError, match=r"width \d+.*estimated \d"):
        solve(graph, "dominating-set", query, memory="4G")


@pytest.mark.parametrize(
    "options", [{"query": "polynomial"}, {"join": "fast"}, {"engine": "textbook"}]
)
def test_too_wide_a_range_of_sizes_is_refused(options):
    tree = nx.balanced_tree(3, 2)
    with pytest.raises(LimitError, match="sizes"):
        solve(tree, "dominating-set", weights={v: 10**15 + v for v in tree}, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"query": "cuont"}, "count"),
        ({"join": "quick"}, "quick"),
        ({"weights": {0: 0.1}}, "vertex 0 is 0.1, a float"),
        ({"weights": {(0, 2): 1}}, "neither a vertex nor an edge"),
        ({"weights": {(0, 1): 1, (1, 0): 2}}, "two values"),
        ({"weights": "wieght"}, "attribute 'wieght'"),
        ({"require": [9]}, "no vertex 9"),
        ({"memory": "lots"}, "500M"),
        ({"workers": 0}, "workers"),
        ({"progress": 3}, "progress"),
        ({"checkpoint": 3}, "checkpoint"),
        ({"smallest": 2}, "polynomial"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(nx.path_graph(3), "dominating-set", **options)
