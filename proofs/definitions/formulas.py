"""Translate an expression into a Z3 formula in the number of edges that have each symbol.

Only the parser is shared with the derivation. Where all numbers are known, this is an interpreter.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any

import z3

from ...solver.definitions.language.expressions import (
    IDENTITY,
    SOURCE,
    Apply,
    GraphLoop,
    Name,
    Node,
    ValueLoop,
)
from ...solver.definitions.language.operators import NOTHING, frozen

RAISES = object()
ITEMS = "items"
"""Under this key a vertex's view lists its edges, as (view, how many), and `known` has V and E."""
AROUND, DISTANCE = "around", "distance"
"""Under these keys `known` has functions: for the items around any vertex, and for `dist`."""

Condition = Any
Value = list[tuple[Condition, Any]]
"""Conditions of which exactly one holds, each with a Python value, a Z3 integer or RAISES."""


class Undecided(Exception):
    """Z3 gave up, or cannot state an expression. The message says which."""


def both(*conditions: Condition) -> Condition:
    if any(condition is False for condition in conditions):
        return False
    rest = [condition for condition in conditions if condition is not True]
    return z3.And(rest) if rest[1:] else rest[0] if rest else True


def either(conditions: Iterable[Condition]) -> Condition:
    rest = [condition for condition in conditions if condition is not False]
    if any(condition is True for condition in rest):
        return True
    return z3.Or(rest) if rest[1:] else rest[0] if rest else False


def negation(condition: Condition) -> Condition:
    return not condition if isinstance(condition, bool) else z3.Not(condition)


def in_state(count: Any, state: int, threshold: int, period: int) -> Condition:
    """The condition that a counter is in this state. From `threshold` on, its states repeat."""
    if state < threshold:
        return count == state
    return both(count >= state, (count - state) % period == 0)


def where(value: Value, test: Callable[[Any], Condition]) -> Condition:
    """The condition that the value is no error, and passes the test."""
    return either(both(condition, test(x)) for condition, x in value if x is not RAISES)


def raises(value: Value) -> Condition:
    return either(condition for condition, x in value if x is RAISES)


def is_true(x: Any) -> Condition:
    return x != 0 if z3.is_expr(x) else bool(x)


def meaning(node: Any, known: Mapping[Any, Any]) -> Value:
    if not isinstance(node, Node):
        return [(True, node)]
    if isinstance(node, Name):
        return [(True, known[node.loop] if node.slot is None else known[node.loop][node.slot])]
    if isinstance(node, GraphLoop):
        return _aggregated(node.aggregate, _terms_over(node, known))
    if isinstance(node, ValueLoop):

        def loop(items: Any) -> Value:
            if not isinstance(items, list | tuple | range | str | frozenset):
                return [(True, RAISES)]
            terms = (meaning(node.parts[1], {**known, node.number: item}) for item in items)
            return _aggregated(node.aggregate, terms, lazy=True)

        return _then(meaning(node.parts[0], known), loop)
    assert isinstance(node, Apply)
    name, parts = node.operator, node.parts
    values = (meaning(part, known) for part in parts)
    if name == "if":
        return _then(
            next(values),
            lambda x: _branch(
                is_true(x), lambda: meaning(parts[1], known), lambda: meaning(parts[2], known)
            ),
        )
    if name == "dist":
        return [(True, known[DISTANCE](*(vertex for ((_, vertex),) in values)))]
    if name in ("and", "or"):
        return _short_circuit(name == "or", values)
    if name == "every":
        found = list(values)
        fails = either(where(value, lambda x: negation(is_true(x))) for value in found)
        return _branch(fails, lambda: [(True, False)], lambda: _aggregated("all", found))
    is_aggregate = name in ("sum", "min", "max", "any", "all")
    return _aggregated(name, values) if is_aggregate else _strict(name, *values)


