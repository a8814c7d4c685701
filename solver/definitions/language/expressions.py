"""Parsed expressions, and an interpreter that evaluates them partially: as far as values are known.

Whatever is not a Node is a constant, so an expression that is fully known is just its value.
Each loop has a number. A dict, always called `known`, maps that number to the loop's current item.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .operators import NOTHING, Failure, apply
from .places import Place

MAX_STEPS = 2_000_000

Expression = Any


class Slot(NamedTuple):
    """A variable or an attribute, as seen from one end of an edge.

    `side` is "near" or "far" for a vertex's, "near end", "far end" or "edge" for the edge's.
    """

    side: str
    name: str


View = Mapping[Slot, Any]
"""The item of a loop over neighbours, vertices or edges: the values that can be read there."""
# The names of our own slots have spaces, so that no variable or attribute can share one.
SOURCE = Slot("loop", "its source")
"""Which loops visit this item: "N", "successors", "predecessors", "V" or "E"."""
IDENTITY = Slot("loop", "its identity")
"""Equal only where two loops stand at the same vertex."""
ITSELF = "the vertex itself"
"""The name of the slot that says which vertex this is. A table for all graphs cannot read it."""
SUBJECT, GRAPH = 0, -1
"""Two more keys of `known`: the vertex or edge that a section is about, and the graph."""

NEUTRAL: dict[str, Any] = {
    "sum": 0,
    "any": False,
    "all": True,
    "min": NOTHING,
    "max": NOTHING,
    "concatenate": [],
    "union": frozenset(),
}
WITHOUT_ORDER = {"any": "max", "all": "min"}
"""Vertices come in no order, so a loop over them must not stop before a term that fails."""


@dataclass(frozen=True, eq=False)
class Node:
    place: Place
    parts: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Name(Node):
    """A loop's current item, or one slot of it if that item is a view."""

    loop: Hashable
    slot: Slot | None = None


@dataclass(frozen=True, eq=False)
class Apply(Node):
    """An operator on its parts. "and", "or" and "if" evaluate only those that Python would."""

    operator: str


@dataclass(frozen=True, eq=False)
class ValueLoop(Node):
    """The aggregate, which is a key of NEUTRAL, of parts[1] over the list parts[0]."""

    aggregate: str
    number: int


@dataclass(frozen=True, eq=False)
class GraphLoop(Node):
    """The aggregate of parts[0] over a vertex's edges, or over the graph's vertices or edges.

    In the first case parts[1] names that vertex, its *centre*, so that it is free even if the term
    omits it. The slot is SOURCE if the section is about the centre, and ITSELF for any other.
    """

    aggregate: str
    number: int
    source: str
    outer_variables: tuple[tuple[str, Expression], ...] = ()
    """The enclosing loops' variables that its text mentions."""
    radius: int | None = None
    """If given, it visits the vertices at distance 1 to `radius`, and no edges."""


def call(operator: str, place: Place, *parts: Expression) -> Apply:
    return Apply(place, parts, operator)


def aggregated(aggregate: str, place: Place, terms: Sequence[Expression]) -> Expression:
    if not terms:
        return NEUTRAL[aggregate]
    return call({"any": "or", "all": "and"}.get(aggregate, aggregate), place, *terms)


def aggregated_without_order(aggregate: str, place: Place, *terms: Expression) -> Expression:
    """As `aggregated`, but an `any` or `all` reports the error of any term, wherever it stands.

    `aggregated` writes them as `or` and `and`, which are quicker to derive but may stop early.
    """
    if any(map(may_fail, terms)):
        return call(aggregate, place, *terms)
    return aggregated(aggregate, place, terms)


def only_from(source: str, loop: int, aggregate: str, place: Place, term: Expression) -> Apply:
    """The term, made neutral on items of other sources. Then all loops can visit the same items."""
    meets = call("==", place, Name(place, (), loop, SOURCE), source)
    return call("if", place, meets, term, NEUTRAL[aggregate])


def nodes(*expressions: Expression) -> Iterator[Node]:
    pending = list(reversed(expressions))
    while pending:
        if isinstance(node := pending.pop(), Node):
            yield node
            pending += reversed(node.parts)


def slots_in(*expressions: Expression) -> list[Slot]:
    found = (node.slot for node in nodes(*expressions) if isinstance(node, Name) and node.slot)
    return list(dict.fromkeys(found))


def has_graph_loop(expression: Expression) -> bool:
    return any(isinstance(node, GraphLoop) for node in nodes(expression))


def looks_further(expression: Expression) -> bool:
    """Whether it needs more than a vertex's table can read: its own edges and their far ends."""
    return any(slot.name == ITSELF for slot in slots_in(expression)) or any(
        isinstance(node, GraphLoop) and node.aggregate == "union" for node in nodes(expression)
    )


