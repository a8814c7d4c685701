"""A vertex's least table, and the labels that each edge gives to its ends.

A state lists the options that are still open, each with the class of its own tracker. So options
that no edge tells apart can share labels, and are decided only by the vertex's ending.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from ....algebra.support.components import connected_components
from ....algebra.tables.table import JoinTable
from ...model.network import Choice, Ending, Site
from ..language.expressions import Interpreter
from ..language.places import Place
from .cases import Case, EdgeCases, Rulebook, Values
from .counting import Group, Letter
from .naming import Label, named
from .semigroups import Cells, Semigroup, TooManyStates
from .trackers import MAX_STATES, Totals, Tracker

MAX_LABELS = 2048

Vector = tuple[tuple[int, int], ...]
Guess = tuple[int, ...]
"""A label for each total that vertices feed."""
State = tuple[Vector, Guess | None]
Block = tuple[int, ...]

NOWHERE = Site(JoinTable(["none"], [["none"]]), (0,), ())


class Kind(NamedTuple):
    """Vertices that have the same options, and keep track of their edges in the same way."""

    options: tuple[tuple[Values, bool], ...]
    trackers: tuple[Tracker, ...]
    offers: tuple[Group, ...]
    """For each total that vertices feed, the letters that these may send."""


class Rectangle(NamedTuple):
    """Cases of an edge in which neither end can tell the other's options apart."""

    ends: tuple[Vector, Vector]
    totals: Guess
    size: Any
    link: bool
    values: Values


def rectangles(edge: EdgeCases, kinds: tuple[Kind, Kind], totals: Totals) -> tuple[Rectangle, ...]:
    by_values: dict[Values, list[tuple[Case, list[int | None], Any]]] = {}
    for case in edge.cases:
        effects = [
            kind.trackers[option].effect(supply[option], letter)
            for kind, supply, option, letter in zip(
                kinds, edge.supplies, case.options, case.letters, strict=True
            )
        ]
        sent = _effects(totals, edge.offers, case.terms)
        if case.fault and None not in (*effects, *sent):
            raise case.fault.error()
        if None not in sent and not case.fault:
            by_values.setdefault(case.values, []).append((case, effects, sent))

    found: dict[tuple[Any, ...], tuple[dict[int, Any], dict[int, Any]]] = {}
    for values, cases in by_values.items():
        live = [(case, effects, sent) for case, effects, sent in cases if None not in effects]
        # An option's row is all that the other end, and the solution's size, can see of it.
        rows = [{case.options[end]: set() for case, _, _ in live} for end in (0, 1)]
        for (case, effects, sent), end in product(cases, (0, 1)):
            own, other = case.options[end], case.options[1 - end]
            if own in rows[end] and other in rows[1 - end] and effects[1 - end] is not None:
                rows[end][own].add((other, effects[1 - end], sent, case.size, case.link))
        near, far = ({own: frozenset(row) for own, row in side.items()} for side in rows)
        for case, effects, sent in live:
            a, b = case.options
            vectors = found.setdefault(
                (sent, case.size, case.link, values, near[a], far[b]), ({}, {})
            )
            vectors[0][a], vectors[1][b] = effects
    return tuple(
        Rectangle((tuple(sorted(here.items())), tuple(sorted(there.items()))), *key[:4])
        for key, (here, there) in found.items()
    )


