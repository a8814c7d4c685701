"""The paper's algorithms where they are misprinted, each with a switch for its repair."""

from __future__ import annotations

from collections import Counter
from itertools import product
from typing import Literal

import networkx as nx
import numpy as np

from . import sums as by
from .domination import Colouring, Domination

Misprint = Literal["size", "at least zero", "edges", "in place"]
Table = dict[Colouring, Counter[int]]


def one_bag_programme(
    problem: Domination, graph: nx.Graph, misprint: Misprint | None
) -> Counter[int]:
    """§2.2 on a single bag: the number of solutions of each size, with at most one misprint."""
    states, bag = problem.states, list(graph)
    table: Table = {
        colouring: Counter({0: 1} if all(states[c][1] == 0 for c in colouring) else {})
        for colouring in product(range(len(states)), repeat=len(bag))
    }
    while bag:
        vertex, last = bag.pop(), len(bag)
        # The edges of G_j go to vertices that were forgotten before, so none of them is here.
        for position, other in enumerate([] if misprint == "edges" else bag):
            if graph.has_edge(vertex, other):
                table = _add_neighbour(problem, table, position, last, misprint)
                table = _add_neighbour(problem, table, last, position, misprint)
        table = _forget_last(problem, table, misprint)
    return table[()]


def _add_neighbour(
    problem: Domination, old: Table, u: int, v: int, misprint: Misprint | None
) -> Table:
    """The bag's u-th vertex gets its v-th as a neighbour."""
    states, new = problem.states, old if misprint == "in place" else {}
    for colouring in list(old):
        inside, count = states[colouring[u]]
        sources = [colouring[u]]
        if states[colouring[v]][0]:
            is_top = count == problem.side(inside).start
            sources = [colouring[u] - 1] * (count > 0) + [colouring[u]] * is_top
            if is_top and count == 0 and misprint == "at least zero":
                sources *= 2
        entries = (old[*colouring[:u], c, *colouring[u + 1 :]] for c in sources)
        new[colouring] = sum(entries, Counter())
    return new


def _forget_last(problem: Domination, old: Table, misprint: Misprint | None) -> Table:
    states, new = problem.states, {colouring[:-1]: Counter[int]() for colouring in old}
    for colouring, sizes in old.items():
        inside, count = states[colouring[-1]]
        if count in problem.side(inside):
            added = inside and misprint != "size"
            new[colouring[:-1]] += Counter({size + added: n for size, n in sizes.items()})
    return new


def main_join(problem: Domination, f: np.ndarray, g: np.ndarray, rank_first: bool) -> np.ndarray:
    """Theorem 2 on one vertex and one size. The paper ranks first."""
    states, order = problem.states, problem.order()
    is_top = [count == problem.side(inside).start for inside, count in states]
    ranks = [0 if top else count for top, (_, count) in zip(is_top, states, strict=True)]
    at_its_rank = np.equal.outer(ranks, range(max(ranks) + 1))

    def prepared(table: np.ndarray) -> np.ndarray:
        sums = by.zeta_matrix(order)
        if rank_first:
            return by.transformed(np.where(at_its_rank, table[:, None], 0), [sums, by.identity])
        return np.where(at_its_rank, by.transformed(table, [sums])[:, None], 0)

    def cyclic(a: int, b: int) -> int | None:
        (inside, m), (also, n) = states[a], states[b]
        if is_top[a] or is_top[b] or inside != also:
            return by.same(a, b)
        side = problem.side(inside)
        return problem.label(inside, (m + n) % (side.last + (side.start is None)))

    convolved = by.joined(prepared(f), prepared(g), [cyclic, by.plus])
    return by.transformed(convolved[at_its_rank], [by.mobius_matrix(order)])
