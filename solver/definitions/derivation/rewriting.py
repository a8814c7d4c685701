"""Rewrite the loops over a vertex's edges, until the term of each depends on one edge alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..language.expressions import (
    IDENTITY,
    NEUTRAL,
    WITHOUT_ORDER,
    Apply,
    Expression,
    GraphLoop,
    Interpreter,
    Name,
    Node,
    Slot,
    View,
    aggregated,
    call,
    free_names,
    has_graph_loop,
    renamed,
    rewritten,
    slots_in,
)
from ..language.operators import Number

SYMBOL = Slot("loop", "its symbol")
"""The slot that holds the number of a view's symbol."""

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def unnested(
    expression: Expression,
    views: Sequence[View],
    evaluate: Interpreter,
    by_symbol: bool = False,
    enclosing: tuple[View, ...] = (),
) -> Expression:
    """Expand each loop whose term depends on more than its item, into a term for each symbol.

    `views` has a view for each symbol, whose term counts as often as there are edges with it. The
    enclosing loops stand at the items in `enclosing`. With `by_symbol`, every sum is expanded.
    """

    def rule(loop: Node) -> Expression:
        if not isinstance(loop, GraphLoop):
            return None
        if _is_plain(loop) and not (by_symbol and loop.aggregate == "sum"):
            return loop
        place, neutral = loop.place, NEUTRAL[loop.aggregate]

        def term(item: View, enclosing: tuple[View, ...]) -> Expression:
            value = evaluate(loop.parts[0], {loop.number: item})
            return unnested(value, views, evaluate, by_symbol, enclosing)

        terms = [term(item, enclosing) for item in enclosing]
        for view in views:
            item = {**view, IDENTITY: len(enclosing)}
            if (value := term(item, (*enclosing, item))) == neutral:
                continue
            has_symbol = call("==", place, Name(place, (), loop.number, SYMBOL), view[SYMBOL])
            shown = ", ".join(f"{s.name} = {x!r}" for s, x in view.items() if s.side != "loop")
            counted = place._replace(text=f"the number of those with {shown}")
            count = GraphLoop(counted, (has_symbol,), "sum", loop.number, loop.source)
            others = call("-", place, count, sum(one[SYMBOL] == view[SYMBOL] for one in enclosing))
            if loop.aggregate == "sum":
                value = call("*", place, others, value)
            terms.append(call("if", place, call(">", place, others, 0), value, neutral))
        aggregate = WITHOUT_ORDER.get(loop.aggregate, loop.aggregate)
        return evaluate(aggregated(aggregate, place, terms) if terms else neutral, {})

    return rewritten(expression, rule)


def fused(expression: Expression) -> Expression:
    """Turn a linear combination of sums into one sum, which needs fewer states than several."""

    def rule(node: Node) -> Expression:
        if not isinstance(node, Apply):
            return None
        compares = node.operator in _COMPARISONS
        terms = _linear(call("-", node.place, *node.parts) if compares else node, 1)
        sums = [(factor, term) for factor, term in terms or () if isinstance(term, GraphLoop)]
        if terms is None or len({id(loop) for _, loop in sums}) < 2:
            return None
        place, first = node.place, sums[0][1]
        parts = (call("*", place, k, renamed(s.parts[0], s.number, first.number)) for k, s in sums)
        text = " + ".join(f"{k} * " * (k != 1) + loop.place.text for k, loop in sums)
        whole = replace(first, place=place._replace(text=text), parts=(call("sum", place, *parts),))
        rest = sum(factor * term for factor, term in terms if not isinstance(term, GraphLoop))
        return (
            call(node.operator, place, whole, -rest) if compares else call("+", place, whole, rest)
        )

    return rewritten(expression, rule)


def _is_plain(loop: GraphLoop) -> bool:
    """Whether its term reads nothing but the loop's own symbol."""
    term = loop.parts[0]
    return not (free_names(loop) or has_graph_loop(term) or IDENTITY in slots_in(term))


def _linear(node: Expression, factor: Number) -> list[tuple[Number, Any]] | None:
    """The expression as Σ factor·term over sums and numbers, if it is one."""
    if isinstance(node, Number) or (isinstance(node, GraphLoop) and node.aggregate == "sum"):
        return [(factor, node)]
    match node:
        case Apply(operator="+" | "sum", parts=parts):
            found = [_linear(part, factor) for part in parts]
        case Apply(operator="-", parts=(a, b)):
            found = [_linear(a, factor), _linear(b, -factor)]
        case Apply(operator="negative", parts=(a,)):
            found = [_linear(a, -factor)]
        case Apply(operator="*", parts=(k, a)) if isinstance(k, Number):
            found = [_linear(a, factor * k)]
        case Apply(operator="*", parts=(a, k)) if isinstance(k, Number):
            found = [_linear(a, factor * k)]
        case _:
            return None
    return None if None in found else [term for terms in found for term in terms or ()]
