"""The Tutte, chromatic, flow and reliability polynomials, whole or at one point."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from ...algebra.errors import InputError
from ...algebra.support.components import connected_components
from ..api.options import Resources, takes
from ..api.request import vertex_set
from ..api.unused import apparent_weights, check_attributes
from ..formats.text.values import as_number, as_truth, is_number
from ..model.attributes import read_as
from ..model.graph import Graph, GraphLike, as_graph
from ..model.question import ExactNumber
from ..model.settings import Settings
from .interpolation import Shape
from .reductions import Activity, GraphBlock
from .sums import EdgeSum

if TYPE_CHECKING:
    from sympy import Expr

Chances = ExactNumber | Mapping[Any, ExactNumber]

_PLAIN = Activity(absent=1, present=1)


@takes(Resources)
def tutte_polynomial(
    graph: GraphLike, at: Sequence[ExactNumber] | None = None, **options: Unpack[Resources]
) -> Expr | Fraction:
    """Return T(x, y) = Σ (x − 1)^corank · (y − 1)^nullity over the sets of edges.

    With `at` = (x, y), return its value as a Fraction. Parallel edges and loops count. The options
    are as for `solve`.

    >>> import networkx as nx
    >>> tutte_polynomial(nx.cycle_graph(3)), tutte_polynomial(nx.petersen_graph(), at=(1, 1))
    (x**2 + x + y, Fraction(2000, 1))
    """
    return tutte_sum(graph, at).value(options)


@takes(Resources)
def chromatic_polynomial(
    graph: GraphLike, at: ExactNumber | None = None, **options: Unpack[Resources]
) -> Expr | Fraction:
    """Return the number of proper colourings with x colours, or its value `at` a number.

    >>> import networkx as nx
    >>> chromatic_polynomial(nx.cycle_graph(3))
    x**3 - 3*x**2 + 2*x
    """
    return chromatic_sum(graph, at).value(options)


@takes(Resources)
def flow_polynomial(
    graph: GraphLike, at: ExactNumber | None = None, **options: Unpack[Resources]
) -> Expr | Fraction:
    """Return the number of nowhere-zero flows modulo x, or its value `at` a number.

    >>> import networkx as nx
    >>> flow_polynomial(nx.complete_graph(4))
    x**3 - 6*x**2 + 11*x - 6
    """
    return flow_sum(graph, at).value(options)


@takes(Resources)
def reliability(
    graph: GraphLike,
    p: Chances | None = None,
    terminals: Iterable[Hashable] | None = None,
    **options: Unpack[Resources],
) -> Expr | Fraction:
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
    return reliability_sum(graph, p, terminals).value(options)


def tutte_sum(graph: GraphLike, at: Any) -> EdgeSum:
    def shape(block: GraphBlock, settings: Settings | None) -> Shape:
        # The coefficients add up to the number of spanning trees, which is quick to count.
        trees = total.at(0, 0, block, settings) if settings else 2 ** len(block.links)
        return Shape((block.rank, block.nullity), int(trees))

    graph, (ring, x, y) = _multigraph(graph, "the Tutte polynomial"), _variables("x y", at)
    total = EdgeSum(graph, [_PLAIN] * len(graph.links), x - 1, y - 1, ring, shape)
    return total


def chromatic_sum(graph: GraphLike, at: Any) -> EdgeSum:
    def shape(block: GraphBlock, settings: Settings | None) -> Shape:
        return Shape((block.rank,), 2 ** len(block.links))

    graph, (ring, x) = as_graph(graph, multigraph=True), _variables("x", at)
    check_attributes(graph, (), "the chromatic polynomial")
    parts = len(connected_components(range(len(graph)), graph.links))
    factor = (-1) ** (len(graph) - parts) * x**parts
    return EdgeSum(graph, [_PLAIN] * len(graph.links), -x, -1, ring, shape, factor)


def flow_sum(graph: GraphLike, at: Any) -> EdgeSum:
    def shape(block: GraphBlock, settings: Settings | None) -> Shape:
        return Shape((block.nullity,), 2 ** len(block.links))

    graph, (ring, x) = _multigraph(graph, "the flow polynomial"), _variables("x", at)
    nullity = (
        len(graph.links) - len(graph) + len(connected_components(range(len(graph)), graph.links))
    )
    return EdgeSum(graph, [_PLAIN] * len(graph.links), -1, -x, ring, shape, (-1) ** nullity)


def reliability_sum(
    graph: GraphLike, p: Any, terminals: Iterable[Hashable] | None = None
) -> EdgeSum:
    def shape(block: GraphBlock, settings: Settings | None) -> Shape:
        return Shape((len(block.links),), 3 ** len(block.links))

    multigraph = as_graph(graph, multigraph=True)
    used = [(holder, p) for holder in ("vertex", "edge") if isinstance(p, str)]
    if terminals is not None:
        used.append(("vertex", terminals if isinstance(terminals, str) else "terminal"))
    check_attributes(
        multigraph, used, "all-terminal reliability" if terminals is None else "reliability"
    )
    if p is None:
        _report_weights(multigraph, "the reliability polynomial")
    ring, variable = _variables("p", None if p is None else 1)
    chances = [variable] * len(multigraph.links) if p is None else _chances(p, multigraph, graph)
    wanted = set(range(len(multigraph))) if terminals is None else _terminals(terminals, multigraph)
    components = connected_components(range(len(multigraph)), multigraph.links)
    parts = sum(not wanted.isdisjoint(part) for part in components)
    activities = [Activity(1 - chance, chance) for chance in chances]
    return EdgeSum(multigraph, activities, 0, 1, ring, shape, int(parts <= 1), wanted)


def _multigraph(graph: Any, polynomial: str) -> Graph:
    multigraph = as_graph(graph, multigraph=True)
    check_attributes(multigraph, (), polynomial)
    _report_weights(multigraph, polynomial)
    return multigraph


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


def _variables(names: str, at: Any) -> Sequence[Any]:
    """A ring of polynomials and its generators, or else None and the numbers in `at`."""
    if at is None:
        import sympy

        return sympy.ring(names, sympy.ZZ)
    given = list(at) if isinstance(at, list | tuple) else [at]
    if len(given) != len(names.split()):
        raise InputError(f"expected a number for {' and for '.join(names.split())}; got {at!r}")
    return None, *map(partial(read_as, as_number), given, names.split())


def _chances(p: Any, multigraph: Graph, graph: Any) -> list[int | Fraction]:
    """The chance of each of the graph's links."""
    if isinstance(p, Mapping):
        subjects = (f"the chance of {multigraph.describe(link)}" for link in multigraph.links)
        return list(map(partial(read_as, _chance), _by_link(p, multigraph, graph), subjects))
    if not isinstance(p, str) or (is_number(p) and not multigraph.has_attribute(p)):
        return [read_as(_chance, p, "p")] * len(multigraph.links)
    if multigraph.links and not multigraph.has_attribute(p):
        raise InputError(f"{multigraph.describe(multigraph.links[0])} has no attribute {p!r}")
    for vertex, chance in multigraph.by_vertex(p, _chance).items():
        if chance != 1:
            raise InputError(
                f"{multigraph.describe(vertex)} has the chance {chance}, but in reliability only "
                f"edges fail, never vertices. Give {p!r} to the edges alone"
            )
    return multigraph.link_values(p, _chance)


def _chance(value: Any) -> int | Fraction:
    if not 0 <= (chance := as_number(value)) <= 1:
        raise InputError(f"is {chance}, but a chance lies between 0 and 1")
    return chance


def _by_link(chances: Mapping[Any, Any], multigraph: Graph, graph: Any) -> list[Any]:
    """A key is (u, v) for every edge between the two, or (u, v, key) for one in a multigraph."""
    edges = [(multigraph.names[u], multigraph.names[v]) for u, v in multigraph.links]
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
