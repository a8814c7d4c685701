"""Turn what a user names as a graph into graphs: find the source and pick its reader."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.files import file_content, read_blocks, source_name
from ..model.graph import Graph
from ..model.memory import collector_paused
from . import families
from .detection import TABULAR, Reader, detect, named_reader
from .numbered.nauty import read_nauty
from .text.lines import Document

if TYPE_CHECKING:
    import networkx

Source = str | os.PathLike[str]

MAX_TOTAL = 10_000_000


@collector_paused
def load_graphs(
    source: Source,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    directed: bool = False,
) -> list[Graph]:
    """Return the graphs in a file or on standard input ("-"), or the one of a family."""
    graphs, total = [], 0
    for graph in stream_graphs(source, format, header=header, columns=columns, directed=directed):
        graphs.append(graph)
        total += (len(graph) or 1) + len(graph.listed)
        if total > MAX_TOTAL and len(graphs) > 1:
            raise LimitError(
                f"{source_name(source)}: the first {len(graphs):,} graphs have more than "
                f"{MAX_TOTAL:,} vertices and edges in all, which is the limit; split the file"
            )
    return graphs


@collector_paused
def stream_graphs(
    source: Source,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    directed: bool = False,
) -> Iterable[Graph]:
    """As `load_graphs`, but graph6 and its relatives are read as needed, at any length."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file name or a family, got {type(source).__name__}")
    if header not in (None, True, False):
        raise InputError(f"header must be True or False; got {header!r}")
    reader = None if format is None else named_reader(format)
    if isinstance(source, str) and source != "-" and not os.path.lexists(source):
        graphs = [_family(source)]
    else:
        layout = {"header": header, "columns": _two(columns), "directed": directed}
        graphs = _read(source, reader, layout)
    if directed:
        return (replace(graph, directed=True, needs_directions=True) for graph in graphs)
    return graphs


def read_graph(
    source: Source,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    directed: bool = False,
    multigraph: bool = False,
) -> networkx.Graph:
    """Read one graph from a file, from standard input ("-") or by the name of a family.

    Vertices keep their names. Attributes are exact: a decimal is a Fraction.

    format: a name such as pace, edgelist or graphml. By default it is detected.
    header: whether a table's first row is a header. By default it is detected.
    columns: the two that hold an edge's ends, by their titles or counted from 1.
    directed: keep each edge as an arc, from its first end to its second.
    multigraph: keep parallel edges and loops. What is not kept is reported in a warning.

    >>> list(read_graph("path:3").edges)
    [(1, 2), (2, 3)]
    """
    graphs = load_graphs(source, format, header=header, columns=columns, directed=directed)
    if len(graphs) > 1:
        raise InputError(
            f"{source_name(source)} holds {len(graphs)} graphs, but read_graph returns one; "
            "read_graphs returns them all"
        )
    return _exported(graphs[0], directed, multigraph)


def read_graphs(
    source: Source,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    directed: bool = False,
    multigraph: bool = False,
) -> list[networkx.Graph]:
    """Read every graph in a file, such as nauty's output. See `read_graph`."""
    graphs = load_graphs(source, format, header=header, columns=columns, directed=directed)
    return [_exported(graph, directed, multigraph) for graph in graphs]


def _family(name: str) -> Graph:
    if (graph := families.family(name)) is None:
        hint = f", nor a family such as {families.EXAMPLES}" if "." not in name else ""
        raise InputError(f"there is no file {name!r}{hint}")
    return graph


def _read(source: Source, reader: Reader | None, layout: dict[str, Any]) -> Iterable[Graph]:
    name, blocks = source_name(source), read_blocks(source)
    head = list(islice(blocks, 2))
    if head[1:] and head[0].isascii() and b"\0" not in head[0]:
        with suppress(InputError):  # The whole text gets the better message.
            start = replace(Document.of(name, head[0]), **layout)
            if _reader(start, reader) is read_nauty:
                return read_nauty(start, chain(head[1:], blocks))
    document = replace(Document.of(name, file_content(chain(head, blocks), name)), **layout)
    return _reader(document, reader)(document)


def _reader(document: Document, reader: Reader | None) -> Reader:
    if not document.text.strip():
        raise InputError(f"{document.name} is empty")
    reader = reader or detect(document)
    if reader not in TABULAR and (document.header is not None or document.columns):
        raise InputError(f"{document.name} is no table, so it has no header or columns to pick")
    return reader


@collector_paused
def _exported(graph: Graph, directed: bool, multigraph: bool) -> networkx.Graph:
    graph.report_losses(directed, multigraph)
    return graph.to_networkx(bool(directed), bool(multigraph))


def _two(columns: str | Sequence[int | str] | None) -> tuple[int | str, int | str] | None:
    if columns is None:
        return None
    given = [text.strip() for text in columns.split(",")] if isinstance(columns, str) else columns
    if not isinstance(given, Sequence) or len(given) != 2 or str(given[0]) == str(given[1]):
        raise InputError(f"columns takes two different titles or positions; got {columns!r}")
    return given[0], given[1]
