"""Rewrite a network with a subgraph into a plain one, in which the wrong solutions cancel.

Each solution of the labels alone is listed once for each way to place markers, and to put its
components left and right so that the marked ones are left. Copies of a choice that differ only in
their sides get the same variable. So a term with u unmarked components occurs 2^u times, which in
characteristic 2 leaves it only if u = 0. The terms that are left have distinct monomials.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ...algebra.errors import InputError
from ...algebra.tables.table import JoinTable
from ..model.column import Column, Lookup
from ..model.evaluation import Evaluator
from ..model.network import AcceptingLabel, Assignment, Choice, Domain, Factor, Factors, Network
from ..plan.domains import classes
from .markers import Marking, Role, marking_for
from .sides import Sides

Vertex = tuple[Sides, Role]
Labels = tuple[int, ...]


class Copy(NamedTuple):
    """What goes with one choice of the rewritten network."""

    original: int
    """The position of the choice that it copies."""
    variable: int
    """The position of the copy that has the same markers, and everything on the left."""
    counted: int
    """What it adds to the count that `markers.py` describes."""
    marker_size: int
    """What its markers add to the weighted size."""


@dataclass(frozen=True)
class Cuts:
    """The rewritten network, with what is needed to evaluate it and to read its solutions."""

    network: Network
    copies: Column[tuple[Copy, ...]]
    """For each factor, and each of its choices. The original factors come first."""
    left_labels: Lookup
    """For each vertex and label, the label's left copy."""
    wanted: tuple[int, ...]
    """The values that a solution's counts may add up to."""

    @property
    def tables(self) -> set[JoinTable]:
        """Those of the vertices that have several factors, and so take part in joins."""
        joined = np.flatnonzero(self.network.degrees > 1)
        return {domain.table for domain in self.network.domains.take(joined).kinds}

    def solution(self, original: Network, assignment: Assignment) -> Assignment:
        """The solution of the original network, from one that has everything on the left."""
        origins = self.copies.lookup(lambda copies: (copy.original for copy in copies))
        choices = origins.at(np.asarray(assignment.choices, np.int64))[: len(original.factors)]
        dropped = (original.domains[v].start[0] for v in range(len(self.network), len(original)))
        return Evaluator(original).best([*assignment.starts, *dropped], choices)


def rewrite(network: Network) -> Cuts:
    """For a network in which smaller is better. It raises InputError if cuts cannot serve."""
    network = _with_best_accepting(network)
    sides = _sides_by_vertex(network)
    marking = marking_for(network, sides)
    vertices = list(sides.paired(marking.roles))
    starts = _start_factors(network, marking, vertices)

    def copied(factors: Factors, are_starts: bool) -> Column[tuple[tuple[Choice, Copy], ...]]:
        kinds = Column.of((f.choices, tuple(vertices[v] for v in f.scope)) for f in factors)
        return kinds.map(lambda kind: _copies(kind[0], kind[1], marking, are_starts))

    copies = copied(network.factors, False) + copied(starts, True)
    factors = replace(
        network.factors + starts, choices=copies.map(lambda pairs: tuple(c for c, _ in pairs))
    )
    plain = Network(sides.map(lambda s: s.domain), network.weights, factors, totals=network.totals)
    return Cuts(
        _without_last_vertex(plain) if network.total_counts_markers else plain,
        copies.map(lambda pairs: tuple(copy for _, copy in pairs)),
        sides.lookup(lambda s: s.original),
        marking.wanted,
    )


def _sides_by_vertex(network: Network) -> Column[Sides]:
    linked: dict[Domain, set[int]] = defaultdict(set)
    for choices, domains in network.factor_kinds.kinds:
        for place, domain in enumerate(domains[:2]):
            linked[domain].update(choice.labels[place] for choice in choices if choice.link)
    return network.domains.map(lambda domain: Sides.of(domain, linked[domain]))


def _with_best_accepting(network: Network) -> Network:
    """Keep one best way to accept each label. These have no variables, so two could cancel."""

    def best(domain: Domain, sign: int) -> Domain:
        by_label: dict[int, AcceptingLabel] = {}
        for accepted in sorted(domain.accepting, key=lambda accepted: sign * accepted.size):
            by_label.setdefault(accepted.label, accepted)
        return domain._replace(accepting=tuple(by_label[label] for label in sorted(by_label)))

    signs = network.weights.map(lambda weight: -1 if weight < 0 else 1)
    return replace(network, domains=network.domains.paired(signs).map(lambda kind: best(*kind)))


