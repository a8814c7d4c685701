"""Give each vertex a variable for each test that its neighbours make of what it sees.

In `any(sum(x[w] for w in N(u)) == 1 for u in N(v))`, the comparison is about u alone. So every
vertex gets a variable that must equal it, and v reads that. The new variable has exactly one right
value in each solution, so no count changes.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, count
from math import prod
from typing import Any, NamedTuple

from ..language.definition import Definition
from ..language.expressions import (
    GRAPH,
    IDENTITY,
    ITSELF,
    SOURCE,
    SUBJECT,
    Apply,
    Expression,
    GraphLoop,
    Interpreter,
    Name,
    Node,
    Slot,
    ValueLoop,
    call,
    free_names,
    has_graph_loop,
    looks_further,
    may_fail,
    nodes,
    rewritten,
    slots_in,
)
from ..language.places import Place

TRUTHS = False, True

# Each variable doubles a vertex's options. Past these limits, grounding is the cheaper way.
_MOST_TESTS, _MOST_FOR_ONE, _MOST_CASES = 6, 3, 16
_TESTS = ("==", "!=", "<", "<=", ">", ">=", "in", "not", "bool")
_AGAINST_ZERO = {"any": ">", "all": "=="}
_OTHER_END = {"near": "far", "far": "near", "near end": "far end", "far end": "near end"}

Loops = Mapping[Hashable, ValueLoop | GraphLoop]
"""The enclosing loops, by number."""


class Reached(NamedTuple):
    """A vertex, as a loop and a side of its view."""

    loop: Hashable
    side: str

    @classmethod
    def by(cls, name: Name) -> Reached:
        assert name.slot
        return cls(name.loop, "near" if name.slot == SOURCE else name.slot.side)


class _Unfit(Exception):
    """This test cannot become a variable."""


class Tests:
    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        self.bodies: dict[str, Node] = {}
        """For each new variable, the test that it must equal, as an expression about v."""
        self.origins: dict[Node, Node] = {}
        """For each expression that reads new variables in place of a test, that test."""

    def replaced_in(self, expression: Node) -> Node | None:
        """An equal expression that looks at no more than neighbours, or None if none was found."""
        before = dict(self.bodies)
        found = self._visit(expression, {})
        if looks_further(found) or len(self.bodies) > _MOST_TESTS:
            self.bodies = before
            return None
        return found

    def _visit(self, node: Expression, loops: Loops) -> Expression:
        """Prefer a large test about one vertex alone to its parts, and those to a case split."""
        if not looks_further(node):
            return node
        if found := self._replacement(node, loops, most_cases=1):
            return found
        inner = {**loops, node.number: node} if isinstance(node, ValueLoop | GraphLoop) else loops
        node = replace(node, parts=tuple(self._visit(part, inner) for part in node.parts))
        return self._replacement(node, loops, _MOST_CASES) or node

    def _replacement(self, test: Node, loops: Loops, most_cases: int) -> Node | None:
        if not _is_test(test) or may_fail(test) or (centre := _only_centre(test)) is None:
            return None
        before = dict(self.bodies)
        try:
            plain = self._without_identities(test, centre, loops)
            others = self._other_names(plain, centre, loops)
            if prod(len(values) for _, values in others) > most_cases:
                raise _Unfit
            found = call("bool", test.place, self._by_cases(plain, others, centre, _place_of(test)))
            if len(self.bodies) > len(before) + _MOST_FOR_ONE:
                raise _Unfit
        except _Unfit:
            self.bodies = before
            return None
        self.origins[found] = test
        return found

    def _without_identities(self, test: Node, centre: Reached, loops: Loops) -> Expression:
        """Remove each `w != v`, where v is the neighbour from which the centre was reached."""

        def rule(loop: Node) -> Expression:
            if not isinstance(loop, GraphLoop) or not _compares_vertices(loop.parts[0]):
                return None
            if self._definition.vocabulary.directed:  # Is there an opposite arc?
                raise _Unfit
            return _with_one_term_corrected(loop, centre, _previous(centre, loops))

        found = rewritten(test, rule)
        if _compares_vertices(found):
            raise _Unfit
        return found

    def _other_names(self, test: Expression, centre: Reached, loops: Loops) -> list[tuple]:
        """What the test reads beside the centre and its surroundings, with the possible values."""
        found = {}
        for name in free_names(test):
            is_own = name.slot and Reached(name.loop, name.slot.side) == centre
            if not is_own and name.loop != GRAPH:
                found[name.loop, name.slot] = name, self._values_of(name, loops)
        return list(found.values())

    def _values_of(self, name: Name, loops: Loops) -> tuple[Any, ...]:
        vertex, edge = self._definition.vertex, self._definition.edge
        lists = vertex.choose | edge.choose | edge.ends | dict.fromkeys(self.bodies, TRUTHS)
        listed = lists.get(name.slot.name) if name.slot else loops[name.loop].parts[0]
        values = Interpreter()(listed, {})
        if not isinstance(values, list | tuple | range) or not 0 < len(values) <= _MOST_CASES:
            raise _Unfit
        return tuple(values)

    def _by_cases(
        self, body: Expression, others: list[tuple], centre: Reached, place: Place
    ) -> Any:
        """A chain of `if`s over the values of the other names, with a variable for each case."""
        if not others:
            return self._variable_for(body, centre, place)
        (name, values), rest = others[0], others[1:]
        found = None
        for value in reversed(values):
            known = {name.loop: {name.slot: value} if name.slot else value}
            whose = f"its neighbour's {name.slot.name}" if name.slot else "the loop's item"
            narrower = place._replace(text=f"{place.text}, if {whose} is {value!r}")
            case = self._by_cases(Interpreter()(body, known), rest, centre, narrower)
            is_case = call("==", place, name, value)
            found = case if found is None else call("if", place, is_case, case, found)
        return found

    def _variable_for(self, body: Expression, centre: Reached, place: Place) -> Expression:
        if not has_graph_loop(body):
            return body
        about_v = replace(_about_subject(body, centre), place=place)
        shapes = {_shape(known, {}): name for name, known in self.bodies.items()}
        name = shapes.get(_shape(about_v, {})) or unused_name("test", self._definition, self.bodies)
        self.bodies.setdefault(name, about_v)
        return Name(place, (), centre.loop, Slot(centre.side, name))


def unused_name(stem: str, definition: Definition, taken: Mapping[str, Any]) -> str:
    vocabulary = definition.vocabulary
    used = {*taken, *vocabulary.variables, *(name for _, name in vocabulary.attributes)}
    return next(
        name for name in chain([stem], (f"{stem}{n}" for n in count(2))) if name not in used
    )


def _is_test(node: Node) -> bool:
    """Whether its value is always True or False."""
    if isinstance(node, ValueLoop | GraphLoop):
        return node.aggregate in ("any", "all")
    return isinstance(node, Apply) and node.operator in _TESTS


def _place_of(test: Node) -> Place:
    """A term that `any` or `all` turns into a truth value has a text of its own."""
    is_wrapped = (
        isinstance(test, Apply) and test.operator in ("bool", "and") and len(test.parts) == 1
    )
    return _place_of(test.parts[0]) if is_wrapped else test.place


def _only_centre(test: Node) -> Reached | None:
    """The vertex whose edges all of the test's loops visit, unless that is the subject itself."""
    loops = [node for node in nodes(test) if isinstance(node, GraphLoop)]
    for loop in loops:
        is_further = loop.parts[1:] and loop.parts[1].slot.name == ITSELF
        if not is_further or loop.radius is not None or loop.aggregate == "union":
            return None
    centres = {Reached.by(loop.parts[1]) for loop in loops}
    return centres.pop() if len(centres) == 1 else None


