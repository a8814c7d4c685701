"""Show posets, and tables along them, as text and in a notebook."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, product
from math import prod
from typing import Any

import numpy as np

from ..support.diagrams import hasse_svg
from ..support.markup import html_table, without_math
from .factored import FactoredPoset
from .relations import SHOWN

MAX_DRAWN = 256
MAX_LEVEL = 40
MAX_ROWS = 24
MAX_COLUMNS = 12


def short_names(elements: Sequence[Any], values: Iterable[Any] | None = None) -> list[str]:
    """Name each element, in full if two would look alike, and with its value if there are any.

    >>> short_names([((0, 1), (2, 3)), frozenset("ba"), (1, 2)], [7, 8, 9])
    ['01|23: 7', '{a,b}: 8', '(1,2): 9']
    """
    names = list(map(_short, elements))
    if len(set(names)) < len(names):
        names = list(map(repr, elements))
    if values is None:
        return names
    return [f"{name}: {value}" for name, value in zip(names, values, strict=True)]


def _short(element: Any) -> str:
    if isinstance(element, frozenset):
        members = sorted(map(_short, element), key=lambda name: (len(name), name))
        return f"{{{','.join(members)}}}" if members else "∅"
    if not isinstance(element, tuple):
        return str(element)
    if element and all(isinstance(block, tuple) and block for block in element):
        blocks = [list(map(_short, block)) for block in element]
        comma = "," * any(len(point) != 1 for block in blocks for point in block)
        return "|".join(map(comma.join, blocks))
    return f"({','.join(map(_short, element))})"


def diagram_html(poset: FactoredPoset, values: Iterable[Any] | None = None) -> str | None:
    """Return the Hasse diagram, or None if it would be too large to read."""
    if not 0 < len(poset) <= MAX_DRAWN:
        return None
    order = poset.order
    levels = Counter(order.heights)
    if max(len(levels), *levels.values()) > MAX_LEVEL:
        return None
    return without_math(hasse_svg(short_names(poset.elements, values), order.heights, order.covers))


def covers_html(poset: FactoredPoset) -> str:
    rows = [[repr(x), abridged(poset.upper_covers(x))] for x in islice(poset, MAX_ROWS)]
    more = [["…"]] if len(poset) > MAX_ROWS else []
    caption = f"{type(poset).__name__} of {len(poset)} elements"
    return html_table([["element", "is covered by"], *rows, *more], caption=caption)


def labelled_grid(values: np.ndarray, axes: Sequence[FactoredPoset]) -> list[list[str]]:
    """Write a table with its labels. The last of several axes runs across, and the others down."""
    down, across = (axes[:-1], axes[-1]) if len(axes) > 1 else (axes, None)
    values = values.reshape(prod(map(len, down)), 1 if across is None else len(across))
    more = ["…"] * (values.shape[1] > MAX_COLUMNS)
    grid = [] if across is None else [["", *map(str, islice(across, MAX_COLUMNS)), *more]]
    keys = product(*(islice(axis, MAX_ROWS) for axis in down))
    for key, row in zip(keys, values[:MAX_ROWS], strict=False):
        grid.append([", ".join(map(str, key)), *map(str, row[:MAX_COLUMNS].tolist()), *more])
    if len(values) > MAX_ROWS:
        grid.append(["…"] + [""] * (len(grid[0]) - 1))
    return grid


def grid_text(values: np.ndarray, axes: Sequence[FactoredPoset]) -> str:
    grid = labelled_grid(values, axes)
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in grid)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def abridged(items: Iterable[Any]) -> str:
    shown = [repr(item) for item in islice(items, SHOWN + 1)]
    return ", ".join(shown if len(shown) <= SHOWN else [*shown[:SHOWN], "…"])
