"""The Tutte, chromatic, flow and reliability polynomials, whole or at one point."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

from ...algebra.errors import InputError
from ...algebra.support.components import connected_components
from ...algebra.support.time_limit import time_limited
from ..api.request import limited, vertex_set
from ..api.unused import apparent_weights, check_attributes
from ..formats.text.values import as_number, as_truth, is_number
from ..model.attributes import read_as
from ..model.graph import Graph, as_graph
from ..model.settings import Settings
from . import cores
from .cores import Shape
from .reductions import Activity, GraphBlock, Link, blocks, blocks_between, core

_PLAIN = Activity(absent=1, present=1)


@time_limited
def tutte_polynomial(graph: Any, at: Any = None, **limits: Any) -> Any:
    """Return T(x, y) = Σ (x − 1)^corank · (y − 1)^nullity over the sets of edges.

    With `at` = (x, y), return its value as a Fraction. Parallel edges and loops count.
    `limits` are `memory`, `workers` and `time_limit`, as for `solve`.

    >>> import networkx as nx
    >>> tutte_polynomial(nx.cycle_graph(3)), tutte_polynomial(nx.petersen_graph(), at=(1, 1))
    (x**2 + x + y, Fraction(2000, 1))
    """
    settings, parts = limited(**limits), _blocks(_multigraph(graph, "the Tutte polynomial"))
    x, y = _variables("x y", at)

    def shape(block: GraphBlock) -> Shape:
        trees = _product([block], 0, 0, settings)  # The sum of the coefficients.
        return Shape((block.rank, block.nullity), int(trees))

    return _result(_product(parts, x - 1, y - 1, settings, shape), x)


@time_limited
def chromatic_polynomial(graph: Any, at: Any = None, **limits: Any) -> Any:
    """Return the number of proper colourings with x colours, or its value `at` a number.

    >>> import networkx as nx
    >>> chromatic_polynomial(nx.cycle_graph(3))
    x**3 - 3*x**2 + 2*x
    """
    settings, own = limited(**limits), as_graph(graph, multigraph=True)
    check_attributes(own, (), "the chromatic polynomial")
    parts, (x,) = _blocks(own), _variables("x", at)
    rank = sum(block.rank for block in parts)
    total = _product(parts, -x, -1, settings, lambda b: Shape((b.rank,), 2 ** len(b.links)))
    return _result((-1) ** rank * x ** (len(own) - rank) * total, x)


@time_limited
def flow_polynomial(graph: Any, at: Any = None, **limits: Any) -> Any:
    """Return the number of nowhere-zero flows modulo x, or its value `at` a number.

    >>> import networkx as nx
    >>> flow_polynomial(nx.complete_graph(4))
    x**3 - 6*x**2 + 11*x - 6
    """
    settings, parts = limited(**limits), _blocks(_multigraph(graph, "the flow polynomial"))
    (x,) = _variables("x", at)
    total = _product(parts, -1, -x, settings, lambda b: Shape((b.nullity,), 2 ** len(b.links)))
    return _result((-1) ** sum(block.nullity for block in parts) * total, x)


@time_limited
def reliability(
    graph: Any, p: Any = None, terminals: Iterable[Hashable] | None = None, **limits: Any
) -> Any:
    """Return the chance that the working edges connect the terminals, by default all vertices.

    Each edge works by itself with chance p. That is an exact number, a dict by edge, or the name
    of an attribute, and the result is a Fraction. Without it, the result is a polynomial in p.
    `terminals` is a list of vertices, or the name of an attribute that is true at them.

    >>> import networkx as nx
    >>> reliability(nx.cycle_graph(3))
    -2*p**3 + 3*p**2
    >>> reliability(nx.cycle_graph(3), Fraction(9, 10), terminals=[0, 1])
    Fraction(981, 1000)
    """
    settings, own = limited(**limits), as_graph(graph, multigraph=True)
    used = [(holder, p) for holder in ("vertex", "edge") if isinstance(p, str)]
    if terminals is not None:
        used.append(("vertex", terminals if isinstance(terminals, str) else "terminal"))
    check_attributes(own, used, "all-terminal reliability" if terminals is None else "reliability")
    if p is None:
        _report_weights(own, "the reliability polynomial")
    (unit,) = _variables("p", None if p is None else 1)
    chances = [unit] * len(own.links) if p is None else _chances(p, own, graph)
    links = [Link(u, v, Activity(1 - c, c)) for (u, v), c in zip(own.links, chances, strict=True)]
    wanted = set(range(len(own))) if terminals is None else _terminals(terminals, own)
    parts = connected_components(range(len(own)), own.links)
    if sum(not wanted.isdisjoint(part) for part in parts) > 1:
        return _result(0, unit)

    def shape(block: GraphBlock) -> Shape:
        return Shape((len(block.links),), 3 ** len(block.links))

    parts = blocks_between(links, wanted)
    return _result(_product(parts, 0 * unit, 1, settings, shape), unit)


def _multigraph(graph: Any, polynomial: str) -> Graph:
    own = as_graph(graph, multigraph=True)
    check_attributes(own, (), polynomial)
    _report_weights(own, polynomial)
    return own


def _report_weights(graph: Graph, polynomial: str) -> None:
    if name := dict(apparent_weights(graph)).get("edge"):
        message = f"{polynomial} does not use the edges' {name!r}; each edge counts once"
        warnings.warn(message, stacklevel=2)


def _terminals(given: Iterable[Hashable], graph: Graph) -> set[int]:
    if isinstance(given, str) and graph.has_attribute(given):
        return {
            v for v, is_terminal in enumerate(graph.vertex_values(given, as_truth)) if is_terminal
        }
    return vertex_set(given, graph, "terminals")


def _blocks(graph: Graph) -> list[GraphBlock]:
    return list(map(GraphBlock.of, blocks(Link(u, v, _PLAIN) for u, v in graph.links)))


def _product(
    parts: Iterable[GraphBlock],
    s: Any,
    t: Any,
    settings: Settings,
    shape: Callable[[GraphBlock], Shape] | None = None,
) -> Any:
    """The product of the blocks' sums. It is a polynomial if s or t is, and then needs `shape`."""
    ring = getattr(s, "ring", getattr(t, "ring", None))

    def total(block: GraphBlock) -> Any:
        rest = core(block, s, t)
        if len(rest.links) == 1:
            absent, present = rest.links[0].activity
            return absent + t * present if rest.order == 1 else s * absent + present
        if ring is not None and shape:
            return cores.polynomial(rest, s, t, settings, ring, shape(block))
        return cores.number(rest, s, t, settings)

    totals: Counter[Any] = Counter()
    for block, times in Counter(parts).items():
        totals[total(block)] += times
    return prod(value**times for value, times in totals.items())


