"""The Tutte polynomial and its relatives, against sums over all sets of edges."""

import json
import runpy
from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import networkx as nx
import pytest
import sympy
from checkout import ROOT
from sympy.abc import p, x, y

from treejoin.algebra.errors import InputError, LimitError
from treejoin.cli.main import main
from treejoin.solver import (
    chromatic_polynomial,
    flow_polynomial,
    read_graph,
    reliability,
    tutte_polynomial,
)
from treejoin.solver.polynomials import interpolation


@pytest.fixture(params=["ring", "lanes"])
def arithmetic(request, monkeypatch):
    for name in "_FRACTION_SECONDS", "_TERM_SECONDS":
        monkeypatch.setattr(interpolation, name, 0 if request.param == "ring" else 1e9)
    monkeypatch.setattr(interpolation.Interpolation, "most_lanes", 24)


def multigraphs(seed, count):
    """Most hold a K4, which no reduction removes; and loops, parallels, bridges, lone vertices."""
    random = Random(seed)
    yield from (nx.empty_graph(order, nx.MultiGraph) for order in range(3))
    for _ in range(count):
        graph = nx.complete_graph(random.choice([4, 4, 4, 2]), nx.MultiGraph)
        graph.add_nodes_from(range(random.randint(4, 6)))
        graph.add_edges_from(random.choices(list(graph), k=2) for _ in range(4))
        yield graph


def subgraphs(graph):
    """Which edges are present, and the components that they make."""
    edges = list(graph.edges())
    for present in product([False, True], repeat=len(edges)):
        parts = nx.utils.UnionFind(graph)
        for edge, is_present in zip(edges, present, strict=True):
            parts.union(*edge[: 2 * is_present])
        yield present, list(parts.to_sets())


def test_against_the_sums_over_edge_sets(arithmetic):
    for graph in multigraphs(1, 6):
        n, m, k = len(graph), len(graph.edges), nx.number_connected_components(graph)
        kinds = Counter((sum(present), len(parts)) for present, parts in subgraphs(graph)).items()
        tutte = sum(t * (x - 1) ** (c - k) * (y - 1) ** (a - n + c) for (a, c), t in kinds)
        colourings = sum(t * (-1) ** a * x**c for (a, c), t in kinds)
        flows = sum(t * (-1) ** (m - a) * x ** (a - n + c) for (a, c), t in kinds)
        assert tutte_polynomial(graph) == (tutte := sympy.expand(tutte))
        for at in (1, 1), (1, 2), (2, 1), (0, -1), (Fraction(-7, 3), Fraction(2**31, 2**31 - 1)):
            assert tutte_polynomial(graph, at) == tutte.subs(zip((x, y), at, strict=True))
        for function, expected in (chromatic_polynomial, colourings), (flow_polynomial, flows):
            assert function(graph) == expected
            assert [function(graph, at) for at in (0, 4)] == [expected.subs(x, at) for at in (0, 4)]


@pytest.mark.thorough
def test_reliability_against_the_sum_over_edge_sets(arithmetic):
    random = Random(2)
    for graph in multigraphs(2, 12):
        terminals = random.choice([None, random.sample(list(graph), min(len(graph), 2))])
        terminals = random.choice([terminals, terminals, list(graph)[1:]])
        wanted = set(graph if terminals is None else terminals)
        good = [
            present
            for present, parts in subgraphs(graph)
            if not wanted or any(map(wanted.issubset, parts))
        ]
        terms = Counter(map(sum, good)).items()
        whole = sum(t * p**a * (1 - p) ** (len(graph.edges) - a) for a, t in terms)
        assert reliability(graph, terminals=terminals) == sympy.expand(whole)
        chances = {edge: Fraction(random.randint(0, 7), 7) for edge in graph.edges(keys=True)}
        each = list(chances.values())
        value = sum(
            prod(c if on else 1 - c for c, on in zip(each, present, strict=True))
            for present in good
        )
        nx.set_edge_attributes(graph, chances, "up")
        assert (
            reliability(graph, chances, terminals) == reliability(graph, "up", terminals) == value
        )


