"""How many labellings a table is likely to have."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ....algebra.tables.table import MAX_LABELS, JoinTable
from ...model.network import AcceptingLabel, Choice, Domain
from ...plan import costs
from ...plan.domains import final_weights, grid, terms, viable
from ...plan.leaves import Leaves
from ...plan.steps import Growth

_DEEPEST, _MOST_EDGES = 17, 12


def label_growth(leaves: Leaves, exponent: float) -> Growth:
    """Estimate the tables from the labels that each vertex can have, and from the edges."""
    domains = leaves.network.domains.kinds
    effects: dict[Domain, tuple[int, float]] = {}
    kinds = leaves.network.factor_kinds.counted()
    for (choices, ends), _ in sorted(kinds, key=lambda kind: -kind[1]):
        if len(ends) == 2 and not effects.keys() >= set(ends):
            effect = _edge_effect(ends[0].table, ends[1].table, choices)
            effects.update({end: effect for end in ends if end not in effects})
    factors = [
        _factors(
            _without_sizes(domain), leaves.given[domain], *effects.get(domain, (1, 1.0)), exponent
        )
        for domain in domains
    ]
    return Growth(
        np.array(factors, float).reshape(-1, _DEEPEST + 1, _MOST_EDGES + 1),
        np.array(list(map(_traits, domains)), float).reshape(-1, 5),
        scope_factors=np.ones(1),
        exponent=exponent,
        pruning=costs.PRUNING if exponent < 1 else 0.0,
    )


def _without_sizes(domain: Domain) -> Domain:
    """Attributes can give each vertex sizes of its own. Without those, few domains differ."""
    return domain._replace(accepting=tuple(AcceptingLabel(a.label) for a in domain.accepting))


def _traits(domain: Domain) -> tuple[float, ...]:
    density = len(terms(domain.table)[0]) / max(len(domain.table), 1) ** 2
    rank = costs.NO_FAST_JOIN if len(domain.table) > MAX_LABELS else 0
    return density, len(final_weights(domain)[0]), len(domain.table), rank, 0


@lru_cache(maxsize=1024)
def _factors(
    domain: Domain, given: frozenset[int], floor: int, damping: float, exponent: float
) -> np.ndarray:
    """The factor by which a vertex enlarges a table, by leaves met and edges within the table."""
    alive, reached = np.append(viable(domain), False), np.zeros(len(domain.table) + 1, bool)
    reached[list(given)] = True
    counts = [1]
    while len(counts) < _DEEPEST:
        counts.append(int((reached & alive).sum()))
        joined = grid(domain.table)[reached[:-1]][:, list(given)]
        reached = np.bincount(joined.ravel() % len(reached), minlength=len(reached)) > 0
    labels = np.maximum([*counts, int(alive.sum())], 1)[:, None]
    least = np.minimum(floor, labels)
    possible = least + (labels - least) * damping ** (np.arange(_MOST_EDGES + 1) / 2)
    # Edges and pruning rule out much the same entries, so the two do not multiply in full.
    return np.minimum(possible, labels**exponent * (possible / labels) ** 0.5).round(6)


@lru_cache(maxsize=1024)
def _edge_effect(
    first: JoinTable, second: JoinTable, choices: tuple[Choice, ...]
) -> tuple[int, float]:
    """How many labels no edges can rule out, and the share of the others that one edge leaves.

    This is exact along a path, whose labellings grow like the largest eigenvalue of the matrix
    that says which labels the two ends of an edge can have: 1 + √2 for dominating sets.
    """
    possible = np.zeros((len(first) + 1, len(second) + 1))
    for a, b in (choice.labels for choice in choices):
        possible[np.ix_([a, *grid(first)[a]], [b, *grid(second)[b]])] = 1
    possible, size = possible[:-1, :-1], len(first)
    if first != second or size > 100:
        return 1, float(possible.mean()) if possible.size else 1.0
    possible = np.maximum(possible, possible.T)
    compatible: list[int] = []
    for label in np.argsort(-possible.sum(axis=1), kind="stable").tolist():
        if possible[label, [label, *compatible]].all():
            compatible.append(label)
    floor = max(len(compatible), 1)
    if floor >= size:
        return floor, 1.0
    # Rounded, so that the last bits of a linear algebra library cannot change a plan.
    growth = round(float(np.linalg.eigvalsh(possible)[-1]), 6)
    return floor, max(growth - floor, 0) / (size - floor)
