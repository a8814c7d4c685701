"""Conditions on the whole graph: those of [graph], and that on the number of components.

A total is a condition of [graph]. It becomes one more vertex of the network, which reads a symbol
of each vertex or edge, just as a vertex reads one of each neighbour.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from math import lcm
from typing import Any

from ....algebra.periodic import shortest_form
from ...model.graph import MAX_VERTICES
from ...model.network import Subgraph
from ..language.definition import COMPONENTS, Definition
from ..language.expressions import (
    GRAPH,
    IDENTITY,
    SOURCE,
    SUBJECT,
    Apply,
    Expression,
    GraphLoop,
    Interpreter,
    Name,
    Node,
    Slot,
    View,
    call,
    free_names,
    may_fail,
    nodes,
    only_from,
    renamed,
    rewritten,
)
from ..language.operators import Failure, or_raise
from ..language.places import Place
from .constraints import Constraint, Symbol
from .intervals import interval, is_inexact, on_intervals, periods


class Total:
    """A constraint on symbols. `terms["V"]` and `terms["E"]` are the expressions in those symbols.

    Each vertex or edge evaluates its terms by itself, and may loop over its neighbours to do so.
    """

    def __init__(self, condition: Expression, place: Place) -> None:
        self.terms: dict[str, list[Node]] = {}
        require = rewritten(condition, self._with_terms_named)
        for loop in nodes(require):
            if isinstance(loop, GraphLoop) and loop.source not in ("V", "E"):
                raise loop.place.mistake(
                    "a loop over a vertex's neighbours cannot use another loop over the graph; "
                    "add a variable to hold what it needs"
                )
        width = max(map(len, self.terms.values()), default=0)
        slots = (SOURCE, *(Slot("term", f"term {at + 1}") for at in range(width)))
        self.constraint = Constraint(require, (), slots, place)

    def symbol(self, source: str, values: Iterator[Any]) -> Symbol:
        """The symbol of one vertex or edge. It consumes a value for each of this total's terms."""
        terms = [next(values) for _ in self.terms.get(source, ())]
        return (source, *terms, *[None] * (len(self.constraint.slots) - 1 - len(terms)))

    def _with_terms_named(self, loop: Node) -> Node | None:
        """In a loop over V or E, move each largest part that reads only its item into `terms`."""
        if not isinstance(loop, GraphLoop) or loop.source not in ("V", "E"):
            return None
        terms = self.terms.setdefault(loop.source, [])

        def as_term(node: Node) -> Node | None:
            names = free_names(node)
            if (
                {name.loop for name in names} != {loop.number}
                or any(name.slot == IDENTITY for name in names)
                or any(isinstance(n, GraphLoop) and n.source in ("V", "E") for n in nodes(node))
            ):
                return None
            terms.append(renamed(node, loop.number, SUBJECT))
            return Name(node.place, (), loop.number, Slot("term", f"term {len(terms)}"))

        term = rewritten(rewritten(loop.parts[0], as_term), self._with_terms_named)
        return replace(
            loop, parts=(only_from(loop.source, loop.number, loop.aggregate, loop.place, term),)
        )


def totals_of(condition: Expression, place: Place) -> list[Total]:
    """Split a conjunction into totals. Conditions on the same aggregates stay in one total."""
    parts = list(_conjuncts(condition))
    # One total has the product of the labels, so `cost[v][1]` and `cost[v][2]` stay apart.
    if Failure.among(parts) or may_fail(condition, has_fields=True):
        return [Total(condition, place)]  # One condition may guard another against an error.
    shared: dict[Hashable, list[Expression]] = {}
    for part in parts:
        aggregates = (node for node in nodes(part) if isinstance(node, GraphLoop))
        key = frozenset((loop.place.text, repr(loop.outer_variables)) for loop in aggregates)
        shared.setdefault(key, []).append(part)
    places = (group[0].place if isinstance(group[0], Node) else place for group in shared.values())
    return [
        Total(call("bool", at, call("and", at, *group)), at)
        for group, at in zip(shared.values(), places, strict=True)
    ]


def subgraph_of(definition: Definition, order: float, sizes: View) -> Subgraph | None:
    """What the definition asks of its subgraph, in a graph of at most `order` vertices."""
    if (structure := definition.subgraph) is None:
        return None
    require, size = (Interpreter()(part, {GRAPH: sizes}) for part in structure[1:])
    return Subgraph(structure.acyclic, *_allowed_components(require, order), or_raise(size))


def _allowed_components(require: Node, most: Any) -> tuple[tuple[bool, ...], int]:
    """Whether 0, 1, 2, … components are allowed, and the period. It is right up to `most`."""
    evaluate, threshold, period = Interpreter(), 0, lcm(*periods(require).values())
    while threshold + period <= most:
        if threshold + period > MAX_VERTICES:
            raise require.place.excess("this does not repeat as the number of components grows")
        classes = (
            interval(first, most, first, period) for first in range(threshold, threshold + period)
        )
        cycle = [on_intervals(require, {COMPONENTS: numbers}) for numbers in classes]
        if not any(map(is_inexact, cycle)):
            break
        threshold = 2 * threshold + 1
    else:
        threshold, period, cycle = most, 1, [evaluate(require, {COMPONENTS: most})]
    early = [evaluate(require, {COMPONENTS: number}) for number in range(threshold)]
    return shortest_form([bool(or_raise(answer)) for answer in early + cycle], period)


def _conjuncts(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, Apply) and condition.operator in ("every", "and", "bool"):
        for part in condition.parts:
            yield from _conjuncts(part)
    elif isinstance(condition, Node | Failure) or not condition:
        yield condition
