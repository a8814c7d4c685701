"""That a problem has the solutions that a predicate describes, as `solve` and `solutions` say."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, Literal, NamedTuple

import networkx as nx

from ...algebra.errors import InputError
from ...algebra.support.jit import compiling
from ...solver import solutions, solve
from ...solver.definitions.language.operators import frozen
from ...solver.problems import resolve_problem
from ..core.evidence import in_brief
from ..core.truth import truthiness
from ..core.verdict import Verdict
from . import small
from .exhaustion import METHOD, for_all_graphs

_PROBED = 4  # Graphs up to this size show whether a problem's solutions are candidates.
_MEMORY = "1G"  # Asking the system for its free memory would take as long as solving.


@compiling(False)
def check_counts(
    problem: Any,
    predicate: Callable[[nx.Graph, Any], Any],
    *,
    over: Literal["vertices", "edges"] = "vertices",
    values: Iterable[Any] | None = None,
    size: Callable[[nx.Graph, Any], int] | None = None,
    up_to: int = 5,
) -> Verdict:
    """On every small graph, the problem's solutions are the candidates that the predicate accepts.

    A candidate is a frozenset of the graph's vertices, or of its edges (u, v) with u < v. With
    `values`, it is a dict that gives each of those a value. With size(graph, candidate), the counts
    must agree for every size. The solutions themselves are compared if they are just their chosen
    sets, or the values of a definition's only variable; the scope says whether they were.

    >>> check_counts("dominating-set", nx.is_dominating_set, up_to=3).status
    'proved'
    """
    if over not in ("vertices", "edges"):
        raise InputError(f"over is 'vertices' or 'edges'; got {over!r}")
    problem = resolve_problem(problem)
    candidates = _Candidates(over, None if values is None else list(values))
    are_listed = candidates.stand_for_solutions_of(problem)
    counted = "the counts of each size" if size else "the total count"
    scope = f"{'the solutions and ' * are_listed}{counted}, by the default engine"

    def holds(graph: nx.Graph) -> Verdict:
        accepted = []
        for candidate in candidates.of(graph):
            answer = _ask(predicate, graph, candidate)
            if answer is None:
                return Verdict("unknown", METHOD, f"undecided for {in_brief(candidate)}")
            accepted += [candidate] * answer
        listed = list(candidates.listed(graph, problem)) if are_listed else []
        odd = _odd_one(listed, accepted) if are_listed else None
        is_counted = are_listed and not size
        counts = {0: len(listed)} if is_counted else _counts(graph, problem, bool(size))
        wanted = Counter(size(graph, candidate) if size else 0 for candidate in accepted)
        return _verdict(scope, _miscount(Counter(counts), wanted, bool(size)), odd, accepted)

    return for_all_graphs(holds, up_to)


class _Candidates(NamedTuple):
    """Sets of vertices or edges or, with `values`, dicts that give each of those a value."""

    over: str
    values: list[Any] | None

    def of(self, graph: nx.Graph) -> Iterator[Any]:
        items = self._items(graph if self.over == "vertices" else graph.edges)
        if self.values is None:
            return small.subsets(items)
        rows = product(self.values, repeat=len(items))
        return (dict(zip(items, row, strict=True)) for row in rows)

    def listed(self, graph: nx.Graph, problem: Any) -> Iterator[Any]:
        """Each of the problem's solutions as a candidate, or None if it has no such reading."""
        count = len(graph if self.over == "vertices" else graph.edges)
        for witness in solutions(graph, problem, memory=_MEMORY):
            if self.values is None:
                yield frozenset(self._items(getattr(witness, self.over)))
                continue
            match list((witness.values or {}).values()):
                case [variable] if self._is_assignment(variable, count):
                    yield dict(zip(self._items(variable), variable.values(), strict=True))
                case _:
                    yield None

    def stand_for_solutions_of(self, problem: Any) -> bool:
        """Whether on the smallest graphs its solutions are distinct candidates, not all empty."""
        any_full = False
        for graph in small.graphs(_PROBED):
            seen = set()
            for found in self.listed(graph, problem):
                if found is None or _frozen(found) in seen:
                    return False
                seen.add(_frozen(found))
            any_full |= any(seen)
        return any_full

    def _is_assignment(self, variable: dict[Any, Any], count: int) -> bool:
        is_over_edges = self.over == "edges"
        return (
            len(variable) == count
            and all(isinstance(item, tuple) == is_over_edges for item in variable)
            and all(value in (self.values or ()) for value in variable.values())
        )

    def _items(self, items: Iterable[Any]) -> list[Any]:
        return list(items) if self.over == "vertices" else [(min(e), max(e)) for e in items]


def _ask(predicate: Callable[[nx.Graph, Any], Any], graph: nx.Graph, candidate: Any) -> bool | None:
    """The predicate gets copies, since it may delete the candidate from the graph."""
    result = predicate(graph.copy(), candidate.copy())
    if result is None:
        raise InputError("the predicate returned None; it must return True or False")
    return truthiness(result)


def _counts(graph: nx.Graph, problem: Any, by_size: bool) -> Any:
    if by_size:
        return solve(graph, problem, "polynomial", memory=_MEMORY).sizes
    return {0: solve(graph, problem, "count", memory=_MEMORY).count}


def _verdict(scope: str, miscount: str, odd: Any, accepted: list[Any]) -> Verdict:
    side = "predicate" if odd in accepted else "problem"
    example = "" if odd is None else f"only the {side} accepts {in_brief(odd)}"
    if miscount:
        return Verdict("refuted", METHOD, example or scope, detail=miscount)
    if example:
        return Verdict("refuted", METHOD, scope, {"solution": odd}, example)
    return Verdict("proved", METHOD, scope)


def _miscount(counts: Counter[Any], wanted: Counter[Any], by_size: bool) -> str:
    for wrong in sorted(k for k in {*counts, *wanted} if counts[k] != wanted[k]):
        subject = f"solutions of size {wrong}" if by_size else "solutions"
        return f"{subject}: {counts[wrong]} by the problem, {wanted[wrong]} by the predicate"
    return ""


def _odd_one(listed: list[Any], accepted: list[Any]) -> Any:
    """The least candidate that only one side has, if there is one."""
    first, second = ({_frozen(c): c for c in side if c is not None} for side in (listed, accepted))
    odd = [c for key, c in (first | second).items() if key not in first or key not in second]
    return min(odd, key=lambda candidate: (len(candidate), in_brief(candidate)), default=None)


def _frozen(candidate: Any) -> frozenset[Any]:
    return frozenset(map(frozen, candidate.items()) if isinstance(candidate, dict) else candidate)
