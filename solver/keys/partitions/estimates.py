"""How many partitions a labelling is likely to have."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from math import comb, factorial

import numpy as np

from ...model.network import Domain, Network, Subgraph
from ...model.question import Question
from ...plan.costs import NO_FAST_JOIN
from ...plan.domains import grid, viable
from ...plan.leaves import Leaves
from ...plan.steps import RANK, Growth
from ..labels.estimates import label_growth
from .roles import Roles, roles_by_domain

_MOST_VERTICES = 64
_SLOWDOWN = 3.0
_PRUNING = 8e-9
_PLANARITY_TESTED = range(40, 5000)  # Below it hardly matters, and above the test is dear.


def is_reducible(subgraph: Subgraph) -> bool:
    """Whether the rank-based method applies: to forests, and to at most one component."""
    return subgraph.acyclic or subgraph.after(2) is None


def partition_growth(leaves: Leaves, question: Question) -> Growth:
    """The labels' estimate, times the partitions of the vertices that are open among them."""
    network, roles = leaves.network, roles_by_domain(leaves)
    assert network.subgraph
    growth, reduces = label_growth(leaves, 1.0), question.prunes and is_reducible(network.subgraph)
    growth.traits[:, RANK] = NO_FAST_JOIN
    shares = Counter[bool]()
    for domain, count in network.domains.counted():
        labels = roles[domain]
        active = labels.linked & ~labels.saturated
        shares[_are_ends(domain, labels)] += count * active.sum() / max(viable(domain).sum(), 1)
    share, in_pairs = shares.total() / max(len(network), 1), shares[True] > shares[False]

    crossing = _crossing(network)
    counts = [
        plane ** (1 - crossing) * space**crossing
        for plane, space in (_matchings() if in_pairs else _partitions())
    ]
    if reduces:
        counts = [
            min(n, 2.0 ** (k / 2 if in_pairs else max(k - 1, 0))) for k, n in enumerate(counts)
        ]
    by_scope = [
        sum(comb(k, j) * share**j * (1 - share) ** (k - j) * counts[j] for j in range(k + 1))
        for k in range(_MOST_VERTICES)
    ]
    # A vertex that has met one leaf has fewer labels, so another share of them is active.
    per_vertex = (counts[10] / counts[8]) ** 0.5 - 1
    for factors, domain in zip(growth.factors, network.domains.kinds, strict=True):
        first = [label for label in leaves.given[domain] if viable(domain)[label]]
        active = (roles[domain].linked & ~roles[domain].saturated)[first].sum() / max(len(first), 1)
        factors[1] *= round((1 + active * per_vertex) / (1 + share * per_vertex), 6)
    return growth._replace(
        scope_factors=np.array([float(f"{factor:.6g}") for factor in by_scope]),
        pruning=_PRUNING * reduces,
        slowdown=_SLOWDOWN,
    )


def _are_ends(domain: Domain, roles: Roles) -> bool:
    """Whether a second link always saturates the vertex, so that components are paths."""
    active = np.flatnonzero(roles.linked & ~roles.saturated)
    return not (roles.linked & ~roles.saturated)[grid(domain.table)[np.ix_(active, active)]].any()


def _partitions() -> list[tuple[float, float]]:
    """For 0, 1, 2, … points: the number of noncrossing partitions, and that of all partitions."""
    row, found = [1], []
    for points in range(_MOST_VERTICES):
        found.append((comb(2 * points, points) / (points + 1), float(row[0])))
        row = list(accumulate(row, initial=row[-1]))
    return found


def _matchings() -> list[tuple[float, float]]:
    """As `_partitions`, for perfect matchings. An odd number of points has none."""
    pairs = range(_MOST_VERTICES // 2)
    even = [(comb(2 * n, n) / (n + 1), factorial(2 * n) / factorial(n) / 2**n) for n in pairs]
    return [counts for of_even in even for counts in (of_even, (0.0, 0.0))]


def _crossing(network: Network) -> float:
    """How far links can cross: from 0 in a planar graph, to 1 if they can make every partition."""
    factors, order = network.factors, len(network) - network.totals
    linking = factors.choices.array(lambda choices: any(choice.link for choice in choices)) > 0
    first = factors.offsets[:-1][linking]
    if order in _PLANARITY_TESTED and len(first) <= 3 * order:
        import networkx

        ends = np.column_stack([factors.vertices[first], factors.vertices[first + 1]])
        if networkx.is_planar(networkx.Graph(ends.tolist())):
            return 0.0
    return min(max(len(first) / max(order, 1) - 1, 0.0) / 2, 1.0)
