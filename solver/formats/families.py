"""Graphs by name, such as grid:10x12, and families by name, such as grid:10xn.

A named graph's vertices are 1, 2, …: row by row in a lattice, and else layer by layer.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...algebra.errors import InputError
from ..model.graph import Graph, Pairs, as_pairs, check_size
from .layered import LayerPattern
from .text.lines import is_natural, quoted


class _Lattice(NamedTuple):
    example: str
    steps: tuple[tuple[int, int], ...]
    wraps: tuple[bool, bool] = (False, False)
    """Whether the last row is followed by the first, and the same for the columns."""


class _Cyclic(NamedTuple):
    """A closed family that is no lattice. `pattern` takes the numbers after n in its name."""

    example: str
    pattern: Callable[..., LayerPattern]
    takes_jumps: bool = False
    """Its name lists any number of jumps. Two may give the same edge, as 4 and -4 do modulo 8."""


def _closed(*edges: tuple[int, int, int], twist: tuple[int, ...] = ()) -> LayerPattern:
    width = 1 + max(max(x, y) for x, y, _ in edges)
    return LayerPattern(width, edges, closed=True, twist=twist)


_ALONG, _ACROSS, _DIAGONALS = ((0, 1),), ((1, 0),), ((1, 1), (1, -1))
_LATTICES = {
    "grid": _Lattice("grid:10x12", _ALONG + _ACROSS),
    "king": _Lattice("king:8x8", _ALONG + _ACROSS + _DIAGONALS),
    "torus": _Lattice("torus:6x6", _ALONG + _ACROSS, wraps=(True, True)),
    "cylinder": _Lattice("cylinder:5x9", _ALONG + _ACROSS, wraps=(True, False)),
    "path": _Lattice("path:9", _ALONG),
    "cycle": _Lattice("cycle:9", _ALONG, wraps=(False, True)),
}
_RUNG, _RAILS = (0, 1, 0), ((0, 0, 1), (1, 1, 1))
_CLAW, _PETALS = [(0, leaf, 0) for leaf in (1, 2, 3)], [(leaf, leaf, 1) for leaf in (1, 2, 3)]
_CYCLIC = {
    "petersen": _Cyclic("petersen:9,2", lambda k: _closed(_RUNG, (0, 0, 1), (1, 1, k))),
    "circulant": _Cyclic(
        "circulant:9,1,3", lambda *jumps: _closed(*((0, 0, k) for k in jumps)), takes_jumps=True
    ),
    "mobius": _Cyclic("mobius:9", lambda: _closed(_RUNG, *_RAILS, twist=(1, 0))),
    "antiprism": _Cyclic("antiprism:9", lambda: _closed(_RUNG, *_RAILS, (1, 0, 1))),
    "flower": _Cyclic("flower:9", lambda: _closed(*_CLAW, *_PETALS, twist=(0, 1, 3, 2))),
}
EXAMPLES = ", ".join([*(kind.example for kind in (_LATTICES | _CYCLIC).values()), "petersen"])


def family(source: str) -> Graph | None:
    """Return the graph that the text names, or None if it names no family.

    >>> family("cycle:3").edges
    ((0, 1), (1, 2), (0, 2))
    """
    if source == "petersen":
        pairs = (((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)) for i in range(5))
        return Graph(range(1, 11), [pair for three in pairs for pair in three])
    if (name := source.partition(":")[0]) not in _LATTICES | _CYCLIC:
        return None
    numbers = _numbers(source)
    if None in numbers:
        raise InputError(f"{source} is a family: give a number for n, or ask `treejoin formula`")
    if name in _CYCLIC:
        (layers, *_), pattern = numbers, _cyclic_pattern(source, numbers)
        least = pattern.longest + 1 if _CYCLIC[name].takes_jumps else pattern.first
        if layers < least:
            raise InputError(f"{source}: the first number must be at least {least}")
        return pattern.member(layers)
    rows, columns = _sides(source, numbers)
    check_size(rows * columns, 0, source)
    return Graph(range(1, rows * columns + 1), _edges(_LATTICES[name], rows, columns))


def named_pattern(source: str) -> LayerPattern | None:
    """Return the layers of a name that has n in place of a number, or None if it is no such name.

    >>> named_pattern("grid:2xn").edges
    ((0, 0, 1), (0, 1, 0), (1, 1, 1))
    """
    if (name := source.partition(":")[0]) not in _LATTICES | _CYCLIC:
        return None
    numbers = _numbers(source, is_family=True)
    if numbers.count(None) != 1 or (name in _CYCLIC and numbers[0] is not None):
        place = "the first number" if name in _CYCLIC else "one side, so that the width is bounded"
        raise InputError(f"{quoted(source)} is no family: write n for {place}")
    if name in _CYCLIC:
        return _cyclic_pattern(source, numbers)
    lattice, sides = _LATTICES[name], _sides(source, numbers)
    along = sides.index(None)
    width, is_round = sides[1 - along], lattice.wraps[1 - along]
    if not width:
        raise InputError(f"{source}: a layer needs at least one vertex")
    check_size(width, 0, source)
    edges = []
    for x in range(width):
        for step in lattice.steps:
            y, jump = x + step[1 - along], step[along]
            if is_round or 0 <= y < width:
                edges.append((x, y % width, jump) if jump >= 0 else (y % width, x, -jump))
    return LayerPattern(width, tuple(edges), closed=lattice.wraps[along])


def _numbers(source: str, is_family: bool = False) -> list:
    """Those after the colon, with None for n."""
    name, _, size = source.partition(":")
    example, mark = (_LATTICES | _CYCLIC)[name].example, "," if name in _CYCLIC else "x"
    parts = size.lower().replace("×", "x").split(mark)
    takes_jumps = name in _CYCLIC and _CYCLIC[name].takes_jumps
    fits = len(parts) > 1 if takes_jumps else len(parts) == example.count(mark, len(name)) + 1
    if not fits or not all(part == "n" or is_natural(part) for part in parts):
        if is_family:  # n stands for the last side of a lattice, or else for the first number.
            example = re.sub(r"\d+" if name in _CYCLIC else r"\d+$", "n", example, count=1)
        raise InputError(f"{quoted(source)} needs a size, as in {example}")
    return [None if part == "n" else int(part) for part in parts]


def _sides(source: str, numbers: list) -> list:
    name, sides = source.partition(":")[0], [1, *numbers][-2:]
    if any(
        wraps and side in range(3) for side, wraps in zip(sides, _LATTICES[name].wraps, strict=True)
    ):
        raise InputError(f"{source}: a {name} needs at least 3 vertices each way round")
    return sides


def _cyclic_pattern(source: str, numbers: list) -> LayerPattern:
    if 0 in numbers[1:]:
        raise InputError(f"{source}: a jump must be at least 1")
    return _CYCLIC[source.partition(":")[0]].pattern(*numbers[1:])


def _edges(lattice: _Lattice, rows: int, columns: int) -> Pairs:
    """Each vertex in turn takes each step that stays on the lattice."""
    vertices = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    if not vertices.size:
        return as_pairs([])
    framed = vertices
    for wraps, frame in zip(lattice.wraps, ([(1, 1), (0, 0)], [(0, 0), (1, 1)]), strict=True):
        framed = (
            np.pad(framed, frame, "wrap") if wraps else np.pad(framed, frame, constant_values=-1)
        )
    ends = np.empty((rows, columns, len(lattice.steps), 2), np.int32)
    for step, (down, right) in enumerate(lattice.steps):
        ends[:, :, step, 0] = vertices
        ends[:, :, step, 1] = framed[1 + down :, 1 + right :][:rows, :columns]
    return as_pairs(ends[ends[..., 1] >= 0])
