"""Plan the passes over a table: which axes each takes, and when it moves each row.

A pass works on LANES lines at a time, in a tile that has a row for each register. So every gate is
a few vector instructions in cache. A row is loaded just before its first gate, which lets the
arithmetic hide the wait for memory. Stores come last, since the target may be a source.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from .circuits import PRODUCT, Program
from .lanes import BLOCK, LANES

TILE_ROWS = 2200  # A table's part of a tile with this many rows is about a second-level cache.
AHEAD = 16  # The hardware does not prefetch long strides, so rows are fetched this far ahead.

STORE, LOAD, LOAD_SECOND = range(PRODUCT + 1, PRODUCT + 4)
"""More kinds of gate. (kind, register, a, b, c) moves the table's row a, and prefetches row b from
c lanes further on. If lines lie end to end, it transposes b rows instead, from row a on."""


class Sweep(NamedTuple):
    """One pass over tables seen as (outer, some axes, inner). Registers are offsets in the tile."""

    outer: int
    inner: int
    tile_size: int
    instructions: np.ndarray
    outputs: np.ndarray

    @classmethod
    def of(cls, program: Program, outer: int, inner: int, sources: int = 1) -> Sweep:
        outputs = np.array(program.outputs, np.int64)
        first_use, moves = _first_use(program), []
        for source, registers in enumerate(np.arange(program.inputs).reshape(sources, -1)):
            in_order = np.minimum.accumulate(first_use[registers][::-1])[::-1]
            moves.append(_moves(LOAD + source, registers, in_order, inner))
        moves.append(_moves(STORE, outputs, np.full(len(outputs), len(program.gates)), inner))

        gates = program.gates * np.array([1, LANES, LANES, LANES, 1], np.uint32)
        times, steps = map(np.concatenate, zip(*moves, strict=True))
        instructions = np.insert(gates.astype(np.uint32), times, steps, axis=0)
        return cls(outer, inner, program.registers * LANES, instructions, outputs * LANES)


def last_run(shape: Sequence[int], heights: Sequence[int], mapped: Sequence[bool]) -> range:
    """The last run of axes that fits a tile. Each axis takes up to its height in registers."""
    start = max(axis for axis, is_mapped in enumerate(mapped) if is_mapped)
    # Rows shorter than a vector waste lanes: take them into the tile, and go across instead.
    is_short = prod(shape[start + 1 :]) < min(LANES, prod(shape[:start]))
    stop = len(shape) if is_short and len(mapped) == len(shape) else start + 1
    across = prod(shape[stop:]) == 1
    while any(mapped[:start]) and prod(heights[start - 1 : stop]) <= TILE_ROWS:
        if across and prod(shape[: start - 1]) < min(LANES, prod(shape[start:])):
            break
        start -= 1
    return range(start, stop)


def _first_use(program: Program) -> np.ndarray:
    """For each register, the first gate that names it."""
    count = len(program.gates)
    first = np.full(program.registers, count)
    for registers in program.gates[:, 1:4].T:
        np.minimum.at(first, registers, np.arange(count))
    return first


def _moves(
    kind: int, registers: np.ndarray, times: np.ndarray, inner: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return when each load or store runs, and its gate. The rows' times must be ascending."""
    height = len(registers)
    if inner == 1:
        rows = np.arange(max(height // BLOCK, 1)) * BLOCK
        b, c = np.diff(rows, append=height), 0
    else:
        rows = np.arange(height)
        b, c = (rows + AHEAD) % height, (rows + AHEAD) // height * LANES
    columns = np.broadcast_arrays(kind, registers[rows] * LANES, rows, b, c)
    return times[rows], np.stack(columns, axis=1)
