"""Which labels are as good as which others, derived from the problem's data.

Label b *dominates* label a at cost d if every completion of a vertex with label a can be turned
into one for b that costs at most d more. It may choose the vertex's remaining edges anew, if that
does no harm to their other ends. For dominating sets, out_1 dominates out_0 at cost 0, and in_0
dominates both at cost 1. docs/architecture.md shows why an optimum survives.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache

import numpy as np

from ...model.network import Choice, Domain, Network
from ...plan.domains import classes, grid
from ...plan.leaves import Leaves

Kind = tuple[Domain, int]
"""A domain, and the sign of its weight."""
DominanceRules = list[tuple[int, int, int]]
"""A triple (a, b, d) says that b dominates a at cost d."""

_MOST_LABELS, _MOST_KINDS = 64, 200  # The search is polynomial in both, but not small.
_ALL_PAIRS = 12  # With more labels, only rules with few labels between them are used.
_LARGEST_SIZE = 2**40  # Costs are integers, held in floats for the sake of infinity.


def rules_by_kind(leaves: Leaves, kinds: Collection[Kind]) -> dict[Kind, DominanceRules]:
    """The rules for each kind of vertex that is small enough to search."""
    usable = frozenset(filter(_is_small, kinds) if len(kinds) <= _MOST_KINDS else ())
    if len(usable) == len(kinds) and (edge := _common_edge(leaves.network)) is not None:
        return _with_new_edges(usable, edge)
    return {kind: _with_same_edges(kind, leaves.given[kind[0]]) for kind in usable}


def _is_small(kind: Kind) -> bool:
    domain, _ = kind
    return len(domain.table) <= _MOST_LABELS and all(
        abs(e.size) < _LARGEST_SIZE for e in domain.accepting
    )


def _common_edge(network: Network) -> frozenset[Choice] | None:
    """The choices of every factor, if all are one symmetric edge and no start restricts a label."""
    edges = {frozenset(c[:2] for c in choices) for choices in network.factors.choices.kinds}
    domains = network.domains.kinds
    uniform = (
        len(edges) == len({domain.table for domain in domains}) == 1
        and all(set(domain.start) == set(domain.table.unit or ()) for domain in domains)
        and all(len(c[0]) == 2 and (c[0][::-1], c[1]) in edge for edge in edges for c in edge)
    )
    return frozenset(Choice(*choice) for choice in edges.pop()) if uniform else None


@lru_cache(maxsize=1024)
def _with_same_edges(kind: Kind, given: frozenset[int]) -> DominanceRules:
    within = _least_costs(kind, [(label, [label]) for label in given])
    return _acyclic(classes(kind[0].table), within, np.full_like(within, np.inf))


@lru_cache(maxsize=64)
def _with_new_edges(kinds: frozenset[Kind], edge: frozenset[Choice]) -> dict[Kind, DominanceRules]:
    class_of = classes(next(iter(kinds))[0].table)
    unchanged = [(label, [label]) for label in {choice.labels[0] for choice in edge}]
    within = {kind: _least_costs(kind, unchanged) for kind in kinds}
    harmless = (class_of[:, None] == class_of) & (np.max(list(within.values()), axis=0) <= 0)
    rechosen = [
        (a, [new.labels[0] for new in edge if new.size == size and harmless[b, new.labels[1]]])
        for (a, b), size, *_ in edge
    ]
    return {kind: _acyclic(class_of, within[kind], _least_costs(kind, rechosen)) for kind in kinds}


def _least_costs(kind: Kind, answers: Iterable[tuple[int, list[int]]]) -> np.ndarray:
    """For each a and b, the most that completing b can cost beyond completing a.

    For each (given, options) in `answers`, b may join any of the options where a joins `given`. The
    cost is inf if b may have no completion, and -inf if a has none.
    """
    (domain, sign), answers = kind, list(answers)
    cells, labels = grid(domain.table), range(len(domain.table))
    ends = np.array([min((sign * s for s in domain.sizes(a)), default=np.inf) for a in labels])
    costs = np.full((len(labels) + 1,) * 2, np.inf)  # The last label stands for no entry.
    costs[:-1, :-1] = ends - np.where(ends < np.inf, ends, 0)[:, None]
    costs[:-1, :-1][ends == np.inf] = costs[-1] = -np.inf
    while True:
        before = costs.copy()
        for given, options in answers:
            after = costs[cells[:, given]][:, cells[:, options]].min(axis=2)
            np.maximum(costs[:-1, :-1], after, out=costs[:-1, :-1])
        if np.array_equal(before, costs):
            return costs[:-1, :-1]


def _acyclic(class_of: np.ndarray, within: np.ndarray, across: np.ndarray) -> DominanceRules:
    """Keep only rules that form no cycle, so that no two entries dominate each other.

    Within a class, a rule must change no edge. Across classes edges must change, and no chain of
    rules may lead back to the first class.
    """
    same = class_of[:, None] == class_of
    costs = np.where(same, within, across)
    dominates = np.isfinite(costs) & ~np.eye(len(costs), dtype=bool)
    inner, outer = _closure(dominates & same), _closure(dominates | same)
    kept = dominates & ~np.where(same, inner.T, outer.T)
    if len(costs) > _ALL_PAIRS:
        kept &= kept.astype(int) @ kept <= 1
    return [(a, b, int(costs[a, b])) for a, b in np.argwhere(kept).tolist()]


def _closure(arrows: np.ndarray) -> np.ndarray:
    while ((longer := arrows | arrows @ arrows) != arrows).any():
        arrows = longer
    return arrows
