"""With an indeterminate for each choice, one run shows what the steps compute on any values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

from ...algebra.packed.base import Packed
from ...algebra.rings import ZZ
from ...solver.contraction.contract import BoundaryTable, contract
from ...solver.contraction.readouts import MARGINALS, VALUES
from ...solver.contraction.semirings import InRing
from ...solver.engine.valuations import Valuation
from ...solver.keys.base import Array, Inputs
from ...solver.model.column import offsets_of
from ...solver.model.graph import Graph
from ...solver.model.network import Network
from ...solver.model.settings import Settings
from ...solver.plan.leaves import Leaves
from ..checks.identity import METHOD
from ..checks.indeterminates import Indeterminates, indeterminates
from ..core.claims import claim
from ..core.verdict import Verdict
from . import cases
from .cases import BLOCKS, CIRCUITS, FAST, LONG_KEYS, PLAIN, SLICES, Mode, Specimen

_DIRECT = PLAIN, LONG_KEYS, CIRCUITS, BLOCKS, SLICES


@claim("engine:direct-steps")
def direct_steps() -> Verdict:
    """In circuits, in blocks and in slices, direct steps give the sum over all solutions of the
    product of their choices' and accepting labels' values.
    """
    return _on_indeterminates("count", _cases(kinds=2), _DIRECT)


@claim("engine:fast-steps")
def fast_steps() -> Verdict:
    """Steps that lay two tables out densely and join them by transforms give the same sum."""
    sliced = FAST.but(slices=2)._replace(name="with fast joins in slices")
    return _on_indeterminates("count", _cases(kinds=1), [FAST, sliced])


@claim("engine:transposed-steps")
def transposed_steps() -> Verdict:
    """The backward pass gives, for each vertex and factor, that sum over the solutions which
    choose it.
    """
    return _on_indeterminates("marginals", _cases(kinds=2), _DIRECT)


class Substitution(Valuation):
    """value(item, choice, weight, size) for each monomial. The factors are the first items."""

    def __init__(self, value: Callable[..., Any]) -> None:
        self.value = value

    def values(self, packed: Packed, leaves: Leaves, inputs: Inputs) -> Array:
        columns = inputs.items, inputs.choices, leaves.weights[inputs.items], inputs.sizes
        return packed.pack(list(map(self.value, *(column.tolist() for column in columns))))


def substitute(
    ring: Indeterminates,
    value: Callable[..., Any],
    network: Network,
    graph: Graph,
    query: str,
    settings: Settings,
) -> BoundaryTable:
    semiring, readout = InRing(ring), MARGINALS if query == "marginals" else VALUES
    valuation = Substitution(value)
    return contract(network, semiring, valuation, graph=graph, settings=settings, readout=readout)


def _cases(kinds: int) -> list[Specimen]:
    """Over polynomials, a fast join takes vertices of one kind only."""
    wide = cases.on_wide_graphs("dominating-set", "matching")
    return wide + [cases.arbitrary(seed, kinds) for seed in range(12)]


def _on_indeterminates(query: str, chosen: Iterable[Specimen], modes: Sequence[Mode]) -> Verdict:
    numbered = (case.weighted(range(1, len(case.network) + 1), "1, 2, …") for case in chosen)
    return cases.in_each_mode(partial(_gives_the_sums, query), numbered, modes, "all values")


def _gives_the_sums(query: str, case: Specimen, settings: Settings) -> Verdict:
    """Each choice has an indeterminate, and so has each size but 0 of each vertex.

    The engine values an accepting label by its weight and size, so the weight must name the vertex.
    """
    network, factors = case.network, case.network.factors
    first = offsets_of(factors.choices.array(len)).tolist()
    sizes = sorted({e.size for domain in network.domains.kinds for e in domain.accepting} - {0})
    ring = indeterminates(ZZ, [(first[-1],), (len(network), len(sizes))])
    by_choice, by_accepted = ring.tables

    def accepted(vertex: int, size: int) -> Any:
        return by_accepted[vertex, sizes.index(size)] if size else ring.one

    def value(item: int, choice: int, weight: int, size: int) -> Any:
        is_choice = item < len(factors)
        return by_choice[first[item] + choice] if is_choice else accepted(weight - 1, size)

    table = substitute(ring, value, network, case.graph, query, settings)
    terms = [
        prod(map(accepted, range(len(network)), item_sizes), start=ring.one)
        * prod(by_choice[begin + at] for begin, at in zip(first, assignment.choices, strict=False))
        for assignment, item_sizes in case.solutions
    ]
    sums = {"the sum over all solutions": (table.entries.get((), ring.zero), terms)}
    for at, found in enumerate(table.marginals):
        choosing = [
            term
            for term, (_, item_sizes) in zip(terms, case.solutions, strict=True)
            if item_sizes[at]
        ]
        sums[f"marginal {at}"] = found, choosing
    verdict = Verdict("proved", METHOD, "all values")
    for name, (found, wanted) in sums.items():
        if wrong := ring.terms(ring.convert(found) - sum(wanted)):
            return replace(verdict, status="refuted", detail=f"{name} errs in {len(wrong)} terms")
    return verdict
