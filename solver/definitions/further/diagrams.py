"""Reduced ordered decision diagrams, whose variables and results may have any number of values.

Equal functions are the same object, so a variable that does not matter does not appear.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from math import inf
from typing import Any

from ..language.expressions import Interpreter
from ..language.operators import Failure
from ..language.places import Place

MOST_VARIABLES = 200


class Diagram:
    """It reads the variable at `level`, and goes on with a child. A constant has no children."""

    __slots__ = ("can_fail", "children", "level", "value")

    def __init__(self, level: float, children: tuple[Diagram, ...], value: Any = None) -> None:
        self.level, self.children, self.value = level, children, value
        self.can_fail: bool = isinstance(value, Failure) or any(c.can_fail for c in children)

    def __iter__(self) -> Iterator[Diagram]:
        """This diagram and all below it, each once."""
        found: list[Diagram] = [self]
        seen = set(found)
        for diagram in found:
            yield diagram
            found += (child for child in dict.fromkeys(diagram.children) if child not in seen)
            seen.update(diagram.children)

    @property
    def results(self) -> list[Any]:
        return [diagram.value for diagram in self if not diagram.children]


class Diagrams:
    """Makes diagrams. Its work counts against a limit, whose error names `place`."""

    def __init__(self, work: Interpreter, place: Place) -> None:
        self._work, self._place = work, place
        self._constants: dict[Hashable, Diagram] = {}
        self._unique: dict[tuple[float, tuple[Diagram, ...]], Diagram] = {}

    def constant(self, value: Hashable) -> Diagram:
        if (found := self._constants.get(value)) is None:
            found = self._constants[value] = Diagram(inf, (), value)
        return found

    def variable(self, level: int, values: Sequence[Hashable]) -> Diagram:
        return self._node(level, tuple(map(self.constant, values)))

    def applied(self, function: Callable[[list[Any]], Hashable], *operands: Diagram) -> Diagram:
        """The function of the operands' results."""

        def result(operands: tuple[Diagram, ...]) -> Diagram | None:
            if any(operand.children for operand in operands):
                return None
            return self.constant(function([operand.value for operand in operands]))

        return self._combined(result, operands, {}, 0)

    def selected(self, selector: Diagram, cases: Mapping[Any, Diagram]) -> Diagram:
        """Where the selector has some result, the case for that result."""
        position = {result: at for at, result in enumerate(cases, 1)}

        def result(operands: tuple[Diagram, ...]) -> Diagram | None:
            return None if operands[0].children else operands[position[operands[0].value]]

        return self._combined(result, (selector, *cases.values()), {}, 0)

    def _combined(
        self,
        result: Callable[[tuple[Diagram, ...]], Diagram | None],
        operands: tuple[Diagram, ...],
        done: dict[tuple[Diagram, ...], Diagram],
        depth: int,
    ) -> Diagram:
        """Go down the operands side by side, until `result` knows the answer."""
        if found := done.get(operands) or result(operands):
            return found
        if depth == MOST_VARIABLES:
            raise self._place.excess(
                f"one part of this depends on more than {MOST_VARIABLES} variables, the limit"
            )
        first = min(operands, key=lambda operand: operand.level)
        self._work.spend(len(first.children), self._place)
        rows = (
            o.children if o.level == first.level else [o] * len(first.children) for o in operands
        )
        children = [self._combined(result, row, done, depth + 1) for row in zip(*rows, strict=True)]
        done[operands] = self._node(first.level, tuple(children))
        return done[operands]

    def _node(self, level: float, children: tuple[Diagram, ...]) -> Diagram:
        if children.count(children[0]) == len(children):
            return children[0]
        if (found := self._unique.get((level, children))) is None:
            found = self._unique[level, children] = Diagram(level, children)
        return found
