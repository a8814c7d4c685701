"""Unite the partitions of pairs whose labels fit, and drop those that cannot be completed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....algebra.support.jit import kernel
from ...plan.plan import FORGOTTEN, ROLE, SHARED, VERTEX
from ..base import Array
from ..hashing import number_long_keys
from .components import remove, unite
from .layout import (
    BIT,
    DIGIT,
    INSIDE,
    LABELS,
    LEFT_SATURATED,
    OPEN,
    RIGHT_SATURATED,
    SATURATED,
    SATURATES,
    SLOTS,
    TRANSITIONS,
    WORD,
    KeyLayout,
)

CHUNK = 512
"""So many pairs go through each loop together, and stay in the first cache."""
_LEFT_LABELS, _CYCLES, _FINISHING, _LEAVING, _COUNTER, _SPARE = range(6)
"""The rows of `rest`, the workspace after the keys' words. Each has a cell for each pair."""


class StepSides(NamedTuple):
    """A step's vertices, and which bit of their roles stands for each of its two tables."""

    members: Array
    left: int
    right: int
    leaves: int
    """The bits of the tables that are leaves. A vertex that is saturated there has yet to leave."""
    is_root: bool


def workspace(layout: KeyLayout) -> Array:
    """Rows for the left and the right keys' words, and for all else that a pair needs."""
    # The rows' distance is no power of two, which would crowd a few sets of the cache.
    return np.zeros((2 * len(layout.words) + _SPARE + 2, CHUNK + 24), np.int64)


@kernel
def refine(
    step: StepSides,
    layout: KeyLayout,
    tables: tuple,
    pairs: Array,
    count: int,
    result: tuple,
    work: Array,
) -> tuple[int, int]:
    """Keep the pairs whose partitions fit, and number their keys. Return how many of each.

    `tables` has the left keys, the right keys, and each partial product's right row. `result` has
    the keys so far, their number and their index. A pair comes as (left row, partial product,
    labels), and leaves as (left row, partial product, row of its key, components that it finishes).
    """
    (keys, found, index), width, kept = result, len(layout.words), 0
    partitions, others, rest = work[:width], work[width : 2 * width], work[2 * width :]
    for begin in range(0, count, CHUNK):
        size = min(CHUNK, count - begin)
        _gather(layout, tables, pairs[0, begin : begin + size], pairs[1, begin:], work)
        for w in range(width):
            linked, words = 0, others[w]
            for at in range(size):
                linked |= words[at]
            for slot in range(len(layout.fields)):
                field = linked >> layout.fields[slot, BIT] & (1 << layout.bits) - 1
                if layout.fields[slot, WORD] == w and field:
                    unite(layout, partitions, slot, words[:size], rest[_CYCLES], rest[_SPARE:])
        for member in range(len(step.members)):
            role = step.members[member, ROLE]
            if role & FORGOTTEN or role & SHARED == SHARED or role & step.leaves:
                _remove_vertex(step, member, layout, size, work)
        size = _survivors(step, layout, pairs, begin, size, kept, work)
        rows = pairs[2, kept : kept + size]
        found = number_long_keys(partitions, rows, keys, found, index, rest)
        kept += size
    return kept, found


@kernel
def _gather(layout: KeyLayout, tables: tuple, rows: Array, partials: Array, work: Array) -> None:
    """Copy the pairs' keys into the workspace, and add up their counters."""
    (left, right, right_rows), size, width = tables, len(rows), len(layout.words)
    partitions, others, rest = work[:width], work[width : 2 * width], work[2 * width :]
    partners = rest[_SPARE]
    for at in range(size):
        partners[at] = right_rows[np.uint64(partials[at])]
    for w in range(len(partitions)):
        word, other, slots = partitions[w], others[w], layout.words[w, SLOTS]
        for at in range(size):
            word[at] = left[np.uint64(rows[at]), w] ^ slots
            other[at] = right[np.uint64(partners[at]), w]
    word, other, labels, counters = partitions[0], others[0], rest[_LEFT_LABELS], rest[_COUNTER]
    cycles, finishing = rest[_CYCLES], rest[_FINISHING]
    shift, digit = layout.label_bits, (1 << layout.counter_bits) - 1
    for at in range(size):
        labels[at] = word[at]
        counters[at] = (word[at] >> shift & digit) + (other[at] >> shift & digit)
    for at in range(size):
        cycles[at] = finishing[at] = 0


