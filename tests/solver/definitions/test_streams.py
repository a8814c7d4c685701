"""Steps of the derivation are remembered between small graphs. That changes no answer."""

import networkx as nx
import pytest
from stated import Author, FarAuthor

from treejoin.solver import InputError, LimitError, Problem, solve

GRAPHS = [nx.gnp_random_graph(order, 0.5, seed=order, directed=True) for order in (3, 4, 2, 5, 4)]
BY_ORDER = """[vertex]
choose = { x = "range(len(V) % 3 + 1)" }
require = "sum(x[u] for u in N(v)) < len(E)"
size = "x[v] * len(V)"
"""


def answer(graph, problem):
    try:
        return solve(graph if problem.directed else nx.Graph(graph), problem, "polynomial").sizes
    except (InputError, LimitError) as error:
        return str(error)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(20))
def test_one_problem_on_many_graphs_answers_as_a_fresh_one_does(seed):
    text = (Author if seed % 5 else FarAuthor)(seed, data=False).text if seed else BY_ORDER
    kept = Problem.parse(text)
    for graph in GRAPHS[: 5 if seed % 5 or not seed else 3]:
        assert answer(graph, kept) == answer(graph, Problem.parse(text))
