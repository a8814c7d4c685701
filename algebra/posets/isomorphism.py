"""Test isomorphism: refine colours, match components separately, and only then guess a pair.

networkx's matchers do not refine after a guess, which symmetric lattices need.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from ..support.components import connected_components
from .order import Order

Colours = dict[int, int]
Neighbours = dict[int, list[int]]


def are_isomorphic(first: Order, second: Order) -> bool:
    """Heights say which way each cover runs, so the diagrams can be matched as coloured graphs."""
    size = len(first)
    neighbours = {
        offset + x: [offset + y for y in (*order.upper[x], *order.lower[x])]
        for order, offset in ((first, 0), (second, size))
        for x in range(len(order))
    }
    nodes, heights = list(neighbours), dict(enumerate(first.heights + second.heights))
    return _match(nodes[:size], nodes[size:], neighbours, heights)


def _match(left: list[int], right: list[int], neighbours: Neighbours, colours: Colours) -> bool:
    colours = _refined({x: colours[x] for x in left + right}, neighbours)
    sizes = Counter(map(colours.get, left))
    if sizes != Counter(map(colours.get, right)):
        return False
    if len(sizes) == len(left):
        return True
    links = {x: _informative(neighbours[x], colours, sizes) for x in colours}
    parts = _components(left, links)
    if len(parts) > 1:
        return _match_parts(parts, _components(right, links), links, colours)
    x = max(left, key=lambda x: sizes[colours[x]])
    images = (y for y in right if colours[y] == colours[x])
    return any(_match(left, right, links, colours | {x: -1, y: -1}) for y in images)


def _informative(neighbours: list[int], colours: Colours, sizes: Counter) -> list[int]:
    """Drop the links to a whole colour class, since every map that keeps colours keeps them."""
    seen = Counter(map(colours.get, neighbours))
    return [y for y in neighbours if seen[colours[y]] < sizes[colours[y]]]


def _match_parts(
    left: list[list[int]], right: list[list[int]], links: Neighbours, colours: Colours
) -> bool:
    unmatched = defaultdict(list)
    for part in right:
        unmatched[*sorted(colours[y] for y in part)].append(part)
    for part in left:  # Isomorphism is transitive, so any partner will do.
        partners = unmatched[*sorted(colours[x] for x in part)]
        partner = next((other for other in partners if _match(part, other, links, colours)), None)
        if partner is None:
            return False
        partners.remove(partner)
    return True


def _refined(colours: Colours, neighbours: Neighbours) -> Colours:
    """Split the classes until all nodes of one colour see the same colours."""
    while True:
        views = {x: (c, *sorted(colours[y] for y in neighbours[x])) for x, c in colours.items()}
        palette = {view: colour for colour, view in enumerate(dict.fromkeys(views.values()))}
        is_stable = len(palette) == len(set(colours.values()))
        colours = {x: palette[view] for x, view in views.items()}
        if is_stable:
            return colours


def _components(nodes: list[int], neighbours: Neighbours) -> list[list[int]]:
    return connected_components(nodes, ([x, *neighbours[x]] for x in nodes))
