"""`treejoin sample`: solutions drawn uniformly at random."""

from __future__ import annotations

import argparse
from functools import partial

from ...solver import sample
from ...solver.api.solutions import forecast_of_solutions
from ..options import add_instance_arguments, instances
from ..printing import print_witnesses
from ..resources import add_resource_arguments, print_forecasts, with_resources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("--query", choices=("min", "max"), help="draw from the optimal solutions")
    parser.add_argument("--number", metavar="N", type=int, default=1, help="how many (default: 1)")
    parser.add_argument("--seed", metavar="N", type=int, help="repeat an earlier draw")
    add_resource_arguments(parser)


def run(options: argparse.Namespace) -> int:
    draw = partial(sample, query=options.query, number=options.number, seed=options.seed)
    graphs = list(instances(options))
    if options.plan:
        forecast = partial(forecast_of_solutions, query=options.query, counted=True)
        print_forecasts(forecast, options, graphs)
        return 0
    with with_resources(draw, options, len(graphs)) as find:
        print_witnesses(graphs, find, options.number, options.json)
    return 0