def _variables(names: str, at: Any) -> Sequence[Any]:
    """The numbers in `at`, or else the generators of a ring of polynomials."""
    if at is None:
        import sympy

        return sympy.ring(names, sympy.ZZ)[1:]
    given = list(at) if isinstance(at, list | tuple) else [at]
    if len(given) != len(names.split()):
        raise InputError(f"expected a number for {' and for '.join(names.split())}; got {at!r}")
    return [
        read_as(as_number, value, name) for value, name in zip(given, names.split(), strict=True)
    ]


def _result(total: Any, like: Any) -> Any:
    return like.ring(total).as_expr() if hasattr(like, "ring") else Fraction(total)


def _chances(p: Any, own: Graph, graph: Any) -> list[int | Fraction]:
    """The chance of each of the graph's links."""
    if isinstance(p, Mapping):
        subjects = (f"the chance of {own.describe(link)}" for link in own.links)
        return list(map(partial(read_as, _chance), _by_link(p, own, graph), subjects))
    if not isinstance(p, str) or (is_number(p) and not own.has_attribute(p)):
        return [read_as(_chance, p, "p")] * len(own.links)
    if own.links and not own.has_attribute(p):
        raise InputError(f"{own.describe(own.links[0])} has no attribute {p!r}")
    for vertex, chance in own.by_vertex(p, _chance).items():
        if chance != 1:
            raise InputError(
                f"{own.describe(vertex)} has the chance {chance}, but in reliability only edges "
                f"fail, never vertices. Give {p!r} to the edges alone"
            )
    return own.link_values(p, _chance)


def _chance(value: Any) -> int | Fraction:
    if not 0 <= (chance := as_number(value)) <= 1:
        raise InputError(f"is {chance}, but a chance lies between 0 and 1")
    return chance


def _by_link(chances: Mapping[Any, Any], own: Graph, graph: Any) -> list[Any]:
    """A key is (u, v) for every edge between the two, or (u, v, key) for one in a multigraph."""
    edges = [(own.names[u], own.names[v]) for u, v in own.links]
    if hasattr(graph, "new_edge_key"):  # A multigraph of networkx.
        edges = graph.edges(keys=True)
    found, unused = [], dict.fromkeys(chances)
    for u, v, *key in edges:
        spellings = (u, v, *key), (v, u, *key), (u, v), (v, u), frozenset((u, v))
        known = [spelling for spelling in spellings if spelling in chances]
        if not known:
            raise InputError(f"p has no chance for the edge {(u, v, *key)!r}")
        if any(chances[spelling] != chances[known[0]] for spelling in known):
            raise InputError(f"p has two chances for the edge {(u, v, *key)!r}")
        found.append(chances[known[0]])
        for spelling in known:
            unused.pop(spelling, None)
    if unused:
        raise InputError(f"p: the graph has no edge {next(iter(unused))!r}")
    return found
