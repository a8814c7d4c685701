"""The options that say what a run may use: a decomposition, memory, threads, time and so on."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ..algebra.errors import InputError
from ..algebra.support.time_limit import restart_clock
from ..solver.model.memory import format_bytes
from ..solver.model.question import Forecast
from .cluster import cluster
from .printing import aligned, as_bound, side_by_side
from .progress import progress_bar

T = TypeVar("T")


def add_limit_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--memory", metavar="SIZE", help="a limit such as 4G (default: what is available)")
    add("--time-limit", metavar="SECONDS", type=float, help="give up after so long, with status 3")


def add_resource_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plan", action="store_true", help="print width, time and memory without solving")
    add("--td", metavar="FILE", type=Path, help="a tree decomposition in PACE format")
    add_limit_arguments(parser)
    add("--workers", metavar="N", type=int, default=1, help="cores to use (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run the tasks on this Dask scheduler")
    add("--checkpoint", metavar="DIR", help="store finished tasks here, and resume from them")


@contextmanager
def with_resources(
    function: Callable[..., T], options: argparse.Namespace, graphs: int
) -> Iterator[Callable[..., T]]:
    """The solver's function, with these options and a progress bar."""
    if graphs > 1 and options.checkpoint:
        raise InputError(f"--checkpoint takes one graph; the file has {graphs}")
    given = {name: getattr(options, name) for name in ("memory", "workers", "checkpoint")}
    given["decomposition"] = options.td
    calls = count()
    with nullcontext() if options.scheduler is None else cluster(options.scheduler) as executor:

        def call(**arguments: Any) -> T:
            if next(calls):  # Each further graph has the whole time limit.
                restart_clock()
            with progress_bar() as progress:
                return function(**arguments, **given, executor=executor, progress=progress)

        yield call


def print_forecasts(
    forecast: Callable[..., Forecast], options: argparse.Namespace, instances: list[dict[str, Any]]
) -> None:
    """What --plan does. Each instance holds the arguments for one graph."""
    given = {"decomposition": options.td, "memory": options.memory}
    for earlier, instance in enumerate(instances):
        if earlier:
            restart_clock()
        fields = forecast(**instance, **given)._asdict()
        readable = {"seconds": f"{fields['seconds']:.2g}", "memory": format_bytes(fields["memory"])}
        rows = list((fields | readable | {"width": as_bound(fields["width"])}).items())
        text = side_by_side(rows) if len(instances) > 1 else aligned(rows)
        print(json.dumps(fields) if options.json else text)
