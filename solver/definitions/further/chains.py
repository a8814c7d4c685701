"""Lay a condition on a few variables out as factors, by way of a deterministic automaton.

The automaton reads the variables in their order. A small condition is one factor, whose choices are
the words that it accepts. A larger one is cut into a chain of factors. Between two of those stands
one more vertex of the network, whose label is the automaton's state.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ....algebra.tables.table import JoinTable
from ...model.network import AcceptingLabel, Choice, Domain
from ..language.places import Place
from .diagrams import Diagram

MOST_STATES = 512

_WORDS_IN_ONE, _WORDS_IN_A_SEGMENT = 1024, 64
"""The most choices of a condition's only factor, and about the most of each factor of a chain."""

Layer = tuple[tuple[int, ...], ...]
"""For each state and each value of one variable, the next state, or -1 to reject."""


class LayeredAutomaton(NamedTuple):
    levels: tuple[float, ...]
    layers: tuple[Layer, ...]

    @classmethod
    def of(cls, condition: Diagram, place: Place) -> LayeredAutomaton:
        """The condition must have a variable. Its first and last layers have one state."""
        widths = {diagram.level: len(diagram.children) for diagram in condition if diagram.children}
        levels, states, layers = sorted(widths), [condition], []
        for level in levels:
            rows = [s.children if s.level == level else [s] * widths[level] for s in states]
            following = {s: None for row in rows for s in row if s.children or s.value}
            if len(states := list(following)) > MOST_STATES:
                raise place.excess(
                    f"this has more than {MOST_STATES} states on this graph, the limit"
                )
            number = {state: at for at, state in enumerate(states)}
            layers.append(tuple(tuple(number.get(s, -1) for s in row) for row in rows))
        return cls(tuple(levels), tuple(layers))


class Segment(NamedTuple):
    """One factor: on the state before it, if any, on some variables, and on the state after it."""

    variables: slice
    choices: tuple[Choice, ...]
    states_after: int | None


@lru_cache(maxsize=64)
def segments(layers: tuple[Layer, ...], labels: tuple[tuple[int, ...], ...]) -> list[Segment]:
    """`labels` has, for each variable, the label that stands for each of its values."""
    most = _WORDS_IN_ONE if _accepted_words(layers) <= _WORDS_IN_ONE else _WORDS_IN_A_SEGMENT
    found, first, words = [], 0, [((), 0)]
    for at, (layer, of_value) in enumerate(zip(layers, labels, strict=True), 1):
        words = [
            ((*word, label), after)
            for word, state in words
            for label, after in zip(of_value, layer[state], strict=True)
            if after >= 0
        ]
        if at == len(layers):
            found.append(Segment(slice(first, at), tuple(Choice(word) for word, _ in words), None))
        elif len(words) > most:
            choices, states = tuple(Choice((*w, state)) for w, state in words), len(layers[at])
            found.append(Segment(slice(first, at), choices, states))
            first, words = at, [((state,), state) for state in range(states)]
    return found


@lru_cache(maxsize=256)
def free_domain(labels: int) -> Domain:
    """That of a vertex which takes any one of so many labels, and gets it from all its factors."""
    every = range(labels)
    cells = ([a if a == b else None for b in every] for a in every)
    return Domain(
        JoinTable.from_cells(every, cells), tuple(every), tuple(map(AcceptingLabel, every))
    )


def _accepted_words(layers: tuple[Layer, ...]) -> int:
    from_state = [1]
    for layer in reversed(layers):
        from_state = [sum(from_state[after] for after in row if after >= 0) for row in layer]
    return from_state[0]
