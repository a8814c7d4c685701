from functools import reduce

import networkx as nx
import pytest
from graph_helpers import decomposes, graphs, shuffled
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError
from treejoin.solver.decomposition.branch import BranchDecomposition
from treejoin.solver.decomposition.tree import TreeDecomposition

SQUARE = nx.cycle_graph("abcd")
AB, BC, CD, DA = ("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")


def subtrees(graph, merges):
    """The named edges below each node. Every node but the last must be merged exactly once."""
    below = [frozenset([frozenset(graph.names[v] for v in edge)]) for edge in graph.edges]
    for a, b in merges:
        below.append(below[a] | below[b])
    assert sorted(node for pair in merges for node in pair) == list(range(len(below) - 1))
    return set(below)


def width_by_definition(graph, merges):
    parts = subtrees(graph, merges)
    whole = frozenset().union(*parts)
    return max((len(set().union(*p) & set().union(*whole - p)) for p in parts), default=0)


@given(graphs(), st.randoms(use_true_random=False))
def test_nested_pairs_and_networkx_trees_mean_the_same(graph, rng):
    parts, tree = list(graph.edges), nx.empty_graph(graph.edges)
    while len(parts) > 1:
        pair = tuple(parts.pop(rng.randrange(len(parts))) for _ in range(2))
        tree.add_edges_from((pair, part) for part in pair)
        parts.append(pair)
    branch = BranchDecomposition(graph, parts[0] if parts else ())
    merges, other = branch.merges(graph), shuffled(graph)
    assert branch.width == width_by_definition(graph, merges)
    assert subtrees(other, branch.merges(other)) == subtrees(graph, merges)
    for linked in tree, nx.Graph(rng.sample(list(tree.edges), tree.size())) or tree:
        assert BranchDecomposition(graph, linked).width == branch.width
    converted = branch.tree_decomposition(graph)
    assert decomposes(converted.bags, converted.parent, graph)
    assert converted.width + 1 <= max(2, 3 * branch.width // 2)


@given(graphs(), st.data())
def test_a_derived_one_is_at_most_one_wider(graph, data):
    tree = TreeDecomposition.from_order(graph, data.draw(st.permutations(range(len(graph)))))
    branch = BranchDecomposition.from_tree_decomposition(graph, tree)
    assert branch.width == width_by_definition(graph, branch.merges(graph)) <= tree.width + 1


def test_vertices_may_be_tuples_and_trees_deep():
    graph = nx.grid_2d_graph(2, 3000)
    caterpillar = reduce(
        lambda tree, edge: (tree, edge), sorted(graph.edges, key=lambda e: e[0][1])
    )
    assert BranchDecomposition(graph, caterpillar).width == 2


def test_the_root_may_have_three_parts_and_leaves_an_attribute():
    assert BranchDecomposition(SQUARE, [[AB, BC], CD, {"a", "d"}]).width == 2
    tree = nx.Graph([(0, 4), (2, 4), (4, 5), (1, 5), (3, 5)])
    nx.set_node_attributes(tree, dict(enumerate([AB, BC, CD, DA])), "edge")
    assert BranchDecomposition(SQUARE, tree).width == 4


@pytest.mark.parametrize(
    ("tree", "reason"),
    [
        (((AB, BC), CD), r"edge \('a', 'd'\) is at no leaf"),
        (((AB, BC), (CD, ("b", "a"))), r"edge \('b', 'a'\) is at two leaves"),
        (((AB, BC), (CD, ("a", "c"))), r"leaf \('a', 'c'\) is no edge"),
        (((AB, BC), (CD, ("a", "z"))), r"leaf \('a', 'z'\) is no edge"),
        ((AB, (BC, CD, DA)), "has 3 parts"),
        (nx.star_graph(["hub", AB, BC, CD, DA]), "node 'hub' of the tree has degree 4"),
        (nx.Graph([(AB, BC), (CD, DA)]), "no path joins"),
        (nx.cycle_graph([AB, BC, CD, DA]), "closes a cycle"),
        (7, "not int"),
    ],
)
def test_the_fault_is_named(tree, reason):
    with pytest.raises(InputError, match=reason):
        BranchDecomposition(SQUARE, tree)


def test_a_list_that_holds_itself_is_refused():
    tree = [None, AB]
    tree[0] = tree
    with pytest.raises(InputError, match="deeper"):
        BranchDecomposition(SQUARE, tree)


def test_it_belongs_to_one_graph():
    branch = BranchDecomposition.from_tree_decomposition(SQUARE)
    with pytest.raises(InputError, match="is no edge"):
        branch.merges(nx.path_graph("abcd"))
    with pytest.raises(InputError, match="is at no leaf"):
        branch.merges(nx.complete_graph("abcd"))
