"""Steps of the derivation are remembered between small graphs. That changes no answer."""

import gc

import networkx as nx
import pytest
from stated import Author, FarAuthor

from treejoin.solver import InputError, LimitError, Problem, solve
from treejoin.solver.definitions import remembering
from treejoin.solver.definitions.derivation.monoids import Monoid
from treejoin.solver.model.graph import as_graph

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


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(20))
def test_one_problem_on_many_graphs_answers_as_a_fresh_one_does(seed):
    looks_further = seed in (5, 10, 15)
    text = (FarAuthor if looks_further else Author)(seed, data=False).text if seed else BY_ORDER
    kept = Problem.parse(text)
    for graph in GRAPHS[:3] if looks_further else GRAPHS:
        assert answer(graph, kept) == answer(graph, Problem.parse(text))


@pytest.mark.thorough
def test_large_tables_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(remembering, "MOST_BYTES", 1 << 20)
    problem = Problem.parse(
        "vertex.choose.x = [0, 1, 15]\ngraph.require = 'sum(x[v] for v in V) == 150 + len(V)'"
    )

    def large_monoids():
        gc.collect()
        return sum(type(x) is Monoid and len(x.semigroup) > 100 for x in gc.get_objects())

    before = large_monoids()
    for order in range(20, 30):
        problem.network(as_graph(nx.cycle_graph(order)))
    assert large_monoids() <= before + 3


@pytest.mark.parametrize("holder", ["vertex", "edge"])
def test_a_witness_has_the_values_of_its_own_graph(holder):
    value = "w[v]" if holder == "vertex" else "w[u, v]"
    problem, graph = Problem.parse(f"{holder}.choose.x = '[{value}]'"), nx.path_graph(2)
    give = nx.set_node_attributes if holder == "vertex" else nx.set_edge_attributes
    for given in True, 1, 0, False:
        give(graph, given, "w")
        values = solve(graph, problem, "exists").witness.values["x"].values()
        assert set(map(repr, values)) == {repr(given)}
