"""Split a definition into what the vertices' tables can check, and what must be grounded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from ..language.definition import Clauses, Definition
from ..language.expressions import (
    GRAPH,
    SUBJECT,
    GraphLoop,
    Name,
    Node,
    Slot,
    call,
    free_names,
    has_graph_loop,
    looks_further,
    may_fail,
    nodes,
    renamed,
    rewritten,
)
from .neighbour_tests import TRUTHS, Tests, unused_name

SIDES = {"vertex": "near", "edge": "edge"}
"""Where the subject's own variables are in its view."""


class Rule(NamedTuple):
    """An expression to ground at each "vertex", at each "edge", or once for the "graph"."""

    holder: str
    expression: Node
    guard: Node
    """All that is required of the holder. Where that is false, the expression may fail."""
    variable: str | None = None
    """The new variable that must equal the expression. Without one, the expression must hold."""

    @property
    def attribute(self) -> str:
        """The name under which the variable's possible values are given, as an attribute's are."""
        return f"the values of {self.variable}"


@dataclass(frozen=True, eq=False)
class Local:
    """The solutions of `definition` that obey the `rules` are the stated ones, each once."""

    definition: Definition
    """It looks no further than neighbours, and may have more variables than the stated one."""
    tests: dict[str, Node]
    origins: dict[Node, Node]
    """These two are the `bodies` and `origins` of `Tests`."""
    rules: tuple[Rule, ...]

    @classmethod
    def of(cls, stated: Definition) -> Local:
        split = _Split(stated)
        return cls(split.definition(), split.tests.bodies, split.tests.origins, tuple(split.rules))

    def check_one_table(self) -> None:
        """Refuse a definition whose solutions no table at each vertex can state."""
        if self.definition.extreme and self.definition.projection_place:
            raise self.definition.projection_place.mistake(
                "this compares whole solutions, so no one join table states the problem"
            )
        if self.rules:
            raise self.rules[0].expression.place.mistake(
                "this is worked out on each graph, so no one join table states the problem"
            )


class _Split:
    def __init__(self, stated: Definition) -> None:
        self.stated, self.tests = stated, Tests(stated)
        self.rules: list[Rule] = []

    def definition(self) -> Definition:
        stated = self.stated
        vertex, edge = self._clauses("vertex", stated.vertex), self._clauses("edge", stated.edge)
        graph = self._require("graph", stated.graph)
        vertex = self._with_tests(vertex)
        computed = {(r.holder, r.attribute): r.expression.place for r in self.rules if r.variable}
        new = dict.fromkeys(self.tests.bodies, "vertex")
        new |= {rule.variable: rule.holder for rule in self.rules if rule.variable}
        vocabulary = replace(
            stated.vocabulary,
            variables=stated.vocabulary.variables | new,
            attributes=stated.vocabulary.attributes | computed,
            tests={name: body.place.text for name, body in self.tests.bodies.items()},
        )
        return replace(
            stated,
            vocabulary=vocabulary,
            vertex=vertex._replace(choose=vertex.choose | self._computed_lists("vertex")),
            edge=edge._replace(choose=edge.choose | self._computed_lists("edge")),
            graph=graph,
        )

    def _clauses(self, holder: str, clauses: Clauses) -> Clauses:
        size, require = clauses.size, self._require(holder, clauses.require)
        # The subset construction must know each vertex's size from its start label.
        is_late = self.stated.is_projected and has_graph_loop(size)
        # A table cannot tell whether a case is ruled out by something further away.
        is_grounded = any(rule.holder == holder for rule in self.rules)
        needs_guard = may_fail(size) and (is_grounded or looks_further(size))
        return clauses._replace(
            require=require,
            size=(self._computed if is_late or needs_guard else self._value)(holder, size),
            inside=self._value(holder, clauses.inside),
        )

    def _require(self, holder: str, require: Node) -> Node:
        if looks_further(require) and may_fail(require):
            self.rules.append(Rule(holder, require, require))  # One condition may guard another.
            return replace(require, parts=())
        parts = []
        for part in require.parts:
            local = self.tests.replaced_in(part) or self._with_terms_computed(holder, part)
            if looks_further(local):
                self.rules.append(Rule(holder, local, require))
            else:
                parts.append(local)
        return replace(require, parts=tuple(parts))

    def _value(self, holder: str, expression: Node) -> Node:
        return self.tests.replaced_in(expression) or self._computed(holder, expression)

    def _with_terms_computed(self, holder: str, condition: Node) -> Node:
        """Keep a sum over V as a total, even if each vertex's term must be grounded."""

        def rule(loop: Node) -> Node | None:
            if not isinstance(loop, GraphLoop) or (loop.source, loop.aggregate) != ("V", "sum"):
                return None
            term = loop.parts[0]
            is_own = {name.loop for name in free_names(term)} <= {loop.number, GRAPH}
            if not is_own or not looks_further(term) or _loops_over_graph(term):
                return None
            variable = self._computed("vertex", renamed(term, loop.number, SUBJECT))
            return replace(loop, parts=(replace(variable, loop=loop.number),))

        return rewritten(condition, rule) if holder == "graph" else condition

    def _computed(self, holder: str, expression: Node) -> Name:
        """A new variable that holds the expression's value."""
        name = unused_name("value", self.stated, {str(r.variable): r for r in self.rules})
        clauses = self.stated.vertex if holder == "vertex" else self.stated.edge
        self.rules.append(Rule(holder, expression, clauses.require, name))
        return Name(expression.place, (), SUBJECT, Slot(SIDES[holder], name))

    def _computed_lists(self, holder: str) -> dict[str, Node]:
        return {
            rule.variable: _read(rule.expression, Slot(SIDES[holder], rule.attribute))
            for rule in self.rules
            if rule.variable and rule.holder == holder
        }

    def _with_tests(self, vertex: Clauses) -> Clauses:
        choose, conditions = dict(vertex.choose), []
        for name, body in self.tests.bodies.items():
            choose[name] = call("values", body.place, TRUTHS)
            conditions.append(call("==", body.place, _read(body, Slot("near", name)), body))
        require = replace(vertex.require, parts=(*vertex.require.parts, *conditions))
        return vertex._replace(choose=choose, require=require)


def _read(beside: Node, slot: Slot) -> Name:
    return Name(beside.place, (), SUBJECT, slot)


def _loops_over_graph(term: Node) -> bool:
    return any(isinstance(node, GraphLoop) and node.source in ("V", "E") for node in nodes(term))
