"""Give the states of a vertex's automaton names that a person can read, such as x=0|1;any=0."""

from __future__ import annotations

from collections import ChainMap, Counter
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from ..language.expressions import GraphLoop, Node
from .accumulators import Description
from .cases import Values
from .monoids import Monoid

OpenOptions = tuple[tuple[int, int], ...]
"""Pairs of an option that is still possible and an element of that option's monoid."""
Contribution = tuple[int, ...]
"""What a vertex or an edge gives to the totals: a label for each."""
State = tuple[OpenOptions, Contribution | None]
"""The contribution is None until the vertex's factor with the totals has been joined."""


class Label(NamedTuple):
    name: str
    meaning: str


def named(
    variables: Sequence[str],
    options: Sequence[Values],
    monoids: Sequence[Monoid],
    states: Sequence[State],
) -> list[Label]:
    """A label for each state. Where names would be equal, primes tell them apart."""
    descriptions = [_descriptions(still_open, monoids) for still_open, _ in states]
    initial = dict(ChainMap(*descriptions))
    short = _short_names(monoids, initial)
    labels, taken = [], Counter()
    for (still_open, contribution), known in zip(states, descriptions, strict=True):
        fixed = _fixed_values(variables, [options[a] for a, _ in still_open], options)
        described = [text for text in short if text in known]
        # Of four or more aggregates, a name lists only those that differ from the first label's.
        shown = (text for text in described if len(short) < 4 or known[text] != initial[text])
        parts = [*fixed, *(short[text] + known[text].short for text in shown)]
        words = [part.replace("=", " = ", 1).replace("|", " or ") for part in fixed]
        words += [f"{text} is {known[text].long}" for text in described]
        if contribution is not None:
            parts.append("gives=" + "/".join(map(str, contribution)))
            words.append("it has given its terms to the totals")
        name = ";".join(parts) or "free"
        labels.append(Label(name + "'" * taken[name], "; ".join(words) or "nothing is settled"))
        taken[name] += 1
    return labels


def _descriptions(still_open: OpenOptions, monoids: Sequence[Monoid]) -> dict[str, Description]:
    """What is known of each aggregate, by its text. Of two options, the larger monoid decides."""
    by_size = sorted(still_open, key=lambda entry: len(monoids[entry[0]].semigroup))
    return {_text(loop): known for a, x in by_size for loop, known in monoids[a].describe(x)}


def _short_names(monoids: Sequence[Monoid], described: dict[str, Description]) -> dict[str, str]:
    """For each aggregate's text a name such as `any`, or `sum1` and `sum2` if there are two."""
    loops = (accumulator.loop for monoid in monoids for accumulator in monoid.accumulators)
    kinds = {text: loop.aggregate for loop in loops if (text := _text(loop)) in described}
    repeated, numbers, names = Counter(kinds.values()), Counter(), {}
    for text, kind in kinds.items():
        numbers[kind] += 1
        names[text] = f"{kind}{numbers[kind]}" if repeated[kind] > 1 else kind
    return names


def _fixed_values(
    variables: Sequence[str], rows: list[Values], options: Sequence[Values]
) -> list[str]:
    """Text such as x=0|1 for each variable that these rows restrict, among all the options."""
    if len(rows) == len(options) > 1:
        return []
    columns = [dict.fromkeys(column) for column in zip(*rows, strict=True)]
    if prod(map(len, columns)) > len(rows):  # The variables depend on each other: list the rows.
        return [f"{'/'.join(variables)}={'|'.join('/'.join(map(str, row)) for row in rows)}"]
    possible = (set(column) for column in zip(*options, strict=True))
    return [
        f"{variable}={'|'.join(map(str, column))}"
        for variable, column, values in zip(variables, columns, possible, strict=True)
        if len(column) == 1 or len(column) < len(values)
    ]


def _text(loop: GraphLoop) -> str:
    outer = [f"{name} = {x!r}" for name, x in loop.outer_variables if not isinstance(x, Node)]
    return " ".join(loop.place.text.split()) + f" [{', '.join(outer)}]" * bool(outer)
