"""Turn weighted sizes of either sign into small natural numbers, of which less is better."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from math import gcd
from typing import NamedTuple

from ..model.network import AcceptingLabel, Choice, Factor, Network

Sizes = tuple[int, ...]


class Rescaled(NamedTuple):
    """A network whose weights are 1. A solution's size there is between 0 and `largest`."""

    network: Network
    largest: int
    offset: int
    step: int

    def original(self, size: int) -> int:
        return self.offset + self.step * size


def rescale(network: Network, sign: int) -> Rescaled:
    """Sign 1 keeps the order of the solutions' sizes, -1 reverses it, and 0 ignores sizes."""
    domains, factors = list(network.domains), list(network.factors)
    options = [*(domain.accepting for domain in domains), *(factor.choices for factor in factors)]
    weights = [*network.weights, *network.factors.weights]
    # Each vertex and each factor adds one of its sizes, so the least can go into the offset.
    bases, excesses = [], []
    for offered, weight in zip(options, weights, strict=True):
        sizes = [option.size * weight * sign for option in offered]
        bases.append(min(sizes, default=0))
        excesses.append(tuple(size - bases[-1] for size in sizes))
    step = gcd(*(size for excess in set(excesses) for size in excess)) or 1

    @cache
    def resize(old: tuple, excess: Sizes) -> tuple:
        return tuple(o._replace(size=size // step) for o, size in zip(old, excess, strict=True))

    scaled = list(map(resize, options, excesses))
    domains = [domain._replace(accepting=new) for domain, new in zip(domains, scaled, strict=False)]
    factors = [Factor(f.scope, new) for f, new in zip(factors, scaled[len(domains) :], strict=True)]
    return Rescaled(
        Network.of(domains, factors, network.subgraph, network.totals),
        largest=sum(map(largest_of, scaled)),
        offset=sign * sum(bases),
        step=sign * step,
    )


def largest_of(options: Iterable[Choice | AcceptingLabel]) -> int:
    return max((option.size for option in options), default=0)
