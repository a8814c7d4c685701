"""What is asked of a network, and what an engine answers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from math import gcd
from typing import Literal, NamedTuple

import numpy as np

from .column import Column
from .network import Assignment, Network

ExactNumber = int | Fraction | Decimal | str
"""Text may be "0.9", "9/10" or "90%"."""
Query = Literal[
    "exists",
    "min",
    "max",
    "count",
    "count-min",
    "count-max",
    "polynomial",
    "marginals",
    "marginals-min",
    "marginals-max",
]

NO_BEST = "with coefficients, terms may cancel, so there is no best solution and no witness"
ONLY_SUMS = f"{NO_BEST}. The queries that are sums remain: count, polynomial and marginals"


class Question(NamedTuple):
    sign: int
    """1 if smaller solutions are better, -1 if larger ones, 0 if sizes do not matter."""
    counts: bool
    best: int | None = 1
    """How many of the best sizes to count; None for all."""
    marginals: bool = False

    @property
    def is_sum(self) -> bool:
        """Whether the answer is a sum over all solutions, of each size or of any."""
        return self.counts and (self.sign == 0 or self.best != 1)

    @property
    def prunes(self) -> bool:
        """Whether an entry is of no use once another is known to be better."""
        return not self.counts or (self.sign != 0 and self.best == 1)

    def minimising(self, network: Network) -> tuple[Network, int]:
        """The network in which smaller is better, with the least weights; and their unit."""
        factors, subgraph = network.factors, network.subgraph
        sized_vertices = network.domains.array(lambda domain: domain.is_sized)
        sized_factors = factors.choices.array(
            lambda choices: any(choice.size for choice in choices)
        )
        weights = [
            *network.weights.take(np.flatnonzero(sized_vertices)).kinds,
            *factors.weights.take(np.flatnonzero(sized_factors)).kinds,
            *([subgraph.weight] if subgraph and subgraph.size else []),
        ]
        unit = self.sign * (gcd(*weights) or 1)

        def scaled(weight: int) -> int:
            return weight // unit if unit else 0

        def all_scaled(column: Column[int]) -> Column[int]:
            return column if unit == 1 else column.map(scaled)

        return replace(
            network,
            weights=all_scaled(network.weights),
            factors=replace(factors, weights=all_scaled(factors.weights)),
            subgraph=subgraph and subgraph._replace(weight=scaled(subgraph.weight)),
        ), unit


QUERIES = {
    "exists": Question(sign=0, counts=False),
    "min": Question(sign=1, counts=False),
    "max": Question(sign=-1, counts=False),
    "count": Question(sign=0, counts=True),
    "count-min": Question(sign=1, counts=True),
    "count-max": Question(sign=-1, counts=True),
    "polynomial": Question(sign=1, counts=True, best=None),
    "marginals": Question(sign=0, counts=True, marginals=True),
    "marginals-min": Question(sign=1, counts=True, marginals=True),
    "marginals-max": Question(sign=-1, counts=True, marginals=True),
}


class Forecast(NamedTuple):
    """What a run is predicted to take."""

    width: int
    seconds: float
    memory: int
    steps: int
    tasks: int


@dataclass
class Outcome:
    """What an engine found. It fills what the question asks for; sizes are weighted integers."""

    exists: bool
    optimum: int | None = None
    count: int | None = None
    sizes: dict[int, int] | None = None
    marginals: list[int] | None = None
    """For each vertex and then each factor, how many of the solutions choose it."""
    assignment: Assignment | None = None
    error_bound: Fraction | int = 0
    width: int = -1
    joins: dict[str, int] = field(default_factory=lambda: {"direct": 0, "fast": 0})
