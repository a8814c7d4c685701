"""Check that the two columns taken as an edge list's ends really are its ends."""

from __future__ import annotations

import re
from itertools import combinations

from ..text.cells import Sheet, cell
from ..text.lines import is_natural, quoted
from ..text.values import is_number, literal
from .header import ROW_NUMBER, EdgeTable, Ends, is_numbering, normalised

_MOST_COLUMNS, _MOST_ROWS = 8, 20_000  # Only so many are compared.


def check_lengths(sheet: Sheet, table: EdgeTable) -> None:
    """Refuse rows whose cells may have shifted, as they do where a name holds the separator."""
    document, (titles, rows, ends, is_certain) = sheet.document, table
    for line, cells in rows:
        if len(cells) <= max(ends):
            raise document.error(
                line,
                f"expected the two ends of an edge, found {quoted(' '.join(cells))}; if the rows "
                "are lists of neighbours, pass --format adjlist",
            )
        if line in sheet.dicts and len(cells) > 2:
            raise document.error(line, "more than two names before {...}; quote names with spaces")
        if not titles and not is_certain and len(cells) != len(rows[0].cells):
            raise document.error(
                line,
                f"{len(cells)} columns, but line {rows[0].line} has {len(rows[0].cells)}. Quote "
                "names that hold spaces, pass --columns 1,2, or name a format: adjlist or metis",
            )
    for line, cells in rows if titles and not document.columns else ():
        if len(cells) > len(titles) and not all(map(is_number, cells[len(titles) :])):
            fault = f"{len(cells)} columns, but the header has {len(titles)}"
            if max(ends) == len(titles) - 1:
                raise document.error(line, f"{fault}; quote the names, or pass --columns")
            return document.warn(line, fault)


def check_ends(sheet: Sheet, table: EdgeTable) -> None:
    """Refuse a table that looks like something else, and warn if other columns may be the ends."""
    document, (line, first), (source, target) = sheet.document, table.rows[0], table.ends
    edge = ".-." if len(table.rows) == 1 and len(first) > 2 else ".(--|->)."
    if all(re.search(edge, text) for text in first):
        raise document.error(line, "this looks like several edges; write one edge a line")
    sample = _Sample(table)
    if other := sample.other_reading(sheet.separator):
        likeness, (u, v) = other
        advice = f"if columns {u + 1} and {v + 1} are the ends, pass --columns {u + 1},{v + 1}"
        raise document.error(line, f"this looks like {likeness}; {advice}")
    if sample.later and (table.titles or not sample.is_plainly_weighted()):
        document.warn(
            line,
            f"columns {source + 1} and {target + 1} are read as the ends; if the first is no "
            f"vertex, pass --columns {target + 1},{target + 2}; for lists, --format adjlist",
        )


class _Sample:
    """The first rows of a table, and the set of the values in each column."""

    def __init__(self, table: EdgeTable) -> None:
        self.rows = rows = [cells for _, cells in table.rows[:_MOST_ROWS]]
        self.width, self.ends = len(rows[0]), table.ends
        compared = range(min(self.width, _MOST_COLUMNS))
        self.columns = [{cells[c] for cells in rows if c < len(cells)} for c in compared]
        self.tails, self.heads = (self.columns[end] for end in self.ends)
        self.title = normalised(cell(table.titles, self.ends[0]))
        self.later = self.columns[self.ends[1] + 1 :]

    def other_reading(self, separator: str | None) -> tuple[str, Ends] | None:
        """Say what the table looks like, if not like these edges, and find its likeliest ends."""
        words = [column for column in self.later if not _is_numeric(column)]
        if self.later and self._is_like_a_matrix():
            return "a matrix, but not a square of numbers with one set of names", self.ends
        if self.later and self.title and ROW_NUMBER.fullmatch(self.title):
            return "a table of numbered rows", (self.ends[1], self.ends[1] + 1)
        if self.tails.isdisjoint(self.heads):
            if ends := self._likelier_ends():
                return "SIF, or another table with its ends in other columns", ends
            if any(map(_are_decimals, (self.tails, self.heads))):
                return "a table of measurements", self.ends
            if words and not separator:
                return "text, or names that hold spaces", self.ends
        if any(not column.isdisjoint(self.tails | self.heads) for column in words):
            return "lists of neighbours (--format adjlist), or names with spaces", self.ends
        return None

    def is_plainly_weighted(self) -> bool:
        """Whether one or two columns of numbers follow, and the first is not one of row numbers."""
        if self.width > 4 or self.width == len(self.rows) == 4:
            return False
        tails, heads = ([cells[end] for cells in self.rows] for end in self.ends)
        is_path = tails[1:] == heads[:-1]
        if is_numbering(tails) and not is_path and all(map(is_natural, self.later[0])):
            return False
        stands_apart = len(self.tails) == len(tails) > 3 or self.tails.isdisjoint(heads)
        if stands_apart and _share_names(self.heads, self.later[0], one_in=2):
            return False
        return all(map(_is_numeric, self.later))

    def _likelier_ends(self) -> Ends | None:
        """Find two columns that share names, or the two around SIF's one kind of relation."""
        source, target = self.ends
        # Columns of numbers also share values by chance, so a column to skip must stand out.
        has_ids = len(self.tails) == len(self.rows) or not _is_numeric(self.tails)
        has_relations = not _is_numeric(self.heads)
        for u, v in combinations(range(source, len(self.columns)), 2):
            may_skip = has_relations or (has_ids and u > source)
            if may_skip and _share_names(self.columns[u], self.columns[v]):
                return u, v
        has_one_relation = self.later and has_relations and len(self.heads) == 1
        if has_one_relation and _is_numeric(self.tails) == _is_numeric(self.later[0]):
            return source, target + 1
        return None

    def _is_like_a_matrix(self) -> bool:
        first = self.ends[0]
        has_row_names = first > 0 and not _is_numeric(self.columns[0])
        is_wide = self.width > _MOST_COLUMNS
        if (has_row_names or is_wide) and all(map(_is_numeric, self.columns[first:])):
            return True
        # The first entries of a matrix's rows are mostly 0 and 1, or often all 0.
        stop = first + (2 if len(self.rows) > 2 else 3)
        starts = [set(map(literal, cells[first:stop])) for cells in self.rows[:1000]]
        are_mostly_bits = 3 * sum(start <= {0, 1} for start in starts) > 2 * len(starts) > 2
        return are_mostly_bits or starts.count({0}) > 1 + len(starts) // 10


def _share_names(first: set[str], second: set[str], one_in: int = 3) -> bool:
    """One shared word is enough. Numbers are shared by chance, so one in three must be."""
    shared = first & second
    if not all(map(is_number, shared)):
        return True
    return len(shared) > 1 and one_in * len(shared) >= max(len(first), len(second))


def _is_numeric(column: set[str]) -> bool:
    return all(map(is_number, filter(None, column)))


def _are_decimals(column: set[str]) -> bool:
    return _is_numeric(column) and 2 * sum(type(literal(x)) is int for x in column) < len(column)
