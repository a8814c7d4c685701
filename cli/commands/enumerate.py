"""`treejoin enumerate`: every solution, or every optimal one."""

from __future__ import annotations

import argparse
import sys
from functools import partial

from ...solver import solutions
from ...solver.api.request import check_integer
from ...solver.api.solutions import forecast_of_solutions
from ..options import add_instance_arguments, instances
from ..printing import print_witnesses
from ..resources import add_resource_arguments, print_forecasts, with_resources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("--query", choices=("min", "max"), help="only the optimal solutions")
    parser.add_argument("--limit", metavar="N", type=int, help="stop after so many")
    add_resource_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if options.limit is not None:
        check_integer("--limit", options.limit, 0, sys.maxsize)
    graphs = list(instances(options))
    if options.plan:
        forecast = partial(forecast_of_solutions, query=options.query)
        print_forecasts(forecast, options, graphs)
        return 0
    with with_resources(partial(solutions, query=options.query), options, len(graphs)) as find:
        print_witnesses(graphs, find, options.limit, options.json)
    return 0
