"""A join table beside its fast join."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..support.figures import (
    LINE,
    VERBATIM,
    Destination,
    check_drawable,
    finish,
    label,
    new_figure,
)
from ..tables.compiler import compile_table
from ..tables.schemes.fastjoin import FastJoin
from ..tables.schemes.notation import UNICODE, Notation, entries
from ..tables.table import NO_ENTRY, JoinTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_RANK = 1024
_NAMED_CELLS = 20  # Larger pictures have no room for text.


def plot_table(
    table: JoinTable | FastJoin, path: Destination = None, *, title: str | None = None
) -> Figure:
    """Draw a join table beside the three matrices of its fast join, coloured by the power of x."""
    from matplotlib import colormaps

    if not isinstance(table, JoinTable | FastJoin):
        raise InputError(f"expected a JoinTable or a compiled one, got {type(table).__name__}")
    fast = compile_table(table) if isinstance(table, JoinTable) else table
    check_drawable(fast.rank, MAX_RANK, "products")
    table, count = fast.table, len(fast.table)
    names = [label(name, 10) for name in table.labels]
    sides = [entries(side, count) for side in fast.scheme.sides]
    notation = Notation(fast.scheme, UNICODE)
    _, *spelled = table.spelled()
    grids = [[["–" if c == NO_ENTRY else label(c, 16) for c in row[1:]] for row in spelled]]
    grids += (
        [[label(notation.entry(e), 16) * bool(e) for e in row] for row in side] for side in sides
    )
    named = max(count, fast.rank) <= _NAMED_CELLS
    longest = [max([3, *(len(text) for row in grid for text in row)]) for grid in grids]
    widths = [0.8 + count * (0.15 + 0.07 * length) if named else 3.5 for length in longest]
    height = 1.8 + 0.36 * max(count, fast.rank) if named else 4.2
    verdict = "optimal for this table" if fast.optimal else f"lower bound {fast.lower_bound}"
    summary = f"{table.filled} cells in {fast.rank} products ({verdict})"
    figure = new_figure(max(sum(widths), 7), height, f"{title}: {summary}" if title else summary)
    wanted = "[a∘b = c]" if table.is_plain else "(the coefficient of c in a∘b)"
    caption = [f"Σⱼ left[j, a] · right[j, b] · out[j, c] = {wanted} + O(x)"]
    for polynomial, roots in notation.groups.items():
        caption.append(f"{', '.join(roots)}: roots of {label(notation.polynomial(polynomial), 60)}")
    figure.supxlabel("\n".join(caption), size=10)
    panels = figure.subplots(1, 4, width_ratios=widths)

    palette = colormaps["Set3" if count <= 12 else "Spectral"].resampled(max(count, 12))
    colours = [[palette(c[-1][0]) if c else "white" for c in row] for row in table.products]
    _draw_grid(panels[0], "a∘b", colours, grids[0] if named else None, names, names)
    reach = max([1, *(abs(e) for side in sides for row in side for cell in row for e in cell)])
    shade, products = colormaps["coolwarm"], [str(j) for j in range(1, fast.rank + 1)]
    for axes, name, side, grid in zip(
        panels[1:], ("left", "right", "out"), sides, grids[1:], strict=True
    ):
        colours = [
            [shade(0.5 + 0.35 * min(entry) / reach) if entry else "white" for entry in row]
            for row in side
        ]
        _draw_grid(axes, name, colours, grid if named else None, products, names)
    return finish(figure, path)


def _draw_grid(
    axes: Axes,
    title: str,
    colours: Sequence[Sequence[Any]],
    texts: Sequence[Sequence[str]] | None,
    rows: Sequence[str],
    columns: Sequence[str],
) -> None:
    from matplotlib.colors import to_rgba

    axes.set_title(title)
    axes.set(xticks=[], yticks=[])
    axes.tick_params(length=0, labelsize=8, labeltop=True, labelbottom=False)
    axes.spines[:].set_color(LINE)
    if not rows or not columns:
        return
    pixels = np.array([[to_rgba(colour) for colour in row] for row in colours])
    axes.pcolormesh(pixels, edgecolors=LINE, linewidth=0.3 if texts else 0, rasterized=not texts)
    axes.invert_yaxis()
    if texts:
        turn = 60 if max(map(len, columns)) > 5 else 0
        axes.set_xticks(np.arange(len(columns)) + 0.5, columns, rotation=turn, **VERBATIM)
        axes.set_yticks(np.arange(len(rows)) + 0.5, rows, **VERBATIM)
        for y, row in enumerate(texts):
            for x, text in enumerate(row):
                axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", size=8, **VERBATIM)
