"""Forcing links changes no optimum, and the witness is a tree of the original network."""

from dataclasses import replace
from itertools import product
from random import Random

import networkx as nx
import pytest
from subgraphs import primal, random_network, sizes_of_subgraphs

from treejoin.solver import solve
from treejoin.solver.contraction.questions import answer
from treejoin.solver.engine.forward import Forward
from treejoin.solver.keys.partitions.forced_links import ForcedLinks
from treejoin.solver.model.evaluation import evaluate
from treejoin.solver.model.graph import as_graph
from treejoin.solver.model.network import Factors
from treejoin.solver.model.question import QUERIES
from treejoin.solver.model.settings import Settings


def with_twins(network, random, costs):
    """Mostly, each link gets one twin, and the links of a factor have one cost."""
    factors = []
    for scope, choices, _ in network.factors:
        weight, cost = random.choice([1, -1]), random.choice(costs)
        links = {choice.labels: choice for choice in choices if choice.link}
        listed = [choice for choice in choices if choice.labels not in links]
        for link in links.values():
            size = link.size - weight * cost + (random.random() < 0.02)
            twins = random.choices([0, 1, 2], [1, 80, 1])[0]
            listed += [link, *(link._replace(link=False, size=size - n) for n in range(twins))]
        factors.append((scope, tuple(random.sample(listed, len(listed))), weight))
    allowed = random.choice([(False, True, False)] * 2 + [(True, True, False), (True,) * 3])
    subgraph = network.subgraph._replace(acyclic=True, allowed=allowed, period=1)
    return replace(network, factors=Factors.of(factors), subgraph=subgraph)


@pytest.mark.parametrize(
    "rounds",
    [pytest.param(15, marks=pytest.mark.thorough), pytest.param(400, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("costs", [[2], [-1], [-2, 0, 1, 1, 3]])
def test_any_network_agrees_with_brute_force(costs, rounds):
    random, rewritten = Random(str(costs)), 0
    for _ in range(rounds):
        network = with_twins(random_network(random, random.randint(1, 4), 4), random, costs)
        sizes, graph = sizes_of_subgraphs(network), as_graph(primal(network))
        for query, best in ("min", min), ("max", max), ("exists", None):
            found = answer(network, graph, QUERIES[query], Settings(1 << 30))
            assert found.exists == bool(sizes)
            if sizes:
                size = evaluate(network, found.assignment)[1]
                assert not best or size == found.optimum == best(sizes)
        rewritten += bool(sizes and ForcedLinks.of(network))
    assert rewritten > rounds / 8


@pytest.mark.parametrize("weights", [[1], [1, 2], [-3, 0, 5, 10**30]])
def test_a_steiner_tree_is_the_best_spanning_tree_of_a_set(weights):
    for seed in range(4):
        graph, random = nx.gnm_random_graph(9, 18, seed), Random(seed)
        nx.set_node_attributes(graph, {v: v < 3 for v in graph}, "terminal")
        nx.set_edge_attributes(graph, {e: random.choice(weights) for e in graph.edges}, "weight")
        sets = product(*([[v], [v] * (v < 3)] for v in graph))
        parts = (graph.subgraph(nodes) for nodes in {sum(map(tuple, s), ()) for s in sets})
        trees = (nx.minimum_spanning_tree(part) for part in parts if nx.is_connected(part))
        least = min((sum(w for *_, w in tree.edges(data="weight")) for tree in trees), default=None)
        assert solve(graph, "steiner-tree").optimum == least


def test_without_weights_a_labelling_has_few_partitions(monkeypatch):
    graph, largest, run = nx.complete_graph(9), [], Forward.run

    def recorded(self):
        root = run(self)
        largest.append(self.sizes.max())
        return root

    monkeypatch.setattr(Forward, "run", recorded)
    nx.set_node_attributes(graph, {v: v < 2 for v in graph}, "terminal")
    assert solve(graph, "steiner-tree").optimum == 1
    assert max(largest) <= 2**9