def _terms_over(node: GraphLoop, known: Mapping[Any, Any]) -> Iterator[Value]:
    """A term for each view. Items at which enclosing loops stand are split off, one term each."""
    centre, items = _items(node, known)
    enclosing = known.get(("enclosing", centre), ())
    for view, number in [*((view, 1) for _, view in enclosing), *items]:
        inner = {**known, node.number: view}
        if not any(view is copy for _, copy in enclosing):
            number = number - sum(view is original for original, _ in enclosing)
            inner[node.number] = {**view, IDENTITY: len(enclosing)}
            inner["enclosing", centre] = (*enclosing, (view, inner[node.number]))

        def term(inner: Any = inner, number: Any = number) -> Value:
            value = meaning(node.parts[0], inner)
            return _strict("*", [(True, number)], value) if node.aggregate == "sum" else value

        yield _branch(number > 0, term, lambda: [(True, _AGGREGATES[node.aggregate][0])])


def _items(node: GraphLoop, known: Mapping[Any, Any]) -> tuple[Any, list[tuple[Any, Any]]]:
    """A name that loops over the same items share, and those items with their numbers."""
    if not node.parts[1:]:
        return node.source, [(view, 1) for view in known[ITEMS][node.source]]
    loop, slot = node.parts[1].loop, node.parts[1].slot
    if slot == SOURCE:
        return loop, known[loop][ITEMS]
    name = (loop, slot) if node.radius is None else (loop, slot, node.number)
    return name, known[AROUND](known[loop][slot], node.source, node.radius)


def _aggregated(aggregate: str, terms: Iterable[Value], lazy: bool = False) -> Value:
    start, name = _AGGREGATES[aggregate]
    first: Value = [(True, start)]
    if lazy and aggregate in ("any", "all"):
        return _short_circuit(aggregate == "any", iter([first, *terms]))
    return reduce(lambda a, b: _strict(name, a, b), terms, first)


def _short_circuit(stop: bool, values: Iterator[Value]) -> Value:
    result = next(values)
    for later in values:

        def step(x: Any, later: Value = later) -> Value:
            stops = is_true(x) if stop else negation(is_true(x))
            return _branch(stops, lambda: [(True, x)], lambda: later)

        result = _then(result, step)
    return result


