"""Problem files: a Problem's fields in TOML."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.files import read_text, source_name
from ...algebra.support.toml import parse_toml
from ...algebra.tables.combinations import Combination, Rational
from ...algebra.tables.table import NO_ENTRY
from ..definitions.language.definition import is_definition, no_parameter, read_definition
from ..definitions.language.places import Source
from ..model.network import Choice, Ending
from ..model.spelling import unknown
from .connected import SubgraphProblem
from .defined import DefinedProblem
from .fields import FieldError
from .problem import Problem

FORMAT = 1
MAX_BYTES = 4 * 2**20
_REQUIRED = ("labels", "join", "start", "edge", "accept")
_KEYS = ("format", "name", "query", *_REQUIRED)
_WIDTH = 100
_NONE: Mapping[str, Any] = MappingProxyType({})


def read_problem(path: str | os.PathLike[str], parameters: Mapping[str, Any] = _NONE) -> Problem:
    return parse_problem(read_text(path, MAX_BYTES), source_name(path), parameters)


def parse_problem(text: str, source: str, parameters: Mapping[str, Any] = _NONE) -> Problem:
    """The problem in a file's text. Messages cite `source`, whose stem is the default name."""
    if not isinstance(text, str):
        raise InputError(f"expected the text of a problem file; got {text!r:.60}")
    try:
        document = parse_toml(text := text.lstrip("\ufeff"), source)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_fault(error, text, source)) from None
    if is_definition(document):
        name = Path(source).stem
        return DefinedProblem(read_definition(document, Source(text, source), name, parameters))
    if parameters:
        raise InputError(f"{source}: {no_parameter(next(iter(parameters)), {})}")
    try:
        document.setdefault("name", Path(source).stem)
        return Problem(**_fields(document))
    except FieldError as error:
        line = _line_of(error, text)
        raise InputError(f"{source}{f', line {line}' if line else ''}: {error}") from None
    except LimitError as error:
        raise LimitError(f"{source}: {error}") from None


def problem_text(problem: Problem) -> str:
    """The file that reads back as this problem.

    >>> from treejoin.solver.problems import resolve_problem
    >>> print(problem_text(resolve_problem("matching")))
    format = 1
    name = "matching"
    query = "max"
    labels = ["free", "used"]
    join = [["free", "used"],
            ["used", "-"]]
    start = ["free"]
    edge = [["free", "free"], ["used", "used", 1]]
    accept = { free = 0, used = 0 }
    """
    if isinstance(problem, DefinedProblem):
        return problem.definition.text.rstrip()
    start, edge, accept = problem.start_choices, problem.edge, problem.accept
    if edge is None or problem.factors is not None:
        raise InputError(
            f"{problem.name} has no problem file: its factors are not the graph's edges, and a "
            "file knows only vertices and edges. In Python, give Problem a list of `factors`"
        )
    if isinstance(problem, SubgraphProblem):
        raise InputError(
            f"{problem.name} has no problem file: labels alone cannot state connectivity. "
            "`treejoin problems steiner-tree` prints a definition with a [subgraph]"
        )
    if callable(start) or callable(accept):
        raise InputError(f"{problem.name} has no problem file: its vertices are not all alike")

    names = [_quoted(str(label)) for label in problem.table.labels]
    rows = [_array(_cell(terms, names) for terms in row) for row in problem.table.products]
    pairs = [
        _array([*(names[a] for a in choice.labels), *_numbers(choice)])
        for choice in edge
        if choice.labels[0] <= choice.labels[1]
    ]
    sizes = {names[e.label]: e.size if e.coefficient == 1 else _array(_numbers(e)) for e in accept}
    starts = {names[choice.labels[0]]: _number(choice.coefficient) for choice in start}
    fields = {
        "format": FORMAT,
        "name": _quoted(problem.name),
        "query": _quoted(problem.query),
        "labels": _array(names),
        "join": _array(rows, stacked=True),
        "start": _array(starts) if {*starts.values()} <= {"1"} else _inline(starts),
        "edge": _array(pairs, stacked=len("edge = " + _array(pairs)) > _WIDTH),
        "accept": _inline(sizes),
    }
    return "\n".join(f"{key} = {value}" for key, value in fields.items())


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    """Problem's arguments. A label is text, so the number 0 stands for "0"."""
    version = document.pop("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise FieldError(
            "format",
            f"for a table, this treejoin reads format {FORMAT}; got {version!r}. "
            "A definition has format 2, and no labels",
        )
    for key in document:
        if key not in _KEYS:
            raise FieldError(key, unknown("key", key, _KEYS))
    accept = document.get("accept")
    for key in _REQUIRED:
        if key not in document:
            swallowed = isinstance(accept, dict) and key in accept
            hint = "; move it above [accept], which takes every line after it" * swallowed
            raise FieldError(key, f"this key is missing{hint}")
    start = document["start"]
    if isinstance(start, dict) and (not start or {*map(type, start.values())} & {list, dict}):
        raise FieldError("start", "expected a list of labels, or a coefficient for each")
    for label, size in accept.items() if isinstance(accept, dict) else ():
        if isinstance(size, dict):
            raise FieldError("accept", f"{label!r} needs a size; quote a label with a dot", label)

    document["labels"] = _as_labels(document["labels"], "labels")
    if isinstance(document["labels"], list) and {NO_ENTRY, ""} & set(document["labels"]):
        raise FieldError("labels", f'"{NO_ENTRY}" and "" mean no entry, so neither can be a label')
    document["start"] = _as_labels(document["start"], "start")
    if isinstance(rows := document["join"], list):
        document["join"] = [list(map(_as_cell, r)) if isinstance(r, list) else r for r in rows]
    if isinstance(pairs := document["edge"], list):
        document["edge"] = [
            _as_labels(pair[:2], "edge") + pair[2:] if isinstance(pair, list) else pair
            for pair in pairs
        ]
    return document


