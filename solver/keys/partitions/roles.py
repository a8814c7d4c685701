"""What a label says about its vertex and the subgraph."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.network import Domain
from ...plan.domains import grid, viable
from ...plan.leaves import Leaves
from ..base import Array


class Roles(NamedTuple):
    """Each array has a flag for every label of a domain, and a last False for no label at all."""

    linked: Array
    """The vertex may have a link."""
    inside: Array
    """It is in the subgraph if it is forgotten now."""
    open: Array
    """It will be in the subgraph, and is still in the partition."""
    saturated: Array
    """It will be in the subgraph and can take no more links, so it has left the partition."""


def roles_by_domain(leaves: Leaves) -> dict[Domain, Roles]:
    links: dict[Domain, set[int]] = defaultdict(set)
    for choices, domains in leaves.network.factor_kinds.kinds:
        for place, domain in enumerate(domains[:2]):
            links[domain].update(choice.labels[place] for choice in choices if choice.link)
    given = leaves.given.items()
    return {domain: _roles(domain, labels, frozenset(links[domain])) for domain, labels in given}


@lru_cache(maxsize=1024)
def _roles(domain: Domain, given: frozenset[int], links: frozenset[int]) -> Roles:
    cells, alive = grid(domain.table), np.append(viable(domain), False)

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
    inside = flags([accepted.label for accepted in domain.accepting if accepted.inside])
    outside = flags([accepted.label for accepted in domain.accepting if not accepted.inside])
    committed = reached & ~outside & ~may_meet(reached, outside)
    saturated = committed & ~may_meet(linked, alive)
    if (
        saturated & may_meet(saturated, alive)
    ).any():  # Two subtrees would both count its component.
        saturated = flags([])
    return Roles(linked, inside, committed & ~saturated, saturated)
