"""Repeat the steps of a reduction until nothing changes, and explain the labels that are left."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from ...algebra.linear.vectors import Matrix, apply, identity, plus
from .basis import plainer_basis
from .linear import LinearProblem, named
from .maps import LinearMap
from .steps import quotient, subalgebra, with_unit_start


class Round(NamedTuple):
    """Together, the two lists are a basis of a subalgebra. They are in the first labels."""

    kept: Matrix
    kernel: Matrix


@dataclass(frozen=True)
class LabelReduction:
    """A problem, and one with the same sums whose labels are linearly independent."""

    original: LinearProblem
    least: LinearProblem
    """Its start is an identity."""
    elements: Matrix
    """Each of its labels in the original's. The position after those is an adjoined identity."""
    rounds: tuple[Round, ...]
    moves_start: bool
    """Whether the original start is joined to a vertex's label only when that is accepted."""
    maps: tuple[LinearMap, ...]
    """The chain from `original` to `least`. A map may point either way."""

    @classmethod
    def of(cls, original: LinearProblem) -> LabelReduction:
        moved = with_unit_start(original)
        problem, maps, rounds = original, [], []
        if moved:
            problem, maps = moved.source, [moved]
        elements = identity(len(problem))
        while True:
            before, kernel = len(problem), []
            if inclusion := subalgebra(problem):
                problem = inclusion.source
                elements = [apply(elements, v) for v in inclusion.of_ends]
                maps.append(inclusion)
            if found := quotient(problem):
                projection, positions = found
                kept = [elements[label] for label in positions]
                images = (apply(kept, image) for image in projection.of_ends)
                kernel = [plus(old, new, -1) for old, new in zip(elements, images, strict=True)]
                problem, elements = projection.target, kept
                maps.append(projection)
            if len(problem) == before:
                break
            rounds.append(Round(elements, list(filter(None, kernel))))
        if rounds and (change := plainer_basis(problem)):
            problem, elements = change.source, [apply(elements, v) for v in change.of_ends]
            maps.append(change)
        if not all(step.preserves_sums() for step in maps):
            raise AssertionError("a step of a reduction failed its check")
        return cls(original, problem, elements, tuple(rounds), moved is not None, tuple(maps))

    @property
    def shrinks(self) -> bool:
        return len(self.least) < len(self.original)

    def labels(self, old: Sequence[Hashable]) -> list[str]:
        """Names for the new labels, which no old one has."""
        taken, numbers = set(map(str, old)), range(1, len(self.least) + 1)
        choices = ([f"b{'b' * extra}{number}" for number in numbers] for extra in count())
        return next(names for names in choices if taken.isdisjoint(names))

    def combinations(self, old: Sequence[Hashable]) -> dict[str, dict[Any, Any]]:
        """Each new label, as the coefficients of the old ones."""
        names = with_identity(old)
        pairs = zip(self.labels(old), self.elements, strict=True)
        return {label: named(element, names) for label, element in pairs}


def with_identity(labels: Sequence[Hashable]) -> list[Hashable]:
    """The labels, and then a name for an identity that is adjoined to them."""
    taken = set(map(str, labels))
    return [*labels, next(name for n in count() if (name := "identity" + "′" * n) not in taken)]
