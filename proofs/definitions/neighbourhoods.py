"""A derived table is right if it is right at one edge, and at one vertex with any neighbours.

Call a label *open* to a vertex's values if it divides a label that has an ending with them. Fix
all variables. The vertex must have at most one open start, and each edge at most one choice that
is open at both ends; so at most one of the table's solutions has those values. It remains that
there is one exactly when the definition holds, and that the sizes agree. For a vertex that is a
statement about how many of its edges look each way, and Z3 decides it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, product
from typing import Any, NamedTuple

import z3

from ...solver.definitions.language.definition import Definition
from ...solver.definitions.language.expressions import GRAPH, SOURCE, SUBJECT, Name, Slot, nodes
from ...solver.model.network import Choice, Site
from ..checks.z3_thread import answer_of, on_z3_thread
from .formulas import (
    ITEMS,
    Condition,
    Value,
    both,
    either,
    is_true,
    meaning,
    negation,
    raises,
    where,
)
from .views import Values, domains, edge_views, known_value, on

Look = tuple[tuple[Slot, Any], ...]
"""What a vertex can see of one of its edges."""


class Flaw(Exception):
    def __init__(
        self, detail: str, values: dict[str, Any], neighbours: list[dict[str, Any]]
    ) -> None:
        self.detail, self.evidence = detail, {"vertex": values, "neighbours": neighbours}


class Undecided(Exception):
    """Z3 gave up."""


class Sight(NamedTuple):
    """One way to settle an edge, from one end."""

    own: Values
    look: Look
    shown: dict[str, Any]


class Stated(NamedTuple):
    """What the definition says of a vertex."""

    holds: Condition
    size: Value
    fails: Condition


class Neighbourhoods:
    """`check` raises a Flaw if there is one. Every vertex and edge has the attributes in `data`.

    With `may_fail`, the solver looks for errors by other means, so the table need only reject them.
    """

    def __init__(
        self,
        definition: Definition,
        site: Site,
        edge: Sequence[Choice],
        degree: int | None,
        data: Mapping[str, Any],
        may_fail: bool,
    ) -> None:
        self.definition, self.degree, self.may_fail = definition, degree, may_fail
        self.site, self.edge, self.cells = site, edge, site.table.cells
        self.data = {
            **dict.fromkeys(("len(N)", "len(successors)", "len(predecessors)"), degree),
            **data,
        }
        self.known = {GRAPH: on("graph", self.data)}
        self.rules = rules = self.definition.vertex
        about = {**self.known, SUBJECT: on("near", self.data)}
        self.options = list(product(*domains(rules.choose, about)))
        read = {node.slot for node in nodes(rules.require, rules.size) if isinstance(node, Name)}
        self._seen = {slot for slot in read if slot and slot.side != "near"} | {SOURCE}
        self._open = cache(self._open_labels)

    @on_z3_thread
    def check(self) -> None:
        for law in self.site.table.broken_laws():
            raise Flaw(f"the table is {law}", {}, [])
        for stray in {ending.meaning for ending in self.site.endings} - set(self.options):
            raise Flaw(f"an ending has values that the vertex cannot choose: {stray}", {}, [])
        edges = list(self._edges())
        kept: dict[Values, dict[tuple[Look, int], Sight]] = {own: {} for own in self.options}
        for sights, labels in edges:
            for sight, label in zip(sights, labels or (), strict=False):
                kept[sight.own].setdefault((sight.look, label), sight)
        for own in self.options:
            self._check_vertex(own, kept[own])
        usable = [sight for given in kept.values() for sight in given.values()]
        self._check_dropped([sights for sights, labels in edges if not labels], usable)

    def _check_dropped(self, dropped: list[list[Sight]], usable: list[Sight]) -> None:
        """No solution may have an edge that the table lacks. Ruling one out may rule out more."""
        while dropped:
            possible: dict[Values, dict[Look, Sight]] = {own: {} for own in self.options}
            for sight in chain(usable, *dropped):
                possible[sight.own].setdefault(sight.look, sight)
            around = cache(partial(self._accepted_with, possible))
            rest = [ends for ends in dropped if all(around(own, look) for own, look, _ in ends)]
            if len(rest) == len(dropped):
                own, look, shown = rest[0][0]
                detail = f"the table has no choice for an edge with {shown}, which both ends allow"
                raise Flaw(detail, self._named(own), around(own, look))
            dropped = rest

    def _accepted_with(
        self, possible: dict[Values, dict[Look, Sight]], own: Values, look: Look
    ) -> list[dict[str, Any]]:
        """A neighbourhood with such an edge that the definition accepts, if there is one."""
        sights = list(possible[own].values())
        counts = [z3.Int(f"n{at}") for at in range(len(sights))]
        holds = self._stated(own, sights, counts).holds
        found = self._solve(
            both(holds, counts[list(possible[own]).index(look)] > 0), sights, counts
        )
        return _listed(sights, found) if found else []

    def _edges(self) -> Iterator[tuple[list[Sight], tuple[int, ...] | None]]:
        """Each way to settle an edge that it allows, and the labels that the table gives it."""
        rules, directed = self.definition.edge, self.definition.vocabulary.directed
        choices: dict[Any, list[Any]] = {}
        for choice in self.edge:
            for ends in product(*map(self._owners, choice.labels)):
                choices.setdefault((ends, choice.meaning), []).append(choice)
        for ends in product(self.options, repeat=2):
            vertices = [self.data | self._named(own) for own in ends]
            inside = all(self._inside(own) for own in ends)
            for values, views in edge_views(self.definition, vertices, self.data, self.known):
                ways = [{**self.known, SUBJECT: view} for view in views[: 2 - directed]]
                allowed = all(known_value(rules.require, way) is True for way in ways)
                sights = list(map(self._sight, ends, views))
                found = choices.pop((ends, values), [])
                if found:
                    size, link = (known_value(part, ways[0]) for part in (rules.size, rules.inside))
                    wanted = [(size, inside and link)] if allowed else []
                    if (got := [(choice.size, choice.link) for choice in found]) != wanted:
                        detail = f"the sizes and links of this edge are {got}, and not {wanted}"
                        raise Flaw(detail, self._named(ends[0]), [sights[0].shown])
                if allowed:
                    yield sights, found[0].labels if found else None
        for ends, values in choices:
            raise Flaw(
                f"an edge has values that it cannot choose: {values}", self._named(ends[0]), []
            )

    def _check_vertex(self, own: Values, edges: dict[tuple[Look, int], Sight]) -> None:
        sights, counts = list(edges.values()), [z3.Int(f"n{at}") for at in range(len(edges))]
        starts = [label for label in self.site.start if label in self._open(own)]
        if len(starts) > 1:
            raise Flaw("two start labels lead to these values", self._named(own), [])
        labels = [label for _, label in edges]
        wrong = self._disagreement(own, starts, sights, labels, counts)
        if (found := self._solve(wrong, sights, counts)) is None:
            return
        if self._disagreement(own, starts, sights, labels, found) is not True:
            raise Undecided("Z3's model does not fail on plain integers")
        holds, size, fails = self._stated(own, sights, found)
        finals = self._finals(starts, zip(labels, found, strict=True))
        ends = [e.size for e in self.site.endings if e.meaning == own and finals.get(e.label)]
        stated = f"accepts it at size {size[0][1]}" if holds else "rejects it"
        stated = "fails with an error" if fails else stated
        derived = f"accepts it at size {', and '.join(map(str, ends))}" if ends else "rejects it"
        detail = f"the definition {stated}, but the table {derived}"
        raise Flaw(
            detail + ", on the wrong side of the subgraph" * (stated == derived),
            self._named(own),
            _listed(sights, found),
        )

    def _disagreement(
        self,
        own: Values,
        starts: list[int],
        sights: list[Sight],
        labels: list[int],
        counts: list[Any],
    ) -> Condition:
        holds, size, fails = self._stated(own, sights, counts)
        finals = self._finals(starts, zip(labels, counts, strict=True))
        wrong = [] if self.may_fail else [fails]
        endings = [e for e in self.site.endings if e.meaning == own and e.label in finals]
        times = Counter(ending.label for ending in endings)
        for ending in endings:
            sound = times[ending.label] == 1 and ending.inside == self._inside(own)
            right = both(sound, holds, where(size, lambda x, e=ending: x == e.size))
            wrong.append(both(finals[ending.label], negation(right)))
        return either([*wrong, both(holds, negation(either(finals[label] for label in times)))])

    def _stated(self, own: Values, sights: list[Sight], counts: list[Any]) -> Stated:
        items = [(dict(sight.look), count) for sight, count in zip(sights, counts, strict=True)]
        known = self._about(own)
        known[SUBJECT][ITEMS] = items
        require, size = meaning(self.rules.require, known), meaning(self.rules.size, known)
        allowed = where(require, is_true)
        fails = either([raises(require), both(allowed, raises(size))])
        return Stated(both(allowed, where(size, lambda _: True)), size, fails)

    def _finals(self, starts: list[int], given: Iterable[tuple[int, Any]]) -> dict[int, Condition]:
        """For each label, the condition that it is the join of the start and so many of each."""
        numbers: dict[int, Any] = {}
        for label, count in given:
            numbers[label] = numbers.get(label, 0) + count
        found: dict[int, Condition] = dict.fromkeys(starts, True)
        for label, count in numbers.items():
            ways = {a: [both(condition, count == 0)] for a, condition in found.items()}
            for (b, power), (a, condition) in product(self._powers(label, count), found.items()):
                if (c := self.cells[a][b]) is not None:
                    ways.setdefault(c, []).append(both(condition, power))
            found = {c: either(conditions) for c, conditions in ways.items()}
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
        for power, n in exponents.items():
            yield (
                power,
                count == n if n < recurring else both(count >= n, (count - n) % period == 0),
            )

    def _solve(self, goal: Condition, sights: list[Sight], counts: list[Any]) -> list[int] | None:
        """Numbers of edges that meet the goal, with few in all; or None if there are none."""
        solver = z3.Solver()
        solver.add(goal, *(count >= 0 for count in counts))
        if self.degree is not None:
            directed = self.definition.vocabulary.directed
            for source in ("successors", "predecessors") if directed else ("N",):
                pairs = zip(sights, counts, strict=True)
                solver.add(sum(n for s, n in pairs if (SOURCE, source) in s.look) == self.degree)
        found = None
        while (answer := answer_of(solver)) == z3.sat:
            found = [int(str(solver.model().eval(n, model_completion=True))) for n in counts]
            solver.add(sum(counts) < sum(found))
        if found is None and answer != z3.unsat:
            raise Undecided(f"Z3 gave up ({solver.reason_unknown()})")
        return found

    def _open_labels(self, own: Values) -> set[int]:
        accepted = {ending.label for ending in self.site.endings if ending.meaning == own}
        return accepted | {a for a, row in enumerate(self.cells) if not accepted.isdisjoint(row)}

    def _owners(self, label: int) -> list[Values]:
        return [own for own in self.options if label in self._open(own)]

    def _about(self, own: Values) -> dict[Any, Any]:
        return {**self.known, SUBJECT: on("near", self.data | self._named(own))}

    def _inside(self, own: Values) -> bool:
        return known_value(self.rules.inside, self._about(own)) is True

    def _named(self, own: Values) -> dict[str, Any]:
        return dict(zip(self.rules.choose, own, strict=True))

    def _sight(self, own: Values, view: Mapping[Slot, Any]) -> Sight:
        variables = self.definition.vocabulary.variables
        subscripts = {"far": "u", "edge": "v, u", "near end": "v, u", "far end": "u, v"}
        shown = {
            f"{slot.name}[{subscripts[slot.side]}]": value
            for slot, value in view.items()
            if slot.side in subscripts and slot.name in variables
        }
        if view[SOURCE] != "N":
            shown["among"] = view[SOURCE]
        return Sight(own, tuple(item for item in view.items() if item[0] in self._seen), shown)


def _listed(sights: list[Sight], counts: list[int]) -> list[dict[str, Any]]:
    pairs = zip(sights, counts, strict=True)
    return [{**sight.shown, "how many": count} for sight, count in pairs if count]