def _start_factors(network: Network, marking: Marking, vertices: list[Vertex]) -> Factors:
    """Factors that repeat a vertex's start label, and so change no solution.

    A vertex gets one if it must carry a marker, or be counted as outside, or has no other factor
    whose variables would tell its solutions apart.
    """
    order, starts = len(network) - network.totals, network.domains.map(_start_choices)
    counted = network.domains.map(lambda domain: marking.count_per_link and _starts_outside(domain))

    def needs_one(vertex: int) -> bool:
        sides, role = vertices[vertex]
        marks = role is Role.MARKABLE and not sides.inside.isdisjoint(sides.domain.start)
        return marks or bool(counted[vertex]) or not network.degrees[vertex]

    return Factors.of(Factor((v,), starts[v]) for v in range(order) if needs_one(v))


def _start_choices(domain: Domain) -> tuple[Choice, ...]:
    return tuple(Choice((label,)) for label in domain.start)


def _starts_outside(domain: Domain) -> tuple[int, ...]:
    """The start labels that lead out of the subgraph. None of them may also lead into it."""
    class_of = classes(domain.table)
    inside = {class_of[accepted.label] for accepted in domain.accepting if accepted.inside}
    outside = {class_of[accepted.label] for accepted in domain.accepting if not accepted.inside}
    if inside & outside:
        raise InputError("Cut&Count needs start labels that say which vertices are in a forest")
    return tuple(label for label in domain.start if class_of[label] in outside)


def _copies(
    choices: tuple[Choice, ...], vertices: tuple[Vertex, ...], marking: Marking, is_start: bool
) -> tuple[tuple[Choice, Copy], ...]:
    """The new choices of one factor."""
    outside = _starts_outside(vertices[0][0].domain) if is_start and marking.count_per_link else ()
    found: list[tuple[Choice, Copy]] = []
    for original, choice in enumerate(choices):
        is_counted = choice.link or (is_start and choice.labels[0] in outside)
        for markers, labellings in _placements(choice, vertices, is_start):
            count = markers * marking.count_per_marker + is_counted * marking.count_per_link
            copy = Copy(original, len(found), count, markers * marking.size_per_marker)
            found += [(Choice(labels, choice.size), copy) for labels in labellings]
    return tuple(found)


def _placements(
    choice: Choice, vertices: tuple[Vertex, ...], is_start: bool
) -> Iterator[tuple[int, list[Labels]]]:
    """For each way to mark a choice: how many markers, and its labels on each cut, left first."""
    labels = choice.labels
    if vertices and vertices[-1][1] is Role.COUNTER:
        yield labels[-1], [labels[:-1]]
        return

    def may_mark(at: int) -> bool:
        sides, role = vertices[at]
        return role is Role.MARKABLE and (is_start or not sides.starts_inside(labels[at]))

    groups = _free_groups(choice, vertices)
    for marks in product(*(range(1 + any(map(may_mark, group))) for group in groups)):
        free = (([], group) for group, mark in zip(groups, marks, strict=True) if not mark)
        yield sum(marks), [_moved(labels, vertices, {*chain(*cut)}) for cut in product(*free)]


def _free_groups(choice: Choice, vertices: tuple[Vertex, ...]) -> list[list[int]]:
    """The positions that may go right: a link's two ends together, and the others one by one."""
    inside = [at for at, (sides, _) in enumerate(vertices) if choice.labels[at] in sides.inside]
    groups = [inside[:2], *([at] for at in inside[2:])] if choice.link else [[at] for at in inside]
    return [group for group in groups if all(vertices[at][1] is not Role.LEFT for at in group)]


def _moved(labels: Labels, vertices: tuple[Vertex, ...], on_right: set[int]) -> Labels:
    """The labels, with the right copies at these positions."""
    return tuple(
        vertices[at][0].right.get(label, label) if at in on_right else label
        for at, label in enumerate(labels)
    )


def _without_last_vertex(network: Network) -> Network:
    """The choices must have dropped its labels already."""
    last, kept = len(network) - 1, slice(-1)
    factors = (f._replace(scope=tuple(v for v in f.scope if v != last)) for f in network.factors)
    domains, weights = network.domains.take(kept), network.weights.take(kept)
    return Network(domains, weights, Factors.of(factors), totals=network.totals - 1)
