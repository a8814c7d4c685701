import json
import subprocess
import sys
from itertools import combinations, islice
from math import inf

import networkx as nx
import pytest
from graph_helpers import graphs, order_width, shuffled, treewidth
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra.support import jit
from treejoin.solver.decomposition import greedy, orders
from treejoin.solver.decomposition.annealing import Energy, anneal
from treejoin.solver.decomposition.beam import beam_sweep
from treejoin.solver.decomposition.elimination import elimination_tree
from treejoin.solver.decomposition.orders import better_orders, decompose, quick_order
from treejoin.solver.decomposition.sweeps import frontier_sweep, row_sweep
from treejoin.solver.decomposition.torso import torso
from treejoin.solver.formats import load_graphs
from treejoin.solver.formats.families import family
from treejoin.solver.model.graph import Bags, Graph, as_graph

CUBIC = as_graph(nx.random_regular_graph(3, 80, seed=1))


def candidates(graph, most):
    start = quick_order(graph)
    found = [start, *(make() for _, make in islice(better_orders(graph, start), most))]
    return [order.tolist() for order in found]


def plain(graph):
    result = nx.empty_graph(len(graph))
    result.add_edges_from(graph.edges)
    return result


def eliminate(filled, vertex):
    """By definition, in a networkx graph. Return the neighbours that it had."""
    neighbours = list(filled[vertex])
    filled.add_edges_from(combinations(neighbours, 2))
    filled.remove_node(vertex)
    return neighbours


def replay(graph, reduction):
    """The degrees at which a reduction's vertices go, and the graph that they really leave."""
    filled = plain(graph)
    degrees = [len(eliminate(filled, vertex)) for vertex in reduction.gone.tolist()]
    kept = reduction.kept.tolist()
    assert sorted(filled) == sorted(kept)
    return degrees, {tuple(sorted(map(kept.index, edge))) for edge in filled.edges}


@given(graphs(most=14), st.data())
def test_the_elimination_tree_is_that_of_the_definition(graph, data):
    order, filled = data.draw(st.permutations(range(len(graph)))), plain(graph)
    bags = [eliminate(filled, vertex) for vertex in order]
    tree = elimination_tree(graph, order)
    assert tree.sizes.tolist() == [len(bag) + 1 for bag in bags]
    assert tree.parent.tolist() == [min(map(order.index, bag), default=-1) for bag in bags]
    again = elimination_tree(graph, tree.order[tree.postorder])
    assert again.sizes.tolist() == tree.sizes[tree.postorder].tolist()
    for step, above in enumerate(again.parent):
        assert all(0 <= again.parent[between] <= above for between in range(step, above))


def test_joining_two_large_tables_costs_more_than_a_sweep():
    graph = as_graph(nx.grid_2d_graph(9, 6))
    halves = [*range(24), *range(53, 29, -1), *range(24, 30)]
    sweep, join = (elimination_tree(graph, order) for order in (range(54), halves))
    assert sweep.width == join.width and sweep.cost < join.cost


@given(graphs(most=14))
def test_every_candidate_lists_each_vertex_once(graph):
    for order in candidates(graph, 3):
        assert sorted(order) == list(range(len(graph)))


@given(graphs(most=7), st.integers(0, 4))
def test_the_core_is_no_wider_than_the_graph(graph, bound):
    core = greedy.reduce_to_minor(graph, bound)
    degrees, edges = replay(graph, core)
    assert set(core.rest.edges) == edges and max(degrees, default=0) <= bound
    assert treewidth(core.rest) <= treewidth(graph)


@given(graphs(most=14), st.integers(0, 3))
def test_min_fill_always_takes_a_vertex_of_least_rank(graph, seed):
    filled = plain(graph)
    for vertex in greedy.min_fill(graph, seed=seed).gone.tolist():
        gaps = {v: sum(p not in filled.edges for p in combinations(filled[v], 2)) for v in filled}
        ranks = {v: 2 * gaps[v] + filled.degree[v] for v in filled}
        assert ranks[vertex] == min(ranks.values())
        eliminate(filled, vertex)
    assert not filled


@given(graphs(most=14).filter(len), st.data())
def test_a_torso_holds_all_that_is_left_and_widens_nothing(graph, data):
    tree = elimination_tree(graph, data.draw(st.permutations(range(len(graph)))))
    centre = data.draw(st.integers(0, len(graph) - 1))
    part = torso(graph, tree, centre, data.draw(st.integers(1, 5)))
    degrees, edges = replay(graph, part)
    assert tree.order[centre] in part.kept and edges <= set(part.rest.edges)
    assert max(degrees, default=0) <= tree.width
    assert order_width(part.rest, range(len(part.kept))) <= tree.width


@given(graphs(most=7))
def test_annealing_finds_the_treewidth_of_small_graphs(graph):
    start = elimination_tree(graph, beam_sweep(graph, 50))
    assert order_width(graph, anneal(graph, start, 20_000, 0.55, Energy(32, 0), 0)) <= max(
        treewidth(graph), 2
    )


