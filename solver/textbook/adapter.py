"""Answer any query with the textbook engine, which has only the paper's six and the polynomial."""

from __future__ import annotations

from dataclasses import replace

from ...algebra.errors import InputError
from ..decomposition.orders import quick_order
from ..decomposition.tree import TreeDecomposition
from ..model.network import Network
from ..model.question import QUERIES, Forecast, Outcome, Question
from ..model.settings import Settings
from ..plan.ranges import check_sizes
from ..problems.instance import Instance
from . import engine, subsets


class Textbook:
    """The paper's algorithm, on dense tables and a nice decomposition."""

    def refusal(self, instance: Instance, question: Question, settings: Settings) -> str | None:
        if settings.executor or settings.checkpoint or settings.workers > 1:
            return "the textbook engine takes no workers, executor or checkpoint"
        return None

    def forecast(self, instance: Instance, question: Question, settings: Settings) -> Forecast:
        raise InputError("--plan is for the default engine; the textbook engine makes no plan")

    def outcome(self, instance: Instance, question: Question, settings: Settings) -> Outcome:
        network, tree = instance.network, _tree(instance, settings)
        if question.sign:
            check_sizes(network, question, "the textbook engine")
        width, totals = tree.width, tuple(range(len(network) - network.totals, len(network)))
        tree = TreeDecomposition(tuple((*bag, *totals) for bag in tree.bags), tree.parent)
        query = _query(question)

        def run(network: Network | None) -> Outcome:
            if network is None:
                return Outcome(exists=False)
            with network.naming_cause():
                if network.full:
                    return subsets.run(network, tree, QUERIES[query], settings.memory)
                return engine.run(network, tree, query, settings.join, settings.memory)

        outcome = replace(run(network), width=width)
        if query == "polynomial":
            ranked = sorted((outcome.sizes or {}).items(), reverse=question.sign < 0)
            outcome.sizes = dict(ranked[: question.best])
        elif outcome.optimum is not None and outcome.count:
            outcome.sizes = {outcome.optimum: outcome.count}
        if question.marginals:
            parts = map(run, _choosing_each(network))
            outcome.marginals = [(p.count or 0) * (p.optimum == outcome.optimum) for p in parts]
        return outcome


def _query(question: Question) -> str:
    direction = {0: "", 1: "min", -1: "max"}[question.sign]
    if question.best != 1:
        return "polynomial"
    if question.counts:
        return f"count-{direction}" if direction else "count"
    return direction or "exists"


def _tree(instance: Instance, settings: Settings) -> TreeDecomposition:
    given, graph = settings.decomposition, instance.network.covering(instance.graph)
    if given is None:
        return TreeDecomposition.from_order(graph, quick_order(graph))
    if isinstance(given, TreeDecomposition):
        return given
    return TreeDecomposition.from_order(
        graph, given.tree_decomposition(instance.graph).elimination_order()
    )


def _choosing_each(network: Network) -> list[Network | None]:
    """For each vertex and factor, the network whose solutions all choose it; None if none can."""
    parts: list[Network | None] = []
    factors = network.factors
    for at, domain in enumerate(network.domains):
        chosen = domain._replace(
            accepting=tuple(accepted for accepted in domain.accepting if accepted.size)
        )
        domains = network.domains.changed({at: chosen})
        parts.append(replace(network, domains=domains) if chosen.accepting else None)
    for at, offered in enumerate(factors.choices):
        choices = tuple(choice for choice in offered if choice.size)
        narrowed = replace(factors, choices=factors.choices.changed({at: choices}))
        parts.append(replace(network, factors=narrowed) if choices else None)
    return parts