@kernel
def _remove_vertex(step: StepSides, member: int, layout: KeyLayout, size: int, work: Array) -> None:
    """Remove a vertex of the subgraph from the partitions where it saturates or is forgotten."""
    vertex, role = step.members[member, VERTEX], step.members[member, ROLE]
    kind = layout.kind_of[vertex]
    if not role & FORGOTTEN and not layout.kinds[kind, SATURATES]:
        return
    wanted = INSIDE if role & FORGOTTEN else SATURATED
    veto = 0 if step.left & step.leaves else LEFT_SATURATED
    veto |= 0 if step.right & step.leaves else RIGHT_SATURATED
    labels, digit = layout.kinds[kind, LABELS], layout.kinds[kind, DIGIT]
    per_left, per_right = (labels + 1) * (role & step.left > 0), role & step.right > 0
    first = layout.kinds[kind, TRANSITIONS] + labels * (labels + 2 - per_left - per_right)
    width, shift, transitions = len(layout.words), layout.shifts[vertex], layout.transitions
    partitions, right_labels, rest = work[:width], work[width], work[2 * width :]
    left_labels, leaving, finishing = rest[_LEFT_LABELS], rest[_LEAVING], rest[_FINISHING]
    anyone = 0
    if (labels + 1) ** 2 < 64:  # Then the transitions fit a word, and the loop becomes vector code.
        square, start = 0, layout.kinds[kind, TRANSITIONS]
        for cell in range((labels + 1) ** 2):
            square |= np.int64(transitions[start + cell] & (wanted | veto) == wanted) << cell
        for at in range(size):
            a, b = left_labels[at] >> shift & digit, right_labels[at] >> shift & digit
            leaving[at] = square >> (first - start + a * per_left + b * per_right & 63) & 1
            anyone |= leaving[at]
    else:
        for at in range(size):
            a, b = left_labels[at] >> shift & digit, right_labels[at] >> shift & digit
            transition = transitions[np.uint64(first + a * per_left + b * per_right)]
            leaving[at] = transition & (wanted | veto) == wanted
            anyone |= leaving[at]
    if anyone and layout.slots[vertex] >= 0:
        remove(layout, partitions, layout.slots[vertex], leaving[:size], finishing, rest[_SPARE:])
    elif anyone:
        for at in range(size):
            finishing[at] += leaving[at]


@kernel
def _survivors(
    step: StepSides, layout: KeyLayout, pairs: Array, begin: int, size: int, kept: int, work: Array
) -> int:
    """Finish the keys of the pairs that can be completed, and move those to `kept`. Count them."""
    partitions, rest = work[: len(layout.words)], work[2 * len(layout.words) :]
    cycles, finishing, counters = rest[_CYCLES], rest[_FINISHING], rest[_COUNTER]
    labels, places, after = pairs[2, begin:], rest[_SPARE], layout.after
    for at in range(size):
        counters[at] = after[np.uint64(counters[at] + finishing[at])]
    if step.is_root:
        for at in range(size):
            counters[at] = 0 if counters[at] >= 0 and layout.allowed[counters[at]] else -1
    elif layout.full >= 0:
        _prune_open(step.members, layout, size, labels, counters, places)

    count, fields = 0, -1 << layout.label_bits + layout.counter_bits
    word, shift, acyclic = partitions[0], layout.label_bits, layout.acyclic
    for at in range(size):
        word[at] = word[at] & fields | counters[at] << shift | labels[at]
    for at in range(size):
        places[np.uint64(count)] = at
        count += (counters[at] >= 0) & (not cycles[at] & acyclic)
    for w in range(len(partitions)):
        word, slots = partitions[w], layout.words[w, SLOTS]
        for at in range(count):
            word[at] = word[np.uint64(places[at])] ^ slots
    rows, partials = pairs[0, begin:], pairs[1, begin:]
    new_rows, new_partials, finished = pairs[0, kept:], pairs[1, kept:], pairs[3, kept:]
    for at in range(count):
        old = np.uint64(places[at])
        new_rows[at], new_partials[at], finished[at] = rows[old], partials[old], finishing[old]
    return count


@kernel
def _prune_open(
    members: Array, layout: KeyLayout, size: int, labels: Array, counters: Array, places: Array
) -> None:
    """Drop each pair that has an open vertex, but may finish no further component."""
    count = 0
    for at in range(size):
        places[np.uint64(count)] = at
        count += counters[at] == layout.full
    for member in range(len(members)):
        if not count or members[member, ROLE] & FORGOTTEN:
            continue
        vertex, suspects, count = members[member, VERTEX], count, 0
        kind, shift = layout.kinds[layout.kind_of[vertex]], layout.shifts[vertex]
        alone = kind[TRANSITIONS] + kind[LABELS] * (kind[LABELS] + 1)
        for place in range(suspects):
            at = np.uint64(places[place])
            is_open = layout.transitions[alone + (labels[at] >> shift & kind[DIGIT])] & OPEN > 0
            counters[at], places[np.uint64(count)] = -1 if is_open else layout.full, at
            count += not is_open
