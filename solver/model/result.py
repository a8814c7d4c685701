"""What `solve` returns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...algebra.errors import LimitError

if TYPE_CHECKING:
    import sympy

Size = int | Fraction
Edge = tuple[Any, Any]

_HIGHEST_DEGREE = 10**7  # sympy stores every coefficient.


class ByPair(dict[Edge, Any]):
    """A variable's values by edge. It has a type to itself because vertices may be pairs too."""


@dataclass(frozen=True)
class Witness:
    """One solution: its chosen vertices and edges, and each vertex's final label.

    For a problem of your own, `start` and `edge_labels` tell apart solutions that agree on the
    rest. So does `factor_labels`, with the labels of each further factor, where there are any.
    For a definition, `values` gives each variable's value by vertex, or by pair of vertices.
    """

    vertices: list[Any]
    edges: list[Edge]
    labels: dict[Any, Any]
    start: dict[Any, Any] | None = None
    edge_labels: dict[Edge, tuple[Any, Any]] | None = None
    factor_labels: list[dict[Any, Any]] | None = None
    values: dict[str, dict[Any, Any]] | None = None

    def as_json(self) -> dict[str, Any]:
        name = _naming(self.labels)

        def by_name(labels: dict[Any, Any]) -> dict[str, str]:
            return dict(zip(map(name, labels), map(str, labels.values()), strict=True))

        found: dict[str, Any] = {
            "vertices": list(map(name, self.vertices)),
            "edges": [list(map(name, edge)) for edge in self.edges],
            "labels": by_name(self.labels),
        }
        if self.start is not None:
            found["start"] = by_name(self.start)
        if self.edge_labels is not None:
            edges = self.edge_labels.items()
            found["edge_labels"] = [[*map(name, edge), *map(str, pair)] for edge, pair in edges]
        if self.factor_labels is not None:
            found["factor_labels"] = list(map(by_name, self.factor_labels))
        if self.values is not None:
            found["values"] = {
                variable: [[*map(name, at), _as_json(x)] for at, x in values.items()]
                if isinstance(values, ByPair)
                else {name(vertex): _as_json(x) for vertex, x in values.items()}
                for variable, values in self.values.items()
            }
        return found


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """An answer. A field that the query does not ask for, or that has no value, is None."""

    problem: str
    query: str
    exists: bool
    optimum: Size | None = None
    count: int | None = None
    """For a problem with coefficients, this and the other counts are sums, and may be Fractions."""
    witness: Witness | None = None
    sizes: dict[Size, int] | None = None
    """The number of solutions of each size, in ascending order."""
    marginals: dict[Any, int] | None = None
    """For each vertex, the number of solutions that choose it."""
    edge_marginals: dict[Edge, int] | None = None
    """The same for each edge, in a problem that can choose edges."""
    width: int
    joins: dict[str, int] = field(default_factory=lambda: {"direct": 0, "fast": 0})
    error_bound: Fraction | int = 0
    seconds: float = 0.0

    @cached_property
    def polynomial(self) -> sympy.Poly | None:
        """`sizes` as a polynomial in x, if they are all natural numbers."""
        if self.sizes is None or not all(isinstance(s, int) and s >= 0 for s in self.sizes):
            return None
        if (degree := max(self.sizes, default=0)) > _HIGHEST_DEGREE:
            raise LimitError(f"a sympy Poly of degree {degree} is too large; use `sizes`")
        import sympy

        whole = all(isinstance(count, int) for count in self.sizes.values())
        terms = {(size,): count for size, count in self.sizes.items()}
        return sympy.Poly.from_dict(
            terms, sympy.Symbol("x"), domain=sympy.ZZ if whole else sympy.QQ
        )

    def as_json(self) -> dict[str, Any]:
        """The object that `treejoin solve --json` prints."""
        sizes, vertices, edges = self.sizes, self.marginals, self.edge_marginals
        name = _naming(vertices or ())
        return {
            "problem": self.problem,
            "query": self.query,
            "exists": self.exists,
            "optimum": digits(self.optimum) if isinstance(self.optimum, Fraction) else self.optimum,
            "count": None if self.count is None else digits(self.count),
            "witness": self.witness and self.witness.as_json(),
            "polynomial": sizes and {digits(size): digits(n) for size, n in sizes.items()},
            "marginals": vertices and {name(v): digits(n) for v, n in vertices.items()},
            "edge_marginals": None
            if edges is None
            else [[*map(name, e), digits(n)] for e, n in edges.items()],
            "width": self.width,
            "joins": dict(self.joins),
            "error_bound": float(self.error_bound) if self.error_bound else 0,
            "seconds": round(self.seconds, 3),
        }

    def __repr__(self) -> str:
        numbers = {"optimum": self.optimum, "count": self.count}
        shown = "".join(f", {name}={digits(n)}" for name, n in numbers.items() if n is not None)
        return f"<Result of {self.query} for {self.problem}: exists={self.exists}{shown}>"


def digits(number: Size) -> str:
    """As str, without Python's limit of 4,300 digits."""
    parts = [number.numerator] + [number.denominator] * (number.denominator != 1)
    return "/".join(str(Decimal(part)) for part in parts)


def _as_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_as_json, value))
    return digits(value) if isinstance(value, Fraction) else value


def _naming(vertices: Collection[Hashable]) -> Callable[[Hashable], str]:
    """Return `str`, or `repr` if `str` would give two vertices one name, as it does 1 and "1"."""
    if set(map(type, vertices)) in ({int}, {str}):
        return str
    return str if len(set(map(str, vertices))) == len(vertices) else repr
