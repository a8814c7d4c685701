"""Read the values of a definition's variables from its network."""

from __future__ import annotations

from math import prod
from typing import Any

from ..definitions.language.definition import Definition
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import Assignment, Network
from ..model.result import ByPair


def variable_values(
    definition: Definition, graph: Graph, network: Network, assignment: Assignment
) -> dict[str, dict[Any, Any]]:
    """Return each variable's values in a solution, by vertex or by pair of vertices."""
    vertex, edge, names = definition.vertex, definition.edge, graph.names
    values: dict[str, dict[Any, Any]] = {name: {} for name in vertex.choose}
    values |= {name: ByPair() for name in (*edge.choose, *edge.ends)}
    for v, domain, at in zip(names, network.domains, assignment.accepting, strict=False):
        for name, value in zip(vertex.choose, domain.accepting[at].meaning, strict=True):
            values[name][v] = value
    if not edge.choose and not edge.ends:
        return values
    pairs = graph.arcs if definition.vocabulary.directed else graph.edges
    at_heads: list[tuple[str, Any, Any]] = []
    picked = zip(pairs, network.factors.choices, assignment.choices, strict=False)
    for (a, b), choices, at in picked:
        u, v, given = names[a], names[b], iter(choices[at].meaning)
        for name in (*edge.choose, *edge.ends):
            values[name][u, v] = next(given)
        at_heads += ((name, (v, u), next(given)) for name in edge.ends)
    for name, end, value in at_heads:
        # Between opposite arcs a vertex has two ends: first as the tail, then as the head.
        values[name][end] = (values[name][end], value) if end in values[name] else value
    return values


def count_assignments(network: Network) -> int:
    """Count the ways to give each variable a value, which bounds the number of solutions."""
    accepting: Column[Any] = network.domains.map(lambda domain: domain.accepting)
    choices = accepting + network.factors.choices
    sizes = choices.map(lambda options: len({option.meaning for option in options}) or 1)
    return prod(size**count for size, count in sizes.counted())
