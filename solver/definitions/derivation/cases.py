"""List the values that a vertex may choose, and those that an edge and its two ends may choose.

Everything that needs no loop over a vertex's edges is evaluated here, once for each case.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ..language.definition import Definition
from ..language.expressions import (
    GRAPH,
    SOURCE,
    SUBJECT,
    Interpreter,
    Node,
    Slot,
    View,
    has_graph_loop,
    slots_in,
)
from ..language.operators import Failure, frozen, or_raise
from ..language.places import Place
from .constraints import Alphabet, Constraint, Symbol
from .totals import totals_of

MAX_CASES = 100_000

Values = tuple[Any, ...]
Data = tuple[tuple[str, Any], ...]
"""The attributes of one vertex or edge, as pairs of a name and a value."""


@dataclass(frozen=True, eq=False)
class Option:
    """Values for a vertex's variables, and the constraint that they leave on its edges."""

    values: Values
    inside: bool
    constraint: Constraint


class Endpoint(NamedTuple):
    """What an edge can read of one of its ends: `values` and `inside` of each option, and data."""

    options: tuple[tuple[Values, bool], ...]
    data: Data


@dataclass(frozen=True, eq=False)
class VertexCases:
    options: list[Option]
    endpoint: Endpoint


class Case(NamedTuple):
    """An option for each end of an edge, the near end first, and values for its own variables."""

    options: tuple[int, int]
    values: Values
    symbols: tuple[Symbol, Symbol]
    """What each end reads of the edge and of the other end."""
    total_symbols: tuple[Symbol, ...]
    """What each total over the edges reads of it."""
    size: Any
    link: bool
    failure: Failure | None


@dataclass(frozen=True, eq=False)
class EdgeCases:
    cases: list[Case]
    ends: tuple[Endpoint, Endpoint]

    @cached_property
    def alphabets(self) -> list[tuple[Alphabet, ...]]:
        """alphabets[end][option] holds the symbols that this end may read under that option."""
        found = [[{} for _ in end.options] for end in self.ends]
        for case in self.cases:
            for end in 0, 1:
                found[end][case.options[end]][case.symbols[end]] = None
        # Both ends list them in the same order, so that equal vertices get the same table.
        return [tuple(tuple(sorted(symbols, key=repr)) for symbols in end) for end in found]

    @cached_property
    def total_alphabets(self) -> tuple[Alphabet, ...]:
        """For each total over the edges, the symbols that it may read of this one."""
        columns = zip(*(case.total_symbols for case in self.cases), strict=True)
        return tuple(tuple(dict.fromkeys(symbols)) for symbols in columns)


