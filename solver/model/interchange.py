"""To and from networkx, and through it from other libraries. Each is imported only if needed."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from math import inf
from numbers import Number
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ...algebra.errors import InputError
from .attributes import columns_of

if TYPE_CHECKING:
    import networkx

_DECOMPOSITION = "treejoin.decomposition"
_TITLES_OF_ENDS = ("source", "target"), ("from", "to"), ("u", "v")


class NetworkxGraph(Protocol):
    """Any of networkx's four classes. They are described and not named, so none is imported."""

    def is_multigraph(self) -> bool: ...


class IgraphGraph(Protocol):
    def to_networkx(self) -> Any: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class DataFrame(Protocol):
    def itertuples(self) -> Any: ...


ForeignGraph = NetworkxGraph | IgraphGraph | np.ndarray | SparseMatrix | DataFrame


def fields_of(graph: Any) -> dict[str, Any]:
    """Return the arguments of `Graph` for a graph of another library."""
    libraries = [kind.__module__.partition(".")[0] for kind in type(graph).__mro__]
    if "networkx" in libraries:
        return _of_networkx(graph)
    if "igraph" in libraries and hasattr(graph, "to_networkx"):
        return _of_igraph(graph)
    if "pandas" in libraries and hasattr(graph, "columns"):
        return _of_table(graph)
    if isinstance(graph, np.ndarray) or ("scipy" in libraries and hasattr(graph, "tocsr")):
        return _of_matrix(graph)
    raise InputError(
        "expected a networkx or igraph graph, an adjacency matrix or a pandas table of edges, got "
        f"{type(graph).__name__}; read_graph reads a file or a family such as 'grid:4x4'"
    )


def _of_igraph(graph: Any) -> dict[str, Any]:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else [None]
    if None in names:
        return _of_networkx(graph.to_networkx())
    if len(set(names)) < len(names):
        raise InputError("two vertices have the same `name`; rename one, or delete the attribute")
    return _of_networkx(graph.to_networkx(vertex_attr_hashable="name"))


def _of_table(table: Any) -> dict[str, Any]:
    """An adjacency matrix, if rows and columns have the same labels. Otherwise an edge a row."""
    import networkx as nx

    if not table.columns.is_unique:
        raise InputError("two columns of the table have the same title")
    cells = table.astype(object).where(table.notna(), None)
    if len(table) == len(table.columns) and set(table.index) == set(table.columns):
        if len(table) in (2, 3) and list(table.columns) == list(range(len(table))):
            doubt = "if each row is an edge, name its first two columns `source` and `target`"
            warnings.warn(f"the table is read as an adjacency matrix; {doubt}", stacklevel=2)
        return _of_matrix(cells.reindex(columns=table.index).to_numpy()) | {
            "names": tuple(table.index)
        }
    titles = {str(title).lower(): title for title in table.columns}
    named = ([titles[u], titles[v]] for u, v in _TITLES_OF_ENDS if {u, v} <= titles.keys())
    if len(ends := next(named, list(table.columns))) != 2:
        raise InputError(
            "a table of edges needs the columns `source` and `target`, and an adjacency matrix the "
            f"same labels on its rows and columns; the columns are {ends!r:.80}"
        )
    if (blank := table[ends].isna().any(axis=1)).any():
        raise InputError(f"in row {blank.idxmax()!r} of the table, one end of the edge is blank")
    others = [title for title in table.columns if title not in ends] or None
    arcs = nx.from_pandas_edgelist(cells, *ends, edge_attr=others, create_using=nx.MultiDiGraph)
    fields = _of_networkx(arcs)
    return fields | {"directed": False, "mirrored": is_mirrored(fields["listed"])}


def _of_matrix(matrix: Any) -> dict[str, Any]:
    """A non-zero entry is an edge and its weight. A matrix that is not symmetric is directed."""
    import networkx as nx

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this has the shape {matrix.shape}; "
            "for a list of edges, pass networkx.Graph(edges.tolist())"
        )
    if isinstance(matrix, np.ndarray):
        matrix = np.asarray(np.ma.filled(matrix, 0))
        # networkx converts no array of Python's numbers, so it gets only the pattern.
        arcs = nx.from_numpy_array(matrix != 0, create_using=nx.DiGraph)
        for u, v, data in arcs.edges(data=True):
            data["weight"] = matrix.item(u, v)
    else:
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        if matrix.count_nonzero() < matrix.nnz:
            warnings.warn("a stored 0 in the matrix is read as no edge", stacklevel=2)
            matrix.eliminate_zeros()
        arcs = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
    for u, v, entry in arcs.edges(data="weight"):
        if not isinstance(entry, Number) or entry != entry or entry in (inf, -inf):
            raise InputError(f"the entry [{u}, {v}] is {entry!r}; write 0 where there is no edge")
    symmetric = not (matrix != matrix.T).sum()
    flags = {"directed": not symmetric, "mirrored": symmetric, "symmetric": symmetric}
    return _of_networkx(arcs) | flags


def is_mirrored(pairs: np.ndarray) -> bool:
    """Whether there are edges, and each is listed as often in one direction as in the other."""
    tails, heads = pairs.T
    if tails.sum() != heads.sum() or (tails == heads).all():
        return False
    base = pairs.max() + 1
    return np.array_equal(np.sort(tails * base + heads), np.sort(heads * base + tails))


def _of_networkx(graph: networkx.Graph) -> dict[str, Any]:
    index = {name: vertex for vertex, name in enumerate(graph)}
    ends, edge_data = [], []
    for u, v, data in graph.edges(data=True):
        ends += index[u], index[v]
        edge_data.append(data)
    return {
        "names": tuple(index),
        "listed": np.array(ends, np.int64).reshape(-1, 2),
        "directed": graph.is_directed(),
        "vertex_data": columns_of(data for _, data in graph.nodes(data=True)),
        "listed_data": columns_of(edge_data),
        "decomposition": _cache(graph).get(_DECOMPOSITION),
    }


def to_networkx(
    vertices: Iterable[Any], edges: Iterable[Any], directed: bool, multigraph: bool, bags: Any
) -> networkx.Graph:
    """Build a graph from vertices and edges with their attributes, and perhaps a decomposition."""
    import networkx as nx

    graph = ((nx.Graph, nx.DiGraph), (nx.MultiGraph, nx.MultiDiGraph))[multigraph][directed]()
    graph.add_nodes_from(vertices)
    graph.add_edges_from(edges)
    if bags:
        _cache(graph)[_DECOMPOSITION] = bags
    return graph


def _cache(graph: networkx.Graph) -> dict[str, Any]:
    """networkx empties this whenever the graph changes, so what it holds is never stale."""
    cache = getattr(graph, "__networkx_cache__", None)
    return {} if cache is None else cache
