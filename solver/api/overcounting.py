"""Warn if a count of a user's definition seems to count a helper variable too."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, cycle, pairwise
from weakref import WeakKeyDictionary

from ...algebra.errors import InputError, LimitError
from ..contraction import questions
from ..definitions.language.definition import Definition
from ..definitions.language.expressions import Expression, slots_in
from ..model.graph import Graph
from ..model.question import QUERIES
from ..model.settings import Settings
from ..problems.instance import Instance
from ..problems.problem import DefinedProblem

_SMALL_GRAPHS = [
    (1, []),
    (2, [(0, 1)]),
    (3, [(0, 1), (1, 2)]),
    (3, [(0, 1), (1, 2), (2, 0)]),
    (4, [(0, 1), (1, 2), (2, 3), (3, 0)]),
    (4, list(combinations(range(4), 2))),
    (5, [(0, leaf) for leaf in range(1, 5)]),
    (6, [*pairwise(range(6)), (5, 0), (0, 3)]),
]
_SETTINGS = Settings(memory=64 << 20)

_doubts: WeakKeyDictionary[DefinedProblem, str | None] = WeakKeyDictionary()


def report_helpers(instance: Instance) -> None:
    """Small graphs decide. They take their attributes from the instance's graph."""
    problem = instance.problem
    if not isinstance(problem, DefinedProblem) or problem.is_built_in:
        return
    if problem not in _doubts:
        _doubts[problem] = _doubt(problem, instance.graph)
    if doubt := _doubts[problem]:
        warnings.warn(doubt, stacklevel=2)


def _doubt(problem: DefinedProblem, like: Graph) -> str | None:
    definition = problem.definition
    sized = _with_sizes(definition)
    others = [name for name in definition.vocabulary.variables if name not in sized]
    if definition.hidden is not None or not sized or not others:
        return None
    # A total of sized variables cannot tell such solutions apart, and may need a large graph.
    totals = tuple(part for part in definition.graph.parts if _read(definition, part) - sized)
    every = replace(definition, graph=replace(definition.graph, parts=totals), extreme=None)
    pair = DefinedProblem(every), DefinedProblem(replace(every, hidden=tuple(others)))
    if not any(_counts_differ(pair, graph) for graph in _small_graphs(like, problem.directed)):
        return None
    listed = ", ".join(f'"{name}"' for name in others)
    return (
        f"{problem.name} counts solutions that agree on {' and '.join(sorted(sized))}, and differ "
        f"only in {' or '.join(others)}. To count those once, write hidden = [{listed}] at the top "
        "of the definition; to count them all, write hidden = []"
    )


def _with_sizes(definition: Definition) -> set[str]:
    """The variables on which the size of a solution depends."""
    sizes = [definition.vertex.size, definition.edge.size]
    if definition.subgraph and definition.subgraph.is_sized:
        sizes += definition.vertex.inside, definition.edge.inside
    return _read(definition, *sizes)


def _read(definition: Definition, *expressions: Expression) -> set[str]:
    return {slot.name for slot in slots_in(*expressions)} & definition.vocabulary.variables.keys()


def _counts_differ(problems: tuple[DefinedProblem, ...], graph: Graph) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            networks = [problem.network(graph) for problem in problems]
            first, second = (
                questions.answer(n, graph, QUERIES["count"], _SETTINGS) for n in networks
            )
    except (InputError, LimitError):
        return False  # This graph says nothing.
    return first.count != second.count


def _small_graphs(like: Graph, directed: bool) -> Iterator[Graph]:
    for order, edges in _SMALL_GRAPHS:
        vertex_data, listed_data = (
            {name: dict(zip(range(count), cycle(column.values()))) for name, column in data.items()}
            for count, data in ((order, like.vertex_data), (len(edges), like.listed_data))
        )
        yield Graph(
            range(order), edges, directed=directed, vertex_data=vertex_data, listed_data=listed_data
        )
