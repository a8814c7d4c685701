"""Combine the monoids of a vertex's options into one minimal automaton, whose states are labels.

A state lists the options that are still open, each with an element of its own monoid. So options
that no edge tells apart can share labels, and are decided only when the vertex is forgotten.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from ....algebra.support.components import connected_components
from ....algebra.tables.table import JoinTable
from ...model.network import AcceptingLabel, Choice, Domain
from ..language.expressions import Interpreter
from .cases import EdgeCases, Rules, Values
from .constraints import Alphabet, Symbol
from .monoids import MAX_LABELS, MAX_STATES, Monoid, TotalMonoids, check_labels
from .naming import Contribution, Label, OpenOptions, State, named
from .semigroups import Cells, Semigroup, TooManyStates

OptionSet = tuple[int, ...]

UNSATISFIABLE = Domain(JoinTable(["none"], [["none"]]), (0,), ())


class VertexType(NamedTuple):
    """Vertices that have the same options with the same monoids. They share one automaton."""

    options: tuple[tuple[Values, bool], ...]
    monoids: tuple[Monoid, ...]
    total_alphabets: tuple[Alphabet, ...]
    """For each total over the vertices, the symbols that it may read of such a vertex."""


class Transition(NamedTuple):
    """Cases of an edge, merged because neither end can tell the other's options apart."""

    ends: tuple[OpenOptions, OpenOptions]
    contribution: Contribution
    size: Any
    link: bool
    values: Values


class _Step(NamedTuple):
    """One case of an edge, with each symbol replaced by its element in the monoid that reads it."""

    options: tuple[int, int]
    elements: list[Any]
    effect: tuple[Contribution, Any, bool]
    """Its contribution, size and link."""


def transitions(
    edge: EdgeCases, ends: Sequence[VertexType], totals: TotalMonoids
) -> tuple[Transition, ...]:
    by_values: dict[Values, list[_Step]] = {}
    for case in edge.cases:
        readers = zip(ends, edge.alphabets, case.options, case.symbols, strict=True)
        elements = [end.monoids[a].element(alphabets[a], s) for end, alphabets, a, s in readers]
        if None in (
            contribution := _contribution(totals, edge.total_alphabets, case.total_symbols)
        ):
            continue
        if not case.failure:
            step = _Step(case.options, elements, (contribution, case.size, case.link))
            by_values.setdefault(case.values, []).append(step)
        elif None not in elements:
            raise case.failure.error()
    return tuple(merged for item in by_values.items() for merged in _merged(*item))


def _merged(values: Values, steps: list[_Step]) -> Iterator[Transition]:
    """Merge the steps whose options look alike from the other end."""
    live = [step for step in steps if None not in step.elements]
    # An option's signature is all that the other end, the totals and the size can learn of it.
    signatures = [{step.options[end]: set() for step in live} for end in (0, 1)]
    for (options, elements, effect), end in product(steps, (0, 1)):
        option, other = options[end], options[1 - end]
        is_live = option in signatures[end] and other in signatures[1 - end]
        if is_live and elements[1 - end] is not None:
            signatures[end][option].add((other, elements[1 - end], effect))
    near, far = ({a: frozenset(seen) for a, seen in end.items()} for end in signatures)
    merged: dict[Any, tuple[dict[int, int], dict[int, int]]] = {}
    for (a, b), elements, effect in live:
        here, there = merged.setdefault((effect, near[a], far[b]), ({}, {}))
        here[a], there[b] = elements
    for (effect, _, _), (here, there) in merged.items():
        ends = tuple(sorted(here.items())), tuple(sorted(there.items()))
        yield Transition(ends, effect[0], effect[1], effect[2], values)


