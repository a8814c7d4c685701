"""Prove a recurrence for the counts of a family.

Suppose that A^d x = c_1 A^(d−1) x + … + c_d x for the first table x. Multiplying by A^t shows that
all later tables obey that recurrence, and so do the answers. The shortest recurrence of the answers
may be shorter. The amounts by which it fails obey the longer one, so if d of them in a row are 0,
all are. Both recurrences are guessed modulo primes, and checked in integers.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ...algebra.linear.recurrences import guess_recurrence, next_term
from ...algebra.packed.base import Array
from ...algebra.packed.elements import Counts, Terms
from ...algebra.packed.sizes import CountedSizes
from ...algebra.rings import ZZ
from .layers import Room
from .optima import Optima, Tick, size_limit
from .results import SHOWN_TERMS
from .transfer import PAIR_BYTES, LayerMap, Transfer, TransferLayer, Transitions, useful_part

MOST_ORDER = 2000
_SPARE = 4  # A guess is checked once it has foreseen so many terms.


class Recurrent(NamedTuple):
    """The answers for t = 0, 1, …, as integers or as `Terms`."""

    values: list[Any]
    of_tables: Sequence[Any] = ()
    """The recurrence of the tables, from one round of layers to the next."""
    shortest: Sequence[Any] | None = None
    """If known, that of the answers. It gives all that follow `values`."""


def all_solutions(layers: LayerMap, room: Room, tick: Tick) -> Recurrent:
    return recurrent(_at_power(layers, 0), room, tick)


def optimal_solutions(layers: LayerMap, optima: Optima, room: Room, tick: Tick) -> Recurrent:
    """The recurrence for the t from optima.start + optima.period on. `values` begins at t = 0.

    From there, the same transitions attain the minima in each period: see `optima.py`. Only the
    lowest lines do, and they are the same for every k ≥ 1.
    """
    packed, values = CountedSizes(size_limit(layers)), []
    transfer = layers.transfer(
        packed, lambda weights: np.array([min(terms.items()) for terms in weights], packed.dtype)
    )
    table = transfer.start
    for _ in range(optima.start + optima.period if optima.period else SHOWN_TERMS):
        table, (terms,) = transfer.round(table)
        values.append(sum(terms.values()))
        tick()
    if not optima.period:
        return Recurrent(values)
    later = recurrent(_tight(transfer, table, optima.period, packed.least.limit, room), room, tick)
    return later._replace(values=values + later.values)


def by_size(layers: LayerMap, room: Room, tick: Tick) -> Recurrent:
    """For sizes that are not negative. A polynomial is held as its value at x = 2^bits.

    A check at that point holds as polynomials too, if no coefficient can reach 2^(bits − 1).
    """
    absolute = layers.transfer(
        Counts(), lambda weights: Counts().pack([_norm(terms) for terms in weights])
    )
    bits = 16
    while True:
        found = recurrent(_at_power(layers, bits), room, tick)
        bounds = _bounds(absolute, len(found.values))
        if found.shortest is None:
            exact = sum(bound < 1 << bits - 1 for bound in bounds)
            return Recurrent([_digits(value, bits) for value in found.values[:exact]])
        of_tables = [_digits(c, bits) for c in found.of_tables]
        shortest = [_digits(c, bits) for c in found.shortest]
        last = len(of_tables) + len(shortest)
        largest = max(
            _error_bound(of_tables, bounds[: len(of_tables) + 1]),
            _error_bound(shortest, bounds[: last + 1]),
        )
        if largest < 1 << bits - 1:
            return Recurrent([_digits(v, bits) for v in found.values[:last]], of_tables, shortest)
        # Digits that were too narrow give too large a bound, so go by the bound on the tables.
        bits = max(3 * bits // 2, bounds[last].bit_length() + 8)


def recurrent(transfer: Transfer, room: Room, tick: Tick) -> Recurrent:
    """The tables' recurrence is guessed from a random combination of their entries."""
    table, values, combinations = transfer.start, [], []
    random = np.random.default_rng(0).integers(1 << 29, size=len(table)).astype(object)
    widest = max(len(step.sources) for layer in transfer.layers for step in layer.steps)
    next_guess = 2 * _SPARE
    while len(values) < 2 * MOST_ORDER + _SPARE * len(transfer.layers):
        combinations.append(int((table * random).sum()))
        room.check(2 * (widest + len(table)) * (combinations[-1].bit_length() // 7 + 40))
        table, answers = transfer.round(table)
        values += answers
        tick()
        if len(combinations) >= next_guess:
            next_guess += next_guess // 8 + 2
            of_tables = guess_recurrence(combinations, _SPARE)
            if of_tables is not None and holds_for_tables(transfer, of_tables):
                order, shortest = len(of_tables) * len(transfer.layers), guess_recurrence(values)
                if shortest is not None and holds_for_terms(values, shortest, order):
                    return Recurrent(values, of_tables, shortest)
    return Recurrent(values)


def holds_for_tables(transfer: Transfer, coefficients: Sequence[int]) -> bool:
    """Whether A^d x − c_1 A^(d−1) x − … − c_d x is 0, by Horner's rule."""
    table = transfer.start
    for coefficient in coefficients:
        table = transfer.round(table)[0] - coefficient * transfer.start
    return not table.any()


def holds_for_terms(values: Sequence[int], coefficients: Sequence[int], times: int) -> bool:
    ends = range(len(coefficients), len(coefficients) + times)
    return ends.stop <= len(values) and all(
        values[t] == next_term(ZZ, coefficients, values[:t]) for t in ends
    )


def _tight(transfer: Transfer, table: Array, period: int, infinity: int, room: Room) -> Transfer:
    """So many layers from this table on, with only the transitions that lead to an optimum."""
    ((layer, end),), start = transfer.layers, table["count"]
    steps: list[Transitions] = []
    ends = {}
    for _ in range(period):
        totals = table["size"] + end["size"]
        finite = (table["size"] != infinity) & (end["size"] != infinity)
        is_least = finite & (totals == totals[finite].min(initial=infinity))
        ends[len(steps)] = np.where(is_least, end["count"], 0)
        for step in layer:
            before, table = table["size"][step.sources], step.apply(transfer.packed, table)
            attains = before + step.weights["size"][step.kinds] == table["size"][step.targets]
            tight = step.where(attains & (before != infinity))
            steps.append(tight._replace(weights=step.weights["count"]))
            room.take(len(tight.sources) * PAIR_BYTES)
    steps, kept = useful_part(steps, {at: counts != 0 for at, counts in ends.items()})
    layers = [TransferLayer(steps[at : at + len(layer)], ends[at][kept[at]]) for at in ends]
    return Transfer(Counts(), start[kept[0]], layers)


def _at_power(layers: LayerMap, bits: int) -> Transfer:
    """At x = 2^bits."""

    def value(terms: Terms) -> int:
        return sum(count << bits * size for size, count in terms.items())

    return layers.transfer(Counts(), lambda weights: Counts().pack(list(map(value, weights))))


def _digits(value: int, bits: int) -> Terms:
    """The polynomial with this value at 2^bits, whose coefficients are nearest to 0."""
    terms, half = {}, 1 << bits - 1
    for size in range(value.bit_length() // bits + 2):
        value, digit = (value + half) >> bits, ((value + half) & 2 * half - 1) - half
        if digit:
            terms[size] = digit
    return terms


def _norm(terms: Terms) -> int:
    return sum(map(abs, terms.values()))


def _bounds(absolute: Transfer, count: int) -> list[int]:
    """For each t, a bound on the coefficients in all tables and answers up to then."""
    table, bounds = absolute.start, []
    for _ in range(count):
        entries = table.max(initial=0)
        table, (answer,) = absolute.round(table)
        bounds.append(max(entries, answer))
    return list(accumulate(bounds, max))


def _error_bound(coefficients: Sequence[Terms], bounds: Sequence[int]) -> int:
    """A bound on the coefficients of the amount by which a recurrence fails at the last t."""
    return next_term(ZZ, [1, *map(_norm, coefficients)], bounds)
