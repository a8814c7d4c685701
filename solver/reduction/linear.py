"""A problem that treats all vertices alike, and all edges, as linear algebra."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...algebra.errors import InputError
from ...algebra.linear.elimination import Span
from ...algebra.linear.modular import are_surely_independent
from ...algebra.linear.vectors import Matrix, Vector, combination, identity, transpose
from ...algebra.rings.numbers import rational
from ...algebra.tables.compiler.common.algebra import Algebra
from ...algebra.tables.table import JoinTable
from ..definitions.uniform import UniformTable
from ..model.network import AcceptingLabel, Choice
from ..model.result import Size


@dataclass(frozen=True)
class LinearProblem:
    """The labels are a basis of a commutative, associative algebra, and the lists are tensors.

    Each size has its own tensors. So the size is an indeterminate, and weights may multiply it.
    """

    algebra: Algebra
    start: Vector
    edge: dict[Size, Vector]
    """The coefficient of each ordered pair of labels."""
    accept: dict[Size, Vector]
    """The coefficient of each accepting label, which makes a linear form."""

    @classmethod
    def of(
        cls,
        table: JoinTable,
        start: Iterable[Choice],
        edge: Iterable[Choice],
        accepting: Iterable[AcceptingLabel],
    ) -> LinearProblem:
        return cls(
            Algebra.of(table),
            combination((choice.coefficient, {choice.labels[0]: 1}) for choice in start),
            by_size((choice.size, {choice.labels: choice.coefficient}) for choice in edge),
            by_size((e.size, {e.label: e.coefficient}) for e in accepting),
        )

    @classmethod
    def of_derived(cls, derived: UniformTable) -> LinearProblem:
        """A definition's table. It counts right only under the table's hypotheses."""
        if derived.definition.graph.parts or derived.definition.subgraph:
            raise not_linear(derived.name, "it has a [graph] or a [subgraph]")
        start = (Choice((label,)) for label in derived.domain.start)
        return cls.of(derived.table, start, derived.edge, derived.domain.accepting)

    def __len__(self) -> int:
        return len(self.algebra)

    @cached_property
    def ends(self) -> Matrix:
        """A basis of what an edge can give to either end: the rows and columns of its matrices."""
        lines: dict[Hashable, Vector] = {}
        for size, pairs in self.edge.items():
            for (a, b), value in pairs.items():
                lines.setdefault((size, "row", a), {})[b] = value
                lines.setdefault((size, "column", b), {})[a] = value
        found = list(lines.values())
        if are_surely_independent(transpose(found, len(self)), len(found)):
            return identity(len(self))
        return Span(sorted(found, key=len)).basis

    def table(self, labels: Sequence[Hashable]) -> JoinTable:
        rows = self.algebra.products
        return JoinTable(labels, [[named(cell, labels) for cell in row] for row in rows])

    def start_choices(self) -> tuple[Choice, ...]:
        return tuple(Choice((a,), coefficient=rational(x)) for a, x in sorted(self.start.items()))

    def edge_choices(self) -> tuple[Choice, ...]:
        terms = _in_order(self.edge)
        return tuple(Choice(pair, size, coefficient=x) for pair, size, x in terms)

    def accepting(self) -> tuple[AcceptingLabel, ...]:
        terms = _in_order(self.accept)
        return tuple(AcceptingLabel(a, size, coefficient=x) for a, size, x in terms)


def not_linear(name: str, reason: str) -> InputError:
    return InputError(
        f"the labels of {name} cannot be reduced or ranked, since {reason}. That needs a problem "
        "that one join table states, with the same starts, edge pairs and accepted labels "
        "everywhere"
    )


def require_no_hypothesis(derived: UniformTable) -> None:
    """Refuse a table that counts right only under a condition that its lists do not show."""
    definition = derived.definition
    if definition.hidden:
        raise not_linear(derived.name, "it has hidden variables")
    if definition.vocabulary.directed:
        raise not_linear(derived.name, "its edges have directions")
    if derived.may_fail:
        raise not_linear(derived.name, "it has an expression that can fail")


def by_size(terms: Iterable[tuple[Size, Vector]]) -> dict[Size, Vector]:
    """Add the vectors of each size. A size whose sum is zero is left out."""
    lists: dict[Size, list[Vector]] = {}
    for size, vector in terms:
        lists.setdefault(size, []).append(vector)
    sums = ((size, combination((1, v) for v in lists[size])) for size in sorted(lists))
    return {size: vector for size, vector in sums if vector}


def named(vector: Vector, labels: Sequence[Hashable]) -> dict[Any, Any]:
    return {labels[a]: rational(value) for a, value in sorted(vector.items())}


def _in_order(tensors: dict[Size, Vector]) -> list[tuple[Any, Any, Any]]:
    return sorted((at, size, rational(x)) for size, v in tensors.items() for at, x in v.items())
