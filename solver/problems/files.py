"""Write a problem as a file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...algebra.errors import InputError
from ...algebra.tables.combinations import Combination, Rational
from ...algebra.tables.table import NO_ENTRY
from ..definitions.layout import MOST_COUNTED
from ..definitions.uniform import UniformTable
from ..model.network import AcceptingLabel, Choice
from .connected import SubgraphProblem
from .problem import DefinedProblem, Problem
from .reading import FORMAT

_WIDTH = 100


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
    return _table_text(problem, start, edge, accept)


def _table_text(
    problem: Problem,
    start: Iterable[Choice],
    edge: Iterable[Choice],
    accept: Iterable[AcceptingLabel],
) -> str:
    names = [_quoted(str(label)) for label in problem.table.labels]
    rows = [_array(_cell(terms, names) for terms in row) for row in problem.table.products]
    pairs = [
        _array([names[a], names[b], *_numbers(ways)])
        for (a, b), ways in _by_labels(edge).items()
        if a <= b
    ]
    sizes = {names[a]: _one_value(_numbers(ways)) for a, ways in _by_labels(accept).items()}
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


def require_whole(derived: UniformTable) -> None:
    if not derived.is_whole or derived.may_fail or derived.definition.vocabulary.directed:
        raise InputError(
            f"{derived.name} has no file of format 1, which has one table for all vertices, and "
            "no directions, totals, subgraph, hidden variables or expressions that can fail"
        )


def by_hand(derived: UniformTable) -> Problem:
    """State a definition's problem as a table and three lists, which may take more labels."""
    require_whole(derived)
    definition = derived.definition
    if len({accepted.label for accepted in derived.domain.accepting}) < len(
        derived.domain.accepting
    ):
        derived = UniformTable.of(definition, MOST_COUNTED, early=True)
    if len({(choice.labels, choice.size) for choice in derived.edge}) < len(derived.edge):
        raise InputError(
            f"{derived.name} has no file of format 1 without coefficients: two choices of an edge "
            "give the same labels and size. With --reduce, they are added up"
        )
    names, domain = derived.table.labels, derived.domain
    pairs = [
        (names[a], names[b], [(way.size, 1) for way in ways])
        for (a, b), ways in _by_labels(derived.edge).items()
        if a <= b
    ]
    return Problem(
        derived.name,
        join=derived.table,
        start=[names[label] for label in domain.start],
        edge=pairs,
        accept={names[accepted.label]: accepted.size for accepted in domain.accepting},
        query=definition.query,
    )


def _quoted(text: str) -> str:
    # JSON's strings are TOML's, except that TOML wants DEL escaped too.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(quoted: str) -> str:
    return quoted[1:-1] if re.fullmatch(r'"[\w-]+"', quoted, re.ASCII) else quoted


def _cell(terms: Combination, names: list[str]) -> str:
    if len(terms) == 1 and terms[0][1] == 1:
        return names[terms[0][0]]
    return _inline({names[c]: _number(x) for c, x in terms}) if terms else _quoted(NO_ENTRY)


def _by_labels(options: Iterable[Choice | AcceptingLabel]) -> dict[Any, list[Any]]:
    """The ways to choose each pair, or to accept each label."""
    ways: dict[Any, list[Any]] = {}
    for option in options:
        ways.setdefault(option[0], []).append(option)
    return ways


def _numbers(ways: list[Choice | AcceptingLabel]) -> list[str]:
    """Write the size and the coefficient, leaving out defaults at the end; or list several."""
    terms = [[str(way.size), _number(way.coefficient)] for way in ways]
    if len(ways) > 1:
        return [_array(map(_array, terms))]
    return terms[0] if ways[0].coefficient != 1 else terms[0][:1] * (ways[0].size != 0)


def _one_value(numbers: list[str]) -> str:
    return _array(numbers) if len(numbers) > 1 else "".join(numbers) or "0"


def _number(value: Rational) -> str:
    return str(value) if value.denominator == 1 else f'"{value}"'


def _inline(values: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{_key(name)} = {value}" for name, value in values.items())
    return f"{{ {pairs} }}" if pairs else "{}"


def _array(items: Iterable[str], stacked: bool = False) -> str:
    return "[" + (",\n        " if stacked else ", ").join(items) + "]"
