"""A graph, coloured by a solution or by marginals."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algebra.errors import InputError
from ...algebra.support.figures import (
    ACCENT,
    LINE,
    PALE,
    VERBATIM,
    Destination,
    check_drawable,
    finish,
    label,
    new_figure,
)
from ..model.graph import Graph, as_graph
from ..model.result import ByPair, Witness
from .layout import layout

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Positions = Mapping[Hashable, Sequence[float]] | None

MAX_VERTICES, MAX_EDGES = 100_000, 500_000
VECTOR_MARKS = 5000  # More are stored as pixels, even in .svg and .pdf.
_NAMED_VERTICES = 100  # A larger picture has no room for text.


def check_graph_drawable(graph: Graph) -> None:
    check_drawable(len(graph), MAX_VERTICES, "vertices")
    check_drawable(len(graph.edges), MAX_EDGES, "edges")


def plot_solution(
    graph: Graph | networkx.Graph,
    witness: Witness,
    path: Destination = None,
    *,
    title: str | None = None,
    positions: Positions = None,
) -> Figure:
    """Draw the chosen vertices and edges. Where the witness says more, colour by its values."""
    if witness is None:
        raise InputError("there is no solution to draw; exists, min and max give one if any exists")
    if not isinstance(witness, Witness):
        raise InputError(f"expected a result's `witness`, got {type(witness).__name__}")
    graph = as_graph(graph, directed=True)
    chosen = {_vertex(graph, name) for name in witness.vertices}
    edges = [(_vertex(graph, u), _vertex(graph, v)) for u, v in witness.edges]
    labels, on_edges = _shown(witness)
    kinds = sorted({*labels.values(), *on_edges.values()}, key=str)
    edge_colours: Any = ACCENT
    if len(kinds) < 2:
        colours: list[Any] = [ACCENT if v in chosen else PALE for v in range(len(graph))]
        key = {f"chosen ({len(chosen)})": ACCENT} if chosen else {}
    else:
        key = _colour_for_each(kinds)
        colours = [key.get(labels.get(name), PALE) for name in graph.names]
        if on_edges:
            edges = [_edge(graph, edge) for edge in on_edges]
            edge_colours = [key[kind] for kind in on_edges.values()]
    figure, _ = _draw_graph(graph, colours, edges, title, positions, edge_colours)
    if 0 < len(key) <= 16:
        _add_legend(figure, key)
    return finish(figure, path)


def plot_marginals(
    graph: Graph | networkx.Graph,
    marginals: Mapping[Any, int],
    total: int,
    path: Destination = None,
    *,
    title: str | None = None,
    positions: Positions = None,
) -> Figure:
    """Shade each vertex, or each edge (u, v), by the share of the solutions that choose it."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    if marginals is None or total is None:
        raise InputError("there are no marginals to draw; the query 'marginals' gives them")
    if not isinstance(marginals, Mapping):
        raise InputError(f"expected a result's `marginals`, got {type(marginals).__name__}")
    graph = as_graph(graph, directed=True)
    if not all(min(total, 0) <= count <= max(total, 0) for count in marginals.values()):
        raise InputError("a marginal is no share of the total: its terms cancel")
    shares = {key: float(count / total) if total else 0.0 for key, count in marginals.items()}
    scale = ScalarMappable(Normalize(0, max(shares.values(), default=0) or 1), colormaps["YlOrRd"])
    shade = dict(zip(shares, scale.to_rgba(np.array([*shares.values()])).tolist(), strict=True))
    on_edges = [key for key in shade if key not in graph.index]
    edges = [_edge(graph, key) for key in on_edges]
    colours = [shade.get(name, PALE) for name in graph.names]
    figure, axes = _draw_graph(
        graph, colours, edges, title, positions, [shade[key] for key in on_edges]
    )
    figure.colorbar(scale, ax=axes, shrink=0.6, label="share of the solutions")
    return finish(figure, path)


def _colour_for_each(kinds: Sequence[Any]) -> dict[Any, Any]:
    from matplotlib import colormaps

    palette = colormaps["Set2" if len(kinds) <= 8 else "turbo"].resampled(max(len(kinds), 8))
    return {kind: palette(number) for number, kind in enumerate(kinds)}


def _add_legend(figure: Figure, key: Mapping[Any, Any]) -> None:
    from matplotlib.lines import Line2D

    marks = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in key.values()]
    names = [label(name) for name in key]
    legend = figure.legend(marks, names, loc="outside lower center", ncols=8, frameon=False)
    for text in legend.get_texts():
        text.set(**VERBATIM)


