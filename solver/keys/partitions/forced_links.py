"""To find one best tree, most links need no choice: they are taken whenever their labels allow.

This applies if every link is *optional*: its factor has a *twin* choice, with the same labels and
no link. The link's cost is the difference of the two sizes. docs/connectivity.md has the arguments.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....algebra.support.components import spanning_forest
from ...model.column import Column
from ...model.network import Assignment, Choice, Domain, Network

Choices = tuple[Choice, ...]


class ForcedLinks(NamedTuple):
    """A network with the same least size as the `original`, and far fewer partial solutions."""

    original: Network
    network: Network
    """Each of its choices means a position among the original's."""

    @classmethod
    def of(cls, network: Network) -> ForcedLinks | None:
        subgraph, factors = network.subgraph, network.factors
        if network.full or not (subgraph and subgraph.acyclic and subgraph.after(2) is None):
            return None
        if not all(map(_has_optional_links, factors.choices.kinds)):
            return None
        sizes = factors.choices.map(_link_sizes)
        linking = np.flatnonzero(sizes.array(bool))
        costs = sizes.paired(factors.weights).take(linking).map(lambda kind: kind[0][0] * kind[1])
        if len(costs.kinds) == 1:
            return cls(network, _as_connected_set(network, costs.kinds[0]))
        # Ties go by the ends, so that the order in which edges were listed changes nothing.
        by_ends = np.lexsort(_ends(network, linking).T)
        by_cost = linking[by_ends[costs.array()[by_ends].argsort(kind="stable")]]
        is_forced = np.zeros(len(factors), bool)
        is_forced[by_cost[spanning_forest(_ends(network, by_cost).tolist())]] = True
        flagged = factors.choices.paired(Column([False, True], is_forced))
        choices = flagged.map(lambda kind: _numbered(*kind))
        return cls(network, replace(network, factors=replace(factors, choices=choices)))

    def restored(self, assignment: Assignment) -> Assignment:
        """The original's solution, in which each link that closes a cycle gives way to its twin."""
        listed, options = self.network.factors.choices, self.original.factors.choices
        choices = listed.lookup(lambda row: (c.meaning for c in row)).at(assignment.choices)
        twins = options.lookup(_twins).at(choices)
        links = np.flatnonzero(twins != choices)
        tree = links[spanning_forest(_ends(self.original, links).tolist())]
        twins[tree] = choices[tree]
        return assignment._replace(choices=twins)


def _as_connected_set(network: Network, cost: int) -> Network:
    """All links have this cost. A tree has a link for each vertex but one, so the vertices pay."""
    subgraph, factors = network.subgraph, network.factors
    assert subgraph

    def free(choices: Choices) -> Choices:
        sizes = [choices[twin].size for twin in _twins(choices)]
        return tuple(c._replace(size=sizes[c.meaning]) for c in _numbered(choices, forced=True))

    def paying(domain: Domain, weight: int) -> Domain:
        accepting = (a._replace(size=a.size * weight + cost * a.inside) for a in domain.accepting)
        return domain._replace(accepting=tuple(accepting))

    per_component = subgraph.size * subgraph.weight - cost
    return replace(
        network,
        domains=network.domains.paired(network.weights).map(lambda kind: paying(*kind)),
        weights=Column.repeat(1, len(network)),
        factors=replace(factors, choices=factors.choices.map(free)),
        subgraph=subgraph._replace(acyclic=False, size=per_component, weight=1),
    )


def _twins(choices: Choices) -> list[int]:
    """For each choice, the position of one with its labels and no link, or else its own."""
    unlinked = {choice.labels: at for at, choice in enumerate(choices) if not choice.link}
    return [unlinked.get(c.labels, at) if c.link else at for at, c in enumerate(choices)]


def _link_sizes(choices: Choices) -> tuple[int, ...]:
    """The distinct sizes that a link adds to its twin's."""
    twinned = zip(choices, _twins(choices), strict=True)
    return tuple({choice.size - choices[twin].size for choice, twin in twinned if choice.link})


def _has_optional_links(choices: Choices) -> bool:
    """Whether each link has exactly one twin, and all add the same size."""
    unlinked = [choice.labels for choice in choices if not choice.link]
    has_twins = all(unlinked.count(choice.labels) == 1 for choice in choices if choice.link)
    return has_twins and len(_link_sizes(choices)) < 2


def _numbered(choices: Choices, forced: bool) -> Choices:
    """The choices, each with its position as its meaning. If `forced`, no twin is among them."""
    linked = {choice.labels for choice in choices if choice.link and forced}
    numbered = (choice._replace(meaning=at) for at, choice in enumerate(choices))
    return tuple(choice for choice in numbered if choice.link or choice.labels not in linked)


def _ends(network: Network, factors: np.ndarray) -> np.ndarray:
    return network.factors.vertices[network.factors.offsets[factors, None] + np.arange(2)]
