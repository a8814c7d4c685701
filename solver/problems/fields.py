"""Check the fields that state a problem, and turn their labels into positions in the table."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

from ...algebra.errors import InputError
from ...algebra.tables.combinations import Rational, coefficient, parse_combination
from ...algebra.tables.table import NO_ENTRY, JoinTable
from ..model.network import AcceptingLabel, Choice
from ..model.spelling import unknown
from ..reduction.linear import LinearProblem


class FieldError(InputError):
    """A fault in one field of a problem. `culprit`, the bad value, helps to find its line."""

    def __init__(self, place: str, complaint: str, culprit: Any = None) -> None:
        super().__init__(place, complaint, culprit)
        self.place, self.complaint, self.culprit = place, complaint, culprit

    def __str__(self) -> str:
        return f"{self.place}: {self.complaint}"


class Fields(NamedTuple):
    """A join table and its lists, checked. A function stands for a list that differs by vertex."""

    table: JoinTable
    start: tuple[Choice, ...] | Callable[[Hashable], Any]
    edge: tuple[Choice, ...] | None
    accept: tuple[AcceptingLabel, ...] | Callable[[Hashable], Any]
    factors: Any = None

    @classmethod
    def of(cls, table: JoinTable, start: Iterable[int], edge: Any, accept: Any) -> Fields:
        """From positions in the table, choices and accepting labels that need no check."""
        return cls(table, tuple(Choice((label,)) for label in start), tuple(edge), tuple(accept))

    @classmethod
    def of_linear(cls, linear: LinearProblem, labels: Sequence[Hashable]) -> Fields:
        lists = linear.start_choices(), linear.edge_choices(), linear.accepting()
        return cls(linear.table(labels), *lists)


def check(labels: Any, join: Any, start: Any, edge: Any, accept: Any, factors: Any) -> Fields:
    """Check the arguments of `Problem`. What a function returns is checked when it is called."""
    table = _join_table(labels, join)
    # A dict by vertex holds lists of start labels, or dicts of accepted ones.
    if isinstance(start, Mapping) and (not start or any(map(_is_list, start.values()))):
        start = partial(_look_up, start, "start")  # Unlike a closure, this can be pickled.
    if isinstance(accept, Mapping) and any(isinstance(x, Mapping) for x in accept.values()):
        accept = partial(_look_up, accept, "accept")
    return Fields(
        table,
        start if callable(start) else start_labels(table, start, "start"),
        None if edge is None else _edge_choices(table, edge),
        accept if callable(accept) else accepting(table, accept, "accept"),
        factors if factors is None or callable(factors) else named_factors(table, factors),
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _look_up(given: Mapping[Any, Any], field: str, vertex: Hashable) -> Any:
    try:
        return given[vertex]
    except KeyError:
        raise FieldError(field, f"there is no entry for vertex {vertex!r}") from None


def _join_table(labels: Any, join: Any) -> JoinTable:
    """The table that `labels` and `join` spell, if it is commutative and associative."""
    if isinstance(join, JoinTable):
        table = join
        if labels is not None and tuple(items(labels, "labels")) != table.labels:
            raise FieldError("labels", f"these are not the join table's, {list(table.labels)}")
    else:
        names = items(labels, "labels")
        rows = [items(row, f"join, row {i}") for i, row in enumerate(items(join, "join"), 1)]
        cells = _cells(names, rows)
        try:
            table = JoinTable(names, cells)
        except InputError as error:
            raise FieldError("join", str(error)) from None
    if broken := table.broken_laws():
        raise FieldError("join", "the table is " + "; and ".join(broken))
    return table


def start_labels(table: JoinTable, start: Any, place: str) -> tuple[Choice, ...]:
    """A list of labels, or a coefficient for each."""
    if isinstance(start, Mapping):
        return tuple(
            Choice((_position(table, label, place),), coefficient=_coefficient(value, place))
            for label, value in start.items()
        )
    positions = tuple(_position(table, label, place) for label in items(start, place))
    for i, position in enumerate(positions):
        if position in positions[:i]:
            raise FieldError(place, f"{table.labels[position]!r} is listed twice")
    return tuple(Choice((position,)) for position in positions)


def accepting(table: JoinTable, accept: Any, place: str) -> tuple[AcceptingLabel, ...]:
    if not isinstance(accept, Mapping):
        raise FieldError(place, f"expected a size for each accepted label; got {accept!r}")
    found = []
    for label, value in accept.items():
        position = _position(table, label, place)
        is_pair = _is_pair(value) and not isinstance(value[0], list | tuple)
        terms = _terms(value if is_pair else [value], place)
        found += (AcceptingLabel(position, size, coefficient=x) for size, x in terms)
    return tuple(sorted(found))


def _edge_choices(table: JoinTable, edge: Any) -> tuple[Choice, ...]:
    """An edge's choices: one for a pair (a, a), and one for each way round of a pair (a, b)."""
    choices: dict[tuple[int, ...], list[Choice]] = {}
    for number, entry in enumerate(items(edge, "edge"), 1):
        place = f"edge, pair {number}"
        ways = _choices(table, entry, 2, place)
        if (given := ways[0].labels) in choices:
            pair = [table.labels[label] for label in given]
            raise FieldError(place, f"{pair} is listed twice; pairs are unordered")
        for labels in given, given[::-1]:
            choices[labels] = [choice._replace(labels=labels) for choice in ways]
    return tuple(chain(*choices.values()))