def _compares_vertices(expression: Expression) -> bool:
    operands = (
        part for node in nodes(expression) if isinstance(node, Apply) for part in node.parts
    )
    return any(map(_is_vertex, operands))


def _is_vertex(part: Expression) -> bool:
    return isinstance(part, Name) and part.slot is not None and part.slot.name == ITSELF


def _previous(centre: Reached, loops: Loops) -> Reached:
    """The other end of the edge along which the centre was reached."""
    loop = loops.get(centre.loop)
    if not isinstance(loop, GraphLoop) or loop.source == "E":
        return Reached(centre.loop, _OTHER_END[centre.side])
    if loop.radius is not None:
        raise _Unfit
    return Reached.by(loop.parts[1])


def _with_one_term_corrected(loop: GraphLoop, centre: Reached, previous: Reached) -> Expression:
    """Sum as if no neighbour were the previous vertex. Then exchange that one's term."""
    place, term = loop.place, loop.parts[0]
    if loop.aggregate in ("min", "max") or has_graph_loop(term) or IDENTITY in slots_in(term):
        raise _Unfit
    if loop.aggregate == "all":
        term = call("not", place, term)

    def supposing(is_previous: bool) -> Expression:
        def rule(node: Node) -> bool | None:
            if not isinstance(node, Apply) or not any(map(_is_vertex, node.parts)):
                return None
            pair = {Reached.by(part) for part in node.parts}
            if node.operator not in ("==", "!=") or pair != {Reached(loop.number, "far"), previous}:
                raise _Unfit
            return is_previous == (node.operator == "==")

        return rewritten(term, rule)

    known = {loop.number: dict(_view_back(term, centre, previous))}
    wrong, right = (Interpreter()(supposing(truth), known) for truth in TRUTHS)
    counted = place._replace(text=f"what its neighbours add to {place.text}")
    whole = replace(loop, place=counted, parts=(supposing(False), loop.parts[1]), aggregate="sum")
    total = call("+", place, call("-", place, whole, wrong), right)
    return (
        total if loop.aggregate == "sum" else call(_AGAINST_ZERO[loop.aggregate], place, total, 0)
    )


def _view_back(term: Node, centre: Reached, previous: Reached) -> Iterator[tuple[Slot, Any]]:
    """What the centre sees along the edge to the previous vertex, in the enclosing loops' names."""
    yield SOURCE, "N"
    for slot in slots_in(term):
        if slot.side == "far":
            yield slot, Name(term.place, (), previous.loop, Slot(previous.side, slot.name))
        elif slot.side in ("edge", "near end", "far end"):
            side = _OTHER_END.get(slot.side, slot.side) if centre.side == "far" else slot.side
            yield slot, Name(term.place, (), centre.loop, Slot(side, slot.name))


def _about_subject(body: Node, centre: Reached) -> Node:
    """The same test, with the centre as the vertex v of [vertex]."""

    def rule(node: Node) -> Name | None:
        if not isinstance(node, Name) or node.loop != centre.loop or node.slot is None:
            return None
        slot = SOURCE if node.slot.name == ITSELF else Slot("near", node.slot.name)
        return replace(node, loop=SUBJECT, slot=slot)

    return rewritten(body, rule)


def _shape(node: Expression, depths: Mapping[Hashable, int]) -> Hashable:
    """Equal for expressions that differ only in their places and in their loops' numbers."""
    if not isinstance(node, Node):
        return repr(node)
    if isinstance(node, Name):
        return depths.get(node.loop, ("free", node.loop)), node.slot
    if isinstance(node, ValueLoop | GraphLoop):
        depths, kind = {**depths, node.number: len(depths)}, (type(node), node.aggregate)
    else:
        kind = node.operator if isinstance(node, Apply) else None
    return kind, *(_shape(part, depths) for part in node.parts)
