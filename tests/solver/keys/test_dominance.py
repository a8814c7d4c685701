"""Dominance between entries whose keys differ at several vertices, against its definition."""

import networkx as nx
import numpy as np
import pytest

from treejoin.solver.keys.labels.dominance import Dominance
from treejoin.solver.keys.labels.rules import add_costs
from treejoin.solver.model.graph import as_graph
from treejoin.solver.plan.leaves import Leaves
from treejoin.solver.problems import resolve_problem


@pytest.mark.parametrize("strict", [False, True])
def test_an_entry_goes_only_if_another_beats_it(strict, monkeypatch):
    monkeypatch.setattr("treejoin.solver.keys.labels.dominance._TRIALS", 10**4)
    network = resolve_problem("dominating-set").network(as_graph(nx.path_graph(6)))
    chosen, waiting, dominated = map(
        network.domains[0].table.labels.index, ("in_0", "out_0", "out_1")
    )
    costs = np.where(np.eye(3), 0, 99)
    costs[waiting, dominated], costs[[waiting, dominated], chosen] = 0, 1
    random = np.random.default_rng(0)
    labels = np.unique(random.integers(3, size=(60, 6)), axis=0)
    sizes, shifts = random.integers(4, size=len(labels)), 61 - 12 * np.arange(6)
    fields = {vertex: (int(shift), 3) for vertex, shift in enumerate(shifts)}

    dominance = Dominance(Leaves(network), strict)
    kept = dominance.undominated((labels << shifts).sum(axis=1), sizes, fields, 100, map)
    beats = costs[labels[:, None], labels].sum(axis=2) + sizes + strict <= sizes[:, None]
    distance = np.where(
        beats & ~np.eye(len(labels), dtype=bool), (labels[:, None] != labels).sum(axis=2), 99
    ).min(axis=1)
    assert {*np.flatnonzero(distance == 99)} <= {*kept} <= {*np.flatnonzero(distance > 2)}
    assert 2 in distance


@pytest.mark.parametrize("count", [5, 2000])
def test_label_costs_add_up(count):
    random = np.random.default_rng(0)
    fields = np.array([(0, 3), (2, 1), (3, 0), (4, 7), (7, 3), (9, 511), (18, 0), (60, 7)])
    keys, costs = random.integers(1 << 63, size=count), random.integers(-99, 99, (len(fields), 512))
    expected = sum(
        row[keys >> shift & digit] for row, (shift, digit) in zip(costs, fields, strict=True)
    )
    assert (add_costs(keys, fields, costs) == expected).all()
