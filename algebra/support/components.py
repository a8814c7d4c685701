"""Connected components, by union-find."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def connected_components(items: Iterable[T], links: Iterable[Iterable[T]]) -> list[list[T]]:
    """Return the components in the order of the items. A link joins any number of items.

    >>> connected_components(range(5), [(3, 0), (1, 4)])
    [[0, 3], [1, 4], [2]]
    """
    parent = {item: item for item in items}
    for link in links:
        for a, b in pairwise(link):
            parent[_find(parent, a)] = _find(parent, b)
    found: dict[T, list[T]] = {}
    for item in parent:
        found.setdefault(_find(parent, item), []).append(item)
    return list(found.values())


def spanning_forest(edges: Sequence[Sequence[T]]) -> list[int]:
    """Return the positions of the edges that close no cycle with earlier ones, as Kruskal does.

    >>> spanning_forest(["ab", "bc", "ac", "cd"])
    [0, 1, 3]
    """
    parent, kept = {end: end for edge in edges for end in edge}, []
    for position, (a, b) in enumerate(edges):
        if (first := _find(parent, a)) != (second := _find(parent, b)):
            parent[first] = second
            kept.append(position)
    return kept


def _find(parent: dict[T, T], item: T) -> T:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
