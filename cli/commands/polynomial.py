"""treejoin polynomial: the Tutte, chromatic, flow or reliability polynomial, or its value."""

from __future__ import annotations

import argparse
import json
import re
from typing import Any

from ...algebra.errors import InputError
from ...solver.formats.text.values import is_number, read_number
from ...solver.model.graph import Graph
from ...solver.polynomials import classical
from ...solver.polynomials.sums import EdgeSum
from ..options import add_graph_arguments, graphs
from ..resources import add_resource_arguments, print_forecasts, with_resources

POLYNOMIALS = {
    "tutte": classical.tutte_sum,
    "chromatic": classical.chromatic_sum,
    "flow": classical.flow_sum,
    "reliability": classical.reliability_sum,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # Else `--at -1,2` looks like a flag.
    add = parser.add_argument
    add("kind", choices=POLYNOMIALS, help="reliability is in p, the chance that an edge works")
    add("--at", metavar="X[,Y]", help="print the value there; for reliability also an attribute")
    add("--json", action="store_true", help="print JSON")
    add_resource_arguments(parser)


def run(args: argparse.Namespace) -> int:
    sums = [{"total": _sum(args, graph)} for graph in graphs(args)]
    if args.plan:
        print_forecasts(lambda total, **options: total.forecast(options), args, sums)
        return 0
    field = "polynomial" if args.at is None else "value"
    with with_resources(lambda total, **options: total.value(options), args, len(sums)) as value:
        for arguments in sums:
            found = str(value(**arguments))
            print(json.dumps({field: found}) if args.json else found, flush=True)
    return 0


def _sum(args: argparse.Namespace, graph: Graph) -> EdgeSum:
    if args.kind == "reliability" and "terminal" in graph.passed:
        return classical.reliability_sum(graph, _point(args, graph), terminals="terminal")
    return POLYNOMIALS[args.kind](graph, _point(args, graph))


def _point(args: argparse.Namespace, graph: Graph) -> Any:
    if args.at is None:
        return None
    texts = [text.strip() for text in args.at.split(",")]
    if len(texts) == 1 + (args.kind == "tutte") and all(map(is_number, texts)):
        numbers = [read_number(text) for text in texts]
        return numbers if args.kind == "tutte" else numbers[0]
    if args.kind == "reliability" and graph.has_attribute(args.at):
        return args.at
    expected = {
        "tutte": "two numbers, such as 2,1/2",
        "reliability": "a number, such as 0.9 or 9/10, or an attribute of the edges",
    }.get(args.kind, "one number, such as 3 or 7/2")
    raise InputError(f"for {args.kind}, --at takes {expected}; got {args.at!r}")
