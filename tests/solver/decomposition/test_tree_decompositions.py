import contextlib
import io
from unittest.mock import patch

import networkx as nx
import pytest
from graph_helpers import decomposes, graphs, order_width, shuffled
from hypothesis import given, settings
from hypothesis import strategies as st
from networkx.algorithms.approximation import treewidth_min_fill_in

from treejoin.algebra.errors import InputError
from treejoin.cli.main import main
from treejoin.solver.decomposition import tree as tree_module
from treejoin.solver.decomposition.orders import quick_order
from treejoin.solver.decomposition.tree import TreeDecomposition, as_decomposition
from treejoin.solver.formats import load_graphs
from treejoin.solver.model.graph import Graph, as_graph

PATH = Graph(tuple("abc"), ((0, 1), (1, 2)))


def read(text, graph):
    with patch("sys.stdin", io.StringIO(text)):
        return as_decomposition("-", graph)


@given(graphs(), st.data())
def test_an_order_and_its_decomposition_are_equally_wide(graph, data):
    order = data.draw(st.permutations(range(len(graph))))
    tree = TreeDecomposition.from_order(graph, order)
    assert decomposes(tree.bags, tree.parent, graph)
    assert tree.width == order_width(graph, order) == order_width(graph, tree.elimination_order())


@given(graphs(), st.integers(0, 20))
def test_the_last_vertices_share_a_bag_when_room_runs_out(graph, room):
    with patch.multiple(tree_module, _ENTRIES=room, _ENTRIES_PER_VERTEX=0):
        tree = TreeDecomposition.from_order(graph, range(len(graph)))
    assert decomposes(tree.bags, tree.parent, graph)
    assert sum(map(len, tree.bags)) <= room + len(graph)


@pytest.mark.thorough
@settings(max_examples=200)
@given(graphs(most=6).filter(len), st.data())
def test_validation_agrees_with_the_definition(graph, data):
    tree = TreeDecomposition.from_order(graph, data.draw(st.permutations(range(len(graph)))))
    bags = [set(bag) for bag in tree.bags]
    for _ in range(data.draw(st.integers(1, 2))):
        bags[data.draw(st.integers(0, len(bags) - 1))] ^= {data.draw(st.sampled_from(graph.names))}
    try:
        TreeDecomposition(tuple(map(tuple, bags)), tree.parent).validate(graph)
    except InputError:
        assert not decomposes(bags, tree.parent, graph)
    else:
        assert decomposes(bags, tree.parent, graph)


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (nx.path_graph([("a", "b"), ("b",)]), "vertex 'c' is in no bag"),
        (nx.path_graph([("a", "b"), ("c",)]), "the edge 'b' 'c'"),
        (nx.path_graph([("a", "b"), ("c",), ("b", "c")]), "vertex 'b' are not connected"),
        (nx.path_graph([("a", "b"), ("b", "z")]), "'z', which is no vertex"),
        (nx.cycle_graph([("a", "b"), ("b",), ("b", "c")]), "closes a cycle"),
        (nx.empty_graph([("a", "b"), ("b", "c")]), "no path joins"),
        (nx.path_graph(2), "node 0 is no bag"),
        ([("a", "b", "c")], "not list"),
        (TreeDecomposition(((0, 1), (1, 2), (1,)), (1, 0, -1)), "one tree"),
        (TreeDecomposition(((0, 1, 2, 3),), (-1,)), "indices below 3"),
    ],
)
def test_the_fault_is_named(value, reason):
    with pytest.raises(InputError, match=reason):
        as_decomposition(value, PATH)


@given(graphs())
def test_the_results_of_networkx_are_accepted(graph):
    width, tree = treewidth_min_fill_in(graph.to_networkx())
    numbered = nx.convert_node_labels_to_integers(tree, label_attribute="bag")
    for value in (width, tree), tree, numbered:
        assert as_decomposition(value, graph).width == width


@pytest.mark.thorough
@pytest.mark.parametrize("make", [nx.path_graph, nx.star_graph])
def test_deep_and_flat_trees_need_no_recursion(make):
    graph = as_graph(make(30_000))
    tree = TreeDecomposition.from_order(graph, quick_order(graph))
    tree.validate(graph)
    assert (tree.width, len(tree.elimination_order())) == (1, len(graph))


def test_td_numbers_are_the_names_where_those_are_1_to_n():
    graph = shuffled(load_graphs("path:4")[0])
    tree = read("Title\ns td 3 2 4\nb;1;1;2\n\nb 2 2 3 \nb 3 3 4\n1 2\n2 3\n", graph)
    assert [{graph.names[v] for v in bag} for bag in tree.bags] == [{1, 2}, {2, 3}, {3, 4}]


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 32), st.sampled_from([*"01239 \nbs-", ""])), max_size=3))
def test_a_damaged_td_is_valid_or_refused(edits):
    text = "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n"
    for start, scrap in edits:
        text = text[:start] + scrap + text[start + 1 :]
    with contextlib.suppress(InputError):
        tree = read(text, PATH)
        assert decomposes(tree.bags, tree.parent, PATH)


def test_the_verdicts_of_the_pace_checker(shared):
    harmless = {"empty-line-in-gr", "empty-line-in-td", "td-bag-edges-mixed"}
    files = list((shared / "corpus" / "formats").glob("*valid/*.gr"))
    accepted = set()
    for file in files:
        with contextlib.suppress(InputError):
            (graph,) = load_graphs(file)
            if file.with_suffix(".td").exists():
                as_decomposition(file.with_suffix(".td"), graph)
            accepted.add(file.stem)
    assert accepted == harmless | {file.stem for file in files if file.parent.name == "valid"}


@pytest.mark.parametrize(("source", "width"), [("petersen", 4), ("grid:7x9", 7), ("path:0", -1)])
def test_decompose_prints_a_narrowest_td(source, width, capsys):
    assert main(["decompose", source, "--effort", "0.1"]) == 0
    assert read(capsys.readouterr().out, load_graphs(source)[0]).width == width


def test_decompose_says_which_name_each_number_has(tmp_path, capsys):
    (tmp_path / "g.csv").write_text("x,y\ny,z\n")
    assert main(["decompose", str(tmp_path / "g.csv")]) == 0
    assert capsys.readouterr().out.startswith("c vertex 1 is 'x'\nc vertex 2 is 'y'\n")
