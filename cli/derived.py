"""What `treejoin table` says about a definition, beside what it says about any table."""

from __future__ import annotations

import argparse
from typing import Any

from ..algebra.errors import InputError
from ..algebra.support.markup import printable
from ..algebra.tables.table import MAX_LABELS
from ..solver.definitions.uniform import Uniform
from ..solver.model.graph import MAX_VERTICES
from ..solver.problems import resolve_problem
from ..solver.problems.problem import DefinedProblem
from .options import add_set_argument, parameters
from .printing import aligned


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_set_argument(parser)
    parser.add_argument(
        "--degree", type=int, metavar="D", help="a definition's table at vertices of this degree"
    )


def subject(source: str, args: argparse.Namespace) -> Any:
    """The problem or, for a definition, its table. `--set` may give attributes their values."""
    given, data = parameters(args), {}
    problem = resolve_problem(source)
    if isinstance(problem, DefinedProblem):
        vocabulary = problem.definition.vocabulary
        data = {name: given[name] for _, name in vocabulary.attributes if name in given}
    if own := {name: value for name, value in given.items() if name not in data}:
        problem = resolve_problem(source, **own)
    if not isinstance(problem, DefinedProblem):
        return problem
    if not 0 <= (args.degree or 0) < MAX_VERTICES:
        raise InputError(f"--degree must be from 0 to {MAX_VERTICES - 1:,}; got {args.degree}")
    derived = problem.with_totals(args.degree, data)
    if len(derived.table) > MAX_LABELS:
        raise problem.definition.vertex.require.place.excess(
            f"this needs {len(derived.table)} labels; tables are compiled up to {MAX_LABELS}"
        )
    return derived


def facts(derived: Uniform) -> dict[str, Any]:
    labels, site = derived.table.labels, derived.site
    variables = derived.definition.vertex.choose
    return {
        "meanings": {label.name: label.meaning for label in derived.labels},
        "start": [labels[label] for label in site.start],
        "endings": [
            {
                "label": labels[ending.label],
                "values": dict(zip(variables, ending.meaning, strict=True)),
                "size": ending.size,
            }
            for ending in site.endings
        ],
    }


def report(derived: Uniform) -> str:
    found, rows = facts(derived), [("label", "meaning")]
    for label, meaning in found["meanings"].items():
        endings = [_ending(ending) for ending in found["endings"] if ending["label"] == label]
        uses = ["a start"] * (label in found["start"])
        uses += [f"accepted {' or '.join(endings)}"] * bool(endings)
        rows.append((printable(label), printable(meaning)))
        rows += [("", "→ " + printable("; ".join(uses)))] * bool(uses)
    return aligned([*rows])


def _ending(ending: dict[str, Any]) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in ending["values"].items())
    return f"as {values} " * bool(values) + f"at size {ending['size']}"
