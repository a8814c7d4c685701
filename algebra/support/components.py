"""Connected components, by union-find."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def connected_components(items: Iterable[T], links: Iterable[Iterable[T]]) -> list[list[T]]:
    """Return the components in the order of the items. A link joins any number of items.

    >>> connected_components(range(5), [(3, 0), (1, 4)])
    [[0, 3], [1, 4], [2]]
    """
    parent = {item: item for item in items}

    def find(item: T) -> T:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for link in links:
        for a, b in pairwise(link):
            parent[find(a)] = find(b)
    found: dict[T, list[T]] = {}
    for item in parent:
        found.setdefault(find(item), []).append(item)
    return list(found.values())
