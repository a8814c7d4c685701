import json
import subprocess
import sys
from fractions import Fraction
from functools import partial
from random import Random

import brute
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networkx.algorithms.approximation import treewidth_min_degree

from treejoin import solver
from treejoin.algebra.errors import InputError, LimitError
from treejoin.cli.main import main
from treejoin.solver import BranchDecomposition, sample, solutions
from treejoin.solver.cutcount import cancellation

NAMES = brute.CONNECTIVITY_NAMES
PETERSEN = nx.petersen_graph()
solve = partial(solver.solve, connectivity="cut-and-count")


def queries(name):
    return ["exists", "min"] + ["max"] * (name != "cycle-cover")


def chosen(witness):
    return frozenset(witness.vertices), frozenset(map(frozenset, witness.edges))


def check(graph, name, sizes=None, **options):
    """Hold every query to `sizes`, which maps each solution to its size."""
    if sizes is None:
        sizes = {(s.vertices, s.edges): s.size for s in brute.solutions(graph, name)}
    for query in queries(name):
        result = solve(graph, name, query, seed=len(graph.edges), **options)
        best = {"min": min, "max": max}.get(query)
        assert result.exists == bool(sizes), (query, graph.edges)
        assert result.optimum == (best and best(sizes.values(), default=None)), (query, graph.edges)
        assert 0 <= result.error_bound <= 2**-40
        if sizes:
            assert result.optimum in (None, sizes[chosen(result.witness)])
        else:
            assert result.witness is None


@pytest.mark.thorough
@pytest.mark.parametrize("name", NAMES)
def test_small_graphs_against_brute_force(name):
    graphs = brute.all_graphs(6)
    two_triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    for graph in [*brute.all_graphs(3), two_triangles, *Random(name).sample(graphs, 12)]:
        check(graph, name)


@pytest.mark.slow
@pytest.mark.parametrize("join", ["direct", "fast"])
@pytest.mark.parametrize("name", [*NAMES, "partial-cycle-cover:0"])
def test_all_graphs_up_to_six_vertices(name, join):
    for graph in brute.all_graphs(6):
        check(graph, name, join=join, decomposition=treewidth_min_degree(graph))


@pytest.mark.thorough
@pytest.mark.parametrize("name", NAMES)
def test_fast_joins_against_brute_force(name, arithmetic):
    # A square with a triangle on each side: subtrees must meet at its corners.
    graph = nx.cycle_graph(8)
    nx.add_cycle(graph, [0, 2, 4, 6])
    tree = nx.star_graph([(0, 2, 4, 6), (0, 1, 2), (2, 3, 4), (4, 5, 6), (6, 7, 0)])
    check(graph, name, join="fast", decomposition=tree)
    joins = solve(graph, name, join="fast", decomposition=tree, seed=0).joins
    assert joins["fast"] > 0 == joins["direct"]


@st.composite
def tangles(draw):
    """Graphs with many short cycles, so that disconnected relaxed solutions abound."""
    order = draw(st.integers(6, 9))
    graph = nx.empty_graph(order)
    for first in range(0, order - 2, 3):
        nx.add_cycle(graph, range(first, first + 3))
    pairs = st.lists(st.integers(0, order - 1), min_size=2, max_size=2, unique=True)
    graph.add_edges_from(draw(st.lists(pairs, min_size=2, max_size=7)))
    return graph


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*change nothing")
@settings(max_examples=60)
@given(tangles(), st.sampled_from(NAMES), st.sampled_from(["auto", "fast"]), st.randoms())
def test_weights_of_either_sign(graph, name, join, random):
    options = {"join": join, "decomposition": treewidth_min_degree(graph)}
    if name == "cycle-cover":
        return check(graph, name, **options)
    huge = 1 if join == "fast" else 10**12
    weights = {
        item: Fraction(random.randint(-4, 4) * random.choice([1, huge]), random.choice([1, 2]))
        for item in [*graph, *map(frozenset, graph.edges)]
    }
    sizes = {
        (s.vertices, s.edges): sum(weights[item] for item in s.vertices | s.edges)
        for s in brute.solutions(graph, name)
    }
    check(graph, name, sizes, weights=weights, **options)


@pytest.mark.thorough
@given(tangles(), st.sampled_from(NAMES), st.integers(0, 5), st.sets(st.integers(0, 5), max_size=1))
def test_required_and_forbidden_vertices(graph, name, required, forbidden):
    sizes = {}
    for s in brute.solutions(graph, name):
        # Of the paths without edges, take the one that is the required vertex.
        touched = s.vertices.union(*s.edges) or ({required} if "path" in name else set())
        if required in touched and touched.isdisjoint(forbidden):
            sizes[s.vertices, s.edges] = s.size
    check(graph, name, sizes, require=[required], forbid=forbidden)


@pytest.mark.parametrize("name", NAMES)
def test_a_branch_decomposition_as_the_order(name):
    graph = nx.disjoint_union(nx.circular_ladder_graph(3), nx.empty_graph(name.count("longest")))
    check(
        graph,
        name,
        decomposition=BranchDecomposition.from_tree_decomposition(
            graph, treewidth_min_degree(graph)
        ),
    )


