"""The arguments that solve, enumerate and sample share: a graph, a problem and its constraints."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..algebra.errors import InputError
from ..algebra.support.time_limit import restart_clock
from ..algebra.support.toml import parse_toml
from ..solver.formats import load_graphs, read_attribute
from ..solver.formats.graphs import stream_graphs
from ..solver.model.graph import MERGES, Graph
from ..solver.model.settings import CONNECTIVITIES
from ..solver.problems import Problem, resolve_problem, sigma_rho

_BOOLEANS = {"True": "true", "False": "false"}


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("graph", metavar="GRAPH", help="a file, - for standard input, or a family: grid:10x12")
    add("--format", metavar="NAME", help="the graph file's format, if it is not detected")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a table has a header")
    add("--columns", metavar="A,B", help="the columns of an edge's ends: titles, or counted from 1")


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    """A graph with its directions and attributes."""
    add_file_arguments(parser)
    add = parser.add_argument
    add("--directed", action="store_true", help="read each edge as an arc from its first end")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--data", metavar="NAME=FILE", help="an attribute, laid out like weights", **repeated)
    add("--terminals", metavar="V,V", help="vertices whose `terminal` is true", **repeated)


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--problem", metavar="NAME|FILE", help="see `treejoin problems`, or give a .toml file")
    add_set_argument(parser)
    add("--sigma", metavar="SET", help="how many chosen neighbours a chosen vertex may have")
    add("--rho", metavar="SET", help="the same for the others: 0,1 or 1.. or all or '1 mod 3'")


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_problem_arguments(parser)
    add = parser.add_argument
    weigh = parser.add_mutually_exclusive_group().add_argument
    weigh("--weights", metavar="FILE", type=Path, help="lines of 'vertex weight' or 'u v weight'")
    weigh("--weights-from", metavar="ATTRIBUTE", help="weights from the graph's file or --data")
    add("--parallel", choices=MERGES, help="how to merge the weights of parallel edges")
    for flag, verb in (("--require", "must"), ("--forbid", "must not")):
        add(
            flag, metavar="V,V", action="append", default=[], help=f"vertices that {verb} be chosen"
        )
    add("--connectivity", choices=CONNECTIVITIES, default="auto", help="Cut&Count is randomised")
    add("--json", action="store_true", help="print JSON")


def add_set_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[], help="a definition's parameter"
    )


def parameters(options: argparse.Namespace) -> dict[str, Any]:
    """A value is read as in a problem file or, failing that, as text."""
    found: dict[str, Any] = {}
    for given in options.set:
        name, _, text = (part.strip() for part in given.partition("="))
        if not name or not text or "\n" in text:
            raise InputError(f"--set takes NAME=VALUE, such as r=3; got {given!r}")
        if name in found:
            raise InputError(f"--set gives {name} twice")
        try:
            found[name] = parse_toml(f"value = {_BOOLEANS.get(text, text)}", "--set")["value"]
        except (ValueError, RecursionError):
            if not text[0].isalpha():
                raise InputError(f"--set {name}: cannot read {text!r:.60}") from None
            found[name] = text
    return found


def graphs(options: argparse.Namespace, streamed: bool = False) -> Iterator[Graph]:
    """The graphs in the file, with the attributes that the options add.

    If `streamed`, the caller keeps only a few at a time, so there may be any number.
    """
    files, read = _data_files(options), stream_graphs if streamed else load_graphs
    layout = {"header": options.header, "columns": options.columns, "directed": options.directed}
    for number, graph in enumerate(read(options.graph, options.format, **layout)):
        if number > 0:  # Each further graph has the whole time limit.
            restart_clock()
        for attribute, path in files.items():
            graph = read_attribute(path, graph, attribute)
        if options.terminals:
            names = _vertices(options.terminals, graph)
            if unknown := [name for name in names if name not in graph.index]:
                raise InputError(f"--terminals: the graph has no vertex {unknown[0]!r}")
            marked = graph.with_terminals(graph.index[name] for name in names)
            graph = replace(marked, passed=graph.passed | {"terminal"})
        yield graph


def problem_of(options: argparse.Namespace) -> Problem:
    given = [value is not None for value in (options.problem, options.sigma, options.rho)]
    if given not in ([True, False, False], [False, True, True]):
        raise InputError("give either --problem, or both --sigma and --rho")
    if given[0]:
        return resolve_problem(options.problem, **parameters(options))
    if options.set:
        raise InputError("--set is for the parameters of a definition")
    return sigma_rho(options.sigma, options.rho)


def instances(options: argparse.Namespace, streamed: bool = False) -> Iterator[dict[str, Any]]:
    """For each graph in the file, the arguments that every function of the solver takes."""
    problem = problem_of(options)
    for graph in graphs(options, streamed):
        yield {
            "graph": graph,
            "problem": problem,
            "weights": _weights(options, graph),
            "parallel": options.parallel,
            "require": _vertices(options.require, graph),
            "forbid": _vertices(options.forbid, graph),
            "connectivity": options.connectivity,
        }


def _data_files(options: argparse.Namespace) -> dict[str, str]:
    files: dict[str, str] = {}
    for given in options.data:
        attribute, _, path = given.partition("=")
        if not attribute or not path:
            raise InputError(f"--data takes NAME=FILE, such as cost=costs.csv; got {given!r}")
        if attribute in files or (attribute == "terminal" and options.terminals):
            raise InputError(f"the attribute {attribute!r} is given twice")
        files[attribute] = path
    return files


def _weights(options: argparse.Namespace, graph: Graph) -> Path | str | None:
    if (attribute := options.weights_from) is None:
        return options.weights
    if len(graph) and not graph.has_attribute(attribute):
        known = ", ".join(map(repr, {**graph.vertex_data, **graph.listed_data})) or "none"
        raise InputError(f"the graph has no attribute {attribute!r}; it has {known}")
    return attribute


def _vertices(lists: list[str], graph: Graph) -> list[Any]:
    """Names are matched by their text. One that holds a comma is given in a flag of its own."""
    by_text = {str(name): name for name in graph.names} if lists else {}
    texts = (
        text for given in lists for text in ([given] if given in by_text else given.split(","))
    )
    return [by_text.get(text.strip(), text) for text in texts if text.strip()]