def test_against_networkx():
    graph = nx.MultiGraph([*nx.wheel_graph(5).edges, (0, 1), (4, 5)])
    assert tutte_polynomial(graph) == sympy.expand(nx.tutte_polynomial(graph))
    assert chromatic_polynomial(graph) == sympy.expand(nx.chromatic_polynomial(graph))


def test_the_six_by_six_grid():
    tutte = sympy.Poly(tutte_polynomial(nx.grid_2d_graph(6, 6)))
    assert (tutte(1, 1), tutte(2, 2)) == (32565539635200, 2**60)  # A007341.
    assert abs(3 * tutte(-2, 0)) == 101596896  # The 3-colourings, A068253.


def test_long_graphs_without_a_core():
    q = Fraction(9, 10)
    assert reliability(nx.cycle_graph(3000), q) == q**3000 + 3000 * q**2999 * (1 - q)
    assert chromatic_polynomial(nx.ladder_graph(300), 3) == 6 * 3**299


@pytest.mark.thorough
def test_the_topology_zoo(shared):
    folder = shared / "corpus/connectivity"
    for name, answer in json.loads((folder / "answers.json").read_text()).items():
        if name.startswith("zoo"):
            graph, values = read_graph(folder / name), answer["value"]
            assert tutte_polynomial(graph, (1, 2)) == int(values["connected_spanning_subgraphs"])
            assert tutte_polynomial(graph, (2, 1)) == int(values["spanning_forests"])
            found = reliability(graph, Fraction(9, 10))
            assert float(found) == pytest.approx(float(values["reliability_p09"]), rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([0.9], "only exact numbers"),
        ([2], "between 0 and 1"),
        (["up"], "has no attribute 'up'"),
        ([{(0, 1): 1}], r"no chance for the edge \(1, 2\)"),
        ([{(0, 1): 1, (1, 0): 0, (1, 2): 1}], "two chances"),
        ([{(0, 1): 1, (1, 2): 1, (0, 2): 1}], r"no edge \(0, 2\)"),
        ([1, [7]], "terminals: the graph has no vertex 7"),
    ],
)
def test_bad_chances_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        reliability(nx.path_graph(3), *arguments)


def test_limits():
    with pytest.raises(LimitError, match="width"):
        tutte_polynomial(nx.complete_graph(30), memory="50M")
    with pytest.raises(LimitError, match="time limit"):
        tutte_polynomial(nx.grid_2d_graph(10, 10), time_limit=0.01)


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("tutte --json", '{"polynomial": "x**2 + x + y"}'),
        ("tutte --at -1/2,3.75 --json", '{"value": "7/2"}'),
        ("chromatic --at 3", "6"),
        ("flow", "x - 1"),
        ("reliability --terminals 1,2", "-p**3 + p**2 + p"),
        ("reliability --at 0.9", "243/250"),
    ],
)
def test_the_command(arguments, printed, capsys):
    assert main(["polynomial", "cycle:3", *arguments.split()]) == 0
    assert capsys.readouterr().out == printed + "\n"


@pytest.mark.parametrize("arguments", ["tutte --at 1", "flow --at x", "flow --terminals 1,2"])
def test_the_command_refuses(arguments, capsys):
    assert main(["polynomial", "cycle:3", *arguments.split()]) == 2
    assert "error: " in capsys.readouterr().err


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["reliability.py", str(tmp_path / "plot.png")])
    example = runpy.run_path(str(ROOT / "examples/reliability.py"))
    # The lowest term counts the spanning trees.
    adjacency = sympy.Matrix(nx.to_numpy_array(example["families"], dtype=int))
    trees = (sympy.diag(*(adjacency * sympy.ones(15, 1))) - adjacency)[1:, 1:].det()
    assert example["curves"]["all 15 families"].as_poly().terms()[-1] == ((14,), trees)
    assert "Medici and Strozzi: 0.9" in capsys.readouterr().out
    assert (tmp_path / "plot.png").stat().st_size
