"""The elimination in plain Python, which `solve` takes in place of a contraction when it can."""

from __future__ import annotations

from math import inf

from ...solver.contraction.small import Elimination
from ...solver.model.question import QUERIES
from ...solver.model.settings import Settings
from ..checks.exhaustion import for_all
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import cases
from .cases import Specimen

_QUERIES = "exists", "min", "max", "count", "count-min", "count-max"
_WEIGHTS = (1,), (0, 0, 1), (2, -1, 3, 0, 1, -3, 2**70)


@claim("engine:small-networks")
def small_networks() -> Verdict:
    """On a small network, bucket elimination gives the defined optima, counts and witnesses,
    whichever steps it remembers from other networks.
    """
    plain = cases.on_wide_graphs("dominating-set", "matching", "signed-domination")
    plain += (case for case in map(cases.arbitrary, range(36)) if not case.network.totals)
    weighted = (case.weighted(weights) for case in plain for weights in _WEIGHTS)
    return for_all(_answers, weighted, "chosen networks", name="network")


def _answers(case: Specimen) -> Verdict:
    def answers(query: str) -> Verdict:
        small = Elimination.of(case.network, case.graph, QUERIES[query], Settings(1 << 30), inf)
        assert small is not None
        return case.has(small.outcome(), QUERIES[query])

    return all_of(map(answers, _QUERIES), "six queries, by the default engine for small networks")
