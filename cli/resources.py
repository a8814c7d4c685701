"""The options that say what a run may use: threads, a cluster, a checkpoint, time."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import count
from typing import Any, TypeVar

from ..algebra.errors import InputError
from ..algebra.support.time_limit import restart_clock
from .cluster import cluster
from .progress import progress_bar

T = TypeVar("T")


def add_resource_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--time-limit", metavar="SECONDS", type=float, help="give up after so long, with status 3")
    add("--workers", metavar="N", type=int, default=1, help="threads (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run the tasks on this Dask scheduler")
    add("--checkpoint", metavar="DIR", help="store finished tasks here, and resume from them")


@contextmanager
def with_resources(
    function: Callable[..., T], options: argparse.Namespace, graphs: int
) -> Iterator[Callable[..., T]]:
    """The solver's function, with these options and a progress bar."""
    if graphs > 1 and options.checkpoint:
        raise InputError(f"--checkpoint takes one graph; the file has {graphs}")
    given = {name: getattr(options, name) for name in ("workers", "checkpoint")}
    calls = count()
    with nullcontext() if options.scheduler is None else cluster(options.scheduler) as executor:

        def call(**arguments: Any) -> T:
            if next(calls):  # Each further graph has the whole time limit.
                restart_clock()
            with progress_bar() as progress:
                return function(**arguments, **given, executor=executor, progress=progress)

        yield call
