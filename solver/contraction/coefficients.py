"""Clear the denominators of a network's coefficients, so that a contraction adds integers."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from math import lcm, prod
from typing import TypeVar

import numpy as np

from ...algebra.tables.table import JoinTable
from ..model.network import Choice, Ending, Network, Site

Option = TypeVar("Option", Choice, Ending)


def with_whole_coefficients(network: Network) -> tuple[Network, int]:
    """A network whose coefficients are integers, and the factor by which its sums are too large.

    A solution takes one choice of each factor, one ending of each vertex, and one join at a vertex
    for each factor that it is in. So each of these can be scaled by itself.
    """
    sites, factors = network.sites, network.factors
    joins = np.bincount(sites.index, network.degrees, len(sites.kinds)).astype(int).tolist()
    powers = [
        *((_denominator(choices), count) for choices, count in factors.choices.counted()),
        *((_denominator(site.endings), count) for site, count in sites.counted()),
        *((site.table.denominator, count) for site, count in zip(sites.kinds, joins, strict=True)),
    ]
    whole_table = cache(_whole_table)

    def whole_site(site: Site) -> Site:
        return Site(whole_table(site.table), site.start, _whole(site.endings))

    factors = replace(factors, choices=factors.choices.map(_whole))
    whole = replace(network, sites=sites.map(whole_site), factors=factors, most_solutions=None)
    return whole, prod(base**exponent for base, exponent in powers)


def _denominator(options: tuple[Option, ...]) -> int:
    return lcm(*(option.coefficient.denominator for option in options))


def _whole(options: tuple[Option, ...]) -> tuple[Option, ...]:
    scale = _denominator(options)
    return tuple(option._replace(coefficient=int(option.coefficient * scale)) for option in options)


def _whole_table(table: JoinTable) -> JoinTable:
    if table.denominator == 1:
        return table
    labels, scale = table.labels, table.denominator
    rows = ([{labels[c]: x * scale for c, x in cell} for cell in row] for row in table.products)
    return JoinTable(labels, rows)
