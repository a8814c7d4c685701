"""The network of a definition with grounded rules: the vertices' tables, and factors for those."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ....algebra.errors import InputError, LimitError
from ...model.column import Column
from ...model.network import Choice, Domain, Factor, Factors, Network
from ..derivation.automata import UNSATISFIABLE
from ..graph_data import GraphData
from ..language.definition import Definition
from ..language.expressions import SUBJECT, Name, Slot, call
from ..language.operators import Failure, or_raise
from ..layout import Layout
from .chains import LayeredAutomaton, free_domain, segments
from .diagrams import Diagram
from .grounding import Grounding
from .local import SIDES, Local, Rule
from .surroundings import Item, Surroundings, Values, Variable, by_variable, listed_values, slots_of


def with_computed_values(stated: Definition, local: Local, graph: GraphData) -> GraphData:
    """Add the values that each rule's own variable may have, at each vertex or edge."""
    rules = [rule for rule in local.rules if rule.variable]
    computed = {}
    if rules:
        around = Surroundings(stated, graph)
        lists = {holder: listed_values(stated, graph, holder) for holder in SIDES}
        has_options = all(all(ranges) for column in lists.values() for ranges in column.kinds)
        for rule in rules:
            computed[rule.holder, rule.attribute] = (
                _possible_values(rule, around, by_variable(stated, lists))
                if has_options
                else Column.repeat((), len(lists[rule.holder]))
            )
    vocabulary = local.definition.vocabulary
    return replace(
        graph, vocabulary=vocabulary, attributes=vocabulary.attributes, computed=computed
    )


def grounded_network(local: Local, graph: GraphData) -> Network:
    """Each vertex decides its variables at its start, so that any factor can read them."""
    network = Layout(local.definition, graph, early=True).network()
    has_options = all(domain.accepting for domain in network.domains.kinds)
    if not local.rules or not has_options or not all(network.factors.choices.kinds):
        return network
    builder = _Builder(local.definition, graph, network)
    for rule in local.rules:
        builder.add(rule)
    return replace(builder.network(), cause=builder.cause)