class Automaton:
    """The minimal automaton of one type of vertex. `inputs` come from its edges' transitions.

    The options are partitioned into sets, and the start label decides which set the vertex is in.
    Each set has a semigroup of its own, and labels of different sets do not join.
    """

    def __init__(
        self,
        rules: Rules,
        vertex: VertexType,
        inputs: Iterable[OpenOptions],
        totals: TotalMonoids,
        early: bool,
    ) -> None:
        self.rules, self.vertex, self._totals = rules, vertex, totals
        self._unit = tuple((a, m.unit) for a, m in enumerate(vertex.monoids) if m.unit is not None)
        self._cells = [monoid.semigroup.cells for monoid in vertex.monoids]
        self._inputs, self._work = sorted(set(inputs)), Interpreter()
        # The support of an input is the set of options that it leaves open.
        supports = {frozenset(a for a, _ in given) for given in self._inputs}
        self._semigroups: dict[OptionSet, Semigroup[State]] = {}
        self._first_label: dict[OptionSet, int] = {}
        self._states: list[State] = []
        for component in connected_components(dict(self._unit), supports):
            partitions = self._partitions(component, supports)
            for options, semigroup in self._smallest(partitions[: 1 if early else None]).items():
                if len(semigroup):
                    self._semigroups[options] = semigroup
                    self._first_label[options] = len(self._states)
                    self._states += [members[0] for members in semigroup.members]
        check_labels(len(self._states), rules.place)
        self._set_of = {a: options for options in self._semigroups for a in options}

    @cached_property
    def labels(self) -> list[Label]:
        options = [values for values, _ in self.vertex.options]
        return named(list(self.rules.vertex.choose), options, self.vertex.monoids, self._states)

    @cached_property
    def domain(self) -> Domain:
        cells: Cells = []
        accepting = []
        for options, semigroup in self._semigroups.items():
            first = self._first_label[options]
            after = len(self._states) - first - len(semigroup)
            for row in semigroup.cells:
                moved = [None if cell is None else first + cell for cell in row]
                cells.append([None] * first + moved + [None] * after)
            for label, outcome in enumerate(semigroup.outcomes, first):
                for a, size in outcome or ():
                    accepting.append(AcceptingLabel(label, size, *self.vertex.options[a]))
        if not cells:
            return UNSATISFIABLE
        table = JoinTable.from_cells([label.name for label in self.labels], cells)
        return Domain(table, tuple(self.labels_of(self._unit)), tuple(accepting))

    @cached_property
    def total_choices(self) -> tuple[Choice, ...]:
        """The choices of the factor that links this vertex to the totals over the vertices.

        A choice guesses the vertex's contribution, and the vertex accepts only if that was right.
        """
        return tuple(
            Choice((label, *contribution))
            for contribution in self._contributions(tuple(self._set_of))
            for label in self.labels_of(self._unit, contribution)
        )

    def labels_of(self, given: OpenOptions, guessed: Contribution | None = None) -> Iterator[int]:
        """The label for this input in each set of options that it leaves open."""
        for options in dict.fromkeys(self._set_of[a] for a, _ in given if a in self._set_of):
            if guessed is None or guessed in self._contributions(options):
                found = self._semigroups[options][_restricted(given, options), guessed]
                if found is not None:
                    yield self._first_label[options] + found

    def _partitions(
        self, options: list[int], supports: set[frozenset[int]]
    ) -> list[list[OptionSet]]:
        """Three answers to what the start decides: everything, what edges can see, or the least.

        The least is whether the vertex is in the subgraph.
        """
        alike: dict[Hashable, OptionSet] = {}
        sides: dict[bool, OptionSet] = {}
        for a in options:
            inside = self.vertex.options[a][1]
            signature = inside, frozenset(support for support in supports if a in support)
            alike[signature] = (*alike.get(signature, ()), a)
            sides[inside] = (*sides.get(inside, ()), a)
        return [[(a,) for a in options], list(alike.values()), list(sides.values())]

    def _smallest(self, partitions: list[list[OptionSet]]) -> dict[OptionSet, Semigroup[State]]:
        """The semigroups of the partition that needs the fewest labels. A tie goes to the later."""
        best, fewest = None, MAX_LABELS
        for partition in dict.fromkeys(map(tuple, partitions)):
            is_finest = len(partition) == len(partitions[0])
            limit = MAX_STATES if is_finest else 4 * min(fewest, MAX_LABELS) + 16
            try:
                found = {options: self._semigroup(options, limit) for options in partition}
            except TooManyStates:
                continue
            if (labels := sum(map(len, found.values()))) <= fewest or best is None:
                best, fewest = found, labels
        if best is None:
            raise self.rules.place.excess(f"this has more than {MAX_STATES:,} states, the limit")
        return best

    def _semigroup(self, options: OptionSet, limit: int) -> Semigroup[State]:
        unit, *inputs = (_restricted(given, options) for given in (self._unit, *self._inputs))
        generators: list[State] = [(given, None) for given in (unit, *inputs) if given]
        generators += [(unit, contribution) for contribution in self._contributions(options)]
        return Semigroup(generators, self._join, self._outcome, limit)

    def _join(self, first: State, second: State) -> State | None:
        """Multiply the elements of the options that are open in both. Two guesses must agree."""
        (left, guessed), (right, other) = first, second
        self._work.spend(1 + (len(left) + len(right)) // 8, self.rules.place)
        cells, elements = self._cells, dict(right)
        products = ((a, cells[a][x][elements[a]]) for a, x in left if a in elements)
        still_open = tuple((a, x) for a, x in products if x is not None)
        if not still_open or (guessed != other and None not in (guessed, other)):
            return None
        return still_open, other if guessed is None else guessed

    def _outcome(self, state: State) -> Hashable:
        """The options with which the vertex may end in this state, each with its size."""
        still_open, guessed = state
        ends = ((a, self._accepted[a].get(x)) for a, x in still_open)
        return tuple((a, end[0]) for a, end in ends if end and guessed in (None, end[1])) or None

    def _contributions(self, options: OptionSet) -> list[Contribution]:
        found = {contribution for a in options for _, contribution in self._accepted[a].values()}
        return sorted(found) if self._totals else []

    @cached_property
    def _accepted(self) -> list[dict[int, tuple[Any, Contribution]]]:
        """For each option, and each element that it accepts: the size and the contribution."""
        found: list[dict[int, Any]] = [{} for _ in self.vertex.monoids]
        for accepted, monoid in zip(found, self.vertex.monoids, strict=True):
            for element, outputs in enumerate(monoid.semigroup.outcomes):
                if isinstance(outputs, tuple):
                    symbols = self.rules.total_symbols(outputs)
                    contribution = _contribution(self._totals, self.vertex.total_alphabets, symbols)
                    if None not in contribution:
                        accepted[element] = outputs[0], contribution
        return found


def edge_choices(near: Automaton, far: Automaton, edge: Sequence[Transition]) -> tuple[Choice, ...]:
    """The choices of an edge's factor: its transitions, in the labels of its two ends."""
    return tuple(
        Choice((a, b, *contribution), size, link, values)
        for (here, there), contribution, size, link, values in edge
        for a, b in product(near.labels_of(here), far.labels_of(there))
    )


def total_domain(monoid: Monoid) -> Domain:
    """A total has no variables, so its labels are just the elements of its monoid."""
    semigroup = monoid.semigroup
    if monoid.unit is None:
        return UNSATISFIABLE
    accepting = (
        AcceptingLabel(label) for label, outcome in enumerate(semigroup.outcomes) if outcome == ()
    )
    return Domain(semigroup.table, (monoid.unit,), tuple(accepting))


def _contribution(
    totals: TotalMonoids, alphabets: Sequence[Alphabet], symbols: Sequence[Symbol]
) -> tuple[Any, ...]:
    """Each total's element for its symbol, or None where that rules every solution out."""
    readers = zip(totals, alphabets, symbols, strict=True)
    return tuple(total.element(alphabet, symbol) for total, alphabet, symbol in readers)


def _restricted(given: OpenOptions, options: OptionSet) -> OpenOptions:
    return tuple(entry for entry in given if entry[0] in options)
