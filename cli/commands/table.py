"""treejoin table: compile a join table, and print its rank and its derivation."""

from __future__ import annotations

import argparse
import json
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...algebra.errors import InputError
from ...algebra.support.files import write_atomically
from ...algebra.support.markup import printable
from ...algebra.tables.compiler import compile_table
from ...algebra.tables.reader import looks_inline
from ...algebra.tables.schemes.fastjoin import FastJoin
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.table import MAX_LABELS, JoinTable
from ...solver.cutcount.sides import Sides
from ...solver.definitions.uniform import UniformTable, has_cuts
from ...solver.model.network import Domain
from ...solver.model.settings import CONNECTIVITIES
from ...solver.problems import Problem, sigma_rho
from ...solver.problems.catalogue import is_built_in
from ...solver.problems.files import by_hand, problem_text
from ...solver.reduction.least import LabelReduction
from ...solver.theorems.algorithms import algorithm_of
from ...solver.theorems.document import ProblemTheorem, without_running_time
from .. import derived, least
from ..printing import aligned, paragraph

_LARGEST_PRINTED = 16  # A grid with more labels does not fit a terminal.
_OUTPUTS = "certificate", "theorem", "lean"  # The options that name a text file.
_SMALLER = "{}, since these labels are linearly dependent: --reduce shows the table with fewer"
_OPTIMAL = "yes, for this table; a problem that uses it may have a faster algorithm"
_RANDOMISED = (
    "this is the table of Cut&Count, which is randomised and cannot count; "
    "--connectivity exact gives that of the exact method"
)
_LEFT_OUT = "this table leaves out the totals of [graph], which may need more labels"
_NO_SUBGRAPH = "Cut&Count has no table here, as no connected or acyclic subgraph is asked for"
_NO_CUTS = (
    "Cut&Count has no table here. It needs a [subgraph] that must be acyclic, or may have at most "
    f"so many components. It also needs one table for all graphs, of up to {MAX_LABELS} labels"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "table",
        nargs="?",
        metavar="TABLE",
        help='a problem\'s name or .toml file, a text or CSV grid, or rows such as "012 12- 2--"',
    )
    add("--sigma", metavar="SET", help="with --rho, in place of TABLE: the table of [σ,ρ]")
    add("--rho", metavar="SET")
    derived.add_arguments(parser)
    least.add_arguments(parser)
    add(
        "--connectivity",
        choices=CONNECTIVITIES,
        default="auto",
        help="whose table to show for a subgraph (default: Cut&Count's, if it applies)",
    )
    add("--certificate", metavar="FILE", help="write the matrices, for `treejoin verify`")
    add("--exact", action="store_true", help="the certificate holds in characteristic 0")
    add("--theorem", metavar="FILE.tex", help="write the running time and its proof, in LaTeX")
    add("--lean", metavar="FILE", help="write a Lean 4 proof of the fast join, for every k")
    add("--plot", metavar="FILE", help="draw the table beside its matrices")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--latex", action="store_true", help="print the table as a LaTeX tabular")
    form.add_argument("--toml", action="store_true", help="print a problem's file of format 1")


def run(args: argparse.Namespace) -> int:
    problem, stated = _subject(args)
    _check_outputs(args)
    if (args.set or args.degree is not None) and not isinstance(stated, UniformTable):
        raise InputError("--set and --degree are for definitions")
    if args.toml and isinstance(stated, JoinTable):
        raise InputError("--toml needs a problem; a table alone does not make one")
    least.check_arguments(args, stated)
    reduction = least.reduction_of(stated) if args.reduce else None
    subject = least.reduced(problem, stated, reduction) if reduction else stated
    file = args.toml and _problem_file(subject, stated)
    connection = {}
    if args.connection is not None:
        shown: Any = subject if reduction else problem
        connection = least.connection_facts(shown, args.connection)

    algorithm = exact = unreduced = _exact_algorithm(stated)
    cuts = None
    if exact and (sides := _sides(stated, args.connectivity)):
        subject, algorithm = _with_cuts(stated, exact, sides)
        cuts = sides, algorithm
    elif args.connectivity == "cut-and-count":
        raise InputError(_NO_CUTS if _has_subgraph(stated) else _NO_SUBGRAPH)
    elif exact and reduction:
        algorithm = exact = replace(exact, table=subject.table)
    table = algorithm.table if algorithm else _table_of(subject)
    _write_files(table, partial(_theorem, problem, stated, unreduced, reduction, cuts), args)
    if args.latex and algorithm and algorithm.bounded == "cut-and-count":
        warnings.warn(_RANDOMISED, stacklevel=1)
    if args.latex or file:
        print(file or table.to_latex())
        return 0
    claim = _claim(subject, algorithm, exact) | ({} if reduction else least.smaller_base(stated))
    if args.json:
        facts = _facts(compile_table(table)) | _label_facts(subject, stated)
        print(json.dumps(facts | claim | connection, default=str))
    else:
        _print(subject, stated, compile_table(table), claim, connection)
    return 0


