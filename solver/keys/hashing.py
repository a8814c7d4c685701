"""Hash tables of keys, for use inside kernels.

The keys lie in an array, and new ones are appended. An *index* is an open-addressed table of
their rows, with -1 in its free cells. `number_keys` appends a key before it looks it up.
So it is always found, and no branch depends on whether it is new.
"""

from __future__ import annotations

import numpy as np

from ...algebra.support.jit import kernel
from .base import Array

GOLDEN, _SECOND_ROUND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
HASH_BITS = 36
_ONE = np.uint64(1)
_CACHED_KEYS = 4096


def hash_buckets(keys: Array, count: int) -> Array:
    """A number below `count` for each key, by a hash."""
    buckets = keys.view(np.uint64) * GOLDEN
    buckets >>= 32  # In place, as new arrays of this length take longer than the arithmetic.
    buckets *= count
    buckets >>= 32
    return buckets


@kernel
def _mix(key: int) -> np.uint64:
    mixed = np.uint64(key) * GOLDEN
    return mixed ^ mixed >> np.uint64(32)


@kernel
def hash_key(key: int) -> np.uint64:
    return _mix(key) * _SECOND_ROUND >> np.uint64(64 - HASH_BITS)


@kernel
def locate(keys: Array, index: Array, key: int) -> np.uint64:
    """The cell of the index that points at this key, or else the free cell where it belongs."""
    mask = np.uint64(len(index) - 1)
    cell = hash_key(key) & mask
    while index[cell] >= 0 and keys[np.uint32(index[cell])] != key:
        cell = (cell + _ONE) & mask
    return cell


@kernel
def empty_index(least_cells: int) -> Array:
    """An index with at least so many cells. Their number is a power of two.

    Outside kernels, call its plain form: numpy gets the system's large pages, and numba does not.
    """
    cells = 4
    while cells < least_cells:
        cells *= 2
    return np.full(cells, -1, np.int32)


@kernel
def fill_index(keys: Array, index: Array) -> None:
    """Enter these distinct keys into an empty index."""
    for row in range(len(keys)):
        index[locate(keys, index, keys[row])] = row


@kernel
def number_keys(wanted: Array, keys: Array, found: int, index: Array) -> int:
    """Replace each wanted key by its row in keys[:found], which grows. Return the new length."""
    mask, end = np.uint64(len(index) - 1), np.uint32(found)
    for at in range(len(wanted)):
        key = keys[end] = wanted[at]
        cell = hash_key(key) & mask
        row = min(np.uint32(index[cell]), end)
        while keys[row] != key:
            cell = (cell + _ONE) & mask
            row = min(np.uint32(index[cell]), end)
        index[cell] = wanted[at] = row
        end = np.uint32(end + np.uint32(row == end))
    return int(end)


@kernel
def _first_cells(wanted: Array, cells: Array, index: Array) -> None:
    """Where the search for each column of `wanted` begins."""
    mask = np.uint64(len(index) - 1)
    for w in range(len(wanted)):
        word = wanted[w]
        for at in range(len(cells)):
            cells[at] = np.int64(_mix((cells[at] if w else 0) ^ word[at]))
    for at in range(len(cells)):
        cells[at] = np.uint64(cells[at]) * _SECOND_ROUND >> np.uint64(64 - HASH_BITS) & mask


@kernel
def fill_long_index(keys: Array, index: Array) -> None:
    """`fill_index` for keys of several words, one in each row."""
    mask, cells = np.uint64(len(index) - 1), np.empty(len(keys), np.int64)
    _first_cells(keys.T, cells, index)
    for row in range(len(keys)):
        cell = np.uint64(cells[row])
        while index[cell] >= 0:
            cell = (cell + _ONE) & mask
        index[cell] = row


@kernel
def number_long_keys(
    wanted: Array, rows: Array, keys: Array, found: int, index: Array, spare: Array
) -> int:
    """`number_keys` for keys of several words. Column c of `wanted` gets its row in rows[c].

    In each round, every column that is still waiting takes the row in its cell, or a new row if
    the cell is free. Those that find another key there move on a cell. No branch depends on a key,
    and the cache misses of a round overlap. `spare` has four rows, as long as `rows`.
    """
    cells, waiting, sources, differences = spare[0], spare[1], spare[2], spare[3]
    count, mask, end = len(rows), len(index) - 1, np.uint32(found)
    _first_cells(wanted, cells[:count], index)
    for at in range(count):
        waiting[at] = at
    while count:
        if found > _CACHED_KEYS:  # This loop only prefetches.
            for at in range(count):
                sources[at] = index[np.uint64(cells[at])]
        begin = end
        for at in range(count):
            cell, column = np.uint64(cells[at]), np.uint64(waiting[at])
            index[cell] = rows[column] = row = min(np.uint32(index[cell]), end)
            sources[np.uint32(end - begin)] = column
            end = np.uint32(end + np.uint32(row == end))
        for w in range(len(wanted)):
            for row in range(begin, end):
                keys[row, w] = wanted[w, np.uint64(sources[np.uint32(row - begin)])]
            for at in range(count):
                column = np.uint64(waiting[at])
                difference = keys[np.uint64(rows[column]), w] ^ wanted[w, column]
                differences[at] = difference | (differences[at] if w else 0)
        left = np.uint64(0)
        for at in range(count):
            waiting[left], cells[left] = waiting[at], cells[at] + 1 & mask
            left += np.uint64(differences[at] != 0)
        count = np.int64(left)
    return int(end)