def test_annealing_repeats_and_beats_the_greedy_rule():
    start = elimination_tree(CUBIC, greedy.min_fill(CUBIC).gone)
    first, again, other = (
        anneal(CUBIC, start, 300_000, 0.55, Energy(32, 0), s).tolist() for s in (0, 0, 1)
    )
    assert first == again != other
    assert order_width(CUBIC, first) <= 13 < start.width


@pytest.mark.thorough
def test_python_and_compiled_code_find_the_same_orders(monkeypatch):
    found = []
    for seconds in (inf, -1):
        monkeypatch.setattr(jit, "LOAD_SECONDS", seconds)
        found.append([candidates(CUBIC, 3), candidates(as_graph(nx.grid_2d_graph(4, 9)), 0)])
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("graph", "width"),
    [
        (nx.star_graph(3000), 1),
        (nx.complete_bipartite_graph(2, 3000), 2),
        (nx.wheel_graph(3000), 3),
    ],
)
def test_hubs_do_no_harm(graph, width):
    graph = as_graph(graph)
    assert elimination_tree(graph, quick_order(graph)).width == width


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", ["grid", "king"])
@pytest.mark.parametrize(("rows", "columns"), [(9, 9), (40, 5), (3, 30), (8, 7)])
def test_the_row_sweep_goes_row_by_row_along_the_narrow_side(family, rows, columns, seed):
    graph = shuffled(load_graphs(f"{family}:{rows}x{columns}")[0], seed)
    cells = [divmod(graph.names[v] - 1, columns) for v in row_sweep(graph)]
    if cells[0][0] != cells[1][0]:
        cells = [(column, row) for row, column in cells]
    offsets = [(abs(row - cells[0][0]), abs(column - cells[0][1])) for row, column in cells]
    assert offsets == [divmod(step, min(rows, columns)) for step in range(rows * columns)]


@pytest.mark.parametrize("sweep", [row_sweep, frontier_sweep, lambda graph: beam_sweep(graph, 10)])
def test_sweeps_cross_a_torus_the_short_way(sweep):
    graph = shuffled(load_graphs("torus:6x20")[0])
    assert order_width(graph, sweep(graph)) == 12


def test_a_wider_beam_finds_a_narrower_sweep():
    assert order_width(CUBIC, beam_sweep(CUBIC, 100)) < order_width(CUBIC, beam_sweep(CUBIC, 1))


def test_efforts_rise_and_the_search_pays():
    efforts = [effort for effort, _ in better_orders(CUBIC, quick_order(CUBIC))]
    assert efforts == sorted(efforts) and efforts[0] < 0.01 and 0.1 < sum(efforts) < 10
    assert decompose(CUBIC, 0.1).width < decompose(CUBIC, 0).width


@pytest.mark.parametrize("graph", [nx.gnm_random_graph(600, 3000, seed=1), nx.complete_graph(500)])
def test_a_hopeless_graph_gets_one_order(graph):
    (order,) = candidates(as_graph(graph), 9)
    assert sorted(order) == list(range(len(graph)))


def test_a_decomposition_in_the_file_is_a_candidate_but_not_trusted():
    tree = decompose(CUBIC, 0.1)
    bags = dict(enumerate(tree.bags))
    links = [(node, above) for node, above in enumerate(tree.parent) if above >= 0]

    def width(bags, links):
        graph = Graph(CUBIC.names, CUBIC.pairs, decomposition=Bags(bags, links))
        return order_width(graph, quick_order(graph).tolist())

    assert width(bags, links) <= tree.width < width({0: (0, 1)}, [])
    assert width(bags, [*links, (0, 999)]) == width(bags, [*links, (0, 5)]) == width({}, [])


@pytest.mark.thorough
def test_a_small_graph_loads_nothing_heavy():
    script = (
        "import sys; from treejoin.cli.main import main; main(['decompose', 'petersen']); "
        "sys.exit(' '.join({'numba', 'networkx', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.slow
def test_the_listed_widths_of_real_graphs_are_reached(shared):
    answers = json.loads((shared / "corpus" / "answers.json").read_text())
    for file in (shared / "corpus" / "graphs").glob("*.gr"):
        (graph,) = load_graphs(file)
        tree = decompose(graph, 1)
        tree.validate(graph)
        assert tree.width <= answers[file.name]["width"], file.name


def test_only_a_hopeless_part_ends_the_search_early(monkeypatch):
    monkeypatch.setattr(orders, "_BALL", 100)
    monkeypatch.setattr(orders, "HOPELESS_WIDTH", 5)
    square, strip = (family(f"grid:{size}") for size in ("33x33", "3x400"))
    assert orders._has_hopeless_part(square)
    assert sorted(quick_order(square)) == list(range(len(square)))
    assert not orders._has_hopeless_part(strip)