def _problem_file(subject: Any, stated: Any) -> str:
    if subject is not stated:
        return least.file_text(subject, stated)
    return problem_text(by_hand(subject) if isinstance(subject, UniformTable) else subject)


def _write_files(table: JoinTable, theorem: Callable[[], str], args: argparse.Namespace) -> None:
    writers = {
        "certificate": lambda: _certificate(compile_table(table), args.exact),
        "theorem": theorem,
        "lean": lambda: _lean(compile_table(table)),
    }
    # Every text is made first, so that one past a limit leaves no other file behind.
    texts = {path: writers[option]() for option in _OUTPUTS if (path := getattr(args, option))}
    if args.plot:
        from ...algebra.pictures import plot_table

        plot_table(compile_table(table), path=args.plot)
    for path, text in texts.items():
        write_atomically(path, text)


def _label_facts(subject: Any, stated: Any) -> dict[str, Any]:
    if isinstance(subject, UniformTable):
        return derived.facts(subject)
    return {} if subject is stated else least.facts(subject, stated)


def _print(subject: Any, stated: Any, fast: FastJoin, claim: dict, connection: dict) -> None:
    print(_report(fast))
    if isinstance(subject, UniformTable):
        print("\n" + derived.report(subject))
    elif isinstance(subject, Problem) and subject.combinations is not None:
        print("\n" + least.report(subject, stated))
    for title, key in ("running time  ", "running_time"), ("exact method  ", "exact_running_time"):
        if key in claim:
            print("\n" + paragraph(title, claim[key]))
    if "smaller_base" in claim:
        print("\n" + paragraph("smaller base  ", _SMALLER.format(claim["smaller_base"])))
    if connection:
        print("\n" + least.connection_report(connection))


def _subject(args: argparse.Namespace) -> tuple[Any, Any]:
    """The problem, if one is given; and its table, or whatever has that."""
    source = args.table
    given = [value is not None for value in (source, args.sigma, args.rho)]
    if given == [False, True, True]:
        problem = sigma_rho(args.sigma, args.rho)
        return problem, problem
    if given != [True, False, False]:
        raise InputError("give either a TABLE, or both --sigma and --rho")
    if is_built_in(source) or source.lower().endswith(".toml"):
        return derived.subject(source, args)
    if source == "-" or os.path.exists(source):
        return None, JoinTable.read(source)
    if looks_inline(source) or "\n" in source:
        return None, JoinTable.parse(source)
    try:
        return derived.subject(source, args)
    except InputError as error:
        raise InputError(
            f'{source!r:.80} is neither a file nor rows of digits such as "012 12- 2--"; {error}'
        ) from None


def _table_of(subject: Any) -> JoinTable:
    return subject if isinstance(subject, JoinTable) else subject.table


def _exact_algorithm(subject: Any) -> Algorithm | None:
    """The dynamic program that `solve` runs by default, if its table is known."""
    if isinstance(subject, JoinTable):
        return None
    if not isinstance(subject, UniformTable):
        return algorithm_of(subject)
    if not subject.left_out:
        return subject.algorithm()
    warnings.warn(f"{_LEFT_OUT}: {subject.left_out}", stacklevel=1)
    return None


def _has_subgraph(subject: Any) -> bool:
    stated = subject.definition if isinstance(subject, UniformTable) else subject
    return getattr(stated, "subgraph", None) is not None


def _sides(subject: Any, connectivity: str) -> Sides | None:
    """The labels of Cut&Count, if they are wanted and can be compiled."""
    is_derived = isinstance(subject, UniformTable)
    applies = has_cuts(subject.definition) if is_derived else subject.has_cuts
    if connectivity == "exact" or not applies:
        return None
    domain = subject.domain if is_derived else Domain(subject.table, subject.start, subject.accept)
    sides = Sides.of(
        domain, {a for choice in subject.edge if choice.link for a in choice.labels[:2]}
    )
    return sides if len(sides.domain.table) <= MAX_LABELS else None


