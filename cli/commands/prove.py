"""treejoin prove: check the built-in claims, or a file of your own."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...algebra.errors import InputError
from ...algebra.support.files import write_atomically
from ...solver.problems.problem import read_problem
from ..options import add_set_argument, parameters

if TYPE_CHECKING:
    from ...proofs.core.claims import Heading
    from ...proofs.prover.runner import Finding, Prover, Source

MAX_TIMEOUT, MAX_WORKERS = 1_000_000, 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "claims",
        nargs="*",
        metavar="CLAIM",
        help="a name such as lem:coverprod or '*/as-printed', a family or prefix such as paper or"
        " cor, a FILE.py or a definition's FILE.toml (default: every built-in claim)",
    )
    add_set_argument(parser)
    add("--list", action="store_true", help="print the statements, and check nothing")
    add("--json", action="store_true", help="print the verdicts as JSON")
    add("--report", metavar="FILE.html", help="also write one self-contained page")
    add("--lean", metavar="FOLDER", help="also write the proofs for every size, and run Lean")
    add("--timeout", type=float, default=120, metavar="SECONDS", help="per claim (default: 120)")
    add("--workers", type=int, metavar="N", help="claims run at once (default: cores, up to 4)")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from ...proofs.prover.report import render, summary
    from ...proofs.prover.runner import Prover

    _check(args)
    with Prover(args.workers or min(os.cpu_count() or 1, 4), args.timeout) as prover:
        claims, left_out = _select(prover, args)
        if args.list:
            listed = [
                {"claim": h.name, "expected": h.expected, "statement": h.statement}
                for _, h in claims
            ]
            rows = [("claim", "expected", "statement"), *(tuple(row.values()) for row in listed)]
            print(json.dumps(listed) if args.json else _columns(rows))
            return 0
        with tqdm(total=len(claims), unit="claim", leave=False, disable=None) as bar:
            done = iter(range(1, len(claims) + 1))

            def progress(finding: Finding) -> None:
                news = f"{finding.heading.name}: {finding.verdict.worth}"
                if bar.disable:  # Not a terminal: one line each suits a log.
                    print(f"[{next(done)}/{len(claims)}] {news}", file=sys.stderr, flush=True)
                bar.set_postfix_str(news, refresh=False)
                bar.update()

            findings = prover.prove(claims, progress)
    if args.json:
        print(json.dumps([finding.as_json() for finding in findings]))
    else:
        rows = [("claim", "status", "method and scope"), *map(_row, findings)]
        print(_columns(rows), summary(findings), sep="\n\n")
    if left_out:
        print(f"Left out: the Lean proofs for every size. {left_out}", file=sys.stderr)
    if args.report:
        files = dict.fromkeys(Path(source).name for source, _ in claims if source)
        page = render(findings, list(files))
        write_atomically(args.report, page.encode(errors="backslashreplace"))
    return 0 if all(finding.as_expected for finding in findings) else 1


def _select(prover: Prover, args: argparse.Namespace) -> tuple[list[tuple[Source, Heading]], str]:
    """The claims to check, and why Lean's are not among them. Those run only on request."""
    from ...proofs.lean.checker import MISSING, find_lean

    claims = prover.select(_with_parameters(args))
    others = [(source, heading) for source, heading in claims if heading.family != "lean"]
    if args.lean is not None:
        from ...proofs.lean.claims import write_proofs

        write_proofs(args.lean)
    if (others != claims and any("lean" in name for name in args.claims)) or not others:
        return claims, ""
    if args.lean is None:
        return others, "--lean FOLDER writes and checks them." * (others != claims)
    if find_lean() is None:
        return others, f"They are written to {args.lean}, but not checked: {MISSING}."
    return others + prover.select(["lean"]), ""


def _with_parameters(args: argparse.Namespace) -> list[str]:
    from ...proofs.prover.loading import DefinitionFile

    files = {name: DefinitionFile(name) for name in args.claims if name.lower().endswith(".toml")}
    if args.set and not files:
        raise InputError("--set is for the parameters of a definition's FILE.toml")
    for file in files.values():
        file.parameters = parameters(args)
        read_problem(file, file.parameters)  # Here, a mistake or a limit keeps its exit status.
    names: list[str] = args.claims
    return [files.get(name, name) for name in names]


def _check(args: argparse.Namespace) -> None:
    if not 0 < args.timeout <= MAX_TIMEOUT:
        raise InputError(f"--timeout must be above 0 and at most {MAX_TIMEOUT:,} seconds")
    if args.workers is not None and not 1 <= args.workers <= MAX_WORKERS:
        raise InputError(f"--workers must be from 1 to {MAX_WORKERS}; got {args.workers}")
    if args.lean == "":
        raise InputError("--lean needs a folder's name")
    if args.report is None:
        return
    if args.list:
        raise InputError("--list checks nothing, so there is nothing to --report")
    report = Path(args.report)
    # `--report mine.py` is an easy slip, and would overwrite the claims.
    if report.suffix.lower() not in (".html", ".htm") or report.is_dir():
        raise InputError(f"--report needs a file name that ends in .html; got {args.report!r}")
    if not report.parent.is_dir():
        raise InputError(f"--report: there is no folder {str(report.parent)!r}")


def _row(finding: Finding) -> tuple[str, str, str]:
    verdict = finding.verdict
    lines = [f"method: {verdict.method}", verdict.scope, verdict.detail]
    if verdict.counterexample is not None:
        lines.append(f"counterexample: {json.dumps(verdict.counterexample, ensure_ascii=False)}")
    if not finding.as_expected:
        lines.append(f"NOT AS EXPECTED: it should be {finding.heading.expected}")
    return finding.heading.name, verdict.worth, "\n".join(filter(None, lines))


def _columns(rows: Sequence[Sequence[str]]) -> str:
    """Three columns, of which the last wraps."""
    first, second = (max(len(row[column]) for row in rows) + 2 for column in (0, 1))
    width = max(shutil.get_terminal_size((120, 0)).columns - first - second, 40)
    lines = []
    for name, status, text in rows:
        parts = [
            part
            for line in text.splitlines()
            for part in textwrap.wrap(line, width, subsequent_indent="  ")
        ]
        margin = "\n" + " " * (first + second)
        lines.append((name.ljust(first) + status.ljust(second) + margin.join(parts)).rstrip())
    return "\n".join(lines)
