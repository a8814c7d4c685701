"""A linear map on one axis, as a straight-line program. Both Yates implementations run these."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

# A gate (kind, target, a, b, c) sets register `target`, from registers a and b and constant c.
ADD = 0  # a + b
SUBTRACT = 1  # a − b
ADD_MULTIPLE = 2  # a + c·b
MULTIPLE = 3  # c·b
ZERO = 4
PRODUCT = 5  # a·b, which only `bilinear` circuits have

OTHER = 2  # In a matrix's pattern: an entry that is none of 0, 1 and −1.


@dataclass(frozen=True, eq=False)
class Program:
    """Gates on registers. The inputs start in the first ones, and the results end in `outputs`."""

    inputs: int
    registers: int
    gates: np.ndarray
    outputs: Sequence[int]


class LinearCircuit(NamedTuple):
    """A program, which is the same for every ring, with its constants in one ring."""

    program: Program
    constants: Sequence[Any] = ()


class Builder:
    """Collects gates that each make a new value, then fits the values into few registers."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates: list[tuple[int, int, int, int]] = []

    def gate(self, kind: int, a: int, b: int, constant: int = 0) -> int:
        """Return the number of the new value. The inputs are the values 0, 1, …"""
        self.gates.append((kind, a, b, constant))
        return self.inputs + len(self.gates) - 1

    def finish(self, outputs: Sequence[int]) -> Program:
        last_use = {value: i for i, (_, a, b, _) in enumerate(self.gates) for value in (a, b)}
        last_use.update(dict.fromkeys(outputs, len(self.gates)))
        register = list(range(self.inputs))
        registers, free, gates = self.inputs, [], []
        for i, (kind, a, b, constant) in enumerate(self.gates):
            free += [register[value] for value in dict.fromkeys((b, a)) if last_use[value] == i]
            if not free:
                free, registers = [registers], registers + 1
            register.append(free.pop())
            gates.append((kind, register[-1], register[a], register[b], constant))
        table = np.array(gates, np.int32).reshape(-1, 5)
        return Program(self.inputs, registers, table, [register[value] for value in outputs])


def in_place(length: int, kind: int, steps: np.ndarray) -> Program:
    """Return the program that does v[target] ±= v[source] for each row (target, source)."""
    gates = np.zeros((len(steps), 5), np.int32)
    gates[:, 0] = kind
    gates[:, 1:4] = steps[:, [0, 0, 1]]
    return Program(length, length, gates, range(length))


class _Assembly:
    """Builds a program from copies of smaller ones. All share one list of constants."""

    def __init__(self, inputs: int) -> None:
        self.inputs = self.registers = inputs
        self.free = np.empty(0, np.int64)
        self.parts: list[np.ndarray] = []

    def run(self, program: Program, place: np.ndarray) -> np.ndarray:
        """Run the program on each row of registers. Return the rows that then hold the results."""
        needed = (program.registers - program.inputs) * len(place)
        fresh = max(0, needed - len(self.free))
        free = np.concatenate([self.free, np.arange(self.registers, self.registers + fresh)])
        self.registers += fresh
        local = np.concatenate([place, free[:needed].reshape(len(place), -1)], axis=1)
        gates = np.repeat(program.gates[None], len(place), axis=0)
        gates[..., 1:4] = local[:, program.gates[:, 1:4]]
        self.parts.append(gates.reshape(-1, 5))
        outputs = np.asarray(program.outputs)
        self.free = np.concatenate([free[needed:], np.delete(local, outputs, axis=1).ravel()])
        return local[:, outputs]

    def finish(self, place: np.ndarray) -> Program:
        gates = np.concatenate(self.parts)
        return Program(self.inputs, self.registers, gates, place.ravel().tolist())


def kronecker(axes: Sequence[Program]) -> Program:
    """Return the program of neighbouring axes as one. They share one list of constants.

    Halving makes the program finish each small block before the next, at every scale.
    """
    if len(axes) == 1:
        return axes[0]
    half = len(axes) // 2
    first, second = kronecker(axes[:half]), kronecker(axes[half:])
    assembly = _Assembly(first.inputs * second.inputs)
    place = assembly.run(second, np.arange(assembly.inputs).reshape(first.inputs, second.inputs))
    return assembly.finish(assembly.run(first, place.T).T)


def bilinear(left: Sequence[Program], right: Sequence[Program], out: Sequence[Program]) -> Program:
    """Return the program of out(left(f) · right(g)), given axis by axis. Its inputs are f, then g.

    It halves as `kronecker` does: a small block is finished before the next is transformed.
    """
    if not left:
        return Program(2, 2, np.array([[PRODUCT, 0, 0, 1, 0]], np.int32), [0])
    half = len(left) // 2
    middle = bilinear(left[:half], right[:half], out[:half])
    of_f, of_g, back = (kronecker(side[half:]) for side in (left, right, out))
    assembly = _Assembly(middle.inputs * of_f.inputs)
    f, g = np.arange(assembly.inputs).reshape(2, -1, of_f.inputs)
    transforms = np.concatenate([assembly.run(of_f, f), assembly.run(of_g, g)])
    return assembly.finish(assembly.run(back, assembly.run(middle, transforms.T).T))


@lru_cache(maxsize=256)
def matrix_program(pattern: tuple[tuple[int, ...], ...]) -> Program:
    """Compile a matrix of 0, 1, −1 and OTHER. The constants are the OTHER entries, row by row."""
    builder = Builder(len(pattern[0]))
    outputs, constants = [], 0
    for row in pattern:
        total = None
        for column in (j for j, entry in enumerate(row) if entry == 1):
            total = column if total is None else builder.gate(ADD, total, column)
        for column in (j for j, entry in enumerate(row) if entry == OTHER):
            if total is None:
                total = builder.gate(MULTIPLE, column, column, constants)
            else:
                total = builder.gate(ADD_MULTIPLE, total, column, constants)
            constants += 1
        if total is None:
            total = builder.gate(ZERO, 0, 0)
        for column in (j for j, entry in enumerate(row) if entry == -1):
            total = builder.gate(SUBTRACT, total, column)
        if total in outputs:  # Equal rows must not share a register: the next axis overwrites it.
            total = builder.gate(ADD, total, builder.gate(ZERO, 0, 0))
        outputs.append(total)
    return builder.finish(outputs)


def matrix_circuit(rows: Sequence[Sequence[Any]], signs: Callable[[Any], int]) -> LinearCircuit:
    """Return the circuit of a matrix; signs(entry) is 0, 1, −1 or OTHER."""
    pattern = tuple(tuple(map(signs, row)) for row in rows)
    constants = [
        entry
        for row, kinds in zip(rows, pattern, strict=True)
        for entry, kind in zip(row, kinds, strict=True)
        if kind == OTHER
    ]
    return LinearCircuit(matrix_program(pattern), constants)


def residue_circuit(rows: Sequence[Sequence[int]], modulus: int) -> LinearCircuit:
    """Return the circuit of a matrix of residues."""
    signs = {modulus - 1: -1, 1: 1, 0: 0}
    return matrix_circuit(rows, lambda entry: signs.get(entry, OTHER))
