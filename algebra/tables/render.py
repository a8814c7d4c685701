"""A grid of labels, whose first row and column are headings, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Sequence

from ..support.latex import as_text
from ..support.markup import printable
from .combinations import Combination, spell_combination


def text(grid: list[list[str]]) -> str:
    """Aligned columns, in the form that the reader takes back."""
    grid = [[_quoted(cell) for cell in row] for row in grid]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    padded = ([cell.ljust(n) for cell, n in zip(row, widths, strict=True)] for row in grid)
    lines = [f"{head} | {' '.join(cells)}".rstrip() for head, *cells in padded]
    rule = "-" * (widths[0] + 1) + "+" + "-" * (sum(widths[1:]) + len(widths) - 1)
    return "\n".join([lines[0], rule, *lines[1:]])


def latex(labels: Sequence[str], products: Sequence[Sequence[Combination]]) -> str:
    names = [as_text(label) for label in labels]
    boxes = [rf"\mbox{{{name}}}" for name in names]

    def cell(terms: Combination) -> str:
        if len(terms) == 1 and terms[0][1] == 1:
            return names[terms[0][0]]
        return "$" + spell_combination(terms, boxes, r" \cdot ") + "$" if terms else "--"

    rows = [[r"$\circ$", *names]]
    rows += ([name, *map(cell, row)] for name, row in zip(names, products, strict=True))
    header, *body = (f"  {' & '.join(row)} \\\\" for row in rows)
    begin = f"\\begin{{tabular}}{{c|{'c' * len(body)}}}"
    return "\n".join([begin, f"{header} \\hline", *body, r"\end{tabular}"])


def _quoted(label: str) -> str:
    """Quote a label as CSV does, if it would otherwise be split."""
    label = printable(label)
    is_plain = label not in ("", "|") and not any(mark in label for mark in ' "')
    return label if is_plain else '"' + label.replace('"', '""') + '"'