def may_fail(expression: Expression, has_fields: bool = False) -> bool:
    """Whether it has a min or max without a default, an index, or a divisor that may be 0.

    With `has_fields`, a constant index other than 0 is taken to read a field that is always there.
    """

    def is_partial(node: Node) -> bool:
        match node:
            case Apply(operator="found", parts=parts):
                return len(parts) == 1
            case Apply(operator="//" | "%", parts=(_, divisor)):
                return type(divisor) is not int or divisor == 0
            case Apply(operator="index", parts=(_, index)):
                return not (has_fields and type(index) is int and index != 0)
        return False

    return any(map(is_partial, nodes(expression)))


def free_names(expression: Expression) -> list[Name]:
    inside = list(nodes(expression))
    bound = {node.number for node in inside if isinstance(node, ValueLoop | GraphLoop)}
    return [node for node in inside if isinstance(node, Name) and node.loop not in bound]


def rewritten(expression: Expression, rule: Callable[[Node], Expression | None]) -> Expression:
    """Replace the outermost nodes for which the rule returns a replacement, and not None."""
    if not isinstance(expression, Node):
        return expression
    if (found := rule(expression)) is not None:
        return found
    return replace(expression, parts=tuple(rewritten(part, rule) for part in expression.parts))


def renamed(expression: Expression, old: Hashable, new: Hashable) -> Expression:
    def rule(node: Node) -> Node | None:
        return replace(node, loop=new) if isinstance(node, Name) and node.loop == old else None

    return rewritten(expression, rule)


class Interpreter:
    """Evaluates expressions. All its calls together may take at most `limit` steps."""

    def __init__(self, limit: int = MAX_STEPS) -> None:
        self.steps, self.limit = 0, limit

    def spend(self, steps: int, place: Place) -> None:
        self.steps += steps
        if self.steps > self.limit:
            raise place.excess(f"working this out takes more than {self.limit:,} steps, the limit")

    def __call__(self, node: Expression, known: Mapping[Any, Any]) -> Expression:
        """Substitute the known items, and return the value or else the expression that remains."""
        if not isinstance(node, Node):
            return node
        self.spend(1, node.place)
        if isinstance(node, Name):
            if node.loop not in known:
                return node
            value = known[node.loop]
            return self(value, {}) if node.slot is None else value.get(node.slot, node)
        if isinstance(node, Apply):
            return self._apply(node, known)
        if isinstance(node, ValueLoop):
            return self._unroll(node, known)
        assert isinstance(node, GraphLoop)
        outer = tuple((name, self(value, known)) for name, value in node.outer_variables)
        return replace(node, parts=tuple(self(p, known) for p in node.parts), outer_variables=outer)

    def _apply(self, node: Apply, known: Mapping[Any, Any]) -> Expression:
        operator, place = node.operator, node.place
        if operator in ("and", "or"):
            return self._short_circuit(operator, place, (self(p, known) for p in node.parts))
        if operator == "if":
            test = self(node.parts[0], known)
            if isinstance(test, Node):
                return call("if", place, test, *(self(part, known) for part in node.parts[1:]))
            return test if isinstance(test, Failure) else self(node.parts[1 if test else 2], known)
        parts = [self(part, known) for part in node.parts]
        if operator == "every" and not all(parts):
            return False
        for part in parts:
            if isinstance(part, Node):
                return Apply(place, tuple(parts), operator)
            if isinstance(part, list | tuple | str):
                self.spend(len(part) // 16, place)
        return apply(operator, parts, place)

    def _short_circuit(self, operator: str, place: Place, parts: Iterator[Any]) -> Expression:
        kept, last = [], operator == "and"
        for last in parts:
            if isinstance(last, Node):
                kept.append(last)
            elif isinstance(last, Failure) or bool(last) == (operator == "or"):
                break
        if not isinstance(last, Node):
            kept.append(last)
        return call(operator, place, *kept) if len(kept) > 1 else kept[0]

    def _unroll(self, node: ValueLoop, known: Mapping[Any, Any]) -> Expression:
        items, (_, term), place = self(node.parts[0], known), node.parts, node.place
        if isinstance(items, Apply) and items.operator in ("tuple", "list"):
            items = items.parts
        if isinstance(items, Node):
            return replace(node, parts=(items, self(term, known)))
        if isinstance(length := apply("len", [items], place), Failure):
            return (
                items if isinstance(items, Failure) else Failure(place, f"{items!r} has no items")
            )
        self.spend(length, place)
        terms = (self(term, {**known, node.number: item}) for item in items)
        if node.aggregate in ("any", "all"):
            return self._short_circuit("or" if node.aggregate == "any" else "and", place, terms)
        return self(aggregated(node.aggregate, place, list(terms)), {})
