"""Pick the command, run it, and turn what goes wrong into a message and an exit status."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module

from .. import __version__  # pyright: ignore[reportMissingImports]
from .streams import report, standard_streams

COMMANDS = {
    "solve": "answer a query about a problem on a graph",
    "enumerate": "list the solutions, one a line",
    "sample": "draw solutions uniformly at random",
    "polynomial": "print the Tutte, chromatic, flow or reliability polynomial",
    "formula": "answer a query for every member of a family, with a proof",
    "bound": "prove or refute a bound on every tree, or on another class",
    "decompose": "print a tree decomposition in PACE .td format",
    "table": "compile a join table to a fast join",
    "verify": "check the certificate of a fast join or of a bound",
    "prove": "check the paper's claims, or your own",
    "problems": "list the built-in problems, or print one as a file",
}
BAD_INPUT, PAST_LIMIT, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        if arguments is None:
            # Otherwise numpy starts a thread for each core, and they spin with nothing to do.
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            return _run(sys.argv[1:], overdue=_end_process)
        return _run(list(arguments))
    except KeyboardInterrupt:
        report("interrupted")
        return INTERRUPTED


def _run(arguments: list[str], overdue: Callable[[Exception], None] | None = None) -> int:
    from ..algebra.errors import InputError, LimitError  # Slow enough to be interrupted.

    sys.set_int_max_str_digits(0)  # Counts have any number of digits.
    status = 0
    try:
        with standard_streams(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: report(f"warning: {message}")
            options = _parser(arguments).parse_args(arguments)
            if (seconds := getattr(options, "time_limit", None)) is None:
                status = options.run(options)
            else:
                from ..algebra.support.time_limit import TimeLimit

                status = TimeLimit(seconds, overdue).run(options.run, options)
        return status
    except (InputError, OSError) as error:
        report(f"error: {error}")
        return BAD_INPUT
    except (LimitError, MemoryError) as error:
        report(f"refused: {str(error) or 'out of memory'}")
        return PAST_LIMIT


def _end_process(error: Exception) -> None:
    """For work that cannot be interrupted at the time limit, such as compiling a kernel."""
    with suppress(OSError):
        sys.stdout.flush()
    report(f"refused: {error}")
    os._exit(PAST_LIMIT)


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="treejoin", description="Exact algebra on tree decompositions."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in arguments[:1]:  # Only the chosen command pays for its imports.
            module = import_module(f".commands.{name}", __package__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
