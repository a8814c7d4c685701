"""Prove that what was derived from a definition is what the definition says."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import networkx as nx
import z3

from ...algebra.errors import InputError, LimitError
from ...solver.definitions.derivation.totals import subgraph_of
from ...solver.definitions.language.definition import COMPONENTS, Definition
from ...solver.definitions.language.expressions import GRAPH, call, free_names
from ...solver.model.graph import MAX_VERTICES, as_graph
from ...solver.problems import Problem, resolve_problem
from ...solver.problems.problem import DefinedProblem
from ..checks import small
from ..checks.smt import METHOD
from ..checks.z3_thread import integers_with, on_z3_thread
from ..core.claims import Claim, Heading
from ..core.evidence import in_brief
from ..core.verdict import Verdict, all_of
from . import samples
from .formulas import RAISES, Undecided, either, in_state, is_true, meaning, where
from .neighbourhoods import Flaw, Neighbourhoods
from .replacements import Replacements
from .views import known_value, sizes_by_brute_force

_MOST_CANDIDATES = 300

Gaps = list[str]
"""The cases that could not be checked, each with its reason."""


def check_definition(problem: str | PathLike[str] | Problem) -> Verdict:
    """On every graph, the derived table has the definition's solutions, each once, at their sizes.

    Where tables depend on degrees or attributes, or there are totals, no one table can be proved:
    then some degrees and small graphs are checked, and the verdict is not `unbounded`. Its scope
    names only tables that `solve` runs, and ends with the cases that could not be checked.

    >>> check_definition("roman-domination").worth
    'proved for every size'
    """
    defined, gaps = _defined(problem), []
    verdict = all_of(_checks(defined, gaps))
    if verdict.status == "refuted":
        return verdict
    scope = verdict.scope + "".join(f"\nnot checked: {gap}" for gap in gaps)
    return replace(verdict, scope=scope, unbounded=defined.is_always_uniform and not gaps)


def claim_of(path: str, parameters: Mapping[str, Any]) -> Claim:
    problem = _defined(resolve_problem(Path(path), **parameters))
    statement = "The derived table has the definition's solutions, each once, at their sizes."
    return Claim(Heading(problem.name, statement, "proved", ()), partial(check_definition, problem))


def _defined(problem: str | PathLike[str] | Problem) -> DefinedProblem:
    resolved = resolve_problem(problem)
    if not isinstance(resolved, DefinedProblem):
        raise InputError(
            f"{resolved.name} is a table written by hand, so nothing was derived. To prove it "
            "equal to a definition, use check_equivalent"
        )
    return resolved


def _checks(problem: DefinedProblem, gaps: Gaps) -> Iterator[Verdict]:
    definition = problem.definition
    if left_out := _beyond_tables(problem):
        # The tables without that part are not those that run. They can refute, but prove nothing.
        no_totals = call("every", definition.graph.place)
        plain = DefinedProblem(replace(definition, graph=no_totals, hidden=None, extreme=None))
        for verdict in () if plain.local.rules else _of_tables(plain, []):
            if verdict.status == "refuted":
                yield replace(verdict, scope=f"without {left_out}, {verdict.scope}")
        gaps.append(f"larger graphs, since the tables for {left_out} depend on the whole graph")
    else:
        yield from _of_tables(problem, gaps)
    yield from _of_components(definition, gaps)
    looks_far = problem.local.rules or problem.local.tests or definition.is_projected
    yield _on_small_graphs(problem, 3 if problem.is_always_uniform else 5 if looks_far else 4)


def _beyond_tables(problem: DefinedProblem) -> str | None:
    """A part of the definition that no vertex's table checks."""
    definition = problem.definition
    if definition.is_projected:
        return f"`{definition.extreme or 'hidden'}`"
    if problem.local.rules:
        return f"`{problem.local.rules[0].expression.place.text}`"
    return "[graph]" if definition.graph.parts else None


