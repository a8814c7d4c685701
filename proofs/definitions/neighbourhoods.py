"""A derived table is right if it is right at one edge, and at one vertex with any neighbours.

An *option* gives each of a vertex's variables a value. Call a label *open* to an option if joins
can lead from it to a label that is accepted with that option.

Fix all variables. The vertex must have at most one open start, and each edge at most one choice
that is open at both ends. So at most one of the table's solutions has those values. It remains to
show that there is one exactly when the definition holds, and that the sizes agree. For a vertex,
that is a statement about how many of its edges have each symbol, and Z3 decides it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, product
from typing import Any, NamedTuple

import z3

from ...solver.definitions.language.definition import Definition
from ...solver.definitions.language.expressions import GRAPH, SOURCE, SUBJECT, Slot, slots_in
from ...solver.model.network import Choice, Domain
from ..checks.z3_thread import integers_with, on_z3_thread
from .formulas import (
    ITEMS,
    Condition,
    Undecided,
    Value,
    both,
    either,
    in_state,
    is_true,
    meaning,
    negation,
    raises,
    where,
)
from .views import Named, Values, domains, edge_views, known_value, on

_DEGREES = "len(N)", "len(successors)", "len(predecessors)"

Symbol = tuple[tuple[Slot, Any], ...]
"""What a vertex reads of one of its edges."""


class HalfEdge(NamedTuple):
    """One case of an edge, as seen from the end that takes this option."""

    option: Values
    symbol: Symbol
    label: int | None
    """The label that the table gives this end, or None if the table lacks the case."""
    shown: dict[str, Any]
    """The values of the edge and its far end, as a counterexample shows them."""


Neighbourhood = Sequence[tuple[HalfEdge, Any]]
"""How many edges a vertex has of each case: integers, or Z3's variables."""


class Flaw(Exception):
    """The table differs from the definition at a vertex with these values and neighbours."""

    def __init__(self, detail: str, values: Named, neighbours: Sequence[Named] = ()) -> None:
        self.detail, self.evidence = detail, {"vertex": values, "neighbours": list(neighbours)}


class Specification(NamedTuple):
    """What the definition says of a vertex."""

    holds: Condition
    size: Value
    fails: Condition


