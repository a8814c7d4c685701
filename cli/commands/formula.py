"""`treejoin formula`: answer a query for every member of a family, or check a stated answer."""

from __future__ import annotations

import argparse
import json
import re
from pathlib import Path

from ...algebra.errors import InputError
from ...algebra.support.figures import check_picture_path
from ...algebra.support.markup import printable
from ...proofs.core.verdict import Verdict
from ...proofs.families.stated import stated
from ...solver.families import Formula, formula
from ...solver.families.formulas import FORMULA_QUERIES
from ...solver.families.theorem import theorem
from ..options import add_problem_arguments, problem_of
from ..printing import VERDICT_STATUS
from ..progress import progress_bar
from ..resources import add_limit_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("family", metavar="FAMILY", help="a name with n in it, such as grid:5xn, or a .toml file")
    add_problem_arguments(parser)
    add(
        "--query",
        metavar="QUERY",
        help=f"{', '.join(FORMULA_QUERIES)} (default: the problem's own)",
    )
    check = parser.add_mutually_exclusive_group().add_argument
    check("--check", metavar="EXPRESSION", help="prove or refute this formula in n")
    check(
        "--recurrence",
        metavar="C,C",
        help="the same for a(n) = C·a(n-1) + C·a(n-2) + …; if the first C is negative, write [C,C]",
    )
    add("--since", metavar="N", type=int, help="the least n for which that is claimed")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--json", action="store_true", help="print JSON")
    output("--latex", action="store_true", help="print a theorem, with its hypotheses and proof")
    add(
        "--plot", metavar="FILE", type=Path, help="draw a member and the values: .png, .svg or .pdf"
    )
    add_limit_arguments(parser)


def run(options: argparse.Namespace) -> int:
    statement = None
    if options.check is not None or options.recurrence is not None:
        if options.latex:
            raise InputError("--latex prints the formula that treejoin finds, so it takes no check")
        coefficients = None if options.recurrence is None else _listed(options.recurrence)
        statement = stated(options.check, coefficients, options.since)
    elif options.since is not None:
        raise InputError("--since belongs to --check or --recurrence")
    if options.plot:
        check_picture_path(options.plot)
    with progress_bar() as progress:
        asked = options.family, problem_of(options), options.query
        found = formula(*asked, memory=options.memory, progress=progress)
    status = (
        _report(found, options)
        if statement is None
        else _judge(statement.judged(found), found, options)
    )
    if options.plot:
        from ...solver.pictures import plot_formula

        plot_formula(found, options.plot)
    return VERDICT_STATUS[status]


def _listed(text: str) -> list[str]:
    """The brackets of a list may stay, as when it is copied from the OEIS or from Python."""
    bracketed = re.fullmatch(r"\s*[(\[]([^()\[\]]*?),?\s*[)\]]\s*", text)
    return (bracketed[1] if bracketed else text).split(",")


def _report(found: Formula, options: argparse.Namespace) -> str:
    if options.json:
        print(json.dumps(found.as_json()), flush=True)
    else:
        print(
            theorem(found).rstrip() if options.latex and found.status == "proved" else found,
            flush=True,
        )
    return found.status


def _judge(verdict: Verdict, found: Formula, options: argparse.Namespace) -> str:
    least = None if verdict.counterexample is None else str(verdict.counterexample)
    fields = {"status": verdict.status, "scope": verdict.scope, "detail": verdict.detail}
    if options.json:
        print(json.dumps(found.as_json() | fields | {"counterexample": least}), flush=True)
    else:
        print(printable(f"{verdict.worth}: {verdict.detail or verdict.scope}"), flush=True)
    return verdict.status
