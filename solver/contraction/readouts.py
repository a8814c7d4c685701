"""What one task reads off its tables: their values alone, or with a witness or the marginals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from ...algebra.packed.base import Packed
from ..bounds.passes import run_bounded
from ..engine.backward import Backward
from ..engine.forward import Forward
from ..engine.marginals import marginals
from .semirings import Moduli, PackedSemiring

Labels = tuple[int, ...]
Start = Callable[[Packed], Forward]
"""Sets up a task's forward pass, on values of this type."""


class Partial(NamedTuple):
    """A task's part of the result."""

    entries: dict[Labels, Any]
    """The element for each labelling of the boundary. Without a boundary, that is ()."""
    dense_joins: list[int]
    """The steps that took a fast join."""
    marginals: tuple[Any, ...] = ()
    """For each vertex and then each factor, the sum over the solutions that choose it."""
    assignment: tuple[Any, Any] | None = None
    """A best solution's start labels and choices."""


class Readout(NamedTuple):
    read: Callable[[Start, PackedSemiring, Moduli], Partial]
    keeps: bool
    """Whether a backward pass needs the tables."""
    passes: float
    """A whole task's time, in forward passes."""


def _values(start: Start, semiring: PackedSemiring, moduli: Moduli) -> Partial:
    return _forward_pass(start, semiring, moduli)[1]


def _witness(start: Start, semiring: PackedSemiring, moduli: Moduli) -> Partial:
    forward, found = _forward_pass(start, semiring, moduli)
    if not found.entries:
        return found
    leaves, chosen = forward.stepper.leaves, Backward(forward).one()
    del forward  # A long graph's solution takes as much memory again.
    return found._replace(assignment=leaves.solution(chosen))


def _marginals(start: Start, semiring: PackedSemiring, moduli: Moduli) -> Partial:
    forward, found = _forward_pass(start, semiring, moduli)
    if not found.entries:
        return found
    sums = semiring.unpack(forward.stepper.packed, marginals(forward))
    return found._replace(marginals=tuple(sums))


VALUES = Readout(_values, keeps=False, passes=1)
WITNESS = Readout(_witness, keeps=True, passes=2)
MARGINALS = Readout(_marginals, keeps=True, passes=4)


def _forward_pass(
    start: Start, semiring: PackedSemiring, moduli: Moduli
) -> tuple[Forward, Partial]:
    packed = semiring.packed(moduli)
    forward, root = run_bounded(start(packed))
    entries = {}
    if len(root.keys):
        labellings = forward.stepper.keys.on_boundary(root.keys)
        entries = dict(zip(labellings, semiring.unpack(packed, root.values), strict=True))
    return forward, Partial(entries, sorted(forward.dense_joins))


def combine(slices: Mapping[Moduli, list[Partial]], semiring: PackedSemiring) -> Partial:
    """The slices add up, and the semiring lifts their sums from the moduli."""
    parts = [part for group in slices.values() for part in group]

    def whole(elements: Callable[[Partial], list[Any]]) -> Any:
        """`elements` gives a part's one element, or none."""
        terms = {m: [x for part in group for x in elements(part)] for m, group in slices.items()}
        return semiring.lift({m: reduce(semiring.add, summands) for m, summands in terms.items()})

    labellings = dict.fromkeys(labels for part in parts for labels in part.entries)
    entries = {
        labels: whole(lambda part, at=labels: [part.entries[at]] if at in part.entries else [])
        for labels in labellings
    }
    places = range(max(len(part.marginals) for part in parts))
    sums = tuple(whole(lambda part, at=at: list(part.marginals[at : at + 1])) for at in places)
    solved = [part for part in parts if part.assignment]
    best = min(solved, key=lambda part: min(part.entries[()]), default=None)
    dense_joins = sorted({index for part in parts for index in part.dense_joins})
    return Partial(entries, dense_joins, sums, best and best.assignment)
