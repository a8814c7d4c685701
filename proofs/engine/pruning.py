"""Dropping the entries that others beat, on every table that a step makes."""

from __future__ import annotations

import networkx as nx

from ...solver.model.question import QUERIES
from ...solver.model.settings import Settings
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import cases
from .cases import BLOCKS, PRISM, Specimen

_PROBLEMS = (
    "independent-set",
    "dominating-set",
    "total-dominating-set",
    "independent-dominating-set",
    "p-dominating-set:2",
    "matching",
    "roman-domination",  # A label is accepted in two ways.
    "signed-domination",  # A vertex's table depends on its degree.
)
_WEIGHTS = (1,), (0, 0, 1), (2, -1, 3, 0, 1, -3, 200)


@claim("engine:pruning")
def pruning() -> Verdict:
    """Pruning loses no optimum: the least and the greatest size are found, each with a witness."""
    return _after_pruning("min", "max")


@claim("engine:strict-pruning")
def strict_pruning() -> Verdict:
    """Where optimal solutions are counted, pruning loses none of them."""
    return _after_pruning("count-min", "count-max")


def _after_pruning(*queries: str) -> Verdict:
    def check(case: Specimen, settings: Settings) -> Verdict:
        return all_of(case.answers(QUERIES[query], settings) for query in queries)

    graphs = nx.path_graph(4), nx.bull_graph(), PRISM
    plain = [cases.built_in(name, graph) for name in _PROBLEMS for graph in graphs]
    plain += map(cases.arbitrary, range(24))
    weighted = (case.weighted(weights) for case in plain for weights in _WEIGHTS)
    mode = BLOCKS.but(block_entries=50, batch_pairs=500)._replace(name="with every table pruned")
    return cases.in_each_mode(check, weighted, [mode], " and ".join(queries))
