"""Dropping the entries that cannot improve on a beam's solution, however narrow the beam."""

from __future__ import annotations

import networkx as nx

from ...solver.model.question import QUERIES
from ...solver.model.settings import Settings
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import cases
from .cases import BLOCKS, PRISM, Specimen

_PROBLEMS = "dominating-set", "independent-dominating-set", "matching", "roman-domination"
_WEIGHTS = (1,), (2, -1, 3, 0, 1, -3, 20)
_QUERIES = "min", "max", "count-min"
_BOUNDED = BLOCKS.but(bounds=True, beam_entries=1, block_entries=20, batch_pairs=500)
_MODES = (
    _BOUNDED.but(subproblem_entries=0)._replace(name="with bounds from the factors"),
    _BOUNDED.but(subproblem_entries=8)._replace(name="with bounds from small tables"),
)


@claim("engine:bounds")
def bounds() -> Verdict:
    """Bounds lose no optimum and, where optimal solutions are counted, none of those."""

    def check(case: Specimen, settings: Settings) -> Verdict:
        return all_of(case.answers(QUERIES[query], settings) for query in _QUERIES)

    plain = [
        cases.built_in(name, graph) for name in _PROBLEMS for graph in (nx.bull_graph(), PRISM)
    ]
    plain += map(cases.arbitrary, range(4))
    weighted = (case.weighted(weights) for case in plain for weights in _WEIGHTS)
    return cases.in_each_mode(check, weighted, _MODES, ", ".join(_QUERIES))
