"""Whether a definition treats the equal layers of a family alike, however many there are."""

from __future__ import annotations

from ....algebra.errors import InputError
from ..graph_data import DEGREES
from ..language.definition import Definition
from ..language.expressions import Expression, GraphLoop, Node, nodes
from .local import Local

_UNBOUNDED = "and a formula needs a bounded number of labels"


def check(stated: Definition, local: Local, has_hubs: bool) -> None:
    """Refuse what depends on the number of layers. The derivation checks sums by itself."""
    if stated.vocabulary.directed:
        raise InputError(f"{stated.name} is about directed graphs, and a family is undirected")
    for (holder, name), place in stated.vocabulary.attributes.items():
        if holder == "graph" or (name in DEGREES and has_hubs):
            raise place.mistake(f"this grows with n, {_UNBOUNDED}")
        if name not in DEGREES:
            raise place.mistake(f"the members of a family have no attribute {name!r}")
    for rule in local.rules:
        if has_hubs or rule.holder == "graph":
            way = "through a fixed vertex" if has_hubs else "by a loop over the graph"
            raise rule.expression.place.mistake(
                f"this ties all layers together {way}, {_UNBOUNDED}"
            )


def reach(local: Local) -> int:
    """A factor depends only on the graph within this distance of its vertices.

    Tables read the degrees of neighbours, which makes 2. Take a rule that looks r steps from its
    vertex. Its factors lie within r of that vertex, so they depend on the graph within 2r. A
    shortest path for `dist` may go r further, and so may a rule that computes a value for it.
    """
    expressions = [(rule, part) for rule in local.rules for part in (rule.expression, rule.guard)]
    radius = max((_radius(part) + (rule.holder == "edge") for rule, part in expressions), default=0)
    operators = {getattr(node, "operator", None) for _, part in expressions for node in nodes(part)}
    computes = any(rule.variable for rule in local.rules)
    return 2 + radius * (2 + ("dist" in operators) + computes)


def _radius(expression: Expression) -> int:
    if not isinstance(expression, Node):
        return 0
    steps = (expression.radius or 1) if isinstance(expression, GraphLoop) else 0
    return steps + max(map(_radius, expression.parts), default=0)
