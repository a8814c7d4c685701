"""Text for a terminal or a notebook, in which users' labels stay plain text."""

from collections.abc import Sequence
from html import escape


def html_table(grid: Sequence[Sequence[str]], has_header: bool = True, caption: str = "") -> str:
    """The first column holds headings, and with `has_header` so does the first row."""
    rows = [f"<caption>{escape(caption)}</caption>"] if caption else []
    for i, row in enumerate(grid):
        tags = ["th"] + ["th" if has_header and i == 0 else "td"] * (len(row) - 1)
        cells = (f"<{tag}>{escape(text)}</{tag}>" for tag, text in zip(tags, row, strict=True))
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return without_math(f"<table>{''.join(rows)}</table>")


def without_math(html: str) -> str:
    """Keep a notebook from reading a label such as $x_1$ as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def printable(text: str) -> str:
    """Spell out control characters, so that a terminal does not obey them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def in_words(items: Sequence[str], last: str = "and") -> str:
    """
    >>> in_words("abc"), in_words("a"), in_words("")
    ('a, b and c', 'a', '')
    """
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)
