"""The compiled loops behind residues.py. All arrays of residues are flat and contiguous."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.jit import kernel
from . import lanes
from .circuits import ADD, ADD_MULTIPLE, MULTIPLE, PRODUCT, SUBTRACT, ZERO
from .lanes import BLOCK, LANES, pointer
from .sweeps import LOAD, STORE


@kernel
def sweep(
    first_array: np.ndarray,
    second_array: np.ndarray,
    target_array: np.ndarray,
    outer: int,
    inner: int,
    tile_array: np.ndarray,
    instructions: np.ndarray,
    output_array: np.ndarray,
    constants: np.ndarray,
    modulus: int,
) -> None:
    """Run a `Sweep` on one or two sources of one size, into the target, which may be either."""
    first, second, target = pointer(first_array), pointer(second_array), pointer(target_array)
    tile, outputs = pointer(tile_array), pointer(output_array)
    height, new_height = len(first_array) // (outer * inner), len(output_array)
    reduction = _reduction(modulus)
    across = inner == 1
    lines = outer if across else inner
    # Distances between neighbouring lines, in the sources and in the target.
    gap, new_gap = (height, new_height) if across else (1, 1)
    pace, new_pace = LANES * gap // len(instructions) + 1, LANES * new_gap // len(instructions) + 1
    for slab in range(1 if across else outer):
        for line in range(0, lines, LANES):
            width = min(LANES, lines - line)
            start = slab * height * inner + line * gap
            new_start = slab * new_height * inner + line * new_gap
            looks_ahead = across and line + 2 * LANES <= lines
            for i in range(len(instructions)):
                if looks_ahead:  # The next tile's lines are one stretch, to fetch bit by bit.
                    lanes.prefetch_pair((first, start + LANES * gap + i * pace))
                    lanes.prefetch_pair((second, start + LANES * gap + i * pace))
                    lanes.prefetch_pair((target, new_start + LANES * new_gap + i * new_pace))
                kind, to, a, b = (
                    instructions[i, 0],
                    instructions[i, 1],
                    instructions[i, 2],
                    instructions[i, 3],
                )
                c, operands = instructions[i, 4], (tile, to, tile, a, tile, b)
                if kind == ADD:
                    lanes.add((*operands, modulus))
                elif kind == SUBTRACT:
                    lanes.subtract((*operands, modulus))
                elif kind == ADD_MULTIPLE:
                    lanes.add_multiple((*operands, constants[c, 0], constants[c, 1], modulus))
                elif kind == MULTIPLE:
                    lanes.multiple((*operands, constants[c, 0], constants[c, 1], modulus))
                elif kind == PRODUCT:
                    lanes.multiply((*operands, *reduction))
                elif kind == ZERO:
                    lanes.zero(operands)
                elif kind == STORE and across:
                    _store_across(target, new_start + a, new_gap, width, tile, outputs, a, b)
                elif kind == STORE:
                    lanes.copy((target, new_start + a * inner, tile, to, width))
                    lanes.prefetch_row((target, new_start + b * inner + c))
                else:
                    source = first if kind == LOAD else second
                    if across:
                        _load_across(tile, to, source, start + a, gap, width, b)
                    else:
                        lanes.copy((tile, to, source, start + a * inner, width))
                        lanes.prefetch_row((source, start + b * inner + c))


@kernel
def _load_across(
    tile: Any, to: int, source: Any, start: int, gap: int, width: int, rows: int
) -> None:
    if width >= BLOCK and rows >= BLOCK:
        for i in range(0, width, BLOCK):
            for j in range(0, rows, BLOCK):
                lane, row = min(i, width - BLOCK), min(j, rows - BLOCK)  # The last ones overlap.
                corner = start + lane * gap + row
                lanes.load_square((tile, to + row * LANES + lane, source, corner, gap))
    else:
        for row in range(rows):
            for lane in range(width):
                tile[to + row * LANES + lane] = source[start + row + lane * gap]


@kernel
def _store_across(
    target: Any, start: int, gap: int, width: int, tile: Any, outputs: Any, first: int, rows: int
) -> None:
    if width >= BLOCK and rows >= BLOCK:
        for i in range(0, width, BLOCK):
            for j in range(0, rows, BLOCK):
                lane, row = min(i, width - BLOCK), min(j, rows - BLOCK)
                corner = start + lane * gap + row
                lanes.store_square((target, corner, gap, tile, outputs, first + row, lane))
    else:
        for row in range(rows):
            for lane in range(width):
                target[start + row + lane * gap] = tile[outputs[first + row] + lane]


@kernel
def _reduction(modulus: int) -> tuple[int, int, int, int]:
    """The constants of `lanes.multiply`."""
    carry = (1 << 32) % modulus
    return carry, (carry << 32) // modulus, (1 << 32) // modulus, modulus


@kernel
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, modulus: int) -> None:
    """Set out = left · right, entry by entry. `out` may be either of them."""
    reduction, whole = _reduction(modulus), len(out) - len(out) % LANES
    target, a, b = pointer(out), pointer(left), pointer(right)
    for at in range(0, whole, LANES):
        lanes.multiply((target, at, a, at, b, at, *reduction))
    for at in range(whole, len(out)):
        out[at] = np.int64(left[at]) * np.int64(right[at]) % modulus
