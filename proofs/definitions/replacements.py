"""A definition with variables for its tests is the user's own definition, on every graph.

Each new variable must equal a test that is always True or False, and reads only earlier ones. So it
has exactly one value in each solution. It remains to compare the two definitions part by part.
Where they differ, one has a test on the edges of some vertex u, and the other reads the new
variables of u. Z3 shows that those two are equal, for any numbers of edges of each kind at u.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from typing import Any

import z3

from ...solver.definitions.further.local import Local
from ...solver.definitions.language.definition import Definition
from ...solver.definitions.language.expressions import (
    ITSELF,
    SOURCE,
    SUBJECT,
    Apply,
    GraphLoop,
    Name,
    Node,
    Slot,
    ValueLoop,
    free_names,
    nodes,
    slots_in,
)
from ..checks.z3_thread import integers_with, on_z3_thread
from .formulas import AROUND, ITEMS, Condition, Undecided, both, either, meaning, negation, where
from .neighbourhoods import Flaw
from .views import known_value

_OPPOSITE = {"near": "far", "far": "near", "near end": "far end", "far end": "near end"}

Loops = Mapping[Hashable, ValueLoop | GraphLoop]
Known = dict[Any, Any]


class Replacements:
    """`check` raises a Flaw if there is one. The definition must read no attributes."""

    def __init__(self, stated: Definition, local: Local) -> None:
        self.stated, self.local, self.tests = stated, local, local.tests
        self.lists = local.definition.vertex.choose | stated.edge.choose | stated.edge.ends

    @on_z3_thread
    def check(self) -> None:
        stated, local = self.stated, self.local.definition
        parts = local.vertex.require.parts
        given = len(stated.vertex.require.parts)
        self._check_new_variables(parts[given:])
        pairs = [
            *zip(stated.vertex.require.parts, parts[:given], strict=True),
            *zip(stated.vertex.choose.values(), local.vertex.choose.values(), strict=False),
            *zip(stated.edge.expressions, local.edge.expressions, strict=True),
            (stated.vertex.size, local.vertex.size),
            (stated.vertex.inside, local.vertex.inside),
        ]
        for before, after in pairs:
            self._compare(before, after, {})

    def _check_new_variables(self, conditions: tuple[Any, ...]) -> None:
        names = list(self.tests)
        if list(self.local.definition.vertex.choose) != [*self.stated.vertex.choose, *names]:
            raise Flaw("the table has variables that are neither the definition's nor tests", {})
        for at, (name, condition) in enumerate(zip(names, conditions, strict=True)):
            body, (read, equal_to) = self.tests[name], condition.parts
            is_equation = condition.operator == "==" and equal_to is body
            is_own = (read.loop, read.slot) == (SUBJECT, Slot("near", name))
            is_circular = any(slot.name in names[at:] for slot in slots_in(body))
            if not is_equation or not is_own or is_circular or self._values(name) != (False, True):
                raise Flaw(f"nothing fixes the value of the test `{body.place.text}`", {})

    def _compare(self, before: Any, after: Any, loops: Loops) -> None:
        if isinstance(after, Node) and after in self.local.origins:
            test = self.local.origins[after]
            self._compare(before, test, loops)
            self._check_equal(test, after, loops)
        elif _outline(before) != _outline(after):
            raise Flaw("the table was derived from another expression than the definition's", {})
        elif isinstance(after, Node):
            if isinstance(after, ValueLoop | GraphLoop):
                loops = {**loops, after.number: after}
            for old, new in zip(before.parts, after.parts, strict=True):
                self._compare(old, new, loops)

    def _check_equal(self, test: Node, replacement: Node, loops: Loops) -> None:
        centre = next(node for node in nodes(test) if isinstance(node, GraphLoop)).parts[1]
        previous = _previous(centre, loops)
        far_slots = [s for s in slots_in(test, *self.tests.values()) if self._is_of_an_edge(s)]
        others = list(self._edge_views(far_slots))
        counts = [z3.Int(f"n{at}") for at in range(len(others))]
        for known in self._cases(test, replacement, centre, previous, far_slots, loops):
            edges = [*zip(others, counts, strict=True), *self._way_back(known, centre, previous)]
            known[AROUND] = lambda *_, edges=edges: edges
            wrong = self._difference(test, replacement, known, centre, edges)
            answer, found = integers_with(counts, wrong, *(count >= 0 for count in counts))
            if found is not None:
                around = [_shown(view, n) for view, n in zip(others, found, strict=True) if n]
                raise Flaw(f"the table gets `{test.place.text}` wrong at this vertex", {}, around)
            if answer != z3.unsat:
                raise Undecided("Z3 gave up")

    def _difference(
        self, test: Node, replacement: Node, known: Known, centre: Name, edges: list[Any]
    ) -> Condition:
        """The condition that the centre's tests have their right values, and the two differ.

        It also holds if one of those tests is neither True nor False.
        """
        assert centre.slot
        side, view = centre.slot.side, known[centre.loop]
        at_centre = {Slot("near", slot.name): x for slot, x in view.items() if slot.side == side}
        as_subject = {SUBJECT: {**at_centre, ITEMS: edges}}
        read = {(name.loop, name.slot) for name in free_names(replacement)}
        bodies = {
            name: meaning(body, as_subject)
            for name, body in self.tests.items()
            if (centre.loop, Slot(side, name)) in read
        }
        are_right = (
            where(body, lambda x, n=n: x == at_centre[Slot("near", n)])
            for n, body in bodies.items()
        )
        are_truths = (where(body, lambda x: either([x == 0, x == 1])) for body in bodies.values())
        replaced = known_value(replacement, known)
        agree = where(meaning(test, known), lambda x: x == replaced)
        return either([both(*are_right, negation(agree)), negation(both(*are_truths))])

    def _cases(
        self,
        test: Node,
        replacement: Node,
        centre: Name,
        previous: Name,
        far_slots: list[Slot],
        loops: Loops,
    ) -> Iterator[Known]:
        """Every way to give values to what the two read, and to the edge that the loops came by."""
        assert centre.slot and previous.slot
        free = {(name.loop, name.slot) for name in free_names(test) + free_names(replacement)}
        names = (slot.name for slot in slots_in(*self.tests.values()) if slot.side == "near")
        free |= {(centre.loop, Slot(centre.slot.side, name)) for name in names}
        if (previous.loop, previous.slot) in free:
            free |= {_seen_from(centre, previous, slot) for slot in far_slots}
        unknown = [(loop, slot) for loop, slot in free if slot is None or slot.name != ITSELF]
        lists = [
            self._values(slot.name) if slot else known_value(loops[loop].parts[0], {})
            for loop, slot in unknown
        ]
        for values in product(*lists):
            known: Known = {centre.loop: {centre.slot: "the centre"}}
            if (previous.loop, previous.slot) in free:
                known.setdefault(previous.loop, {})[previous.slot] = "the previous vertex"
            for (loop, slot), value in zip(unknown, values, strict=True):
                known[loop] = {**known.get(loop, {}), slot: value} if slot else value
            yield known

    def _way_back(self, known: Known, centre: Name, previous: Name) -> list[tuple[Known, int]]:
        """The edge from the centre to the previous vertex, if the test tells it from the others."""
        if previous.slot not in known.get(previous.loop, {}):
            return []
        view: Known = {SOURCE: "N", Slot("far", ITSELF): "the previous vertex"}
        for side, name in product(("far", "edge", "near end", "far end"), self.lists):
            loop, slot = _seen_from(centre, previous, Slot(side, name))
            if slot in known[loop]:
                view[Slot(side, name)] = known[loop][slot]
        return [(view, 1)]

    def _edge_views(self, slots: list[Slot]) -> Iterator[Known]:
        sources = ("successors", "predecessors") if self.stated.vocabulary.directed else ("N",)
        for source, *values in product(sources, *(self._values(slot.name) for slot in slots)):
            named = dict(zip(slots, values, strict=True))
            yield {SOURCE: source, Slot("far", ITSELF): "another vertex", **named}

    def _is_of_an_edge(self, slot: Slot) -> bool:
        return slot.side != "near" and slot.name in self.lists

    def _values(self, variable: str) -> tuple[Any, ...]:
        return known_value(self.lists[variable], {})


def _outline(node: Any) -> Any:
    """All of an expression but its parts and its place."""
    if isinstance(node, Name):
        return node.loop, node.slot
    if isinstance(node, Apply):
        return node.operator, len(node.parts)
    if isinstance(node, GraphLoop):
        return node.aggregate, node.number, node.source, node.radius
    return (node.aggregate, node.number) if isinstance(node, ValueLoop) else [type(node), node]


def _previous(centre: Name, loops: Loops) -> Name:
    """The vertex at the other end of the edge that led to the centre."""
    assert centre.slot
    loop, side = centre.loop, _OPPOSITE[centre.slot.side]
    if isinstance(binder := loops.get(loop), GraphLoop) and binder.parts[1:]:
        name = binder.parts[1]
        loop, side = name.loop, "near" if name.slot == SOURCE else name.slot.side
    return Name(centre.place, (), loop, Slot(side, ITSELF))


def _seen_from(centre: Name, previous: Name, slot: Slot) -> tuple[Hashable, Slot]:
    """Where the enclosing loops hold what the centre reads in this slot, on its way back."""
    assert centre.slot and previous.slot
    if slot.side == "far":
        return previous.loop, Slot(previous.slot.side, slot.name)
    is_turned = centre.slot.side == "far" and slot.side != "edge"
    return centre.loop, Slot(_OPPOSITE[slot.side] if is_turned else slot.side, slot.name)


def _shown(view: Known, count: int) -> dict[str, Any]:
    named = {slot.name: x for slot, x in view.items() if slot != SOURCE and slot.name != ITSELF}
    return {**named, "how many": count}
