"""Results and witnesses as text."""

from __future__ import annotations

import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from math import floor, log2
from typing import Any

from ..algebra.support.markup import printable
from ..solver.model.result import ByPair, Result, Witness, digits
from ..solver.problems import Problem

VERDICT_STATUS = {"proved": 0, "refuted": 1, "unknown": 3}
"""The exit status for each."""
_MARKS = frozenset(' ,-:"{}')


def needs_labels(problem: Problem) -> bool:
    """Whether two solutions may differ only in their labels, as colourings do."""
    if problem.detailed or callable(problem.start) or callable(problem.accept):
        return True
    return len(problem.start) > 1 and not any(accepted.size for accepted in problem.accept)


def describe(result: Result, labelled: bool) -> str:
    return aligned(
        [
            ("problem", result.problem),
            ("query", result.query),
            *_answer_rows(result, labelled),
            ("width", as_bound(result.width)),
            ("joins", f"{result.joins['direct']} direct, {result.joins['fast']} fast"),
            ("seconds", f"{result.seconds:.2f}"),
        ]
    )


def _answer_rows(result: Result, labelled: bool) -> list[tuple[str, object]]:
    rows: list[tuple[str, object]] = [("exists", "yes" if result.exists else "no")]
    numbers = {"optimum": result.optimum, "count": result.count}
    rows += [(name, digits(number)) for name, number in numbers.items() if number is not None]
    if result.witness:
        rows.append(("witness", _witness_line(result.witness, labelled)))
    rows += [(f"size {digits(size)}", digits(n)) for size, n in (result.sizes or {}).items()]
    edges = result.edge_marginals or {}
    if not edges or any((result.marginals or {}).values()):
        rows += [(f"vertex {_name(v)}", digits(n)) for v, n in (result.marginals or {}).items()]
    rows += [(f"edge {_name(u)}-{_name(v)}", digits(n)) for (u, v), n in edges.items()]
    if result.error_bound:
        rows.append(("error bound", f"2^-{floor(-log2(result.error_bound))}"))
    return rows


def as_bound(width: int) -> str:
    """Mark a width as an upper bound, since a narrower decomposition may exist."""
    return f"{width} (upper bound)"


def one_line(result: Result, labelled: bool) -> str:
    """Describe the answer in one line, for a file of many graphs."""
    return side_by_side(_answer_rows(result, labelled))


def side_by_side(rows: Sequence[tuple[str, object]]) -> str:
    return "; ".join(f"{name} {value}" for name, value in rows)


def aligned(rows: Sequence[tuple[str, object]]) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in rows)


def paragraph(title: str, text: str) -> str:
    """Text that wraps beside its title."""
    indent = " " * len(title)
    return textwrap.fill(
        title + printable(text), 96, subsequent_indent=indent, break_on_hyphens=False
    )


def _witness_line(witness: Witness, labelled: bool) -> str:
    chosen = [*map(_name, witness.vertices), *map(_edge, witness.edges)]
    line = "{" + ", ".join(chosen) + "}"
    if witness.values is not None:
        for variable, values in witness.values.items():
            spell = _edge if isinstance(values, ByPair) else _name
            shown = (f"{spell(at)}:{_value(value)}" for at, value in values.items())
            line += f" {variable}({' '.join(shown)})"
    elif labelled and witness.labels:
        line += " " + " ".join(f"{_name(v)}:{label}" for v, label in witness.labels.items())
    return line


def print_witnesses(
    instances: list[dict[str, Any]],
    find: Callable[..., Iterable[Witness]],
    most: int | None,
    as_json: bool,
) -> None:
    """Print what find(**instance) gives, one a line. Several graphs are told apart by number."""
    for number, instance in enumerate(instances, 1):
        place, tag = (f"graph {number}: ", {"graph": number}) if instances[1:] else ("", {})
        labelled, witness = needs_labels(instance["problem"]), None
        for witness in islice(find(**instance), most):
            if as_json:
                print(json.dumps(tag | witness.as_json()))
            else:
                print(place + _identifying_line(witness, labelled))
        if witness is None and most != 0:
            print(f"treejoin: {place}there is no solution", file=sys.stderr)


def _identifying_line(witness: Witness, labelled: bool) -> str:
    """Add the start labels and edge labels, in which solutions of a user's table may differ."""
    parts = [_witness_line(witness, labelled)]
    if witness.start:
        parts.append("start " + " ".join(f"{_name(v)}:{a}" for v, a in witness.start.items()))
    edges = [dict(zip(*item, strict=True)) for item in (witness.edge_labels or {}).items()]
    if factors := edges + (witness.factor_labels or []):
        texts = ("-".join(f"{_name(v)}:{a}" for v, a in labels.items()) for labels in factors)
        parts.append("edges " + " ".join(texts))
    return " | ".join(parts)


def _edge(edge: Any) -> str:
    return "-".join(map(_name, edge))


def _value(value: object) -> str:
    return _name(value) if isinstance(value, str | tuple) else str(value)


def _name(vertex: object) -> str:
    """Quoted, if it could be mistaken for more than one name."""
    text = str(vertex)
    plain = text and text.isprintable() and _MARKS.isdisjoint(text)
    return text if plain else json.dumps(text, ensure_ascii=False)