def _as_cell(value: Any) -> Any:
    return value if isinstance(value, dict) else _as_labels([value], "join")[0] or None


def _as_labels(values: Any, field: str) -> Any:
    if not isinstance(values, list):
        return values  # Problem says what is wrong with it.
    for value in values:
        if type(value) not in (str, int):
            raise FieldError(field, f"a label is text in quotes, or an integer; got {value!r}")
    return [str(value) for value in values]


def _syntax_fault(error: Exception, text: str, source: str) -> str:
    if isinstance(error, RecursionError):
        return f"{source}: not a problem file: its lists are nested too deeply"
    fault = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.DOTALL)
    if not fault:
        return f"{source}: not valid TOML: {error}"
    line = text.split("\n")[int(fault[2]) - 1].strip()[:_WIDTH]
    return (
        f"{source}, line {fault[2]}, column {fault[3]}: not valid TOML ({fault[1]}): {line!r}. "
        'Write key = value, with text in "quotes", commas in lists and # before a comment'
    )


def _line_of(error: FieldError, text: str) -> int | None:
    """The line of the field's key or, better, the first line from there that has the culprit."""
    field = re.escape(error.place.partition(",")[0])
    lines = list(enumerate(text.split("\n"), 1))
    key = re.compile(rf"""\s*\[*\s*["']?{field}["']?\s*[=.\]]""")
    first = next((number for number, line in lines if key.match(line)), None)
    if first is None or error.culprit is None:
        return first
    culprit = re.compile(rf"(?<![\w-]){re.escape(str(error.culprit))}(?![\w-])")
    found = (n for n, line in lines[first - 1 :] if culprit.search(line.partition("#")[0]))
    return next(found, first)


def _quoted(text: str) -> str:
    # JSON's strings are TOML's, except that TOML wants DEL escaped too.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(quoted: str) -> str:
    return quoted[1:-1] if re.fullmatch(r'"[\w-]+"', quoted, re.ASCII) else quoted


def _cell(terms: Combination, names: list[str]) -> str:
    if len(terms) == 1 and terms[0][1] == 1:
        return names[terms[0][0]]
    return _inline({names[c]: _number(x) for c, x in terms}) if terms else _quoted(NO_ENTRY)


def _numbers(option: Choice | Ending) -> list[str]:
    """Its size and its coefficient, as far as they are not the defaults."""
    if option.coefficient != 1:
        return [str(option.size), _number(option.coefficient)]
    return [str(option.size)] * (option.size != 0)


def _number(value: Rational) -> str:
    return str(value) if value.denominator == 1 else f'"{value}"'


def _inline(values: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{_key(name)} = {value}" for name, value in values.items())
    return f"{{ {pairs} }}" if pairs else "{}"


def _array(items: Iterable[str], stacked: bool = False) -> str:
    return "[" + (",\n        " if stacked else ", ").join(items) + "]"
