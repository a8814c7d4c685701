"""Small networks as SVG, with no library, and the layout of a Hasse diagram. Text stays text."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from statistics import fmean

from .figures import ACCENT, CALM, LINE, PALE, label

Point = tuple[float, float]
Links = Sequence[tuple[int, int]]

_SWEEPS = 8
_RADIUS, _LETTER, _MARGIN, _LEVEL_GAP = 13, 8, 5, 56  # In pixels.
_PLAIN = f'fill="{PALE}" stroke="{CALM}"'
_MARKED = f'fill="{PALE}" stroke="{ACCENT}" stroke-width="3"'


def hasse_levels(heights: Sequence[int], covers: Links) -> list[list[int]]:
    """Group the elements by height, and order each level by its neighbours' mean position."""
    levels: list[list[int]] = [[] for _ in range(max(heights, default=-1) + 1)]
    for x, height in enumerate(heights):
        levels[height].append(x)
    lower: list[list[int]] = [[] for _ in heights]
    upper: list[list[int]] = [[] for _ in heights]
    for x, y in covers:
        upper[x].append(y)
        lower[y].append(x)
    position: dict[int, float] = {}
    for sweep in range(_SWEEPS + 1):
        neighbours = upper if sweep % 2 else lower
        for level in reversed(levels) if sweep % 2 else levels:
            pulls = {x: [position[y] for y in neighbours[x]] or [position.get(x, 0)] for x in level}
            level.sort(key={x: fmean(pull) for x, pull in pulls.items()}.__getitem__)
            position.update((x, place - len(level) / 2) for place, x in enumerate(level))
    return levels


def hasse_svg(names: Sequence[str], heights: Sequence[int], covers: Links) -> str:
    column = max(map(_width, names)) + 16
    points = {
        x: (column * (place - len(level) / 2), -_LEVEL_GAP * height)
        for height, level in enumerate(hasse_levels(heights, covers))
        for place, x in enumerate(level)
    }
    return network_svg("Hasse diagram", names, [points[x] for x in range(len(names))], covers)


def network_svg(
    kind: str,
    names: Sequence[str],
    points: Sequence[Point],
    links: Links,
    marks: Sequence[str] | None = None,
) -> str:
    """Draw one or more named points. A marked point is highlighted, and gets that CSS class."""
    shapes = []
    for u, v in links:
        (x1, y1), (x2, y2) = points[u], points[v]
        shapes.append(f'<line x1="{x1:.0f}" y1="{y1:.0f}" x2="{x2:.0f}" y2="{y2:.0f}"/>')
    for name, (x, y), mark in zip(names, points, marks or [""] * len(names), strict=True):
        shapes.append(
            f'<g class="{mark}" transform="translate({x:.0f} {y:.0f})">'
            f'<circle r="{_RADIUS}" transform="scale({_width(name) / 2 / _RADIUS:.2f} 1)"'
            f' vector-effect="non-scaling-stroke" {_MARKED if mark else _PLAIN}/>'
            f'<text dy="4" stroke="none">{escape(label(name, 40))}</text></g>'
        )
    xs, ys = zip(*points, strict=True)
    across, down = max(map(_width, names)) / 2 + _MARGIN, _RADIUS + _MARGIN
    width, height = max(xs) - min(xs) + 2 * across, max(ys) - min(ys) + 2 * down
    return (
        f'<svg role="img" aria-label="{kind}" width="{width:.0f}" height="{height:.0f}"'
        f' viewBox="{min(xs) - across:.0f} {min(ys) - down:.0f} {width:.0f} {height:.0f}"'
        f' stroke="{LINE}" font-family="monospace" font-size="12" text-anchor="middle">'
        f"{''.join(shapes)}</svg>"
    )


def _width(name: str) -> float:
    return max(2 * _RADIUS, _LETTER * len(label(name, 40)) + 10)
