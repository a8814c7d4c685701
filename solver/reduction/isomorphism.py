"""Search for an isomorphism between two reduced problems.

An isomorphism takes start to start, and commutes with joins and with crossing an edge. So it is
known on all that those generate, which is usually everything. Where a symmetry leaves a choice, as
between colours, one image is guessed and the rest follows again. The search may miss a map, but
each that it returns has been checked.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, product

from ...algebra.linear.elimination import Span
from ...algebra.linear.vectors import Matrix, Vector, apply, combination, dot, identity
from ...algebra.tables.compiler.associative.idempotents import finer
from .linear import LinearProblem
from .maps import LinearMap

_MOST_GUESSES = 300

Pair = tuple[Vector, Vector]
"""An element of the first problem, and its image in the second."""


def isomorphism(first: LinearProblem, second: LinearProblem) -> LinearMap | None:
    """Both problems must be the `least` of a `LabelReduction`."""
    shapes = [(len(p), p.edge.keys(), p.accept.keys()) for p in (first, second)]
    if shapes[0] != shapes[1]:
        return None
    attempts = _MapSearch(first, second).attempts([], [(first.start, second.start)])
    return next(filter(None, islice(attempts, _MOST_GUESSES)), None)


class _MapSearch:
    def __init__(self, first: LinearProblem, second: LinearProblem) -> None:
        self.first, self.second = first, second

    def attempts(self, known: list[Pair], guesses: list[Pair]) -> Iterator[LinearMap | None]:
        """Yield None for each guess that does not yet give a map, so that they can be counted."""
        pairs = self._closure(known, guesses)
        if pairs is None:
            yield None
            return
        span, images = Span(u for u, _ in pairs), [v for _, v in pairs]
        if len(span) == len(self.first):
            matrix = [apply(images, span.coordinates(a)) for a in identity(len(span))]
            found = LinearMap.of(self.first, self.second, matrix)
            yield found if found.preserves_sums() else None
            return
        yield None
        taken = Span(images)
        element, candidates = next(
            (u, theirs) for ours, theirs in self._likely_images for u in ours if u not in span
        )
        for image in candidates:
            if image not in taken:
                yield from self.attempts(pairs, [(element, image)])

    def _closure(self, known: list[Pair], guesses: list[Pair]) -> list[Pair] | None:
        """A basis of all that follows, or None if that is no longer a map. `known` is closed."""
        first, second = self.first, self.second
        pairs, todo, span = list(known), list(guesses), Span(u for u, _ in known)
        for u, v in todo:  # The list grows as the loop runs.
            coordinates, rest = span.divide(u)
            if not rest:
                if apply([image for _, image in pairs], coordinates) != v:
                    return None
                continue
            if any(dot(first.accept[size], u) != dot(f, v) for size, f in second.accept.items()):
                return None
            span.add(u)
            pairs.append((u, v))
            if len(span) == len(first):
                break
            todo += zip(_across_an_edge(first, u), _across_an_edge(second, v), strict=True)
            todo += [
                (first.algebra.multiply(u, a), second.algebra.multiply(v, b)) for a, b in pairs
            ]
        return pairs

    @cached_property
    def _likely_images(self) -> list[tuple[Matrix, Matrix]]:
        """Primitive idempotents must go to their like. After those, labels often go to labels."""
        labels = identity(len(self.first))
        signed: list[Vector] = [{a: sign} for sign in (1, -1) for a in range(len(labels))]
        return [(_idempotents(self.first), _idempotents(self.second)), (labels, signed)]


def _across_an_edge(problem: LinearProblem, element: Vector) -> Iterator[Vector]:
    """What a leaf that holds the element gives its neighbour, for each pair of sizes."""
    joined = problem.algebra.operator(element)
    for form in problem.accept.values():
        worth = [dot(form, state) for state in joined]
        for pairs, leaf in product(problem.edge.values(), (0, 1)):
            yield combination((x * worth[p[leaf]], {p[1 - leaf]: 1}) for p, x in pairs.items())


def _idempotents(problem: LinearProblem) -> Matrix:
    todo, primitive = [problem.start], []
    while todo:
        parts = finer(problem.algebra, todo.pop())
        (todo if len(parts) > 1 else primitive).extend(parts)
    return primitive
