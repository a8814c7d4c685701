"""Every small graph, poset and lattice: one of each isomorphism class, and its other versions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import chain, combinations, groupby, permutations, product
from random import Random
from string import ascii_lowercase
from typing import Any, NamedTuple

import networkx as nx

from ...algebra import Poset
from ...algebra.errors import InputError, LimitError

LARGEST = 7  # The atlas of graphs ends here, and the 16,999 posets on 8 elements take minutes.
LARGEST_LATTICE = 9
EVERY_ORDER_UP_TO = 4

Pairs = Sequence[tuple[Any, Any]]


class Version(NamedTuple):
    """A member of an isomorphism class. Unless it is renamed, its points are 0..n−1."""

    case: Any
    is_renamed: bool = False


class SmallOrder(NamedTuple):
    """A poset on 0..size-1, as all its pairs x < y. It does not depend on the code under test."""

    size: int
    pairs: tuple[tuple[int, int], ...]

    def leq(self, x: int, y: int) -> bool:
        return x == y or (x, y) in self.pairs

    def poset(self) -> Poset:
        return Poset(range(self.size), self.pairs)


def graphs(up_to: int) -> Iterator[nx.Graph]:
    """By vertices, from none, and then by edges. Each is a fresh copy on 0..n-1."""
    _check(up_to, "graphs", "vertices")
    return (graph.copy() for graph in _atlas() if len(graph) <= up_to)


def orders(up_to: int) -> Iterator[SmallOrder]:
    """By elements, from one, and then by comparable pairs.

    >>> [sum(order.size == n for order in orders(5)) for n in range(1, 6)]
    [1, 2, 5, 16, 63]
    """
    _check(up_to, "posets", "elements")
    return chain.from_iterable(_orders(size, None) for size in range(1, up_to + 1))


def lattices(up_to: int) -> Iterator[SmallOrder]:
    """As `orders`. The bottom is 0, and the top is last.

    >>> [sum(order.size == n for order in lattices(7)) for n in range(1, 8)]
    [1, 1, 1, 2, 5, 15, 53]
    """
    _check(up_to, "lattices", "elements", LARGEST_LATTICE)
    insides = (inside for size in range(up_to - 1) for inside in _orders(size, _bounds_a_lattice))
    return chain([SmallOrder(1, ())][:up_to], map(_with_bounds, insides))


def subsets(items: Collection[Any]) -> Iterator[frozenset[Any]]:
    sizes = range(len(items) + 1)
    return map(frozenset, chain.from_iterable(combinations(items, size) for size in sizes))


def graph_versions(graph: nx.Graph) -> Iterator[Version]:
    def build(vertices: Sequence[Any], edges: Pairs) -> nx.Graph:
        version = nx.Graph()
        version.add_nodes_from(vertices)
        version.add_edges_from(edges)
        return version

    yield from _versions(len(graph), list(graph.edges), build, frozenset)
    if len(graph) > 1:
        yield Version(build(list(graph)[::-1], list(graph.edges)[::-1]))


def poset_versions(order: SmallOrder) -> Iterator[Version]:
    """Where the elements are 0..n−1 they are listed so, and can index a table."""
    return _versions(order.size, order.pairs, Poset, tuple)


def _versions(
    size: int, pairs: Pairs, build: Callable[[Any, Pairs], Any], key: Callable[[Any], Any]
) -> Iterator[Version]:
    """The given one first; then other numberings; then other names, in another order."""
    random, points = Random(repr(pairs)), range(size)

    def shuffled(items: Sequence[Any]) -> list[Any]:
        return random.sample(items, len(items))

    few = size <= EVERY_ORDER_UP_TO
    seen = set()
    for number in permutations(points) if few else (points, points[::-1], shuffled(points)):
        moved = [(number[x], number[y]) for x, y in pairs]
        if (relation := frozenset(map(key, moved))) not in seen:
            seen.add(relation)
            yield Version(build(points, moved))
    for names in (range(100 + 3 * size, 100, -3), shuffled(ascii_lowercase[:size])):
        name = shuffled(names)
        yield Version(build(names, shuffled([(name[x], name[y]) for x, y in pairs])), True)


def _with_bounds(inside: SmallOrder) -> SmallOrder:
    top = inside.size + 1
    bounds = [*((0, x) for x in range(1, top + 1)), *((x, top) for x in range(1, top))]
    return SmallOrder(top + 1, tuple(sorted([*bounds, *((x + 1, y + 1) for x, y in inside.pairs)])))


def _bounds_a_lattice(order: SmallOrder) -> bool:
    """Whether adding a bottom and a top makes a lattice: common lower bounds have a greatest."""
    below = [{x for x in range(order.size) if order.leq(x, y)} for y in range(order.size)]
    return all(not a & b or a & b in below for a, b in combinations(below, 2))


@cache
def _atlas() -> list[nx.Graph]:
    return nx.graph_atlas_g()


@cache
def _orders(size: int, keep: Callable[[SmallOrder], bool] | None) -> list[SmallOrder]:
    """Every poset is a smaller one with a new maximal element over a down-set.

    `keep` is a property that survives the loss of a maximal element.
    """
    if size == 0:
        return [SmallOrder(0, ())]
    top, found = size - 1, set()
    for smaller, below in product(_orders(top, keep), product((False, True), repeat=top)):
        if all(below[x] for x, y in smaller.pairs if below[y]):
            pairs = (*smaller.pairs, *((x, top) for x in range(top) if below[x]))
            if keep is None or keep(SmallOrder(size, pairs)):
                found.add(_canonical(SmallOrder(size, pairs)))
    return sorted(found, key=lambda order: (len(order.pairs), order.pairs))


def _canonical(order: SmallOrder) -> SmallOrder:
    """The least renaming, among those that sort the elements by how many lie below and above."""

    def degrees(element: int) -> tuple[int, int]:
        return sum(y == element for _, y in order.pairs), -sum(x == element for x, _ in order.pairs)

    classes = [list(same) for _, same in groupby(sorted(range(order.size), key=degrees), degrees)]
    renamings = ([*chain(*parts)].index for parts in product(*map(permutations, classes)))
    return min(
        SmallOrder(order.size, tuple(sorted((name(x), name(y)) for x, y in order.pairs)))
        for name in renamings
    )


def _check(up_to: int, things: str, parts: str, largest: int = LARGEST) -> None:
    if isinstance(up_to, bool) or not isinstance(up_to, int) or up_to < 0:
        raise InputError(f"up_to is a number of {parts}; got {up_to!r}")
    if up_to > largest:
        raise LimitError(f"all {things} are listed only up to {largest} {parts}; got {up_to}")