def _with_cuts(subject: Any, exact: Algorithm, sides: Sides) -> tuple[Any, Algorithm]:
    """The subject as Cut&Count sees it, and that method's dynamic program."""
    table, is_forest, totals = sides.domain.table, False, False
    if isinstance(subject, UniformTable):
        subject, definition = derived.with_sides(subject, sides), subject.definition
        table, totals = subject.table, bool(definition.graph.parts)
        is_forest = bool(definition.subgraph and definition.subgraph.acyclic)
    hypotheses = exact.hypotheses
    if not is_forest and subject.subgraph and subject.subgraph.size:
        hypotheses += ("the query favours fewer components",)
    return subject, Algorithm(exact.problem, table, "cut-and-count", hypotheses, totals=totals)


def _claim(subject: Any, algorithm: Algorithm | None, exact: Algorithm | None) -> dict[str, Any]:
    """What follows for the problem, if there is one."""
    if algorithm is None or exact is None:
        return {} if isinstance(subject, JoinTable) else {"running_time": f"not known: {_LEFT_OUT}"}
    claim = {
        "running_time": _running_time(algorithm),
        "hypotheses": algorithm.hypotheses,
        "randomised": algorithm is not exact,
    }
    return claim if algorithm is exact else claim | {"exact_running_time": _running_time(exact)}


def _running_time(algorithm: Algorithm) -> str:
    fast = compile_table(algorithm.table)
    return algorithm.running_time(fast.rank, interpolates=fast.error_degree > 0)


def _check_outputs(args: argparse.Namespace) -> None:
    if args.exact and not args.certificate:
        raise InputError("--exact is about the certificate: give --certificate FILE too")
    if args.plot:
        from ...algebra.support.figures import check_picture_path

        check_picture_path(args.plot)
    options = {"the table": args.table} | {f"--{o}": getattr(args, o) for o in (*_OUTPUTS, "plot")}
    taken: dict[str, str] = {}
    for option, path in options.items():
        if path and (first := taken.setdefault(os.path.realpath(path), option)) != option:
            raise InputError(f"{first} and {option} must be different files")


def _facts(fast: FastJoin) -> dict[str, Any]:
    table = fast.table
    (_, *labels), *rows = table.spelled()
    return {
        "labels": labels,
        "join": [row[1:] for row in rows],
        "commutative": table.is_commutative,
        "associative": table.is_associative,
        "broken_laws": table.broken_laws(),
        "cells": table.filled,
        "rank": fast.rank,
        "lower_bound": fast.lower_bound,
        "optimal": fast.optimal,
        "error_degree": fast.error_degree,
        "root_order": fast.root_order,
        "steps": fast.steps,
    }


def _report(fast: FastJoin) -> str:
    facts, degree = _facts(fast), fast.error_degree
    laws = dict(printable(sentence).split(": ", 1) for sentence in facts["broken_laws"])
    rounds = f"{degree}k + 1 rounds".removeprefix("1" * (degree == 1)) if degree else "one round"
    rows: list[tuple[str, object]] = [
        ("labels", len(fast.table)),
        *(
            (law, "yes" if facts[law] else f"no: {laws[f'not {law}']}")
            for law in ("commutative", "associative")
        ),
        ("cells", facts["cells"]),
        ("rank", fast.rank),
        ("lower bound", fast.lower_bound),
        ("optimal", _OPTIMAL if fast.optimal else "not known"),
        ("error degree", degree),
        ("k vertices", f"{rounds} of {fast.rank}^k products, in place of {facts['cells']}^k"),
    ]
    steps = (paragraph(f"{number}. ", step) for number, step in enumerate(fast.steps, 1))
    grid = [str(fast.table)] if 0 < len(fast.table) <= _LARGEST_PRINTED else []
    return "\n\n".join([*grid, aligned(rows), "\n".join(steps)])


def _certificate(fast: FastJoin, exact: bool) -> str:
    """JSON with a line for each row of a matrix."""
    certificate = fast.certificate(exact=exact)

    def spell(key: str, value: Any) -> str:
        if key in ("join", "left", "right", "out") and value:
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "]"
        return json.dumps(value)

    return "{" + ",\n ".join(f'"{k}": {spell(k, v)}' for k, v in certificate.items()) + "}\n"


def _theorem(
    problem: Problem | None,
    stated: Any,
    exact: Algorithm | None,
    reduction: LabelReduction | None,
    cuts: tuple[Sides, Algorithm] | None,
) -> str:
    if problem is None:
        return compile_table(stated).theorem()
    if exact is None:
        return without_running_time(problem, stated.table, _LEFT_OUT)
    if not isinstance(stated, UniformTable):
        return ProblemTheorem(problem, exact, reduction=reduction, cuts=cuts).to_latex()
    unread = derived.unread_attributes(stated)
    return ProblemTheorem(problem, exact, stated, unread, reduction, cuts).to_latex()


def _lean(fast: FastJoin) -> str:
    from ...proofs.lean.tables import lean_file

    return lean_file(fast.certificate(exact=True))
