"""The recurrences of §2.2 at leaf, introduce and forget nodes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from ...algebra.errors import InputError
from ...algebra.tables.combinations import Rational
from ...algebra.tables.table import JoinTable
from ..model.network import Choice, Factor, Network
from .nice import NiceNode, NodeKind
from .sizes import largest_of
from .tables.counters import with_unit
from .tables.direct import row_of
from .tables.semirings import Table, TableSemiring, scaled


class Move(NamedTuple):
    """How a choice, or accepting a label, takes some vertices from `before` to `after`."""

    choice: int
    before: tuple[int, ...]
    after: tuple[int, ...]
    size: int
    coefficient: Rational = 1


class Recurrences:
    """The tables of one network on one nice decomposition. Its sizes must be rescaled.

    A vertex may be introduced in several branches, so it enters as the unit of the join.
    Its start label, its remaining edges and its size count once, where it is forgotten.
    """

    def __init__(
        self, network: Network, nodes: Sequence[NiceNode], semiring: TableSemiring
    ) -> None:
        self.network, self.nodes, self.semiring = network, nodes, semiring
        self.domains, self.factors = list(network.domains), list(network.factors)
        extended = network.domains.map(lambda domain: with_unit(domain.table))
        self.tables, self.units = [table for table, _ in extended], [unit for _, unit in extended]
        self.due = _due_factors(network, nodes)
        self._moves = cache(_moves)

    def leaf(self) -> Table:
        return self.semiring.one()

    def introduce(self, node: NiceNode, child: Table) -> Table:
        table = self.semiring.zeros(self.shape(node.bag), child)
        before = (slice(None),) * node.bag.index(node.vertex)
        for label in self.units[node.vertex]:
            table[*before, label] = child
        return table

    def forget(self, node: NiceNode, child: Table) -> Table:
        bag = self.nodes[node.children[0]].bag
        for factor in self.factors_at(node.vertex):
            child = self.update(child, bag, factor)
        growth = largest_of(self.domains[node.vertex].accepting)
        table = self.semiring.zeros(self.shape(node.bag), child, growth)
        others, moves = self.accepting(node.vertex)
        source = _leading(child, bag, (node.vertex, *others))
        self._move(source, _leading(table, node.bag, others), moves)
        return table

    def accepting(self, vertex: int) -> tuple[tuple[int, ...], list[Move]]:
        """The other vertices whose labels change when this one is forgotten, and the moves."""
        accepted = enumerate(self.domains[vertex].accepting)
        return (), [Move(at, (e.label,), (), e.size, e.coefficient) for at, e in accepted]

    def shape(self, bag: Sequence[int]) -> tuple[int, ...]:
        return tuple(len(self.tables[vertex]) for vertex in bag)

    def factors_at(self, vertex: int) -> Iterator[Factor]:
        """The factors to join before forgetting a vertex: its start labels, and those now due."""
        yield Factor((vertex,), _as_choices(self.domains[vertex].start))
        for index in self.due[vertex]:
            yield self.factors[index]

    def update(self, old: Table, bag: tuple[int, ...], factor: Factor) -> Table:
        """Account for an edge, or any other factor. This reads the old table and fills another."""
        new = self.semiring.zeros(old.shape[:-1], old, largest_of(factor.choices))
        source, target = (_leading(table, bag, factor.scope) for table in (old, new))
        self._move(source, target, self.moves(factor))
        return new

    def moves(self, factor: Factor) -> list[Move]:
        return self._moves(factor.choices, tuple(self.tables[v] for v in factor.scope))

    def count_moves(self) -> int:
        """Count the moves of all the distinct factors, without listing them."""
        kinds = {(f.choices, tuple(self.tables[v] for v in f.scope)) for f in self.factors}
        return sum(
            prod(len(row_of(t, a)) for t, a in zip(tables, c.labels, strict=True))
            for choices, tables in kinds
            for c in choices
        )

    def _move(self, source: Table, target: Table, moves: list[Move]) -> None:
        for move in moves:
            terms = scaled(source[move.before], move.coefficient)
            self.semiring.add_into(target[move.after], terms, move.size)


def _leading(table: Table, bag: tuple[int, ...], vertices: tuple[int, ...]) -> Table:
    """A view with these vertices' axes first."""
    axes = [bag.index(vertex) for vertex in vertices]
    return table.transpose([*axes, *(axis for axis in range(table.ndim) if axis not in axes)])


def _moves(choices: tuple[Choice, ...], tables: tuple[JoinTable, ...]) -> list[Move]:
    moves = []
    for index, choice in enumerate(choices):
        for terms in product(*map(row_of, tables, choice.labels)):
            before, after = tuple(t[1] for t in terms), tuple(t[2] for t in terms)
            coefficient = prod((t[3] for t in terms), start=choice.coefficient)
            moves.append(Move(index, before, after, choice.size, coefficient))
    return moves


@cache
def _as_choices(labels: tuple[int, ...]) -> tuple[Choice, ...]:
    return tuple(Choice((label,)) for label in labels)


def _due_factors(network: Network, nodes: Sequence[NiceNode]) -> list[list[int]]:
    """A factor is due with the first of its vertices to be forgotten: the others are in the bag.

    The extra last list has the factors on no vertex at all, which are due at the root.
    """
    forgotten = {node.vertex: at for at, node in enumerate(nodes) if node.kind is NodeKind.FORGET}
    if missing := set(range(len(network))) - forgotten.keys():
        raise InputError(f"no bag of the decomposition holds vertex number {min(missing)}")
    due: list[list[int]] = [[] for _ in range(len(network) + 1)]
    for index, factor in enumerate(network.factors):
        first = min(factor.scope, key=forgotten.__getitem__, default=-1)
        if factor.scope and not {*factor.scope} <= {first, *nodes[forgotten[first]].bag}:
            raise InputError(f"no bag of the decomposition holds all of {factor.scope}")
        due[first].append(index)
    return due
