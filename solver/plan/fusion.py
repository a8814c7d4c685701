"""Fuse two steps on a large table: (T · a) · b becomes T · (a · b), if a and b are small.

That takes more pairs, but the table between the two steps is never stored, hashed or pruned.
The vertices that the first step forgot stay until the second, so a bag may grow.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from . import costs
from .domains import label_bits
from .leaves import Leaves
from .plan import BEGIN, END, LEFT, PAIRS, RIGHT, SECONDS, SPAN, Array, Plan

_MOST_VERTICES = 10  # In a · b.
_PAIRS_PER_ENTRY = 5  # Storing an entry takes as long as so many of the estimated pairs.


def fused(
    plan: Plan,
    leaves: Leaves,
    slowdown: float,
    lanes: float,
    planned: Callable[[Array], Plan | None],
) -> Plan | None:
    """Try all fusions at once, and keep those that pay. `planned` turns merges into a plan."""
    firsts = _fusable(plan, leaves)
    if not len(firsts) or not (trial := planned(_merges(plan, firsts))):
        return None
    per_pair = lanes * costs.LANE
    per_entry = _PAIRS_PER_ENTRY * costs.PAIR * slowdown + 2 * per_pair
    before, after = (
        found.loads[:, SECONDS] + found.loads[:, PAIRS] * per_pair + found.entries * per_entry
        for found in (plan, trial)
    )
    nexts = plan.consumers[firsts]
    hashes, steps = np.unique(_leaf_hashes(trial), return_index=True)
    in_trial = steps[hashes.searchsorted(_leaf_hashes(plan)[nexts])]
    pays = after[in_trial] < before[firsts] + before[nexts]
    if not pays.any():
        return None
    found = trial if pays.all() else planned(_merges(plan, firsts[pays]))
    return found if found and _has_short_keys(found, leaves) else None


def _has_short_keys(plan: Plan, leaves: Leaves) -> bool:
    """Whether every bag fits a machine word. Longer keys are slow, or refused."""
    network = leaves.network.full or leaves.network
    widths = network.domains.array(label_bits)
    counter = network.subgraph.states.bit_length() if network.subgraph else 0
    bits = (plan.places(widths) + widths).max() + counter
    return max(bits, (plan.steps[:, END] - plan.steps[:, BEGIN]).max()) <= plan.tuning.key_bits


def _fusable(plan: Plan, leaves: Leaves) -> Array:
    """Large steps that could each be fused with the next, no two of them with each other."""

    def table(node: int) -> tuple[set[int], float]:
        if node < plan.first:
            return set(leaves.factors.scope(node)), len(leaves.factors.choices[node])
        return set(plan[node - plan.first].scope), plan.entries[node - plan.first]

    found, taken = [], set()
    for first in np.flatnonzero(plan.loads[:-1, PAIRS] > plan.tuning.tiny_pairs).tolist():
        second = int(plan.consumers[first])
        if first not in taken and plan.steps[second, LEFT] == plan.first + first:
            (a, a_entries), (b, b_entries) = map(table, plan.steps[[first, second], RIGHT].tolist())
            if b and len(a | b) <= _MOST_VERTICES and a_entries * b_entries <= plan.entries[first]:
                found.append(first)
                taken.add(second)
    return np.array(found, np.int64)


def _merges(plan: Plan, firsts: Array) -> Array:
    """The plan's steps as merges, with each of these fused with the next."""
    merges, nexts = plan.steps[:, [LEFT, RIGHT]], plan.consumers[firsts]
    (large, a), b = merges[firsts].T, merges[nexts, RIGHT]
    merges[firsts, LEFT], merges[firsts, RIGHT] = a, b
    merges[nexts, LEFT], merges[nexts, RIGHT] = large, plan.first + firsts
    turns = 2 * np.arange(len(plan))
    turns[firsts] = 2 * nexts - 1  # A merge must follow its operands.
    order, nodes = turns.argsort(), np.arange(plan.root + 1, dtype=np.int32)
    nodes[plan.first + order] = plan.first + np.arange(len(plan))
    return np.ascontiguousarray(nodes[merges[order]])


def _leaf_hashes(plan: Plan) -> Array:
    """For each step, a hash of the leaves below it, by which it can be found in another plan."""
    operands = plan.steps[:, [LEFT, RIGHT]]
    of_node = np.random.PCG64(0).random_raw(plan.root + 1)
    hashes = np.where(operands < plan.first - 1, of_node[operands], 0).sum(axis=1)
    sums = np.append(np.uint64(0), hashes.cumsum())
    return sums[1:] - sums[np.arange(1, len(sums)) - plan.steps[:, SPAN]]
