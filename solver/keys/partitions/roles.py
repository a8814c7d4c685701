"""What a label says about its vertex and the subgraph."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.network import Site
from ...plan.leaves import Leaves
from ...plan.sites import grid, viable
from ..base import Array


class Roles(NamedTuple):
    """Each array has a flag for every label of a site, and a last False for no label at all."""

    linked: Array
    """The vertex may have a link."""
    inside: Array
    """It is in the subgraph if it is forgotten now."""
    open: Array
    """It will be in the subgraph, and is still in the partition."""
    saturated: Array
    """It will be in the subgraph and can take no more links, so it has left the partition."""


def roles_by_site(leaves: Leaves) -> dict[Site, Roles]:
    links: dict[Site, set[int]] = defaultdict(set)
    for choices, sites in leaves.network.factor_kinds.kinds:
        for place, site in enumerate(sites[:2]):
            links[site].update(choice.labels[place] for choice in choices if choice.link)
    given = leaves.given.items()
    return {site: _roles(site, labels, frozenset(links[site])) for site, labels in given}


@lru_cache(maxsize=1024)
def _roles(site: Site, given: frozenset[int], links: frozenset[int]) -> Roles:
    cells, alive = grid(site.table), np.append(viable(site), False)

    def flags(labels: list[int] | Array) -> Array:
        found = np.zeros(len(alive), bool)
        found[labels] = True
        return found

    def closure(labels: frozenset[int]) -> Array:
        found, new = flags([]), flags(list(labels)) & alive
        while new.any():
            found |= new
            new = flags(cells[new[:-1]][:, list(given)].ravel()) & alive & ~found
        return found

    def may_meet(others: Array, outcome: Array) -> Array:
        return np.append(outcome[cells[:, others[:-1]]].any(axis=1), False)

    reached, linked = closure(given), closure(links)
    inside = flags([ending.label for ending in site.endings if ending.inside])
    outside = flags([ending.label for ending in site.endings if not ending.inside])
    committed = reached & ~outside & ~may_meet(reached, outside)
    saturated = committed & ~may_meet(linked, alive)
    if (
        saturated & may_meet(saturated, alive)
    ).any():  # Two subtrees would both count its component.
        saturated = flags([])
    return Roles(linked, inside, committed & ~saturated, saturated)
