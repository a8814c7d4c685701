"""Attributes, directions and parallel edges: in the model, from files and from the command line."""

import json
import warnings
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from treejoin.cli.main import main
from treejoin.solver import InputError, Problem, read_graph, solve
from treejoin.solver.formats import load_graphs, read_attribute
from treejoin.solver.formats.annotations import exact_weights
from treejoin.solver.model.graph import Graph, as_graph

pytestmark = pytest.mark.filterwarnings("error")

STEINER = """SECTION Graph\nNodes 3\nEdges 2\nE 1 2 0.1\nE 2 3 7\nEND
SECTION Terminals\nTerminals 2\nT 1\nT 3\nEND
SECTION Tree Decomposition\nc a remark\ns td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\nEND\nEOF\n"""


@pytest.fixture
def saved(tmp_path):
    def save(text, name="graph"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return save


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4))))
def test_each_view_keeps_the_order_of_first_appearance(pairs):
    graph = Graph(range(5), pairs, directed=True)
    arcs = [(u, v) for u, v in pairs if u != v]
    assert graph.links == tuple(pairs)
    assert graph.arcs == tuple(dict.fromkeys(arcs))
    assert graph.edges == tuple(dict.fromkeys((min(arc), max(arc)) for arc in arcs))
    assert graph.pairs.tolist() == list(map(list, graph.edges))


def test_a_family_has_the_released_order():
    assert load_graphs("king:2x2")[0].edges == ((0, 1), (0, 2), (0, 3), (1, 3), (1, 2), (2, 3))


@pytest.mark.parametrize(
    "text",
    [
        "1 2 0.1\n2 3 7\n",
        "Source;Target;Weight\n1;2;0,1\n2;3;7\n",
        "1 2 {'p': (1, 2), 'weight': 0.1}\n2 3 {'weight': np.float64(7.0)}\n",
        "0 0.1 0\n0.1 0 7\n0 7 0\n",
        "p edge 3 2\ne 1 2 0.1\ne 2 3 7\n",
        "3 2 1\n2 0.1\n1 0.1 3 7\n2 7\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1e-1\n3 2 7.0\n",
        "*Vertices 3\n*Edges\n1 2 0.1 c Blue\n2 3 7\n",
        "graph { edge [weight=7]; 1 -- 2 [weight=0.1]; 2 -- 3 }",
        STEINER,
    ],
)
def test_edge_weights_are_exact(saved, text):
    warnings.filterwarnings("ignore", ".*'terminal'")
    assert load_graphs(saved(text))[0].edge_values("weight") == [Fraction(1, 10), 7]
    assert solve(read_graph(saved(text)), "max-cut", weights="weight").optimum == Fraction(71, 10)


def write_json(graph, path):
    nodes = [{"id": v, **data} for v, data in graph.nodes(data=True)]
    edges = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    path.write_text(json.dumps({"directed": True, "nodes": nodes, "edges": edges}))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, write_json])
def test_arcs_and_attributes_survive_a_file(tmp_path, write):
    written = nx.MultiDiGraph()
    written.add_node("a", zip="007", on=True, size=10**9)
    written.add_node("b", zip="x y", on=False, size=-1)
    written.add_weighted_edges_from([("a", "b", 0.1), ("a", "b", 0.1), ("b", "a", 2.5)], "cost")
    written.add_edge("b", "b", cost=3.0)
    write(written, tmp_path / "file")
    graph = as_graph(
        read_graph(tmp_path / "file", directed=True, multigraph=True),
        directed=True,
        multigraph=True,
    )
    values = [graph.vertex_values(name) for name in ("zip", "on", "size")]
    assert values == [["007", "x y"], [True, False], [10**9, -1]]
    assert load_graphs(tmp_path / "file")[0].directed
    assert graph.edge_values("cost", directed=True) == [Fraction(1, 10), Fraction(5, 2)]
    assert graph.link_values("cost") == [Fraction(1, 10), Fraction(1, 10), Fraction(5, 2), 3]
    with pytest.raises(InputError, match=r"edge \('a', 'b'\) has two values: 1/10 and 5/2"):
        graph.edge_values("cost")


def test_merged_edges_that_disagree_are_not_given_the_default_weight(saved):
    with pytest.warns(UserWarning, match="merged 1 parallel edge"):
        graph = read_graph(saved("1 2 5\n1 2 6\n2 3 1\n"))
    with pytest.raises(InputError, match="is both 5 and 6"):
        solve(graph, "matching", weights="weight")


