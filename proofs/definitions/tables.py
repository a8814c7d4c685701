"""Prove that what was derived from a definition is what the definition says."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import cycle, islice, product
from os import PathLike
from pathlib import Path
from typing import Any

import z3

from ...algebra.errors import InputError, LimitError
from ...solver.definitions.language.definition import COMPONENTS
from ...solver.model.graph import MAX_VERTICES
from ...solver.model.network import Subgraph
from ...solver.problems import Problem, resolve_problem
from ...solver.problems.problem import DefinedProblem
from ..checks import small
from ..checks.smt import METHOD, WORK
from ..core.claims import Claim, Heading
from ..core.verdict import Verdict, all_of
from . import samples
from .formulas import Untranslatable, both, either, is_true, meaning, where
from .neighbourhoods import Flaw, Neighbourhoods, Undecided
from .views import known_value, sizes_by_brute_force

HIGHEST_DEGREE = 8
_TRIES = 4
_MOST_CANDIDATES = 300


def check_definition(problem: str | PathLike[str] | Problem) -> Verdict:
    """On every graph, the derived table has the definition's solutions, each once, at their sizes.

    Where tables depend on degrees or attributes, or there are totals, no one table can be proved:
    then small degrees and small graphs are checked, and the verdict is not `unbounded`.

    >>> check_definition("roman-domination").worth
    'proved for every size'
    """
    defined = _defined(problem)
    if defined.is_always_uniform:
        proof = all_of(_for_every_graph(defined))
        return proof.confirmed_by(_on_small_graphs(defined, 3))
    return all_of(_in_small_cases(defined))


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


def _for_every_graph(problem: DefinedProblem) -> Iterator[Verdict]:
    labels = len(problem.table)
    scope = f"the table of {labels} label{'s' * (labels != 1)}, at a vertex with any neighbours"
    yield _at_a_vertex(problem, None, {}, scope)
    if problem.definition.subgraph is not None:
        yield _of_components(problem, problem.derived().subgraph)


def _in_small_cases(problem: DefinedProblem) -> Iterator[Verdict]:
    with suppress(InputError, LimitError):  # No one table serves all vertices.
        yield from _for_every_graph(problem)
    read = sorted({name for _, name in problem.definition.local if "(" not in name})
    values = [islice(cycle(samples.values_for(name, [problem])), _TRIES) for name in read]
    settings = [dict(zip(read, row, strict=True)) for row in zip(*values, strict=True)]
    for data, degree in product(settings or [{}], range(HIGHEST_DEGREE + 1)):
        given = ", ".join(f"{name} = {value!r}" for name, value in data.items())
        scope = f"the table of each degree up to {HIGHEST_DEGREE}"
        with suppress(InputError):  # The definition does not suit such attributes.
            yield _at_a_vertex(problem, degree, data, f"{scope}, with {given}" if data else scope)
    yield _on_small_graphs(problem, 4)


def _at_a_vertex(
    problem: DefinedProblem, degree: int | None, data: Mapping[str, Any], scope: str
) -> Verdict:
    try:
        Neighbourhoods(problem.derived(degree, data), degree, data).check()
    except Flaw as flaw:
        found = flaw.evidence | ({"attributes": data} if data else {})
        return Verdict("refuted", METHOD, scope, found, flaw.detail)
    except Undecided as doubt:
        return Verdict("unknown", METHOD, f"{scope}: {doubt}")
    except Untranslatable as doubt:
        return Verdict("unknown", METHOD, f"{scope}: Z3 cannot state '{doubt}' of a sum")
    return Verdict("proved", METHOD, scope, unbounded=degree is None)


def _of_components(problem: DefinedProblem, subgraph: Subgraph | None) -> Verdict:
    structure, scope = problem.definition.subgraph, "any number of components"
    if subgraph is None or structure is None:
        return Verdict("proved", METHOD, "components, which depend on len(V), on small graphs only")
    asked = structure.acyclic, known_value(structure.size, {})
    if (got := (subgraph.acyclic, subgraph.size)) != asked:
        detail = f"(acyclic, the size of a component) is {got}, and not {asked}"
        return Verdict("refuted", METHOD, scope, {COMPONENTS: 1}, detail)
    count: Any = z3.Int(COMPONENTS)
    tail = len(subgraph.allowed) - subgraph.period
    derived = either(
        count == n if n < tail else both(count >= n, (count - n) % subgraph.period == 0)
        for n, allowed in enumerate(subgraph.allowed)
        if allowed
    )
    try:
        stated = where(meaning(structure.require, {COMPONENTS: count}), is_true)
    except Untranslatable as doubt:
        return Verdict("unknown", METHOD, f"{scope}: Z3 cannot state '{doubt}' of it")
    solver = z3.Solver()
    solver.set(rlimit=WORK)
    solver.add(count >= 0, count <= MAX_VERTICES, z3.Xor(derived, stated))
    if (answer := solver.check()) == z3.sat:
        found = {COMPONENTS: int(str(solver.model().eval(count, model_completion=True)))}
        return Verdict("refuted", METHOD, scope, found, "only one of the two allows so many")
    return Verdict("proved" if answer == z3.unsat else "unknown", METHOD, scope, unbounded=True)


def _on_small_graphs(problem: DefinedProblem, up_to: int) -> Verdict:
    checked = []
    for graph in samples.dressed(small.graphs(up_to), [problem]):
        if (found := samples.sizes(graph, problem)) is None:
            continue
        if (wanted := sizes_by_brute_force(problem.definition, graph, _MOST_CANDIDATES)) is None:
            continue
        if differs := samples.difference(found, wanted):
            detail = "solutions of size {}: {} by the tables, {} by the definition".format(*differs)
            return Verdict("refuted", "exhaustion", "small graphs", samples.evidence(graph), detail)
        checked.append(graph)
    scope = f"the solver's counts on {len(checked)} graphs of up to {up_to} vertices"
    if not any(map(len, checked)):
        return Verdict("unknown", "exhaustion", "no small graph suits the definition")
    return Verdict("proved", "exhaustion", scope)
