"""The textbook engine on subgraphs, against brute force."""

from random import Random

import brute
import networkx as nx
import pytest
from subgraphs import primal, random_network, sizes_of_subgraphs

from treejoin.algebra.errors import LimitError
from treejoin.solver import solve
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.model.evaluation import evaluate
from treejoin.solver.model.graph import as_graph
from treejoin.solver.textbook.engine import run


@pytest.mark.thorough
@pytest.mark.parametrize("join", ["direct", "fast"])
def test_any_network(join):
    random, solvable, joins = Random(join), 0, 0
    for _ in range(70):
        order = random.randint(0, 6)
        network = random_network(random, order, edges=order + 1)
        sizes = sizes_of_subgraphs(network)
        tree = TreeDecomposition.from_order(
            as_graph(primal(network)), random.sample(range(order), order)
        )
        if tree.width > 3:
            continue
        outcome = run(network, tree, "polynomial", join)
        assert outcome.sizes == sizes
        solvable, joins = solvable + bool(sizes), joins + outcome.joins[join]
        for query in ("max", "count-min"):
            outcome = run(network, tree, query, join)
            assert (outcome.exists, outcome.optimum, outcome.count) == brute.answers(sizes)[query]
            if query == "max" and sizes:
                assert evaluate(network, outcome.assignment)[1] == outcome.optimum
    assert solvable > 10 < joins


@pytest.mark.parametrize("join", ["direct", "fast"])
@pytest.mark.parametrize("name", brute.SUBGRAPH_NAMES)
def test_two_branches_that_close_cycles_together(name, join):
    graph = nx.path_graph(3)
    graph.add_edges_from((v, apex) for apex in (3, 4) for v in range(3))
    tree = TreeDecomposition(((0, 1, 2), (0, 1, 2, 3), (0, 1, 2, 4)), (-1, 0, 0))
    result = solve(graph, name, "polynomial", engine="textbook", join=join, decomposition=tree)
    assert result.sizes == brute.sizes(graph, name)
    assert result.joins[join] == 1


def test_a_wide_graph_is_refused_at_once():
    with pytest.raises(LimitError, match="stops at 7"):
        solve(nx.complete_graph(12), "spanning-tree", engine="textbook")