def test_an_edge_listed_both_ways_is_one_edge_or_two_arcs(saved):
    file = saved("1 2\n2 1\n")
    assert read_graph(file).size() == 1
    assert read_graph(file, directed=True).size() == 2
    with pytest.warns(UserWarning, match="listed both ways"):
        assert read_graph(file, multigraph=True).size() == 1


def test_among_arcs_an_edge_is_two_arcs(saved):
    (graph,) = load_graphs(saved("*Vertices 3\n*Arcs\n2 1\n*Edges\n2 3\n"))
    assert graph.arcs == ((1, 0), (1, 2), (2, 1))


def test_a_steiner_file_has_terminals_and_a_decomposition_until_the_graph_changes(saved):
    graph = read_graph(saved(STEINER))
    assert dict(graph.nodes(data="terminal")) == {1: True, 2: False, 3: True}
    assert load_graphs(saved(STEINER))[0].decomposition == ({1: (0, 1), 2: (1, 2)}, [(1, 2)])
    assert as_graph(graph).decomposition or not hasattr(graph, "__networkx_cache__")
    graph.add_edge(1, 3)
    assert as_graph(graph).decomposition is None


@pytest.mark.parametrize(
    "weight",
    [
        Decimal("3.5"),
        sympy.QQ(7, 2),
        sympy.Rational(7, 2),
        sympy.external.pythonmpq.PythonMPQ(7, 2),
    ],
)
def test_any_exact_number_is_a_weight(weight):
    weights = exact_weights({0: weight, 1: np.int8(2)}, Graph(range(2), []))
    assert weights.vertices == {0: Fraction(7, 2), 1: 2}


def test_a_missing_or_inexact_attribute_is_named():
    graph = nx.path_graph("ab")
    graph.nodes["a"]["x"], graph.edges["a", "b"]["x"] = 1, 0.1
    with pytest.raises(InputError, match="vertex 'b' has no attribute 'x'"):
        as_graph(graph).vertex_values("x")
    with pytest.raises(InputError, match=r"'x' of edge \('a', 'b'\) is 0.1, a float"):
        as_graph(graph).edge_values("x")


def test_data_may_be_text_or_booleans_and_tells_arcs_apart(saved):
    file = saved("vertex,kind\na,dark red\nb,TRUE\na,b,1/2\nb,a,3\n")
    graph = read_attribute(file, Graph("ab", [(1, 0), (0, 1)], directed=True), "x")
    assert graph.vertex_values("x") == ["dark red", True]
    assert graph.edge_values("x", directed=True) == [3, Fraction(1, 2)]
    with pytest.raises(InputError, match="line 5: the graph has no arc 'b' 'a'"):
        read_attribute(file, Graph("ab", [(0, 1)], directed=True), "x")


def test_a_callback_sees_directions_and_attributes():
    seen = []
    problem = Problem(
        labels=["x"],
        join=[["x"]],
        start=["x"],
        accept={"x": 0},
        factors=lambda graph: seen.append(graph) or [],
    )
    given = nx.DiGraph([(2, 1, {"cost": 5})])
    given.nodes[1]["colour"] = "red"
    with warnings.catch_warnings(action="ignore"):
        solve(given, problem)
    assert seen[0].is_directed()
    assert nx.utils.graphs_equal(seen[0], given)


@pytest.mark.parametrize("command", ["solve", "enumerate", "sample"])
def test_the_command_line_weighs_by_data_and_terminals(saved, capsys, command):
    common = [command, "path:3", "--problem", "dominating-set", "--query", "min", "--json"]
    data = "cost=" + saved("1 1\n2 2.5\n3 1\n")
    for options in (
        ["--data", data, "--weights-from", "cost"],
        ["--terminals", "2", "--weights-from", "terminal"],
    ):
        assert main([*common, *options]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert answer.get("witness", answer)["vertices"] == ["1", "3"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--data", "cost"], "NAME=FILE"),
        (["--data", "a=x", "--data", "a=y"], "given twice"),
        (["--terminals", "1,9"], "no vertex '9'"),
        (["--terminals", "1", "--weights-from", "cost"], "no attribute 'cost'; it has 'terminal'"),
    ],
)
def test_bad_options_are_named(capsys, options, reason):
    assert main(["solve", "path:3", "--problem", "dominating-set", *options]) == 2
    assert reason in capsys.readouterr().err
