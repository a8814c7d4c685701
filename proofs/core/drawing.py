"""A counterexample as HTML: graphs and posets in SVG, and tables as grids. All text is escaped."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from math import cos, pi, sin
from typing import Any

from ...algebra.posets.display import short_names
from ...algebra.support.diagrams import hasse_svg, network_svg

MAX_DRAWN = 40  # Past this many vertices or columns, text is easier to read.
# Fields that list vertices, and the style in which those are marked on the graph.
MARKS = {"bag": "bag", "solution": "chosen"}


def draw(evidence: Any, marks: dict[str, Any] | None = None) -> str:
    """`evidence` is JSON data, as evidence.plain makes it."""
    if _is_network(evidence, "vertices", "edges"):
        return _graph(evidence["vertices"], evidence["edges"], marks or {})
    if _is_network(evidence, "elements", "covers"):
        return _hasse(evidence["elements"], evidence["covers"])
    if _is_join_table(evidence):
        return _grid(evidence["join"], evidence["labels"])
    if isinstance(evidence, dict):
        return _figures([(key, _field(key, evidence)) for key in evidence])
    if _is_grid([evidence]):
        return _grid([evidence])
    if _is_grid(evidence):
        return _grid(evidence)
    if isinstance(evidence, list) and 0 < len(evidence) <= MAX_DRAWN:
        return _figures([(f"[{at}]", draw(item)) for at, item in enumerate(evidence)])
    return f"<code>{_text(evidence)}</code>"


def draw_counterexample(evidence: Any) -> str:
    """A list of lists is taken for check_identity's tables, not for the rows of one."""
    if isinstance(evidence, list) and evidence and all(isinstance(t, list) for t in evidence):
        return _figures([(f"table {n}", draw(table)) for n, table in enumerate(evidence, 1)])
    return draw(evidence)


def _field(key: str, evidence: dict[str, Any]) -> str:
    value = evidence[key]
    if key == "tables":
        return draw_counterexample(value)
    if "graph" in evidence and _is_grid([value]):  # A set of its vertices.
        return f"<code>{_text(value)}</code>"
    return draw(value, evidence)


def _figures(parts: Sequence[tuple[str, str]]) -> str:
    figures = (f"<figure><figcaption>{escape(c)}</figcaption>{body}</figure>" for c, body in parts)
    return f'<div class="figures">{"".join(figures)}</div>'


def _graph(vertices: list[Any], edges: list[Any], marks: dict[str, Any]) -> str:
    radius = 0 if len(vertices) == 1 else max(36, 8 * len(vertices))
    turns = [2 * pi * at / len(vertices) for at in range(len(vertices))]
    points = [(-radius * cos(turn), -radius * sin(turn)) for turn in turns]
    marked = {style: marks[key] for key, style in MARKS.items() if isinstance(marks.get(key), list)}
    styles = [" ".join(s for s, members in marked.items() if v in members) for v in vertices]
    names = list(map(_name, vertices))
    return network_svg("graph", names, points, _positions(vertices, edges), styles)


def _hasse(elements: list[Any], covers: list[Any]) -> str:
    pairs, heights = _positions(elements, covers), [0] * len(elements)
    for _ in elements:
        for x, y in pairs:
            heights[y] = max(heights[y], heights[x] + 1)
    return hasse_svg(list(map(_name, elements)), heights, pairs)


def _positions(nodes: list[Any], links: list[Any]) -> list[tuple[int, int]]:
    return [(nodes.index(u), nodes.index(v)) for u, v in links]


def _name(node: Any) -> str:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return short_names([frozen(node)])[0]


def _grid(rows: list[Any], labels: list[Any] | None = None) -> str:
    def cell(value: Any) -> str:
        faint = ' class="zero"' if value == 0 and labels is None else ""
        return f"<td{faint}>{'' if value is None else _text(value)}</td>"

    lines = ["".join(map(cell, row)) for row in rows]
    if labels is not None:
        heads = [f"<th>{_text(label)}</th>" for label in labels]
        lines = ["".join(["<th></th>", *heads]), *map(str.__add__, heads, lines)]
    return f'<table class="grid">{"".join(f"<tr>{line}</tr>" for line in lines)}</table>'


def _is_network(evidence: Any, nodes: str, links: str) -> bool:
    if not isinstance(evidence, dict) or evidence.keys() != {nodes, links}:
        return False
    names, pairs = evidence[nodes], evidence[links]
    if not isinstance(names, list) or not isinstance(pairs, list):
        return False
    return 0 < len(names) <= MAX_DRAWN and all(
        isinstance(pair, list) and len(pair) == 2 and all(end in names for end in pair)
        for pair in pairs
    )


def _is_join_table(evidence: Any) -> bool:
    match evidence:
        case {"labels": list(labels), "join": rows, **others}:
            return not others and _is_grid(rows) and len(labels) == len(rows)
    return False


def _is_grid(rows: Any) -> bool:
    return (
        isinstance(rows, list)
        and 0 < len(rows) <= MAX_DRAWN
        and all(isinstance(row, list) and 0 < len(row) == len(rows[0]) <= MAX_DRAWN for row in rows)
        and not any(isinstance(value, list | dict) for row in rows for value in row)
    )


def _text(value: Any) -> str:
    return escape(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
