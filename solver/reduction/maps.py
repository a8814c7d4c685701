"""Check that a linear map makes two problems count alike on every graph.

Let ψ and φ be linear maps from the labels of one problem to those of another. Suppose that ψ takes
the start to the start, that φ⊗φ takes the edge's pairs to the edge's pairs, that ψ(a∘g) = ψ(a)∘φ(g)
for each label g that an edge gives, and that ψ(a) is accepted as a is. Then by induction on its
edges every vertex ends alike in both, so the sums over all choices agree, size by size.

The check only multiplies out, in integers and fractions. It does not care how a map was found.
"""

from __future__ import annotations

from typing import NamedTuple

from ...algebra.linear.vectors import Matrix, Vector, apply, combination, dot
from .linear import LinearProblem, by_size


class LinearMap(NamedTuple):
    source: LinearProblem
    target: LinearProblem
    of_states: Matrix
    """ψ: the image of each label, when a vertex holds it."""
    of_ends: Matrix
    """φ: the image of each label, when an edge gives it."""

    @classmethod
    def of(cls, source: LinearProblem, target: LinearProblem, images: Matrix) -> LinearMap:
        """The usual case, in which ψ = φ."""
        return cls(source, target, images, images)

    def preserves_sums(self) -> bool:
        source, target, states, ends = self
        given = {label for pairs in source.edge.values() for pair in pairs for label in pair}
        edge = by_size((size, on_both_ends(ends, pairs)) for size, pairs in source.edge.items())
        return (
            apply(states, source.start) == target.start
            and edge == target.edge
            and pulled_back(target, states) == source.accept
            and all(map(self._respects_joins_with, given))
        )

    def _respects_joins_with(self, given: int) -> bool:
        operator = self.target.algebra.right_operator(self.of_ends[given])
        return all(
            apply(self.of_states, row[given]) == apply(operator, state)
            for state, row in zip(self.of_states, self.source.algebra.products, strict=True)
        )


def on_both_ends(images: Matrix, pairs: Vector) -> Vector:
    """Apply a map to both labels of each pair."""
    for _ in range(2):  # Each pass maps the first label, and swaps the two.
        pairs = combination(
            (x, {(b, c): y for c, y in images[a].items()}) for (a, b), x in pairs.items()
        )
    return pairs


def pulled_back(problem: LinearProblem, elements: Matrix) -> dict:
    """How the problem accepts each of these elements, by size and then by position."""
    return by_size(
        (size, {a: dot(form, element) for a, element in enumerate(elements)})
        for size, form in problem.accept.items()
    )
