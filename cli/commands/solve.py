"""`treejoin solve`: answer a query, or say what answering it would take."""

from __future__ import annotations

import argparse
import json
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...algebra.errors import InputError
from ...solver.api.engines import ENGINES
from ...solver.api.queries import forecast, solve
from ...solver.model.graph import Graph
from ...solver.model.question import QUERIES
from ...solver.model.result import Result
from ...solver.model.settings import JOINS
from ..options import add_instance_arguments, instances
from ..printing import describe, needs_labels, one_line
from ..resources import add_resource_arguments, print_forecasts, with_resources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add = parser.add_argument
    add("--query", metavar="QUERY", help=f"{', '.join(QUERIES)} (default: the problem's own)")
    add("--smallest", metavar="K", type=int, help="keep the K smallest sizes of the polynomial")
    add("--largest", metavar="K", type=int, help="keep the K largest")
    add("--engine", choices=ENGINES, default="auto", help="textbook is the paper's algorithm")
    add("--join", choices=JOINS, default="auto", help="force one method where two subtrees meet")
    add("--seed", metavar="N", type=int, help="repeat a run of Cut&Count")
    add("--plot", metavar="FILE", type=Path, help="draw the answer as .png, .svg or .pdf")
    add_resource_arguments(parser)


def run(options: argparse.Namespace) -> int:
    names = "query", "smallest", "largest", "join", "engine", "seed"
    asked = {name: getattr(options, name) for name in names}
    is_streamed = not (options.plan or options.plot or options.checkpoint)
    later = instances(options, is_streamed)
    graphs = list(islice(later, 2 if is_streamed else None))
    if len(graphs) > 1 and options.plot:
        raise InputError(f"--plot takes one graph; the file has {len(graphs)}")
    if options.plan:
        if options.plot:
            raise InputError("--plan does not solve, so --plot would have nothing to draw")
        print_forecasts(partial(forecast, **asked), options, graphs)
        return 0
    if len(graphs) > 1:
        _print_lines(graphs, later, asked, options)
        return 0
    (instance,) = graphs
    if options.plot:
        _check_plot(options.plot, instance, options.query)
    with with_resources(solve, options, 1) as answer:
        result = answer(**instance, **asked)
    labelled = needs_labels(instance["problem"])
    print(json.dumps(result.as_json()) if options.json else describe(result, labelled), flush=True)
    if options.plot:
        _plot(options.plot, instance["graph"], result)
    return 0


def _print_lines(
    first: list[dict[str, Any]],
    later: Iterator[dict[str, Any]],
    asked: dict[str, Any],
    options: argparse.Namespace,
) -> None:
    line, graphs = partial(_line, as_json=options.json, **asked), chain(first, later)
    with with_resources(line, options, len(first)) as answer:
        if options.workers > 1 and not options.scheduler:
            from ..spreading import spread

            graphs = spread(line, graphs, options)
        for instance in graphs:
            print(answer(**instance), flush=True)


def _line(as_json: bool, **arguments: Any) -> str:
    result, labelled = solve(**arguments), needs_labels(arguments["problem"])
    return json.dumps(result.as_json()) if as_json else one_line(result, labelled)


def _check_plot(path: Path, instance: dict[str, Any], query: str | None) -> None:
    """Refuse before the work is done, not after."""
    from ...algebra.support.figures import check_picture_path
    from ...solver.pictures.answers import check_graph_drawable

    check_picture_path(path)
    query = str(query or instance["problem"].query)
    if query.startswith("count"):
        raise InputError(f"--plot draws a witness, a polynomial or marginals; {query} has none")
    if query != "polynomial":
        check_graph_drawable(instance["graph"])


def _plot(path: Path, graph: Graph, result: Result) -> None:
    from ...solver import pictures

    title = f"{result.problem}: {result.query}"
    if result.sizes:
        pictures.plot_polynomial(result.sizes, path, title=title)
    elif result.marginals is not None and result.count:
        shares = result.marginals | (result.edge_marginals or {})
        pictures.plot_marginals(graph, shares, result.count, path, title=title)
    elif result.witness:
        pictures.plot_solution(graph, result.witness, path, title=title)
    else:
        warnings.warn(f"there is no solution to draw, so {path} is not written", stacklevel=1)
