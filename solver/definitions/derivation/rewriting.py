"""Rewrite the loops over a vertex's edges until each is a plain fold of one edge at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..language.expressions import (
    IDENTITY,
    NEUTRAL,
    Apply,
    Expression,
    Interpreter,
    Name,
    Node,
    Over,
    Slot,
    View,
    call,
    folded,
    free_names,
    nodes,
    renamed,
    rewritten,
)
from ..language.operators import Number

LETTER = Slot("loop", "letter")
"""A number for each distinct view."""

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def unnested(
    expression: Expression,
    views: Sequence[View],
    evaluate: Interpreter,
    itemise: bool = False,
    met: tuple[View, ...] = (),
) -> Expression:
    """Expand each loop whose term depends on more than its item: over the views, with their counts.

    `met` are the distinct items at which enclosing loops stand. With `itemise`, sums are expanded
    too, which is shorter for a few large terms.
    """

    def rule(over: Node) -> Expression:
        if not isinstance(over, Over):
            return None
        if _is_plain(over) and not (itemise and over.fold == "sum"):
            return over
        place, terms = over.place, []

        def term(item: View, met: tuple[View, ...]) -> Expression:
            value = evaluate(over.parts[0], {over.loop: item})
            return unnested(value, views, evaluate, itemise, met)

        terms += [term(item, met) for item in met]
        for view in views:
            item = {**view, IDENTITY: len(met)}
            if (value := term(item, (*met, item))) == NEUTRAL[over.fold]:
                continue
            is_it = call("==", place, Name(place, (), over.loop, LETTER), view[LETTER])
            shown = ", ".join(f"{s.name} = {x!r}" for s, x in view.items() if s.side != "loop")
            counted = place._replace(text=f"the number of those with {shown}")
            count = Over(counted, (is_it,), "sum", over.loop, over.source)
            others = call("-", place, count, sum(one[LETTER] == view[LETTER] for one in met))
            if over.fold == "sum":
                value = call("*", place, others, value)
            terms.append(call("if", place, call(">", place, others, 0), value, NEUTRAL[over.fold]))
        # Edges come in no order, so `any` and `all` must not stop before a term that fails.
        fold = {"any": "max", "all": "min"}.get(over.fold, over.fold)
        return evaluate(folded(fold, place, terms) if terms else NEUTRAL[over.fold], {})

    return rewritten(expression, rule)


def fused(expression: Expression) -> Expression:
    """Make one sum of a linear combination of sums, as one counter is less than several."""

    def rule(node: Node) -> Expression:
        if not isinstance(node, Apply):
            return None
        compares = node.operator in _COMPARISONS
        terms = _linear(call("-", node.place, *node.parts) if compares else node, 1)
        sums = [(factor, term) for factor, term in terms or () if isinstance(term, Over)]
        if terms is None or len({id(over) for _, over in sums}) < 2:
            return None
        place, loop = node.place, sums[0][1].loop
        parts = (call("*", place, k, renamed(over.parts[0], over.loop, loop)) for k, over in sums)
        text = " + ".join(f"{k} * " * (k != 1) + over.place.text for k, over in sums)
        whole = replace(
            sums[0][1], place=place._replace(text=text), parts=(call("sum", place, *parts),)
        )
        rest = sum(factor * term for factor, term in terms if not isinstance(term, Over))
        return (
            call(node.operator, place, whole, -rest) if compares else call("+", place, whole, rest)
        )

    return rewritten(expression, rule)


def _is_plain(over: Over) -> bool:
    inside = list(nodes(over.parts[0]))
    return not free_names(over) and not any(
        isinstance(node, Over) or (isinstance(node, Name) and node.slot == IDENTITY)
        for node in inside
    )


def _linear(node: Expression, factor: Number) -> list[tuple[Number, Any]] | None:
    """The expression as Σ factor·term over sums and numbers, if it is one."""
    if isinstance(node, Number) or (isinstance(node, Over) and node.fold == "sum"):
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
