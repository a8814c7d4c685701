"""A join table beside its fast join."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..support.figures import LINE, VERBATIM, Destination, check_drawable, finish, label, new_figure
from ..tables.compiler import compile_table
from ..tables.schemes.fastjoin import FastJoin
from ..tables.schemes.notation import UNICODE, Notation
from ..tables.schemes.scheme import SIDES
from ..tables.table import NO_ENTRY, JoinTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_RANK = 1024
_NAMED_CELLS = 20  # Larger pictures have no room for text.


class _Panel(NamedTuple):
    title: str
    rows: list[str]
    colours: list[list[Any]]
    texts: list[list[str]]

    @property
    def longest(self) -> int:
        return max([3, *map(len, chain(*self.texts))])


def plot_table(
    table: JoinTable | FastJoin, path: Destination = None, *, title: str | None = None
) -> Figure:
    """Draw a join table beside the three matrices of its fast join, coloured by the power of x."""
    if not isinstance(table, JoinTable | FastJoin):
        raise InputError(f"expected a JoinTable or a compiled one, got {type(table).__name__}")
    fast = compile_table(table) if isinstance(table, JoinTable) else table
    check_drawable(fast.rank, MAX_RANK, "products")
    table, count, notation = fast.table, len(fast.table), Notation(fast.scheme, UNICODE)
    names = [label(name, 10) for name in table.labels]
    panels = [_table_panel(table, names), *_matrix_panels(fast, notation)]
    named = max(count, fast.rank) <= _NAMED_CELLS
    widths = [0.8 + count * (0.15 + 0.07 * panel.longest) if named else 3.5 for panel in panels]
    height = 1.8 + 0.36 * max(count, fast.rank) if named else 4.2
    verdict = "optimal for this table" if fast.optimal else f"lower bound {fast.lower_bound}"
    summary = f"{table.filled} cells in {fast.rank} products ({verdict})"
    figure = new_figure(max(sum(widths), 7), height, f"{title}: {summary}" if title else summary)
    wanted = "[a∘b = c]" if table.is_plain else "(the coefficient of c in a∘b)"
    caption = [f"Σⱼ left[j, a] · right[j, b] · out[j, c] = {wanted} + O(x)"]
    for polynomial, roots in notation.groups.items():
        caption.append(f"{', '.join(roots)}: roots of {label(notation.polynomial(polynomial), 60)}")
    figure.supxlabel("\n".join(caption), size=10)
    for axes, panel in zip(figure.subplots(1, 4, width_ratios=widths), panels, strict=True):
        _draw(axes, panel, names, named)
    return finish(figure, path)


def _table_panel(table: JoinTable, names: list[str]) -> _Panel:
    from matplotlib import colormaps

    palette = colormaps["Set3" if len(table) <= 12 else "Spectral"].resampled(max(len(table), 12))
    colours = [[palette(c[-1][0]) if c else "white" for c in row] for row in table.products]
    _, *spelled = table.spelled()
    texts = [["–" if c == NO_ENTRY else label(c, 16) for c in row[1:]] for row in spelled]
    return _Panel("a∘b", names, colours, texts)


def _matrix_panels(fast: FastJoin, notation: Notation) -> Iterator[_Panel]:
    from matplotlib import colormaps

    reach = max([1, *(abs(e) for row in chain(*fast.scheme.sides) for _, e in row)])
    shade, products = colormaps["coolwarm"], [str(j) for j in range(1, fast.rank + 1)]
    for name, side in zip(SIDES, fast.scheme.dense(len(fast.table)), strict=True):
        colours = [
            [shade(0.5 + 0.35 * min(e) / reach) if e else "white" for e in row] for row in side
        ]
        texts = [[label(notation.entry(e), 16) if e else "" for e in row] for row in side]
        yield _Panel(name, products, colours, texts)


def _draw(axes: Axes, panel: _Panel, columns: list[str], named: bool) -> None:
    from matplotlib.colors import to_rgba

    title, rows, colours, texts = panel
    axes.set_title(title)
    axes.set(xticks=[], yticks=[])
    axes.tick_params(length=0, labelsize=8, labeltop=True, labelbottom=False)
    axes.spines[:].set_color(LINE)
    if not rows or not columns:
        return
    pixels = np.array([[to_rgba(colour) for colour in row] for row in colours])
    axes.pcolormesh(pixels, edgecolors=LINE, linewidth=0.3 if named else 0, rasterized=not named)
    axes.invert_yaxis()
    if named:
        turn = 60 if max(map(len, columns)) > 5 else 0
        axes.set_xticks(np.arange(len(columns)) + 0.5, columns, rotation=turn, **VERBATIM)
        axes.set_yticks(np.arange(len(rows)) + 0.5, rows, **VERBATIM)
        for y, row in enumerate(texts):
            for x, text in enumerate(row):
                axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", size=8, **VERBATIM)