class Rules:
    """A definition in which len(V) and len(E) are known, and [graph] is split into totals."""

    def __init__(self, definition: Definition, sizes: View, with_totals: bool) -> None:
        self.definition, self.directed = definition, definition.vocabulary.directed
        self._known, self.vertex, self.edge = {GRAPH: sizes}, definition.vertex, definition.edge
        graph = Interpreter()(definition.graph, self._known) if with_totals else True
        self.totals = totals_of(graph, definition.graph.place)
        self.totals_over = {s: [total for total in self.totals if s in total.terms] for s in "VE"}
        self._terms = {
            s: [t for total in self.totals_over[s] for t in total.terms[s]] for s in "VE"
        }

        # A size that loops over no edges is filled in last, so its data make no new tables.
        self.has_plain_size = not has_graph_loop(self.vertex.size)
        self._outputs = [0 if self.has_plain_size else self.vertex.size, *self._terms["V"]]
        constrained = slots_in(self.vertex.require, *self._outputs)
        of_edges = (slot for slot in constrained if slot.side not in ("near", "loop", "graph"))
        self._symbol_slots = (SOURCE, *of_edges)
        at_edges = *self._symbol_slots, *slots_in(*self.edge.expressions, *self._terms["E"])
        self._read_by_edges = {slot.name for slot in at_edges if slot.side in ("near", "far")}
        at_vertex = *constrained, *slots_in(*self.vertex.choose.values(), self.vertex.inside)
        self.table_inputs = self._read_by_edges | {slot.name for slot in at_vertex}
        """The names of the variables and attributes on which a vertex's table may depend."""

    @cached_property
    def place(self) -> Place:
        """The part of the definition that an error about a vertex's table points to."""
        looping = filter(has_graph_loop, [self.vertex.require, *self._outputs])
        return (*looping, *self.vertex.choose.values(), self.vertex.require)[0].place

    def vertex_cases(self, data: Data) -> VertexCases:
        evaluate, vertex, options = Interpreter(), self.vertex, []
        choices = _values_of(vertex.choose, self._at_vertex(data, ()), evaluate)
        _check_count(prod(map(len, choices)), "a vertex", vertex.choose)
        for values in product(*choices):
            known = self._at_vertex(data, values)
            if require := evaluate(vertex.require, known):
                outputs = tuple(evaluate(output, known) for output in self._outputs)
                constraint = Constraint(require, outputs, self._symbol_slots, self.place)
                inside = evaluate(vertex.inside, known) is True  # `require` reports a failure.
                options.append(Option(values, inside, constraint))
        shown = tuple(item for item in data if item[0] in self._read_by_edges)
        return VertexCases(options, Endpoint(tuple((o.values, o.inside) for o in options), shown))

    def plain_size(self, data: Data, values: Values) -> Any:
        return or_raise(Interpreter()(self.vertex.size, self._at_vertex(data, values)))

    def total_symbols(self, outputs: Values) -> list[Symbol]:
        """What each total over the vertices reads of a vertex with these outputs."""
        terms = iter(outputs[1:])
        return [total.symbol("V", terms) for total in self.totals_over["V"]]

    def edge_cases(self, near: Endpoint, far: Endpoint, data: Data) -> EdgeCases:
        evaluate, edge = Interpreter(), self.edge
        sources = ("successors", "predecessors") if self.directed else ("N", "N")
        views = [
            {SOURCE: source, **_on("edge", data), **_on("near", a.data), **_on("far", b.data)}
            for source, a, b in zip(sources, (near, far), (far, near), strict=True)
        ]
        sides = [{**self._known, SUBJECT: view} for view in views]
        shared, backwards = (_values_of(edge.choose, known, evaluate) for known in sides)
        if not self.directed and list(map(set, shared)) != list(map(set, backwards)):
            raise asymmetry(next(iter(edge.choose.values())).place).error()
        choices = [*shared, *(x for known in sides for x in _values_of(edge.ends, known, evaluate))]
        count = prod(map(len, (near.options, far.options, *choices)))
        _check_count(count, "an edge and its ends", self.vertex.choose | edge.choose | edge.ends)
        return EdgeCases(list(self._cases(near, far, choices, sides, evaluate)), (near, far))

    def _cases(
        self,
        near: Endpoint,
        far: Endpoint,
        choices: list[Values],
        sides: list[dict[int, Any]],
        evaluate: Interpreter,
    ) -> Iterator[Case]:
        """`sides` holds what is known from each end. Each case's values are written into it."""
        edge, views = self.edge, [known[SUBJECT] for known in sides]
        directions = sides[:1] if self.directed else sides
        slots = self._variable_slots("near", "far"), self._variable_slots("far", "near")
        combinations = product(enumerate(near.options), enumerate(far.options), *choices)

        def value(expression: Node) -> Any:
            return _agreed([evaluate(expression, known) for known in directions], expression.place)

        for (a, (here, inside)), (b, (there, also_inside)), *values in combinations:
            for view, names in zip(views, slots, strict=True):
                view.update(zip(names, (*here, *there, *values), strict=True))
            if not all(verdicts := [evaluate(edge.require, known) for known in directions]):
                continue
            size, link = value(edge.size), inside and also_inside and value(edge.inside)
            first, second = (tuple(view[slot] for slot in self._symbol_slots) for view in views)
            terms = map(value, self._terms["E"])
            to_totals = tuple(total.symbol("E", terms) for total in self.totals_over["E"])
            failure = Failure.among((*verdicts, size, link))
            yield Case((a, b), tuple(values), (first, second), to_totals, size, link, failure)

    def _variable_slots(self, *sides: str) -> list[Slot]:
        return [
            *(Slot(side, name) for side in sides for name in self.vertex.choose),
            *(Slot("edge", name) for name in self.edge.choose),
            *(Slot(f"{side} end", name) for side in sides for name in self.edge.ends),
        ]

    def _at_vertex(self, data: Data, values: Values) -> dict[int, Any]:
        chosen = tuple(zip(self.vertex.choose, values, strict=False))
        return {**self._known, SUBJECT: {SOURCE: "V", **_on("near", data + chosen)}}


def _values_of(variables: Mapping[str, Node], known: Any, evaluate: Interpreter) -> list[Values]:
    return [or_raise(evaluate(values, known)) for values in variables.values()]


def _on(side: str, data: Data) -> dict[Slot, Any]:
    return {Slot(side, name): value for name, value in data}


def _agreed(values: list[Any], place: Place) -> Any:
    """The value of an expression in each of an edge's directions. They must not differ."""
    return Failure.among(values) or (
        frozen(values[0]) if values[0] == values[-1] else asymmetry(place)
    )


def asymmetry(place: Place) -> Failure:
    return Failure(place, "this depends on the way round, but an edge has none and counts once")


def _check_count(count: int, subject: str, variables: Mapping[str, Node]) -> None:
    if count > MAX_CASES:
        raise next(iter(variables.values())).place.excess(
            f"the variables of {subject} have {count:,} combinations; the limit is {MAX_CASES:,}"
        )