def _of_tables(problem: DefinedProblem, gaps: Gaps) -> Iterator[Verdict]:
    if problem.is_always_uniform:
        yield _for_every_degree(problem)
        if problem.local.tests:
            scope = "each test on what a neighbour sees, against the definition's own text"
            yield _at_a_vertex(Replacements(problem.definition, problem.local), scope)
        return
    if problem.local.tests:
        gaps.append("the tests on what a neighbour sees, on larger graphs")
    for data in samples.settings(problem):
        yield from _on_regular_graphs(problem, data, gaps)
    try:
        printed = _for_every_degree(problem)
    except (InputError, LimitError):
        return  # No one table serves every degree.
    if printed.status == "refuted":  # `solve` does not run this table, but it may be printed.
        yield printed


def _for_every_degree(problem: DefinedProblem) -> Verdict:
    table = problem.derived()
    labels = len(table.table)
    scope = f"the table of {labels} label{'s' * (labels != 1)}, at a vertex with any neighbours"
    scope += ", unless an expression fails there" * table.may_fail
    vertex = Neighbourhoods(table.definition, table.domain, table.edge, None, {}, table.may_fail)
    return _at_a_vertex(vertex, scope)


def _on_regular_graphs(
    problem: DefinedProblem, data: Mapping[str, Any], gaps: Gaps
) -> Iterator[Verdict]:
    """The tables that `solve` lays out on complete graphs with these attributes everywhere.

    Other regular graphs get the same, unless the tables depend on len(V) or len(E).
    """
    definition = problem.local.definition
    degrees = samples.degrees(definition)
    graphs = partial(_regular_graphs, problem, data)
    checked, refusal = [], None
    for degree in degrees:
        graph = samples.complete(degree, problem, data)
        try:
            network = problem.network(as_graph(graph))
        except (InputError, LimitError) as error:
            refusal = refusal or error
            if isinstance(error, LimitError):
                break  # Higher degrees would take longer to reach the same limit.
            continue
        (domain,), (edge,) = network.domains.kinds, network.factors.choices.kinds or [()]
        known = {**data, "V": len(graph), "E": len(graph.edges)}
        vertex = Neighbourhoods(definition, domain, edge, degree, known, may_fail=False)
        if verdict := _at_a_vertex(vertex, f"the table of {graphs([degree])}"):
            checked.append(degree)
        else:
            yield verdict.given(attributes=data) if data else verdict
    if checked:
        yield Verdict("proved", METHOD, f"the tables of {graphs(checked)}")
    if refusal:
        gaps.append(f"{graphs([d for d in degrees if d not in checked])} ({refusal})")


def _regular_graphs(problem: DefinedProblem, data: Mapping[str, Any], degrees: list[int]) -> str:
    kind = "complete" if any(at == "graph" for at, _ in problem.definition.local) else "regular"
    given = ", ".join(f"{name} = {in_brief(value)}" for name, value in data.items())
    named = f"{kind} {'di' * problem.directed}graphs of degree {_runs(degrees)}"
    return f"{named}, with {given} everywhere" if data else named


def _at_a_vertex(vertex: Neighbourhoods | Replacements, scope: str) -> Verdict:
    try:
        vertex.check()
    except Flaw as flaw:
        return Verdict("refuted", METHOD, scope, flaw.evidence, flaw.detail)
    except Undecided as doubt:
        return Verdict("unknown", METHOD, f"{scope}: {doubt}")
    return Verdict("proved", METHOD, scope)


def _of_components(definition: Definition, gaps: Gaps) -> Iterator[Verdict]:
    if (structure := definition.subgraph) is None:
        return
    gap = "the components of larger graphs"
    if any(name.loop == GRAPH for part in structure[1:] for name in free_names(part)):
        gaps.append(f"{gap}, since they depend on len(V) or len(E)")
        return
    # `solve` lists the allowed numbers only as far as the graph's order.
    orders = *range(samples.HIGHEST_DEGREE + 1), MAX_VERTICES
    try:
        yield all_of(_up_to_order(definition, order) for order in orders)
    except (InputError, LimitError) as error:
        gaps.append(f"{gap} ({error})")


