"""Adjacency matrices: a square of numbers, perhaps with names along the top, the left or both."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ....algebra.errors import InputError
from ...model.graph import Graph, as_pairs
from ..text.cells import Row, Sheet
from ..text.draft import typed_names
from ..text.lines import Document, quoted
from ..text.values import is_number, is_zero, literal, text_columns
from .header import is_numbering, normalised

Matrix = tuple[list[str], list[Row]]
"""The names of the vertices, if there are any, and the rows of entries."""

_MOST_TITLE_ROWS = 3


def read_matrix(document: Document) -> list[Graph]:
    if (graph := as_matrix(Sheet(document), declared=True)) is None:
        raise InputError(f"{document.name} is no square matrix of numbers")
    return [graph]


def as_matrix(sheet: Sheet, declared: bool = False) -> Graph | None:
    """Return None for a table of another shape. If it is declared a matrix, any square will do."""
    document, rows = sheet.document, sheet.rows
    for start, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if matrix := next(_readings(rows[start:], document.header, declared), None):
            names, entries = matrix
            for line, cells in rows[:start]:
                if set(cells) != {str(len(entries))}:
                    document.warn(line, f"skipped {quoted(' '.join(cells))} as a title")
            if not (declared or names) and _could_be_three_edges(entries):
                doubt = "read as a matrix; for three edges with weights, pass --format edgelist"
                document.warn(row.line, doubt)
            return _graph(document, names, entries)
        if len(row.cells) >= len(rows[-1].cells):  # A title is shorter than the rows below it.
            break
    return None


def _readings(rows: list[Row], header: bool | None, declared: bool) -> Iterator[Matrix]:
    """Yield the readings that fit: with no names, or names on both sides, the top, or the left."""
    top, size, fits = rows[0].cells, len(rows), _is_square if declared else _is_likely
    if abs(len(top) - size) > 1 or len(rows[-1].cells) > size + 1:
        return
    left, right = [cells[0] for _, cells in rows], [Row(line, cells[1:]) for line, cells in rows]
    if not header and fits(rows):
        yield [], rows
    if header is not False and len(set(top[1 - size :])) == size - 1 > 1:
        yield from _named_twice(top, left[1:], right[1:], fits)
        if len(top) < size and fits(rows[1:]):
            yield top, rows[1:]
    if len(set(left)) == size and fits(right):
        yield left, right


def _named_twice(
    top: list[str], left: list[str], rows: list[Row], fits: Callable[[list[Row]], bool]
) -> Iterator[Matrix]:
    """The left may repeat the top in any order, spell it a little otherwise, or count the rows."""
    names = top[-len(rows) :]
    are_alike = list(map(normalised, left)) == list(map(normalised, names))
    if len(rows) < 4 and names != top and is_number(top[0]):
        return  # These are a few weighted edges.
    if set(left) == set(names):
        rows = list(map(dict(zip(left, rows, strict=True)).__getitem__, names))
        if fits(rows) or _are_names(top, rows):
            yield names, rows
    elif (is_numbering(left) or are_alike) and fits(rows):
        yield names, rows


def _are_names(top: list[str], entries: list[Row]) -> bool:
    """Rule out a few numbered edges, and adjacency lists, whose top and left may also agree."""
    has_blank_corner, names = not top[0], top[-len(entries) :]
    if all(map(is_number, names)):
        return has_blank_corner and (len(entries) > 3 or _is_likely(entries, fewest_rows=2))
    is_full = has_blank_corner or all(len(cells) == len(entries) for _, cells in entries)
    return is_full and all(set(cells).isdisjoint(names) for _, cells in entries)


def _is_square(rows: Sequence[Row]) -> bool:
    return all(len(cells) == len(rows) for _, cells in rows) and all(
        map(is_number, {cell for _, cells in rows for cell in cells})
    )


def _is_likely(rows: Sequence[Row], fewest_rows: int = 3) -> bool:
    """Whether this is a square that a list of weighted edges would hardly form by chance."""
    if len(rows) < fewest_rows or not _is_square(rows):
        return False
    matrix = [cells for _, cells in rows]
    return (
        all(is_zero(row[position]) for position, row in enumerate(matrix))
        or all(literal(cell) in (0, 1) for cell in set().union(*matrix))
        or (len(matrix) > 3 and matrix == list(map(list, zip(*matrix, strict=True))))
    )


def _could_be_three_edges(rows: Sequence[Row]) -> bool:
    return len(rows) == 3 == len({frozenset(c[:2]) for _, c in rows if c[0] != c[1]})


def _graph(document: Document, names: list[str], rows: Sequence[Row]) -> Graph:
    """A non-zero entry is an edge and its weight. A matrix that is not symmetric is directed."""
    weights: dict[tuple[int, int], str] = {}
    # Blank entries make rows short. If only the last row is short, the file was cut.
    has_blanks = any("" in cells or len(cells) < len(rows) for _, cells in rows[:-1])
    for u, (line, cells) in enumerate(rows):
        if len(cells) > len(rows) or (len(cells) < len(rows) and not has_blanks):
            raise document.error(line, f"{len(cells)} entries, but the matrix has {len(rows)} rows")
        for v, cell in enumerate(cells):
            if cell in ("", "0") or (u == v and not is_number(cell)):
                continue
            if not is_number(cell):
                raise document.expected(line, "an entry of the adjacency matrix", [cell])
            if not is_zero(cell):
                weights[u, v] = cell
    entries = dict(zip(weights, map(literal, weights.values()), strict=True))
    symmetric = all(entries.get((v, u)) == entry for (u, v), entry in entries.items())
    return Graph(
        typed_names(names) or range(1, len(rows) + 1),
        as_pairs(weights),
        directed=not symmetric,
        mirrored=symmetric,
        symmetric=True,
        listed_data=text_columns(weight=list(weights.values())),
    )
