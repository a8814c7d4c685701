"""Tables over a boundary say all that the rest of a network can learn about a piece."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...solver.contraction.contract import BoundaryTable, contract
from ...solver.contraction.semirings import CountsBySize, MinPlus
from ...solver.engine.valuations import BySize
from ...solver.model.column import Column
from ...solver.model.network import Factor, Factors, Network
from ...solver.model.question import QUERIES, Question
from ...solver.model.settings import Settings
from ..checks.exhaustion import compare
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import cases, reference
from .cases import BLOCKS, CIRCUITS, FAST, LONG_KEYS, PLAIN, SLICES, Specimen

_QUESTIONS = [QUERIES[query] for query in ("min", "count", "count-max", "polynomial")]


@claim("engine:gluing")
def gluing() -> Verdict:
    """Cut a network's factors into two pieces, and contract each to a table over the vertices
    that they share. The two tables, as the factors of one more network, give the whole answer.
    """
    chosen = cases.on_wide_graphs("dominating-set") + [cases.arbitrary(seed) for seed in range(8)]
    weighted = (case.weighted([1, -2, 1, 3]) for case in chosen)
    modes = PLAIN, LONG_KEYS, CIRCUITS, BLOCKS.but(residues=True), SLICES, FAST
    return cases.in_each_mode(_glues, weighted, modes, "min, count, count-max and polynomial")


def _glues(case: Specimen, settings: Settings) -> Verdict:
    return all_of(map(partial(_glues_for, case, settings), _QUESTIONS))


def _glues_for(case: Specimen, settings: Settings, question: Question) -> Verdict:
    network, unit = question.minimising(case.network)
    factors = list(network.factors)
    halves = factors[: len(factors) // 2], factors[len(factors) // 2 :]
    first, second = ({v for factor in half for v in factor.scope} for half in halves)
    tables = []
    for half, vertices in zip(halves, (sorted(first), sorted(second)), strict=True):
        boundary = [vertices.index(vertex) for vertex in first & second]
        table = _contracted(_piece(network, vertices, half), question, settings, boundary)
        tables.append(table.factor([vertices[vertex] for vertex in table.vertices]))
    remaining = [v for v in range(len(network)) if v not in first ^ second]
    whole = _contracted(_piece(network, remaining, tables), question, settings)
    found = {size * unit: count for size, count in whole.entries.get((), {}).items()}
    wanted = reference.answer(case.network, case.solutions, question)
    sizes = wanted.get("sizes", {wanted["optimum"]: 1})
    return compare(str(question), found, sizes, "the glued answer", question=question._asdict())


def _piece(network: Network, vertices: list[int], factors: Sequence[Factor]) -> Network:
    """These vertices, numbered anew, with these factors."""
    renamed = (f._replace(scope=tuple(map(vertices.index, f.scope))) for f in factors)
    piece = Network.of((network.domains[vertex] for vertex in vertices), Factors.of(renamed))
    return replace(piece, weights=Column.of(network.weights[vertex] for vertex in vertices))


def _contracted(
    network: Network, question: Question, settings: Settings, boundary: Sequence[int] = ()
) -> BoundaryTable:
    """The network is one in which smaller is better, whatever the question."""
    kind = CountsBySize if question.counts else MinPlus
    semiring = kind(network, question._replace(sign=abs(question.sign)))
    return contract(network, semiring, BySize(), boundary, settings=settings)
