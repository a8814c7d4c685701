"""The solutions as a whole: list them, sample them, or sum over them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from random import Random
from typing import Any, Literal, TypeVar, Unpack

from ...algebra.errors import InputError
from ...algebra.rings import ZZ, RingLike, Semiring, as_ring
from ...algebra.support.arrays import objects
from ...algebra.tables.table import over_denominator
from ..contraction import drawing
from ..contraction.coefficients import with_whole_coefficients
from ..contraction.contract import Contraction, contract
from ..contraction.semirings import InRing
from ..engine.valuations import ByActivity, Valuation
from ..formats.annotations import Annotations, read_annotations
from ..model.graph import GraphLike
from ..model.question import ONLY_SUMS, Forecast
from ..model.result import Witness
from ..plan.leaves import by_item
from ..plan.processor import on_this_processor
from ..problems.instance import Instance
from .options import ProblemLike, SolutionOptions, SumOptions, takes
from .request import check_choice, check_integer, request
from .unused import report_idle
from .witnesses import witness

Element = TypeVar("Element")
Best = Literal["min", "max"] | None

MOST_SAMPLES = 10**7
_SIGNS = {None: 0, "min": 1, "max": -1}


@takes(SolutionOptions)
def solutions(
    graph: GraphLike, problem: ProblemLike, query: Best = None, **options: Unpack[SolutionOptions]
) -> Iterator[Witness]:
    """Yield each solution once, lazily: all of them, or for "min" or "max" the optimal ones.

    The other arguments are as for `solve`. The first solution costs as much as a witness.

    >>> import networkx
    >>> largest = solutions(networkx.path_graph(4), "independent-set", "max")
    >>> sorted(found.vertices for found in largest)
    [[0, 2], [0, 3], [1, 3]]
    """
    instance, contraction = _keeping_solutions(graph, problem, query, options, counted=False)
    return map(partial(witness, instance, contraction.settings), drawing.assignments(contraction))


@takes(SolutionOptions)
def sample(
    graph: GraphLike,
    problem: ProblemLike,
    query: Best = None,
    number: int = 1,
    seed: int | None = None,
    **options: Unpack[SolutionOptions],
) -> list[Witness]:
    """Draw solutions independently and exactly uniformly: from all, or from the optimal ones.

    The list is empty if there is no solution. The other arguments are as for `solve`.
    """
    check_integer("number", number, 0, MOST_SAMPLES)
    seeded = {**options, "seed": seed}
    instance, contraction = _keeping_solutions(graph, problem, query, seeded, counted=True)
    found = drawing.samples(contraction, number, Random(contraction.settings.seed))
    return [witness(instance, contraction.settings, assignment) for assignment in found]


@takes(SolutionOptions)
def forecast_of_solutions(
    graph: GraphLike,
    problem: ProblemLike,
    query: Best,
    counted: bool = False,
    **options: Unpack[SolutionOptions],
) -> Forecast:
    """For the first solution of `solutions` or, if they are `counted`, of `sample`."""
    _, contraction = _keeping_solutions(graph, problem, query, options, counted)
    return on_this_processor(contraction.forecast())


def _keeping_solutions(
    graph: GraphLike, problem: ProblemLike, query: Best, options: Mapping[str, Any], counted: bool
) -> tuple[Instance, Contraction]:
    if query is not None:
        check_choice("query", query, ("min", "max"))
    instance, settings = request(graph, problem, f"count-{query}" if query else "count", options)
    if settings.connectivity == "cut-and-count":
        raise InputError("in Cut&Count solutions cancel, so it can neither list nor sample them")
    if instance.network.has_coefficients:
        raise InputError(ONLY_SUMS)
    network, sign = instance.network, _SIGNS[query]
    return instance, drawing.prepared(network, instance.graph, sign, settings, counted)


@takes(SumOptions)
def partition_function(
    graph: GraphLike,
    problem: ProblemLike,
    activities: Element | Mapping[Any, Element] | str,
    ring: RingLike = ZZ,
    **options: Unpack[SumOptions],
) -> Element:
    """The sum over all solutions of ∏ activity^size, over the vertices and edges, in the ring.

    activities: one element for all, a dict by vertex and edge, or an attribute's name. What has
        none gets 1.
    ring: any ring or semiring of `treejoin.algebra`. For symbols, a sympy domain such as ZZ[x].

    The options are as for `solve`. Where a problem has coefficients, they multiply each term.

    >>> import networkx
    >>> partition_function(networkx.path_graph(3), "independent-set", {0: 2, 1: 10, 2: 3})
    22
    """
    ring = as_ring(ring)
    instance, settings = request(graph, problem, "count", {**options, "weights": {}})
    if instance.size_denominator != 1:
        raise InputError("a size is the exponent of an activity, so it cannot be a fraction")
    network, valuation, denominator = instance.network, _by_activity(instance, activities, ring), 1
    if network.has_coefficients:
        network, denominator = with_whole_coefficients(network)
    table = contract(network, InRing(ring), valuation, graph=instance.graph, settings=settings)
    total = objects([table.entries.get((), ring.zero)], (1,))
    try:
        return over_denominator(total, denominator, ring)[0]
    except InputError:
        raise InputError(
            f"the problem has fractions for coefficients, and the sum cannot be divided in {ring}. "
            "Use a ring that has those fractions, such as QQ"
        ) from None


def _by_activity(instance: Instance, activities: Any, ring: Semiring) -> Valuation:
    # Polynomials are mappings too, but only a dict of the caller's own names vertices.
    by_place = isinstance(activities, str) or (
        isinstance(activities, Mapping) and not hasattr(activities, "ring")
    )
    given = Annotations({}, {})
    if by_place:
        given = read_annotations(activities, instance.graph, directed=instance.problem.directed)
        report_idle(instance, given, "activities")
    elements = [ring.one if by_place else ring.convert(activities)]

    def position(activity: Any) -> int:
        elements.append(ring.convert(activity))
        return len(elements) - 1

    vertices, factors = instance.spread(instance.network, given.map(position), default=0)
    return ByActivity(ring, elements, by_item(factors, vertices, components=0, others=0))
