"""Proved bounds on how many solutions a network has and on their sizes, and what those cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import prod

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.tables.table import JoinTable
from ..model.column import Column
from ..model.network import AcceptingLabel, Domain, Network
from ..model.question import Question
from ..model.result import digits
from .domains import classes, final_weights
from .plan import LEFT, PAIRS, RIGHT, SPAN, Plan

MOST_SIZES = 1_000_000
"""The widest range of sizes that may become an index, counted in their common divisor."""
NEUTRAL = Domain(JoinTable(["any"], [["any"]]), (0,), (AcceptingLabel(0),))
"""A vertex that adds nothing, such as one of the boundary, which neither starts nor ends."""


def solution_bound(network: Network) -> int:
    """At least the number of solutions: 2^n for every [σ,ρ] problem.

    A start label fixes its vertex's class, and a factor has only those choices left that agree
    with the classes of its vertices. A solution counts as the magnitude of its coefficients.
    """
    multipliers: Counter[int] = Counter()
    for domain, count in _closed_domains(network).counted():
        ways = (sum(abs(term.coefficient) for term in way) for way in final_weights(domain)[0])
        multipliers[len(domain.start) * max(ways, default=0)] += count
    for (choices, domains), count in network.factor_kinds.counted():
        class_of = [classes(domain.table) for domain in domains]
        by_classes: Counter[tuple[int, ...]] = Counter()
        for choice in choices:
            by_classes[tuple(map(np.take, class_of, choice.labels))] += int(abs(choice.coefficient))
        growth = prod(domain.table.growth for domain in domains)
        multipliers[growth * max(by_classes.values(), default=0)] += count
    bound = prod(base**exponent for base, exponent in multipliers.items())
    return min(bound, network.most_solutions or bound)


def size_range(network: Network) -> tuple[int, int]:
    """Bounds on the weighted size of every solution."""
    domains = _closed_domains(network)
    return _total(network, domains, min), _total(network, domains, max)


def size_limit(network: Network) -> int:
    """Above the magnitude of every part of a solution's weighted size."""
    return _total(network, network.domains, lambda sizes: max(map(abs, sizes))) + 1


def term_pairs(plan: Plan, reach: float, most: float) -> float:
    """About how many pairs of terms a plan multiplies, if its values are polynomials.

    The whole network's exponents span `reach`, a subtree's span its share of that, and a polynomial
    keeps the `most` lowest. So two subtrees meet at a far higher cost than a subtree and a leaf.
    """
    shares = np.append(np.zeros(plan.first), plan.steps[:, SPAN] / len(plan))
    left, right = (1 + shares[plan.steps[:, [LEFT, RIGHT]].T] * min(reach, 10**9)).clip(max=most)
    beyond = np.maximum(left + right - 1 - most, 0) ** 2 / 2
    return float(plan.loads[:, PAIRS] @ (left * right - beyond))


def check_sizes(network: Network, question: Question, subject: str) -> None:
    """Refuse a range of sizes that is too wide for the subject, which makes the size an index."""
    remedy = "The default engine with --join auto takes any weights"
    if question.best is None:
        subject, remedy = "a whole polynomial", "Ask for the best few (--smallest, --largest)"
        if network.has_coefficients:
            remedy = "With coefficients even the best few sizes need it, as their terms may cancel"
    lowest, highest = size_range(question.minimising(network)[0])
    if highest - lowest >= MOST_SIZES:
        raise LimitError(
            f"the sizes range over {digits(highest - lowest + 1)} values, and {subject} can "
            f"index {MOST_SIZES:,}. {remedy}."
        )


def _total(network: Network, domains: Column[Domain], pick: Callable[[list[int]], int]) -> int:
    """The sum of what is picked from the weighted sizes that each vertex and factor can add."""
    factors, total = network.factors, 0
    accepting = domains.map(lambda domain: domain.accepting)
    for column in accepting.paired(network.weights), factors.choices.paired(factors.weights):
        for (options, weight), count in column.counted():
            total += count * pick([option.size * weight for option in options] or [0])
    if subgraph := network.subgraph:
        total += pick([0, subgraph.size * subgraph.weight * len(network)])
    return total


def _closed_domains(network: Network) -> Column[Domain]:
    """The domains, cut down to what each vertex can add to a solution."""
    domains = network.domains
    if (isolated := network.degrees == 0).any():
        both = domains + domains.map(_without_factors)
        domains = both.take(np.arange(len(domains)) + len(domains) * isolated)
    return (
        domains.changed(dict.fromkeys(network.boundary, NEUTRAL)) if network.boundary else domains
    )


def _without_factors(domain: Domain) -> Domain:
    accepting = tuple(accepted for accepted in domain.accepting if accepted.label in domain.start)
    return Domain(domain.table, tuple({accepted.label for accepted in accepting}), accepting)
