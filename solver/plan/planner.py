"""Choose a plan: try decompositions for as long as the predicted run makes it worthwhile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from ...algebra.support.jit import worth_compiling
from ..decomposition.branch import BranchDecomposition
from ..decomposition.elimination import EliminationTree, elimination_tree
from ..decomposition.orders import better_orders, quick_trees
from ..decomposition.sweeps import frontier_sweep
from ..decomposition.tree import TreeDecomposition
from ..model.graph import Graph
from ..model.memory import TABLES_SHARE, Overflow
from ..model.settings import Settings
from . import costs
from .fusion import fused
from .leaves import Leaves
from .merges import LARGE_BUNDLE, SMALL_BUNDLE, by_branches, by_elimination
from .plan import ENTRIES, PAIRS, ROLE, SECONDS, SHARED, VERTEX, Plan
from .steps import ERROR_DEGREE, LABELS, NEEDS_RANKS, RANK, TOO_COSTLY, Aim, Growth, lay_out

# The search for a better decomposition may take _SHARE of the predicted run. After _SURE_SHARE,
# it also ends once it has taken _PATIENCE times as long as it had at its last improvement.
_SHARE, _SURE_SHARE, _PATIENCE = 0.15, 0.03, 10
_FIRST_PATIENCE = 0.02
_MOST_EFFORT = 60.0
_BOUNDED = 0.5  # With bounds, a run takes about this power of its predicted seconds.
_LONG_EFFORT = 1.0  # From here on, a pilot run is long enough to be believed.
_EFFORT_BEFORE_REFUSAL = 2.5
_UNMEASURED_EFFORT = 0.02  # A longer search measures the tables, and again as it goes on.
_LARGE_PLAN = 10**7  # Leaves times width. Past that, estimates alone can refuse a run:
_HOPELESS = 1e9  # at so many seconds, or some thirty years.
_MOST_BAGS = 10**8  # The vertices in all bags together.
_LEEWAY = 5  # An order whose rough cost is so many times another's hardly ever beats it.
_WORTH_IMPROVING = 0.03  # From so many predicted seconds, one order is planned in several ways.
_FUSIONS = 2  # A fused step may be fused again.
_LEAST_BYTES = 25  # What an entry takes of the memory limit, with a single prime.
_DENSE_PAIRS = {"auto": 1e4, "fast": 0.0, "direct": inf}


class Planner:
    """Plans for values of `lanes` residues. With `keep`, tables stay for a backward pass.

    Effort is predicted and not timed, so the same input always gets the same plan.
    """

    def __init__(
        self,
        leaves: Leaves,
        graph: Graph,
        growth: Growth,
        settings: Settings,
        lanes: float,
        keep: bool,
        has_bounds: Callable[[Plan], bool],
        measured: Callable[[Plan, float], Plan],
    ) -> None:
        self.graph, self.covered = graph, leaves.network.covering(graph).with_sorted_edges()
        self.has_bounds, self.measured = has_bounds, measured
        self.leaves, self.settings, self.lanes, self.keep = leaves, settings, lanes, keep
        self.growth = growth._replace(traits=growth.traits.copy())
        self.largest = 0.0
        """The most entries in the last plan that was given up."""

    def plan(self, order: Any = None) -> Plan:
        """`order` is one that an earlier search has found."""
        leaves, graph, given, width = self.leaves, self.graph, self.settings.decomposition, None
        if isinstance(given, BranchDecomposition):
            edges, factors = len(graph.pairs), leaves.network.factors
            if np.array_equal(factors.vertices[: 2 * edges], graph.pairs.ravel()) and (
                np.array_equal(np.flatnonzero(factors.arities > 1), range(edges))
            ):
                return self.following(by_branches(leaves, given.merges(graph), edges), given.width)
            order = given.tree_decomposition(graph).elimination_order()
        elif given is not None:
            order, width = given.elimination_order(), given.width
        if order is None:
            return self._search(self.covered)
        tree = elimination_tree(self.covered, np.array(order, np.int32))
        return self._improved(tree, self._eliminate(tree), tree.width if width is None else width)

    def following(self, merges: np.ndarray, width: int) -> Plan:
        """The plan that joins the leaves in this way: see `merges.py`."""
        return self._finish(self._attempt(merges, width), width)

    def sweep(self, most_width: int) -> Plan | None:
        """The plan that advances one frontier through the graph, if it is so narrow."""
        tree = elimination_tree(self.covered, frontier_sweep(self.covered))
        plan = self._eliminate(tree) if tree.width <= most_width else None
        return plan and self._finish(plan, tree.width)

    def _search(self, graph: Graph) -> Plan:
        best, *others = sorted(quick_trees(graph), key=lambda tree: tree.cost)
        plan = self._eliminate(best)
        if plan is None or plan.is_large:
            worth_compiling(inf)  # The run will load the kernels, so the search may as well.
        planning = (int(best.sizes.sum()) + 4 * len(self.leaves.used)) * costs.PLANNING_STEP / 4
        spent, patience, tried = 0.0, _FIRST_PATIENCE, {best.cost}
        allowed, worth = self._effort_allowed(plan, patience), inf
        # A pilot run knows no bounds, so it tells little about a run that has them.
        is_bounded = plan and self.has_bounds(plan)
        next_pilot = _LONG_EFFORT if is_bounded else _UNMEASURED_EFFORT + 10 * planning
        for effort, find in _candidates(graph, best, others) if allowed > planning else ():
            if plan and allowed > spent > next_pilot:
                worth, next_pilot = self._measured_worth(plan, spent), 3 * spent
            if spent + effort + planning > min(allowed, worth):
                break
            spent += effort
            tree = elimination_tree(graph, find())
            if (effort and tree.cost > _LEEWAY * best.cost) or tree.cost in tried:
                continue
            tried.add(tree.cost)
            spent += planning
            if better := self._better_plan(tree, plan):
                plan, best, patience = better, tree, max(_PATIENCE * spent, patience)
                allowed = self._effort_allowed(plan, patience)
            elif plan is None and tree.width < best.width:
                best = tree
        return replace(self._improved(best, plan, best.width), search_seconds=spent + 4 * planning)

    def _improved(self, tree: EliminationTree, plan: Plan | None, width: int) -> Plan:
        """The tree's plan, with fewer passes over its large tables where that should pay."""
        if plan and self._is_worth_improving(plan):
            plan = self._better_plan(tree, plan, LARGE_BUNDLE) or plan
            order, planned = plan.order, partial(self._attempt, width=width)
            for _ in range(_FUSIONS):
                found = fused(plan, self.leaves, self.growth.slowdown, self.lanes, planned)
                if found is None:
                    break
                plan = found
            plan = replace(plan, order=order)
        return self._finish(plan, width)

    def _is_worth_improving(self, plan: Plan) -> bool:
        """Whether the large steps take much longer than planning all steps a few times more."""
        large = plan.loads[plan.loads[:, PAIRS] > plan.tuning.tiny_pairs, SECONDS].sum()
        return large > _WORTH_IMPROVING + 100 * len(plan) * costs.PLANNING_STEP

    def _better_plan(
        self, tree: EliminationTree, plan: Plan | None, bundle_size: int = SMALL_BUNDLE
    ) -> Plan | None:
        """The tree's plan, if it beats the best so far."""
        ceiling = self._score(plan) if plan else inf
        found = self._eliminate(tree, ceiling, bundle_size)
        return found if found and (plan is None or self._score(found) < ceiling) else None

    def _eliminate(
        self, tree: EliminationTree, ceiling: float = inf, bundle_size: int = SMALL_BUNDLE
    ) -> Plan | None:
        if self.leaves.network.boundary:
            tree = elimination_tree(self.covered, self._with_boundary_last(tree.order))
        if (bags := int(tree.sizes.sum())) > _MOST_BAGS:
            self.largest = 2.0 ** min(tree.width, 300)
            return None
        merges = by_elimination(self.leaves, tree.order, bags, bundle_size)
        plan = self._attempt(merges, tree.width, ceiling)
        return plan and replace(plan, order=tree.order)

    def _with_boundary_last(self, order: np.ndarray) -> list[int]:
        """An order that is no wider. It ends in the bag that holds the boundary."""
        boundary = {v for v in self.leaves.network.boundary if v < len(self.graph)}
        tree = TreeDecomposition.from_order(self.covered, order)
        root = next(node for node, bag in enumerate(tree.bags) if boundary.issubset(bag))
        return sorted(tree.rooted_at(root).elimination_order(), key=boundary.__contains__)

    def _attempt(self, merges: np.ndarray, width: int, ceiling: float = inf) -> Plan | None:
        """The plan, or None as soon as it is clear that it takes longer than the ceiling."""
        leaves, factors, kinds = self.leaves, self.leaves.factors, self.leaves.network.domains.index
        tuning = self.settings.tuning
        ceiling = min(ceiling, _HOPELESS if len(merges) * width > _LARGE_PLAN else inf)
        limits = (
            ceiling,
            _DENSE_PAIRS[self.settings.join],
            tuning.tiny_pairs,
            tuning.most_final_weights,
        )
        aim, choices = Aim(*map(float, (self.lanes, *limits))), factors.choices.array(len)
        network = factors.offsets, factors.vertices, choices.astype(float), leaves.degrees, kinds
        while True:
            run = lay_out.for_work(len(merges) * 80e-6)
            ended, steps, members, loads = run(merges, network, self.growth, aim)
            if ended != NEEDS_RANKS:
                break
            self._compile_tables(kinds[members[members[:, ROLE] == SHARED, VERTEX]])
        if ended == TOO_COSTLY:
            self.largest = float(loads[:, ENTRIES].max())
            return None
        return Plan(len(factors), steps, members[:, :2].copy(), loads, tuning)

    def _compile_tables(self, wanted: np.ndarray) -> None:
        """Learn the ranks of these kinds of domain, and of all that have no more labels."""
        from ...algebra.tables.compiler import compile_table

        traits = self.growth.traits
        wanted = wanted[traits[wanted, RANK] == 0]
        for kind in np.flatnonzero(traits[:, LABELS] <= traits[wanted, LABELS].max()).tolist():
            fast = compile_table(self.leaves.network.domains.kinds[kind].table)
            traits[kind, [RANK, ERROR_DEGREE]] = max(fast.rank, 1), fast.error_degree

    def _finish(self, plan: Plan | None, width: int) -> Plan:
        if plan is None:
            raise Overflow(width, self.largest * 16, self.settings.memory * TABLES_SHARE)
        return replace(plan, exponent=self.growth.exponent, width=width)

    def _score(self, plan: Plan) -> float:
        """The predicted seconds, and many more if the plan would have to be sliced to fit."""
        room = self.settings.memory / _LEAST_BYTES
        if 3 * plan.entries.sum() <= room:
            return plan.seconds
        excess = plan.peak(plan.entries, room if self.keep else None) / room
        return plan.seconds * min(max(excess, 1), 1e9) ** 3

    def _seconds(self, plan: Plan) -> float:
        """The seconds that a better decomposition might save: all but the steps' fixed overhead."""
        return plan.seconds - len(plan) * costs.TINY_STEP + plan.pairs * self.lanes * costs.LANE

    def _measured_worth(self, plan: Plan, spent: float) -> float:
        """The most effort that the plan deserves, if a pilot run corrects its estimates."""
        seconds = self._seconds(self.measured(self._finish(plan, plan.width), spent / 10))
        if spent > _LONG_EFFORT or self._score(plan) > plan.seconds:
            return max(seconds, _LONG_EFFORT)
        # So short a pilot run may be far too hopeful.
        return max(_SHARE * seconds, min(_SURE_SHARE * self._seconds(plan), _LONG_EFFORT))

    def _effort_allowed(self, plan: Plan | None, patience: float) -> float:
        if plan is None or plan.entries.max() > self.settings.memory:
            return min(max(patience, _LONG_EFFORT), _EFFORT_BEFORE_REFUSAL)
        seconds, fits = self._seconds(plan), self._score(plan) <= plan.seconds
        run = min(seconds, seconds**_BOUNDED) if self.has_bounds(plan) else seconds
        worth = min(_SHARE * run, max(_SURE_SHARE * seconds * fits, patience), _MOST_EFFORT)
        return worth if fits else max(worth, _EFFORT_BEFORE_REFUSAL)


def _candidates(graph: Graph, best: EliminationTree, others: list[EliminationTree]) -> Iterator:
    """Further orders to try, each as its predicted effort and a function that finds it."""
    # An order that would cost more with full tables may still have far fewer entries.
    yield from ((0.0, tree.order.copy) for tree in others if tree.width <= best.width + 1)
    yield from better_orders(graph, best.order)
