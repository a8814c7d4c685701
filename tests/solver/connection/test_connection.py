"""Connection ranks, against published values and the matrix itself."""

import random
from itertools import combinations

import networkx as nx
import pytest
import sympy
from random_tables import random_lists, sizes_by_definition
from sympy.functions.combinatorial.numbers import stirling

from treejoin.algebra import InputError, LimitError
from treejoin.solver import Problem
from treejoin.solver.connection.pieces import next_piece
from treejoin.solver.connection.ranks import connection_ranks
from treejoin.solver.problems import resolve_problem


def columns(name, most):
    rows = connection_ranks(resolve_problem(name), most)
    return [r.rank for r in rows], {r.exact for r in rows}, [r.filled for r in rows]


def test_known_ranks():
    assert columns("dominating-set", 4) == ([3, 9, 27, 81], {True}, [3, 9, 27, 81])
    assert columns("minimal-dominating-set", 3)[:2] == ([6, 36, 216], {True})
    assert columns("perfect-code", 3) == ([3, 9, 27], {True}, [2, 4, 8])


@pytest.mark.thorough
def test_colourings_have_a_dimension_for_each_partition_and_only_a_lower_bound_is_claimed():
    partitions = [sum(stirling(k, blocks) for blocks in range(4)) for k in range(1, 5)]
    assert columns("colouring:3", 4)[:2] == (partitions, {False})


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(12))
def test_the_matrix_of_small_rooted_graphs_lies_within_the_bounds(seed):
    lists = random_lists(random.Random(seed))
    pieces = [nx.empty_graph(1), nx.path_graph(2), nx.path_graph(3), nx.Graph([(0, 1), (0, 2)])]

    def value(first, second):
        graph = nx.compose(first, nx.relabel_nodes(second, lambda v: -v))
        return sum(n * 7**size for size, n in sizes_by_definition(graph, **lists).items())

    (found,) = connection_ranks(Problem(**lists), 1)
    small = sympy.Matrix([[value(a, b) for a in pieces] for b in pieces]).rank()
    assert small <= found.rank <= found.upper_bound


def test_pieces_are_simple_and_their_boundaries_independent():
    rng, pieces = random.Random(0), []
    for _ in range(200):
        pieces.append(piece := next_piece(rng, 3, 2, pieces))
        graph = nx.Graph(piece.edges)
        assert graph.number_of_edges() == len(piece.edges) and not nx.number_of_selfloops(graph)
        assert {0, 1, 2} <= set(graph) <= set(range(piece.order))
        assert not any(graph.has_edge(*pair) for pair in combinations(range(3), 2))


def test_the_limits():
    with pytest.raises(InputError, match="at least 1"):
        connection_ranks(resolve_problem("matching"), 0)
    with pytest.raises(LimitError, match="up to 12"):
        connection_ranks(resolve_problem("matching"), 10**9)
