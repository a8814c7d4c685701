"""Count operations against a bound. No finite run proves an O(), so the scope lists the sizes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
from sympy import parse_expr

from ....algebra.rings import Ring
from ....algebra.support.arrays import broadcast_shape, filled
from ...core.verdict import Verdict

METHOD = "operation count"
_AS_PYTHON = str.maketrans({"·": "*", "^": "**", "²": "**2", "−": "-", "ℓ": "l", "|": ""})


class CountingRing(Ring):
    """A ring of one element that counts its operations. It has every root and inverse.

    The element has no operators, so no arithmetic can escape the count. Code that runs on
    indeterminates does not branch on values, so the count holds for every input.
    """

    def __init__(self) -> None:
        self.operations = 0
        self.zero, self.one, self._element = object(), object(), object()

    def add(self, a: Any, b: Any) -> Any:
        self.operations += 1
        return self._element

    def plus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        shape = broadcast_shape(a, b)
        self.operations += prod(shape)
        return self.table(shape)

    sub, mul, minus, times = add, add, plus, plus

    def divide(self, a: Any, n: int) -> Any:
        return self.add(a, a)

    def over(self, values: np.ndarray, n: int) -> np.ndarray:
        return self.plus(values, values)

    def root_of_unity(self, order: int) -> Any:
        return self._element

    def array(self, table: Any) -> np.ndarray:
        return self.table(np.shape(table))

    def table(self, shape: tuple[int, ...]) -> np.ndarray:
        return filled(shape, self._element)


def operations(function: Callable[..., Any], *shapes: tuple[int, ...]) -> int:
    """How many ring operations function(ring, f, g, …) takes on tables of these shapes."""
    ring = CountingRing()
    function(ring, *map(ring.table, shapes))
    return ring.operations


def evaluate(formula: str, **values: int) -> int:
    """The value of a formula in the paper's notation. Definitions may follow it, after commas.

    A logarithm is to base 2 and rounded up. Inside an O() it is at least 1.

    >>> evaluate("3^t·n²·(t + log n)", t=1, n=5), evaluate("R·log R, R = r^k,", r=2, k=3)
    (300, 24)
    """
    expression, *definitions = formula.rstrip(",").split(", ")
    for name, meaning in (definition.split(" = ") for definition in definitions):
        values[name] = evaluate(meaning, **values)
    python = re.sub(r"log (\w)", r"log(\1)", expression).translate(_AS_PYTHON)
    return int(parse_expr(python, {"log": lambda x: max(1, int(x - 1).bit_length()), **values}))


def within(
    constant: int,
    formula: str,
    cost: Callable[..., int],
    sizes: Mapping[str, Sequence[int]],
    unit: str = "operations",
    **fixed: int,
) -> Verdict:
    """Check that cost(*sizes) ≤ constant·formula, for every combination of the sizes.

    The formula that the scope prints is the one that is evaluated. `fixed` has its other variables.
    """
    ranges = (f"{name} ∈ {{{', '.join(map(str, values))}}}" for name, values in sizes.items())
    scope = f"at most {constant}·{formula} {unit} for each of {', '.join(ranges)}"
    for values in product(*sizes.values()):
        case = dict(zip(sizes, values, strict=True))
        spent, allowed = cost(*values), constant * evaluate(formula, **case, **fixed)
        if spent > allowed:
            return Verdict("refuted", METHOD, scope, case, f"it takes {spent:,}, over {allowed:,}")
    return Verdict("proved", METHOD, scope)
