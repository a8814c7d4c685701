"""treejoin problems: list the built-in problems, or print one as a file to start from."""

from __future__ import annotations

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this problem as a file")


def run(args: argparse.Namespace) -> int:
    from ...solver.problems import resolve_problem
    from ...solver.problems.catalogue import CATALOGUE
    from ...solver.problems.files import problem_text

    if args.name is None:
        rows = [("NAME", "QUERY", "SOLUTIONS")]
        rows += [(entry.usage, entry.query, entry.summary) for entry in CATALOGUE.values()]
        width = max(len(usage) for usage, _, _ in rows)
        for usage, query, summary in rows:
            print(f"{usage:{width}}  {query:10}  {summary}")
        return 0
    print(problem_text(resolve_problem(args.name)))
    return 0
