"""What `treejoin table` says about fewer labels: --reduce, a smaller base, and --connection."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Mapping
from typing import Any

from ..algebra.errors import InputError
from ..algebra.support.markup import printable
from ..algebra.tables.combinations import spell_combination
from ..algebra.tables.compiler import compile_table
from ..algebra.tables.table import JoinTable
from ..solver.definitions.uniform import UniformTable
from ..solver.problems import Problem
from ..solver.problems.files import problem_text, require_whole
from ..solver.problems.problem import reduced_problem
from ..solver.reduction.least import LabelReduction
from ..solver.reduction.linear import LinearProblem, not_linear, require_no_hypothesis
from . import derived
from .printing import aligned, paragraph

_ABOUT_CONNECTIONS = {
    "rank": "is that of the matrix that has a row and a column for each graph with k boundary "
    "vertices, no two adjacent, and holds the size polynomial of the two glued together. No table "
    "from which that polynomial follows linearly has fewer entries on k vertices. It does not "
    "bound the time of an algorithm, which may store only the entries that occur, and it says "
    "nothing about finding an optimum, or about counting modulo a number or without sizes.",
    "filled": "is the most entries other than 0 that one such graph was seen to have, in the "
    "labels above. A sparse table in these labels must hold at least that many. A graph that was "
    "not tried may fill more, and other labels may need fewer.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--reduce", action="store_true", help="use the fewest labels that linear algebra allows")
    add("--connection", type=int, metavar="K", help="add connection ranks for 1 to K vertices")


def check_arguments(args: argparse.Namespace, subject: Any) -> None:
    is_connection = args.connection is not None
    if isinstance(subject, JoinTable) and (args.reduce or is_connection):
        raise InputError(
            "--reduce and --connection need a problem; a table alone does not make one"
        )
    if is_connection and (args.latex or args.toml):
        raise InputError("--connection goes with the report or --json, not with --latex or --toml")
    if is_connection and isinstance(subject, UniformTable):
        if subject.degree is not None or subject.data:
            raise InputError("--connection is about all graphs: fix no degree and no attribute")
        require_no_hypothesis(subject)
    if args.reduce and args.toml and isinstance(subject, UniformTable):
        require_whole(subject)


def reduction_of(subject: Problem | UniformTable) -> LabelReduction:
    """InputError says why there is none."""
    if not isinstance(subject, UniformTable):
        return LabelReduction.of(subject.as_linear())
    linear = LinearProblem.of_derived(subject)
    if unread := derived.unread_attributes(subject):
        names = " and ".join(sorted(unread))
        raise not_linear(subject.name, f"what a vertex accepts depends on {names}")
    return LabelReduction.of(linear)


def reduced(
    problem: Problem, subject: Problem | UniformTable, reduction: LabelReduction
) -> Problem:
    return reduced_problem(problem.name, problem.query, reduction, subject.table)


def smaller_base(subject: Any) -> dict[str, int]:
    """The base of the reduced table's running time, if that is less than this table's."""
    if isinstance(subject, JoinTable):
        return {}
    try:
        reduction = reduction_of(subject)
    except InputError:
        return {}
    if not reduction.shrinks:
        return {}
    table = reduction.least.table(reduction.labels(subject.table.labels))
    smaller, given = (max(len(t), compile_table(t).rank) for t in (table, subject.table))
    return {"smaller_base": smaller} if smaller < given else {}


def facts(problem: Problem, subject: Problem | UniformTable) -> dict[str, Any]:
    """`problem` is what `subject` was reduced to."""
    combinations = problem.combinations or {}
    found = {
        "reduced_from": list(map(str, subject.table.labels)),
        "combinations": {
            str(label): {str(old): str(value) for old, value in terms.items()}
            for label, terms in combinations.items()
        },
        "meanings": {str(label): _spelled(terms) for label, terms in combinations.items()},
    }
    if isinstance(subject, UniformTable):
        found["old_meanings"] = {label.name: label.meaning for label in subject.labels}
    return found


def report(problem: Problem, subject: Problem | UniformTable) -> str:
    found, before = facts(problem, subject), len(subject.table)
    if len(problem.table) == before:
        unchanged = "reduced       no: the labels are already linearly independent"
        is_derived = isinstance(subject, UniformTable)
        return f"{unchanged}\n\n{derived.report(subject)}" if is_derived else unchanged
    rows = [("label", f"as a combination of the {before} old labels"), *found["meanings"].items()]
    parts = [aligned([(printable(label), printable(text)) for label, text in rows])]
    if isinstance(subject, UniformTable):
        parts.append("The old labels:\n" + derived.report(subject))
    return "\n\n".join(parts)


def file_text(problem: Problem, subject: Problem | UniformTable) -> str:
    """The reduced problem's file, with its labels explained in comments."""
    meanings = facts(problem, subject)["meanings"].items()
    comments = [f"# {label} = {printable(text)}" for label, text in meanings]
    return "\n".join([*comments * (len(problem.table) < len(subject.table)), problem_text(problem)])


def connection_facts(problem: Problem, most: int) -> dict[str, list[Any]]:
    from ..solver.connection.ranks import connection_ranks

    found = connection_ranks(problem, most)
    return {
        "connection_ranks": [row.rank for row in found],
        "connection_exact": [row.exact for row in found],
        "connection_upper_bounds": [row.upper_bound for row in found],
        "largest_filled": [row.filled for row in found],
    }


def connection_report(found: Mapping[str, list[Any]]) -> str:
    rows = [("k", "connection rank", "filled")]
    for k, (rank, exact, most, filled) in enumerate(zip(*found.values(), strict=True), 1):
        worth = "exact" if exact else f"a lower bound; at most {most}"
        rows.append((str(k), f"{rank} ({worth})", str(filled)))
    width = max(len(rank) for _, rank, _ in rows)
    table = aligned([(k, f"{rank:<{width}}  {filled}") for k, rank, filled in rows])
    notes = (paragraph(f"{word:<8}", text) for word, text in _ABOUT_CONNECTIONS.items())
    return "\n".join([table, "", *notes])


def _spelled(terms: Mapping[Hashable, Any]) -> str:
    names = [f"[{label}]" for label in terms]
    signed = (spell_combination(((at, x),), names) for at, x in enumerate(terms.values()))
    first, *others = signed
    return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in others)