def test_the_petersen_graph(arithmetic):
    none = solve(PETERSEN, "hamiltonian-cycle")
    assert (none.exists, none.witness, none.error_bound) == (False, None, Fraction(15, 2**64))
    assert solve(PETERSEN, "hamiltonian-path").error_bound == 0
    optima = {
        name: solve(PETERSEN, name) for name in ["longest-cycle", "longest-path", "cycle-cover"]
    }
    assert [result.optimum for result in optima.values()] == [9, 9, 2]
    assert all(0 < result.error_bound <= 2**-40 for result in optima.values())
    assert solve(PETERSEN, "longest-cycle", "min").optimum == nx.girth(PETERSEN)


@pytest.mark.thorough
def test_a_small_graph_loads_nothing_heavy():
    script = (
        "import sys; from treejoin.cli.main import main;"
        "main('solve petersen --problem hamiltonian-cycle'.split());"
        "main('solve petersen --problem longest-cycle'.split());"
        "main('solve petersen --problem longest-cycle --connectivity cut-and-count'.split());"
        "print({'numba', 'galois', 'sympy', 'z3', 'networkx'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.endswith("set()\n"), run.stderr


def test_grids_have_a_hamiltonian_cycle_if_their_order_is_even():
    cycle = nx.Graph(solve(nx.grid_2d_graph(6, 9), "hamiltonian-cycle", workers=2).witness.edges)
    assert nx.is_isomorphic(cycle, nx.cycle_graph(54))
    assert not solve(nx.grid_2d_graph(5, 5), "hamiltonian-cycle").exists
    assert solve(nx.grid_2d_graph(5, 5), "longest-cycle").optimum == 24


@pytest.mark.thorough
def test_optima_far_from_those_of_the_relaxed_problem():
    # A ladder of k rungs needs k vertices to be dominated connectedly, but k/2 + 1 otherwise.
    assert solve(nx.ladder_graph(30), "connected-dominating-set").optimum == 30
    tree = nx.random_labeled_tree(1500, seed=1)
    inner = sum(degree > 1 for _, degree in tree.degree)
    assert solve(tree, "connected-vertex-cover").optimum == inner
    assert solve(tree, "longest-path").optimum == nx.diameter(tree, usebounds=True)


def test_tables_that_do_not_fit_are_recomputed_or_refused():
    grid = nx.grid_2d_graph(4, 40)
    roomy, tight = (solve(grid, "hamiltonian-cycle", seed=1, memory=m) for m in (None, "600K"))
    assert tight.witness == roomy.witness
    with pytest.raises(LimitError, match="width"):
        solve(nx.complete_graph(30), "hamiltonian-cycle", memory="20M")


def test_a_seed_repeats_a_run(monkeypatch):
    points = []
    draw = cancellation.random_point
    monkeypatch.setattr(
        cancellation, "random_point", lambda *a: points.append(draw(*a)) or points[-1]
    )
    results = [solve(PETERSEN, "longest-cycle", seed=seed) for seed in (7, 7, 8, None, None)]
    assert results[0].witness == results[1].witness
    assert [points.index(point) for point in points] == [0, 0, 2, 3, 4]


def test_the_labels_show_a_path_of_one_vertex():
    witness = solve(nx.empty_graph(["a", "b"]), "longest-path", forbid=["a"]).witness
    assert (witness.edges, witness.labels) == ([], {"a": "out", "b": "in"})


def test_a_witness_that_is_not_connected_is_never_returned(monkeypatch):
    def sides_differ(cuts, random):
        return [[random.getrandbits(64) for _ in copies] for copies in cuts.copies]

    monkeypatch.setattr(cancellation, "random_point", sides_differ)
    with pytest.raises(AssertionError, match="failed its check"):
        solve(PETERSEN, "hamiltonian-cycle", seed=0)


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("longest-path", {"query": "count"}, "cancel"),
        ("connected-vertex-cover", {"query": "polynomial"}, "cancel"),
        ("longest-path", {"engine": "textbook"}, "default engine"),
        ("cycle-cover", {"query": "max"}, "from above only"),
        ("dominating-set", {}, "asks for none"),
        ("clique-cover:2", {}, "only its last label"),
        ("longest-path", {"seed": "x"}, "integer"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_the_reason(name, options, reason):
    with pytest.raises(InputError, match=reason):
        solve(PETERSEN, name, **options)


def test_solutions_cannot_be_listed_or_sampled():
    for function in solutions, sample:
        with pytest.raises(InputError, match="cancel"):
            list(function(PETERSEN, "hamiltonian-path", connectivity="cut-and-count"))


def test_weights_past_a_machine_word_are_refused():
    with pytest.raises(LimitError, match=r"2\^61"):
        solve(PETERSEN, "longest-path", weights={(0, 1): 2**61})


def test_the_command_line(capsys):
    command = ["solve", "petersen", "--problem", "longest-cycle", "--connectivity", "cut-and-count"]
    assert main([*command, "--seed", "3", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["optimum"], len(answer["witness"]["edges"])) == (9, 9)
    assert 0 < answer["error_bound"] <= 2**-40
    assert main([*command, "--query", "count"]) == 2


def test_too_many_sizes_to_cancel_are_refused(monkeypatch):
    path, weights = nx.path_graph(12), {v: 2**v for v in range(12)}
    assert solve(path, "connected-dominating-set", weights=weights).optimum == 2**11 - 2
    monkeypatch.setattr(cancellation, "MOST_TERMS", 4)
    with pytest.raises(LimitError, match="more than 4 sizes"):
        solve(path, "connected-dominating-set", weights=weights)
