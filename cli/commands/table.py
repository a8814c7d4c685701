"""treejoin table: compile a join table, and print its rank and its derivation."""

from __future__ import annotations

import argparse
import json
import os
import textwrap
import warnings
from typing import Any

from ...algebra.errors import InputError
from ...algebra.support.files import write_atomically
from ...algebra.support.markup import printable
from ...algebra.tables.compiler import compile_table
from ...algebra.tables.reader import looks_inline
from ...algebra.tables.schemes.fastjoin import FastJoin
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.schemes.theorem import theorem
from ...algebra.tables.table import JoinTable
from ...solver.definitions.uniform import Uniform
from ...solver.problems import sigma_rho
from ...solver.problems.algorithms import algorithm_of
from ...solver.problems.catalogue import CATALOGUE
from ...solver.problems.files import by_hand, problem_text
from .. import derived
from ..printing import aligned

_LARGEST_PRINTED = 16  # A grid with more labels does not fit a terminal.
_OPTIMAL = "yes, for this table; a problem that uses it may have a faster algorithm"
_LEFT_OUT = "this table leaves out the totals of [graph], which may need more labels"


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
    add("--certificate", metavar="FILE", help="write the matrices, for `treejoin verify`")
    add("--exact", action="store_true", help="the certificate holds in characteristic 0")
    add("--theorem", metavar="FILE.tex", help="write a lemma with the exact matrices, in LaTeX")
    add("--lean", metavar="FILE", help="write a Lean 4 proof of the fast join, for every k")
    add("--plot", metavar="FILE", help="draw the table beside its matrices")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--latex", action="store_true", help="print the table as a LaTeX tabular")
    form.add_argument("--toml", action="store_true", help="print a problem's file of format 1")


def run(args: argparse.Namespace) -> int:
    subject = _subject(args)
    algorithm = _algorithm(subject)
    table = algorithm.table if algorithm else getattr(subject, "table", subject)
    _check_outputs(args)
    if (args.set or args.degree is not None) and not isinstance(subject, Uniform):
        raise InputError("--set and --degree are for definitions")
    if args.toml and isinstance(subject, JoinTable):
        raise InputError("--toml needs a problem; a table alone does not make one")
    file = args.toml and problem_text(by_hand(subject) if isinstance(subject, Uniform) else subject)
    # Every text is made first, so that one past a limit leaves no other file behind.
    texts = {
        path: write(compile_table(table), algorithm, args)
        for option, write in _OUTPUTS.items()
        if (path := getattr(args, option))
    }
    if args.plot:
        from ...algebra.pictures import plot_table

        plot_table(compile_table(table), path=args.plot)
    for path, text in texts.items():
        write_atomically(path, text)
    if args.latex or file:
        print(file or table.to_latex())
        return 0
    fast, is_derived = compile_table(table), isinstance(subject, Uniform)
    claim = _claim(subject, algorithm, fast)
    if args.json:
        facts = _facts(fast) | (derived.facts(subject) if is_derived else {}) | claim
        print(json.dumps(facts, default=str))
        return 0
    print(_report(fast))
    if is_derived:
        print("\n" + derived.report(subject))
    if claim:
        print("\n" + _paragraph("running time  ", claim["running_time"]))
    return 0


def _subject(args: argparse.Namespace) -> Any:
    """A join table, or a problem that has one."""
    source = args.table
    given = [value is not None for value in (source, args.sigma, args.rho)]
    if given == [False, True, True]:
        return sigma_rho(args.sigma, args.rho)
    if given != [True, False, False]:
        raise InputError("give either a TABLE, or both --sigma and --rho")
    if source.partition(":")[0] in CATALOGUE or source.lower().endswith(".toml"):
        return derived.subject(source, args)
    if source == "-" or os.path.exists(source):
        return JoinTable.read(source)
    if looks_inline(source) or "\n" in source:
        return JoinTable.parse(source)
    try:
        return derived.subject(source, args)
    except InputError as error:
        raise InputError(
            f'{source!r:.80} is neither a file nor rows of digits such as "012 12- 2--"; {error}'
        ) from None


def _algorithm(subject: Any) -> Algorithm | None:
    """The dynamic program whose table is shown: Cut&Count's, for a problem that it knows."""
    if isinstance(subject, JoinTable):
        return None
    if isinstance(subject, Uniform):
        if not subject.left_out:
            return subject.algorithm()
        warnings.warn(f"{_LEFT_OUT}: {subject.left_out}", stacklevel=1)
        return None
    if not subject.has_cuts:
        return algorithm_of(subject)
    from ...solver.cutcount.relaxations import relaxation_of
    from ...solver.model.graph import Graph

    network = relaxation_of(subject.name).network(Graph((0, 1), ((0, 1),)))
    return Algorithm(subject.name, network.table, "cut-and-count")


def _claim(subject: Any, algorithm: Algorithm | None, fast: FastJoin) -> dict[str, Any]:
    """What follows for the problem, if there is one."""
    if algorithm is None:
        return {} if isinstance(subject, JoinTable) else {"running_time": f"not known: {_LEFT_OUT}"}
    return {
        "running_time": algorithm.running_time(fast.rank, fast.error_degree > 0),
        "hypotheses": algorithm.hypotheses,
        "randomised": algorithm.bounded == "cut-and-count",
    }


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
    steps = (_paragraph(f"{number}. ", step) for number, step in enumerate(fast.steps, 1))
    grid = [str(fast.table)] if 0 < len(fast.table) <= _LARGEST_PRINTED else []
    return "\n\n".join([*grid, aligned(rows), "\n".join(steps)])


def _paragraph(title: str, text: str) -> str:
    indent = " " * len(title)
    return textwrap.fill(
        title + printable(text), 96, subsequent_indent=indent, break_on_hyphens=False
    )


def _certificate(fast: FastJoin, algorithm: Algorithm | None, args: argparse.Namespace) -> str:
    """JSON with a line for each row of a matrix."""
    certificate = fast.certificate(exact=args.exact)

    def spell(key: str, value: Any) -> str:
        if key in ("join", "left", "right", "out") and value:
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "]"
        return json.dumps(value)

    return "{" + ",\n ".join(f'"{k}": {spell(k, v)}' for k, v in certificate.items()) + "}\n"


def _theorem(fast: FastJoin, algorithm: Algorithm | None, args: argparse.Namespace) -> str:
    return theorem(fast.table, fast.scheme, algorithm)


def _lean(fast: FastJoin, algorithm: Algorithm | None, args: argparse.Namespace) -> str:
    from ...proofs.lean.tables import lean_file

    return lean_file(fast.certificate(exact=True))


_OUTPUTS = {"certificate": _certificate, "theorem": _theorem, "lean": _lean}
"""For each option that names a text file, what goes into it."""