def _branch(test: Condition, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
    if isinstance(test, bool):
        return then() if test else otherwise()
    return _then([(test, then), (z3.Not(test), otherwise)], lambda branch: branch())


def _then(value: Value, rest: Callable[[Any], Value]) -> Value:
    """Apply `rest` to each case of the value, and merge the cases that have equal results."""
    if len(value) == 1:
        return value if value[0][1] is RAISES else rest(value[0][1])
    cases: dict[Any, tuple[list[Condition], Any]] = {}
    for condition, x in value:
        for further, y in [(True, x)] if x is RAISES else rest(x):
            key = y.get_id() if z3.is_expr(y) else repr(y)
            cases.setdefault(key, ([], y))[0].append(both(condition, further))
    merged = _with_one_number([(either(conditions), y) for conditions, y in cases.values()])
    return merged if merged[1:] else [(True, merged[0][1])]


def _with_one_number(value: Value) -> Value:
    """If some case is a Z3 integer, make one case of all the integers, so that cases stay few."""
    if not any(z3.is_expr(x) for _, x in value):
        return value
    numbers = [(condition, x) for condition, x in value if _is_integer(x)]
    term: Any = 0
    for condition, number in numbers:
        term = z3.If(condition, number + 0, term)
    others = [(condition, x) for condition, x in value if not _is_integer(x)]
    return [(either(condition for condition, _ in numbers), term), *others]


def _is_integer(x: Any) -> bool:
    return z3.is_expr(x) or isinstance(x, int)


def _strict(name: str, *values: Value) -> Value:
    """Apply an operator that fails if any operand does."""

    def applied(arguments: Sequence[Any]) -> Value:
        if any(x is RAISES for x in arguments):
            return [(True, RAISES)]
        if any(map(z3.is_expr, arguments)):
            return _symbolic(name, *(x + 0 if isinstance(x, bool) else x for x in arguments))
        try:
            return [(True, _PYTHON[name](*arguments))]
        except (ArithmeticError, TypeError, ValueError, IndexError):
            return [(True, RAISES)]

    rows = product(*values)
    return _then([(both(*(c for c, _ in row)), [x for _, x in row]) for row in rows], applied)


def _symbolic(name: str, a: Any, b: Any = 0, *more: Any) -> Value:
    """Apply an operator to operands of which at least one is a Z3 integer."""
    if name == "found" or (name in ("min", "max") and (a is NOTHING or b is NOTHING)):
        return [(True, b if a is NOTHING else a)]
    if name == "in" and isinstance(b, range | list | tuple | frozenset):
        return _truth(_is_among(a, b))
    if not more and _is_integer(a) and _is_integer(b) and (value := _arithmetic(name, a, b)):
        return value
    raise Undecided(f"Z3 cannot state '{name}' of an unknown number")


def _truth(condition: Condition) -> Value:
    return _branch(condition, lambda: [(True, True)], lambda: [(True, False)])


def _is_among(number: Any, items: Any) -> Condition:
    if not isinstance(items, range) or not items:
        return either(number == item + 0 for item in items if isinstance(item, int))
    low, high = sorted((items[0], items[-1]))
    return both(low <= number, number <= high, (number - low) % abs(items.step) == 0)


def _arithmetic(name: str, a: Any, b: Any) -> Value | None:
    if name in ("==", "!=", "<", "<=", ">", ">="):
        return _truth(_PYTHON[name](a, b))
    if name in ("bool", "not"):
        return _truth(a != 0 if name == "bool" else a == 0)
    if name in ("+", "-", "*"):
        return [(True, _PYTHON[name](a, b))]
    if name in ("//", "%"):
        # Z3 rounds down only for a positive divisor.
        floor = z3.If(b > 0, a / b, -a / -b)
        result = floor if name == "//" else a - b * floor
        return _branch(b == 0, lambda: [(True, RAISES)], lambda: [(True, result)])
    unary = {"negative": -a, "positive": a, "size": a, "one": 1, "abs": z3.If(a < 0, -a, a)}
    results = unary | {"min": z3.If(a < b, a, b), "max": z3.If(a > b, a, b)}
    return [(True, results[name])] if name in results else None


def _found(value: Any, *default: Any) -> Any:
    return default[0] if value is NOTHING else value


def _unpacked(items: Any, count: int, position: int) -> Any:
    return dict(zip(range(count), items, strict=True))[position]


_AGGREGATES: dict[str, tuple[Any, str]] = {
    "sum": (0, "+"),
    "any": (False, "max"),
    "all": (True, "min"),
    "min": (NOTHING, "min"),
    "max": (NOTHING, "max"),
    "concatenate": ([], "+"),
    "union": (frozenset(), "union"),
}
_PYTHON: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul},
    **{"//": operator.floordiv, "%": operator.mod, "negative": operator.neg},
    **{"positive": operator.pos, "not": operator.not_, "index": operator.getitem},
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le},
    **{">": operator.gt, ">=": operator.ge, "in": lambda item, items: item in items},
    **{"bool": bool, "abs": abs, "len": len, "range": range, "values": lambda x: frozen(tuple(x))},
    **{"tuple": lambda *items: items, "list": lambda *items: list(items)},
    **{"found": _found, "unpack": _unpacked, "one": lambda _: 1, "size": lambda size: size + 0},
    "set": lambda item: frozenset([frozen(item)]),
    "union": lambda *sets: frozenset().union(*sets),
    "concatenate": lambda *lists: [item for items in lists for item in items],
    "min": lambda a, b: b if a is NOTHING else a if b is NOTHING else min(a, b),
    "max": lambda a, b: b if a is NOTHING else a if b is NOTHING else max(a, b),
}
