"""Draw the two pictures of method.md. Run: python docs/draw_method.py"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from treejoin.algebra import Poset, mobius, zeta

FOLDER = Path(__file__).parent
LEFT, RIGHT, SHARED = "#bcdcf0", "#f7d3b5", "#e6ebf0"
LABELS, TRANSFORMED_LABELS = ["in", "0", "1"], ["in", "0", "out"]


def draw_decomposition() -> Figure:
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    graph_axes, tree_axes = figure.subplots(1, 2)

    places = {"u": (0, 1), "a": (-1.2, 0), "v": (0, -1), "c": (1.2, -0.55), "b": (1.2, 0.55)}
    colours = [SHARED, LEFT, SHARED, RIGHT, RIGHT]
    nx.draw(
        nx.cycle_graph("uavcb"),
        places,
        graph_axes,
        with_labels=True,
        node_size=700,
        node_color=colours,
        edgecolors="grey",
    )
    graph_axes.set(title="The graph", xlim=(-2, 2), ylim=(-1.4, 1.4))

    bags = {"u, v": (0, 1), "u, v, a": (-1, 0), "u, v, b": (1, 0), "v, b, c": (1, -1)}
    tree = nx.Graph([("u, v", "u, v, a"), ("u, v", "u, v, b"), ("u, v, b", "v, b, c")])
    nx.draw(tree, bags, tree_axes, node_size=0)
    for (bag, place), colour in zip(bags.items(), [SHARED, LEFT, RIGHT, RIGHT], strict=True):
        box = {"boxstyle": "round,pad=0.5", "facecolor": colour, "edgecolor": "grey"}
        tree_axes.text(*place, bag, ha="center", va="center", size=12, bbox=box)
    tree_axes.set(title="A tree decomposition of width 2", xlim=(-2, 2), ylim=(-1.4, 1.4))
    return figure


def draw_join() -> Figure:
    order = Poset(LABELS, [("0", "1")])
    left = np.array([[2, 1, 1], [1, 0, 0], [1, 0, 1]])
    right = np.array([[4, 1, 2], [1, 0, 1], [2, 1, 1]])
    product = zeta(left, order) * zeta(right, order)

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.add_subplot(xlim=(-1.5, 17.5), ylim=(-9.8, 2), aspect="equal")
    axes.set_axis_off()
    columns = [
        (0, LEFT, "L", left, "ζL", zeta(left, order)),
        (7, RIGHT, "R", right, "ζR", zeta(right, order)),
        (14, SHARED, "J", mobius(product, order), "ζJ", product),
    ]
    for x, colour, name, table, transformed_name, transformed in columns:
        draw_table(axes, x, 0, name, table, LABELS, colour)
        draw_table(axes, x, -7, transformed_name, transformed, TRANSFORMED_LABELS, colour)
        arrow, caption = ("<-", "Möbius") if name == "J" else ("->", "zeta")
        axes.annotate("", (x + 1, -5.3), (x + 1, -2.9), arrowprops={"arrowstyle": arrow})
        axes.text(x + 1.3, -4.1, caption, va="center")
    for y, operation in (-1, "join\n25 products"), (-8, "×\n9 products"):
        axes.text(4.1, y, operation, ha="center", va="center", size=9)
        axes.text(11.1, y, "=", ha="center", va="center", size=16)
    return figure


def draw_table(
    axes: Axes, x: int, y: int, name: str, table: np.ndarray, labels: list[str], colour: str
) -> None:
    """The rows are u's labels, and the columns are v's. (x, y) is the first entry's centre."""
    axes.text(x - 1.1, y + 1, name, ha="center", va="center", size=12, weight="bold")
    for at, label in enumerate(labels):
        axes.text(x + at, y + 0.9, label, ha="center", va="center", color="dimgrey")
        axes.text(x - 0.7, y - at, label, ha="right", va="center", color="dimgrey")
    for (row, column), entry in np.ndenumerate(table):
        axes.bar(x + column, 1, 1, y - row - 0.5, color=colour, edgecolor="white")
        axes.text(x + column, y - row, str(entry), ha="center", va="center", size=12)


if __name__ == "__main__":
    draw_decomposition().savefig(FOLDER / "method-decomposition.png", dpi=100)
    draw_join().savefig(FOLDER / "method-join.png", dpi=100)
