"""What `treejoin table` says about a definition, beside what it says about any table."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..algebra.errors import InputError
from ..algebra.support.markup import printable
from ..algebra.tables.table import MAX_LABELS, JoinTable
from ..solver.cutcount.sides import Sides
from ..solver.definitions.derivation.naming import Label
from ..solver.definitions.graph_data import DEGREES
from ..solver.definitions.language.definition import Definition
from ..solver.definitions.language.expressions import Expression, has_graph_loop, slots_in
from ..solver.definitions.uniform import UniformTable
from ..solver.model.graph import MAX_VERTICES
from ..solver.problems import Problem, resolve_problem
from ..solver.problems.problem import DefinedProblem
from .options import add_set_argument, parameters
from .printing import aligned


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_set_argument(parser)
    parser.add_argument(
        "--degree", type=int, metavar="D", help="a definition's table at vertices of this degree"
    )


def subject(source: str, args: argparse.Namespace) -> tuple[Problem, Any]:
    """The problem, and then itself or a definition's table. `--set` may also fix attributes."""
    given, data = parameters(args), {}
    problem = resolve_problem(source)
    if isinstance(problem, DefinedProblem):
        vocabulary = problem.definition.vocabulary
        data = {name: given[name] for _, name in vocabulary.attributes if name in given}
    if settings := {name: value for name, value in given.items() if name not in data}:
        problem = resolve_problem(source, **settings)
    if not isinstance(problem, DefinedProblem):
        return problem, problem
    stated = problem
    if not 0 <= (args.degree or 0) < MAX_VERTICES:
        raise InputError(f"--degree must be from 0 to {MAX_VERTICES - 1:,}; got {args.degree}")
    if not args.toml:  # A file must state the problem itself.
        problem = _for_all_values(problem, _without_value(problem.definition, data, args.degree))
    derived = problem.with_totals(args.degree, data)
    if len(derived.table) > MAX_LABELS:
        raise problem.definition.vertex.require.place.excess(
            f"this needs {len(derived.table)} labels; tables are compiled up to {MAX_LABELS}"
        )
    return stated, derived


def with_sides(derived: UniformTable, sides: Sides) -> UniformTable:
    """Cut&Count's vertex in place of the exact method's, for `facts` and `report`."""
    labels = []
    for position, original in enumerate(sides.original):
        name, meaning = derived.labels[original]
        if original in sides.right:
            side = "left" if position == original else "right"
            name, meaning = f"{name};{side}", f"{meaning}; on the {side} of the cut"
        labels.append(Label(name, meaning))
    table = JoinTable.from_cells([label.name for label in labels], sides.domain.table.cells)
    return replace(derived, domain=sides.domain._replace(table=table), labels=labels)


def unread_attributes(derived: UniformTable) -> set[str]:
    """Those that the table leaves out, since they only take accepting labels away."""
    return _without_value(derived.definition, derived.data, derived.degree)


def _without_value(definition: Definition, data: Mapping[str, Any], degree: int | None) -> set[str]:
    """The vertex attributes that neither `--set` nor `--degree` fixes."""
    names = {name for holder, name in definition.vocabulary.attributes if holder == "vertex"}
    return names - data.keys() - (set() if degree is None else DEGREES.keys())


def _for_all_values(problem: DefinedProblem, unknown: set[str]) -> DefinedProblem:
    """Drop the vertex's conditions that read these attributes, if they look at no neighbour.

    Such conditions only take accepting labels away from some vertices. So if nothing else reads an
    attribute, the table without them serves all its values.
    """
    definition, require = problem.definition, problem.definition.vertex.require

    def reads(*expressions: Expression) -> set[tuple[str, str]]:
        return {("vertex", slot.name) for slot in slots_in(*expressions) if slot.name in unknown}

    def can_go(part: Expression) -> bool:
        return bool(reads(part)) and not has_graph_loop(part)

    kept = replace(require, parts=tuple(part for part in require.parts if not can_go(part)))
    vertex = definition.vertex._replace(require=kept)
    idle = reads(require) - reads(*vertex.expressions, *definition.edge.expressions)
    if not idle:
        return problem
    return DefinedProblem(replace(definition, vertex=vertex, local=definition.local - idle))


def facts(derived: UniformTable) -> dict[str, Any]:
    labels, domain = derived.table.labels, derived.domain
    tests = derived.definition.vocabulary.tests
    variables = [name for name in derived.definition.vertex.choose if name not in tests]
    return {
        "meanings": {label.name: label.meaning for label in derived.labels},
        "tests": dict(tests),
        "start": [labels[label] for label in domain.start],
        "endings": [
            {
                "label": labels[accepted.label],
                "values": dict(zip(variables, accepted.meaning, strict=False)),
                "size": accepted.size,
            }
            for accepted in domain.accepting
        ],
    }


def report(derived: UniformTable) -> str:
    found, rows = facts(derived), [("label", "meaning")]
    for label, meaning in found["meanings"].items():
        accepting = [
            _acceptance(accepted) for accepted in found["endings"] if accepted["label"] == label
        ]
        uses = ["a start"] * (label in found["start"])
        uses += [f"accepted {' or '.join(accepting)}"] * bool(accepting)
        rows.append((printable(label), printable(meaning)))
        rows += [("", "→ " + printable("; ".join(uses)))] * bool(uses)
    for name, text in found["tests"].items():
        rows.append(
            (name, printable(f"what neighbours ask about this vertex: {' '.join(text.split())}"))
        )
    idle = unread_attributes(derived)
    if derived.left_out or not idle:
        return aligned([*rows])
    names = " and ".join(sorted({"the degree" if name in DEGREES else name for name in idle}))
    note = (
        f"This table serves all values of {names} for which no expression fails.\n"
        "They only take accepting labels away from a vertex."
    )
    return f"{aligned([*rows])}\n\n{note}"


def _acceptance(accepted: dict[str, Any]) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in accepted["values"].items())
    return f"as {values} " * bool(values) + f"at size {accepted['size']}"