class Neighbourhoods:
    """`check` raises a Flaw if there is one. `data` holds the attributes, all constant.

    With `may_fail`, the solver looks for errors by other means, so the table need only reject them.
    """

    def __init__(
        self,
        definition: Definition,
        domain: Domain,
        edge: Sequence[Choice],
        degree: int | None,
        data: Mapping[str, Any],
        may_fail: bool,
    ) -> None:
        self.definition, self.degree, self.may_fail = definition, degree, may_fail
        self.domain, self.edge, self.cells = domain, edge, domain.table.cells
        self.data = {**dict.fromkeys(_DEGREES, degree), **data}
        self.known = {GRAPH: on("graph", self.data)}
        self.rules = rules = self.definition.vertex
        about = {**self.known, SUBJECT: on("near", self.data)}
        self.options = list(product(*domains(rules.choose, about)))
        self._read = {s for s in slots_in(rules.require, rules.size) if s.side != "near"} | {SOURCE}
        self._open = cache(self._open_labels)

    @on_z3_thread
    def check(self) -> None:
        for law in self.domain.table.broken_laws():
            raise Flaw(f"the table is {law}", {})
        for stray in {accepted.meaning for accepted in self.domain.accepting} - set(self.options):
            raise Flaw(f"an accepting label has values that the vertex cannot choose: {stray}", {})
        edges = list(self._edges())
        kept = [half for half in chain(*edges) if half.label is not None]
        for option, around in self._unknowns(kept, lambda half: (half.symbol, half.label)).items():
            self._check_vertex(option, around)
        self._check_dropped([ends for ends in edges if ends[0].label is None], kept)

    def _unknowns(
        self, halves: Iterable[HalfEdge], key: Callable[[HalfEdge], Hashable]
    ) -> dict[Values, Neighbourhood]:
        """For each option, a neighbourhood with a variable for each distinct key."""
        found: dict[Values, dict[Hashable, Any]] = {option: {} for option in self.options}
        for half in halves:
            if key(half) not in (around := found[half.option]):
                around[key(half)] = half, z3.Int(f"n{len(around)}")
        return {option: list(around.values()) for option, around in found.items()}

    def _check_dropped(self, dropped: list[list[HalfEdge]], kept: list[HalfEdge]) -> None:
        """No solution may use a case that the table lacks. Ruling one out may rule out more."""
        while dropped:
            possible = self._unknowns(chain(kept, *dropped), lambda half: half.symbol)
            example = cache(partial(self._accepted_with, possible))
            rest = [ends for ends in dropped if all(example(h.option, h.symbol) for h in ends)]
            if len(rest) == len(dropped):
                option, symbol, _, shown = rest[0][0]
                detail = f"the table has no choice for an edge with {shown}, which both ends allow"
                raise Flaw(detail, self._named(option), example(option, symbol))
            dropped = rest

    def _accepted_with(
        self, possible: dict[Values, Neighbourhood], option: Values, symbol: Symbol
    ) -> list[Named]:
        """A neighbourhood with this symbol that the definition accepts, if there is one."""
        around = possible[option]
        occurs = either(count > 0 for half, count in around if half.symbol == symbol)
        goal = both(self._specification(option, around).holds, occurs)
        return _listed(self._solve(goal, around) or ())

    def _edges(self) -> Iterator[list[HalfEdge]]:
        """The two halves of each case that the definition allows. Each is checked on the way."""
        choices = self._choices_by_case()
        for ends in product(self.options, repeat=2):
            vertices = [self.data | self._named(option) for option in ends]
            inside = all(map(self._inside, ends))
            for values, views in edge_views(self.definition, vertices, self.data, self.known):
                found = choices.pop((ends, values), [])
                labels = found[0].labels if found else (None, None)
                halves = list(map(self._half_edge, ends, views, labels))
                wanted = self._edge_effects(views, inside)
                if found and (got := [(choice.size, choice.link) for choice in found]) != wanted:
                    detail = f"the sizes and links of this edge are {got}, and not {wanted}"
                    raise Flaw(detail, self._named(ends[0]), [halves[0].shown])
                if wanted:
                    yield halves
        for ends, values in choices:
            raise Flaw(f"an edge has values that it cannot choose: {values}", self._named(ends[0]))

    def _edge_effects(self, views: list[Any], inside: bool) -> list[tuple[Any, Any]]:
        """The size and link of this case of an edge, or nothing if the definition forbids it."""
        rules, directed = self.definition.edge, self.definition.vocabulary.directed
        directions = [{**self.known, SUBJECT: view} for view in views[: 1 if directed else 2]]
        if not all(known_value(rules.require, known) is True for known in directions):
            return []
        size, link = (known_value(part, directions[0]) for part in (rules.size, rules.inside))
        return [(size, inside and link)]

    def _choices_by_case(self) -> dict[Any, list[Choice]]:
        """The table's choices, by the options of the edge's ends and the edge's own values."""
        found: dict[Any, list[Choice]] = {}
        for choice in self.edge:
            for ends in product(*map(self._options_open_to, choice.labels)):
                found.setdefault((ends, choice.meaning), []).append(choice)
        return found

    def _check_vertex(self, option: Values, around: Neighbourhood) -> None:
        starts = [label for label in self.domain.start if label in self._open(option)]
        if len(starts) > 1:
            raise Flaw("two start labels lead to these values", self._named(option))
        if (found := self._solve(self._disagreement(option, starts, around), around)) is None:
            return
        if self._disagreement(option, starts, found) is not True:
            raise Undecided("Z3's model does not fail on plain integers")
        holds, size, fails = self._specification(option, found)
        finals = self._label_of(starts, found)
        ends = [
            e.size for e in self.domain.accepting if e.meaning == option and finals.get(e.label)
        ]
        stated = f"accepts it at size {size[0][1]}" if holds else "rejects it"
        stated = "fails with an error" if fails else stated
        derived = f"accepts it at size {', and '.join(map(str, ends))}" if ends else "rejects it"
        detail = f"the definition {stated}, but the table {derived}"
        detail += ", on the wrong side of the subgraph" * (stated == derived)
        raise Flaw(detail, self._named(option), _listed(found))

    def _disagreement(self, option: Values, starts: list[int], around: Neighbourhood) -> Condition:
        """The condition that the table and the definition differ on this neighbourhood."""
        holds, size, fails = self._specification(option, around)
        finals = self._label_of(starts, around)
        wrong = [] if self.may_fail else [fails]
        accepting = [e for e in self.domain.accepting if e.meaning == option and e.label in finals]
        times = Counter(accepted.label for accepted in accepting)
        for accepted in accepting:
            is_sole = times[accepted.label] == 1 and accepted.inside == self._inside(option)
            right = both(is_sole, holds, where(size, lambda x, e=accepted: x == e.size))
            wrong.append(both(finals[accepted.label], negation(right)))
        return either([*wrong, both(holds, negation(either(finals[label] for label in times)))])

    def _specification(self, option: Values, around: Neighbourhood) -> Specification:
        known = self._about(option)
        known[SUBJECT][ITEMS] = [(dict(half.symbol), count) for half, count in around]
        require, size = meaning(self.rules.require, known), meaning(self.rules.size, known)
        allowed = where(require, is_true)
        fails = either([raises(require), both(allowed, raises(size))])
        return Specification(both(allowed, where(size, lambda _: True)), size, fails)

    def _label_of(self, starts: list[int], around: Neighbourhood) -> dict[int, Condition]:
        """For each label, the condition that it is the join of the start and the edges' labels."""
        numbers: dict[Any, Any] = {}
        for half, count in around:
            numbers[half.label] = numbers.get(half.label, 0) + count
        found: dict[int, Condition] = dict.fromkeys(starts, True)
        for label, count in numbers.items():
            sources = {a: [both(condition, count == 0)] for a, condition in found.items()}
            for (b, power), (a, condition) in product(self._powers(label, count), found.items()):
                if (c := self.cells[a][b]) is not None:
                    sources.setdefault(c, []).append(both(condition, power))
            found = {c: either(conditions) for c, conditions in sources.items()}
        return found

    def _powers(self, label: int, count: Any) -> Iterator[tuple[int, Condition]]:
        """Each power of the label, and the condition that it is the count-th."""
        exponents: dict[int, int] = {}
        power: int | None = label
        while power is not None and power not in exponents:
            exponents[power] = len(exponents) + 1
            power = self.cells[power][label]
        recurring = len(exponents) + 1 if power is None else exponents[power]
        period = len(exponents) + 1 - recurring
        return ((power, in_state(count, n, recurring, period)) for power, n in exponents.items())

    def _solve(self, goal: Condition, around: Neighbourhood) -> Neighbourhood | None:
        """Numbers of edges that meet the goal, with few in all; or None if there are none."""
        counts = [count for _, count in around]
        facts = [goal, *(count >= 0 for count in counts)]
        if self.degree is not None:
            directed = self.definition.vocabulary.directed
            for source in ("successors", "predecessors") if directed else ("N",):
                facts += [sum(n for h, n in around if (SOURCE, source) in h.symbol) == self.degree]
        answer, found = integers_with(counts, *facts)
        if answer == z3.unsat:
            return None
        if found is None:
            raise Undecided("Z3 gave up")
        while fewer := integers_with(counts, *facts, sum(counts) < sum(found))[1]:
            found = fewer
        return [(half, count) for (half, _), count in zip(around, found, strict=True)]

    def _open_labels(self, option: Values) -> set[int]:
        final_labels = {
            accepted.label for accepted in self.domain.accepting if accepted.meaning == option
        }
        return final_labels | {
            a for a, row in enumerate(self.cells) if not final_labels.isdisjoint(row)
        }

    def _options_open_to(self, label: int) -> list[Values]:
        return [option for option in self.options if label in self._open(option)]

    def _about(self, option: Values) -> dict[Any, Any]:
        return {**self.known, SUBJECT: on("near", self.data | self._named(option))}

    def _inside(self, option: Values) -> bool:
        return known_value(self.rules.inside, self._about(option)) is True

    def _named(self, option: Values) -> dict[str, Any]:
        return dict(zip(self.rules.choose, option, strict=True))

    def _half_edge(self, option: Values, view: Mapping[Slot, Any], label: int | None) -> HalfEdge:
        variables = self.definition.vocabulary.variables
        subscripts = {"far": "u", "edge": "v, u", "near end": "v, u", "far end": "u, v"}
        shown = {
            f"{slot.name}[{subscripts[slot.side]}]": value
            for slot, value in view.items()
            if slot.side in subscripts and slot.name in variables
        }
        if view[SOURCE] != "N":
            shown["among"] = view[SOURCE]
        symbol = tuple(item for item in view.items() if item[0] in self._read)
        return HalfEdge(option, symbol, label, shown)


def _listed(around: Neighbourhood) -> list[Named]:
    return [{**half.shown, "how many": count} for half, count in around if count]
