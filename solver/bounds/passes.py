"""Find a good solution with a beam, and then keep only the entries that could improve on it."""

from __future__ import annotations

from dataclasses import replace
from math import inf

import numpy as np

from ..engine.entries import Block
from ..engine.forward import Forward
from ..keys.labels.keys import LabelKeys
from .filter import BoundFilter
from .lagrangian import LagrangianBound
from .multipliers import DualDecomposition, TableSubproblem
from .wide import WideSteps

_WIDENING = 16


def run_bounded(plain: Forward) -> tuple[Forward, Block]:
    """Do the work of `plain.run()`. Return the pass that holds the answer, and its root."""
    stepper, keys = plain.stepper, plain.stepper.keys
    wide = WideSteps.of(keys.leaves, keys.plan, keys.question)
    if not (wide and isinstance(keys, LabelKeys) and keys.in_words):
        return plain, plain.run()
    best, answer = plain, Block(np.zeros(0, keys.dtype), stepper.packed.zeros(0))
    # The bounds hold for solutions made of the subproblems' entries. Which of two tied entries a
    # table keeps depends on where stages end, so all passes end theirs at the same borders.
    base = replace(plain, borders=wide.borders, advance=None)
    if (lagrangian := _relax(replace(base), wide, keys)) is None:
        return best, answer

    width, sizes = wide.plan.tuning.beam_entries, [wide.limit]
    while True:
        upper_bound = sizes[-1] if keys.question.counts else sizes[-1] - 1
        table_filter = BoundFilter(stepper, lagrangian, upper_bound * wide.scale, width)
        advance = plain.advance if width == inf else None
        latest = replace(base, table_filter=table_filter, advance=advance)
        latest.memory -= best.held
        if len((root := latest.run()).keys):
            best, answer = latest, root
        if not table_filter.has_cut:
            break
        sizes.append(int(stepper.packed.sizes(answer.values).min(initial=wide.limit)))
        width = _next_width(wide, width, sizes)
    if plain.advance:
        plain.advance(1.0)
    return best, answer


def _relax(forward: Forward, wide: WideSteps, keys: LabelKeys) -> LagrangianBound | None:
    """Compute the subproblems and their multipliers. None if they admit no solution."""
    forward.keep, first, tables = False, forward.plan.first, []
    for node in wide.tables:
        block = forward.table(node).whole() if node < first else forward.run(node - first)
        if not len(block.keys):
            return None
        labels = {v: keys.labels(block.keys, v).astype(np.uint16) for v in keys.scope(node)}
        tables.append(TableSubproblem(labels, forward.stepper.packed.sizes(block.values)))
    lagrangian = LagrangianBound(wide, keys, DualDecomposition(keys.leaves.network, tables))
    return lagrangian if lagrangian.is_feasible else None


def _next_width(wide: WideSteps, width: float, sizes: list[int]) -> float:
    """Widen the beam while it finds better sizes at little cost, or has found no solution yet."""
    wider, largest = width * _WIDENING, wide.plan.entries.max()
    if sizes[-1] == wide.limit:
        return wider if wider < largest / _WIDENING else inf
    return wider if sizes[-1] < sizes[-2] and wider < largest / _WIDENING**2 else inf
