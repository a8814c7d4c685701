"""Shrink a multigraph without changing its sum. Nothing divides, so any commutative ring does."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence, Set
from random import Random
from typing import Any, NamedTuple


class Activity(NamedTuple):
    absent: Any
    present: Any


class Link(NamedTuple):
    u: int
    v: int
    activity: Activity


class GraphBlock(NamedTuple):
    """A loop, a bundle of parallel edges or a 2-connected multigraph, on 0, …, order − 1.

    The sum takes s for each component but one. With `spare` vertices s is 0, and only components
    that hold some other vertex count.
    """

    order: int
    links: tuple[Link, ...]
    spare: frozenset[int] = frozenset()

    @classmethod
    def of(cls, links: Sequence[Link], spare: Set[int] = frozenset()) -> GraphBlock:
        number = {v: n for n, v in enumerate(sorted(_ends(links)))}
        renamed = tuple(Link(number[u], number[v], activity) for u, v, activity in links)
        return cls(len(number), renamed, frozenset(n for v, n in number.items() if v in spare))

    @property
    def rank(self) -> int:
        return self.order - 1

    @property
    def nullity(self) -> int:
        return len(self.links) - self.rank


def blocks(links: Iterable[Link]) -> list[list[Link]]:
    """The parts whose sums multiply."""
    import networkx

    bundles: dict[frozenset[int], list[Link]] = defaultdict(list)
    for link in links:
        bundles[frozenset(link[:2])].append(link)
    loops = [[link] for ends, bundle in bundles.items() if len(ends) == 1 for link in bundle]
    simple = networkx.Graph([(min(ends), max(ends)) for ends in bundles if len(ends) == 2])
    return loops + [
        [link for edge in edges for link in bundles[frozenset(edge)]]
        for edges in networkx.biconnected_component_edges(simple)
    ]


def blocks_between(links: Iterable[Link], terminals: Set[int]) -> Iterator[GraphBlock]:
    """The blocks that paths between terminals use. Where two of them meet is a terminal too."""
    parts = dict(enumerate(blocks(links)))
    around: dict[int, set[int]] = defaultdict(set)
    for number, part in parts.items():
        for vertex in _ends(part):
            around[vertex].add(number)

    def matters(vertex: int) -> bool:
        return vertex in terminals or len(around[vertex]) > 1

    needed = {number: sum(map(matters, _ends(part))) for number, part in parts.items()}
    idle = [number for number, count in needed.items() if count < 2]
    while idle:
        number = idle.pop()
        for vertex in _ends(parts.pop(number)):
            around[vertex].remove(number)
            for other in () if matters(vertex) else around[vertex]:
                needed[other] -= 1
                idle += [other] * (needed[other] == 1)
    for part in parts.values():
        yield GraphBlock.of(part, {vertex for vertex in _ends(part) if not matters(vertex)})


def reduced(block: GraphBlock, s: Any, t: Any, in_series: bool = True) -> GraphBlock:
    """Merge edges in parallel, and perhaps in series, for as long as there are any."""
    if block.order == 1:
        return block
    around: list[dict[int, Activity]] = [{} for _ in range(block.order)]

    def add(u: int, v: int, activity: Activity) -> None:
        if v in around[u]:
            present, absent = _merged(around[u][v][::-1], activity[::-1], t)
            activity = Activity(absent, present)
        around[u][v] = around[v][u] = activity

    for link in block.links:
        add(*link)
    # In a random order the two halves of a long path grow alike, which keeps the numbers cheap.
    waiting = deque(Random(0).sample(range(block.order), block.order))
    while waiting and in_series:
        middle = waiting.popleft()
        is_spare = middle in block.spare
        if len(around[middle]) == 2 and (is_spare or block.spare.isdisjoint(around[middle])):
            (u, first), (v, second) = around[middle].items()
            around[middle] = {}
            del around[u][middle], around[v][middle]
            if v in around[u] or is_spare:
                waiting += u, v
            add(u, v, Activity(*_merged(first, second, 1 if is_spare else s)))
    links = [
        Link(u, v, activity) for u, row in enumerate(around) for v, activity in row.items() if u < v
    ]
    return GraphBlock.of(links, block.spare)


def _merged(first: Sequence[Any], second: Sequence[Any], both: Any) -> tuple[Any, Any]:
    """Two edges in series; or, with absent and present exchanged, in parallel."""
    (a, b), (c, d) = first, second
    return a * (both * c + d) + b * c, b * d


def _ends(links: Iterable[Link]) -> set[int]:
    return {vertex for link in links for vertex in link[:2]}
