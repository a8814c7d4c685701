"""Yates' algorithm: a Kronecker product of small linear maps, applied one axis at a time."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.circuits import (
    ADD,
    ADD_MULTIPLE,
    MULTIPLE,
    OTHER,
    SUBTRACT,
    LinearCircuit,
    matrix_circuit,
)
from ..rings import ZZ, Ring, Semiring, as_ring
from .operands import ring_of_symbols


def yates(table: Any, matrices: Sequence[Any], ring: Any = None) -> np.ndarray:
    """Return g with g[j₁, …, jₖ] = Σ M₁[j₁][i₁] ⋯ Mₖ[jₖ][iₖ] · table[i₁, …, iₖ], for matrices M.

    Matrices may be rectangular. None, and the axes after the last matrix, stay as they are.
    Complexity: for each axis, an operation per non-zero entry of its matrix, on every line.

    >>> yates([[1, 2], [3, 4]], [[[1, 1]], [[1, 0], [0, 1], [1, -1]]]).tolist()
    [[4, 6, -2]]
    """
    given = [matrix for matrix in matrices if matrix is not None]
    ring = (ring_of_symbols(table, *given) or ZZ) if ring is None else as_ring(ring)
    values = ring.array(table)
    if len(matrices) > values.ndim:
        raise InputError(f"got {len(matrices)} matrices for a table with {values.ndim} axes")
    circuits: list[LinearCircuit | None] = []
    shape = list(values.shape)
    for axis, matrix in enumerate(matrices):
        entries = None if matrix is None else ring.entries(matrix)
        if entries is not None:
            if entries.shape[1:] != (shape[axis],):
                raise InputError(
                    f"axis {axis} has length {shape[axis]}, so its matrix needs as many columns;"
                    f" got the shape {entries.shape}"
                )
            shape[axis] = len(entries)
        circuits.append(circuit_of(entries, ring) if entries is not None and entries.size else None)
    if not values.size or not prod(shape):
        return ring.export(ring.zeros(tuple(shape)))
    return ring.export(run_circuits(values, circuits, ring))


def circuit_of(matrix: np.ndarray, ring: Semiring) -> LinearCircuit:
    """Return the circuit of a matrix. Entries are recognised by identity, never compared."""

    def signs(entry: Any) -> int:
        if entry is ring.zero or entry is ring.one:
            return int(entry is ring.one)
        return entry if isinstance(ring, Ring) and type(entry) is int and abs(entry) < 2 else OTHER

    program, constants = matrix_circuit(matrix.tolist(), signs)
    return LinearCircuit(program, [ring.convert(constant) for constant in constants])


def run_circuits(
    values: np.ndarray, circuits: Sequence[LinearCircuit | None], ring: Any, overwrite: bool = False
) -> np.ndarray:
    """Run a circuit along each leading axis. Residues in uint32 go to the tuned kernel."""
    if values.dtype == np.uint32:
        from ..kernels.residues import run_on_residues

        return run_on_residues(values, circuits, ring.modulus, overwrite)
    for axis, circuit in enumerate(circuits):
        if circuit is not None:
            before, after = values.shape[:axis], values.shape[axis + 1 :]
            lines = values.reshape(prod(before), values.shape[axis], prod(after))
            outputs = _evaluate(circuit, list(lines.swapaxes(0, 1)), ring)
            values = np.stack(outputs, axis=1).reshape(*before, len(outputs), *after)
    return values


def _evaluate(circuit: LinearCircuit, inputs: list[np.ndarray], ring: Any) -> list[np.ndarray]:
    program, constants = circuit
    registers = inputs + inputs[:1] * (program.registers - program.inputs)
    for kind, target, a, b, c in program.gates.tolist():
        if kind == ADD:
            registers[target] = ring.plus(registers[a], registers[b])
        elif kind == SUBTRACT:
            registers[target] = ring.minus(registers[a], registers[b])
        elif kind == ADD_MULTIPLE:
            registers[target] = ring.plus(registers[a], ring.scale(constants[c], registers[b]))
        elif kind == MULTIPLE:
            registers[target] = ring.scale(constants[c], registers[b])
        else:
            registers[target] = ring.zeros(inputs[0].shape)
    return [registers[output] for output in program.outputs]