class Design:
    """The site of one kind of vertex, given the vectors that its edges may bring."""

    def __init__(
        self,
        book: Rulebook,
        kind: Kind,
        vectors: Iterable[Vector],
        totals: Totals,
        early: bool,
    ) -> None:
        self.book, self.kind, self.totals = book, kind, totals
        self._unit = tuple((a, t.unit) for a, t in enumerate(kind.trackers) if t.unit is not None)
        self._work = Interpreter()
        self._vectors = sorted(set(vectors))
        supports = {frozenset(a for a, _ in vector) for vector in self._vectors}
        self._blocks: dict[Block, Semigroup[State]] = {}
        for component in map(tuple, connected_components(dict(self._unit), supports)):
            self._blocks |= self._least(component, supports, early)
        self._blocks = {block: found for block, found in self._blocks.items() if len(found)}
        self._first: dict[Block, int] = {}
        self._states: list[State] = []
        for block, semigroup in self._blocks.items():
            self._first[block] = len(self._states)
            self._states += [members[0] for members in semigroup.members]
        check_labels(len(self._states), book.place)
        self._block_of = {a: block for block in self._blocks for a in block}

    @cached_property
    def labels(self) -> list[Label]:
        return named(
            list(self.book.vertex.choose), self.kind.options, self.kind.trackers, self._states
        )

    @cached_property
    def site(self) -> Site:
        cells: Cells = []
        endings = []
        for block, semigroup in self._blocks.items():
            first = self._first[block]
            after = len(self._states) - first - len(semigroup)
            for row in semigroup.cells:
                moved = [None if cell is None else first + cell for cell in row]
                cells.append([None] * first + moved + [None] * after)
            for label, outcome in enumerate(semigroup.outcomes, first):
                endings += [Ending(label, size, *self.kind.options[a]) for a, size in outcome or ()]
        if not cells:
            return NOWHERE
        table = JoinTable.from_cells([label.name for label in self.labels], cells)
        return Site(table, tuple(self.labels_of(self._unit)), tuple(endings))

    @cached_property
    def guesses(self) -> tuple[Choice, ...]:
        """The choices of the factor by which the vertex gives its terms to the totals."""
        return tuple(
            Choice((label, *guess))
            for guess in self._guesses(tuple(self._block_of))
            for label in self.labels_of(self._unit, guess)
        )

    def labels_of(self, vector: Vector, guess: Guess | None = None) -> Iterator[int]:
        for block in dict.fromkeys(self._block_of[a] for a, _ in vector if a in self._block_of):
            if guess is None or guess in self._guesses(block):
                found = self._blocks[block][_restricted(vector, block), guess]
                if found is not None:
                    yield self._first[block] + found

    def _least(
        self, component: Block, supports: set[frozenset[int]], early: bool
    ) -> dict[Block, Semigroup[State]]:
        """Decide the options at the start, or as far as edges ever do, or as late as possible.

        Whether the vertex is in the subgraph is always decided at the start.
        """
        alike: dict[Hashable, Block] = {}
        sides: dict[bool, Block] = {}
        for a in component:
            inside = self.kind.options[a][1]
            signature = inside, frozenset(support for support in supports if a in support)
            alike[signature] = (*alike.get(signature, ()), a)
            sides[inside] = (*sides.get(inside, ()), a)
        best, least = None, MAX_LABELS
        partitions = tuple((a,) for a in component), tuple(alike.values()), tuple(sides.values())
        for blocks in dict.fromkeys(partitions[: 1 if early else None]):
            limit = MAX_STATES if len(blocks) == len(component) else 4 * min(least, MAX_LABELS) + 16
            try:
                found = {block: self._semigroup(block, limit) for block in blocks}
            except TooManyStates:
                continue
            if (labels := sum(map(len, found.values()))) <= least or best is None:
                best, least = found, labels
        if best is None:
            raise self.book.place.excess(f"this has more than {MAX_STATES:,} states, the limit")
        return best

    def _semigroup(self, block: Block, limit: int) -> Semigroup[State]:
        cells = {a: self.kind.trackers[a].semigroup.cells for a in block}
        unit = _restricted(self._unit, block)

        def join(first: State, second: State) -> State | None:
            (mine, guess), (yours, other) = first, second
            self._work.spend(1 + (len(mine) + len(yours)) // 8, self.book.place)
            theirs = dict(yours)
            products = ((a, cells[a][x][theirs[a]]) for a, x in mine if a in theirs)
            vector = tuple((a, x) for a, x in products if x is not None)
            if not vector or (guess != other and None not in (guess, other)):
                return None
            return vector, other if guess is None else guess

        def outcome(state: State) -> Hashable:
            vector, guess = state
            ends = ((a, self._endings[a].get(x)) for a, x in vector)
            return tuple((a, end[0]) for a, end in ends if end and guess in (None, end[1])) or None

        parts = (_restricted(vector, block) for vector in self._vectors)
        generators: list[State] = [(vector, None) for vector in (unit, *parts) if vector]
        return Semigroup(
            [*generators, *((unit, g) for g in self._guesses(block))], join, outcome, limit
        )

    def _guesses(self, block: Block) -> list[Guess]:
        found = {guess for a in block for _, guess in self._endings[a].values()}
        return sorted(found) if self.totals else []

    @cached_property
    def _endings(self) -> list[dict[int, tuple[Any, Guess]]]:
        """For each option and each class that it accepts: the size, and the totals' labels."""
        found: list[dict[int, Any]] = [{} for _ in self.kind.trackers]
        for endings, tracker in zip(found, self.kind.trackers, strict=True):
            for state, outcome in enumerate(tracker.semigroup.outcomes):
                if isinstance(outcome, tuple):
                    letters = self.book.letters(outcome)
                    guess = _effects(self.totals, self.kind.offers, letters)
                    if None not in guess:
                        endings[state] = outcome[0], guess
        return found


def edge_choices(near: Design, far: Design, found: Sequence[Rectangle]) -> tuple[Choice, ...]:
    return tuple(
        Choice((a, b, *totals), size, link, values)
        for (here, there), totals, size, link, values in found
        for a, b in product(near.labels_of(here), far.labels_of(there))
    )


def total_site(tracker: Tracker) -> Site:
    semigroup = tracker.semigroup
    if tracker.unit is None:
        return NOWHERE
    states = [(((0, state),), None) for state in range(len(semigroup))]
    names = [label.name for label in named([], [((), False)], [tracker], states)]
    endings = (Ending(label) for label, outcome in enumerate(semigroup.outcomes) if outcome == ())
    return Site(JoinTable.from_cells(names, semigroup.cells), (tracker.unit,), tuple(endings))


def check_labels(count: int, place: Place) -> None:
    if count > MAX_LABELS:
        raise place.excess(f"this needs {count:,} labels; the limit is {MAX_LABELS:,}")


def _effects(totals: Totals, offers: Sequence[Group], letters: Sequence[Letter]) -> tuple[Any, ...]:
    """The label that each total gets from its letter, or None where that rules a solution out."""
    sent = zip(totals, offers, letters, strict=True)
    return tuple(total.effect(group, letter) for total, group, letter in sent)


def _restricted(vector: Vector, block: Block) -> Vector:
    return tuple(entry for entry in vector if entry[0] in block)
