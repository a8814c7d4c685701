"""The tuned Yates algorithm, on uint32 residues modulo a number below 2^31.

Neighbouring axes are fused into one program, so that the table crosses the cache only two or three
times. The kernels release the GIL and share no state. Importing this module loads numba.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError
from ..primes import WORD
from ..support.arrays import broadcast_shape
from . import residue_kernels as kernels
from .circuits import LinearCircuit, Program, bilinear, kronecker, residue_circuit
from .lanes import CACHE_LINE
from .sweeps import Sweep, last_run

_Programs = tuple[tuple[Program, int] | None, ...]
"""For each axis that is mapped, its program and the place of its first constant."""


def yates_residues(
    values: np.ndarray, matrices: Sequence[Any], modulus: int, overwrite: bool = False
) -> np.ndarray:
    """As `yates`, for residues in 0..modulus−1 and integer matrices, on the leading axes.

    With `overwrite`, the input may be destroyed, and square matrices then need no second table.

    >>> yates_residues(np.array([[1, 2], [3, 4]], np.uint32), [[[1, 0], [1, 1]]] * 2, 7).tolist()
    [[1, 3], [4, 3]]
    """
    circuits: dict[int, LinearCircuit | None] = {id(None): None}
    matrices = list(matrices)  # While they are all alive, their ids are distinct.
    for matrix in matrices:
        if id(matrix) not in circuits:
            rows = [[int(entry) % modulus for entry in row] for row in matrix]
            if len({len(row) for row in rows}) != 1 or not rows[0]:
                raise InputError("a matrix needs rows of one length, and at least one entry")
            circuits[id(matrix)] = residue_circuit(rows, modulus)
    return run_on_residues(values, [circuits[id(m)] for m in matrices], modulus, overwrite)


def multiply_residues(
    a: np.ndarray, b: np.ndarray, modulus: int, out: np.ndarray | None = None
) -> np.ndarray:
    """Return a·b modulo the modulus, with broadcasting. A contiguous `out` may be a or b."""
    _check_modulus(modulus)
    shape = broadcast_shape(a, b)
    if out is None:
        out = np.empty(shape, np.uint32)
    elif out.shape != shape or out.dtype != np.uint32 or not out.flags.carray:
        raise InputError(f"`out` must be a writable, contiguous uint32 array of shape {shape}")
    full = (x if x.shape == shape else np.broadcast_to(x, shape) for x in (a, b))
    left, right = (_contiguous(x).ravel() for x in full)
    kernels.multiply(left, right, out.ravel(), int(modulus))
    return out


def run_on_residues(
    values: np.ndarray,
    circuits: Sequence[LinearCircuit | None],
    modulus: int,
    overwrite: bool = False,
) -> np.ndarray:
    """Run a circuit along each leading axis. The result is new unless `overwrite` is set."""
    _check_modulus(modulus)
    _check_shape(values, circuits)
    table = _contiguous(values)
    owned = overwrite or not np.may_share_memory(table, values)
    result = _swept(table, circuits, modulus, table if owned else None)
    return result.copy() if result is table and not owned else result


def convolve_residues(
    f: np.ndarray, g: np.ndarray, sides: Sequence[Sequence[LinearCircuit]], modulus: int
) -> np.ndarray:
    """Return out(left(f) · right(g)), for tables of one shape that is not empty.

    The sides left, right and out have a circuit for each leading axis, and out restores the shape.
    On the last axes, one pass does all three and the product.
    """
    left, right, out = sides
    programs, constants = _split([*left, *right, *out], modulus)
    start, sweep = _plan_product(f.shape, programs)
    f, g = _contiguous(f), _contiguous(g)
    f_hat = _swept(f, left[:start], modulus, None)
    # malloc gives pages back once twice its largest block is free, and fresh pages cost as much as
    # a pass. Untouched slack makes this block the largest by enough to keep both for the next join.
    scratch = np.empty(f_hat.size + 2 * sweep.tile_size, np.uint32)[: f_hat.size]
    g_hat = _swept(g, right[:start], modulus, scratch)
    product = _run(sweep, f_hat, g_hat, f_hat if start else None, constants, modulus)
    del scratch, g_hat
    return _swept(product.reshape(f_hat.shape), out[:start], modulus, product)


def _swept(
    table: np.ndarray,
    circuits: Sequence[LinearCircuit | None],
    modulus: int,
    spare: np.ndarray | None,
) -> np.ndarray:
    """Run the circuits, if any, on a contiguous table. `spare` is free to be overwritten."""
    shape = [
        len(c.program.outputs) if c else n for c, n in zip(circuits, table.shape, strict=False)
    ]
    shape += table.shape[len(shape) :]
    if not table.size:
        return np.zeros(shape, np.uint32)
    if not any(circuits):
        return table
    programs, constants = _split(circuits, modulus)
    for sweep in _plan(table.shape, programs):
        table = spare = _run(sweep, table, table, spare, constants, modulus)
    return table.reshape(shape)


def _check_shape(values: np.ndarray, circuits: Sequence[LinearCircuit | None]) -> None:
    if values.dtype != np.uint32 or len(circuits) > values.ndim:
        raise InputError(f"expected a uint32 array with at least {len(circuits)} axes")
    for axis, (circuit, length) in enumerate(zip(circuits, values.shape, strict=False)):
        if circuit and (takes := circuit.program.inputs) != length:
            raise InputError(f"axis {axis} has length {length}, but its map takes {takes}")


def _split(circuits: Sequence[LinearCircuit | None], modulus: int) -> tuple[_Programs, np.ndarray]:
    """Separate the programs, by which plans are cached, from the constants and Shoup's ratios."""
    programs, constants = [], []
    for circuit in circuits:
        programs.append(circuit and (circuit.program, len(constants)))
        constants.extend(circuit.constants if circuit else ())
    plain = np.array(constants, np.int64)
    return tuple(programs), np.stack([plain, (plain << 32) // modulus], axis=1)


def _run(
    sweep: Sweep,
    first: np.ndarray,
    second: np.ndarray,
    spare: np.ndarray | None,
    constants: np.ndarray,
    modulus: int,
) -> np.ndarray:
    """Return the flat result, which lies in `spare` if that has its size."""
    outer, inner, tile_size, instructions, outputs = sweep
    size = outer * len(outputs) * inner
    target = np.empty(size, np.uint32) if spare is None or spare.size != size else spare.ravel()
    work = _aligned(tile_size), instructions, outputs, constants
    kernels.sweep(first.ravel(), second.ravel(), target, outer, inner, *work, int(modulus))
    return target


def _check_modulus(modulus: int) -> None:
    if not 2 <= modulus < WORD:
        raise InputError(f"the kernel needs a modulus from 2 to 2^31 - 1; got {modulus}")


def _contiguous(values: np.ndarray) -> np.ndarray:
    # Read-only arrays are copied too: numba would compile the kernel again for them.
    return np.require(values, np.uint32, ["C", "A", "W", "E"])


def _aligned(size: int) -> np.ndarray:
    """Return an array that starts on a cache line, so that no vector straddles two."""
    buffer = np.empty(size + CACHE_LINE, np.uint32)
    return buffer[-buffer.ctypes.data // 4 % CACHE_LINE :][:size]


@lru_cache(maxsize=256)
def _plan(shape: tuple[int, ...], programs: _Programs) -> list[Sweep]:
    """Cut the axes into runs that fit a tile, from the last axis to the first."""
    axes = _renumbered(programs, shape)
    new_shape = [len(axis.outputs) for axis in axes]
    heights = list(map(max, shape, new_shape))
    sweeps, left = [], len(shape)
    while any(programs[:left]):
        mapped = [any(programs[axis : axis + 1]) for axis in range(left)]
        run = last_run([*shape[:left], *new_shape[left:]], heights, mapped)
        outer, inner = prod(shape[: run.start]), prod(new_shape[run.stop :])
        sweeps.append(Sweep.of(kronecker(axes[run.start : run.stop]), outer, inner))
        left = run.start
    return sweeps


@lru_cache(maxsize=256)
def _plan_product(shape: tuple[int, ...], programs: _Programs) -> tuple[int, Sweep]:
    """The pass that multiplies, and the first axis that it takes."""
    count = len(programs) // 3
    sides = [_renumbered(programs[i * count : (i + 1) * count], shape) for i in range(3)]
    ranks = [len(axis.outputs) for axis in sides[0]]
    mapped = [axis < count for axis in range(len(shape))]
    run = last_run(shape, list(map(max, shape, ranks)), mapped)
    program = bilinear(*(axes[run.start : run.stop] for axes in sides))
    return run.start, Sweep.of(program, prod(ranks[: run.start]), prod(shape[run.stop :]), 2)


def _renumbered(programs: _Programs, shape: Sequence[int]) -> list[Program]:
    """A program for every axis, with its constants numbered in the list of all constants."""
    axes = [Program(n, n, np.empty((0, 5), np.int32), range(n)) for n in shape]
    for axis, entry in enumerate(programs):
        if entry:
            program, first_constant = entry
            shift = np.array([0, 0, 0, 0, first_constant], np.int32)
            axes[axis] = replace(program, gates=program.gates + shift)
    return axes
