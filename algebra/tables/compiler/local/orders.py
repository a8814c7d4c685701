"""Enlarge divisibility to a semilattice in which a rank function adds in the filled cells only."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from ...table import Triples

_MAX_CHOICES = 200  # On one branch of the search.
_BUDGET = 2_000_000  # Joins looked at, for all the rank functions together.

UpSets = list[int]
"""An order: for each label, those at or above it, as a bit mask."""
Join = tuple[int, int, int]


def semilattices(triples: Triples, candidates: Iterable[Sequence[int]]) -> Iterator[UpSets]:
    """An order for each of these rank functions, if a search within the budget finds one."""
    budget = _BUDGET
    for ranks in candidates:
        if budget <= 0:
            return
        search = _OrderSearch(triples, ranks, budget)
        start = search.closed([1 << a for a in range(len(ranks))], search.given)
        if start and (order := search.completed(start, search.given)):
            yield order
        budget = search.budget


class _OrderSearch:
    """A backtracking search for the joins of the empty cells, for one rank function."""

    def __init__(self, triples: Triples, ranks: Sequence[int], budget: int) -> None:
        self.ranks, self.budget = ranks, budget
        self.given = [(a, b, c) for a, b, c in triples if a <= b]
        labels, filled = range(len(ranks)), {(a, b) for a, b, _ in triples}
        self.empty = [pair for pair in combinations(labels, 2) if pair not in filled]
        self.empty.sort(key=lambda pair: ranks[pair[0]] + ranks[pair[1]])
        # Only a label of higher rank may lie above another.
        self.allowed = [
            sum(1 << c for c in labels if ranks[c] > ranks[a] or c == a) for a in labels
        ]

    def closed(self, order: UpSets, joins: Sequence[Join]) -> UpSets | None:
        """Return the least larger order with these joins, or None if it is not allowed."""
        before, order = None, list(order)
        while order != before:
            before = list(order)
            self.budget -= len(joins)
            for a, b, c in joins:
                order[c] |= order[a] & order[b]
                order[a] |= order[c]
                order[b] |= order[c]
            if any(above & ~allowed for above, allowed in zip(order, self.allowed, strict=True)):
                return None
        return order

    def completed(self, order: UpSets, joins: list[Join]) -> UpSets | None:
        """Give each empty cell that has upper bounds a join, of less rank than its two ranks."""
        self.budget -= len(self.empty)
        if not (pair := self._first_without_join(order)):
            return order
        if len(joins) > len(self.given) + _MAX_CHOICES:
            return None
        options = []
        for c in self._possible_joins(order, *pair):
            if self.budget > 0 and (larger := self.closed(order, [(*pair, c), *joins])):
                options.append((sum(map(int.bit_count, larger)), c, larger))
        branches = (
            self.completed(larger, [(*pair, c), *joins]) for _, c, larger in sorted(options)
        )
        return next(filter(None, branches), None)

    def _first_without_join(self, order: UpSets) -> tuple[int, int] | None:
        rank_of_least = dict(zip(order, self.ranks, strict=True))
        for a, b in self.empty:
            common, limit = order[a] & order[b], self.ranks[a] + self.ranks[b]
            if common and rank_of_least.get(common, limit) >= limit:
                return a, b
        return None

    def _possible_joins(self, order: UpSets, a: int, b: int) -> Iterator[int]:
        ranks, allowed, common = self.ranks, self.allowed, order[a] & order[b]
        for c, rank in enumerate(ranks):
            may_be_above = (allowed[a] & allowed[b]) >> c & 1
            if may_be_above and rank < ranks[a] + ranks[b] and not common & ~allowed[c]:
                yield c
