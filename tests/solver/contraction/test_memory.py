"""Runs that fit the memory are not refused, and hopeless ones are refused before they begin."""

import pickle
import re
import subprocess
import sys
from fractions import Fraction
from math import comb

import networkx as nx
import pytest
from modes import mode

from treejoin.solver import (
    LimitError,
    read_graph,
    reliability,
    sample,
    sigma_rho,
    solutions,
    solve,
    tutte_polynomial,
)
from treejoin.solver.api.queries import forecast
from treejoin.solver.contraction import contract
from treejoin.solver.contraction.job import Job
from treejoin.solver.engine.entries import Entries
from treejoin.solver.engine.forward import Forward
from treejoin.solver.model.memory import memory_limit
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.plan import planner

LIGHTS_OUT = sigma_rho("even", "odd")


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """No search improves on a lattice's rows."""
    monkeypatch.setattr(planner, "_EFFORT_BEFORE_REFUSAL", 0.01)
    monkeypatch.setattr(contract, "_PILOT_SECONDS", 0.03)


def grid(side):
    return read_graph(f"grid:{side}x{side}")


def rows(side):
    """The decomposition that sweeps a grid row by row."""
    names = sorted(grid(side))
    bags = [frozenset(names[at : at + side + 1]) for at in range(len(names) - side)]
    return nx.path_graph(bags)


def ways_to_put_out(graph):
    """The solutions of (A + I)x = 1 over GF(2), by elimination. There always is one."""
    bit, basis = {v: 1 << at for at, v in enumerate(graph)}, []
    for v in graph:
        row = bit[v] + sum(bit[u] for u in graph[v])
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] * bool(row)
    return 2 ** (len(graph) - len(basis))


@pytest.mark.parametrize("by_rows", [False, True])
def test_lights_out_needs_two_entries_a_vertex_and_not_four(by_rows):
    how = {"memory": "8M", "decomposition": rows(14) if by_rows else None}
    predicted = forecast(grid(14), LIGHTS_OUT, "count", **how)
    assert predicted.tasks == 1
    assert 2**14 * 16 < predicted.memory < 8 << 20
    assert solve(grid(14), LIGHTS_OUT, "count", **how).count == ways_to_put_out(grid(14)) == 16


@pytest.mark.thorough
def test_other_runs_with_few_reachable_labellings():
    cubic = nx.random_regular_graph(3, 90, seed=1)
    assert solve(cubic, LIGHTS_OUT, "count", memory="20M").count == ways_to_put_out(cubic)
    assert sample(grid(13), LIGHTS_OUT, memory="20M", seed=1)
    # Of the square grids only 4×4 has a perfect code, and one triangle fixes a lattice's colours.
    assert solve(grid(28), "perfect-code", "count", memory="4M").count == 0
    triangles = nx.triangular_lattice_graph(24, 48)
    assert solve(triangles, "colouring:3", "count", memory="4M").count == 6


def test_the_search_is_no_longer_than_the_measured_run(monkeypatch):
    monkeypatch.setattr(planner, "_LONG_EFFORT", 0.01)
    assert forecast(grid(12), LIGHTS_OUT, "count", memory="16G").seconds < 0.5


def test_a_sparse_table_does_not_fall_into_tiny_blocks(monkeypatch):
    entries_per_block, regroup = [], Entries.regroup

    def watched(entries, *how):
        regroup(entries, *how)
        entries_per_block.append(entries.size / sum(len(b.keys) > 0 for b in entries.blocks))

    monkeypatch.setattr(Entries, "regroup", watched)
    with mode(Tuning(block_entries=1024, tiny_pairs=1000)):
        assert solve(grid(14), LIGHTS_OUT, "count", decomposition=rows(14), memory="1G").count == 16
    assert min(entries_per_block) > 64


def refusal(call, monkeypatch):
    """The estimate in bytes. Nothing but a pilot run may have begun."""
    monkeypatch.setattr(Forward, "run", only_pilots(Forward.run))
    with pytest.raises(LimitError) as refused:
        call(memory="16G")
    assert str(pickle.loads(pickle.dumps(refused.value))) == str(refused.value)
    (estimate,) = re.findall(r"estimated (.*); the memory limit is 16 GB", str(refused.value))
    return memory_limit(estimate)


def only_pilots(forward):
    def checked(self, *top):
        assert type(self).__name__ == "Pilot"
        return forward(self, *top)

    return checked


CATALAN_25, MOTZKIN_30 = comb(50, 25) // 26, 1697385471211


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("call", "entries"),
    [
        (lambda **m: solve(grid(26), "dominating-set", "count", **m), 2.414**26),
        (lambda **m: solve(grid(32), LIGHTS_OUT, "count", **m), 2**32),
        (lambda **m: solve(grid(25), "spanning-tree", **m), CATALAN_25),
        (lambda **m: reliability(grid(25), **m), CATALAN_25),
        (lambda **m: reliability(grid(25), Fraction(1, 2), **m), CATALAN_25),
        (lambda **m: tutte_polynomial(grid(25), at=(2, 3), **m), CATALAN_25),
        (lambda **m: solve(grid(30), "cycle", **m), MOTZKIN_30),
    ],
)
def test_a_refusal_gives_about_the_bytes_of_the_largest_table(call, entries, monkeypatch):
    assert 2 * entries < refusal(call, monkeypatch) < 1000 * entries


@pytest.mark.thorough
@pytest.mark.parametrize(
    "call",
    [
        lambda **m: solve(grid(30), "roman-domination", **m),
        lambda **m: solutions(grid(30), "roman-domination", **m),
        lambda **m: sample(grid(26), "dominating-set", **m),
        lambda **m: solve(grid(30), "hamiltonian-cycle", "count", **m),  # Its first row is small.
        lambda **m: solve(grid(40), "hamiltonian-cycle", "count", **m),
    ],
)
def test_a_hopeless_run_does_not_begin(call, monkeypatch):
    assert refusal(call, monkeypatch) > 160 << 30


def test_a_run_whose_estimates_are_too_low_is_divided_again(monkeypatch):
    graph, tried, run_task = nx.complete_bipartite_graph(12, 13), [], Job.run
    monkeypatch.setattr(contract, "_TIGHT", 1e9)
    monkeypatch.setattr(contract, "_OPTIMISM", 1e-3)
    monkeypatch.setattr(contract.Contraction, "_is_optimistic", lambda _: True)
    monkeypatch.setattr(Job, "run", lambda *given: tried.append(given[1]) or run_task(*given))
    # Both sides have a vertex in the set, or one side is the set.
    assert solve(graph, "dominating-set", "count", memory="300K").count == 4095 * 8191 + 2
    assert not tried[0].fixed
    assert tried[-1].fixed


@pytest.mark.slow
@pytest.mark.parametrize(("side", "count"), [(18, 1), (19, 65536)])
def test_lights_out_stays_within_its_memory(side, count):
    script = f"""
import resource
from treejoin.solver import read_graph, sigma_rho, solve
found = solve(read_graph("grid:{side}x{side}"), sigma_rho("even", "odd"), "count", memory="2G")
print(found.count, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    found, resident = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert found == count == ways_to_put_out(grid(side))
    assert resident * (1 if sys.platform == "darwin" else 1024) < 2 << 30


@pytest.mark.slow
def test_the_finest_division_is_tried_before_a_refusal():
    assert solve(nx.grid_2d_graph(11, 11), "dominating-set", "min", memory="1M").optimum == 29
