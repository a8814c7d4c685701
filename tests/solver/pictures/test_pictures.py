import sys
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex

from treejoin.algebra import InputError, JoinTable, LimitError, Poset
from treejoin.algebra.pictures import plot_hasse, plot_table
from treejoin.algebra.support.figures import ACCENT
from treejoin.cli.main import main
from treejoin.solver.formats import load_graphs
from treejoin.solver.model.graph import Graph
from treejoin.solver.model.result import Result, Witness
from treejoin.solver.pictures import (
    plot_decomposition,
    plot_marginals,
    plot_polynomial,
    plot_solution,
)
from treejoin.solver.pictures.layout import layout

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["<b>", "$x_1$", "$\\no{$"]
GRAPH = nx.path_graph(NAMES)
PLACES = {name: (x, x % 2) for x, name in enumerate(NAMES)}


def texts(axes):
    return [text.get_text() for text in axes.texts]


@pytest.mark.parametrize(
    "plot",
    [
        lambda path: plot_hasse(Poset(NAMES, GRAPH.edges), path),
        lambda path: plot_table(JoinTable.from_operation(NAMES, max), path),
        lambda path: plot_solution(GRAPH, Witness(NAMES[:1], [], {}), path),
        lambda path: plot_solution(nx.path_graph(3), Witness([], [], dict(enumerate(NAMES))), path),
        lambda path: plot_marginals(GRAPH, dict.fromkeys(NAMES, 1), 2, path),
        lambda path: plot_decomposition(GRAPH, path=path),
        lambda path: plot_polynomial({1: 1}, path, title=" ".join([*NAMES, "\x01"])),
    ],
)
def test_labels_stay_text(plot, tmp_path):
    plot(tmp_path / "picture.svg")
    shown = " ".join(ElementTree.parse(tmp_path / "picture.svg").getroot().itertext())
    assert all(name in shown for name in NAMES)


def test_empty_things_are_drawn_and_display_without_pyplot(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    for figure in (
        plot_hasse(Poset([])),
        plot_table(JoinTable([], [])),
        plot_solution(nx.Graph(), Witness([], [], {})),
        plot_marginals(nx.Graph(), {}, 0),
        plot_decomposition(nx.Graph()),
        plot_polynomial({}),
    ):
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_exactly_the_solution_is_marked():
    witness = Witness([NAMES[2]], [(NAMES[0], NAMES[1])], {})
    _, marked, dots = plot_solution(GRAPH, witness, positions=PLACES).axes[0].collections
    colours = zip(dots.get_offsets().tolist(), map(to_hex, dots.get_facecolors()), strict=True)
    assert [point for point, colour in colours if colour == ACCENT] == [[2, 0]]
    assert [line.tolist() for line in marked.get_segments()] == [[[0, 0], [1, 1]]]


def test_larger_shares_are_darker_even_past_the_range_of_floats():
    counts = {tuple(NAMES[:2]): 10**400, tuple(NAMES[1:]): 9 * 10**400}
    marked = plot_marginals(GRAPH, counts, 10**401).axes[0].collections[1]
    rare, common = marked.get_colors().sum(axis=1)
    assert rare > common


def test_coefficients_stand_at_their_logarithms():
    dots = plot_polynomial({Fraction(-1, 2): 1, 3: 10**5000, 4: 0}).axes[0].collections[1]
    assert np.allclose(dots.get_offsets(), [(-0.5, 0), (3, 5000)])


def test_a_bag_shows_its_cost():
    figure = plot_decomposition(nx.path_graph(3), nx.path_graph([(0, 1), (1, 2)]), labels=4)
    assert texts(figure.axes[0]) == ["0, 1\n4² entries", "1, 2\n4² entries"]


def test_a_hasse_diagram_has_a_rising_line_for_each_cover():
    axes = plot_hasse(Poset.divisors(12)).axes[0]
    at = {text.get_position(): int(text.get_text()) for text in axes.texts}
    lines = axes.collections[0].get_segments()
    assert all(low[1] < high[1] for low, high in lines)
    assert {(at[tuple(low)], at[tuple(high)]) for low, high in lines} == {
        (1, 2), (1, 3), (2, 4), (2, 6), (3, 6), (4, 12), (6, 12),
    }  # fmt: skip


def test_the_drawn_matrices_compute_the_drawn_table():
    panels = plot_table(JoinTable.from_operation(range(3), max)).axes
    table, left, right, out = (
        np.array([int(text.replace("−", "-") or 0) for text in texts(axes)]).reshape(3, 3)
        for axes in panels
    )
    assert (np.einsum("ja,jb,jc->abc", left, right, out) == np.eye(3)[table]).all()


@pytest.mark.parametrize("source", ["grid:6x9", "grid:40x45", "cycle:12"])
def test_the_layout_makes_edges_about_equally_long(source):
    (graph,) = load_graphs(source)
    points = layout(graph)
    lengths = [np.linalg.norm(points[u] - points[v]) for u, v in graph.edges]
    assert 0.3 < min(lengths) <= max(lengths) < 1.6


def test_components_do_not_overlap():
    points = layout(Graph(tuple(range(9)), ((0, 1), (1, 2), (0, 2), (3, 4), (5, 6))))
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(9)
    assert gaps.min() > 0.9


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(LimitError, match="100,000 vertices"):
        plot_solution(Graph(tuple(range(100_001)), ()), Witness([], [], {}))
    with pytest.raises(LimitError, match="5,000 elements"):
        plot_hasse(Poset.boolean(20))
    with pytest.raises(InputError, match="no solution"):
        plot_solution(GRAPH, None)
    with pytest.raises(InputError, match="'z', which is no vertex"):
        plot_solution(GRAPH, Witness(["z"], [], {}))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_decompose_plots(tmp_path, name, start):
    assert main(["decompose", "grid:6x9", "--effort", "0", "--plot", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "reason"), [("a.jpg", ".png, .svg or"), ("no/a.png", "no folder")]
)
def test_a_bad_destination_is_refused_before_any_work(tmp_path, capsys, name, reason):
    assert main(["decompose", "petersen", "--plot", str(tmp_path / name)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, list(tmp_path.iterdir())) == ("", [])
    assert reason in printed.err


def test_a_whole_result_is_refused_with_the_field_to_pass():
    result = Result(problem="matching", query="max", exists=True, width=1)
    with pytest.raises(InputError, match="`witness`, got Result"):
        plot_solution(GRAPH, result)
    with pytest.raises(InputError, match="`marginals`, got Result"):
        plot_marginals(GRAPH, result, 1)
    with pytest.raises(InputError, match="`positions` needs a point"):
        plot_solution(GRAPH, Witness([], [], {}), positions=[(0, 0)])


@pytest.mark.thorough
def test_sums_with_coefficients_are_drawn_or_refused():
    edge = nx.path_graph(2)
    assert plot_polynomial({1: Fraction(10**400, 3)}).axes[0].get_ylim()[1] > 399
    assert plot_marginals(edge, {0: Fraction(-1, 8)}, Fraction(-1, 2)).axes
    with pytest.raises(InputError, match="negative"):
        plot_polynomial({1: -2})
    with pytest.raises(InputError, match="cancel"):
        plot_marginals(edge, {0: 3}, 2)


def test_a_decomposition_has_no_directions_to_drop():
    assert plot_decomposition(nx.DiGraph([(0, 1)])).axes
