import pickle
from collections import Counter
from itertools import combinations, product

import brute
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra import JoinTable
from treejoin.algebra.errors import InputError
from treejoin.solver import Problem, solutions, solve
from treejoin.solver.problems.files import problem_text

ENGINES = ["auto", "textbook"]
graphs = st.sampled_from(brute.all_graphs(5)[1:])
engines = st.sampled_from(ENGINES)


def agreement(labels):
    return JoinTable.from_operation(labels, lambda a, b: a if a == b else None)


@given(graphs, engines, st.data())
def test_list_colouring_by_a_start_for_each_vertex(graph, engine, data):
    lists = {v: data.draw(st.sets(st.sampled_from("rgb"))) for v in graph}
    problem = Problem(
        join=agreement("rgb"),
        start=lists,
        edge=combinations("rgb", 2),
        accept=dict.fromkeys("rgb", 0),
    )
    colourings = product(*(lists[v] for v in graph))
    expected = sum(all(c[u] != c[v] for u, v in graph.edges) for c in colourings)
    assert solve(graph, problem, "count", engine=engine).count == expected


@given(graphs, engines, st.booleans(), st.data())
def test_thresholds_by_an_accept_for_each_vertex(graph, engine, as_dict, data):
    need = {v: data.draw(st.integers(0, 2)) for v in graph}

    def join(a, b):
        return min(a + b, 2) if "in" not in (a, b) else a if a == b else None

    def accept(v):
        return {"in": 1} | dict.fromkeys(range(need[v], 3), 0)

    problem = Problem(
        join=JoinTable.from_operation(["in", 0, 1, 2], join),
        start=["in", 0],
        edge=[("in", "in"), ("in", 1), (0, 0)],
        accept={v: accept(v) for v in graph} if as_dict else accept,
    )
    expected = Counter(
        len(d)
        for d in brute.subsets(graph)
        if all(v in d or len(d.intersection(graph[v])) >= need[v] for v in graph)
    )
    assert solve(graph, problem, "polynomial", engine=engine).sizes == expected


@given(graphs, engines)
def test_factors_on_vertices_that_are_not_adjacent(graph, engine):
    def neighbourhoods(graph):
        for v in graph:
            choices = product(["in", "out"], repeat=graph.degree[v] + 1)
            yield [v, *graph[v]], [labels for labels in choices if "in" in labels]

    problem = Problem(
        join=agreement(["in", "out"]),
        start=["in", "out"],
        accept={"in": 1, "out": 0},
        factors=neighbourhoods,
    )
    expected = brute.sizes(graph, "dominating-set")
    assert solve(graph, problem, "polynomial", engine=engine).sizes == expected


def test_a_factor_is_ordered_and_has_sizes_and_can_be_reused():
    problem = Problem(
        join=agreement("xy"),
        start=["x", "y"],
        edge=[("x", "y")],
        accept={"x": 0, "y": 0},
        factors=iter([(("c", "a"), iter([("x", "x", 5), ("y", "y", -2), ("x", "y", 9)]))]),
    )
    for _ in range(2):
        assert solve(nx.path_graph("abc"), problem, "polynomial").sizes == {-2: 1, 5: 1}
        assert solve(nx.empty_graph("abc"), problem, "max").witness.labels["a"] == "y"


def test_witnesses_of_solutions_that_end_alike_differ():
    orientations = Problem(
        labels=["tail", "head"],
        join=[["tail", "head"], ["head", "head"]],
        start=["tail"],
        edge=[("tail", "head")],
        accept={"head": 0},
    )
    found = list(solutions(nx.cycle_graph(3), orientations))
    assert [witness.labels for witness in found] == [dict.fromkeys(range(3), "head")] * 2
    assert found[0].edge_labels != found[1].edge_labels


SOUND = {"join": agreement("xy"), "start": ["x"], "edge": [("x", "x")], "accept": {"x": 0}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"join": JoinTable.from_operation("xy", lambda a, b: a)}, "x∘y is x, but y∘x is y"),
        ({"labels": ["y", "x"]}, "not the join table's"),
        ({"join": None, "labels": ["x"]}, "join: expected a list"),
        ({"start": None}, "start: expected a list"),
        ({"start": {0: ["x"]}}, "start: there is no entry for vertex 1"),
        ({"start": lambda v: ["xx"]}, "start of vertex 0: unknown label 'xx'; did you mean 'x'"),
        ({"accept": ["x"]}, "accept: expected a size for each"),
        ({"accept": lambda v: {"x": 0.5}}, "accept of vertex 0: a size must be an integer"),
        ({"edge": [("x", ["x"])]}, "edge, pair 1: unknown label"),
        ({"factors": [((0, 7), [])]}, "factor 1: the graph has no vertex 7"),
        ({"factors": [((0, 0), [])]}, "factor 1: .*distinct"),
        ({"factors": [(0, 1, 2)]}, r"factor 1: expected \(vertices, choices\)"),
        ({"factors": [((0, 1), [("x",)])]}, "factor 1, choice 1: expected 2 labels"),
        ({"factors": [((0,), [("x",), ("x", 1)])]}, "factor 1, choice 2: .*twice"),
        ({"query": "least"}, "unknown query"),
    ],
)
def test_a_fault_is_named_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        solve(nx.path_graph(2), Problem(**SOUND | change))


def test_a_problem_whose_vertices_differ_has_no_file():
    with pytest.raises(InputError, match="not all alike"):
        problem_text(Problem(**SOUND | {"start": lambda v: ["x"]}))


def test_a_problem_with_a_dict_by_vertex_can_be_sent_to_another_process():
    lists = {0: ["r"], 1: ["r", "g"], 2: ["r", "g", "b"]}
    accept = {v: dict.fromkeys("rgb", 0) for v in lists}
    problem = Problem(
        join=agreement("rgb"), start=lists, edge=combinations("rgb", 2), accept=accept
    )
    assert solve(nx.path_graph(3), pickle.loads(pickle.dumps(problem)), "count").count == 2


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("query", [None, "min", "max"])
def test_an_edge_that_two_factors_choose_counts_once_in_its_marginal(engine, query):
    diamond = nx.diamond_graph()
    choices = [(0, 0, 0), (1, 1, 1, 1)]
    cover = Problem(
        join=JoinTable.from_operation([0, 1], max),
        start=[0],
        accept=lambda v: {0: 0, 1: 0} if v else {1: 0},
        factors=[((0, 1, 2), choices), ((3, 2, 1), choices)],
    )
    expected = Counter(edge for found in solutions(diamond, cover, query) for edge in found.edges)
    result = solve(diamond, cover, f"marginals-{query}" if query else "marginals", engine=engine)
    assert result.edge_marginals == {edge: expected[edge] for edge in diamond.edges}
    assert expected[1, 2] == result.count == (1 if query else 2)
