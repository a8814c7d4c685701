"""The compiled loops over residues. A row holds one lane for each prime, in Montgomery form."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..kernels.lanes import pointer
from ..kernels.prime_lanes import (
    GROUP,
    add_group,
    add_product_group,
    add_product_two_groups,
    add_two_groups,
)
from ..support.jit import kernel

Array = np.ndarray

PRIME, INVERSE, ONE = range(3)
SIZE_WORDS = 2  # A term is an int64 size and then its lanes.
_UNSEEN, _IS_ONE, _IS_OTHER = range(3)


@kernel
def _classify(rows: Array, row: int, skip: int, moduli: Array) -> int:
    """Say whether a row is 1. Most right factors are, and then an addition is enough."""
    if rows[row, skip] != moduli[ONE, 0]:
        return _IS_OTHER
    difference = np.uint32(0)
    for lane in range(moduli.shape[1]):
        difference |= rows[np.uint64(row), np.uint64(skip + lane)] ^ moduli[ONE, np.uint64(lane)]
    return _IS_OTHER if difference else _IS_ONE


@kernel
def _add_row(sums: Any, to: int, f: Any, x: int, primes: Any, lanes: int) -> None:
    lane = lanes & GROUP
    if lane:
        add_group((sums, to, f, x, primes, 0))
    while lane < lanes:
        add_two_groups((sums, to + lane, f, x + lane, primes, lane))
        lane += 2 * GROUP


@kernel
def _add_product_row(
    sums: Any, to: int, f: Any, x: int, g: Any, y: int, primes: Any, lanes: int
) -> None:
    lane = lanes & GROUP
    if lane:
        add_product_group((sums, to, f, x, g, y, primes, 0, lanes))
    while lane < lanes:
        add_product_two_groups((sums, to + lane, f, x + lane, g, y + lane, primes, lane, lanes))
        lane += 2 * GROUP


@kernel
def add_products(
    out: Array, o: Array, a: Array, i: Array, b: Array, j: Array, moduli: Array
) -> None:
    lanes = moduli.shape[1]
    seen = np.zeros(len(b), np.uint8)
    sums, f, g, primes = pointer(out), pointer(a), pointer(b), pointer(moduli)
    for t in range(len(o)):
        row = np.uint64(j[t])
        if seen[row] == _UNSEEN:
            seen[row] = _classify(b, j[t], np.int64(0), moduli)
        if seen[row] == _IS_ONE:
            _add_row(sums, o[t] * lanes, f, i[t] * lanes, primes, lanes)
        else:
            _add_product_row(sums, o[t] * lanes, f, i[t] * lanes, g, j[t] * lanes, primes, lanes)


@kernel
def add_leading_products(
    out: Array,
    o: Array,
    a: Array,
    i: Array,
    b: Array,
    j: Array,
    extra: Array,
    moduli: Array,
    best: int,
    absent: int,
) -> None:
    """As add_products, where `best` rows make an entry: its terms, by ascending size.

    The size of product t is increased by extra[t].
    """
    lanes = moduli.shape[1]
    width = SIZE_WORDS + lanes
    seen = np.zeros(len(b), np.uint8)
    sums, f, g, primes = pointer(out), pointer(a), pointer(b), pointer(moduli)
    out_sizes, a_sizes, b_sizes = out.view(np.int64), a.view(np.int64), b.view(np.int64)
    for t in range(len(o)):
        last = o[t] * best + best - 1
        for x in range(i[t] * best, i[t] * best + best):
            for y in range(j[t] * best, j[t] * best + best):
                size = a_sizes[x, 0] + b_sizes[y, 0] + extra[t]
                if max(a_sizes[x, 0], b_sizes[y, 0]) == absent or size > out_sizes[last, 0]:
                    break
                term = o[t] * best
                while out_sizes[term, 0] < size:
                    term += 1
                if out_sizes[term, 0] > size:
                    for later in range(last, term, -1):
                        for word in range(width):
                            out[later, word] = out[later - 1, word]
                    for word in range(width):
                        out[term, word] = 0
                    out_sizes[term, 0] = size
                to = term * width + SIZE_WORDS
                p, q = x * width + SIZE_WORDS, y * width + SIZE_WORDS
                if seen[y] == _UNSEEN:
                    seen[y] = _classify(b, y, np.int64(SIZE_WORDS), moduli)
                if seen[y] == _IS_ONE:
                    _add_row(sums, to, f, p, primes, lanes)
                else:
                    _add_product_row(sums, to, f, p, g, q, primes, lanes)
