"""treejoin polynomial: the Tutte, chromatic, flow or reliability polynomial, or its value."""

from __future__ import annotations

import argparse
import json
import re
from typing import Any

from ...algebra.errors import InputError
from ...solver import polynomials
from ...solver.formats.text.values import is_number, read_number
from ...solver.model.graph import Graph
from ..options import add_graph_arguments, graphs

POLYNOMIALS = {
    "tutte": polynomials.tutte_polynomial,
    "chromatic": polynomials.chromatic_polynomial,
    "flow": polynomials.flow_polynomial,
    "reliability": polynomials.reliability,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # Else `--at -1,2` looks like a flag.
    add = parser.add_argument
    add("kind", choices=POLYNOMIALS, help="reliability is in p, the chance that an edge works")
    add("--at", metavar="X[,Y]", help="print the value there; for reliability also an attribute")
    add("--memory", metavar="SIZE", help="a limit such as 4G (default: what is available)")
    add("--workers", metavar="N", type=int, default=1, help="threads")
    add("--time-limit", metavar="SECONDS", type=float, help="give up after so long")
    add("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    for graph in graphs(args):
        options = {"memory": args.memory, "workers": args.workers}
        if args.kind == "reliability" and "terminal" in graph.passed:
            options["terminals"] = "terminal"
        found = str(POLYNOMIALS[args.kind](graph, _point(args, graph), **options))
        field = "polynomial" if args.at is None else "value"
        print(json.dumps({field: found}) if args.json else found)
    return 0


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
