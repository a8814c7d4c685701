"""The solutions as a whole: list them, sample them, or sum over them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import partial
from random import Random
from typing import Any, Unpack

from ...algebra.errors import InputError
from ...algebra.rings import ZZ, as_ring
from ...algebra.support.time_limit import time_limited
from ..formats.annotations import Annotations, read_annotations
from ..model.question import QUERIES
from ..model.result import Witness
from ..model.settings import Settings
from ..problems.instance import Instance
from ..tasks import drawing
from ..tasks.activities import Activities
from ..tasks.engine import Sparse
from ..tasks.run import Run
from .request import ProblemLike, Resources, check_choice, check_integer, request
from .unused import report_idle

MOST_SAMPLES = 10**7


@time_limited
def solutions(
    graph: Any,
    problem: ProblemLike,
    query: str | None = None,
    *,
    weights: Any = None,
    require: Iterable[Hashable] = (),
    forbid: Iterable[Hashable] = (),
    decomposition: Any = None,
    memory: int | str | None = None,
    **resources: Unpack[Resources],
) -> Iterator[Witness]:
    """Yield each solution once, lazily: all of them, or for "min" or "max" the optimal ones.

    The other arguments are as for `solve`. The first solution costs as much as a witness.

    >>> import networkx
    >>> largest = solutions(networkx.path_graph(4), "independent-set", "max")
    >>> sorted(found.vertices for found in largest)
    [[0, 2], [0, 3], [1, 3]]
    """
    given = {"weights": weights, "require": require, "forbid": forbid, "memory": memory}
    instance, settings = request(
        graph, problem, _counting(query), decomposition=decomposition, **given, **resources
    )
    sign = _sign(query, instance, settings)
    found = drawing.assignments(instance.network, instance.graph, sign, settings)
    return map(instance.witness, found)


@time_limited
def sample(
    graph: Any,
    problem: ProblemLike,
    query: str | None = None,
    number: int = 1,
    seed: int | None = None,
    *,
    weights: Any = None,
    require: Iterable[Hashable] = (),
    forbid: Iterable[Hashable] = (),
    decomposition: Any = None,
    memory: int | str | None = None,
    **resources: Unpack[Resources],
) -> list[Witness]:
    """Draw solutions independently and exactly uniformly: from all, or from the optimal ones.

    The list is empty if there is no solution. The other arguments are as for `solve`.
    """
    check_integer("number", number, 0, MOST_SAMPLES)
    given = {"weights": weights, "require": require, "forbid": forbid, "memory": memory}
    instance, settings = request(
        graph,
        problem,
        _counting(query),
        decomposition=decomposition,
        seed=seed,
        **given,
        **resources,
    )
    sign, random = _sign(query, instance, settings), Random(settings.seed)
    found = drawing.samples(instance.network, instance.graph, sign, settings, number, random)
    return list(map(instance.witness, found))


@time_limited
def partition_function(
    graph: Any,
    problem: ProblemLike,
    activities: Any,
    ring: Any = ZZ,
    *,
    require: Iterable[Hashable] = (),
    forbid: Iterable[Hashable] = (),
    decomposition: Any = None,
    join: str = "auto",
    memory: int | str | None = None,
    time_limit: float | None = None,
) -> Any:
    """The sum over all solutions of ∏ activity^size, over the vertices and edges, in the ring.

    activities: one element for all, a dict by vertex and edge, or an attribute's name. What has
        none gets 1.
    ring: any ring or semiring of `treejoin.algebra`. For symbols, a sympy domain such as ZZ[x].

    >>> import networkx
    >>> partition_function(networkx.path_graph(3), "independent-set", {0: 2, 1: 10, 2: 3})
    22
    """
    ring = as_ring(ring)
    options = {"decomposition": decomposition, "join": join}
    instance, settings = request(
        graph, problem, weights={}, require=require, forbid=forbid, memory=memory, **options
    )
    _sign(None, instance, settings)
    if instance.size_denominator != 1:
        raise InputError("a size is the exponent of an activity, so it cannot be a fraction")
    # Polynomials are mappings too, but only a dict of the caller's own names vertices.
    by_place = isinstance(activities, str) or (
        isinstance(activities, Mapping) and not hasattr(activities, "ring")
    )
    given = Annotations({}, {})
    if by_place:
        given = read_annotations(activities, instance.graph, directed=instance.problem.directed)
        report_idle(instance, given, "activities")
    elements = [ring.one, ring.one if by_place else ring.convert(activities)]

    def position(activity: Any) -> int:
        elements.append(ring.convert(activity))
        return len(elements) - 1

    network = instance.weighted(instance.network, given.map(position), default=1)
    method = partial(Activities, ring, elements)
    run = Run(network, instance.graph, QUERIES["count"], settings, method, rescale=False)
    (whole,) = run.attempt(run.partials).values()
    return whole.rows[0][0] if whole.rows else ring.zero


def _counting(query: str | None) -> str:
    """The query that counts these solutions."""
    if query is not None:
        check_choice("query", query, ("min", "max"))
    return f"count-{query}" if query else "count"


def _sign(query: str | None, instance: Instance, settings: Settings) -> int:
    """The direction of the best solutions. Only the default engine can walk its tables."""
    question = QUERIES[_counting(query)]
    if settings.connectivity == "cut-and-count":
        raise InputError("in Cut&Count solutions cancel, so it can neither list nor sample them")
    if reason := Sparse().refusal(instance, question, settings):
        raise InputError(reason)
    return question.sign
