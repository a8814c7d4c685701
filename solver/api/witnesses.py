"""Turn an engine's solution into a witness. Hidden variables get their values only here."""

from __future__ import annotations

from dataclasses import replace

from ..contraction import questions
from ..model.column import Column
from ..model.evaluation import evaluate
from ..model.network import Assignment
from ..model.question import QUERIES
from ..model.result import Witness
from ..model.settings import Settings
from ..problems.instance import Instance


def witness(
    instance: Instance, settings: Settings, assignment: Assignment, size: int | None = None
) -> Witness:
    """Where only visible values are known, solve the full network with just those values."""
    visible, full = instance.network, instance.network.full
    if full is None:
        return instance.witness(assignment, size)
    picked = zip(visible.factors.choices, assignment.choices, full.factors.choices, strict=True)
    choices = Column.of(
        tuple(full_choices[c] for c in shown[at].meaning.own) for shown, at, full_choices in picked
    )
    factors = replace(visible.factors, choices=choices)
    narrowed = replace(full, weights=visible.weights, factors=factors)
    plain = Settings(settings.memory, decomposition=settings.decomposition)
    found = questions.answer(narrowed, instance.graph, QUERIES["exists"], plain).assignment
    if found is None or evaluate(visible, assignment) is None:
        raise AssertionError(f"a witness for {instance.problem.name} failed its check")
    return instance.narrowed(narrowed).witness(found, size)
