"""Where Cut&Count's markers may go, and what it must count.

A term survives only if each of its c components has a marker, so it has m ≥ c markers.

- To allow at most k components, accept m ≤ k.
- If a component adds to the size, let each marker add that. The least size then has m = c.
- A subgraph has at least (vertices − c) links, with equality only if it is a forest. So on n
  vertices, m + links + (vertices outside the subgraph) ≥ n, with equality only in a forest with
  m = c. To ask for a forest, accept only that equality.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...algebra.errors import InputError
from ..model.column import Column, spans
from ..model.network import Network, Subgraph
from .sides import Sides


class Role(Enum):
    """What a vertex may do about markers."""

    UNMARKED = auto()
    MARKABLE = auto()
    LEFT = auto()
    """It always goes left, so its component needs no marker."""
    COUNTER = auto()
    """It is a total that counts the problem's own markers."""


@dataclass(frozen=True)
class Marking:
    """Each choice adds to one *count*, and a solution must end with a count that is `wanted`."""

    roles: Column[Role]
    wanted: tuple[int, ...]
    count_per_marker: int = 0
    count_per_link: int = 0
    """A vertex outside the subgraph adds as much."""
    size_per_marker: int = 0


def marking_for(network: Network, sides: Column[Sides]) -> Marking:
    """For a network in which smaller is better."""
    unmarked = Column.repeat(Role.UNMARKED, len(network))
    if network.total_counts_markers:
        final_labels = tuple(accepted.label for accepted in network.domains[-1].accepting)
        return Marking(unmarked.changed({len(network) - 1: Role.COUNTER}), final_labels, 1)

    subgraph, order = network.subgraph or Subgraph(), len(network) - network.totals
    size = subgraph.size * subgraph.weight
    allowed = _allowed_components(subgraph, order)
    is_connected, allows_all = max(allowed, default=0) <= 1, len(allowed) > order
    _check_components(subgraph, is_connected)
    forest = int(subgraph.acyclic)

    if allows_all and not forest and not size:  # Nothing needs to cancel.
        return Marking(Column.repeat(Role.LEFT, len(network)), wanted=(0,))
    if is_connected and 1 in allowed and not size and (anchor := _always_inside(network)):
        roles = unmarked.changed({anchor[0]: Role.LEFT})
        return Marking(roles, wanted=(forest * (order - 1),), count_per_link=forest)

    markable = _unavoidable(network, sides) if is_connected else range(order)
    roles = unmarked.changed(dict.fromkeys(markable, Role.MARKABLE))
    if allows_all:
        return Marking(roles, (forest * order,), forest, forest, size)
    # A forest needs two sums. They share the count as base · (m + links + outside) + m.
    base = forest * (max(allowed, default=0) + 1)
    return Marking(roles, tuple(base * order + m for m in allowed), base + 1, base, size)


def _allowed_components(subgraph: Subgraph, most: int) -> list[int]:
    return [number for number in range(most + 1) if subgraph.allowed[subgraph.state(number)]]


def _check_components(subgraph: Subgraph, is_connected: bool) -> None:
    reason = "Cut&Count's markers bound the number of components from above only, except in forests"
    if not subgraph.suits_cuts:
        raise InputError(f"{reason}, and this problem allows some number but not a smaller one")
    if subgraph.size * subgraph.weight < 0 and not (subgraph.acyclic or is_connected):
        raise InputError(f"{reason}, and under this query more components are better")


def _always_inside(network: Network) -> list[int]:
    """The vertices that are in the subgraph of every solution."""
    is_inside = network.domains.array(
        lambda domain: all(accepted.inside for accepted in domain.accepting)
    )
    return np.flatnonzero(is_inside[: len(network) - network.totals]).tolist()


def _unavoidable(network: Network, sides: Column[Sides]) -> set[int] | range:
    """Vertices of which every subgraph that is not empty has one. Fewer markers cost less.

    One vertex of least degree and its neighbours will do, if they cannot all be outside.
    """
    factors, everything = network.factors, range(len(network) - network.totals)
    degrees = network.degrees
    vertex = min(np.flatnonzero(degrees).tolist(), key=degrees.__getitem__, default=None)
    if vertex is None:
        return everything
    domain, neighbourhood = network.domains[vertex], set()
    labels = set(domain.start)
    for factor in spans(factors.arities)[0][factors.vertices == vertex].tolist():
        scope, choices, _ = factors[factor]
        given = {
            choice.labels[scope.index(vertex)]
            for choice in choices
            if not any(a in sides[v].inside for v, a in zip(scope, choice.labels, strict=True))
        }
        labels = {domain.table.cells[a][b] for a in labels if a is not None for b in given}
        neighbourhood.update(scope)
    return everything if any(e.label in labels for e in domain.accepting) else neighbourhood