class _Builder:
    """New vertices are numbered after the totals until the end."""

    def __init__(self, definition: Definition, graph: GraphData, network: Network) -> None:
        self.definition, self.base = definition, network
        self.around = Surroundings(definition, graph)
        of_edges = network.factors.choices.take(slice(len(graph.ends)))
        of_vertices = network.domains.take(slice(graph.order)).map(lambda d: d.accepting)
        self.values = by_variable(
            definition, {"vertex": of_vertices.map(_columns), "edge": of_edges.map(_columns)}
        )
        self.domains: list[Domain] = []
        self.factors: list[Factor] = []
        self.edges: dict[int, Factor] = {}
        """The edges' factors that have gained a vertex."""
        self.cause, self._most_variables = None, 0
        self._holders: dict[Variable, tuple[int, tuple[int, ...]]] = {}
        self._laid_out: set[LayeredAutomaton] = set()

    def add(self, rule: Rule) -> None:
        place, condition = rule.expression.place, rule.expression
        if rule.variable:
            variable = Name(place, (), SUBJECT, Slot(SIDES[rule.holder], rule.variable))
            condition = call("==", place, variable, condition)
        for item in self.around.subjects(rule.holder):
            grounding = Grounding(self.around, self.values, place)
            with _naming(item, self.around.graph):
                ways = [{SUBJECT: view} for view in self.around.ways_round(item)]
                for part in grounding.parts(condition, rule.guard, ways):
                    self._lay_out(part, grounding, rule)

    def network(self) -> Network:
        base, added = self.base, len(self.domains)
        edges = (self.edges.get(at, factor) for at, factor in enumerate(base.factors))
        factors = Factors.of([*edges, *self.factors])
        # The totals must be the last vertices.
        order = len(base) - base.totals
        vertices = np.r_[:order, len(base) : len(base) + added, order : len(base)]
        factors = replace(factors, vertices=vertices.argsort().astype(np.int32)[factors.vertices])
        domains = (base.domains + Column.of(self.domains)).take(vertices)
        return Network.of(domains, factors, base.subgraph, base.totals)

    def _lay_out(self, part: Diagram, grounding: Grounding, rule: Rule) -> None:
        or_raise(Failure.among(part.results))
        if not part.children:
            self.domains += [UNSATISFIABLE] * (not part.value)
            return
        automaton = LayeredAutomaton.of(part, rule.expression.place)
        if automaton in self._laid_out:
            return
        self._laid_out.add(automaton)
        if len(automaton.levels) > self._most_variables:
            self._most_variables = len(automaton.levels)
            self.cause = f"{rule.expression.place}: this ties distant variables together"
        holders = (self._holder(grounding.variables[level]) for level in automaton.levels)
        vertices, labels = zip(*holders, strict=True)
        before: tuple[int, ...] = ()
        for variables, choices, states in segments(automaton.layers, labels):
            after = () if states is None else (self._new_vertex(states),)
            self.factors.append(Factor((*before, *vertices[variables], *after), choices))
            before = after

    def _holder(self, variable: Variable) -> tuple[int, tuple[int, ...]]:
        """A vertex of the network whose label tells the variable's value, and those labels."""
        if variable not in self._holders:
            copy = self._vertex_holder if variable.holder == "vertex" else self._edge_holder
            at = slots_of(self.definition, variable.holder).index(variable.slot)
            self._holders[variable] = copy(variable.number, at, self.values(variable))
        return self._holders[variable]

    def _vertex_holder(self, vertex: int, at: int, values: Values) -> tuple[int, tuple[int, ...]]:
        domain = self.base.domains[vertex]
        value_of = {
            start: accepted.meaning[at]
            for accepted in domain.accepting
            for start in domain.start
            if domain.table.cells[start][accepted.label] is not None
        }
        if len(value_of) == len(values):
            return vertex, tuple(sorted(value_of, key=lambda start: values.index(value_of[start])))
        copy = self._new_vertex(len(values))
        choices = (Choice((start, values.index(value))) for start, value in value_of.items())
        self.factors.append(Factor((vertex, copy), tuple(choices)))
        return copy, tuple(range(len(values)))

    def _edge_holder(self, edge: int, at: int, values: Values) -> tuple[int, tuple[int, ...]]:
        scope, choices, _ = self.edges.get(edge) or self.base.factors[edge]
        copy = self._new_vertex(len(values))
        longer = (c._replace(labels=(*c.labels, values.index(c.meaning[at]))) for c in choices)
        self.edges[edge] = Factor((*scope, copy), tuple(longer))
        return copy, tuple(range(len(values)))

    def _new_vertex(self, labels: int) -> int:
        self.domains.append(free_domain(labels))
        return len(self.base) + len(self.domains) - 1


def _possible_values(
    rule: Rule, around: Surroundings, values: Callable[[Variable], Values]
) -> Column[Values]:
    found = {}
    for item in around.subjects(rule.holder):
        grounding = Grounding(around, values, rule.expression.place)
        with _naming(item, around.graph):
            ways = [{SUBJECT: view} for view in around.ways_round(item)]
            results = grounding.either_way(rule.expression, ways, rule.expression.place).results
            if len(results) == 1:
                or_raise(results[0])
        at = item.near if rule.holder == "vertex" else item.edge
        found[at] = tuple(sorted((x for x in results if not isinstance(x, Failure)), key=repr))
    return Column.of(found[at] for at in range(len(found)))


def _columns(options: tuple[Any, ...]) -> Values:
    """For each variable, the values that it has in these accepting labels or choices."""
    columns = zip(*(option.meaning for option in options), strict=True)
    return tuple(tuple(dict.fromkeys(column)) for column in columns)


@contextmanager
def _naming(item: Item, graph: GraphData) -> Iterator[None]:
    """Add to an error the vertex or edge at which it arises."""
    try:
        yield
    except (InputError, LimitError) as error:
        at_vertex = graph.at_vertex(item.near) if item.source == "V" else ""
        where = graph.at_edge(item.edge) if item.source == "E" else at_vertex
        raise type(error)(f"{error}{where}") from None
