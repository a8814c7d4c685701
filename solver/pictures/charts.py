"""Charts of a polynomial, and of a decomposition with its cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import log10
from textwrap import wrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algebra.errors import InputError, LimitError
from ...algebra.support.figures import (
    CALM,
    LINE,
    VERBATIM,
    Destination,
    finish,
    label,
    new_figure,
    superscript,
)
from ..decomposition.orders import decompose
from ..decomposition.tree import TreeDecomposition, as_decomposition
from ..model.graph import Graph, as_graph
from .answers import VECTOR_MARKS, check_graph_drawable

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED_BAGS = 32  # A larger picture has no room for text.


def plot_polynomial(
    sizes: Mapping[Any, int], path: Destination = None, *, title: str | None = None
) -> Figure:
    """Draw the number of solutions of each size, on a logarithmic scale."""
    from matplotlib.ticker import MaxNLocator

    if not isinstance(sizes, Mapping):
        raise InputError("expected the number of solutions of each size, as in a result's `sizes`")
    terms = sorted((Fraction(size), count) for size, count in sizes.items() if count)
    if any(abs(size) > 10**300 for size, _ in terms):
        raise LimitError("a picture can show sizes up to 10^300")
    if any(count < 1 for _, count in terms):
        raise InputError("a coefficient is negative or below 1, so this scale cannot show it")
    x, y = [float(size) for size, _ in terms], [exact_log10(count) for _, count in terms]
    figure = new_figure(6.4, 4, title)
    axes = figure.add_subplot(xlabel="size", ylabel="solutions")
    top = max([1, *y])
    many = len(terms) > VECTOR_MARKS
    axes.vlines(x, -top, y, color=CALM, linewidth=1 if len(x) < 100 else 0.3, rasterized=many)
    axes.scatter(x, y, s=22 if len(x) < 100 else 3, color=CALM, rasterized=many)
    axes.set_ylim(-0.04 * top, 1.06 * top)
    whole = all(size.denominator == 1 for size, _ in terms)
    axes.xaxis.set_major_locator(MaxNLocator(integer=whole, min_n_ticks=1))
    show_as_powers(axes, 10)
    if not terms:
        axes.text(0.5, 0.5, "no solutions", ha="center", transform=axes.transAxes)
    return finish(figure, path)


def plot_decomposition(
    graph: Graph | networkx.Graph,
    decomposition: Any = None,
    path: Destination = None,
    *,
    labels: int = 3,
    title: str | None = None,
) -> Figure:
    """Draw the tree of bags, and what each bag B costs: a full table has labels^|B| entries.

    The decomposition is given as for `solve`. Without one, a short search finds one.
    """
    from matplotlib.collections import LineCollection

    graph = as_graph(graph, directed=True)
    check_graph_drawable(graph)
    given = decomposition is not None
    tree = as_decomposition(decomposition, graph) if given else decompose(graph, 0.5)
    sizes, order, points = np.array([*map(len, tree.bags)]), tree.postorder(), _tree_layout(tree)
    named = len(sizes) <= _NAMED_BAGS and tree.width < 16
    texts = [_bag_text(graph, bag, labels) for bag in tree.bags] if named else []
    lines = [text.split("\n") for text in texts]
    column = 0.3 + 0.07 * max((len(line) for text in lines for line in text), default=0)
    row = 0.3 + 0.14 * max(map(len, lines), default=0)
    extent = np.ptp(points, axis=0) + 1
    width, height = np.maximum(extent * (column, row), (6, 2)) if named else (9, 5)
    summary = f"width {tree.width}, {len(sizes):,} bags"
    figure = new_figure(width, height + 2, f"{title}: {summary}" if title else summary)
    above, below = figure.subplots(2, height_ratios=(height, 1.6))

    many = len(sizes) > VECTOR_MARKS
    links = [points[[node, up]] for node, up in enumerate(tree.parent) if up >= 0]
    above.add_collection(LineCollection(links, colors=LINE, linewidths=0.7, rasterized=many))
    colours = _heat(0.05 + (0.3 if named else 0.95) * (sizes / max(sizes.max(), 1)) ** 2)
    for point, text, colour in zip(points, texts, colours, strict=False):
        box = {"boxstyle": "round", "facecolor": colour, "edgecolor": LINE}
        above.text(*point, text, ha="center", va="center", size=8, bbox=box, **VERBATIM)
    if not named:
        rising = np.argsort(sizes, kind="stable")
        area = 2 + 50 * (sizes[rising] / sizes.max()) ** 3
        above.scatter(*points[rising].T, s=area, c=colours[rising], zorder=2, rasterized=many)
    margin = np.maximum(0.5, 0.02 * extent)
    xlim, ylim = zip(points.min(axis=0) - margin, points.max(axis=0) + margin, strict=True)
    above.set(xlim=xlim, ylim=ylim)
    above.set_axis_off()

    thickness = np.clip(250 / len(sizes), 0.8, 12)
    steps = np.arange(1, len(sizes) + 1)
    below.vlines(steps, 0, sizes[order], colors=colours[order], lw=thickness, rasterized=many)
    below.set(xlabel="bags, from the leaves to the root", ylabel="entries", xticks=[])
    below.set_ylim(0, sizes.max() + 0.5)
    show_as_powers(below, labels)
    return finish(figure, path)


def exact_log10(count: int | Fraction) -> float:
    exact = Fraction(count)  # It may be far past any float.
    return log10(exact.numerator) - log10(exact.denominator)


def _tree_layout(tree: TreeDecomposition) -> np.ndarray:
    """Put the leaves side by side, and each other bag above the middle of its children."""
    points, order, leaves = np.zeros((len(tree.bags), 2)), tree.postorder(), 0
    for node in order:
        if children := tree.children[node]:
            points[node, 0] = (points[children[0], 0] + points[children[-1], 0]) / 2
        else:
            points[node, 0], leaves = leaves, leaves + 1
    for node in reversed(order[:-1]):
        points[node, 1] = points[tree.parent[node], 1] - 1
    return points


def _bag_text(graph: Graph, bag: Sequence[int], labels: int) -> str:
    names = ", ".join(label(graph.names[vertex], 12) for vertex in sorted(bag))
    return "\n".join([*wrap(names or "∅", 16), f"{labels}{superscript(len(bag))} entries"])


def _heat(values: np.ndarray) -> np.ndarray:
    from matplotlib import colormaps

    return colormaps["YlOrRd"](0.15 + 0.85 * values)


def show_as_powers(axes: Axes, base: int) -> None:
    """The vertical axis holds exponents, as the numbers themselves may be far past any float."""
    from matplotlib.ticker import MaxNLocator

    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.yaxis.set_major_formatter(lambda power, _: f"{base}{superscript(round(power))}")
    axes.spines[["top", "right"]].set_visible(False)
