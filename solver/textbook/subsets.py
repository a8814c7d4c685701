"""The subset construction on a nice decomposition, in Python's own sets and dicts.

It serves networks with hidden variables, or with only their minimal solutions. The words are those
of `keys/subsets.py`, with which it shares no code.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from ..decomposition.tree import TreeDecomposition
from ..model.evaluation import Evaluator
from ..model.memory import Overflow
from ..model.network import BELOW, OWN, Assignment, Network
from ..model.question import Outcome, Question
from .nice import NiceNode, NodeKind, make_nice
from .nodes import Recurrences
from .subgraphs import SubgraphEncoding, SubgraphRecurrences
from .tables.semirings import Polynomials

_MEMBER_BYTES = 250

Labelling = tuple[int, ...]
Members = Iterable[tuple[Labelling, int]]
"""Labellings of a bag in the full network, each with its standing."""


class _Found(NamedTuple):
    """The partial solutions of one size: how many, and one of them as nested pairs of choices."""

    number: int
    choices: Any


Entry = dict[int, _Found]
Table = dict[frozenset[tuple[Labelling, int]], Entry]


def run(network: Network, tree: TreeDecomposition, question: Question, memory: int) -> Outcome:
    by_size = _Programme(network, tree, memory).root()
    outcome = Outcome(exists=bool(by_size))
    best = sorted(by_size, reverse=question.sign < 0)
    if question.best is None:
        outcome.sizes = {size: found.number for size, found in by_size.items()}
    elif question.counts:
        outcome.count = sum(by_size[size].number for size in best[: 1 if question.sign else None])
    if best and question.sign:
        outcome.optimum = best[0]
    if best and not question.counts:
        outcome.assignment = _assignment(network, by_size[best[0]].choices)
    return outcome


class _Programme:
    def __init__(self, network: Network, tree: TreeDecomposition, memory: int) -> None:
        assert network.full
        self.network, self.memory, self.width, full = network, memory, tree.width, network.full
        if full.subgraph:
            encoding = SubgraphEncoding(full, full.subgraph, tree)
            nodes = make_nice(encoding.tree)
            self.rules = SubgraphRecurrences(encoding.network, nodes, Polynomials(), encoding)
        else:
            self.rules = Recurrences(full, make_nice(tree), Polynomials())

    def root(self) -> Entry:
        tables: dict[int, Table] = {}
        for at, node in enumerate(self.rules.nodes):
            tables[at] = self._table(node, *map(tables.pop, node.children))
        (root,) = tables.values()
        return next(iter(root.values()), {})

    def _table(self, node: NiceNode, *children: Table) -> Table:
        if node.kind is NodeKind.LEAF:
            return {frozenset([((), OWN)]): {0: _Found(1, ())}}
        if node.kind is NodeKind.JOIN:
            return self._collected(self._join(node.bag, *children))
        if node.kind is NodeKind.INTRODUCE:
            at, units = node.bag.index(node.vertex), self.rules.units[node.vertex]
            return self._collected(
                ([((*old[:at], a, *old[at:]), s) for old, s in key for a in units], entry)
                for key, entry in children[0].items()
            )
        table, bag = children[0], self.rules.nodes[node.children[0]].bag
        for index in self.rules.due[node.vertex]:
            table = self._collected(self._with_factor(bag, index, table))
        return self._collected(self._forget(bag, node.vertex, table))

    def _join(self, bag: Labelling, left: Table, right: Table) -> Iterator[tuple[Members, Entry]]:
        for (a, first), (b, second) in product(left.items(), right.items()):
            if members := self._joined(bag, bag, a, b):
                for size, found in second.items():
                    yield members, _extended(first, size, found)

    def _with_factor(
        self, bag: Labelling, index: int, table: Table
    ) -> Iterator[tuple[Members, Entry]]:
        (scope, choices, weight), full = self.network.factors[index], self.rules.factors[index]
        accepted = [{e.label for e in self.network.domains[v].accepting} for v in scope]
        for at, choice in enumerate(choices):
            if all(label in labels for label, labels in zip(choice.labels, accepted, strict=True)):
                given = [(full.choices[c].labels, s) for c, s in zip(*choice.meaning, strict=True)]
                for key, entry in table.items():
                    extended = _extended(entry, choice.size * weight, _Found(1, {index: at}))
                    yield self._joined(bag, full.scope, key, given), extended

    def _forget(self, bag: Labelling, vertex: int, table: Table) -> Iterator[tuple[Members, Entry]]:
        others, moves = self.rules.accepting(vertex)
        by_labels = defaultdict(list)
        for move in moves:
            by_labels[move.before].append(move)
        weight = self.network.weights[vertex] if vertex < len(self.network) else 0
        for key, entry in table.items():
            members, size = [], 0
            for labelling, standing in key:
                labels = dict(zip(bag, labelling, strict=True))
                for move in by_labels[labels.pop(vertex), *map(labels.get, others)]:
                    after = labels | dict(zip(others, move.after, strict=True))
                    members.append((tuple(after.values()), standing))
                    size = move.size if standing == OWN else size
            yield members, _extended(entry, size * weight, _Found(1, ()))

    def _joined(self, bag: Labelling, scope: Labelling, old: Members, given: Members) -> Members:
        """Join labellings of the bag with labellings of some of its vertices."""
        places = [(bag.index(vertex), self.rules.tables[vertex].cells) for vertex in scope]
        found = []
        for (labelling, standing), (labels, other) in product(old, given):
            joined: list[Any] = list(labelling)
            for (at, cells), label in zip(places, labels, strict=True):
                joined[at] = cells[joined[at]][label]
                if joined[at] is None:
                    break
            else:
                found.append((tuple(joined), max(standing, other)))
        return found

    def _collected(self, terms: Iterable[tuple[Members, Entry]]) -> Table:
        """Add up the entries of equal sets, without those that can lead to no minimal solution."""
        table: Table = {}
        held = 0
        for members, entry in terms:
            beaten = {labelling for labelling, standing in members if standing == BELOW}
            key = frozenset((a, BELOW if a in beaten else standing) for a, standing in members)
            if not any(standing == OWN for _, standing in key):
                continue
            held += 0 if key in table else len(key) * _MEMBER_BYTES
            if 3 * held > self.memory:
                raise Overflow(self.width, 3 * held, self.memory)
            total = table.setdefault(key, {})
            for size, (number, choices) in entry.items():
                total[size] = _Found(number + total.get(size, (0,))[0], choices)
        return table


def _extended(entry: Entry, added: int, other: _Found) -> Entry:
    return {
        size + added: _Found(number * other.number, (choices, other.choices))
        for size, (number, choices) in entry.items()
    }


def _assignment(network: Network, nested: Any) -> Assignment:
    """Each vertex is in a factor, whose choice tells its label."""
    chosen, pending = {}, [nested]
    while pending:
        if isinstance(part := pending.pop(), dict):
            chosen |= part
        else:
            pending += part
    choices = [chosen[index] for index in range(len(network.factors))]
    evaluator = Evaluator(network)
    return evaluator.best(evaluator.final_labels([-1] * len(network), choices), choices)