@on_z3_thread
def _up_to_order(definition: Definition, order: int) -> Verdict:
    structure, subgraph = definition.subgraph, subgraph_of(definition, order, {})
    assert structure is not None and subgraph is not None
    scope = "any number of components"
    asked = structure.acyclic, known_value(structure.size, {})
    if (got := (subgraph.acyclic, subgraph.size)) != asked:
        detail = f"(acyclic, the size of a component) is {got}, and not {asked}"
        return Verdict("refuted", METHOD, scope, {COMPONENTS: 1}, detail)
    count: Any = z3.Int(COMPONENTS)
    threshold = len(subgraph.allowed) - subgraph.period
    allowed = (state for state, is_allowed in enumerate(subgraph.allowed) if is_allowed)
    derived = either(in_state(count, state, threshold, subgraph.period) for state in allowed)
    try:
        stated = where(meaning(structure.require, {COMPONENTS: count}), is_true)
    except Undecided as doubt:
        return Verdict("unknown", METHOD, f"{scope}: {doubt}")
    answer, found = integers_with([count], count >= 0, count <= order, z3.Xor(derived, stated))
    if found:
        detail = "only one of the two allows so many"
        return Verdict("refuted", METHOD, scope, {COMPONENTS: found[0]}, detail)
    if answer != z3.unsat:
        return Verdict("unknown", METHOD, f"{scope}: Z3 gave up")
    return Verdict("proved", METHOD, scope)


def _on_small_graphs(problem: DefinedProblem, up_to: int) -> Verdict:
    compared: list[nx.Graph] = []
    skipped: dict[str, list[nx.Graph]] = {}
    refusal, has_solutions = None, False
    for graph in samples.with_data(small.graphs(up_to), [problem]):
        if isinstance(found := samples.sizes(graph, problem), Exception):
            refusal = refusal or f"that it refuses ({found})"
            skipped.setdefault(refusal, []).append(graph)
            continue
        # A single edge is always tried: the derivation has gone through as many cases.
        most = None if len(graph) <= 2 and len(graph.edges) <= 1 else _MOST_CANDIDATES
        if (wanted := sizes_by_brute_force(problem.definition, graph, most)) is None:
            skipped.setdefault(f"with more than {most} candidates", []).append(graph)
            continue
        if detail := _disagreement(found, wanted):
            return Verdict("refuted", "exhaustion", "small graphs", samples.evidence(graph), detail)
        compared.append(graph)
        has_solutions |= bool(wanted)

    scope = "the solver's counts on " + _named(compared, chain(*skipped.values()), problem)
    scope += ", where there is no solution" * (not has_solutions)
    scope += "".join(f"; not on {len(graphs)} {reason}" for reason, graphs in skipped.items())
    if not any(graph.edges for graph in compared):
        return Verdict("unknown", "exhaustion", f"no graph with an edge was compared, only {scope}")
    return Verdict("proved", "exhaustion", scope)


def _disagreement(found: Counter[Any], wanted: Counter[Any]) -> str:
    if RAISES in wanted:
        return "an expression fails, but the solver gives an answer"
    if differs := samples.difference(found, wanted):
        return "solutions of size {}: {} by the tables, {} by the definition".format(*differs)
    return ""


def _named(compared: list[nx.Graph], skipped: Iterable[nx.Graph], problem: Problem) -> str:
    """Describe the graphs that were compared. Say "all up to n" only if none was skipped."""
    order = min([max(map(len, compared), default=0), *(len(graph) - 1 for graph in skipped)])
    larger = sum(len(graph) > order for graph in compared)
    kind = "seeded samples" if samples.need_data([problem]) else "graphs"
    if order < 2:
        return f"{len(compared)} small {kind}"
    whole = f"all {len(compared) - larger} {kind} of up to {order} vertices"
    return whole + f" and {larger} larger" * bool(larger)


def _runs(numbers: list[int]) -> str:
    """Write sorted numbers as ranges.

    >>> _runs([0, 1, 2, 3, 19, 20, 40])
    '0 to 3, 19 to 20, 40'
    """
    firsts = (n for n in numbers if n - 1 not in numbers)
    lasts = (n for n in numbers if n + 1 not in numbers)
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
