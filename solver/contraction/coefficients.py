"""Clear the denominators of a network's coefficients, so that a contraction adds integers."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from math import lcm, prod
from typing import TypeVar

import numpy as np

from ...algebra.tables.table import JoinTable
from ..model.network import AcceptingLabel, Choice, Domain, Network

Option = TypeVar("Option", Choice, AcceptingLabel)


def with_whole_coefficients(network: Network) -> tuple[Network, int]:
    """A network whose coefficients are integers, and the factor by which its sums are too large.

    A solution takes one choice of each factor, one accepting label of each vertex, and one join at
    a vertex for each factor that it is in. So each of these can be scaled by itself.
    """
    domains, factors = network.domains, network.factors
    joins = np.bincount(domains.index, network.degrees, len(domains.kinds)).astype(int).tolist()
    powers = [
        *((_denominator(choices), count) for choices, count in factors.choices.counted()),
        *((_denominator(domain.accepting), count) for domain, count in domains.counted()),
        *(
            (domain.table.denominator, count)
            for domain, count in zip(domains.kinds, joins, strict=True)
        ),
    ]
    whole_table = cache(_whole_table)

    def whole_domain(domain: Domain) -> Domain:
        return Domain(whole_table(domain.table), domain.start, _whole(domain.accepting))

    factors = replace(factors, choices=factors.choices.map(_whole))
    whole = replace(
        network, domains=domains.map(whole_domain), factors=factors, most_solutions=None
    )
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
