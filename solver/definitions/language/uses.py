"""Infer from its use whether an attribute is a number, a truth value or text.

A graph file does not say: "0" may be meant as a number, as false or as text. Values that are
compared have one type, so in `x[v] == colour[v]` a colour has the type of x's values.
"""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping
from enum import Enum, auto
from functools import partial
from numbers import Number
from typing import Any

from ....algebra.errors import InputError
from ...formats.text.values import as_number, as_truth, attribute_value, is_number
from ...model.attributes import Reading, exactly
from .expressions import Apply, Expression, GraphLoop, Name, Node, ValueLoop
from .operators import NOTHING


class Use(Enum):
    NUMBER = auto()
    TRUTH = auto()
    ORDERED = auto()
    """Added or ordered, as both numbers and text can be."""
    COMPARED = auto()
    MIXED = auto()
    """In a tuple or list with others, which need not be of its kind."""


Traits = set[Hashable]
"""What is known of a value: its `Use`s, texts it is compared with, and the names it may have."""

_ARITHMETIC = ("-", "*", "//", "%", "negative", "positive", "abs", "range", "sum", "size")
_COMPARISONS = ("==", "!=", "in", "<", "<=", ">", ">=")
_ORDERING = ("<", "<=", ">", ">=", "+", "min", "max")
_TESTS = ("bool", "not", "every", "any", "all")


class Uses:
    """Type inference by unification: names whose values are compared share one set of traits."""

    def __init__(self, domains: Mapping[str, Node], expressions: Iterable[Expression]) -> None:
        self._groups: dict[Hashable, Traits] = {}
        self._items: dict[Hashable, Traits] = {}
        """The traits of the items of each loop."""
        for variable, domain in domains.items():
            self._unite({("name", variable)}, self._traits(domain))
        for expression in expressions:
            self._traits(expression)

    def reading(self, attribute: str, values: Iterable[Any]) -> Reading:
        """The function that gives these values of an attribute their type.

        Where the definition leaves the type in doubt, text stays text, with a warning.
        """
        traits, values = self._groups.get(("name", attribute), set()), list(values)
        named = {trait for trait in traits if isinstance(trait, str)}
        items = [item for value in values for item in _items(value)]
        texts = sorted({item for item in items if isinstance(item, str)} - named)
        read = _conversion(attribute, traits, items, texts)
        is_clear = not named and Use.MIXED not in traits and not any(map(_is_list, values))
        if not is_clear and (doubt := _doubt(read, texts, Use.COMPARED in traits)):
            warnings.warn(f"the attribute {attribute!r} is left as text: {doubt}", stacklevel=2)
            read = exactly
        # The 7 in a file is the "7" in a definition that has no numbers there.
        literals = [] if Use.NUMBER in traits else map(attribute_value, sorted(named))
        spellings = {(type(x), x): text for x, text in zip(literals, sorted(named), strict=False)}
        return partial(_read, read, {(str, text): text for text in named} | spellings)

    def _traits(self, node: Expression) -> Traits:
        """Record how an expression uses its parts, and return the traits of its value."""
        if isinstance(node, Name):
            return {("name", node.slot.name)} if node.slot else self._items.get(node.loop, set())
        if not isinstance(node, Node):
            return _of_constant(node)
        if isinstance(node, ValueLoop):
            items, term = node.parts
            self._items[node.number] = self._traits(items)
            return self._applied(node.aggregate, [self._traits(term)])
        parts = list(map(self._traits, node.parts))
        if isinstance(node, GraphLoop):
            return self._applied(node.aggregate, parts[:1])
        return self._applied(node.operator, parts) if isinstance(node, Apply) else set()

    def _applied(self, operator: str, parts: list[Traits]) -> Traits:
        if operator in _ARITHMETIC or operator in _TESTS:
            use = Use.TRUTH if operator in _TESTS else Use.NUMBER
            for part in parts:
                self._unite(part, {use})
            return {use}
        if operator in _ORDERING or operator in _COMPARISONS:
            self._unite(*parts, {Use.ORDERED} if operator in _ORDERING else set())
        if operator in _COMPARISONS:
            self._unite(*parts, {Use.COMPARED})
        if operator in ("and", "or"):
            for part in parts[:-1]:
                self._unite(part, {Use.TRUTH})
        if operator == "index":
            self._unite(parts[1], {Use.NUMBER})
        return _of_result(operator, parts)

    def _unite(self, *parts: Traits) -> None:
        group: Traits = set().union(*parts)
        group = group.union(*(self._groups.get(trait, ()) for trait in group))
        self._groups |= {name: group for name in group if isinstance(name, tuple)}


def _of_result(operator: str, parts: list[Traits]) -> Traits:
    if operator in _COMPARISONS:
        return {Use.TRUTH}
    if operator in ("len", "one", "dist"):
        return {Use.NUMBER}
    is_named = any(isinstance(trait, tuple) for part in parts for trait in part)
    if operator in ("tuple", "list") and len(parts) > 1 and is_named:
        parts = [*parts, {Use.MIXED}]
    passed_on = {"if": parts[1:], "index": parts[:1], "unpack": parts[:1]}.get(operator, parts)
    return set().union(*passed_on)


def _of_constant(value: Any) -> Traits:
    if isinstance(value, list | tuple | frozenset):
        return set().union(*map(_of_constant, value))
    if isinstance(value, str):
        return {value}
    return {Use.TRUTH if isinstance(value, bool) else Use.NUMBER} if value is not NOTHING else set()


def _conversion(attribute: str, traits: Traits, items: list[Any], texts: list[str]) -> Reading:
    if Use.NUMBER in traits:
        return as_number
    if Use.ORDERED in traits and not any(isinstance(trait, str) for trait in traits):
        if any(isinstance(item, Number) for item in items):
            return as_number
        if texts and all(is_number(text.strip()) for text in texts):
            message = f"the attribute {attribute!r} is text, but is ordered and added as numbers"
            warnings.warn(message, stacklevel=2)
            return as_number
    return as_truth if Use.TRUTH in traits else exactly


def _doubt(read: Reading, texts: list[str], are_compared: bool) -> str | None:
    """Why these texts may be meant as text after all."""
    converted: dict[Any, str] = {}
    for text in texts:
        try:
            other = converted.setdefault(read(text), text)
        except InputError as error:
            return f"one value {error}"
        if other != text and are_compared:
            return f"{other!r} and {text!r} would become equal"
    return None


def _read(read: Reading, spellings: dict[tuple[type, Any], str], value: Any) -> Any:
    value = exactly(value)
    if _is_list(value):
        return type(value)(_read(read, spellings, item) for item in value)
    return spellings[type(value), value] if (type(value), value) in spellings else read(value)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | set | frozenset)


def _items(value: Any) -> list[Any]:
    """The value itself, or all that is inside its lists."""
    return [item for part in value for item in _items(part)] if _is_list(value) else [value]
