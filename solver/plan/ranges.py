"""Proved bounds on a network's solutions: how many there are, and what sizes they have."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import prod

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.network import Ending, Network, Site
from ..model.question import Question
from ..model.result import digits
from .sites import classes, exits

MOST_SIZES = 1_000_000
"""The widest range of sizes that may become an index, counted in their common divisor."""
_NEUTRAL = Site(JoinTable(["any"], [["any"]]), (0,), (Ending(0),))
"""A vertex of the boundary neither starts nor ends, so it adds nothing."""


def solution_bound(network: Network) -> int:
    """At least the number of solutions: 2^n for every [σ,ρ] problem.

    A start label fixes its vertex's class, and a factor has only those choices left that agree
    with the classes of its vertices. A solution counts as the magnitude of its coefficients.
    """
    multipliers: Counter[int] = Counter()
    for site, count in _closed_sites(network).counted():
        ways = (sum(abs(term.coefficient) for term in way) for way in exits(site)[0])
        multipliers[len(site.start) * max(ways, default=0)] += count
    for (choices, sites), count in network.factor_kinds.counted():
        class_of = [classes(site.table) for site in sites]
        by_classes: Counter[tuple[int, ...]] = Counter()
        for choice in choices:
            by_classes[tuple(map(np.take, class_of, choice.labels))] += int(abs(choice.coefficient))
        growth = prod(site.table.growth for site in sites)
        multipliers[growth * max(by_classes.values(), default=0)] += count
    bound = prod(base**exponent for base, exponent in multipliers.items())
    return min(bound, network.most_solutions or bound)


def size_range(network: Network) -> tuple[int, int]:
    """Bounds on the weighted size of every solution."""
    sites = _closed_sites(network)
    return _total(network, sites, min), _total(network, sites, max)


def size_limit(network: Network) -> int:
    """Above the magnitude of every part of a solution's weighted size."""
    return _total(network, network.sites, lambda sizes: max(map(abs, sizes))) + 1


def check_sizes(network: Network, question: Question, subject: str) -> None:
    """Refuse a range of sizes that is too wide for the subject, which makes the size an index."""
    remedy = "The auto engine with --join auto takes any weights"
    if question.best is None:
        subject, remedy = "a whole polynomial", "Ask for the best few (--smallest, --largest)"
    lowest, highest = size_range(question.minimising(network)[0])
    if highest - lowest >= MOST_SIZES:
        raise LimitError(
            f"the sizes range over {digits(highest - lowest + 1)} values, and {subject} can "
            f"index {MOST_SIZES:,}. {remedy}."
        )


def _total(network: Network, sites: Column[Site], pick: Callable[[list[int]], int]) -> int:
    """The sum of what is picked from the weighted sizes that each vertex and factor can add."""
    factors, total = network.factors, 0
    endings = sites.map(lambda site: site.endings)
    for column in endings.paired(network.weights), factors.choices.paired(factors.weights):
        for (options, weight), count in column.counted():
            total += count * pick([option.size * weight for option in options] or [0])
    if subgraph := network.subgraph:
        total += pick([0, subgraph.size * subgraph.weight * len(network)])
    return total


def _closed_sites(network: Network) -> Column[Site]:
    """The sites, cut down to what each vertex can add to a solution."""
    sites = network.sites
    if (isolated := network.degrees == 0).any():
        both = sites + sites.map(_without_factors)
        sites = both.take(np.arange(len(sites)) + len(sites) * isolated)
    return sites.changed(dict.fromkeys(network.boundary, _NEUTRAL)) if network.boundary else sites


def _without_factors(site: Site) -> Site:
    endings = tuple(ending for ending in site.endings if ending.label in site.start)
    return Site(site.table, tuple({ending.label for ending in endings}), endings)