def _shown(witness: Witness) -> tuple[Mapping[Any, Any], Mapping[Any, Any]]:
    """What to colour vertices and edges by, where it is more than whether they are chosen."""
    if witness.values is None:
        return {} if witness.vertices or witness.edges else witness.labels, {}
    vertices: dict[Any, str] = {}
    edges: dict[Any, str] = {}
    for variable, values in witness.values.items():
        texts = edges if isinstance(values, ByPair) else vertices
        # A variable with a value at each end has no one colour for the edge.
        if texts is vertices or all(values.get(at[::-1], x) == x for at, x in values.items()):
            for at, value in values.items():
                texts[at] = f"{texts.get(at, '')} {variable}={value}".lstrip()

    def informative(texts: dict[Any, str], chosen: set[Any]) -> dict[Any, str]:
        """The texts, unless they follow from what is chosen."""
        pairs = {(at in chosen, text) for at, text in texts.items()}
        return texts if len(pairs) > len({is_chosen for is_chosen, _ in pairs}) else {}

    shown = informative(vertices, set(witness.vertices)), informative(edges, set(witness.edges))
    return (vertices, shown[1]) if any(shown) else shown


def _draw_graph(
    graph: Graph,
    colours: Sequence[Any],
    marked: Sequence[tuple[int, int]],
    title: str | None,
    positions: Positions,
    marked_colours: Any = ACCENT,
) -> tuple[Figure, Axes]:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba_array

    check_graph_drawable(graph)
    points = layout(graph) if positions is None else _given_points(graph, positions)
    named, many = len(graph) <= _NAMED_VERTICES, len(graph) + len(graph.edges) > VECTOR_MARKS
    width = float(np.clip(3.5 + 0.5 * len(graph) ** 0.5, 4, 11))
    spread = np.ptp(points, axis=0) if len(graph) else (0, 0)
    shape = np.clip(spread[1] / spread[0], 0.3, 1.2) if spread[0] else 0.6
    figure = new_figure(width, width * shape + 0.6, title)
    axes = figure.add_subplot()
    axes.set_aspect("equal", adjustable="datalim")
    diameter = float(np.clip(22 * width / max(len(graph), 1) ** 0.5, 1.2, 17))
    thin = min(1, diameter / 8)
    for edges, colour, scale in (graph.edges, LINE, 1), (marked, marked_colours, 3.5):
        lines = points[np.array(edges, int).reshape(-1, 2)]
        drawn = LineCollection(list(lines), colors=colour, linewidths=scale * thin, rasterized=many)
        axes.add_collection(drawn)
    fill = to_rgba_array(colours)
    darkest_last = np.argsort(-fill[:, :3].sum(axis=1), kind="stable")
    axes.scatter(
        *points[darkest_last].T, s=diameter**2, c=fill[darkest_last], edgecolors=LINE,
        linewidths=thin if diameter > 3 else 0, zorder=2, clip_on=False, rasterized=many,
    )  # fmt: skip
    names = [label(name, 20) for name in graph.names] if named else []
    inside = max(map(len, names), default=0) <= 3
    for name, point, colour in zip(names, points, fill, strict=False):
        dark = inside and colour[:3] @ (0.3, 0.6, 0.1) < 0.5
        axes.annotate(
            name, point, (0, 0 if inside else -diameter / 2 - 6), textcoords="offset points",
            ha="center", va="center", size=8, color="white" if dark else "black", **VERBATIM,
        )  # fmt: skip
    axes.margins(0.08 if named else 0.02)
    axes.set_axis_off()
    return figure, axes


def _vertex(graph: Graph, name: Hashable) -> int:
    if name not in graph.index:
        raise InputError(f"the answer names {name!r}, which is no vertex of this graph")
    return graph.index[name]


def _edge(graph: Graph, key: Any) -> tuple[int, int]:
    u, v = key if isinstance(key, tuple) and len(key) == 2 else (key, key)
    return _vertex(graph, u), _vertex(graph, v)


def _given_points(graph: Graph, positions: Mapping[Hashable, Sequence[float]]) -> np.ndarray:
    for name in graph.names:
        if not isinstance(positions, Mapping) or np.shape(positions.get(name, ())) != (2,):
            raise InputError(f"`positions` needs a point (x, y) for vertex {name!r}")
    return np.array([positions[name] for name in graph.names], float).reshape(-1, 2)
