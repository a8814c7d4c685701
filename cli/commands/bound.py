"""`treejoin bound`: prove or refute a linear claim about optima, on every graph of a class."""

from __future__ import annotations

import argparse
import json
import warnings
from pathlib import Path

from ...algebra.errors import InputError
from ...algebra.support.figures import check_picture_path
from ...algebra.support.files import write_atomically
from ...algebra.support.markup import printable
from ...proofs.bounds.classes import CLASSES
from ...proofs.bounds.verdicts import SECONDS, BoundVerdict, check_bound
from ...solver import Witness, solve
from ...solver.problems import resolve_problem
from ..printing import VERDICT_STATUS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "claim",
        metavar="CLAIM",
        help='such as "r + g/2 <= n"; leaves counts the vertices of degree 1',
    )
    add("--let", metavar="LETTER=PROBLEM", action="append", default=[], help="a problem's optimum")
    add("--over", choices=CLASSES, default="trees", help="the class of graphs (default: trees)")
    add("--since", metavar="N", type=int, help="the least order for which it is claimed")
    add("--least", metavar="NAME", help="find the best value of this constant in the claim")
    add("--certificate", metavar="FILE", type=Path, help="write the proof, for `treejoin verify`")
    add("--plot", metavar="FILE", type=Path, help="draw the graph that refutes or attains it")
    add("--json", action="store_true", help="print JSON")
    add("--memory", metavar="SIZE", help="a limit such as 4G (default: what is available)")
    # Here the limit leads to a verdict, so it is not the one that ends the process.
    seconds = f'say "unknown" after so long (default: {SECONDS})'
    add(
        "--time-limit", metavar="SECONDS", type=float, dest="seconds", default=SECONDS, help=seconds
    )


def run(options: argparse.Namespace) -> int:
    let = _letters(options.let)
    if options.plot:
        check_picture_path(options.plot)
    if options.certificate and not options.certificate.parent.is_dir():
        raise InputError(f"cannot write {options.certificate}: there is no such folder")
    asked = options.claim, let, options.over, options.since
    verdict = check_bound(
        *asked, least=options.least, time_limit=options.seconds, memory=options.memory
    )
    print(json.dumps(verdict.as_json()) if options.json else _text(verdict), flush=True)
    if options.certificate and verdict.certificate:
        write_atomically(options.certificate, json.dumps(verdict.certificate) + "\n")
    elif options.certificate:
        warnings.warn(f"there is no proof, so {options.certificate} is not written", stacklevel=1)
    if options.plot:
        _plot(verdict, let, options.plot)
    return VERDICT_STATUS[verdict.status]


def _letters(given: list[str]) -> dict[str, str]:
    let: dict[str, str] = {}
    for text in given:
        letter, _, problem = (part.strip() for part in text.partition("="))
        if not letter or not problem:
            raise InputError(f"--let takes LETTER=PROBLEM, such as g=dominating-set; got {text!r}")
        if letter in let:
            raise InputError(f"--let gives {letter} twice")
        let[letter] = problem
    return let


def _text(verdict: BoundVerdict) -> str:
    lines = [": ".join(filter(None, [verdict.worth, verdict.detail])), f"claim: {verdict.scope}"]
    if graph := verdict.counterexample or verdict.attained_by:
        lines.append(f"edges: {' '.join(f'{u}-{v}' for u, v in graph.edges) or 'none'}")
    return "\n".join(map(printable, lines))


def _plot(verdict: BoundVerdict, let: dict[str, str], path: Path) -> None:
    """With an optimal solution of the first problem that has one."""
    from ...solver.pictures import plot_solution

    if (graph := verdict.counterexample or verdict.attained_by) is None:
        warnings.warn(f"there is no graph to draw, so {path} is not written", stacklevel=1)
        return
    problems = map(resolve_problem, let.values())
    results = (solve(graph, p, "max" if p.query.endswith("max") else "min") for p in problems)
    shown = next((result for result in results if result.witness), None)
    witness = (
        shown.witness if shown and shown.witness else Witness(vertices=[], edges=[], labels={})
    )
    title = f"{shown.problem}: {shown.optimum}, at order {len(graph)}" if shown else verdict.detail
    plot_solution(graph, witness, path, title=title)