def named_factors(table: JoinTable, factors: Any) -> list[tuple[list[Any], tuple[Choice, ...]]]:
    """Each factor's vertices, still by name, and its choices. Equal choices share one tuple."""
    named, shared = [], {}
    for number, entry in enumerate(items(factors, "factors"), 1):
        place = f"factor {number}"
        if len(parts := items(entry, place)) != 2:
            raise FieldError(place, f"expected (vertices, choices); got {entry!r}")
        vertices = items(parts[0], place)
        if not 0 < len(vertices) == len({v for v in vertices if isinstance(v, Hashable)}):
            raise FieldError(place, f"expected one or more distinct vertices; got {vertices}")
        choices = _factor_choices(table, parts[1], len(vertices), place)
        named.append((vertices, shared.setdefault(choices, choices)))
    return named


def items(value: Any, place: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise FieldError(place, f"expected a list; got {value!r}")
    return list(value)


def _cells(labels: list[Any], rows: list[list[Any]]) -> list[list[Any]]:
    """Check the spelling, and read text such as "1+t" as a sum of labels."""
    first: dict[Hashable, int] = {}
    for i, label in enumerate(labels):
        if label is None or not isinstance(label, Hashable):
            raise FieldError("labels", f"{label!r} cannot be a label")
        if first.setdefault(label, i) < i:
            raise FieldError("labels", f"{label!r} is listed twice")
    entries, names = {*labels, None, NO_ENTRY}, {x for x in labels if isinstance(x, str)}

    def read(cell: Any, place: str) -> Any:
        if isinstance(cell, Mapping) or (isinstance(cell, Hashable) and cell in entries):
            return cell
        if not isinstance(cell, str) or not re.search("[-+*−·]", cell):
            raise FieldError(place, unknown("label", cell, labels), cell)
        try:
            return parse_combination(cell, names)
        except InputError as error:
            raise FieldError(place, f"{unknown('label', cell, labels)} ({error})", cell) from None

    return [
        [read(cell, f"join, row {i}, column {j}") for j, cell in enumerate(row, 1)]
        for i, row in enumerate(rows, 1)
    ]


def _factor_choices(table: JoinTable, entries: Any, arity: int, place: str) -> tuple[Choice, ...]:
    """A factor's choices. Their labels go to the factor's vertices in order."""
    choices: dict[tuple[int, ...], list[Choice]] = {}
    for number, entry in enumerate(items(entries, place), 1):
        ways = _choices(table, entry, arity, f"{place}, choice {number}")
        if choices.setdefault(ways[0].labels, ways) is not ways:
            raise FieldError(f"{place}, choice {number}", "these labels are listed twice")
    return tuple(chain(*choices.values()))


def _choices(table: JoinTable, entry: Any, arity: int, place: str) -> list[Choice]:
    parts = items(entry, place)
    if not arity <= len(parts) <= arity + 2:
        raise FieldError(
            place, f"expected {arity} labels and perhaps a size, then a coefficient; got {parts}"
        )
    labels = tuple(_position(table, label, place) for label in parts[:arity])
    return [Choice(labels, size, coefficient=x) for size, x in _terms(parts[arity:], place)]


def _terms(given: Sequence[Any], place: str) -> list[tuple[int, Rational]]:
    """Read perhaps a size and then a coefficient, or else one list of such pairs."""
    is_list = bool(given) and isinstance(given[0], list | tuple)
    if is_list and not (len(given) == 1 and given[0] and all(map(_is_pair, given[0]))):
        raise FieldError(
            place,
            "expected a size, or a list of [size, coefficient] pairs such as [[0, 1], [2, 1]]; "
            f"got {', '.join(map(repr, given))}",
        )
    terms: dict[int, Rational] = {}
    for size, factor in given[0] if is_list else [(*given, *(0, 1)[len(given) :])]:
        if _size(size, place) in terms:
            raise FieldError(place, f"the size {size} is listed twice for the same labels")
        terms[int(size)] = _coefficient(factor, place)
    return list(terms.items())


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def _coefficient(value: Any, place: str) -> Rational:
    try:
        return coefficient(value)
    except InputError as error:
        raise FieldError(place, str(error), value) from None


def _position(table: JoinTable, label: Any, place: str) -> int:
    try:
        return table.index(label)
    except (InputError, TypeError):
        raise FieldError(place, unknown("label", label, table.labels), label) from None


def _size(size: Any, place: str) -> int:
    if isinstance(size, bool) or not isinstance(size, Integral):
        raise FieldError(place, f"a size must be an integer; got {size!r}", size)
    return int(size)
