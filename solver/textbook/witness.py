"""Find a solution, by walking down from the root to the entries that each entry came from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.network import Assignment
from .nice import NiceNode, NodeKind
from .nodes import Move, Recurrences
from .tables.direct import live_cells, products
from .tables.semirings import Table

Colouring = tuple[int, ...]


def trace(rules: Recurrences, tables: Sequence[Table]) -> Assignment:
    """Return a solution of the size at the root. The tables are those of Minima, at every node."""
    network = rules.network
    starts, accepting, choices = [0] * len(network), [0] * len(network), [0] * len(rules.factors)
    for index in rules.due[-1]:
        choices[index] = int(np.argmin([c.size for c in rules.factors[index].choices]))
    wanted: dict[int, Colouring] = {len(rules.nodes) - 1: ()}
    for at in reversed(range(len(rules.nodes))):
        node, colouring = rules.nodes[at], wanted.pop(at)
        size, below = tables[at][colouring].item(), [tables[child] for child in node.children]
        if node.kind is NodeKind.INTRODUCE:
            axis = node.bag.index(node.vertex)
            wanted[node.children[0]] = colouring[:axis] + colouring[axis + 1 :]
        elif node.kind is NodeKind.FORGET:
            wanted[node.children[0]], picks = _undo_forget(rules, node, below[0], colouring, size)
            starts[node.vertex] = rules.domains[node.vertex].start[picks[0]]
            accepting[node.vertex] = picks[-1]
            for index, pick in zip(rules.due[node.vertex], picks[1:-1], strict=True):
                choices[index] = pick
        elif node.kind is NodeKind.JOIN:
            pair = _undo_join(rules, node, below[0], below[1], colouring, size)
            wanted.update(zip(node.children, pair, strict=True))
    return Assignment(starts, choices, accepting)


def _undo_forget(
    rules: Recurrences, node: NiceNode, child: Table, colouring: Colouring, size: int
) -> tuple[Colouring, list[int]]:
    """Return the child's colouring, the vertex's choice in each factor, and its accepting label."""
    bag, factors = rules.nodes[node.children[0]].bag, list(rules.factors_at(node.vertex))
    stages = [child]
    for factor in factors:
        stages.append(rules.update(stages[-1], bag, factor))
    others, moves = rules.accepting(node.vertex)
    labels = dict(zip(node.bag, colouring, strict=True))
    picks = [_undo_move(moves, (node.vertex, *others), others, stages[-1], labels, size)]
    for factor in reversed(factors):
        size = stages.pop()[_colouring(labels)].item()
        scope = factor.scope
        picks.append(_undo_move(rules.moves(factor), scope, scope, stages[-1], labels, size))
    return _colouring(labels), picks[::-1]


def _undo_move(
    moves: list[Move],
    before: tuple[int, ...],
    after: tuple[int, ...],
    old: Table,
    labels: dict[int, int],
    size: int,
) -> int:
    """Find a move that leads to `labels` at this size. Undo it, and return its choice."""
    reached = tuple(labels[vertex] for vertex in after)
    for move in moves:
        if move.after == reached:
            labels.update(zip(before, move.before, strict=True))
            if old[_colouring(labels)].item() + move.size == size:
                return move.choice
    raise AssertionError(f"no choice for {before} explains size {size}")


def _colouring(labels: dict[int, int]) -> Colouring:
    return tuple(labels[vertex] for vertex in sorted(labels))


def _undo_join(
    rules: Recurrences, node: NiceNode, left: Table, right: Table, colouring: Colouring, size: int
) -> tuple[Colouring, Colouring]:
    live = live_cells([rules.tables[vertex] for vertex in node.bag], left, right, rules.semiring)
    cells = [
        [cell for cell in of_vertex if cell[2] == label]
        for of_vertex, label in zip(live, colouring, strict=True)
    ]
    for fixed, sizes in products(left, right, cells, rules.semiring):
        for *positions, _ in np.argwhere(sizes == size)[:1]:
            free = (axis[i] for axis, i in zip(cells[len(fixed) :], positions, strict=True))
            chosen = [*fixed, *free]
            return tuple(a for a, *_ in chosen), tuple(b for _, b, *_ in chosen)
    raise AssertionError(f"no pair of colourings explains size {size} at a join")
